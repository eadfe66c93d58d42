"""The local mean of a cloud's log ratios, on a grid over two of its variables."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy

from ..samples.sample import Array

#: The filter's sd as a share of the grid; and at most, in interquartile ranges.
_BLUR, _MOST_BLUR = 1 / 32, 0.2
#: The share of the probes that the map covers, and that may lie past each of its ends.
_COVERED, _BEYOND = 0.98, 0.001


@dataclass(frozen=True)
class RatioMap:
    #: Of the cells, along each axis.
    edges: list[Array]
    #: Indexed [x, y]; NaN where there are too few probes.
    log_ratio: Array
    #: Where the probes that are significant make up half, or half of their most.
    significant: Array


def ratio_map(
    points: Array, log_ratio: Array, significant: Array, cells: int
) -> RatioMap:
    low, q1, q3, high = np.quantile(points, [_BEYOND, 0.25, 0.75, 1 - _BEYOND], axis=0)
    span = np.where(high > low, high - low, 1)
    edges = list(np.linspace(low, low + span, cells + 1).T)
    sd = np.clip(_MOST_BLUR * (q3 - q1) / span, _BLUR / 3, _BLUR) * cells
    summed = (None, log_ratio, significant.astype(float))
    binned = [np.histogramdd(points, edges, weights=each)[0] for each in summed]
    blurred = partial(scipy.ndimage.gaussian_filter, sigma=sd, mode="constant")
    density, total, marked = map(blurred, binned)
    at_probes = np.repeat(density.ravel(), binned[0].ravel().astype(int))
    inside = density >= np.quantile(at_probes, 1 - _COVERED)
    density = np.where(inside, density, np.nan)
    share = np.nan_to_num(marked / density)
    return RatioMap(edges, total / density, (share >= share.max() / 2) & (share > 0))
