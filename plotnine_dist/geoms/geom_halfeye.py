from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_path, geom_polygon

from ..grammar.bases.dist_geom import params_for
from ..grammar.drawing.canvas import Canvas
from ..stats.stat_halfeye import HalfeyeStat
from ..tables.messages import PlotnineError
from .geom_mirrored import DRAWING_OPTIONS, ONE_SIDED_MARKS, geom_mirrored
from .intervals import INNER_LINE_WIDTH, draw_intervals

#: The edges of the box and of the swarm, in slot widths from the interval's line.
#: Positive is the side that the shape is on.
_LAYOUT = {"box_from": -0.16, "box_to": -0.07, "swarm_from": 0.06, "swarm_to": 0.46}
#: The height of a shape above its interval, in slot widths. The interval lies on the
#: group's tick.
_REACH = 0.85
#: The height where dodged groups share a tick, so that each stays in its own slot.
_DODGED_REACH = 0.5


class geom_halfeye(geom_mirrored):
    """A half-eye: half a Pareto density, over a point and nested intervals.

    It suits draws from a posterior or a bootstrap. The intervals hold the middle part
    of the rows. For raw data they show the spread, and are not confidence intervals.

    Parameters
    ----------
    intervals : float or list of float
        The share of the rows that each interval holds, for up to five intervals. Each
        leaves out equal shares at its two ends.
    point : {"median", "mean"}
        What the dot marks. The mean is taken after the scale's transform, so on a log
        scale it is the geometric mean.

    Notes
    -----
    **Aesthetics:** as for `geom_mirrored`. ``color`` and ``size`` style the dot and the
    intervals too.

    **Computed variables:** each interval is a row whose ``part`` is "interval", and
    whose position is that of the dot. It has:

    - ``coverage``: the share of the rows that the interval holds.
    - ``low``, ``high``: its lower and upper end, on the transformed scale.

    The other rows are those of `stat_pde`, with ``density``, ``smoothed``, ``scaled``,
    ``count``, ``n``, ``radius``, ``share``, ``violinwidth``, ``gaussian``,
    ``density_low`` and ``density_high``.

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
    DEFAULT_PARAMS = params_for(HalfeyeStat, *DRAWING_OPTIONS)

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        geom_polygon.draw_legend(data, da, lyr)
        if "color" not in lyr.mapping:
            return da
        line = data.copy()  # an outline is too thin to show its colour
        line["size"] *= INNER_LINE_WIDTH
        return geom_path.draw_legend(line, da, lyr)

    def setup_data(self, data: pd.DataFrame) -> pd.DataFrame:
        if "coverage" not in data:
            raise PlotnineError(
                "geom_halfeye needs the intervals of its own stat. Write "
                "`geom_halfeye(...)`, with no `stat`."
            )
        data = super().setup_data(data)
        slots = data.drop_duplicates(["PANEL", "group"])
        if slots.duplicated(["PANEL", "x"]).any():
            return data.assign(reach_share=_DODGED_REACH)
        peak = data["x"] + data["half"] * data["width"]
        xmin, xmax = np.minimum(data["xmin"], peak), np.maximum(data["xmax"], peak)
        return data.assign(reach_share=_REACH, xmin=xmin, xmax=xmax)

    def slot_layout(self, data: pd.DataFrame) -> dict[str, Any]:
        slot = data["half"] * data["width"]
        positions = {name: data["x"] + slot * at for name, at in _LAYOUT.items()}
        return positions | {
            "base": data["x"],
            "reach": data["reach_share"] * data["width"],
        }

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        super().paint(data, canvas)
        rows = data[data["part"] == "interval"]
        if len(rows):
            solid = rows.assign(linetype="solid")  # the line type is the outline's
            draw_intervals(solid, self.DEFAULT_AES["size"], canvas)
