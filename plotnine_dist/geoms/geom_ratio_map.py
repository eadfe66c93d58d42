from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine.scales.scale_continuous import scale_continuous

from ..estimators.chance.evidence import CONVINCING
from ..estimators.samples.sample import Array
from ..grammar.bases.dist_geom import params_for
from ..grammar.compat import calculated
from ..grammar.drawing.canvas import Canvas, Place
from ..grammar.drawing.colors import CLEAR, rgba
from ..scales.ratios import as_ratio, ratio_breaks, times_text
from ..stats.stat_ratio_map import RatioMapStat
from .geom_copula_heat import geom_copula_heat

#: Where a contour's label may go, as shares of the contour's vertices, best first.
_LABEL_POSITIONS = (0.5, 0.3, 0.7, 0.15, 0.85)
#: A label wider than a sixth of the panel is left out, as it would hide the contours.
_MAX_LABEL_WIDTH = 1 / 6
#: A contour gets a label only if it has a third as many vertices as the map has cells
#: along an axis. A label would hide a shorter contour, and the region within it.
_MIN_LABELLED_LENGTH = 1 / 3
#: The dotted outline is drawn where `support` is 0.85. Inside it, the colours are
#: nearly opaque.
_OUTLINE_SUPPORT = 0.85
#: Contours continue into the faded edge, at full strength, until `support` is 0.1.
_MIN_CONTOUR_SUPPORT = 0.1


class geom_ratio_map(geom_copula_heat):
    """A map of how many times as dense one sample is as the other.

    The map is the local mean of the log ratios that `stat_knn_reldens` estimates at its
    probes, over the region that holds nearly all of them. It fades outside a dotted
    outline, where there are few rows.

    Contours are drawn at the ticks of the colour bar. They are solid where the
    comparison is denser and dashed where the reference is, so the map can be read in
    greyscale. Where chance could explain the ratio, the colours are paler and there are
    no contours.

    With more than two variables, each panel shows the ratio of the densities in its own
    two variables. A `component` still matches the samples' moments in all variables.

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``compare``, ``weight``, ``freq``, ``cluster``,
    ``fill``, ``alpha``, and the contours' ``color`` and ``size``.

    **Computed variables:** each row is one cell.

    - ``ratio``, ``log_ratio``: the comparison's density over the reference's, and its
      natural logarithm. Both are missing outside the mapped region. ``ratio`` is mapped
      to ``fill``.
    - ``support``: the cell's opacity. It is 0 outside the region, and on islands of
      under five rows.
    - ``evidence``: see `chance`.
    - ``component``: the name of the component.
    - ``chance_ratio``: the most extreme ratio in the overall maps of 19 random
      permutations of the sample labels.
    - ``significant``, ``p_value``: only with `level`.

    Smoothing pulls a ratio towards that of its surroundings, so a narrow peak is higher
    than the map shows.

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
        super().paint(data.assign(fade=data["support"]), canvas)
        first = data.iloc[0]
        shown = (data["support"] > _MIN_CONTOUR_SUPPORT) & (
            data["evidence"] >= CONVINCING
        )
        grid = data.assign(drawn=data["log_ratio"].where(shown)).pivot(
            index="y", columns="x", values=["support", "drawn"]
        )
        if min(grid["drawn"].shape) < 2:
            return
        for x, y in map(np.transpose, _contours(grid["support"], _OUTLINE_SUPPORT)):
            canvas.add(x, y, CLEAR, rgba("#777777"), 0.2, "dotted")
        logs = self._ticks(first["peak"])
        for log in sorted(logs[np.abs(logs) > 1e-9], key=abs):
            lines = _contours(grid["drawn"], log)
            for x, y in map(np.transpose, lines):
                style = (first["size"], "solid" if log > 0 else "dashed")
                canvas.add(x, y, CLEAR, rgba(first["color"]), *style)
            longest = max(lines, key=len, default=np.empty(0))
            if len(longest) >= _MIN_LABELLED_LENGTH * len(grid):
                spots = longest[(np.array(_LABEL_POSITIONS) * len(longest)).astype(int)]
                places = [Place(x, y, (0, 0)) for x, y in spots]
                canvas.label(times_text(log), places, widest=_MAX_LABEL_WIDTH)
        canvas.lines()

    def _ticks(self, peak: float) -> Array:
        """Return the log ratios at which to draw contours.

        They are the ticks of the colour bar. If no colour bar shows the ratio, they are
        the logs of round ratios, between -`peak` and `peak`.
        """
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
    """Return the contour lines at `level`, each indexed [vertex, x or y]."""
    from contourpy import contour_generator

    heights = np.ma.masked_invalid(grid.to_numpy(float))
    found = contour_generator(grid.columns, grid.index, heights, line_type="Separate")
    lines = found.lines(level)
    return [np.asarray(line) for line in lines]
