"""Arrays and sampling weights, checked and brought to one form."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import DegenerateError
from .rules import MAX_VARIABLES

Array = NDArray[Any]


def blocks(n_rows: int, size: int = 32_768) -> list[slice]:
    """Runs of rows. By default they fit the cache, which keeps big samples linear."""
    return [slice(start, start + size) for start in range(0, n_rows, size)]


@dataclass(frozen=True)
class Sample:
    """Finite rows with positive weights of mean 1; `None` where all are equal."""

    values: Array
    weights: Array | None = None

    def __len__(self) -> int:
        return len(self.values)

    @property
    def n(self) -> float:
        """Kish's effective sample size."""
        if self.weights is None:
            return len(self)
        return float(self.weights.sum() ** 2 / (self.weights @ self.weights))

    @property
    def mass(self) -> Array:
        """The weight of each row, 1 in an unweighted sample."""
        return np.ones(len(self)) if self.weights is None else self.weights

    def take(self, rows: Array | slice) -> Sample:
        weights = None if self.weights is None else self.weights[rows]
        return Sample(self.values[rows], weights)

    def canonical_order(self) -> Array:
        """An order by value, so that random draws do not depend on row order."""
        columns = self.values.reshape(len(self), -1).T
        order = np.argsort(columns[0])
        if np.all(np.diff(columns[0][order]) > 0):
            return order
        return np.lexsort((self.mass, *columns[::-1]))


def as_finite(values: ArrayLike, name: str) -> Array:
    if np.asarray(values).dtype.kind in "USc":
        raise ValueError(f"`{name}` must hold real numbers.")
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"`{name}` must hold real numbers: {error}") from None
    if not np.isfinite(array).all():
        raise ValueError(f"`{name}` holds NaN or infinity; drop those rows first.")
    return array


def as_weights(weights: ArrayLike, n_rows: int) -> Array:
    array = as_finite(weights, "weights")
    if array.shape != (n_rows,):
        raise ValueError(f"Expected {n_rows} weights, one a row; got {array.shape}.")
    if (array < 0).any():
        raise ValueError(f"Weights must not be negative; found {array.min():g}.")
    if n_rows and not array.any():
        raise ValueError("All weights are zero; at least one must be positive.")
    return array


def _weighted(values: Array, weights: ArrayLike | None, name: str) -> Sample:
    if not len(values):
        raise DegenerateError(f"`{name}` has no rows.")
    if weights is None:
        return Sample(values)
    mass = as_weights(weights, len(values))
    values, mass = values[mass > 0], mass[mass > 0] / mass.max()
    return Sample(values, None if mass.min() == 1 else mass / mass.mean())


def as_sample(
    x: ArrayLike, weights: ArrayLike | None = None, name: str = "x"
) -> Sample:
    """One variable. Rows of zero weight are dropped."""
    values = as_finite(x, name)
    if values.ndim != 1:
        raise ValueError(f"`{name}` must be one-dimensional; got {values.shape}.")
    return _weighted(values, weights, name)


def as_points(
    points: ArrayLike, weights: ArrayLike | None = None, name: str = "points"
) -> Sample:
    """Rows by variables; a flat array is one variable."""
    values = as_finite(points, name)
    if values.ndim == 1:
        values = values[:, None]
    if values.ndim != 2 or not 1 <= values.shape[1] <= MAX_VARIABLES:
        raise ValueError(
            f"`{name}` must be rows by variables, with 1 to the limit of "
            f"{MAX_VARIABLES} variables; got shape {values.shape}."
        )
    return _weighted(values, weights, name)


def as_two_samples(
    comparison: ArrayLike,
    reference: ArrayLike,
    comparison_weights: ArrayLike | None = None,
    reference_weights: ArrayLike | None = None,
) -> tuple[Sample, Sample]:
    a = as_points(comparison, comparison_weights, "comparison")
    b = as_points(reference, reference_weights, "reference")
    if a.values.shape[1] != b.values.shape[1]:
        raise ValueError(
            f"`comparison` has {a.values.shape[1]} variables "
            f"and `reference` has {b.values.shape[1]}."
        )
    return a, b


def require_rows(least: int, *samples: Sample) -> None:
    size = min(len(sample) for sample in samples)
    if size < least:
        raise DegenerateError(
            f"At least {least} rows are needed, and a sample has only {size}."
        )


def require_spread(points: Array) -> None:
    constant = [i for i, column in enumerate(points.T) if column.min() == column.max()]
    if constant:
        raise DegenerateError("A variable is constant: {}.", constant)


def pool(a: Sample, b: Sample) -> Sample:
    """Both samples, stacked."""
    weighted = a.weights is not None or b.weights is not None
    return Sample(
        np.concatenate([a.values, b.values]),
        np.concatenate([a.mass, b.mass]) if weighted else None,
    )


def mean_and_sd(sample: Sample) -> tuple[Array, Array]:
    """Each variable's weighted mean and standard deviation (ddof 1)."""
    require_spread(sample.values)
    means, sds = [], []
    for column in sample.values.T:
        # Squares of raw values could overflow, or lose the spread beside an offset.
        low, span = column.min(), np.ptp(column)
        unit = (column - low) / span
        mean = np.average(unit, weights=sample.weights)
        variance = np.average((unit - mean) ** 2, weights=sample.weights)
        means.append(low + span * mean)
        sds.append(span * np.sqrt(variance * sample.n / max(sample.n - 1, 1e-9)))
    if not all(sds):
        raise DegenerateError("A single row holds nearly all the weight.")
    return np.array(means), np.array(sds)


def correlation_matrix(sample: Sample) -> Array:
    """The weighted Pearson correlations of the variables."""
    mean, sd = mean_and_sd(sample)
    z = (sample.values - mean) / sd
    return np.atleast_2d(np.cov(z.T, aweights=sample.weights))
