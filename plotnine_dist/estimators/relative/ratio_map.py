"""The local mean of a cloud's log ratios, on a grid over two of its variables."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from ..chance.evidence import Verdict, weigh
from ..samples.sample import Array

#: The filter's sd as a share of the grid; and at most, in interquartile ranges.
_BLUR, _MAX_BLUR_IQRS = 1 / 32, 0.2
#: The share of the probes that the map covers, and that may lie past each of its ends.
_COVERED, _CROPPED = 0.98, 0.001
#: The map fades over so many of the outermost rows, but within these shares of them.
_FADED_ROWS, _FADED_SHARE_LIMITS = 14, (0.035, 0.1)
#: The fade spans so many times the least density, unless it then takes this share.
_OPAQUE_DENSITY_LIMITS, _MAX_FADED_SHARE = (1.5, 4), 0.2
#: An island is left out if it has fewer rows than this, and less than this share.
_ISLAND_ROWS, _ISLAND_SHARE = 5, 0.03


@dataclass(frozen=True)
class RatioMap:
    #: Of the cells, along each axis.
    edges: list[Array]
    #: Indexed [x, y]; NaN where there are too few probes.
    log_ratio: Array
    #: 1 where rows are plenty. It falls to 0 at the edge, and is 0 on small islands.
    support: Array
    #: Where the probes that are significant make up half, or half of their most.
    significant: Array
    #: The probes near each cell, on some scale.
    density: Array
    #: The standard error of each cell's log ratio; infinite with no random splits.
    error: Array
    #: The largest log ratio, on either side, in the splits' maps; NaN with none.
    by_chance: float

    def evidence(self, verdict: Verdict, relative_error: float) -> Array:
        """By flattened cell. `relative_error` is the map's error over the splits'."""
        scores = np.nan_to_num(self.log_ratio / (relative_error * self.error))
        return weigh(
            scores.ravel(), verdict, np.nan_to_num(self.density).ravel()
        ).evidence


def ratio_map(
    points: Array,
    log_ratio: Array,
    significant: Array,
    splits: Array,
    cells: int,
    n: float,
) -> RatioMap:
    """The map of probes that stand for `n` rows.

    `splits` has a row of log ratios for each random split, if there are any.
    """
    shares = [_CROPPED, 0.25, 0.75, 1 - _CROPPED]
    low, q1, q3, high = np.quantile(points, shares, axis=0, method="nearest")
    span = np.where(high > low, high - low, 1)
    edges = list(np.linspace(low, low + span, cells + 1).T)
    sd = np.clip(_MAX_BLUR_IQRS * (q3 - q1) / span, _BLUR / 3, _BLUR) * cells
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
    edge_density = np.quantile(density.ravel()[cell], 1 - _COVERED)
    support = _support(density, edge_density, cell, sd, n)
    density = np.where(density >= edge_density, density, np.nan)
    share = np.nan_to_num(blurred(significant.astype(float)) / density)
    marked = (share >= share.max() / 2) & (share > 0)
    error, largest = np.full(shape, np.inf), np.nan
    if len(splits):
        maps = np.array([blurred(split) / density for split in splits])
        error, largest = _standard_error(maps, sd), np.nanmax(np.abs(maps))
    smoothed = blurred(log_ratio) / density
    return RatioMap(edges, smoothed, support, marked, density, error, largest)


def _standard_error(maps: Array, sd: Array) -> Array:
    """The root mean square of a few maps of chance, steadied by the cells around."""
    squares = np.mean(maps**2, axis=0)
    total, cells = (
        scipy.ndimage.gaussian_filter(values, 2 * sd, mode="constant")
        for values in (np.nan_to_num(squares), np.isfinite(squares) * 1.0)
    )
    return np.sqrt((total + 1e-12) / np.maximum(cells, 1e-12))


def _support(
    density: Array, edge_density: float, cell: Array, sd: Array, n: float
) -> Array:
    """From 0 at the `edge_density` density to 1 where it is ample. `cell` has each probe's."""
    shares = [np.clip(_FADED_ROWS / n, *_FADED_SHARE_LIMITS), _MAX_FADED_SHARE]
    opaque, most = np.quantile(density.ravel()[cell], shares)
    opaque = min(
        np.clip(opaque, *np.multiply(_OPAQUE_DENSITY_LIMITS, edge_density)), most
    )
    rise = 1 - (
        (opaque - density) / max(opaque - edge_density, 1e-9 * edge_density)
    ).clip(0, 1)
    island, count = scipy.ndimage.label(rise >= 0.5)
    held = np.bincount(island.ravel()[cell], minlength=count + 1) / len(cell)
    is_kept = (held >= min(_ISLAND_ROWS / n, _ISLAND_SHARE))[island] & (island > 0)
    near_kept = scipy.ndimage.gaussian_filter(is_kept.astype(float), 0.7 * sd)
    rise = np.minimum(rise, 4 * near_kept - 0.2).clip(0)
    return rise**2 * (3 - 2 * rise)
