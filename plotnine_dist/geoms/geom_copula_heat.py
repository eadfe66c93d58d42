from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_polygon

from ..estimators.samples.sample import Array
from ..grammar.bases.dist_geom import DistGeom, params_for
from ..grammar.drawing.canvas import Canvas
from ..grammar.drawing.colors import rgba_rows
from ..stats.stat_copula_heat import stat_copula_heat


class geom_copula_heat(DistGeom):
    """A heatmap of the dependence of two variables, drawn on their ranks.

    Red is a rising relation, blue a falling one, and white none. With
    ``measure="density"``, red is where the rows crowd. The map is drawn as one image,
    so it has no seams and keeps a PDF small. This geom is interchangeable with
    `stat_copula_heat`.
    """

    NAME = "copula_heat"
    STAT = stat_copula_heat
    REQUIRED_AES = {"xmin", "xmax", "ymin", "ymax"}
    DEFAULT_AES: dict[str, Any] = {"alpha": 1, "fill": "#333333"}
    DEFAULT_PARAMS = params_for(stat_copula_heat)
    #: Whether colours are interpolated between the cells.
    SMOOTH = False

    def handle_na(self, data: pd.DataFrame) -> pd.DataFrame:
        return data.dropna(subset=list(self.REQUIRED_AES))  # cells beyond the limits

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        corners = canvas.locate(data[["xmin", "xmax"]], data[["ymin", "ymax"]])
        corners = np.sort(corners, axis=1)
        (column, x), (row, y) = (_cells_along(*corners[:, :, i].T) for i in (0, 1))
        cells = np.zeros((row.max() + 1, column.max() + 1, 4), dtype=np.uint8)
        colors = rgba_rows(data["fill"], data["alpha"], fade=data.get("fade", 1))
        cells[row, column] = np.rint(255 * colors)
        canvas.cells(cells, x, y, self.SMOOTH)

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        style = pd.Series({**geom_polygon.DEFAULT_AES, **data}, dtype=object)
        return geom_polygon.draw_legend(style, da, lyr)


def _cells_along(low: Array, high: Array) -> tuple[Array, Array]:
    """Return each row's cell number along one axis, and the edges of those cells."""
    starts, cell = np.unique(low, return_inverse=True)
    return cell, np.append(starts, high.max())
