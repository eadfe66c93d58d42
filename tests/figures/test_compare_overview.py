"""The Love plot and the drift report."""

import io

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from matplotlib.collections import PathCollection
from matplotlib.dates import date2num
from plotnine.data import diamonds
from plotnine.exceptions import PlotnineError

from plotnine_dist import (
    compare_overview,
    compare_plot,
    compare_table,
    layer_data,
    stat_copula_heat,
    stat_pseudo_obs,
    stat_reldist,
)
from tests.support import PENGUINS, draw, messages, texts

CUTS = p9.ggplot(diamonds[::100], p9.aes("depth", "cut"))


def caption(plot):
    return " ".join(plot.labels.caption.split())


def rows_named(plot):
    """By their place on y, from the top."""
    ticks = draw(plot).axes[0].get_yticklabels()
    return {tick.get_position()[1]: tick.get_text() for tick in ticks[::-1]}


def drawn(plot, geom):
    found = (i for i, layer in enumerate(plot.layers) if isinstance(layer.geom, geom))
    return [layer_data(plot, i) for i in found]


@pytest.fixture(scope="module")
def balance():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(900, 3)), columns=["up", "down", "same"])
    odds = np.exp(0.5 * table["up"] - table["down"])
    table["arm"] = rng.random(900) < odds / (1 + odds)
    table["site"] = rng.choice(list("abc"), 900)
    weighted = table.assign(w=np.where(table["arm"], 1, odds))
    return {"before": compare_table(table, "arm"), "after": compare_table(weighted, "arm", weight="w")}  # fmt: skip


@pytest.fixture(scope="module")
def drift():
    rng, days = np.random.default_rng(0), pd.date_range("2015", "2019-12-31")
    table = pd.DataFrame(rng.normal(size=(len(days), 3)), columns=list("abc"))
    table["b"] += 3 * (days.year == 2019)
    table = table.assign(day=days)[days.strftime("%Y%m") != "201606"]
    return compare_table(table, "day", period="month", n_permutations=99)


def test_the_love_plot_has_each_smd_with_its_interval_and_the_guides(balance):
    plot = compare_overview(balance, measure="smd")
    names = rows_named(plot)
    assert list(names.values())[:2] == ["down", "up"]
    (dots,), (lines,) = drawn(plot, p9.geom_point), drawn(plot, p9.geom_segment)
    assert dots["color"].nunique() == dots["shape"].nunique() == 2
    for dot, line in zip(dots.itertuples(), lines.itertuples(), strict=True):
        table = balance["before" if dot.y > round(dot.y) else "after"]
        row = table.set_index("variable").loc[names[round(dot.y)]]
        assert [dot.x, line.x, line.xend] == row[
            ["smd", "smd_low", "smd_high"]
        ].tolist()
    assert len(dots) == 8
    assert sorted(pd.concat(drawn(plot, p9.geom_vline))["xintercept"]) == [-0.1, 0, 0.1]
    assert [text for text in texts(plot) if text in balance] == ["before", "after"]
    assert "Unsigned (over two categories): site." in caption(plot)
    assert "from arm = False to arm = True" in caption(plot)


def test_a_difference_within_chance_is_hollow(balance):
    plot = compare_overview(balance["before"])
    _, hollow = drawn(plot, p9.geom_point)
    assert {rows_named(plot)[y] for y in hollow["y"]} == {"same", "site"}
    assert (hollow["fill"] == "white").all()


def test_periods_are_tiles_on_a_time_axis(drift):
    plot = compare_overview(drift)
    names, (tiles,), (dots,) = rows_named(plot), drawn(plot, p9.geom_rect), drawn(plot, p9.geom_point)  # fmt: skip
    assert next(iter(names.values())) == "b" and len(tiles) == 3 * 58
    starts = pd.date_range("2015-02", "2019-12", freq="MS").drop(
        pd.Timestamp("2016-06")
    )
    assert sorted(set(tiles["xmin"])) == pytest.approx(date2num(starts))
    passing = drift[drift["p_adjusted"] <= 0.05]
    assert len(dots) == len(passing) >= 12
    assert (dots["x"] > date2num(pd.Timestamp("2019"))).sum() >= 12
    ticks = [t for t in draw(plot).axes[0].get_xticklabels() if t.get_visible()]
    assert 5 <= len(ticks) <= 12 and "Reference: 2015-01" in caption(plot)


@pytest.mark.parametrize("measure", ["difference", "smd"])
def test_a_tile_is_darker_the_more_it_differs(drift, measure):
    from matplotlib.colors import to_rgb

    plot = compare_overview(drift, measure=measure)
    light = [sum(to_rgb(fill)) for fill in drawn(plot, p9.geom_rect)[0]["fill"]]
    assert pd.Series(light).corr(plot.data[measure].abs(), method="spearman") < -0.95


