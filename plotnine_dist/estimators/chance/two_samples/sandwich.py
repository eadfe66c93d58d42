"""The sampling variance of a difference of two means, under weights and clusters."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...samples.sample import Array
from .pooled import Pooled

#: `unseen_variance` moves a sample's variance by at most 2 of its standard errors.
_MAX_STANDARD_ERRORS = 2


@dataclass(frozen=True)
class Sandwich:
    """The sandwich (robust) variance estimate of a difference of two means.

    `residuals` always means each pooled entry's value minus its own sample's mean.
    """

    rows: Pooled

    @cached_property
    def _sides(self) -> list[slice]:
        return [slice(len(self.rows.a)), slice(len(self.rows.a), None)]

    def _by_unit(self, values: Array) -> Array:
        """Return the sums of the values by independent unit, indexed [sample, unit].

        A unit is a cluster or, without clusters, one row of an entry.
        """
        if clustering := self.rows.clustering:
            of_entry, size = clustering.of_entry, len(clustering)
            return np.array(
                [np.bincount(of_entry[s], values[s], size) for s in self._sides]
            )
        sums = np.zeros((2, len(values)))
        for own, side in zip(sums, self._sides, strict=True):
            own[side] = values[side] / self.rows.counts[side]
        return sums

    @cached_property
    def _units_per_column(self) -> Array:
        """The number of units that each column of `_by_unit` stands for."""
        clustering = self.rows.clustering
        return np.ones(len(clustering)) if clustering else self.rows.counts

    @cached_property
    def _shares(self) -> Array:
        """Each unit's share of each sample, indexed [sample, unit]."""
        return self._by_unit(np.abs(self.rows.observed))

    @cached_property
    def _leverage(self) -> Array:
        """The factor √(1 - h) by which a unit with a share h shrinks its own residual.

        Without clusters, h is 1 over the sample's effective size. That size is the same
        when an engine has condensed the rows to counts.
        """
        if not self.rows.clustering:
            return np.sqrt(1 - 1 / np.array(self.rows.sizes))[:, None]
        return np.sqrt((1 - self._shares).clip(1e-12))

    def covariance(self, residuals: Array) -> Array:
        """Return the 2 by 2 covariance matrix of the two samples' means."""
        sums = self._by_unit(np.abs(self.rows.observed) * residuals) / self._leverage
        return (sums * self._units_per_column) @ sums.T

    def variance(self, residuals: Array) -> float:
        """Return the variance of the difference of the means."""
        matrix = self.covariance(residuals)
        return max(float(matrix.trace() - 2 * matrix[0, 1]), 0)

    @cached_property
    def degrees_of_freedom(self) -> float:
        """Satterthwaite's degrees of freedom, if all units have the same variance.

        With very unequal samples, they are near the smaller one's number of units.
        """
        if not self.rows.clustering:
            n = np.array(self.rows.sizes, dtype=float)
            return float(self.rows.variance**2 / (1 / (n**2 * (n - 1))).sum())
        parts = (self._shares**2).sum(axis=0)
        squares = (parts / self._leverage.min(axis=0)) ** 2
        return max(float(parts.sum() ** 2 / squares.sum()), 1)

    def unseen_variance(self, residuals: Array) -> float:
        """Return variance to add, in case the smaller sample missed a rare tail.

        Such a sample has a low mean and a low variance at once. So each sample's
        variance is moved towards that of the pooled rows, as in a score interval, but
        by at most 2 standard errors. The result is near 0 for large samples, and for
        samples of equal size.
        """
        pooled, squares = self.rows.pooled, residuals**2
        variance = pooled @ squares
        scatter = np.sqrt(max(pooled @ squares**2 - variance**2, 0))
        added = 0.0
        for side, n in zip(self._sides, self.independent_rows(residuals), strict=True):
            own = np.abs(self.rows.observed[side]) @ squares[side]
            most = _MAX_STANDARD_ERRORS * scatter / np.sqrt(n)
            added += np.clip(variance - own, -most, most) / n
        return max(added, 0)

    def independent_rows(self, residuals: Array) -> Array:
        """Return each sample's effective size over Kish's design effect of clusters."""
        sizes, clustering = np.array(self.rows.sizes), self.rows.clustering
        if not clustering:
            return sizes
        pooled, counts = self.rows.pooled, self.rows.counts
        sums, totals = self._by_unit(pooled * residuals), self._by_unit(pooled)
        pairs = (totals**2).sum() - pooled**2 @ (1 / counts)
        products = (sums**2).sum() - (pooled * residuals) ** 2 @ (1 / counts)
        intraclass_correlation = products / max(pairs * (pooled @ residuals**2), 1e-300)
        mean_size = (self._shares**2).sum(axis=1) * sizes
        return sizes / (1 + np.clip(intraclass_correlation, 0, 1) * (mean_size - 1))
