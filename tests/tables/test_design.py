"""The warnings on clusters, series and counts that a test was not told of."""

import re

import duckdb
import numpy as np
import pandas as pd
import plotnine as p9
import polars as pl
import pytest
from plotnine import aes, ggplot
from plotnine.data import diamonds, faithful, midwest, mtcars
from scipy.signal import lfilter

import plotnine_dist as pdist
from tests.support import PENGUINS, draw, messages

FEW = {"n_permutations": 19}
LEVEL = {"level": 0.9, **FEW}
XY = ["x", "y"]
NESTED, SERIES, COUNTS = "lies in one sample", "follow the row before", "are counts"


def visits():
    """40 people with 6 visits each, in shuffled rows. Each person is in one arm."""
    rng, person = np.random.default_rng(0), np.arange(240) // 6
    rows = pd.DataFrame(rng.normal(size=(240, 2)), columns=XY)
    rows = rows.assign(person=person, visit=np.arange(240) % 6, arm=person % 2)
    return rows.sample(frac=1, random_state=0)


def series(memory=1.0, rows=400):
    noise = np.random.default_rng(0).normal(size=(rows, 2))
    return pd.DataFrame(lfilter([1], [1, -memory], noise, axis=0), columns=XY)


def counted():
    cells = np.indices((4, 3, 2)).reshape(3, -1).T
    rows = pd.DataFrame(cells, columns=[*XY, "arm"])
    return rows.assign(n=np.random.default_rng(0).integers(20, 300, len(rows)))


def said(words, call, *arguments, **options):
    with messages() as found:
        result = call(*arguments, **options)
        if hasattr(result, "draw"):
            draw(result)
    return [message for message in found if words in message]


def layered(stat, **fixed):
    def plot(data, more=(), **mapping):
        return ggplot(data, aes(*XY, **fixed, **mapping)) + [stat, *more]

    return plot


OF_SAMPLES = [
    lambda data, **o: pdist.compare_table(data, "arm", XY, **FEW, **o),
    lambda data, **o: pdist.compare_plot(data, "arm", XY, **FEW, **o),
    lambda data, **o: pdist.mixdecomp_plot(data, XY, "arm", **LEVEL, **o),
    lambda data, **o: pdist.reldens_plot(data, XY, "arm", n_probes=200, **LEVEL, **o),
    layered(pdist.stat_mixdecomp(**LEVEL), compare="arm"),
    layered(pdist.stat_knn_reldens(n_probes=200, **LEVEL), compare="arm"),
]
OF_DEPENDENCE = [
    lambda data, **o: pdist.dependence_table(data, XY, **FEW, **o),
    lambda data, **o: pdist.copula_plot(data, XY, resolution=9, **LEVEL, **o),
    lambda data, **o: pdist.copula_plot(data.assign(z=-data["x"]), [*XY, "z"], resolution=9, **LEVEL, **o),
    layered(pdist.stat_copula_heat(resolution=9, **LEVEL)),
    layered(pdist.stat_mixdecomp(null="independence", **LEVEL)),
]  # fmt: skip


@pytest.mark.parametrize("call", OF_SAMPLES)
def test_a_nested_identifier_is_named_once_with_the_call(call):
    (message,) = said(NESTED, call, visits())
    assert "'person' has 40 values in 240 rows" in message
    assert "cluster='person')`" in message
    assert not said(NESTED, call, visits(), cluster="person")


@pytest.mark.parametrize("call", OF_DEPENDENCE)
def test_two_random_walks_are_named_once_and_the_code_ends_the_warning(call):
    (message,) = said(SERIES, call, series())
    assert "'x', 'y'" in message and "cluster='block')`" in message
    code = re.search("`(data.assign.*?)`", message)[1]
    blocks = eval(code, {"np": np, "data": series()})
    assert blocks["block"].nunique() >= 20
    assert not said(SERIES, call, blocks, cluster="block")


@pytest.mark.parametrize("call", OF_SAMPLES + OF_DEPENDENCE)
def test_counts_given_as_weights_are_named_once_with_the_call(call):
    rows = counted()
    (message,) = said(COUNTS, call, rows, weight="n")
    assert f"add up to {rows['n'].sum():,}, but the test counts only 24 rows" in message
    assert "freq='n')`" in message
    assert not said(
        COUNTS, call, rows.assign(n=rows["n"] / rows["n"].mean()), weight="n"
    )


def test_nothing_is_said_where_nothing_is_tested():
    assert not said(SERIES, pdist.dependence_table, series())
    assert not said(SERIES, layered(pdist.stat_copula_heat()), series())
    assert not said(NESTED, pdist.mixdecomp_plot, visits(), XY, "arm")
    assert not said(COUNTS, pdist.dependence_table, counted(), weight="n")


