"""One group of a mirrored density plot, with its lines and its box."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..estimators.samples.sample import Array
from ..grammar.drawing.canvas import Canvas, runs
from ..grammar.drawing.colors import CLEAR, rgba

INK = "#222222"
#: The share of a slot, or of its half, that a swarm of points may take.
SWARM_WIDTH = 0.85
#: The length of a median or quantile line where there is no curve to span, as a share
#: of the width that is available.
_LINE_LENGTH_OFF_CURVE = 0.7
_STYLE = ("face", "edge", "size", "linetype")


class Extent(NamedTuple):
    """The rectangle that a mark covers."""

    left: float
    right: float
    low: float
    high: float


def keep_clear(extents: Sequence[Extent], canvas: Canvas) -> None:
    """Keep the panel's labels off these rectangles."""
    if extents:
        sides = np.array(extents, dtype=float)
        canvas.keep_clear(sides[:, [0, 1, 1, 0]], sides[:, [2, 2, 3, 3]])


class Shape:
    """One group's curve, lines and box, which the `add_` methods queue on a canvas.

    `all_rows` holds the group's columns, and `first` its first row. `rows` holds only
    the rows that lie along the curve. `left` is -1 and `right` is 1 if that half of the
    shape is drawn, and 0 if not.
    """

    def __init__(self, rows: dict[str, Array], first: dict[str, Any]) -> None:
        self.first, self.all_rows = first, rows
        # A quantile or a whisker may lie at a spike, beyond the ends of the curve.
        curve = rows["y"][rows["part"] == "density"]
        low, high = curve.min(initial=np.inf), curve.max(initial=-np.inf)
        within = (rows["y"] >= low) & (rows["y"] <= high)
        within &= ~np.isin(rows["part"], ["point", "interval", "threshold"])
        self.rows = {name: column[within] for name, column in rows.items()}
        self.y = self.rows["y"]
        self.center, self.reach = first["base"], first["reach"]
        self.left, self.right = -float(first["half"] <= 0), float(first["half"] >= 0)
        self.is_curve = "density" in rows["part"]
        #: Whether one style serves all rows, as it does unless mapped after the stat.
        self.has_one_style = len(runs(*(rows[name] for name in _STYLE))) == 1

    def _x(self, side: Any, width: Any) -> Array:
        """Return the x at a `width` from the baseline, on the `side` -1 or 1."""
        return self.center + self.reach * np.multiply(side, width)

    def _sides(self, column: str) -> list[float]:
        """Return the sides on which to draw a column of widths; none if it is empty."""
        present = column in self.rows and not np.isnan(self.rows[column]).all()
        return [side for side in (self.left, self.right) if side and present]

    def add_body(self, canvas: Canvas) -> None:
        """Queue the filled shape and any band."""
        if not self.is_curve:
            return
        first, around = self.first, np.append(self.y, self.y[::-1])
        width = self.rows["violinwidth"]
        if self.has_one_style:
            x = np.append(self._x(self.left, width), self._x(self.right, width[::-1]))
            canvas.add(x, around, *(first[name] for name in _STYLE))
        else:
            left, right = ((self._x(s, width), self.y) for s in (self.left, self.right))
            canvas.add_area(left, right, self.rows["face"])
        for side in self._sides("width_low"):
            widths = np.append(self.rows["width_low"], self.rows["width_high"][::-1])
            band = rgba(first["color"] or INK, fade=0.3)
            canvas.add(self._x(side, widths), around, band)

    def add_lines(self, canvas: Canvas, options: Mapping[str, Any]) -> None:
        """Queue a varying outline, the normal, the quantile lines and the whiskers."""
        size = self.first["size"]
        if self.is_curve and not self.has_one_style:
            self._add_outline(canvas)
        for side in self._sides("gaussian_width"):
            width = self.rows["gaussian_width"]
            normal = (rgba(options["gaussian_color"]), max(size, 0.5), "dashed")
            canvas.add(self._x(side, width), self.y, CLEAR, *normal)
        edge = self._line_color
        color = rgba(options["quantile_color"]) if options["quantile_color"] else edge
        thickness = options["quantile_size"] or max(size, 0.5)
        style = (color, thickness, options["quantile_linetype"])
        for line in self._quantile_lines():
            canvas.add([line.left, line.right], line.low, CLEAR, *style)
        if len(box := self._box):
            canvas.add(self._whisker_x, box[[0, -1]], edge=rgba(INK), size=0.5)

    def add_median(self, canvas: Canvas) -> None:
        """Queue the line across a swarm at its median, if the group has one."""
        style = self._line_color, max(self.first["size"], 0.6)
        for median in self.all_rows["y"][self.all_rows["part"] == "median"]:
            swarm_edges = np.array([self.first["swarm_from"], self.first["swarm_to"]])
            middle = swarm_edges.mean()
            ends = middle + _LINE_LENGTH_OFF_CURVE * (swarm_edges - middle)
            canvas.add(ends, median, CLEAR, *style)

    @property
    def _line_color(self) -> Array:
        """The outline's colour, or near black if the outline is transparent."""
        return rgba(self.first["color"]) if self.first["edge"][3] else rgba(INK)

    def summary_extents(self) -> Iterator[Extent]:
        """Yield the rectangles that the quantile lines, box and whiskers cover."""
        yield from self._quantile_lines()
        if len(box := self._box):
            yield Extent(self.first["box_from"], self.first["box_to"], box[1], box[3])
            yield Extent(self._whisker_x, self._whisker_x, box[0], box[-1])

    def _quantile_lines(self) -> Iterator[Extent]:
        for i in np.flatnonzero(self.all_rows["part"] == "quantile"):
            off_curve = _LINE_LENGTH_OFF_CURVE * self.first["bar_reach"] / self.reach
            across = self.all_rows["violinwidth"][i] or off_curve
            left, right = self._x([self.left, self.right], across)
            yield Extent(left, right, self.all_rows["y"][i], self.all_rows["y"][i])

    def _add_outline(self, canvas: Canvas) -> None:
        """Queue an outline whose style varies along the curve."""
        up = np.arange(len(self.y))
        order = np.concatenate([up, up[::-1], [0]])
        sides = np.repeat([self.left, self.right, self.left], [len(up), len(up), 1])
        rows = {name: self.rows[name][order] for name in (*_STYLE, "violinwidth", "y")}
        x = self._x(sides, rows["violinwidth"])
        canvas.add_line(x, rows["y"], rows["edge"], rows)

    def add_box(self, canvas: Canvas) -> None:
        if len(box := self._box):
            x = [self.first[f"box_{end}"] for end in ("from", "to", "to", "from")]
            for ends in (box[1:3], box[2:4]):  # they meet at the median
                canvas.add(x, np.repeat(ends, 2), rgba("white"), rgba(INK), 0.5)
            # With ties the median may equal a quartile. A thick line shows which one.
            if box[2] in (box[1], box[3]):
                canvas.add(x, box[2], CLEAR, rgba(INK), 1.3)

    @property
    def _whisker_x(self) -> float:
        return (self.first["box_from"] + self.first["box_to"]) / 2

    @property
    def _box(self) -> Array:
        """The lower whisker, three quartiles and upper whisker; empty with no box."""
        return self.all_rows["y"][self.all_rows["part"] == "box"]
