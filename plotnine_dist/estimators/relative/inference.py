"""The permutation test of a relative density cloud."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ..common.permutation import (
    PermutationTest,
    permutation_test,
    require_equal_weights,
)
from ..common.rules import RandomState
from ..common.samples import Array, as_two_samples
from .clouds import Cloud, lay_out_cloud
from .neighbors import log_ratio, search_tree, squared_resolution

_PROBES = 512  # probes worked on at a time
_KEPT_NEIGHBORS = 20_000_000


def cloud_test(
    comparison: ArrayLike,
    reference: ArrayLike,
    *,
    n_permutations: int = 199,
    random_state: RandomState = 0,
    k: int | str | None = None,
    n_probes: int | None = None,
    jitter: float = 0.2,
    standardize: bool = True,
    comparison_weights: ArrayLike | None = None,
    reference_weights: ArrayLike | None = None,
) -> PermutationTest:
    """Test whether two samples differ, by their cloud's mean absolute log ratio.

    Parameters
    ----------
    comparison, reference : array_like
        Rows by variables.
    n_permutations : int
        How often to shuffle the labels.
    random_state, k, n_probes, jitter, standardize
        As in `relative_density`. The same seed gives the same probes.
    comparison_weights, reference_weights : array_like, optional
        Unequal weights have no valid test, and are an error.

    Returns
    -------
    result
        With `statistic`, `p_value`, `null_distribution`, and `local_p_values`: one
        for each probe, valid for all of them at once.
    """
    a, b = as_two_samples(comparison, reference, comparison_weights, reference_weights)
    require_equal_weights(a, b)
    cloud = lay_out_cloud(a, b, k, n_probes, jitter, standardize, random_state)
    return permute_cloud(cloud, n_permutations, random_state)


def permute_cloud(
    cloud: Cloud, n_permutations: int, random_state: RandomState
) -> PermutationTest:
    observed = cloud.log_ratios(["overall"])["overall"]
    # A row's label is how often it counts in each sample, so a permutation moves the
    # top-up too. Rows that thinning left out take no part.
    drawn = (cloud.comparison_rows, cloud.reference_rows)
    labels = np.column_stack(
        [np.bincount(r, minlength=len(cloud.points)) for r in drawn]
    )
    used = np.flatnonzero(labels.any(axis=1))
    labels = labels[used].astype(np.float32)
    neighbors = _PooledNeighbors(cloud.points[used], cloud.probes, cloud.k)
    floor = cache(lambda: squared_resolution([cloud.points]))

    def evaluate(orders: Array) -> tuple[Array, Array]:
        # The true labels may leave a probe far from one sample; it has its own search.
        unchanged = (orders == np.arange(len(used))).all(axis=1)
        fields = np.tile(observed, (len(orders), 1))
        if not unchanged.all():
            counts = labels[orders[~unchanged].T].reshape(len(used), -1)
            sums = neighbors.sums(counts).T.astype(float)
            d = cloud.points.shape[1]
            fields[~unchanged] = log_ratio(sums[::2], sums[1::2], d, floor)
        return np.abs(fields).mean(axis=1), fields

    batch = min(50, 5_000_000 // max(len(used), len(observed)))
    return permutation_test(
        evaluate, len(used), n_permutations, random_state, batch=batch
    )


class _PooledNeighbors:
    """Each probe's nearest pooled points, which no permutation changes."""

    def __init__(self, points: Array, probes: Array, k: int) -> None:
        self.tree, self.probes, self.k = search_tree(points), probes, k
        # Nearly always enough to find k of each sample: seven sds above the mean.
        self.depth = int(2.25 * k + 7 * np.sqrt(2 * k)) + 8
        self.kept: dict[int, tuple[Array, Array]] = {}

    def sums(self, counts: Array) -> Array:
        """Sums of squared distances, probes by samples, for points counted so often."""
        starts = range(0, len(self.probes), _PROBES)
        return np.concatenate([self._block(start, counts) for start in starts])

    def _block(self, start: int, counts: Array) -> Array:
        shape = (len(self.probes[start : start + _PROBES]), counts.shape[1])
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
        """Row numbers and squared distances, ranks by probes."""
        depth = min(depth, self.tree.n)
        if start in self.kept and len(self.kept[start][0]) >= depth:
            return self.kept[start]
        probes = self.probes[start : start + _PROBES]
        distances, rows = self.tree.query(probes, depth, workers=-1)
        found = rows.T.astype(np.int32, "C"), (distances.T**2).astype(np.float32, "C")
        if len(self.probes) * depth <= _KEPT_NEIGHBORS:
            self.kept[start] = found
        return found
