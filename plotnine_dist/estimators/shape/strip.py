"""The points that stand in for a density when a sample is too small or too tied."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..samples.sample import Array, Sample
from ..samples.ties import Distinct
from ..support.rules import RandomState

MAX_POINTS = 2000
_RAINDROPS = 500


def jittered_strip(
    data: Distinct, random_state: RandomState
) -> tuple[Array, Array, Array]:
    """Values to draw, an offset across for each from -1 to 1, and each one's share.

    A value's points spread wider the more weight it has. Ties beyond `MAX_POINTS`
    rows are thinned in proportion, and every distinct value stays.
    """
    shown = np.ceil(data.counts * min(MAX_POINTS / data.counts.sum(), 1)).astype(int)
    reach = np.repeat(np.maximum(data.mass / data.mass.max(), 0.1), shown)
    offset = np.random.default_rng(random_state).uniform(-1, 1, len(reach)) * reach
    values, shares = data.values.repeat(shown), (data.shares / shown).repeat(shown)
    return values, offset if len(offset) > 1 else np.zeros(1), shares


def shown_clusters(
    samples: Sequence[Sample], random_state: RandomState
) -> tuple[Array, Array]:
    """The clusters whose rows are drawn in every sample, and an offset for each.

    Where the rows are too many to read, these are a random share of the clusters.
    """
    names = np.unique(
        np.concatenate([s.clusters for s in samples if s.clusters is not None])
    )
    rng = np.random.default_rng(random_state)
    offsets, order = rng.uniform(-1, 1, len(names)), rng.permutation(len(names))
    share = _RAINDROPS / max(map(len, samples))
    kept = order < max(share * len(names), 1)
    return names[kept], offsets[kept]


def thinned(data: Distinct) -> Distinct:
    """As many rows as read well beside a shape: even quantiles, and the two ends."""
    if data.counts.sum() <= _RAINDROPS:
        return data
    inner = data.even_quantiles(_RAINDROPS - 2)
    return Distinct.of(np.append(inner, data.ends))
