from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
from plotnine import after_stat

from ..estimators.effects.effect import logarithms
from ..estimators.effects.shift import shift_function
from ..estimators.support.rules import NONE, PROPORTION, one_of
from ..grammar.bases.options import LAYER, SAMPLES
from ..grammar.drawing.text import coverages_text, escape_math
from ..grammar.groups.curves import drawn_heights
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint.design import check_design
from ..grammar.joint.joint_stat import Rows
from ..grammar.joint.two_sample_stat import contrast_name, difference_unit, split
from ..grammar.scaling.limits import is_logarithmic, on_scale
from ..grammar.scaling.ticks import Ticks
from ..tables.columns import require_zero_point
from ..tables.messages import checked_clusters
from .quantile_axis import QuantileAxisStat

_QUARTERS = Ticks([0, 0.25, 0.5, 0.75, 1], ["0", "0.25", "0.5", "0.75", "1"])


class stat_shift(QuantileAxisStat):
    """The shift function: the gap between two samples at each quantile.

    A flat curve means that the whole distribution has moved by one amount. A rising one
    means that the comparison is more spread out. If ``compare`` has more than two
    levels, each gets a curve against the reference.

    Parameters
    ----------
    {mapping}
    {samples}
    measure : {"difference", "ratio"}
        The comparison's quantile minus the reference's, in the column's units; or the
        one over the other, which needs values that are all positive.
    band : float or None
        The confidence level of the band, which holds for a whole curve at once. So the
        samples differ at any quantile where the band leaves out the dashed line.
    {quantile_ticks}
    {curve_orientation}
    geom : str or geom
        The default draws the curve, its band, and the line at no difference.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x`` or ``y``, ``compare``, ``weight``, ``freq``, ``cluster``,
    ``color``, ``fill``, ``alpha``, ``size``, ``linetype``. The values are read before
    any scale is applied, so the scale and limits of their axis act on the quantiles. A
    discrete ``color``, ``fill``, ``linetype`` or ``group`` splits the rows into
    subgroups, and each subgroup is compared with its own reference rows.

    **Computed variables:**

    - ``quantile``: from 0.01 to 0.99.
    - ``shift``: the difference or the ratio. Dates differ by days, and ordered
      categories by steps.
    - ``low``, ``high``: the ends of the band.
    - ``comparison``: the level of ``compare`` that the curve belongs to.

    The curve stops where a sample has under 5 effective rows beyond the quantile. Ties
    make steps. The curve compares two distributions: it does not say what happened to
    any one row, even if the rows are paired.

    References
    ----------
    Doksum (1974), Empirical probability plots and statistical inference for nonlinear
    models in the two-sample case, The Annals of Statistics 2(2), 267-277.

    Examples
    --------
    >>> plot = ggplot(penguins, aes("body_mass_g", compare="sex")) + stat_shift()
    """

    NAME = "shift"
    DEFAULT_AES = {"y": after_stat("shift")}
    DEFAULT_PARAMS = {
        "geom": "shift_line",
        **LAYER,
        **SAMPLES,
        "measure": "difference",
        "band": 0.95,
        "ticks": "auto",
        "orientation": None,
    }
    RULES = {"measure": one_of("difference", "ratio"), "band": PROPORTION | NONE}
    CREATES = {"quantile", "shift", "low", "high", "comparison"}

    @property
    def _is_ratio(self) -> bool:
        return self.params["measure"] == "ratio"

    def read(self, build: JointBuild) -> JointBuild:
        build = super().read(build)
        if self.params["band"]:
            check_design(build, has_samples=True)
        return build

    def compute(self, build: JointBuild) -> Computed:
        if is_logarithmic(build.scales_of(1).y) and not self._is_ratio:
            raise build.error(
                'A log axis cannot show a difference of 0. Write `measure="ratio"`.'
            )
        if self._is_ratio:
            (column,) = build.variables
            require_zero_point(build.who, build.originals[column], build.names[column])
        curves = self.curves(build, self._curve)
        panels = {p: self._with_positions(build, p, rows) for p, rows in curves.items()}
        name = escape_math(build.shown_name(build.variables[0]))
        what = f"difference in {name}{difference_unit(build)}"
        what = f"ratio of {name}" if self._is_ratio else what
        titles = {
            "x": f"quantile of {name}",
            "y": f"{what} ({contrast_name(build, self._is_ratio)})",
        }
        key = ""
        if any(rows["low"].notna().any() for rows in panels.values()):
            level = coverages_text(np.array([self.params["band"]]))
            key = f"Band: {level} confidence, for all quantiles at once."
        ticks = {panel: {"x": _QUARTERS} for panel in panels}
        computed = Computed(panels, titles=titles, key=key)
        computed = self.described(build, computed)
        needs_quarters = not computed.ticks and self.params["ticks"] != "values"
        return replace(computed, ticks=ticks) if needs_quarters else computed

    def _curve(self, build: JointBuild, rows: Rows) -> pd.DataFrame:
        """Return the curve of one level against the reference."""
        a, b = (sample.variable(0) for sample in split(build, rows)[:2])
        if self._is_ratio:
            a, b = (logarithms(s, 'Write `measure="difference"`.') for s in (a, b))
        found = shift_function(a, b, self.params["band"])
        if found.cannot_tell:
            name = f"{build.levels[0]!r} in {rows.name}"
            build.warn(f"The curve of {name} has no band: {found.cannot_tell}.")
        elif self.params["band"]:
            clustering = checked_clusters(build.who, f"in {rows.name}", a, b)
            choice = clustering.robust_choice() if clustering else None
            build.choose(choice, panel=rows.name)
        gaps = pd.DataFrame(
            {"shift": found.shift, "low": found.low, "high": found.high}
        )
        return (gaps.apply(np.exp) if self._is_ratio else gaps).assign(
            quantile=found.quantile
        )

    def _with_positions(
        self, build: JointBuild, panel: int, rows: pd.DataFrame
    ) -> pd.DataFrame:
        """Return the rows with `x`, the baseline and the band on the panel's scales."""
        rows = rows.assign(x=on_scale(build.scales_of(panel).x, rows["quantile"]))
        baseline, *ends = (
            drawn_heights(build, panel, rows.assign(shift=height), "shift")
            for height in (float(self._is_ratio), rows["low"], rows["high"])
        )
        rows["yintercept"] = baseline
        if rows["low"].notna().any():
            # A curve with no band gets one of no width, as NaN would mean "cut off".
            own = drawn_heights(build, panel, rows, "shift")
            band = np.where(rows["low"].isna(), own, np.sort(ends, axis=0))
            rows["ymin"], rows["ymax"] = band
        return rows
