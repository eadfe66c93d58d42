"""Arrays and sampling weights, checked and brought to one form."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..support.errors import DegenerateError, InputError
from ..support.rules import MAX_VARIABLES
from .sorting import Array as Array
from .sorting import lexical_order
from .ties import Distinct


@dataclass(frozen=True)
class Sample:
    """Finite values with their weights, counts and clusters.

    An *entry* is one element of `values`, which is indexed [entry] or [entry,
    variable]. It stands for `counts` identical *rows* of the user's data. Its weight is
    the total of those rows, scaled so that the mean weight of a row is 1. `weights` and
    `counts` are None where they would all be 1.
    """

    values: Array
    weights: Array | None = None
    counts: Array | None = None
    #: Each entry's cluster, from 1. Entries of one cluster may be dependent. Clusters
    #: affect tests and intervals, but no point estimate.
    clusters: Array | None = None

    @classmethod
    def of(cls, data: Distinct) -> Sample:
        """Return a sample with an entry for each distinct value."""
        sample = cls(data.values, data.mass, data.counts)
        # Fill the cached property, so that the values are not sorted again.
        vars(sample)["distinct"] = data
        return sample

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def size(self) -> int:
        """The number of rows."""
        return len(self) if self.counts is None else int(self.counts.sum())

    @cached_property
    def n(self) -> float:
        """Kish's effective sample size."""
        if not self.is_weighted:
            return self.size
        return float(self.mass.sum() ** 2 / self.squares.sum())

    @property
    def mass(self) -> Array:
        """The weight of each entry, 1 in a plain sample."""
        return np.ones(len(self)) if self.weights is None else self.weights

    @property
    def row_counts(self) -> Array:
        """The rows that each entry stands for."""
        return np.ones(len(self), int) if self.counts is None else self.counts

    @property
    def row_weights(self) -> Array:
        """The weight of one row of each entry."""
        return self.mass if self.counts is None else self.mass / self.counts

    @property
    def squares(self) -> Array:
        """The summed squares of the weights of each entry's rows."""
        return self.mass * self.row_weights

    @cached_property
    def is_weighted(self) -> bool:
        """Whether rows differ in their sampling weights. Counts alone do not."""
        if self.weights is None or self.counts is None:
            return self.weights is not None
        return not np.array_equal(self.weights, self.counts)

    @cached_property
    def distinct(self) -> Distinct:
        """The distinct values of a sample of one variable."""
        return Distinct.of(self.values.ravel(), self.weights, self.counts)

    def variable(self, i: int) -> Sample:
        """Return the sample of the i-th variable alone."""
        return self.having(self.values[:, i])

    def take(self, rows: Array | slice) -> Sample:
        """Return some entries with their weights unchanged. `where` rescales them."""
        weights = _take_optional(self.weights, rows)
        counts = _take_optional(self.counts, rows)
        clusters = _take_optional(self.clusters, rows)
        return Sample(self.values[rows], weights, counts, clusters)

    def having(self, values: Array) -> Sample:
        """Return the same entries, weights, counts and clusters, with new values."""
        return Sample(values, self.weights, self.counts, self.clusters)

    def where(self, kept: Array) -> Sample:
        """Return the kept entries, with row weights rescaled to a mean of 1."""
        part = self.take(kept)
        weights = part.row_weights if self.is_weighted else None
        return _make_sample(part.values, weights, "rows", part.counts, part.clusters)

    def canonical_order(self) -> Array:
        """Return the indices that sort the entries by value, then by weight.

        Random draws use this order, so that they do not depend on the order of rows.
        """
        columns = self.values.reshape(len(self), -1).T
        weights = [self.row_weights] if self.is_weighted else []
        return lexical_order([*columns, *weights])


def _take_optional(factor: Array | None, rows: Any) -> Array | None:
    return None if factor is None else factor[rows]


def as_finite(values: ArrayLike, name: str) -> Array:
    """Return the values as floats, or raise unless all are finite real numbers."""
    if np.asarray(values).dtype.kind in "USc":
        raise InputError(f"`{name}` must hold real numbers.")
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"`{name}` must hold real numbers: {error}") from None
    if not np.isfinite(array).all():
        raise InputError(f"`{name}` holds NaN or infinity; drop those rows first.")
    return array


