"""Two samples, or two variables, with ties, spikes, outliers and weights."""

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

from plotnine_dist import estimators as e
from plotnine_dist.estimators.relative import count_cloud
from plotnine_dist.estimators.relative.reldist import relative_distribution
from plotnine_dist.estimators.samples.sample import as_points
from tests.benchmarks import error_rates
from tests.support import paper_data


def by_counts(a, b, probes, k, wa=None, wb=None):
    """The log ratio of the samples' shares of each ball, from all distances."""
    wa, wb = (np.ones(len(x)) if w is None else w for x, w in ((a, wa), (b, wb)))
    na, nb = (w.sum() ** 2 / (w @ w) for w in (wa, wb))
    pooled = np.r_[na * wa / wa.sum(), nb * wb / wb.sum()] / (na + nb)
    found = []
    for distances in cdist(probes, np.r_[a, b]):
        order = np.argsort(distances)
        reach = distances[order][np.cumsum(pooled[order]) >= k / min(na, nb) - 1e-12][0]
        inside, half = distances <= reach * (1 + 1e-6), 0.5 / min(na, nb)
        top, bottom = (
            np.average(part, weights=w)
            for part, w in zip(np.split(inside, [len(a)]), (wa, wb), strict=True)
        )
        found.append(np.log((top + half) / (bottom + half)))
    return found


@pytest.mark.parametrize("d", [1, 2, 7])
@pytest.mark.parametrize("kind", ["plain", "tied", "weighted"])
def test_counts_are_the_shares_of_one_ball(rng, d, kind):
    a, b = rng.normal(0.3, 1, (90, d)), rng.normal(size=(400, d))
    a, b = (a.round(), b.round()) if kind == "tied" else (a, b)
    wa, wb = (rng.lognormal(size=n) if kind == "weighted" else None for n in (90, 400))
    found = e.relative_density(
        a,
        b,
        standardize=False,
        n_probes=60,
        comparison_weights=wa,
        reference_weights=wb,
    )
    assert found.method == "counts"
    np.testing.assert_allclose(
        found.log_ratio["overall"],
        by_counts(a, b, found.probes, found.k, wa, wb),
        atol=1e-6,
    )


def test_rows_counted_in_cells_give_nearly_the_same(rng, monkeypatch):
    a, b = rng.normal(0.5, 1, (400, 2)), rng.normal(size=(40_000, 2))
    coarse = e.relative_density(a, b, n_probes=300).log_ratio["overall"]
    monkeypatch.setattr(count_cloud, "_MOST_IN_A_BALL", 1e9)
    exact = e.relative_density(a, b, n_probes=300).log_ratio["overall"]
    assert 0 < np.abs(coarse - exact).mean() < 0.04


def test_auto_is_the_papers_equation_where_its_premises_hold(rng):
    a, b = rng.normal(size=(300, 2)), rng.normal(size=(350, 2))

    def method(a, b, **options):
        return e.relative_density(a, b, n_probes=5, **options).method

    assert method(a, b) == method(a.round(2), b.round(2)) == "distances"
    outlier = np.r_[a, [[999, 0]]]
    others = (
        method(a[:200], b),
        method(a.round(), b),
        method(outlier, b),
        method(a, b, comparison_weights=rng.random(300)),
    )
    assert set(others) == {"counts"}


def test_ratings_give_the_ratios_of_their_cells(rng):
    a, b = rng.binomial(5, 0.7, (900, 2)), rng.binomial(5, 0.78, (1800, 2))
    found = e.relative_density(a, b, jitter=0, n_probes=500)
    for probe, log_ratio in zip(found.probes, found.log_ratio["overall"], strict=True):
        top, bottom = ((x == probe).all(axis=1).sum() for x in (a, b))
        if top + bottom >= 100:
            assert np.exp(log_ratio) == pytest.approx(2 * top / bottom, rel=0.05)


def test_a_spike_has_the_ratio_of_its_shares(rng):
    a, b = rng.normal(size=(2, 2000, 2))
    a[:1000], b[:200] = 0, 0
    found = e.relative_density(a, b, jitter=0)
    at_spike = found.log_ratio["overall"][~found.probes.any(axis=1)]
    np.testing.assert_allclose(np.exp(at_spike), 5, rtol=0.01)
    with pytest.raises(ValueError, match="spike cannot be shifted"):
        e.relative_density(a, b, sequence="LS")


@pytest.mark.parametrize(
    "test", [e.difference_test, lambda a, b: e.cloud_test(a, b, n_probes=300)]
)
def test_the_order_of_rows_and_variables_changes_no_verdict(rng, test):
    a, b = rng.normal(0.1, 1, (60, 3)), rng.normal(size=(600, 3))
    one, other = (
        test(a, b),
        test(rng.permutation(a)[:, [2, 0, 1]], rng.permutation(b)[:, [2, 0, 1]]),
    )
    assert one.p_value == other.p_value
    assert one.statistic == pytest.approx(other.statistic, rel=1e-4)


def test_components_of_rounded_data_invent_no_shape(rng):
    a, b = (
        rng.normal([0.3, 0], 1, (20_000, 2)).round(),
        rng.normal(size=(20_000, 2)).round(),
    )
    found = e.relative_density(a, b, sequence="LSCS", n_probes=1000)
    parts = [
        found.log_ratio[c] for c in ("location", "scale", "covariation", "shape_lsc")
    ]
    np.testing.assert_allclose(sum(parts), found.log_ratio["overall"], atol=1e-9)
    assert np.polyfit(found.probes[:, 0], parts[0], 1)[0] == pytest.approx(
        0.28, abs=0.05
    )
    assert max(np.abs(part).mean() for part in parts[1:]) < 0.06
    curve = relative_distribution(
        as_points(a[:, 0]), as_points(b[:, 0]), component="shape"
    )
    np.testing.assert_allclose(curve.ratio[4:-4], 1, atol=0.12)


