"""Labels and notes that choose their position and size when they are drawn.

Import this module where it is used: it loads matplotlib.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.offsetbox import OffsetBox
from matplotlib.path import Path
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox, offset_copy

from ...estimators.samples.sample import Array
from .text import shortened

#: The attribute of an Axes that holds the shapes which labels must avoid.
KEPT_CLEAR = "plotnine_dist_kept_clear"
#: The gap between a label and what it names, in points.
_GAP = 3
#: A `ShrinkingNote` that covers over this fraction of its panel is put on one line.
_MAX_NOTE_AREA = 0.05
#: Text shrinks to no less than this fraction of its font size.
_MIN_FONT_SCALE = 0.7
#: A `MovingNote` stays where it is if it hides at most this fraction of the ink.
_MAX_HIDDEN_INK = 0.02
#: It moves only if that divides the hidden ink by more than this factor.
_MIN_GAIN_TO_MOVE = 3
#: A point's ink is its alpha times its chroma (the range of its R, G and B). The chroma
#: counts as at least this, so that grey points have some ink.
_MIN_CHROMA = 0.2


class Candidate(NamedTuple):
    """A position that a `FittedLabel` may take, in the coordinates of the axes."""

    point: Array
    #: The side of `point` on which the label lies, across and up the page: -1, 0 or 1.
    across: int
    up: int
    #: The box that the label must stay within, indexed [corner, axis].
    bounds: Array
    #: The line that leads to the label, indexed [end, axis], if there is one.
    leader: Array | None


class FittedLabel(Text):
    """A label that takes the first candidate position with room, or is not drawn.

    A position has room if the label stays within the panel and its own bounds, and
    touches no earlier label, no note and no shape given to `Canvas.keep_clear`.
    """

    #: The visibility that was asked for. `draw` also hides a label that has no room.
    wanted = True

    def __init__(
        self,
        ax: Any,
        text: str,
        places: Sequence[Candidate],
        widest: float = 1,
        **style: Any,
    ) -> None:
        x, y = places[0].point
        super().__init__(x, y, text, **style)
        #: The label is left out if it is wider than this fraction of the panel.
        self.widest = widest
        self.places = places
        self.earlier = [other for other in ax.texts if isinstance(other, FittedLabel)]
        #: The box, in pixels, that the label took when it was last drawn.
        self.taken: Bbox | None = None
        ax.add_artist(self).set_in_layout(False)

    def set_visible(self, b: bool) -> None:
        """Record the visibility that is asked for, as by an animation's frames."""
        self.wanted, self.taken = b, None
        super().set_visible(b)

    def draw(self, renderer: Any) -> None:
        if not self.wanted:
            return
        ax: Any = self.axes
        others = [label.taken for label in self.earlier if label.taken is not None]
        notes = (note for note in ax.texts if isinstance(note, PanelNote))
        shown = (note for note in notes if note.get_visible())
        others += [note.get_window_extent(renderer) for note in shown]
        self.taken = None
        super().set_visible(True)
        for point, across, up, corners, line in self.places:
            x, y = _GAP * across, _GAP * up
            gap = offset_copy(ax.transData, ax.figure, x, y, "points")
            ha = ("right", "center", "left")[across + 1]
            va = ("top", "center", "bottom")[up + 1]
            self.set(position=point, ha=ha, va=va, transform=gap)
            box = self.get_window_extent(renderer)
            rooms = [ax.bbox, Bbox(ax.transData.transform(corners))]
            fits = all(room.contains(*p) for room in rooms for p in (box.p0, box.p1))
            fits &= box.width <= self.widest * ax.bbox.width
            fits = fits and not box.padded(2).count_overlaps(others)
            padded = box.padded(renderer.points_to_pixels(1.5))
            if fits and not _touches_shape(ax, padded):
                self.taken = box
                if line is not None:
                    style: Any = {"color": self.get_color(), "linewidth": 0.4}
                    Line2D(*line.T, transform=ax.transData, **style).draw(renderer)
                break
        super().set_visible(self.taken is not None)
        super().draw(renderer)


class RowName(Text):
    """A row's name, right-aligned in a box, which shrinks and then shortens to fit.

    `room` is the box on the axes, indexed [corner, axis]. If `turned`, the name runs up
    the page.
    """

    def __init__(
        self, ax: Any, text: str, room: Any, turned: bool, **style: Any
    ) -> None:
        self.room, self.full_size, self.full_text = room, style["size"], text
        x, y = room.mean(axis=0)
        place = (x, room[1, 1]) if turned else (room[1, 0], y)
        offset = (0, -_GAP) if turned else (-_GAP, 0)
        style |= {"ha": "right", "va": "center", "rotation_mode": "anchor"}
        super().__init__(*place, text, rotation=90 * turned, **style)
        ax.add_artist(self).set(in_layout=False, clip_on=False)
        self.set_transform(offset_copy(ax.transData, ax.figure, *offset, "points"))

    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        self.set(text=self.full_text, fontsize=self.full_size)
        room = np.ptp(ax.transData.transform(self.room), axis=0)
        scale = (room / np.maximum(self.get_window_extent(renderer).size, 1)).min()
        self.set_fontsize(self.full_size * min(max(scale, _MIN_FONT_SCALE), 1))
        along = int(self.get_rotation() > 0)
        scale = room[along] / max(self.get_window_extent(renderer).size[along], 1)
        if scale < 0.95:
            letters = max(int(scale * len(self.full_text)), 4)
            self.set_text(shortened(self.full_text, letters))
        super().draw(renderer)


