"""The evidence at a cloud's probes, for each of its components."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import scipy

from ..chance.evidence import (
    BEYOND_DOUBT,
    WITHIN_CHANCE,
    PlaceEvidence,
    Verdict,
    uniform_evidence,
    weigh,
)
from ..chance.permutation import Shuffles
from ..chance.two_samples.pooled import Pooled
from ..chance.two_samples.sandwich import Sandwich
from ..relative.count_cloud import Cloud
from ..relative.difference import DifferenceTest, difference_of
from ..relative.moments import BY_QUANTILES, COMPONENTS
from ..relative.neighbors import search_tree
from ..samples.sample import Array, Sample, mean_and_sd
from .two_samples import are_unweighted_and_unclustered, lone_place_p, share_scores

#: To find a probe's surroundings, the probes are thinned until a ball holds about 6.
_PROBES_PER_BALL = 6
#: The surroundings are the 9th to the 30th nearest of those probes, which lie outside
#: the probe's own ball.
_RING = range(9, 31)
#: Their scores are clipped to ±3, so that one pocket does not dominate the mean.
_LARGEST_SCORE = 3
#: A value is far out at 3 interquartile ranges beyond a quartile (Tukey's outer fence).
_FENCE_IQRS = 3
#: A moved reference fits the comparison if their test has p > 0.2. Fitting the move
#: raises the p-value, so a limit of 0.05 would let a move explain a pocket that it
#: hardly touches.
_GOOD_FIT_P = 0.2


def cloud_evidence(
    cloud: Cloud,
    log_ratios: dict[str, Array],
    test: DifferenceTest,
    shuffles: Shuffles,
) -> dict[str, PlaceEvidence]:
    """Return the evidence at each probe, for each component in `log_ratios`.

    `log_ratios` must include "overall". A component must be significant in the overall
    `test`, and also in a test of its own. For a shape, that is the test of the
    comparison against the moved reference. For a moment, it is a t-test.
    """
    expected, rows = cloud.rows_at_probes()
    design_factor = test.design_factor[cloud.probes.source]
    places = min(len(design_factor), cloud.a.size + cloud.b.size)
    trusts_lone_scores = cloud.has_known_variance and are_unweighted_and_unclustered(
        cloud.a, cloud.b
    )

    def scores_of(component: str) -> Array:
        log_odds = log_ratios[component] + scipy.special.logit(expected)
        scores = share_scores(scipy.special.expit(log_odds), expected, rows)
        return scores / design_factor / cloud.relative_error(component)

    def verdict_on(component: str, test: DifferenceTest) -> Verdict:
        if not trusts_lone_scores or test.p_value <= BEYOND_DOUBT:
            return Verdict.of(test)
        return Verdict.of(test, lone_place_p(scores_of(component), places))

    def p_value_of(component: str) -> float:
        top, bottom = COMPONENTS[component]
        if top != "comparison":
            return _moment_p_value(cloud.a, cloud.b, component)
        own = verdict_on(component, _test_against_stage(cloud, bottom, shuffles))
        if not own.p_value <= WITHIN_CHANCE:
            return 1
        # The moments of skewed rows are noisy, and a move by them can misplace an edge.
        # That is no change of shape if a move by the quantiles fits.
        by_quantiles = _test_against_stage(cloud, BY_QUANTILES[bottom], shuffles)
        fits = by_quantiles.p_value > _GOOD_FIT_P
        return 1 if fits else own.p_value

    overall = verdict_on("overall", test)
    if not overall.p_value <= WITHIN_CHANCE:
        return dict.fromkeys(
            log_ratios, uniform_evidence(overall, len(cloud.probes.at))
        )
    weighed, ring = {}, _ring_around(cloud)
    for component in log_ratios:
        scores, verdict = scores_of(component), overall
        if component != "overall":
            verdict = Verdict(max(overall.p_value, p_value_of(component)))
        surroundings = scores[ring].clip(-_LARGEST_SCORE, _LARGEST_SCORE).mean(axis=1)
        weighed[component] = weigh(scores, verdict, surroundings=surroundings)
    return weighed


def _test_against_stage(cloud: Cloud, stage: str, shuffles: Shuffles) -> DifferenceTest:
    """Test the comparison against the reference as it is moved to a stage."""
    return difference_of(cloud.a, cloud.moved({stage})[stage], shuffles)


def _ring_around(cloud: Cloud) -> Array:
    """Return, for each probe, the numbers of other probes just outside its ball."""
    at, share = cloud.probes.at, cloud.k / min(cloud.a.n, cloud.b.n)
    thinned = at[: round(np.clip(_PROBES_PER_BALL / share, 2 * _RING.stop, len(at)))]
    return search_tree(thinned).query(at, [min(r, len(thinned)) for r in _RING])[1]


def _moment_p_value(a: Sample, b: Sample, moment: str) -> float:
    """Return the p-value for a difference in "location", "scale" or "covariation".

    It is the least p-value among the variables or their pairs, times their number.
    """
    sandwich, p_values = Sandwich(Pooled(a, b)), []

    def t_test(of_a: Array, of_b: Array) -> tuple[float, float]:
        """Return the difference of the two means, and its p-value."""
        mean_a, mean_b = np.average(of_a, 0, a.weights), np.average(of_b, 0, b.weights)
        residuals = np.append(of_a - mean_a, of_b - mean_b)
        variance = sandwich.variance(residuals) + sandwich.unseen_variance(residuals)
        t = abs(mean_a - mean_b) / np.sqrt(variance + 1e-12)
        return mean_a - mean_b, 2 * scipy.special.stdtr(sandwich.degrees_of_freedom, -t)

    for of_a, of_b in zip(
        _influence_values(a, moment), _influence_values(b, moment), strict=True
    ):
        difference, p_value = t_test(of_a, of_b)
        if moment == "location" and p_value > BEYOND_DOUBT:
            # An outlier can hide a shift from the t-test. So test the clipped values
            # too, and accept their result if their shift is between half and twice the
            # raw one.
            clipped, clipped_p_value = t_test(
                _clip_to_fences(of_a), _clip_to_fences(of_b)
            )
            if clipped**2 / 2 < difference * clipped < 2 * clipped**2:
                p_value = min(p_value, clipped_p_value)
        p_values.append(p_value)
    return min(min(p_values, default=1) * len(p_values), 1)


def _clip_to_fences(values: Array) -> Array:
    """Return the values clipped to Tukey's outer fences, unless the quartiles tie."""
    low, high = np.quantile(values, [0.25, 0.75])
    reach = _FENCE_IQRS * (high - low) or np.inf
    return values.clip(low - reach, high + reach)


def _influence_values(sample: Sample, moment: str) -> Iterator[Array]:
    """Yield, for each mean, log sd or correlation, its value plus each row's influence.

    The mean of each array is that statistic, so a t-test on the arrays compares it.
    """
    if moment == "location":
        yield from sample.values.T
        return
    mean, sd = mean_and_sd(sample)
    z = ((sample.values - mean) / sd).T
    if moment == "scale":
        yield from np.log(sd)[:, None] + (z**2 - 1) / 2
        return
    for x, y in combinations(z, 2):
        r = np.average(x * y, weights=sample.weights)
        yield r + x * y - r * (x**2 + y**2) / 2
