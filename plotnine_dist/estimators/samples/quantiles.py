"""Quantiles and box plot summaries, with weights."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..support.rules import Rule, list_of
from .sample import Array, Sample

QUARTILES = (0.25, 0.5, 0.75)
#: A layer draws at most 5 nested intervals.
_MOST_INTERVALS = 5


def intervals_rule(coverage: Rule) -> Rule:
    """Return the rule of the option `intervals`: one `coverage`, or a list of them."""

    def is_short_list(value: Any) -> bool:
        return list_of(coverage).accepts(value) and 0 < len(value) <= _MOST_INTERVALS

    return coverage | Rule(is_short_list, "a list of one to five of them")


def quantiles(sample: Sample, probabilities: ArrayLike) -> Array:
    """Return the sample's quantiles.

    Without sampling weights they are interpolated linearly between rows, as in a box
    plot. With weights they invert the weighted empirical distribution function.
    """
    levels = np.asarray(probabilities, dtype=float)
    if sample.weights is None:
        return np.quantile(sample.values, levels)
    if not sample.is_weighted:
        return sample.distinct.at_ranks(levels * (sample.size - 1))
    from statsmodels.stats.weightstats import DescrStatsW

    weighted = DescrStatsW(sample.values, sample.mass / sample.mass.sum())
    # Rounding can leave the summed weights just short of 1.
    return weighted.quantile(np.minimum(levels, 1 - 1e-9), return_pandas=False)


def dot_values(sample: Sample, n: int) -> Array:
    """Return the rising values of n dots that each stand for 1 / n of the sample.

    A sample of up to n unweighted rows gives those rows, and a constant gives one dot.
    """
    if not np.ptp(sample.values):
        return sample.values[:1]
    if sample.size <= n and not sample.is_weighted:
        return np.sort(sample.values.repeat(sample.row_counts))
    return quantiles(sample, (np.arange(n) + 0.5) / n)


def box_summary(sample: Sample) -> Array:
    """Return Tukey's lower whisker, the three quartiles, and the upper whisker."""
    lower, median, upper = quantiles(sample, QUARTILES)
    reach, x = 1.5 * (upper - lower), sample.values
    low = x[x >= lower - reach].min(initial=lower)
    high = x[x <= upper + reach].max(initial=upper)
    return np.array([low, lower, median, upper, high])
