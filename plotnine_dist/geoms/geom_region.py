from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..grammar.bases.dist_geom import DistGeom
from ..grammar.drawing.canvas import Canvas
from ..grammar.drawing.colors import rgba


class RegionGeom(DistGeom):
    """An outlined rectangle, whose opposite corners are a panel's two rows.

    A missing coordinate stands for the panel's edge. Along each axis that has a bound,
    the rectangle's range is also shaded across the whole panel.
    """

    REQUIRED_AES = {"x", "y"}

    def handle_na(self, data: pd.DataFrame) -> pd.DataFrame:
        return data

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        whole = {"x": np.array(canvas.ranges.x), "y": np.array(canvas.ranges.y)}
        part = {a: np.where(data[a].isna(), whole[a], data[a]) for a in "xy"}

        def add(ends: dict[str, Any], **style: Any) -> None:
            canvas.add(ends["x"][[0, 1, 1, 0]], ends["y"][[0, 0, 1, 1]], **style)

        bounded = [axis for axis in "xy" if data[axis].notna().any()]
        for axis in bounded:
            add(whole | {axis: part[axis]}, face=rgba("black", 0.09))
        add(part, edge=rgba("black"), size=0.6)
        canvas.polygons()
