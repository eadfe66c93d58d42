"""Marks, labels and words that must stay readable in a matrix or a narrow figure."""

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.colors import to_hex
from plotnine import aes, ggplot

import plotnine_dist as pdist
from plotnine_dist import layer_data
from tests.layers import table
from tests.support import draw, texts, vertices

ROWS = table()
SAMPLES = ggplot(ROWS, aes("a", "b", compare="s"))


@pytest.mark.parametrize(
    "plot",
    [
        ggplot(ROWS, aes("a", compare="s")) + pdist.stat_reldist(band=0.9, fill="red"),
        ggplot(ROWS, aes("a", "b")) + pdist.stat_copula_tail(fill="red"),
    ],
)
def test_a_fill_colours_the_band_alone(plot):
    rows, ax = layer_data(plot).dropna(subset="ymin"), draw(plot).axes[0]
    areas = next(c for c in ax.collections if isinstance(c, PolyCollection))
    assert [to_hex(color) for color in areas.get_facecolor()] == ["#ff0000"]
    heights = areas.get_paths()[0].vertices[:, 1]
    assert set(heights.round(9)) == set(rows[["ymin", "ymax"]].round(9).stack())


def test_without_a_band_a_fill_reaches_from_the_ratio_to_one():
    plot = ggplot(ROWS, aes("a", compare="s")) + pdist.stat_reldist(fill="red")
    heights = vertices(draw(plot).axes[0])[0][:, 1]
    curve = layer_data(plot).query("part == 'density'")["y"]
    assert set(heights.round(9)) == {1, *curve.round(9)}


def counts(rng, most):
    visits = np.minimum(rng.geometric(4 / most, 6000) - 1, most)
    return pd.DataFrame({"visits": visits, "b": rng.normal(size=6000), "g": [*"abc"] * 2000})  # fmt: skip


def diagonal_of(rows):
    plot = ggplot(rows, aes(color="g")) + pdist.geom_diagonal(min_n=0)
    plot += [pdist.facet_pairs(["visits", "b"]), p9.theme(figure_size=(4, 4))]
    return plot, draw(plot).axes[0]


def test_a_crowded_count_is_the_outline_of_each_groups_histogram(rng):
    rows = counts(rng, 14)
    _, ax = diagonal_of(rows)
    assert not any(isinstance(marks, PathCollection) for marks in ax.collections)
    floor = ax.get_ylim()[0]
    shares = pd.crosstab(rows["g"], rows["visits"], normalize="index").to_numpy()
    drawn = np.array([outline[1::4, 1] - floor for outline in vertices(ax)])
    np.testing.assert_allclose(drawn / drawn.max(), shares / shares.max())


def test_the_labels_of_a_few_stems_hide_no_stem(rng):
    plot, ax = diagonal_of(counts(rng, 5))
    labels = [text.get_window_extent() for text in ax.texts if text.get_visible()]
    assert 0 < len(labels) <= 3
    stems = [ax.transData.transform(stem) for stem in vertices(ax)]
    assert len(stems) == (layer_data(plot)["part"] == "spike").sum()
    for (x, _), (_, top) in stems:
        assert not any(box.x0 < x < box.x1 and box.y0 < top for box in labels)


@pytest.mark.parametrize("diagonal", [[], pdist.geom_diagonal()])
def test_a_matrix_of_tail_curves_has_ticks_in_each_row_and_names_its_axes(diagonal):
    plot = ggplot(ROWS) + pdist.stat_copula_tail(band=None) + diagonal
    plot += pdist.facet_pairs(["a", "b", "w"])
    for row in np.reshape(draw(plot).axes, (3, 3)):
        ticks = [t.get_text() for ax in row for t in ax.get_yticklabels()]
        assert ticks == ["0", "0.5", "1"]
    assert "tail concentration (up) by quantile" in " ".join(texts(plot))


@pytest.mark.parametrize("sign", [1, -1])
def test_no_tick_of_values_lies_beyond_the_data(sign, rng):
    values = sign * np.append(rng.uniform(1000, 90_000, 180), [167_845] * 20)
    plot = ggplot(pd.DataFrame({"x": values, "y": rng.normal(size=200)}), aes("x", "y"))
    ax = draw(plot + pdist.stat_copula_heat(ticks="values")).axes[0]
    ticks = [float(tick.get_text()) for tick in ax.get_xticklabels()]
    assert values.min() <= min(ticks) and max(ticks) <= values.max()
    assert max(map(abs, ticks)) == pytest.approx(167_845, rel=0.02)


@pytest.mark.parametrize(
    "layer", [pdist.stat_knn_reldens, pdist.stat_mixdecomp, pdist.stat_copula_points]
)
def test_default_points_cover_the_same_share_of_a_smaller_figure(layer):
    def area(plot, *size):
        ax = draw(plot + p9.theme(figure_size=size)).axes[0]
        return ax.collections[0].get_sizes()[0]

    plot, chosen = SAMPLES + layer(), SAMPLES + layer(size=2)
    assert area(plot, 3.2, 2.4) == pytest.approx(area(plot, 6.4, 4.8) / 4)
    assert area(chosen, 3.2, 2.4) == area(chosen, 6.4, 4.8)


@pytest.mark.parametrize(
    ("null", "name"),
    [
        (lambda points, rng: rng.permuted(points, axis=0), "the model"),
        ("independence", "independence"),
        ("uniform", "a uniform"),
    ],
)
def test_a_note_calls_the_null_what_the_legend_does(null, name):
    layer = pdist.stat_mixdecomp(null=null, level=0.9, n_permutations=19)
    shown = texts(ggplot(ROWS.assign(b=ROWS["a"] + ROWS["w"]), aes("a", "b")) + layer)
    assert f"data against\n{name}" in shown
    assert any(text.startswith(f"the data depart from {name} (") for text in shown)


def test_no_group_is_a_curve_beside_one_that_is_all_bars(rng):
    years = np.append(rng.poisson(1, 600), rng.integers(45, size=3000))
    rows = pd.DataFrame({"years": years, "g": np.repeat(["new", "old"], [600, 3000])})
    alone = ggplot(rows[600:], aes("years")) + pdist.stat_pde_curve()
    assert "density" in set(layer_data(alone)["part"])
    shares = rows.groupby("g")["years"].value_counts(normalize=True).sort_index()
    for plot in (
        ggplot(rows, aes("years", color="g")) + pdist.stat_pde_curve(),
        ggplot(rows.assign(b=years), aes(color="g")) + pdist.geom_diagonal() + pdist.facet_pairs(["years", "b"]),
    ):  # fmt: skip
        drawn = layer_data(plot).query("PANEL == 1")["smoothed"]
        np.testing.assert_allclose(drawn, shares)


def test_a_thinned_mixture_says_how_many_points_it_draws():
    rows = ROWS[(ROWS["s"] == "new") | (ROWS.index < 100)]
    plot = ggplot(rows, aes("a", "b", compare="s")) + pdist.stat_mixdecomp()
    said = f"Drawn: {len(layer_data(plot))} of {len(rows)} points."
    assert said in " ".join(" ".join(texts(plot)).split())
    assert not any("Drawn" in text for text in texts(SAMPLES + pdist.stat_mixdecomp()))
