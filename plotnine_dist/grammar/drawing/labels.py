"""Labels that take the first place with room, at whatever size they are drawn.

Import it where it is used: it loads matplotlib.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.offsetbox import OffsetBox
from matplotlib.path import Path
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox, offset_copy

from .text import shortened

#: The name under which a panel holds the shapes that labels avoid.
KEPT_CLEAR = "plotnine_dist_kept_clear"
_GAP = 3  # points between a label and what it names
#: The share of a panel that a note of several lines may cover; its least scale.
_MOST_COVERED, _SMALLEST = 0.05, 0.7
#: A note that hides this share of the ink moves, if it then hides so many times less.
_MOST_HIDDEN, _CLEAR_GAIN = 0.02, 3
#: A grey point's ink, beside 1 for a point in a pure colour.
_GREY = 0.2


class RoomyLabel(Text):
    """It keeps within the panel, and clear of earlier labels and of marked shapes.

    A place is a point, the label's side of it across and up, the corners of its
    room, and any line that leads to it.
    """

    wanted = True

    def __init__(
        self,
        ax: Any,
        text: str,
        places: Sequence[Any],
        widest: float = 1,
        **style: Any,
    ) -> None:
        x, y = places[0][0]
        super().__init__(x, y, text, **style)
        #: The share of the panel's width past which it is left out.
        self.widest = widest
        self.places = places
        self.earlier = [other for other in ax.texts if isinstance(other, RoomyLabel)]
        self.taken: Bbox | None = None
        ax.add_artist(self).set_in_layout(False)

    def set_visible(self, b: bool) -> None:
        """An animation hides the labels of the other frames."""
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
            if fits and not _hides(ax, box.padded(renderer.points_to_pixels(1.5))):
                self.taken = box
                if line is not None:
                    style: Any = {"color": self.get_color(), "linewidth": 0.4}
                    Line2D(*line.T, transform=ax.transData, **style).draw(renderer)
                break
        super().set_visible(self.taken is not None)
        super().draw(renderer)


class RowName(Text):
    """It ends at the far side of its room, and shrinks or shortens to fit that."""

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
        share = (room / np.maximum(self.get_window_extent(renderer).size, 1)).min()
        self.set_fontsize(self.full_size * min(max(share, _SMALLEST), 1))
        along = int(self.get_rotation() > 0)
        share = room[along] / max(self.get_window_extent(renderer).size[along], 1)
        if share < 0.95:
            letters = max(int(share * len(self.full_text)), 4)
            self.set_text(shortened(self.full_text, letters))
        super().draw(renderer)


def _hides(ax: Any, box: Bbox) -> bool:
    """Whether a label's ground touches a marked shape. Only the near ones are tried."""
    box = box.transformed(ax.transData.inverted())
    for shapes in vars(ax).get(KEPT_CLEAR, ()):
        near = (shapes.min(axis=1) <= box.max) & (shapes.max(axis=1) >= box.min)
        if any(Path(shape).intersects_bbox(box) for shape in shapes[near.all(axis=1)]):
            return True
    return False


class PanelNote(Annotation):
    """Text in a corner, broken into lines that fit the panel."""

    def _get_wrap_line_width(self) -> float:
        ax: Any = self.axes
        return 0.92 * ax.bbox.width


class YieldingNote(PanelNote):
    """A note at the foot of a panel, which moves up if it would hide many points."""

    def update_positions(self, renderer: Any) -> None:
        across, up = self.xyann = vars(self).setdefault("_at_foot", self.xyann)
        super().update_positions(renderer)
        gap = renderer.points_to_pixels(_GAP)
        box = Text.get_window_extent(self, renderer).padded(gap)
        if lift := self._lift(box, gap, renderer):
            self.xyann = across, up + lift / renderer.points_to_pixels(1)
            super().update_positions(renderer)

    def _lift(self, box: Bbox, step: float, renderer: Any) -> float:
        """The pixels up to where it hides least; of equal places, nearest an edge."""
        ax: Any = self.axes
        x, y, ink = _ink_below(self).T
        room = ax.bbox.height - box.height
        in_line = (x >= box.x0) & (x <= box.x1)
        heights, shares = y[in_line] - box.y0, ink[in_line] / (ink.sum() or 1)

        def hidden(lift: float) -> float:
            return shares[(heights >= lift) & (heights <= lift + box.height)].sum()

        if hidden(0) <= _MOST_HIDDEN:
            return 0
        taken = [words.get_window_extent(renderer) for words in _fixed_words(ax)]
        inward = np.arange(0, room / 2, step)
        lifts = np.column_stack([inward, room - inward]).ravel()
        free = (up for up in lifts if not box.translated(0, up).count_overlaps(taken))
        best = min(free, key=hidden, default=0)
        return best if _CLEAR_GAIN * hidden(best) < hidden(0) else 0


def _fixed_words(ax: Any) -> list[Any]:
    """The texts and legends that may lie in a panel, and do not give way."""
    texts = [t for t in ax.texts if not isinstance(t, RoomyLabel | YieldingNote)]
    legends = [box for box in ax.figure.artists if isinstance(box, OffsetBox)]
    return [words for words in texts + legends if words.get_visible()]


def _ink_below(note: Any) -> Any:
    """A row for each point that a note could hide: its pixel, and how much it shows."""
    ax, found = note.axes, [np.empty((0, 3))]
    for points in ax.collections:
        is_cloud = isinstance(points, PathCollection) and points.get_visible()
        if not is_cloud or points.zorder > note.zorder:
            continue
        if len(colors := np.asarray(points.get_facecolor())):
            pixels = ax.transData.transform(np.asarray(points.get_offsets()))
            ink = colors[:, 3] * np.maximum(np.ptp(colors[:, :3], axis=1), _GREY)
            found.append(np.column_stack([pixels, np.resize(ink, len(pixels))]))
    rows = np.concatenate(found)
    in_view = (rows[:, :2] >= ax.bbox.min) & (rows[:, :2] <= ax.bbox.max)
    return rows[in_view.all(axis=1)]


class SnugNote(PanelNote):
    """Short lines of figures. In a small panel they become one, and shrink to fit."""

    def draw(self, renderer: Any) -> None:
        as_now = (self.get_text(), self.get_fontsize())
        text, size = vars(self).setdefault("_given", as_now)
        ax: Any = self.axes
        self.set(text=text, fontsize=size, wrap=False)
        if self._size(renderer).prod() > _MOST_COVERED * ax.bbox.size.prod():
            self.set_text(text.replace("\n", " ").replace(" = ", "\N{THIN SPACE}"))
        share = 0.86 * ax.bbox.width / max(self._size(renderer)[0], 1)
        self.set(fontsize=size * min(max(share, _SMALLEST), 1), wrap=share < _SMALLEST)
        super().draw(renderer)

    def _size(self, renderer: Any) -> Any:
        self.update_positions(renderer)
        return Text.get_window_extent(self, renderer).size


class Uncrowding(Artist):
    """Drawn first, it hides each tick label that would touch an earlier one."""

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
