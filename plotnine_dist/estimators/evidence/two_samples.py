"""What clouds and mixtures share: a place's score, and the p-value of a pocket."""

from __future__ import annotations

import numpy as np
import scipy

from ..chance.clusters import Clustering
from ..samples.sample import Array, Sample


def share_scores(share: Array, expected: float, rows: Array | float) -> Array:
    """Return the z-score of the comparison's `share` of a place's `rows`.

    It is the signed root of the binomial likelihood ratio statistic, against the
    `expected` share. That is close to standard normal even where a small sample expects
    only a row or two.
    """
    entropy = scipy.special.rel_entr
    divergence = entropy(share, expected) + entropy(1 - share, 1 - expected)
    return np.sign(share - expected) * np.sqrt(2 * rows * divergence.clip(0))


def are_unweighted_and_unclustered(*samples: Sample) -> bool:
    """Return whether no sample has unequal weights or clusters.

    Only then can a single extreme score be trusted. Among clustered rows, a pocket may
    be one cluster. Among weighted rows, it may be a place where one sample's few heavy
    rows happen to be absent.
    """
    is_weighted = any(sample.is_weighted for sample in samples)
    return not (is_weighted or Clustering.of(*samples))


def family_wise_p(scores: Array, places: float) -> Array:
    """Return two-sided p-values of scores, adjusted for all `places` (Bonferroni)."""
    return np.minimum(2 * places * scipy.special.ndtr(-np.abs(scores)), 1)


def lone_place_p(scores: Array, places: float) -> float:
    """Return the family-wise p-value of the most extreme score.

    It detects a pocket that is too small for the overall test.
    """
    return float(family_wise_p(np.abs(scores).max(), places))
