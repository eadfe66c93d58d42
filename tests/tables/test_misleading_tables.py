"""Tables whose names, labels or changing rows could be misread without a sign."""

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError, PlotnineWarning

from plotnine_dist import (
    compare_table,
    condense,
    geom_mirrored,
    layer_data,
    shape_table,
)
from tests.tables.conftest import SPARK

ROW = np.arange(200)
LEFT = pa.table({"id": ROW, "arm": ROW % 2, "x": ROW % 7 + 0.5})
RIGHT = pa.table({"id": ROW, "y": ROW % 5 + 100, "X": ROW % 3 + 200.5, "z": ROW % 9 + 300})  # fmt: skip
OWN = {n: t[n].to_numpy() for t in (LEFT, RIGHT) for n in t.column_names if n != "id"}


def duckdb_sides():
    connection = duckdb.connect()
    for name, side in (("a", LEFT), ("b", RIGHT)):
        connection.from_arrow(side).create(name)
    return connection, connection.table("a"), connection.table("b")


@pytest.fixture(params=["sql", "relations", "arrow", "pandas", SPARK])
def joined(request):
    """Both tables side by side, so with `id` twice, and with both `x` and `X`."""
    if request.param == "spark":
        spark = request.getfixturevalue("spark")
        a, b = (spark.createDataFrame(side) for side in (LEFT, RIGHT))
        return a.join(b, a["id"] == b["id"])
    connection, a, b = duckdb_sides()
    if request.param == "sql":
        return connection.sql("select * from a join b on a.id = b.id")
    if request.param == "relations":
        return a.join(b, "a.id = b.id")
    names = LEFT.column_names + RIGHT.column_names
    table = pa.table(LEFT.columns + RIGHT.columns, names=names)
    return table if request.param == "arrow" else table.to_pandas()


def assert_own_values(table):
    for name, values in OWN.items():
        small = condense(table, [name])
        np.testing.assert_array_equal(
            small[name].repeat(small["freq"]), np.sort(values)
        )


def test_each_column_of_a_join_holds_its_own_values(joined):
    assert_own_values(joined)
    with pytest.warns(PlotnineWarning, match=r"'id' \(several columns have this name"):
        found = compare_table(joined, "arm", n_permutations=19)
    means = {n: values[ROW % 2 == 0].mean() for n, values in OWN.items() if n != "arm"}
    found = found.set_index("variable")["mean_reference"].to_dict()
    assert found == pytest.approx(means)


def test_so_does_each_of_a_join_that_merges_its_key():
    _, a, b = duckdb_sides()
    assert_own_values(a.join(b, "id"))


def test_naming_a_repeated_column_is_an_error(joined):
    for work in (
        lambda: condense(joined, ["id"]),
        lambda: condense(joined, ["y"], ["id"]),
        lambda: shape_table(joined, ["y"], weight="id"),
        lambda: compare_table(joined, "id", ["y"]),
        lambda: compare_table({"a": joined, "b": joined}, variables=["id"]),
    ):
        with pytest.raises(PlotnineError, match=r"'id' \(several columns.*Rename"):
            work()


def labelled(pattern, first):
    labels = [pattern.format(first + i % 20) for i in range(400)]
    return pd.DataFrame({"arm": np.arange(400) // 200, "label": labels, "x": ROW.repeat(2) % 7})  # fmt: skip


@pytest.mark.parametrize(
    ("pattern", "first"),
    [("SKU{:03}", 0), ("SKU{}", 100), ("LOT {}", 1), ("#{}", 1), ("{:03} A", 0), ("1.{}.0", 0), ("10.0.0.{}", 1)],
)  # fmt: skip
def test_codes_with_digits_are_categories(pattern, first):
    table = labelled(pattern, first)
    for data in (table, duckdb.from_df(table)):
        found = compare_table(data, "arm", ["label"], n_permutations=19)
        assert found[["kind", "difference"]].values.tolist() == [["categorical", 0]]
    drawn = layer_data(ggplot(table, aes("label", "x")) + geom_mirrored())
    assert drawn["group"].nunique() == 20


@pytest.mark.parametrize(
    "pattern",
    ["USD{}", "EUR {},50", "${},000.25", "{}.000,5 €", "{} 000", "{},20,000", "-0,{}", ".0{}", "{} kg", "{}%", "{}.5e-3"],
)  # fmt: skip
def test_amounts_are_numbers_as_text(pattern):
    with pytest.warns(PlotnineWarning, match="'label' .numbers as text"):
        compare_table(labelled(pattern, 1), "arm", n_permutations=19)


@pytest.mark.parametrize("period", ["day", "week", "month", "quarter", "year"])
@pytest.mark.parametrize("engine", ["duckdb", "polars", SPARK])
def test_rows_that_change_at_each_run_land_in_their_own_period(engine, period, request):
    """Each row holds the number that pandas gives to its period."""
    # Spark's session is in UTC. The other zone changes its clocks by half an hour.
    zone = "UTC" if engine == "spark" else "Australia/Lord_Howe"
    # Eight whole periods, so that each has rows at every run.
    first = pd.Period("1969" if period == "year" else "2021-03-31", period[0].upper())
    start, end = (p.start_time.tz_localize(zone) for p in (first, first + 8))
    times = pd.date_range(start, end, 20_001, unit="us")[:-1]
    numbers = times.tz_localize(None).to_period(first.freq).asi8
    rows = pa.table({"t": times, "number": numbers})
    if engine == "duckdb":
        connection = duckdb.connect()
        connection.execute(f"set timezone = '{zone}'")
        table = connection.sql("select * from rows using sample 300")
    elif engine == "polars":
        table = pl.from_arrow(rows).lazy()
        table = table.map_batches(lambda all_rows: all_rows.sample(300))
    else:
        table = request.getfixturevalue("spark").createDataFrame(rows)
        table = table.filter("reflect('java.lang.Math', 'random') < 0.015d")
    found = compare_table(table, "t", ["number"], period=period, n_permutations=19)
    later = [first + i for i in range(1, 8)]
    means = found.set_index("comparison")["mean_comparison"].to_dict()
    assert means == pytest.approx({p: p.ordinal for p in later}, abs=1e-6)
    assert found["mean_reference"].tolist() == pytest.approx(
        [first.ordinal] * 7, abs=1e-6
    )


def test_too_many_periods_are_refused(given):
    days = pd.date_range("2020", periods=401, unit="us")
    table = given({"t": days, "x": np.arange(401) % 7})
    with pytest.raises(PlotnineError, match="'t' spans 401 days, and the most is 400"):
        compare_table(table, "t", period="day")
