"""Which of very many marks can be seen, as the later ones cover the earlier."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...estimators.samples.sample import Array
from .canvas import Canvas, rgba_rows

#: Up to so many marks in a panel, each is drawn.
_MOST_MARKS = 50_000
#: The aesthetics in which marks must agree to cover each other.
_OUTLINE = ["size", "shape", "stroke", "linetype"]


def uncovered(
    rows: pd.DataFrame, canvas: Canvas, x: Sequence[str], y: Sequence[str]
) -> pd.DataFrame:
    """The rows, less those whose mark ends in the same pixels as a later one's.

    The columns `x` and `y` hold the ends of a mark: one for a point, two for a segment.
    """
    if canvas.pixels is None or canvas.raster is False:  # vectors may be enlarged
        return rows
    if len(rows) <= _MOST_MARKS or not _cover_each_other(rows):
        return rows
    pixels = _pixels(canvas.locate(rows[list(x)], rows[list(y)]), canvas)
    is_covered = pd.DataFrame(pixels.reshape(len(rows), -1)).duplicated(keep="last")
    return rows[~is_covered.to_numpy()]


def _cover_each_other(rows: pd.DataFrame) -> bool:
    """Whether the marks are opaque, and alike but for their colours."""
    if any(rows[name].nunique() > 1 for name in rows.columns.intersection(_OUTLINE)):
        return False
    has_fill = "fill" in rows and rows["fill"].notna().any()
    opacities = rgba_rows(rows["fill" if has_fill else "color"], rows["alpha"])[:, 3]
    return bool(opacities.min() == 1)


def _pixels(places: Array, canvas: Canvas) -> Array:
    """The pixel of each place, if the panels filled the figure; so it errs to fine."""
    n_rows, n_columns = canvas.ax.get_gridspec().get_geometry()
    size = np.divide(canvas.pixels, [n_columns, n_rows])
    view = canvas.panel_params
    start, end = np.transpose([view.x.range, view.y.range])
    return np.floor((places - start) / (end - start) * size)
