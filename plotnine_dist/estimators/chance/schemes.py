"""The schemes that draw two samples' contrasts under the null.

Each is a shuffle, which is exact on sparse data where what it exchanges is alike.
Where weights or clusters make a contrast vary more than the shuffle does, the missing
variance is added as noise. That keeps a test right in the limit, as studentising does
(Chung and Romano 2013, Annals of Statistics 41(2)), and needs no work for each draw.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ..samples.sample import Array
from .cells import Kinds, Partition, Tally
from .clusters import WHOLE, Clustering
from .permutation import Noise, in_batches
from .pooled import Pooled
from .urns import Urn
from .weights import count_regions, missing_variance

#: What a shuffle of clusters lacks is averaged over about 8 broad contrasts.
_WAVES = 8


def rows_shuffled(rows: Pooled, tally: Tally) -> Noise:
    """With weights, the effective sizes are kept, and so the overall variance."""
    (n_a, n_b), total = rows.sizes, int(rows.counts.sum())
    weight, keys = rows.pooled / rows.counts, tally.keys
    if rows.is_weighted:  # the rows of a kind differ in weight by under a factor of 2
        keys.append(np.log2(weight * total).round())
    kinds = Kinds.of(keys, rows.pooled, rows.counts)
    urn = Urn(kinds.counts)
    in_a = np.clip(round(total * n_a / (n_a + n_b)), 1, total - 1)
    contrasts = _of_picks(tally, kinds, urn, rows.pooled)

    def shuffled(rng: np.random.Generator, size: int) -> Array:
        return contrasts(urn.picks(np.full((size, 1), in_a), rng))

    noise = in_batches(shuffled, len(urn.kind))
    if not rows.is_weighted:
        return noise
    shortfall = _weight_shortfall(rows, weight * (n_a + n_b), rows.sizes)
    within = rows.counts * (weight - kinds.weight[kinds.of_entry]) ** 2
    within *= (n_a + n_b) * rows.variance
    parts = []
    for cells in tally.partitions:
        missing = missing_variance(cells.sums(shortfall), _regions(rows, cells))
        parts.append((np.sqrt(missing + cells.sums(within)), cells.sums(rows.pooled)))

    def with_weights(rng: np.random.Generator, size: int) -> Array:
        added = [
            _centered(rng.standard_normal((size, len(sd))) * sd, shares)
            for sd, shares in parts
        ]
        return noise(rng, size) + np.hstack(added)

    return with_weights


def clusters_shuffled(rows: Pooled, tally: Tally, clustering: Clustering) -> Noise:
    """Clusters exchange their shares of the comparison, and rows are picked to suit."""
    weight = np.append(rows.a.row_weights, rows.b.row_weights)
    mass = weight * rows.counts / rows.counts.sum()
    if clustering.layout == WHOLE:
        matrix = clustering.by_cell(mass, tally.matrix())
        whole = _contrasts(matrix, clustering.sums(mass), tally.sums(mass))
        noise = in_batches(
            lambda rng, size: whole(clustering.dealt(rng, size) > 0), len(clustering)
        )
    else:
        kinds = Kinds.of([clustering.of_entry, *tally.keys, weight], mass, rows.counts)
        urn = Urn(kinds.counts, clustering.of_entry[kinds.entry])
        contrasts = _of_picks(tally, kinds, urn, mass)
        noise = in_batches(
            lambda rng, size: contrasts(urn.picks(clustering.dealt(rng, size), rng)),
            len(urn.kind),
        )
    if clustering.is_exchangeable:
        return noise
    parts = [noise, _beyond_the_shuffle(rows, tally, clustering, mass)]
    if rows.is_weighted:
        parts.append(_heavy_clusters(rows, tally, clustering, weight))
    return lambda rng, size: sum(part(rng, size) for part in parts)


def signed(rows: Pooled, tally: Tally, clustering: Clustering) -> Noise:
    """A random sign for each cluster, which swaps the two sides of a pair.

    What any other cluster then leaves over is taken from the pooled rows, which under
    the null stand for both samples.
    """
    by_cell = clustering.by_cell(rows.observed, tally.matrix())
    pooled, left_over = tally.sums(rows.pooled), clustering.sums(rows.observed)

    def draw(rng: np.random.Generator, size: int) -> Array:
        signs = clustering.signs(rng, size)
        return (by_cell @ signs.T).T - np.outer(signs @ left_over, pooled)

    return in_batches(draw, len(clustering))


def _beyond_the_shuffle(
    rows: Pooled, tally: Tally, clustering: Clustering, mass: Array
) -> Noise:
    """The variance that a shuffle of clusters lacks, measured on broad contrasts.

    It lacks some where a cluster's rows of one sample are more alike than its others,
    as the months of a year are within a city. Signs make up the mean share that is
    lacking. A shift or a stretch that lacks more gets the rest as normal noise.
    """
    of_a = rows.a.size / rows.counts.sum()

    def variances(values: Array, members: Any, shares: Array) -> tuple[Array, Array]:
        """Of each row of centred values: what its contrast needs, and what it gets."""

        def by_cluster(x: Array, weights: Array) -> Array:
            return (clustering.by_cell(weights, members).T @ x.T).T

        # Each row's own square comes from the pooled rows. A sample's own would grow
        # with the very excess that is being tested.
        own = rows.observed**2 / rows.counts
        squares = values**2 @ (own if members is None else members @ own)
        needed = rows.variance * values**2 @ shares - squares
        needed += (by_cluster(values, rows.observed) ** 2).sum(axis=1)
        sums = by_cluster(values, mass), by_cluster(values**2, mass**2 / rows.counts)
        return needed, clustering.variance_when_dealt(*sums) / (of_a * (1 - of_a)) ** 2

    def lacking_share(needed: Array, given: Array) -> float:
        return 1 - given.sum() / needed.sum() if needed.sum() > given.sum() else 0

    lacking, directions = [], []
    for cells in tally.partitions:
        shares, d = cells.sums(rows.pooled), cells.dimensions
        waves = cells.waves(shares, max(_WAVES // d, 2))
        needed, given = variances(waves, cells.members, shares)
        share = lacking_share(needed, given)
        rest = ((1 - share) * needed - given).clip(0)
        lacking.append(np.full(cells.n_cells, share))
        directions.append((np.sqrt(rest)[:, None] * waves * shares)[: 2 * d])
    for score in tally.scores:
        centered = (score - rows.pooled @ score)[None]
        lacking.append(
            np.array([lacking_share(*variances(centered, None, rows.pooled))])
        )
        directions.append(np.zeros((0, 1)))
    signs, scale = signed(rows, tally, clustering), np.sqrt(np.concatenate(lacking))

    def draw(rng: np.random.Generator, size: int) -> Array:
        broad = [rng.standard_normal((size, len(own))) @ own for own in directions]
        return signs(rng, size) * scale + np.hstack(broad)

    return draw


def _heavy_clusters(
    rows: Pooled, tally: Tally, clustering: Clustering, weight: Array
) -> Noise:
    """What weights add to a shuffle of clusters. A cluster's rows add it together."""
    sizes = rows.a.size, rows.b.size
    shortfall = _weight_shortfall(rows, weight, sizes, rows.pooled @ weight)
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
    rows: Pooled, weight: Array, sizes: tuple[float, float], usual: float = 1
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


def _of_picks(
    tally: Tally, kinds: Kinds, urn: Urn, mass: Array
) -> Callable[[Array], Array]:
    """What turns an urn's picks for the comparison into contrasts."""
    matrix, weight = tally.matrix(kinds.entry[urn.kind]), kinds.weight[urn.kind]
    matrix.data = matrix.data * weight.repeat(np.diff(matrix.indptr))
    return _contrasts(matrix, weight, tally.sums(mass))


def _contrasts(matrix: Any, weight: Array, pooled: Array) -> Callable[[Array], Array]:
    """What turns picks for the comparison, indexed [draw, column], into contrasts.

    One pick adds its column of `matrix` to the comparison's sums, and its `weight` to
    their total. All rows together give `pooled`, and a total of 1.
    """

    def contrasts(picks: Array) -> Array:
        picks = np.ascontiguousarray(picks.T).astype(float)
        in_a, total = (matrix @ picks).T, (weight @ picks)[:, None]
        return in_a / total - (pooled - in_a) / (1 - total)

    return contrasts
