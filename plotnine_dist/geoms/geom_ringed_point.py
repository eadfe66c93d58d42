from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..estimators.samples.sample import Array
from ..grammar.drawing.canvas import Canvas
from ..grammar.drawing.colors import rgba
from ..grammar.drawing.covering import uncovered_points
from .geom_cloud import geom_cloud

#: Ties that matter to the size of points will show among a panel's first 10,000 rows.
_ROWS_CHECKED = 10_000


class RingedPointGeom(geom_cloud):
    """Points with a thin dark ring, which keeps white ones visible on any panel."""

    NAME = "ringed_point"
    SKIPS_COVERED = True

    def default_aes_for(self, data: pd.DataFrame) -> dict[str, Any]:
        """Size the points by the number of distinct positions, as tied rows overlap."""
        place = ["PANEL", "x", "y"]
        first = data[place].groupby("PANEL", observed=True).head(_ROWS_CHECKED)
        if first.duplicated().any() and not self.params.get("is_moved"):
            data = data.drop_duplicates(place)
        return super().default_aes_for(data)

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        data = data.assign(n_points=len(data))
        super().paint(uncovered_points(data, canvas), canvas)

    def _outline(self, rows: pd.DataFrame, color: Array) -> dict[str, Any]:
        if rows["stroke"].any():
            return super()._outline(rows, color)
        # Among many points dark rings would hide the colours, so the rings fade.
        n_points = rows["n_points"].iloc[0]
        opacity = np.clip(25 / np.sqrt(n_points), 0.15, 0.8) * color[:, 3].max()
        width = np.clip(0.2 * rows["size"].min(), 0.25, 0.4)
        width = min(width, rows["size"].max() / 2)  # or it would hide a tiny point
        return {"edgecolors": [rgba("#333333", opacity)], "linewidths": [width]}
