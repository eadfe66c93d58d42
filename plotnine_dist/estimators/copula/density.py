"""The copula's density, or its ratio to a null's.

The estimate is a smooth first guess, the *start*, times the ratio of the rows near a
place to those that the start expects there. Both are counted with one kernel, so an
edge of the square biases nothing. The kernel is Gaussian in normal scores, and so
narrows towards the corners, where densities are steep.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from ..samples.sample import Array
from .checkerboard import Axis, copula_counts, differences, lattice
from .nulls import angle_finder, gaussian_maps
from .ranks import Margin, RankedPair

#: The most cells along an axis. The work grows as their cube.
MOST_CELLS = 400
#: The kernel's sds that are tried, in normal scores. Each is multiplied by n^(-1/6).
_KERNEL_SDS = 2 * 0.7 ** np.arange(9)
#: The widest kernel whose log likelihood is within 3 of the best is used, so that noise
#: stays smooth.
_MIN_LIKELIHOOD_GAIN = 3
#: Up to a quarter of a row is added to both terms of the ratio, which shrinks it to 1.
_PRIOR_ROWS = 0.25
#: Against a null, one whole row is added.
_NULL_PRIOR_ROWS = 1
#: A Gaussian start has two equal tails, which the data may not have. So it is corrected
#: 3 times by the ratio under the widest kernel.
_START_CORRECTIONS = 3
#: 2% of the start is uniform, so that rows far off its ridge still show.
_UNIFORM_SHARE = 0.02
#: The start is independence if rho is within 2 standard errors of 0.
_RHO_STANDARD_ERRORS = 2


@dataclass(frozen=True)
class _Kernel:
    """Kernel weights between the cells along x, and along y. A cell's own is 1."""

    x: Array
    y: Array

    @classmethod
    def of(cls, scores: list[Array], sd: float) -> _Kernel:
        squares = ((np.subtract.outer(z, z) / sd) ** 2 for z in scores)
        # Weights near the smallest float would slow the products down.
        return cls(*(np.exp(-np.minimum(square, 100) / 2) for square in squares))

    def near(self, rows: Array) -> Array:
        """Return the kernel-weighted sum of the rows around each cell."""
        return self.x @ rows @ self.y


