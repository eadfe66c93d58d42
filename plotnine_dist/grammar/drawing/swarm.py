"""Beeswarms, which are laid out when they are drawn and their size is known.

A lane is the strip that a swarm may fill. Values run along it, and points are moved
across it so that they do not overlap.

Import this module where it is used: it loads matplotlib.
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

#: The diameter, in points, to which a point may shrink so that its swarm fits its lane.
#: This size is still visible in print.
_MIN_DIAMETER = 1.5
#: The diameter to which it may shrink merely to match a more crowded swarm in the same
#: panel.
_MIN_MATCHING_DIAMETER = 2.2


@dataclass(frozen=True)
class Lanes:
    """The lane of each point of a panel. Every array has one row for each point."""

    #: The two sides of the lane at the point's value, indexed [point, axis].
    start: Array
    end: Array
    #: The swarm that the point belongs to.
    group: Array
    #: Whether the point is tied at a value that is also drawn as a bar.
    is_spike: Array


class Swarms(PathCollection):
    """A swarm for each group: points at their exact values, centred in their lane.

    Where a lane is too narrow, its points shrink if `shrinks` is set. If they still do
    not fit, all offsets across the lane are scaled by one factor. Points then overlap,
    but the swarm's width stays proportional to the density.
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
        """Set the points' positions and sizes, if the panel's size or range changed."""
        ax: Any = self.axes
        lanes, points_per_pixel = self.lanes, 72 / ax.figure.dpi
        scale = np.array([ax.bbox.size * points_per_pixel, ax.viewLim.size])
        if np.allclose(scale, self._laid_out_at, rtol=1e-9, atol=0):
            return
        self._laid_out_at = scale
        start, end = (
            ax.transData.transform(side) * points_per_pixel
            for side in (lanes.start, lanes.end)
        )
        widths = np.abs(end - start)
        across = int(widths.sum(axis=0).argmax())
        offsets, factors = _arrange(
            start[:, 1 - across],
            widths[:, across],
            np.sqrt(self.areas) + self.edge,
            lanes,
            self.shrinks,
        )
        middles = (lanes.start + lanes.end) / 2
        self.set_offsets(middles + offsets[:, None] * (lanes.end - lanes.start))
        # The outline shrinks less than the point, or a small one would be too pale.
        edges = self.edge * np.sqrt(factors)
        fills = (np.sqrt(self.areas) + self.edge) * factors - edges
        self.set_sizes(np.maximum(fills, 0) ** 2)
        self.set_linewidth(edges.tolist())


class JoiningLines(LineCollection):
    """Lines through the points of swarms, wherever those are laid out."""

    def __init__(self, swarms: Swarms, line: Array, slot: Array, **style: Any) -> None:
        """Take each point's `line` and `slot`, the position of its swarm.

        A line has one vertex in each slot, at the mean of its points there.
        """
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


def _arrange(
    along: Array, widths: Array, diameters: Array, lanes: Lanes, shrinks: bool
) -> tuple[Array, Array]:
    """Return each point's offset across its lane, and the factor that shrinks it.

    The offset is from the lane's middle, as a fraction of its width. `along` has the
    points' positions along their lanes and `widths` the lanes' widths. These and the
    `diameters` are in typographic points.
    """
    order = np.lexsort((along, lanes.group))
    swarms = []
    for rows in np.split(order, np.flatnonzero(np.diff(lanes.group[order])) + 1):
        width, full = max(widths[rows].min(), 1e-9), diameters[rows].max()
        least = min(_MIN_DIAMETER, full) if shrinks else full
        # A spike with too many ties to fit the lane is laid out separately. Otherwise
        # it would squeeze all the other points.
        _, value, ties = np.unique(along[rows], return_inverse=True, return_counts=True)
        overflows = lanes.is_spike[rows] & (ties[value] * least > width)
        fitting = _largest_diameter(along[rows[~overflows]], width)
        swarms.append((rows, overflows, width, full, np.clip(fitting, least, full)))
    # The swarms of a panel share the smallest diameter, unless that is very small.
    smallest = min(own_diameter for *_, own_diameter in swarms)
    common = max(smallest, _MIN_MATCHING_DIAMETER)
    offsets, factors = np.zeros(len(along)), np.ones(len(along))
    for rows, overflows, width, full, own_diameter in swarms:
        diameter = min(own_diameter, common) if shrinks else own_diameter
        factors[rows] = diameter / full
        for part in (rows[overflows], rows[~overflows]):
            columns = _columns(along[part], diameter)
            reach = 2 * np.abs(columns).max(initial=0.5)
            pitch = np.clip((width - diameter) / reach, 0, diameter)
            offsets[part] = columns * pitch / width
    return offsets, factors


def _largest_diameter(along: Array, width: float) -> float:
    """Return the largest diameter at which points fit a lane without overlapping.

    `along` has their sorted positions. They fit in k columns if the diameter is at most
    width / k, and no k + 1 of them lie within one diameter.
    """
    best = 0.0
    for k in range(1, int(width / _MIN_DIAMETER) + 1):
        closest = (along[k:] - along[:-k]).min(initial=np.inf)
        best = max(best, min(width / k, closest))
        if closest >= width / k:  # more columns would only be narrower
            break
    return best


def _columns(along: Array, diameter: float) -> Array:
    """Return each point's offset from the middle of the lane, in diameters.

    `along` has their sorted positions. Each point takes the innermost column that has
    no other point within one diameter. So the swarm is only as wide as its most crowded
    stretch requires.
    """
    if not len(along):
        return np.empty(0)
    reach = diameter * (1 - 1e-9)
    # Columns are ranked from the inside: ranks 0, 1, 2, 3 are the offsets 0, 1, -1, 2.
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
