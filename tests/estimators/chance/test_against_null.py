"""A mixture's data against a null: by shuffles with simulations, and lone rows."""

import numpy as np
import pandas as pd
import pytest
from plotnine import aes, ggplot

import plotnine_dist as pdist
from plotnine_dist import layer_data
from plotnine_dist.estimators.chance.permutation import Level, PermutationTest
from plotnine_dist.estimators.mixture.coloring import Coloring
from plotnine_dist.estimators.mixture.decomposition import Kernel
from plotnine_dist.estimators.mixture.simulation_tests import with_outlier_p_values
from plotnine_dist.estimators.samples.sample import Sample, as_points
from tests.benchmarks import error_rates


def against(table, null, **options):
    layer = pdist.stat_mixdecomp(null=null, level=0.95, n_permutations=39, **options)
    return ggplot(table, aes("x", "y")) + layer


@pytest.mark.parametrize("null", ["normal", "independence"])
def test_a_null_shows_a_pocket_and_a_lone_row(rng, null):
    points = rng.normal(size=(2000, 2))
    points[:120], points[-1] = 1 + 0.1 * points[:120], 9
    rows = layer_data(against(pd.DataFrame(points, columns=["x", "y"]), null))
    data = rows[rows["origin"] == "data"]
    distance = np.hypot(data["x"] - 1, data["y"] - 1)
    assert data.loc[(distance < 0.15) | (data["x"] == 9), "significant"].all()
    assert data.loc[distance.between(2, 5), "significant"].mean() < 0.02


@pytest.mark.parametrize("weight", [0.6, 0.02])
def test_a_lone_row_is_found_among_weighted_ones(rng, weight):
    table = pd.DataFrame(
        {
            "x": np.append(12, rng.normal(size=1999)),
            "y": rng.normal(size=2000),
            "w": rng.lognormal(0, 0.7, 2000),
        }
    )
    table.loc[0, "w"] = weight
    rows = layer_data(against(table, "normal", balance=False) + aes(weight="w"))
    lone = rows.query("x == 12")["significant"]
    assert len(lone) and lone.all()


def test_thinning_keeps_a_lone_finding_and_adds_nothing_to_a_broad_one(rng):
    points = rng.normal(size=(1000, 2))
    points[:150], points[-1] = 1 + 0.1 * points[:150], 9
    table = pd.DataFrame(points, columns=["x", "y"])
    rows = layer_data(against(table, "normal", max_points=100))
    assert rows.query("x == 9")["significant"].tolist() == [True]
    assert len(rows) <= 103


def test_weighted_flags_do_not_pass_for_dependent(rng):
    """The shuffle's margins are those of a resample, and so not quite the data's."""
    p_values = []
    for seed in range(40):
        points = np.column_stack([rng.integers(5, size=600), rng.random(600) < 0.02])
        data = as_points(points, rng.lognormal(0, 0.7, 600))
        kernel, level = Kernel(None, "auto", "raw"), Level.of(0.9, 39, 1, seed)
        found = Coloring.against_null(data, "permutation", kernel, "l1", level, rng)
        p_values.append(found.test.p_value)
    assert np.mean(np.array(p_values) <= 0.1) < 0.25


def test_the_corners_of_a_small_uniform_sample_are_no_outliers(rng):
    tables = (pd.DataFrame(rng.random((15, 2)), columns=["x", "y"]) for _ in range(40))
    marked = [layer_data(against(t, "uniform"))["significant"].any() for t in tables]
    assert sum(marked) <= 5


def test_outliers_are_rarely_found_where_there_are_none(rng):
    level, found, draws = Level.of(0.8, 19, 1, 0), [], []

    def simulated():
        draws.append(1)
        return Sample(rng.normal(size=(200, 2)))

    blank = PermutationTest(0, 1, np.empty(0), np.ones(400))
    for _ in range(200):
        test = with_outlier_p_values(blank, simulated(), simulated(), simulated, level)
        found.append(level.significant(test).any())
    assert np.mean(found) == pytest.approx(0.1, abs=0.05)  # half of what is allowed
    assert len(draws) / 200 - 2 < level.enough_draws / 2


@pytest.mark.slow
def test_light_rows_in_the_tails_do_not_pass_for_outliers():
    """Their weights undo a sample that is too wide, so the null is true."""
    _, picture = error_rates.alarms(
        "mixture against a normal", error_rates.WEIGHTS, runs=24, n_permutations=19
    )
    assert picture <= 3 / 24


@pytest.mark.parametrize("null", ["normal", "independence"])
def test_shuffles_mark_the_places_that_refits_do(rng, null):
    x, noise = rng.normal(size=(2, 1500))
    table = pd.DataFrame({"x": x, "y": noise + 0.7 * x**2})
    shuffled, refitted = (
        set(
            layer_data(against(table, form)).query("significant and origin == 'data'")[
                "x"
            ]
        )
        for form in (null, error_rates.AS_FUNCTION[null])
    )
    assert len(shuffled & refitted) >= 0.7 * len(refitted) > 50
