"""Noise to add to a permutation, which varies too little under weights or clusters.

After propensity weighting, places with heavy rows vary more than they do under a
permutation. So do contrasts whose rows come in clumps. Adding the missing variance
keeps a test valid in the limit, as studentising does (Chung and Romano 2013, Annals of
Statistics 41(2)). The noise vanishes as weights become equal and rows uncorrelated.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ...samples.sample import Array
from ..cells import CellSums, Partition, RowClasses, count_regions, missing_variance
from ..clusters import Clustering
from ..permutation import NullSampler, in_batches
from .pooled import Pooled

#: The missing variance is measured on about 8 of `Partition.cosine_contrasts`.
_N_COSINES = 8
#: A contrast begins to count as a real difference once its square is 6 times its
#: variance.
_REAL_CONTRAST_RATIO = 6
#: The variance of absent rows is scaled by min(1, 25 / a region's effective rows),
#: since a region with many rows seldom lacks its heavy ones by chance.
_FEW_EFFECTIVE_ROWS = 25
#: A function of the cells is broad if its kurtosis is under 3. The indicator of 21% to
#: 79% of the rows is.
_MAX_BROAD_KURTOSIS = 3


def row_weight_noise(
    rows: Pooled, cell_sums: CellSums, classes: RowClasses
) -> NullSampler:
    """Return the noise that weights add to a permutation of rows.

    The permutation gives each row the mean weight of its class, so the variance of the
    weights within the classes is added too.
    """
    weight, n = rows.pooled / rows.counts, sum(rows.sizes)
    within = rows.counts * (weight - classes.weight[classes.of_entry]) ** 2
    within *= n * rows.variance

    def normal(cells: Partition, variances: Array) -> NullSampler:
        sd = np.sqrt(cells.sums(variances))
        return lambda rng, size: rng.standard_normal((size, len(sd))) * sd

    parts = [
        _weight_noise(rows, cells, weight * n, rows.sizes, normal, within)
        for cells in cell_sums.partitions
    ]
    return lambda rng, size: np.hstack([part(rng, size) for part in parts])


def cluster_weight_noise(
    rows: Pooled, cell_sums: CellSums, clustering: Clustering, weight: Array
) -> NullSampler:
    """Return the noise that weights add to a permutation of clusters.

    All rows of a cluster get the same random sign.
    """

    def signed(cells: Partition, variances: Array) -> NullSampler:
        sds = clustering.by_cell(np.sqrt(variances * rows.counts), cells.members)
        return in_batches(
            lambda rng, size: (sds @ clustering.signs(rng, size).T).T, len(clustering)
        )

    sizes = rows.a.size, rows.b.size
    parts = [
        _weight_noise(rows, c, weight, sizes, signed) for c in cell_sums.partitions
    ]
    parts.append(lambda rng, size: np.zeros((size, len(cell_sums.scores))))
    return lambda rng, size: np.hstack([part(rng, size) for part in parts])


def _weight_noise(
    rows: Pooled,
    cells: Partition,
    weight: Array,
    sizes: tuple[float, float],
    noise_of: Callable[[Partition, Array], NullSampler],
    extra_variance: Array | float = 0,
) -> NullSampler:
    """Return the noise that a permutation of weighted rows lacks in these cells.

    `weight` is each row's share of its sample, times that sample's size. `noise_of`
    turns a variance for each entry into a sampler. `extra_variance` is added to each
    entry's variance.
    """
    region = cells.regions(count_regions(min(rows.sizes)))[cells.of_entry]
    # A permutation gives the smaller sample the local weights of the larger. So a place
    # lacks a variance of (1 / n_a - 1 / n_b) times the contrast of its rows' weights.
    # Subtracting the mean weight changes nothing under the null, and makes the deficit
    # 0 for equal weights.
    deficit = rows.observed * (weight - rows.pooled @ weight)
    deficit *= 1 / sizes[0] - 1 / sizes[1]
    present = noise_of(cells, missing_variance(deficit, region) + extra_variance)
    absent = noise_of(cells, _absent_row_variance(rows, region, weight, sizes))
    # A broad contrast spans many rows, so heavy ones are not absent from it by chance.
    # The noise of absent rows is therefore projected off the broad cosines.
    shares = cells.sums(rows.pooled)
    cosines = cells.cosine_contrasts(shares, max(_N_COSINES // cells.dimensions, 2))
    cosines = cosines[cosines**4 @ shares < _MAX_BROAD_KURTOSIS]

    def draw(rng: np.random.Generator, size: int) -> Array:
        local = absent(rng, size)
        local -= local @ cosines.T @ (cosines * shares)
        return _centered(present(rng, size) + local, shares)

    return draw


def _absent_row_variance(
    rows: Pooled, region: Array, weight: Array, sizes: tuple[float, float]
) -> Array:
    """Return, for each entry, the variance due to heavy rows that are absent by chance.

    Where one sample has a few heavy rows and the other has many light ones, a
    permutation varies too little in the gaps between the heavy rows. So the missing
    variance is assigned to the light rows.
    """
    shares, count = np.abs(rows.observed), region.max() + 1
    side = np.repeat([0, 1], [len(rows.a), len(rows.b)])
    part, n = side * count + region, np.array(sizes)[:, None]

    def sums(values: Array) -> Array:
        """Return the sums of the values, indexed [sample, region]."""
        return np.bincount(part, values, 2 * count).reshape(2, count)

    def mean_weight(supposed: Array) -> tuple[Array, Array]:
        """Return each region's mean weight and its share, indexed [sample, region].

        Both include one imagined row of the `supposed` weight.
        """
        held = sums(shares) + supposed / n
        return (sums(shares * weight) + supposed**2 / n) / held, held

    # Where one sample's rows are light, an unseen row of the other is probably heavy.
    usual = sums(shares * weight).sum(axis=1, keepdims=True)
    lightness = (usual / mean_weight(usual)[0]).clip(1)
    mean, held = mean_weight(usual * lightness[::-1])
    effective = held * n / mean
    scatter = sums(shares * (weight / mean.ravel()[part] - 1) ** 2).sum(axis=1)
    error = np.sqrt((scatter[:, None] * mean**2 / effective).sum(axis=0))
    heavier = _shrunk_excess(mean - mean[::-1], error)
    lacking = heavier / n * np.minimum(_FEW_EFFECTIVE_ROWS / effective, 1)
    return shares * lacking[1 - side, region]


def _centered(noise: Array, shares: Array) -> Array:
    """Turn noise in the cells' weights into noise in their shares, which sums to 0."""
    return noise - np.outer(noise.sum(axis=1), shares)


