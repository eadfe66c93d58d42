"""Recognising values that hold too many rows to be a density, for `Profile`."""

from __future__ import annotations

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..samples.sample import Array
from ..samples.ties import Distinct

#: The least share of a spike: anywhere, and at either end, where caps and codes lie.
_MIN_SPIKE_SHARE, _MIN_SHARE_AT_END = 0.04, 0.02
#: A spike is so many times as heavy as the values around it, and so many standard
#: errors above them, which chance ties in a small sample are not.
_MIN_RATIO, _MIN_Z = 3, 2.2
#: A value under this share is none if so many nearly as heavy lie so few values away.
_CLEAR_SPIKE_SHARE, _MAX_SIMILAR_VALUES, _SIMILAR_WITHIN = 0.08, 3, 15
#: Scores and small counts: their five commonest values hold this share, or their
#: eight commonest do and lie at uneven steps.
_TOP_VALUES, _TOP_VALUES_IF_UNEVEN, _CONCENTRATED_SHARE = 5, 8, 0.6
#: A curve stops at the last value, and so cuts off half of that value's step. This is
#: the most that an end may hold, in a score of up to so many values.
_MAX_SCORE_END_SHARE, SCORE_VALUES = 0.1, 60
#: The least share of all heaps together.
_MIN_HEAPED_SHARE = 0.02


def stand_out(data: Distinct) -> Array:
    """Which values are spikes among those around them."""
    chosen, total = np.zeros(len(data), dtype=bool), data.cumulative[-1]
    for i in np.flatnonzero(data.mass >= _MIN_SHARE_AT_END * total * (1 - 1e-9)):
        around = [j for j in range(i - 3, i + 4) if j != i and 0 <= j < len(data)]
        if 0 < i < len(data) - 1 and data.mass[i] < _MIN_SPIKE_SHARE * total * (
            1 - 1e-9
        ):
            continue
        wider = data.mass[max(i - _SIMILAR_WITHIN, 0) : i + _SIMILAR_WITHIN + 1]
        if (
            data.mass[i] < _CLEAR_SPIKE_SHARE * total
            and (wider > data.mass[i] / 2).sum() > _MAX_SIMILAR_VALUES
        ):
            continue  # one step of a lattice, with stray values between the steps
        # The second heaviest, so that two spikes side by side do not hide each other.
        mass = np.sort(data.mass[around])[-2:].min() if around else 0
        count = np.sort(data.counts[around])[-2:].min() if around else 0
        is_heavy = data.mass[i] >= _MIN_RATIO * mass
        chosen[i] = is_heavy and _is_far_above(data.counts[i], count)
    return chosen


def piles_of(data: Distinct) -> Array:
    """Which values, however light, hold far more rows than those around them."""
    around = scipy.ndimage.median_filter(data.counts, size=7, mode="mirror")
    return _is_far_above(data.counts, around) & (data.counts >= _MIN_RATIO * around)


def heaps_of(data: Distinct, found: Array) -> Array:
    """The piles that were found, if together they hold enough to be seen."""
    # Among thousands of values, chance makes a few, which hold next to nothing.
    return found & (data.shares[found].sum() >= _MIN_HEAPED_SHARE)


def among_many_ties(data: Distinct, found: Array) -> Array:
    """Which of the spikes that were found are only the fullest of many ties.

    A spike is a heap if more than 3 other tied values hold at least a third as much.
    One with under 2% of the rows beyond it is not: it is a floor or a cap, as 0 is
    among incomes with a few losses.
    """
    beyond = np.minimum(data.bounds[:-1], 1 - data.bounds[1:])
    is_inner = beyond >= _MIN_SHARE_AT_END * (1 - 1e-9)
    tied = data.mass[is_inner & (data.counts > 1)]
    heaps = np.zeros(len(data), dtype=bool)
    for i in np.flatnonzero(found & is_inner):
        heaps[i] = (
            _MIN_RATIO * tied >= data.mass[i] * (1 - 1e-9)
        ).sum() - 1 > _MAX_SIMILAR_VALUES
    return heaps


def _is_far_above(count: Array, other: ArrayLike) -> Array:
    # Every value that is seen at all has one row.
    standard_error = np.sqrt(np.maximum(np.add(count, other) - 2, 1))
    return np.subtract(count, other) >= _MIN_Z * standard_error


def is_concentrated(data: Distinct, min_unique: int) -> bool:
    """Whether a few values hold most rows, as in a score or a small count."""
    if len(data) < min_unique:
        return True
    if data.counts.max() == 1:
        return False
    shares = data.shares
    is_score = len(data) <= min(SCORE_VALUES, data.counts.sum() / 4)
    if is_score and max(shares[0], shares[-1]) >= _MAX_SCORE_END_SHARE:
        return True
    heavy = np.flatnonzero(shares > 0.01)
    heavy = heavy[np.argsort(-shares[heavy], kind="stable")[:_TOP_VALUES_IF_UNEVEN]]
    if shares[heavy[:_TOP_VALUES]].sum() >= _CONCENTRATED_SHARE:
        return True
    if shares[heavy].sum() < _CONCENTRATED_SHARE:
        return False
    steps = np.diff(data.values[np.sort(heavy)])
    return bool(steps.max() > 2.5 * steps.min())
