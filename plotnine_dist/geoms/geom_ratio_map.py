from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine.scales.scale_continuous import scale_continuous

from ..estimators.chance.evidence import CONVINCING
from ..estimators.samples.sample import Array
from ..grammar.bases.dist_geom import params_for
from ..grammar.compat import calculated
from ..grammar.drawing.canvas import CLEAR, Canvas, Place, rgba
from ..scales.ratios import as_ratio, ratio_breaks, times_text
from ..stats.stat_ratio_map import RatioMapStat
from .geom_copula_heat import geom_copula_heat

#: Where along a contour its label may go, the best first.
_ALONG = (0.5, 0.3, 0.7, 0.15, 0.85)
#: A label that takes more of the panel's width would hide the contours.
_WIDEST = 1 / 6
#: A contour gets a label if its steps are a third of the cells along an axis, or more.
#: A label would hide a shorter one, and the pocket within it.
_SHORTEST = 1 / 3
#: The support along the outline, within which colours are all but full.
_OUTLINED = 0.85
#: Contours go on through the fade, at full strength, down to this support.
_FAINTEST = 0.1


class geom_ratio_map(geom_copula_heat):
    """A map of how many times as dense one sample is as the other.

    It is the local mean of a cloud's log ratios, over the region that holds nearly all
    its probes. Past a dotted outline, where rows are few, it fades. Contours at the
    ticks of the colour bar are solid where the comparison is denser, and dashed where
    the reference is, so it reads in grey. Colours are paler, and have no contours,
    where chance could explain them. With more than two variables, each panel shows the
    ratio in its own two; only the moments of a component are matched in all.

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``compare``, ``weight``, ``freq``, ``cluster``,
    ``fill``, ``alpha``, and the contours' ``color`` and ``size``.

    **Computed variables:** for each cell, ``ratio``, mapped to ``fill``, and
    ``log_ratio``, both missing outside the region; ``support``, the opacity, which is 0
    there and on islands of under five rows; ``evidence``; ``component``;
    ``chance_ratio``, the most that the overall maps of 19 random splits reach; and with
    `level`, ``significant`` and ``p_value``.

    Smoothing pulls a ratio towards that of its surroundings, so a narrow peak is
    higher than it reads.

    Examples
    --------
    >>> bills = ggplot(penguins, aes("bill_length_mm", "bill_depth_mm", compare="sex"))
    >>> plot = bills + geom_ratio_map()
    """

    NAME = "ratio_map"
    STAT: Any = RatioMapStat
    DEFAULT_AES = {"alpha": 1, "color": "#222222", "fill": "#FFFFFF", "size": 0.35}
    DEFAULT_PARAMS = params_for(RatioMapStat)
    SMOOTH = True

    def setup_data(self, data: pd.DataFrame) -> pd.DataFrame:
        return data.assign(peak=data["log_ratio"].abs().max())  # panels share contours

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        super().paint(data.assign(alpha=data["alpha"] * data["support"]), canvas)
        first = data.iloc[0]
        shown = (data["support"] > _FAINTEST) & (data["evidence"] >= CONVINCING)
        grid = data.assign(drawn=data["log_ratio"].where(shown)).pivot(
            index="y", columns="x", values=["support", "drawn"]
        )
        if min(grid["drawn"].shape) < 2:
            return
        for x, y in map(np.transpose, _contours(grid["support"], _OUTLINED)):
            canvas.add(x, y, CLEAR, rgba("#777777"), 0.2, "dotted")
        logs = self._ticks(first["peak"])
        for log in sorted(logs[np.abs(logs) > 1e-9], key=abs):
            lines = _contours(grid["drawn"], log)
            for x, y in map(np.transpose, lines):
                style = (first["size"], "solid" if log > 0 else "dashed")
                canvas.add(x, y, CLEAR, rgba(first["color"]), *style)
            longest = max(lines, key=len, default=np.empty(0))
            if len(longest) >= _SHORTEST * len(grid):
                spots = longest[(np.array(_ALONG) * len(longest)).astype(int)]
                places = [Place(x, y, (0, 0)) for x, y in spots]
                canvas.label(times_text(log), places, widest=_WIDEST)
        canvas.lines()

    def _ticks(self, peak: float) -> Array:
        """The log ratios at the ticks of the colour bar; round ones if it has none."""
        scale = self.params["scales"].get_scales("fill")
        fill = (
            calculated(self.mapping).get("fill") if "fill" in self.mapping else "ratio"
        )
        is_on_bar = fill in ("ratio", "log_ratio") and "fill" not in self.aes_params
        if not (is_on_bar and isinstance(scale, scale_continuous)):
            return np.log(ratio_breaks(as_ratio([-peak, peak])))
        ticks = np.array(scale.inverse(np.array(scale.get_bounded_breaks(), float)))
        return ticks if fill == "log_ratio" else np.log(ticks[ticks > 0])


def _contours(grid: pd.DataFrame, level: float) -> list[Array]:
    from contourpy import contour_generator

    heights = np.ma.masked_invalid(grid.to_numpy(float))
    found = contour_generator(grid.columns, grid.index, heights, line_type="Separate")
    lines = found.lines(level)
    return [np.asarray(line) for line in lines]
