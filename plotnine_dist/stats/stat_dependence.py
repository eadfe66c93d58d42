from __future__ import annotations

from dataclasses import asdict, fields
from typing import Any

import pandas as pd
from plotnine.scales.scale_discrete import scale_discrete

from ..estimators.copula.measures import Dependence, dependence_of, resolution_for
from ..estimators.support.rules import Choice, one_of
from ..grammar.bases.dist_stat import STYLE_AES
from ..grammar.bases.options import LAYER
from ..grammar.compat import trained_range
from ..grammar.drawing.text import escape_math
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint.joint_stat import (
    Rows,
    estimate_each,
    in_matrix,
    with_panel_aesthetics,
)
from ..grammar.joint.rank_stat import RankStat, ranks_of, rows_by_pair
from ..grammar.joint.subgroups import for_each_subgroup, with_subgroups


class stat_dependence(RankStat):
    """A label with two measures of dependence, in a corner of each panel.

    Rho is Spearman's correlation. Sigma is Schweizer and Wolff's measure, which is 0
    only under independence. If sigma is well above both the absolute value of rho and
    what chance gives, the relation rises in some places and falls in others. The label
    can go on a plot of ranks or of the data.

    Parameters
    ----------
    {mapping}
    corner : {"top left", "top right", "bottom left", "bottom right"}
        Where the label goes.
    {geom}
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``weight``, ``freq``, ``cluster``, ``label``,
    ``color``, ``fill``, ``alpha``, ``size``. The values are ranked before any scale is
    applied, so a scale's limits drop no row. A discrete ``color`` or ``group`` gives a
    line of text for each level.

    **Computed variables:** ``label`` is the text. ``rho``, ``sigma``, ``supremum``,
    ``quadrant``, ``rho_adjusted``, ``sigma_adjusted``, ``phi``, ``lower_tail``,
    ``upper_tail``, ``upper_left_tail`` and ``lower_right_tail`` are described in
    `~plotnine_dist.estimators.dependence`.

    The label gives Spearman's rho, as `scipy.stats.spearmanr` does, and sigma on the
    same scale.

    {copula_paper}

    Examples
    --------
    >>> plot = ggplot(mtcars, aes("wt", "mpg")) + geom_point() + stat_dependence()
    """

    NAME = "dependence"
    DEFAULT_PARAMS = {"geom": "corner_label", **LAYER, "corner": "top left"}
    RULES = {"corner": one_of("top left", "top right", "bottom left", "bottom right")}
    CREATES = {"label", *(field.name for field in fields(Dependence))}
    IGNORED_AES = {"fill", "group", "compare", "label", *STYLE_AES}
    ESTIMATES_BY_GROUP = IGNORES_INHERITED_COLOR = True
    GROUPING_AES = ("color", "group")
    MATRIX_AXES = "nothing"

    def read(self, build: JointBuild) -> JointBuild:
        return with_subgroups(super().read(build).but(axes={}), self.GROUPING_AES)

    def compute(self, build: JointBuild) -> Computed:
        labels = estimate_each(build, for_each_subgroup(self._label), rows_by_pair)
        # A label that the user maps takes precedence over the computed one.
        unlabelled = {p: rows.drop(columns="label") for p, rows in labels.items()}
        mapped = with_panel_aesthetics(build, unlabelled)
        return Computed({p: labels[p].assign(**rows) for p, rows in mapped.items()})

    def _label(self, build: JointBuild, rows: Rows) -> pd.DataFrame:
        """Return one row, with the measures of dependence and their label."""
        pair = ranks_of(build, rows, self.shared)
        n_pairs = len(build.pairs()) if in_matrix(build) else 1
        resolution = resolution_for(pair.n, n_pairs)
        if resolution < resolution_for(pair.n):
            why = "sigma is summed on a coarse lattice, as there are many pairs"
            build.choose(Choice("lattice", resolution, why), panel=rows.name)
        result = dependence_of(pair, resolution)
        label = (
            f"\N{GREEK SMALL LETTER RHO} = {result.rho:z.2f}\n"
            f"\N{GREEK SMALL LETTER SIGMA} = {result.sigma:.2f}"
        ).replace("-", "\N{MINUS SIGN}")
        if build.parts:
            label = f"{escape_math(rows.name)}: " + label.replace("\n", ", ")
        # Positions for other geoms; the default one finds the corner by itself.
        vertical, horizontal = self.params["corner"].split()
        scales = build.scales_of(rows.panel)
        x = _ends(scales.x)[horizontal == "right"]
        y = _ends(scales.y)[vertical == "top"]
        return pd.DataFrame([asdict(result) | {"label": label, "x": x, "y": y}])


def _ends(scale: Any) -> tuple[float, float]:
    """Return the lowest and the highest position on a scale."""
    if isinstance(scale, scale_discrete):
        return 1, len(scale.final_limits)
    return trained_range(scale) or (0, 1)
