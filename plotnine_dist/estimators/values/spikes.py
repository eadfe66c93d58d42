"""Detect values that hold too many rows to be drawn as a density, for `Profile`."""

from __future__ import annotations

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..samples.sample import Array
from ..samples.ties import Distinct

#: A spike holds at least 4% of the weight.
_MIN_SPIKE_SHARE = 0.04
#: At the minimum or the maximum, where caps and codes lie, 2% is enough.
_MIN_SHARE_AT_END = 0.02
#: A spike or a pile is at least 3 times as heavy as its neighbours.
_MIN_RATIO = 3
#: Its count is also 2.2 standard errors above theirs, which rules out the ties that
#: arise by chance in a small sample.
_MIN_Z = 2.2
#: A value with under 8% of the weight is not a spike if more than 3 values within 15
#: places, itself included, are over half as heavy. It is then one point of a lattice
#: that has rare values between its points.
_CLEAR_SPIKE_SHARE = 0.08
_MAX_SIMILAR_VALUES = 3
_SIMILAR_WITHIN = 15
#: A column is concentrated if its 5 commonest values hold 60% of the weight.
_TOP_VALUES = 5
_CONCENTRATED_SHARE = 0.6
#: It is also concentrated if its 8 commonest values hold 60%, and the widest gap
#: between them is over 2.5 times the narrowest.
_TOP_VALUES_IF_UNEVEN = 8
_UNEVEN_GAP_RATIO = 2.5
#: A column counts as a score if it has up to 60 values, with 4 rows each on average.
SCORE_VALUES = 60
_MIN_ROWS_PER_SCORE = 4
#: A score is concentrated if its minimum or maximum holds 10% of the weight. A curve
#: stops at that value, and so would cut off half of the value's rounding interval.
_MAX_SCORE_END_SHARE = 0.1
#: Piles count as heaps if together they hold 2% of the weight.
_MIN_HEAPED_SHARE = 0.02


def find_spikes(data: Distinct) -> Array:
    """Return a mask of the spikes, judged against the 3 values on each side."""
    chosen, total = np.zeros(len(data), dtype=bool), data.cumulative[-1]
    for i in np.flatnonzero(data.mass >= _MIN_SHARE_AT_END * total * (1 - 1e-9)):
        around = [j for j in range(i - 3, i + 4) if j != i and 0 <= j < len(data)]
        is_inner = 0 < i < len(data) - 1
        if is_inner and data.mass[i] < _MIN_SPIKE_SHARE * total * (1 - 1e-9):
            continue
        wider = data.mass[max(i - _SIMILAR_WITHIN, 0) : i + _SIMILAR_WITHIN + 1]
        has_many_similar = (wider > data.mass[i] / 2).sum() > _MAX_SIMILAR_VALUES
        if has_many_similar and data.mass[i] < _CLEAR_SPIKE_SHARE * total:
            continue
        # Compare with the second heaviest neighbour, so that two adjacent spikes do not
        # hide each other.
        mass = np.sort(data.mass[around])[-2:].min() if around else 0
        count = np.sort(data.counts[around])[-2:].min() if around else 0
        is_heavy = data.mass[i] >= _MIN_RATIO * mass
        chosen[i] = is_heavy and _is_far_above(data.counts[i], count)
    return chosen


def find_piles(data: Distinct) -> Array:
    """Return a mask of the values with far more rows than their local median."""
    around = scipy.ndimage.median_filter(data.counts, size=7, mode="mirror")
    return _is_far_above(data.counts, around) & (data.counts >= _MIN_RATIO * around)


def heaps_of(data: Distinct, found: Array) -> Array:
    """Return the mask of piles `found` if they hold 2% of the weight; else of none."""
    # Among thousands of values a few piles arise by chance, but hold little weight.
    return found & (data.shares[found].sum() >= _MIN_HEAPED_SHARE)


def among_many_ties(data: Distinct, found: Array) -> Array:
    """Return a mask of the spikes in `found` that are only the largest of many ties.

    A spike is a heap if more than 3 other tied values hold at least a third as much.
    One with under 2% of the rows beyond it is not: it is a floor or a cap, as 0 is
    among incomes with a few losses.
    """
    beyond = np.minimum(data.bounds[:-1], 1 - data.bounds[1:])
    is_inner = beyond >= _MIN_SHARE_AT_END * (1 - 1e-9)
    tied = data.mass[is_inner & (data.counts > 1)]
    heaps = np.zeros(len(data), dtype=bool)
    for i in np.flatnonzero(found & is_inner):
        n_similar = (_MIN_RATIO * tied >= data.mass[i] * (1 - 1e-9)).sum() - 1
        heaps[i] = n_similar > _MAX_SIMILAR_VALUES
    return heaps


def _is_far_above(count: Array, other: ArrayLike) -> Array:
    """Return whether `count` exceeds `other` by 2.2 Poisson standard errors."""
    # Every observed value has at least one row, so only the further rows are random.
    standard_error = np.sqrt(np.maximum(np.add(count, other) - 2, 1))
    return np.subtract(count, other) >= _MIN_Z * standard_error


def is_concentrated(data: Distinct, min_unique: int) -> bool:
    """Return whether a few values hold most rows, as in a score or a small count.

    That is always so with fewer than `min_unique` distinct values.
    """
    if len(data) < min_unique:
        return True
    if data.counts.max() == 1:
        return False
    shares = data.shares
    is_score = len(data) <= min(SCORE_VALUES, data.counts.sum() / _MIN_ROWS_PER_SCORE)
    if is_score and max(shares[0], shares[-1]) >= _MAX_SCORE_END_SHARE:
        return True
    heavy = np.flatnonzero(shares > 0.01)
    heavy = heavy[np.argsort(-shares[heavy], kind="stable")[:_TOP_VALUES_IF_UNEVEN]]
    if shares[heavy[:_TOP_VALUES]].sum() >= _CONCENTRATED_SHARE:
        return True
    if shares[heavy].sum() < _CONCENTRATED_SHARE:
        return False
    steps = np.diff(data.values[np.sort(heavy)])
    return bool(steps.max() > _UNEVEN_GAP_RATIO * steps.min())
