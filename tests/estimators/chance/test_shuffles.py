"""The law of each shuffle, against all splits listed, or against repeated studies."""

from itertools import combinations, permutations, product

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from plotnine_dist import dependence_table, estimators
from plotnine_dist.estimators.chance import urns
from plotnine_dist.estimators.chance.cells import Partition
from plotnine_dist.estimators.chance.pairing import Pairing
from plotnine_dist.estimators.chance.two_samples.relabeling import Relabeling
from plotnine_dist.estimators.samples.sample import as_sample
from plotnine_dist.estimators.samples.sites import Sites


def chance_in(cell, in_a, weights=None, counts=None, clusters=None):
    sides = []
    for side in (in_a, ~in_a):
        w, n, c = (x if x is None else x[side] for x in (weights, counts, clusters))
        sides.append(as_sample(cell[side], w, counts=n, clusters=c))
    of_entry = np.append(cell[in_a], cell[~in_a])
    return Relabeling(*sides).in_cells([Partition(of_entry, cell.max() + 1)])


def law(rows):
    return pd.DataFrame(np.round(np.array(rows, float), 4) + 0).value_counts(
        normalize=True
    )


def assert_same_law(found, exact):
    assert law(exact).sub(law(found), fill_value=0).abs().max() < 0.012


@pytest.mark.parametrize("rows_per_number", [0, 100], ids=["by kind", "by row"])
def test_an_urn_picks_as_all_subsets_do(rng, monkeypatch, rows_per_number):
    monkeypatch.setattr(urns, "_ROWS_PER_HYPERGEOMETRIC", rows_per_number)
    kind, stratum = np.array([0, 0, 1, 2, 2, 3, 4, 4, 5]), np.array([0, 0, 0, 1, 1, 2])
    urn = urns.HypergeometricSampler(np.bincount(kind), stratum)
    picks = urn.draw(np.tile([2, 1, 0], (12_000, 1)), rng)
    subsets = product(combinations(kind[:5], 2), combinations(kind[5:8], 1))
    exact = [np.bincount([*first, *second], minlength=6) for first, second in subsets]
    assert_same_law(picks @ np.eye(6)[urn.class_of_column], exact)


def test_billions_of_counted_rows_are_hypergeometric(rng):
    counts = np.array([3, 4 * 10**9, 2 * 10**9])
    picks = urns.HypergeometricSampler(counts).draw(np.full((4000, 1), 10**9), rng)
    assert (picks.sum(axis=1) == 10**9).all() and (picks <= counts).all()
    p = counts / counts.sum()
    np.testing.assert_allclose(picks.mean(axis=0), 1e9 * p, rtol=0.06)
    np.testing.assert_allclose(picks.var(axis=0), 1e9 * p * (1 - p) * 5 / 6, rtol=0.1)


def test_rows_have_the_law_of_all_splits(rng):
    cell = np.array([0, 0, 0, 1, 1, 1, 1, 2, 2, 2])
    chance = chance_in(cell, np.arange(10) < 4)
    np.testing.assert_allclose(chance.observed, [3 / 4, 1 / 4 - 3 / 6, -3 / 6])
    counts = np.array([np.bincount(a, minlength=3) for a in combinations(cell, 4)])
    every = counts / 4 - (np.bincount(cell) - counts) / 6
    assert_same_law(chance.draw(rng, 12_000), every)


@pytest.mark.parametrize("design", ["rows", "weights", "whole", "crossed"])
@pytest.mark.parametrize("most", [4, 200])
def test_counts_are_drawn_exactly_as_their_rows(rng, design, most):
    cell, counts = rng.integers(4, size=60), rng.integers(1, most, 60)
    clusters = np.arange(60) // 3 + 1
    in_a = clusters <= 8 if design == "whole" else rng.random(60) < 0.4
    given = {"weights": rng.lognormal(size=60)} if design == "weights" else {}
    given |= {"clusters": clusters} if design in ("whole", "crossed") else {}
    rows = rng.permutation(np.arange(60).repeat(counts))
    counted = chance_in(cell, in_a, counts=counts, **given)
    written = chance_in(
        cell[rows], in_a[rows], **{k: x[rows] for k, x in given.items()}
    )
    draws = (c.draw(np.random.default_rng(0), 20) for c in (counted, written))
    np.testing.assert_allclose(*draws, atol=1e-9)


def test_whole_clusters_are_shuffled_whole(rng):
    clusters = np.repeat([1, 2, 3, 4], [1, 3, 2, 4])
    drawn = chance_in(np.arange(10), clusters <= 2, clusters=clusters).draw(rng, 6000)
    halves = [np.isin(clusters, half) for half in combinations([1, 2, 3, 4], 2)]
    assert_same_law(drawn > 0, np.array(halves))


def test_pairs_are_swapped(rng):
    pairs = np.array([1, 2, 3, 1, 2, 3])
    drawn = chance_in(np.arange(6), np.arange(6) < 3, clusters=pairs).draw(rng, 6000)
    swaps = np.array(list(product([-1, 1], repeat=3))) / 3
    assert_same_law(drawn, np.hstack([swaps, -swaps]))


def propensity_study(rng, n=3000):
    """A tenth is treated, mostly where x is high, and the weights undo that."""
    x = rng.integers(4, size=n)
    e = special.expit(-3.6 + 0.9 * x)
    in_a = rng.random(n) < e
    return chance_in(x, in_a, weights=1 / np.where(in_a, e, 1 - e))


