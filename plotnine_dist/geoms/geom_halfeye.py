from __future__ import annotations

from typing import Any

import pandas as pd
from plotnine import geom_path, geom_polygon

from ..grammar.bases.dist_geom import params_for
from ..grammar.drawing.canvas import Canvas
from ..stats.stat_halfeye import HalfeyeStat
from .forest import ForestGeom, with_reach
from .geom_mirrored import DRAWING_OPTIONS, ONE_SIDED_MARKS, geom_mirrored
from .intervals import PART_OPTIONS, PART_RULES, draw_intervals, draw_threshold

#: The edges of the box and of the swarm, in slot widths from the interval's line.
#: Positive is the side that the shape is on.
_LAYOUT = {"box_from": -0.16, "box_to": -0.07, "swarm_from": 0.06, "swarm_to": 0.46}
#: A legend's line, as a multiple of `size`. An outline is too thin to show its colour.
_KEY_LINE_WIDTH = 5.5


class geom_halfeye(ForestGeom, geom_mirrored):
    """A half-eye: half a Pareto density, over a point and nested intervals.

    It suits draws from a posterior or a bootstrap. The intervals hold a share of the
    rows. For raw data they show the spread, and are not confidence intervals.

    Parameters
    ----------
    {summary}
    {threshold}
    {parts}

    Notes
    -----
    **Aesthetics:** as for `geom_mirrored`. ``color`` and ``size`` style the dot and the
    intervals too, unless their own options are given.

    **Computed variables:** each piece of an interval is a row whose ``part`` is
    "interval", and whose position is that of the dot. It has:

    - ``coverage``: the share of the rows that the interval holds.
    - ``low``, ``high``: its lower and upper end, on the transformed scale.

    The other rows are those of `stat_pde`, with ``density``, ``smoothed``, ``scaled``,
    ``count``, ``n``, ``radius``, ``share``, ``violinwidth``, ``gaussian``,
    ``density_low``, ``density_high``, ``cdf`` and ``coverage``. With `threshold`, all
    rows have ``share_beyond``. A group with a single value is just a dot.

    The caption says what the dot and the lines are, unless ``show_legend=False``.

    Examples
    --------
    >>> masses = ggplot(penguins.dropna(), aes("body_mass_g", "species"))
    >>> plot = masses + geom_halfeye(intervals=(0.5, 0.9))
    """

    NAME = "halfeye"
    STAT = HalfeyeStat
    MARKS = ONE_SIDED_MARKS
    # The outline is faint, or its straight side would look like one more interval.
    OUTLINE_ALPHA = 0.25
    RULES = PART_RULES
    DEFAULT_PARAMS = params_for(HalfeyeStat, *DRAWING_OPTIONS) | PART_OPTIONS
    GROUP_INCHES = 0.2

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        geom_polygon.draw_legend(data, da, lyr)
        if "color" not in lyr.mapping:
            return da
        line = data.copy()
        line["size"] *= _KEY_LINE_WIDTH
        return geom_path.draw_legend(line, da, lyr)

    def setup_data(self, data: pd.DataFrame) -> pd.DataFrame:
        self.require_column(data, "low")
        data = super().setup_data(data)
        return with_reach(data, data["half"])

    def slot_layout(self, data: pd.DataFrame) -> dict[str, Any]:
        slot = data["half"] * data["width"]
        positions = {name: data["x"] + slot * at for name, at in _LAYOUT.items()}
        return positions | {
            "base": data["x"],
            "reach": data["reach_share"] * data["width"],
        }

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        draw_threshold(data, canvas)
        super().paint(data[data["part"] != "threshold"], canvas)
        # The line type and the opacity are those of the shape alone.
        rows = data[data["part"] == "interval"].assign(linetype="solid")
        draw_intervals(rows, self.DEFAULT_AES["size"], self.params, canvas)
