from __future__ import annotations

import pandas as pd

from ..estimators.copula import tails
from ..grammar.bases.options import LAYER
from ..grammar.drawing.text import copula_text, escape_math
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

#: A matrix has no axis titles, so its caption says what they would.
_AXES_IN_MATRIX = "Curves: tail concentration (up) by quantile (across), from 0 to 1."


class stat_copula_tail(RankStat):
    """Tail concentration: do the extremes go together more than a model says?

    For q up to 0.5, the curve is C(q, q) / q: of the rows in one variable's lowest
    fraction q, the share that are also in the other's. For q above 0.5, it is the same
    share for the highest fraction 1 - q.

    Parameters
    ----------
    {mapping}
    null : {"normal", "independence", None} or callable
        The model whose curve is drawn dashed; see `stat_copula_heat`. None draws no
        model and no band.
    band : float or None
        The coverage of the shaded band. At each q, this share of the curves simulated
        from `null` lie within it. None draws no band.
    n_resamples : int
        The number of samples simulated from `null`.
    diagonal : {"main", "anti"}
        Which tails are paired. "main" has low x with low y on the left of the plot, and
        high with high on the right. "anti" has low x with high y on the left, and high
        x with low y on the right.
    {random_state}
    geom : str or geom
        The default draws the data's curve, the model's curve and the band.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``weight``, ``freq``, ``cluster``, ``color``,
    ``fill``, ``alpha``, ``size``, ``linetype``. The values are ranked before any scale
    is applied, so position scales and limits act on the curve. A discrete ``color``,
    ``fill``, ``linetype`` or ``group`` gives a curve for each level. ``fill`` colours
    the band; or without one, the gap between the curve and the null's. Map it on the
    layer: the plot's ``fill`` is left to other layers, such as a matrix's diagonal.

    **Computed variables:**

    - ``q``: the quantile, on the x axis.
    - ``concentration``: the height of the data's curve.
    - ``expected``: the height of the model's curve.
    - ``ymin``, ``ymax``: the ends of the band.

    The band is pointwise, so a curve may leave it briefly by chance. The curve stops
    where a tail holds under five rows. With ties, the excess over independence is
    divided by the largest excess that the ties allow, so that a column paired with
    itself still has a concentration of 1.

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
    GROUPING_AES = ("color", "fill", "linetype", "group")

    def read(self, build: JointBuild) -> JointBuild:
        return with_subgroups(super().read(build), self.GROUPING_AES)

    def compute(self, build: JointBuild) -> Computed:
        curves = estimate_each(build, for_each_subgroup(self._curves), rows_by_pair)
        titles = {"x": "quantile", "y": "tail concentration"}
        if not in_matrix(build):
            x, y = (escape_math(build.shown_name(column)) for column in build.variables)
            joint = "against" if self.params["diagonal"] == "anti" else "and"
            titles["x"] = f"quantile of {x} {joint} {y}"
        panels = on_rank_axes(build, with_panel_aesthetics(build, curves))
        is_one_panel = len(build.layout.layout) == 1
        ticks = {panel: {"x": _TICKS} for panel in panels} if is_one_panel else {}
        keys = [_AXES_IN_MATRIX] * in_matrix(build) + [self._caption()]
        return Computed(panels, titles=titles, ticks=ticks, key=" ".join(keys).strip())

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
