from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_path, geom_polygon

from ..grammar.bases.dist_geom import params_for
from ..grammar.compat import SIZE_FACTOR
from ..grammar.drawing.canvas import CLEAR, Canvas, rgba, rgba_rows
from ..stats.stat_halfeye import HalfeyeStat
from ..tables.messages import PlotnineError
from .geom_mirrored import DRAWING_OPTIONS, ONE_SIDED_MARKS, geom_mirrored
from .shape import INK, Extent, keep_clear

#: In slots from the interval, on the shape's side: the box's and the points' positions.
_LAYOUT = {"box_from": -0.16, "box_to": -0.07, "swarm_from": 0.06, "swarm_to": 0.46}
#: In slots: how far a shape reaches from its interval, which is on the group's tick.
#: Where groups share a tick, each keeps to its own slot.
_REACH, _DODGED_REACH = 0.85, 0.5
#: The thickest and the thinnest interval, and the dot's diameter, in outlines.
_THICK, _THIN, _DOT = 5.5, 1.6, 12.5
#: The size of the text for which those are meant. With smaller text they shrink.
_TEXT = 8.8
#: How far a label keeps from an interval, as a share of the panel.
_CLEARANCE = 0.012


class geom_halfeye(geom_mirrored):
    """A half-eye: half a Pareto density, over a point and nested intervals.

    It suits the draws of a posterior or a bootstrap. The intervals hold the middle of
    the rows: of raw data they show the spread, and are no confidence intervals.

    Parameters
    ----------
    intervals : float or list of float
        The share of the rows in each interval, whose two tails are equal.
    point : {"median", "mean"}
        What the dot marks. A mean is that of the positions, so on a log scale it is
        the geometric mean.

    Notes
    -----
    **Aesthetics:** as for `geom_mirrored`. ``color`` and ``size`` style the dot and the
    intervals too.

    **Computed variables:** rows whose ``part`` is "interval" have the dot's position,
    their ``coverage``, and their ends ``low`` and ``high``. Those are positions: on
    the transformed scale, with ``low`` the lesser. As in `stat_pde`, the other rows
    have ``density``, ``smoothed``, ``scaled``, ``count``, ``n``, ``radius``, ``share``,
    ``violinwidth``, ``gaussian``, ``density_low`` and ``density_high``.

    The caption says what the dot and the lines are, unless ``show_legend=False``.

    Examples
    --------
    >>> masses = ggplot(penguins.dropna(), aes("body_mass_g", "species"))
    >>> plot = masses + geom_halfeye(intervals=(0.5, 0.9))
    """

    NAME = "halfeye"
    STAT = HalfeyeStat
    MARKS = ONE_SIDED_MARKS
    # The outline's straight side must not pass for one more interval.
    OUTLINE_ALPHA = 0.25
    DEFAULT_PARAMS = params_for(HalfeyeStat, *DRAWING_OPTIONS)

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        geom_polygon.draw_legend(data, da, lyr)
        if "color" not in lyr.mapping:
            return da
        line = data.copy()  # an outline is too thin to show its colour
        line["size"] *= _THICK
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
        if not len(rows):
            return
        rows = rows.sort_values("coverage", ascending=False, kind="stable")
        colors = rgba_rows(rows["color"])
        colors[colors[:, 3] == 0] = rgba(INK)  # no outline is not no interval
        shrunk = np.sqrt(min(canvas.text.get("size", _TEXT) / _TEXT, 1))
        unit = shrunk * rows["size"].where(rows["size"] > 0, self.DEFAULT_AES["size"])
        rank = rows["coverage"].rank(method="dense", ascending=False).to_numpy() - 1
        sizes = unit * np.interp(rank, [0, max(rank.max(), 1)], [_THIN, _THICK])
        for row, color, size in zip(rows.itertuples(), colors, sizes, strict=True):
            canvas.add(row.x, [row.low, row.high], CLEAR, color, size)
        canvas.lines()
        widest = rank == 0
        dots, area = rows[widest], (_DOT * SIZE_FACTOR * unit[widest]) ** 2
        canvas.points(dots["x"], dots["y"], s=area, facecolors=colors[widest], lw=0)
        keep_clear(_extents(dots, canvas), canvas)


def _extents(rows: pd.DataFrame, canvas: Canvas) -> list[Extent]:
    """What each interval covers, and each dot, which as a mean may lie outside it."""
    dx, dy = (_CLEARANCE * np.ptp(ends) for ends in (canvas.ranges.x, canvas.ranges.y))
    found = []
    for row in rows.itertuples():
        found.append(Extent(row.x - dx / 2, row.x + dx / 2, row.low, row.high))
        found.append(Extent(row.x - dx, row.x + dx, row.y - dy, row.y + dy))
    return found