def test_groups_keep_their_own_order(rng):
    days = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat"]
    table = pd.DataFrame(
        {"day": pd.Categorical(days * 30, days), "x": rng.normal(size=180)}
    )
    ticks = (
        draw(compare_overview(compare_table(table, "day"))).axes[0].get_xticklabels()
    )
    assert [tick.get_text() for tick in ticks] == days[1:]


def test_of_200_columns_it_says_what_it_leaves_out(rng):
    wide = pd.DataFrame(rng.normal(size=(200, 200))).assign(s=[0, 1] * 100)
    table = compare_table(wide, "s", n_permutations=19)
    plot = compare_overview(table, measure="smd")
    largest = table.sort_values("smd", key=abs, ascending=False)
    assert list(rows_named(plot).values()) == list(map(str, largest["variable"][:30]))
    assert f"170 more columns, up to {abs(largest['smd'].iloc[30]):.2g};" in caption(
        plot
    )


def test_an_infinite_or_missing_smd_is_named():
    table = pd.DataFrame({"s": [0, 1] * 50, "x": np.arange(100.0) ** 0.5})
    table = table.assign(copy=table["s"], gone=table["x"].where(table["s"] == 0))
    plot = compare_overview(compare_table(table, "s"), measure="smd")
    assert "Infinite: copy." in caption(plot) and "No value: gone." in caption(plot)
    assert list(rows_named(plot).values()) == ["copy", "x", "gone"]


def test_a_result_may_be_filtered_or_have_been_in_a_file(balance):
    table = balance["before"]
    table.to_parquet(io.BytesIO())
    for changed in (table.iloc[1:], pd.read_csv(io.StringIO(table.iloc[1:].to_csv()))):
        assert set(rows_named(compare_overview(changed)).values()) == {
            "up",
            "same",
            "site",
        }


def test_a_users_scales_replace_ours_in_silence(balance, drift):
    plot = (
        compare_overview(balance)
        + p9.scale_color_manual(["red", "green"])
        + p9.xlim(0, 1)
    )
    assert set(drawn(plot, p9.geom_point)[0]["color"]) == {"red", "green"}
    plot = compare_overview(drift) + p9.scale_fill_gradient("black", "black")
    assert set(drawn(plot, p9.geom_rect)[0]["fill"]) == {"#000000"}


@pytest.mark.parametrize("wrong", [PENGUINS, {"a": PENGUINS}, {}, [1], None, "table"])
def test_anything_else_shows_the_call(wrong):
    with pytest.raises(PlotnineError, match=r"compare_overview\(compare_table\(data"):
        compare_overview(wrong)


def test_stacked_results_and_bad_options_are_refused(balance):
    with pytest.raises(PlotnineError, match="as a dict"):
        compare_overview(pd.concat(balance.values()))
    with pytest.raises(PlotnineError, match="no rows"):
        compare_overview(balance["after"].iloc[:0])
    with pytest.raises(PlotnineError, match=r"difference.*smd"):
        compare_overview(balance, measure="p")


def test_an_smd_is_no_finding_where_only_the_spread_differs(rng):
    group = np.arange(2400) % 6
    x = np.repeat(rng.normal(size=200), 12) * np.repeat([1, -1] * 200, 6) * (1 + group)
    table = compare_table(pd.DataFrame({"g": group, "x": x}), "g")
    assert drawn(compare_overview(table), p9.geom_point)
    assert not drawn(compare_overview(table, measure="smd"), p9.geom_point)


def test_the_smd_of_two_categories_names_the_one_that_it_counts():
    table = compare_table(PENGUINS.dropna(), "island", ["sex", "year"])
    assert "sex = male" in rows_named(compare_overview(table, measure="smd")).values()
    assert "sex" in rows_named(compare_overview(table)).values()


#: Each column's mean in the groups after the first, whose mean is 0. The sd is 1.
SHIFTS = {"big": 0.9, 2019: 0.4, "cost $ / $": -0.6, ("a", "b"): 0.7, "none": 0.0}
LIMITS = [
    ["none", "big"],
    [2019, "big", ("a", "b"), "cost $ / $"],
    ["none"],
    reversed,
    lambda names: names[-2:],
    None,
]


@pytest.fixture(scope="module")
def shifted():
    rng, group = np.random.default_rng(0), np.arange(2400) % 6
    table = pd.DataFrame(
        {"g": group, "day": pd.to_datetime((2000 + group).astype(str))}
    )
    for name, shift in SHIFTS.items():
        table[name] = rng.normal(shift * (group > 0) * (1 - group / 20))
    options = {"variables": list(SHIFTS), "n_permutations": 39}
    groups = compare_table(table, "g", **options)
    return {
        "one": groups[groups["comparison"] == 1],
        "three": groups[groups["comparison"] <= 3],
        "groups": groups,
        "periods": compare_table(table, "day", period="year", **options),
    }