def as_weights(weights: ArrayLike, n_rows: int) -> Array:
    """Return `n_rows` weights as floats. None may be negative, nor all zero."""
    array = as_finite(weights, "weights")
    if array.shape != (n_rows,):
        raise InputError(f"Expected {n_rows} weights, one a row; got {array.shape}.")
    if (array < 0).any():
        raise InputError(f"Weights must not be negative; found {array.min():g}.")
    if n_rows and not array.any():
        raise InputError("All weights are zero; at least one must be positive.")
    return array


def as_clusters(labels: ArrayLike | None) -> Array | None:
    """Return cluster labels as numbers from 1, or None if there are no labels."""
    return None if labels is None else _number_clusters(np.ravel(labels))


def _number_clusters(*parts: Array) -> Array:
    """Return the parts' labels, concatenated, as numbers from 1 in sorted order."""
    try:
        labels = np.concatenate(parts)
        if not (labels != labels).any():
            return np.unique(labels, return_inverse=True)[1] + 1
    except TypeError:  # labels such as None cannot be sorted
        pass
    raise InputError("Clusters must be labels of one type, and none may be missing.")


def _make_sample(
    values: Array,
    weights: ArrayLike | None,
    name: str,
    counts: Array | None = None,
    clusters: Array | None = None,
) -> Sample:
    """Return a `Sample` without rows of zero weight, and with a mean row weight of 1.

    `weights` holds the weight of one row of each entry. `name` is for messages.
    """
    if not len(values):
        raise DegenerateError(f"`{name}` has no rows.")
    if clusters is not None and clusters.shape != (len(values),):
        raise InputError(f"Expected {len(values)} clusters, one a row of `{name}`.")
    if counts is not None:
        counts = None if (counts == 1).all() else counts.astype(np.int64)
    if weights is not None:
        row_weight = as_weights(weights, len(values))
        kept = row_weight > 0
        values, row_weight = values[kept], row_weight[kept] / row_weight.max()
        counts, clusters = _take_optional(counts, kept), _take_optional(clusters, kept)
        if row_weight.min() < 1:
            mass = row_weight if counts is None else row_weight * counts
            mass = mass / np.average(row_weight, weights=counts)
            return Sample(values, mass, counts, clusters)
    return Sample(
        values, counts if counts is None else counts.astype(float), counts, clusters
    )


def as_sample(
    x: ArrayLike,
    weights: ArrayLike | None = None,
    name: str = "x",
    counts: Array | None = None,
    clusters: Array | None = None,
) -> Sample:
    """Return a checked sample of one variable, without rows of zero weight.

    Any `counts` must be positive.
    """
    values = as_finite(x, name)
    if values.ndim != 1:
        raise InputError(f"`{name}` must be one-dimensional; got {values.shape}.")
    return _make_sample(values, weights, name, counts, clusters)


def finite_sample(
    x: Array,
    weights: Array | None = None,
    counts: Array | None = None,
    clusters: Array | None = None,
) -> Sample | None:
    """Return a sample of the usable rows, or None if there are none.

    A row is usable if its values are finite, and its weight, count and cluster number
    are finite and positive.
    """
    kept = np.isfinite(x) if x.ndim == 1 else np.isfinite(x).all(axis=1)
    for factor in (weights, counts, clusters):
        if factor is not None:
            kept &= np.isfinite(factor) & (factor > 0)
    if not kept.any():
        return None
    return _make_sample(
        x[kept],
        _take_optional(weights, kept),
        "x",
        _take_optional(counts, kept),
        _take_optional(clusters, kept),
    )


def as_points(
    points: ArrayLike,
    weights: ArrayLike | None = None,
    name: str = "points",
    counts: Array | None = None,
    clusters: Array | None = None,
) -> Sample:
    """Return a checked sample, indexed [entry, variable]. 1-D input is one variable."""
    values = as_finite(points, name)
    if values.ndim == 1:
        values = values[:, None]
    if values.ndim != 2 or not 1 <= values.shape[1] <= MAX_VARIABLES:
        raise InputError(
            f"`{name}` must be rows by variables, with 1 to the limit of "
            f"{MAX_VARIABLES} variables; got shape {values.shape}."
        )
    return _make_sample(values, weights, name, counts, clusters)


