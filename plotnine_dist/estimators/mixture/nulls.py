"""One data set against a simulation of a null or a model."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..common.resampling import resample_rows
from ..common.rules import RandomState, Rule, check, one_of
from ..common.samples import (
    Array,
    Sample,
    as_points,
    correlation_matrix,
    mean_and_sd,
    require_rows,
)
from .decomposition import RULES, KernelFit, MixtureDecomposition
from .kernels import kernel_sums

Null = str | Callable[[Array, np.random.Generator], ArrayLike]
NULL = one_of("independence", "permutation", "uniform", "normal") | Rule(
    callable, "a function (points, rng) -> array"
)


def null_decomposition(
    points: ArrayLike,
    null: Null,
    *,
    weights: ArrayLike | None = None,
    norm: str = "l1",
    bandwidth: float | None = None,
    method: str = "auto",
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
        resampled.
    weights : array_like, optional
        Sampling weights.
    norm, bandwidth, method, random_state
        As in `mixture_decomposition`.

    Returns
    -------
    result
        As from `mixture_decomposition`, the data first and the simulation after.
    """
    check({"null": NULL, **RULES}, null=null, norm=norm, random_state=random_state)
    rng = np.random.default_rng(random_state)
    fit, f1, f0 = fit_null(as_points(points, weights), null, bandwidth, method, rng)
    return fit.decompose(f1, f0, norm, rng)


def fit_null(
    data: Sample,
    null: Null,
    bandwidth: float | None,
    method: str,
    rng: np.random.Generator,
) -> tuple[KernelFit, Array, Array]:
    """The data pooled with one simulation, and the two kernel sums at those points."""
    fit = KernelFit.of(data, simulate(data, null, rng), bandwidth, method)
    f1, f0 = fit.sums().T
    if null == "independence":
        shares, f0 = fit.shares[: len(data), :1], np.ones(len(f1))
        for column in fit.scaled.T[:, :, None]:
            f0 *= kernel_sums(column[: len(data)], shares, column, method)[:, 0]
    return fit, f1, f0


def simulate(data: Sample, null: Null, rng: np.random.Generator) -> Sample:
    require_rows(2, data)
    mean, sd = mean_and_sd(data)
    points = data.values
    if null == "uniform":
        return Sample(rng.uniform(points.min(axis=0), points.max(axis=0), points.shape))
    if null == "normal":
        z = rng.multivariate_normal(0 * mean, correlation_matrix(data), len(points))
        return Sample(mean + sd * z)
    points = points[resample_rows(data, len(data), rng)]
    if callable(null):
        return Sample(_checked(null(points, rng), points.shape))
    return Sample(rng.permuted(points, axis=0))


def _checked(simulated: ArrayLike, shape: tuple[int, ...]) -> Array:
    try:
        array = np.asarray(simulated, dtype=float)
    except (TypeError, ValueError):
        raise ValueError("The `null` function must return numbers.") from None
    if array.shape != shape and (*array.shape, 1) != shape:
        raise ValueError(
            f"The `null` function returned shape {array.shape}; it must return the "
            f"shape of the points that it is given, {shape}."
        )
    if not np.isfinite(array).all():
        raise ValueError(
            "The `null` function returned NaN or infinity; every value must be finite."
        )
    return array.reshape(shape)
