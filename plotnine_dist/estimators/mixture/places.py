"""The places at which a mixture is set against chance."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..chance.permutation import Draw, PermutationTest
from ..chance.relabeling import Relabeling
from ..samples.sample import Array
from ..samples.sites import Sites
from .decomposition import KernelFit, distinctive_share
from .kernels import kernel_sums

#: Many rows are gathered in cells of this side, in bandwidths: a kernel wider by 1%.
_CELL = 0.5
#: The same for a test in three variables, where those cells are nearly as many as the
#: rows: a kernel wider by 4%.
_SOLID_CELL = 1.0
#: So many draws fit on the grid of such a test at once.
_ON_A_SOLID_GRID = 10
#: Among more entries, places of heavy rows are so many that chance would pass in one.
_FEW_ENTRIES = 5000


def batch_for(n_points: int) -> int:
    """How many draws of so many points are held at a time."""
    return min(200, 4_000_000 // n_points)


@dataclass(frozen=True)
class Places:
    """Where chance is drawn and measured: at each entry, or for many in small cells."""

    points: Array
    of_entry: Array
    #: Each one's share of the pooled rows.
    pooled: Array
    draw: Draw
    labels: Relabeling
    method: str

    @classmethod
    def of(cls, fit: KernelFit, labels: Relabeling, for_test: bool = False) -> Places:
        if not fit.is_gathered:
            each = fit.scaled, np.arange(len(fit.scaled)), labels.pooled, labels.draw
            return cls(*each, labels, fit.method)
        is_solid = for_test and fit.scaled.shape[1] == 3
        sites = Sites.on_grid(fit.scaled, _SOLID_CELL if is_solid else _CELL)
        method = "rough" if is_solid else fit.method
        pooled, draw = sites.sums(labels.pooled), labels.summed(sites.gathering)
        return cls(sites.points, sites.of_entry, pooled, draw, labels, method)

    @property
    def batch(self) -> int:
        """The draws to smooth at a time."""
        if self.method == "rough":
            return _ON_A_SOLID_GRID
        return batch_for(len(self.points))

    def smoothed(self, masses: Array, narrower: float = 1) -> Array:
        """The kernel sums of each column."""
        points = self.points * narrower
        return kernel_sums(points, masses, points, self.method, self.pooled)

    def variance(self) -> Array | float:
        """That of the labels, or more where the rows nearby weigh more than most."""
        labels = self.labels
        is_weighted = labels.a.is_weighted or labels.b.is_weighted
        if not is_weighted or len(self.of_entry) <= _FEW_ENTRIES:
            return labels.variance
        parts = np.split(self.of_entry, [len(labels.a)])
        local = np.zeros(len(self.points))
        for sample, place in zip((labels.a, labels.b), parts, strict=True):
            own = [
                np.bincount(place, x, len(local)) for x in (sample.mass, sample.squares)
            ]
            mass, squares = self.smoothed(np.column_stack(own)).T
            local += squares / np.maximum(mass, 1e-12) / sample.size
        return np.maximum(local, labels.variance)

    def omegas(self, contrasts: Array, norm: str) -> tuple[Array, Array]:
        """Omega under each contrast, and how each place then leans, from -1 to 1."""
        pooled = self.pooled[:, None]
        sums = self.smoothed(np.hstack([pooled, contrasts.T], dtype=np.float32))
        f1, f0 = self.labels.shares(sums[:, :1], sums[:, 1:])
        mass = np.add(*self.labels.shares(pooled, contrasts.T))
        omegas = (mass * distinctive_share(f1, f0, norm)).sum(axis=0)
        return omegas, ((f1 - f0) / np.maximum(f1 + f0, 1e-30)).T

    def of_entries(
        self, test: PermutationTest, fit: KernelFit, norm: str
    ) -> PermutationTest:
        """A test of these places as one of the entries, on the scale of their omega."""
        f1, f0 = fit.at_points.T
        omega = fit.omega(f1, f0, norm)
        null = test.null_distribution * omega / (test.statistic or 1)
        local = test.local_p_values[self.of_entry]
        return replace(
            test, statistic=omega, null_distribution=null, local_p_values=local
        )
