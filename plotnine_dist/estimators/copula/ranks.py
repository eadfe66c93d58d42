"""Ranks, with ties and weights."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..samples.sample import (
    Sample,
    as_clusters,
    as_finite,
    as_points,
    require_rows,
    require_spread,
)
from ..samples.sorting import lexical_order, numbered
from ..samples.ties import Array
from ..support.errors import InputError
from ..support.rules import RandomState, one_of
from ..values.profile import Profile

RULES = {"ties": one_of("average", "random")}


@dataclass(frozen=True)
class Margin:
    """One variable on a scale of ranks from 0 to n.

    The i-th distinct value occupies the ranks from `bounds[i]` to `bounds[i + 1]`.
    """

    sample: Sample
    bounds: Array

    @classmethod
    def of(cls, sample: Sample) -> Margin:
        data = sample.distinct
        return cls(sample, data.cumulative * (_size(sample) / data.cumulative[-1]))

    @cached_property
    def _value_index(self) -> Array:
        """For each entry, the index of its value among the distinct values."""
        return numbered(self.sample.values)[1]

    def with_rows_ranked(self) -> Margin:
        """Rank the rows, and return this margin.

        Ranking costs about as much as one call of `binned`, and makes later calls
        cheap.
        """
        _ = self._value_index
        return self

    @cached_property
    def centered(self) -> Array:
        """Each row's midrank, minus the mean rank."""
        bounds, n = self.bounds, _size(self.sample)
        return centered_ranks(bounds[:-1], bounds[1:], n)[self._value_index]

    @property
    def has_ties(self) -> bool:
        return Profile(self.sample).is_tied

    def binned(self, knots: Array) -> Array:
        """Return, for each row, how many of these rising knots lie below it.

        Knot j lies just below the j-th distinct value, or above all values if there is
        no j-th.
        """
        values = self.sample.distinct.values
        if "_value_index" in vars(
            self
        ):  # once the rows are ranked, a look-up is quicker
            sizes = np.diff(knots, prepend=0, append=len(values))
            return np.arange(len(sizes)).repeat(sizes)[self._value_index]
        thresholds = np.append(values, np.inf)[knots]
        return np.searchsorted(thresholds, self.sample.values, side="right")

    def intervals(self, entries: Array | slice = slice(None)) -> tuple[Array, Array]:
        """Return the ranks at which each entry's tie starts and ends."""
        which = self._value_index[entries]
        return self.bounds[which], self.bounds[which + 1]

    def ties_at(self, ranks: Array) -> tuple[Array, Array]:
        """Return the start and the end of the tie that holds each rank."""
        tie = np.searchsorted(self.bounds[1:-1], ranks)
        return self.bounds[tie], self.bounds[tie + 1]

    def pseudo_observations(
        self, ties: str, random_state: RandomState, shown: Array
    ) -> Array:
        """Return rank / n (Eq 17) for the entries `shown`."""
        x, mass = self.sample.values, self.sample.mass
        if ties == "random" and self.sample.counts is not None:
            start, end = (ends / self.bounds[-1] for ends in self.intervals(shown))
            return np.random.default_rng(random_state).uniform(start, end)
        if ties == "random":
            tie_breakers = np.random.default_rng(random_state).random(len(x))
            order = lexical_order([x, tie_breakers])
            share = np.empty(len(x))
            share[order] = np.minimum(np.cumsum(mass[order]) / mass.sum(), 1)
            return share[shown]
        counts = self.sample.distinct.counts
        start, end = self.bounds[:-1], self.bounds[1:]
        average_ranks = (start + end + (end - start) / counts) / 2
        return (average_ranks / end[-1])[self._value_index[shown]]


@dataclass(frozen=True)
class RankedPair:
    """Two margins, and `n`: the number of rows, or the rounded effective size."""

    x: Margin
    y: Margin
    n: int

    @property
    def sample(self) -> Sample:
        values = np.column_stack([self.x.sample.values, self.y.sample.values])
        return self.x.sample.having(values)

    @property
    def mass(self) -> Array:
        """Each row's weight, summing to n."""
        sample = self.x.sample
        return sample.mass * (self.n / sample.size)


def rank_pair(
    x: ArrayLike,
    y: ArrayLike,
    weights: ArrayLike | None,
    clusters: ArrayLike | None = None,
) -> RankedPair:
    """Check a user's arrays, and rank them."""
    first, second = as_finite(x, "x"), as_finite(y, "y")
    if first.ndim != 1 or first.shape != second.shape:
        raise InputError(
            "`x` and `y` must be one-dimensional and equally long; "
            f"got {first.shape} and {second.shape}."
        )
    points = np.array([first, second]).T
    return ranked(as_points(points, weights, "x", clusters=as_clusters(clusters)))


def ranked(pairs: Sample, known: Sequence[Margin | None] = (None, None)) -> RankedPair:
    """Rank a sample of two variables. A margin that is `known` is not ranked again."""
    require_rows(3, pairs)
    require_spread(pairs.values)
    x, y = (known[i] or Margin.of(pairs.variable(i)) for i in (0, 1))
    return RankedPair(x, y, _size(pairs))


def _size(sample: Sample) -> int:
    return max(round(sample.n), 3)


def centered_ranks(start: Array, end: Array, n: int) -> Array:
    """Return the midranks of the ties from `start` to `end`, minus the mean rank."""
    # With weights, a tie's ends fall between whole ranks.
    past_start, past_end = start - np.floor(start), end - np.floor(end)
    overhang = past_end * (1 - past_end) - past_start * (1 - past_start)
    slope = np.where(end - start > 1e-6, overhang, 0) / np.maximum(end - start, 1e-6)
    return (start + end - n + slope) / 2
