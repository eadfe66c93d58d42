import sys

import numpy as np
import pandas as pd
import pytest
from plotnine import aes, facet_wrap, ggplot

import plotnine_dist as pdist
from plotnine_dist import estimators
from plotnine_dist.estimators import cloud_test, independence_test, mixture_test
from plotnine_dist.estimators.chance import permutation
from plotnine_dist.estimators.relative import neighbors
from plotnine_dist.estimators.relative.distance_cloud import _PooledNeighbors
from plotnine_dist.estimators.support import progress
from tests.benchmarks import error_rates

TESTS = {
    "cloud": lambda a, b, **options: cloud_test(a, b, n_probes=200, **options),
    "difference": estimators.difference_test,
    "mixture": mixture_test,
    "independence": lambda a, b, **options: independence_test(
        a[:, 0], b[:, 0], **options
    ),
}


@pytest.mark.parametrize("name", TESTS)
def test_p_value_counts_the_permutations_as_extreme(rng, name):
    a, b = rng.normal(size=(2, 60, 2))
    found = TESTS[name](a, b, n_permutations=70)
    assert found.null_distribution.shape == (70,)
    assert (
        found.p_value == (1 + np.sum(found.null_distribution >= found.statistic)) / 71
    )
    again = TESTS[name](a, b, n_permutations=70)
    np.testing.assert_array_equal(again.null_distribution, found.null_distribution)


@pytest.mark.parametrize("n", [80, 90, 300])
def test_statistics_are_those_of_the_estimates(rng, n):
    a, b = rng.normal(size=(80, 2)), rng.normal(size=(n, 2))
    for method in ("distances", "counts"):
        cloud = estimators.relative_density(a, b, n_probes=200, method=method)
        mean = np.abs(cloud.log_ratio["overall"]).mean()
        assert TESTS["cloud"](a, b, method=method).statistic == pytest.approx(
            mean, rel=1e-5
        )
    mixture = estimators.mixture_decomposition(a, b, norm="l2")
    omega = mixture.omega_plus + mixture.omega_minus
    assert mixture_test(a, b, norm="l2").statistic == pytest.approx(omega, rel=1e-3)
    assert independence_test(*b.T).statistic == pytest.approx(
        estimators.dependence(*b.T).sigma, abs=1e-3
    )


def test_pooled_neighbours_give_what_a_fresh_search_gives(rng):
    points, probes = rng.normal(size=(400, 2)), rng.normal(size=(30, 2))
    # The second sample lies far to one side, past the neighbours first fetched.
    counts = np.column_stack([rng.integers(0, 3, 400), points[:, 0] > 1])
    sums = _PooledNeighbors(points, probes, 9).sums(counts.astype(np.float32))
    for column in range(2):
        sample = np.repeat(points, counts[:, column], axis=0)
        np.testing.assert_allclose(
            sums[:, column],
            neighbors.squared_distance_sums(sample, probes, 9),
            rtol=1e-5,
        )


@pytest.mark.parametrize("name", TESTS)
def test_fields_made_twice_give_the_same_result(rng, monkeypatch, name):
    a, b = rng.normal(size=(2, 60, 2))
    kept = TESTS[name](a, b)
    monkeypatch.setattr(permutation, "_MAX_CACHED_VALUES", 0)
    np.testing.assert_array_equal(TESTS[name](a, b).local_p_values, kept.local_p_values)


@pytest.mark.parametrize("method", error_rates.METHODS)
@pytest.mark.slow
def test_false_alarms_and_power(method):
    """So few runs show only a gross fault; `error_rates.py` measures the rates."""
    options = {"n_permutations": 39, "quick": True}
    cases = error_rates.cases_for(method)
    nulls = [case for case in cases if case.is_null]
    rates = [error_rates.alarms(method, c, 60 // len(nulls), **options) for c in nulls]
    assert (np.mean(rates, axis=0) <= 0.15).all()
    for case in cases:
        if not case.is_null and "c" not in case.table(0):
            test, picture = error_rates.alarms(method, case, 15, **options)
            assert test >= 0.6
            assert picture >= 0.3


@pytest.mark.parametrize(
    "method", [m for m in error_rates.METHODS if "copula" in m or "against" in m]
)
def test_a_bend_in_clustered_rows_is_found(method):
    assert error_rates.alarms(method, error_rates.BENT, 5, 39, quick=True)[0] >= 0.6


@pytest.mark.parametrize(
    ("layer", "word"),
    [
        (lambda: pdist.geom_mirrored(aes("g", "x")), "groups"),
        (lambda: [pdist.stat_copula_heat(aes("x", "y")), facet_wrap("g")], "panels"),
        (lambda: [pdist.stat_copula_heat(), pdist.facet_pairs(["x", "y"], "both")], "pairs"),
        (lambda: pdist.stat_knn_reldens(aes("x", "y", compare="g"), n_probes=1500), "neighbours"),
    ],
)  # fmt: skip
def test_every_long_loop_of_a_layer_has_a_bar(rng, monkeypatch, capsys, layer, word):
    table = pd.DataFrame(rng.normal(size=(120, 2)), columns=["x", "y"])
    monkeypatch.setattr(progress, "PROGRESS_DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    pdist.layer_data(ggplot(table.assign(g=["a", "b"] * 60)) + layer())
    assert word in capsys.readouterr().err


def test_long_work_shows_a_bar_in_a_terminal_alone(rng, monkeypatch, capsys):
    x, y = rng.normal(size=(2, 50))
    monkeypatch.setattr(progress, "PROGRESS_DELAY", 0)
    independence_test(x, y)
    assert capsys.readouterr().err == ""  # as in a log
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    independence_test(x, y)
    assert "permutations" in capsys.readouterr().err
    monkeypatch.setattr(progress, "PROGRESS_DELAY", 60)
    independence_test(x, y)
    assert capsys.readouterr().err == ""
