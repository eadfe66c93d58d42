from fractions import Fraction
from math import ceil

import numpy as np
import pytest
from scipy.stats import norm

from plotnine_dist.estimators import pareto_density, sectioned_density


def test_levels_follow_the_papers_equation_in_exact_arithmetic(rng):
    groups = [rng.normal(size=n) + n / 300 for n in (100, 400, 700)]
    result = sectioned_density(groups, bins=20, sections=7)
    edges = np.linspace(min(map(min, groups)), max(map(max, groups)), 21)
    f = [[Fraction(int(c), len(x)) for c in np.histogram(x, edges)[0]] for x in groups]
    peak = max(map(max, f))
    np.testing.assert_allclose(result.edges, edges)
    np.testing.assert_allclose(result.frequency, np.array(f, dtype=float))
    assert result.level.tolist() == [[ceil(7 * v / peak) for v in row] for row in f]


def test_a_bin_on_a_boundary_belongs_below():
    x = np.repeat([0.0, 1, 2], [49, 21, 30])
    assert sectioned_density([x], sections=10).level.tolist() == [[10, 5, 7]]
    assert sectioned_density([x], sections=7).level.tolist() == [[7, 3, 5]]


def test_a_stray_group_does_not_flatten_the_rest(rng):
    result = sectioned_density([rng.normal(size=2000), [0.123]])
    assert result.level.max(axis=1).tolist() == [10, 10]
    assert result.capped.tolist() == [False, True]


def test_small_groups_set_the_peak_when_all_are_small(rng):
    result = sectioned_density([rng.normal(size=40), [0.123]], sections=10)
    assert result.level.max(axis=1).tolist() == [1, 10]
    assert not result.capped.any()


def test_default_sections_do_not_pass_the_fullest_bin(rng):
    x = rng.normal(size=40)
    assert sectioned_density([x]).sections == np.histogram(x, 75)[0].max()
    assert sectioned_density([x], sections=10).sections == 10


@pytest.mark.parametrize(
    ("points", "steps"), [(7, 1), (100, 1), (101, 2), (160, 2), (1000, 13)]
)
@pytest.mark.parametrize(("unit", "origin"), [(1, 0), (0.1, 5), (0.1, 1e9), (1e-9, 0)])
def test_lattice_bins_are_whole_steps_and_show_no_stripes(points, steps, unit, origin):
    result = sectioned_density([origin + unit * np.repeat(np.arange(points), 20)])
    np.testing.assert_allclose(np.diff(result.edges), steps * unit, rtol=1e-4)
    assert result.edges[0] - origin == pytest.approx(-unit / 2, rel=1e-4)
    assert set(result.level[0, :-1]) == {10}


def test_a_few_values_off_the_lattice_bring_no_stripes():
    result = sectioned_density([np.repeat(np.arange(26) / 5, 100), [-0.25, 1.333, 2.5]])
    np.testing.assert_allclose(result.edges, np.arange(-1.5, 26) / 5, atol=1e-9)


@pytest.mark.parametrize("method", ["kde", "pde"])
def test_estimated_densities_stop_at_the_groups_range(rng, method):
    x = rng.normal(size=5000)
    result = sectioned_density([x, x + 20], method=method, bins=150)
    centers, width = (result.edges[1:] + result.edges[:-1]) / 2, np.diff(result.edges)
    np.testing.assert_allclose(
        result.frequency[0] / width, norm.pdf(centers), atol=0.03
    )
    assert not result.level[0, result.edges[:-1] > x.max()].any()


@pytest.mark.parametrize("method", ["histogram", "kde", "pde"])
def test_weights_tilt_the_density(rng, method):
    x = rng.random(20_000)
    result = sectioned_density([x], weights=[x], bins=10, method=method)
    np.testing.assert_allclose(
        result.frequency[0, 1:-1], np.arange(3, 19, 2) / 100, atol=0.01
    )


def test_peak_scopes(rng):
    groups = [rng.normal(0, sd, 5000) for sd in (1, 2, 4)]

    def tops(**options):
        return sectioned_density(groups, bins=40, **options).level.max(axis=1).tolist()

    assert tops() == [10, 6, 3]
    assert tops(peak="group") == [10, 10, 10]
    assert tops(peak="panel", panels=[1, 2, 2]) == [10, 10, 6]


def test_runs_are_the_unbroken_stretches():
    result = sectioned_density([np.repeat([0.0, 1, 2, 4], [2, 1, 2, 1])], sections=2)
    runs = list(zip(*result.runs(0), strict=True))
    assert runs == [(1, -0.5, 2.5), (1, 3.5, 4.5), (2, -0.5, 0.5), (2, 1.5, 2.5)]


def test_too_fine_a_binwidth_names_the_limit():
    with pytest.raises(ValueError, match="limit of 10,000"):
        sectioned_density([[0, 1e9]], binwidth=1)


@pytest.mark.parametrize("method", ["histogram", "kde", "pde"])
def test_a_far_outlier_costs_the_body_no_detail(rng, method):
    body = rng.normal(size=2000)
    alone = sectioned_density([body], method=method)
    found = sectioned_density([np.append(body, 10_000)], method=method)
    np.testing.assert_allclose(found.edges[:76], alone.edges, atol=1e-7)
    np.testing.assert_array_equal(found.level[0, :75], alone.level[0])
    assert found.edges[-1] == pytest.approx(10_000)
    assert found.level[0, 75:].tolist() == [0] * (len(found.edges) - 77) + [1]


def test_edges_must_rise_and_cover_the_values(rng):
    for edges, message in [([0, 2, 1], "rising edges"), ([0, 1, 2], "must cover")]:
        with pytest.raises(ValueError, match=message):
            sectioned_density([rng.normal(size=50)], bins=edges)


def test_smooth_takes_a_number_or_a_flag_everywhere(rng):
    x = rng.normal(size=300)
    for number, flag in [(0, False), (0.5, True)]:
        a, b = (sectioned_density([x], smooth=s).frequency for s in (number, flag))
        np.testing.assert_array_equal(a, b)
        a, b = (pareto_density(x, smooth=s).smoothed for s in (number, flag))
        np.testing.assert_array_equal(a, b)
    assert sectioned_density([x], smooth=2).peak < sectioned_density([x]).peak
