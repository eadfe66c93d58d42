import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from plotnine import aes, geom_boxplot, geom_point, ggplot
from plotnine.exceptions import PlotnineError

from plotnine_dist import (
    facet_pairs,
    geom_diagonal,
    geom_mirrored,
    layer_data,
    stat_knn_reldens,
    stat_mixdecomp,
)
from plotnine_dist.estimators import pareto_density
from tests.layers import assert_same, table
from tests.support import MEASURES, PENGUINS, artists, draw, texts

pytestmark = pytest.mark.wide

THREE = MEASURES[:3]


def place(ax):
    spec = ax.get_subplotspec()
    return spec.rowspan.start, spec.colspan.start


@pytest.mark.parametrize(
    ("triangle", "kept"),
    [
        ("both", lambda r, c: True),
        ("lower", lambda r, c: r >= c),
        ("upper", lambda r, c: r <= c),
    ],
)
def test_stock_layers_fill_the_matrix_and_skip_the_diagonal(triangle, kept):
    plot = (
        ggplot(PENGUINS, aes(color="species"))
        + geom_point()
        + p9.geom_smooth(method="lm")
    )
    plot += facet_pairs(THREE, triangle)
    axes = {place(ax): ax for ax in draw(plot).axes}
    assert set(axes) == {(r, c) for r in range(3) for c in range(3) if kept(r, c)}
    for (row, column), ax in axes.items():
        if row == column:
            assert not artists(ax)
        else:
            np.testing.assert_array_equal(
                ax.collections[0].get_offsets(), PENGUINS[[THREE[column], THREE[row]]]
            )
            assert len(ax.lines) == 3
        for limits, name in (
            (ax.get_xlim(), THREE[column]),
            (ax.get_ylim(), THREE[row]),
        ):
            assert np.mean(limits) == pytest.approx(PENGUINS[name].mean(), rel=0.1)
    assert set(THREE) <= set(texts(plot))
    assert not any("panel_" in text for text in texts(plot))


@pytest.mark.parametrize("stat", [stat_knn_reldens, stat_mixdecomp])
def test_one_estimate_from_the_rows_once_has_one_colour_in_every_panel(stat):
    base = ggplot(PENGUINS, aes(compare="sex"))
    matrix = base + stat() + facet_pairs(THREE)
    alone = layer_data(base + aes(*THREE[:2]) + stat(variables=THREE))
    assert_same(layer_data(matrix).query("PANEL == 4"), alone, but=["PANEL", "size"])
    figure = draw(matrix)
    points = {place(ax): ax.collections[0] for ax in figure.axes if ax.collections}
    assert len(points) == 6
    for (row, column), found in points.items():
        np.testing.assert_array_equal(
            found.get_facecolors(), points[0, 1].get_facecolors()
        )
        np.testing.assert_array_equal(
            found.get_offsets(), points[column, row].get_offsets()[:, ::-1]
        )
    np.testing.assert_array_equal(
        points[1, 0].get_offsets()[:, 0], points[2, 0].get_offsets()[:, 0]
    )


def test_the_diagonal_has_each_groups_density_and_leaves_the_scales():
    base = ggplot(PENGUINS, aes(color="sex")) + geom_point() + facet_pairs(THREE)
    with_curves = draw(base + geom_diagonal()).axes
    assert [ax.get_ylim() for ax in with_curves] == [
        ax.get_ylim() for ax in draw(base).axes
    ]
    ax = with_curves[4]
    for curve, (_, rows) in zip(
        ax.collections[0].get_segments(),
        PENGUINS.groupby("sex", observed=True),
        strict=True,
    ):
        estimate = pareto_density(rows[THREE[1]], spread_ties=True, smooth="auto")
        np.testing.assert_allclose(curve[:, 0], estimate.grid)
        assert np.corrcoef(curve[:, 1], estimate.smoothed)[0, 1] == pytest.approx(1)
    with pytest.raises(PlotnineError, match="add `facet_pairs"):
        layer_data(ggplot(PENGUINS) + geom_diagonal())


def test_layers_with_some_or_none_of_the_variables():
    means = PENGUINS[THREE[:2]].mean().to_frame().T
    plot = (
        ggplot(PENGUINS)
        + geom_point()
        + geom_point(data=means)
        + p9.geom_hline(yintercept=0)
    )
    plot += facet_pairs(THREE)
    assert list(layer_data(plot, 1)["PANEL"]) == [2, 4]
    assert list(layer_data(plot, 2)["PANEL"]) == [2, 3, 4, 6, 7, 8]


def test_the_figure_grows_unless_the_user_sets_its_size():
    def size(*parts):
        return tuple(
            draw(
                ggplot(PENGUINS.head(3)) + geom_point() + list(parts)
            ).get_size_inches()
        )

    assert size(facet_pairs(MEASURES))[1] > 1.3 * size(facet_pairs(MEASURES[:2]))[1]
    assert (
        size(facet_pairs(MEASURES), p9.theme_bw())[1] == size(facet_pairs(MEASURES))[1]
    )
    own = p9.theme(figure_size=(4, 5))
    assert (
        size(own, facet_pairs(MEASURES)) == size(facet_pairs(MEASURES), own) == (4, 5)
    )


def test_what_a_matrix_cannot_show_is_an_error():
    base = ggplot(PENGUINS.assign(day=pd.Timestamp("2020"))) + geom_point()
    for parts, message in [
        ([facet_pairs(THREE), p9.scale_x_log10()], "transform="),
        ([facet_pairs([*THREE, "day"], transform={"day": "log10"})], "not numeric"),
        ([facet_pairs([*THREE, "body_mass"])], "Did you mean 'body_mass_g'"),
    ]:
        with pytest.raises(PlotnineError, match=message):
            layer_data(base + parts)
    with pytest.raises(PlotnineError, match="2 or more column names"):
        facet_pairs("bill_length_mm")


@pytest.mark.parametrize("name", ["panel_type", "_groups", "_row", "_draws"])
def test_no_name_of_the_users_is_taken_for_ours(name):
    def medians(column):
        plot = ggplot(table().rename(columns={"s": column}), aes(fill=column))
        return layer_data(plot + geom_boxplot() + facet_pairs(["g", "a"]))[
            "middle"
        ].tolist()

    assert len(medians(name)) == 4 and medians(name) == medians("s")


def test_shapes_draw_only_where_x_is_a_category_and_y_is_not():
    matrix = facet_pairs(["species", "bill_depth_mm"], against=["body_mass_g", "sex"])
    rows = layer_data(ggplot(PENGUINS) + geom_mirrored() + matrix)
    assert set(rows["PANEL"]) == {1} and sorted(set(rows["x"])) == [1, 2, 3]
