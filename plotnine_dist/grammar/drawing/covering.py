"""Which of very many marks can be seen, as the later ones cover the earlier."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...estimators.chance.evidence import CONVINCING
from ...estimators.samples.sample import Array
from ...estimators.samples.ties import blocks
from ...estimators.support.rules import Choice
from ..compat import SIZE_FACTOR
from .canvas import Canvas, rgba_rows

#: A panel draws each of up to 50,000 points, or of 10,000 lines, which take longer.
_MOST_MARKS, _MOST_LINES = 50_000, 10_000
#: The aesthetics in which marks must agree to cover each other.
_OUTLINE = ["size", "shape", "stroke", "linetype"]
#: The shares of its length at which a segment is looked at: its ends, and steps of the
#: golden ratio. Even steps could all fall on the lines of a column's levels.
_STATIONS = np.append(np.arange(11) * (np.sqrt(5) - 1) / 2 % 1, 1)
#: A mark is hidden once the later marks in its pixel add up to 2.3 times the pixel's
#: area. Then at most about exp(-2.3), or 10%, of it shows. More would cost time.
_HIDING_AREA = 2.3
#: A segment also needs 16 later ones, however wide, as it may show between stations.
_HIDING_LINES = 16
#: The segments that are looked at together, and so do not hide each other.
_TOGETHER = 2048


def covering_choice(rows: pd.DataFrame, raster: Any) -> Choice | None:
    """What `explain` says if a layer may leave out marks of any panel."""
    panels = rows.groupby("PANEL", observed=True)
    if not any(_may_cover(own, raster) for _, own in panels):
        return None
    why = f"of over {_most(rows):,} in a panel, those that others cover are not drawn"
    return Choice("marks", "uncovered", why)


def uncovered_points(rows: pd.DataFrame, canvas: Canvas) -> pd.DataFrame:
    """The rows whose points are the last in their pixels, and enough to fill them.

    Where ties fill few pixels, each keeps more, whose faint rings then add up.
    """
    if canvas.pixels is None or not _may_cover(rows, canvas.raster):
        return rows
    pixels = np.floor(_in_pixels(canvas.locate(rows["x"], rows["y"]), canvas))
    grouped = pd.DataFrame(pixels.T).groupby([0, 1], sort=False, dropna=False)
    later = grouped.cumcount(ascending=False).to_numpy()
    hiding = _HIDING_AREA / (_face_area(rows) * (canvas.dpi / 72) ** 2)
    return rows[later < max(_MOST_MARKS // grouped.ngroups, hiding)]


def uncovered_segments(rows: pd.DataFrame, canvas: Canvas) -> pd.DataFrame:
    """The rows whose segments are among the last in their pixel at some station."""
    if canvas.pixels is None or not _may_cover(rows, canvas.raster):
        return rows
    width, height = np.ceil(_panel_size(canvas)).astype(int)
    x, x_end, y, y_end = (rows[name].to_numpy() for name in ("x", "xend", "y", "yend"))
    mix = np.column_stack([1 - _STATIONS, _STATIONS]).astype(np.float32)
    hiding = max(_HIDING_AREA / (_line_width(rows) * canvas.dpi / 72), _HIDING_LINES)
    # The last entry stands for all that lies outside the panel.
    crossings, kept = np.zeros(width * height + 1), np.zeros(len(rows), bool)
    crossings[-1] = hiding
    ends = np.empty((2, 2, len(rows)), np.float32)
    for block in blocks(len(rows)):
        places = canvas.locate([x[block], x_end[block]], [y[block], y_end[block]])
        ends[:, :, block] = _in_pixels(places, canvas)
    for block in reversed(blocks(len(rows), _TOGETHER)):
        x, y = np.floor(mix @ ends[:, :, block])  # each is stations by segments
        inside = (x >= 0) & (x < width) & (y >= 0) & (y < height)
        pixels = np.where(inside, x * np.float64(height) + y, -1).astype(int)
        # One that is outside at each place may still cross a corner, or a zoomed view.
        kept[block] = (crossings[pixels] < hiding).any(axis=0) | ~inside.any(axis=0)
        np.add.at(crossings, pixels[:, kept[block]], 1.0)
    return rows[kept]


def unpiled_opacity(probes: pd.DataFrame, canvas: Canvas) -> pd.Series:
    """The probes' alpha, but 0 where unsure ones would pile up to a strong colour.

    On a spike, or in the corner of skewed rows, a hundred pale probes are opaque. So in
    each square of a probe's size, the unsure ones stop once their alphas add up to
    twice their evidence.
    """
    unsure = probes[probes["evidence"] < CONVINCING]
    if canvas.pixels is None or not len(unsure):
        return probes["alpha"]
    side = np.sqrt(np.pi) * max(unsure["size"].mean(), 0.1) * canvas.dpi / 72
    x, y = np.floor(_in_pixels(canvas.locate(unsure["x"], unsure["y"]), canvas) / side)
    below = unsure["alpha"].groupby([x, y]).cumsum() - unsure["alpha"]
    is_extra = below > unsure["evidence"] / CONVINCING
    return probes["alpha"].mask(is_extra.reindex(probes.index, fill_value=False), 0)


def _most(rows: pd.DataFrame) -> int:
    return _MOST_LINES if "xend" in rows else _MOST_MARKS


def _may_cover(rows: pd.DataFrame, raster: Any) -> bool:
    """Whether the marks are many, filled, opaque, and alike but for their colours."""
    if raster is False or len(rows) <= _most(rows):  # vectors may be enlarged
        return False
    if any(rows[name].nunique() > 1 for name in rows.columns.intersection(_OUTLINE)):
        return False
    if "linetype" in rows and rows["linetype"].iloc[0] not in ("solid", "-"):
        return False
    if not (_line_width(rows) if "xend" in rows else _face_area(rows)) > 0:
        return False
    has_fill = "fill" in rows and rows["fill"].notna().any()
    colors = rows["fill" if has_fill else "color"].drop_duplicates()
    return bool(rgba_rows(colors, rows["alpha"].min())[:, 3].min() == 1)


def _line_width(rows: pd.DataFrame) -> float:
    """That of the first segment, in points."""
    return float(rows["size"].iloc[0] * SIZE_FACTOR)


def _face_area(rows: pd.DataFrame) -> float:
    """The area that the first point fills, in square points. A cross fills none."""
    from matplotlib.markers import MarkerStyle
    from matplotlib.transforms import Affine2D

    first = rows.iloc[0]
    marker = MarkerStyle(first["shape"])
    if not marker.is_filled():
        return 0
    # Curves become polygons to within half a unit, so the shape is made 100 wide.
    enlarged = marker.get_transform() + Affine2D().scale(100)
    outlines = map(np.transpose, marker.get_path().to_polygons(enlarged))
    shoelace = sum(x[:-1] @ y[1:] - x[1:] @ y[:-1] for x, y in outlines) / 2
    square = np.pi * (first["size"] + first["stroke"]) ** 2  # as plotnine sizes a point
    return float(square * abs(shoelace) / 100**2)


def _panel_size(canvas: Canvas) -> Array:
    """In pixels by its plot's theme, before titles and legends take their room."""
    return canvas.pixels * canvas.ax.get_position(original=True).size


def _in_pixels(places: Array, canvas: Canvas) -> list[Array]:
    """The x and the y of located points."""
    view, (width, height) = canvas.panel_params, _panel_size(canvas)
    (left, right), (bottom, top) = view.x.range, view.y.range
    x = (places[..., 0] - left) * (width / (right - left))
    y = (places[..., 1] - bottom) * (height / (top - bottom))
    return [x, y]
