"""From rows to matplotlib, in a few collections a panel.

Matplotlib is imported where it is used, as plotnine does, to keep imports quick.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from plotnine import coord_cartesian

from ...estimators.samples.sample import Array
from ...estimators.support.rules import Rule
from ..compat import SIZE_FACTOR
from .raster import adapt_cells, adapt_marks, cell_of_pixels, vector_cells

#: Text in a panel, as a share of the theme's base size.
_SMALL_TEXT = 0.8
_INK, _GROUND = "#222222", (1, 1, 1, 0.8)
CLEAR = (0.0, 0.0, 0.0, 0.0)


def _is_color(value: Any) -> bool:
    from matplotlib.colors import is_color_like

    return is_color_like(value)


def _is_linetype(value: Any) -> bool:
    if isinstance(value, str) and value == "solid":  # with no need of matplotlib
        return True
    from matplotlib.lines import Line2D

    try:
        Line2D([], [], linestyle=value)
    except (TypeError, ValueError):
        return False
    return True


COLOR = Rule(_is_color, "a colour")
LINETYPE = Rule(_is_linetype, 'a line type, such as "dashed"')


def rgba(color: Any, alpha: Any = 1) -> Array:
    """One colour, with its own opacity times alpha. A missing colour is clear."""
    from matplotlib.colors import to_rgba

    missing = color is None or (isinstance(color, float) and np.isnan(color))
    red, green, blue, own = CLEAR if missing else to_rgba(color)
    return np.array([red, green, blue, own * np.nan_to_num(alpha, nan=1)])


def rgba_rows(colors: pd.Series, alpha: Any = 1) -> Array:
    """`rgba` for each row, converting each distinct colour once."""
    from matplotlib.colors import to_rgba

    codes, distinct = pd.factorize(colors)  # a missing one has the code -1
    rows = np.array([*map(to_rgba, distinct), CLEAR])[codes]
    rows[:, 3] *= np.nan_to_num(np.asarray(alpha, dtype=float), nan=1)
    return rows


def one_or_all(column: pd.Series) -> Any:
    """A list of one value where all are the same, which matplotlib draws far faster."""
    return [column.iloc[0]] if column.nunique(dropna=False) == 1 else column.tolist()


def each_group(
    data: pd.DataFrame, **more: Array
) -> Iterator[tuple[dict[str, Array], dict[str, Any]]]:
    """Each group's columns, and its first row, without a data frame for each."""
    columns = {name: column.to_numpy() for name, column in data.items()} | more
    for rows in data.groupby("group").indices.values():
        group = {name: column[rows] for name, column in columns.items()}
        yield group, {name: column[0] for name, column in group.items()}


def text_style(theme: Any) -> dict[str, Any]:
    """The size and family of text in a panel: those of plotnine's tick labels."""
    size = _SMALL_TEXT * theme.getp(("text", "size"), 11)
    return {"size": size, "family": theme.getp(("text", "family"), None)}


def figure_pixels(theme: Any) -> Array:
    """The figure's width and height. Plotnine resizes it only after the layers draw."""
    return np.multiply(theme.getp("figure_size"), theme.getp("dpi"))


def runs(*columns: Array) -> list[slice]:
    """The stretches over which no column changes."""
    changes = np.zeros(len(columns[0]) - 1, dtype=bool)
    for column in columns:
        differs = column[1:] != column[:-1]
        changes |= differs.any(axis=1) if differs.ndim > 1 else differs
    cuts = [0, *(np.flatnonzero(changes) + 1), len(columns[0])]
    return [slice(*ends) for ends in pairwise(cuts)]


def _stretch(values: Array, run: slice) -> Array:
    """A run of values, on to halfway to each neighbour that is not missing."""
    inner = values[run]
    before = (values[max(run.start - 1, 0) : run.start] + inner[0]) / 2
    after = (values[run.stop : run.stop + 1] + inner[-1]) / 2
    stretched = np.concatenate([before, inner, after])
    return stretched[~np.isnan(stretched).any(axis=1)]


def _ground(pad: float, color: Any) -> dict[str, Any]:
    return {"boxstyle": f"round,pad={pad}", "facecolor": color, "edgecolor": "none"}


def draw_note(
    ax: Any,
    text: str,
    zorder: float,
    corner: str = "bottom right",
    after: Any = None,
    snug: bool = False,
    **style: Any,
) -> Any:
    """Text on a pale ground, in a corner, or next in line `after` a note.

    A `snug` one stays there and shrinks. Another belongs at the bottom, and moves up to
    give way to points.
    """
    from .labels import SnugNote, YieldingNote

    va, ha = corner.split()
    right, top = ha == "right", va == "top"
    note = (SnugNote if snug else YieldingNote)(
        text,
        (int(right), int(top != bool(after))),
        (0, -3 if top else 3) if after else (-3 if right else 3, -3 if top else 3),
        xycoords=after or "axes fraction",
        textcoords="offset points",
        ha=ha,
        va=va,
        multialignment="left",
        wrap=True,
        zorder=zorder + 0.5,
        bbox=_ground(0.2, style.pop("ground", _GROUND)),
        **{"color": _INK, **style},
    )
    ax.add_artist(note).set(clip_on=False, in_layout=False)
    return note


