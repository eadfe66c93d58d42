"""Densest regions and modes, against closed forms and a search of all intervals."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from plotnine_dist.estimators.effects.intervals import intervals_of
from plotnine_dist.estimators.samples.sample import as_sample

COVERAGES = np.array([0.66, 0.95])


def densest(x, coverage=0.95, **design):
    found = intervals_of(as_sample(x, **design), np.array([coverage]), "hdi", "mode")
    return found.point, np.column_stack([found.low, found.high])


ONE_PEAK = {
    "normal": (stats.norm(), 0),
    "skewed": (stats.gamma(3), 2),
    "bounded below": (stats.expon(), 0),
    "bounded above": (stats.beta(20, 1), 1),
    "heavy tails": (stats.t(2), 0),
}


@pytest.mark.parametrize(("law", "mode"), ONE_PEAK.values(), ids=ONE_PEAK)
@pytest.mark.parametrize("coverage", COVERAGES)
def test_one_peak_has_its_laws_shortest_interval(rng, law, mode, coverage):
    starts = np.linspace(1e-9, 1 - coverage - 1e-9, 5000)
    ends = law.ppf([starts, starts + coverage])
    expected = ends[:, np.ptp(ends, axis=0).argmin()]
    point, pieces = densest(law.rvs(50_000, random_state=rng), coverage)
    np.testing.assert_allclose(pieces, [expected], atol=0.04 * np.ptp(expected))
    assert point == pytest.approx(mode, abs=0.15 * np.ptp(law.ppf([0.25, 0.75])))


@pytest.mark.parametrize(
    "law",
    [stats.norm(), stats.lognorm(1), stats.cauchy()],
    ids=lambda law: law.dist.name,
)
def test_one_peak_has_the_shortest_run_of_sorted_draws(rng, law):
    """That is how ArviZ defines its `hdi`."""
    x = np.sort(law.rvs(1000, random_state=rng))
    first = np.argmin(x[950:] - x[:50])
    assert densest(x)[1].tolist() == [[x[first], x[first + 950]]]


def test_two_peaks_have_a_piece_each(rng):
    x = rng.normal(size=40_000) + 8 * (rng.random(40_000) < 0.3)
    grid = np.linspace(-5, 13, 18_001)
    density = 0.7 * stats.norm.pdf(grid) + 0.3 * stats.norm.pdf(grid - 8)
    falling = np.sort(density)[::-1]
    level = falling[(falling.cumsum() / density.sum()).searchsorted(0.9)]
    point, pieces = densest(x, 0.9)
    np.testing.assert_allclose(
        pieces.ravel(), grid[1:][np.diff(density > level)], atol=0.06
    )
    assert point == pytest.approx(0, abs=0.15)


def test_a_spike_is_a_piece_unless_the_curve_meets_it(rng):
    zeros = np.zeros(6000)
    point, pieces = densest(np.append(zeros, rng.normal(5, 1, 14_000)), 0.65)
    np.testing.assert_allclose(
        pieces, [[0, 0], 5 + stats.norm.ppf([0.25, 0.75])], atol=0.06
    )
    assert point == 0
    _, pieces = densest(np.append(zeros, rng.exponential(size=14_000)), 0.65)
    np.testing.assert_allclose(pieces, [[0, np.log(2)]], atol=0.03)


def test_counts_take_their_commonest_values():
    point, pieces = densest(
        np.arange(6), 0.75, counts=np.array([40, 300, 60, 50, 350, 200])
    )
    assert (point, pieces.tolist()) == (4, [[1, 1], [4, 5]])


def test_weights_move_the_region(rng):
    x = rng.normal(size=60_000)
    point, pieces = densest(x, weights=np.exp(x / 2))  # which makes it normal about 0.5
    np.testing.assert_allclose([point, *pieces[0]], [0.5, -1.46, 2.46], atol=0.15)


@given(st.integers(0, 10**6), st.integers(1, 400), st.sampled_from([0, 1, 9]))
def test_a_region_holds_its_share_and_no_more_than_its_ends_need(seed, n, decimals):
    rng = np.random.default_rng(seed)
    x = (
        (rng.standard_t(2, n) + 9 * (rng.random(n) < rng.random()))
        .clip(rng.normal(-2, 2))
        .round(decimals)
    )
    found = intervals_of(as_sample(x), COVERAGES, "hdi", "mode")
    inner = found.coverage == COVERAGES[0]
    ends = np.append(found.low[inner], found.high[inner])[:, None]
    assert (
        ((found.low[~inner] <= ends) & (ends <= found.high[~inner])).any(axis=1).all()
    )
    assert x.min() <= found.point <= x.max()
    for coverage in COVERAGES:
        low, high = (ends[found.coverage == coverage] for ends in found[2:])
        inside = x[((low <= x[:, None]) & (x[:, None] <= high)).any(axis=1)]
        commonest = np.unique(inside, return_counts=True)[1].max()
        assert coverage * n - 1e-6 <= len(inside) <= coverage * n + 2 * commonest
        assert (high[:-1] < low[1:]).all()
