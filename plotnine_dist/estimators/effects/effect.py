"""The effect of a comparison over a reference, with its confidence intervals."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy

from ..chance.shortage import interval_shortage
from ..chance.two_samples.pooled import Pooled
from ..chance.two_samples.sandwich import Sandwich
from ..samples.quantiles import quantiles
from ..samples.sample import Array, Sample, has_two_values, moments
from ..samples.sorting import numbered
from ..shape.moment_tests import skewness_and_kurtosis, skewness_z
from ..support.errors import InputError
from ..support.rules import one_of
from .intervals import shares_up_to
from .shares import (
    critical_scores,
    difference_limits,
    precision_of_quantiles,
    precision_of_shares,
    quantile_limit,
    share_limit,
)

MEASURE = one_of("mean", "median", "superiority")
#: Rows count as skewed at a z-score of 3, which normal rows reach 3 times in 1,000.
_SKEWED_Z = 3
#: The test of skewness needs 8 rows.
_FEWEST_FOR_SKEWNESS = 8
#: A median's limits stop at a sample's extremes, which hold the true median 95% of the
#: time only from 6 rows on.
_FEWEST_FOR_MEDIAN = 6

#: Returns the lower and the upper limits of an effect, for an array of coverages.
_Limits = Callable[[Sandwich, Array], tuple[Array, Array]]


@dataclass(frozen=True)
class Effect:
    """An effect, and the ends of its interval for each coverage."""

    effect: float
    low: Array
    high: Array
    #: Each sample's own mean or median. They are NaN for the superiority.
    of_comparison: float
    of_reference: float
    #: Why there is no interval, in which case its ends are NaN; or "".
    cannot_tell: str = ""


def effect_of(a: Sample, b: Sample, measure: str, coverages: Array) -> Effect:
    """Return the effect of the comparison `a` over the reference `b`."""
    limits: _Limits
    if measure == "superiority":
        centers = np.nan, np.nan
        effect, limits = _superiority(a, b), _superiority_limits
    elif measure == "median":
        centers = _median(a), _median(b)
        effect, limits = centers[0] - centers[1], _median_limits
    else:
        centers = moments(a)[0], moments(b)[0]
        effect = centers[0] - centers[1]
        limits = _risk_limits if has_two_values(a, b) else _mean_limits
    reason = interval_shortage(a, b)
    if not reason and not np.ptp(np.append(a.values, b.values)):
        reason = "all values are equal"
    if not reason and measure == "median" and min(a.n, b.n) < _FEWEST_FOR_MEDIAN:
        reason = f"a median's needs {_FEWEST_FOR_MEDIAN} effective rows in each sample"
    if reason:
        missing = np.full(len(coverages), np.nan)
        return Effect(effect, missing, missing, *centers, reason)
    low, high = limits(Sandwich(Pooled(a, b)), coverages)
    return Effect(effect, np.minimum(low, effect), np.maximum(high, effect), *centers)


def ratio_of(a: Sample, b: Sample, measure: str, coverages: Array, fix: str) -> Effect:
    """Return the ratio of the geometric means or of the medians.

    `fix` is as in `logarithms`.
    """
    found = effect_of(logarithms(a, fix), logarithms(b, fix), measure, coverages)
    names = "effect", "low", "high", "of_comparison", "of_reference"
    return replace(found, **{name: np.exp(getattr(found, name)) for name in names})


def logarithms(sample: Sample, fix: str) -> Sample:
    """Return the sample's logarithms, or raise an error that ends with `fix`."""
    if (least := sample.values.min()) <= 0:
        raise InputError(
            f"A ratio needs values that are all positive, and one is {least:g}. {fix}"
        )
    return sample.having(np.log(sample.values))


def _median(sample: Sample) -> float:
    return float(quantiles(Sample.of(sample.distinct), [0.5])[0])


def _mean_limits(sandwich: Sandwich, coverages: Array) -> tuple[Array, Array]:
    a, b = sandwich.rows.a, sandwich.rows.b
    mean_a, mean_b = moments(a)[0], moments(b)[0]
    residuals = np.append(a.values - mean_a, b.values - mean_b)
    below, above = _margins(sandwich, residuals, coverages)
    return mean_a - mean_b - below, mean_a - mean_b + above


