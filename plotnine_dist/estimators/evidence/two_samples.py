"""What clouds and mixtures share: a place's score, and the verdict on two samples."""

from __future__ import annotations

import numpy as np
import scipy

from ..chance.evidence import Verdict
from ..chance.permutation import PermutationTest
from ..samples.sample import Array


def share_scores(share: Array, expected: float, rows: Array | float) -> Array:
    """How far the comparison's `share` of a place's rows is from the `expected` one.

    It is the signed root of the binomial likelihood ratio statistic. That is close to
    standard normal even where a small sample expects only a row or two.
    """
    entropy = scipy.special.rel_entr
    divergence = entropy(share, expected) + entropy(1 - share, 1 - expected)
    return np.sign(share - expected) * np.sqrt(2 * rows * divergence.clip(0))


def verdict_on_samples(
    test: PermutationTest, scores: Array, places: float, may_trust_one: bool
) -> Verdict:
    """The verdict of `difference_of`, or of a pocket that is too small for it.

    A pocket is the most extreme score among the `places`. It counts only with
    `may_trust_one`: among clustered rows, it may be a single cluster.
    """
    lone_place = family_wise_p(np.abs(scores).max(), places)
    return Verdict.of(test, float(lone_place) if may_trust_one else 1)


def family_wise_p(scores: Array, places: float) -> Array:
    """Two-sided p-values of scores, adjusted for all the `places` (Bonferroni)."""
    return np.minimum(2 * places * scipy.special.ndtr(-np.abs(scores)), 1)
