"""Moving one sample to another's moments, and the components that this gives."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ..samples.sample import (
    Sample,
    as_two_samples,
    correlation_matrix,
    mean_and_sd,
)
from ..samples.ties import Array
from ..support.errors import VariableError
from ..support.rules import check, one_of

#: For each stage, the similar stage that is fitted to each variable's quantiles, and
#: not to its moments.
BY_QUANTILES = {
    "location": "location_by_quantiles",
    "scale": "scale_by_quantiles",
    "covariation": "scale_by_quantiles",
}
#: The number of evenly spaced quantiles that such a stage is fitted to.
_N_QUANTILES = 25


def match_moments(
    comparison: ArrayLike,
    reference: ArrayLike,
    *,
    upto: str,
    comparison_weights: ArrayLike | None = None,
    reference_weights: ArrayLike | None = None,
) -> Array:
    """The reference, moved to have the comparison's first moments.

    Parameters
    ----------
    comparison, reference : array_like
        Rows by variables.
    upto : {"location", "scale", "covariation"}
        Match the centroid; the variances too; or also the correlations, by ZCA-cor
        whitening and colouring (Eqs 3 to 5 of Del Giudice 2023).
    comparison_weights, reference_weights : array_like, optional
        Sampling weights.

    Returns
    -------
    numpy.ndarray
        The reference's rows, less those of zero weight.
    """
    check({"upto": one_of("location", "scale", "covariation")}, upto=upto)
    a, b = as_two_samples(comparison, reference, comparison_weights, reference_weights)
    moved = move(a, b, upto)
    return moved[:, 0] if np.ndim(reference) == 1 else moved


def move(a: Sample, b: Sample, upto: str) -> Array:
    """Return the values of `b`, moved to match `a` up to the stage `upto`."""
    if upto in BY_QUANTILES.values():
        fits_scale = upto == "scale_by_quantiles"
        columns = [
            _move_by_quantiles(a.variable(i), b.variable(i), fits_scale)
            for i in range(a.values.shape[1])
        ]
        return np.column_stack(columns)
    if upto == "location":
        mean_a, mean_b = (np.average(s.values, 0, s.weights) for s in (a, b))
        return b.values + (mean_a - mean_b)
    (mean_a, sd_a), (mean_b, sd_b) = mean_and_sd(a), mean_and_sd(b)
    z = (b.values - mean_b) / sd_b
    if upto == "covariation":
        whitened = _correlation_power(b, -0.5) @ z.T  # Eqs 3 and 4
        z = (_correlation_power(a, 0.5) @ whitened).T  # Eq 5
    return mean_a + sd_a * z


def _move_by_quantiles(a: Sample, b: Sample, fits_scale: bool) -> Array:
    """Return one variable of `b`, mapped by a line fitted to the Q-Q plot.

    The slope is 1 unless `fits_scale`. Each quantile is weighted by the inverse of its
    variance, p (1 - p) / density². So a sharp edge is matched closely, and a long tail
    has little influence.
    """
    of_a, of_b = (s.distinct.even_quantiles(_N_QUANTILES) for s in (a, b))
    p = (np.arange(_N_QUANTILES) + 0.5) / _N_QUANTILES
    spacings = np.gradient(of_a if a.n > b.n else of_b)  # proportional to 1 / density
    if not (np.ptp(of_a) and np.ptp(of_b)):
        return b.values + (of_a[0] - of_b[0])
    weights = 1 / (p * (1 - p) * (spacings + 0.1 * spacings.mean()) ** 2)
    x, y = (q - np.average(q, weights=weights) for q in (of_b, of_a))
    slope = (weights @ (x * y)) / (weights @ x**2) if fits_scale else 1
    return slope * b.values + np.average(of_a - slope * of_b, weights=weights)


def _correlation_power(sample: Sample, power: float) -> Array:
    """Return the sample's correlation matrix, raised to a matrix power."""
    values, vectors = np.linalg.eigh(correlation_matrix(sample))
    singular = values < 1e-10 * values[-1]
    if singular.any():
        raise VariableError(
            "The correlation matrix of a sample is singular, because these variables "
            "are collinear: {}. Leave one of them out.",
            np.flatnonzero(np.abs(vectors[:, singular]).max(axis=1) > 1e-4),
        )
    return (vectors * values**power) @ vectors.T


#: Each component's numerator and denominator. Each is one of the two samples, or a
#: stage: the reference after `move` has matched it to the comparison up to that moment.
COMPONENTS = {
    "overall": ("comparison", "reference"),
    "location": ("location", "reference"),
    "shape": ("comparison", "location"),
    "scale": ("scale", "location"),
    "shape_ls": ("comparison", "scale"),
    "covariation": ("covariation", "scale"),
    "shape_lsc": ("comparison", "covariation"),
}
#: The components of each decomposition, in order.
SEQUENCES = {
    "LS": ("overall", "location", "shape"),
    "LSS": ("overall", "location", "scale", "shape_ls"),
    "LSCS": ("overall", "location", "scale", "covariation", "shape_lsc"),
    "LSS+": ("overall", "location", "shape", "scale", "shape_ls"),
    "LSCS+": tuple(COMPONENTS),
}


def stages(a: Sample, b: Sample, components: Iterable[str]) -> dict[str, Sample]:
    """Return each numerator and denominator of the components, by name."""
    given = {"comparison": a, "reference": b}
    names = dict.fromkeys(name for c in components for name in COMPONENTS[c])
    moved = {name: b.having(move(a, b, name)) for name in names if name not in given}
    return {name: (given | moved)[name] for name in names}
