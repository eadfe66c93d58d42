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

    The most extreme score is adjusted for all the `places` (Bonferroni). That needs
    `may_trust_one`: among clustered rows, a pocket may be a single cluster.
    """
    lone_place = 2 * places * scipy.special.ndtr(-np.abs(scores).max())
    return Verdict.of(test, lone_place if may_trust_one else 1)
