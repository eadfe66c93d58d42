"""Two samples as they might have come out if they did not differ."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy

from ..samples.sample import Array, Sample, finite_sample, pool
from ..samples.sites import Sites, membership
from ..samples.sorting import numbered_rows
from .clusters import SWAPPED, WHOLE, Clustering
from .permutation import Chance, Noise, in_batches
from .shortage import design_shortage, event_shortage
from .urns import Urn
from .weights import count_regions, missing_variance


class Partition(NamedTuple):
    """Cells that hold each pooled entry once. They must not depend on the labels."""

    of_entry: Array
    n_cells: int
    #: Where each cell lies, if cells are small enough to have neighbours like them.
    points: Array | None = None

    @classmethod
    def of(cls, sites: Sites) -> Partition:
        return cls(sites.of_entry, len(sites.points), sites.points)

    def sums(self, values: Array) -> Array:
        return np.bincount(self.of_entry, values, self.n_cells)

    def regions(self, most: int) -> Array:
        """Each cell's number among at most `most` groups of neighbouring cells."""
        if self.points is None:
            return np.arange(self.n_cells)
        return Sites.of(self.points, most).of_entry


class _Tally(NamedTuple):
    """What is summed in each draw: the cells of some partitions, and some scores."""

    partitions: Sequence[Partition]
    scores: Sequence[Array]

    def sums(self, values: Array) -> Array:
        in_cells = [partition.sums(values) for partition in self.partitions]
        return np.concatenate([*in_cells, [score @ values for score in self.scores]])

    def matrix(self, entries: Array | slice = slice(None)) -> Any:
        """The sparse matrix that makes those sums, with a column for each entry."""
        ends = np.cumsum([0, *(p.n_cells for p in self.partitions)], dtype=np.int32)
        cells = np.column_stack([p.of_entry[entries] for p in self.partitions])
        members = membership(cells + ends[:-1], ends[-1])
        if not self.scores:
            return members
        scores = scipy.sparse.csc_array([score[entries] for score in self.scores])
        return scipy.sparse.vstack([members, scores], format="csc")

    @property
    def keys(self) -> list[Array]:
        """Entries that agree in all of these add to the same sums."""
        return [*(partition.of_entry for partition in self.partitions), *self.scores]


