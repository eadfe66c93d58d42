"""The copula's density, against closed forms."""

import numpy as np
import pytest
from scipy import stats

from plotnine_dist.estimators.copula.checkerboard import lattice
from plotnine_dist.estimators.copula.density import CopulaDensity
from plotnine_dist.estimators.copula.ranks import rank_pair

CELLS = 39


def density(x, y, weights=None):
    return CopulaDensity(rank_pair(x, y, weights), CELLS).estimate()


def gaussian(rng, n, r=0.6):
    x, noise = rng.normal(size=(2, n))
    return x, r * x + np.sqrt(1 - r**2) * noise


def gaussian_density(u, v, r=0.6):
    x, y = stats.norm.ppf(u), stats.norm.ppf(v)
    return stats.norm.pdf(y, r * x, np.sqrt(1 - r**2)) / stats.norm.pdf(y)


def clayton(rng, n):
    """With a theta of 2."""
    return (1 + rng.exponential(size=(2, n)) / rng.gamma(0.5, size=n)) ** -0.5


def clayton_density(u, v):
    return 3 * (u * v) ** -3 * (u**-2 + v**-2 - 1) ** -2.5


def cell_means(function, n):
    u = lattice(n, CELLS) / n
    edges = np.concatenate([[0], (u[1:] + u[:-1]) / 2, [1]])
    at = (edges[:-1, None] + np.outer(np.diff(edges), np.arange(0.5, 30) / 30)).ravel()
    return function(at[:, None], at).reshape(CELLS, 30, CELLS, 30).mean(axis=(1, 3))


@pytest.mark.parametrize(
    ("draw", "function", "within"),
    [(gaussian, gaussian_density, 0.06), (clayton, clayton_density, 0.15)],
)
def test_it_is_the_closed_form_up_to_the_edges(rng, draw, function, within):
    found = np.mean([density(*draw(rng, 20_000)) for _ in range(5)], axis=0)
    true = cell_means(function, 20_000)
    error = np.abs(np.log(found.clip(0.2) / true.clip(0.2)))  # as the colours show it
    assert error.mean() < within / 4
    for edge in (error[0], error[-1], error[:, 0], error[:, -1]):
        assert edge.mean() < within / 2
        assert max(edge[0], edge[-1]) < within


def test_a_few_hundred_rows_tell_two_tails_apart(rng):
    found = np.mean([density(*clayton(rng, 500)) for _ in range(10)], axis=0)
    true = cell_means(clayton_density, 500)
    assert found[0, 0] == pytest.approx(true[0, 0], rel=0.3)
    assert found[-1, -1] == pytest.approx(true[-1, -1], rel=0.4)


@pytest.mark.parametrize("n", [50, 200])
@pytest.mark.parametrize("change", [np.array, np.round, lambda x: x.clip(0)])
def test_independent_rows_are_nearly_blank_and_unbiased(rng, n, change):
    found = np.array([density(*change(rng.normal(size=(2, n)))) for _ in range(40)])
    coloured = (np.abs(np.log(found)) > np.log(1.5)).mean(axis=(1, 2))
    assert np.quantile(coloured, 0.9) < 0.01
    np.testing.assert_allclose(np.median(found, axis=0), 1, atol=0.12)


def test_a_table_of_ties_has_its_own_flat_ratios():
    x, y = np.repeat([[0, 0, 1, 1], [0, 1, 0, 1]], [3000, 1000, 1000, 3000], axis=1)
    found = density(x, y)
    np.testing.assert_allclose(found[:19, :19], 1.5, rtol=0.02)
    np.testing.assert_allclose(found[:19, 20:], 0.5, rtol=0.02)


def test_weights_undo_a_sampled_relation(rng):
    x, y = gaussian(rng, 20_000, 0.3)
    weights = 1 / gaussian_density(stats.norm.cdf(x), stats.norm.cdf(y), 0.3)
    assert density(x, y)[0, 0] > 2.5
    np.testing.assert_allclose(density(x, y, weights), 1, atol=0.3)


def test_rows_far_off_a_ridge_show(rng):
    x, y = gaussian(rng, 1000, 0.97)
    found = density(x, np.where(x < -1.7, y + 9, y))
    assert found[0, -1] > 5 and found[-1, 0] < 0.2
