"""Drawing marks and grids of cells as bitmaps or as vectors, to suit the file type."""

from __future__ import annotations

from copy import copy
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...estimators.samples.sample import Array
from .postscript import blended, is_postscript, opaque_marks, panel_color

#: A layer with more points or segments than this, over all its panels, is dense: it
#: becomes a bitmap within an SVG or a PDF.
_MAX_VECTOR_MARKS = 2000
#: The bitmap's resolution gives this number of dots across the figure. A wide figure
#: needs fewer dots an inch, as it is shrunk to fit the page.
_DOTS_ACROSS = 1800
#: The lowest and the highest resolution that this rule may give.
_DPI_RANGE = (200, 300)
#: The bitmap's R, G and B, from 0 to 255, are rounded to multiples of this. Finer
#: colours and opacities would not be visible, but would double the file's size.
_COLOR_STEP = 15
#: The 17 opacities that the bitmap keeps. They are closest together near 0, so that
#: faint points are not rounded away.
_OPACITIES = np.rint(255 * np.linspace(0, 1, 17) ** 1.5)


def is_dense(rows: pd.DataFrame) -> bool:
    """Whether a layer has too many marks for vectors. A curve's rows do not count."""
    count = (rows["part"] == "point").sum() if "part" in rows else len(rows)
    return bool(count > _MAX_VECTOR_MARKS)


def adapt_marks(marks: Any, as_image: bool) -> None:
    """Make a collection draw opaque in EPS, and if `as_image`, a bitmap in SVG and PDF.

    Matplotlib's own `rasterized` uses the figure's dpi, and 100 is blurry in print.
    """
    marks.draw = partial(_draw_marks, marks, as_image)


def _draw_marks(marks: Any, as_image: bool, renderer: Any) -> None:
    if is_postscript(marks, renderer):
        type(marks).draw(opaque_marks(marks), renderer)
    elif as_image and renderer.option_scale_image() and marks.get_visible():
        _draw_as_image(marks, renderer)
    else:
        type(marks).draw(marks, renderer)


def _draw_as_image(marks: Any, renderer: Any) -> None:
    """Draw a collection into a vector file as one bitmap that covers its panel."""
    from matplotlib.transforms import Affine2D

    panel, figure = marks.axes.bbox, marks.figure
    dpi = np.clip(_DOTS_ACROSS / figure.get_figwidth(), *_DPI_RANGE)
    # If the figure is being saved at a still higher dpi, use that.
    zoom = max(dpi / figure.dpi, renderer.get_image_magnification())
    pixels = _quantize(_render(marks, zoom))
    context = renderer.new_gc()
    context.set_clip_rectangle(panel)
    context.set_clip_path(marks.get_clip_path())
    size = Affine2D().scale(pixels.shape[1] / zoom, pixels.shape[0] / zoom)
    renderer.draw_image(context, *panel.p0, pixels[::-1], size)
    context.restore()


def _render(marks: Any, zoom: float) -> Array:
    """Render the marks alone, at `zoom` times their panel's size in pixels.

    The result is RGBA, indexed [row, column, channel] with the top row first.
    """
    from matplotlib.backends.backend_agg import RendererAgg
    from matplotlib.transforms import Affine2D

    panel, enlarged = marks.axes.bbox, copy(marks)
    onto_image = Affine2D().translate(*-panel.p0).scale(zoom)
    if marks.get_offset_transform() is marks.axes.transData:  # a scatter of points
        enlarged.set_offset_transform(marks.axes.transData + onto_image)
        enlarged.set_transform(Affine2D().scale(zoom))
    else:
        enlarged.set_transform(marks.get_transform() + onto_image)
    enlarged.set_clip_on(False)
    width, height = np.ceil(panel.size * zoom).clip(1).astype(int)
    renderer = RendererAgg(width, height, marks.figure.dpi * zoom)
    type(marks).draw(enlarged, renderer)
    return np.asarray(renderer.buffer_rgba())


def _quantize(pixels: Array) -> Array:
    """Return RGBA pixels rounded to fewer colours and opacities, to compress better."""
    values = np.arange(256)
    colors = np.rint(values / _COLOR_STEP) * _COLOR_STEP
    opacities = _OPACITIES[np.abs(values[:, None] - _OPACITIES).argmin(axis=1)]
    coarse = colors.astype(np.uint8)[pixels]
    coarse[..., 3] = opacities.astype(np.uint8)[pixels[..., 3]]
    return coarse


def cell_of_pixels(edges: Array, smooth: bool) -> Array:
    """Return the index of the cell that each pixel of an image shows, along one axis.

    An image's pixels are equally wide, while the cells between `edges` need not be.
    """
    span = edges[-1] - edges[0]
    # The narrowest cell gets two pixels, so that a copula's outer cells, which are 1.5
    # times as wide, get exactly three on a linear scale. With `smooth` it gets one.
    narrowest = max(np.diff(edges).min() / span, 1e-4)
    count = min(round((1 if smooth else 2) / narrowest), max(2 * len(edges), 1000))
    centers = edges[0] + span * (np.arange(count) + 0.5) / count
    return np.searchsorted(edges, centers) - 1


def adapt_cells(artist: Any, cells: Array, x: Array, y: Array, smooth: bool) -> None:
    """Make the artist of a grid of translucent cells draw opaque rectangles in EPS."""
    if cells[..., 3].min() < 255:
        artist.draw = partial(_draw_cells, artist, cells, x, y, smooth)


def _draw_cells(
    artist: Any, cells: Array, x: Array, y: Array, smooth: bool, renderer: Any
) -> None:
    if not is_postscript(artist, renderer):
        type(artist).draw(artist, renderer)
        return
    ax = artist.axes
    opaque = 255 * blended(cells / 255, panel_color(ax))
    rectangles = vector_cells(opaque, x, y, smooth)
    rectangles.set(figure=ax.figure, transform=ax.transData, clip_box=ax.bbox)
    rectangles.set_visible(artist.get_visible())
    rectangles.draw(renderer)


def vector_cells(cells: Array, x: Array, y: Array, smooth: bool) -> Any:
    """Return a collection with a rectangle for each RGBA cell, between edges x and y.

    Rectangles that only touch show a seam, so each extends under its later neighbours,
    to cover 2 by 2 cells. The overlap would show through translucent cells, so those
    keep their own size unless they are `smooth` and may blend.
    """
    from matplotlib.collections import PolyCollection

    row, column = np.nonzero(cells[..., 3])
    faces = cells[row, column] / 255
    reach = 2 if smooth or cells[..., 3].min() == 255 else 1
    # `reach**2` rectangles overlap at each place, and together must give the alpha.
    faces[:, 3] = 1 - (1 - faces[:, 3]) ** (1 / reach**2)
    left, right = x[column], x[np.minimum(column + reach, len(x) - 1)]
    bottom, top = y[row], y[np.minimum(row + reach, len(y) - 1)]
    corners = np.array([(left, bottom), (right, bottom), (right, top), (left, top)])
    outlines: Any = corners.transpose(2, 0, 1)
    return PolyCollection(outlines, facecolors=faces, edgecolors="none")
