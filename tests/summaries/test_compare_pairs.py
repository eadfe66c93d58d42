"""`compare_pairs`, its triangle, and the choice of columns by pairs."""

import re

import duckdb
import numpy as np
import pandas as pd
import pytest
from plotnine.exceptions import PlotnineError

import plotnine_dist as pdist
from plotnine_dist import compare_overview, compare_pairs, layer_data
from tests.support import draw, messages, texts

RHO = "\N{GREEK SMALL LETTER RHO}"


def related(rng, n=400):
    """A trend a-b, a parabola c-d, and a category, a flag and a date that follow e."""
    a, c, e, *noise = rng.normal(size=(8, n))
    return pd.DataFrame(
        {
            "a": a,
            "b": np.exp(a + noise[0]),
            "c": c,
            "d": c**2 + 0.3 * noise[1],
            "e": e.round(),
            "kind": np.array(["mid", "high", "low"])[
                np.digitize(e + noise[2] / 2, [-0.5, 0.5]) - 1
            ],
            "flag": e + noise[3] > 1,
            "day": pd.Timestamp("2020")
            + pd.to_timedelta((30 * (e + noise[4])).round(), "D"),
        }
    )


def broken(rng, *columns, n=400):
    made = related(rng, n)
    shuffled = {name: rng.permutation(made[name]) for name in columns}
    return {"real": related(rng, n), "made": made.assign(**shuffled)}


def findings(table):
    return {(row.x, row.y) for row in table.itertuples() if row.p_adjusted <= 0.05}


def test_a_lost_trend_is_told_by_spearmans_rho(rng):
    tables = broken(rng, "b")
    table = compare_pairs(tables)
    before, after = (t[["a", "b"]].corr("spearman").iloc[0, 1] for t in tables.values())
    top = table.iloc[0]
    assert len(table) == 28 and findings(table) == {("a", "b")}
    assert (top["reference"], top["comparison"]) == ("real", "made")
    assert top["detail"] == f"{RHO} {before:.2f} → {after:.2f}"
    assert top["difference"] == pytest.approx(abs(before - after) / 2, abs=0.02)


def test_a_lost_parabola_is_told_by_a_counted_region(rng):
    tables = broken(rng, "d", n=600)
    table = compare_pairs(tables)
    thirds = [t[["c", "d"]].apply(pd.qcut, q=3, labels=False) for t in tables.values()]
    before, after = (((t["c"] == 1) & (t["d"] == 0)).mean() for t in thirds)
    assert findings(table) == {("c", "d")}
    told = re.fullmatch(r"middle c with low d: (\d+)% → (\d+)%", table["detail"][0])
    assert list(map(int, told.groups())) == pytest.approx(
        [100 * before, 100 * after], abs=0.51
    )


@pytest.mark.parametrize("column", ["kind", "flag", "day"])
def test_every_kind_of_column_counts(rng, column):
    table = compare_pairs(broken(rng, column))
    assert ("e", column) in findings(table)
    assert all(column in pair for pair in findings(table))
    assert ("kind = " in table["detail"][0]) == (column == "kind")


MARGINS = {
    "stretched": lambda x, rng: np.exp(3 * x),
    "rounded": lambda x, rng: x.round(),
    "censored": lambda x, rng: x.clip(0.3),
    "a flag": lambda x, rng: 1.0 * (x > 1),
    "missing": lambda x, rng: x.where(rng.random(len(x)) > 0.4),
}


@pytest.mark.parametrize("change", MARGINS.values(), ids=MARGINS)
@pytest.mark.parametrize("sizes", [(25, 600), (1500, 1500)])
def test_a_change_of_the_margins_alone_is_no_finding(rng, change, sizes):
    def alarms():
        a, b = (
            pd.DataFrame(
                rng.normal(size=(n, 1)) + rng.normal(size=(n, 3)) * [0.02, 0.02, 1]
            )
            for n in sizes
        )
        return bool(
            findings(
                compare_pairs(
                    {"a": a.apply(change, rng=rng), "b": b}, n_permutations=59
                )
            )
        )

    assert np.mean([alarms() for _ in range(35)]) < 0.09


def test_a_number_and_its_own_classes_raise_no_more_false_alarms(rng):
    """Chance moves the ranks at which the classes meet, and so their correlations."""

    def p_value():
        x = rng.normal(size=600)
        classes = np.digitize(x, [-1.5, -1, -0.6, -0.2, 0.5]).astype(str)
        rows = pd.DataFrame(
            {"x": x, "class": np.char.add("c", classes), "s": [0, 1] * 300}
        )
        return compare_pairs(rows, "s", n_permutations=59)["p_value"].item()

    assert np.mean([p_value() <= 0.05 for _ in range(150)]) < 0.075


def test_weights_that_restore_a_relation_and_clusters_of_copies(rng):
    x, y = rng.normal(size=(2, 3000))
    chance = np.where(x * y > 0, 0.8, 0.2)
    chosen = rng.random(3000) < chance
    rows = pd.DataFrame(
        {"x": x, "y": y, "s": chosen, "w": 1 / np.where(chosen, chance, 1 - chance)}
    )
    assert findings(compare_pairs(rows, "s", ["x", "y"]))
    assert not findings(compare_pairs(rows, "s", ["x", "y"], weight="w"))
    copies = (
        pd.DataFrame(rng.normal(size=(40, 4))).assign(s=[0, 1] * 20).rename_axis("id")
    )
    copies = copies.loc[copies.index.repeat(15)].reset_index()
    with messages() as found:
        assert findings(compare_pairs(copies, "s", [0, 1, 2, 3]))
    assert "cluster='id'" in found[0]
    assert not findings(compare_pairs(copies, "s", cluster="id"))


