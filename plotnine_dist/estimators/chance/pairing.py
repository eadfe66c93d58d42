"""Two variables as they might have been paired if they did not depend."""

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

#: What draws one table of noise: the weight that chance adds to each cell.
TableNoise = Callable[[np.random.Generator], Array]

#: The likeness of a cluster's rows is kept in each variable's 12 strongest patterns.
_PATTERNS = 12


@dataclass(frozen=True)
class Pairing:
    """One sample in a table of bins of x by bins of y.

    Weights are scaled to sum to `n`, the effective size. A table of noise may move
    the margins, which the caller takes out again.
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

    def _table(self, values: Array) -> Array:
        size = self.shape[0] * self.shape[1]
        return np.bincount(self._cell, values, size).reshape(self.shape)

    @cached_property
    def observed(self) -> Array:
        return self._table(self._mass)

    @cached_property
    def _squares(self) -> Array:
        """The summed squares of the weights of each entry's rows."""
        return self._mass**2 / self.sample.row_counts

    @property
    def shortage(self) -> str:
        """Why there is too little to test, or "" if there is enough."""
        clustering, counts = self.clustering, self.sample.row_counts
        of_x, of_y = (event_shortage(own, counts, clustering) for own in self.bins)
        return design_shortage(clustering, self.sample) or of_x or of_y

    def independent(self) -> list[TableNoise]:
        """The schemes under independence. A finding must pass them all.

        What clusters add is estimated in two ways. Sign flips capture the observed
        clumps, but give an empty cell no variance. The estimate from the margins does.
        """
        rows = _summed(self._shuffled())
        if not self.clustering:
            return [rows]
        # The signs take over from the rows, and together they have the whole variance.
        of_rows, signs = 1 - self._share_of_clusters, self._signed(self.clustering)
        factors = np.sqrt([of_rows, 1 - of_rows**2])
        return [
            _summed([rows, self._between_clusters(self.clustering)]),
            lambda rng: factors[0] * rows(rng) + factors[1] * signs(rng),
        ]

    def _shuffled(self) -> list[TableNoise]:
        """A random table with the rows' own margins, and what their weights add."""
        rows = self._table(self.sample.row_counts)
        filled = np.ix_(rows.any(axis=1), rows.any(axis=0))
        margins = [rows[filled].sum(axis=axis).astype(np.int64) for axis in (1, 0)]
        expected = np.outer(self.observed.sum(axis=1), self.observed.sum(axis=0))
        expected /= self.n
        # What a row weighs in each cell, if x and y each bring a factor of their own.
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
        # Rows also differ from their cell's weight, by this mean squared ratio.
        own = self._mass / self.sample.row_counts
        ratios = own / weight.ravel()[self._cell].clip(1e-100)
        scatter = min(self._mass @ (ratios - 1) ** 2, self._squares.sum()) / self.n
        variance = scatter * weight * expected + self._heavier(weight * (1 + scatter))
        return [shuffled, _normal(variance)]

    def beyond_plain_rows(self) -> TableNoise | None:
        """What weights and clusters add to the noise of n independent, equal rows."""
        parts = [_normal(self._heavier(1))] if self.sample.is_weighted else []
        if self.clustering:
            signs = self._signed(self.clustering)
            parts.append(lambda rng: np.sqrt(self._share_of_clusters) * signs(rng))
        return _summed(parts) if parts else None

    def _heavier(self, supposed: Array | float) -> Array:
        """The variance that a cell lacks where its rows weigh more than `supposed`."""
        shortfall = self._table(self._squares) - self.observed * supposed
        sides = round(np.sqrt(count_regions(self.n)))
        strips = []
        for is_filled in (self.observed.any(axis=1), self.observed.any(axis=0)):
            strips.append((is_filled.cumsum() - 1).clip(0) * sides // is_filled.sum())
        region = np.add.outer(strips[0] * sides, strips[1])
        return missing_variance(shortfall.ravel(), region.ravel()).reshape(self.shape)

    def _between_clusters(self, clustering: Clustering) -> TableNoise:
        """What clusters add where their rows are alike in x, and also alike in y.

        Under independence, the covariance of two rows' cells is that of their bins of
        x times that of their bins of y. So it is known even for an empty cell.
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
            roots.append(root[:, -_PATTERNS:])
        x, y = roots[0] * np.sqrt(pairs), roots[1]
        return lambda rng: x @ rng.standard_normal((x.shape[1], y.shape[1])) @ y.T

    @cached_property
    def _share_of_clusters(self) -> float:
        """The largest share of a broad contrast's variance that the clusters add."""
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

    def _signed(self, clustering: Clustering) -> TableNoise:
        cells = membership(self._cell[:, None], self.observed.size)
        sums = clustering.by_cell(self._mass, cells)
        return lambda rng: (sums @ clustering.signs(rng, 1)[0]).reshape(self.shape)

    def multiplied(self) -> tuple[TableNoise, TableNoise]:
        """The noise of these rows, and of n equal, independent ones in their cells.

        Each rests on the observed cells, so only the ratio of their variances is safe.
        """
        if self.clustering:
            return self._signed(self.clustering), _normal(self.observed)
        return _normal(self._table(self._squares)), _normal(self.observed)


def _summed(parts: list[TableNoise]) -> TableNoise:
    return lambda rng: sum((part(rng) for part in parts[1:]), parts[0](rng))


def _normal(variance: Array) -> TableNoise:
    sd = np.sqrt(variance.clip(0))
    return lambda rng: rng.standard_normal(sd.shape, np.float32) * sd
