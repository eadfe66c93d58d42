import json
from pathlib import Path

import numpy as np
import pytest
from plotnine import data as plotnine_data
from scipy.integrate import trapezoid
from scipy.signal import find_peaks
from scipy.stats import norm

from plotnine_dist.estimators import describe_shape, pareto_density, pareto_radius
from tests.support import paper_data

R = json.loads(Path(__file__).with_name("r_figures.json").read_text())["figures"]

SAMPLES = {
    "normal": lambda rng, n: rng.normal(size=n),
    "cauchy": lambda rng, n: rng.standard_cauchy(n),
    "lattice": lambda rng, n: np.arange(n) * 0.1,
    "rounded": lambda rng, n: np.round(rng.normal(size=n) * 200),
    "ratings": lambda rng, n: rng.integers(0, 4, n) ** 2.0,
    "pile": lambda rng, n: np.where(np.arange(n) % 3, 0, rng.exponential(size=n)),
    "clusters": lambda rng, n: rng.integers(0, 9, n) + rng.normal(size=n) * 1e-9,
    "vast": lambda rng, n: np.exp(30 * rng.normal(size=n)),
}


def column(key):
    source, name = key.split(":")
    if source.startswith("data/"):
        table = paper_data(source.removeprefix("data/"))
    else:
        table = getattr(plotnine_data, source.split(".")[-1])
    return table[name].dropna().to_numpy(float)


def brute_radius(x, w):
    i, j = np.triu_indices(len(x), 1)
    order = np.argsort(np.abs(x[i] - x[j]))
    distances, reached = np.abs(x[i] - x[j])[order], np.cumsum((w[i] * w[j])[order])
    found = distances[np.searchsorted(100 * reached, np.arange(18, 100) * reached[-1])]
    radius = found[found > 0][0] if found.any() else distances[distances > 0][0]
    n = w.sum() ** 2 / (w**2).sum()
    return radius * 4 / n**0.2 if n > 1024 else radius


@pytest.mark.parametrize("n", [7, 300, 1500])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("kind", SAMPLES)
def test_radius_is_the_quantile_of_all_pairs(rng, kind, weighted, n):
    x = SAMPLES[kind](rng, n)
    w = rng.uniform(0.2, 2, n) if weighted else np.ones(n)
    assert pareto_radius(x, weights=w) == pytest.approx(brute_radius(x, w), rel=1e-9)


def test_radius_of_nearly_constant_values_is_the_smallest_gap():
    assert pareto_radius(np.r_[np.zeros(998), 3, 10]) == 3


def test_radius_of_a_large_sample_matches_the_closed_form():
    n = 200_000
    x = norm.ppf((np.arange(n) + 0.5) / n)
    expected = np.sqrt(2) * norm.ppf(0.59) * 4 / n**0.2
    assert pareto_radius(x) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("weighted", [False, True])
def test_density_counts_the_reflected_window(rng, weighted):
    x = rng.exponential(size=300)
    w = rng.uniform(0.2, 2, 300) if weighted else np.ones(300)
    at = np.r_[x.min(), x.max(), rng.uniform(-1, x.max() + 1, 200)]
    result = pareto_density(x, weights=w, at=at)
    mirrored = np.r_[x, 2 * x.min() - x, 2 * x.max() - x]
    count = (np.abs(at[:, None] - mirrored) <= result.radius) @ np.tile(w, 3)
    inside = (at >= x.min()) & (at <= x.max())
    np.testing.assert_allclose(
        result.density, inside * count / (2 * result.radius * w.sum()), atol=1e-12
    )


@pytest.mark.parametrize("spread", [False, True])
@pytest.mark.parametrize("kind", ["normal", "cauchy", "rounded", "ratings", "pile"])
def test_density_integrates_to_one_on_a_bounded_grid(rng, kind, spread):
    x = SAMPLES[kind](rng, 50_000)
    result = pareto_density(x, spread_ties=spread)
    assert (result.grid[0], result.grid[-1]) == (x.min(), x.max())
    assert len(result.grid) < 6000
    assert trapezoid(result.density, result.grid) == pytest.approx(1, abs=0.02)


def test_radius_beyond_the_range_gives_the_uniform(rng):
    result = pareto_density(np.r_[0, rng.random(50), 4], radius=100, at=[0.5, 2, 3])
    np.testing.assert_allclose(result.density, 0.25)


