"""A sample's distinct values, and its distribution function."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .sorting import Array as Array
from .sorting import numbered


@dataclass(frozen=True)
class Distinct:
    """A sample's distinct values in order, with the rows and the weight at each."""

    values: Array
    counts: Array
    mass: Array

    @classmethod
    def of(
        cls, x: Array, weights: Array | None = None, counts: Array | None = None
    ) -> Distinct:
        """Return the distinct values of `x`, from its entries' weights and counts.

        As in a `Sample`, `counts` needs `weights`, which are the entries' totals.
        """
        if weights is not None:
            values, which = numbered(x)
            rows = np.bincount(which, counts).astype(int)
            return cls(values, rows, np.bincount(which, weights))
        x = np.sort(x)
        if (is_new := x[1:] != x[:-1]).all():
            return cls(x, np.ones(len(x), int), np.ones(len(x)))
        starts = np.flatnonzero(np.append(True, is_new))
        rows = np.diff(starts, append=len(x))
        return cls(x[starts], rows, rows.astype(float))

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def cumulative(self) -> Array:
        """The weight below each value, followed by the total."""
        return np.concatenate([[0.0], np.cumsum(self.mass)])

    @property
    def ends(self) -> Array:
        """The minimum and the maximum."""
        return self.values[[0, -1]]

    @property
    def bounds(self) -> Array:
        """The share below each value, followed by 1."""
        return self.cumulative / self.cumulative[-1]

    @property
    def middles(self) -> Array:
        """Each value's mid-rank as a share: the share below it plus half its own."""
        return (self.cumulative[1:] + self.cumulative[:-1]) / (2 * self.cumulative[-1])

    @property
    def shares(self) -> Array:
        return self.mass / self.cumulative[-1]

    def take(self, kept: Array | slice) -> Distinct:
        return Distinct(self.values[kept], self.counts[kept], self.mass[kept])

    def even_quantiles(self, size: int) -> Array:
        """Return the quantiles at (i + 0.5) / size, each of which is a sample value."""
        marks = (np.arange(size) + 0.5) / size * self.cumulative[-1]
        return self.values[self.cumulative[1:-1].searchsorted(marks)]

    def at_ranks(self, ranks: ArrayLike) -> Array:
        """Return the values at these 0-based ranks, interpolating fractional ranks."""
        ranks = np.clip(ranks, 0, self.cumulative[-1] - 1)
        low = self.values[np.searchsorted(self.cumulative[1:-1], np.floor(ranks) + 0.5)]
        high = self.values[np.searchsorted(self.cumulative[1:-1], np.ceil(ranks) + 0.5)]
        return low + (ranks % 1) * (high - low)

    def hazen_quantiles(self, probabilities: ArrayLike) -> Array:
        """Return Hazen's quantiles, in which the i-th of n rows is at (i - 0.5) / n."""
        return self.at_ranks(np.multiply(probabilities, self.cumulative[-1]) - 0.5)


def merge(parts: list[Distinct]) -> Distinct:
    """Return the distinct values of several samples pooled."""
    values = np.concatenate([part.values for part in parts])
    mass = np.concatenate([part.mass for part in parts])
    return Distinct.of(values, mass, np.concatenate([part.counts for part in parts]))


@dataclass(frozen=True)
class Steps:
    """A distribution function that may jump at each `x`, and is linear in between."""

    x: Array
    #: The function's value just before each `x`, and at it.
    before: Array
    after: Array

    @classmethod
    def of(cls, data: Distinct) -> Steps:
        """Return the empirical distribution function."""
        return cls(data.values, data.bounds[:-1], data.bounds[1:])

    def below(self, at: Array) -> Array:
        """Return the share at or below each point of `at`."""
        shares = np.column_stack([self.before, self.after]).ravel()
        return np.interp(at, np.repeat(self.x, 2), shares)


def blocks(n_rows: int, size: int = 32_768) -> list[slice]:
    """Return slices that cut `n_rows` rows into blocks of `size`.

    A block of the default size fits the CPU cache, which keeps the time for a large
    sample linear in its rows.
    """
    return [slice(start, start + size) for start in range(0, n_rows, size)]
