"""The one-call figures: what they share, then each one's own."""

import numpy as np
import pandas as pd
import pytest
from plotnine import aes, ggplot, theme_bw
from plotnine.exceptions import PlotnineError

from plotnine_dist import (
    copula_plot,
    dependence_table,
    estimators,
    layer_data,
    md_plot,
    mixdecomp_plot,
    reldens_diagnostic,
    reldens_plot,
    reldens_sequence,
)
from plotnine_dist.estimators import dependence
from plotnine_dist.estimators.relative import distance_cloud
from plotnine_dist.grammar.joint import rank_stat
from tests.grammar.test_data import TABLES
from tests.layers import assert_same, table
from tests.support import PENGUINS, artists, draw, messages, texts, vertices

pytestmark = pytest.mark.wide

FEW = {"n_probes": 300}
FIGURES = {
    "md_plot": lambda t, a="a", **o: md_plot(t, [a, "b"], **o),
    "reldens_plot": lambda t, a="a", **o: reldens_plot(t, [a, "b"], "s", **FEW, **o),
    "reldens_sequence": lambda t, a="a", **o: reldens_sequence(
        t, [a, "b"], "s", "LS", **FEW, **o
    )["shape"],
    "reldens_diagnostic": lambda t, a="a", **o: reldens_diagnostic(
        t, [a, "b"], "s", **FEW, **o
    ),
    "mixdecomp_plot": lambda t, a="a", **o: mixdecomp_plot(
        t, [a, "b"], "s", null_panel=True, **o
    ),
    "mixdecomp_null": lambda t, a="a", **o: mixdecomp_plot(
        t, [a, "b"], null="normal", null_panel=True, **o
    ),
    "mixdecomp_matrix": lambda t, a="a", **o: mixdecomp_plot(
        t, [a, "b", "w"], "s", **o
    ),
    # Of the five views: the first, or with `level` the first map.
    "copula_plot": lambda t, a="a", **o: copula_plot(t, [a, "b"], resolution=9, **o)[
        "level" in o
    ][0],
    "copula_matrix": lambda t, a="a", **o: copula_plot(
        t, [a, "b", "w"], resolution=9, **o
    ),
}
each = pytest.mark.parametrize("figure", FIGURES.values(), ids=FIGURES)


@each
def test_any_table_gives_the_same_figure(figure):
    expected = layer_data(figure(table()))
    for change in TABLES.values():
        assert_same(layer_data(figure(change(table()))), expected)


@each
@pytest.mark.parametrize("name", ["cost $ / $", 2019, "stat(a)"])
def test_names_are_never_evaluated(figure, name):
    plot = figure(table().rename(columns={"a": name}), name)
    assert_same(layer_data(plot), layer_data(figure(table())))
    shown = texts(plot + theme_bw())
    assert "observed" in shown or any(
        str(name).replace("$", r"\$") in text for text in shown
    )


@each
def test_weights_missing_rows_and_no_rows(figure):
    data = table().assign(v=2.0)
    padded = pd.concat([data, data.assign(v=0, a=99)])
    assert_same(
        layer_data(figure(padded, weight="v", **unordered(figure))),
        layer_data(figure(data, **unordered(figure))),
    )
    with messages() as found:
        draw(figure(data.assign(a=data["a"].where(data.index > 2))))
    assert len(found) == 1
    assert "Removed 3 " in found[0]
    assert not any(ax.images for ax in draw(figure(data.head(0))).axes)


@each
def test_a_sample_of_no_weight_is_no_third_sample(figure):
    data = table().assign(v=1.0)
    padded = pd.concat([data, data.assign(v=0, s="other")])
    assert_same(
        layer_data(figure(padded, weight="v", **unordered(figure))),
        layer_data(figure(data, **unordered(figure))),
    )


def unordered(figure):
    return (
        {"ordering": "columns", "shared_axis": True}
        if figure is FIGURES["md_plot"]
        else {}
    )


@each
def test_bad_columns_are_named(figure):
    with pytest.raises(PlotnineError, match="Did you mean 'a'"):
        figure(table(), "A")
    with pytest.raises(PlotnineError, match="'g' holds text"):
        figure(table(), "g")
    with pytest.raises(PlotnineError, match="no option 'colr'"):
        figure(table(), colr="red")


