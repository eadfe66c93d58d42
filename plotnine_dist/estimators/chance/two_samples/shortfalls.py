"""The variance that a shuffle lacks under weights or clusters, as noise to add to it.

After propensity weighting, places with heavy rows vary more than a shuffle makes them.
So do contrasts whose rows come in clumps. Adding the rest keeps a test right in the
limit, as studentising does (Chung and Romano 2013, Annals of Statistics 41(2)). It
comes to nothing as weights become equal and clusters unrelated.
"""

from __future__ import annotations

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


def heavy_rows(rows: Pooled, tally: Tally, kinds: Kinds) -> Noise:
    """What weights add to a shuffle of rows that each weigh as their kind does."""
    weight, n = rows.pooled / rows.counts, sum(rows.sizes)
    shortfall = _weight_shortfall(rows, weight * n, rows.sizes, usual=1)
    within = rows.counts * (weight - kinds.weight[kinds.of_entry]) ** 2
    within *= n * rows.variance
    parts = []
    for cells in tally.partitions:
        missing = missing_variance(cells.sums(shortfall), _regions(rows, cells))
        parts.append((np.sqrt(missing + cells.sums(within)), cells.sums(rows.pooled)))

    def draw(rng: np.random.Generator, size: int) -> Array:
        return np.hstack(
            [_centered(rng.standard_normal((size, len(sd))) * sd, p) for sd, p in parts]
        )

    return draw


def heavy_clusters(
    rows: Pooled, tally: Tally, clustering: Clustering, weight: Array
) -> Noise:
    """What weights add to a shuffle of clusters. A cluster's rows add it together."""
    sizes = rows.a.size, rows.b.size
    shortfall = _weight_shortfall(
        rows, weight, sizes, usual=float(rows.pooled @ weight)
    )
    parts = []
    for cells in tally.partitions:
        missing = missing_variance(shortfall, _regions(rows, cells)[cells.of_entry])
        sds = clustering.by_cell(np.sqrt(missing * rows.counts), cells.members)
        parts.append((sds, cells.sums(rows.pooled)))

    def draw(rng: np.random.Generator, size: int) -> Array:
        signs = clustering.signs(rng, size).T
        added = [_centered((sds @ signs).T, shares) for sds, shares in parts]
        return np.hstack([*added, np.zeros((size, len(tally.scores)))])

    return in_batches(draw, len(clustering))


def _weight_shortfall(
    rows: Pooled, weight: Array, sizes: tuple[float, float], usual: float
) -> Array:
    """Each entry's part in the variance that a shuffle of weighted rows lacks.

    A shuffle gives the smaller sample the local weights of the larger. So a place lacks
    (1 / n_a - 1 / n_b) times the contrast of the rows' weights there. Taking off the
    `usual` weight changes nothing under the null, and leaves 0 for equal weights.
    """
    return (1 / sizes[0] - 1 / sizes[1]) * rows.observed * (weight - usual)


def _regions(rows: Pooled, cells: Partition) -> Array:
    return cells.regions(count_regions(min(rows.sizes)))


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
        excess = float(_beyond(needed.sum() - total, noise * total))
        return excess / (total + excess) if excess else 0

    lacking, directions = [], []
    for cells in tally.partitions:
        shares, d = cells.sums(rows.pooled), cells.dimensions
        waves = cells.waves(shares, max(_WAVES // d, 2))
        needed, given = _variances(rows, clustering, mass, waves, cells.members)
        share = lacking_share(needed, given)
        rest = _beyond((1 - share) * needed - given, error * given)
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


def _beyond(excess: Array, error: Array) -> Array:
    """A noisy excess: 0 within its error, and nearly whole once far beyond it."""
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