class Place(NamedTuple):
    """Where a label may go."""

    x: float
    y: float
    #: Its side of that point along x and along y: -1, 0 or 1.
    direction: tuple[int, int]
    #: The ends of x that it must not pass, if not the panel's.
    between: tuple[float, float] | None = None
    #: The point from which a line leads up to it, if any.
    leader: tuple[float, float] | None = None


class Canvas:
    """A panel, drawn on in data coordinates, whatever the coordinate system."""

    def __init__(
        self, panel_params: Any, coord: Any, ax: Any, params: Mapping[str, Any]
    ) -> None:
        self.panel_params, self.coord, self.ax = panel_params, coord, ax
        self.raster = params["raster"]
        self.artist = {"zorder": params["zorder"], "rasterized": bool(self.raster)}
        self._is_dense = params.get("is_dense", False)
        #: The whole figure's size in pixels and its dpi, if the layer knows them.
        self.pixels: Any = params.get("pixels")
        self.dpi: Any = params.get("dpi")
        self.text, self.writes = params.get("text", {}), params.get("labels", True)
        #: Whether labels are to avoid every polygon and line.
        self.keeps_all_clear = False
        self._shapes: list[tuple[Any, ...]] = []

    @property
    def ranges(self) -> Any:
        """The panel's extent along x and y."""
        return self.coord.backtransform_range(self.panel_params)

    def locate(self, x: Any, y: Any) -> Array:
        """Where points go on the axes, in a last dimension of two."""
        points = np.column_stack([np.ravel(x), np.ravel(y)]).astype(float, copy=False)
        # Plain axes move nothing but what is infinite.
        if type(self.coord) is not coord_cartesian or np.isinf(points).any():
            frame = pd.DataFrame(points, columns=["x", "y"])
            frame = self.coord.transform(frame, self.panel_params)
            points = frame[["x", "y"]].to_numpy()
        return points.reshape(*np.shape(x), 2)

    def add(
        self,
        x: Any,
        y: Any,
        face: Any = CLEAR,
        edge: Any = CLEAR,
        size: float = 0,
        linetype: Any = "solid",
        snap: bool = False,
    ) -> None:
        """Queue a polygon or a line, for the next `polygons` or `lines`."""
        x, y = np.broadcast_arrays(x, y)
        if self.keeps_all_clear:
            self.keep_clear(x, y)
        self._shapes.append((x, y, face, edge, size, linetype, snap))

    def add_area(
        self, one: tuple[Any, Any], other: tuple[Any, Any], faces: Array
    ) -> None:
        """Queue the area between two lines: a zone for each face, with gaps at NaN."""
        sides = np.column_stack(np.broadcast_arrays(*one, *other))
        known = ~np.isnan(sides).any(axis=1)
        zoned = len(runs(faces)) > 1
        for run in runs(faces, known):
            if known[run.start]:
                zone = _stretch(sides, run)
                x, y = np.concatenate([zone[:, :2], zone[::-1, 2:]]).T
                # Zones that do not meet at a pixel's edge show a seam.
                self.add(x, y, faces[run.start], snap=zoned)

    def add_line(
        self, x: Array, y: Array, edges: Array, rows: Mapping[str, Array]
    ) -> None:
        """Queue a line in the style of each of its rows, with gaps at NaN."""
        points = np.column_stack([x, y])
        known = ~np.isnan(points).any(axis=1)
        for run in runs(edges, rows["size"], rows["linetype"], known):
            if known[i := run.start]:
                x, y = _stretch(points, run).T
                self.add(x, y, CLEAR, edges[i], rows["size"][i], rows["linetype"][i])

    def points(self, x: Any, y: Any, **style: Any) -> Any:
        points = self.ax.scatter(*self.locate(x, y).T, **style, **self.artist)
        self.adapt_to_file(points)
        return points

    def swarms(
        self, points: pd.DataFrame, edge: float, shrinks: bool = True, **colors: Any
    ) -> Any:
        """Draw each `group` of points side by side, between two sides of a lane.

        A point runs from `x`, `y` on one side to `xend`, `yend` on the other. It has an
        `area`, and may be marked `is_spike`. `edge` is its outline's width in points.
        """
        from .swarm import Lanes, Swarms

        lanes = Lanes(
            self.locate(points["x"], points["y"]),
            self.locate(points["xend"], points["yend"]),
            points["group"].to_numpy(),
            np.broadcast_to(points.get("is_spike", False), len(points)),
        )
        swarms = Swarms(self.ax, lanes, points["area"].to_numpy(float), edge, shrinks)
        swarms.set(**colors)
        self.show(swarms)
        self.adapt_to_file(swarms)
        return swarms

    def join(self, swarms: Any, line: Any, slot: Any, color: Any, size: float) -> None:
        """Draw a line through the points of `swarms` that share a `line`, by `slot`."""
        from .swarm import JoiningLines

        style = {"colors": [color], "linewidths": size * SIZE_FACTOR}
        self.show(JoiningLines(swarms, line, slot, joinstyle="round", **style))

    def adapt_to_file(self, marks: Any) -> None:
        """Make a collection opaque in EPS, and if dense, an image in SVG and PDF."""
        adapt_marks(marks, as_image=self._is_dense and self.raster is None)

    def polygons(self) -> None:
        from matplotlib.collections import PolyCollection

        self._flush(PolyCollection, joinstyle="round")

    def lines(self) -> None:
        from matplotlib.collections import LineCollection

        self._flush(LineCollection, joinstyle="round", capstyle="butt")

    def _flush(self, collection: Any, **style: Any) -> None:
        if not self._shapes:
            return
        x, y, face, edge, size, linetype, snap = zip(*self._shapes, strict=True)
        self._shapes = []
        points = self.locate(np.concatenate(x), np.concatenate(y))
        self.show(
            collection(
                np.split(points, np.cumsum([len(part) for part in x])[:-1]),
                facecolors=np.array(face) if np.any(face) else "none",
                edgecolors=np.array(edge),  # a tuple of two reads as colour and alpha
                linewidths=np.multiply(size, SIZE_FACTOR),
                linestyles=list(linetype),
                snap=any(snap) or None,
                **style,
            )
        )

    def show(self, collection: Any) -> None:
        collection.set(**self.artist)
        self.ax.add_collection(collection, autolim=False)

    def keep_clear(self, x: Any, y: Any) -> None:
        """Let no label of this panel touch a polygon or a line, or one for each row."""
        from .labels import KEPT_CLEAR

        if self.writes:
            corners = self.locate(*np.atleast_2d(*np.broadcast_arrays(x, y)))
            closed = np.concatenate([corners, corners[:, :1]], axis=1)
            vars(self.ax).setdefault(KEPT_CLEAR, []).append(closed)

    def label(
        self, text: str, places: Sequence[Place], color: Any = _INK, widest: float = 1
    ) -> None:
        """Write at the first place that has room, or not at all."""
        from .labels import RoomyLabel

        if not self.writes:
            return
        turn = slice(None, None, -1 if self._is_turned else 1)  # the directions too
        x = [[place.x, *(place.between or self.ranges.x)] for place in places]
        y = [[place.y, *self.ranges.y] for place in places]
        on_axes = []
        for points, place in zip(self.locate(x, y), places, strict=True):
            line = None
            if place.leader:
                line = self.locate([place.leader[0]] * 2, [place.leader[1], place.y])
            room = np.sort(points[1:], axis=0)
            on_axes.append((points[0], *list(place.direction)[turn], room, line))
        zorder = self.artist["zorder"] + 0.5
        style = {"color": color, "bbox": _ground(0.12, _GROUND), "zorder": zorder}
        RoomyLabel(self.ax, text, on_axes, widest, **style, **self.text)

    def name(self, text: str, x: float, y: float, height: float) -> None:
        """Write a row's name before x, as small as its room requires."""
        from .labels import RowName

        room = self.locate([self.ranges.x[0], x], [y - height / 2, y + height / 2])
        style = {"color": _INK, "zorder": self.artist["zorder"], **self.text}
        RowName(self.ax, text, room, self._is_turned, **style)

    @property
    def _is_turned(self) -> bool:
        """Whether x runs up the page."""
        start, end = self.locate(self.ranges.x, np.full(2, self.ranges.y[0]))
        return bool(start[0] == end[0])

    def cells(self, colors: Array, x: Array, y: Array, smooth: bool = False) -> None:
        """Show RGBA cells, the lowest row first, between edges on the axes."""
        from matplotlib.artist import Artist

        if self.raster is not None and not self.raster:
            self.show(rectangles := vector_cells(colors, x, y, smooth))
            adapt_cells(rectangles, colors, x, y, smooth)
            return
        pixels = colors[np.ix_(*(cell_of_pixels(edges, smooth) for edges in (y, x)))]
        style = {"origin": "lower", "aspect": "auto", **self.artist}
        style |= {"interpolation": "bilinear" if smooth else "none"}
        image = self.ax.imshow(pixels, extent=(x[0], x[-1], y[0], y[-1]), **style)
        adapt_cells(image, colors, x, y, smooth)
        # Plotnine's animations pass over images, but show and hide plain artists.
        switch = Artist()
        switch.add_callback(lambda artist: image.set_visible(artist.get_visible()))
        self.ax.add_artist(switch).set_in_layout(False)
