from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_path, geom_polygon

from ..grammar.canvas import Canvas, each_group, rgba
from ..grammar.dist_geom import DistGeom

#: The opacity of an area, so that curves show through each other, and of a band.
_AREA, _BAND = 0.55, 0.22


class geom_banded_line(DistGeom):
    """A curve, with the area under it if it has a fill, its band, and its baseline."""

    REQUIRED_AES = {"x", "y"}
    DEFAULT_AES = {
        "alpha": 1,
        "color": "#222222",
        "fill": None,
        "linetype": "solid",
        "size": 0.6,
    }
    DEFAULT_PARAMS = {"stat": "identity", "position": "identity", "na_rm": False}
    _filled = False

    def setup_data(self, data: pd.DataFrame) -> pd.DataFrame:
        self._filled = "fill" in data or "fill" in self.aes_params
        if self._filled:
            self.default_to(alpha=_AREA, size=0.6 if "color" in data else 0.3)
        # The end of a segment is a position: this takes the axis down to 0.
        return data.assign(yend=0.0)

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        groups, stacked = list(each_group(data)), "stacked" in data
        for rows, first in groups:
            x, around = rows["x"], np.append(rows["x"], rows["x"][::-1])
            if self._filled:
                fill = rgba(first["fill"], first["alpha"])
                floor = rows["ymin"] if stacked else self._floor(canvas) + 0 * x
                canvas.add(around, np.append(rows["y"], floor[::-1]), fill)
            if "ymin" in rows and not stacked:
                low, high = canvas.ranges.y  # where a scale's limits cut the band
                band = np.append(
                    np.nan_to_num(rows["ymin"], nan=low, neginf=low),
                    np.nan_to_num(rows["ymax"], nan=high, neginf=low)[::-1],
                )
                canvas.add(around, band, rgba(first["color"], _BAND))
        canvas.polygons()
        if "yintercept" in data:
            y = data["yintercept"].iloc[0]
            canvas.add(
                canvas.ranges.x, y, edge=rgba("#777777"), size=0.4, linetype="dashed"
            )
        for rows, first in groups:
            edge = rgba(first["color"], 1 if self._filled else first["alpha"])
            canvas.add(
                rows["x"],
                rows["y"],
                edge=edge,
                size=first["size"],
                linetype=first["linetype"],
            )
        canvas.lines()

    @staticmethod
    def _floor(canvas: Canvas) -> float:
        return float(np.clip(0, *sorted(canvas.ranges.y)))

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        key = geom_polygon if lyr.geom._filled else geom_path
        return key.draw_legend(data, da, lyr)
