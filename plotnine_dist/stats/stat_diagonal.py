from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..estimators.samples.sample import Sample
from ..estimators.shape import pareto
from ..estimators.shape.scaling import rescale
from ..estimators.support.rules import whole
from ..estimators.values.profile import Spikes
from ..grammar.bases.dist_stat import DistStat
from ..grammar.bases.options import LABELS, LAYER, OUTLINE
from ..grammar.groups import bars
from ..grammar.groups.curves import curve_rows, with_stem_heights
from ..grammar.groups.group_stat import Groups
from ..grammar.hosting.build import Build, Computed, JointBuild
from ..grammar.joint.joint_stat import in_matrix, read_matrix
from ..grammar.panels.filled_facets import PairsFacet
from ..grammar.scaling.limits import visible_range
from ..tables.columns import is_missing


class DiagonalStat(DistStat):
    """Each variable's Pareto density, for the diagonal of a matrix.

    Parameters
    ----------
    {mapping}
    min_n : int
        A group with fewer rows is drawn as points along the bottom of the panel.
    {spikes}
    {labels}
    {geom}
    {layer}

    Notes
    -----
    **Aesthetics:** ``weight``, ``freq``, ``cluster``, ``group``, ``color``, ``fill``,
    ``alpha``, ``size``, ``linetype``.

    **Computed variables:**

    - ``part``: "density", "spike" or "point".
    - ``density``, ``smoothed``, ``share``: as for `stat_pde_curve`.
    - ``scaled``: the density, rescaled to a peak of 1 in each panel.

    The curves are scaled to fill their panel, so the y axis does not show their height.
    A categorical variable gets a stem for each category. Each variable uses all rows in
    which it is present and within the limits of the scales.

    {mirrored_paper}

    Examples
    --------
    >>> plot = (
    ...     ggplot(faithful)
    ...     + geom_point()
    ...     + geom_diagonal()
    ...     + facet_pairs(["eruptions", "waiting"])
    ... )
    """

    NAME = "diagonal"
    LAYER_NAME = "geom_diagonal"
    DEFAULT_PARAMS = {"geom": "diagonal", **LAYER, "min_n": 50, **OUTLINE, **LABELS}
    RULES = {**pareto.RULES, **bars.RULES, "min_n": whole(0)}
    CREATES = {"part", "density", "smoothed", "share", "scaled"}
    FILLS_FACETS = (PairsFacet,)
    ESTIMATES_BY_GROUP = True
    MATRIX_AXES = "diagonal"
    BUILD: type[Build] = JointBuild
    IGNORED_AES = {"compare", "shape", "size", "alpha"}

    def read(self, build: Any) -> JointBuild:
        if not in_matrix(build):
            raise build.error(
                "This layer needs a matrix of panels, so add `facet_pairs([...])`."
            )
        if build.host.triangle != "both":
            raise build.error(
                "This layer always draws on the diagonal. Leave out `in_panels`."
            )
        return read_matrix(build, raw=False, categories=True)

    def compute(self, build: JointBuild) -> Computed:
        panels: dict[int, pd.DataFrame] = {}
        others = build.rows.drop(columns=list(build.variables))
        for panel, i, _ in build.pairs(diagonal=True):
            x, scales = build.rows[build.variables[i]], build.scales_of(panel)
            shown = ~is_missing(x)
            for scale in () if build.host.floats else (scales.x, scales.y):
                shown = shown & x.between(*visible_range(scale)).to_numpy()
            if shown.any():
                rows = others.assign(x=x, PANEL=panel)[shown]
                name = build.facet.variables[i]
                names = {**build.names, "x": name}
                groups = Groups.of(build.but(rows=rows, names=names), "x")
                panels |= self._curves(groups, name in build.facet.categories)
        floats = build.host.floats
        return Computed(
            {p: _fitted_to_panel(frame, floats) for p, frame in panels.items()}
        )

    def _curves(self, groups: Groups, categorical: bool) -> dict[int, pd.DataFrame]:
        """Return the rows of one variable's curves, stems and points, by panel."""
        small = [sample.n < self.params["min_n"] for sample in groups.samples]
        spikes = bars.spikes_of(groups, self.params["spikes"], small)
        spikes = bars.alike_in_panels(groups, spikes)
        if categorical:
            spikes = [Spikes.all(sample) for sample in groups.samples]

        def rows_of(i: int, sample: Sample) -> dict[str, Any]:
            if not small[i]:
                options = self.options("spread_ties", "smooth")
                return curve_rows(groups, i, spikes[i], **options)
            data, none = sample.distinct, {"density": np.nan, "smoothed": np.nan}
            return {"x": data.values, "part": "point", "share": data.shares, **none}

        return groups.estimate(rows_of)


def _fitted_to_panel(rows: pd.DataFrame, floats: bool) -> pd.DataFrame:
    """Return a panel's rows with the stems' heights, `y` and `scaled`.

    With `floats`, the panel's axes show ranks, so x is rescaled to run from 0 to 1.
    """
    rows = with_stem_heights(rows, rows["smoothed"].max())
    rows = rows.drop(columns="radius", errors="ignore")
    if floats:
        rows = rows.assign(x=rescale(rows["x"].to_numpy(), "percent") / 100)
    # y is not drawn. It trains the y scale of this row of panels on the variable.
    return rows.assign(y=rows["x"], scaled=rows["density"] / rows["density"].max())
