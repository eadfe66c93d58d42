"""Two samples stacked into one, as they are under the null of no difference."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...samples.sample import Array, Sample
from ..clusters import Clustering


@dataclass(frozen=True)
class Pooled:
    """The entries of the comparison `a`, followed by those of the reference `b`.

    A contrast is the comparison's share of some rows minus the reference's share.
    """

    a: Sample
    b: Sample

    @cached_property
    def clustering(self) -> Clustering | None:
        return Clustering.of(self.a, self.b)

    @property
    def is_weighted(self) -> bool:
        return self.a.is_weighted or self.b.is_weighted

    @property
    def sizes(self) -> tuple[float, float]:
        """The effective sizes of the comparison and the reference."""
        return self.a.n, self.b.n

    @property
    def variance(self) -> float:
        """1 / n_a + 1 / n_b, which turns the variance of a row into a contrast's."""
        return sum(1 / n for n in self.sizes)

    @cached_property
    def observed(self) -> Array:
        """Each entry's share of its own sample, negated for the reference.

        Its sum over any entries is their contrast.
        """
        return np.concatenate([self.a.mass / self.a.size, -self.b.mass / self.b.size])

    @cached_property
    def counts(self) -> Array:
        """The number of rows that each entry stands for."""
        return np.append(self.a.row_counts, self.b.row_counts)

    @cached_property
    def pooled(self) -> Array:
        """Each entry's share of all rows, with each sample at its effective size."""
        sizes = np.repeat(self.sizes, [len(self.a), len(self.b)])
        return np.abs(self.observed) * sizes / sum(self.sizes)

    @cached_property
    def squares(self) -> Array:
        """Each entry's term in the variance of a share. Unweighted, it is `pooled`."""
        return self.pooled**2 / self.counts * sum(self.sizes)

    def spread(self, share: Array) -> Array:
        """Return the null sd of the contrast of a place with this pooled `share`."""
        return np.sqrt(self.variance * share * (1 - share).clip(0))

    def shares(self, pooled: Array, contrast: Array) -> tuple[Array, Array]:
        """Return a place's share of each sample, from its pooled share and contrast."""
        of_a = self.sizes[0] / sum(self.sizes)
        a, b = pooled + (1 - of_a) * contrast, pooled - of_a * contrast
        return np.maximum(a, 0), np.maximum(b, 0)
