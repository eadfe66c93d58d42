"""A raincloud whose points are coloured by a column."""

from collections import Counter

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from matplotlib.colors import to_hex
from plotnine import aes, after_stat, ggplot
from plotnine.exceptions import PlotnineError

from plotnine_dist import geom_mirrored, geom_raincloud, layer_data
from plotnine_dist.grammar.drawing.swarm import Swarms
from tests.support import PENGUINS, draw, pixels, texts

MASSES = ggplot(PENGUINS, aes("species", "body_mass_g"))
RAIN = aes(point_color="sex")
COLORS = {"female": "#800080", "male": "#008000"}


def part(plot, name):
    return layer_data(plot).query("part == @name")


@pytest.mark.parametrize("options", [{}, {"color": "red"}, {"color": None}])
def test_the_colour_scale_and_its_title_serve_the_points(options):
    plot = MASSES + geom_raincloud(RAIN, **options)
    plot += [p9.scale_color_manual(COLORS), p9.labs(color="Sex")]
    (swarms,) = draw(plot).findobj(Swarms)
    drawn = Counter(map(to_hex, swarms.get_facecolor()))
    assert drawn == Counter(PENGUINS["sex"].map(COLORS))
    assert {"Sex", "female", "male"} <= set(texts(plot))
    assert part(plot, "density")["color"].nunique() == 1


@pytest.mark.parametrize("column", ["sex", "bill_length_mm", "sex.where(year > 2007)"])
@pytest.mark.parametrize("join", [False, True])
def test_each_point_has_the_colour_that_geom_point_gives_its_row(column, join):
    base = ggplot(PENGUINS.assign(id=PENGUINS.index % 150), MASSES.mapping)
    base += p9.scale_color_gradient() if "bill" in column else p9.scale_color_hue()
    rain = geom_raincloud(aes(point_color=column, cluster="id"), join=join)
    ours = part(base + rain, "point")
    stock = layer_data(base + p9.geom_point(aes(color=column)))
    assert Counter(zip(ours["x"], ours["y"], ours["point_color"], strict=True)) == (
        Counter(zip(stock["x"], stock["y"], stock["color"], strict=True))
    )


@pytest.mark.parametrize("geom", [geom_raincloud, geom_mirrored])
def test_an_inherited_point_color_splits_no_shape(geom):
    colored = part(MASSES + RAIN + geom(), "density")[["x", "y", "density"]]
    plain = part(MASSES + geom(), "density")[["x", "y", "density"]]
    assert np.array_equal(colored, plain)


def test_the_legend_has_the_columns_name_and_colours_of_its_own():
    plot = MASSES + geom_raincloud(aes(point_color="sex", fill="species"))
    assert "sex" in texts(plot) and "nan" not in texts(plot)
    points = part(plot, "point")
    assert not set(points["point_color"]) & set(points["fill"])


@pytest.mark.parametrize("role", ["weight", "freq"])
def test_each_level_keeps_its_share_of_a_thinned_swarm(role, rng):
    level = rng.choice(list(COLORS), 4000)
    data = pd.DataFrame({"sex": level, "w": np.where(level == "male", 4, 1)})
    data["a"] = rng.poisson(np.where(level == "male", 30, 10))
    plot = ggplot(data, aes(y="a", **{role: "w"})) + geom_raincloud(RAIN)
    points = part(plot + p9.scale_color_manual(COLORS), "point")
    assert len(points) == 500
    for sex, rows in data.groupby("sex"):
        shown = points[points["point_color"] == COLORS[sex]]
        assert abs(len(shown) - 500 * rows["w"].sum() / data["w"].sum()) <= 2
        assert shown["y"].median() == rows["a"].median()


def test_a_constant_replaces_the_mapping():
    rain = geom_raincloud(point_color="red")
    assert np.array_equal(pixels(MASSES + RAIN + rain), pixels(MASSES + rain))


@pytest.mark.parametrize(
    ("layer", "message"),
    [
        (geom_raincloud(aes(point_color="sex", color="island")), "one colour scale"),
        (geom_raincloud(aes(point_color=after_stat("y"))), "a column of the data"),
        (geom_mirrored(RAIN), "no use for `point_color`"),
    ],
)
def test_what_cannot_be_drawn_is_refused(layer, message):
    with pytest.raises(PlotnineError, match=message):
        layer_data(MASSES + layer)
