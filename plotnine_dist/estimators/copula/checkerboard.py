"""The checkerboard copula on a lattice, by binning and summing.

It is Eq 13 at the ends of ties, and bilinear between them, which spreads each row's
mass evenly over the ranks that its tie occupies.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..samples.sample import Array
from .ranks import Margin


def lattice(n: int, resolution: int) -> Array:
    """Return whole ranks from 1 to n - 1: all, or `resolution` evenly spread ones."""
    if n - 1 <= resolution:
        return np.arange(1, n)
    return np.rint(np.arange(1, resolution + 1) * (n / (resolution + 1))).astype(int)


@dataclass(frozen=True)
class Axis:
    """One variable's rows, binned so that the copula can be evaluated at given ranks.

    The copula is counted at *knots*, which are the ends of the ties that hold those
    ranks, and is interpolated between them.
    """

    #: For each row, the first knot that it counts towards.
    bin: Array
    #: The rank of each knot.
    ends: Array
    #: For each given rank: the knots on either side, and the fraction of the way from
    #: the lower to the upper.
    below: Array
    above: Array
    fraction: Array

    @classmethod
    def of(cls, margin: Margin, ranks: Array) -> Axis:
        bounds = margin.bounds
        above = np.searchsorted(bounds[:-1], ranks)
        below = np.where(bounds[above] == ranks, above, above - 1)
        width = np.where(above > below, bounds[above] - bounds[below], 1)
        knots = np.union1d(below, above)
        return cls(
            margin.binned(knots),
            bounds[knots],
            np.searchsorted(knots, below),
            np.searchsorted(knots, above),
            (ranks - bounds[below]) / width,
        )

    @property
    def n_knots(self) -> int:
        return len(self.ends)

    def interpolate(self, at_knots: Array) -> Array:
        """Interpolate from the knots to the ranks, along the first axis."""
        if not self.fraction.any():  # every rank is a knot, as it is without ties
            return at_knots[: self.n_knots]
        low = at_knots[self.below]
        return low + self.fraction[:, None] * (at_knots[self.above] - low)


def copula_counts(x: Axis, y: Axis, mass: Array) -> Array:
    """Return n times the copula, indexed [u, v]."""
    return cumulative_counts(x, y, binned(x, y, mass))


def binned(x: Axis, y: Axis, mass: Array | None) -> Array:
    """Return the mass in each cell between the knots. With no `mass`, count rows."""
    shape = (x.n_knots + 1, y.n_knots + 1)
    cells = x.bin * shape[1] + y.bin
    return np.bincount(cells, mass, shape[0] * shape[1]).reshape(shape)


def cumulative_counts(x: Axis, y: Axis, counts: Array) -> Array:
    """Turn a result of `binned` into n times the copula. It overwrites `counts`."""
    np.cumsum(counts, axis=1, out=counts)
    np.cumsum(counts, axis=0, out=counts)
    return between_knots(x, y, counts)


def differences(counts: Array) -> Array:
    """Return the rows in each cell, from counts cumulated along the last two axes."""
    return np.diff(np.diff(counts, axis=-2), axis=-1)


def between_knots(x: Axis, y: Axis, at_knots: Array) -> Array:
    """Interpolate a table from the knots to the ranks, along both axes."""
    return y.interpolate(x.interpolate(at_knots).T).T


def extreme_counts(
    x: Margin, y: Margin, ranks: Array, y_ranks: Array
) -> tuple[Array, Array]:
    """Return n times the least and the greatest copula that the margins' ties allow.

    They are the copulas of the two columns sorted in opposite orders, and in the same.
    """
    n = x.bounds[-1].round()
    lower, upper = np.zeros((2, len(ranks), len(y_ranks)))
    for i, x_fraction in _tie_ends(x, ranks):
        for j, y_fraction in _tie_ends(y, y_ranks):
            fraction = np.outer(x_fraction, y_fraction)
            lower += fraction * np.maximum(np.add.outer(i, j) - n, 0)
            upper += fraction * np.minimum.outer(i, j)
    return lower, upper


def _tie_ends(margin: Margin, ranks: Array) -> list[tuple[Array, Array]]:
    """Return the start and the end of the tie at each rank, with their weights.

    The weights interpolate linearly from the two ends to the rank.
    """
    if not margin.has_ties and not (ranks % 1).any():
        return [(ranks, np.ones(len(ranks)))]
    start, end = margin.ties_at(ranks)
    fraction = (ranks - start) / (end - start)
    return [(start, 1 - fraction), (end, fraction)]
