"""A fan's quantiles, against a linear program, known curves and plain counts."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from plotnine_dist.estimators.effects.fan import fan_of
from plotnine_dist.estimators.effects.quantile_regression import quantile_regression
from plotnine_dist.estimators.samples.sample import as_points

COVERAGES = np.array([0.5, 0.8])


def stretches(x, y, span="auto", **design):
    return fan_of(as_points(np.array([x, y]).T, **design), COVERAGES, span).stretches


@pytest.mark.parametrize("p", [0.05, 0.5, 0.9])
@pytest.mark.parametrize("decimals", [0, 9])
def test_the_regression_solves_its_linear_program(rng, p, decimals):
    x, weights = rng.normal(size=150), rng.random(150)
    design, y = np.vander(x, 3).T, (x + rng.standard_cauchy(150)).round(decimals)
    residuals = y - quantile_regression(design, y, weights, p)[0] @ design
    best = optimize.linprog(
        np.concatenate([np.zeros(3), p * weights, (1 - p) * weights]),
        A_eq=np.hstack([design.T, np.eye(150), -np.eye(150)]),
        b_eq=y,
        bounds=[(None, None)] * 3 + [(0, None)] * 300,
    )
    assert weights @ (residuals * (p - (residuals < 0))) == pytest.approx(
        best.fun, rel=1e-6
    )


def test_many_rows_at_each_x_give_their_exact_quantiles(rng):
    draws = rng.normal(size=(12, 60)).cumsum(axis=0)
    (fan,) = stretches(np.arange(12).repeat(60), draws.ravel())
    expected = np.quantile(draws, [0.25, 0.1, 0.5, 0.75, 0.9], axis=1)
    np.testing.assert_allclose([*fan.low, fan.line, *fan.high], expected)


@pytest.mark.parametrize("n", [3000, 60_000])
def test_it_finds_a_wave_that_widens(rng, n):
    x = rng.uniform(0, 10, n)
    (fan,) = stretches(x, 3 * np.sin(x) + (0.5 + x / 10) * rng.normal(size=n))
    sd = 0.5 + fan.x / 10
    for curve, p in [(fan.low[1], 0.1), (fan.line, 0.5), (fan.high[0], 0.75)]:
        errors = (curve - 3 * np.sin(fan.x)) / sd - stats.norm.ppf(p)
        assert np.sqrt(np.mean(errors**2)) < 0.16


def test_a_sparse_end_of_a_large_table_follows_its_own_rows(rng):
    x = np.append(rng.uniform(0, 6, 100_000), rng.uniform(6, 10, 1500))
    (fan,) = stretches(x, rng.normal(size=len(x)) * np.interp(x, [0, 6, 10], [1, 4, 1]))
    assert np.interp(9.5, fan.x, fan.high[1]) == pytest.approx(1.28 * 1.375, rel=0.25)


def test_outer_ribbons_narrow_where_a_small_samples_spread_does(rng):
    def ratio():
        x = rng.uniform(0, 3, 200)
        (fan,) = stretches(
            x, rng.normal(size=200) * np.interp(x, [0, 1.5, 3], [0.1, 3, 0.1])
        )
        widths = np.interp([0.2, 1.5, 2.8], fan.x, fan.high[1] - fan.low[1])
        return widths[[0, 2]].max() / widths[1]

    assert np.median([ratio() for _ in range(9)]) < 0.4  # in truth it is 0.16


def bends(fan):
    line = np.interp(fan.x, fan.x[[0, -1]], fan.line[[0, -1]])
    return not np.allclose(fan.line, line, atol=1e-3)


def test_noise_has_a_straight_median_even_in_clusters(rng):
    assert (
        np.mean([bends(*stretches(*rng.normal(size=(2, 200)))) for _ in range(40)])
        < 0.15
    )

    def copies(**design):
        x, y = rng.uniform(size=(2, 40)).repeat(10, axis=1) + rng.normal(
            0, 0.01, (2, 400)
        )
        return any(map(bends, stretches(x, y, **design)))

    assert np.mean([copies() for _ in range(15)]) > 0.8
    assert np.mean([copies(clusters=np.arange(400) // 10 + 1) for _ in range(15)]) < 0.2


def test_noise_has_flat_ribbons(rng):
    def slopes():
        x, y = rng.lognormal(size=220), rng.negative_binomial(1, 0.15, 220)
        fan = stretches(x, y)[0]
        return np.ptp([*fan.low, fan.line, *fan.high], axis=1).max() > 0.01

    assert np.mean([slopes() for _ in range(60)]) < 0.2


def test_a_wide_gap_is_not_bridged(rng):
    x = np.append(rng.uniform(0, 1, 200), rng.uniform(3, 4, 200))
    left, right = stretches(x, rng.normal(size=400))
    assert left.x.max() <= 1 and right.x.min() >= 3


def test_weights_count_as_repeated_rows(rng):
    x, y = rng.uniform(size=2000), rng.uniform(size=2000)
    (fan,) = stretches(x, y, weights=y)  # which makes the distribution function y²
    np.testing.assert_allclose(fan.line, np.sqrt(0.5), atol=0.06)


@given(st.integers(0, 10**6), st.integers(40, 300), st.sampled_from(["auto", 0.1, 1]))
def test_ribbons_nest_within_the_range_of_the_rows(seed, n, span):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=n).round(rng.integers(3))
    y = (x**2 + rng.standard_cauchy(n)).clip(0).round(rng.integers(2))
    for fan in stretches(x, y, span):
        curves = np.array([*fan.low[::-1], fan.line, *fan.high])
        assert (np.diff(curves, axis=0) >= 0).all()
        assert y.min() <= curves.min() and curves.max() <= y.max()
