"""The null distribution of a two-way table, if its two variables are independent."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from ..samples.sample import Array, Sample
from ..samples.sites import membership
from .cells import Partition, count_regions, missing_variance
from .clusters import Clustering
from .shortage import design_shortage, event_shortage
from .urns import random_tables

#: Draws one table of noise: the random deviation of each cell's weight.
TableNoise = Callable[[np.random.Generator], Array]

#: Each variable's covariance within clusters is approximated by its 12 leading
#: eigenvectors.
_N_EIGENVECTORS = 12


@dataclass(frozen=True)
class Pairing:
    """One sample, cross-tabulated by bins of x and bins of y, and its sampling noise.

    Weights are scaled to sum to `n`, the effective size. A table of noise may change
    the margins; the caller corrects for that.
    """

    sample: Sample
    n: float
    #: Each entry's bin of x and of y, and the table's shape.
    bins: tuple[Array, Array]
    shape: tuple[int, int]

    @cached_property
    def clustering(self) -> Clustering | None:
        return Clustering.of(self.sample)

    @cached_property
    def _cell(self) -> Array:
        return self.bins[0] * self.shape[1] + self.bins[1]

    @cached_property
    def _mass(self) -> Array:
        return self.sample.mass * (self.n / self.sample.size)

    def _cell_sums(self, values: Array) -> Array:
        """Return the table of the sums of the entries' values."""
        size = self.shape[0] * self.shape[1]
        return np.bincount(self._cell, values, size).reshape(self.shape)

    @cached_property
    def observed(self) -> Array:
        return self._cell_sums(self._mass)

    @cached_property
    def _squares(self) -> Array:
        """The summed squares of the weights of each entry's rows."""
        return self._mass**2 / self.sample.row_counts

    @property
    def cannot_tell(self) -> str:
        """Why there is too little to test, or "" if there is enough."""
        clustering, counts = self.clustering, self.sample.row_counts
        of_x, of_y = (event_shortage(own, counts, clustering) for own in self.bins)
        return design_shortage(clustering, self.sample) or of_x or of_y

    def independent(self) -> list[TableNoise]:
        """Return the null schemes of independence. A finding must pass them all.

        With clusters there are two, which estimate the clusters' variance differently.
        Random signs capture the observed clumps, but give an empty cell no variance.
        The estimate from the margins does give it some.
        """
        rows = _sum_of_noises(self._permutation_noises())
        if not self.clustering:
            return [rows]
        # The permutation has the share r = `of_rows` of the whole variance, and the
        # signs have all of it. Scaled by √r and √(1 - r²), together they have the whole
        # variance, and the signs take over as the clusters matter more.
        of_rows = 1 - self._cluster_variance_share
        signs = self._cluster_sign_noise(self.clustering)
        factors = np.sqrt([of_rows, 1 - of_rows**2])
        return [
            _sum_of_noises([rows, self._cluster_noise_from_margins(self.clustering)]),
            lambda rng: factors[0] * rows(rng) + factors[1] * signs(rng),
        ]

    def _permutation_noises(self) -> list[TableNoise]:
        """Return the noise of a permutation and, with weights, the noise that they add.

        The first is a random table with the rows' own margins, minus its expectation.
        """
        rows = self._cell_sums(self.sample.row_counts)
        filled = np.ix_(rows.any(axis=1), rows.any(axis=0))
        margins = [rows[filled].sum(axis=axis).astype(np.int64) for axis in (1, 0)]
        expected = np.outer(self.observed.sum(axis=1), self.observed.sum(axis=0))
        expected /= self.n
        # The weight of a row in each cell, if it is a factor for x times one for y.
        expected_rows = np.outer(margins[0], margins[1] / self.sample.size)
        weight = np.zeros(self.shape)
        weight[filled] = expected[filled] / expected_rows
        tables = random_tables(margins[0], margins[1])

        def shuffled(rng: np.random.Generator) -> Array:
            table = np.zeros(self.shape)
            table[filled] = tables(rng)
            return table * weight - expected

        if not self.sample.is_weighted:
            return [shuffled]
        # Rows also differ from their cell's weight. `scatter` is the mean squared
        # relative difference.
        own = self._mass / self.sample.row_counts
        ratios = own / weight.ravel()[self._cell].clip(1e-100)
        scatter = min(self._mass @ (ratios - 1) ** 2, self._squares.sum()) / self.n
        missing = self._missing_variance(weight * (1 + scatter))
        variance = scatter * weight * expected + missing
        return [shuffled, _normal_noise(variance)]

    def design_noise(self) -> TableNoise | None:
        """Return the noise that weights and clusters add, or None if there are neither.

        It comes on top of the noise of n independent rows of equal weight.
        """
        parts = []
        if self.sample.is_weighted:
            parts.append(_normal_noise(self._missing_variance(1)))
        if self.clustering:
            signs = self._cluster_sign_noise(self.clustering)
            parts.append(lambda rng: np.sqrt(self._cluster_variance_share) * signs(rng))
        return _sum_of_noises(parts) if parts else None

    def _missing_variance(self, supposed: Array | float) -> Array:
        """Return the variance to add to cells whose rows weigh more than `supposed`."""
        deficit = self._cell_sums(self._squares) - self.observed * supposed
        sides = round(np.sqrt(count_regions(self.n)))
        strips = []
        for is_filled in (self.observed.any(axis=1), self.observed.any(axis=0)):
            strips.append((is_filled.cumsum() - 1).clip(0) * sides // is_filled.sum())
        region = np.add.outer(strips[0] * sides, strips[1])
        return missing_variance(deficit.ravel(), region.ravel()).reshape(self.shape)

    def _cluster_noise_from_margins(self, clustering: Clustering) -> TableNoise:
        """Return the noise of clusters whose rows are correlated in x and also in y.

        Under independence, the covariance of two rows' cells is that of their bins of x
        times that of their bins of y. So it is known even for an empty cell.
        """
        pairs = clustering.pair_products(self._mass, self.sample.row_counts)
        roots = []
        for bins, size in zip(self.bins, self.shape, strict=True):
            sums = clustering.by_cell(self._mass, membership(bins[:, None], size))
            shares = np.bincount(bins, self._mass, size) / self.n
            together = (sums @ sums.T).toarray()
            together -= np.diag(np.bincount(bins, self._squares, size))
            centering = np.eye(size) - shares[:, None]
            sd = np.sqrt(shares) + 1e-12
            covariance = centering @ together @ centering.T / max(pairs, 1e-300)
            values, vectors = np.linalg.eigh(covariance / np.outer(sd, sd))
            root = sd[:, None] * vectors * np.sqrt(values.clip(0))
            roots.append(root[:, -_N_EIGENVECTORS:])
        x, y = roots[0] * np.sqrt(pairs), roots[1]
        return lambda rng: x @ rng.standard_normal((x.shape[1], y.shape[1])) @ y.T

    @cached_property
    def _cluster_variance_share(self) -> float:
        """The share of the variance that is due to clusters.

        It is the largest such share among the products of a smooth function of x and a
        smooth function of y.
        """
        clustering = self.clustering
        assert clustering
        waves = []
        for bins, size in zip(self.bins, self.shape, strict=True):
            cells = Partition(bins, size)
            waves.append(
                cells.cosine_contrasts(cells.sums(self._mass) / self.n, 2)[:, bins]
            )
        share = 0.0
        for x, y in product(*waves):  # independent rows give x y a variance of 1
            values = x * y - self._mass @ (x * y) / self.n
            added = clustering.pair_products(
                self._mass * values, self.sample.row_counts
            )
            share = max(share, added / (added + self.n))
        return share

    def _cluster_sign_noise(self, clustering: Clustering) -> TableNoise:
        """Return the noise from multiplying each cluster's table by a random sign."""
        cells = membership(self._cell[:, None], self.observed.size)
        sums = clustering.by_cell(self._mass, cells)
        return lambda rng: (sums @ clustering.signs(rng, 1)[0]).reshape(self.shape)

    def multiplier_noises(self) -> tuple[TableNoise, TableNoise]:
        """Return the noise of this design, and that of n equal, independent rows.

        Both are multiplier bootstraps of the observed cells, so only the ratio of their
        variances is reliable.
        """
        if self.clustering:
            own = self._cluster_sign_noise(self.clustering)
        else:
            own = _normal_noise(self._cell_sums(self._squares))
        return own, _normal_noise(self.observed)


def _sum_of_noises(parts: list[TableNoise]) -> TableNoise:
    return lambda rng: sum((part(rng) for part in parts[1:]), parts[0](rng))


def _normal_noise(variance: Array) -> TableNoise:
    """Return independent normal noise with the given variance in each cell."""
    sd = np.sqrt(variance.clip(0))
    return lambda rng: rng.standard_normal(sd.shape, np.float32) * sd
