"""Points that stand side by side in a lane, laid out at whatever size they are drawn.

Import it where it is used: it loads matplotlib.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import Any

import numpy as np
from matplotlib.artist import allow_rasterization
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, IdentityTransform

from ...estimators.samples.sample import Array

#: Diameters, in points. A point shrinks to fit its own swarm down to the first, which
#: still prints, and to match a more crowded swarm of the panel down to the second.
_SMALLEST, _SMALLEST_TO_MATCH = 1.5, 2.2


@dataclass(frozen=True)
class Lanes:
    """A row for each point."""

    #: Indexed [point, axis]: the two sides of its lane at its value, on the axes.
    start: Array
    end: Array
    #: The swarm that it belongs to.
    group: Array
    #: Whether it is tied at a value that also has a bar.
    is_spike: Array


class Swarms(PathCollection):
    """Each group's points at their exact values, about the middle of its lane.

    Where a lane is too narrow, its points shrink if they may. If that is not enough,
    they overlap across the lane, all by one factor, so that width is still density.
    """

    def __init__(
        self, ax: Any, lanes: Lanes, areas: Array, edge: float, shrinks: bool
    ) -> None:
        circle = Path.unit_circle().transformed(Affine2D().scale(0.5))
        middles = (lanes.start + lanes.end) / 2
        super().__init__(
            [circle], areas, offsets=middles, offset_transform=ax.transData
        )
        self.set_transform(IdentityTransform())
        self.lanes, self.areas, self.edge, self.shrinks = lanes, areas, edge, shrinks
        self._laid_out_at: Array = np.full((2, 2), np.nan)

    @allow_rasterization
    def draw(self, renderer: Any) -> None:
        self.lay_out()
        super().draw(renderer)

    def lay_out(self) -> None:
        """Set the points' places and sizes, if the panel's scale has changed."""
        ax: Any = self.axes
        lanes, per_pixel = self.lanes, 72 / ax.figure.dpi
        scale = np.array([ax.bbox.size * per_pixel, ax.viewLim.size])
        if np.allclose(scale, self._laid_out_at, rtol=1e-9, atol=0):
            return
        self._laid_out_at = scale
        start, end = (
            ax.transData.transform(side) * per_pixel
            for side in (lanes.start, lanes.end)
        )
        widths = np.abs(end - start)
        across = int(widths.sum(axis=0).argmax())
        shares, factors = _arranged(
            start[:, 1 - across],
            widths[:, across],
            np.sqrt(self.areas) + self.edge,
            lanes,
            self.shrinks,
        )
        middles = (lanes.start + lanes.end) / 2
        self.set_offsets(middles + shares[:, None] * (lanes.end - lanes.start))
        # The outline shrinks less than the point, or a small one would be too pale.
        edges = self.edge * np.sqrt(factors)
        fills = (np.sqrt(self.areas) + self.edge) * factors - edges
        self.set_sizes(np.maximum(fills, 0) ** 2)
        self.set_linewidth(edges.tolist())


class JoiningLines(LineCollection):
    """Lines through the points of swarms, wherever those are laid out."""

    def __init__(self, swarms: Swarms, line: Array, slot: Array, **style: Any) -> None:
        """Each point has a `line`, which stops once in each `slot`, at their mean."""
        super().__init__([], **style)
        self.swarms = swarms
        stops, stop = np.unique(np.c_[line, slot], axis=0, return_inverse=True)
        self.stop, self.starts = stop.ravel(), np.flatnonzero(np.diff(stops[:, 0])) + 1

    @allow_rasterization
    def draw(self, renderer: Any) -> None:
        self.swarms.lay_out()
        places = np.asarray(self.swarms.get_offsets())
        sums = np.column_stack([np.bincount(self.stop, axis) for axis in places.T])
        lines = np.split(sums / np.bincount(self.stop)[:, None], self.starts)
        self.set_segments([line for line in lines if len(line) > 1])
        super().draw(renderer)


def _arranged(
    along: Array, widths: Array, diameters: Array, lanes: Lanes, shrinks: bool
) -> tuple[Array, Array]:
    """Each point's offset as a share of its lane, and the factor of its diameter.

    The lengths are in points.
    """
    order = np.lexsort((along, lanes.group))
    swarms = []
    for rows in np.split(order, np.flatnonzero(np.diff(lanes.group[order])) + 1):
        width, full = max(widths[rows].min(), 1e-9), diameters[rows].max()
        least = min(_SMALLEST, full) if shrinks else full
        # A spike that cannot fit gets a line of its own, or it would squeeze the rest.
        _, value, ties = np.unique(along[rows], return_inverse=True, return_counts=True)
        overflows = lanes.is_spike[rows] & (ties[value] * least > width)
        fitting = _largest_diameter(along[rows[~overflows]], width)
        swarms.append((rows, overflows, width, full, np.clip(fitting, least, full)))
    common = max(min(own for *_, own in swarms), _SMALLEST_TO_MATCH)
    shares, factors = np.zeros(len(along)), np.ones(len(along))
    for rows, overflows, width, full, own in swarms:
        diameter = min(own, common) if shrinks else own
        factors[rows] = diameter / full
        for part in (rows[overflows], rows[~overflows]):
            columns = _columns(along[part], diameter)
            reach = 2 * np.abs(columns).max(initial=0.5)
            pitch = np.clip((width - diameter) / reach, 0, diameter)
            shares[part] = columns * pitch / width
    return shares, factors


def _largest_diameter(along: Array, width: float) -> float:
    """That at which points at these sorted places fit a lane without overlapping.

    They fit k columns if the diameter is at most width / k, and no k + 1 of them lie
    within one diameter.
    """
    best = 0.0
    for k in range(1, int(width / _SMALLEST) + 1):
        closest = (along[k:] - along[:-k]).min(initial=np.inf)
        best = max(best, min(width / k, closest))
        if closest >= width / k:  # more columns would only be narrower
            break
    return best


def _columns(along: Array, diameter: float) -> Array:
    """For sorted places, each one's offset in diameters from the middle of the lane.

    A point takes the innermost column that has no other within a diameter. So the
    swarm is no wider than its fullest stretch of that length requires.
    """
    if not len(along):
        return np.empty(0)
    reach = diameter * (1 - 1e-9)
    # The ranks 0, 1, 2, 3 and so on are the columns 0, 1, -1, 2.
    ranks: list[int] = []
    free: list[int] = []
    taken: deque[tuple[float, int]] = deque()
    for place in along.tolist():
        while taken and place - taken[0][0] >= reach:
            heappush(free, taken.popleft()[1])
        ranks.append(heappop(free) if free else len(taken))
        taken.append((place, ranks[-1]))
    rank = np.array(ranks)
    columns = np.where(rank % 2, (rank + 1) // 2, -(rank // 2))
    # Centre each run of points that touch no others, so that a pair straddles the axis.
    is_first = np.diff(along, prepend=-np.inf) >= reach
    starts = np.flatnonzero(is_first)
    ends = np.minimum.reduceat(columns, starts) + np.maximum.reduceat(columns, starts)
    return columns - ends[is_first.cumsum() - 1] / 2
