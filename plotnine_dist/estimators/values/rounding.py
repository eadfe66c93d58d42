"""Recognising rounded values, for `Profile`."""

from __future__ import annotations

import numpy as np
import scipy

from ..samples.sample import Array
from ..samples.ties import Distinct, merge

#: A gap under this many steps lies between neighbours on the lattice.
_MAX_NEIGHBOR_GAP = 1.6


def rounding_intervals(data: Distinct) -> tuple[Distinct, Array, Array]:
    """The values, and the interval that each was rounded from: a point if untied."""
    even = is_evenly_spaced(data)
    if len(data.values) < 2 or (data.counts.max() == 1 and not even):
        return data, data.values, data.values
    data = _snap_to_lattice(data)
    values, tied = data.values, (data.counts > 1) | even
    gaps, step = np.diff(values), _local_steps(values, data.counts)
    half = np.where(gaps < _MAX_NEIGHBOR_GAP * step, gaps, step) / 2
    below = np.concatenate([half[:1], half])
    above = np.concatenate([half, half[-1:]])
    # Neighbours meet, and rounding must not make them cross.
    ends = np.column_stack([values - tied * below, values + tied * above]).ravel()
    ends = np.maximum.accumulate(ends)
    return data, ends[::2], ends[1::2]


def is_evenly_spaced(data: Distinct) -> bool:
    """Whether values that are mostly untied lie a step apart, as years or ranks do."""
    if len(data) < 12:
        return False
    sampled = np.arange(0, len(data) - 1, len(data) // 1000 + 1)
    gaps = data.values[sampled + 1] - data.values[sampled]
    regular = np.abs(gaps / np.median(gaps) - 1) < 0.01
    return bool(regular.mean() >= 0.9 and (data.counts[sampled] == 1).mean() > 0.5)


def _local_steps(values: Array, counts: Array) -> Array:
    """The rounding step at each gap: the median of the gaps nearby.

    So it follows a log scale or significant digits, and is next to nothing for a pile
    in continuous data.
    """
    gaps = np.pad(np.diff(values), 3, mode="reflect")
    nearby = scipy.ndimage.median_filter(gaps, size=7)[3:-3]
    # Gaps in a sparse tail are no rounding step: keep near that of the median row.
    middle = np.searchsorted(np.cumsum(counts), counts.sum() / 2)
    return np.minimum(nearby, 4 * nearby[max(middle - 1, 0) : middle + 1].min())


def _snap_to_lattice(data: Distinct) -> Distinct:
    """Count a rare value between two steps of a lattice with the nearer one.

    The mean of four answers among means of five would otherwise split the step.
    """
    values, counts = data.values, data.counts
    tallest = np.lib.stride_tricks.sliding_window_view(np.pad(counts, 4), 4).max(axis=1)
    is_off_lattice = 3 * counts < np.minimum(tallest[:-5], tallest[5:])
    anchors = np.flatnonzero(~is_off_lattice)
    if (
        not is_off_lattice.any() or len(anchors) < 8
    ):  # among a few values, a dip is the shape
        return data
    gaps = np.diff(values[anchors])
    regular = gaps < _MAX_NEIGHBOR_GAP * _local_steps(values[anchors], counts[anchors])
    gap = np.searchsorted(anchors, np.flatnonzero(is_off_lattice)) - 1
    nearer = anchors[
        gap + (values[is_off_lattice] - values[anchors[gap]] > gaps[gap] / 2)
    ]
    moved = values.copy()
    moved[is_off_lattice] = np.where(
        regular[gap], values[nearer], values[is_off_lattice]
    )
    return merge([Distinct(moved, counts, data.mass)])


def find_lattice(groups: list[Distinct]) -> tuple[float, float] | None:
    """A point and the step of the lattice on which nine rows in ten lie, if any."""
    # The longest group rules out continuous data without merging them.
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
