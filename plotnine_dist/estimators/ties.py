"""Tied and rounded values."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from .samples import Array, Sample, blocks


@dataclass(frozen=True)
class Distinct:
    """A sample's distinct values in order, with the rows and the weight at each."""

    values: Array
    counts: Array
    mass: Array

    @cached_property
    def cumulative(self) -> Array:
        """The weight below each value, followed by the total."""
        return np.concatenate([[0.0], np.cumsum(self.mass)])


def distinct(sample: Sample) -> Distinct:
    if sample.weights is None:
        values, counts = _count_values(sample.values)
        return Distinct(values, counts, counts.astype(float))
    values, which, counts = np.unique(
        sample.values, return_inverse=True, return_counts=True
    )
    return Distinct(values, counts, np.bincount(which, sample.weights))


def _count_values(x: Array) -> tuple[Array, Array]:
    if len(x) < 100_000 or len(np.unique(x[:: len(x) // 2000])) > 500:
        return np.unique(x, return_counts=True)
    # Heavy ties: sorting block by block is linear in the rows.
    parts = [np.unique(x[rows], return_counts=True) for rows in blocks(len(x))]
    found, counts = map(np.concatenate, zip(*parts, strict=True))
    values, which = np.unique(found, return_inverse=True)
    return values, np.bincount(which, counts).astype(int)


def rounding_intervals(data: Distinct) -> tuple[Array, Array]:
    """The interval that each tied value was rounded from; a point if it is untied.

    The step is the median of the nearby gaps. So it follows a log scale or
    significant digits, and is next to nothing for a pile in continuous data.
    """
    values, tied = data.values, data.counts > 1
    if len(values) < 2 or not tied.any():
        return values, values
    gaps = np.diff(values)
    nearby = scipy.ndimage.median_filter(np.pad(gaps, 3, mode="reflect"), size=7)[3:-3]
    # Gaps in a sparse tail are no rounding step: keep near that of the median row.
    middle = np.searchsorted(np.cumsum(data.counts), data.counts.sum() / 2)
    step = np.minimum(nearby, 4 * nearby[max(middle - 1, 0) : middle + 1].min())
    half = np.where(gaps < 1.6 * step, gaps, step) / 2
    below = np.concatenate([half[:1], half])
    above = np.concatenate([half, half[-1:]])
    # Neighbours meet, and rounding must not make them cross.
    ends = np.column_stack([values - tied * below, values + tied * above]).ravel()
    ends = np.maximum.accumulate(ends)
    return ends[::2], ends[1::2]


def spread_evenly(data: Distinct) -> Array:
    """The sorted values, with each tie spread over its rounding interval."""
    low, high = (np.repeat(end, data.counts) for end in rounding_intervals(data))
    first = np.repeat(np.cumsum(data.counts) - data.counts, data.counts)
    place = (np.arange(len(low)) - first + 0.5) / np.repeat(data.counts, data.counts)
    return low + place * (high - low)


def lattice_step(groups: list[Array]) -> float | None:
    """The step of the lattice on which all values lie, if there is one."""
    # A few thousand rows rule out continuous data without a full sort.
    for stride in (sum(map(len, groups)) // 4000 + 1, 1):
        points = np.unique(
            np.concatenate([_count_values(x[::stride])[0] for x in groups])
        )
        if len(points) > 1 and np.ptp(points) / 1e6 > np.diff(points).min():
            return None
    if len(points) < 3:
        return None
    gaps = np.diff(points)
    steps = np.cumsum(np.round(gaps / gaps.min()))
    step = np.ptp(points) / steps[-1]
    on_lattice = np.abs((points[1:] - points[0]) / step - steps).max() < 0.01
    return float(step) if on_lattice else None
