"""Ways to bring variables of different units to one axis."""

from __future__ import annotations

import numpy as np

from ..common.samples import Array
from .description import hazen_quantiles

SCALINGS = ("percent", "robust", "complete_robust", "log")


def signed_log(x: Array) -> Array:
    return np.sign(x) * np.log1p(np.abs(x)) / np.log(10)


def inverse_signed_log(y: Array) -> Array:
    return np.sign(y) * np.expm1(np.abs(y) * np.log(10))


def rescale(x: Array, scaling: str) -> Array:
    """One variable under a scaling. Values that are not finite become NaN."""
    x = np.where(np.isfinite(x), x, np.nan)
    if scaling == "log":
        return signed_log(x)
    finite = x[~np.isnan(x)]
    low, median, high = hazen_quantiles(finite, [0.01, 0.5, 0.99])
    if scaling == "percent" or low == high:
        low, high = finite.min(), finite.max()
    span = (high - low) or 1
    if scaling == "complete_robust":
        return np.clip((x - median) / span, -1, 1)
    return (x - low) / span * (100 if scaling == "percent" else 1)