@pytest.mark.parametrize(
    ("change", "name"),
    [
        (lambda t: t.assign(person="P" + t["person"].astype(str)), "person"),
        (lambda t: t.assign(person=t["person"].astype("category")), "person"),
        (lambda t: t.assign(person=t["person"].astype("Int64").mask(t["visit"] == 0)), "person"),
        (lambda t: t.assign(arm=t["person"] < 20), "person"),
        (lambda t: t.assign(arm=t["person"].isin([7, 8, 30])), "person"),
        (lambda t: t.assign(arm=t["person"] % 4, lists=[[1]] * len(t)), "person"),
        (lambda t: t.assign(town=(t["person"] % 20).astype(str)), "person"),
        (lambda t: t.assign(mouse_id=t["person"] % 6).drop(columns="person"), "mouse_id"),
        (pl.from_pandas, "person"),
    ],
)  # fmt: skip
def test_identifiers_of_many_kinds_are_found(change, name):
    (message,) = said(NESTED, OF_SAMPLES[0], change(visits()))
    assert f"cluster={name!r}" in message


def test_an_identifier_is_found_in_a_dict_of_tables_and_in_an_engine():
    tables = dict(iter(visits().groupby("arm")))
    assert said(NESTED, pdist.compare_table, tables, **FEW)
    (message,) = said(
        NESTED, pdist.compare_table, duckdb.from_df(visits()), "arm", **FEW
    )
    assert "40 values in 240 rows" in message and "fetch the rows" in message


def test_only_the_rows_of_one_test_count():
    plot = layered(pdist.stat_mixdecomp(**LEVEL), compare="arm")
    assert not said(NESTED, plot, visits(), [p9.facet_wrap("visit")])
    assert len(said(NESTED, plot, visits(), [p9.facet_wrap("visit < 3")])) == 1
    three = visits().assign(arm=lambda t: t["arm"].mask(t["visit"] == 0, 2))
    assert not said(NESTED, OF_SAMPLES[0], three)
    assert said(NESTED, OF_SAMPLES[0], three, reference=0, comparison=1)
    mixed = pd.concat([series(), series() + 99]).sort_index(kind="stable")
    assert said(SERIES, OF_DEPENDENCE[3], mixed, [p9.facet_wrap("x > 50")])


def test_other_repeats_are_no_nested_identifier(rng):
    age = rng.integers(18, 80, 5000)
    rows = pd.DataFrame({"x": rng.normal(size=5000), "y": age, "id": np.arange(5000)})
    paired = visits().assign(arm=lambda t: t["visit"] < 3)
    for table in (rows.assign(arm=age > 40), rows.assign(arm=rows["id"] < 2), paired):
        assert not said(NESTED, OF_SAMPLES[0], table)
    assert not said(NESTED, pdist.compare_table, visits(), "arm", ["person"], **FEW)
    numbered = counted().reset_index(names="id")
    assert not said(NESTED, OF_SAMPLES[0], numbered, freq="n")


@pytest.mark.parametrize(
    ("rows", "warns"),
    [
        (series(0.85), True),
        (series(rows=30_000), True),
        (series().mask(np.arange(800).reshape(-1, 2) % 7 == 0), True),
        (series(0.4), False),
        (series().assign(y=series(0)["y"]), False),
        (series().sample(frac=1, random_state=0), False),
        (series().sort_values("x"), False),
        (series(0).eval("y = x + y / 9").sort_values("x"), False),
        (series(0).add(np.arange(400) // 50, axis=0), False),
    ],
)
def test_only_two_strongly_autocorrelated_columns_are_a_series(rows, warns):
    assert bool(said(SERIES, OF_DEPENDENCE[0], rows)) == warns


@pytest.mark.parametrize("weights", [500, [20, 50] * 12, np.arange(24) % 7 + 1, np.arange(24) + 20.5])  # fmt: skip
def test_other_weights_are_no_counts(weights):
    assert not said(COUNTS, OF_SAMPLES[0], counted().assign(n=weights), weight="n")


@pytest.mark.parametrize(
    ("table", "by", "weight"),
    [
        (PENGUINS, "species", None),
        (mtcars, "am", None),
        (faithful.assign(long=faithful["waiting"] > 70), "long", None),
        (diamonds[:4000], "cut", None),
        (midwest, "state", "poptotal"),
    ],
)
def test_ordinary_tables_pass_in_silence(table, by, weight):
    numeric = list(table.select_dtypes("number").columns.drop(weight, errors="ignore"))
    with messages() as found:
        pdist.compare_table(table, by, weight=weight, **FEW)
        pdist.dependence_table(table, numeric[:7], weight=weight, **FEW)
    assert not [m for m in found if NESTED in m or SERIES in m or COUNTS in m]
