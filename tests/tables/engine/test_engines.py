"""Each result from an engine, against that of the same rows in memory."""

import datetime
import decimal
from collections import Counter

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError, PlotnineWarning

from plotnine_dist import (
    compare_plot,
    compare_table,
    condense,
    copula_plot,
    dependence_table,
    geom_mirrored,
    geom_sectioned,
    layer_data,
    md_plot,
    mixdecomp_plot,
    reldens_plot,
    shape_table,
    stat_copula_heat,
)
from tests.support import draw, messages

pytestmark = pytest.mark.wide

N = 300_000


@pytest.fixture(scope="module")
def rows():
    """In the order of `g`, so that the first rows do not show the last group."""
    rng = np.random.default_rng(5)
    z, g = rng.normal(size=N), np.repeat([0, 1, 2], [N // 2, N // 4, N // 4])
    spiked = np.where(rng.random(N) < 0.2, 1.234 + (g == 2), rng.gamma(3, size=N))
    return pd.DataFrame(
        {
            "g": np.array(["a", "b", None])[g],
            "arm": rng.choice(["x", "y"], N),
            "skewed": np.exp(z + g / 2),
            "spiked": spiked,
            "whole": rng.poisson(40 + 5 * g),
            "offset": np.append(1e9, 1e6 + 500 * g[1:] + rng.normal(size=N - 1)),
            "gaps": np.where(rng.random(N) < 0.1, np.nan, z + rng.normal(size=N)),
            "w": rng.lognormal(0.2 * z, 0.7),
            "id": np.arange(N),
        }
    )


@pytest.fixture(scope="module")
def path(rows, tmp_path_factory):
    path = tmp_path_factory.mktemp("engines") / "rows.parquet"
    rows.to_parquet(path, row_group_size=50_000)
    return path


@pytest.fixture
def table(read, path):
    return read(path)


@pytest.fixture
def lazy(table):
    if isinstance(table, pd.DataFrame):
        pytest.skip("the figures take a table in memory as it is")
    return table


def groups(frame):
    return frame.groupby(frame["g"].fillna("none"))


@pytest.mark.parametrize("name", ["skewed", "spiked", "whole", "offset", "gaps"])
def test_a_column_keeps_its_distribution(rows, table, name):
    small = condense(table, [name], by=["g"])
    assert len(small) < N / 10
    for (_, cells), (_, full) in zip(groups(small), groups(rows), strict=True):
        assert cells["freq"].sum() == len(full)
        assert cells.loc[cells[name].isna(), "freq"].sum() == full[name].isna().sum()
        cells, x = cells.dropna(subset=name), np.sort(full[name].dropna())
        assert cells[name].iloc[[0, -1]].tolist() == [x[0], x[-1]]
        below = np.searchsorted(x, cells[name], "right")
        assert np.abs(cells["freq"].cumsum() - below).max() < 0.001 * len(x)
        counts = full[name].value_counts()
        exact = counts if name == "whole" else counts[counts > 100]
        assert cells.groupby(name)["freq"].sum()[exact.index].tolist() == exact.tolist()


@pytest.mark.parametrize("name", ["skewed", "spiked", "gaps"])
def test_the_picture_is_that_of_all_rows(rows, table, name):
    small = condense(table, [name], by=["arm"])
    plots = ggplot(small, aes("arm", name, freq="freq")), ggplot(rows, aes("arm", name))
    found, expected = (layer_data(p + geom_mirrored(na_rm=True)) for p in plots)
    for key, curve in expected.groupby(["group", "part"]):
        other = found.groupby(["group", "part"]).get_group(key)
        for height in ("density", "violinwidth") if key[1] == "density" else ("share",):
            error = np.interp(curve["y"], other["y"], other[height]) - curve[height]
            assert error.abs().max() < 0.02 * curve[height].max()
    found, expected = (layer_data(p + geom_sectioned(na_rm=True)) for p in plots)
    areas = [
        (d["ymax"] - d["ymin"]).groupby([d["group"], d["section"]]).sum().dropna()
        for d in (found, expected)
    ]
    np.testing.assert_allclose(*areas, atol=0.02 * areas[1].max())


@pytest.mark.parametrize("shape", ["normal", "lognormal", "standard_cauchy"])
def test_a_long_table_keeps_its_distribution_and_its_picture(rng, shape):
    x = getattr(rng, shape)(size=2_000_001)
    table = duckdb.connect().from_df(pd.DataFrame({"x": x}))
    small = condense(table, ["x"])
    below = np.searchsorted(np.sort(x), small["x"], "right")
    assert np.abs(small["freq"].cumsum() - below).max() < 0.001 * len(x)
    found, exact = (
        layer_data(ggplot(rows, aes(0, "x", freq="freq")) + geom_mirrored())
        for rows in (small, pd.DataFrame({"x": x, "freq": 1}))
    )
    found, exact = (rows[rows["part"] == "density"] for rows in (found, exact))
    error = np.interp(exact["y"], found["y"], found["density"]) - exact["density"]
    assert error.abs().max() < 0.02 * exact["density"].max()


def test_weights_keep_their_sum_and_effective_size(rows, table):
    small = condense(table, ["skewed"], weight="w")
    for power in (1, 2):
        assert small["freq"] @ small["w"] ** power == pytest.approx(
            (rows["w"] ** power).sum(), 1e-3
        )
    mean = np.average(small["skewed"], weights=small["w"] * small["freq"])
    assert mean == pytest.approx(np.average(rows["skewed"], weights=rows["w"]), 2e-3)


@pytest.mark.parametrize("pair", [["skewed", "gaps"], ["spiked", "skewed"]])
def test_two_columns_keep_their_dependence(rows, table, pair):
    small = condense(table, pair)
    assert len(small) < N / 2 and small["freq"].sum() == N
    layer = stat_copula_heat(measure="rho", resolution=97, na_rm=True)
    found = layer_data(ggplot(small, aes(*pair, freq="freq")) + layer)["value"]
    expected = layer_data(ggplot(rows, aes(*pair)) + layer)["value"]
    assert np.abs(found - expected).max() < 0.03
    rho = dependence_table(small, pair, freq="freq")["rho"][0]
    assert rho == pytest.approx(dependence_table(rows, pair)["rho"][0], abs=0.005)


def test_more_columns_are_a_seeded_sample_of_each_group(rows, table):
    names = ["skewed", "spiked", "offset"]
    with pytest.warns(PlotnineWarning, match="a sample of"):
        first, second = (condense(table, names, by=["g"]) for _ in "12")
    pd.testing.assert_frame_equal(first, second)
    np.testing.assert_allclose(groups(first).size(), [100_000, 50_000, 50_000], 0.02)
    np.testing.assert_allclose(
        groups(first)[names].median(), groups(rows)[names].median(), 0.02
    )


def test_decimals_dates_nulls_and_nan(read, tmp_path):
    day, time = datetime.date(2020, 2, 29), datetime.datetime(2021, 3, 4, 5, 6, 7)
    columns = {
        "price": [
            decimal.Decimal("1.25"),
            None,
            decimal.Decimal("1.25"),
            decimal.Decimal("3.00"),
        ],
        "day": [day, day, None, day],
        "time": [time, None, time, time],
        "real": [1.5, float("nan"), None, float("inf")],
    }
    pq.write_table(pa.table(columns), tmp_path / "kinds.parquet")
    table = read(tmp_path / "kinds.parquet")
    expected = {
        "price": {1.25: 2, 3: 1, "missing": 1},
        "day": {pd.Timestamp(day): 3, "missing": 1},
        "time": {pd.Timestamp(time): 3, "missing": 1},
        "real": {1.5: 1, "missing": 3},
    }
    for name, counts in expected.items():
        other = "real" if name != "real" else "price"
        for small in (condense(table, [name]), condense(table, [other], by=[name])):
            values = small[name].astype(object).where(small[name].notna(), "missing")
            assert small.groupby(values, sort=False)["freq"].sum().to_dict() == counts


def test_mistakes_are_named(table):
    for arguments, message in [
        ((["skewd"],), "Did you mean 'skewed'"),
        ((["arm"],), "'arm' holds text"),
        ((["skewed"], ["id"]), "over 10,000 groups"),
    ]:
        with pytest.raises(PlotnineError, match=message):
            condense(table, *arguments)


def test_mistakes_come_before_any_large_scan():
    endless = duckdb.connect().sql(
        "select range as id, 'a' as text from range(10000000000000)"
    )
    for arguments in [(["di"],), (["text"],), (["half"], ["id"])]:
        with pytest.raises(PlotnineError):
            condense(endless.project("*, id / 2 as half"), *arguments)


@pytest.mark.parametrize("values", [["flag"], ["x"], ["x", "y", "z"]])
def test_too_many_groups_are_refused_though_the_first_rows_have_one(values):
    late = duckdb.connect().sql(
        "select greatest(range, 200000) as id, range % 2 as flag, sqrt(range) as x, "
        "-x as y, 2 * x as z from range(210001)"
    )
    with pytest.raises(PlotnineError, match="over 10,000 groups"):
        condense(late, values, ["id"])


def watched_numbers():
    """A million numbers in DuckDB, and a count of how often it has read two of them."""
    connection, reads = duckdb.connect(), Counter()

    def noted(numbers):
        reads.update(n for n in numbers.to_pylist() if n in (0, 999_999))
        return numbers

    connection.create_function("noted", noted, ["bigint"], "bigint", type="arrow")
    connection.execute("set threads = 1")
    return connection.sql("select noted(range) as range from range(1000000)"), reads


def test_the_engine_works_out_its_first_rows_once_for_all_trials():
    numbers, reads = watched_numbers()
    table = numbers.project(
        "range % 10 as g, exp(range * 0.618 % 1 + range / 1e7) as x"
    )
    assert condense(table, ["x"], ["g"], resolution=2000)["freq"].sum() == 1_000_000
    assert reads[0] == reads[999_999] + 1


@pytest.mark.parametrize(("group", "scans"), [("range % 10", 1), ("range // 30000", 2)])
def test_groups_are_counted_in_a_scan_of_their_own_only_if_sorted(group, scans):
    numbers, reads = watched_numbers()
    table = numbers.project(f"{group} as g, range % 7 as x")
    assert condense(table, ["x"], ["g"])["freq"].sum() == 1_000_000
    assert reads[999_999] == scans


def test_a_layer_shows_the_call(lazy):
    with pytest.raises(
        PlotnineError, match=r"condense\(table, \['whole'\], by=\['g'\]\)"
    ):
        geom_mirrored(aes("g", "whole"), lazy)


def test_shapes(rows, lazy):
    names = ["skewed", "spiked", "whole", "gaps"]
    found, expected = shape_table(lazy, names), shape_table(rows, names)
    same = ["n", "n_unique", "shape", "is_gaussian", "missing", "spike_share"]
    pd.testing.assert_frame_equal(found[same], expected[same])
    near = ["skewness", "robust_mean", "robust_sd", "dip"]
    np.testing.assert_allclose(found[near], expected[near], rtol=0.01, atol=3e-4)
    with messages():
        plots = md_plot(lazy, names), md_plot(rows, names)
    assert list(plots[0].data["variable"].cat.categories) == list(
        plots[1].data["variable"].cat.categories
    )
    assert len(draw(plots[0]).axes) == len(draw(plots[1]).axes)


def test_differences(rows, lazy):
    names = ["skewed", "spiked", "whole", "gaps", "arm"]
    with messages():
        found, expected = (
            compare_table(t, "g", names, n_permutations=39)
            .set_index("variable")
            .sort_index()
            for t in (lazy, rows)
        )
        assert len(draw(compare_plot(lazy, "g", ["whole", "arm"])).axes) == 2
    same = ["kind", "n_reference", "n_comparison", "missing_reference"]
    pd.testing.assert_frame_equal(found[same], expected[same])
    np.testing.assert_allclose(found["difference"], expected["difference"], atol=0.005)
    assert found["cause"].dropna().to_dict() == {
        "skewed": "location",
        "whole": "location",
    }


def test_a_dict_of_tables_and_its_identifier(lazy):
    some = lazy.select("id", "whole")
    with messages() as found:
        table = compare_table({"train": some, "test": lazy.select("whole", "w")})
    assert table[["variable", "comparison"]].values.tolist() == [["whole", "test"]]
    assert "'id' (not in 'test')" in found[0]
    with pytest.warns(PlotnineWarning, match="'id' .an identifier"):
        compare_table(lazy.select("id", "whole", "arm"), "arm")


def test_figures_of_two_variables(rows, lazy):
    pair = ["skewed", "whole"]
    found, expected = (dependence_table(t, pair) for t in (lazy, rows))
    assert found["n"][0] == N
    measures = ["rho", "sigma", "pearson", "spearman"]
    np.testing.assert_allclose(found[measures], expected[measures], atol=0.005)
    assert copula_plot(lazy, pair)[1][0].data["freq"].sum() == N
    cloud = layer_data(reldens_plot(lazy, pair, "arm", n_probes=300))
    assert cloud["log_ratio"].abs().median() < 0.1
    points = layer_data(
        mixdecomp_plot(lazy, pair, "arm", level=0.95, n_permutations=39)
    )
    assert not points["significant"].any()


def test_text_of_many_levels(read, tmp_path):
    i = np.arange(60_000)
    table = pd.DataFrame({"arm": i % 2, "few": i // 2 % 16, "many": i // 2 % 6000})
    table[["few", "many"]] = "t" + table[["few", "many"]].astype(str)
    table.to_parquet(tmp_path / "text.parquet")
    found = compare_table(read(tmp_path / "text.parquet"), "arm", n_permutations=19)
    assert found.set_index("variable")["difference"].to_dict() == {"few": 0, "many": 0}


def test_the_sample_is_not_drawn_within_the_levels_of_a_variable():
    rng, order = np.random.default_rng(1), ["low", "mid", "high"]
    level = rng.choice(3, N, p=[0.9, 0.07, 0.03])
    numbers = {name: level * 1.5 + rng.normal(size=N) for name in "abc"}
    grade = pl.Series(np.array(order)[level], dtype=pl.Enum(order))
    with pytest.warns(PlotnineWarning, match="a sample of"):
        found = dependence_table(pl.LazyFrame(numbers | {"grade": grade}))
    expected = np.corrcoef(numbers["a"], numbers["b"])[0, 1]
    assert found.set_index(["x", "y"])["pearson"]["a", "b"] == pytest.approx(
        expected, abs=0.01
    )


def test_a_sample_of_counts_is_unbiased_in_any_order(read, tmp_path):
    rng = np.random.default_rng(2)
    counted = pd.DataFrame(rng.normal(size=(N, 3)), columns=list("abc"))
    counted["n"] = np.where(counted["a"] > 0, 3, 1)
    samples = []
    for i, ordered in enumerate([counted, counted[::-1]]):
        ordered.to_parquet(path := tmp_path / f"{i}.parquet", index=False)
        with pytest.warns(PlotnineWarning, match="a sample of"):
            samples.append(condense(read(path), list("abc"), freq="n"))
    pd.testing.assert_frame_equal(*samples)
    assert np.average(samples[0]["a"] > 0, weights=samples[0]["freq"]) == pytest.approx(
        0.75, abs=0.005
    )
