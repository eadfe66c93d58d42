"""Effects and shift functions, against textbook intervals and repeated studies."""

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from plotnine_dist.estimators.effects.effect import effect_of, ratio_of
from plotnine_dist.estimators.effects.shift import shift_function
from plotnine_dist.estimators.samples.sample import as_sample
from plotnine_dist.estimators.support.errors import DegenerateError, InputError

LEVEL = np.array([0.95])
MEASURES = ["mean", "median", "superiority"]


def interval(a, b, measure="mean", clusters=(None, None)):
    a, b = (as_sample(x, clusters=c) for x, c in zip((a, b), clusters, strict=True))
    found = effect_of(a, b, measure, LEVEL)
    return found.low[0], found.high[0]


@pytest.mark.parametrize("sizes", [(10, 10), (12, 80), (300, 40)])
def test_a_mean_has_welchs_interval(rng, sizes):
    a, b = rng.normal(1, 3, sizes[0]), rng.normal(0, 1, sizes[1])
    welch = stats.ttest_ind(a, b, equal_var=False).confidence_interval()
    np.testing.assert_allclose(interval(a, b), welch)


def test_pairs_have_students_paired_interval(rng):
    b = rng.normal(0, 5, 15)
    a, pairs = b + rng.normal(1, 1, 15), np.arange(1, 16)
    paired = stats.ttest_rel(a, b).confidence_interval()
    np.testing.assert_allclose(interval(a, b, clusters=(pairs, pairs)), paired)


def test_clusters_have_the_cluster_robust_interval(rng):
    cluster = rng.integers(1, 81, 1600)
    y, treated = rng.normal(size=81)[cluster] + rng.normal(size=1600), cluster > 40
    model = sm.OLS(y, sm.add_constant(1.0 * treated))
    fit = model.fit(cov_type="cluster", cov_kwds={"groups": cluster}, use_t=True)
    found = interval(
        y[treated], y[~treated], "mean", (cluster[treated], cluster[~treated])
    )
    np.testing.assert_allclose(found, fit.conf_int()[1], atol=0.02 * np.ptp(found))


@pytest.mark.parametrize("events", [(15, 7), (3, 0), (40, 90)])
def test_a_risk_difference_is_near_newcombes(events):
    a, b = (1.0 * (np.arange(n) < k) for n, k in zip((60, 100), events, strict=True))
    newcombe = sm.stats.confint_proportions_2indep(
        events[0], 60, events[1], 100, "newcomb"
    )
    np.testing.assert_allclose(interval(a, b), newcombe, atol=0.015)


@pytest.mark.parametrize("risk", [0.005, 0.015, 0.03, 0.1, 0.4])
def test_a_small_groups_risk_is_covered_by_exact_enumeration(risk):
    large = 1.0 * (np.arange(2000) < 2000 * risk)
    ends = np.array([interval(1.0 * (np.arange(18) < k), large) for k in range(19)])
    covers = (ends[:, 0] <= 0) & (ends[:, 1] >= 0)
    assert stats.binom(18, risk).pmf(range(19)) @ covers >= 0.93


def test_superiority_counts_all_pairs_with_ties_as_a_half(rng):
    a, b = rng.integers(0, 9, 400), rng.integers(1, 9, 300)
    w_a, w_b = rng.random(400), rng.random(300)
    wins = (1 + np.sign(a[:, None] - b)) / 2
    found = effect_of(as_sample(a, w_a), as_sample(b, w_b), "superiority", LEVEL)
    assert found.effect == pytest.approx(np.average(wins, weights=np.outer(w_a, w_b)))
    error = (wins.mean() - 0.5) / -stats.brunnermunzel(a, b).statistic
    expected = wins.mean() + 1.96 * error * np.array([-1, 1])
    np.testing.assert_allclose(interval(a, b, "superiority"), expected, atol=0.001)


