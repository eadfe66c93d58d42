"""Stacks of round dots, which are laid out when the panel's size is known.

Import this module where it is used: it loads matplotlib.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy
from matplotlib.artist import allow_rasterization
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, IdentityTransform

from ..estimators.samples.sample import Array

#: A dot is at most 20 points wide, and at most 6% as wide as the axis of the values.
_LARGEST_POINTS, _LARGEST_SHARE = 20, 0.06
#: All dots have one size. But a group that would make them under 60% of the median
#: group's size gets smaller dots of its own.
_LEAST_COMMON_SHARE = 0.6
#: A dot fills 94% of its place in the stack, so that neighbours do not touch.
_FILLED_SHARE = 0.94
#: The search for the largest diameter that fits halves its range 8 times.
_SEARCH_STEPS = 8


class _Group(NamedTuple):
    """One group's dots, with lengths in points."""

    #: The dots' numbers in their collection, in the order of their rising `values`.
    members: Array
    values: Array
    #: For each dot, the index after the last dot on its side of any threshold.
    side_ends: Array
    #: Where its stacks start, and how far from there they may reach, with a sign.
    base: float
    reach: float


class Dots(NamedTuple):
    """A panel's dots. Each field has an entry for each dot."""

    #: Where its stack would start and may end, on the axes: [dot, axis].
    bases: Array
    tops: Array
    group: Array
    #: Which side of any threshold it is on. A stack holds dots of one side only.
    side: Array


class DotStacks(PathCollection):
    """Dots in Wilkinson's (1999) stacks, each of values within one diameter.

    `along` is the axis of the values: 0 is across, and 1 is up.
    """

    def __init__(self, ax: Any, dots: Dots, along: int) -> None:
        circle = Path.unit_circle().transformed(Affine2D().scale(0.5))
        super().__init__(
            [circle], [1], offsets=dots.bases, offset_transform=ax.transData
        )
        self.set_transform(IdentityTransform())
        self.dots, self.along = dots, along
        #: The stacks of all panels, whose dots are equally large. See `size_alike`.
        self.family = [self]
        #: The outlines' widths that were asked for. They thin as the dots shrink.
        self.edges: Any = 0.0
        self._largest: tuple[Any, list[float]] = (None, [])

    @allow_rasterization
    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        sizes = [d for panel in self.family for d in panel.largest_diameters()]
        common = max(min(sizes), _LEAST_COMMON_SHARE * float(np.median(sizes)))
        offsets, diameters = (
            np.empty(self.dots.bases.shape),
            np.empty(len(self.dots.bases)),
        )
        ends = ax.bbox.get_points()[:, self.along] * self._points_per_pixel
        for group, own in zip(self._groups(), self.largest_diameters(), strict=True):
            diameter = own if own <= common else _largest_diameter(group, common)
            centers, heights = _stacked(group, diameter, ends)
            offsets[group.members, self.along] = centers
            rise = np.sign(group.reach) * diameter * (heights + 0.5)
            offsets[group.members, 1 - self.along] = group.base + rise
            diameters[group.members] = _FILLED_SHARE * diameter
        edges = np.minimum(self.edges, diameters / 5)
        self.set_offsets(
            ax.transData.inverted().transform(offsets / self._points_per_pixel)
        )
        self.set_sizes((diameters - edges) ** 2)
        self.set_linewidth(edges)
        super().draw(renderer)

    def largest_diameters(self) -> list[float]:
        """Return the largest diameter, in points, at which each group's stacks fit."""
        ax: Any = self.axes
        lengths = ax.bbox.size * self._points_per_pixel
        scale = (*lengths.round(6), *ax.viewLim.size)
        if scale != self._largest[0]:
            most = min(_LARGEST_POINTS, _LARGEST_SHARE * lengths[self.along])
            self._largest = scale, [_largest_diameter(g, most) for g in self._groups()]
        return self._largest[1]

    @property
    def _points_per_pixel(self) -> float:
        ax: Any = self.axes
        return 72 / ax.figure.dpi

    def _groups(self) -> list[_Group]:
        ax: Any = self.axes
        bases, tops = (
            ax.transData.transform(points) * self._points_per_pixel
            for points in (self.dots.bases, self.dots.tops)
        )
        values, found = bases[:, self.along], []
        for number in np.unique(self.dots.group):
            members = np.flatnonzero(self.dots.group == number)
            members = members[np.argsort(values[members], kind="stable")]
            base, top = (points[members[0], 1 - self.along] for points in (bases, tops))
            side = self.dots.side[members]
            ends = side.searchsorted(side, "right")
            found.append(_Group(members, values[members], ends, base, top - base))
        return found


def size_alike(axs: Sequence[Any]) -> None:
    """Give the dots in all these panels one size."""
    family = [c for ax in axs for c in ax.collections if isinstance(c, DotStacks)]
    for stacks in family:
        stacks.family = family


def _stack_starts(group: _Group, diameter: float) -> Array:
    """Return the index of each stack's first dot, followed by the number of dots."""
    beyond = group.values.searchsorted(group.values + diameter)
    following, starts = np.minimum(beyond, group.side_ends).tolist(), [0]
    while starts[-1] < len(following):
        starts.append(max(following[starts[-1]], starts[-1] + 1))
    return np.array(starts)


def _largest_diameter(group: _Group, most: float) -> float:
    """Return a diameter of up to `most`, about the largest at which the stacks fit."""

    def fits(diameter: float) -> bool:
        tallest = np.diff(_stack_starts(group, diameter)).max()
        return tallest * diameter <= abs(group.reach)

    if fits(most):
        return most
    low, high = abs(group.reach) / len(group.values), most  # one stack of all fits
    for _ in range(_SEARCH_STEPS):
        middle = float(np.sqrt(low * high))
        low, high = (middle, high) if fits(middle) else (low, middle)
    return low


def _stacked(group: _Group, diameter: float, ends: Array) -> tuple[Array, Array]:
    """Return the centre of each dot's stack, and the number of dots under it.

    A stack stands at the mean of its values. Stacks that would overlap are moved apart
    by the least squares, and stay within the panel's `ends` if their values do.
    """
    values, starts = group.values, _stack_starts(group, diameter)
    counts = np.diff(starts)
    means = np.add.reduceat(values, starts[:-1]) / counts
    steps = diameter * np.arange(len(counts))
    apart = scipy.optimize.isotonic_regression(means - steps, weights=counts).x
    if ends[0] <= values[0] and values[-1] <= ends[1]:
        apart = apart.clip(ends[0] + diameter / 2, ends[1] - diameter / 2 - steps[-1])
    heights = np.arange(len(values)) - starts[:-1].repeat(counts)
    return (apart + steps).repeat(counts), heights
