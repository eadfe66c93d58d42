from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_polygon

from ..estimators.samples.sample import Array
from ..grammar.bases.dist_geom import DistGeom
from ..grammar.bases.options import LABELS
from ..grammar.drawing.canvas import Canvas, Place
from ..grammar.drawing.colors import CLEAR, rgba
from .shape import SWARM_WIDTH

_BASELINE = "#999999"
#: The greys for the area that samples share. The first that is unlike every sample's
#: fill is used.
_GREYS = ("#CFCFCF", "#858585", "#F0F0F0")
#: A grey is unlike a fill if some RGBA channel differs by more than 0.15.
_MIN_COLOR_DISTANCE = 0.15
#: The strength of the colours, from 0 to 1, where the difference is not significant.
_PALE = 0.33
#: The shared grey and the points are never paler than this strength.
_MIN_STRENGTH = 0.6
#: The RGBA factors that turn a fill into the colour of its outline.
_DARKER = np.array([0.8, 0.8, 0.8, 1])


class OverlapGeom(DistGeom):
    """The curves, bars and points of `compare_plot` in its "overlap" style.

    A curve or a bar is grey from `base` up to `shared`, the height that it has in
    common with the sample that it is compared with. Beyond that it has its own colour.

    A row's `part` says what it draws. "density", "spike" and "missing" rise from `base`
    to `y`, and a "point" belongs to a swarm. A "category" is a horizontal bar from
    `base` to `x`, and a "name" is the text beside that bar.
    """

    REQUIRED_AES = {"x", "y"}
    DEFAULT_AES = {"alpha": 1, "fill": "#333333"}
    DEFAULT_PARAMS = DistGeom.DEFAULT_PARAMS | LABELS

    def handle_na(self, data: pd.DataFrame) -> pd.DataFrame:
        return data

    def draw_layer(self, data: pd.DataFrame, *args: Any, **kwargs: Any) -> None:
        fills = np.array([rgba(fill) for fill in data["fill"].unique()]).reshape(-1, 4)
        free = (
            g
            for g in _GREYS
            if (abs(fills - rgba(g)).max(axis=1) > _MIN_COLOR_DISTANCE).all()
        )
        self.params["grey"] = next(free, _GREYS[0])
        super().draw_layer(data, *args, **kwargs)

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        strength = 1 if data["differs"].all() else _PALE
        faces = {fill: _paled(fill, strength) for fill in data["fill"].unique()}
        data = data.assign(face=data["fill"].map(faces.get))
        grey = _paled(self.params["grey"], max(strength, _MIN_STRENGTH))
        parts = dict(iter(data.groupby("part")))
        none = data.iloc[:0]

        _draw_curves(parts.get("density", none), grey, canvas)
        bars = data[data["part"].isin(["spike", "missing", "category"])]
        _draw_bars(bars, grey, "density" in parts, canvas)
        if "category" not in parts:
            _draw_baselines(data, canvas)
        if len(points := parts.get("point", none)):
            _draw_points(points, max(strength, _MIN_STRENGTH), canvas)
        for name in parts.get("name", none).itertuples():
            canvas.name(name.label, name.x, name.y, name.width)
        top, is_ridge = data["y"].max(), data["base"].nunique() > 1
        for bar in bars[bars["label"] != ""].itertuples():
            canvas.label(
                bar.label, _label_places(bar, top, "density" in parts, is_ridge)
            )

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        style = pd.Series({**geom_polygon.DEFAULT_AES, **data}, dtype=object)
        return geom_polygon.draw_legend(style, da, lyr)


def _paled(color: Any, strength: float) -> Array:
    """Return a colour mixed with white, at the same opacity. Strength 0 is white."""
    full = rgba(color)
    return np.append(1 - strength * (1 - full[:3]), full[3])


