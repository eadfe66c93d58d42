"""Two samples as they might have come out if they did not differ."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..samples.sample import Array, Sample, finite_sample, pool
from ..samples.ties import blocks
from .clusters import WHOLE, Clustering
from .permutation import Draw, Noise, are_plain, multipliers_of
from .resampling import are_many

#: From so many rows a cell, NumPy's hypergeometric draw is quick enough.
_WELL_FILLED = 40
#: The random numbers that are held at a time.
_HELD = 4_000_000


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
        contrasts = self._by_entry(rng, size)
        if observed:
            contrasts[0] = self.observed
        return contrasts

    @property
    def is_counted(self) -> bool:
        """Whether `summed` draws on its cells' counts, and so anew for each set."""
        return not self.clustering and are_many(self.a, self.b)

    def summed(self, members: Any) -> Draw:
        """What draws the contrasts' sums in cells, with the law of those of `draw`.

        `members` is a sparse matrix of cells by entries. If `is_counted`, each entry
        must be in just one cell.
        """
        if self.clustering:
            noise = self._by_cluster(self.clustering, members)
        elif self.is_counted:
            noise = (self._by_counts if self.is_exact else self._by_weights)(members)
        else:
            return lambda *draws: (members @ self.draw(*draws).T).T
        return self._after_observed(noise, members)

    def _after_observed(self, noise: Noise, members: Any) -> Draw:
        seen = members @ self.observed

        def draw(rng: np.random.Generator, size: int, observed: bool) -> Array:
            contrasts = noise(rng, size)
            if observed:
                contrasts[0] = seen
            return contrasts

        return draw

    @cached_property
    def _by_entry(self) -> Noise:
        return self._by_cluster(self.clustering) if self.clustering else self._by_row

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
            as_shares(part, sample.mass, sample.size)
        return contrasts

    def _by_counts(self, members: Any) -> Noise:
        """A shuffle gives the first sample a hypergeometric count in each cell."""
        counts = (members @ np.ones(len(self.observed))).astype(np.int64)
        m, n = len(self.a), len(self.b)

        def draw(rng: np.random.Generator, size: int) -> Array:
            if m + n >= _WELL_FILLED * len(counts):
                in_a = rng.multivariate_hypergeometric(counts, m, size)
            else:
                in_a = np.array([_some_of(counts, m, rng) for _ in range(size)])
            return (in_a / m - (counts - in_a) / n).astype(np.float32)

        return _in_batches(draw, len(counts))

    def _by_weights(self, members: Any) -> Noise:
        columns = members.tocsc()
        sides = (self.a, columns[:, : len(self.a)]), (self.b, columns[:, len(self.a) :])
        parts = [(multipliers_of(s, own), own @ s.mass, s.size) for s, own in sides]

        def draw(rng: np.random.Generator, size: int) -> Array:
            a, b = (as_shares(own(rng, size), mass, n) for own, mass, n in parts)
            return (a - b).astype(np.float32)

        return _in_batches(draw, members.shape[0])

    def _by_cluster(self, clustering: Clustering, members: Any = None) -> Noise:
        is_whole, mass = clustering.scheme == WHOLE, clustering.mass.sum(axis=0)
        values = np.append(self.a.mass, self.b.mass) if is_whole else self.observed
        by_cell = clustering.by_cell(values, members).astype(np.float32)
        pooled = self.pooled if members is None else members @ self.pooled
        left_over = clustering.sums(self.observed)

        def shuffled(rng: np.random.Generator, size: int) -> Array:
            in_a = clustering.dealt(rng, size)
            of_a = (in_a @ mass)[:, None]
            each = np.where(in_a, 1 / of_a, 1 / (of_a - mass.sum())).astype(np.float32)
            return (by_cell @ each.T).T

        # A sign swaps the two sides of a pair. What any other cluster then leaves over
        # is taken from the pooled rows, which under the null stand for both samples.
        def signed(rng: np.random.Generator, size: int) -> Array:
            signs = clustering.signs(rng, size)
            contrasts = by_cell @ signs.T
            contrasts -= np.outer(pooled, signs @ left_over)
            return contrasts.T

        return _in_batches(shuffled if is_whole else signed, len(clustering))

    def dealt(self, clustering: Clustering, rng: np.random.Generator) -> Array:
        """Whether each entry is in the first sample, once the clusters are dealt."""
        if clustering.scheme == WHOLE:
            return clustering.dealt(rng, 1)[0, clustering.of_entry]
        while True:
            in_a = clustering.signs(rng, 1)[0, clustering.of_entry] * self.observed > 0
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


def _some_of(counts: Array, size: int, rng: np.random.Generator) -> Array:
    """How many of each cell's rows are among so many that are picked at random.

    Each row is picked by itself, and then a few more are added or put back. That
    favours no row, so it has the law of a shuffle.
    """
    picked = rng.binomial(counts, size / counts.sum())
    lacking = size - picked.sum()
    ends = np.cumsum(counts - picked if lacking > 0 else picked)
    moved = rng.choice(ends[-1], abs(lacking), replace=False)
    np.add.at(picked, ends.searchsorted(moved, side="right"), np.sign(lacking))
    return picked


def _in_batches(noise: Noise, length: int) -> Noise:
    """The same in bounded memory, where one draw takes so many random numbers."""
    most = max(_HELD // length, 1)

    def draw(rng: np.random.Generator, size: int) -> Array:
        draws = range(size)
        return np.vstack([noise(rng, len(draws[part])) for part in blocks(size, most)])

    return draw


def as_shares(noise: Array, mass: Array, total: int) -> Array:
    """The same array, as the changes that it makes in the shares of that mass."""
    noise -= noise.sum(axis=1, keepdims=True) * (mass / total)
    noise /= total
    return noise


def dealt_anew(
    in_first: Array, counts: Array | None, rng: np.random.Generator
) -> Array:
    """How many of each entry's rows are in the first sample, once they are shuffled."""
    if counts is None:
        return in_first[rng.permutation(len(in_first))].astype(int)
    return rng.binomial(counts, counts[in_first].sum() / counts.sum())
