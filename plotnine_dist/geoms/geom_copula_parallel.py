from __future__ import annotations

from copy import copy
from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_path

from ..grammar.bases.dist_geom import SOLID, DistGeom, params_for
from ..grammar.compat import SIZE_FACTOR
from ..grammar.drawing.canvas import Canvas, one_or_all
from ..grammar.drawing.colors import rgba, rgba_rows
from ..grammar.drawing.covering import uncovered_segments
from ..stats.stat_copula_parallel import CopulaParallelStat


class geom_copula_parallel(DistGeom):
    """Parallel coordinates, each segment coloured by the dependence of its two axes.

    Lines that cross look like a falling relation, even where the relation rises. The
    colours remove the doubt: red is a rising relation, blue a falling one, and white is
    independence.
    """

    NAME = "copula_parallel"
    STAT = CopulaParallelStat
    REQUIRED_AES = {"x", "xend", "y", "yend"}
    DEFAULT_AES = {**SOLID, "color": "black", "size": 0.5}
    DEFAULT_PARAMS = params_for(CopulaParallelStat)
    SKIPS_COVERED = True

    draw_legend = staticmethod(geom_path.draw_legend)

    def default_aes_for(self, data: pd.DataFrame) -> dict[str, Any]:
        lines = data.groupby(["PANEL", "x"], observed=True).size().max()
        return {"size": float(np.clip(6 * self.shrinkage / np.sqrt(lines), 0.12, 0.6))}

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        from matplotlib.collections import LineCollection

        data = uncovered_segments(data, canvas)
        segments = list(canvas.locate(data[["x", "xend"]], data[["y", "yend"]]))
        widths = np.multiply(one_or_all(data["size"]), SIZE_FACTOR)
        # Wider grey lines beneath the segments keep white ones visible on white.
        shadow = rgba("#B4B4B4", data["alpha"].min())
        beneath = LineCollection(
            segments,
            colors=[shadow],
            linewidths=widths + 0.5,
            linestyles=one_or_all(data["linetype"]),
        )
        lines = copy(beneath)  # with the same paths, which are slow to make
        lines.set(color=rgba_rows(data["color"], data["alpha"]), linewidth=widths)
        for marks in (beneath, lines):
            canvas.show(marks)
            canvas.adapt_to_file(marks)
        ends = data[["y", "yend"]].to_numpy()
        for x in np.union1d(data["x"], data["xend"]):
            canvas.add(x, [ends.min(), ends.max()], edge=rgba("#333333"), size=0.4)
        canvas.lines()
