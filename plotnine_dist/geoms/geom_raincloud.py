from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_point, geom_polygon

from ..estimators.support.rules import NONE, POSITIVE, number
from ..grammar.bases.dist_geom import params_for
from ..grammar.drawing.canvas import Canvas
from ..grammar.drawing.colors import COLOR, rgba
from ..grammar.panels.grouping import POINT_COLOR
from ..stats.stat_raincloud import RaincloudStat
from .geom_mirrored import DRAWING_OPTIONS, ONE_SIDED_MARKS, geom_mirrored

#: The shape's baseline, and the edges of the box and of the swarm. The slot runs from
#: -1 to 1, and the shape grows towards 1.
_LAYOUT = {
    "base": -0.1,
    "box_from": -0.36,
    "box_to": -0.18,
    "swarm_from": -0.99,
    "swarm_to": -0.4,
}
#: The layout of a panel with no shapes, where the box and the swarm move to the middle.
_LAYOUT_WITHOUT_SHAPES = _LAYOUT | {
    "box_from": 0.2,
    "box_to": 0.38,
    "swarm_from": -0.8,
    "swarm_to": 0.16,
}
_POINT_STYLE = ("point_color", "point_size", "point_alpha")
#: The default fill beside points of mapped colours. Blue would pass for one of them.
_NEUTRAL_FILL = "#D9D9D9"
#: The aesthetics of the point in a legend's key, as `geom_point` takes them.
_KEY_POINT = {"shape": "o", "size": 3, "stroke": 0, "fill": None}


class geom_raincloud(geom_mirrored):
    """A raincloud: half a Pareto density, a narrow box and the rows, side by side.

    The rows are drawn as a swarm of points, whose width shows their density. A group of
    over 500 rows shows 500 points: evenly spaced quantiles, with the minimum and the
    maximum. The shape and the box always use all rows. ``style="left"`` swaps the
    sides. Each group has a *slot*, which is its strip of the panel.

    Parameters
    ----------
    join : bool
        Join the points of each ``cluster``, such as a subject, with a line from slot to
        slot. If a cluster has several points in a slot, the line passes through their
        mean. Large groups then show a random subset of the clusters, the same in every
        group. With two slots and no `style`, the shapes face outwards, so that no line
        crosses them.
    point_color : color, optional
        The colour of the points. The default is that of their shape. It can be mapped
        too: ``aes(point_color="sex")`` colours the points by a column, and does not
        split the shape. They then use the plot's colour scale, so
        ``scale_color_manual`` sets their colours and ``labs(color=...)`` their title.
        Among 500 points that stand for more rows, each level keeps its share.
    point_size : float, optional
        The size of the points, as in ``geom_point``. By default they shrink until the
        swarm fits beside the box. With a given size, they overlap if it does not fit.
    point_alpha : float, optional
        The opacity of the points. The default is that of their shape.

    Examples
    --------
    >>> masses = ggplot(penguins.dropna(), aes("species", "body_mass_g", fill="sex"))
    >>> plot = masses + geom_raincloud()
    >>> masses = ggplot(penguins.dropna(), aes("species", "body_mass_g"))
    >>> plot = masses + geom_raincloud(aes(point_color="sex"))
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

    #: Whether the colour scale serves the points, and not the outlines.
    _colors_points = False

    def adapt_to(self, mapping: Mapping[str, Any]) -> None:
        from matplotlib.colors import to_hex

        self._colors_points = POINT_COLOR in mapping
        if self._colors_points:
            # Plotnine would put a constant `color` over the points' colours, and leave
            # out their legend. As a default, it reaches the outlines alone.
            outline = self.aes_params.pop("color", self.DEFAULT_AES["color"])
            color = to_hex(tuple(rgba(outline)), keep_alpha=True)
            own = {"color": color, "fill": _NEUTRAL_FILL}
            self.DEFAULT_AES = self.DEFAULT_AES | own

    def use_defaults(
        self, data: pd.DataFrame, aes_modifiers: dict[str, Any]
    ) -> pd.DataFrame:
        # The data are the layer's rows or a legend's keys, after the scales.
        if self._colors_points and "color" in data:
            data[POINT_COLOR] = data.pop("color")
            if "PANEL" not in data:
                data["has_shape"] = len(data.columns) > 1
        return super().use_defaults(data, aes_modifiers)

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        if data.get("has_shape", True):
            geom_polygon.draw_legend(data, da, lyr)
        if POINT_COLOR in data:
            point = _KEY_POINT | {"color": data[POINT_COLOR], "alpha": 1}
            geom_point.draw_legend(pd.Series(point), da, lyr)
        return da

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

    @property
    def shrinks_points(self) -> bool:
        return self.params["point_size"] is None

    def style_points(self, points: pd.DataFrame) -> pd.DataFrame:
        color, size, alpha = (self.params[name] for name in _POINT_STYLE)
        if self.params["join"]:  # larger points, to show among the lines
            points = points.assign(area=2 * points["area"])
        if self._colors_points:
            points = points.assign(fill=points[POINT_COLOR], color=points[POINT_COLOR])
        elif color is not None:
            colors = [color] * len(points)
            points = points.assign(fill=colors, color=colors)
        if size is not None:  # geom_point's area, with its default stroke of 0.5
            points = points.assign(area=np.pi * (size + 0.5) ** 2)
        return points if alpha is None else points.assign(alpha=alpha)

    def join_points(self, points: pd.DataFrame, swarms: Any, canvas: Canvas) -> None:
        if self.params["join"] and "line" in points:
            opacity = np.clip(2.5 / np.sqrt(points["line"].nunique()), 0.12, 0.6)
            color = rgba("#555555", opacity)
            canvas.join(swarms, points["line"], points["x"], color, size=0.3)
