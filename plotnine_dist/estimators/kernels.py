"""Sums of Gaussian kernels: exact in bounded memory, or fast at a known accuracy.

Points are in units of the bandwidth. The fast method splits the sources in space
until each part is either compact enough to bin and filter, or has few enough targets
in reach to sum directly. So a far outlier costs the body no resolution.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy

from .resampling import progress_bar
from .samples import Array

_BLOCK = 250_000  # kernels, or points being binned, held at a time
_LEAF = 128  # fewer sources than this are not worth splitting
_MAX_AXIS, _MAX_CELLS = 1024, 8_000_000
#: Mass out of reach, against a point's own kernel. The L2 probability feels its
#: square root, so it must be far below the accuracy of 0.01.
_NEGLECTED = 4e-6
#: The grid's step times the reach. Binning errs by the cube of step times distance.
_STEP = 1.1


def kernel_sums(sources: Array, masses: Array, targets: Array, method: str) -> Array:
    """The sum of mass times exp(-distance^2 / 2), for each target and mass column."""
    sums = np.zeros((len(targets), masses.shape[1]))
    everyone = np.arange(len(targets))
    # From here on a variable is a row, which makes bounds and masks fast.
    parts = [(sources.T.copy(), masses, targets.T.copy(), everyone)]
    lightest = np.min(masses, where=masses > 0, initial=1)
    reach = np.sqrt(-2 * np.log(_NEGLECTED * max(lightest, 1e-100)))
    with progress_bar(len(sources), "kernel densities") as bar:
        if method == "exact":
            return _direct(*parts[0][:3], bar)
        while parts:
            x, mass, t, rows = parts.pop()
            low, high = x.min(axis=1), x.max(axis=1)
            near = _within_reach(t, low, high, reach)
            if not near.all():
                t, rows = t.compress(near, axis=1), rows[near]
            if len(rows) and _binning_pays(x, t, mass.shape[1], _STEP / reach):
                sums[rows] += _binned(x, mass, t, reach)
                bar.update(len(mass))
            elif len(mass) <= max(_LEAF, _BLOCK / (len(rows) + 1)) or all(
                high - low < 1
            ):
                sums[rows] += _direct(x, mass, t, bar)
            else:
                axis = np.argmax(high - low)
                left = x[axis] <= (low[axis] + high[axis]) / 2
                for side in (left, ~left):
                    parts.append((x.compress(side, 1), mass.compress(side, 0), t, rows))
    return sums


def _within_reach(t: Array, low: Array, high: Array, reach: float) -> Array:
    squared = np.zeros(t.shape[1])
    for values, start, end in zip(t, low, high, strict=True):
        squared += (values - np.clip(values, start, end)) ** 2
    return squared <= reach**2


def _direct(x: Array, mass: Array, t: Array, bar: Any) -> Array:
    sums = np.zeros((t.shape[1], mass.shape[1]))
    width = min(len(mass), 1000)
    height = _BLOCK // width
    for first in range(0, len(mass), width):
        sources = x[:, first : first + width].T.copy()
        for start in range(0, len(sums), height):
            targets = t[:, start : start + height].T.copy()
            kernel = scipy.spatial.distance.cdist(targets, sources, "sqeuclidean")
            # Underflow is slow, and what lies that far adds nothing.
            np.minimum(kernel, 1200, out=kernel)
            np.exp(np.multiply(kernel, -0.5, out=kernel), out=kernel)
            sums[start : start + height] += kernel @ mass[first : first + width]
        bar.update(len(sources))
    return sums


def _binning_pays(x: Array, t: Array, columns: int, step: float) -> bool:
    """Whether a grid fits and is cheaper. Costs are in rough nanoseconds."""
    d, n_sources, n_targets = len(x), x.shape[1], t.shape[1]
    axes = np.maximum(np.ptp(x, axis=1), np.ptp(t, axis=1)) / step + 4
    if axes.max() > _MAX_AXIS or axes.prod() * columns > _MAX_CELLS:
        return False
    binning = (n_sources + n_targets) * 3.0**d * (10 + columns)
    filtering = axes.prod() * columns * (10 + axes.sum() / 16) + 1e6
    return bool(binning + filtering < n_sources * n_targets * (4 + columns / 16))


def _binned(x: Array, mass: Array, t: Array, reach: float) -> Array:
    """Spread the sources on a grid, filter it, and read it at the targets."""
    step = _STEP / reach
    source_axes, target_axes = _axes(x, step), _axes(t, step)
    grid = sum(
        _splines(x[:, i : i + _BLOCK], source_axes, step).T @ mass[i : i + _BLOCK]
        for i in range(0, len(mass), _BLOCK)
    )
    # Spreading and reading each add a variance of step^2 / 4, wherever a point lies.
    variance = 1 - step**2 / 2
    for source, target in zip(source_axes, target_axes, strict=True):
        distance = np.minimum(np.abs(source[:, None] - target), reach + 3)
        kernel = np.exp(-(distance**2) / (2 * variance)) / np.sqrt(variance)
        grid = np.reshape(grid, (len(source), -1)).T @ kernel  # this axis goes last
    grid = np.reshape(grid, (mass.shape[1], -1)).T.copy()
    return np.concatenate(
        [
            _splines(t[:, i : i + _BLOCK], target_axes, step) @ grid
            for i in range(0, t.shape[1], _BLOCK)
        ]
    )


def _axes(points: Array, step: float) -> list[Array]:
    return [x.min() + step * np.arange(-1, np.ptp(x) / step + 2.5) for x in points]


def _splines(points: Array, axes: list[Array], step: float) -> Any:
    """A sparse matrix of each point's quadratic B-spline weights on the grid."""
    n = points.shape[1]
    cells, weights = np.zeros((1, n), dtype=np.int32), np.ones((1, n))
    for values, axis in zip(points, axes, strict=True):
        place = (values - axis[1]) / step
        before = np.rint(place)
        f = place - before
        three = np.array([(0.5 - f) ** 2 / 2, 0.75 - f**2, (0.5 + f) ** 2 / 2])
        nodes = before.astype(np.int32) + np.arange(3, dtype=np.int32)[:, None]
        cells = (cells[:, None] * len(axis) + nodes).reshape(-1, n)
        weights = (weights[:, None] * three).reshape(-1, n)
    starts = np.arange(n + 1, dtype=np.int32) * len(cells)
    shape = (n, int(np.prod([len(axis) for axis in axes])))
    return scipy.sparse.csr_array((weights.T.ravel(), cells.T.ravel(), starts), shape)