def test_an_outlier_does_not_erase_the_body(rng):
    result = pareto_density(np.r_[rng.normal(size=5000), 1e9])
    at = np.linspace(-2, 2, 30)
    np.testing.assert_allclose(
        np.interp(at, result.grid, result.density), norm.pdf(at), atol=0.03
    )
    assert np.interp(5e8, result.grid, result.density) == 0


@pytest.mark.parametrize("transform", [np.asarray, np.log])
def test_rounded_heights_have_no_teeth(rng, transform):
    heights = transform(np.round(rng.normal(67, 3.5, 5000)))

    def teeth(spread):
        density = pareto_density(heights, spread_ties=spread).density
        return len(find_peaks(density, prominence=0.05 * density.max())[0])

    assert teeth(False) > 5
    assert teeth(True) == 1


def test_a_few_values_off_the_lattice_bring_no_teeth(rng):
    scores = rng.normal(4, 0.7, 5000)
    answers = np.where(np.arange(5000) % 25, 5, rng.integers(3, 5, 5000))
    density = pareto_density(
        np.round(scores * answers) / answers, spread_ties=True
    ).density
    assert len(find_peaks(density, prominence=0.05 * density.max())[0]) == 1


def test_a_valley_between_rounded_modes_is_kept():
    for counts in ([*[300] * 7, 30, *[300] * 7], [*[300] * 8, 20, 20, 20, *[300] * 8]):
        x = np.repeat(np.arange(len(counts)), counts)
        assert describe_shape(x).shape == "multimodal"


def test_uniform_whole_numbers_are_flat_to_their_ends():
    result = pareto_density(np.repeat(np.arange(21.0), 500), spread_ties=True)
    np.testing.assert_allclose(result.density, 1 / 20, rtol=1e-6)


def test_a_pile_of_zeros_stays_a_spike(rng):
    x = np.r_[np.zeros(1500), rng.uniform(5, 10, 3500)]
    result = pareto_density(x, spread_ties=True, at=[0, 1.5, 7])
    assert result.density[0] > 5 * result.density[2]
    assert result.density[1] == 0


def test_band_covers_the_truth_at_about_its_rate(rng):
    at, covered = np.linspace(0.2, 0.8, 4), []
    for _ in range(60):
        result = pareto_density(rng.random(300), at=at, band=0.9, n_resamples=99)
        covered.append((result.lower <= 1) & (result.upper >= 1))
    assert 0.82 < np.mean(covered) < 0.96


@pytest.mark.parametrize("key", R)
def test_figures_agree_with_r(key):
    x, expected = column(key), R[key]
    assert pareto_radius(x) == pytest.approx(expected["radius"], rel=1e-6)
    shape = describe_shape(x)
    for name in ("n", "dip", "skewness", "skew_z", "robust_mean", "robust_sd"):
        assert getattr(shape, name) == pytest.approx(expected[name], rel=1e-6), name
    for name in ("dip_p", "uniform_p", "skew_p"):
        assert getattr(shape, name) == pytest.approx(expected[name], abs=0.02), name
    if "grid" in expected:
        error = np.abs(
            pareto_density(x, at=expected["grid"]).density - expected["density"]
        )
        assert np.mean(error <= 0.02 * max(expected["density"])) >= 0.9


def test_clipped_tax_yields_are_cut_square():
    whole = paper_data("municipal_tax.csv")["MTY"].to_numpy()
    kept = whole[(whole >= 1800) & (whole <= 6000)]
    result = pareto_density(kept)
    near_top = np.mean(kept > 5900) / 100
    assert (result.grid[0], result.grid[-1]) == (kept.min(), kept.max())
    assert result.density[-1] == pytest.approx(near_top, rel=0.2)


def test_two_normals_show_a_waist_from_2_4_apart(rng):
    x = np.r_[rng.normal(size=15_500), rng.normal(2.4, 1, 15_500)]
    left, waist, right = pareto_density(x, at=[0.2, 1.2, 2.2]).density
    assert waist < 0.96 * min(left, right)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        ([], {}, "no rows"),
        ([2, 2, 2], {}, "constant"),
        ([1, np.nan], {}, "NaN"),
        (["1", "2"], {}, "real numbers"),
        ([[1, 2], [3, 4]], {}, "one-dimensional"),
        ([1, 2], {"weights": [1, -1]}, "negative"),
        ([1, 2], {"weights": [0, 0]}, "zero"),
        ([1, 2], {"weights": [1]}, "one a row"),
        ([1, 2], {"radius": 0}, "`radius` takes"),
    ],
)
def test_bad_input_is_a_value_error(x, options, message):
    with pytest.raises(ValueError, match=message):
        pareto_density(x, **options)
