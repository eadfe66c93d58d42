from __future__ import annotations

import pandas as pd

from ..estimators.copula import tails
from ..grammar.bases.options import LAYER
from ..grammar.drawing.text import as_typed, copula_text
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint.joint_stat import (
    Rows,
    estimate_each,
    in_matrix,
    with_panel_aesthetics,
)
from ..grammar.joint.rank_stat import RankStat, on_rank_axes, ranks_of, rows_by_pair
from ..grammar.joint.subgroups import for_each_subgroup, with_subgroups
from ..grammar.scaling.ticks import Ticks

_TICKS = Ticks([0.05, 0.25, 0.5, 0.75, 0.95], ["0.05", "0.25", "0.5", "0.75", "0.95"])


class stat_copula_tail(RankStat):
    """Tail concentration: do the extremes go together more than a model says?

    At q up to 0.5, it is the share of one variable's lowest q that is also in the
    other's, C(q, q) / q. Above 0.5 it is the same for the highest 1 - q.

    Parameters
    ----------
    {mapping}
    null : {"normal", "independence", None} or callable
        The dashed curve, as for `stat_copula_heat`.
    band : float or None
        Shade where this share of the null's samples fall, at each q.
    n_resamples : int
        The number of those samples.
    diagonal : {"main", "anti"}
        "anti" pairs low x with high y on the left, and the reverse on the right.
    {random_state}
    geom : str or geom
        The default draws the curve, the null's, and the band.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``weight``, ``freq``, ``cluster``, ``color``,
    ``fill``, ``alpha``, ``size``, ``linetype``. The values are read raw: position
    scales and limits act on the curve. A discrete ``color``, ``linetype`` or ``group``
    gives a curve for each level.

    **Computed variables:** ``q`` and ``concentration``; ``expected``, the null's; and
    the band's ``ymin`` and ``ymax``.

    The band is pointwise, so a curve may leave it briefly by chance. The curve stops
    where a tail holds under five rows. On tied columns, the excess over independence is
    divided by the most that the ties allow, so that a column has 1 with itself.

    References
    ----------
    Venter (2002), Tails of copulas, Proceedings of the Casualty Actuarial Society 89,
    68-113.

    Examples
    --------
    >>> plot = ggplot(diamonds, aes("carat", "price")) + stat_copula_tail()
    """

    NAME = "copula_tail"
    DEFAULT_PARAMS = {
        "geom": "banded_line",
        **LAYER,
        "null": "normal",
        "band": 0.9,
        "n_resamples": 199,
        "diagonal": "main",
        "random_state": 0,
    }
    RULES = tails.RULES
    CREATES = {"q", "concentration", "expected", "ymin", "ymax"}
    IGNORED_AES = {"fill", "compare", "shape", "size", "alpha"}
    ESTIMATES_BY_GROUP = IGNORES_INHERITED_COLOR = True
    GROUPING_AES = ("color", "linetype", "group")

    def read(self, build: JointBuild) -> JointBuild:
        return with_subgroups(super().read(build), self.GROUPING_AES)

    def compute(self, build: JointBuild) -> Computed:
        curves = estimate_each(build, for_each_subgroup(self._curves), rows_by_pair)
        titles = {"x": "quantile", "y": "tail concentration"}
        if not in_matrix(build):
            x, y = (as_typed(build.names[column]) for column in build.variables)
            joint = "against" if self.params["diagonal"] == "anti" else "and"
            titles["x"] = f"quantile of {x} {joint} {y}"
        panels = on_rank_axes(build, with_panel_aesthetics(build, curves))
        with_test_result = panels if len(build.layout.layout) == 1 else {}
        ticks = {panel: {"x": _TICKS} for panel in with_test_result}
        return Computed(panels, titles=titles, ticks=ticks, key=self._caption())

    def _curves(self, build: JointBuild, rows: Rows) -> pd.DataFrame:
        options = self.options("null", "band", "n_resamples", "diagonal")
        pair = ranks_of(build, rows, self.shared)
        if options["null"] and options["band"]:
            build.check_clusters(rows.name, pair.sample)
        found = tails.tail_curves(pair, random_state=build.seed, **options)
        frame = pd.DataFrame(found).assign(x=found["q"], y=found["concentration"])
        return frame.assign(yintercept=found["expected"]) if options["null"] else frame

    def _caption(self) -> str:
        null, band = self.params["null"], self.params["band"]
        if null is None:
            return ""
        shaded = f" Shaded: {100 * band:g}% of its samples." if band else ""
        return f"Dashed: {copula_text(null)} copula.{shaded}"
