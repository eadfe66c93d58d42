"""Two samples as they might have come out if they did not differ."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...samples.sample import Array, Sample, finite_sample, pool
from ...samples.sites import Sites
from ..cells import Partition, Tally
from ..clusters import SWAPPED
from ..permutation import Chance
from ..shortage import design_shortage, event_shortage
from ..urns import Urn
from .pooled import Pooled
from .schemes import clusters_shuffled, rows_shuffled, signed


@dataclass(frozen=True)
class Relabeling(Pooled):
    """Chance in the contrasts of two samples. Their design alone picks the scheme.

    Rows are shuffled between the samples, and take their weights with them. Counted
    rows are shuffled as their written-out rows would be. Clusters go by their layout.
    """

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
        tally, clustering = Tally(partitions, scores), self.clustering
        if not clustering:
            noises = [rows_shuffled(self, tally)]
        elif clustering.layout == SWAPPED:
            noises = [signed(self, tally, clustering)]
        else:
            noises = [clusters_shuffled(self, tally, clustering)]
            # Shuffles of unlike clusters lose how few rows one sample has in a place.
            if clustering.differ_in_size:
                noises.insert(0, rows_shuffled(self, tally))
        return Chance(tally.sums(self.observed), noises)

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
