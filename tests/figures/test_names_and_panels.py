"""Naming, arranging and annotating the panels of figures and of our facets."""

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError

import plotnine_dist as pdist
from plotnine_dist import layer_data
from tests.layers import table
from tests.support import MEASURES, PENGUINS, draw, texts

ROWS = table(240)
SAMPLES = ggplot(ROWS, aes("a", "b", compare="s"))
CLOUD = pdist.stat_knn_reldens(n_probes=200)


def grid_of(plot):
    return draw(plot).axes[0].get_gridspec().get_geometry()


@pytest.mark.parametrize(
    "figure",
    [
        lambda **grid: pdist.compare_plot(PENGUINS, "sex", MEASURES, **grid),
        lambda **grid: pdist.compare_plot(PENGUINS, "sex", MEASURES, style="split", **grid),
        lambda **grid: pdist.md_plot(PENGUINS, MEASURES, **grid),
        lambda **grid: pdist.md_plot(PENGUINS, MEASURES, scaling="robust", **grid),
    ],
)  # fmt: skip
def test_ncol_and_nrow_set_the_grid_even_in_a_narrow_figure(figure):
    assert grid_of(figure(ncol=1)) == (4, 1)
    assert grid_of(figure(nrow=1) + p9.theme(figure_size=(4, 6))) == (1, 4)
    with pytest.raises(PlotnineError, match="no room for 4 panels"):
        figure(ncol=1, nrow=2)
    with pytest.raises(PlotnineError, match="`ncol` takes"):
        figure(ncol=0)


def test_panels_of_a_shared_axis_keep_it():
    axes = draw(pdist.md_plot(ROWS, ["a", "b"], shared_axis=True, ncol=1)).axes
    assert axes[0].get_ylim() == axes[1].get_ylim()


@pytest.mark.parametrize("name", ["wages", "cost $ / $", 2019])
def test_a_layer_finds_its_panel_by_the_columns_name(name, rng):
    rows = ROWS.assign(money=rng.lognormal(5, 2, len(ROWS))).rename(columns={"money": name})  # fmt: skip
    plot = pdist.compare_plot(
        rows, "s", ["a", name], ordering="columns", transform={name: "log10"}
    )
    line = pd.DataFrame({"variable": [name], "limit": [100]})
    found = layer_data(plot + p9.geom_vline(aes(xintercept="limit"), line), 1)
    assert found[["PANEL", "xintercept"]].to_numpy(float).tolist() == [[2, 2]]
    with pytest.raises(PlotnineError, match=r"no panel .A.. Did you mean .a."):
        draw(plot + p9.geom_vline(aes(xintercept="limit"), line.assign(variable="A")))


def test_an_overview_has_the_tables_columns_and_takes_labels():
    found = pdist.compare_table(PENGUINS, "sex", MEASURES)
    plot = pdist.compare_overview(found, names={"island": "Not among the compared"})
    assert set(found.columns) <= set(plot.data.columns)
    labelled = plot + p9.geom_text(aes("difference", "variable", label="detail"))
    rows = layer_data(labelled, -1).sort_values("y", ascending=False)
    in_order = found.sort_values("difference", ascending=False)
    assert rows["label"].tolist() == in_order["detail"].tolist()
    for labels in ({"body_mass_g": "BODY_MASS_G"}, lambda names: [n.upper() for n in names]):  # fmt: skip
        assert "BODY_MASS_G" in texts(plot + p9.scale_y_discrete(labels=labels))
    assert "Z" in texts(plot + p9.scale_y_discrete(labels=list("WXYZ")))


def test_a_users_scale_keeps_the_names_and_notes_of_md_plot():
    rows = ROWS.assign(a=ROWS["a"].mask(ROWS.index < 24))
    plot = pdist.md_plot(rows, ["a", "b"], names={"a": "Area"}, na_rm=True)
    ticks = draw(plot + p9.scale_x_discrete(limits=["b", "a"])).axes[0]
    assert [t.get_text() for t in ticks.get_xticklabels()] == ["b", "Area\n10% missing"]