@pytest.mark.parametrize(
    "name", sorted(FIGURES.keys() - {"md_plot", "reldens_sequence"})
)
def test_level_is_passed_on_and_the_p_value_stated(name):
    plot = FIGURES[name](table(), level=0.95, n_permutations=19)
    assert any("(p " in text for text in texts(plot))


@pytest.mark.parametrize("scope", ["global", "local"])
def test_a_sequence_comes_from_one_estimate(monkeypatch, scope):
    searches, search = [], distance_cloud.squared_distance_sums
    monkeypatch.setattr(
        distance_cloud,
        "squared_distance_sums",
        lambda *a: searches.append(1) or search(*a),
    )
    plots = reldens_sequence(
        table(),
        ["a", "b", "w"],
        "s",
        "LSCS+",
        alpha_scope=scope,
        random_state=None,
        **FEW,
    )
    layer_data(plots["overall"])
    for_one = len(searches)
    data = {name: layer_data(plot + theme_bw()) for name, plot in plots.items()}
    assert len(plots) == 7 and len(searches) == for_one > 0
    parts = sum(
        data[c]["log_ratio"] for c in ("location", "scale", "covariation", "shape_lsc")
    )
    np.testing.assert_allclose(parts, data["overall"]["log_ratio"], atol=1e-9)
    opaque = [np.isclose((d["alpha"] / d["evidence"]).max(), 1) for d in data.values()]
    assert sum(opaque) == (1 if scope == "global" else 7)


def test_a_region_is_outlined_with_its_bands():
    plot = reldens_plot(
        table(), ["a", "b", "w"], "s", region={"a": (15, 25), "b": (None, 30)}, **FEW
    )
    axes = draw(plot).axes
    *bands, outline = vertices(axes[3], 1)
    assert len(bands) == 2
    np.testing.assert_allclose(
        [outline.min(axis=0), outline.max(axis=0)],
        [[15, axes[3].get_ylim()[0]], [25, 30]],
    )
    assert len(vertices(axes[6], 1)) == 2
    for region, message in [
        ({"q": (1, 2)}, "no variable 'q'"),
        ({"a": 3}, "takes a dict"),
        ({"a": (2, 1)}, "low to high"),
    ]:
        with pytest.raises(PlotnineError, match=message):
            reldens_plot(table(), ["a", "b"], "s", region=region)


def test_the_diagnostic_tells_a_difference_from_noise():
    def spreads(compare):
        data = reldens_diagnostic(table(4000), ["a", "b"], compare, **FEW).data
        return np.log(data["ratio"]).groupby(data["split"]).std()

    real, none = spreads("s"), spreads("g")
    assert real["observed"] > 2.5 * real["random split"]
    assert none["observed"] == pytest.approx(none["random split"], rel=0.3)


@pytest.mark.parametrize("what", [{"compare": "s"}, {"null": "independence"}])
def test_draws_differ_and_the_null_panel_has_least_colour(what):
    plot = mixdecomp_plot(table(2000), ["a", "b"], draws=2, null_panel=True, **what)
    first, second, null = (layer_data(plot, i) for i in range(3))
    assert [set(d["PANEL"]) for d in (first, second, null)] == [{1}, {2}, {3}]
    assert set(first.query("component == 'excess'")["x"]) != set(
        second.query("component == 'excess'")["x"]
    )
    assert null["probability"].mean() < 0.5 * first["probability"].mean()


def test_mixdecomp_plot_says_what_does_not_go_together():
    with pytest.raises(PlotnineError, match="either `compare`"):
        mixdecomp_plot(table(), ["a", "b"])
    with pytest.raises(PlotnineError, match="exactly two variables"):
        mixdecomp_plot(table(), ["a", "b", "w"], "s", draws=2)


def test_copula_plot_has_six_views_or_a_labelled_matrix():
    axes = [
        ax
        for ax in draw(copula_plot(table(), ["a", "b"], resolution=9)).axes
        if artists(ax)
    ]
    assert [len(ax.images) for ax in axes] == [0, 0, 0, 1, 1, 1]
    assert axes[0].figure.get_figwidth() > 8
    matrix = copula_plot(table(), ["a", "b", "w"])
    assert isinstance(matrix, ggplot)
    assert sum(len(ax.images) == len(ax.texts) == 1 for ax in draw(matrix).axes) == 3


