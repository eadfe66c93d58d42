"""The variance that a shuffle lacks under weights or clusters, as noise to add to it.

After propensity weighting, places with heavy rows vary more than a shuffle makes them.
So do contrasts whose rows come in clumps. Adding the rest keeps a test right in the
limit, as studentising does (Chung and Romano 2013, Annals of Statistics 41(2)). It
comes to nothing as weights become equal and clusters unrelated.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ...samples.sample import Array
from ..cells import Kinds, Partition, Tally, count_regions, missing_variance
from ..clusters import Clustering
from ..permutation import Noise, in_batches
from .pooled import Pooled

#: What a shuffle of clusters lacks is averaged over about 8 broad contrasts.
_WAVES = 8
#: A contrast begins to count as real once its square is 6 times its variance.
_BEYOND_DOUBT = 6
#: The variance of absent rows is scaled by min(1, 25 / a region's effective rows),
#: since a place among many seldom lacks them by chance.
_SCARCE = 25
#: A contrast is broad if its kurtosis is under 3, as that of 21% to 79% ones is.
_BROAD = 3


def heavy_rows(rows: Pooled, tally: Tally, kinds: Kinds) -> Noise:
    """What weights add to a shuffle of rows that each weigh as their kind does."""
    weight, n = rows.pooled / rows.counts, sum(rows.sizes)
    within = rows.counts * (weight - kinds.weight[kinds.of_entry]) ** 2
    within *= n * rows.variance

    def normal(cells: Partition, variances: Array) -> Noise:
        sd = np.sqrt(cells.sums(variances))
        return lambda rng, size: rng.standard_normal((size, len(sd))) * sd

    parts = [
        _of_weights(rows, cells, weight * n, rows.sizes, normal, within)
        for cells in tally.partitions
    ]
    return lambda rng, size: np.hstack([part(rng, size) for part in parts])


def heavy_clusters(
    rows: Pooled, tally: Tally, clustering: Clustering, weight: Array
) -> Noise:
    """What weights add to a shuffle of clusters. A cluster's rows add it together."""

    def signed(cells: Partition, variances: Array) -> Noise:
        sds = clustering.by_cell(np.sqrt(variances * rows.counts), cells.members)
        return in_batches(
            lambda rng, size: (sds @ clustering.signs(rng, size).T).T, len(clustering)
        )

    sizes = rows.a.size, rows.b.size
    parts = [_of_weights(rows, c, weight, sizes, signed) for c in tally.partitions]
    parts.append(lambda rng, size: np.zeros((size, len(tally.scores))))
    return lambda rng, size: np.hstack([part(rng, size) for part in parts])


