"""Widening the band of a density ratio where a small sample has no rows."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import scipy

from ...samples.sample import Array, Sample
from ...support.errors import DegenerateError
from ...support.rules import RandomState
from .relabeling import Relabeling

#: The ratio's variance under the null is estimated from 24 permutations.
_PERMUTATIONS = 24


def score_limits(
    relabeling: Relabeling,
    ratio: Array,
    ratio_of: Callable[[Sample, Sample], Array],
    band: float,
    random_state: RandomState,
) -> tuple[Array, Array]:
    """Return a ceiling for a band's lower limit, and a floor for its upper limit.

    Where a sample has no rows, neither do its resamples, so a bootstrap band has no
    width. These limits are Wilson's score interval for a count, with the variance at a
    ratio of 1 taken from permutations. They widen a band only as far as 1.
    """
    rng, shuffled = np.random.default_rng(random_state), []
    for _ in range(_PERMUTATIONS):
        with suppress(DegenerateError):  # a shuffle of a rare value may be constant
            shuffled.append(ratio_of(*relabeling.split(rng)))
    if len(shuffled) < 2:
        return np.ones(1), np.ones(1)
    spread = scipy.special.ndtri((1 + band) / 2) ** 2 * np.var(shuffled, axis=0, ddof=1)
    middle, half = ratio + spread / 2, np.sqrt(spread * ratio + spread**2 / 4)
    return np.maximum(middle - half, 1), np.minimum(middle + half, 1)
