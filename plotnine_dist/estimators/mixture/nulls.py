"""One data set against a simulation of a null or a model."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..chance.resampling import MODEL, Null, call_null_function, resample_rows
from ..samples.sample import (
    Sample,
    as_points,
    correlation_matrix,
    mean_and_sd,
    require_rows,
)
from ..samples.ties import Array
from ..support.progress import cores
from ..support.rules import RandomState, check, one_of
from ..values.profile import Profile
from .decomposition import RULES, Kernel, KernelFit, MixtureDecomposition
from .kernels import kernel_sums

#: The nulls that shuffle each column.
SHUFFLES = ("independence", "permutation")
NULL = one_of(*SHUFFLES, "uniform", "normal") | MODEL
#: Rounding shows under a kernel if its step is 0.1 sds or more.
_MIN_VISIBLE_STEP = 0.1
#: About 50,000 simulated rows give a smooth curve.
_ROWS_FOR_SMOOTH_CURVE = 50_000
#: `weighted_simulator` picks its rows from 5 unweighted simulations.
_CANDIDATE_SIMULATIONS = 5
#: Each picked row takes the weight of one of its 8 nearest rows in the data.
_WEIGHT_NEIGHBORS = 8

Simulator = Callable[[np.random.Generator], Sample]


def null_decomposition(
    points: ArrayLike,
    null: Null,
    *,
    weights: ArrayLike | None = None,
    norm: str = "l1",
    bandwidth: float | None = None,
    method: str = "auto",
    margins: str = "raw",
    random_state: RandomState = 0,
) -> MixtureDecomposition:
    """The mixture decomposition of data against a simulated set of the same size.

    Parameters
    ----------
    points : array_like
        Rows by variables.
    null : str or callable
        "permutation" shuffles each column. "independence" does too, but takes f0 as
        the product of the marginal estimates (the paper's Remark 2). "uniform" fills
        the data's bounding box, and "normal" draws from the fitted normal. A function
        ``(points, rng) -> array`` simulates any model; weighted data reach it
        resampled. Where a variable lies on a lattice whose step is a tenth of its sd
        or more, the simulation is rounded to it.
    weights : array_like, optional
        Sampling weights.
    norm, bandwidth, method, margins, random_state
        As in `mixture_decomposition`.

    Returns
    -------
    result
        As from `mixture_decomposition`, the data first and the simulation after.
    """
    check({"null": NULL, **RULES}, null=null, norm=norm, random_state=random_state)
    rng = np.random.default_rng(random_state)
    kernel = Kernel(bandwidth, method, margins)
    fit, f1, f0 = fit_null(as_points(points, weights), null, kernel, rng)
    return fit.decompose(f1, f0, norm, rng)


def fit_null(
    data: Sample, null: Null, kernel: Kernel, rng: np.random.Generator
) -> tuple[KernelFit, Array, Array]:
    """Return the fit of the data and one simulation, and its kernel sums f1 and f0."""
    fit = KernelFit.of(data, simulate(data, null, rng), kernel)
    f1, f0 = fit.at_points.T
    if null == "independence":
        shares, f0 = fit.shares[: len(data), :1], np.ones(len(f1))
        for x in fit.scaled.T[:, :, None]:
            f0 *= kernel_sums(x[: len(data)], shares, x, kernel.method)[:, 0]
    return fit, f1, f0


def simulations(data: Sample, null: Null, rng: np.random.Generator) -> list[Sample]:
    """Return enough simulations to give a smooth curve together, but at most 500."""
    count = min(_ROWS_FOR_SMOOTH_CURVE // len(data) + 1, 500)
    draw = simulator(data, null)
    return [draw(rng) for _ in range(count)]


def smooth_fit(data: Sample, one: Sample, many: Sample, kernel: Kernel) -> KernelFit:
    """Return the fit of the data and `many` simulations, with the kernel for `one`."""
    first = KernelFit.of(data, one, kernel)
    same = Kernel(first.bandwidth, kernel.method, "ranks" if first.scores else "raw")
    return replace(KernelFit.of(data, many, same), choices=first.choices)


def simulate(data: Sample, null: Null, rng: np.random.Generator) -> Sample:
    return simulator(data, null)(rng)


def simulator(data: Sample, null: Null) -> Simulator:
    """Fit the null, and return a function that draws as many rows as the data have."""
    require_rows(2, data)
    mean, sd = mean_and_sd(data)
    points = data.values

    def resampled(rng: np.random.Generator) -> Array:
        return points[resample_rows(data, len(data), rng)]

    if null in SHUFFLES:
        return lambda rng: Sample(rng.permuted(resampled(rng), axis=0))
    origin, step = _lattices(data, sd)
    if null == "normal":
        # The data's variance includes that of rounding, step² / 12. Subtract it, since
        # the simulation will be rounded too.
        correlations = correlation_matrix(data)
        least_eigenvalue = np.linalg.eigvalsh(correlations)[0].clip(0)
        correlations -= np.diag(np.minimum((step / sd) ** 2 / 12, least_eigenvalue))

    def draw(rng: np.random.Generator) -> Sample:
        if null == "uniform":
            low, high = points.min(axis=0) - step / 2, points.max(axis=0) + step / 2
            simulated = rng.uniform(low, high, points.shape)
        elif null == "normal":
            z = rng.multivariate_normal(0 * mean, correlations, len(points))
            simulated = mean + sd * z
        else:
            simulated = call_null_function(null, resampled(rng), rng)
        if step.any():
            steps = np.round((simulated - origin) / np.where(step, step, 1))
            simulated = np.where(step, origin + step * steps, simulated)
        return Sample(simulated)

    return draw


def _lattices(data: Sample, sd: Array) -> Array:
    """Return each variable's lattice as two rows, origins and steps.

    Both are 0 for a variable that has no lattice, or one too fine to show.
    """
    lattices = [Profile(data.variable(i)).lattice or (0, 0) for i in range(len(sd))]
    found = np.array(lattices, dtype=float).T
    return found * (found[1] >= _MIN_VISIBLE_STEP * sd)


def weighted_simulator(data: Sample, null: Null) -> Simulator:
    """Return a function that draws data under the null, weighted like these data.

    Weights often depend on the values, so each simulated row takes the weight of a
    nearby real row. A row is drawn with probability inverse to the mean weight around
    it, so that the weighted rows follow the null.
    """
    plain = simulator(data, null)
    if not data.is_weighted:
        return plain
    unit = mean_and_sd(data)[1]
    tree = scipy.spatial.cKDTree((data.values - data.values[0]) / unit)
    neighbors = range(1, min(_WEIGHT_NEIGHBORS, len(data)) + 1)

    def draw(rng: np.random.Generator) -> Sample:
        many = np.concatenate(
            [plain(rng).values for _ in range(_CANDIDATE_SIMULATIONS)]
        )
        _, near = tree.query((many - data.values[0]) / unit, neighbors, workers=cores())
        weights = data.mass[near]
        rows = resample_rows(Sample(many, 1 / weights.mean(axis=1)), len(data), rng)
        neighbor = rng.integers(near.shape[1], size=len(rows))
        return as_points(many[rows], weights[rows, neighbor])

    return draw