class CopulaDensity:
    """The density estimator, with its kernel chosen by cross-validation.

    With `expected`, a null's counts on the lattice, it gives the ratio to that null.
    """

    def __init__(
        self, pair: RankedPair, resolution: int, expected: Array | None = None
    ) -> None:
        n, ranks = pair.n, lattice(pair.n, resolution)
        self._n, self._ends = n, np.concatenate([[0], ranks, [n]])
        self._axes = [Axis.of(margin, self._ends[1:]) for margin in (pair.x, pair.y)]
        self._widths = np.diff(self._ends) / n
        self._independent = n * np.outer(self._widths, self._widths)
        self._has_null = expected is not None
        if expected is None:
            self._expected, self._angle_of = self._independent, angle_finder(pair)
            x, y = (Axis.of(margin, ranks) for margin in (pair.x, pair.y))
            self._gaussian = gaussian_maps(x, y, n, 0)
            self._midranks = [
                self._cell_means(m, _midrank_integral) for m in (pair.x, pair.y)
            ]
        else:
            self._expected = self._in_cells(expected)
        self._rows = self._binned(pair.mass)
        scores = [
            self._cell_means(margin, _score_integral) for margin in (pair.x, pair.y)
        ]
        kernels = [_Kernel.of(scores, sd) for sd in _KERNEL_SDS / n ** (1 / 6)]
        self._widest = kernels[0]
        self._kernel = self._best_of(kernels, pair)

    def estimate(self) -> Array:
        """Return the density around each point of the lattice, indexed [u, v]."""
        return self._density(self._rows)

    def departure(self, excess: Array) -> Array:
        """Return √density - 1, for counts that exceed the null's by `excess`.

        The square root makes the noise of a few rows nearly symmetric.
        """
        rows = self._expected + differences(np.pad(excess, 1))
        return np.sqrt(self._density(rows)) - 1

    def _density(self, rows: Array) -> Array:
        start = self._start(rows)
        ratio = self._ratio(self._kernel.near(rows), start, self._kernel)
        if self._has_null:
            return self._around_points(ratio)
        fitted = ratio * start
        density = fitted / self._independent * (self._n / fitted.sum())
        return self._around_points(density)

    def _start(self, rows: Array) -> Array:
        """Return each cell's expected rows: the null's, or a corrected Gaussian's."""
        if self._has_null:
            return self._expected
        x, y = self._midranks
        total = x @ (rows - self._independent) @ y
        noise = _RHO_STANDARD_ERRORS**2 * (x**2 @ self._independent @ y**2)
        if total**2 <= noise:
            return self._independent
        # Shrink rho towards 0, by the share of its square that noise explains.
        shrinkage = 1 - noise / total**2
        rho = 12 * shrinkage * total / self._n
        gaussian = self._in_cells(self._gaussian(self._angle_of(rho)))
        start = (1 - _UNIFORM_SHARE) * gaussian + _UNIFORM_SHARE * self._independent
        near = self._widest.near(rows)
        for _ in range(_START_CORRECTIONS):
            start = start * self._ratio(near, start, self._widest) ** shrinkage
        return start

    def _ratio(self, near: Array, start: Array, kernel: _Kernel) -> Array:
        """Return the rows near each cell over the start's, shrunk towards 1."""
        expected = kernel.near(start)
        prior: Array | float = _NULL_PRIOR_ROWS
        # Where the start expects fewer rows than independence, the prior shrinks with
        # it.
        if not self._has_null:
            even = self._n * np.outer(kernel.x @ self._widths, kernel.y @ self._widths)
            prior = _PRIOR_ROWS * np.minimum(expected / even, 1)
        return (np.maximum(near, 0) + prior) / (expected + prior)

    def _best_of(self, kernels: list[_Kernel], pair: RankedPair) -> _Kernel:
        """Return the widest kernel with nearly the best leave-one-out likelihood."""
        rows, start = self._rows, self._start(self._rows)
        is_occupied = rows > 1e-9
        own_weight: Array | float = 1
        if pair.sample.is_weighted:
            each = pair.sample.row_weights * (self._n / pair.sample.size)
            own_weight = self._binned(pair.mass * each) / np.maximum(rows, 1e-9)
        likelihoods = []
        for kernel in kernels:
            near = kernel.near(rows)
            whole, leave_one_out = self._ratio(
                np.array([near, near - own_weight]), start, kernel
            )
            log_terms = rows[is_occupied] @ np.log(leave_one_out[is_occupied])
            likelihoods.append(log_terms - (whole * start).sum())
        is_good = np.array(likelihoods) >= max(likelihoods) - _MIN_LIKELIHOOD_GAIN
        return kernels[np.argmax(is_good)]

    def _cell_means(self, margin: Margin, integral: Callable[[Array], Array]) -> Array:
        """Return each cell's mean of a function of the rank, given its `integral`.

        The function is first averaged within each tie.
        """
        bounds = margin.bounds / self._n
        at_ends = np.interp(self._ends / self._n, bounds, integral(bounds.clip(0, 1)))
        return np.diff(at_ends) / self._widths

    def _binned(self, masses: Array) -> Array:
        """Return the sum of the rows' masses in each cell."""
        x, y = self._axes
        return differences(np.pad(copula_counts(x, y, masses), (1, 0))).clip(0)

    def _in_cells(self, counts: Array) -> Array:
        """Return the rows in each cell, from n times a copula on the lattice."""
        bordered = np.pad(counts, 1)
        bordered[-1] = bordered[:, -1] = self._ends
        return differences(bordered).clip(0)

    def _around_points(self, cells: Array) -> Array:
        """Average the cells around each point of the lattice.

        A point takes half of each adjacent cell, and all of a cell at the edge.
        """
        parts = self._widths / 2
        parts[[0, -1]] *= 2
        for _ in "uv":
            sums = cells * parts
            cells = ((sums[:, 1:] + sums[:, :-1]) / (parts[1:] + parts[:-1])).T
        return cells


def _midrank_integral(u: Array) -> Array:
    """Return the integral of t - 1/2, from 0 to u."""
    return u * (u - 1) / 2


def _score_integral(u: Array) -> Array:
    """Return the integral of the normal quantile function, from 0 to u."""
    return -np.exp(-(scipy.special.ndtri(u) ** 2) / 2) / np.sqrt(2 * np.pi)
