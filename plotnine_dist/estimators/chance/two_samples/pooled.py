"""Two samples stacked, as the null sees them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...samples.sample import Array, Sample
from ..clusters import Clustering


@dataclass(frozen=True)
class Pooled:
    """A contrast is a share of the comparison `a`, less that of the reference `b`."""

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
        """What turns the variance over the pooled rows into that of a contrast."""
        return sum(1 / n for n in self.sizes)

    @cached_property
    def observed(self) -> Array:
        """Each entry's contrast."""
        return np.concatenate([self.a.mass / self.a.size, -self.b.mass / self.b.size])

    @cached_property
    def counts(self) -> Array:
        return np.append(self.a.row_counts, self.b.row_counts)

    @cached_property
    def pooled(self) -> Array:
        """Each entry's share of both samples, which count by their effective sizes."""
        sizes = np.repeat(self.sizes, [len(self.a), len(self.b)])
        return np.abs(self.observed) * sizes / sum(self.sizes)

    @cached_property
    def squares(self) -> Array:
        """Each entry's part in the variance of a share. With no weights, `pooled`."""
        return self.pooled**2 / self.counts * sum(self.sizes)

    def spread(self, share: Array) -> Array:
        """The sd of a contrast, in a place that holds that share of the pooled rows."""
        return np.sqrt(self.variance * share * (1 - share).clip(0))

    def shares(self, pooled: Array, contrast: Array) -> tuple[Array, Array]:
        """The comparison's and the reference's share of something."""
        of_a = self.sizes[0] / sum(self.sizes)
        a, b = pooled + (1 - of_a) * contrast, pooled - of_a * contrast
        return np.maximum(a, 0), np.maximum(b, 0)
