"""A dot on nested intervals, as half-eyes and effects have."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..estimators.samples.sample import Array
from ..grammar.compat import SIZE_FACTOR
from ..grammar.drawing.canvas import Canvas
from ..grammar.drawing.colors import CLEAR, rgba, rgba_rows
from .shape import INK, Extent, keep_clear

#: The line width of the shortest interval, as a multiple of the aesthetic `size`.
INNER_LINE_WIDTH = 5.5
#: The line width of the longest interval, as a multiple of `size`.
_OUTER_LINE_WIDTH = 1.6
#: The diameter of the dot, as a multiple of `size`.
_DOT_DIAMETER = 12.5
#: The font size that those three multiples suit. With smaller text they shrink.
_USUAL_FONT_SIZE = 8.8
#: The distance in points that labels keep from a dot. From a line they keep half of it.
_CLEARANCE = 3


def draw_intervals(
    rows: pd.DataFrame,
    default_size: float,
    canvas: Canvas,
    outer_width: float = _OUTER_LINE_WIDTH,
) -> None:
    """Draw a line from `low` to `high` for each row, and each group's dot at `y`.

    The smaller a row's `coverage`, the thicker its line. `default_size` stands in for a
    `size` of 0, which hides an outline but not its intervals.
    """
    rows = rows.sort_values("coverage", ascending=False, kind="stable")
    colors = rgba_rows(rows["color"])
    colors[colors[:, 3] == 0] = rgba(INK)  # intervals show even with no outline
    font_size = canvas.text.get("size", _USUAL_FONT_SIZE)
    shrunk = np.sqrt(min(font_size / _USUAL_FONT_SIZE, 1))
    unit = shrunk * rows["size"].where(rows["size"] > 0, default_size)
    rank = rows["coverage"].rank(method="dense", ascending=False).to_numpy() - 1
    widths = np.interp(rank, [0, max(rank.max(), 1)], [outer_width, INNER_LINE_WIDTH])
    for row, color, size in zip(rows.itertuples(), colors, unit * widths, strict=True):
        canvas.add(row.x, [row.low, row.high], CLEAR, color, size, row.linetype)
    canvas.lines()
    widest = rank == 0
    dots, area = rows[widest], (_DOT_DIAMETER * SIZE_FACTOR * unit[widest]) ** 2
    canvas.points(dots["x"], dots["y"], s=area, facecolors=colors[widest], lw=0)
    keep_clear(_extents(dots, canvas), canvas)


def draw_text_columns(
    rows: pd.DataFrame, names: list[str], layout: Any, coord: Any, params: Any
) -> None:
    """Print these columns of `rows` beside the shapes, each row level with its `x`.

    A text's first word is aligned to the right, and the rest to the left. So "1.2 (0.4
    to 2.1)" lines up at its value's last digit, and at its bracket.
    """
    from .text_columns import TextColumns

    for panel, own in rows.groupby("PANEL", observed=True):
        ax = layout.axs[panel - 1]
        canvas = Canvas(layout.panel_params[panel - 1], coord, ax, params)
        along = int(not canvas.is_flipped)
        columns = TextColumns.of(layout.axs, along, canvas.text["size"])
        own = own[own["x"].between(*canvas.ranges.x)]
        places = canvas.locate(own["x"], np.full(len(own), canvas.ranges.y[0]))
        style = {"color": INK, "family": canvas.text["family"]}
        for name in names:
            key = params["zorder"], name
            for place, text in zip(places[:, 1 - along], own[name], strict=True):
                first, _, rest = text.partition(" ")
                columns.add(key, "right", ax, place, first, **style)
                if rest:
                    columns.add(key, "left", ax, place, rest, **style)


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
