"""What a column is: alone, in several tables, and when it is odd."""

import datetime
import io
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError, PlotnineWarning

import plotnine_dist as pdist
from plotnine_dist import compare_table
from tests.support import draw, messages

pytestmark = pytest.mark.wide

RNG = np.random.default_rng(3)
WHOLE = RNG.integers(0, 400, 300)
REAL, FLAG = (WHOLE % 9) / 10 + 1000.1, WHOLE % 3 == 0
TIMES = pd.Timestamp("2021") + pd.to_timedelta(WHOLE, "D")
ZONED = TIMES.tz_localize("UTC")
ARM = np.arange(300) % 2


def stamps(times, *kind):
    return pa.array(times).cast(pa.timestamp(*kind))


def text(pattern, values):
    return [pattern.format(value) for value in values]


#: Two ways to hold the same values.
SAME = {
    "booleans, 0 and 1": (FLAG, FLAG * 1),
    "whole numbers, floats": (WHOLE, WHOLE * 1.0),
    "decimals, floats": ([Decimal(int(i)) / 4 for i in WHOLE], WHOLE / 4),
    "float32, float64": (REAL.astype("f4"), REAL),
    "dates, timestamps": (TIMES.date, stamps(TIMES, "us")),
    "microseconds, nanoseconds": (stamps(TIMES, "us"), stamps(TIMES, "ns")),
    "two zones": (stamps(ZONED, "us", "UTC"), stamps(ZONED, "us", "Asia/Tokyo")),
    "text, categories": (text("k{}", WHOLE % 5), pa.array(text("k{}", WHOLE % 5)).dictionary_encode()),
    "booleans, text": (FLAG, text("{}", FLAG)),
    "numbers, text": (REAL, text(" {} ", REAL)),
    "numbers, decimal commas": (WHOLE + 0.5, text("{},5", WHOLE)),
    "numbers, thousands": (WHOLE * 10_000, text("{:,}", WHOLE * 10_000)),
    "dates, ISO text": (TIMES.date, text("{:%Y-%m-%d}", TIMES)),
    "instants, ISO text": (stamps(ZONED, "us", "UTC"), text("{:%Y-%m-%dT01:00:00+01:00}", TIMES)),
    "dates, day first": (TIMES.date, text("{0.day}/{0.month}/{0.year}", TIMES)),
    "dates, month names": (TIMES.date, text("{:%d %b %Y}", TIMES)),
    "two spellings of dates": (text("{:%Y-%m-%d}", TIMES), text("{:%d.%m.%Y}", TIMES)),
}  # fmt: skip


@pytest.mark.parametrize("case", SAME)
def test_the_same_values_in_two_types_do_not_differ(given, case):
    a, b = (given({"x": pa.array(values)}) for values in SAME[case])
    (row,) = compare_table({"a": a, "b": b}, n_permutations=19).itertuples()
    assert (row.difference, row.missing_comparison) == (0, 0)
    assert row.kind == "categorical" or row.smd == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("a", "b", "reason"),
    [
        (WHOLE, ["n/a", *text("{}", WHOLE[1:])], "numbers in 'a' and text in 'b'; 'n/a' cannot"),
        (WHOLE, text("1,{:03}", WHOLE), r"'1,\d+' can be read in two ways"),
        (TIMES.date, text("0{}/02/2024", WHOLE % 9 + 1), "'01/02/2024' can be read in two"),
        (TIMES.date, WHOLE + 44_000, "dates in 'a' and numbers in 'b', such as 202.* and 44"),
        (text("{:%Y-%m-%d}", TIMES), text("{:%d. Mai %Y}", TIMES), "Mai 202.' cannot"),
        ([[1]] * 300, [[2]] * 300, "lists or records"),
    ],
)  # fmt: skip
def test_a_column_with_no_common_type_is_named(given, a, b, reason):
    data = {k: given({"x": pa.array(x), "y": REAL}) for k, x in (("a", a), ("b", b))}
    with pytest.warns(PlotnineWarning, match=f"Left out 'x' .*{reason}"):
        assert compare_table(data, n_permutations=19)["variable"].tolist() == ["y"]
    with pytest.raises(PlotnineError, match=f"Cannot use 'x' .*{reason}.*Convert it"):
        compare_table(data, variables=["x", "y"])


