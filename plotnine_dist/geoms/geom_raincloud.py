from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..estimators.support.rules import FLAG, NONE, POSITIVE, number, one_of
from ..grammar.drawing.canvas import CLEAR, COLOR, Canvas, rgba
from .geom_mirrored import ONE_SIDED, geom_mirrored

#: Across a slot, from -1 to 1: where the shape starts, and the box's and points' lanes.
_LANES = {
    "base": -0.1,
    "box_from": -0.36,
    "box_to": -0.18,
    "rain_from": -0.93,
    "rain_to": -0.48,
}
_POINT_STYLE = ("point_color", "point_size", "point_alpha")


class geom_raincloud(geom_mirrored):
    """A raincloud: half a Pareto density, a narrow box and the rows, side by side.

    A group of over 500 rows shows 500 of them: its even quantiles, with its minimum
    and maximum. The shape and the box are of all rows. ``style="left"`` swaps sides.

    Parameters
    ----------
    join : bool
        Draw a line through the points of each ``cluster``, from slot to slot. It passes
        through their mean where a cluster has several in a slot. Large groups then show
        the same random clusters. With two slots and no `style`, the shapes face
        outwards, so that the lines cross none.
    point_color : color, optional
        The colour of the points; by default that of their shape.
    point_size : float, optional
        Their size, as in ``geom_point``; by default smaller in a larger group.
    point_alpha : float, optional
        Their opacity; by default that of their shape.

    Examples
    --------
    >>> masses = ggplot(penguins.dropna(), aes("species", "body_mass_g", fill="sex"))
    >>> plot = masses + geom_raincloud()
    """

    RAINS = True
    RULES = {
        "style": one_of("left", "right", "left-right", "right-left"),
        "join": FLAG,
        "point_color": COLOR | NONE,
        "point_size": POSITIVE | NONE,
        "point_alpha": number(lambda value: 0 <= value <= 1, "a number from 0 to 1")
        | NONE,
    }
    POINT_AREA = 0.45
    _OWN = {"box": True, "join": False, **dict.fromkeys(_POINT_STYLE)}
    DEFAULT_PARAMS = geom_mirrored.DEFAULT_PARAMS | ONE_SIDED | _OWN

    def lanes(self, data: pd.DataFrame) -> dict[str, Any]:
        half = (data["xmax"] - data["xmin"]) / 2
        way = np.where(data["half"] < 0, -1, 1)
        lanes = {name: data["x"] + way * half * at for name, at in _LANES.items()}
        return lanes | {"reach": super().lanes(data)["reach"] * (1 - _LANES["base"])}

    def across(self, points: pd.DataFrame) -> pd.Series:
        if self.params["join"]:  # a lane on the other side runs the other way
            way = np.where(points["half"] < 0, -1, 1)
            points = points.assign(offset=points["offset"] * way)
        return super().across(points)

    def styled(self, points: pd.DataFrame) -> pd.DataFrame:
        color, size, alpha = (self.params[name] for name in _POINT_STYLE)
        if self.params["join"]:  # they have to show among the lines
            points = points.assign(area=2 * points["area"])
        if color is not None:
            colors = [color] * len(points)
            points = points.assign(fill=colors, color=colors)
        if size is not None:  # as geom_point has it, with its usual stroke
            points = points.assign(area=np.pi * (size + 0.5) ** 2)
        return points if alpha is None else points.assign(alpha=alpha)

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        super().paint(data, canvas)
        if self.params["join"] and "line" in data:
            placed = data.assign(**self.lanes(data))
            self._join(placed[placed["part"] == "point"], canvas)

    def _join(self, points: pd.DataFrame, canvas: Canvas) -> None:
        points = points.assign(across=self.across(points))
        stops = points.groupby(["line", "x"])[["across", "y"]].mean()
        lines = stops.groupby("line")
        color = rgba(
            "#555555", float(np.clip(2.5 / np.sqrt(lines.ngroups or 1), 0.12, 0.6))
        )
        for _, line in lines:
            if len(line) > 1:
                canvas.add(line["across"], line["y"], CLEAR, color, 0.3)
        canvas.lines()
