"""Evidence, against closed forms and plain counts."""

import numpy as np
import pytest
from scipy import stats

from plotnine_dist.estimators.chance.evidence import Verdict, weigh
from plotnine_dist.estimators.chance.permutation import Shuffles
from plotnine_dist.estimators.copula.ranks import rank_pair
from plotnine_dist.estimators.evidence.copula import CopulaScores
from plotnine_dist.estimators.evidence.two_samples import share_scores
from plotnine_dist.estimators.relative.clouds import lay_out_cloud
from plotnine_dist.estimators.relative.difference import difference_of
from plotnine_dist.estimators.samples.sample import as_points, as_two_samples

SURE, SHUFFLES = Verdict(0.001), Shuffles(199, 0)


def test_evidence_is_the_posterior_under_the_true_prior(rng):
    effects, prior = np.array([-3, 0, 3]), [0.1, 0.6, 0.3]
    scores = rng.choice(effects, 200_000, p=prior) + rng.normal(size=200_000)
    posterior = stats.norm.pdf(scores[:, None] - effects) * prior
    lean = posterior @ np.sign(effects) / posterior.sum(axis=1)
    expected = 0.08 + 0.92 * (lean * np.sign(scores)).clip(0)
    assert np.abs(weigh(scores, SURE).evidence - expected).mean() < 0.04


def test_a_score_of_two_convinces_amid_a_shift_but_not_beside_a_pocket(rng):
    noise = rng.normal(size=10_000)
    shift = np.append(2, noise + np.linspace(-4, 4, 10_000))
    pocket = np.concatenate([[2], noise, np.full(50, 7)])
    assert weigh(shift, SURE).evidence[0] > 0.8
    evidence = weigh(pocket, SURE).evidence
    assert evidence[0] < 0.2 and evidence[-1] > 0.99


def test_evidence_falls_with_the_overall_p_value_and_never_reaches_zero():
    p_values = [0.001, 0.01, 0.02, 0.04, 0.05, 1, np.nan]
    found = [weigh(np.full(9, 8.0), Verdict(p)).evidence[0] for p in p_values]
    assert found[:2] == pytest.approx([1, 1]) and found[1] > found[2] > 0.5 > found[3]
    assert found[4:] == pytest.approx([0.08] * 3)


def test_a_share_s_score_is_the_root_of_the_g_statistic():
    g = stats.power_divergence([7, 33], [2, 38], lambda_="log-likelihood").statistic
    assert share_scores(np.array([7 / 40]), 0.05, 40) == pytest.approx(np.sqrt(g))


@pytest.mark.parametrize("d", [1, 2, 4])
@pytest.mark.parametrize("design", ["distances", "counts", "weights"])
def test_a_cloud_s_scores_of_noise_have_a_variance_near_one(rng, d, design):
    weights = rng.lognormal(0, 0.7, (2, 3000)) if design == "weights" else (None, None)
    a, b = as_two_samples(*rng.normal(size=(2, 3000, d)), *weights)
    cloud = lay_out_cloud(a, b, k=15, method="counts" if design == "counts" else "auto")
    expected, rows = cloud.rows_at_probes()
    log_odds = cloud.log_ratios(["overall"])["overall"] + np.log(expected / (1 - expected))  # fmt: skip
    assert 0.75 < share_scores(1 / (1 + np.exp(-log_odds)), expected, rows).std() < 1.15


@pytest.mark.parametrize(("copies", "factor"), [(1, 1), (9, 3)])
def test_the_design_factor_of_copied_rows_is_the_root_of_the_copies(
    rng, copies, factor
):
    a, b = (
        as_points(
            rng.normal(size=(400, 2)).repeat(copies, 0), clusters=ids.repeat(copies)
        )
        for ids in np.arange(800).reshape(2, -1)
    )
    spread = difference_of(a, b, SHUFFLES).design_factor
    assert np.median(spread) == pytest.approx(factor, rel=0.1)


def test_a_copula_s_scores_are_those_of_a_two_by_two_table(rng):
    x, noise = rng.normal(size=(2, 20_000))
    y = 0.1 * x + noise
    found = CopulaScores.of(rank_pair(x, y, None), 99, SHUFFLES)
    for i, j in [(49, 49), (9, 70), (84, 20)]:
        below = [z <= np.quantile(z, found.u[k]) for z, k in ((x, i), (y, j))]
        z = np.corrcoef(below)[0, 1] * np.sqrt(20_000)
        assert found.scores[i, j] == pytest.approx(z, rel=0.15)
