"""Data as they might have come out, if a null that was fitted to them were true."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...samples.sample import Array
from ...samples.sites import Sites, membership
from ..cells import Partition
from ..clusters import Clustering
from ..permutation import Chance, Noise, in_batches
from .relabeling import Relabeling

#: The design effect of clusters is averaged over about 16 regions.
_REGIONS = 16


@dataclass(frozen=True)
class AgainstNull(Relabeling):
    """The data `a`, against rows `b` that were simulated from the null.

    A shuffle of the two draws a new data set from the null. The null would follow
    that data set in whatever it is fitted to, so those parts are projected out of
    every contrast. A simulation has no clusters, so clustered data are drawn as fewer
    independent rows, and must also pass a random sign for each cluster.
    """

    #: The variance that clusters give the data's shares, over that of independent rows.
    design_effect: float = 1

    @cached_property
    def clustering(self) -> None:
        """None: the shuffle is of single rows."""

    @property
    def sizes(self) -> tuple[float, float]:
        return self.a.n / self.design_effect, self.b.n

    def with_design_effect(self, sites: Sites) -> AgainstNull:
        if not (clustering := Clustering.of(self.a)):
            return self
        cells = Partition.of(sites)
        region = cells.regions(_REGIONS)[cells.of_entry]
        expected = np.bincount(region, self.pooled)
        own, shares = region[: len(self.a)], self.observed[: len(self.a)]
        seen = np.bincount(own, shares, len(expected))
        sums = clustering.by_cell(shares, membership(own[:, None], len(expected)))
        totals = clustering.sums(shares)
        squares = (sums * sums).sum(axis=1) - 2 * seen * (sums @ totals)
        squares += seen**2 * (totals @ totals)
        effect = (squares / expected).sum() * self.a.n / max(len(expected) - 1, 1)
        return AgainstNull(self.a, self.b, float(np.clip(effect, 1, self.a.n)))

    def refitted(self, sites: Sites, features: Array) -> Chance:
        """The sites' contrasts. The null is fitted to the means of `features`."""
        cells, clustering = Partition.of(sites), Clustering.of(self.a)
        seen, noises, _ = self.in_cells([cells])
        pooled = cells.sums(self.pooled)
        if clustering:
            noises = [*noises, self._signs_of_data(cells, pooled, clustering)]
        weighted = features.T * pooled
        followed = np.linalg.pinv(weighted @ features, rcond=1e-12) @ weighted

        def unexplained(contrasts: Array) -> Array:
            return contrasts - contrasts @ features @ followed

        def projected(noise: Noise) -> Noise:
            return lambda rng, size: unexplained(noise(rng, size))

        return Chance(unexplained(seen), list(map(projected, noises)))

    def _signs_of_data(
        self, cells: Partition, pooled: Array, clustering: Clustering
    ) -> Noise:
        own: Any = membership(cells.of_entry[: len(self.a), None], cells.n_cells)
        by_cell = clustering.by_cell(self.observed[: len(self.a)], own)
        sd = np.sqrt(pooled / self.b.n)

        def signed(rng: np.random.Generator, size: int) -> Array:
            simulation = rng.standard_normal((size, len(sd))) * sd
            return (by_cell @ clustering.signs(rng, size).T).T + simulation

        return in_batches(signed, len(clustering))