def _draw_curves(rows: pd.DataFrame, grey: Array, canvas: Canvas) -> None:
    curves = [
        (*own[["x", "y", "base", "shared"]].to_numpy(float).T, own["face"].iloc[0])
        for _, own in rows.groupby("group")
    ]
    for x, y, base, shared, face in curves:
        around = np.append(x, x[::-1])
        canvas.add(around, np.append(base, shared[::-1]), grey)
        canvas.add(around, np.append(shared, y[::-1]), face)
        canvas.keep_clear(around, np.append(base, y[::-1]))
    canvas.polygons()
    for x, y, base, _, face in curves:  # so that each sample's shape can be followed
        is_above_base = np.convolve(y > base, [1, 1, 1], "same") > 0
        canvas.add(x, np.where(is_above_base, y, np.nan), CLEAR, face * _DARKER, 0.4)
    canvas.lines()


def _draw_bars(bars: pd.DataFrame, grey: Array, on_curve: bool, canvas: Canvas) -> None:
    def corners(bar: Any, start: float, end: float) -> tuple[Array, Array]:
        along = np.array([start, start, end, end])
        across = bar.width / 2 * np.array([-1, 1, 1, -1])
        is_horizontal = bar.part == "category"
        return (along, bar.y + across) if is_horizontal else (bar.x + across, along)

    bars = bars.assign(end=bars["x"].where(bars["part"] == "category", bars["y"]))
    drawn = list(bars[bars["end"] > bars["base"]].itertuples())
    for bar in drawn:
        canvas.keep_clear(*corners(bar, bar.base, bar.end))
        canvas.add(*corners(bar, bar.base, bar.shared), grey)
        canvas.add(*corners(bar, bar.shared, bar.end), bar.face)
    for bar in drawn if on_curve else ():
        canvas.add(*corners(bar, bar.base, bar.end), CLEAR, grey * _DARKER**2, 0.2)
    canvas.polygons()


def _draw_points(points: pd.DataFrame, strength: float, canvas: Canvas) -> None:
    """Draw each sample as a horizontal swarm, centred on `y` and clear of `base`."""
    reach = SWARM_WIDTH * (points["y"] - points["base"])
    lanes = points.assign(
        y=points["y"] - reach,
        yend=points["y"] + reach,
        xend=points["x"],
        area=16 * points["weight"].clip(0.1, 12),
    )
    faces = [_paled(fill, strength) for fill in points["fill"]]
    canvas.swarms(lanes, edge=0.3, facecolor=faces, edgecolor="white")


def _draw_baselines(data: pd.DataFrame, canvas: Canvas) -> None:
    """Draw a line at each `base`, with a gap before the bar of missing values."""
    for _, rows in data.groupby(data["part"] == "missing"):
        half = rows["width"].fillna(0) / 2
        ends = [(rows["x"] - half).min(), (rows["x"] + half).max()]
        for base in data["base"].unique():
            canvas.add(ends, base, CLEAR, rgba(_BASELINE), 0.25)
    canvas.lines()


def _label_places(
    bar: Any, top: float, stands_alone: bool, is_ridge: bool
) -> list[Place]:
    """Return the places where a bar's label may go, best first.

    If there is no room just above the bar, the label goes at the height `top`, with a
    leader line. A bar that `stands_alone`, beside a curve, may have it on its right.
    """
    if bar.part == "category":
        return [Place(bar.x, bar.y, (1, 0))]
    left, right = bar.x - bar.width / 2, bar.x + bar.width / 2
    if is_ridge:  # the next ridge leaves no room above the bar
        return [Place(right, bar.base, (1, 1)), Place(left, bar.base, (-1, 1))]
    starts = ((bar.x, 0), (left, 1), (right, -1))
    near = [Place(x, bar.y, (direction, 1)) for x, direction in starts]
    led = [
        Place(x, top, (direction, 1), leader=(bar.x, bar.y)) for x, direction in starts
    ]
    return near + led + [Place(right, bar.y, (1, 0))] * stands_alone
