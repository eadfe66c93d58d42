"""A point and nested intervals that summarise the rows of one variable."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..samples.quantiles import quantiles
from ..samples.sample import Array, Sample, moments
from ..support.rules import one_of
from .densest import Shape

RULES = {
    "interval_type": one_of("equal_tails", "hdi"),
    "point": one_of("median", "mean", "mode"),
}


class Intervals(NamedTuple):
    """A point, and the pieces of its intervals, in order of coverage and then of value.

    An equal-tailed interval is one piece. A densest region may be several.
    """

    point: float
    coverage: Array
    low: Array
    high: Array

    def coverage_at(self, at: Array) -> Array:
        """Return the least coverage whose interval holds each value, or else 1."""
        holds = (self.low <= at[:, None]) & (at[:, None] <= self.high)
        return np.where(holds, self.coverage, 1).min(axis=1)


def intervals_of(
    sample: Sample,
    coverages: Array,
    interval_type: str = "equal_tails",
    point: str = "median",
    shape: Shape | None = None,
) -> Intervals:
    """Return the point, and an interval for each of the rising `coverages`.

    The densest region and the mode are those of `shape`, by default the sample's own.
    """
    tails = np.concatenate([[1], 1 - coverages, 1 + coverages]) / 2
    (center,), low, high = np.split(quantiles(sample, tails), [1, 1 + len(coverages)])
    if point == "mean":
        center = moments(sample)[0]
    if interval_type == "hdi" or point == "mode":
        shape = shape or Shape.of(sample)
        if point == "mode":
            center = shape.mode
        if interval_type == "hdi":
            coverages, low, high = shape.densest(coverages).T
    return Intervals(float(center), coverages, low, high)


def shares_up_to(sample: Sample, at: Array) -> tuple[Array, Array]:
    """Return the share of the rows below each value, and the share at or below it."""
    data = sample.distinct
    bounds = data.bounds
    return bounds[data.values.searchsorted(at)], bounds[
        data.values.searchsorted(at, "right")
    ]


def central_coverage(below: Array, up_to: Array, coverages: Array) -> Array:
    """Return the least coverage whose equal-tailed interval holds each value, or 1.

    `below` and `up_to` are as from `shares_up_to`.
    """
    needed = np.maximum(1 - 2 * up_to, 2 * below - 1)
    return np.append(coverages, 1)[coverages.searchsorted(needed - 1e-9)]
