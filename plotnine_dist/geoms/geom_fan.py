from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_path, geom_polygon

from ..grammar.bases.dist_geom import SOLID, DistGeom, params_for
from ..grammar.drawing.canvas import Canvas, each_group
from ..grammar.drawing.colors import rgba_rows
from ..grammar.scaling.palettes import BLUE
from ..stats.stat_fan import FanStat

#: The opacity of each ribbon. Nested ribbons add up, so the inner ones are darker.
_ALPHA = 0.25
#: Where several fans share a panel, each ribbon is fainter.
_SHARED_ALPHA = 0.16
#: A line with no colour of its own has the ribbons' colour, times these RGBA factors.
_DARKER = np.array([0.7, 0.7, 0.7, 1])
#: A very short stretch of x is drawn as a bar, which takes 1.5% of the axis.
_BAR_WIDTH = 0.015


class geom_fan(DistGeom):
    """A fan chart: the median of y along a continuous x, in nested ribbons.

    The ribbons hold the middle part of the rows at each x. For raw data they show the
    spread, and are not confidence intervals. They never cross, never leave the range of
    the rows, and do not bridge a wide gap in x.

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``weight``, ``freq``, ``cluster``, ``color``,
    ``fill``, ``alpha``, ``size``, ``linetype``, ``group``. A discrete ``fill`` or
    ``color`` gives a fan for each group, and colours both its line and its ribbons.
    Rows that share a ``cluster`` count for less when a curve's span is chosen.

    **Computed variables:** there is a row for each ribbon and x, whose ``y`` is the
    median.

    - ``coverage``: the share of the rows that the ribbon holds.
    - ``ymin``, ``ymax``: its edges.
    - ``stretch``: the number of the stretch of x, between wide gaps.

    A smoothed ribbon needs a row beyond each edge, so 40 rows for 95%. A stretch of x
    with under 10 rows is not drawn, nor are the last few rows where x thins out. Over
    6,000 rows, smooth curves are fitted to 6,000 that keep the quantiles along x.

    References
    ----------
    Koenker and Bassett (1978), Regression quantiles, Econometrica 46(1), 33-50.

    Examples
    --------
    >>> plot = ggplot(diamonds, aes("carat", "price")) + geom_fan()
    """

    NAME = "fan"
    STAT = FanStat
    REQUIRED_AES = {"x", "y"}
    DEFAULT_AES = {**SOLID, "alpha": _ALPHA, "color": None, "fill": None, "size": 0.8}
    DEFAULT_PARAMS = params_for(FanStat)

    def default_aes_for(self, data: pd.DataFrame) -> dict[str, Any]:
        fans = data.groupby("PANEL", observed=True)["group"].nunique().max()
        if "fill" in data and data.groupby("group")["fill"].nunique().max() > 1:
            return {"alpha": 1, "color": "#222222"}  # each ribbon has its own colour
        return {"alpha": _SHARED_ALPHA} if fans > 1 else {}

    def setup_data(self, data: pd.DataFrame) -> pd.DataFrame:
        self.require_column(data, "stretch")
        return data

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        fill = data["fill"].where(data["fill"].notna(), data["color"]).fillna(BLUE)
        edges = np.where(
            data[["color"]].isna(), rgba_rows(fill) * _DARKER, rgba_rows(data["color"])
        )
        by_ribbon = data.groupby(["group", "stretch", "coverage"], sort=False)
        inner = data.groupby(["group", "stretch"])["coverage"].transform("min")
        data = data.assign(group=by_ribbon.ngroup(), has_line=data["coverage"] == inner)
        styles = {"face": rgba_rows(fill, data["alpha"]), "edge": edges}
        ribbons = [_widened(rows, canvas) for rows, _ in each_group(data, **styles)]
        for rows in ribbons:
            x = rows["x"]
            canvas.add_area((x, rows["ymin"]), (x, rows["ymax"]), rows["face"])
        canvas.polygons()
        for rows in ribbons:
            if rows["has_line"][0]:
                canvas.add_line(rows["x"], rows["y"], rows["edge"], rows)
        canvas.lines()

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        face, line = data.copy(), data.copy()
        fill = data["fill"] or data["color"] or BLUE
        # A key is as dark as two ribbons on top of each other.
        face["fill"], face["alpha"] = fill, 1 - (1 - data["alpha"]) ** 2
        face["color"], face["size"] = None, 0
        line["color"], line["alpha"] = data["color"] or fill, 1
        return geom_path.draw_legend(line, geom_polygon.draw_legend(face, da, lyr), lyr)


def _widened(rows: dict[str, Any], canvas: Canvas) -> dict[str, Any]:
    """Return a ribbon's rows, stretched along x to a bar if it is too narrow to see."""
    width = _BAR_WIDTH * np.ptp(canvas.ranges.x)
    if np.ptp(x := rows["x"]) >= width:
        return rows
    ends = {name: column[[0, -1]] for name, column in rows.items()}
    return ends | {"x": (x[0] + x[-1] + np.array([-width, width])) / 2}
