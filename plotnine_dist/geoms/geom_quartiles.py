from __future__ import annotations

from itertools import pairwise

import numpy as np
import pandas as pd
from plotnine import geom_path

from ..grammar.bases.dist_geom import SOLID, DistGeom, params_for
from ..grammar.drawing.canvas import Canvas, each_group
from ..grammar.drawing.colors import CLEAR, rgba
from ..stats.stat_quartiles import QuartilesStat

#: The thickness of the box on the value axis, as a share of the panel.
_BOX_THICKNESS = 0.012


class geom_quartiles(DistGeom):
    """Faint lines at the median and quartiles of each panel's pooled data.

    A slim box marks them on the value axis. The lines are a reference against which to
    read shifts between groups. Add this layer first, so that it lies behind the groups.
    """

    NAME = "quartiles"
    STAT = QuartilesStat
    REQUIRED_AES = {"yintercept"}
    DEFAULT_AES = {**SOLID, "color": "#8A8F98", "size": 0.3}
    DEFAULT_PARAMS = params_for(QuartilesStat)

    draw_legend = staticmethod(geom_path.draw_legend)

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        left, right = canvas.ranges.x
        for line in data.itertuples():
            color = rgba(line.color, line.alpha, fade=0.8)
            style = (CLEAR, color, line.size, line.linetype)
            canvas.add([left, right], line.yintercept, *style)
        canvas.lines()
        canvas.keep_clear([left, right], data[["yintercept"]].to_numpy())
        x = left + _BOX_THICKNESS * (right - left) * np.array([0, 1, 1, 0])
        for rows, first in each_group(data):
            y, color = rows["yintercept"], rgba(first["color"], first["alpha"])
            for ends in pairwise(y):  # they meet at the median
                canvas.add(x, np.repeat(ends, 2), color, rgba("white"), 0.3)
        canvas.polygons()
