"""Where to evaluate a windowed density, and smoothing it with no loss of mass."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy

from ..samples.sample import Array

_MAX_RUNS = 250
_MIN_POINTS, _MAX_POINTS = 200, 1024
_POINTS_PER_RADIUS = 8


def density_grid(
    low: Array, high: Array, mass: Array, radius: float, blur: float = 0
) -> Array:
    """Points from `low[0]` to `high[-1]`, for mass on the intervals `low` to `high`.

    The data fall into runs, between which the density is 0. The points go to the
    heaviest runs alone, so that a far outlier costs the body no resolution. With
    `blur`, the density reaches so much further into each gap.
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
    piles = mass > max(0.02 * mass.sum(), 3 * mass.mean())
    a, b = low[piles], high[piles]
    sides = np.concatenate([2 * a - b, a, b, 2 * b - a])  # its reflection's too
    jumps = [run_starts[1:], run_ends[:-1], sides - radius, sides + radius]
    margin = np.array([-1e-3, 1e-3]) * radius
    parts.append(np.add.outer(np.concatenate(jumps), margin).ravel())
    if blur:
        beyond = blur * np.array([0.15, 0.3, 0.5, 0.7, 1])
        parts.append(np.subtract.outer(run_starts[1:], beyond).ravel())
        parts.append(np.add.outer(run_ends[:-1], beyond).ravel())
    return np.unique(np.clip(np.concatenate(parts), start, end))


#: How many sds the kernel reaches, and in how many steps.
REACH, _STEPS = 3.5, 28


def smoothed_density(
    grid: Array,
    density: Array,
    at: Array,
    sd: float,
    cuts: tuple[bool, bool] = (True, True),
) -> Array:
    """A density on a grid, smoothed. It is reflected at each end that is cut.

    It works on the mass and not on heights, so that it needs no even grid. `density`
    may have a row for each of several.
    """
    below = mass_below(density, grid)
    start, span = grid[0], grid[-1] - grid[0]
    offsets = np.linspace(-REACH, REACH, _STEPS + 1)
    kernel = np.exp(-(((offsets[1:] + offsets[:-1]) / 2) ** 2) / 2)
    kernel /= kernel.sum() * sd * (offsets[1] - offsets[0])
    reached = (at - start)[:, None] + sd * offsets
    reached = reached.clip(-np.inf if cuts[0] else 0, np.inf if cuts[1] else span)
    periods = np.floor(reached / (2 * span))
    place = reached - 2 * span * periods
    is_mirrored = place > span
    # The mass below a place is that of its whole turns, and more or less of one.
    weights = -np.diff(kernel, prepend=0, append=0)
    whole = below[..., -1:] * (2 * (periods + is_mirrored) @ weights)
    folded = start + np.minimum(place, 2 * span - place)
    part = (
        _interpolation_matrix(grid, folded, np.where(is_mirrored, -weights, weights))
        @ below.T
    )
    heights = whole + part.T
    return np.where(heights > 1e-6 * heights.max(axis=-1, keepdims=True), heights, 0)


def _interpolation_matrix(grid: Array, places: Array, weights: Array) -> Any:
    """The matrix from values on the grid to each row's weighted sum at its places."""
    position = np.interp(places, grid, np.arange(len(grid)))
    left = np.minimum(position.astype(np.int32), len(grid) - 2)
    right = weights * (position - left)
    values, columns = np.hstack([weights - right, right]), np.hstack([left, left + 1])
    starts = np.arange(len(places) + 1, dtype=np.int32) * values.shape[1]
    parts = values.ravel(), columns.ravel(), starts
    return scipy.sparse.csr_array(parts, (len(places), len(grid)))


def mass_below(density: Array, grid: Array) -> Array:
    """The area up to each point of the grid, along the last axis."""
    areas = (grid[1:] - grid[:-1]) * (density[..., 1:] + density[..., :-1]) / 2
    start = np.zeros((*density.shape[:-1], 1))
    return np.concatenate([start, areas.cumsum(axis=-1)], axis=-1)
