"""The standardised mean difference of balance tables, with its 95% interval."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import scipy

from ..chance.shortage import interval_shortage
from ..chance.two_samples.pooled import Pooled
from ..chance.two_samples.sandwich import Sandwich
from ..samples.sample import Sample, has_two_values, moments, pool
from ..samples.sorting import numbered

#: The probability in each tail of the 95% interval.
_TAIL = 0.025


class Balance(NamedTuple):
    """A standardised mean difference (smd), and the limits of its 95% interval."""

    smd: float = np.nan
    smd_low: float = np.nan
    smd_high: float = np.nan


def balance_of_numbers(a: Sample, b: Sample) -> Balance:
    """Return the difference of the means, over the root of the mean variance."""
    smd, margin = _smd_and_margin(a, b, has_two_values(a, b))
    return Balance(smd, smd - margin, smd + margin)


def balance_of_categories(a: Sample, b: Sample) -> Balance:
    """Return the Mahalanobis length of the difference of the categories' shares.

    The values are the codes of categories. The length uses the mean of the two
    multinomial covariances, as in Yang and Dalton (2012), A unified approach to
    measuring the effect size between two groups.
    """
    categories, which = numbered(pool(a, b).values)
    codes = np.split(which, [len(a)])
    p, q = (
        np.bincount(own, sample.mass, len(categories)) / sample.size
        for own, sample in zip(codes, (a, b), strict=True)
    )
    if not (p * q).any():
        return Balance(np.inf)
    # The length equals the smd of these scores, which separate the samples best.
    scores = 2 * (p - q) / (p + q)
    squares = float(scores @ (p - q))
    smd = float(np.sqrt(squares / max(1 - squares / 4, 1e-300)))
    if smd < 1e-9:  # the best scores are all 0, so take any for the standard error
        scores = np.arange(len(categories), dtype=float)
    _, margin = _smd_and_margin(a.having(scores[codes[0]]), b.having(scores[codes[1]]))
    if not margin > 0:
        return Balance(smd)
    sd = margin / scipy.special.ndtri(1 - _TAIL)
    low, high = (
        sd * _length_limit(smd / sd, len(categories) - 1, p) for p in (1 - _TAIL, _TAIL)
    )
    # Shares that agree unusually well must not shrink the upper limit towards 0.
    return Balance(smd, min(low, smd), max(high, float(np.hypot(smd, margin))))


def _length_limit(observed: float, dimensions: int, probability: float) -> float:
    """Return a confidence limit for a length, from the `observed` one, both in sds.

    It is the L at which P(X <= observed²) = `probability`, for a noncentral chi-square
    X of noncentrality L². Noise adds to a length in every dimension, so the interval is
    not centred on the observed length.
    """
    if scipy.special.chdtr(dimensions, observed**2) <= probability:
        return 0.0
    if observed > 100:  # SciPy's exact inverse fails here, and the normal limit holds
        centre = np.sqrt(max(observed**2 - dimensions, 0))
        return float(centre - scipy.special.ndtri(probability))
    return float(np.sqrt(scipy.special.chndtrinc(observed**2, dimensions, probability)))


def _smd_and_margin(
    a: Sample, b: Sample, is_binary: bool = False
) -> tuple[float, float]:
    """Return the smd and half the width of its interval, or NaN if it has none.

    The variance is a sandwich estimate, from each row's or cluster's influence.
    """
    (mean_a, sd_a), (mean_b, sd_b) = moments(a), moments(b)
    if is_binary:  # a share's variance is p (1 - p), without Bessel's correction
        sd_a, sd_b = (sd * np.sqrt(1 - 1 / s.n) for sd, s in ((sd_a, a), (sd_b, b)))
    sd = np.hypot(sd_a, sd_b) / np.sqrt(2)
    if not sd:
        smd = np.sign(mean_a - mean_b) * np.inf if mean_a != mean_b else np.nan
        return smd, np.nan
    smd, labels = float((mean_a - mean_b) / sd), Pooled(a, b)
    if interval_shortage(a, b):
        return smd, np.nan
    z = np.concatenate([a.values - mean_a, b.values - mean_b]) / sd
    variance_influence = [
        own**2 - np.average(own**2, weights=s.weights)
        for own, s in zip(np.split(z, [len(a)]), (a, b), strict=True)
    ]
    sandwich = Sandwich(labels)
    # Take the larger variance, with the sd held fixed or estimated. A rare event's sd
    # moves with its mean, so the second alone would make two events look certain.
    of_a, of_b = variance_influence
    smd_influence = z - smd / 4 * np.concatenate([of_a, -of_b])
    variance = max(sandwich.variance(z), sandwich.variance(smd_influence))
    variance += sandwich.unseen_variance(z)
    quantile = scipy.special.stdtrit(sandwich.degrees_of_freedom, 1 - _TAIL)
    return smd, float(np.sqrt(variance) * quantile)
