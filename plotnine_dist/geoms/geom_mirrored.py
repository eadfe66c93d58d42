from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_polygon

from ..grammar.bases.dist_geom import SOLID, DistGeom, params_for, with_slot_ends
from ..grammar.drawing.canvas import Canvas, each_group
from ..grammar.drawing.colors import rgba_rows
from ..grammar.groups.slot_stat import halves
from ..stats.stat_pde import QUANTILE_STYLE, stat_pde
from .shape import SWARM_WIDTH, Shape, keep_clear
from .spike_bars import add_bars

#: The width of the box plot, as a share of the room that its shape has.
_BOX_WIDTH = 0.12
#: With `narrows_for_labels`, shapes and bars narrow to 62% of their width.
_WIDTH_BESIDE_LABELS = 0.62
#: The RGBA factors that darken a bar which lies over a curve.
_DARKER = (0.55, 0.55, 0.55, 1)
#: The options of the stat that the geom reads too.
DRAWING_OPTIONS = ("gaussian_color", "style", *QUANTILE_STYLE)
#: The marks of ridges, rainclouds and half-eyes, whose points get no median line.
ONE_SIDED_MARKS = frozenset({"point", "spike", "normal"})


class geom_mirrored(DistGeom):
    """A mirrored density plot: each group's Pareto density, as a violin.

    It needs no bandwidth, never extends beyond the data, and shows hard bounds, skew
    and multiple modes as they are. Each group has a *slot*, which is its strip of the
    panel. This geom is interchangeable with `stat_pde`.
    """

    NAME = "mirrored"
    STAT: type[stat_pde] = stat_pde
    MARKS = ONE_SIDED_MARKS | {"median"}
    #: A factor on the default area of a swarm's points.
    POINT_AREA = 1.0
    #: The opacity of the outlines of shapes and bars.
    OUTLINE_ALPHA = 1.0
    #: Whether a panel with bars narrows its shapes, so that no label covers one.
    narrows_for_labels = False
    REQUIRED_AES = {"x", "y", "violinwidth"}
    DEFAULT_AES = {**SOLID, "color": "#333333", "fill": "#A6C8E0", "size": 0.3}
    DEFAULT_PARAMS = params_for(stat_pde, *DRAWING_OPTIONS)

    draw_legend = staticmethod(geom_polygon.draw_legend)

    def default_aes_for(self, data: pd.DataFrame) -> dict[str, Any]:
        # A mapped fill is lightened, so that lines and boxes show on any colour.
        return {"alpha": 0.7} if "fill" in data else {}

    def setup_data(self, data: pd.DataFrame) -> pd.DataFrame:
        # Another stat, such as plotnine's ydensity, may not compute these columns.
        defaults = {"part": "density", "width": 0.9}
        data = data.assign(**{k: v for k, v in defaults.items() if k not in data})
        if "half" not in data:
            slots = data.groupby(["PANEL", "group"], observed=True)
            sides = halves(slots.first().reset_index(), self.params["style"])
            data["half"] = sides[slots.ngroup()]
        return with_slot_ends(data)

    def slot_layout(self, data: pd.DataFrame) -> dict[str, Any]:
        """Return the columns that place a group's parts across its slot, along x.

        `base` is the line from which the shape grows, and `reach` is how far from it a
        `violinwidth` of 1 extends. `box_from` and `box_to` are the edges of the box
        plot, and `swarm_from` and `swarm_to` those of the strip for points.
        """
        x, half, side = data["x"], (data["xmax"] - data["xmin"]) / 2, data["half"]
        left, right = x - half * (side <= 0), x + half * (side >= 0)
        # A fitted normal may be wider than its slot. If it would reach over halfway to
        # the next slot, all shapes are narrowed by the same factor.
        room = np.maximum(np.diff(np.unique(x)).min(initial=np.inf) / 2, half)
        overshoot = np.nanmax([1, *data.get("gaussian_width", 0) * half / room])
        middle = (left + right) / 2
        return {
            "base": x,
            "reach": half / overshoot,
            "box_from": x + _BOX_WIDTH * (left - x),
            "box_to": x + _BOX_WIDTH * (right - x),
            "swarm_from": middle + SWARM_WIDTH * (left - middle),
            "swarm_to": middle + SWARM_WIDTH * (right - middle),
        }

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        data = data.assign(**self.slot_layout(data))
        if (
            self.narrows_for_labels
            and canvas.draws_labels
            and (data["part"] == "spike").any()
        ):
            data["violinwidth"] *= _WIDTH_BESIDE_LABELS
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
        """Draw and return shapes that overlap, each in front of those it reaches."""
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
        """Draw and return shapes, with their bars, lines and boxes but no points."""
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
        """Return, for each row, the length of a bar whose `violinwidth` is 1."""
        return data["reach"]

    def _add_bars(
        self, spikes: pd.DataFrame, with_curve: pd.Series, canvas: Canvas
    ) -> None:
        """Queue the spikes' bars. `with_curve` lists the groups that have a curve."""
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
        """Draw each group's points as a swarm, with areas that follow their weights."""
        points = data[data["part"] == "point"]
        if not len(points):
            return
        n_points = points.groupby("group")["y"].transform("size")
        weight = (points["share"] * n_points).round(6).clip(0.1, 12)
        area = self.POINT_AREA * np.clip(180 / np.sqrt(n_points), 6, 24)
        points = self.style_points(points.assign(area=area))
        # Points count as a spike only beside a curve. In a group that is all bars, the
        # lengths of all the rows of tied points must stay comparable.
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
            shrinks=self.shrinks_points,
            facecolor=rgba_rows(points["fill"], points["alpha"]),
            edgecolor=rgba_rows(points["color"], points["alpha"]),
        )
        self.join_points(points, swarms, canvas)

    @property
    def shrinks_points(self) -> bool:
        """Whether a swarm's points shrink until they fit."""
        return True

    def style_points(self, points: pd.DataFrame) -> pd.DataFrame:
        """Return the points' rows. A subclass may change their `area` and colours."""
        return points

    def join_points(self, points: pd.DataFrame, swarms: Any, canvas: Canvas) -> None:
        """Draw nothing. A subclass may join the points, whose artist is `swarms`."""