def test_an_outlier_does_not_erase_a_mixture_on_ranks(rng):
    a, b = rng.normal([1, 0], 1, (300, 2)), rng.normal(size=(300, 2))
    clean = e.mixture_decomposition(a, b)
    a[0, 0] = 999
    raw, ranks, auto = (
        e.mixture_decomposition(a, b, margins=m) for m in ("raw", "ranks", "auto")
    )
    assert raw.probability.mean() < 0.15
    for found in (ranks, auto):
        assert found.probability.mean() == pytest.approx(
            clean.probability.mean(), abs=0.03
        )
        np.testing.assert_array_equal(found.points, np.r_[a, b])
    assert e.mixture_test(a, b, margins="auto").p_value == 0.005


def test_densities_on_ranks_are_in_the_datas_units(rng):
    a, b = rng.lognormal(size=(2, 5000))
    found = e.mixture_decomposition(a, b, margins="ranks")
    ratio = found.f1 / stats.lognorm(1).pdf(found.points[:, 0])
    assert np.quantile(ratio, [0.1, 0.9]) == pytest.approx([1, 1], abs=0.12)


@pytest.mark.parametrize(
    "null",
    ["normal", "uniform", lambda points, rng: points + rng.normal(size=points.shape)],
)
def test_a_null_is_rounded_as_the_data_are(rng, null):
    data = np.c_[rng.normal(size=4000).round(), rng.normal(size=4000)]
    simulated = e.null_decomposition(data, null).points[4000:]
    assert (simulated[:, 0] % 1 == 0).all() and (simulated[:, 1] % 1 != 0).all()
    if null == "normal":
        assert simulated[:, 0].std() == pytest.approx(data[:, 0].std(), abs=0.025)


TIED = {
    "rare": lambda rng: 1.0 * (np.arange(600) < 30),
    "zeros": lambda rng: np.r_[np.zeros(480), rng.lognormal(size=120)],
    "ratings": lambda rng: rng.binomial(4, 0.7, 600),
}


@pytest.mark.parametrize("kind", TIED)
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("weighted", [False, True])
def test_a_perfect_relation_reads_1_with_any_ties(rng, kind, sign, weighted):
    x, w = TIED[kind](rng), rng.lognormal(size=600) if weighted else None
    found = e.dependence(x, sign * x, weights=w)
    assert (found.rho_adjusted, found.sigma_adjusted) == pytest.approx((sign, 1))
    assert (found.rho, found.sigma) == pytest.approx((sign, 1))
    np.testing.assert_allclose(
        e.empirical_copula(x, sign * x, weights=w).normalized, sign, atol=1e-6
    )


def test_the_adjusted_rho_is_over_that_of_the_sorted_columns(rng):
    x, y = rng.binomial(3, 0.2, 300), rng.binomial(2, 0.4, 300)
    for sign in (1, -1):
        found = e.dependence(x, sign * x + y)
        rho = stats.spearmanr(x, sign * x + y).statistic
        bound = stats.spearmanr(np.sort(x), np.sort(sign * x + y)[::sign]).statistic
        assert found.rho_adjusted == pytest.approx(rho / abs(bound))
    untied = e.dependence(*rng.normal(size=(2, 50)))
    assert (untied.rho_adjusted, untied.sigma_adjusted) == pytest.approx(
        (untied.rho, untied.sigma)
    )


def test_noise_does_not_meet_the_rule_for_a_hidden_relation():
    def meets(x, y):
        found = e.dependence(x, y)
        return (
            found.sigma > 2 * abs(found.rho)
            and e.independence_test(x, y, resolution=20).p_value <= 0.01
        )

    noise = np.random.default_rng(0).normal(size=(60, 2, 100))
    assert sum(meets(x, y) for x, y in noise) <= 1
    assert np.mean([meets(x, x**2 + y / 2) for x, y in noise[:20]]) > 0.6


@pytest.mark.parametrize(("i", "times"), [(0, 0.8), (3, 1.1), (4, 1.1)])
@pytest.mark.slow
def test_the_difference_test_keeps_up_with_the_energy_test(i, times):
    ours, energy = error_rates.rejections(error_rates.DIFFERENCES[i], 40)
    assert ours >= times * energy > 0


@pytest.mark.slow
def test_the_difference_test_is_valid_with_weights_and_sees_through_them():
    (case,) = (c for c in error_rates.TWO_SAMPLES if c.name.startswith("weights"))
    assert error_rates.rejections(case, 60, energy=False)[0] <= 0.12
    a, b = (rows[["x", "y"]] for _, rows in case.table(0).groupby("g"))
    assert e.difference_test(a, b).p_value == 0.005


def test_the_weighted_wage_cohorts_can_be_tested():
    wages = paper_data("nls_wages.csv").dropna(subset=["chpermwage"])
    old, new = (rows for _, rows in wages.groupby("cohort"))
    for test in (e.difference_test, e.cloud_test, e.mixture_test):
        found = test(
            new["chpermwage"],
            old["chpermwage"],
            comparison_weights=new["wgt"],
            reference_weights=old["wgt"],
        )
        assert found.p_value == 0.005
