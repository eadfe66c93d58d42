"""`geom_effect`, `effect_table`, `stat_shift` and `geom_fan`, as users call them."""

import duckdb
import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError
from scipy import stats

import plotnine_dist as pdist
from plotnine_dist import effect_table, geom_effect, geom_fan, layer_data, stat_shift
from tests.support import PENGUINS, draw, messages, texts

MASSES = ggplot(PENGUINS, aes("body_mass_g", "species", compare="sex"))
NUMBERS = ["effect", "low", "high"]


def intervals(plot):
    return layer_data(plot).query("part == 'interval'").sort_values("group")


def welch(rows, column="body_mass_g"):
    a, b = (rows.loc[rows["sex"] == sex, column] for sex in ("male", "female"))
    return [
        a.mean() - b.mean(),
        *stats.ttest_ind(a, b, equal_var=False).confidence_interval(),
    ]


def test_the_layer_draws_and_prints_welchs_interval_of_each_group():
    expected = [welch(rows) for _, rows in PENGUINS.groupby("species", observed=True)]
    plot = MASSES + geom_effect()
    np.testing.assert_allclose(intervals(plot)[NUMBERS], expected)
    *_, baseline, lines, dots = draw(plot).axes[0].collections
    np.testing.assert_allclose(
        [s[:, 0] for s in lines.get_segments()], np.array(expected)[:, 1:]
    )
    np.testing.assert_allclose(dots.get_offsets()[:, 0], np.array(expected)[:, 0])
    assert not baseline.get_segments()[0][:, 0].any()
    printed = {"{:.0f} ({:.0f} to {:.0f})".format(*numbers) for numbers in expected}
    title = "difference in mean body_mass_g (male \N{MINUS SIGN} female)"
    assert printed | {title} <= set(texts(plot))
    assert not printed & set(texts(MASSES + geom_effect(labels=False)))


