from __future__ import annotations

from typing import Any

import pandas as pd

from ..grammar.bases.dist_geom import DistGeom
from ..grammar.drawing.canvas import Canvas, draw_note
from ..grammar.drawing.colors import rgba
from ..tables.messages import PlotnineError


class CornerLabelGeom(DistGeom):
    """A label in a corner of each panel, whatever the panel's scales."""

    NAME = "corner_label"
    REQUIRED_AES = {"label"}
    DEFAULT_AES = {"alpha": 1, "color": "#222222", "fill": "#FFFFFFCC", "size": 8.5}
    DEFAULT_PARAMS = DistGeom.DEFAULT_PARAMS | {"corner": "top left"}
    SUPPORTS_POLAR = True

    def default_aes_for(self, data: pd.DataFrame) -> dict[str, Any]:
        return {"size": self.params["text"]["size"]}

    def setup_data(self, data: pd.DataFrame) -> pd.DataFrame:
        if self.params["is_moved"]:
            raise PlotnineError(
                "stat_dependence: A `position` cannot move its label. "
                "Use `corner` to place it."
            )
        return data.drop(columns=["x", "y"], errors="ignore")

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        corner = self.params["corner"]
        rows = data if "top" in corner else data.iloc[::-1]
        previous_note = None
        for row in rows.itertuples():
            previous_note = draw_note(
                canvas.ax,
                str(row.label),
                canvas.artist["zorder"],
                corner,
                previous_note,
                snug=True,
                **canvas.text | {"size": row.size},
                color=rgba(row.color, row.alpha),
                ground=rgba(row.fill, row.alpha),
            )

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        return da
