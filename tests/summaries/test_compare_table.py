"""Which columns differ: the table, the figure, and the figures that lean on them."""

import numpy as np
import pandas as pd
import pytest
from plotnine import theme
from plotnine.exceptions import PlotnineError, PlotnineWarning
from scipy import stats

from plotnine_dist import (
    compare_plot,
    compare_table,
    md_plot,
    mixdecomp_plot,
    reldens_plot,
)
from tests.support import PENGUINS, draw, texts


def tables(rng, n=600):
    """Two tables that differ in one way in each column but the last."""

    def table(changed):
        gone = rng.random(n) < (0.25 if changed else 0.02)
        shares = [0.3, 0.3, 0.1, 0.3] if changed else [0.4, 0.4, 0.13, 0.07]
        return pd.DataFrame(
            {
                "location": rng.normal(0.6 * changed, 1, n),
                "scale": rng.normal(0, 1 + changed, n),
                "categories": rng.choice(list("abcd"), n, p=shares),
                "missing": np.where(gone, np.nan, rng.normal(size=n)),
                "same": rng.exponential(size=n),
            }
        )

    return {"train": table(False), "test": table(True)}


def difference(a, b):
    samples = {"a": pd.DataFrame({"x": a}), "b": pd.DataFrame({"x": b})}
    return compare_table(samples, n_permutations=39)["difference"].iloc[0]


@pytest.mark.parametrize("shift", [0.5, 1, 2, 4])
def test_difference_of_normals_is_their_share_apart(rng, shift):
    found = difference(rng.normal(size=5000), rng.normal(shift, 1, 5000))
    assert found == pytest.approx(2 * stats.norm.cdf(shift / 2) - 1, abs=0.035)


def test_no_difference_reads_near_zero(rng):
    assert np.mean([difference(*rng.normal(size=(2, 150))) for _ in range(30)]) < 0.03


def test_difference_of_categories_is_half_the_summed_difference(rng):
    p, q = np.array([0.5, 0.3, 0.2]), np.array([0.2, 0.4, 0.4])
    a, b = (rng.choice(list("xyz"), 20_000, p=shares) for shares in (p, q))
    assert difference(a, b) == pytest.approx(np.abs(p - q).sum() / 2, abs=0.015)


def test_difference_has_no_units(rng):
    a, b = rng.normal(size=300), rng.normal(1, 1, 300)
    assert difference(1e6 * a + 5, 1e6 * b + 5) == pytest.approx(difference(a, b))


def test_each_change_is_found_with_its_cause(rng):
    table = compare_table(tables(rng)).set_index("variable")
    assert table["cause"].to_dict() == {
        name: None if name == "same" else name for name in table.index
    }
    assert table["difference"].is_monotonic_decreasing
    assert table.loc["missing", "missing_comparison"] == pytest.approx(0.25, abs=0.05)
    assert table.loc["location", "smd"] == pytest.approx(0.6, abs=0.15)


@pytest.mark.parametrize("weight", [None, "w"])
@pytest.mark.slow
def test_false_alarms_hold_for_the_whole_table(rng, weight):
    def alarm():
        numbers = rng.normal(size=(120, 30))
        numbers[:, :10] = numbers[:, :10].round()
        numbers[:, 10:15] = numbers[:, 10:15].clip(0)
        table = pd.DataFrame(numbers).assign(arm=np.arange(120) % 2)
        table[0] = table[0].astype(str)
        if weight:
            table[weight] = rng.lognormal(0, 0.5, 120)
        found = compare_table(table, "arm", weight=weight, n_permutations=39)
        return found["p_adjusted"].min() <= 0.05

    assert np.mean([alarm() for _ in range(200)]) <= 0.09


def test_one_column_among_hundreds_can_be_significant(rng):
    table = pd.DataFrame(rng.normal(size=(200, 300))).assign(arm=np.arange(200) % 2)
    table[7] += table["arm"] * 1.5
    first = compare_table(table, "arm").iloc[0]
    assert (first["variable"], first["p_adjusted"]) == (7, 0.005)


def test_weights_and_counts_act_as_repeated_rows(rng):
    table = pd.DataFrame({"x": rng.integers(0, 4, 4000), "arm": np.arange(4000) % 2})
    table["w"] = np.where((table["arm"] == 1) & (table["x"] == 0), 3, 1)
    written = table.loc[table.index.repeat(table["w"])].drop(columns="w")
    expected = compare_table(written, "arm")
    pd.testing.assert_frame_equal(compare_table(table, "arm", freq="w"), expected)
    weighted = compare_table(table, "arm", weight="w")["difference"]
    assert weighted[0] == pytest.approx(expected["difference"][0], abs=0.02)


def test_identifiers_constants_and_lone_columns_are_named_once(rng):
    data = tables(rng, 100)
    for table in data.values():
        table["id"], table["one"] = range(100), 1
    data["test"]["extra"] = 2.0
    with pytest.warns(PlotnineWarning) as caught:
        found = compare_table(data)
    (message,) = (str(warning.message) for warning in caught)
    assert all(name in message for name in ("'id'", "'one'", "'extra'"))
    assert len(found) == 5


