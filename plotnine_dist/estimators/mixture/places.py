"""The places at which a mixture is tested: small cells of its rows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ..chance.permutation import Chance, PermutationTest, Shuffles
from ..chance.two_samples.relabeling import Relabeling
from ..samples.sample import Array
from ..samples.sites import Sites
from .decomposition import distinctive_share
from .kernels import kernel_sums

#: Rows are gathered in cells with a side of 0.5 bandwidths, which widens the kernel by
#: 1%.
CELL_SIDE = 0.5
#: In three variables, those cells would be nearly as many as the rows. A side of 1
#: bandwidth widens the kernel by 4%.
_CELL_SIDE_3D = 1.0
#: The grid of a test in three variables fits in memory for 10 draws at once.
_BATCH_3D = 10


@dataclass(frozen=True)
class Places:
    """The cells in which a mixture is tested, and the two samples that fill them."""

    sites: Sites
    relabeling: Relabeling
    #: The `method` that is passed to `kernel_sums`.
    method: str

    @classmethod
    def of(cls, points: Array, method: str, relabeling: Relabeling) -> Places:
        """Gather the pooled `points`, which are in bandwidths, into cells."""
        if method == "exact":
            return cls(Sites.of(points), relabeling, method)
        if points.shape[1] == 3:
            return cls(Sites.on_grid(points, _CELL_SIDE_3D), relabeling, "rough")
        return cls(Sites.on_grid(points, CELL_SIDE), relabeling, method)

    @cached_property
    def pooled(self) -> Array:
        """Each place's share of the pooled rows."""
        return self.sites.sums(self.relabeling.pooled)

    def omegas(self, contrasts: Array, norm: str) -> tuple[Array, Array]:
        """Return omega for each draw of the contrasts, and each place's difference.

        The difference is (f1 - f0) / (f1 + f0), indexed [draw, place].
        """
        pooled, points = self.pooled[:, None], self.sites.points
        masses = np.hstack([pooled, contrasts.T])
        sums = kernel_sums(points, masses, points, self.method, self.pooled)
        f1, f0 = self.relabeling.shares(sums[:, :1], sums[:, 1:])
        mass = np.add(*self.relabeling.shares(pooled, contrasts.T))
        omegas = (mass * distinctive_share(f1, f0, norm)).sum(axis=0)
        return omegas, ((f1 - f0) / np.maximum(f1 + f0, 1e-30)).T

    def test(
        self, chance: Chance, norm: str, shuffles: Shuffles, omega: float
    ) -> PermutationTest:
        """Return the test, with a local p-value for each entry.

        The cells give a slightly different omega than the rows do, so the statistic and
        its null distribution are rescaled to the rows' `omega`.
        """
        batch = min(200, 4_000_000 // len(self.pooled))
        batch = _BATCH_3D if self.method == "rough" else batch
        test = shuffles.test(partial(self.omegas, norm=norm), chance, batch=batch)
        null = test.null_distribution * omega / (test.statistic or 1)
        local = test.local_p_values[self.sites.of_entry]
        return replace(
            test, statistic=omega, null_distribution=null, local_p_values=local
        )
