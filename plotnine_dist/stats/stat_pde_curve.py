from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import after_stat, position_fill, position_stack

from ..estimators.shape import pareto
from ..estimators.support.errors import InputError
from ..grammar.bases.options import BAND, LABELS, LAYER, OUTLINE
from ..grammar.groups import bars, coverage
from ..grammar.groups.curves import curve_rows, drawn_heights, with_stem_heights
from ..grammar.groups.group_stat import Columns, GroupStat
from ..grammar.groups.whole_ticks import whole_ticks
from ..grammar.hosting.build import Build, Computed


class stat_pde_curve(GroupStat):
    """Pareto density as a curve over one variable, as ``geom_density`` draws one.

    Parameters
    ----------
    {mapping}
    radius : float, optional
        Half the width of the window in which rows are counted, in the units of the
        transformed scale. The default is the Pareto radius, chosen from the data.
    {intervals}
    {spikes}
    {band}
    {curve_orientation}
    {random_state}
    {labels}
    geom : str or geom
        The default draws a line, any band, and the area if ``fill`` is given. "line",
        "area", "step" and "ribbon" work too.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x`` or ``y``, ``weight``, ``freq``, ``cluster``, ``group``,
    ``color``, ``fill``, ``alpha``, ``size``, ``linetype``.

    **Computed variables:**

    - ``part``: "density" or "spike".
    {density_variables}
    {place_variables}
    - ``share``: a spike's share of its group.
    - ``radius``: the radius that was used.
    - ``ymin``, ``ymax``: the ends of the band, only with `band`.

    A spike is drawn as a stem, labelled with its share. Its ``density`` is only the
    height of that stem. If no group has a curve, the height is the share itself.
    Stacked curves have no ``cdf`` or ``coverage``.
    Ordered categories get a stem each. A group of one row is skipped with a warning.

    {mirrored_paper}

    Examples
    --------
    >>> plot = ggplot(faithful, aes("eruptions")) + stat_pde_curve(band=0.9)
    """

    NAME = "pde_curve"
    DEFAULT_AES = {"y": after_stat("smoothed")}
    DEFAULT_PARAMS = {
        "geom": "banded_line",
        **LAYER,
        "radius": None,
        **coverage.INTERVALS,
        **OUTLINE,
        **BAND,
        "orientation": None,
        **LABELS,
    }
    RULES = {**pareto.RULES, **bars.RULES, **coverage.RULES}
    CREATES = {
        *("part", "density", "smoothed", "share", "scaled", "count", "n", "radius"),
        *("ymin", "ymax", "cdf", "coverage"),
    }

    def compute(self, build: Build) -> Computed:
        stacked = isinstance(build.host.position, position_stack)
        if stacked and self.params["band"]:
            raise InputError(
                "Stacked curves cannot have a band. Leave out `band` or `position`."
            )
        groups = self.groups(build)
        none_small = [False] * len(groups.samples)
        spikes = bars.spikes_of(groups, self.params["spikes"], none_small)
        spikes = bars.alike_in_panels(groups, spikes)
        options = self.options("radius", "spread_ties", "smooth", "band", "n_resamples")
        coverage.warn_of_idle_intervals(build, self)

        def of_group(i: int, _: Any) -> Columns:
            rows = curve_rows(groups, i, spikes[i], **options)
            if stacked:  # the curves are then moved to another grid
                return rows
            shares = coverage.coverages_of(self)
            return rows | coverage.place_columns(groups, i, "x", rows["x"], shares)

        panels = groups.estimate(of_group)
        peaks = pd.Series({p: panels[p]["smoothed"].max() for p in panels}, dtype=float)
        for panel, peak in peaks.fillna(peaks.max()).items():
            rows = self._with_derived_columns(
                build, panel, with_stem_heights(panels[panel], peak)
            )
            shares = isinstance(build.host.position, position_fill)
            panels[panel] = _on_one_grid(rows, shares) if stacked else rows
        height = "density" if peaks.notna().any() else "share"
        legends = {} if stacked else coverage.CoverageLegend.of(self)
        return Computed(panels, legends, {"y": height}, ticks=whole_ticks(groups, "x"))

    def _with_derived_columns(
        self, build: Build, panel: int, rows: pd.DataFrame
    ) -> pd.DataFrame:
        """Return a panel's rows with `scaled`, `count` and any band's `ymin`, `ymax`.

        The band goes through the same `after_stat` expression as the curve's height.
        """
        peak = rows.groupby("group")["density"].transform("max")

        def variables(end: str) -> dict[str, Any]:
            density, smoothed = rows[f"density{end}"], rows[f"smoothed{end}"]
            derived = {"scaled": density / peak, "count": density * rows["n"]}
            return {"density": density, "smoothed": smoothed, **derived}

        rows = rows.assign(**variables(""))
        if "density_low" in rows:
            ends = (rows.assign(**variables(end)) for end in ("_low", "_high"))
            heights = [drawn_heights(build, panel, end, "smoothed") for end in ends]
            rows["ymin"], rows["ymax"] = np.sort(heights, axis=0)
        return rows.drop(columns=rows.filter(regex="_(low|high)$").columns)


def _on_one_grid(frame: pd.DataFrame, shares: bool) -> pd.DataFrame:
    """Return the curves interpolated to common x values, as stacking needs.

    `shares` says that the position is "fill", which divides by the total at each x.
    """
    x, curves = np.unique(frame["x"]), []
    for _, rows in frame.groupby("group"):
        names = ("density", "smoothed", "scaled", "count")
        heights = {n: np.interp(x, rows["x"], rows[n], left=0, right=0) for n in names}
        curves.append(rows.iloc[np.zeros(len(x), int)].assign(x=x, **heights))
    stacked = pd.concat(curves, ignore_index=True)
    if shares:  # where every curve is 0, the shares are undefined
        return stacked[stacked.groupby("x")["smoothed"].transform("any")]
    return stacked
