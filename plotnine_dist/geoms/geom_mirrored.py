from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_polygon

from ..grammar.bases.dist_geom import SOLID, DistGeom, params_for
from ..grammar.drawing.canvas import Canvas, each_group, rgba_rows
from ..grammar.groups.slot_stat import halves
from ..stats.stat_pde import QUANTILE_STYLE, stat_pde
from .shape import SWARM_WIDTH, Shape, keep_clear
from .spike_bars import add_bars

#: A box's share of a slot's half-width.
_BOX = 0.12
#: The share of its width that a shape keeps, to make room for labels.
_BESIDE_LABELS = 0.62
_DARKER = (0.55, 0.55, 0.55, 1)
#: The options of the stat that the geom reads too.
DRAWING_OPTIONS = ("gaussian_color", "style", *QUANTILE_STYLE)
#: The marks of ridges, rainclouds and half-eyes, whose points get no median line.
ONE_SIDED_MARKS = frozenset({"point", "spike", "normal"})


class geom_mirrored(DistGeom):
    """A mirrored density plot: each group's Pareto density, as a violin.

    It has nothing to tune, never draws beyond the data, and shows clipping, skew and
    several modes as they are. It is interchangeable with `stat_pde`.
    """

    NAME = "mirrored"
    STAT: type[stat_pde] = stat_pde
    MARKS = ONE_SIDED_MARKS | {"median"}
    POINT_AREA = OUTLINE_ALPHA = 1.0
    #: Whether the shapes make room for labels, which then cover none of them.
    makes_room = False
    REQUIRED_AES = {"x", "y", "violinwidth"}
    DEFAULT_AES = {**SOLID, "color": "#333333", "fill": "#A6C8E0", "size": 0.3}
    DEFAULT_PARAMS = params_for(stat_pde, *DRAWING_OPTIONS)

    draw_legend = staticmethod(geom_polygon.draw_legend)

    def default_aes_for(self, data: pd.DataFrame) -> dict[str, Any]:
        # Lines and boxes have to show on any colour of the scale.
        return {"alpha": 0.7} if "fill" in data else {}

    def setup_data(self, data: pd.DataFrame) -> pd.DataFrame:
        # Another stat's densities have no marks, halves or slots of their own.
        defaults = {"part": "density", "width": 0.9}
        data = data.assign(**{k: v for k, v in defaults.items() if k not in data})
        if "half" not in data:
            slots = data.groupby(["PANEL", "group"], observed=True)
            sides = halves(slots.first().reset_index(), self.params["style"])
            data["half"] = sides[slots.ngroup()]
        half = data["width"] / 2
        return data.assign(xmin=data["x"] - half, xmax=data["x"] + half)

    def slot_layout(self, data: pd.DataFrame) -> dict[str, Any]:
        """Where things lie across a slot: the `base` and the `reach` of a shape, and
        the two sides of its box and of its points."""
        x, half, side = data["x"], (data["xmax"] - data["xmin"]) / 2, data["half"]
        left, right = x - half * (side <= 0), x + half * (side >= 0)
        # A normal may be wider than its shape. Where slots touch, all make room for it.
        room = np.maximum(np.diff(np.unique(x)).min(initial=np.inf) / 2, half)
        normal = np.nanmax([1, *data.get("gaussian_width", 0) * half / room])
        middle = (left + right) / 2
        return {
            "base": x,
            "reach": half / normal,
            "box_from": x + _BOX * (left - x),
            "box_to": x + _BOX * (right - x),
            "swarm_from": middle + SWARM_WIDTH * (left - middle),
            "swarm_to": middle + SWARM_WIDTH * (right - middle),
        }

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        data = data.assign(**self.slot_layout(data))
        if self.makes_room and canvas.writes and (data["part"] == "spike").any():
            data["violinwidth"] *= _BESIDE_LABELS
            canvas.keeps_all_clear = True
        data["bar_reach"] = self.bar_reach(data)
        bases = np.unique(data["base"])
        if len(bases) < 2 or data["reach"].max() <= np.diff(bases).min():
            shapes = self._paint_shapes(data, canvas)
        else:
            shapes = self._paint_overlapping(data, canvas)
        self._add_points(data, canvas)
        for shape in shapes:  # over the points, or a row of ties would hide it
            shape.add_median(canvas)
        canvas.lines()
        keep_clear(
            [mark for shape in shapes for mark in shape.summary_extents()], canvas
        )

    def _paint_overlapping(self, data: pd.DataFrame, canvas: Canvas) -> list[Shape]:
        """The shapes, each drawn after those that it reaches over."""
        with_curve = data.loc[data["part"] == "density", "group"]
        # A spike's bar is thin, and would be lost behind the next shape.
        in_front = (data["part"] == "spike") & data["group"].isin(with_curve)
        in_turn = [rows for _, rows in data[~in_front].groupby("base")]
        if (data["half"] >= 0).all():
            in_turn.reverse()
        shapes = [
            shape for rows in in_turn for shape in self._paint_shapes(rows, canvas)
        ]
        self._add_bars(data[in_front], with_curve, canvas)
        canvas.polygons()
        return shapes

    def _paint_shapes(self, data: pd.DataFrame, canvas: Canvas) -> list[Shape]:
        """The shapes, once drawn."""
        spiked = data["part"] == "spike"
        spikes, data = data[spiked], data[~spiked]
        faces = rgba_rows(data["fill"], data["alpha"])
        edges = rgba_rows(data["color"], self.OUTLINE_ALPHA)
        shapes = [Shape(*group) for group in each_group(data, face=faces, edge=edges)]
        for shape in shapes:
            shape.add_body(canvas)
        self._add_bars(spikes, data.loc[data["part"] == "density", "group"], canvas)
        canvas.polygons()
        for shape in shapes:
            shape.add_lines(canvas, self.params)
        canvas.lines()
        for shape in shapes:
            shape.add_box(canvas)
        canvas.polygons()
        return shapes

    def bar_reach(self, data: pd.DataFrame) -> pd.Series:
        """The length of a bar that fills its side of a slot."""
        return data["reach"]

    def _add_bars(
        self, spikes: pd.DataFrame, with_curve: pd.Series, canvas: Canvas
    ) -> None:
        if not len(spikes):
            return
        reach = spikes["violinwidth"] * spikes["bar_reach"]
        bars = spikes.assign(
            x=spikes["base"],
            left=spikes["base"] - reach * (spikes["half"] <= 0),
            right=spikes["base"] + reach * (spikes["half"] >= 0),
            side=spikes["half"],
            width=2 * spikes["bar_reach"],
            discrete=~spikes["group"].isin(with_curve),
        )
        faces = rgba_rows(bars["fill"], bars["alpha"])
        # Over a curve, a bar has to be darker than the curve.
        faces[~bars["discrete"]] = rgba_rows(bars["fill"])[~bars["discrete"]] * _DARKER
        add_bars(canvas, bars, faces, rgba_rows(bars["color"], self.OUTLINE_ALPHA))

    def _add_points(self, data: pd.DataFrame, canvas: Canvas) -> None:
        points = data[data["part"] == "point"]
        if not len(points):
            return
        n_points = points.groupby("group")["y"].transform("size")
        weight = (points["share"] * n_points).round(6).clip(0.1, 12)
        area = self.POINT_AREA * np.clip(180 / np.sqrt(n_points), 6, 24)
        points = self.style_points(points.assign(area=area))
        # Among bars alone, the lengths of all the rows of tied points have to compare.
        with_curve = data["group"].isin(data.loc[data["part"] == "density", "group"])
        spikes = data.loc[with_curve & (data["part"] == "spike"), ["group", "y"]]
        places = pd.MultiIndex.from_frame(points[["group", "y"]])
        lanes = points.assign(
            x=points["swarm_from"],
            xend=points["swarm_to"],
            yend=points["y"],
            area=points["area"] * weight,
            is_spike=places.isin(pd.MultiIndex.from_frame(spikes)),
        )
        swarms = canvas.swarms(
            lanes,
            edge=0.4,
            shrinks=self.params.get("point_size") is None,
            facecolor=rgba_rows(points["fill"], points["alpha"]),
            edgecolor=rgba_rows(points["color"], points["alpha"]),
        )
        self.join_points(points, swarms, canvas)

    def style_points(self, points: pd.DataFrame) -> pd.DataFrame:
        """The points, with any `area` and colours that they have of their own."""
        return points

    def join_points(self, points: pd.DataFrame, swarms: Any, canvas: Canvas) -> None:
        """Draw any lines between the points, whose artist is `swarms`."""