@pytest.mark.parametrize("measure", ["mean", "median", "superiority"])
def test_the_table_has_the_layers_numbers(measure):
    rows = PENGUINS.assign(w=PENGUINS["year"] - 2006, pair=PENGUINS.index // 2)
    design = {"weight": "w", "cluster": "pair"}
    table = effect_table(
        rows, "sex", ["body_mass_g"], by=["species"], measure=measure, **design
    )
    assert list(table)[:7] == [
        "variable",
        "species",
        "reference",
        "comparison",
        *NUMBERS,
    ]
    plot = ggplot(rows, MASSES.mapping) + geom_effect(aes(**design), measure=measure)
    np.testing.assert_allclose(table[NUMBERS], intervals(plot)[NUMBERS])


def test_a_log_scale_gives_a_ratio_and_needs_positive_values():
    plot = MASSES + geom_effect() + p9.scale_x_log10()
    means = PENGUINS.pivot_table(
        "body_mass_g", "species", "sex", stats.gmean, observed=True
    )
    np.testing.assert_allclose(
        intervals(plot)["effect"], means["male"] / means["female"]
    )
    np.testing.assert_allclose(10 ** intervals(plot)["x"], intervals(plot)["effect"])
    assert any(text.startswith("ratio of geometric mean") for text in texts(plot))
    with pytest.raises(PlotnineError, match=r"all positive.*leave out the log scale"):
        layer_data(plot + aes(x="body_mass_g - 3000"))


@pytest.mark.parametrize("more", [{}, {"color": "species"}, {"x": "species"}], ids=str)
def test_each_of_several_levels_is_compared_with_the_reference(more):
    mapping = aes(**{"y": "body_mass_g", "compare": "species"} | more)
    found = intervals(ggplot(PENGUINS, mapping) + geom_effect())
    means = PENGUINS.groupby("species", observed=True)["body_mass_g"].mean()
    assert list(found["comparison"]) == ["Chinstrap", "Gentoo"]
    np.testing.assert_allclose(found["effect"], means[1:] - means["Adelie"])
    assert found["x"].nunique() == 2
    assert found["color"].nunique() == (1 if "x" in more else 2)


def test_a_group_with_too_little_is_named():
    gentoo = PENGUINS.query("species == 'Gentoo'").groupby("sex", observed=True).head(2)
    rows = pd.concat(
        [
            PENGUINS.query(
                "species == 'Adelie' or (species == 'Chinstrap' and sex == 'male')"
            ),
            gentoo,
        ]
    )
    with messages() as of_layer:
        found = intervals(ggplot(rows, MASSES.mapping) + geom_effect())
    with messages() as of_table:
        table = effect_table(rows, "sex", ["body_mass_g"], by="species")
    for result, (absent, few) in [(found, of_layer), (table, of_table)]:
        assert result["low"].isna().tolist() == [False, True]
        assert "Chinstrap" in absent and "'female'" in absent
        assert "Gentoo" in few and "only 2 rows" in few


def test_crowded_effects_are_printed_in_a_column(rng):
    rows = pd.DataFrame(
        {"v": rng.normal(size=1200), "g": np.arange(1200) // 40, "s": [0, 1] * 600}
    )
    ax = draw(ggplot(rows, aes("v", "factor(g)", compare="s")) + geom_effect()).axes[0]
    boxes = [t.get_window_extent() for t in ax.texts if t.get_text().startswith("(")]
    assert len(boxes) == 30 and np.ptp([box.x0 for box in boxes]) < 0.5


def test_an_engine_and_a_condensed_table_give_the_same_effects(rng):
    n = 120_000
    rows = pd.DataFrame(
        {
            "v": rng.lognormal(size=n),
            "s": rng.choice(["a", "b"], n),
            "g": rng.choice(["x", "y"], n),
        }
    )
    engine = duckdb.from_df(rows)
    small = pdist.condense(engine, ["v"], by=["s", "g"])
    for measure in ("mean", "median", "superiority"):
        exact, found = (
            effect_table(t, "s", ["v"], by=["g"], measure=measure)
            for t in (rows, engine)
        )
        plot = ggplot(small, aes("v", "g", compare="s", freq="freq")) + geom_effect(
            measure=measure
        )
        for result in (found, intervals(plot)):
            np.testing.assert_allclose(
                result[NUMBERS],
                exact[NUMBERS],
                atol=0.05 * (exact["high"] - exact["low"]).min(),
            )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": ["sex"]}, "`by` cannot have 'sex'"),
        ({"by": ["specis"]}, "Did you mean 'species'"),
        ({"measure": "superiority", "ratio": True}, "Leave out `ratio`"),
        ({"intervals": 95}, "`intervals` takes"),
    ],
)
def test_the_table_refuses(options, message):
    with pytest.raises(PlotnineError, match=message):
        effect_table(PENGUINS, "sex", ["body_mass_g"], **options)


SHIFT = ggplot(PENGUINS, aes("body_mass_g", compare="sex"))


@pytest.mark.parametrize(
    ("measure", "gap", "none"),
    [("difference", np.subtract, 0), ("ratio", np.divide, 1)],
)
def test_the_shift_is_drawn_from_the_quantiles(measure, gap, none):
    rows = layer_data(plot := SHIFT + stat_shift(measure=measure))
    a, b = (
        PENGUINS.query("sex == @sex")["body_mass_g"].quantile(rows["quantile"])
        for sex in ("male", "female")
    )
    np.testing.assert_allclose(rows["shift"], gap(a, b), rtol=1e-3)
    np.testing.assert_allclose(
        rows[["x", "y", "ymin", "ymax"]], rows[["quantile", "shift", "low", "high"]]
    )
    lines = [s for c in draw(plot).axes[0].collections[1:] for s in c.get_segments()]
    assert any((line[:, 1] == none).all() for line in lines)
    assert any(np.array_equal(line, rows[["x", "y"]]) for line in lines)


