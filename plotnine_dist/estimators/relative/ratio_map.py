"""The local mean of a cloud's log ratios, on a grid over two of its variables."""

from __future__ import annotations

from dataclasses import dataclass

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
    #: The largest log ratio, on either side, in the maps of chance; 0 with none.
    by_chance: float


def ratio_map(
    points: Array, log_ratio: Array, significant: Array, chance: Array, cells: int
) -> RatioMap:
    """`chance` has a row of log ratios for each random split, if there are any."""
    low, q1, q3, high = np.quantile(points, [_BEYOND, 0.25, 0.75, 1 - _BEYOND], axis=0)
    span = np.where(high > low, high - low, 1)
    edges = list(np.linspace(low, low + span, cells + 1).T)
    sd = np.clip(_MOST_BLUR * (q3 - q1) / span, _BLUR / 3, _BLUR) * cells
    shape, (low, high) = (cells, cells), np.array(edges)[:, [0, -1]].T
    within = ((points >= low) & (points <= high)).all(axis=1)
    places = [
        e[1:-1].searchsorted(x, side="right")
        for e, x in zip(edges, points.T, strict=True)
    ]
    cell = np.ravel_multi_index(places, shape)[within]

    def blurred(values: Array) -> Array:
        sums = np.bincount(cell, values[within], cells**2).reshape(shape)
        return scipy.ndimage.gaussian_filter(sums, sd, mode="constant")

    density = blurred(np.ones(len(points)))
    inside = density >= np.quantile(density.ravel()[cell], 1 - _COVERED)
    density = np.where(inside, density, np.nan)
    share = np.nan_to_num(blurred(significant.astype(float)) / density)
    marked = (share >= share.max() / 2) & (share > 0)
    largest = [np.nanmax(np.abs(blurred(split) / density)) for split in chance]
    return RatioMap(
        edges, blurred(log_ratio) / density, marked, max(largest, default=0)
    )
