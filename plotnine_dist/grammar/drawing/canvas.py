"""The `Canvas` on which geoms draw, which makes a few matplotlib collections a panel.

Matplotlib is imported where it is used, as plotnine does, to keep imports quick.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from plotnine import coord_cartesian
from plotnine.options import get_option

from ...estimators.samples.sample import Array
from ..compat import SIZE_FACTOR
from .colors import CLEAR
from .raster import adapt_cells, adapt_marks, cell_of_pixels, vector_cells

#: The size of text in a panel, as a fraction of the theme's base size.
_SMALL_TEXT = 0.8
_TEXT_COLOR = "#222222"
#: The box behind a label or a note: white, and slightly translucent.
_TEXT_BACKGROUND = (1, 1, 1, 0.8)


def one_or_all(column: pd.Series) -> Any:
    """Return a column as a list, which has a single item if all values are equal.

    Matplotlib draws a collection far faster if its marks share a size or a style.
    """
    return [column.iloc[0]] if column.nunique(dropna=False) == 1 else column.tolist()


def each_group(
    data: pd.DataFrame, **more: Array
) -> Iterator[tuple[dict[str, Array], dict[str, Any]]]:
    """Yield each group's columns as arrays, together with its first row.

    `more` adds columns. No data frame is built for a group.
    """
    columns = {name: column.to_numpy() for name, column in data.items()} | more
    for rows in data.groupby("group").indices.values():
        group = {name: column[rows] for name, column in columns.items()}
        yield group, {name: column[0] for name, column in group.items()}


def text_style(theme: Any) -> dict[str, Any]:
    """Return the size and family of text in a panel, to match plotnine's ticks."""
    size = _SMALL_TEXT * theme.getp(("text", "size"), 11)
    return {"size": size, "family": theme.getp(("text", "family"), None)}


def figure_pixels(theme: Any) -> Array:
    """Return the figure's width and height in pixels.

    They come from the theme, as plotnine resizes the figure only after the layers draw.
    """
    return np.multiply(theme.getp("figure_size"), theme.getp("dpi"))


def runs(*columns: Array) -> list[slice]:
    """Return a slice for each run of consecutive rows in which no column changes."""
    changes = np.zeros(len(columns[0]) - 1, dtype=bool)
    for column in columns:
        differs = column[1:] != column[:-1]
        changes |= differs.any(axis=1) if differs.ndim > 1 else differs
    cuts = [0, *(np.flatnonzero(changes) + 1), len(columns[0])]
    return [slice(*ends) for ends in pairwise(cuts)]


def _extend_to_midpoints(values: Array, run: slice) -> Array:
    """Return `values[run]`, extended halfway to the row before it and the row after.

    Neighbouring runs then meet without a gap. Rows with a NaN are dropped.
    """
    inner = values[run]
    before = (values[max(run.start - 1, 0) : run.start] + inner[0]) / 2
    after = (values[run.stop : run.stop + 1] + inner[-1]) / 2
    stretched = np.concatenate([before, inner, after])
    return stretched[~np.isnan(stretched).any(axis=1)]


def _text_box(pad: float, color: Any) -> dict[str, Any]:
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
    """Draw text on a pale box in a corner of the panel, and return the artist.

    `after` is an earlier note, against which this one is stacked. A `snug` note stays
    in its corner and shrinks to fit. Any other is meant for a bottom corner, and moves
    up if it would hide many points.
    """
    from .labels import MovingNote, ShrinkingNote

    va, ha = corner.split()
    right, top = ha == "right", va == "top"
    note_class = ShrinkingNote if snug else MovingNote
    # A stacked note hangs from the earlier note's inner edge, not the panel's edge.
    anchor = (int(right), int(top != bool(after)))
    x_offset = 0 if after else -3 if right else 3
    y_offset = -3 if top else 3
    note = note_class(
        text,
        anchor,
        (x_offset, y_offset),
        xycoords=after or "axes fraction",
        textcoords="offset points",
        ha=ha,
        va=va,
        multialignment="left",
        wrap=True,
        zorder=zorder + 0.5,
        bbox=_text_box(0.2, style.pop("ground", _TEXT_BACKGROUND)),
        **{"color": _TEXT_COLOR, **style},
    )
    ax.add_artist(note).set(clip_on=False, in_layout=False)
    return note


#: The panels take about 75% of a plot's width and height, beside axes and legends.
_PANELS_SHARE = 0.75