@dataclass(frozen=True)
class Relabeling:
    """Contrasts: each cell's share of the comparison, less its share of the reference.

    Rows are shuffled between the samples, and take their weights with them. Counted
    rows are shuffled as their written-out rows would be. Clusters go by the scheme of
    their `Clustering`.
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

    def spread(self, share: Array) -> Array:
        """The sd of a contrast, in a place that holds that share of the pooled rows."""
        return np.sqrt(self.variance * share * (1 - share).clip(0))

    def shares(self, pooled: Array, contrast: Array) -> tuple[Array, Array]:
        """The comparison's and the reference's share of something."""
        of_a = self.sizes[0] / sum(self.sizes)
        a, b = pooled + (1 - of_a) * contrast, pooled - of_a * contrast
        return np.maximum(a, 0), np.maximum(b, 0)

    def shortage(self, partition: Partition) -> str:
        """Why there is too little to test in these cells, or "" if there is enough."""
        return design_shortage(self.clustering, self.a, self.b) or event_shortage(
            partition.of_entry, self.counts, self.clustering
        )

    def in_sites(self, sites: Sites) -> Chance:
        partition = Partition.of(sites)
        return self.in_cells([partition])._replace(shortage=self.shortage(partition))

    def in_cells(
        self, partitions: Sequence[Partition], scores: Sequence[Array] = ()
    ) -> Chance:
        """The contrasts of the partitions' cells in turn, and then of each score.

        One draw serves them all, so they depend on each other as the rows make them.
        """
        tally, clustering = _Tally(partitions, scores), self.clustering
        if not clustering:
            noises = [self._rows_shuffled(tally)]
        elif clustering.layout == SWAPPED:
            noises = []
        else:
            noises = [self._clusters_shuffled(tally, clustering)]
        if clustering and clustering.uses_signs:
            noises.append(self._signed(tally, clustering))
        return Chance(tally.sums(self.observed), noises)

    def _rows_shuffled(self, tally: _Tally) -> Noise:
        kinds = _Kinds.of(tally.keys, self.pooled, self.counts, self.is_weighted)
        urn, total = Urn(kinds.counts), int(self.counts.sum())
        # With weights, the effective sizes are kept, and so the overall variance.
        in_a = np.clip(round(total * self.sizes[0] / sum(self.sizes)), 1, total - 1)
        matrix = tally.matrix(kinds.entry[urn.kind])
        contrasts = _contrasts(matrix, kinds.weight[urn.kind], tally.sums(self.pooled))

        def shuffled(rng: np.random.Generator, size: int) -> Array:
            return contrasts(urn.picks(np.full((size, 1), in_a), rng))

        noise = in_batches(shuffled, len(urn.kind))
        if not self.is_weighted:
            return noise
        added = self._weight_noise(tally.partitions, kinds)
        return lambda rng, size: noise(rng, size) + added(rng, size)

    def _weight_noise(self, partitions: Sequence[Partition], kinds: _Kinds) -> Noise:
        """What a shuffle of these kinds of row leaves out of each cell's variance.

        A shuffle gives the smaller sample the local weights of the larger. With u a
        row's weight over its sample's weighted mean weight, it so lacks
        (1 / n_a - 1 / n_b) times the contrast of u - 1. It also lacks the variance of
        the weights within a kind.
        """
        (n_a, n_b), weight = self.sizes, self.pooled / self.counts
        u = weight * (n_a + n_b)
        shortfall = (1 / n_a - 1 / n_b) * self.observed * (u - 1)
        within = self.counts * (weight - kinds.weight[kinds.of_entry]) ** 2
        within *= (n_a + n_b) * self.variance
        parts = []
        for cells in partitions:
            regions = cells.regions(count_regions(min(n_a, n_b)))
            missing = missing_variance(cells.sums(shortfall), regions)
            parts.append(
                (np.sqrt(missing + cells.sums(within)), cells.sums(self.pooled))
            )

        def draw(rng: np.random.Generator, size: int) -> Array:
            noises = [rng.standard_normal((size, len(sd))) * sd for sd, _ in parts]
            both = zip(noises, parts, strict=True)
            return np.hstack([x - np.outer(x.sum(axis=1), p) for x, (_, p) in both])

        return draw

    def _clusters_shuffled(self, tally: _Tally, clustering: Clustering) -> Noise:
        mass = np.append(self.a.mass, self.b.mass) / self.counts.sum()
        if clustering.layout == WHOLE:
            matrix = clustering.by_cell(mass, tally.matrix())
            of_clusters = clustering.sums(mass)
            matrix = matrix @ scipy.sparse.diags_array(1 / of_clusters)
            whole = _contrasts(matrix, of_clusters, tally.sums(mass))
            return in_batches(
                lambda rng, size: whole(clustering.dealt(rng, size) > 0),
                len(clustering),
            )
        keys = [clustering.of_entry, *tally.keys]
        # Weights are kept apart exactly, as clusters leave few rows of a kind anyway.
        keys += [mass / self.counts] if self.is_weighted else []
        kinds = _Kinds.of(keys, mass, self.counts)
        urn = Urn(kinds.counts, clustering.of_entry[kinds.entry])
        matrix = tally.matrix(kinds.entry[urn.kind])
        contrasts = _contrasts(matrix, kinds.weight[urn.kind], tally.sums(mass))

        def shuffled(rng: np.random.Generator, size: int) -> Array:
            return contrasts(urn.picks(clustering.dealt(rng, size), rng))

        return in_batches(shuffled, len(urn.kind))

    def _signed(self, tally: _Tally, clustering: Clustering) -> Noise:
        """A sign swaps the two sides of a pair.

        What any other cluster then leaves over is taken from the pooled rows, which
        under the null stand for both samples.
        """
        by_cell = clustering.by_cell(self.observed, tally.matrix())
        pooled, left_over = tally.sums(self.pooled), clustering.sums(self.observed)

        def signed(rng: np.random.Generator, size: int) -> Array:
            signs = clustering.signs(rng, size)
            return (by_cell @ signs.T).T - np.outer(signs @ left_over, pooled)

        return in_batches(signed, len(clustering))

    def dealt(self, rng: np.random.Generator) -> Array:
        """How many of each entry's rows are in the first sample, after one shuffle."""
        clustering, order = self.clustering, pool(self.a, self.b).canonical_order()
        if clustering and clustering.layout == SWAPPED:
            signs = clustering.signs(rng, 1)[0, clustering.of_entry]
            return self.counts * (signs * self.observed > 0)
        stratum, wanted = None, np.array([[self.a.size]])
        if clustering:
            order = order[np.argsort(clustering.of_entry[order], kind="stable")]
            stratum, wanted = clustering.of_entry[order], clustering.dealt(rng, 1)
        urn = Urn(self.counts[order], stratum)
        picks = urn.picks(wanted, rng)[0]
        return np.bincount(order[urn.kind], picks, len(order)).astype(np.int64)

    def split(self, rng: np.random.Generator) -> tuple[Sample, Sample]:
        """The pooled rows, with their weights, dealt at random to two such samples."""
        rows, in_a = pool(self.a, self.b), self.dealt(rng)
        order = rows.canonical_order()
        rows, in_a = rows.take(order), in_a[order]
        weights = rows.row_weights if rows.is_weighted else None
        a, b = (
            finite_sample(rows.values, weights, counts, rows.clusters)
            for counts in (in_a, rows.row_counts - in_a)
        )
        assert a and b  # a shuffle leaves neither empty
        return a, b


class _Kinds(NamedTuple):
    """Sets of rows that a shuffle need not tell apart, in an order of their own.

    So neither the order of a table's rows changes a draw, nor whether they are counted.
    """

    of_entry: Array
    #: One entry of each kind, the kind's rows, and their mean weight.
    entry: Array
    counts: Array
    weight: Array

    @classmethod
    def of(
        cls, keys: list[Array], mass: Array, counts: Array, by_weight: bool = False
    ) -> _Kinds:
        """With `by_weight`, the rows of a kind differ in weight by under a factor 2."""
        if by_weight:
            keys = [*keys, np.floor(np.log2(mass / counts * counts.sum()) + 0.5)]
        of_entry = numbered_rows(keys)
        rows = np.bincount(of_entry, counts)
        entry = np.empty(len(rows), np.intp)
        entry[of_entry] = np.arange(len(of_entry))
        return cls(
            of_entry, entry, rows.astype(np.int64), np.bincount(of_entry, mass) / rows
        )


def _contrasts(matrix: Any, weight: Array, pooled: Array) -> Any:
    """What turns picks for the comparison, indexed [draw, column], into contrasts.

    `weight` is the pooled share of one pick in each column, and `pooled` holds the
    matrix's sums over all rows.
    """
    weighted = scipy.sparse.vstack([matrix, np.ones((1, len(weight)))], format="csc")
    weighted.data *= weight.repeat(np.diff(weighted.indptr))

    def contrasts(picks: Array) -> Array:
        sums = (weighted @ np.ascontiguousarray(picks.T).astype(float)).T
        in_a, total = sums[:, :-1], sums[:, -1:]
        return in_a / total - (pooled - in_a) / (1 - total)

    return contrasts
