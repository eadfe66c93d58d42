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
from ..relative.moments import COMPONENTS
from ..samples.sample import Array, Sample, mean_and_sd
from .two_samples import share_scores, verdict_on_samples


def cloud_evidence(
    cloud: Cloud,
    log_ratios: dict[str, Array],
    test: PermutationTest,
    shuffles: Shuffles,
) -> dict[str, Weighed]:
    """By component. `log_ratios` include the overall one; `test` is `difference_of`.

    Every component is scored by the standard error of the overall ratio. That errs on
    the safe side for a moment, whose two terms share the reference's rows.
    """
    expected, rows = cloud.rows_at_probes()
    design_factor = test.spread[cloud.probes.source]

    def scores(log_ratio: Array) -> Array:
        share = scipy.special.expit(log_ratio + scipy.special.logit(expected))
        return share_scores(share, expected, rows) / design_factor

    may_trust_one = cloud.suits_the_rows and not Clustering.of(cloud.a, cloud.b)
    places = min(len(design_factor), cloud.a.size + cloud.b.size)
    overall_scores = scores(log_ratios["overall"])
    overall = verdict_on_samples(test, overall_scores, places, may_trust_one)
    weighed = {}
    for component, log_ratio in log_ratios.items():
        verdict = overall
        if component != "overall" and overall.p_value <= WITHIN_CHANCE:
            own = _p_value(cloud, component, shuffles, scores(log_ratio), places)
            verdict = Verdict(max(overall.p_value, own))
        weighed[component] = weigh(scores(log_ratio), verdict)
    return weighed


def _p_value(
    cloud: Cloud, component: str, shuffles: Shuffles, scores: Array, places: int
) -> float:
    """That of a shape against the moved reference, or of a moment by its errors."""
    top, bottom = COMPONENTS[component]
    if top != "comparison":
        return _moment_p_value(cloud.a, cloud.b, component)
    test = difference_of(cloud.a, cloud.moved({bottom})[bottom], shuffles)
    may_trust_one = cloud.suits_the_rows and not Clustering.of(cloud.a, cloud.b)
    return verdict_on_samples(test, scores, places, may_trust_one).p_value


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
