"""Labels that take the first place with room, at whatever size they are drawn.

Import it where it is used: it loads matplotlib.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox, offset_copy

_GAP = 3  # points between a label and what it names


class RoomyLabel(Text):
    """It keeps within the panel, and clear of the labels before it.

    A place is a point, the label's side of it across and up, and the corners of its
    room.
    """

    wanted = True

    def __init__(
        self,
        ax: Any,
        text: str,
        places: Sequence[Any],
        **style: Any,
    ) -> None:
        x, y = places[0][0]
        super().__init__(x, y, text, **style)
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
        self.taken = None
        super().set_visible(True)
        for point, across, up, corners in self.places:
            self.set(
                position=point,
                horizontalalignment=("right", "center", "left")[across + 1],
                verticalalignment=("top", "center", "bottom")[up + 1],
                transform=offset_copy(
                    ax.transData, ax.figure, _GAP * across, _GAP * up, "points"
                ),
            )
            box = self.get_window_extent(renderer)
            rooms = [ax.bbox, Bbox(ax.transData.transform(corners))]
            fits = all(room.contains(*p) for room in rooms for p in (box.p0, box.p1))
            if fits and not box.padded(1).count_overlaps(others):
                self.taken = box
                break
        super().set_visible(self.taken is not None)
        super().draw(renderer)


class PanelNote(Annotation):
    """Text in a corner, broken into lines that fit the panel."""

    def _get_wrap_line_width(self) -> float:
        ax: Any = self.axes
        return 0.92 * ax.bbox.width
