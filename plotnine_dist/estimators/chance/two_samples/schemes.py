"""The schemes that draw two samples' contrasts under the null.

Each is a shuffle, which is exact on sparse data where what it exchanges is alike.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ...samples.sample import Array
from ..cells import Kinds, Tally
from ..clusters import WHOLE, Clustering
from ..permutation import Noise, in_batches
from ..urns import Urn
from .pooled import Pooled
from .shortfalls import alike_within, heavy_clusters, heavy_rows


def rows_shuffled(rows: Pooled, tally: Tally) -> Noise:
    """With weights, the effective sizes are kept, and so the overall variance."""
    (n_a, n_b), total = rows.sizes, int(rows.counts.sum())
    weight, keys = rows.pooled / rows.counts, tally.keys
    if rows.is_weighted:  # the rows of a kind differ in weight by under a factor of 2
        keys.append(np.log2(weight * total).round())
    kinds = Kinds.of(keys, rows.pooled, rows.counts)
    urn = Urn(kinds.counts)
    in_a = np.clip(round(total * n_a / (n_a + n_b)), 1, total - 1)
    contrasts = _of_picks(rows, tally, kinds, urn, rows.pooled)

    def shuffled(rng: np.random.Generator, size: int) -> Array:
        return contrasts(urn.picks(np.full((size, 1), in_a), rng))

    noise = in_batches(shuffled, len(urn.kind))
    if not rows.is_weighted:
        return noise
    added = heavy_rows(rows, tally, kinds)
    return lambda rng, size: noise(rng, size) + added(rng, size)


def clusters_shuffled(rows: Pooled, tally: Tally, clustering: Clustering) -> Noise:
    """Clusters exchange their shares of the comparison, and rows are picked to suit."""
    weight = np.append(rows.a.row_weights, rows.b.row_weights)
    mass = weight * rows.counts / rows.counts.sum()
    if clustering.layout == WHOLE:
        matrix = clustering.by_cell(mass, tally.matrix())
        whole = _contrasts(
            matrix, clustering.sums(mass), tally.sums(mass), mass[: len(rows.a)].sum()
        )
        noise = in_batches(
            lambda rng, size: whole(clustering.dealt(rng, size) > 0), len(clustering)
        )
    else:
        kinds = Kinds.of([clustering.of_entry, *tally.keys, weight], mass, rows.counts)
        urn = Urn(kinds.counts, clustering.of_entry[kinds.entry])
        contrasts = _of_picks(rows, tally, kinds, urn, mass)
        noise = in_batches(
            lambda rng, size: contrasts(urn.picks(clustering.dealt(rng, size), rng)),
            len(urn.kind),
        )
    if clustering.is_exchangeable:
        return noise
    parts = [
        noise,
        alike_within(rows, tally, clustering, mass, signed(rows, tally, clustering)),
    ]
    if rows.is_weighted:
        parts.append(heavy_clusters(rows, tally, clustering, weight))
    return lambda rng, size: np.sum([part(rng, size) for part in parts], axis=0)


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


def _of_picks(
    rows: Pooled, tally: Tally, kinds: Kinds, urn: Urn, mass: Array
) -> Callable[[Array], Array]:
    """What turns an urn's picks for the comparison into contrasts."""
    matrix, weight = tally.matrix(kinds.entry[urn.kind]), kinds.weight[urn.kind]
    matrix.data *= weight.repeat(np.diff(matrix.indptr))
    return _contrasts(matrix, weight, tally.sums(mass), mass[: len(rows.a)].sum())


def _contrasts(
    matrix: Any, weight: Array, pooled: Array, of_a: float
) -> Callable[[Array], Array]:
    """What turns picks for the comparison, indexed [draw, column], into contrasts.

    One pick adds its column of `matrix` to the comparison's sums, and its `weight` to
    their total. All rows together give `pooled`, and a total of 1. A contrast is
    studentised by that total, to vary as much as one with the observed total, `of_a`.
    """

    def contrasts(picks: Array) -> Array:
        picks = np.ascontiguousarray(picks.T).astype(float)
        in_a, total = (matrix @ picks).T, (weight @ picks)[:, None]
        return (in_a - total * pooled) / np.sqrt(
            total * (1 - total) * of_a * (1 - of_a)
        )

    return contrasts
