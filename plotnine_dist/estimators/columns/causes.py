"""How two samples of one variable differ: in location, scale, shape, or one value."""

from __future__ import annotations

import numpy as np

from ..samples.sample import Sample
from ..samples.ties import Distinct

#: The quantiles that are compared. The outer 2% are left out, as a few rows there would
#: decide everything.
_LEVELS = np.linspace(0.02, 0.98, 193)
#: The quantiles that a description of the change may name.
_REPORTED_LEVELS = np.array([0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95])
#: A value's share has changed if it differs by over 3 standard errors.
_MIN_Z = 3


def split_difference(a: Distinct, b: Distinct) -> dict[str, float]:
    """Split the mean squared gap between the quantiles into location, scale and shape.

    Location is the squared gap between the quantiles' means, scale is that between
    their sds, and shape is the rest. All are relative to the quantiles' squared range.
    """
    # Interpolate between mid-ranks, so that a shift of half a rounding step still
    # counts as a shift.
    x, y = (np.interp(_LEVELS, data.middles, data.values) for data in (a, b))
    unit = np.ptp([x, y]) or 1
    x, y = (x - y[0]) / unit, (y - y[0]) / unit
    location, scale = (x.mean() - y.mean()) ** 2, (x.std() - y.std()) ** 2
    shape = np.mean((x - y) ** 2) - location - scale
    return {"location": location, "scale": scale, "shape": shape}


def most_changed_quantile(a: Distinct, b: Distinct) -> float:
    """Return the probability p at which the two samples' quantiles differ most.

    The gap is weighted by sqrt(p (1 - p)), as the outer quantiles are less precise.
    """
    x, y = (np.interp(_REPORTED_LEVELS, data.middles, data.values) for data in (a, b))
    precision = np.sqrt(_REPORTED_LEVELS * (1 - _REPORTED_LEVELS))
    return float(_REPORTED_LEVELS[np.argmax(np.abs(x - y) * precision)])


def changed_value(a: Sample, b: Sample, by_size: bool = False) -> float | None:
    """Return the value whose share changes most significantly, or None if none does.

    With `by_size`, return the value whose share changes most, significant or not. Of
    two values that change equally, the higher is returned.
    """
    values = np.union1d(a.distinct.values, b.distinct.values)[::-1]
    p, q = (
        np.interp(values, s.distinct.values, s.distinct.shares)
        * np.isin(values, s.distinct.values)
        for s in (a, b)
    )
    if by_size:
        return float(values[np.abs(p - q).round(9).argmax()])
    pooled = (p * a.n + q * b.n) / (a.n + b.n)
    scores = np.abs(p - q) / np.sqrt(pooled * (1 / a.n + 1 / b.n))
    return float(values[scores.argmax()]) if scores.max() > _MIN_Z else None
