"""A dot on nested intervals, and a threshold, as half-eyes and effects have."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.samples.sample import Array
from ..estimators.support.rules import NONE, POSITIVE
from ..grammar.compat import SIZE_FACTOR
from ..grammar.drawing.canvas import Canvas
from ..grammar.drawing.colors import CLEAR, COLOR, rgba, rgba_rows
from .shape import INK, Extent, keep_clear

#: The options that style the parts apart.
PART_RULES = {
    "point_size": POSITIVE | NONE,
    "point_color": COLOR | NONE,
    "interval_size": POSITIVE | NONE,
    "interval_color": COLOR | NONE,
}
PART_OPTIONS = dict.fromkeys(PART_RULES)
#: The line width of the widest interval, as a multiple of the aesthetic `size`.
OUTER_LINE_WIDTH = 2.6
#: The narrowest interval is 2.4 times as thick as the widest, and the dot 5 times.
_INNER_FACTOR, _DOT_FACTOR = 2.4, 5
#: The font size that those widths suit. With smaller text they shrink.
_USUAL_FONT_SIZE = 8.8
#: They also shrink on an axis of under 250 points, and until a dot takes at most 60% of
#: its slot.
_USUAL_AXIS_POINTS, _MOST_DOT_SHARE = 250, 0.6
#: The distance in points that labels keep from a dot. From a line they keep half of it.
_CLEARANCE = 3


def slot_points(data: pd.DataFrame, canvas: Canvas) -> float:
    """Return about how wide the narrowest slot is, in points."""
    return data["width"].min() * canvas.panel_points[0] / np.ptp(canvas.ranges.x)


def draw_intervals(
    rows: pd.DataFrame,
    default_size: float,
    options: Mapping[str, Any],
    canvas: Canvas,
    alpha: Any = 1,
) -> None:
    """Draw a line from `low` to `high` for each row, and each group's dot at `y`.

    The smaller a row's `coverage`, the thicker its line. `default_size` stands in for a
    `size` of 0, which hides an outline but not its intervals. `options` has those of
    `PART_OPTIONS`.
    """
    if not len(rows):
        return
    rows = rows.astype({"coverage": float}).assign(alpha=alpha)
    rows = rows.sort_values("coverage", ascending=False, kind="stable")
    # Intervals show even with no outline.
    colors = rows["color"].where(rgba_rows(rows["color"])[:, 3] > 0, INK)
    line_colors, dot_colors = (
        rgba_rows(colors.map(lambda own, n=name: options[n] or own), rows["alpha"])
        for name in ("interval_color", "point_color")
    )
    outer = _outer_widths(rows, default_size, options["interval_size"], canvas)
    rank = rows["coverage"].rank(method="dense", ascending=False).to_numpy() - 1
    widths = outer * np.interp(rank, [0, max(rank.max(), 1)], [1, _INNER_FACTOR])
    # A piece that is one value, as at a spike, is drawn 3 points long.
    half_mark = clearance(canvas)[1] / 2 * (rows["low"] == rows["high"])
    lines = rows.assign(low=rows["low"] - half_mark, high=rows["high"] + half_mark)
    for row, color, size in zip(lines.itertuples(), line_colors, widths, strict=True):
        canvas.add(row.x, [row.low, row.high], CLEAR, color, size, row.linetype)
    canvas.lines()
    is_first = ~rows["group"].duplicated().to_numpy()
    diameters = _DOT_FACTOR * outer[is_first]
    if options["point_size"]:
        diameters[:] = options["point_size"] + 1  # `geom_point` adds its stroke twice
    x, y = rows[["x", "y"]].to_numpy()[is_first].T
    area = (SIZE_FACTOR * diameters) ** 2
    canvas.points(x, y, s=area, facecolors=dot_colors[is_first], lw=0)
    keep_clear(_extents(rows[rank == 0], canvas), canvas)


def _outer_widths(
    rows: pd.DataFrame, default_size: float, given: float | None, canvas: Canvas
) -> Array:
    """Return, for each row, the line width of its group's widest interval."""
    if given:
        return np.full(len(rows), float(given))
    font_size = canvas.text.get("size", _USUAL_FONT_SIZE)
    usual_dot = default_size * OUTER_LINE_WIDTH * _DOT_FACTOR * SIZE_FACTOR
    to_fit = _MOST_DOT_SHARE * slot_points(rows, canvas) / usual_dot
    scale = min(
        font_size / _USUAL_FONT_SIZE, canvas.panel_points[1] / _USUAL_AXIS_POINTS
    )
    shrunk = min(np.sqrt(scale), to_fit, 1)
    sizes = rows["size"].where(rows["size"] > 0, default_size).to_numpy(float)
    return shrunk * OUTER_LINE_WIDTH * sizes


def draw_threshold(data: pd.DataFrame, canvas: Canvas) -> None:
    """Draw a dotted line or a shaded region across the panel, if the rows have one.

    Each group has the same rows for it: one for a line, and two for a region.
    """
    rows = data[data["part"] == "threshold"]
    if not len(rows):
        return
    y = rows.loc[rows["group"] == rows["group"].iloc[0], "y"].to_numpy()
    if len(y) == 1:
        canvas.add(canvas.ranges.x, y[0], CLEAR, rgba("#333333"), 0.6, "dotted")
        canvas.lines()
    else:
        ends = np.where(np.isnan(y), canvas.ranges.y, y).clip(*canvas.ranges.y)
        x = np.array(canvas.ranges.x)[[0, 1, 1, 0]]
        canvas.add(x, ends.repeat(2), rgba("#555555", 0.16))
        canvas.polygons()


def clearance(canvas: Canvas) -> Array:
    """Return the distance that labels keep from a dot's centre, along x and along y."""
    spans = np.ptp([canvas.ranges.x, canvas.ranges.y], axis=1)
    return _CLEARANCE * spans / canvas.panel_points


def _extents(rows: pd.DataFrame, canvas: Canvas) -> list[Extent]:
    """Return the rectangles that labels must avoid: each interval, and each dot.

    A dot needs its own, because a mean may lie outside the interval.
    """
    (dx, dy), found = clearance(canvas), []
    for row in rows.itertuples():
        found.append(Extent(row.x - dx / 2, row.x + dx / 2, row.low, row.high))
        found.append(Extent(row.x - dx, row.x + dx, row.y - dy, row.y + dy))
    return found