def test_counts_order_and_engines_change_nothing(rng):
    tables = broken(rng, "flag")
    rows = pd.concat(t.assign(s=s) for s, t in tables.items())[
        ["e", "kind", "flag", "s"]
    ]
    expected = compare_pairs(rows, "s")
    counted = rows.value_counts().reset_index(name="n")
    for found in (
        compare_pairs(counted, "s", freq="n"),
        compare_pairs(rows.sample(frac=1, random_state=0), "s"),
        compare_pairs(duckdb.from_df(rows), "s"),
    ):
        pd.testing.assert_frame_equal(found, expected, atol=1e-5)


def test_a_large_table_is_thinned_in_memory_and_in_an_engine(rng):
    rows = pd.concat(t.assign(s=s) for s, t in broken(rng, "b", n=55_000).items())
    rows = rows.assign(
        **{
            n: rng.integers(400, size=len(rows)).astype(str).astype(object) + "x"
            for n in "uv"
        }
    )
    for table in (rows, duckdb.from_df(rows)):
        found = compare_pairs(table, "s", ["a", "b", "u", "v"], n_permutations=39)
        assert findings(found) == {("a", "b")}


def test_a_column_that_is_constant_in_one_sample_cannot_tell(rng):
    tables = broken(rng)
    table = compare_pairs(tables | {"made": tables["made"].assign(a=0.0)})
    untested = table[table["p_adjusted"].isna()]
    assert len(untested) == 7 and set(untested["x"]) == {"a"}
    assert untested["detail"].str.startswith("cannot tell").all()
    assert any(
        "too little to test" in t.replace("\n", " ")
        for t in texts(compare_overview(table))
    )


def test_too_few_or_too_many_columns_are_refused(rng):
    with pytest.raises(PlotnineError, match=r"only 'a'.*`compare_table`"):
        compare_pairs(broken(rng), variables=["a"])
    wide = pd.DataFrame(rng.normal(size=(9, 301)))
    with pytest.raises(PlotnineError, match=r"limit is 300.*variables="):
        compare_pairs({"a": wide, "b": wide})


def test_the_triangle_colours_the_findings_alone(rng):
    table = compare_pairs(broken(rng, "b", "d"))
    plot = compare_overview(table, names={"a": "Age"})
    ax = draw(plot).axes[0]
    across, up = (
        [t.get_text() for t in ticks]
        for ticks in (ax.get_xticklabels(), ax.get_yticklabels())
    )
    assert across == ["Age", "b", "c", "d", "e", "kind", "flag"]
    assert up == ["day", "flag", "kind", "e", "d", "c", "b"]
    tiles, colored = layer_data(plot), layer_data(plot, 1)
    assert len(tiles) == 28 and (tiles["x"] + tiles["y"] <= 8).all()
    places = colored[["x", "y"]].to_numpy(int) - 1
    assert {(across[x], up[y]) for x, y in places} == {("Age", "b"), ("c", "d")}
    trend = table.query("x == 'a' and y == 'b'")["detail"].item()
    shown = {t.get_text().replace("\n", " ") for t in ax.texts if t.get_visible()}
    assert shown == {trend[2:], "other"}
    with pytest.raises(PlotnineError, match="no smd"):
        compare_overview(table, measure="smd")


def test_the_triangle_keeps_the_top_columns_and_has_a_panel_for_each_result(rng):
    results = {
        "one": compare_pairs(broken(rng, "d")),
        "two": compare_pairs(broken(rng)),
    }
    plot = compare_overview(results, top=2)
    assert plot.data[["x", "y", "series"]].to_numpy().tolist() == [
        ["c", "d", "one"],
        ["c", "d", "two"],
    ]
    assert len(draw(plot).axes) == 2 and "6 more columns" in plot.labels.caption


@pytest.mark.parametrize("figure", [pdist.reldens_plot, pdist.mixdecomp_plot])
def test_figures_choose_the_columns_of_a_broken_relation(rng, figure):
    def table():
        return pd.DataFrame(rng.normal(size=(300, 7)), columns=list("abcdefg"))

    real = table().assign(g=lambda t: t["f"] ** 2 + t["g"] / 3)
    made = table().assign(f=real["f"], g=rng.permutation(real["g"]))
    choice = pdist.explain(figure({"real": real, "made": made})).query(
        "choice == 'variables'"
    )
    assert set(choice["value"].item()[:2]) == {"f", "g"}
    assert "none beyond chance" not in choice["why"].item()


def test_a_pair_that_is_constant_where_complete_cannot_tell(rng):
    x = rng.normal(size=300)
    rows = pd.DataFrame(
        {"x": np.where(x > 0, x, np.nan), "y": x.clip(max=0), "s": [0, 1] * 150}
    )
    assert compare_pairs(rows, "s")["detail"].item().startswith("cannot tell")
