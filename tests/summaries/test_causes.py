"""Why a column differs, among many categories and rare codes too; and what is a finding."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from plotnine_dist import compare_plot, compare_table
from plotnine_dist.estimators.columns.causes import split_difference
from plotnine_dist.estimators.samples.ties import Distinct
from tests.support import texts


def tables(a, b):
    return {"a": pd.DataFrame({"x": a}), "b": pd.DataFrame({"x": b})}


def compared(a, b):
    return compare_table(tables(a, b)).iloc[0]


def labels(rng, n, first, count):
    return [f"item {i}" for i in first + rng.integers(count, size=n)]


def test_the_parts_are_those_of_a_uniform_against_two_points():
    """The means are 0 and 1, the sds 1 and 2, and the quantiles correlate by √3 / 2."""
    uniform = np.sqrt(3) * np.linspace(-1, 1, 2000)
    two_points = np.repeat([-1, 3], 1000) + 1e-6 * uniform
    parts = pd.Series(split_difference(Distinct.of(uniform), Distinct.of(two_points)))
    expected = pd.Series({"location": 1, "scale": 1, "shape": 4 - 2 * np.sqrt(3)})
    shares = (parts / parts.sum()).to_dict()
    assert shares == pytest.approx((expected / expected.sum()).to_dict(), abs=0.03)


@pytest.mark.parametrize(
    "population",
    [stats.norm(), stats.expon(), stats.uniform(), stats.lognorm(0.8), stats.nbinom(3, 0.1)],
    ids=lambda population: population.dist.name,
)  # fmt: skip
def test_a_shift_is_location_and_a_stretch_is_scale(rng, population):
    a, b = population.rvs((2, 1500), random_state=rng)
    assert compared(a, b + stats.iqr(b) / 2)["cause"] == "location"
    assert compared(a, b.mean() + 1.6 * (b - b.mean()))["cause"] == "scale"


def test_other_changes_are_shape(rng):
    a, b = rng.normal(size=(2, 2000))
    assert compared(a, 0.45 * b + rng.choice([-0.9, 0.9], 2000))["cause"] == "shape"
    assert compared(a + 9, np.where(rng.random(2000) < 0.3, 0, b + 9))["cause"] == "shape"  # fmt: skip


@pytest.mark.parametrize(("n", "count"), [(1500, 300), (90, 40)])
def test_many_categories_read_their_share_apart(rng, n, count):
    a = labels(rng, n, 0, count)
    for apart, error in ((1, 0.02), (0.5, 0.2), (0, 0.1)):
        b = labels(rng, n, int(apart * count), count)
        assert compared(a, b)["difference"] == pytest.approx(apart, abs=error)


def test_the_plot_names_the_categories_that_changed(rng):
    a = np.repeat([f"usual {i}" for i in range(9)], 100)
    samples = tables(a, np.append(a, ["new"] * 60))
    assert "new" in texts(compare_plot(samples))


def test_labels_of_one_sample_alone_are_not_pooled_with_the_others(rng):
    samples = tables(labels(rng, 1500, 0, 300), labels(rng, 1500, 300, 300))
    assert {"only a", "only b"} <= set(texts(compare_plot(samples)))


def test_a_rare_sentinel_is_nearly_always_found(rng):
    rows = []
    for a, b in rng.normal(50, 10, (10, 2, 2000)):
        b[:20] = -999
        rows.append(compared(a, b))
    found = pd.DataFrame(rows)
    assert (found["cause"] == "shape").sum() >= 9
    assert found["difference"].between(0.009, 0.05).all()


def test_a_sentinel_in_both_samples_is_no_finding(rng):
    pairs = rng.normal(50, 10, (20, 2, 1000))
    pairs[rng.random(pairs.shape) < 0.01] = -999
    assert sum(compared(*pair)["cause"] is not None for pair in pairs) <= 3


def test_a_difference_within_chance_is_never_shown_as_a_finding(rng):
    table = pd.DataFrame(rng.normal(size=(60, 30))).assign(s=["a", "b"] * 30)
    found = compare_table(table, "s")
    assert found["difference"].max() > 0.2 and found["cause"].isna().all()

    def titles():
        return [t for t in texts(compare_plot(table, "s", top=3)) if "\n" in t]  # fmt: skip

    assert sum(t.rstrip().endswith("\nwithin chance") for t in titles()) == 3
    stated = f"{found['difference'].max():.2f}"
    assert stated not in "".join(titles())


@pytest.mark.parametrize("gone", ["value", "row"])
def test_one_missing_follow_up_is_not_the_cause(rng, gone):
    for _ in range(10):
        before = rng.normal(size=30)
        after = np.append(np.nan, before[1:] + rng.uniform(0.05, 0.3, 29))
        visits = tables(before, after)
        visits = {name: rows.assign(id=range(30)) for name, rows in visits.items()}
        visits["b"] = visits["b"].dropna() if gone == "row" else visits["b"]
        assert compare_table(visits, cluster="id")["cause"].item() == "location"


def test_pairs_that_weigh_alike_keep_their_power(rng):
    before, design = rng.normal(size=30), {"id": range(30), "w": rng.uniform(1, 2, 30)}
    visits = tables(before, before + rng.uniform(0.001, 0.003, 30))
    visits = {name: rows.assign(**design) for name, rows in visits.items()}
    assert compare_table(visits, weight="w", cluster="id")["p_value"].item() <= 0.01


@pytest.mark.parametrize(("m", "n"), [(3, 3), (4, 4), (5, 5), (6, 6), (5, 7), (4, 20), (30, 41)])  # fmt: skip
def test_samples_that_are_wholly_apart_differ_by_1(rng, m, n):
    row = compared(rng.normal(size=m), rng.normal(100, 1, n))
    assert row["difference"] == pytest.approx(1)


@pytest.mark.parametrize("share", [0.02, 0.06, 0.1])
def test_amounts_beside_a_heap_of_zeros_are_no_categories(rng, share):
    a, b = (rng.lognormal(size=1500) * (rng.random(1500) < p) for p in (share, 2.5 * share))  # fmt: skip
    row = compared(a, b)
    assert (row["kind"], row["cause"]) == ("continuous", "shape")
