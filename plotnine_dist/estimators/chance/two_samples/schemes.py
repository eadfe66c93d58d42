"""Samplers of two samples' contrasts under the null.

Each is a permutation, so it is exact even on sparse data if the rows or clusters that
it exchanges are exchangeable. Where they may not be, noise is added to it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ...samples.sample import Array
from ..cells import CellSums, RowClasses
from ..clusters import WHOLE, Clustering
from ..permutation import NullSampler, in_batches
from ..urns import HypergeometricSampler
from .added_noise import (
    cluster_correlation_noise,
    cluster_weight_noise,
    row_weight_noise,
)
from .pooled import Pooled


def row_permutation_sampler(rows: Pooled, cell_sums: CellSums) -> NullSampler:
    """Return a sampler that permutes single rows between the samples.

    With weights, the rows are split in the ratio of the effective sizes, which keeps
    the overall variance.
    """
    (n_a, n_b), total = rows.sizes, int(rows.counts.sum())
    weight, keys = rows.pooled / rows.counts, cell_sums.keys
    # Split the classes, so that weights within one differ by under a factor of 2.
    if rows.is_weighted:
        keys.append(np.log2(weight * total).round())
    classes = RowClasses.of(keys, rows.pooled, rows.counts)
    urn = HypergeometricSampler(classes.counts)
    in_a = np.clip(round(total * n_a / (n_a + n_b)), 1, total - 1)
    contrasts = _urn_contrast_function(rows, cell_sums, classes, urn, rows.pooled)

    def permuted(rng: np.random.Generator, size: int) -> Array:
        return contrasts(urn.draw(np.full((size, 1), in_a), rng))

    noise = in_batches(permuted, len(urn.class_of_column))
    if not rows.is_weighted:
        return noise
    added = row_weight_noise(rows, cell_sums, classes)
    return lambda rng, size: noise(rng, size) + added(rng, size)


def cluster_permutation_sampler(
    rows: Pooled, cell_sums: CellSums, clustering: Clustering
) -> NullSampler:
    """Return a sampler that permutes clusters between the samples.

    The clusters exchange the fractions of their rows that are in the comparison. Where
    a fraction is neither 0 nor 1, that many of the cluster's rows are picked at random.
    """
    weight = np.append(rows.a.row_weights, rows.b.row_weights)
    mass = weight * rows.counts / rows.counts.sum()
    if clustering.layout == WHOLE:
        matrix = clustering.by_cell(mass, cell_sums.matrix())
        pooled, observed_total = cell_sums.sums(mass), mass[: len(rows.a)].sum()
        whole = _contrast_function(
            matrix, clustering.sums(mass), pooled, observed_total
        )

        def permute_whole(rng: np.random.Generator, size: int) -> Array:
            return whole(clustering.permuted_counts(rng, size) > 0)

        noise = in_batches(permute_whole, len(clustering))
    else:
        keys = [clustering.of_entry, *cell_sums.keys, weight]
        classes = RowClasses.of(keys, mass, rows.counts)
        urn = HypergeometricSampler(classes.counts, clustering.of_entry[classes.entry])
        contrasts = _urn_contrast_function(rows, cell_sums, classes, urn, mass)

        def permute_rows(rng: np.random.Generator, size: int) -> Array:
            return contrasts(urn.draw(clustering.permuted_counts(rng, size), rng))

        noise = in_batches(permute_rows, len(urn.class_of_column))
    if clustering.is_exchangeable:
        return noise
    signs = cluster_sign_sampler(rows, cell_sums, clustering)
    parts = [noise, cluster_correlation_noise(rows, cell_sums, clustering, mass, signs)]
    if rows.is_weighted:
        parts.append(cluster_weight_noise(rows, cell_sums, clustering, weight))
    return lambda rng, size: np.sum([part(rng, size) for part in parts], axis=0)


def cluster_sign_sampler(
    rows: Pooled, cell_sums: CellSums, clustering: Clustering
) -> NullSampler:
    """Return a sampler that multiplies each cluster's contrasts by a random sign.

    For a pair, that swaps its two sides. Other clusters have unequal shares of the two
    samples, so the signed contrasts would not sum to 0. That imbalance is subtracted in
    proportion to the pooled rows, which under the null stand for both samples.
    """
    by_cell = clustering.by_cell(rows.observed, cell_sums.matrix())
    pooled, imbalance = cell_sums.sums(rows.pooled), clustering.sums(rows.observed)

    def draw(rng: np.random.Generator, size: int) -> Array:
        signs = clustering.signs(rng, size)
        return (by_cell @ signs.T).T - np.outer(signs @ imbalance, pooled)

    return in_batches(draw, len(clustering))


def _urn_contrast_function(
    rows: Pooled,
    cell_sums: CellSums,
    classes: RowClasses,
    urn: HypergeometricSampler,
    mass: Array,
) -> Callable[[Array], Array]:
    """Return a function from the rows that `urn` draws to their contrasts."""
    matrix = cell_sums.matrix(classes.entry[urn.class_of_column])
    weight = classes.weight[urn.class_of_column]
    matrix.data *= weight.repeat(np.diff(matrix.indptr))
    observed_total = mass[: len(rows.a)].sum()
    return _contrast_function(matrix, weight, cell_sums.sums(mass), observed_total)


def _contrast_function(
    matrix: Any, weight: Array, pooled: Array, observed_total: float
) -> Callable[[Array], Array]:
    """Return a function from the comparison's rows, [draw, column], to contrasts.

    Each row picked adds its column of `matrix` to the comparison's sums, and its
    `weight` to the comparison's total. All rows together have the sums `pooled` and a
    total of 1. A contrast is rescaled by its draw's total, so that it varies as much as
    one with the `observed_total`.
    """

    def contrasts(picked: Array) -> Array:
        picked = np.ascontiguousarray(picked.T).astype(float)
        in_a, total = (matrix @ picked).T, (weight @ picked)[:, None]
        scale = np.sqrt(total * (1 - total) * observed_total * (1 - observed_total))
        return (in_a - total * pooled) / scale

    return contrasts
