"""Random tables of every type give what pandas gives, in every library."""

import datetime
from decimal import Decimal
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from plotnine.exceptions import PlotnineError

import plotnine_dist as pdist
from plotnine_dist.tables.engine.table import EngineTable
from tests.support import messages

NAMES = ["freq", "weight", "a.b", "mass (g)", 'say "x"', "*", "^a$", "é `ü`", "sample"]
NAMES += ["n", "w", "f", "v0", "g0", "c1", "select", "uniform", "variable", "value"]
EPOCH = datetime.datetime(2020, 1, 1)


def columns(rng, z):
    """A column of each type and kind, all related to `z`."""
    n, whole = len(z), (10 * z).round().astype(int)
    days = [EPOCH + datetime.timedelta(days=int(d)) for d in whole]
    return [
        (z + rng.normal(size=n), pa.float64()),
        (np.exp(z).clip(1), pa.float64()),
        (np.where(rng.random(n) < 0.05, np.inf, z**2), pa.float64()),
        ((z / 3).astype("f4"), pa.float32()),
        (whole, pa.int64()),
        (whole // 9, pa.int16()),
        (rng.integers(0, n, n), pa.int64()),
        (rng.permutation(n), pa.int64()),
        ([Decimal(int(i)) / 4 for i in whole], pa.decimal128(9, 2)),
        (z > 0.5, pa.bool_()),
        ([day.date() for day in days], pa.date32()),
        (days, pa.timestamp("us", "UTC")),
        ([day - EPOCH for day in days], pa.duration("us")),
        (np.array(["low", "mid", "Mid ", "top"])[whole // 9 % 4], pa.string()),
        ([f"{i % 30:05}" for i in whole], pa.string()),
        ([f"{i},5" for i in whole], pa.string()),
        ([f"row {i}x{i}" for i in range(n)], pa.string()),
        ([[i] for i in whole], pa.list_(pa.int64())),
        (np.ones(n), pa.float64()),
    ]


def random_table(seed, n=160):
    """Half of the columns, under awkward names; some have gaps, or nothing else."""
    rng = np.random.default_rng([seed // 2, 1])
    arm = rng.integers(0, 2, n)
    found = columns(rng, rng.normal(size=n) + arm)
    table = {"arm": pa.array(np.array(["old", "new"])[arm], mask=rng.random(n) < 0.02)}
    table |= {
        "x": pa.array(rng.normal(size=n) + arm),
        "y": pa.array(rng.gamma(3, size=n)),
    }
    named = list(zip(rng.permutation(NAMES).tolist(), found, strict=True))
    for name, (values, kind) in named[seed % 2 :: 2]:
        gone = rng.random(n) < rng.choice([0, 0.1, 1], p=[0.5, 0.42, 0.08])
        gone &= not pa.types.is_list(kind)  # pandas keeps no type for nulls alone
        values = pa.array(values, kind).to_pylist()
        table[name] = pa.array(
            [None if g else v for g, v in zip(gone, values, strict=True)], kind
        )
    table["heavy"] = pa.array(rng.choice([0, 0.5, 1, 3], n))
    table["times"] = pa.array(rng.integers(0, 4, n))
    return table


def halves(make, table):
    rows = pa.table(table).drop_columns("arm")
    return {"early": make(rows.slice(0, 80)), "late": make(rows.slice(80))}


def compared(data, *arguments, **options):
    table = pdist.compare_table(data, *arguments, n_permutations=39, **options)
    table = table.sort_values("variable")
    exact = table.drop(
        columns=["p_value", "p_adjusted", "cause", "detail", "difference"]
    )
    return exact.assign(cannot_tell=table["p_value"].isna()), table["difference"]


def drawn(plot, *names):
    """The spread of what a figure draws, whatever the order of its rows."""
    return pdist.layer_data(plot)[list(names)].describe().loc[["mean", "std"]]


def long_rows(plot):
    rows = plot.data.assign(
        name=lambda t: t["variable"].astype(str).str.split("\n").str[0]
    )
    rows = rows.loc[rows.index.repeat(rows.get("freq", 1))]
    return rows.groupby("name")["value"].agg(["size", "mean", "min"]).reset_index()


XY, FEW = ["x", "y"], {"n_probes": 300, "method": "counts"}
#: Each gives what must be equal, and what rests on random draws and must be near.
WORK = {
    "compare_table": lambda make, t, o: compared(make(t), "arm", **o),
    "a dict": lambda make, t, o: compared(halves(make, t), **o),
    "shape_table": lambda make, t, o: (pdist.shape_table(make(t), **o), 0),
    "dependence_table": lambda make, t, o: (pdist.dependence_table(make(t), **o).round(9).sort_values(["x", "y"]), 0),
    "condense": lambda make, t, o: (pdist.condense(make(t), XY, ["arm"], **o).fillna({"arm": "none"}), 0),
    "md_plot": lambda make, t, o: (long_rows(pdist.md_plot(make(t), **o)), 0),
    "compare_plot": lambda make, t, o: (long_rows(pdist.compare_plot(make(t), "arm", top=20, **o)), 0),
    "copula_plot": lambda make, t, o: (drawn(pdist.copula_plot(make(t), XY, resolution=9, **o)[1][0], "rho"), 0),
    "reldens_plot": lambda make, t, o: (drawn(pdist.reldens_plot(make(t), XY, "arm", **FEW, **o), "log_ratio"), 0),
    "reldens_sequence": lambda make, t, o: (drawn(pdist.reldens_sequence(halves(make, t), XY, None, "LS", **FEW, **o)["shape"], "log_ratio"), 0),
    "reldens_diagnostic": lambda make, t, o: (pdist.reldens_diagnostic(make(t), XY, "arm", **FEW, **o).data.head(300), 0),
    "mixdecomp_plot": lambda make, t, o: (None, drawn(pdist.mixdecomp_plot(make(t), XY, "arm", **o), "probability")),
}  # fmt: skip
OPTIONS = [{}, {}, {"freq": "times"}, {"weight": "heavy"}]


def in_pandas(table):
    return pa.table(table).to_pandas()


def outcome(work, make, seed):
    with messages() as found:
        try:
            exact, near = WORK[work](make, random_table(seed), OPTIONS[seed % 4])
        except PlotnineError as error:
            pytest.fail(f"{work}: {error}")
    return exact, near, sorted(found)


def assert_one_answer(given, work, seed):
    exact, near, said = outcome(work, given, seed)
    expected = outcome(work, in_pandas, seed)
    assert said == expected[2]
    np.testing.assert_allclose(near, expected[1], atol=0.12)
    if exact is not None:
        tables = (table.reset_index(drop=True) for table in (exact, expected[0]))
        pd.testing.assert_frame_equal(*tables, check_dtype=False, rtol=2e-3, atol=1e-6)


@pytest.mark.wide
@pytest.mark.parametrize("work", WORK)
def test_every_library_gives_one_answer(given, work, request, monkeypatch):
    on_spark = request.node.get_closest_marker("spark")
    reads_all = work in list(WORK)[:4]
    if on_spark and not reads_all:
        pytest.skip("Spark is slow, and the figures read as the summaries do")
    first = list(WORK).index(work)
    for seed in range(first, first + (4 if reads_all and not on_spark else 1)):
        if seed % 2:  # as a large table is read: a column at a time
            monkeypatch.setattr(
                EngineTable, "batches", lambda _, names: [[n] for n in names]
            )
        assert_one_answer(given, work, seed)
        monkeypatch.undo()


@pytest.mark.wide
def test_every_library_cuts_the_same_periods(given, rng):
    hours = rng.integers(-2000, 2000, 600)
    times = pa.array(hours * 3600 * 10**6, pa.timestamp("us", "UTC"))
    found = pdist.compare_table(given({"t": times, "x": hours}), "t", period="month")
    months = pd.Series(hours).groupby(pd.to_datetime(hours, unit="h").to_period("M"))
    means = found.set_index("comparison")["mean_comparison"].to_dict()
    assert means == pytest.approx(months.mean()[1:].to_dict())


def sparse_columns(n, share):
    """Rare flags, a rare code and a skewed amount. Those named "real" differ by arm."""
    rng = np.random.default_rng(n)
    arm = rng.permutation(n) < share * n
    small, flag = arm.sum(), rng.permutation(n) < 16

    def events(count):
        """Some rows of the small arm."""
        return arm & (arm.cumsum() <= count)

    table = {"arm": np.where(arm, "new", "control"), "flag": flag}
    table["other"] = np.roll(flag, 1) & ~flag
    table["two"] = events(2)
    table["amount"] = rng.lognormal(size=n) * (rng.random(n) < 0.1)
    table["label"] = (1 / rng.uniform(0.02, 1, n)).astype(int).astype(str)
    table["real flag"] = table["real copy"] = flag | events(12)
    table["real code"] = np.where(events(12), -999, rng.normal(size=n))
    table["real shift"] = rng.normal(size=n) + 7 / np.sqrt(small) * arm
    return table | {"w": rng.uniform(0.8, 1.2, n)}


def verdicts(table, p_value, names):
    p_values = table.set_index(names)[p_value].sort_index()
    return p_values.map(lambda p: "cannot tell" if np.isnan(p) else p <= 0.02).to_dict()


@pytest.mark.parametrize(("n", "share"), [(900, 0.05), (60_000, 0.02)])
@pytest.mark.parametrize("weight", [None, "w"])
def test_every_library_gives_the_right_verdicts(given, request, n, share, weight):
    if request.node.get_closest_marker("spark") and (weight or n < 50_000):
        pytest.skip("Spark is slow, and one large table tries its queries")
    table = sparse_columns(n, share)
    names = [name for name in table if name not in ("arm", "w")]
    options = {"weight": weight, "n_permutations": 499}
    found = pdist.compare_table(given(table), "arm", names, **options)
    expected = {name: name.startswith("real") for name in names}
    assert verdicts(found, "p_adjusted", "variable") == expected | {
        "two": "cannot tell"
    }
    in_memory = pdist.compare_table(pd.DataFrame(table), "arm", names, **options)
    ours, theirs = (t.set_index("variable").sort_index() for t in (found, in_memory))
    pd.testing.assert_series_equal(ours["cause"], theirs["cause"])
    np.testing.assert_allclose(ours["difference"], theirs["difference"], atol=0.03)
    np.testing.assert_allclose(ours["smd_low"], theirs["smd_low"], atol=0.01)
    flags = {name: 1 * table[name] for name in ("other", "real flag", "real copy")}
    pairs = pdist.dependence_table(
        given(flags | {"w": table["w"]}), list(flags), **options
    )
    assert [pair for pair, depends in verdicts(pairs, "p_value", ["x", "y"]).items() if depends] == [("real flag", "real copy")]  # fmt: skip


def test_a_level_that_a_later_run_of_the_query_lacks_is_left_out():
    runs = []

    def changing(first_runs, rows):
        runs.append(1)
        return rows if len(runs) <= first_runs else rows.filter(pl.col("g") != "b")

    rows = pl.DataFrame({"g": list("abc") * 30, "x": np.arange(90) / 7})
    outcomes = set()
    for first_runs in range(12):
        runs.clear()
        with messages() as said:
            found = pdist.compare_table(
                rows.lazy().map_batches(partial(changing, first_runs)), "g"
            )
        outcomes.add((len(found), any("later run" in text for text in said)))
    assert (1, True) in outcomes and (2, True) not in outcomes
