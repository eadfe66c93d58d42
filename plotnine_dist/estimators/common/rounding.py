"""Recognising rounded values, and undoing the rounding."""

from __future__ import annotations

import numpy as np
import scipy

from .samples import Array, Sample
from .ties import Distinct, distinct, merge

#: A gap under this many steps lies between neighbours on the lattice.
_ONE_STEP = 1.6


def rounding_intervals(data: Distinct) -> tuple[Distinct, Array, Array]:
    """The values, and the interval that each was rounded from: a point if untied."""
    if len(data.values) < 2 or data.counts.max() == 1:
        return data, data.values, data.values
    data = _absorb_strays(data)
    values, tied = data.values, data.counts > 1
    gaps, step = np.diff(values), _steps(values, data.counts)
    half = np.where(gaps < _ONE_STEP * step, gaps, step) / 2
    below = np.concatenate([half[:1], half])
    above = np.concatenate([half, half[-1:]])
    # Neighbours meet, and rounding must not make them cross.
    ends = np.column_stack([values - tied * below, values + tied * above]).ravel()
    ends = np.maximum.accumulate(ends)
    return data, ends[::2], ends[1::2]


def _steps(values: Array, counts: Array) -> Array:
    """The rounding step at each gap: the median of the gaps nearby.

    So it follows a log scale or significant digits, and is next to nothing for a pile
    in continuous data.
    """
    gaps = np.pad(np.diff(values), 3, mode="reflect")
    nearby = scipy.ndimage.median_filter(gaps, size=7)[3:-3]
    # Gaps in a sparse tail are no rounding step: keep near that of the median row.
    middle = np.searchsorted(np.cumsum(counts), counts.sum() / 2)
    return np.minimum(nearby, 4 * nearby[max(middle - 1, 0) : middle + 1].min())


def _absorb_strays(data: Distinct) -> Distinct:
    """Count a rare value between two steps of a lattice with the nearer one.

    The mean of four answers among means of five would otherwise split the step.
    """
    values, counts = data.values, data.counts
    tallest = np.lib.stride_tricks.sliding_window_view(np.pad(counts, 4), 4).max(axis=1)
    stray = 3 * counts < np.minimum(tallest[:-5], tallest[5:])
    anchors = np.flatnonzero(~stray)
    if not stray.any() or len(anchors) < 8:  # among a few values, a dip is the shape
        return data
    gaps = np.diff(values[anchors])
    regular = gaps < _ONE_STEP * _steps(values[anchors], counts[anchors])
    gap = np.searchsorted(anchors, np.flatnonzero(stray)) - 1
    nearer = anchors[gap + (values[stray] - values[anchors[gap]] > gaps[gap] / 2)]
    moved = values.copy()
    moved[stray] = np.where(regular[gap], values[nearer], values[stray])
    return merge([Distinct(moved, counts, data.mass)])


def spread_evenly(data: Distinct) -> Array:
    """The sorted values, with each tie spread over its rounding interval."""
    data, *ends = rounding_intervals(data)
    low, high = (np.repeat(end, data.counts) for end in ends)
    first = np.repeat(np.cumsum(data.counts) - data.counts, data.counts)
    place = (np.arange(len(low)) - first + 0.5) / np.repeat(data.counts, data.counts)
    return low + place * (high - low)


def unrounded(sample: Sample) -> Sample:
    """The sample with its ties spread, within its own range."""
    spread = spread_evenly(distinct(sample))
    ordered = sample.take(np.argsort(sample.values, kind="stable"))
    return Sample(np.clip(spread, *ordered.values[[0, -1]]), ordered.weights)


def find_lattice(groups: list[Array]) -> tuple[float, float] | None:
    """A point and the step of the lattice on which nine rows in ten lie, if any."""
    # A few thousand rows rule out continuous data without a full sort.
    for stride in (sum(map(len, groups)) // 4000 + 1, 1):
        data = merge([distinct(Sample(x[::stride])) for x in groups])
        values, counts = data.values, data.counts
        common = values[8 * counts > counts.max()]
        if len(common) > 1 and np.ptp(values) / 1e6 > np.diff(common).min():
            return None
    for points in (values, common):
        if len(points) >= 3 and np.diff(points).min() >= np.ptp(values) / 1e6:
            gaps = np.diff(points)
            step = np.ptp(points) / np.round(gaps / gaps.min()).sum()
            place = (values - points[0]) / step
            on_it = np.abs(place - np.round(place)) < 0.01
            if (
                on_it[np.isin(values, points)].all()
                and counts[on_it].sum() >= 0.9 * counts.sum()
            ):
                return float(points[0]), float(step)
    return None
