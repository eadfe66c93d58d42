"""Two samples as they might have come out if they did not differ."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..samples.sample import Array, Sample, finite_sample, pool
from .clusters import WHOLE, Clustering
from .permutation import are_plain, multipliers_of


@dataclass(frozen=True)
class Relabeling:
    """Contrasts: each entry's share of the comparison, less its share of the reference.

    Equal rows are permuted between the samples. Weighted ones cannot be, as their
    weights may depend on their values, and differently in each sample. So each stays
    in its sample and gets a random factor: the multiplier bootstrap. Clusters
    go by their own scheme.
    """

    a: Sample
    b: Sample

    @cached_property
    def clustering(self) -> Clustering | None:
        return Clustering.of(self.a, self.b)

    @property
    def is_exact(self) -> bool:
        """Whether the draws vary enough even where a sample happens to be scarce."""
        if self.clustering:
            return not self.clustering.is_weighted
        return are_plain(self.a, self.b)

    @property
    def variance(self) -> float:
        """What turns the variance over the pooled rows into that of a contrast."""
        return 1 / self.a.n + 1 / self.b.n

    @cached_property
    def observed(self) -> Array:
        return np.concatenate([self.a.mass / self.a.size, -self.b.mass / self.b.size])

    @cached_property
    def pooled(self) -> Array:
        """Each entry's share of both samples, which count by their effective sizes."""
        sizes = np.repeat([self.a.n, self.b.n], [len(self.a), len(self.b)])
        return np.abs(self.observed) * sizes / (self.a.n + self.b.n)

    def spread(self, share: Array) -> Array:
        """The sd of a contrast, in a place that holds that share of the pooled rows."""
        return np.sqrt(self.variance * share * (1 - share).clip(0))

    def shares(self, pooled: Array, contrast: Array) -> tuple[Array, Array]:
        """The comparison's and the reference's share of something."""
        of_a = self.a.n / (self.a.n + self.b.n)
        a, b = pooled + (1 - of_a) * contrast, pooled - of_a * contrast
        return np.maximum(a, 0), np.maximum(b, 0)

    @cached_property
    def _order(self) -> Array:
        return pool(self.a, self.b).canonical_order()

    def draw(self, rng: np.random.Generator, size: int, observed: bool) -> Array:
        """Contrasts under the null, which do not depend on the order of the rows."""
        if self.clustering:
            contrasts = self._by_cluster(self.clustering, rng, size)
        else:
            contrasts = self._by_row(rng, size)
        if observed:
            contrasts[0] = self.observed
        return contrasts

    def _by_row(self, rng: np.random.Generator, size: int) -> Array:
        contrasts, order = np.empty((size, len(self.observed)), np.float32), self._order
        if self.is_exact:
            labels = np.tile(np.sort(self.observed).astype(np.float32), (size, 1))
            contrasts[:, order] = rng.permuted(labels, axis=1, out=labels)
            return contrasts
        rows = pool(self.a, self.b).take(order)
        contrasts[:, order] = multipliers_of(rows)(rng, size)
        parts = np.split(contrasts, [len(self.a)], axis=1)
        for sample, part in zip((self.a, self.b), parts, strict=True):
            part -= part.sum(axis=1, keepdims=True) * (sample.mass / sample.size)
            part /= sample.size
        return contrasts

    def _by_cluster(
        self, clustering: Clustering, rng: np.random.Generator, size: int
    ) -> Array:
        if clustering.scheme == WHOLE:
            in_a, mass = clustering.dealt(rng, size), clustering.mass.sum(axis=0)
            of_a = (in_a @ mass)[:, None]
            each = np.where(in_a, 1 / of_a, 1 / (of_a - mass.sum())).astype(np.float32)
            contrasts = each[:, clustering.of_entry]
            contrasts *= np.append(self.a.mass, self.b.mass).astype(np.float32)
            return contrasts
        # A sign swaps the two sides of a pair. What any other cluster then leaves over
        # is taken from the pooled rows, which under the null stand for both samples.
        contrasts = clustering.signs(rng, size)
        contrasts *= self.observed.astype(np.float32)
        contrasts -= np.outer(contrasts.sum(axis=1), self.pooled.astype(np.float32))
        return contrasts

    def dealt(self, clustering: Clustering, rng: np.random.Generator) -> Array:
        """Whether each entry is in the first sample, once the clusters are dealt."""
        if clustering.scheme == WHOLE:
            return clustering.dealt(rng, 1)[0, clustering.of_entry]
        while True:
            in_a = clustering.signs(rng, 1)[0] * self.observed > 0
            if in_a.any() and not in_a.all():
                return in_a

    def split(self, rng: np.random.Generator) -> tuple[Sample, Sample]:
        """The pooled rows, with their weights, dealt at random to two such samples."""
        rows = pool(self.a, self.b)
        if self.clustering:
            first = self.dealt(self.clustering, rng)
            return rows.where(first), rows.where(~first)
        rows = rows.take(self._order)
        weights = rows.row_weights if rows.is_weighted else None
        if rows.counts is None:
            first = rng.permutation(len(rows)) < len(self.a)
            return rows.where(first), rows.where(~first)
        counts = rng.binomial(rows.counts, self.a.size / rows.size)
        a = finite_sample(rows.values, weights, counts)
        b = finite_sample(rows.values, weights, rows.counts - counts)
        return a or self.a, b or self.b


def dealt_anew(
    in_first: Array, counts: Array | None, rng: np.random.Generator
) -> Array:
    """How many of each entry's rows are in the first sample, once they are shuffled."""
    if counts is None:
        return in_first[rng.permutation(len(in_first))].astype(int)
    return rng.binomial(counts, counts[in_first].sum() / counts.sum())
