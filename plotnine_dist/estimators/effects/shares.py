"""Confidence limits for a difference of two shares, or of two quantiles.

A share's sampling error is known from its size alone: √(p (1 - p) / n). A quantile's
limits follow from those of the share below it (Woodruff 1952), so they need no density
and hold under ties and skew.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from ..chance.two_samples.sandwich import Sandwich
from ..samples.sample import Array, Sample

#: `difference_limits` tries 72 points around an ellipse, which errs by 0.1% at most.
_N_ANGLES = 72


class Precision(NamedTuple):
    """How precisely two samples estimate a share. Each field may be an array."""

    #: The numbers of independent, unweighted rows that would be as precise.
    n_a: Array | float
    n_b: Array | float
    #: The correlation of the two estimates, which is 0 unless clusters span both.
    correlation: Array | float


def precision_of_shares(sandwich: Sandwich, in_a: Array, in_b: Array) -> Precision:
    """Return the precision of each sample's share of some entries.

    `in_a` and `in_b` are 1 for those entries and 0 for the others.
    """
    rows = sandwich.rows
    if not (rows.clustering or rows.is_weighted):
        return Precision(*rows.sizes, 0)
    pairs = [(in_a, rows.a), (in_b, rows.b)]
    centered = [x - np.average(x, weights=sample.mass) for x, sample in pairs]
    row_variances = np.array(
        [rows.a.mass @ centered[0] ** 2, rows.b.mass @ centered[1] ** 2]
    ) / (rows.a.size, rows.b.size)
    residuals = np.concatenate(centered)
    covariance = sandwich.covariance(residuals)
    variances = covariance.diagonal().clip(1e-300)
    # A sample with few or no such entries says little of its own design effect, so the
    # pooled estimate is an upper limit on its size.
    own = np.where(row_variances > 1e-12, 1 + row_variances / variances, np.inf)
    sizes = np.minimum(own, sandwich.independent_rows(residuals))
    # Among m informative rows, a perfect correlation is often chance. It is shrunk by
    # m / (m + 1), as if one more pair had shown none.
    informative = (sizes * row_variances).min()
    correlation = covariance[0, 1] / np.sqrt(variances).prod()
    shrunk = correlation.clip(-1, 1) * informative / (informative + 1)
    return Precision(sizes[0], sizes[1], shrunk)


def precision_of_quantiles(sandwich: Sandwich, of_a: float, of_b: float) -> Precision:
    """Return the precision of the shares below the quantiles `of_a` and `of_b`."""
    # A value that ties with the quantile counts as half below it.
    in_a = (1 + np.sign(of_a - sandwich.rows.a.values)) / 2
    in_b = (1 + np.sign(of_b - sandwich.rows.b.values)) / 2
    return precision_of_shares(sandwich, in_a, in_b)


def critical_scores(sandwich: Sandwich, coverages: Array) -> Array:
    """Return how many standard errors a share's interval reaches to either side.

    With clusters the error is estimated from them, so the scores are Student's.
    """
    if sandwich.rows.clustering:
        return scipy.special.stdtrit(sandwich.degrees_of_freedom, (1 + coverages) / 2)
    return scipy.special.ndtri((1 + coverages) / 2)


#: A sample's confidence limit, as a function of a signed number of standard errors.
Limit = Callable[[Array], Array]


def share_limit(share: float, n: Array | float) -> Limit:
    """Return the beta limit for a share of n rows, which is near the mid-p one.

    It lies halfway between Jeffreys' limit and Clopper and Pearson's. Wilson's would
    give 10% false alarms where a small sample expects under one event.
    """

    def limit(z: Array) -> Array:
        prior = np.where(z < 0, 0.25, 0.75)
        shapes = share * n + prior, (1 - share) * n + 1 - prior
        found = scipy.special.betaincinv(*shapes, scipy.special.ndtr(z))
        side = np.sign(z.round(12))
        return share + side * (side * (found - share)).clip(0)

    return limit


def quantile_limit(sample: Sample, p: Array | float, n: Array | float) -> Limit:
    """Return Woodruff's limit for the quantile at p, which stops at the extremes."""
    error = np.sqrt(p * (1 - p) / n)
    return lambda z: sample.distinct.hazen_quantiles(p + z * error)


def difference_limits(
    of_a: Limit, of_b: Limit, scores: Array, correlation: Array | float
) -> tuple[Array, Array]:
    """Return the lower and upper limits of a's value minus b's, for each score.

    The two standardised errors lie within an ellipse whose radius is the score. The
    limits are the extremes of the difference around it. For normal errors that is the
    usual interval, but it also follows skewed limits, and the steps that ties make.
    """
    angles = np.linspace(0, 2 * np.pi, _N_ANGLES, endpoint=False)[:, None]
    phase = np.arccos(correlation) / 2
    errors_a, errors_b = (scores * np.cos(angles + turn) for turn in (phase, -phase))
    differences = of_a(errors_a) - of_b(errors_b)
    return differences.min(axis=0), differences.max(axis=0)
