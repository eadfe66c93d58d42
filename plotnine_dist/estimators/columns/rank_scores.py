"""Scores of one column that mean the same in two samples, whatever its margins.

A number's scores are the first Legendre polynomials of its rank within its own sample:
a line, a parabola and a cubic. A category's scores are the indicators of its levels.
Correlations between two columns' scores describe how those columns depend.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Legendre

from ..samples.sample import Array
from ..samples.sorting import numbered

#: A line, a parabola and a cubic need these effective rows in each sample.
_ROWS_FOR_DEGREE = (0, 20, 60)
#: Of a category's levels, the 6 commonest get a score.
MOST_LEVELS = 6
#: A score that a few rows dominate, with a kurtosis over n / 2.5, is dropped. So a flag
#: needs about 3 rows of each value.
_FEWEST_EVENTS = 2.5
#: The edges of the lowest, middle and highest third of the ranks.
_THIRDS = np.linspace(0, 1, 4)


@dataclass(frozen=True)
class Ranks:
    """One column in one sample. Each distinct value has a stretch of the ranks."""

    #: The distinct values, rising, and the share of the weight at each.
    values: Array
    shares: Array
    #: Each entry's index among the values. A missing entry has the next index.
    of_entry: Array
    #: The effective number of rows that have a value.
    n: float

    @classmethod
    def of(cls, x: Array, mass: Array, n: float) -> Ranks:
        """Return the ranks of a sample's entries. It has n effective rows in all."""
        known = np.isfinite(x)
        values, which = numbered(x[known])
        of_entry = np.full(len(x), len(values))
        of_entry[known] = which
        shares = np.bincount(which, mass[known], len(values)) / mass.sum()
        return cls(values, shares / (shares.sum() or 1), of_entry, n * shares.sum())

    @property
    def bounds(self) -> Array:
        """The share below each value, followed by 1."""
        return np.append(0, self.shares.cumsum())

    @property
    def middles(self) -> Array:
        """Each value's mid-rank, as a share."""
        return self.shares.cumsum() - self.shares / 2

    def slopes(self, by_value: Array) -> Array:
        """Return how fast scores change with the rank: [score, value]."""
        steps = np.gradient(self.middles).clip(1e-12)
        return np.gradient(by_value, axis=1) / steps

    def averages(self, knots: Array, integrals: Array) -> Array:
        """Return the mean of each function over each value's stretch of the ranks.

        `integrals` has the functions' antiderivatives, indexed [function, knot].
        """
        at_bounds = [np.interp(self.bounds, knots, own) for own in integrals]
        return np.diff(at_bounds) / self.shares.clip(1e-12)

    def by_entry(self, by_value: Array) -> Array:
        """Turn an array [score, value] into [score, entry], with 0 where missing."""
        return np.pad(by_value.astype(np.float32), [(0, 0), (0, 1)])[:, self.of_entry]

    def standardized(self, by_value: Array) -> Array:
        """Return scores with a mean of 0 and a variance of 1; or all 0, if constant."""
        centered = by_value - (by_value @ self.shares)[:, None]
        sd = np.sqrt(centered**2 @ self.shares)
        return centered / np.where(sd > 1e-6, sd, np.inf)[:, None]

    def midrank_scores(self) -> Array:
        """Return the standardised mid-ranks, whose correlation is Spearman's."""
        return self.standardized(self.middles[None])

    def thirds(self) -> Array:
        """Return the share of each value's rows in each third: [third, value]."""
        return self.averages(_THIRDS, np.tri(4, 3, -1).T / 3)

    def indicators(self, levels: Array) -> Array:
        """Return whether each value is each of the levels: [level, value]."""
        return (levels[:, None] == self.values).astype(float)


