"""What a trial or a drift report prints: means, intervals, details, pairs and periods."""

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.api as sm
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError
from scipy import stats

from plotnine_dist import compare_plot, compare_table, facet_compare, stat_reldist
from tests.benchmarks import error_rates
from tests.support import messages, texts


def compared(a, b, **options):
    tables = {"a": pd.DataFrame({"x": a}), "b": pd.DataFrame({"x": b})}
    return compare_table(tables, **options).iloc[0]


def test_means_and_sizes_heed_the_weights(rng):
    rows = pd.DataFrame(
        {
            "number": rng.normal(size=60),
            "day": pd.Timestamp("2020", tz="CET") + pd.to_timedelta(np.arange(60), "D"),
            "answer": rng.choice(["no", "yes"], 60),
            "kind": rng.choice(list("abc"), 60),
            "w": rng.uniform(0.2, 3, 60),
            "s": ["old", "new"] * 30,
        }
    )
    found = compare_table(rows, "s", weight="w", reference="old").set_index("variable")
    for role, level in (("reference", "old"), ("comparison", "new")):
        own, means = rows[rows["s"] == level], found[f"mean_{role}"]
        shares = own["w"] / own["w"].sum()
        assert means["number"] == pytest.approx(shares @ own["number"])
        assert means["answer"] == pytest.approx(shares @ (own["answer"] == "yes"))
        day = rows["day"][0] + pd.Timedelta(days=shares @ own.index)
        assert abs(means["day"] - day) < pd.Timedelta(seconds=1)
        assert np.isnan(means["kind"])
        np.testing.assert_allclose(found[f"effective_{role}"], 1 / (shares @ shares))


def test_many_categories_have_the_mahalanobis_length():
    # The races of MatchIt's lalonde, by treatment.
    counts = np.array([[87, 61, 281], [156, 11, 18]])
    row = compared(*(np.repeat(["black", "hispan", "white"], own) for own in counts))
    p, q = (counts / counts.sum(axis=1, keepdims=True))[:, 1:]
    covariance = (np.diag(p + q) - np.outer(p, p) - np.outer(q, q)) / 2
    assert row["smd"] ** 2 == pytest.approx(
        (p - q) @ np.linalg.solve(covariance, p - q)
    )
    assert round(row["smd"], 2) == 1.70
    assert 1.3 < row["smd_low"] < 1.5 and 1.9 < row["smd_high"] < 2.1
    assert row["detail"] == "'black' 20% → 84%"
    assert compared(list("aabb"), list("ccdd"))["smd"] == np.inf


@pytest.mark.parametrize("design", ["whole", "pairs", "mixed"])
@pytest.mark.parametrize("weighted", [False, True])
def test_the_interval_has_the_cluster_robust_error(rng, design, weighted):
    cluster = np.repeat(np.arange(200), rng.integers(2, 9, 200))
    within = np.arange(len(cluster)) % 2
    arm = {"whole": cluster % 2, "pairs": within}.get(design)
    arm = np.where(cluster < 100, within, cluster % 2) if arm is None else arm
    rows = error_rates.rows_of(rng, cluster, arm, 0.5)
    rows = rows.assign(x=rows["x"] + 0.2 * arm, w=rng.uniform(0.3, 3, len(arm)) ** weighted)  # fmt: skip
    row = compare_table(rows, "g", ["x"], weight="w", cluster="c").iloc[0]
    model = sm.WLS(rows["x"], sm.add_constant(arm), weights=rows["w"])
    fit = model.fit(cov_type="cluster", cov_kwds={"groups": cluster}, use_t=True)
    in_sds = fit.conf_int().iloc[1] * row["smd"] / fit.params.iloc[1]
    assert row["smd_high"] - row["smd_low"] == pytest.approx(np.ptp(in_sds), rel=0.04)


def test_intervals_cover_and_the_table_holds_its_level():
    what = "`smd`, 95%: of a number; of categories"
    covered = [error_rates.coverage(what, case, 8) for case in error_rates.STUDIES]
    assert (np.mean(covered, axis=0) >= 0.85).all()
    assert (
        np.mean([error_rates.table_alarms(c, 8) for c in error_rates.STUDIES]) <= 0.15
    )


def test_pairs_have_nearly_the_power_of_the_signed_rank_test():
    ours, wilcoxon = error_rates.paired_power(error_rates.SHIFTED_PAIRS[1], 60)
    assert ours >= 0.8 * wilcoxon > 0.3


