"""One variable that is spiked, heaped, skewed or small."""

import numpy as np
import pytest
from scipy import ndimage, stats
from scipy.integrate import cumulative_trapezoid, trapezoid
from scipy.signal import find_peaks

from plotnine_dist.estimators import describe_shape, pareto_density, sectioned_density
from plotnine_dist.estimators.shape import moment_tests
from tests.support import paper_data


def peaks(heights, prominence=0.02):
    return len(find_peaks(np.pad(heights, 1), prominence=prominence * heights.max())[0])


def heaped(rng, mean=6, n=5000):
    x = rng.lognormal(mean, 0.6, n)
    x[: n // 5] = 50 * np.round(x[: n // 5] / 50)
    return x


def share(runs, holds):
    return np.mean([holds(np.random.default_rng(seed)) for seed in range(runs)])


def test_smoothing_is_a_reflected_gaussian_filter(rng):
    x = rng.exponential(size=400).clip(0, 2.5) + rng.random(400) / 100
    edges = np.linspace(x.min(), x.max(), 4001)
    at = (edges[1:] + edges[:-1]) / 2
    found = pareto_density(x, at=at, smooth=0.5, radius=0.2)
    expected = ndimage.gaussian_filter1d(found.density, 0.1 / np.diff(at)[0])
    np.testing.assert_allclose(found.smoothed, expected, atol=0.006)
    np.testing.assert_array_equal(
        found.density, pareto_density(x, at=at, radius=0.2).smoothed
    )


def test_smoothing_bridges_no_gap(rng):
    found = pareto_density(np.r_[rng.normal(size=500), 50, 51], smooth=0.5)
    assert np.interp([10, 25, 45], found.grid, found.smoothed).max() == 0
    assert trapezoid(found.smoothed, found.grid) == pytest.approx(1, abs=0.005)


def test_heaps_are_smoothed_away_and_true_modes_stay(rng):
    wages = pareto_density(
        np.log(heaped(rng)[1000:].tolist() + heaped(rng)[:1000].clip(50).tolist()),
        spread_ties=True,
        smooth=0.5,
    )
    assert peaks(wages.smoothed) <= 2 < peaks(wages.density)
    two = rng.normal([-1.2, 1.2], 1, (15_500, 2)).ravel()
    assert peaks(pareto_density(two, smooth=0.5).smoothed) == 2


def test_the_tax_share_keeps_its_two_modes():
    share = paper_data("municipal_tax.csv")["ITS"]
    assert peaks(pareto_density(share, spread_ties=True, smooth=0.5).smoothed) == 2
    assert describe_shape(share).shape == "multimodal"


def test_a_tight_cluster_is_not_smeared_out(rng):
    x = np.r_[rng.normal(0, 0.3, 250), rng.uniform(20, 100, 750)]
    found = pareto_density(x, smooth=0.5)
    below = np.interp(
        3, found.grid, cumulative_trapezoid(found.smoothed, found.grid, initial=0)
    )
    assert below == pytest.approx(0.25, abs=0.04)


@pytest.mark.parametrize("spread", [False, True])
def test_evenly_spaced_values_are_flat(spread):
    density = pareto_density(np.arange(101.0), spread_ties=spread).density
    np.testing.assert_allclose(density, 0.01, rtol=0.005)


@pytest.mark.parametrize("mean", [4.5, 6])
def test_heaping_is_not_several_modes(mean):
    assert (
        share(20, lambda rng: describe_shape(heaped(rng, mean)).shape == "convex") == 1
    )


@pytest.mark.parametrize(
    ("make", "least", "most"),
    [
        (lambda rng: rng.normal(size=1000), 0.8, 1),
        (lambda rng: rng.beta(2, 2, 1000), 0, 0.02),
        (lambda rng: rng.laplace(size=1000), 0, 0.02),
        (lambda rng: rng.standard_t(5, 1000), 0, 0.02),
    ],
)
def test_only_normal_data_are_gaussian(make, least, most):
    assert (
        least <= share(100, lambda rng: describe_shape(make(rng)).is_gaussian) <= most
    )


def test_heavy_tails_are_no_skew():
    assert (
        share(
            100, lambda rng: describe_shape(rng.standard_t(3, 1000)).shape != "unimodal"
        )
        < 0.1
    )
    assert (
        share(
            100, lambda rng: describe_shape(rng.lognormal(size=1000)).shape == "convex"
        )
        > 0.9
    )


@pytest.mark.parametrize("n", [25, 400])
def test_moment_tests_are_scipys(rng, n):
    x = rng.gamma(5, size=n)
    found = describe_shape(x)
    assert found.kurtosis == pytest.approx(stats.kurtosis(x))
    assert found.skew_z == pytest.approx(stats.skewtest(x).statistic)
    assert moment_tests.kurtosis_z(found.kurtosis, n) == pytest.approx(
        stats.kurtosistest(x).statistic
    )


def test_words_for_bars(rng):
    assert describe_shape(rng.integers(1, 6, 500)).shape == "discrete"
    zeros = describe_shape(np.r_[np.zeros(430), rng.lognormal(size=570)])
    assert (zeros.spike_share, zeros.is_gaussian) == (pytest.approx(0.43), False)


def test_chance_ties_are_no_spikes():
    assert (
        share(
            200,
            lambda rng: describe_shape(rng.normal(0, 9, 80).round()).spike_share > 0,
        )
        <= 0.03
    )


def test_default_sections_show_one_peak_and_compare_small_groups_with_large():
    assert (
        share(
            50,
            lambda rng: peaks(sectioned_density([rng.normal(size=200)]).level[0]) <= 2,
        )
        == 1
    )
    tops = [
        sectioned_density([r.normal(size=60), r.normal(size=10_000)]).level.max(axis=1)
        for r in map(np.random.default_rng, range(50))
    ]
    assert (np.mean(tops, axis=0) > 8.7).all()


def test_values_near_a_lattice_draw_no_stripes(rng):
    celsius = np.round((np.round(rng.normal(55, 15, 20_000)) - 32) / 1.8, 1)
    level = sectioned_density([celsius * 1.8 + 32]).level[0]
    assert peaks(level, 0.15) == 1
