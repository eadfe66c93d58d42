"""The evidence at a cloud's probes, for each of its components."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np
import scipy

from ..chance.clusters import Clustering
from ..chance.evidence import WITHIN_CHANCE, Verdict, Weighed, weigh
from ..chance.permutation import PermutationTest, Shuffles
from ..chance.two_samples.pooled import Pooled
from ..chance.two_samples.sandwich import Sandwich
from ..relative.count_cloud import Cloud
from ..relative.difference import difference_of
from ..relative.moments import BY_QUANTILES, COMPONENTS
from ..relative.neighbors import search_tree
from ..samples.sample import Array, Sample, mean_and_sd
from .two_samples import share_scores, verdict_on_samples

#: A probe's surroundings are judged from so few probes that its own ball holds about 6.
#: They are the 9th to the 30th nearest of those, which share hardly a row with it.
_IN_A_BALL, _RING = 6, range(9, 31)
#: Each of their scores counts as at most 3, so that one pocket does not speak for all.
_LARGEST_SCORE = 3


def cloud_evidence(
    cloud: Cloud,
    log_ratios: dict[str, Array],
    test: PermutationTest,
    shuffles: Shuffles,
) -> dict[str, Weighed]:
    """By component. `log_ratios` include the overall one; `test` is `difference_of`.

    A component must pass the overall test, and one of its own: a shape by the
    comparison against the moved reference, and a moment by its standard errors.
    """
    expected, rows = cloud.rows_at_probes()
    design_factor = test.spread[cloud.probes.source]
    may_trust_one = cloud.suits_the_rows and not Clustering.of(cloud.a, cloud.b)
    places = min(len(design_factor), cloud.a.size + cloud.b.size)

    def scores_of(component: str) -> Array:
        log_odds = log_ratios[component] + scipy.special.logit(expected)
        scores = share_scores(scipy.special.expit(log_odds), expected, rows)
        return scores / design_factor / cloud.relative_error(component)

    def p_value_of(component: str) -> float:
        top, bottom = COMPONENTS[component]
        if top != "comparison":
            return _moment_p_value(cloud.a, cloud.b, component)
        if test.p_value > WITHIN_CHANCE:  # the overall finding is a pocket, so a shape
            return overall.p_value
        # The moments of skewed rows are noisy, and a move by them can misplace an edge.
        # That is no change of shape if a move by the quantiles fits.
        references = cloud.moved({bottom, BY_QUANTILES[bottom]}).values()
        tests = [difference_of(cloud.a, moved, shuffles) for moved in references]
        return max(Verdict.of(own, own.local_p_values.min()).p_value for own in tests)

    overall = verdict_on_samples(test, scores_of("overall"), places, may_trust_one)
    weighed, ring = {}, _ring_around(cloud)
    for component in log_ratios:
        scores, verdict = scores_of(component), overall
        if component != "overall" and overall.p_value <= WITHIN_CHANCE:
            own = np.nan_to_num(p_value_of(component), nan=1)
            verdict = Verdict(max(overall.p_value, float(own)))
        surroundings = scores[ring].clip(-_LARGEST_SCORE, _LARGEST_SCORE).mean(axis=1)
        weighed[component] = weigh(scores, verdict, surroundings=surroundings)
    return weighed


def _ring_around(cloud: Cloud) -> Array:
    """For each probe, the numbers of some others that lie just outside its ball."""
    at, share = cloud.probes.at, cloud.k / min(cloud.a.n, cloud.b.n)
    some = at[: round(np.clip(_IN_A_BALL / share, 2 * _RING.stop, len(at)))]
    return search_tree(some).query(at, [min(r, len(some)) for r in _RING])[1]


def _moment_p_value(a: Sample, b: Sample, moment: str) -> float:
    """The least p-value of the differences in a kind of moment, times their number."""
    sandwich, p_values = Sandwich(Pooled(a, b)), []
    for of_a, of_b in zip(_terms(a, moment), _terms(b, moment), strict=True):
        mean_a, mean_b = np.average(of_a, 0, a.weights), np.average(of_b, 0, b.weights)
        residuals = np.append(of_a - mean_a, of_b - mean_b)
        variance = sandwich.variance(residuals) + sandwich.unseen_variance(residuals)
        t = abs(mean_a - mean_b) / np.sqrt(variance + 1e-12)
        p_values.append(2 * scipy.special.stdtr(sandwich.degrees_of_freedom, -t))
    return min(min(p_values, default=1) * len(p_values), 1)


def _terms(sample: Sample, moment: str) -> Iterator[Array]:
    """For each mean, log sd or correlation: that value plus each row's influence."""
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
