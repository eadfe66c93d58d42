"""The shift function: the gap between two samples at each quantile."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from ..chance.shortage import interval_shortage
from ..chance.two_samples.pooled import Pooled
from ..chance.two_samples.sandwich import Sandwich
from ..samples.quantiles import quantiles
from ..samples.sample import Array, Sample
from ..support.errors import DegenerateError
from .shares import (
    Precision,
    critical_scores,
    difference_limits,
    precision_of_quantiles,
    quantile_limit,
)

#: The curve is computed at every quarter of a percent, from 1% to 99%.
_PROBABILITIES = np.arange(4, 397) / 400
#: A quantile is drawn only if each sample has 5 effective rows beyond it. The true
#: quantile then lies beyond all of a sample's rows under once in 100 times.
FEWEST_BEYOND = 5
#: The effect of weights and clusters is measured at 7 quantiles, and interpolated.
_N_DESIGN_POINTS = 7


@dataclass(frozen=True)
class Shift:
    """The comparison's quantiles minus the reference's, with the ends of a band."""

    quantile: Array
    shift: Array
    low: Array
    high: Array
    #: Why there is no band though one was asked for, or "". Its ends are then NaN.
    cannot_tell: str = ""


def shift_function(a: Sample, b: Sample, band: float | None) -> Shift:
    """Return the shift from the reference `b` to the comparison `a`.

    The band holds at all the quantiles at once, with probability `band`.
    """
    p = _supported(min(a.n, b.n))
    reason = interval_shortage(a, b) if band else ""
    of_a, of_b = (quantiles(Sample.of(s.distinct), p) for s in (a, b))
    shift = of_a - of_b
    if not band or reason:
        return Shift(p, shift, np.nan * p, np.nan * p, reason)
    sandwich = Sandwich(Pooled(a, b))
    n_a, n_b, correlation = _precision_along(sandwich, p, of_a, of_b)
    scores = critical_scores(sandwich, np.full(len(p), _pointwise_coverage(band, p[0])))
    limits = quantile_limit(a, p, n_a), quantile_limit(b, p, n_b)
    low, high = difference_limits(*limits, scores, correlation)
    low, high = np.minimum(low, shift), np.maximum(high, shift)
    # Rows in clusters say less of the tails than their number suggests.
    beyond = np.minimum(p, 1 - p) * np.minimum(n_a, n_b)
    kept = _central_run(beyond >= FEWEST_BEYOND - 1e-9)
    if not kept.any():
        reason = f"a sample is worth only {np.min([n_a, n_b]):.0f} independent rows"
        return Shift(p, shift, np.nan * p, np.nan * p, reason)
    return Shift(p[kept], shift[kept], low[kept], high[kept])


def _supported(n: float) -> Array:
    """Return the probabilities that have enough of n rows on either side."""
    beyond = n * np.minimum(_PROBABILITIES, 1 - _PROBABILITIES)
    supported = _PROBABILITIES[beyond >= FEWEST_BEYOND - 1e-9]
    if len(supported) < 2:
        raise DegenerateError(
            f"A shift function needs over {2 * FEWEST_BEYOND} effective rows in each "
            f"sample, and one has {n:.3g}. For smaller samples, use `geom_effect`."
        )
    return supported


def _central_run(is_kept: Array) -> Array:
    """Return a mask of the unbroken run of True that holds the middle element."""
    breaks = np.cumsum(~is_kept)
    middle = len(is_kept) // 2
    return is_kept & is_kept[middle] & (breaks == breaks[middle])


def _precision_along(
    sandwich: Sandwich, p: Array, of_a: Array, of_b: Array
) -> Precision:
    """Return the precision at each `p`, where the quantiles are `of_a` and `of_b`."""
    log_odds = scipy.special.logit(p)
    evenly = np.linspace(log_odds[0], log_odds[-1], _N_DESIGN_POINTS)
    points = np.unique(log_odds[:-1].searchsorted(evenly - 1e-9))
    pairs = zip(of_a[points], of_b[points], strict=True)
    found = np.array([precision_of_quantiles(sandwich, *pair) for pair in pairs])
    return Precision(*(np.interp(p, p[points], x) for x in found.T))


def _pointwise_coverage(band: float, first: float) -> float:
    """Return the coverage at each quantile that gives `band` for the whole curve.

    The curve runs from the probability `first` to 1 - `first`. Its standardised error
    is a standardised Brownian bridge, whose maximum exceeds c with probability
    φ(c) ((c - 1 / c) λ + 4 / c), where λ = 2 log((1 - first) / first). That is Miller
    and Siegmund (1982), Maximally selected chi square statistics, Biometrics 38(4).
    """
    c = np.linspace(1, 8, 1401)
    length = 2 * np.log((1 - first) / first)
    density = np.exp(-(c**2) / 2) / np.sqrt(2 * np.pi)
    exceeds = density * ((c - 1 / c) * length + 4 / c)
    # The formula is for large c. Below its peak it would fall again.
    score = c[exceeds > 1 - band].max(initial=c[0])
    return float(2 * scipy.special.ndtr(score) - 1)
