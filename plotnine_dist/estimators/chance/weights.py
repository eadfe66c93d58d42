"""The variance that unequal weights add to a place, beyond what a shuffle gives it.

A shuffle is exact where weights have nothing to do with the values. Where they do, as
after propensity weighting, places with heavy rows vary more. The missing variance is
added as normal noise, which makes the test right in the limit. It comes to nothing as
the weights become equal.
"""

from __future__ import annotations

import numpy as np

from ..samples.sample import Array

#: A region should hold about 12 rows of a sample, so that their mean weight tells.
_ROWS_PER_REGION = 12
_FEWEST_REGIONS, _MOST_REGIONS = 4, 64


def count_regions(n: float) -> int:
    """The number of regions in which to average the weights of n effective rows."""
    return int(np.clip(n / _ROWS_PER_REGION, _FEWEST_REGIONS, _MOST_REGIONS))


def missing_variance(shortfall: Array, region: Array) -> Array:
    """The variance to add to each cell, from its estimated shortfall of either sign.

    One cell's estimate is noisy, so light rows offset heavy ones within a region. What
    the region still lacks goes to the cells with the heavy rows.
    """
    positive = shortfall.clip(0)
    net, gross = np.bincount(region, shortfall), np.bincount(region, positive)
    return positive * (net.clip(0) / np.maximum(gross, 1e-300))[region]
