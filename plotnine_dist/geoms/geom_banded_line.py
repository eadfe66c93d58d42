from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_path, geom_polygon

from ..grammar.bases.dist_geom import SOLID, DistGeom
from ..grammar.drawing.canvas import CLEAR, Canvas, Place, each_group, rgba, rgba_rows
from ..grammar.drawing.text import share_of_group_text
from .spike_bars import MAX_BAR_LABELS, MIN_LABELLED_SHARE

#: The opacity of the area under a curve, which lets other curves show through.
_AREA_ALPHA = 0.55
#: The opacity of a band.
_BAND_ALPHA = 0.22
#: Only a group's 6 largest stems get a label.
_LABELLED_STEMS = 6
#: Several groups' stems at one value are set apart by 1.2% of the x axis.
_STEM_SPACING = 0.012


class BandedLineGeom(DistGeom):
    """A curve, with the area under it if it has a fill, its band, and its baseline."""

    NAME = "banded_line"
    MARKS = frozenset({"point", "spike"})
    REQUIRED_AES = {"x", "y"}
    DEFAULT_AES = {**SOLID, "color": "#222222", "fill": None, "size": 0.6}

    def default_aes_for(self, data: pd.DataFrame) -> dict[str, Any]:
        if "fill" in data or "fill" in self.aes_params:
            return {"alpha": _AREA_ALPHA, "size": 0.6 if "color" in data else 0.3}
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
            rank = stems.groupby("group")["share"].rank(ascending=False)
            large = (stems["share"] >= MIN_LABELLED_SHARE) & (rank <= _LABELLED_STEMS)
            self._draw_stems(
                stems.assign(large=large & (stems["part"] == "spike")), canvas
            )

    def _draw_stems(self, stems: pd.DataFrame, canvas: Canvas) -> None:
        """Draw each spike or point as a dot on a stem, and label the `large` ones."""
        # Groups often have a spike at the same value. Drawn on top of each other, their
        # stems would look stacked, so they are dodged.
        shared = stems.groupby("x")["group"]
        place = shared.rank(method="dense") - (shared.transform("nunique") + 1) / 2
        stems = stems.assign(
            x=stems["x"] + place * _STEM_SPACING * np.ptp(canvas.ranges.x)
        )
        stems = stems.sort_values("y", ascending=False, kind="stable")
        colors = rgba_rows(stems["fill"].where(stems["fill"].notna(), stems["color"]))
        colors[stems["fill"].notna(), :3] *= 0.7  # darker, to show against the area
        for stem, color in zip(stems.itertuples(), colors, strict=True):
            y = [self._floor(canvas), stem.y]
            size = max(1.5 * stem.size, 0.8)
            canvas.add(stem.x, y, CLEAR, color, size, stem.linetype)
        canvas.lines()
        dots = np.where(stems["large"], 14, 6)
        canvas.points(stems["x"], stems["y"], s=dots, facecolors=colors, linewidths=0)
        for i in np.flatnonzero(stems["large"])[:MAX_BAR_LABELS]:
            stem = stems.iloc[i]
            directions = ((0, 1), (1, 0), (-1, 0))
            places = [
                Place(stem["x"], stem["y"], direction) for direction in directions
            ]
            darker = colors[i] * (0.8, 0.8, 0.8, 1)
            is_count = stem.get("is_count", True)
            text = share_of_group_text(stem["share"], stem["n"], is_count=is_count)
            canvas.label(text, places, color=darker)

    def _draw_curves(self, data: pd.DataFrame, canvas: Canvas) -> None:
        """Draw the areas and bands, then the dashed baselines, then the curves."""
        filled, stacked = data["fill"].notna().any(), "stacked" in data
        faces = rgba_rows(data["fill"], data["alpha"])
        edges = rgba_rows(data["color"], 1 if filled else data["alpha"])
        bands = rgba_rows(data["color"], fade=_BAND_ALPHA)
        styles = {"face": faces, "edge": edges, "band": bands}
        groups = [rows for rows, _ in each_group(data, **styles)]
        for rows in groups:
            x = rows["x"]
            if filled:
                floor = rows["ymin"] if stacked else self._floor(canvas)
                canvas.add_area((x, rows["y"]), (x, floor), rows["face"])
            if "ymin" in rows and not stacked:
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
        elif "yintercept" in data:
            y = data["yintercept"].iloc[0]
            canvas.add(canvas.ranges.x, y, CLEAR, rgba("#777777"), 0.4, "dashed")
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