def test_a_column_with_no_values_takes_the_others_type(given):
    empty, words = pa.array([None] * 300, pa.float64()), text("k{}", WHOLE % 5)
    found = compare_table({"a": given({"x": words}), "b": given({"x": empty})})
    assert found[["kind", "cause"]].values.tolist() == [["categorical", "missing"]]


def test_a_naive_time_beside_a_zoned_one_is_named(given):
    a, b = given({"t": stamps(ZONED, "us", "UTC")}), given({"t": TIMES.date})
    with pytest.warns(PlotnineWarning, match="'t' has a time zone, but none in 'b'"):
        assert compare_table({"a": a, "b": b})["difference"][0] == 0


def test_names_and_labels_that_differ_in_case_are_shown(given):
    a = given({"Age": WHOLE, "city": np.where(FLAG, "York", "Hull")})
    b = given({"age ": WHOLE, "city": np.where(FLAG, "york ", "Hull")})
    with messages() as found:
        compare_table({"a": a, "b": b}, n_permutations=19)
    assert "In 'city', 'York', 'york ' differ only in case or spaces" in found[0]
    assert "'Age' (not in 'b', whose 'age ' differs only in case" in found[1]


@pytest.mark.parametrize(
    ("file", "hint"), [("x;y\n1;2\n", "sep=';'"), ("A title,,\nx,y,z\n", "skiprows")]
)
def test_tables_with_no_column_in_common_show_both_lists(file, hint):
    data = {"a": pd.DataFrame({"x": WHOLE}), "b": pd.read_csv(io.StringIO(file))}
    with pytest.raises(PlotnineError, match=f"'a' has 'x'. 'b' has .*{hint}"):
        compare_table(data)


def test_an_order_that_all_tables_share_is_kept():
    order = ["low", "mid", "high"]
    a = pd.Categorical(np.array(order)[WHOLE % 3], order, ordered=True)
    b = pd.Categorical(np.array(order)[WHOLE % 2 * 2], order[::2], ordered=True)
    plot = pdist.compare_plot(
        {"a": pd.DataFrame({"x": a}), "b": pd.DataFrame({"x": b})}
    )
    names = sorted(draw(plot).axes[0].texts, key=lambda text: -text.get_position()[1])
    assert [name.get_text() for name in names if "%" not in name.get_text()] == order


def test_codes_and_prices_are_compared_and_identifiers_are_not(given):
    rng = np.random.default_rng(0)
    table = {"arm": np.arange(1000) % 2, "price": rng.integers(0, 1000, 1000)}
    table |= {
        "postcode": text("{:05}", rng.integers(0, 40, 1000)),
        "row": np.arange(1000),
    }
    with pytest.warns(PlotnineWarning, match=r"Left out 'row' \(an identifier\)\.$"):
        found = compare_table(given(table), "arm", n_permutations=19)
    kinds = found.set_index("variable")["kind"].to_dict()
    assert kinds == {"price": "continuous", "postcode": "categorical"}


@pytest.mark.parametrize("wrong", [-1, 0.5])
def test_counts_must_be_whole_and_not_negative(given, wrong):
    table = given({"x": REAL, "n": np.append(wrong, np.ones(299))})
    for work in (pdist.shape_table, pdist.condense):
        with pytest.raises(PlotnineError, match=f"'n' holds {wrong}"):
            work(table, ["x"], freq="n")


def test_a_missing_count_is_reported(given):
    table = given({"x": REAL, "n": pa.array([None, None, *[2] * 298])})
    with pytest.warns(PlotnineWarning, match="Removed 2 rows"):
        assert pdist.shape_table(table, freq="n")["n"].tolist() == [596]


def test_large_groups_stay_apart(given):
    groups = pa.array([2**60, 2**60 + 1, None] * 100)
    small = pdist.condense(given({"g": groups, "x": np.ones(300)}), ["x"], by=["g"])
    assert small["g"].dropna().tolist() == [2**60, 2**60 + 1]
    assert small["freq"].tolist() == [100] * 3


