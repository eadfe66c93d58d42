"""The rows that a mixture is estimated from, where all would take too long."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..chance.clusters import Clustering
from ..chance.resampling import resample_rows
from ..samples.sample import Array, Sample, as_points
from ..samples.sorting import lexical_order
from .decomposition import Kernel

#: From so many variables no grid pays and every pair of rows is summed, so by default
#: only so many rows are.
_GRIDLESS, _SUMMED_ROWS = 4, 20_000


def default_max_rows(n_variables: int, kernel: Kernel) -> int | None:
    """The most rows to estimate from. A bandwidth that is given cannot follow them."""
    is_free = kernel.method == "auto" and kernel.bandwidth is None
    return _SUMMED_ROWS if is_free and n_variables >= _GRIDLESS else None


def thinned(
    samples: Sequence[Sample], most: int, rng: np.random.Generator
) -> tuple[list[Sample], Array]:
    """One or two samples with about so many entries at most, and those ones' numbers.

    A small sample stays whole. Pairs stay together. Other rows are drawn by their
    weight, so that no heavy one is lost.
    """
    clustering, turns = Clustering.of(*samples), None
    if clustering and clustering.links_samples:
        starts = rng.random(len(clustering))
        clusters = np.split(clustering.of_entry, [len(samples[0])])
        turns = [_turns(own, starts, rng) for own in clusters]
    found, numbers, total = [], [], sum(map(len, samples))
    for i, sample in enumerate(samples):
        size = max(most // len(samples), most - (total - len(sample)))
        rows = np.arange(len(sample))
        if len(sample) > size:
            drawn = (
                turns[i].argsort()[:size] if turns else resample_rows(sample, size, rng)
            )
            rows, times = np.unique(_with_spread(sample, drawn), return_counts=True)
            sample = sample.take(rows)
            weights, counts = sample.row_weights, sample.counts
            if not turns:
                counts = np.minimum(times, sample.row_counts)
                weights = times / counts
            sample = as_points(sample.values, weights, "rows", counts, sample.clusters)
        found.append(sample)
        numbers.append(rows + i * len(samples[0]))
    return found, np.concatenate(numbers)


def _turns(cluster: Array, starts: Array, rng: np.random.Generator) -> Array:
    """From 0 to 1, each entry's turn to be kept.

    A cluster's entries are spread evenly from its start, so a large one keeps its
    share, and the two rows of a pair have the same turn.
    """
    order = lexical_order([cluster, rng.random(len(cluster))])
    sizes = np.bincount(cluster)
    place = np.empty(len(cluster))
    place[order] = np.arange(len(cluster)) - (sizes.cumsum() - sizes)[cluster[order]]
    return (place + starts[cluster]) / sizes[cluster]


def _with_spread(sample: Sample, rows: Array) -> Array:
    """The rows, and one more for each variable that varies only in the others."""
    kept = sample.values[rows]
    flat = np.flatnonzero(np.ptp(kept, axis=0) == 0)
    gaps = np.abs(sample.values[:, flat] - kept[0, flat])
    return np.append(rows, np.unique(gaps.argmax(axis=0)[gaps.any(axis=0)]))