@dataclass(frozen=True)
class Scores:
    """A column's scores in the comparison and then in the reference."""

    #: Indexed [score, entry]. Within each sample, a score has mean 0 and variance 1.
    values: Array
    #: How fast each score changes with the rank there. It is 0 for a level.
    slopes: Array
    #: How alike each score is in the two samples, from 0 to 1. It is under 1 where ties
    #: or the shares of the levels differ, as a rare flag is unlike a common one.
    likeness: Array
    #: The degree of each score's polynomial, or 1 for a level.
    degree: Array

    @classmethod
    def of(cls, a: Ranks, b: Ranks, is_nominal: bool) -> Scores:
        """Return the scores that both samples have enough rows for, if any."""
        if min(len(a.values), len(b.values)) < 2:
            none = np.empty((0, len(a.of_entry) + len(b.of_entry)))
            return cls(none, none, np.empty(0), np.empty(0))
        of_a, of_b, likeness = (_of_levels if is_nominal else _of_ranks)(a, b)
        kurtosis = np.array([of_a**4 @ a.shares, of_b**4 @ b.shares])
        kept = (kurtosis > 0) & (_FEWEST_EVENTS * kurtosis <= [[a.n], [b.n]])
        kept = kept.all(axis=0) & (likeness > 0)
        values = np.hstack([a.by_entry(of_a[kept]), b.by_entry(of_b[kept])])
        slopes = np.hstack(
            [r.by_entry(r.slopes(x[kept])) for r, x in ((a, of_a), (b, of_b))]
        )
        degree = np.ones(len(kept)) if is_nominal else 1 + np.arange(len(kept))
        return cls(
            values, slopes * (not is_nominal), likeness[kept].clip(max=1), degree[kept]
        )


def common_levels(a: Ranks, b: Ranks) -> Array:
    """Return up to 6 levels of both samples, by the smaller of their two shares."""
    levels, in_a, in_b = np.intersect1d(a.values, b.values, return_indices=True)
    shares = np.minimum(a.shares[in_a], b.shares[in_b]).round(12)
    return levels[np.argsort(-shares, kind="stable")[:MOST_LEVELS]]


def _of_levels(a: Ranks, b: Ranks) -> Sequence[Array]:
    """Return each sample's standardised indicators, and their likeness."""
    levels = common_levels(a, b)
    of_a, of_b = a.indicators(levels), b.indicators(levels)
    low, high = np.sort([of_a @ a.shares, of_b @ b.shares], axis=0)
    # The correlation of two flags with these shares, if the rarer implies the other.
    likeness = np.sqrt(low * (1 - high).clip(0) / (high * (1 - low)))
    return a.standardized(of_a), b.standardized(of_b), likeness


def _of_ranks(a: Ranks, b: Ranks) -> Sequence[Array]:
    """Return each sample's orthonormal polynomials of the ranks, and their likeness.

    Ties weaken a correlation. So each sample's polynomials are first averaged over the
    other's ties, and rounding one sample more coarsely changes nothing.
    """
    degree = min(
        sum(min(a.n, b.n) >= rows - 1e-9 for rows in _ROWS_FOR_DEGREE),
        min(len(a.values), len(b.values)) - 1,
    )
    integrals = [Legendre.basis(k + 1, (0, 1)).integ() for k in range(degree)]
    of_a, of_b = (
        _orthonormal(own, own.averages(knots, np.array([f(knots) for f in integrals])))
        for own, knots in ((a, b.bounds), (b, a.bounds))
    )
    integrals_b = np.pad((of_b * b.shares).cumsum(axis=1), [(0, 0), (1, 0)])
    return of_a, of_b, (of_a * a.averages(b.bounds, integrals_b)) @ a.shares


def _orthonormal(ranks: Ranks, scores: Array) -> Array:
    """Return the scores standardised, each without its part along the earlier ones."""
    found = np.empty((0, len(ranks.values)))
    for score in scores:
        rest = score - (found @ (ranks.shares * score)) @ found
        found = np.vstack([found, ranks.standardized(rest[None])])
    return found
