"""Each choice that `explain` reports, given back, draws the same picture."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from plotnine import aes, facet_wrap, geom_point, ggplot
from plotnine.exceptions import PlotnineError

import plotnine_dist as pdist
from plotnine_dist import explain, layer_data
from tests.layers import assert_same, estimating, table
from tests.support import PENGUINS, draw, messages

pytestmark = pytest.mark.wide

COLUMNS = ["layer", "panel", "group", "choice", "value", "why"]
ONE_GROUP = table().assign(g="all")
DATA = {
    "plain": ONE_GROUP,
    "spiked": ONE_GROUP.assign(
        a=lambda t: np.exp(t["a"] / 4).where(t.index % 3 > 0, 0)
    ),
    "small": ONE_GROUP.head(30).round(),
}


def chosen(plot):
    return explain(plot).set_index("choice")


#: Each curve of a fan has its own span, and `explain` reports only the smallest.
@estimating(lambda layer: not layer.needs_matrix and not layer.is_fan)
@pytest.mark.parametrize("kind", DATA)
def test_the_choices_given_back_draw_the_same(layer, kind):
    found = explain(layer.plot(DATA[kind]))
    assert list(found.columns) == COLUMNS
    assert set(found["layer"]) <= {layer.make.__name__}
    options = dict(zip(found["choice"], found["value"], strict=True))
    assert len(options) == len(found)
    assert options.keys() <= layer.options.keys()
    expected = layer.data(DATA[kind])
    for given in [options, *({name: options[name]} for name in options)]:
        drawn = layer.data(DATA[kind], **given)
        if "radius" in given and given["radius"] != expected["radius"].max():
            assert_same_outline(drawn, expected)
        else:
            assert_same(drawn, expected)


def assert_same_outline(found, expected):
    """A narrowed outline is drawn at more places, and keeps the wider `density`."""
    axis = "y" if found["x"].nunique() == 1 else "x"
    axis = "x" if found["y"].nunique() == 1 else axis
    a, b = (rows.query("part == 'density'") for rows in (found, expected))
    heights = np.interp(a[axis], b[axis], b["smoothed"])
    np.testing.assert_allclose(heights, a["smoothed"], atol=0.01 * heights.max())


def test_a_narrowed_outline_reports_the_radius_that_is_drawn(rng):
    data = pd.DataFrame(
        {"v": np.append(rng.normal(0, 0.3, 150), rng.uniform(0, 100, 850))}
    )
    plot = ggplot(data, aes("abs(v - 50)")) + pdist.stat_pde_curve()
    row, expected = chosen(plot).loc["radius"], layer_data(plot)
    assert row["value"] < expected["radius"][0] and "misplace" in row["why"]
    again = ggplot(data, aes("abs(v - 50)")) + pdist.stat_pde_curve(radius=row["value"])
    assert_same_outline(layer_data(again), expected)


def test_panels_and_groups_are_named():
    plot = ggplot(PENGUINS, aes("species", "body_mass_g")) + pdist.geom_mirrored(
        min_n=0
    )
    plot += facet_wrap("sex")
    radii = chosen(plot).loc["radius"].set_index(["panel", "group"])["value"]
    rows = PENGUINS.query("sex == 'male' and species == 'Gentoo'")
    assert len(radii) == 6
    assert radii["sex = male", "Gentoo"] == pdist.estimators.pareto_radius(
        rows["body_mass_g"]
    )
    assert draw(plot).axes  # it was not changed


def test_the_reasons_are_those_of_the_data():
    pair = ggplot(DATA["spiked"], aes("a", "b", compare="s"))
    cloud = chosen(pair + pdist.stat_knn_reldens(n_probes=50))
    assert cloud.loc["method", "value"] == "counts"
    assert cloud.loc["k", ["value", "why"]].tolist() == [15, "the root of 240 rows"]
    assert cloud.loc["n_probes", "why"] == "set on the layer"
    shape = chosen(ggplot(DATA["spiked"], aes(y="a")) + pdist.geom_mirrored())
    assert shape.loc["spikes", "why"] == "33% of the rows are tied at one value"


def test_layers_are_told_apart_and_one_found_by_name_counts():
    plot = ggplot(table(), aes("a", "b", compare="s")) + geom_point(color="grey")
    assert explain(plot).empty
    plot += [geom_point(stat="mixdecomp"), geom_point(stat="mixdecomp", bandwidth=0.9)]
    widths = chosen(plot).loc["bandwidth"].set_index("layer")["value"].to_dict()
    assert widths == {"stat_mixdecomp": 480 ** (-1 / 6), "stat_mixdecomp (2)": 0.9}


@pytest.mark.parametrize("figure", [pdist.md_plot, lambda *a, **o: pdist.compare_plot(a[0], "s", a[1], **o)])  # fmt: skip
def test_a_figure_reports_its_transforms(figure):
    data = table().assign(
        a=lambda t: np.exp(t["a"] / 3), w=lambda t: np.sinh(t["b"] / 5 - 8)
    )
    plot, names = figure(data, ["a", "b", "w"]), ["a", "b", "w"]
    found = {
        k: v for row in chosen(plot).loc["transform", "value"] for k, v in row.items()
    }
    assert [found["a"], found["b"]] == ["log10", "identity"]
    assert repr(found["w"]) == "<signed log scale, linear within 1 of 0>"
    assert_same(layer_data(figure(data, names, transform=found)), layer_data(plot))
    linear = figure(data, names, transform={"a": "identity"})
    assert layer_data(linear)[["x", "y"]].max().max() == pytest.approx(data["a"].max())
    with pytest.raises(PlotnineError, match="Did you mean 'a'"):
        figure(data, names, transform={"A": "log10"})


def test_every_figure_is_explained():
    data = table()
    best = chosen(pdist.reldens_plot(data, compare="s", n_probes=50))
    assert best.loc["variables", "value"][0] == "a" and "k" in best.index
    assert (
        "k"
        in chosen(pdist.reldens_diagnostic(data, ["a", "b"], "s", n_probes=50)).index
    )
    views = chosen(pdist.copula_plot(data, ["a", "b"])).loc["resolution"]
    assert [name.split(", ")[-1] for name in views["panel"]] == [
        "normalized map",
        "rho map",
        "sigma map",
    ]
    with pytest.raises(PlotnineError, match="one plot; got dict"):
        explain(pdist.reldens_sequence(data, ["a", "b"], "s"))


def test_an_engines_bins_and_samples_are_reported(rng):
    lazy = pl.LazyFrame(rng.normal(size=(210_000, 3)), list("abc"))
    assert chosen(pdist.md_plot(lazy, ["a"])).loc["data", "value"] == "bins"
    with messages():
        plot = pdist.copula_plot(lazy, list("abc"), resolution=5)
    assert "of the 210,000 rows" in chosen(plot).loc["data", "why"]
