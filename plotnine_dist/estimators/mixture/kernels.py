"""Sums of Gaussian kernels: exact in bounded memory, or fast at a known accuracy.

Points are in units of the bandwidth. The fast method splits the sources in space
until each part is either compact enough to bin and filter, or has few enough targets
in reach to sum directly. So a far outlier costs the body no resolution.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy

from ..samples.sample import Array
from ..samples.ties import blocks
from ..support.progress import progress_bar

#: The number of kernel values that are held at a time.
_BLOCK = 250_000
#: A part with fewer sources is not worth splitting.
_MIN_SOURCES_TO_SPLIT = 128
#: The most values in one grid: its cells times the columns of mass.
_MAX_CELLS = 4_000_000
#: The number of points whose splines are held at a time. If it were a power of two,
#: their arrays would compete for the same lines of the processor's cache.
_SPLINE_BLOCK = 15_000
#: A kernel's reach is the distance at which the whole mass would add only this fraction
#: of the lightest source's own kernel. The L2 probability depends on the fraction's
#: square root, so the fraction must be far below the accuracy of 0.01.
_NEGLECTED = 4e-6
#: The grid's step is 1.1 / reach, as binning errs by the cube of step times distance.
_STEP_TIMES_REACH = 1.1
#: The grid's step in two faster methods. "coarse" is accurate enough for the L1
#: probability, but not for the L2. "rough" is enough for a test, which needs only the
#: same kernel for the data and for the draws.
_WIDER_STEPS = {"coarse": 0.4, "rough": 1.0}


class _Part(NamedTuple):
    """Some sources, and the targets that they may reach."""

    #: The sources, [variable, source], and their masses, [source, column].
    x: Array
    mass: Array
    #: The targets, [variable, target], and their rows in the result.
    t: Array
    rows: Array

    @property
    def max_axis(self) -> float:
        """The most cells along a grid's axis, so that memory grows as the rows do."""
        return float(np.clip(1.1 * np.sqrt(len(self.mass) + len(self.rows)), 400, 1024))

    @property
    def is_leaf(self) -> bool:
        """Whether splitting would cost more than the kernels that it saves."""
        n_sources, columns = self.mass.shape
        return n_sources <= max(
            _MIN_SOURCES_TO_SPLIT + 10 * columns, _BLOCK / (len(self.rows) + 1)
        )

    def sources(self, kept: Array) -> _Part:
        x, mass = self.x.compress(kept, 1), self.mass.compress(kept, 0)
        return self._replace(x=x, mass=mass)

    def targets(self, kept: Array) -> _Part:
        if kept.all():
            return self
        return self._replace(t=self.t.compress(kept, 1), rows=self.rows[kept])


def kernel_sums(
    sources: Array,
    masses: Array,
    targets: Array,
    method: str,
    source_sizes: Array | None = None,
) -> Array:
    """Return the sums of mass * exp(-distance² / 2), indexed [target, column].

    `sources` and `targets` are indexed [point, variable], and `masses` [source,
    column]. `method` is "exact", "auto", "coarse" or "rough". The lightest source sets
    the kernel's reach. If masses may be negative, give a positive size for each source
    in `source_sizes`.
    """
    sums = np.zeros((len(targets), masses.shape[1]), masses.dtype)
    x, t = (np.ascontiguousarray(points.T) for points in (sources, targets))
    parts = [_Part(x, masses, t, np.arange(len(targets), dtype=np.int32))]
    if source_sizes is None:
        source_sizes = masses @ np.ones(masses.shape[1], masses.dtype)
    reach = np.sqrt(-2 * np.log(_NEGLECTED * max(float(source_sizes.min()), 1e-100)))
    step = _WIDER_STEPS.get(method, _STEP_TIMES_REACH / reach)
    with progress_bar(len(sources), "kernel densities") as bar:
        if method == "exact" or len(sources) * len(targets) <= 2 * _BLOCK:
            return _direct_sums(parts[0], _exact_kernels, bar)
        while parts:
            part = parts.pop()
            low, high = part.x.min(axis=1), part.x.max(axis=1)
            part = part.targets(_near_box(part.t, low, high, reach))
            if len(part.rows) and _binning_pays(part, step):
                _add_binned(part, step, reach, sums)
                bar.update(len(part.mass))
            elif part.is_leaf or (high - low).max() < 1:
                suits_single_precision = reach < 10 and (high - low).max() < 40
                kernels = (
                    _single_precision_kernels
                    if suits_single_precision
                    else _exact_kernels
                )
                sums[part.rows] += _direct_sums(part, kernels, bar)
            else:
                parts += _split(part, low, high, step, reach)
    return sums


def _near_box(points: Array, low: Array, high: Array, reach: float) -> Array:
    """Return which points, [variable, point], are within `reach` of the box."""
    near = np.empty(points.shape[1], dtype=bool)
    for rows in blocks(len(near)):
        block = points[:, rows]
        gap = np.maximum(np.maximum(low[:, None] - block, block - high[:, None]), 0)
        near[rows] = np.einsum("ij,ij->j", gap, gap) <= reach**2
    return near