@pytest.mark.parametrize("make", [pl.DataFrame, pl.LazyFrame, pd.DataFrame])
def test_nanoseconds_are_kept(make):
    waits = (WHOLE % 7).astype("timedelta64[ns]")
    small = pdist.condense(make({"wait": waits}), ["wait"])
    assert small["wait"].dt.nanoseconds.tolist() == list(range(7))


@pytest.mark.parametrize("lazy", [False, True])
def test_polars_categories_are_sorted_and_an_enum_keeps_its_order(lazy):
    for kind, first in ((pl.Categorical, "ant"), (pl.Enum(["zebra", "ant"]), "zebra")):
        for labels in (["zebra", "ant"], ["ant", "zebra"]):
            table = pl.DataFrame({"g": pl.Series(labels * 150, dtype=kind), "x": REAL})
            found = compare_table(
                table.lazy() if lazy else table, "g", n_permutations=19
            )
            assert found["comparison"][0] != first
            chosen = pdist.explain(
                ggplot(table, aes("x", compare="g")) + pdist.stat_reldist()
            )
            assert chosen.set_index("choice")["value"]["reference"] == first


def test_an_enum_has_ranks_wherever_it_is():
    order = ["low", "mid", "high"]
    grade = pl.Series(np.array(order)[WHOLE // 134], dtype=pl.Enum(order))
    table = pl.DataFrame({"x": WHOLE, "grade": grade})
    expected = pdist.dependence_table(table.to_pandas())
    assert expected["rho_adjusted"].tolist() == pytest.approx([1])
    for data in (table, table.lazy()):
        pd.testing.assert_frame_equal(pdist.dependence_table(data), expected)


def test_a_column_named_freq_is_as_any_other(given):
    columns = {"freq": WHOLE + 0.5, "x": WHOLE + RNG.normal(0, 100, 300)}
    found = pdist.dependence_table(given(columns))["spearman"][0]
    assert found == pytest.approx(pd.DataFrame(columns).corr("spearman").iloc[0, 1])


ODD = {
    "the last date": [datetime.date(9999, 12, 31), *TIMES.date[1:]],
    "times of day": [datetime.time(i % 3) for i in WHOLE],
    "lists": [[i] for i in WHOLE],
    "records": [{"a": i} for i in WHOLE],
    "bytes": [b"a" * (i % 3) for i in WHOLE],
    "a gap among zoned times": stamps([None, *ZONED[1:]], "us", "Europe/Paris"),
    "nothing": pa.nulls(300),
}


def assert_drawn_or_named(table):
    with messages() as found:
        plot = pdist.compare_plot(table, "arm", n_permutations=19)
        shapes, pairs = pdist.shape_table(table), pdist.dependence_table(table)
    assert len(draw(plot).axes) == 3 or "'odd'" in found[0]
    assert "x" in shapes.index and len(pairs)


@pytest.mark.parametrize("case", ODD)
def test_one_odd_column_does_not_cost_the_figure(given, case, request):
    if request.node.get_closest_marker("spark") and case in ("times of day", "nothing"):
        pytest.skip("Spark has no such type")
    assert_drawn_or_named(given({"arm": ARM, "x": REAL, "y": WHOLE, "odd": ODD[case]}))


@pytest.mark.parametrize(
    "odd",
    [pd.arrays.SparseArray(WHOLE * FLAG), WHOLE * 1j, pd.cut(WHOLE, 3), [1, "a", (2, 3)] * 100],
    ids=["sparse", "complex", "intervals", "mixed"],
)  # fmt: skip
def test_nor_does_one_of_pandas_own(odd):
    assert_drawn_or_named(pd.DataFrame({"arm": ARM, "x": REAL, "y": WHOLE, "odd": odd}))


@pytest.mark.parametrize(
    "figure", [pdist.md_plot, pdist.reldens_plot, pdist.mixdecomp_plot]
)
def test_odd_times_that_are_named_are_drawn_or_get_a_fix(figure):
    def drawn(case):
        table = pa.table({"arm": ARM, "x": REAL, "odd": ODD[case]}).to_pandas()
        more = [["odd"]] if figure is pdist.md_plot else [["odd", "x"], "arm"]
        return draw(figure(table, *more, na_rm=True)).axes[0].collections

    assert drawn("a gap among zoned times")
    if figure is pdist.reldens_plot:  # a matrix has axes of its own
        assert drawn("the last date")
    else:
        with pytest.raises(PlotnineError, match=r"cannot reach 9999-12-31.*NaT"):
            drawn("the last date")


@pytest.mark.parametrize(("module", "way_on"), [("ibis.expr", "to_pandas"), ("dask.dataframe", "compute")])  # fmt: skip
def test_another_engines_table_is_told_what_to_pass(module, way_on):
    def fetch_all(self):
        pytest.fail("the whole table was fetched")

    table = type("Table", (), {"__module__": module, "to_pandas": fetch_all})()
    for work in (
        lambda: pdist.md_plot(table),
        lambda: pdist.condense(table, ["x"]),
        lambda: pdist.geom_mirrored(aes(y="x"), table),
        lambda: draw(ggplot(table, aes(y="x")) + pdist.geom_mirrored()),
    ):
        with pytest.raises(PlotnineError, match=way_on):
            work()


def test_a_weight_may_be_in_one_table_alone(given):
    a, b = {"x": REAL}, {"x": REAL, "w": np.where(REAL > 1000.5, 5, 1)}
    found = compare_table({"a": given(a), "b": given(b)}, weight="w")
    stacked = pd.concat([pd.DataFrame(a).assign(w=1, g=0), pd.DataFrame(b).assign(g=1)])
    assert found["smd"][0] == pytest.approx(
        compare_table(stacked, "g", weight="w")["smd"][0]
    )
    assert found["smd"][0] > 0.5


def test_categories_of_floats_and_of_whole_numbers_are_the_same_labels():
    a, b = ([1, 2, 3] * 100 + more for more in ([0, None], [4]))
    tables = {
        k: pd.DataFrame({"v": v}).astype("category") for k, v in (("a", a), ("b", b))
    }
    assert compare_table(tables)["difference"][0] == 0


def test_a_weight_under_a_twin_name_is_not_passed_over():
    tables = {n: pd.DataFrame({"x": REAL, n: WHOLE}) for n in "wW"}
    with pytest.raises(PlotnineError, match="whose 'W' differs only in case"):
        compare_table(tables, variables=["x"], weight="w")


def test_an_empty_table_is_no_sample(given):
    full, empty = given({"x": REAL}), given({"x": REAL[:0]})
    with pytest.raises(PlotnineError, match=r"two tables with rows\. 'b' has none"):
        compare_table({"a": full, "b": empty})
    with pytest.warns(PlotnineWarning, match="'b' .no rows"):
        found = compare_table({"a": full, "b": empty, "c": full}, n_permutations=19)
    assert found["comparison"].tolist() == ["c"]


def test_what_is_no_column_of_counts_is_refused(given):
    table = given({"x": REAL, "day": TIMES.date})
    for freq, message in [("day", "not times"), (["x"], "Name a column")]:
        with pytest.raises(PlotnineError, match=message):
            pdist.shape_table(table, ["x"], freq=freq)


def test_a_small_tables_columns_are_shuffled_together(given):
    x = REAL + 0.1 * ARM
    found = compare_table(given({"arm": ARM, "x": x, "same": x}), "arm")
    assert found["p_adjusted"].tolist() == found["p_value"].tolist()
    assert found["difference"].nunique() == 1


def test_one_stray_word_among_many_digits_is_seen():
    counts = ["n/a", *text("{}", np.arange(2999) % 1000)]
    table = pd.DataFrame(
        {"arm": np.arange(3000) % 2, "n": counts, "x": np.tile(REAL, 10)}
    )
    with pytest.warns(PlotnineWarning, match="'n' .numbers as text, such as 'n/a'"):
        compare_table(table, "arm", n_permutations=19)
