"""The null distribution of data against a model that was fitted to those data."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...samples.sample import Array
from ...samples.sites import Sites, membership
from ..cells import Partition
from ..clusters import Clustering
from ..permutation import Chance, NullSampler, in_batches
from .relabeling import Relabeling

#: The design effect of clusters is averaged over about 16 regions.
_REGIONS = 16


@dataclass(frozen=True)
class AgainstNull(Relabeling):
    """The data `a`, against rows `b` that were simulated from the null model.

    Permuting rows between the two draws a new data set from the model. Refitted to that
    data set, the model would match it in the fitted quantities, so those are projected
    out of every contrast.

    A simulation has no clusters. So clustered data count as fewer independent rows, and
    a finding must also be significant under a random sign for each cluster.
    """

    #: The variance of the data's shares with their clusters, over that without.
    design_effect: float = 1

    @cached_property
    def clustering(self) -> None:
        """Always None: single rows are permuted even if the data have clusters."""

    @property
    def sizes(self) -> tuple[float, float]:
        return self.a.n / self.design_effect, self.b.n

    def with_design_effect(self, sites: Sites) -> AgainstNull:
        """Return a copy with the design effect estimated from the data's clusters."""
        if not (clustering := Clustering.of(self.a)):
            return self
        cells = Partition.of(sites)
        region = cells.regions(_REGIONS)[cells.of_entry]
        expected = np.bincount(region, self.pooled)
        own, shares = region[: len(self.a)], self.observed[: len(self.a)]
        observed = np.bincount(own, shares, len(expected))
        sums = clustering.by_cell(shares, membership(own[:, None], len(expected)))
        totals = clustering.sums(shares)
        squares = (sums * sums).sum(axis=1) - 2 * observed * (sums @ totals)
        squares += observed**2 * (totals @ totals)
        effect = (squares / expected).sum() * self.a.n / max(len(expected) - 1, 1)
        return AgainstNull(self.a, self.b, float(np.clip(effect, 1, self.a.n)))

    def refitted(self, sites: Sites, features: Array) -> Chance:
        """Return the sites' contrasts and their null, as residuals from `features`.

        `features` is indexed [site, feature]. The model is fitted to their means.
        """
        cells, clustering = Partition.of(sites), Clustering.of(self.a)
        observed, samplers, _ = self.in_cells([cells])
        pooled = cells.sums(self.pooled)
        if clustering:
            samplers = [
                *samplers,
                self._cluster_sign_sampler(cells, pooled, clustering),
            ]
        weighted = features.T * pooled
        regression = np.linalg.pinv(weighted @ features, rcond=1e-12) @ weighted

        def residuals(contrasts: Array) -> Array:
            return contrasts - contrasts @ features @ regression

        def projected(sampler: NullSampler) -> NullSampler:
            return lambda rng, size: residuals(sampler(rng, size))

        return Chance(residuals(observed), list(map(projected, samplers)))

    def _cluster_sign_sampler(
        self, cells: Partition, pooled: Array, clustering: Clustering
    ) -> NullSampler:
        """Return a sampler of random cluster signs, plus the simulation's own noise."""
        own: Any = membership(cells.of_entry[: len(self.a), None], cells.n_cells)
        by_cell = clustering.by_cell(self.observed[: len(self.a)], own)
        sd = np.sqrt(pooled / self.b.n)

        def signed(rng: np.random.Generator, size: int) -> Array:
            simulation = rng.standard_normal((size, len(sd))) * sd
            return (by_cell @ clustering.signs(rng, size).T).T + simulation

        return in_batches(signed, len(clustering))
