"""Leaving out points and segments that later ones would cover completely."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...estimators.chance.evidence import CONVINCING
from ...estimators.samples.sample import Array
from ...estimators.samples.ties import blocks
from ...estimators.support.rules import Choice
from ..compat import SIZE_FACTOR
from .canvas import Canvas
from .colors import rgba_rows

#: A panel with up to this number of points draws all of them.
_MAX_POINTS = 50_000
#: The same limit for segments, which is lower because each takes longer to draw.
_MAX_SEGMENTS = 10_000
#: Marks are left out only if all of a panel's marks agree in these aesthetics.
_OUTLINE = ["size", "shape", "stroke", "linetype"]
#: The 12 fractions of its length at which a segment is checked for being covered: both
#: ends, and multiples of the golden ratio modulo 1. Evenly spaced fractions could all
#: fall where the segment crosses the lines of a discrete column's levels.
_CHECKPOINTS = np.append(np.arange(11) * (np.sqrt(5) - 1) / 2 % 1, 1)
#: A mark is hidden once the later marks in its pixel add up to 2.3 times the pixel's
#: area. Then at most about exp(-2.3), or 10%, of it shows. More would cost time.
_HIDING_AREA = 2.3
#: A segment is hidden in a pixel only by at least 16 later segments, however wide they
#: are, because it may still show between its checkpoints.
_HIDING_LINES = 16
#: Segments are checked in batches of this size. Those of one batch do not count as
#: covering each other.
_BATCH_SIZE = 2048


def covering_choice(rows: pd.DataFrame, raster: Any) -> Choice | None:
    """Return the choice that `explain` reports if any panel may leave out marks."""
    panels = rows.groupby("PANEL", observed=True)
    if not any(_may_cover(panel, raster) for _, panel in panels):
        return None
    why = f"in a panel of over {_max_marks(rows):,} marks, covered ones are not drawn"
    return Choice("marks", "uncovered", why)


def uncovered_points(rows: pd.DataFrame, canvas: Canvas) -> pd.DataFrame:
    """Return the rows whose points may be visible, given that later rows cover them.

    Each pixel keeps its last points, enough of them to add up to `_HIDING_AREA`. If
    ties leave few pixels occupied, each pixel keeps an equal part of `_MAX_POINTS`
    where that is more, so that the points' faint outlines still add up.
    """
    if canvas.pixels is None or not _may_cover(rows, canvas.raster):
        return rows
    pixels = np.floor(_in_pixels(canvas.locate(rows["x"], rows["y"]), canvas))
    grouped = pd.DataFrame(pixels.T).groupby([0, 1], sort=False, dropna=False)
    n_later = grouped.cumcount(ascending=False).to_numpy()
    area_in_pixels = _face_area(rows) * (canvas.dpi / 72) ** 2
    kept_per_pixel = max(_MAX_POINTS // grouped.ngroups, _HIDING_AREA / area_in_pixels)
    return rows[n_later < kept_per_pixel]


def uncovered_segments(rows: pd.DataFrame, canvas: Canvas) -> pd.DataFrame:
    """Return the rows whose segments may be visible, given that later rows cover them.

    Going from the last row to the first, a segment is kept if, at any checkpoint, too
    few kept segments cross its pixel to hide it.
    """
    if canvas.pixels is None or not _may_cover(rows, canvas.raster):
        return rows
    width, height = np.ceil(_panel_size(canvas)).astype(int)
    x, x_end, y, y_end = (rows[name].to_numpy() for name in ("x", "xend", "y", "yend"))
    end_weights = np.column_stack([1 - _CHECKPOINTS, _CHECKPOINTS]).astype(np.float32)
    width_in_pixels = _line_width(rows) * canvas.dpi / 72
    n_to_hide = max(_HIDING_AREA / width_in_pixels, _HIDING_LINES)
    # `crossings` counts the kept segments in each pixel. Its last entry stands for
    # everything outside the panel, which counts as covered.
    crossings, kept = np.zeros(width * height + 1), np.zeros(len(rows), bool)
    crossings[-1] = n_to_hide
    ends = np.empty((2, 2, len(rows)), np.float32)  # [axis, start or end, segment]
    for block in blocks(len(rows)):
        places = canvas.locate([x[block], x_end[block]], [y[block], y_end[block]])
        ends[:, :, block] = _in_pixels(places, canvas)
    for block in reversed(blocks(len(rows), _BATCH_SIZE)):
        x, y = np.floor(end_weights @ ends[:, :, block])  # [checkpoint, segment]
        inside = (x >= 0) & (x < width) & (y >= 0) & (y < height)
        pixels = np.where(inside, x * np.float64(height) + y, -1).astype(int)
        # A segment with no checkpoint in the panel may still cross a corner of it, or a
        # zoomed view, so it is kept.
        kept[block] = (crossings[pixels] < n_to_hide).any(axis=0) | ~inside.any(axis=0)
        np.add.at(crossings, pixels[:, kept[block]], 1.0)
    return rows[kept]


def alpha_without_pileups(probes: pd.DataFrame, canvas: Canvas) -> pd.Series:
    """Return the probes' alpha, set to 0 where weak probes would pile up.

    A probe is weak if its evidence is under `CONVINCING`. On a spike, or in the corner
    of skewed data, a hundred pale probes add up to an opaque colour. So the panel is
    cut into squares of about one probe's size, and a weak probe is hidden if the alphas
    of the earlier weak probes in its square sum to over `evidence / CONVINCING`.
    """
    weak = probes[probes["evidence"] < CONVINCING]
    if canvas.pixels is None or not len(weak):
        return probes["alpha"]
    side = np.sqrt(np.pi) * max(weak["size"].mean(), 0.1) * canvas.dpi / 72
    x, y = np.floor(_in_pixels(canvas.locate(weak["x"], weak["y"]), canvas) / side)
    earlier_alpha = weak["alpha"].groupby([x, y]).cumsum() - weak["alpha"]
    is_extra = earlier_alpha > weak["evidence"] / CONVINCING
    return probes["alpha"].mask(is_extra.reindex(probes.index, fill_value=False), 0)


def _max_marks(rows: pd.DataFrame) -> int:
    """Return the number of marks up to which a panel draws them all."""
    return _MAX_SEGMENTS if "xend" in rows else _MAX_POINTS


def _may_cover(rows: pd.DataFrame, raster: Any) -> bool:
    """Whether the marks are many, filled, opaque, and alike but for their colours."""
    # Vector output may be enlarged, which would uncover marks.
    if raster is False or len(rows) <= _max_marks(rows):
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
    """Return the width of the first segment, in points."""
    return float(rows["size"].iloc[0] * SIZE_FACTOR)


def _face_area(rows: pd.DataFrame) -> float:
    """Return the area that the first point fills, in square points; 0 for a cross."""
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
    """Return a panel's width and height in pixels, before titles take their room."""
    return canvas.pixels * canvas.ax.get_position(original=True).size


def _in_pixels(places: Array, canvas: Canvas) -> list[Array]:
    """Convert coordinates on the axes, indexed [..., axis], to x and y in pixels."""
    view, (width, height) = canvas.panel_params, _panel_size(canvas)
    (left, right), (bottom, top) = view.x.range, view.y.range
    x = (places[..., 0] - left) * (width / (right - left))
    y = (places[..., 1] - bottom) * (height / (top - bottom))
    return [x, y]
