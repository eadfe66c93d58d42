from __future__ import annotations

import pandas as pd

from ..grammar.bases.dist_geom import params_for
from ..grammar.drawing.canvas import Canvas
from ..stats.stat_diagonal import DiagonalStat
from .geom_banded_line import BandedLineGeom

#: The height of the tallest curve or stem, as a share of the panel.
_PEAK_HEIGHT = 0.9
#: The height of a small group's points, as a share of the panel.
_POINT_HEIGHT = 0.04


class geom_diagonal(BandedLineGeom):
    """Each variable's Pareto density by colour group, on a matrix's diagonal."""

    NAME = "diagonal"
    STAT = DiagonalStat
    DEFAULT_PARAMS = params_for(DiagonalStat)
    # A small panel has room for one label a group, which gives the scale of the rest.
    LABELLED_STEMS = 1

    def setup_data(self, data: pd.DataFrame) -> pd.DataFrame:
        return super().setup_data(data).drop(columns="yend")

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        low, high = canvas.ranges.y
        heights = _PEAK_HEIGHT * data["smoothed"] / data["smoothed"].max()
        heights = heights.fillna(_POINT_HEIGHT)
        super().paint(data.assign(y=low + (high - low) * heights), canvas)

    @staticmethod
    def _floor(canvas: Canvas) -> float:
        return canvas.ranges.y[0]
