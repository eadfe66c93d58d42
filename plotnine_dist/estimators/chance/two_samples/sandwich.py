"""The sampling variance of a difference of two means, under weights and clusters."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...samples.sample import Array
from .pooled import Pooled

#: A sample's variance is trusted to lie within 2 standard errors of the truth.
_TRUSTED = 2


@dataclass(frozen=True)
class Sandwich:
    """Each method takes the pooled entries' residuals from their own sample's mean."""

    labels: Pooled

    @cached_property
    def _sides(self) -> list[slice]:
        return [slice(len(self.labels.a)), slice(len(self.labels.a), None)]

    def _by_unit(self, values: Array) -> Array:
        """Sums by independent unit, indexed [sample, unit].

        A unit is a cluster, or else one row of an entry.
        """
        if clustering := self.labels.clustering:
            of_entry, size = clustering.of_entry, len(clustering)
            return np.array(
                [np.bincount(of_entry[s], values[s], size) for s in self._sides]
            )
        sums = np.zeros((2, len(values)))
        for own, side in zip(sums, self._sides, strict=True):
            own[side] = values[side] / self.labels.counts[side]
        return sums

    @cached_property
    def _copies(self) -> Array:
        """The number of units that each column of `_by_unit` stands for."""
        clustering = self.labels.clustering
        return np.ones(len(clustering)) if clustering else self.labels.counts

    @cached_property
    def _shares(self) -> Array:
        return self._by_unit(np.abs(self.labels.observed))

    @cached_property
    def _leverage(self) -> Array:
        """A unit draws its sample's mean towards itself; dividing by this undoes it.

        Rows go by their sample's effective size, which an engine's counts keep.
        """
        if not self.labels.clustering:
            return np.sqrt(1 - 1 / np.array(self.labels.sizes))[:, None]
        return np.sqrt((1 - self._shares).clip(1e-12))

    def variance(self, residuals: Array) -> float:
        sums = self._by_unit(self.labels.observed * residuals) / self._leverage
        return float(self._copies @ sums.sum(axis=0) ** 2)

    @cached_property
    def degrees_of_freedom(self) -> float:
        """Satterthwaite's, where all units vary alike: near the smaller sample's."""
        if not self.labels.clustering:
            n = np.array(self.labels.sizes, dtype=float)
            return float(self.labels.variance**2 / (1 / (n**2 * (n - 1))).sum())
        parts = (self._shares**2).sum(axis=0)
        squares = (parts / self._leverage.min(axis=0)) ** 2
        return max(float(parts.sum() ** 2 / squares.sum()), 1)

    def unseen_variance(self, residuals: Array) -> float:
        """What to add where the smaller sample may just have missed a rare tail.

        Such a sample has a low mean and a low variance at once. So each variance moves
        towards that of the pooled rows, as in a score interval, but by no more than
        its own error allows. This comes to nothing for large or equally large samples.
        """
        pooled, squares = self.labels.pooled, residuals**2
        variance = pooled @ squares
        scatter = np.sqrt(max(pooled @ squares**2 - variance**2, 0))
        added = 0.0
        for side, n in zip(self._sides, self._independent_rows(residuals), strict=True):
            own = np.abs(self.labels.observed[side]) @ squares[side]
            most = _TRUSTED * scatter / np.sqrt(n)
            added += np.clip(variance - own, -most, most) / n
        return max(added, 0)

    def _independent_rows(self, residuals: Array) -> Array:
        """Each sample's effective size over its design effect, by Kish's formula."""
        sizes, clustering = np.array(self.labels.sizes), self.labels.clustering
        if not clustering:
            return sizes
        pooled, counts = self.labels.pooled, self.labels.counts
        sums, totals = self._by_unit(pooled * residuals), self._by_unit(pooled)
        pairs = (totals**2).sum() - pooled**2 @ (1 / counts)
        products = (sums**2).sum() - (pooled * residuals) ** 2 @ (1 / counts)
        likeness = products / max(pairs * (pooled @ residuals**2), 1e-300)
        mean_size = (self._shares**2).sum(axis=1) * sizes
        return sizes / (1 + np.clip(likeness, 0, 1) * (mean_size - 1))