def marks_by_name(plot):
    """What the artists draw beside each name on y: its offsets, places and colours."""
    ax = draw(plot).axes[0]
    names = {round(t.get_position()[1]): t.get_text() for t in ax.get_yticklabels()}
    found = {name: [] for name in names.values()}
    for artist in ax.collections:
        shapes = [path.vertices for path in artist.get_paths()]
        if isinstance(artist, PathCollection):
            shapes = np.asarray(artist.get_offsets())[:, None]
        fills = artist.get_facecolor()
        for i, points in enumerate(shapes):
            if np.ptp(points[:, 1]) < 1:  # not a guide from top to bottom
                row = round(points[:, 1].mean())
                fill = fills[i % len(fills)] if len(fills) else []
                mark = np.append(points - [0, row], fill).round(6).tolist()
                found[names[row]].append(mark)
    for text in ax.texts:
        found[names[text.get_position()[1]]].append([text.get_position()[0]])
    return {name: sorted(marks) for name, marks in found.items()}


@pytest.mark.parametrize("measure", ["difference", "smd"])
@pytest.mark.parametrize("form", ["one", "three", "groups", "periods"])
def test_every_mark_follows_its_name(shifted, form, measure):
    plot = compare_overview(shifted[form], measure=measure)
    whole, order = marks_by_name(plot), list(plot.data["row"].cat.categories)
    assert all(whole.values())
    for limits in LIMITS:
        kept = limits(order) if callable(limits) else limits or order
        names = [str(name).replace("$", r"\$") for name in kept]
        found = marks_by_name(plot + p9.scale_y_discrete(limits=limits))
        assert list(found.items()) == [(name, whole[name]) for name in names]


def test_dots_and_a_users_texts_stand_at_the_tables_values(shifted):
    smd = dict(zip(shifted["one"]["variable"], shifted["one"]["smd"], strict=True))
    plot = compare_overview(shifted["one"], measure="smd")
    plot += p9.geom_text(p9.aes("smd", label="kind"), na_rm=True)
    found = marks_by_name(plot + p9.scale_y_discrete(limits=["big", "none", 2019]))
    for name in ("big", "none", 2019):
        _, text, dot = found[str(name)]  # the interval starts furthest left
        assert [text[0], dot[0]] == pytest.approx([smd[name]] * 2, abs=1e-6)


def test_tiles_follow_the_names_of_their_groups(shifted):
    table = shifted["groups"].query("variable == 'big'")
    plot = compare_overview(table, measure="smd") + p9.scale_x_discrete(
        limits=["5", "2"]
    )
    ax = draw(plot + p9.scale_fill_gradientn(["black", "white"], limits=(0, 2))).axes[0]
    names = {t.get_position()[0]: t.get_text() for t in ax.get_xticklabels()}
    tiles, dots = ax.collections
    assert len(tiles.get_paths()) == len(dots.get_offsets()) == 2
    for path, fill in zip(tiles.get_paths(), tiles.get_facecolor(), strict=True):
        group = int(names[path.vertices[:, 0].min() + 0.5])
        smd = table.set_index("comparison").loc[group, "smd"]
        assert 2 * fill[0] == pytest.approx(smd, abs=0.01)


def test_a_users_scale_keeps_the_category_that_a_row_counts():
    plot = compare_overview(compare_table(PENGUINS, "island", ["sex", "year"]), measure="smd")  # fmt: skip
    scale = p9.scale_y_discrete(limits=["sex", "year"], labels={"year": "Year"})
    assert list(rows_named(plot + scale).values()) == ["Year", "sex = male"]
    with messages() as said:
        found = marks_by_name(plot + p9.ylim("sex = male", "year"))
    assert len(said) == 1 and "no column 'sex = male'. Choose from 'sex'" in said[0]
    assert found["year"] and not found["sex = male"]


@pytest.mark.parametrize(
    ("plot", "scale", "message"),
    [
        (lambda: compare_overview(compare_table(PENGUINS, "sex")), p9.scale_y_reverse(), "columns are names"),
        (lambda: compare_plot(PENGUINS, "sex", ["island"], style="split"), p9.ylim("Dream", "Biscoe"), "value axis of its own"),
        (lambda: CUTS + stat_copula_heat(), p9.ylim("Ideal", "Fair"), "wrong places"),
        (lambda: CUTS + stat_pseudo_obs(), p9.ylim("Ideal", "Fair"), "wrong places"),
        (lambda: CUTS + stat_reldist(p9.aes(compare="price > 2000"), orientation="x"), p9.xlim("Ideal", "Fair"), "wrong places"),
    ],
)  # fmt: skip
def test_a_scale_whose_names_the_marks_cannot_follow_is_refused(plot, scale, message):
    with pytest.raises(PlotnineError, match=message):
        draw(plot() + scale)
