"""Keeping computed positions within what a scale can show."""

from __future__ import annotations

from typing import Any

import numpy as np
from plotnine.scales.scale_continuous import scale_continuous

from ...estimators.samples.quantiles import quantiles
from ...estimators.samples.sample import Array, Sample
from ..compat import trained_range, transform_of


def visible_range(scale: Any) -> tuple[float, float]:
    """Return the range that a scale can show, in transformed units.

    It is bounded by the user's limits and by a transform that is undefined below 0.
    """
    low, high = -np.inf, np.inf
    if not isinstance(scale, scale_continuous):
        return low, high
    transform = transform_of(scale)
    if transform.domain_is_numerical and transform.domain[0] == 0:
        with np.errstate(all="ignore"):
            low = transform.transform(np.zeros(1))[0]
    if isinstance(scale.limits, tuple):
        low = low if scale.limits[0] is None else scale.limits[0]
        high = high if scale.limits[1] is None else scale.limits[1]
    return low, high


def is_reversed(scale: Any) -> bool:
    """Whether the data's larger values come first on a scale."""
    if not isinstance(scale, scale_continuous):
        levels: list[Any] = list(trained_range(scale) or ())
        places = [levels.index(name) for name in scale.final_limits if name in levels]
        return len(places) > 1 and places[0] > places[-1]
    transform = transform_of(scale)
    if not transform.domain_is_numerical:
        return False
    with np.errstate(all="ignore"):
        low, high = transform.transform(np.array([0.25, 0.75]))
    return bool(low > high)


def is_linear(scale: Any) -> bool:
    """Whether the mean of the positions on a scale is the position of the mean."""
    if not isinstance(scale, scale_continuous):
        return False
    is_numerical = transform_of(scale).domain_is_numerical
    return not is_numerical or _spaces_evenly(scale, [0.125, 0.5, 0.875])


def is_logarithmic(scale: Any) -> bool:
    """Whether equal ratios take equal distances on a scale."""
    if not isinstance(scale, scale_continuous):
        return False
    is_numerical = transform_of(scale).domain_is_numerical
    return is_numerical and _spaces_evenly(scale, [0.125, 0.25, 0.5])


def _spaces_evenly(scale: Any, values: list[float]) -> bool:
    """Whether a scale puts three values at equal distances."""
    with np.errstate(all="ignore"):
        steps = np.diff(transform_of(scale).transform(np.array(values)))
    return bool(np.isclose(steps[0], steps[1], rtol=1e-9, atol=0))


def quantiles_on(scale: Any, positions: Sample, levels: Array) -> Array:
    """Return where the data's quantiles lie on a scale, which may be reversed."""
    return quantiles(positions, 1 - levels if is_reversed(scale) else levels)


def on_scale(scale: Any, values: Any) -> Any:
    """Apply a scale's transform. Plotnine expects computed values to have had it."""
    with np.errstate(divide="ignore", invalid="ignore"):  # such as the log of 0
        return np.asarray(scale.transform(np.asarray(values, dtype=float)))
