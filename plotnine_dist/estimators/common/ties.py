"""A sample's distinct values."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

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

    def even_quantiles(self, size: int) -> Array:
        """`size` values of equal weight that stand for the sample."""
        marks = (np.arange(size) + 0.5) / size * self.cumulative[-1]
        return self.values[np.searchsorted(self.cumulative[1:-1], marks)]


def distinct(sample: Sample) -> Distinct:
    x = sample.values
    if sample.weights is not None:
        values, which, counts = np.unique(x, return_inverse=True, return_counts=True)
        return Distinct(values, counts, np.bincount(which, sample.weights))
    if len(x) >= 100_000 and len(np.unique(x[:: len(x) // 2000])) < 500:
        # Heavy ties: sorting block by block is linear in the rows.
        return merge([distinct(sample.take(rows)) for rows in blocks(len(x))])
    values, counts = np.unique(x, return_counts=True)
    return Distinct(values, counts, counts.astype(float))


def merge(parts: list[Distinct]) -> Distinct:
    """The distinct values of several samples together."""
    values, which = np.unique(
        np.concatenate([p.values for p in parts]), return_inverse=True
    )
    counts = np.bincount(which, np.concatenate([p.counts for p in parts])).astype(int)
    return Distinct(
        values, counts, np.bincount(which, np.concatenate([p.mass for p in parts]))
    )