def test_a_large_medians_interval_follows_its_closed_form(rng):
    a, b = rng.normal(size=(2, 40_000))
    low, high = interval(a, b, "median")
    assert (low + high) / 2 == pytest.approx(np.median(a) - np.median(b), abs=0.003)
    assert high - low == pytest.approx(2 * 1.96 * np.sqrt(np.pi / 40_000), rel=0.12)


def test_a_median_of_five_rows_has_no_interval(rng):
    assert np.isnan(interval(rng.normal(size=5), rng.normal(size=99), "median")).all()


def test_a_ratio_is_of_geometric_means_and_needs_positive_values(rng):
    a, b = rng.lognormal(1, 1, (2, 50))
    found = ratio_of(as_sample(a), as_sample(b), "mean", LEVEL, "")
    assert found.effect == pytest.approx(stats.gmean(a) / stats.gmean(b))
    with pytest.raises(InputError, match=r"one is 0\. Do this"):
        ratio_of(as_sample([0, 1]), as_sample(b), "mean", LEVEL, "Do this.")


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize(
    ("draw", "sizes", "least"),
    [
        (lambda rng, n: rng.normal(size=n), (10, 10), 0.92),
        (lambda rng, n: rng.lognormal(size=n), (15, 300), 0.9),
        (lambda rng, n: rng.poisson(0.7, n), (20, 200), 0.9),
        (lambda rng, n: rng.random(n) < 0.04, (25, 500), 0.9),
    ],
    ids=["normal", "skewed", "tied", "rare"],
)
def test_intervals_cover(rng, measure, draw, sizes, least):
    none = 0.5 * (measure == "superiority")
    ends = np.array(
        [interval(*(draw(rng, n) for n in sizes), measure) for _ in range(500)]
    )
    assert np.mean((ends[:, 0] <= none) & (none <= ends[:, 1])) >= least


values = st.lists(st.integers(-5, 5), min_size=4, max_size=30)


@given(values, values, st.sampled_from(MEASURES))
def test_swapping_the_samples_mirrors_nested_intervals(a, b, measure):
    levels, none = np.array([0.5, 0.95]), 1.0 * (measure == "superiority")
    one, other = (
        effect_of(as_sample(x), as_sample(y), measure, levels)
        for x, y in ((a, b), (b, a))
    )
    assert one.effect == pytest.approx(none - other.effect)
    if not one.cannot_tell:
        ends = [*one.low[::-1], one.effect, *one.high]
        assert (np.diff(ends) >= -1e-12).all()
        np.testing.assert_allclose(one.low, none - other.high, atol=1e-9)


def test_a_shift_is_the_gap_between_the_quantiles(rng):
    a, b = rng.gamma(2, size=700), rng.normal(size=200)
    found = shift_function(as_sample(a), as_sample(b), 0.95)
    gaps = np.quantile(a, found.quantile) - np.quantile(b, found.quantile)
    np.testing.assert_allclose(found.shift, gaps, atol=1e-12)
    assert found.quantile[[0, -1]] == pytest.approx([5 / 200, 195 / 200])
    with pytest.raises(DegenerateError, match="one has 9"):
        shift_function(as_sample(a), as_sample(b[:9]), 0.95)


@pytest.mark.parametrize("sizes", [(30, 30), (40, 600), (1000, 1000)])
def test_the_band_holds_a_whole_true_shift_and_is_not_far_too_wide(rng, sizes):
    def holds(band):
        a, b = 1 + 2 * rng.normal(size=sizes[0]), rng.normal(size=sizes[1])
        found = shift_function(as_sample(a), as_sample(b), band)
        truth = 1 + stats.norm.ppf(found.quantile)
        return ((found.low <= truth) & (truth <= found.high)).all()

    assert np.mean([holds(0.95) for _ in range(200)]) >= 0.92
    assert 0.45 <= np.mean([holds(0.5) for _ in range(200)]) <= 0.88
