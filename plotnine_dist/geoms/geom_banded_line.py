from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_path, geom_polygon

from ..grammar.bases.dist_geom import SOLID, DistGeom
from ..grammar.drawing.canvas import Canvas, each_group
from ..grammar.drawing.colors import CLEAR, rgba, rgba_rows
from .stems import draw_stems

#: The opacity of the area under a curve, which lets other curves show through.
_AREA_ALPHA = 0.55
#: The opacity of a band.
_BAND_ALPHA = 0.22


def draw_baseline(y: float, canvas: Canvas) -> None:
    """Queue the dashed line across the panel that stands for no difference."""
    canvas.add(canvas.ranges.x, y, CLEAR, rgba("#777777"), 0.4, "dashed")


class BandedLineGeom(DistGeom):
    """A curve with its band, its baseline and its stems.

    A `fill` colours the area under a density. A curve that has a baseline, such as a
    ratio, has no area to show: its band gets the fill, or else its gap to the baseline.
    """

    NAME = "banded_line"
    MARKS = frozenset({"point", "spike"})
    REQUIRED_AES = {"x", "y"}
    DEFAULT_AES = {**SOLID, "color": "#222222", "fill": None, "size": 0.6}
    #: The number of each group's tallest stems that are labelled with their shares.
    LABELLED_STEMS = 6

    def default_aes_for(self, data: pd.DataFrame) -> dict[str, Any]:
        if "fill" in data or "fill" in self.aes_params:
            is_outline = "color" not in data and "yintercept" not in data
            return {"alpha": _AREA_ALPHA, "size": 0.3 if is_outline else 0.6}
        return {}

    def setup_data(self, data: pd.DataFrame) -> pd.DataFrame:
        # `yend` is not drawn. It is a position aesthetic, so it extends the axis to 0.
        return data.assign(yend=0.0)

    def handle_na(self, data: pd.DataFrame) -> pd.DataFrame:
        super().handle_na(data.copy())  # for its warning
        return data  # rows outside a scale's limits stay, to leave a gap in the curve

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        part = data.get("part", pd.Series("density", data.index))
        if (part == "density").any():
            self._draw_curves(data[part == "density"], canvas)
        if (part != "density").any():
            stems = data[part != "density"].dropna(subset=["x", "y"])
            has_curve = stems["group"].isin(data.loc[part == "density", "group"])
            stems = stems.assign(has_curve=has_curve)
            draw_stems(stems, self._floor(canvas), self.LABELLED_STEMS, canvas)

    def _draw_curves(self, data: pd.DataFrame, canvas: Canvas) -> None:
        """Draw the areas and bands, then the dashed baselines, then the curves."""
        filled, stacked = data["fill"].notna().any(), "stacked" in data
        faces = rgba_rows(data["fill"], data["alpha"])
        edges = rgba_rows(data["color"], 1 if filled else data["alpha"])
        bands = rgba_rows(data["color"], fade=_BAND_ALPHA)
        has_band, has_baseline = "ymin" in data and not stacked, "yintercept" in data
        if filled and has_band and has_baseline:
            filled, bands = False, faces
        styles = {"face": faces, "edge": edges, "band": bands}
        groups = [rows for rows, _ in each_group(data, **styles)]
        for rows in groups:
            x = rows["x"]
            if filled:
                floor = rows["yintercept"] if has_baseline else self._floor(canvas)
                floor = rows["ymin"] if stacked else floor
                canvas.add_area((x, rows["y"]), (x, floor), rows["face"])
            if has_band:
                # Where a scale's limits cut the band, it runs to the panel's edge.
                bottom, top = canvas.ranges.y
                low = np.nan_to_num(rows["ymin"], nan=bottom, neginf=bottom)
                high = np.nan_to_num(rows["ymax"], nan=top, neginf=bottom)
                low[np.isnan(rows["ymin"]) & np.isnan(rows["y"])] = np.nan
                canvas.add_area((x, low), (x, high), rows["band"])
        canvas.polygons()
        if "expected" in data:  # each curve has a baseline of its own
            for rows in groups:
                x, y = rows["x"], rows["yintercept"]
                canvas.add(x, y, CLEAR, rows["edge"][0], 0.4, "dashed")
        elif has_baseline:
            draw_baseline(data["yintercept"].iloc[0], canvas)
        for rows in groups:
            canvas.add_line(rows["x"], rows["y"], rows["edge"], rows)
        canvas.lines()

    @staticmethod
    def _floor(canvas: Canvas) -> float:
        """Return the y at which areas and stems start: 0, or the nearest panel edge."""
        return float(np.clip(0, *sorted(canvas.ranges.y)))

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        key = geom_path if data["fill"] is None else geom_polygon
        return key.draw_legend(data, da, lyr)


class ShiftLineGeom(BandedLineGeom):
    """A banded line whose axis need only reach its baseline, and not 0."""

    NAME = "shift_line"

    def setup_data(self, data: pd.DataFrame) -> pd.DataFrame:
        return data
