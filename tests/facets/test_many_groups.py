"""More than two samples, and the habits that people bring to a matrix."""

import numpy as np
import pandas as pd
import pytest
from plotnine import aes, geom_boxplot, geom_point, ggplot
from plotnine.exceptions import PlotnineError
from scipy import stats

from plotnine_dist import (
    facet_compare,
    facet_pairs,
    geom_diagonal,
    in_panels,
    layer_data,
    stat_copula_heat,
    stat_dependence,
    stat_knn_reldens,
    stat_mixdecomp,
    stat_reldist,
)
from tests.support import MEASURES, PENGUINS, draw, texts

BILLS = aes("bill_length_mm", "bill_depth_mm")


def ratios(data, **options):
    plot = ggplot(data, aes("body_mass_g", compare="species"))
    return layer_data(plot + stat_reldist(**options))


def test_each_level_has_the_curve_that_it_would_have_alone():
    curves = ratios(PENGUINS, reference="Adelie")
    assert curves["color"].nunique() == 2
    for level, curve in curves.groupby("comparison", observed=True):
        alone = ratios(PENGUINS, reference="Adelie", comparison=level)
        np.testing.assert_allclose(curve["ratio"], alone["ratio"])


def test_an_inherited_colour_splits_the_reference_too():
    two = PENGUINS[PENGUINS["species"] != "Gentoo"]
    plot = ggplot(two, aes("body_mass_g", compare="species", color="sex"))
    curves = layer_data(plot + stat_reldist()).groupby("group")
    for (_, curve), (_, rows) in zip(
        curves, two.groupby("sex", observed=True), strict=True
    ):
        np.testing.assert_allclose(curve["ratio"], ratios(rows)["ratio"])


@pytest.mark.parametrize("reference", [None, "Adelie"])
def test_each_panel_compares_its_level(reference):
    facet = facet_compare("species", reference)
    panels = layer_data(ggplot(PENGUINS, aes("body_mass_g")) + stat_reldist() + facet)
    levels = [s for s in PENGUINS["species"].cat.categories if s != reference]
    for level, (_, curve) in zip(
        levels, panels.groupby("PANEL", observed=True), strict=True
    ):
        rows = PENGUINS[PENGUINS["species"].isin([level, reference]) | (not reference)]
        alone = ratios(rows.assign(species=rows["species"] == level))
        np.testing.assert_allclose(curve["ratio"], alone["ratio"])


@pytest.mark.parametrize("stat", [stat_knn_reldens, stat_mixdecomp])
def test_one_colour_means_the_panels_own_level(stat):
    plot = ggplot(PENGUINS, BILLS) + stat() + facet_compare("species")
    colours = set()
    centres = (
        PENGUINS.groupby("species", observed=True)[MEASURES[:2]].median().to_numpy()
    )
    for centre, (_, panel) in zip(
        centres, layer_data(plot).groupby("PANEL", observed=True), strict=True
    ):
        nearest = np.hypot(*(panel[["x", "y"]] - centre).to_numpy().T).argsort()[:15]
        colours.add(panel["color"].iloc[nearest].mode()[0])
    assert len(colours) == 1


@pytest.mark.slow
def test_the_level_holds_for_the_whole_figure(rng):
    def alarm():
        data = pd.DataFrame(rng.normal(size=(240, 2)), columns=["x", "y"])
        plot = ggplot(data.assign(arm=np.arange(240) % 6), aes("x", "y"))
        plot += [stat_mixdecomp(level=0.7, n_permutations=39), facet_compare("arm")]
        return layer_data(plot)["significant"].any()

    # Six separate tests would raise an alarm in 88% of figures.
    assert np.mean([alarm() for _ in range(20)]) <= 0.5


@pytest.mark.parametrize("stat", [stat_knn_reldens, stat_mixdecomp])
def test_three_levels_point_to_the_facet(stat):
    plot = ggplot(PENGUINS, BILLS) + stat(aes(compare="species"), reference="Gentoo")
    with pytest.raises(PlotnineError, match=r"facet_compare\(.*Gentoo"):
        draw(plot)


def test_a_rectangle_with_a_transform():
    facet = facet_pairs(
        MEASURES[:3], against=["body_mass_g"], transform={"body_mass_g": "log10"}
    )
    points = layer_data(ggplot(PENGUINS) + geom_point() + facet).groupby(
        "PANEL", observed=True
    )
    for name, (_, panel) in zip(MEASURES[:3], points, strict=True):
        np.testing.assert_allclose(panel["x"], PENGUINS[name])
        np.testing.assert_allclose(panel["y"], np.log10(PENGUINS["body_mass_g"]))


def test_categories_take_a_discrete_axis():
    plot = ggplot(PENGUINS) + geom_boxplot() + facet_pairs(["species", "body_mass_g"])
    medians = PENGUINS.groupby("species", observed=True)["body_mass_g"].median()
    np.testing.assert_allclose(layer_data(plot)["middle"], medians)
    assert set(medians.index) <= set(texts(plot))


def test_maps_fill_their_triangle_whatever_the_axes():
    plot = (
        ggplot(PENGUINS)
        + in_panels(geom_point(), "lower")
        + in_panels(stat_copula_heat(), "upper")
        + geom_diagonal()
        + facet_pairs(MEASURES[:2])
    )
    _, upper, lower, _ = draw(plot).axes
    assert len(lower.collections[0].get_offsets()) == len(PENGUINS)
    assert not lower.images and not upper.collections
    heat = upper.images[0].get_window_extent()
    assert heat.width * heat.height > 0.8 * upper.bbox.width * upper.bbox.height


def test_each_colour_has_its_own_dependence():
    labels = layer_data(ggplot(PENGUINS, BILLS) + stat_dependence(aes(color="species")))
    expected = [
        stats.spearmanr(rows[MEASURES[:2]]).statistic
        for _, rows in PENGUINS.groupby("species", observed=True)
    ]
    np.testing.assert_allclose(labels["rho"], expected)


def test_the_least_p_value_hides_no_result_among_many_levels(rng):
    x = rng.normal(size=480)
    plot = ggplot(
        pd.DataFrame({"x": x, "y": x, "g": np.arange(480) % 12}), aes("x", "y")
    )
    maps = layer_data(
        plot + stat_copula_heat(level=0.95, resolution=5) + facet_compare("g")
    )
    assert (maps["p_value"] < 0.05).all()
    assert (
        maps.groupby("PANEL", observed=True)["significant"].any().tolist()
        == [True] * 12
    )
