"""Dates as text, time zones and periods, in every kind of table."""

from contextlib import nullcontext

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError, PlotnineWarning

from plotnine_dist import compare_table, condense, facet_compare, stat_reldist

N = 120
RNG = np.random.default_rng(0)
TIMES = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.arange(N) * 18, "h")
X, GROUP = RNG.normal(size=N), np.arange(N) % 2
QUICK = {"n_permutations": 19}


def text(*forms):
    return [time.strftime(forms[i % len(forms)]) for i, time in enumerate(TIMES)]


ISO = {
    "days": text("%F"),
    "mixed precision": text("%F", "%FT%H:%M", " %F %T.25 "),
    "Z": text("%FT%TZ"),
    "offsets": text("%FT%T+05:30", "%F %T.5-08", "%FT%H:%M+0100", "%FT%H:%MZ"),
    "missing": [None, "", *text("%F %T")[2:]],
}


@pytest.mark.parametrize("form", ISO)
def test_iso_text_is_dates(given, form):
    values = ISO[form]
    table = given({"t": values, "g": GROUP, "x": X})
    stamps = pd.Series([pd.Timestamp(v.strip()).value if v else None for v in values])
    row = compare_table(table, "g", ["t"], **QUICK).iloc[0]
    assert row.mean_comparison.value == pytest.approx(stamps[GROUP == 1].mean(), 1e-12)
    removed = pytest.warns(PlotnineWarning, match="Removed 2 rows")
    with removed if form == "missing" else nullcontext():
        found = compare_table(table, "t", period="month", **QUICK)
    written = pd.Series([v.strip()[:7] for v in values if v]).value_counts()
    sizes = dict(zip(found["comparison"].map(str), found["n_comparison"], strict=True))
    assert sizes == written.drop("2020-01").to_dict()


def test_iso_text_in_a_dict_and_in_condense(given):
    early, late = (given({"t": part}) for part in (ISO["days"][:60], ISO["days"][60:]))
    row = compare_table({"a": early, "b": late}, **QUICK).iloc[0]
    assert row.mean_reference.round("s") == TIMES[:60].normalize().mean().round("s")
    small = condense(early, ["t"])
    assert (small["t"].max(), small["freq"].sum()) == (TIMES[59].normalize(), 60)


NOT_ISO = {
    "day or month first.*%d/%m/%Y.*%m/%d/%Y": text("03/%m/%Y"),
    'not ISO 8601.*format="%d.%m.%Y"': text("%d.%m.%Y"),
    "'unknown' among them.*coerce": [*ISO["days"][1:], "unknown"],
    "'2020-02-30' among them": [*ISO["days"][1:], "2020-02-30"],
    "a time zone in .* but none in": text("%FT%TZ", "%FT%T"),
    "numbers, such as 43831.*origin": list(range(43831, 43831 + N)),
}


@pytest.mark.parametrize("message", NOT_ISO)
def test_period_guesses_no_other_form(given, message):
    with pytest.raises(PlotnineError, match=message):
        compare_table(given({"t": NOT_ISO[message], "x": X}), "t", period="month")


def test_one_late_stray_value_keeps_a_column_text(given):
    table = given({"t": ISO["days"] * 3 + ["-"], "g": np.arange(361) % 7 > 2})
    with pytest.raises(PlotnineError, match=r"'t' \(dates as text, with '-' among"):
        compare_table(table, "g")


def test_facet_compare_cuts_iso_text():
    data = pd.DataFrame({"t": ISO["offsets"], "x": X})
    plot = ggplot(data, aes("x")) + stat_reldist() + facet_compare("t", period="month")
    figure = plot.draw()
    texts = {
        artist.get_text() for artist in figure.findobj(lambda a: hasattr(a, "get_text"))
    }
    assert len(figure.axes) == 2
    assert {"2020-02", "2020-03"} <= texts
    assert data["t"].tolist() == ISO["offsets"]


@pytest.mark.filterwarnings("ignore:.*With only")
def test_cluster_code_takes_iso_text_as_dates_or_as_text():
    data = pd.DataFrame({"t": ISO["days"], "g": GROUP, "x": X})
    codes = ["t.dt.to_period('D')", "t.str.slice(0, 10)", "t"]
    found = [compare_table(data, "g", ["x"], cluster=c)["smd_low"][0] for c in codes]
    assert found == pytest.approx([found[0]] * 3)


@pytest.mark.parametrize(("zone", "hours"), [("PST", -8), ("GMT+05:30", 5.5)])
def test_a_duckdb_zone_that_python_lacks(zone, hours):
    connection = duckdb.connect()
    connection.execute(f"set timezone = '{zone}'")
    times = TIMES.tz_localize("UTC")
    table = connection.from_df(pd.DataFrame({"t": times, "g": GROUP, "x": X}))
    assert compare_table(table, "g", ["x"], **QUICK)["n_reference"][0] == N / 2
    mean = compare_table(table, "g", ["t"], **QUICK)["mean_reference"][0]
    assert mean.round("s") == times[GROUP == 0].mean()
    months = {"reference": "2020-01", "comparison": "2020-02", "period": "month"}
    found = compare_table(table, "t", ["x"], **months, **QUICK)
    local = TIMES + pd.Timedelta(hours=hours)
    assert found["n_reference"][0] == (local.month == 1).sum()
    exported = pa.table(
        {"t": pa.array(times).cast(pa.timestamp("us", zone)), "g": GROUP}
    )
    with pytest.warns(PlotnineWarning, match="'t' is read in UTC"):
        assert compare_table(exported, "g", **QUICK)["mean_reference"][0] == mean


def test_the_message_on_many_levels_gives_the_limit():
    data = pd.DataFrame({"g": np.arange(N) % 46, "x": X})
    with pytest.raises(PlotnineError, match="at most 20 levels, and 'g' has 46"):
        compare_table(data, "g")
    assert len(compare_table(data[data["g"] < 20], "g", **QUICK)) == 19


def test_a_row_of_units_is_named_as_the_cause(given):
    table = given({"t": [None, *ISO["days"]], "x": ["kg", *map(str, X)]})
    removed = pytest.warns(PlotnineWarning, match="Removed 1 row")
    with removed, pytest.raises(PlotnineError, match="numbers as text, such as 'kg'"):
        compare_table(table, "t", period="month")
