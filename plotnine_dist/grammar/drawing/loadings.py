"""A plane through many variables, and how each of them shows on it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...estimators.samples.sample import Array
from .canvas import Canvas, Place, rgba

#: A variable that lies in the plane has a line of so many sds, if they fit.
_LENGTH = 2.2
#: One that loads less than this is not named.
_SLIGHT = 0.2
_MOST_LETTERS = 30


@dataclass(frozen=True)
class Plane:
    names: list[str]
    #: Indexed [variable, axis], on the standardised variables.
    loadings: Array

    @property
    def columns(self) -> list[str]:
        """Those in which a layer's rows keep the standardised variables."""
        return [f"standardized_{i}" for i in range(len(self.names))]

    def title(self, axis: int) -> str:
        """The axis as a sum of its largest terms."""
        loadings = self.loadings[:, axis]
        order = np.argsort(-np.abs(loadings), kind="stable")
        large = np.abs(loadings[order]) >= _SLIGHT * np.linalg.norm(loadings)
        terms: list[str] = []
        for i in order[large]:
            sign = "\N{MINUS SIGN}" if loadings[i] < 0 else "+"
            term = f"{sign} {abs(loadings[i]):.2f} {self.names[i]}"
            if terms and len(" ".join([*terms, term])) > _MOST_LETTERS:
                break
            terms.append(term)
        if np.count_nonzero(loadings.round(2)) > len(terms):
            terms.append("+ …")
        return " ".join(terms).removeprefix("+ ")


def draw_loadings(canvas: Canvas, plane: Plane) -> None:
    """A line from the mean along each variable, the longest named first."""
    low, high = np.sort([canvas.ranges.x, canvas.ranges.y]).T
    room = np.abs(np.where(plane.loadings < 0, low, high))
    crowding = np.abs(plane.loadings) / np.maximum(room, 1e-9)
    length = min(_LENGTH, 0.85 / crowding.max())
    ends = length * plane.loadings
    for color, size in (("#FFFFFFB0", 1.1), ("#222222", 0.45)):
        for x, y in ends:
            canvas.add([0, x], [0, y], edge=rgba(color), size=size)
    canvas.lines()
    lengths = np.hypot(*ends.T)
    for i in np.argsort(-lengths)[: (lengths >= _SLIGHT * length).sum()]:
        across, up = np.rint(1.3 * ends[i] / lengths[i]).astype(int)
        ways = [(across, up), (across, 1), (across, -1), (0, up), (-across, up)]
        spots = np.outer([1, 0.7, 0.4], ends[i])  # a line may leave the panel
        places = [Place(x, y, way) for x, y in spots for way in ways]
        canvas.label(plane.names[i], places)
