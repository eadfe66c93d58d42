"""A cloud from each sample's distances to its nearest neighbours: the paper's Eq 2."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..chance.clusters import Clustering
from ..chance.permutation import (
    PermutationTest,
    Shuffles,
    is_exchangeable,
    row_permutations,
)
from ..chance.resampling import resample_rows
from ..chance.shortage import design_shortage
from ..samples.sample import Array, Sample
from ..support.progress import cores
from ..support.rules import RandomState
from .count_cloud import Cloud, CountCloud
from .moments import COMPONENTS, stages
from .neighbors import log_ratio, search_tree, squared_distance_sums, squared_resolution

#: The number of probes that `_PooledNeighbors` works on at a time.
_PROBES_PER_BLOCK = 512
#: It keeps up to 20 million neighbours between batches, and searches again for more.
_MAX_CACHED_NEIGHBORS = 20_000_000


@dataclass(frozen=True)
class DistanceCloud(Cloud):
    """A cloud whose ratio comes from the distances to each sample's k nearest rows."""

    METHOD = "distances"

    #: The numbers of the pooled rows that stand for the comparison, and equally many
    #: for the reference.
    rows: tuple[Array, Array]
    #: Whether the user asked for distances. Only then does the test use them too.
    was_requested: bool

    @cached_property
    def _points(self) -> Array:
        return np.concatenate([self.a.values, self.b.values])

    @cached_property
    def _sums_cache(self) -> dict[str, Array]:
        """Each stage's sums of squared distances, so that none is searched twice."""
        return {}

    def _log_ratio(self, top: Array, bottom: Array) -> Array:
        d = self._points.shape[1]
        return log_ratio(top, bottom, d, lambda: squared_resolution([self._points]))

    def log_ratios(self, components: Sequence[str]) -> dict[str, Array]:
        whole = self.whole[0] if self.whole else self
        pooled = Sample(np.concatenate([whole.a.values, whole.b.values]))
        a, b = (pooled.take(rows) for rows in self.rows)
        for name, sample in stages(a, b, components).items():
            if name not in self._sums_cache:
                points = self._project(sample).values
                self._sums_cache[name] = squared_distance_sums(
                    points, self.probes.at, self.k
                )
        terms = {
            c: [self._sums_cache[stage] for stage in COMPONENTS[c]] for c in components
        }
        return {c: self._log_ratio(*terms[c]) for c in components}

    @property
    def has_known_variance(self) -> bool:
        return not self.was_requested

    @property
    def radii(self) -> Array:
        # This fills the cache of sums.
        self.log_ratios(["overall"])
        return np.sqrt(self._sums_cache["reference"] / self.k)

    def rows_at_probes(self) -> tuple[float, float]:
        # Where rows are a Poisson process, each sample's term in Eq 2 has this
        # variance. The log ratio of two equal counts has a variance of 4 over their
        # total, so solving 2 * variance = 4 / total gives the rows.
        d = self._points.shape[1]
        variance = (2 * d + 4) / ((d + 4) * self.k)
        distinct = min(len(self.rows[0]), self.a.n, self.b.n) / len(self.rows[0])
        return 0.5, 2 / variance * distinct

    @cached_property
    def _by_counts(self) -> CountCloud:
        """The same cloud by counts, whose null allows for weights and clusters."""
        return CountCloud(self.a, self.b, self.probes, self.k, self.choices)

    def test(self, shuffles: Shuffles) -> PermutationTest:
        if not (self.was_requested and is_exchangeable(self.a, self.b)):
            return self._by_counts.test(shuffles)
        observed = self.log_ratios(["overall"])["overall"]
        labels, _ = self._pooled

        def evaluate(orders: Array) -> tuple[Array, Array]:
            # Under the true labels, one sample's neighbours may lie far beyond the
            # pooled search. So the observed order reuses the ratios that are already
            # known.
            unchanged = (orders == np.arange(len(labels))).all(axis=1)
            fields = np.tile(observed, (len(orders), 1))
            if not unchanged.all():
                fields[~unchanged] = self._permuted_log_ratios(orders[~unchanged])
            return np.abs(fields).mean(axis=1), fields

        batch = min(50, 5_000_000 // max(len(labels), len(observed)))
        test = shuffles.test(evaluate, row_permutations(len(labels)), batch=batch)
        return test.without_p_values_if(design_shortage(None, self.a, self.b))

    @cached_property
    def _pooled(self) -> tuple[Array, _PooledNeighbors]:
        """The labels of the rows in use, [row, sample], and the search among them."""
        # A row's label is how often it counts in each sample. So the repeats that
        # topped up the smaller sample are permuted too. Rows that thinning left out
        # take no part.
        n = len(self._points)
        labels = np.column_stack([np.bincount(rows, minlength=n) for rows in self.rows])
        used = np.flatnonzero(labels.any(axis=1))
        neighbors = _PooledNeighbors(self._points[used], self.probes.at, self.k)
        return labels[used].astype(np.float32), neighbors

    def _permuted_log_ratios(self, orders: Array) -> Array:
        """Return the log ratios, [draw, probe], with the labels in each order."""
        labels, neighbors = self._pooled
        sums = neighbors.sums(labels[orders.T].reshape(len(labels), -1)).T.astype(float)
        return self._log_ratio(sums[::2], sums[1::2])

    def shuffled(self, count: int, rng: np.random.Generator) -> Array:
        if Clustering.of(self.a, self.b):
            return self._by_counts.shuffled(count, rng)
        orders = row_permutations(len(self._pooled[0])).draw(rng, count)
        return self._permuted_log_ratios(orders)

    def random_split(self, component: str, random_state: RandomState) -> Array:
        """Return the log ratios of two halves that each hold half of both samples."""
        if Clustering.of(self.a, self.b):
            return self._by_counts.random_split(component, random_state)
        rng = np.random.default_rng(random_state)
        a, b = (_group_copies(rng.permutation(rows), rng) for rows in self.rows)
        half = len(a) // 2
        rows = np.append(a[:half], b[half:]), np.append(b[:half], a[half:])
        return replace(self, rows=rows).log_ratios([component])[component]


def equal_rows(a: Sample, b: Sample, size: int, seed: int) -> tuple[Array, Array]:
    """Draw `size` rows from each sample, and return their pooled row numbers."""
    rows = []
    # Both use the same seed, so that swapping the samples only flips the sign.
    for sample in (a, b):
        order, rng = sample.canonical_order(), np.random.default_rng(seed)
        rows.append(order[resample_rows(sample.take(order), size, rng)])
    return rows[0], rows[1] + len(a)


def _group_copies(rows: Array, rng: np.random.Generator) -> Array:
    """Reorder row numbers at random so that copies of a row are adjacent.

    Copies in both halves of a split would make the halves more alike than two
    independent samples are.
    """
    distinct, which = np.unique(rows, return_inverse=True)
    if len(distinct) == len(rows):
        return rows
    return rows[np.argsort(rng.permutation(len(distinct))[which], kind="stable")]


class _PooledNeighbors:
    """Each probe's nearest pooled points, which no permutation changes."""

    def __init__(self, points: Array, probes: Array, k: int) -> None:
        self.tree, self.probes, self.k = search_tree(points), probes, k
        # Nearly always enough to find k of each sample: seven sds above the mean.
        self.depth = int(2.25 * k + 7 * np.sqrt(2 * k)) + 8
        self.cache: dict[int, tuple[Array, Array]] = {}

    def sums(self, counts: Array) -> Array:
        """Return the sums of squared distances to k neighbours: [probe, sample].

        `counts`, indexed [point, sample], says how often a point is in each sample.
        """
        starts = range(0, len(self.probes), _PROBES_PER_BLOCK)
        return np.concatenate([self._block_sums(start, counts) for start in starts])

    def _block_sums(self, start: int, counts: Array) -> Array:
        shape = (len(self.probes[start : start + _PROBES_PER_BLOCK]), counts.shape[1])
        total, wanted = np.zeros(shape, np.float32), np.full(shape, self.k, np.float32)
        rows, squares = self._nearest(start, self.depth)
        for rank in range(self.tree.n):
            if rank == len(rows):
                rows, squares = self._nearest(start, 2 * rank)
            taken = counts.take(rows[rank], axis=0)
            np.minimum(taken, wanted, out=taken)
            wanted -= taken
            taken *= squares[rank, :, None]
            total += taken
            if rank >= 2 * self.k and not wanted.any():
                break
        return total

    def _nearest(self, start: int, depth: int) -> tuple[Array, Array]:
        """Return a block's nearest rows and their squared distances: [rank, probe]."""
        depth = min(depth, self.tree.n)
        if start in self.cache and len(self.cache[start][0]) >= depth:
            return self.cache[start]
        probes = self.probes[start : start + _PROBES_PER_BLOCK]
        distances, rows = self.tree.query(probes, depth, workers=cores())
        found = rows.T.astype(np.int32, "C"), (distances.T**2).astype(np.float32, "C")
        if len(self.probes) * depth <= _MAX_CACHED_NEIGHBORS:
            self.cache[start] = found
        return found