def cluster_correlation_noise(
    rows: Pooled,
    cell_sums: CellSums,
    clustering: Clustering,
    mass: Array,
    signs: NullSampler,
) -> NullSampler:
    """Return the noise that a permutation of clusters lacks, judged on broad contrasts.

    It lacks some where a cluster's rows in one sample are more alike than its rows in
    general, as the months of one year are within a city. Draws from `signs` supply the
    mean share of the variance that is missing. If the first two cosines along an axis
    (shift and scale) lack more than that, they get the rest as normal noise.
    """
    # The relative standard error of a sandwich variance.
    squares = rows.observed**2 / rows.counts
    error = np.sqrt(2 * clustering.pair_products(squares, rows.counts)) / rows.variance

    def missing_share(sandwich: Array, permuted: Array) -> float:
        total, noise = permuted.sum(), error / np.sqrt(max(len(permuted), 1))
        excess = float(_shrunk_excess(sandwich.sum() - total, noise * total))
        return excess / (total + excess) if excess else 0

    lacking, directions = [], []
    for cells in cell_sums.partitions:
        shares, d = cells.sums(rows.pooled), cells.dimensions
        cosines = cells.cosine_contrasts(shares, max(_N_COSINES // d, 2))
        sandwich, permuted = _variances(rows, clustering, mass, cosines, cells.members)
        share = missing_share(sandwich, permuted)
        rest = _shrunk_excess((1 - share) * sandwich - permuted, error * permuted)
        lacking.append(np.full(cells.n_cells, share))
        directions.append((np.sqrt(rest)[:, None] * cosines * shares)[: 2 * d])
    for score in cell_sums.scores:
        centered = (score - rows.pooled @ score)[None]
        each = Partition(np.arange(len(score)), len(score)).members
        share = missing_share(*_variances(rows, clustering, mass, centered, each))
        lacking.append(np.array([share]))
        directions.append(np.zeros((0, 1)))
    scale = np.sqrt(np.concatenate(lacking))

    def draw(rng: np.random.Generator, size: int) -> Array:
        broad = [rng.standard_normal((size, len(own))) @ own for own in directions]
        return signs(rng, size) * scale + np.hstack(broad)

    return draw


def _shrunk_excess(excess: Array, error: Array) -> Array:
    """Return excess - error² / excess, or 0 if the excess is at most its error."""
    return np.where(excess > error, excess - error**2 / np.maximum(excess, 1e-300), 0)


def _variances(
    rows: Pooled, clustering: Clustering, mass: Array, values: Array, members: Any
) -> tuple[Array, Array]:
    """Return the variances of contrasts: the sandwich estimate, and in a permutation.

    `values` are centred, and indexed [contrast, cell]. `members` is a sparse matrix,
    indexed [cell, entry].
    """

    def by_cluster(x: Array, weights: Array) -> Array:
        return (clustering.by_cell(weights, members).T @ x.T).T

    # Each row's own square comes from the pooled rows. A sample's own would grow with
    # the very excess that is being tested.
    own = rows.variance * rows.pooled - rows.observed**2 / rows.counts
    sums = by_cluster(values, rows.observed)
    sandwich = (sums**2).sum(axis=1) + values**2 @ (members @ own)
    # A real difference also correlates a cluster's rows. That is not sampling noise, so
    # it is subtracted.
    squares = sums.sum(axis=1) ** 2
    noise_share = _REAL_CONTRAST_RATIO * sandwich.clip(0) / np.maximum(squares, 1e-300)
    real = (1 - noise_share).clip(0)
    of_a = rows.a.size / rows.counts.sum()
    parts = np.abs(rows.observed) * np.where(rows.observed > 0, 1 - of_a, of_a)
    pairs = clustering.pair_products(parts, rows.counts)
    sandwich -= real * (2 - real) * squares * pairs
    totals = by_cluster(values, mass)
    total_squares = by_cluster(values**2, mass**2 / rows.counts)
    variance_of_sums = clustering.permutation_variance(totals, total_squares).clip(0)
    permuted = variance_of_sums / (of_a * (1 - of_a)) ** 2
    return sandwich, permuted