class Place(NamedTuple):
    """A candidate position for a label, in data coordinates."""

    x: float
    y: float
    #: The side of (x, y) on which the label lies, along x and along y: -1, 0 or 1.
    direction: tuple[int, int]
    #: The range of x that the label must stay within. None means the panel's range.
    between: tuple[float, float] | None = None
    #: The (x, y) from which a vertical line leads to the label, if it has one.
    leader: tuple[float, float] | None = None


class Canvas:
    """A panel on which a geom draws in data coordinates, in any coordinate system."""

    def __init__(
        self, panel_params: Any, coord: Any, ax: Any, params: Mapping[str, Any]
    ) -> None:
        self.panel_params, self.coord, self.ax = panel_params, coord, ax
        self.raster = params["raster"]
        #: The properties that every artist of the layer gets.
        self.artist = {"zorder": params["zorder"], "rasterized": bool(self.raster)}
        self._is_dense = params.get("is_dense", False)
        #: The whole figure's size in pixels and its dpi, if the layer knows them.
        self.pixels: Any = params.get("pixels")
        self._inches: Any = params.get("inches", get_option("figure_size"))
        self.dpi: Any = params.get("dpi")
        #: The size and family of text.
        self.text = params.get("text", {})
        #: Whether labels are drawn at all.
        self.draws_labels = params.get("labels", True)
        #: Whether labels must avoid every polygon and line that `add` queues.
        self.keeps_all_clear = False
        self._shapes: list[tuple[Any, ...]] = []

    @property
    def ranges(self) -> Any:
        """The panel's extent along x and y."""
        return self.coord.backtransform_range(self.panel_params)

    def locate(self, x: Any, y: Any) -> Array:
        """Convert data coordinates to those of the axes, indexed [..., axis]."""
        points = np.column_stack([np.ravel(x), np.ravel(y)]).astype(float, copy=False)
        # Cartesian coordinates change only infinite values, which go to the edge.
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
        """Queue the area between the lines `one` and `other`, each given as (x, y).

        `faces` has an RGBA colour for each point. Each run of one colour becomes a
        polygon, and a NaN leaves a gap.
        """
        sides = np.column_stack(np.broadcast_arrays(*one, *other))
        known = ~np.isnan(sides).any(axis=1)
        has_several_colors = len(runs(faces)) > 1
        for run in runs(faces, known):
            if known[run.start]:
                part = _extend_to_midpoints(sides, run)
                x, y = np.concatenate([part[:, :2], part[::-1, 2:]]).T
                # Snap to pixels, or a seam shows where two polygons meet.
                self.add(x, y, faces[run.start], snap=has_several_colors)

    def add_line(
        self, x: Array, y: Array, edges: Array, rows: Mapping[str, Array]
    ) -> None:
        """Queue a line whose style may change from row to row. A NaN leaves a gap."""
        points = np.column_stack([x, y])
        known = ~np.isnan(points).any(axis=1)
        for run in runs(edges, rows["size"], rows["linetype"], known):
            if known[i := run.start]:
                x, y = _extend_to_midpoints(points, run).T
                self.add(x, y, CLEAR, edges[i], rows["size"][i], rows["linetype"][i])

    def points(self, x: Any, y: Any, **style: Any) -> Any:
        """Draw points with `Axes.scatter`, and return the collection."""
        points = self.ax.scatter(*self.locate(x, y).T, **style, **self.artist)
        self.adapt_to_file(points)
        return points

    def swarms(
        self, points: pd.DataFrame, edge: float, shrinks: bool = True, **colors: Any
    ) -> Any:
        """Draw a beeswarm for each `group` of points, and return the collection.

        A lane is the strip that a swarm may fill. Each row gives the two sides of its
        lane at the point's value: (`x`, `y`) and (`xend`, `yend`). It also has an
        `area`, and optionally `is_spike`. `edge` is the width of the outline, in
        points. With `shrinks`, points get smaller where a lane is too narrow.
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
        """Connect the points of `swarms` that share a `line`, in order of `slot`."""
        from .swarm import JoiningLines

        style = {"colors": [color], "linewidths": size * SIZE_FACTOR}
        self.show(JoiningLines(swarms, line, slot, joinstyle="round", **style))

    def adapt_to_file(self, marks: Any) -> None:
        """Make a collection opaque in EPS, and a bitmap in SVG and PDF if dense."""
        adapt_marks(marks, as_image=self._is_dense and self.raster is None)

    def polygons(self) -> None:
        """Draw the queued shapes as polygons."""
        from matplotlib.collections import PolyCollection

        self._flush(PolyCollection, joinstyle="round")

    def lines(self) -> None:
        """Draw the queued shapes as lines."""
        from matplotlib.collections import LineCollection

        self._flush(LineCollection, joinstyle="round", capstyle="butt")

    def _flush(self, collection: Any, **style: Any) -> None:
        """Draw the queued shapes as one `collection`, and empty the queue."""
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
        """Add a collection to the panel, at the layer's z-order."""
        collection.set(**self.artist)
        self.ax.add_collection(collection, autolim=False)

    def keep_clear(self, x: Any, y: Any) -> None:
        """Record a polygon or a line that this panel's labels must not touch.

        If x and y are two-dimensional, each row is one shape.
        """
        from .labels import KEPT_CLEAR

        if self.draws_labels:
            corners = self.locate(*np.atleast_2d(*np.broadcast_arrays(x, y)))
            closed = np.concatenate([corners, corners[:, :1]], axis=1)
            vars(self.ax).setdefault(KEPT_CLEAR, []).append(closed)

    @property
    def panel_points(self) -> Array:
        """About the panel's length along x and y in points, before it is laid out."""
        rows, columns = self.ax.get_gridspec().get_geometry()
        points = 72 * _PANELS_SHARE * np.divide(self._inches, (columns, rows))
        return points[::-1] if self.is_flipped else points

    def label(
        self,
        text: str,
        places: Sequence[Place],
        color: Any = _TEXT_COLOR,
        widest: float = 1,
        along_y: bool = False,
        boxed: bool = True,
    ) -> None:
        """Draw a label at the first of `places` that has room, or not at all.

        It is also left out if it is wider than the fraction `widest` of the panel.
        With `along_y` it runs along the y axis, wherever that is drawn. If `boxed`, it
        lies on a pale box.
        """
        from .labels import Candidate, FittedLabel

        if not self.draws_labels:
            return
        # Each place gives three points: its anchor, and two corners of its bounds.
        x = [[place.x, *(place.between or self.ranges.x)] for place in places]
        y = [[place.y, *self.ranges.y] for place in places]
        is_flipped = self.is_flipped
        candidates = []
        for points, place in zip(self.locate(x, y), places, strict=True):
            line = None
            if place.leader:
                line = self.locate([place.leader[0]] * 2, [place.leader[1], place.y])
            across, up = place.direction[::-1] if is_flipped else place.direction
            bounds = np.sort(points[1:], axis=0)
            candidates.append(Candidate(points[0], across, up, bounds, line))
        zorder = self.artist["zorder"] + 0.5
        style = {
            "color": color,
            "bbox": _text_box(0.12, _TEXT_BACKGROUND) if boxed else None,
            "zorder": zorder,
            "rotation": 90 * (along_y and not is_flipped),
        }
        FittedLabel(self.ax, text, candidates, widest, **style, **self.text)

    def name(self, text: str, x: float, y: float, height: float) -> None:
        """Draw a row's name between the panel's edge and x, shrunk to fit there."""
        from .labels import RowName

        room = self.locate([self.ranges.x[0], x], [y - height / 2, y + height / 2])
        style = {"color": _TEXT_COLOR, "zorder": self.artist["zorder"], **self.text}
        RowName(self.ax, text, room, self.is_flipped, **style)

    @property
    def is_flipped(self) -> bool:
        """Whether x runs up the page."""
        start, end = self.locate(self.ranges.x, np.full(2, self.ranges.y[0]))
        return bool(start[0] == end[0])

    def cells(self, colors: Array, x: Array, y: Array, smooth: bool = False) -> None:
        """Draw a grid of colours, as an image unless `raster` is False.

        `colors` is RGBA from 0 to 255, indexed [row, column, channel] with the lowest
        row first. `x` and `y` are the cells' edges on the axes. With `smooth`,
        neighbouring cells blend.
        """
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
        # Plotnine's animations do not show and hide images, but do so for plain
        # artists. So an empty artist passes its visibility on to the image.
        switch = Artist()
        switch.add_callback(lambda artist: image.set_visible(artist.get_visible()))
        self.ax.add_artist(switch).set_in_layout(False)