def _touches_shape(ax: Any, box: Bbox) -> bool:
    """Whether a box in pixels touches any shape that labels must avoid."""
    box = box.transformed(ax.transData.inverted())
    for shapes in vars(ax).get(KEPT_CLEAR, ()):
        # Only shapes whose bounding boxes overlap the box get the exact test.
        near = (shapes.min(axis=1) <= box.max) & (shapes.max(axis=1) >= box.min)
        if any(Path(shape).intersects_bbox(box) for shape in shapes[near.all(axis=1)]):
            return True
    return False


class PanelNote(Annotation):
    """Text in a corner, broken into lines that fit the panel."""

    def _get_wrap_line_width(self) -> float:
        ax: Any = self.axes
        return 0.92 * ax.bbox.width


class MovingNote(PanelNote):
    """A note at the bottom of a panel, which moves up if it would hide many points."""

    def update_positions(self, renderer: Any) -> None:
        # Start from the original offset, whatever an earlier drawing moved it to.
        across, up = self.xyann = vars(self).setdefault("_original_offset", self.xyann)
        super().update_positions(renderer)
        gap = renderer.points_to_pixels(_GAP)
        box = Text.get_window_extent(self, renderer).padded(gap)
        if lift := self._lift(box, gap, renderer):
            self.xyann = across, up + lift / renderer.points_to_pixels(1)
            super().update_positions(renderer)

    def _lift(self, box: Bbox, step: float, renderer: Any) -> float:
        """Return the number of pixels to move the note up by, or 0 if it should stay.

        The note goes where it hides the least ink. Among equally good positions, it
        takes the one nearest the bottom or the top of the panel.
        """
        ax: Any = self.axes
        x, y, ink = _ink_below(self).T
        room = ax.bbox.height - box.height
        in_line = (x >= box.x0) & (x <= box.x1)
        heights, shares = y[in_line] - box.y0, ink[in_line] / (ink.sum() or 1)

        def hidden(lift: float) -> float:
            return shares[(heights >= lift) & (heights <= lift + box.height)].sum()

        if hidden(0) <= _MAX_HIDDEN_INK:
            return 0
        taken = [artist.get_window_extent(renderer) for artist in _fixed_texts(ax)]
        inward = np.arange(0, room / 2, step)
        lifts = np.column_stack([inward, room - inward]).ravel()
        free = (up for up in lifts if not box.translated(0, up).count_overlaps(taken))
        best = min(free, key=hidden, default=0)
        return best if _MIN_GAIN_TO_MOVE * hidden(best) < hidden(0) else 0


def _fixed_texts(ax: Any) -> list[Any]:
    """Return the visible texts and legends that may lie in a panel and never move."""
    texts = [t for t in ax.texts if not isinstance(t, FittedLabel | MovingNote)]
    legends = [box for box in ax.figure.artists if isinstance(box, OffsetBox)]
    return [artist for artist in texts + legends if artist.get_visible()]


def _ink_below(note: Any) -> Any:
    """Return the points in view that are drawn under a note, as rows of (x, y, ink).

    x and y are in pixels.
    """
    ax, found = note.axes, [np.empty((0, 3))]
    for points in ax.collections:
        is_cloud = isinstance(points, PathCollection) and points.get_visible()
        if not is_cloud or points.zorder > note.zorder:
            continue
        if len(colors := np.asarray(points.get_facecolor())):
            pixels = ax.transData.transform(np.asarray(points.get_offsets()))
            ink = colors[:, 3] * np.maximum(np.ptp(colors[:, :3], axis=1), _MIN_CHROMA)
            found.append(np.column_stack([pixels, np.resize(ink, len(pixels))]))
    rows = np.concatenate(found)
    in_view = (rows[:, :2] >= ax.bbox.min) & (rows[:, :2] <= ax.bbox.max)
    return rows[in_view.all(axis=1)]


class ShrinkingNote(PanelNote):
    """A note of short lines, which in a small panel joins them and shrinks to fit."""

    def draw(self, renderer: Any) -> None:
        # Start from the original text and size, whatever an earlier drawing changed.
        current = (self.get_text(), self.get_fontsize())
        text, size = vars(self).setdefault("_original", current)
        ax: Any = self.axes
        self.set(text=text, fontsize=size, wrap=False)
        if self._size(renderer).prod() > _MAX_NOTE_AREA * ax.bbox.size.prod():
            self.set_text(text.replace("\n", " ").replace(" = ", "\N{THIN SPACE}"))
        scale = 0.86 * ax.bbox.width / max(self._size(renderer)[0], 1)
        fontsize = size * min(max(scale, _MIN_FONT_SCALE), 1)
        self.set(fontsize=fontsize, wrap=scale < _MIN_FONT_SCALE)
        super().draw(renderer)

    def _size(self, renderer: Any) -> Any:
        self.update_positions(renderer)
        return Text.get_window_extent(self, renderer).size


class TickLabelThinner(Artist):
    """An invisible artist that hides each tick label which would touch an earlier one.

    Its low z-order makes it draw before the axes do.
    """

    def __init__(self, axes: Sequence[Any]) -> None:
        super().__init__()
        self.set(zorder=-1000, in_layout=False)
        self.watched = axes
        self.hidden: list[Text] = []

    def draw(self, renderer: Any) -> None:
        for label in self.hidden:
            label.set_visible(True)
        self.hidden = []
        taken: dict[str, list[Bbox]] = {"x": [], "y": []}
        for axis in self.watched:
            before = taken[axis.axis_name]
            shown = axis.majorTicks[0].label1.get_visible()
            for label in axis.get_majorticklabels() if shown else ():
                if label.get_text():
                    box = label.get_window_extent(renderer)
                    gap = renderer.points_to_pixels(2 * (axis.axis_name == "x"))
                    if box.padded(gap, 0).count_overlaps(before):
                        label.set_visible(False)
                        self.hidden.append(label)
                    else:
                        before.append(box)