def clustered_propensity_study(rng):
    x = rng.integers(4, size=1500).repeat(3)
    e = special.expit(-3 + 0.9 * x)
    in_a, clusters = rng.random(1500).repeat(3) < e, np.arange(4500) // 3 + 1
    return chance_in(x, in_a, 1 / np.where(in_a, e, 1 - e), clusters=clusters)


def city_years(rng):
    """Each of 80 cities has one year of five in the sample. A year's rows are alike."""
    year = np.arange(2400) // 6
    x = rng.normal(size=400)[year] + 0.5 * rng.normal(size=2400)
    return chance_in(
        np.digitize(x, [-0.7, 0, 0.7]), year % 5 == 0, clusters=year // 5 + 1
    )


def random_rows_of_cities(rng):
    city = np.arange(1200) // 12
    x = rng.normal(size=100)[city] + 0.5 * rng.normal(size=1200)
    in_a = rng.random(1200) < 0.2
    return chance_in(np.digitize(x, [-0.7, 0, 0.7]), in_a, clusters=city + 1)


@pytest.mark.parametrize("study", [propensity_study, clustered_propensity_study, city_years, random_rows_of_cities])  # fmt: skip
def test_draws_vary_as_repeated_studies_do(rng, study):
    """In the first cell. A shuffle alone gives the first three half of that or less."""
    studies = [study(rng) for _ in range(300)]
    drawn = [chance.draw(rng, 30)[:, 0] for chance in studies[:60]]
    truth = np.var([chance.observed[0] for chance in studies])
    assert 0.8 < np.mean(np.square(drawn)) / truth < 1.4


def test_nearly_equal_weights_give_the_chance_of_equal_ones(rng):
    cell, in_a = (rng.random(800) < 0.02) * 1, np.arange(800) < 48
    drawn = chance_in(cell, in_a, rng.uniform(0.99, 1.01, 800)).draw(rng, 12_000)
    events = (drawn[:, 1] + cell.sum() / 752) / (1 / 48 + 1 / 752)
    exact = stats.hypergeom(800, cell.sum(), 48).pmf(range(4))
    np.testing.assert_allclose([np.mean(events.round() == k) for k in range(4)], exact, atol=0.015)  # fmt: skip


@pytest.mark.parametrize("limit", [0, 100], ids=["by halving", "by SciPy"])
def test_random_tables_have_the_law_of_all_pairings(rng, monkeypatch, limit):
    monkeypatch.setattr(urns, "_SCIPY_LIMIT", limit)
    x, y = np.array([0, 1, 1, 2, 2, 2]), np.array([0, 0, 0, 1, 2, 2])
    tables = urns.random_tables(np.bincount(x), np.bincount(y))
    drawn = [tables(rng).ravel() for _ in range(8000)]
    assert_same_law(drawn, [np.bincount(3 * x + own, minlength=9) for own in permutations(y)])  # fmt: skip


def test_billions_of_counted_pairs_are_tested():
    table = pd.DataFrame({"x": [0, 0, 1, 1], "y": [0, 1, 0, 1], "n": 5 * 10**9})
    for extra, is_real in ((10**4, False), (10**6, True)):  # the sd is 141,000
        counts = table.assign(n=table["n"] + [extra, 0, 0, 0])
        found = dependence_table(counts, freq="n", n_permutations=99)
        assert (found["p_value"].item() <= 0.05) == is_real


def test_a_random_table_is_hypergeometric_and_follows_counts(rng):
    counts, (x, y) = np.array([700, 40, 50, 10]), np.array([[0, 0, 1, 1], [0, 1, 0, 1]])
    (noise,) = Pairing(as_sample(x, counts=counts), 800, (x, y), (2, 2)).independent()
    both = np.array([noise(rng)[1, 1] for _ in range(4000)]) + 60 * 50 / 800
    exact = stats.hypergeom(800, 60, 50).pmf(range(9))
    np.testing.assert_allclose([np.mean(both.round() == k) for k in range(9)], exact, atol=0.025)  # fmt: skip


def test_an_empty_cell_varies_by_the_cluster(rng):
    """Two flags of whole clusters never meet. Their count is 20 hypergeometric ones."""
    cluster = np.arange(2000) // 20
    x, y = 1 * (cluster < 10), 1 * (cluster >= 90)
    pairing = Pairing(as_sample(x, clusters=cluster + 1), 2000, (x, y), (2, 2))
    noise, centered = pairing.independent()[0], np.array([-0.1, 0.9])
    drawn = [centered @ noise(rng) @ centered for _ in range(2000)]
    assert np.std(drawn) == pytest.approx(
        20 * stats.hypergeom(100, 10, 10).std(), rel=0.06
    )


@pytest.mark.parametrize("d", [2, 3])
def test_a_mixtures_cells_find_the_places_that_its_rows_do(rng, d):
    a, b = rng.normal(size=(2, 900, d))
    a[:200] = 0.6 + 0.25 * a[:200]
    tests = [estimators.mixture_test(a, b, method=m) for m in ("exact", "auto")]
    assert tests[0].p_value == tests[1].p_value == 1 / 200
    rows, cells = (test.local_p_values <= 0.05 for test in tests)
    assert (rows & cells).sum() >= 0.7 * (rows | cells).sum() > 0


def test_a_grid_gathers_near_rows_whatever_an_outlier(rng):
    """Tight clumps lie 1 apart, so a cell with a side of 0.5 holds just one."""
    clumps = rng.integers(5, size=(500, 2))
    points = np.vstack([clumps + rng.uniform(0.1, 0.2, (500, 2)), [0, 0], [1e12, 0]])
    sites = Sites.on_grid(points, 0.5)
    assert len(sites.points) == 25 + 1
    assert np.abs(sites.points[sites.of_entry] - points).max() < 0.2
