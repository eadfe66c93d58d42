"""The null distribution of two samples that do not differ."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...samples.sample import Array, Sample, finite_sample, pool
from ...samples.sites import Sites
from ..cells import CellSums, Partition
from ..clusters import SWAPPED
from ..permutation import Chance
from ..shortage import design_shortage, event_shortage
from ..urns import HypergeometricSampler
from .pooled import Pooled
from .schemes import (
    cluster_permutation_sampler,
    cluster_sign_sampler,
    row_permutation_sampler,
)


@dataclass(frozen=True)
class Relabeling(Pooled):
    """Reassigns rows to the two samples at random, by the scheme that the design needs.

    Rows are permuted between the samples, and keep their weights. Counted entries are
    permuted as their single rows would be. With clusters, the scheme follows
    `Clustering.layout`.
    """

    def in_sites(self, sites: Sites) -> Chance:
        """Return `in_cells` for a test at the sites, with any reason not to test."""
        reason = design_shortage(self.clustering, self.a, self.b)
        reason = reason or event_shortage(sites.of_entry, self.counts, self.clustering)
        return self.in_cells([Partition.of(sites)])._replace(cannot_tell=reason)

    def in_cells(
        self, partitions: Sequence[Partition], scores: Sequence[Array] = ()
    ) -> Chance:
        """Return the observed contrasts and their null samplers.

        The contrasts are those of each partition's cells, and then the difference in
        the mean of each score. One permutation serves them all, so they are correlated
        as they are in the data.
        """
        cell_sums, clustering = CellSums(partitions, scores), self.clustering
        if not clustering:
            samplers = [row_permutation_sampler(self, cell_sums)]
        elif clustering.layout == SWAPPED:
            samplers = [cluster_sign_sampler(self, cell_sums, clustering)]
        else:
            samplers = [cluster_permutation_sampler(self, cell_sums, clustering)]
            # Permuting clusters of unlike sizes changes the sizes of the samples, and
            # so misses how few rows one of them has in a place.
            if clustering.differ_in_size:
                samplers.insert(0, row_permutation_sampler(self, cell_sums))
        return Chance(cell_sums.sums(self.observed), samplers)

    def permuted_counts(self, rng: np.random.Generator) -> Array:
        """Draw how many rows of each entry one permutation puts in the first sample."""
        return self._draw_counts(pool(self.a, self.b).canonical_order(), rng)

    def _draw_counts(self, order: Array, rng: np.random.Generator) -> Array:
        """Return `permuted_counts`, given the canonical `order` of the entries."""
        clustering = self.clustering
        if clustering and clustering.layout == SWAPPED:
            signs = clustering.signs(rng, 1)[0, clustering.of_entry]
            return self.counts * (signs * self.observed > 0)
        stratum, wanted = None, np.array([[self.a.size]])
        if clustering:
            order = order[np.argsort(clustering.of_entry[order], kind="stable")]
            stratum = clustering.of_entry[order]
            wanted = clustering.permuted_counts(rng, 1)
        urn = HypergeometricSampler(self.counts[order], stratum)
        picks = urn.draw(wanted, rng)[0]
        entries = order[urn.class_of_column]
        return np.bincount(entries, picks, len(order)).astype(np.int64)

    def split(self, rng: np.random.Generator) -> tuple[Sample, Sample]:
        """Draw one permutation, and return the two samples that it gives."""
        rows = pool(self.a, self.b)
        order = rows.canonical_order()
        in_a = self._draw_counts(order, rng)[order]
        rows = rows.take(order)
        weights = rows.row_weights if rows.is_weighted else None
        a, b = (
            finite_sample(rows.values, weights, counts, rows.clusters)
            for counts in (in_a, rows.row_counts - in_a)
        )
        assert a and b  # a shuffle leaves neither empty
        return a, b
