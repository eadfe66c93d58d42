"""Chance that is drawn on counts, against the same drawn on each row."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from plotnine import aes, ggplot

import plotnine_dist as pdist
from plotnine_dist import estimators, layer_data
from plotnine_dist.estimators.chance import bootstrap, relabeling, resampling
from plotnine_dist.estimators.chance.permutation import Level, PermutationTest
from plotnine_dist.estimators.chance.two_samples.relabeling import Relabeling
from plotnine_dist.estimators.mixture import multipliers
from plotnine_dist.estimators.mixture.coloring import Coloring
from plotnine_dist.estimators.mixture.decomposition import Kernel, KernelFit
from plotnine_dist.estimators.mixture.multipliers import AgainstNull
from plotnine_dist.estimators.mixture.nulls import fit_null
from plotnine_dist.estimators.mixture.places import Places
from plotnine_dist.estimators.mixture.simulation_tests import with_outliers
from plotnine_dist.estimators.samples.sample import Sample, as_points, as_two_samples
from plotnine_dist.estimators.samples.sites import Sites, membership
from plotnine_dist.estimators.support import progress
from plotnine_dist.estimators.support.errors import DegenerateError
from tests.benchmarks import error_rates


@pytest.fixture
def both_ways(monkeypatch):
    """The result of some work on each row, and on counts."""

    def run(work):
        on_rows = work()
        with monkeypatch.context() as patch:
            patch.setattr(resampling, "WRITTEN_OUT", 0)
            return on_rows, work()

    return run


@pytest.mark.parametrize("rows_a_cell", [0, 100])
def test_counts_have_the_law_of_all_shuffles(rng, monkeypatch, rows_a_cell):
    monkeypatch.setattr(resampling, "WRITTEN_OUT", 0)
    monkeypatch.setattr(relabeling, "_WELL_FILLED", rows_a_cell)
    cell = np.array([0, 0, 0, 1, 1, 1, 1, 2, 2, 2])
    labels = Relabeling(*as_two_samples(cell[:4], cell[4:]))
    drawn = labels.summed(membership(cell[:, None], 3))(rng, 20_000, True)
    np.testing.assert_allclose(drawn[0], [3 / 4, 1 / 4 - 3 / 6, -3 / 6])
    counts = np.array([np.bincount(a, minlength=3) for a in combinations(cell, 4)])
    every = counts / 4 - (np.bincount(cell) - counts) / 6
    exact, found = (pd.DataFrame(x.astype(float).round(4) + 0).value_counts(normalize=True) for x in (every, drawn[1:]))  # fmt: skip
    assert exact.sub(found, fill_value=0).abs().max() < 0.01


@pytest.mark.parametrize("clusters", [None, np.arange(300) // 10, np.arange(300) % 40])
def test_sums_in_cells_vary_as_those_of_weighted_rows(rng, both_ways, clusters):
    cell, weights = rng.integers(5, size=300), rng.lognormal(size=300)
    parts = [x if x is None else x[s] for x in (cell, weights, clusters) for s in (slice(100), slice(100, None))]  # fmt: skip
    labels, members = Relabeling(*as_two_samples(*parts)), membership(cell[:, None], 5)
    _, found = both_ways(lambda: labels.summed(members)(rng, 10_000, False))
    expected = np.cov(members @ labels.draw(rng, 10_000, False).T)
    np.testing.assert_allclose(np.cov(found.T), expected, atol=0.06 * expected.max())


def study(rng, n=6000):
    x = rng.gamma(4, size=n) + 0.3 * (np.arange(n) % 2)
    columns = {"x": x, "y": rng.normal(size=n), "w": rng.lognormal(0, 0.7, n)}
    spiked = np.where(rng.random(n) < 0.3, 0, x)
    more = {"whole": np.round(4 * x), "spiked": spiked, "c": np.arange(n) // 20}
    return pd.DataFrame(columns | more).assign(s=np.resize(["a", "b"], n))


BANDS = {
    "curve": (pdist.stat_pde_curve, {}, {}),
    "curve, weights": (pdist.stat_pde_curve, {"weight": "w"}, {}),
    "curve, whole": (pdist.stat_pde_curve, {"x": "whole"}, {}),
    "ratio": (pdist.stat_reldist, {"compare": "s"}, {}),
    "ratio, weights": (pdist.stat_reldist, {"compare": "s", "weight": "w"}, {}),
    "ratio, clusters": (pdist.stat_reldist, {"compare": "s", "cluster": "c"}, {}),
    "ratio, spiked": (pdist.stat_reldist, {"compare": "s", "x": "spiked"}, {}),
    "ratio, whole": (pdist.stat_reldist, {"compare": "s", "x": "whole"}, {}),
    "ratio, shape": (pdist.stat_reldist, {"compare": "s"}, {"component": "shape_ls"}),
    "ratio, spikes": (pdist.stat_reldist, {"compare": "s", "x": "spiked"}, {"component": "spikes"}),
    "ratio, bins": (pdist.stat_reldist, {"compare": "s"}, {"method": "bins"}),
    "tails": (pdist.stat_copula_tail, {"y": "x + y"}, {}),
    "tails, weights": (pdist.stat_copula_tail, {"y": "x + y", "weight": "w"}, {}),
}  # fmt: skip


@pytest.mark.parametrize("name", BANDS)
@pytest.mark.wide
def test_a_band_is_that_of_the_rows(rng, both_ways, name):
    """Within a tenth of its width, on average: the resamples alone move it by 4%."""
    stat, mapping, options = BANDS[name]
    plot = ggplot(study(rng), aes(**{"x": "x"} | mapping))
    plot += stat(band=0.8, n_resamples=699, **options)
    rows, counts = both_ways(lambda: layer_data(plot).dropna(subset="ymin"))
    np.testing.assert_array_equal(counts["y"], rows["y"])
    width = (rows["ymax"] - rows["ymin"]).mean()
    assert (counts["ymax"] - counts["ymin"]).mean() == pytest.approx(width, rel=0.1)
    for end in ("ymin", "ymax"):
        assert (counts[end] - rows[end]).abs().mean() < 0.1 * width


@pytest.mark.parametrize(
    ("mapping", "options"),
    [
        ({}, {"method": "bins", "bins": 100}),
        ({}, {"method": "bins", "component": "location"}),
        ({}, {"method": "plain", "component": "location"}),
        ({}, {"component": "scale"}),
        ({"x": "paired", "cluster": "pair"}, {"component": "location"}),
        ({"freq": "times"}, {"component": "location"}),
    ],
)
@pytest.mark.wide
def test_runs_do_not_widen_a_narrow_or_fine_band(rng, both_ways, mapping, options):
    data = study(rng).assign(
        pair=np.arange(6000) // 2, times=rng.integers(1, 2000, 6000)
    )
    data["paired"] = data["x"].to_numpy()[data["pair"]] + 0.05 * data["y"]
    plot = ggplot(data, aes(**{"x": "x", "compare": "s"} | mapping))
    plot += pdist.stat_reldist(band=0.8, n_resamples=299, **options)
    rows, counts = both_ways(lambda: layer_data(plot).eval("ymax - ymin").mean())
    assert counts == pytest.approx(rows, rel=0.15)


@pytest.mark.parametrize("cores", [1, 2])
@pytest.mark.parametrize("refuses_some", [False, True])
def test_drawing_ahead_changes_no_band_nor_generator(monkeypatch, cores, refuses_some):
    def estimate(masses):
        if refuses_some and masses[0] < 2:
            raise DegenerateError("Another is drawn instead.")
        return masses.cumsum()

    def band_and_next_number(many_runs):
        monkeypatch.setattr(bootstrap, "_MANY_RUNS", many_runs)
        rng, runs = np.random.default_rng(0), [np.arange(0, 90, 3)]
        band = bootstrap.bootstrap_band([Sample(np.arange(90.0))], runs, estimate, 0.8, 39, rng)  # fmt: skip
        return band.tolist(), rng.random()

    monkeypatch.setattr(resampling, "WRITTEN_OUT", 0)
    monkeypatch.setattr(progress, "cores", lambda: cores)
    assert band_and_next_number(0) == band_and_next_number(np.inf)


TESTS = {
    "difference": estimators.difference_test,
    "cloud": lambda a, b, **options: estimators.cloud_test(a, b, method="counts", n_probes=300, k=100, **options),
    "mixture": estimators.mixture_test,
}  # fmt: skip


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("name", TESTS)
def test_a_test_finds_the_same_places(rng, both_ways, name, weighted):
    a, b = rng.normal(size=(2, 1200, 2))
    a[:150] = 0.8 + 0.15 * a[:150]
    options = {"comparison_weights": rng.uniform(1, 3, 1200)} if weighted else {}
    rows, counts = both_ways(lambda: TESTS[name](a, b, **options))
    assert rows.p_value == counts.p_value == 1 / 200
    spread = rows.null_distribution.std()
    assert (
        abs(counts.null_distribution.mean() - rows.null_distribution.mean())
        < spread / 2
    )
    assert counts.null_distribution.std() == pytest.approx(spread, rel=0.3)
    found = [test.local_p_values <= 0.05 for test in (rows, counts)]
    assert (found[0] & found[1]).sum() >= 0.85 * (found[0] | found[1]).sum() > 0


@pytest.mark.parametrize("written_out", [0, 50_000])
def test_many_rows_vary_more_where_they_are_heavy(rng, monkeypatch, written_out):
    monkeypatch.setattr(resampling, "WRITTEN_OUT", written_out)
    x = np.append(rng.normal(size=2700), rng.normal(50, 1, 300))
    a, b = as_two_samples(x[:, None], x[:, None], np.where(x > 25, 9.0, 1.0))
    labels, fit = Relabeling(a, b), KernelFit.of(a, b, Kernel(0.05, "auto", "raw"))
    places = Places.of(fit, labels)
    variance = places.variance()[places.of_entry[:3000]]
    np.testing.assert_allclose(variance[2700:], 9 / 5400 + 1 / 3000, rtol=0.01)
    np.testing.assert_allclose(variance[:2700], labels.variance)


def test_a_rough_grid_finds_the_same_places_in_three_variables(rng, both_ways):
    a, b = rng.normal(size=(2, 1500, 3))
    a[:300] = 0.6 + 0.3 * a[:300]
    rows, counts = both_ways(lambda: estimators.mixture_test(a, b))
    assert rows.p_value == counts.p_value == 1 / 200
    found = [test.local_p_values <= 0.05 for test in (rows, counts)]
    assert (found[0] & found[1]).sum() >= 0.75 * (found[0] | found[1]).sum() > 0


@pytest.mark.parametrize("null", ["normal", "permutation", "uniform"])
@pytest.mark.parametrize("floor", [-np.inf, 0])
def test_cells_follow_a_null_as_its_rows_do(rng, monkeypatch, null, floor):
    """With a floor, half of each variable is one value, and a cell holds a quarter."""
    monkeypatch.setattr(resampling, "WRITTEN_OUT", 0)
    monkeypatch.setattr(multipliers, "_RANGES", 200)
    data = Sample(rng.normal(size=(1500, 2)).clip(floor))
    fit, _, _ = fit_null(data, null, Kernel(0.4, "auto", "raw"), rng)
    labels = AgainstNull(data, Sample(fit.points[1500:]), null)
    places = Places.of(fit, labels)
    by_row = [np.bincount(places.of_entry, c) for c in labels.draw(rng, 600, False)]
    expected, found = (
        places.pooled @ places.smoothed(np.transpose(draws).astype(float)).var(axis=1)
        for draws in (by_row, places.draw(rng, 600, False))
    )
    # A margin's 200 ranges take a little from each of so few rows.
    assert 0.85 < found / expected < 1.3


def against(table, null, **options):
    layer = pdist.stat_mixdecomp(null=null, level=0.95, n_permutations=39, **options)
    return ggplot(table, aes("x", "y")) + layer


@pytest.mark.parametrize("null", ["normal", "independence"])
def test_many_rows_against_a_null_show_a_pocket_and_a_lone_row(rng, monkeypatch, null):
    monkeypatch.setattr(resampling, "WRITTEN_OUT", 0)
    points = rng.normal(size=(2000, 2))
    points[:120], points[-1] = 1 + 0.1 * points[:120], 9
    rows = layer_data(against(pd.DataFrame(points, columns=["x", "y"]), null))
    data = rows[rows["origin"] == "data"]
    distance = np.hypot(data["x"] - 1, data["y"] - 1)
    assert data.loc[(distance < 0.15) | (data["x"] == 9), "significant"].all()
    assert data.loc[distance.between(2, 5), "significant"].mean() < 0.02


@pytest.mark.parametrize("weight", [0.6, 0.02])
def test_a_lone_row_is_found_among_weighted_ones(rng, monkeypatch, weight):
    monkeypatch.setattr(resampling, "WRITTEN_OUT", 0)
    table = study(rng, 2000).assign(x=np.append(12, rng.normal(size=1999)))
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


@pytest.mark.parametrize("written_out", [0, 50_000])
def test_weighted_flags_do_not_pass_for_dependent(rng, monkeypatch, written_out):
    """The shuffle's margins are those of a resample, and so not quite the data's."""
    monkeypatch.setattr(resampling, "WRITTEN_OUT", written_out)
    p_values = []
    for seed in range(40):
        points = np.column_stack([rng.integers(5, size=600), rng.random(600) < 0.02])
        data = as_points(points, rng.lognormal(0, 0.7, 600))
        kernel, level = Kernel(None, "auto", "raw"), Level.of(0.9, 39, 1, seed)
        found = Coloring.against_null(
            data, "permutation", kernel, "l1", level, rng, False
        )
        p_values.append(found.test.p_value)
    assert np.mean(np.array(p_values) <= 0.1) < 0.25


def test_outliers_are_rarely_found_where_there_are_none(rng):
    level, found, draws = Level.of(0.8, 19, 1, 0), [], []

    def simulated():
        draws.append(1)
        return Sample(rng.normal(size=(200, 2)))

    blank = PermutationTest(0, 1, np.empty(0), np.ones(400))
    for _ in range(200):
        test = with_outliers(blank, simulated(), simulated(), simulated, level)
        found.append(level.significant(test).any())
    assert np.mean(found) == pytest.approx(0.1, abs=0.05)  # half of what is allowed
    assert len(draws) / 200 - 2 < level.enough_draws / 2


@pytest.mark.parametrize(
    ("null", "options", "expected"),
    [
        ("normal", {}, ["counts"]),
        ("normal", {"test": "single"}, []),
        ("normal", {"method": "exact"}, []),
        (lambda points, rng: rng.normal(size=points.shape), {}, []),
    ],
)
def test_explain_tells_multipliers_from_refits(rng, both_ways, null, options, expected):
    plot = against(study(rng, 200), null, **options)
    few, many = both_ways(lambda: pdist.explain(plot).query("choice == 'draws'"))
    assert few.empty and many["value"].tolist() == expected


def test_a_single_test_refits_however_many_rows(rng, both_ways):
    plot = against(study(rng, 200), "normal", test="single")
    pd.testing.assert_frame_equal(*both_ways(lambda: layer_data(plot)))


def test_explain_names_no_counts_where_each_row_is_drawn(rng, monkeypatch):
    monkeypatch.setattr(resampling, "WRITTEN_OUT", 0)
    data = study(rng).assign(pair=np.arange(6000) // 2)
    band = pdist.stat_reldist(band=0.8, n_resamples=9)
    options = {"level": 0.8, "n_permutations": 9, "test": "single", "n_probes": 50}
    for plot in (
        ggplot(data, aes("x", compare="s", cluster="pair")) + band,
        ggplot(data, aes("x", "y", compare="s"))
        + pdist.stat_knn_reldens(method="distances", **options),
    ):
        assert "draws" not in pdist.explain(plot)["choice"].tolist()


@pytest.mark.parametrize("x", ["x", "spiked"])
@pytest.mark.parametrize("more", [{}, {"weights": "w"}, {"clusters": "c"}])
def test_random_tables_give_the_null_of_shuffled_pairs(rng, both_ways, x, more):
    data = study(rng, 1000)
    options = {name: data[column] for name, column in more.items()}
    options |= {"resolution": 20, "n_permutations": 999}
    rows, counts = both_ways(lambda: estimators.independence_test(data[x], data["y"], **options))  # fmt: skip
    assert counts.statistic == pytest.approx(rows.statistic)
    quantiles = [
        np.quantile(t.null_distribution, [0.1, 0.5, 0.9]) for t in (rows, counts)
    ]
    np.testing.assert_allclose(*quantiles, rtol=0.08)


@pytest.mark.parametrize("weight", [None, "w"])
def test_a_table_has_the_same_findings(rng, both_ways, weight):
    data = study(rng).drop(columns="c").assign(kind=rng.choice(list("pqr"), 6000))
    data.loc[1:60:2, "y"] = -999

    def compared():
        found = pdist.compare_table(
            data, "s", ["x", "y", "spiked", "kind"], weight=weight
        )
        return found.set_index("variable").sort_index()

    rows, counts = both_ways(compared)
    assert rows["cause"].notna().tolist() == [False, True, True, True]
    pd.testing.assert_series_equal(counts["cause"], rows["cause"])
    np.testing.assert_allclose(counts["difference"], rows["difference"], atol=0.003)
    np.testing.assert_allclose(counts["p_value"], rows["p_value"], atol=0.15)


def test_a_grid_gathers_each_cell_whatever_an_outlier(rng):
    points = np.vstack([rng.normal(size=(500, 2)), [1e12, 0]])
    sites = Sites.on_grid(points, 0.5)
    cells = np.floor((points - points.min(axis=0)) / 0.5)
    _, expected = np.unique(cells, axis=0, return_inverse=True)
    np.testing.assert_array_equal(sites.of_entry, expected.ravel())
    assert np.abs(sites.points[sites.of_entry] - points).max() < 0.5


@pytest.mark.parametrize(
    "plot",
    [
        lambda data: ggplot(data, aes("x")) + pdist.stat_pde_curve(band=0.8, n_resamples=9),
        lambda data: ggplot(data, aes("x", compare="s")) + pdist.stat_reldist(band=0.8, n_resamples=9),
        lambda data: pdist.compare_plot(data, "s", ["x"], n_permutations=19),
    ],
)  # fmt: skip
def test_explain_says_when_counts_were_used(rng, plot):
    for n, expected in ((50_000, []), (50_002, ["counts"])):
        choices = pdist.explain(plot(study(rng, n)))
        assert choices.query("choice == 'draws'")["value"].tolist() == expected


@pytest.mark.slow
def test_light_rows_in_the_tails_do_not_pass_for_outliers():
    """Their weights undo a sample that is too wide, so the null is true."""
    _, picture = error_rates.alarms(
        "mixture against a normal", error_rates.WEIGHTS, runs=24, n_permutations=19
    )
    assert picture <= 3 / 24