def as_two_samples(
    comparison: ArrayLike,
    reference: ArrayLike,
    comparison_weights: ArrayLike | None = None,
    reference_weights: ArrayLike | None = None,
    comparison_clusters: ArrayLike | None = None,
    reference_clusters: ArrayLike | None = None,
) -> tuple[Sample, Sample]:
    """Return the comparison and the reference as checked samples of points.

    Their clusters are numbered together, so that one cluster may span both.
    """
    first = second = None
    if comparison_clusters is not None or reference_clusters is not None:
        if comparison_clusters is None or reference_clusters is None:
            raise InputError(
                "Give both `comparison_clusters` and `reference_clusters`. An "
                "independent row has a label of its own."
            )
        labels = [np.ravel(comparison_clusters), np.ravel(reference_clusters)]
        first, second = np.split(_number_clusters(*labels), [len(labels[0])])
    a = as_points(comparison, comparison_weights, "comparison", clusters=first)
    b = as_points(reference, reference_weights, "reference", clusters=second)
    if a.values.shape[1] != b.values.shape[1]:
        raise InputError(
            f"`comparison` has {a.values.shape[1]} variables "
            f"and `reference` has {b.values.shape[1]}."
        )
    return a, b


def require_rows(least: int, *samples: Sample) -> None:
    """Raise a DegenerateError if any sample has fewer than `least` rows."""
    size = min(sample.size for sample in samples)
    if size < least:
        raise DegenerateError(
            f"At least {least} rows are needed, and a sample has only {size}."
        )


def require_spread(points: Array) -> None:
    """Raise a DegenerateError if any column of `points` is constant."""
    constant = [i for i, column in enumerate(points.T) if column.min() == column.max()]
    if constant:
        raise DegenerateError("A variable is constant: {}.", constant)


def pool(a: Sample, b: Sample) -> Sample:
    """Return one sample with the entries of `a`, followed by those of `b`."""
    weighted = a.weights is not None or b.weights is not None
    counted = a.counts is not None or b.counts is not None
    weights = np.concatenate([a.mass, b.mass]) if weighted else None
    counts = np.concatenate([a.row_counts, b.row_counts]) if counted else None
    values = np.concatenate([a.values, b.values])
    return Sample(values, weights, counts, pooled_clusters(a, b))


def pooled_clusters(a: Sample, b: Sample) -> Array | None:
    """Return the clusters of `a` and then of `b`, or None unless both have them."""
    if a.clusters is None or b.clusters is None:
        return None
    return np.concatenate([a.clusters, b.clusters])


def checked_pool(a: Sample, b: Sample) -> Sample:
    """Return `pool(a, b)`. Each needs two rows, and no variable may be constant."""
    require_rows(2, a, b)
    pooled = pool(a, b)
    require_spread(pooled.values)
    return pooled


def has_two_values(a: Sample, b: Sample) -> bool:
    """Return whether the two samples together have at most two distinct values."""
    low, high = min(a.values.min(), b.values.min()), max(a.values.max(), b.values.max())
    return all(((s.values == low) | (s.values == high)).all() for s in (a, b))


def share_at(values: Array, sample: Sample) -> float:
    """Return the share of a one-variable sample's weight that is at these values."""
    return float(
        np.average(np.isin(sample.values.ravel(), values), weights=sample.mass)
    )


def moments(sample: Sample) -> tuple[float, float]:
    """Return one variable's weighted mean and standard deviation (ddof 1)."""
    # Squares of raw values could overflow, or lose the spread beside an offset.
    low, span = sample.values.min(), np.ptp(sample.values)
    unit = (sample.values - low) / (span or 1)
    mean = np.average(unit, weights=sample.weights)
    variance = np.average((unit - mean) ** 2, weights=sample.weights)
    sd = np.sqrt(variance * sample.n / max(sample.n - 1, 1e-9))
    return float(low + span * mean), float(span * sd)


def mean_and_sd(sample: Sample) -> tuple[Array, Array]:
    """Return each variable's weighted mean and sd. No variable may be constant."""
    require_spread(sample.values)
    means, sds = np.transpose([moments(sample.having(x)) for x in sample.values.T])
    if not sds.all():
        raise DegenerateError("A single row holds nearly all the weight.")
    return means, sds


def correlation_matrix(sample: Sample) -> Array:
    """Return the matrix of the variables' weighted Pearson correlations."""
    mean, sd = mean_and_sd(sample)
    z = (sample.values - mean) / sd
    covariance = np.atleast_2d(np.cov(z.T, aweights=sample.weights, ddof=0))
    return covariance * (sample.n / max(sample.n - 1, 1e-9))
