"""Robust scales and normal scores, for variables with outliers or strong skew.

Without them, one such variable would dominate every distance between rows.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from ..samples.sample import Array, Sample, mean_and_sd, moments
from .profile import Profile

#: A variable needs ranks if its sd is over 1.8 times the sd that its quartiles imply. A
#: lognormal has about that ratio, and an exponential 1.2.
_MAX_SD_RATIO = 1.8


def needs_ranks(pooled: Sample) -> list[bool]:
    """Return, for each variable, whether its sd is over 1.8 times `quartile_sd`."""
    robust = [Profile(pooled.having(x)).quartile_sd for x in pooled.values.T]
    return (mean_and_sd(pooled)[1] > _MAX_SD_RATIO * np.array(robust)).tolist()


def winsorized_sds(profiles: Sequence[Profile], sds: Array) -> tuple[Array, bool]:
    """Return the sds made robust to outliers, and whether any was replaced.

    An sd is replaced by that of the values clipped to their 2% and 98% quantiles, if it
    is over twice as large.
    """
    sds, found = sds.copy(), False
    for i, profile in enumerate(profiles):
        sample, ends = profile.sample, profile.data.hazen_quantiles([0.02, 0.98])
        if ends[0] < ends[1]:
            _, winsorized = moments(sample.having(np.clip(sample.values, *ends)))
            if sds[i] > 2 * winsorized:
                sds[i], found = winsorized, True
    return sds, found


def canonical_columns(pooled: Sample) -> Array:
    """Return an order of the variables that depends only on their standardised values.

    It sorts by skewness, then by mean absolute value, and then by a mixed moment with
    the other variables. So neither units nor the order of the columns matter.
    """
    mean, sd = mean_and_sd(pooled)
    z = (pooled.values - mean) / sd
    row_sums = z.sum(axis=1, keepdims=True)
    keys = [
        pooled.mass @ key / pooled.size
        for key in (z * row_sums**2, np.abs(z), z * z * z)
    ]
    return np.lexsort(np.round(keys, 5))


@dataclass(frozen=True)
class NormalScores:
    """The map from a variable's values to the normal scores of their mean ranks."""

    values: Array
    scores: Array

    @classmethod
    def of(cls, sample: Sample) -> NormalScores:
        middles = sample.distinct.middles.clip(1e-15, 1 - 1e-15)
        return cls(sample.distinct.values, scipy.special.ndtri(middles))

    def __call__(self, values: Array) -> Array:
        return np.interp(values, self.values, self.scores)

    def inverse(self, scores: Array) -> Array:
        return np.interp(scores, self.scores, self.values)

    def slope(self, scores: Array, sd: float) -> Array:
        """Return the derivative of the score by the value, smoothed, at `scores`.

        It is the reciprocal of the slope of a local linear regression of the values on
        the scores, with a Gaussian kernel of `sd` scores that ends at 2 sds.
        """
        at = np.linspace(self.scores[0], self.scores[-1], 300)
        offsets = np.linspace(-2, 2, 41)
        near = np.clip(at[:, None] + sd * offsets, *self.scores[[0, -1]])
        kernel = np.exp(-(offsets**2) / 2) - np.exp(-2)
        centered = near - np.average(near, 1, kernel)[:, None]
        value_gaps = self.inverse(near) - self.inverse(at)[:, None]
        covariance = (centered * value_gaps) @ kernel
        variance = centered**2 @ kernel
        return np.interp(scores, at, variance / np.maximum(covariance, 1e-300))


def to_normal_scores(
    pooled: Sample, ranked: list[bool]
) -> tuple[Array, dict[int, NormalScores]]:
    """Return the points with the `ranked` variables as normal scores, and the maps.

    The maps are keyed by the position of their variable.
    """
    chosen = np.flatnonzero(ranked).tolist()
    maps = {i: NormalScores.of(pooled.variable(i)) for i in chosen}
    points = pooled.values.copy() if maps else pooled.values
    for i, scores in maps.items():
        points[:, i] = scores(points[:, i])
    return points, maps
