"""A plane through many variables, and the lines that show each variable's loadings."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...estimators.samples.sample import Array
from .canvas import Canvas, Place
from .colors import rgba

#: The length, in standard deviations, of the line of a variable that lies wholly in the
#: plane. All lines are shortened alike if any would not fit the panel.
_FULL_LENGTH = 2.2
#: A variable with a smaller loading than this is named neither in an axis title nor at
#: its line.
_MIN_NAMED_LOADING = 0.2
#: An axis title takes further terms only while it stays within this number of letters.
_MAX_TITLE_LETTERS = 30


@dataclass(frozen=True)
class Plane:
    """A projection of the variables `names` onto two axes."""

    names: list[str]
    #: Indexed [variable, axis], on the standardised variables.
    loadings: Array

    @property
    def columns(self) -> list[str]:
        """The columns in which a layer's rows keep the standardised variables."""
        return [f"standardized_{i}" for i in range(len(self.names))]

    def title(self, axis: int) -> str:
        """Return an axis's title: its largest terms, as in "0.80 a + 0.55 b + …"."""
        loadings = self.loadings[:, axis]
        order = np.argsort(-np.abs(loadings), kind="stable")
        large = np.abs(loadings[order]) >= _MIN_NAMED_LOADING * np.linalg.norm(loadings)
        terms: list[str] = []
        for i in order[large]:
            sign = "\N{MINUS SIGN}" if loadings[i] < 0 else "+"
            term = f"{sign} {abs(loadings[i]):.2f} {self.names[i]}"
            if terms and len(" ".join([*terms, term])) > _MAX_TITLE_LETTERS:
                break
            terms.append(term)
        if np.count_nonzero(loadings.round(2)) > len(terms):
            terms.append("+ …")
        return " ".join(terms).removeprefix("+ ")


def draw_loadings(canvas: Canvas, plane: Plane) -> None:
    """Draw a line from the origin along each variable's loadings, and label it.

    The longest lines are labelled first, so that they get the free positions.
    """
    low, high = np.sort([canvas.ranges.x, canvas.ranges.y]).T
    room = np.abs(np.where(plane.loadings < 0, low, high))
    # No line may reach over 85% of the way from the origin to the panel's edge.
    reach = np.abs(plane.loadings) / np.maximum(room, 1e-9)
    length = min(_FULL_LENGTH, 0.85 / reach.max())
    ends = length * plane.loadings
    # A wider white line under each dark one keeps it visible among the points.
    for color, size in (("#FFFFFFB0", 1.1), ("#222222", 0.45)):
        for x, y in ends:
            canvas.add([0, x], [0, y], edge=rgba(color), size=size)
    canvas.lines()
    lengths = np.hypot(*ends.T)
    for i in np.argsort(-lengths)[: (lengths >= _MIN_NAMED_LOADING * length).sum()]:
        # Try the side that the line points to first, and then the other sides.
        across, up = np.rint(1.3 * ends[i] / lengths[i]).astype(int)
        sides = [(across, up), (across, 1), (across, -1), (0, up), (-across, up)]
        anchors = np.outer([1, 0.7, 0.4], ends[i])  # a line may leave the panel
        places = [Place(x, y, side) for x, y in anchors for side in sides]
        canvas.label(plane.names[i], places)
