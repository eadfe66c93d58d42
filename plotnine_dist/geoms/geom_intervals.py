from __future__ import annotations

from typing import Any

import pandas as pd
from plotnine import geom_path, geom_point

from ..grammar.bases.dist_geom import SOLID, params_for, with_slot_ends
from ..grammar.drawing.canvas import Canvas
from ..stats.stat_intervals import IntervalsStat
from .forest import ForestGeom
from .intervals import (
    OUTER_LINE_WIDTH,
    PART_OPTIONS,
    PART_RULES,
    draw_intervals,
    draw_threshold,
)
from .shape import INK


class geom_intervals(ForestGeom):
    """A forest plot: each group's dot on nested intervals, with no outline.

    It suits many parameters' draws from a posterior or a bootstrap. The intervals hold
    a share of the rows. For raw data they show the spread, and are not confidence
    intervals; `geom_effect` draws those. With over 25 groups down the page, a figure of
    the default size grows taller.

    Parameters
    ----------
    {parts}

    Notes
    -----
    **Aesthetics:** ``x`` and ``y`` (groups and values, either way round, or the values
    alone), ``weight``, ``freq``, ``group``, ``width``, ``color``, ``fill``, ``alpha``,
    ``size``, ``linetype``. A ``fill`` stands in for a ``color`` that is not given.

    **Computed variables:**

    - ``part``: "interval" for each piece of an interval, at the dot's position; or
      "threshold".
    - ``coverage``: the share of the rows that the interval holds.
    - ``low``, ``high``: the ends of the piece, on the transformed scale.
    - ``n``: the group's effective number of rows.
    - ``share_beyond``: with `threshold`, the group's share above it or within it.

    References
    ----------
    Hyndman (1996), Computing and graphing highest density regions, The American
    Statistician 50(2), 120-126.

    Examples
    --------
    >>> masses = ggplot(penguins.dropna(), aes("body_mass_g", "species", color="sex"))
    >>> plot = masses + geom_intervals(estimates=True)
    """

    NAME = "intervals"
    STAT = IntervalsStat
    REQUIRED_AES = {"x", "y"}
    DEFAULT_AES = {**SOLID, "color": None, "fill": INK, "size": 0.3}
    RULES = PART_RULES
    DEFAULT_PARAMS = params_for(IntervalsStat) | PART_OPTIONS

    def setup_data(self, data: pd.DataFrame) -> pd.DataFrame:
        self.require_column(data, "low")
        return with_slot_ends(data)

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        draw_threshold(data, canvas)
        rows = data[data["part"] == "interval"]
        color = rows["color"].where(rows["color"].notna(), rows["fill"])
        rows = rows.assign(low=rows["ymin"], high=rows["ymax"], color=color)
        draw_intervals(
            rows, self.DEFAULT_AES["size"], self.params, canvas, rows["alpha"]
        )

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        color = data["color"] or data["fill"]
        line, dot = data.copy(), data.copy()
        line["color"], line["size"] = color, OUTER_LINE_WIDTH * data["size"]
        dot["color"] = dot["fill"] = color
        dot["shape"], dot["size"], dot["stroke"] = "o", 3, 0
        return geom_point.draw_legend(dot, geom_path.draw_legend(line, da, lyr), lyr)
