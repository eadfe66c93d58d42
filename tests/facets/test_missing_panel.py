"""Panels of a missing level, and panels in which nothing is drawn."""

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from plotnine import aes, facet_grid, facet_wrap, ggplot
from plotnine.data import economics

from plotnine_dist import (
    facet_pairs,
    geom_mirrored,
    geom_raincloud,
    layer_data,
    stat_dependence,
    stat_reldist,
)
from tests.layers import estimating, table
from tests.support import draw, messages, texts

#: Each has 60 rows of its first level, 40 of its second, and 30 that are missing.
COLUMNS = {
    "category": pd.Categorical(["y", "x", None], ["y", "unused", "x"]),
    "text": pd.array(["x", "y", None], object),
    "string": pd.array(["x", "y", None], "string"),
    "float": np.array([2, 10, np.nan]),
    "nullable": pd.array([2, 10, None], "Int64"),
    "boolean": pd.array([False, True, None], "boolean"),
    "date": pd.to_datetime(["2020-01-01", "2021-01-01", None]),
}
FACETS = {
    "grid": facet_grid("p"),
    "free grid": facet_grid("p", scales="free"),
    "two-way grid": facet_grid("g", "p", scales="free"),
    "expression": facet_grid(cols="p.copy()"),
    "wrap": facet_wrap("p", scales="free"),
    "two-way wrap": facet_wrap(["g", "p"]),
}


def with_gaps(kind="category"):
    level = np.random.default_rng(0).permutation(np.repeat([0, 1, 2], [60, 40, 30]))
    values = 100 * level + np.linspace(0, 1, 130)
    return pd.DataFrame({"g": "all", "a": values, "p": COLUMNS[kind][level]})


@pytest.mark.parametrize("facet", FACETS)
@pytest.mark.parametrize("kind", COLUMNS)
def test_missing_values_get_the_last_panel(kind, facet):
    plot = ggplot(with_gaps(kind), aes("g", "a")) + p9.geom_point() + geom_raincloud()
    plot += FACETS[facet]
    rain = layer_data(plot, 1).query("part == 'point'")
    for rows in (layer_data(plot, 0), rain):
        assert rows["PANEL"].value_counts(sort=False).tolist() == [60, 40, 30]
        assert (rows["y"] // 100 + 1 == rows["PANEL"].astype(int)).all()


@pytest.mark.parametrize("options", [{}, {"margins": True}, {"drop": False}])
def test_the_panel_is_named_and_a_mapped_level_stays_missing(options):
    plot = ggplot(with_gaps(), aes("g", "a", fill="p")) + geom_mirrored()
    plot += facet_grid(cols="p", **options)
    assert texts(plot).count("(missing)") == 1
    assert set(layer_data(plot).query("y > 150")["fill"]) >= {"#7F7F7F"}


def test_a_warning_names_the_panel():
    data = with_gaps().assign(s=lambda t: (t.index % 2 > 0) & t["p"].notna())
    with messages() as found:
        draw(ggplot(data, aes("a", compare="s")) + stat_reldist() + facet_wrap("p"))
    assert len(found) == 1
    assert "Skipped panel p = (missing). It has no rows where s is True" in found[0]


@pytest.mark.wide
@pytest.mark.parametrize("transform", ["log10", "sqrt"])
@estimating(lambda layer: not layer.needs_matrix)
def test_an_empty_panel_under_a_free_transformed_axis(layer, transform):
    data = table().astype({"p": pd.CategoricalDtype(["one", "two", "empty"])})
    data = data[(data["p"] == "one") | (data["s"] == "old")]
    axis = "y" if layer.has_groups else "x"
    # A difference needs a linear axis, and a ratio a log one. A chance takes any.
    is_effect = layer.has_groups and layer.compares
    plot = layer.plot(data, **{"measure": "superiority"} if is_effect else {})
    plot += getattr(p9, f"scale_{axis}_{transform}")()
    with messages():
        figure = draw(plot + facet_wrap("p", scales="free", drop=False))
    first, _, empty = figure.axes[:3]
    assert first.collections or first.images or first.texts
    assert not empty.collections


def test_dependence_alone_in_a_matrix_with_a_date():
    plot = ggplot(economics) + stat_dependence() + facet_pairs(["date", "psavert"])
    rho = economics["date"].rank().corr(economics["psavert"].rank())
    assert sum(f"{-rho:.2f}" in text for text in texts(plot)) == 2