@pytest.mark.parametrize(
    ("facet", "key"),
    [
        (lambda **own: pdist.facet_pairs(["a", "b"], **own), "a"),
        (lambda **own: pdist.facet_compare("s", **own), "new"),
        (lambda **own: pdist.facet_components("LS", **own), "location"),
    ],
)
def test_a_labeller_gets_the_key_of_each_strip(facet, key):
    assert "Mine" in texts(SAMPLES + CLOUD + facet(labeller={key: "Mine"}))
    assert key.upper() in texts(SAMPLES + CLOUD + facet(labeller=str.upper))


def test_facet_pairs_names_its_strips_and_the_legend():
    names = {"a": "Area", "s": "Arm"}
    shown = texts(SAMPLES + CLOUD + pdist.facet_pairs(["a", "b"], names=names))
    assert shown.count("Area") == 3 and "a" not in shown  # two strips and the diagonal
    assert "denser group\n(by Arm)" in shown
    with pytest.raises(PlotnineError, match=r"Did you mean .a."):
        draw(SAMPLES + CLOUD + pdist.facet_pairs(["a", "b"], names={"A": "Area"}))
    with pytest.raises(PlotnineError, match="`names` takes"):
        pdist.facet_pairs(["a", "b"], names=["Area"])


def test_a_layer_finds_its_component():
    note = pd.DataFrame({"a": [20], "b": [40], "component": ["shape"]})
    text = p9.geom_text(aes("a", "b"), note, label="!", inherit_aes=False)
    plot = SAMPLES + CLOUD + text + pdist.facet_components("LS")
    assert layer_data(plot, 1)["PANEL"].tolist() == [3]


def test_a_count_with_a_long_tail_has_a_linear_axis_and_a_top_bar(rng):
    nights = np.append(rng.poisson(2, 3980), rng.integers(10, 60, 20))
    rows = pd.DataFrame({"nights": rng.permutation(nights), "s": ["a", "b"] * 2000})
    plot = pdist.compare_plot(rows, "s")
    bars = layer_data(plot).query("part == 'spike'")
    top = int(bars["x"].max())
    assert sorted(set(bars["x"])) == list(range(top + 1))
    assert 0 < (rows["nights"] >= top).groupby(rows["s"]).mean().max() <= 0.01
    assert {"0", f"{top}+"} <= set(texts(plot))
    shapes = layer_data(pdist.md_plot(rows, ["nights"], shared_axis=False))
    shares = shapes.query("part == 'spike'").set_index("y")["share"]
    expected = pd.Series(np.minimum(nights, shares.index.max())).value_counts(True)
    assert shares.to_dict() == pytest.approx(expected.to_dict())


def test_long_category_names_are_whole_and_do_not_touch(rng):
    names = [f"{name}_with_a_long_family" for name in "abcdefgh"]
    rows = ROWS.assign(agent=rng.choice(names, len(ROWS)))
    figure = draw(pdist.compare_plot(rows, "s", ["a", "b", "w", "agent"]))
    shown = [t for ax in figure.axes for t in ax.texts if t.get_text() in names]
    boxes = [text.get_window_extent() for text in shown]
    assert len(boxes) == 8 and all(box.count_overlaps(boxes) == 1 for box in boxes)
    assert min(text.get_fontsize() for text in shown) >= 8


@pytest.mark.parametrize("figure", [pdist.copula_plot, pdist.md_plot, pdist.condense])
def test_a_function_of_one_table_refuses_a_dict_of_them(figure):
    with pytest.raises(PlotnineError, match="takes one table"):
        figure({"old": ROWS, "new": ROWS}, ["a", "b"])


def test_a_low_figure_keeps_its_panels_in_a_row():
    plot = pdist.compare_plot(PENGUINS, "sex", MEASURES[:3]) + p9.labs(caption="")
    assert grid_of(plot + p9.theme(figure_size=(4, 6))) == (2, 2)
    assert grid_of(plot + p9.theme(figure_size=(4, 2.4))) == (1, 3)
