"""A band of a density ratio, where a small sample has left a place empty."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import scipy

from ...samples.sample import Array, Sample
from ...support.errors import DegenerateError
from ...support.rules import RandomState
from .relabeling import Relabeling

#: The variance of a ratio under the null is taken from 24 shuffles.
_SHUFFLES = 24


def score_limits(
    labels: Relabeling,
    ratio: Array,
    ratio_of: Callable[[Sample, Sample], Array],
    band: float,
    random_state: RandomState,
) -> tuple[Array, Array]:
    """The highest that a band's lower limit may be, and the lowest for its upper one.

    Resamples of an empty place are empty too, so their band has no width there. These
    are Wilson's limits for a count, whose variance at a ratio of 1 is that of shuffles.
    They widen a band only towards 1.
    """
    rng, shuffled = np.random.default_rng(random_state), []
    for _ in range(_SHUFFLES):
        with suppress(DegenerateError):  # a shuffle of a rare value may be constant
            shuffled.append(ratio_of(*labels.split(rng)))
    if len(shuffled) < 2:
        return np.ones(1), np.ones(1)
    spread = scipy.special.ndtri((1 + band) / 2) ** 2 * np.var(shuffled, axis=0, ddof=1)
    middle, half = ratio + spread / 2, np.sqrt(spread * ratio + spread**2 / 4)
    return np.maximum(middle - half, 1), np.minimum(middle + half, 1)
