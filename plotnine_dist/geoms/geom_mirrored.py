from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_polygon

from ..estimators.common.samples import Array
from ..grammar.canvas import Canvas, each_group, rgba, rgba_rows, runs
from ..grammar.dist_geom import DistGeom, params_for
from ..grammar.halves import halves
from ..stats.stat_pde import stat_pde
from .spike_bars import add_bars

#: Shares of a slot's half-width.
_JITTER, _BOX = 0.7, 0.12
_INK = "#222222"
_DARKER = (0.55, 0.55, 0.55, 1)
_STYLE = ("face", "edge", "size", "linetype")


class geom_mirrored(DistGeom):
    """A mirrored density plot: each group's Pareto density, as a violin.

    It has nothing to tune, never draws beyond the data, and shows clipping, skew and
    several modes as they are. It is interchangeable with `stat_pde`.
    """

    STAT = stat_pde
    DRAWS_BARS = True
    REQUIRED_AES = {"x", "y", "violinwidth"}
    DEFAULT_AES = {
        "alpha": 1,
        "color": "#333333",
        "fill": "#A6C8E0",
        "linetype": "solid",
        "size": 0.3,
    }
    DEFAULT_PARAMS = params_for(stat_pde, "gaussian_color", "style")

    draw_legend = staticmethod(geom_polygon.draw_legend)

    def suited_aes(self, data: pd.DataFrame) -> dict[str, Any]:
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

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        spiked = data["part"] == "spike"
        spikes, data = data[spiked], data[~spiked]
        faces, edges = rgba_rows(data["fill"], data["alpha"]), rgba_rows(data["color"])
        shapes = [_Shape(*group) for group in each_group(data, face=faces, edge=edges)]
        for shape in shapes:
            shape.add_body(canvas)
        self._add_bars(spikes, data.loc[data["part"] == "density", "group"], canvas)
        canvas.polygons()
        self._points(data[data["part"] == "point"], canvas)
        for shape in shapes:
            shape.add_lines(canvas, rgba(self.params["gaussian_color"]))
        canvas.lines()
        for shape in shapes:
            shape.add_box(canvas)
        canvas.polygons()

    @staticmethod
    def _add_bars(spikes: pd.DataFrame, with_curve: pd.Series, canvas: Canvas) -> None:
        width = spikes["xmax"] - spikes["xmin"]
        reach = spikes["violinwidth"] * width / 2
        bars = spikes.assign(
            left=spikes["x"] - reach * (spikes["half"] <= 0),
            right=spikes["x"] + reach * (spikes["half"] >= 0),
            width=width,
            discrete=~spikes["group"].isin(with_curve),
        )
        faces = rgba_rows(bars["fill"], bars["alpha"])
        # Over a curve, a bar has to be darker than the curve.
        faces[~bars["discrete"]] = rgba_rows(bars["fill"])[~bars["discrete"]] * _DARKER
        add_bars(canvas, bars, faces, rgba_rows(bars["color"]))

    @staticmethod
    def _points(points: pd.DataFrame, canvas: Canvas) -> None:
        if not len(points):
            return
        half, offset = points["half"], points["offset"] * _JITTER
        offset = np.where(half == 0, offset, half * (offset + 1) / 2)
        x = points["x"] + offset * (points["xmax"] - points["xmin"]) / 2
        crowd = points.groupby("group")["y"].transform("size")
        weight = (points["share"] * crowd).round(6).clip(0.1, 12)
        canvas.ax.scatter(
            *canvas.locate(x, points["y"]).T,
            s=np.clip(120 / np.sqrt(crowd), 4, 20) * weight,
            facecolors=rgba_rows(points["fill"], points["alpha"]),
            edgecolors=rgba_rows(points["color"], points["alpha"]),
            linewidths=0.3,
            **canvas.artist,
        )


class _Shape:
    """One group: its columns, and the style of its first row."""

    def __init__(self, rows: dict[str, Array], first: dict[str, Any]) -> None:
        self.first, self.marks = first, rows
        # A mark may lie at a spike, beyond the curve.
        curve = rows["y"][rows["part"] == "density"]
        within = (rows["y"] >= curve.min(initial=np.inf)) & (
            rows["y"] <= curve.max(initial=-np.inf)
        )
        self.rows = {name: column[within] for name, column in rows.items()}
        self.y = self.rows["y"]
        self.center, self.reach = first["x"], (first["xmax"] - first["xmin"]) / 2
        self.left, self.right = -float(first["half"] <= 0), float(first["half"] >= 0)
        self.is_curve = "density" in rows["part"]
        self.edge = first["edge"]
        #: Whether one style serves all rows, as it does unless mapped after the stat.
        self.is_plain = len(runs(*(rows[name] for name in _STYLE))) == 1

    def _x(self, side: Any, width: Any) -> Array:
        return self.center + self.reach * np.multiply(side, width)

    def _sides(self, column: str) -> list[float]:
        """The sides on which to draw a column of widths, if the group has it."""
        present = column in self.rows and not np.isnan(self.rows[column]).all()
        return [side for side in (self.left, self.right) if side and present]

    def add_body(self, canvas: Canvas) -> None:
        if not self.is_curve:
            return
        first, around = self.first, np.append(self.y, self.y[::-1])
        width = self.rows["violinwidth"]
        if self.is_plain:
            x = np.append(self._x(self.left, width), self._x(self.right, width[::-1]))
            canvas.add(x, around, *(first[name] for name in _STYLE))
        else:
            left, right = ((self._x(s, width), self.y) for s in (self.left, self.right))
            canvas.add_area(left, right, self.rows["face"])
        for side in self._sides("width_low"):
            widths = np.append(self.rows["width_low"], self.rows["width_high"][::-1])
            canvas.add(self._x(side, widths), around, rgba(first["color"] or _INK, 0.3))

    def add_lines(self, canvas: Canvas, gaussian: Array) -> None:
        size = self.first["size"]
        if self.is_curve and not self.is_plain:
            self._add_outline(canvas)
        for side in self._sides("gaussian_width"):
            width = self.rows["gaussian_width"]
            canvas.add(self._x(side, width), self.y, edge=gaussian, size=max(size, 0.6))
        edge = self.edge if self.edge[3] else rgba(_INK)
        for i in np.flatnonzero(self.marks["part"] == "quantile"):
            across = self.marks["violinwidth"][i] or _JITTER  # off a curve it has none
            x = self._x([self.left, self.right], across)
            canvas.add(x, self.marks["y"][i], edge=edge, size=max(size, 0.5))
        if len(box := self._box):
            x = self._x(self.left + self.right, _BOX / 2)
            canvas.add(x, box[[0, -1]], edge=rgba(_INK), size=0.5)

    def _add_outline(self, canvas: Canvas) -> None:
        up = np.arange(len(self.y))
        order = np.concatenate([up, up[::-1], [0]])
        sides = np.repeat([self.left, self.right, self.left], [len(up), len(up), 1])
        rows = {name: self.rows[name][order] for name in (*_STYLE, "violinwidth", "y")}
        canvas.add_line(
            self._x(sides, rows["violinwidth"]), rows["y"], rows["edge"], rows
        )

    def add_box(self, canvas: Canvas) -> None:
        if len(box := self._box):
            x = self._x([self.left, self.right, self.right, self.left], _BOX)
            for ends in (box[1:3], box[2:4]):  # they meet at the median
                canvas.add(x, np.repeat(ends, 2), rgba("white"), rgba(_INK), 0.5)

    @property
    def _box(self) -> Array:
        return self.marks["y"][self.marks["part"] == "box"]