def test_a_value_of_whole_clusters_hides_no_other_finding(rng):
    rows = error_rates.rows_of(rng, np.arange(3000) // 50, "", 0.1)
    rows = rows.assign(g=rows["c"] % 2, budget=rng.normal(size=60)[rows["c"]])
    rows["x"] += 0.6 * rows["g"]
    found = compare_table(rows, "g", ["x", "budget"], cluster="c")
    assert found.set_index("variable")["cause"].to_dict() == {"x": "location", "budget": None}  # fmt: skip


EVEN = np.linspace(20, 30, 1001)
DAYS = pd.Timestamp("2020") + pd.to_timedelta(np.arange(101), "D")
HOURS = pd.to_timedelta(EVEN - 15, "h")


@pytest.mark.parametrize(
    ("a", "b", "detail"),
    [
        (EVEN, EVEN + 2, "median 25 → 27"),
        (EVEN + 50_000, EVEN + 50_002, "median 50025 → 50027"),
        (EVEN / 25 + 1e6, EVEN / 25 + 1e6 + 0.3, "median 1000001.0 → 1000001.3"),
        ([0, 1] * 50, [0, 1] * 49 + [1, 1], "value 1: 50% → 51%"),
        (EVEN, 2 * EVEN - 25, "sd 2.89 → 5.78"),
        (EVEN[1:], np.where(np.arange(1000) % 5, EVEN[1:], np.nan), "missing 0% → 20%"),
        (np.tile(EVEN, 2), np.append(np.tile(EVEN, 2), [-999] * 21), "new value -999 in 1%"),
        (np.append(EVEN[1:], [0] * 250), np.append(EVEN[1:], [0] * 1000), "value 0: 20% → 50%"),
        ([False] * 80 + [True] * 20, [False] * 40 + [True] * 60, "True 20% → 60%"),
        (DAYS, DAYS + pd.Timedelta(days=40), "median 2020-02-20 → 2020-03-31"),
        (HOURS, HOURS + pd.Timedelta(hours=3), "median 10 → 13 hours"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)  # fmt: skip
def test_the_detail_tells_the_change_in_the_users_units(a, b, detail):
    assert compared(a, b)["detail"] == detail


def test_tables_of_a_dict_share_their_clusters(rng):
    rows = error_rates.pairs(rng).drop(columns="w")
    parts = {name: part.drop(columns="g") for name, part in rows.groupby("g")}
    expected = compare_table(rows, "g", cluster="c")
    assert set(expected["variable"]) == {"x", "y"}
    as_code = compare_table(
        rows.assign(c=rows.index), "g", ["x", "y"], cluster="c // 2"
    )
    pd.testing.assert_frame_equal(as_code, expected)
    pd.testing.assert_frame_equal(compare_table(parts, cluster="c"), expected)
    with pytest.raises(PlotnineError, match="no column 'c'"):
        compare_table(parts | {"b": parts["b"][["x"]]}, cluster="c")


def test_missing_and_few_clusters_are_told_of(rng):
    rows = error_rates.pairs(rng, n=8).assign(c=lambda t: t["c"].where(t.index > 1))
    with messages() as found:
        compare_table(rows, "g", ["x"], cluster="c")
    assert "Removed 2 rows" in found[0] and "only 7 clusters" in found[1]


@pytest.fixture
def hourly(rng):
    times = pd.date_range("1969-11-20", "1970-02-10", freq="h", tz="Asia/Kolkata")
    rows = pd.DataFrame({"t": times, "x": rng.normal(times.month == 1)})
    return rows.sample(frac=1, random_state=0, ignore_index=True)


@pytest.mark.parametrize("engine", [pd.DataFrame, lambda t: pl.from_pandas(t).lazy()])
@pytest.mark.parametrize("period", ["day", "week", "month", "quarter", "year"])
def test_periods_are_those_of_the_local_calendar(hourly, engine, period):
    found = compare_table(engine(hourly), "t", period=period, n_permutations=19)
    local = hourly["t"].dt.tz_localize(None).dt.to_period(period[0].upper())
    sizes = local.value_counts().sort_index()
    assert set(found["n_reference"]) == {sizes.iloc[0]}
    assert (
        found.set_index("comparison")["n_comparison"].to_dict() == sizes[1:].to_dict()
    )


def test_an_engine_gives_the_same_drift_and_drops_a_missing_date(hourly):
    hourly["t"] = hourly["t"].dt.tz_localize(None).where(hourly.index > 4)
    with messages() as found:
        here, there = (
            compare_table(table, "t", period="month", reference="1970-01")
            for table in (hourly, duckdb.from_df(hourly))
        )
    pd.testing.assert_frame_equal(there, here, atol=0.01)
    assert set(here["cause"]) == {"location"} and len(here) == 3
    assert len(found) == 2 and all("Removed 5 rows" in text for text in found)


def test_figures_name_the_periods_in_order(hourly):
    months = ["1969-11", "1969-12", "1970-01", "1970-02"]
    shown = texts(compare_plot(hourly, "t", period="month"))
    assert [text for text in shown if text in months][:4] == months
    plot = (
        ggplot(hourly, aes("x")) + stat_reldist() + facet_compare("t", period="month")
    )
    assert [text for text in texts(plot) if text in months] == months[1:]


def test_blocks_of_time_may_be_code_or_the_dates_themselves(hourly):
    hourly["t"] = hourly["t"].dt.tz_localize(None).dt.floor("D")
    options = {"variables": ["x"], "period": "year"}
    expected = compare_table(hourly.assign(c=hourly["t"]), "t", cluster="c", **options)
    for cluster in ("t", "t.dt.to_period('D')"):
        found = compare_table(hourly, "t", cluster=cluster, **options)
        pd.testing.assert_frame_equal(found, expected)


def test_a_date_as_a_level_has_no_time_of_day(hourly):
    days = hourly.assign(
        t=pd.Timestamp("2020") + pd.to_timedelta(hourly.index % 2, "D")
    )
    shown = texts(compare_plot(days, "t", reference="2020-01-02"))
    assert [text for text in shown if text[:4] == "2020" and " " not in text] == [
        "2020-01-02",
        "2020-01-01",
    ]


@pytest.mark.parametrize("engine", [pd.DataFrame, duckdb.from_df])
def test_what_cannot_be_cut_or_has_to_be_shows_the_call(hourly, engine):
    table = engine(hourly.assign(t=hourly["t"].dt.tz_localize(None)))
    with pytest.raises(PlotnineError, match=r"compare_table\(data, 't', period="):
        compare_table(table, "t")
    with pytest.raises(PlotnineError, match=r"'x' holds numbers.*to_datetime"):
        compare_table(table, "x", period="month")
    with pytest.raises(PlotnineError, match="Choose from '1969-11', '1969-12'"):
        compare_table(table, "t", period="month", reference="1970")
    with pytest.raises(PlotnineError, match="`period`"):
        compare_table(table, "t", period="M")


@pytest.mark.parametrize("events", [(0, 3), (1, 5)])
def test_a_few_rare_events_are_no_certain_imbalance(events):
    row = compared(*(np.arange(100) < count for count in events))
    assert row["smd_low"] < 0 < row["smd"]


@pytest.mark.parametrize("values", [(0, 1), (False, True), ("no", "yes")])
def test_two_values_have_the_variance_of_a_share(values):
    a, b = (np.repeat(values, [10 - count, count]) for count in (3, 7))
    assert compared(a, b)["smd"] == pytest.approx(0.4 / np.sqrt(0.3 * 0.7))


@pytest.mark.parametrize("draw", [lambda r, n: r.lognormal(0, 1.3, n), lambda r, n: r.random(n) < 0.03])  # fmt: skip
def test_the_interval_of_a_small_skewed_sample_holds_0(rng, draw):
    rows = [compared(draw(rng, 600), draw(rng, 30)) for _ in range(150)]
    assert np.mean([row["smd_low"] <= 0 <= row["smd_high"] for row in rows]) >= 0.93


def test_the_interval_of_large_samples_is_welchs(rng):
    a, b = rng.normal(0, 2, 40_000), rng.normal(0, 1, 4000)
    row, welch = compared(a, b), stats.ttest_ind(b, a, equal_var=False)
    width = np.ptp(welch.confidence_interval()) / np.sqrt((a.var() + b.var()) / 2)
    assert row["smd_high"] - row["smd_low"] == pytest.approx(width, rel=0.08)


@pytest.mark.parametrize("clusters_with_values", [2, 6])
def test_values_in_too_few_clusters_have_no_interval(rng, clusters_with_values):
    cluster = np.arange(200) // 10
    x = np.where(cluster < clusters_with_values, rng.normal(size=200), np.nan)
    rows = pd.DataFrame({"x": x, "g": cluster % 2, "c": cluster})
    row = compare_table(rows, "g", cluster="c").iloc[0]
    assert np.isfinite(row["smd"]) and np.isnan(row["smd_low"])


def test_equal_shares_leave_doubt_and_separate_constants_none():
    equal = list("xyz") * 33
    margin = stats.norm.ppf(0.975) * np.sqrt(2 / len(equal))
    assert compared(equal, equal)["smd_high"] == pytest.approx(margin, abs=0.01)
    assert compared([4] * 9, [3] * 9)["smd"] == -np.inf


def test_a_sliver_of_a_period_is_no_silent_reference(hourly):
    rows = hourly[hourly["t"] >= pd.Timestamp("1969-11-30 22:00", tz="Asia/Kolkata")]
    with messages() as found:
        compare_table(rows, "t", period="month")
        texts(
            ggplot(rows, aes("x"))
            + stat_reldist(method="bins")
            + facet_compare("t", period="month")
        )
    assert len(found) == 2
    assert all(
        "only 2 rows" in text and "reference='1969-12'" in text for text in found
    )
