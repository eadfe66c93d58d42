"""Grids on which to evaluate a box-kernel density, and mass-preserving smoothing."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy

from ..samples.sample import Array

#: Only the 250 heaviest runs of data, and the first and the last, get grid points.
_MAX_RUNS = 250
#: The even part of a grid has 8 points for each radius, but 200 to 1,024 in all.
_POINTS_PER_RADIUS = 8
_MIN_POINTS = 200
_MAX_POINTS = 1024
#: The jumps of the density around an interval get grid points if the interval holds
#: over 2% of the mass, and over 3 times the mean mass of an interval.
_PILE_SHARE = 0.02
_PILE_RATIO = 3


def density_grid(
    low: Array, high: Array, mass: Array, radius: float, blur: float = 0
) -> Array:
    """Return a sorted grid from `low[0]` to `high[-1]`, for a box kernel of `radius`.

    `mass[i]` lies on the interval from `low[i]` to `high[i]`. Gaps of over two radii
    split the intervals into runs, between which the density is 0. Grid points go only
    to the runs, so that a far outlier costs the bulk of the data no resolution. `blur`
    is how much further smoothing will carry the density into each gap.
    """
    start, end = low[0], high[-1]
    first = np.flatnonzero(np.concatenate([[True], low[1:] - high[:-1] > 2 * radius]))
    last = np.append(first[1:], len(low)) - 1
    kept = np.zeros(len(first), dtype=bool)
    kept[np.argsort(np.add.reduceat(mass, first), kind="stable")[-_MAX_RUNS:]] = True
    kept[[0, -1]] = True
    run_starts = np.maximum(low[first[kept]] - radius, start)
    run_ends = np.minimum(high[last[kept]] + radius, end)

    covered = np.concatenate([[0], np.cumsum(run_ends - run_starts)])
    wanted = _POINTS_PER_RADIUS * covered[-1] / radius
    along = np.linspace(0, covered[-1], int(np.clip(wanted, _MIN_POINTS, _MAX_POINTS)))
    run = np.searchsorted(covered[1:-1], along, side="right")
    parts = [[start, end], (run_starts[run] + (along - covered[run]))[1:-1]]
    if wanted > _MAX_POINTS:  # Long tails: add points where most of the mass is.
        cumulative = np.cumsum(mass * np.repeat(kept, last - first + 1))
        levels = np.linspace(0, cumulative[-1], _MAX_POINTS)
        at = low[np.searchsorted(cumulative[:-1], levels)]
        step = radius / _POINTS_PER_RADIUS
        cells = np.unique(np.round((at - start) / step))
        parts.append(start + step * np.add.outer(cells, [-4, 0, 4]).ravel())

    # The density jumps at the ends of a run, and a radius away from a pile.
    piles = mass > max(_PILE_SHARE * mass.sum(), _PILE_RATIO * mass.mean())
    a, b = low[piles], high[piles]
    # The ends of each pile, and of its reflections about those ends.
    sides = np.concatenate([2 * a - b, a, b, 2 * b - a])
    jumps = [run_starts[1:], run_ends[:-1], sides - radius, sides + radius]
    margin = np.array([-1e-3, 1e-3]) * radius
    parts.append(np.add.outer(np.concatenate(jumps), margin).ravel())
    if blur:
        beyond = blur * np.array([0.15, 0.3, 0.5, 0.7, 1])
        parts.append(np.subtract.outer(run_starts[1:], beyond).ravel())
        parts.append(np.add.outer(run_ends[:-1], beyond).ravel())
    return np.unique(np.clip(np.concatenate(parts), start, end))


#: The Gaussian kernel is truncated at 3.5 sds on each side.
REACH = 3.5
#: It is approximated by a step function of 28 steps, each a quarter of an sd wide.
_KERNEL_STEPS = 28


def smoothed_density(
    grid: Array,
    density: Array,
    at: Array,
    sd: float,
    cuts: tuple[bool, bool] = (True, True),
) -> Array:
    """Return a density on `grid`, smoothed by a Gaussian of `sd`, at the points `at`.

    `cuts` says whether to reflect the density at the lower and at the upper end of the
    grid; beyond an end that is not cut, it is taken as 0. The kernel is applied to the
    cumulative mass, so the grid need not be even. `density` is indexed [point] or
    [curve, point], and so is the result.
    """
    below = mass_below(density, grid)
    start, span = grid[0], grid[-1] - grid[0]
    offsets = np.linspace(-REACH, REACH, _KERNEL_STEPS + 1)
    kernel = np.exp(-(((offsets[1:] + offsets[:-1]) / 2) ** 2) / 2)
    kernel /= kernel.sum() * sd * (offsets[1] - offsets[0])
    reached = (at - start)[:, None] + sd * offsets
    reached = reached.clip(-np.inf if cuts[0] else 0, np.inf if cuts[1] else span)
    # Reflected at both ends, the density repeats with a period of twice the span.
    periods = np.floor(reached / (2 * span))
    place = reached - 2 * span * periods
    is_mirrored = place > span
    # The mass below a point is twice the total for each whole period, plus the mass
    # below its folded position. In the mirrored half of a period, it is one more
    # period's mass minus that.
    weights = -np.diff(kernel, prepend=0, append=0)
    whole = below[..., -1:] * (2 * (periods + is_mirrored) @ weights)
    folded = start + np.minimum(place, 2 * span - place)
    signed_weights = np.where(is_mirrored, -weights, weights)
    part = _interpolation_matrix(grid, folded, signed_weights) @ below.T
    heights = whole + part.T
    return np.where(heights > 1e-6 * heights.max(axis=-1, keepdims=True), heights, 0)


def _interpolation_matrix(grid: Array, places: Array, weights: Array) -> Any:
    """Return a sparse matrix that interpolates values on `grid`, and sums them.

    For values `f` on the grid, row i of `matrix @ f` is the sum over j of `weights[i,
    j] * f(places[i, j])`, with linear interpolation.
    """
    position = np.interp(places, grid, np.arange(len(grid)))
    left = np.minimum(position.astype(np.int32), len(grid) - 2)
    right = weights * (position - left)
    values, columns = np.hstack([weights - right, right]), np.hstack([left, left + 1])
    starts = np.arange(len(places) + 1, dtype=np.int32) * values.shape[1]
    parts = values.ravel(), columns.ravel(), starts
    return scipy.sparse.csr_array(parts, (len(places), len(grid)))


def mass_below(density: Array, grid: Array) -> Array:
    """Return the trapezoidal area up to each grid point, along the last axis."""
    areas = (grid[1:] - grid[:-1]) * (density[..., 1:] + density[..., :-1]) / 2
    start = np.zeros((*density.shape[:-1], 1))
    return np.concatenate([start, areas.cumsum(axis=-1)], axis=-1)
