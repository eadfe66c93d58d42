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
    """Whole ranks from 1 to n - 1: all, or `resolution` evenly spread ones."""
    if n - 1 <= resolution:
        return np.arange(1, n)
    return np.rint(np.arange(1, resolution + 1) * (n / (resolution + 1))).astype(int)


@dataclass(frozen=True)
class Axis:
    """A margin, binned for evaluation at some ranks.

    A knot is the end of a tie, at a rank in `ends`. Each rank lies between the knots
    `below` and `above`, `fraction` of the way; a row counts towards the knots from its
    `bin` on.
    """

    bin: Array
    ends: Array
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
        """From values at the knots to values at the ranks, along the first axis."""
        if not self.fraction.any():
            return at_knots[: self.n_knots]
        low = at_knots[self.below]
        return low + self.fraction[:, None] * (at_knots[self.above] - low)


def copula_counts(x: Axis, y: Axis, mass: Array, y_order: Array | None = None) -> Array:
    """n times the copula, indexed [u, v]; `y_order` re-pairs the rows."""
    return cumulative_counts(x, y, binned(x, y, mass, y_order))


def cell_numbers(x: Axis, y: Axis, y_order: Array | None = None) -> Array:
    """Each row's place in the flattened result of `binned`."""
    return x.bin * (y.n_knots + 1) + (y.bin if y_order is None else y.bin[y_order])


def binned(x: Axis, y: Axis, mass: Array | None, y_order: Array | None = None) -> Array:
    """The mass, or else the rows, between each two knots of x and each two of y."""
    shape = (x.n_knots + 1, y.n_knots + 1)
    return np.bincount(cell_numbers(x, y, y_order), mass, shape[0] * shape[1]).reshape(
        shape
    )


def cumulative_counts(x: Axis, y: Axis, counts: Array) -> Array:
    """From a result of `binned`, which it overwrites, to one of `copula_counts`."""
    np.cumsum(counts, axis=1, out=counts)
    np.cumsum(counts, axis=0, out=counts)
    return between_knots(x, y, counts)


def differences(counts: Array) -> Array:
    """The rows in each cell, from cumulative counts along the last two axes."""
    return np.diff(np.diff(counts, axis=-2), axis=-1)


def between_knots(x: Axis, y: Axis, at_knots: Array) -> Array:
    return y.interpolate(x.interpolate(at_knots).T).T


def extreme_counts(
    x: Margin, y: Margin, ranks: Array, y_ranks: Array
) -> tuple[Array, Array]:
    """n times the least and the greatest copula that the margins' ties allow.

    They are those of the two columns sorted against each other, and together.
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
    """The two ends of the tie at each rank, each with its part in that rank."""
    if not margin.has_ties and not (ranks % 1).any():
        return [(ranks, np.ones(len(ranks)))]
    start, end = margin.ties_at(ranks)
    fraction = (ranks - start) / (end - start)
    return [(start, 1 - fraction), (end, fraction)]
