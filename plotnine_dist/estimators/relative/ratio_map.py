"""The local mean of a cloud's log ratios, on a grid over two of its variables."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from ..chance.evidence import Verdict, weigh
from ..samples.sample import Array

#: The Gaussian filter's sd is at most 1/32 of the grid's side, and at least a third of
#: that.
_BLUR = 1 / 32
#: Within those limits, it is 0.2 interquartile ranges.
_MAX_BLUR_IQRS = 0.2
#: The map is drawn where the probes are densest, over 98% of them.
_COVERED = 0.98
#: The grid leaves out 0.1% of the probes at each end of each axis.
_CROPPED = 0.001
#: The map fades out over the 14 rows that lie where the density is lowest.
_FADED_ROWS = 14
#: As a share of all rows, that is kept between 3.5% and 10%.
_FADED_SHARE_LIMITS = (0.035, 0.1)
#: The fade ends at a density of between 1.5 and 4 times that at the map's edge.
_OPAQUE_DENSITY_LIMITS = (1.5, 4)
#: It ends sooner if it would otherwise cover over 20% of the probes.
_MAX_FADED_SHARE = 0.2
#: An island of the map is drawn if it holds 5 rows or more.
_ISLAND_ROWS = 5
#: It is also drawn if it holds 3% of the rows or more.
_ISLAND_SHARE = 0.03


@dataclass(frozen=True)
class RatioMap:
    """A smoothed map of log ratios. Its arrays of cells are indexed [x, y]."""

    #: The cells' edges along each axis.
    edges: list[Array]
    #: The local mean of the probes' log ratios; NaN where there are too few probes.
    log_ratio: Array
    #: 1 where rows are plenty. It falls to 0 at the edge, and is 0 on small islands.
    support: Array
    #: Whether the local share of significant probes is at least half its maximum.
    significant: Array
    #: The smoothed number of probes in each cell; NaN where `log_ratio` is.
    density: Array
    #: The standard error of each cell's log ratio; infinite with no random splits.
    error: Array
    #: The largest absolute log ratio in the maps of random splits; NaN with none.
    by_chance: float

    def evidence(self, verdict: Verdict, relative_error: float) -> Array:
        """Return the evidence in each cell, as a flat array.

        `relative_error` is this map's standard error over that of the splits' maps.
        """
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
    """Smooth the probes' log ratios on a grid with `cells` cells along each side.

    `points` has the probes' positions, which stand for `n` rows. `splits` has the log
    ratios of any random splits of the rows, indexed [split, probe].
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
    """Return the root mean square of the splits' maps, averaged over nearby cells."""
    squares = np.mean(maps**2, axis=0)
    total, cells = (
        scipy.ndimage.gaussian_filter(values, 2 * sd, mode="constant")
        for values in (np.nan_to_num(squares), np.isfinite(squares) * 1.0)
    )
    return np.sqrt((total + 1e-12) / np.maximum(cells, 1e-12))


def _support(
    density: Array, edge_density: float, cell: Array, sd: Array, n: float
) -> Array:
    """Return each cell's opacity: 0 at `edge_density`, rising to 1 where it is dense.

    `cell` has the flat number of each probe's cell.
    """
    shares = [np.clip(_FADED_ROWS / n, *_FADED_SHARE_LIMITS), _MAX_FADED_SHARE]
    opaque, most = np.quantile(density.ravel()[cell], shares)
    limits = np.multiply(_OPAQUE_DENSITY_LIMITS, edge_density)
    opaque = min(np.clip(opaque, *limits), most)
    fade = max(opaque - edge_density, 1e-9 * edge_density)
    rise = 1 - ((opaque - density) / fade).clip(0, 1)
    island, count = scipy.ndimage.label(rise >= 0.5)
    held = np.bincount(island.ravel()[cell], minlength=count + 1) / len(cell)
    is_kept = (held >= min(_ISLAND_ROWS / n, _ISLAND_SHARE))[island] & (island > 0)
    near_kept = scipy.ndimage.gaussian_filter(is_kept.astype(float), 0.7 * sd)
    rise = np.minimum(rise, 4 * near_kept - 0.2).clip(0)
    return rise**2 * (3 - 2 * rise)
