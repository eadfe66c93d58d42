"""Detect rounded values and their rounding step, for `Profile`."""

from __future__ import annotations

import numpy as np
import scipy

from ..samples.sample import Array
from ..samples.ties import Distinct, merge

#: Two values are neighbours on a lattice if they are under 1.6 steps apart.
_MAX_NEIGHBOR_GAP = 1.6
#: The local step is at most 4 times that at the median row, because the wide gaps of a
#: sparse tail are not due to rounding.
_MAX_STEP_RATIO = 4


def rounding_intervals(data: Distinct) -> tuple[Distinct, Array, Array]:
    """Return the values, and the lower and upper ends of their rounding intervals.

    The interval of an untied value is the value itself, unless all are evenly spaced.
    Rare values between the points of a lattice are merged into the nearest point, so
    the result may have fewer values than `data`.
    """
    even = is_evenly_spaced(data)
    if len(data.values) < 2 or (data.counts.max() == 1 and not even):
        return data, data.values, data.values
    data = _snap_to_lattice(data)
    values, tied = data.values, (data.counts > 1) | even
    gaps, step = np.diff(values), _local_steps(values, data.counts)
    half = np.where(gaps < _MAX_NEIGHBOR_GAP * step, gaps, step) / 2
    below = np.concatenate([half[:1], half])
    above = np.concatenate([half, half[-1:]])
    # Neighbouring intervals touch, and floating-point error must not make them overlap.
    ends = np.column_stack([values - tied * below, values + tied * above]).ravel()
    ends = np.maximum.accumulate(ends)
    return data, ends[::2], ends[1::2]


def is_evenly_spaced(data: Distinct) -> bool:
    """Return whether the values are mostly untied and a step apart, as ranks are.

    It takes 12 values. Of up to 1,000 gaps, 90% must be within 1% of their median.
    """
    if len(data) < 12:
        return False
    sampled = np.arange(0, len(data) - 1, len(data) // 1000 + 1)
    gaps = data.values[sampled + 1] - data.values[sampled]
    regular = np.abs(gaps / np.median(gaps) - 1) < 0.01
    return bool(regular.mean() >= 0.9 and (data.counts[sampled] == 1).mean() > 0.5)


def _local_steps(values: Array, counts: Array) -> Array:
    """Return the rounding step at each gap: the median of the 7 nearest gaps.

    A local step follows rounding on a log scale or to significant digits, and is nearly
    0 around a tie in otherwise continuous data.
    """
    gaps = np.pad(np.diff(values), 3, mode="reflect")
    nearby = scipy.ndimage.median_filter(gaps, size=7)[3:-3]
    middle = np.searchsorted(np.cumsum(counts), counts.sum() / 2)
    at_median = nearby[max(middle - 1, 0) : middle + 1].min()
    return np.minimum(nearby, _MAX_STEP_RATIO * at_median)


def _snap_to_lattice(data: Distinct) -> Distinct:
    """Return the data with rare values between lattice points moved to the nearer.

    A value is rare if, on each side, one of the next 4 values has over 3 times its
    count. For example, a mean of four answers among means of five would otherwise make
    the step look smaller than it is.
    """
    values, counts = data.values, data.counts
    tallest = np.lib.stride_tricks.sliding_window_view(np.pad(counts, 4), 4).max(axis=1)
    is_off_lattice = 3 * counts < np.minimum(tallest[:-5], tallest[5:])
    anchors = np.flatnonzero(~is_off_lattice)
    # Among fewer than 8 common values, a low count is part of the shape.
    if not is_off_lattice.any() or len(anchors) < 8:
        return data
    gaps = np.diff(values[anchors])
    regular = gaps < _MAX_NEIGHBOR_GAP * _local_steps(values[anchors], counts[anchors])
    gap = np.searchsorted(anchors, np.flatnonzero(is_off_lattice)) - 1
    rare = values[is_off_lattice]
    nearer = anchors[gap + (rare - values[anchors[gap]] > gaps[gap] / 2)]
    moved = values.copy()
    moved[is_off_lattice] = np.where(regular[gap], values[nearer], rare)
    return merge([Distinct(moved, counts, data.mass)])


def find_lattice(groups: list[Distinct]) -> tuple[float, float] | None:
    """Return a point and the step of a lattice that holds 90% of the rows, or None.

    The lattice is fitted to all values, and failing that to those with over an eighth
    of the largest count. It has at most a million steps over the range.
    """
    # The longest group alone can show that data are continuous, which spares a merge.
    longest = max(groups, key=len)
    if len(longest) > 4000 and longest.counts.max() < 8:
        finest = np.diff(longest.values).min()
        if finest < np.ptp(longest.ends) / 1e6:
            return None
    data = merge(groups)
    values, counts = data.values, data.counts
    common = values[8 * counts > counts.max()]
    for points in (values, common):
        if len(points) >= 3 and np.diff(points).min() >= np.ptp(values) / 1e6:
            gaps = np.diff(points)
            step = np.ptp(points) / np.round(gaps / gaps.min()).sum()
            place = (values - points[0]) / step
            is_on_lattice = np.abs(place - np.round(place)) < 0.01
            holds_most = counts[is_on_lattice].sum() >= 0.9 * counts.sum()
            if holds_most and is_on_lattice[np.isin(values, points)].all():
                return float(points[0]), float(step)
    return None