def test_a_shift_has_a_curve_for_each_level_and_ticks_at_the_references_values():
    plot = SHIFT + aes(compare="species") + stat_shift(ticks="values")
    colors = layer_data(plot).groupby("comparison", observed=True)["color"].first()
    assert colors.to_dict() == {"Chinstrap": "#0072B2", "Gentoo": "#E69F00"}
    ax, adelie = (
        draw(plot).axes[0],
        PENGUINS.query("species == 'Adelie'")["body_mass_g"],
    )
    for tick, label in zip(ax.get_xticks(), ax.get_xticklabels(), strict=True):
        value = float(label.get_text())
        assert (adelie < value).mean() - 0.01 <= tick <= (adelie <= value).mean() + 0.01


def test_a_shift_refuses_what_it_cannot_show():
    with pytest.raises(PlotnineError, match=r'all positive.*measure="difference"'):
        layer_data(SHIFT + aes(x="body_mass_g - 3000") + stat_shift(measure="ratio"))
    with pytest.raises(PlotnineError, match='measure="ratio"'):
        layer_data(SHIFT + stat_shift() + p9.scale_y_log10())


def test_a_fans_ribbons_hold_their_shares_of_the_rows(rng):
    x = rng.uniform(20, 70, 4000)
    rows = pd.DataFrame({"x": x, "y": rng.lognormal(np.sin(x / 15), 0.7)})
    ax = draw(ggplot(rows, aes("x", "y")) + geom_fan()).axes[0]
    held = [path.contains_points(rows).mean() for path in ax.collections[0].get_paths()]
    np.testing.assert_allclose(held, [0.95, 0.8, 0.5], atol=0.01)


def test_a_fan_for_each_colour_and_its_span_in_explain():
    plot = (
        ggplot(PENGUINS, aes("flipper_length_mm", "body_mass_g", color="sex"))
        + geom_fan()
    )
    assert layer_data(plot).groupby("group")["color"].first().tolist() == [
        "#0072B2",
        "#E69F00",
    ]
    spans = pdist.explain(plot).query("choice == 'span'")
    assert (
        spans["group"].tolist() == ["female", "male"]
        and spans["value"].between(0.01, 1).all()
    )


def test_a_fan_says_what_it_cannot_draw():
    with pytest.raises(PlotnineError, match=r"'species' is discrete.*geom_halfeye"):
        layer_data(ggplot(PENGUINS, aes("species", "body_mass_g")) + geom_fan())
    with messages() as found:
        rows = layer_data(
            ggplot(PENGUINS.head(30), aes("bill_length_mm", "body_mass_g")) + geom_fan()
        )
    assert (
        set(rows["coverage"]) == {0.5, 0.8}
        and "95% needs 40 effective rows" in found[0]
    )


def test_a_condition_gives_the_difference_in_risk():
    plot = MASSES + aes(x="body_mass_g > 4000") + geom_effect()
    risks = (
        (PENGUINS["body_mass_g"] > 4000)
        .groupby([PENGUINS["species"], PENGUINS["sex"]], observed=True)
        .mean()
        .unstack()
    )
    np.testing.assert_allclose(
        intervals(plot)["effect"], risks["male"] - risks["female"]
    )


def test_dates_have_values_and_differences_but_no_ratio():
    days = pd.Timestamp("2020") + pd.to_timedelta(np.arange(40), "D")
    rows = pd.DataFrame({"day": days, "s": np.arange(40) // 20})
    (found,) = effect_table(rows, "s", ["day"]).itertuples()
    assert (found.effect, found.value_reference) == (
        20,
        pd.Timestamp("2020-01-10 12:00"),
    )
    base = ggplot(rows, aes("day", compare="s"))
    for refused in (
        lambda: effect_table(rows, "s", ["day"], ratio=True),
        lambda: layer_data(base + stat_shift(measure="ratio")),
        lambda: layer_data(base + geom_effect() + p9.scale_x_log10()),
    ):
        with pytest.raises(PlotnineError, match="no true zero"):
            refused()
