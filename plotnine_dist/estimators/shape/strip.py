"""The rows that are drawn as points, in place of a density or beside it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..samples.sample import Array, Sample
from ..samples.ties import Distinct
from ..support.rules import RandomState

#: A strip with more rows than this has its ties thinned.
MAX_POINTS = 2000
#: The most points that can be read beside a density, as in a raincloud plot.
_MAX_POINTS_BESIDE_SHAPE = 500


def strip_points(data: Distinct) -> tuple[Array, Array]:
    """Return each point's value, and the share of the weight that it stands for.

    Ties beyond `MAX_POINTS` rows are thinned in proportion, and every distinct value
    stays.
    """
    shown = np.ceil(data.counts * min(MAX_POINTS / data.counts.sum(), 1)).astype(int)
    return data.values.repeat(shown), (data.shares / shown).repeat(shown)


def shown_clusters(samples: Sequence[Sample], random_state: RandomState) -> Array:
    """Return the clusters whose rows are drawn, the same for every sample.

    If the largest sample has over 500 entries, they are a random subset of the
    clusters, which leaves it about 500.
    """
    names = np.unique(
        np.concatenate([s.clusters for s in samples if s.clusters is not None])
    )
    order = np.random.default_rng(random_state).permutation(len(names))
    share = _MAX_POINTS_BESIDE_SHAPE / max(map(len, samples))
    return names[order < max(share * len(names), 1)]


def shown_entries(
    sample: Sample, strata: Array, random_state: RandomState
) -> tuple[Array, Array]:
    """Return the entry behind each of at most 500 points, and each point's share.

    A larger sample gives its two extremes and a systematic sample of its rows, sorted
    by stratum and then by value. So each stratum gets its share of the points, to
    within one, at evenly spaced quantiles. Tied rows are sorted at random.
    """
    ties = np.random.default_rng(random_state).permutation(len(sample))
    if sample.size <= _MAX_POINTS_BESIDE_SHAPE:
        entries = ties.repeat(sample.row_counts[ties])
        return entries, sample.row_weights[entries] / sample.mass.sum()
    order = np.lexsort([ties, sample.values, strata])
    cumulative, n_inner = sample.mass[order].cumsum(), _MAX_POINTS_BESIDE_SHAPE - 2
    marks = (np.arange(n_inner) + 0.5) / n_inner * cumulative[-1]
    extremes = [sample.values.argmin(), sample.values.argmax()]
    entries = np.append(order[cumulative.searchsorted(marks)], extremes)
    # Shuffle them, or a swarm would lay tied points out by stratum.
    entries = np.random.default_rng(random_state).permutation(entries)
    return entries, np.full(len(entries), 1 / len(entries))


def thinned(data: Distinct) -> Distinct:
    """Return at most 500 rows: evenly spaced quantiles, and the two extremes."""
    if data.counts.sum() <= _MAX_POINTS_BESIDE_SHAPE:
        return data
    inner = data.even_quantiles(_MAX_POINTS_BESIDE_SHAPE - 2)
    return Distinct.of(np.append(inner, data.ends))
