import tracemalloc

import numpy as np
import pytest
from scipy.stats import spearmanr

from plotnine_dist.estimators import dependence, empirical_copula
from plotnine_dist.estimators.copula import measures as association
from plotnine_dist.estimators.copula.checkerboard import lattice
from plotnine_dist.estimators.copula.maps import nearest_cells


def equation_13(x, y):
    below_x, below_y = (v[None, :] <= np.sort(v)[:-1, None] for v in (x, y))
    return below_x.astype(float) @ below_y.T / len(x)


def checkerboard(x, y, w, at):
    def covered(v):
        start, end = (v[:, None] > v) @ w / w.sum(), (v[:, None] >= v) @ w / w.sum()
        return np.clip((at[:, None] - start) / (end - start), 0, 1)

    return covered(x) * w @ covered(y).T / w.sum()


def test_equations_13_to_15_and_18_to_20(rng):
    n = 90
    x = rng.normal(size=n)
    y = np.sin(2 * x) + rng.normal(0, 0.5, n)
    c, u = equation_13(x, y), np.arange(1, n) / n
    pi, upper = np.outer(u, u), np.minimum.outer(u, u)
    lower = np.maximum(np.add.outer(u, u) - 1, 0)
    found, summary = empirical_copula(x, y), dependence(x, y)
    np.testing.assert_allclose([found.u, found.v], [u, u])
    np.testing.assert_allclose(
        [found.copula, found.rho, found.sigma, found.normalized],
        [
            c,
            12 * (c - pi),
            12 * abs(c - pi),
            (c - pi) / np.where(c >= pi, upper - pi, pi - lower),
        ],
        atol=1e-9,
    )
    assert summary.rho == pytest.approx(12 / (n**2 - 1) * (c - pi).sum())
    assert summary.rho == pytest.approx(spearmanr(x, y).statistic)
    assert summary.sigma == pytest.approx(12 / (n**2 - 1) * abs(c - pi).sum())
    assert summary.supremum == pytest.approx(4 * abs(c - pi).max())


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("levels", [3, 30, 10**9])
def test_ties_and_weights_follow_the_checkerboard(rng, weighted, levels):
    x = rng.integers(0, levels, 150) * 1.0
    y = x + rng.integers(0, levels, 150)
    w = rng.uniform(0.1, 3, 150) if weighted else np.ones(150)
    for resolution in (11, 200):
        found = empirical_copula(x, y, weights=w, resolution=resolution)
        np.testing.assert_allclose(
            found.copula, checkerboard(x, y, w, found.u), atol=1e-9
        )
    n, summary = len(found.u) + 1, dependence(x, y, weights=w)
    midranks = [
        ((v[:, None] > v) + (v[:, None] == v) / 2) @ w / w.sum() for v in (x, y)
    ]
    (var_x, cov), (_, var_y) = np.cov(midranks, aweights=w, ddof=0)
    sds = np.sqrt(var_x * var_y)
    assert summary.rho == pytest.approx(cov / sds)
    by_map = np.array([found.rho.sum(), found.sigma.sum()]) / (12 * n**2 * sds)
    # With weights, the ends of the ties fall between the lattice's whole ranks.
    close = 1e-3 if weighted else 1e-9
    assert [summary.rho, summary.sigma] == pytest.approx(by_map, abs=close)


def test_a_coarse_lattice_is_exact_at_whole_ranks(rng):
    x, y = rng.normal(size=(2, 700))
    found = empirical_copula(x, y, resolution=50)
    ranks = np.rint(found.u * 700).astype(int)
    assert len(ranks) == 50
    assert np.ptp(np.diff(np.r_[0, ranks, 700])) <= 1
    np.testing.assert_allclose(
        found.copula, equation_13(x, y)[np.ix_(ranks - 1, ranks - 1)]
    )


@pytest.mark.parametrize("n", [3, 50, 20_000])
def test_a_decreasing_sample_is_minus_one_everywhere(n):
    x = np.arange(n)
    np.testing.assert_allclose(empirical_copula(x, -x).normalized, -1)
    summary = dependence(x, -x)
    assert (summary.rho, summary.sigma) == pytest.approx((-1, 1), abs=1e-4)
    assert summary.quadrant == "negative"


@pytest.mark.parametrize("kind", ["noise", "curve", "ties"])
@pytest.mark.parametrize("n", [1100, 1500, 2700])
def test_sigma_above_1000_rows_is_within_1e_4(rng, monkeypatch, kind, n):
    x, noise = rng.normal(size=(2, n))
    y = {"noise": noise, "curve": np.sin(3 * x), "ties": np.round(x**2 + noise)}[kind]
    coarse = dependence(x, y)
    monkeypatch.setattr(association, "_RESOLUTION", n)
    exact = dependence(x, y)
    assert coarse.sigma == pytest.approx(exact.sigma, abs=1e-4)
    assert coarse.supremum == pytest.approx(exact.supremum, abs=0.004)


def test_known_relations(rng):
    x = rng.uniform(-1, 1, 4000)
    parabola = dependence(x, x**2)
    assert (parabola.rho, parabola.sigma) == pytest.approx((0, 0.5), abs=0.04)
    assert parabola.quadrant == "mixed"
    fair = np.arange(1000) % 2
    assert dependence(fair, fair).rho == pytest.approx(1)
    assert dependence(fair, fair).quadrant == "positive"


def test_independent_ratings_are_blank_in_any_order(rng):
    x, y = np.indices((5, 5, 40))[:2].reshape(2, -1)
    for order in (np.arange(1000), rng.permutation(1000)):
        np.testing.assert_allclose(
            empirical_copula(x[order], y[order]).normalized, 0, atol=1e-9
        )


def test_clusters_read_by_their_trend_not_their_look(rng):
    x, y = rng.normal(size=(2, 4000)) + 6 * rng.integers(0, 2, (2, 4000))
    assert np.abs(empirical_copula(x, y).normalized[40:-40, 40:-40]).max() < 0.15
    center, along = 4 * rng.integers(0, 5, 2000), rng.normal(size=2000)
    rising = empirical_copula(center + along, center - along + rng.normal(0, 0.3, 2000))
    assert np.mean(rising.normalized > 0) > 0.9


@pytest.mark.parametrize(
    ("estimator", "n"), [(empirical_copula, 1_000_000), (dependence, 5000)]
)
def test_no_n_by_n_array(rng, estimator, n):
    x, y = rng.normal(size=(2, n))
    tracemalloc.start()
    estimator(x, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < max(15 * 16 * n, 20e6)


@pytest.mark.parametrize(
    ("n", "resolution"),
    [(3, 200), (50, 200), (202, 200), (303, 200), (999, 1), (10**6, 2000)],
)
def test_a_point_takes_the_nearest_place_of_the_lattice(n, resolution):
    ranks, halves = lattice(n, resolution), np.arange(2 * min(n, 2000) + 1) / 2
    distances = np.abs(halves[:, None] - ranks)
    np.testing.assert_array_equal(
        nearest_cells(ranks / n, halves / n), distances.argmin(axis=1)
    )
