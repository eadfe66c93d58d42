from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..estimators.support.rules import NONE, POSITIVE, number
from ..grammar.bases.dist_geom import params_for
from ..grammar.drawing.canvas import COLOR, Canvas, rgba
from ..stats.stat_raincloud import RaincloudStat
from .geom_mirrored import DRAWING_OPTIONS, ONE_SIDED_MARKS, geom_mirrored

#: Across a slot, from -1 to 1: where the shape starts, and the box's and points' positions.
_LAYOUT = {
    "base": -0.1,
    "box_from": -0.36,
    "box_to": -0.18,
    "swarm_from": -0.99,
    "swarm_to": -0.4,
}
#: The same where no group has a shape, so that the marks are not all to one side.
_LAYOUT_WITHOUT_SHAPES = _LAYOUT | {
    "box_from": 0.2,
    "box_to": 0.38,
    "swarm_from": -0.8,
    "swarm_to": 0.16,
}
_POINT_STYLE = ("point_color", "point_size", "point_alpha")


class geom_raincloud(geom_mirrored):
    """A raincloud: half a Pareto density, a narrow box and the rows, side by side.

    The rows are a swarm, whose width shows their density. A group of over 500
    rows shows 500 of them: its even quantiles, with its minimum and maximum. The shape
    and the box are of all rows. ``style="left"`` swaps sides.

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
        Their size, as in ``geom_point``; by default they shrink until the swarm fits
        its lane. Points of a given size overlap where it does not.
    point_alpha : float, optional
        Their opacity; by default that of their shape.

    Examples
    --------
    >>> masses = ggplot(penguins.dropna(), aes("species", "body_mass_g", fill="sex"))
    >>> plot = masses + geom_raincloud()
    """

    NAME = "raincloud"
    STAT = RaincloudStat
    MARKS = ONE_SIDED_MARKS
    RULES = {
        "style": RaincloudStat.RULES["style"],
        "point_color": COLOR | NONE,
        "point_size": POSITIVE | NONE,
        "point_alpha": number(lambda value: 0 <= value <= 1, "a number from 0 to 1")
        | NONE,
    }
    POINT_AREA = 0.55
    DEFAULT_PARAMS = params_for(
        RaincloudStat, *DRAWING_OPTIONS, "join"
    ) | dict.fromkeys(_POINT_STYLE)

    def slot_layout(self, data: pd.DataFrame) -> dict[str, Any]:
        half = (data["xmax"] - data["xmin"]) / 2
        direction = np.where(data["half"] < 0, -1, 1)
        has_shapes = data["part"].isin(["density", "spike"]).any()
        places = _LAYOUT if has_shapes else _LAYOUT_WITHOUT_SHAPES
        positions = {
            name: data["x"] + direction * half * at for name, at in places.items()
        }
        return positions | {
            "reach": super().slot_layout(data)["reach"] * (1 - _LAYOUT["base"])
        }

    def style_points(self, points: pd.DataFrame) -> pd.DataFrame:
        color, size, alpha = (self.params[name] for name in _POINT_STYLE)
        if self.params["join"]:  # they have to show among the lines
            points = points.assign(area=2 * points["area"])
        if color is not None:
            colors = [color] * len(points)
            points = points.assign(fill=colors, color=colors)
        if size is not None:  # as geom_point has it, with its usual stroke
            points = points.assign(area=np.pi * (size + 0.5) ** 2)
        return points if alpha is None else points.assign(alpha=alpha)

    def join_points(self, points: pd.DataFrame, swarms: Any, canvas: Canvas) -> None:
        if self.params["join"] and "line" in points:
            opacity = np.clip(2.5 / np.sqrt(points["line"].nunique()), 0.12, 0.6)
            color = rgba("#555555", opacity)
            canvas.join(swarms, points["line"], points["x"], color, size=0.3)