def test_dependence_table():
    data = (
        table()[["a", "b", "w"]]
        .round({"w": 0})
        .assign(bent=lambda t: (t["a"] - 20) ** 2)
    )
    data.loc[0, "b"] = np.nan
    with messages() as found:
        result = dependence_table(data.assign(same=1))
    assert (len(result), len(found)) == (6, 4)
    assert result["sigma"].is_monotonic_decreasing
    for row in result.itertuples():
        pair = data[[row.x, row.y]].dropna()
        assert (row.n, row.sigma) == (len(pair), dependence(*pair.to_numpy().T).sigma)
        assert row.pearson == pytest.approx(pair.corr().iloc[0, 1])
        assert row.spearman == pytest.approx(pair.corr("spearman").iloc[0, 1])


@pytest.mark.parametrize("method", ["counts", "distances"])
def test_with_weights_and_no_difference_neither_curve_is_the_wider(method):
    wider = []
    for seed in range(16):
        data = table(600, seed).assign(w=lambda t: t["w"] ** 3)
        found = reldens_diagnostic(
            data, ["a", "b"], "g", weight="w", method=method, random_state=seed, **FEW
        ).data
        spread = np.log(found["ratio"]).groupby(found["split"]).std()
        wider.append(np.log(spread["observed"] / spread["random split"]))
    assert abs(np.mean(wider)) < 0.15


def test_dependence_table_adds_p_values_on_request():
    assert "p_value" not in dependence_table(table(), ["a", "b"])
    found = dependence_table(table(), ["a", "b", "w"], n_permutations=99)["p_value"]
    assert found[0] == 0.01 < found[1:].min()


def test_a_large_table_of_dependence_is_near_the_exact_figures(rng):
    x = rng.normal(size=3000)
    columns = [
        x,
        x,
        -x,
        x**2,
        np.sin(9 * x),
        x.round(),
        x.clip(0),
        rng.normal(size=3000),
        x > 1,
    ]
    table = pd.DataFrame(np.column_stack(columns))
    found = dependence_table(table)
    for row in found[found["x"] == 0].itertuples():
        exact = estimators.dependence(table[row.x], table[row.y])
        assert row.rho == pytest.approx(exact.rho)
        assert row.sigma == pytest.approx(exact.sigma, abs=0.001)
        assert row.supremum == pytest.approx(exact.supremum, abs=0.02)


def test_a_regions_limits_are_each_in_their_own_type():
    data = table().assign(
        day=lambda t: pd.Timestamp("2020") + pd.to_timedelta(t["b"], "D")
    )
    region = {"day": ("2020-01-20", "2020-02-01"), "a": (15, 25)}
    outline = vertices(
        draw(reldens_plot(data, ["day", "a"], "s", region=region, **FEW)).axes[2], 1
    )[-1]
    days = [(pd.Timestamp(day) - pd.Timestamp(0)).days for day in region["day"]]
    np.testing.assert_allclose(
        [outline.min(axis=0), outline.max(axis=0)], np.c_[days, [15, 25]]
    )


@pytest.mark.parametrize("figure", [reldens_plot, mixdecomp_plot, reldens_diagnostic])
def test_a_dict_of_tables_is_the_stacked_table(figure):
    data = table().sort_values("s", kind="stable").assign(sample=1.0)
    tables = {name: rows.drop(columns="s") for name, rows in data.groupby("s")}
    options = {} if figure is mixdecomp_plot else FEW
    found = layer_data(figure(tables, ["a", "b"], **options))
    assert_same(found, layer_data(figure(data, ["a", "b"], "s", **options)))


def test_the_diagnostic_of_counts_has_no_needles():
    two = PENGUINS.query("species != 'Gentoo'")
    plot = reldens_diagnostic(two, ["bill_length_mm", "body_mass_g"], "species")
    assert layer_data(plot)["y"].max() < 20


def test_the_copula_views_rank_their_rows_once_and_other_rows_anew(monkeypatch):
    rankings, ranked = [], rank_stat.ranked
    monkeypatch.setattr(
        rank_stat, "ranked", lambda pairs: rankings.append(1) or ranked(pairs)
    )
    views = copula_plot(table(), ["a", "b"], weight="w", resolution=12)
    views.draw()
    assert len(rankings) == 1
    plain = views[1][0] + aes(weight="w * 0 + 1")
    expected = copula_plot(table(), ["a", "b"], resolution=12)[1][0]
    np.testing.assert_allclose(layer_data(plain)["rho"], layer_data(expected)["rho"])