def _split(
    part: _Part, low: Array, high: Array, step: float, reach: float
) -> list[_Part]:
    """Peel the tails off a body that fits one grid, or else halve the longest side."""
    cells = min(part.max_axis, (_MAX_CELLS / part.mass.shape[1]) ** (1 / len(low))) - 5
    half = cells * step / 2 - reach
    if half > 2 * reach:
        center = np.median(part.x[:, :: len(part.mass) // 1000 + 1], axis=1)
        body = _near_box(part.x, center - half, center + half, 0)
        if 0.9 < body.mean() < 1:
            deep = _near_box(part.t, center - half + reach, center + half - reach, 0)
            return [part.sources(~body).targets(~deep), part.sources(body)]
    axis = np.argmax(high - low)
    left = part.x[axis] <= (low[axis] + high[axis]) / 2
    return [part.sources(left), part.sources(~left)]


def _direct_sums(
    part: _Part, kernels: Callable[[Array, Array], Array], bar: Any
) -> Array:
    """Return the part's sums, from the kernel of every source at every target."""
    sums = np.zeros((len(part.rows), part.mass.shape[1]), part.mass.dtype)
    width = min(len(part.mass), 1000)
    for sources in blocks(len(part.mass), width):
        for targets in blocks(len(sums), _BLOCK // width):
            kernel = kernels(part.t[:, targets], part.x[:, sources])
            mass = part.mass[sources].astype(kernel.dtype, copy=False)
            sums[targets] += kernel @ mass
        bar.update(len(part.mass[sources]))
    return sums


def _exact_kernels(t: Array, x: Array) -> Array:
    """Return exp(-distance² / 2), indexed [target, source]."""
    squares = scipy.spatial.distance.cdist(t.T.copy(), x.T.copy(), "sqeuclidean")
    np.minimum(squares, 1200, out=squares)  # underflow is slow, and adds nothing
    return np.exp(np.multiply(squares, -0.5, out=squares), out=squares)


def _single_precision_kernels(t: Array, x: Array) -> Array:
    """Return `_exact_kernels` from one float32 product. The points must be close."""
    t, x = t - x[:, :1], x - x[:, :1]
    t_half, x_half = -(t**2).sum(axis=0) / 2, -(x**2).sum(axis=0) / 2
    left = np.vstack([t, t_half, np.ones(t.shape[1])], dtype=np.float32)
    right = np.vstack([x, np.ones(x.shape[1]), x_half], dtype=np.float32)
    exponents = left.T @ right
    return np.exp(exponents.clip(-55, 0, out=exponents), out=exponents)


def _binning_pays(part: _Part, step: float) -> bool:
    """Return whether a grid fits and beats direct sums. Costs are rough nanoseconds."""
    (n_sources, columns), n_targets = part.mass.shape, len(part.rows)
    axes = np.maximum(np.ptp(part.x, axis=1), np.ptp(part.t, axis=1)) / step + 4
    if axes.max() > part.max_axis or axes.prod() * columns > _MAX_CELLS:
        return False
    binning = (n_sources + n_targets) * 3.0 ** len(axes) * (10 + columns)
    filtering = axes.prod() * columns * (10 + axes.sum() / 16) + 1e6
    return bool(binning + filtering < n_sources * n_targets * (1.5 + columns / 50))


def _add_binned(part: _Part, step: float, reach: float, sums: Array) -> None:
    """Spread the sources on a grid, filter it, and read it at the targets."""
    n_sources, columns = part.mass.shape
    source_axes, target_axes = _axes(part.x, step), _axes(part.t, step)
    grid = np.zeros((np.prod([len(axis) for axis in source_axes]), columns))
    for rows in blocks(n_sources, max(len(grid) // 16, _SPLINE_BLOCK)):
        grid += _splines(part.x[:, rows], source_axes, step).T @ part.mass[rows]
    # Spreading and reading each add a variance of step^2 / 4, wherever a point lies.
    variance = 1 - step**2 / 2
    for source, target in zip(source_axes, target_axes, strict=True):
        distance = np.minimum(np.abs(source[:, None] - target), reach + 3)
        kernel = np.exp(-(distance**2) / (2 * variance)) / np.sqrt(variance)
        grid = grid.reshape(len(source), -1).T @ kernel  # this axis goes last
    grid = grid.reshape(columns, -1).T.copy()
    for rows in blocks(len(part.rows), _SPLINE_BLOCK):
        read = _splines(part.t[:, rows], target_axes, step) @ grid
        sums[part.rows[rows]] += read


def _axes(points: Array, step: float) -> list[Array]:
    """Return the grid's nodes along each variable, with a margin for the splines."""
    return [x.min() + step * np.arange(-1, np.ptp(x) / step + 2.5) for x in points]


def _splines(points: Array, axes: list[Array], step: float) -> Any:
    """Return the points' quadratic B-spline weights, as a sparse [point, node]."""
    n = points.shape[1]
    # A point's nodes are its first one, plus steps that are the same for all points.
    first, steps = np.zeros(n, dtype=np.int32), np.zeros(1, dtype=np.int32)
    weights = np.ones((1, n))
    for values, axis in zip(points, axes, strict=True):
        place = (values - axis[1]) / step
        before = np.rint(place)
        f = place - before
        three = np.array([(0.5 - f) ** 2 / 2, 0.75 - f**2, (0.5 + f) ** 2 / 2])
        weights = (weights[:, None] * three).reshape(-1, n)
        first = first * len(axis) + before.astype(np.int32)
        steps = np.add.outer(steps * len(axis), np.arange(3, dtype=np.int32)).ravel()
    nodes = np.add.outer(first, steps).ravel()
    starts = np.arange(n + 1, dtype=np.int32) * len(steps)
    shape = (n, int(np.prod([len(axis) for axis in axes])))
    return scipy.sparse.csr_array((weights.T.ravel(), nodes, starts), shape)