def _of_weights(
    rows: Pooled,
    cells: Partition,
    weight: Array,
    sizes: tuple[float, float],
    noise_of: Callable[[Partition, Array], Noise],
    also: Array | float = 0,
) -> Noise:
    """The noise that a shuffle of weighted rows lacks in these cells.

    `weight` is each row's share of its sample, times that sample's size. `noise_of`
    turns each entry's variance into noise, and gets `also` added to it.
    """
    region = cells.regions(count_regions(min(rows.sizes)))[cells.of_entry]
    # A shuffle gives the smaller sample the local weights of the larger. So a place
    # lacks (1 / n_a - 1 / n_b) times the contrast of its rows' weights. Taking off
    # their mean changes nothing under the null, and leaves 0 for equal weights.
    shortfall = rows.observed * (weight - rows.pooled @ weight)
    shortfall *= 1 / sizes[0] - 1 / sizes[1]
    seen = noise_of(cells, missing_variance(shortfall, region) + also)
    absent = noise_of(cells, _of_absent_rows(rows, region, weight, sizes))
    # A contrast that spans many rows lacks no heavy ones, and gets none of the latter.
    shares = cells.sums(rows.pooled)
    waves = cells.cosine_contrasts(shares, max(_WAVES // cells.dimensions, 2))
    waves = waves[waves**4 @ shares < _BROAD]

    def draw(rng: np.random.Generator, size: int) -> Array:
        local = absent(rng, size)
        local -= local @ waves.T @ (waves * shares)
        return _centered(seen(rng, size) + local, shares)

    return draw


def _of_absent_rows(
    rows: Pooled, region: Array, weight: Array, sizes: tuple[float, float]
) -> Array:
    """The variance of heavy rows that a place happens to lack.

    Where one sample has a few heavy rows and the other many light ones, a shuffle sees
    little chance between the heavy rows. So the light rows carry that variance.
    """
    shares, count = np.abs(rows.observed), region.max() + 1
    side = np.repeat([0, 1], [len(rows.a), len(rows.b)])
    part, n = side * count + region, np.array(sizes)[:, None]

    def sums(values: Array) -> Array:
        """Indexed [sample, region]."""
        return np.bincount(part, values, 2 * count).reshape(2, count)

    def mean_weight(supposed: Array) -> tuple[Array, Array]:
        """With one more row of the supposed weight; and the share that is then held."""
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
    lacking = heavier / n * np.minimum(_SCARCE / effective, 1)
    return shares * lacking[1 - side, region]


def _centered(noise: Array, shares: Array) -> Array:
    """Noise in the cells' weights, as the change that it makes in their shares."""
    return noise - np.outer(noise.sum(axis=1), shares)


def alike_within(
    rows: Pooled, tally: Tally, clustering: Clustering, mass: Array, signs: Noise
) -> Noise:
    """What a shuffle of clusters lacks, measured on broad contrasts.

    It lacks some where a cluster's rows of one sample are more alike than its others,
    as the months of a year are within a city. The `signs` make up the mean share that
    is lacking. A shift or a stretch that lacks more gets the rest as normal noise.
    """
    # The relative error of a sandwich variance that chance alone gives.
    squares = rows.observed**2 / rows.counts
    error = np.sqrt(2 * clustering.pair_products(squares, rows.counts)) / rows.variance

    def lacking_share(needed: Array, given: Array) -> float:
        total, noise = given.sum(), error / np.sqrt(max(len(given), 1))
        excess = float(_shrunk_excess(needed.sum() - total, noise * total))
        return excess / (total + excess) if excess else 0

    lacking, directions = [], []
    for cells in tally.partitions:
        shares, d = cells.sums(rows.pooled), cells.dimensions
        waves = cells.cosine_contrasts(shares, max(_WAVES // d, 2))
        needed, given = _variances(rows, clustering, mass, waves, cells.members)
        share = lacking_share(needed, given)
        rest = _shrunk_excess((1 - share) * needed - given, error * given)
        lacking.append(np.full(cells.n_cells, share))
        directions.append((np.sqrt(rest)[:, None] * waves * shares)[: 2 * d])
    for score in tally.scores:
        centered = (score - rows.pooled @ score)[None]
        each = Partition(np.arange(len(score)), len(score)).members
        share = lacking_share(*_variances(rows, clustering, mass, centered, each))
        lacking.append(np.array([share]))
        directions.append(np.zeros((0, 1)))
    scale = np.sqrt(np.concatenate(lacking))

    def draw(rng: np.random.Generator, size: int) -> Array:
        broad = [rng.standard_normal((size, len(own))) @ own for own in directions]
        return signs(rng, size) * scale + np.hstack(broad)

    return draw


def _shrunk_excess(excess: Array, error: Array) -> Array:
    """0 for an excess within its error, and else excess - error² / excess."""
    return np.where(excess > error, excess - error**2 / np.maximum(excess, 1e-300), 0)


def _variances(
    rows: Pooled, clustering: Clustering, mass: Array, values: Array, members: Any
) -> tuple[Array, Array]:
    """The variance of some contrasts by the sandwich estimate, and in a shuffle.

    `values` are centred, and indexed [contrast, cell]; `members` is cells by entries.
    """

    def by_cluster(x: Array, weights: Array) -> Array:
        return (clustering.by_cell(weights, members).T @ x.T).T

    # Each row's own square comes from the pooled rows. A sample's own would grow with
    # the very excess that is being tested.
    own = rows.variance * rows.pooled - rows.observed**2 / rows.counts
    sums = by_cluster(values, rows.observed)
    needed = (sums**2).sum(axis=1) + values**2 @ (members @ own)
    # A real difference makes a cluster's rows alike too, and is no part of chance.
    squares = sums.sum(axis=1) ** 2
    real = (1 - _BEYOND_DOUBT * needed.clip(0) / np.maximum(squares, 1e-300)).clip(0)
    of_a = rows.a.size / rows.counts.sum()
    parts = np.abs(rows.observed) * np.where(rows.observed > 0, 1 - of_a, of_a)
    needed -= real * (2 - real) * squares * clustering.pair_products(parts, rows.counts)
    dealt = by_cluster(values, mass), by_cluster(values**2, mass**2 / rows.counts)
    given = clustering.variance_when_dealt(*dealt).clip(0) / (of_a * (1 - of_a)) ** 2
    return needed, given