def test_dates_and_booleans_count(rng):
    days = pd.Timestamp("2020") + pd.to_timedelta(rng.integers(0, 400, 400), "D")
    late = days > pd.Timestamp("2020-07")
    table = pd.DataFrame({"day": days, "flag": late ^ (rng.random(400) < 0.2)})
    found = compare_table(table.assign(late=late), "late")
    assert found["variable"].tolist() == ["day", "flag"]
    assert found["kind"][1] == "categorical" and found["difference"][0] > 0.85


def test_each_level_is_set_against_the_reference():
    found = compare_table(PENGUINS, "species", ["body_mass_g"], reference="Gentoo")
    assert set(found["comparison"]) == {"Adelie", "Chinstrap"}
    assert set(found["n_reference"]) == {(PENGUINS["species"] == "Gentoo").sum()}


def test_the_figure_has_the_top_columns_in_order(rng):
    data = tables(rng)
    plot, table = compare_plot(data, top=4, style="split"), compare_table(data)
    titles = [text for text in texts(plot) if "* (" in text]
    assert [title.split("\n")[0] for title in titles] == table["variable"][:4].tolist()
    assert len(draw(plot).axes) == 4
    assert any("1 more column" in text for text in texts(plot))
    assert any("% missing" in text for text in texts(plot))


@pytest.mark.parametrize("figure", [reldens_plot, mixdecomp_plot])
def test_figures_choose_the_columns_that_differ_most(rng, figure):
    table = pd.DataFrame(rng.normal(size=(300, 6)), columns=list("abcdef"))
    table["arm"] = np.arange(300) % 2
    table[["c", "e"]] += np.outer(table["arm"], [3, 1.5])
    plot = figure(table, compare="arm")
    shown = texts(plot)
    assert {"c", "e"} <= set(shown) and not set("abdf") <= set(shown)
    assert "differ most" in plot.labels.caption


@pytest.mark.parametrize("option", ["compare", "fill"])
def test_md_plot_points_here(option):
    with pytest.raises(PlotnineError, match="compare_plot"):
        md_plot(PENGUINS, **{option: "sex"})


def test_a_share_is_written_on_its_own_samples_side():
    kinds = np.repeat(list("abab"), [190, 10, 30, 170])
    table = pd.DataFrame({"kind": kinds, "arm": np.repeat(["control", "treated"], 200)})
    ax = draw(
        compare_plot(table, "arm", style="split") + theme(figure_size=(2.2, 3))
    ).axes[0]
    middle = ax.transData.transform((1, 0))[0]
    sides = {
        text.get_text(): text.get_window_extent().intervalx.mean() > middle
        for text in ax.texts
        if text.get_visible()
    }
    assert sides == {"95%": False, "5%": False, "15%": True, "85%": True}


def test_many_categories_keep_their_difference(rng):
    a, b = rng.integers(0, 600, 20_000), rng.integers(300, 900, 20_000)
    assert difference(
        a.astype(str).astype(object) + "x", b.astype(str).astype(object) + "x"
    ) == pytest.approx(0.5, abs=0.05)


def test_zeros_are_shape_and_a_flag_is_categories(rng):
    arm = np.arange(1000) % 2
    flag = rng.random(1000) < 0.3 + 0.4 * arm
    table = pd.DataFrame({"flag": flag * 1, "pay": flag * rng.lognormal(size=1000)})
    causes = compare_table(table.assign(arm=arm), "arm").set_index("variable")["cause"]
    assert causes.to_dict() == {"flag": "categories", "pay": "shape"}


def test_a_sample_of_under_20_rows_is_told_in_counts():
    rows = pd.DataFrame(
        {"g": ["a"] * 12 + ["b"] * 40, "flag": [1] * 9 + [0] * 39 + [1] * 4}
    )
    rows["x"] = np.where((rows.index < 8) | (rows.index > 49), np.nan, rows.index % 5)
    details = compare_table(rows, "g").set_index("variable")["detail"]
    assert details["flag"] == "value 1: 9 of 12 → 10%"
    assert details["x"] == "missing 8 of 12 → 5%"
    rows["w"] = 1 + (rows.index % 2) / 10
    weighted = compare_table(rows, "g", weight="w").set_index("variable")["detail"]
    assert weighted.to_dict() == {
        "flag": "value 1: about 7 in 10 → 10%",
        "x": "missing about 7 in 10 → 5%",
    }


def test_the_order_of_the_columns_changes_no_number():
    rng = np.random.default_rng(0)
    columns = {
        "g": np.arange(90) % 2,
        "x": rng.normal(size=90),
        "k": rng.poisson(3, 90),
    }
    data = pd.DataFrame(columns)
    reversed_columns = compare_table(data.iloc[:, ::-1], "g")
    pd.testing.assert_frame_equal(compare_table(data, "g"), reversed_columns)