def _margins(
    sandwich: Sandwich, residuals: Array, coverages: Array, least_variance: float = 0
) -> Array:
    """Return the margins of a difference of means, indexed [below or above, coverage].

    They are Welch's for plain rows, Student's for pairs, and cluster-robust otherwise.
    A small sample of skewed rows often misses the long tail, and then has a low mean
    and a low variance at once. So the side towards that tail is lengthened.
    """
    rows = sandwich.rows
    unit = np.abs(residuals).max() or 1  # squares of raw values could overflow
    residuals = residuals / unit
    variances = np.full(2, max(sandwich.variance(residuals), least_variance / unit**2))
    degrees_of_freedom = sandwich.degrees_of_freedom
    if tail := _long_tail(rows, residuals):
        is_above = (tail > 0) == (rows.a.n < rows.b.n)
        variances[int(is_above)] += sandwich.unseen_variance(residuals)
    elif not rows.clustering and residuals.any():
        own = sandwich.covariance(residuals).diagonal()
        degrees_of_freedom = (
            own.sum() ** 2 / (own**2 / np.subtract(rows.sizes, 1)).sum()
        )
    scores = scipy.special.stdtrit(degrees_of_freedom, (1 + coverages) / 2)
    return unit * np.outer(np.sqrt(variances), scores)


def _long_tail(rows: Pooled, residuals: Array) -> int:
    """Return 1 if the rows are plainly skewed to the right, -1 to the left, or 0."""
    parts = zip(np.split(residuals, [len(rows.a)]), (rows.a, rows.b), strict=True)
    z = np.concatenate([x / (moments(s.having(x))[1] or 1) for x, s in parts])
    if (n := sum(rows.sizes)) < _FEWEST_FOR_SKEWNESS or np.ptp(z) < 1e-9:
        return 0
    score = skewness_z(skewness_and_kurtosis(z, rows.pooled)[0], n)
    return int(np.sign(score)) if abs(score) > _SKEWED_Z else 0


def _risk_limits(sandwich: Sandwich, coverages: Array) -> tuple[Array, Array]:
    """Return the limits for a column of two values, from the shares of the higher."""
    a, b = sandwich.rows.a, sandwich.rows.b
    values = np.append(a.values, b.values)
    in_a, in_b = ((s.values == values.max()).astype(float) for s in (a, b))
    n_a, n_b, correlation = precision_of_shares(sandwich, in_a, in_b)
    of_a = share_limit(float(np.average(in_a, weights=a.mass)), n_a)
    of_b = share_limit(float(np.average(in_b, weights=b.mass)), n_b)
    scores = critical_scores(sandwich, coverages)
    low, high = difference_limits(of_a, of_b, scores, correlation)
    return low * np.ptp(values), high * np.ptp(values)


def _median_limits(sandwich: Sandwich, coverages: Array) -> tuple[Array, Array]:
    a, b = sandwich.rows.a, sandwich.rows.b
    n_a, n_b, correlation = precision_of_quantiles(sandwich, _median(a), _median(b))
    of_a, of_b = quantile_limit(a, 0.5, n_a), quantile_limit(b, 0.5, n_b)
    scores = critical_scores(sandwich, coverages)
    return difference_limits(of_a, of_b, scores, correlation)


def _placements(sample: Sample, other: Sample) -> Array:
    """Return the share of `other` below each entry, with ties counted as a half."""
    # Searching for the sorted distinct values is far quicker than for the entries.
    own, which = numbered(sample.values)
    below, up_to = shares_up_to(other, own)
    return ((below + up_to) / 2)[which]


def _superiority(a: Sample, b: Sample) -> float:
    return float(np.average(_placements(a, b), weights=a.mass))


def _superiority_limits(sandwich: Sandwich, coverages: Array) -> tuple[Array, Array]:
    """Return Brunner and Munzel's (2000) limits, on the scale of the log odds."""
    a, b = sandwich.rows.a, sandwich.rows.b
    of_a, of_b = _placements(a, b), _placements(b, a)
    chance = np.average(of_a, weights=a.mass)
    residuals = np.append(of_a - chance, of_b - (1 - chance))
    # Samples that do not overlap would have no variance, so they count as if one pair
    # of independent rows were in the other order.
    one_pair = 1 / sandwich.independent_rows(residuals).prod()
    if clustering := sandwich.rows.clustering:
        is_apart = not one_pair / 2 < chance < 1 - one_pair / 2
        one_pair = 1 / clustering.fewest**2 if is_apart else one_pair
    chance = np.clip(chance, one_pair, 1 - one_pair)
    margins = _margins(sandwich, residuals, coverages, 2 * one_pair**2)
    below, above = margins / (chance * (1 - chance))
    log_odds = scipy.special.logit(chance)
    return scipy.special.expit(log_odds - below), scipy.special.expit(log_odds + above)
