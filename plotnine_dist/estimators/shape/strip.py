"""The points that stand in for a density when a sample is too small or too tied."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..samples.sample import Array, Sample
from ..samples.ties import Distinct
from ..support.rules import RandomState

MAX_POINTS = 2000
_MAX_POINTS_BESIDE_SHAPE = 500


def strip_points(data: Distinct) -> tuple[Array, Array]:
    """A value for each point to draw, and the share of the weight that it stands for.

    Ties beyond `MAX_POINTS` rows are thinned in proportion, and every distinct value
    stays.
    """
    shown = np.ceil(data.counts * min(MAX_POINTS / data.counts.sum(), 1)).astype(int)
    return data.values.repeat(shown), (data.shares / shown).repeat(shown)


def shown_clusters(samples: Sequence[Sample], random_state: RandomState) -> Array:
    """The clusters whose rows are drawn in every sample.

    Where the rows are too many to read, these are a random share of the clusters.
    """
    names = np.unique(
        np.concatenate([s.clusters for s in samples if s.clusters is not None])
    )
    order = np.random.default_rng(random_state).permutation(len(names))
    share = _MAX_POINTS_BESIDE_SHAPE / max(map(len, samples))
    return names[order < max(share * len(names), 1)]


def thinned(data: Distinct) -> Distinct:
    """As many rows as read well beside a shape: even quantiles, and the two ends."""
    if data.counts.sum() <= _MAX_POINTS_BESIDE_SHAPE:
        return data
    inner = data.even_quantiles(_MAX_POINTS_BESIDE_SHAPE - 2)
    return Distinct.of(np.append(inner, data.ends))
