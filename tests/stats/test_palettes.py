"""One palette, keyed by the samples, on every layer of two samples; stock scales."""

import numpy as np
import plotnine as p9
import pytest
from matplotlib.colors import to_hex, to_rgba_array
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError

import plotnine_dist as pdist
from plotnine_dist import layer_data
from tests.layers import table
from tests.support import draw, texts

ROWS = table().assign(a=lambda t: t["a"] + 9 * (t["s"] == "new"))
SAMPLES = ggplot(ROWS, aes("a", "b", compare="s"))
MAP = SAMPLES + pdist.geom_ratio_map(reference="old", n_probes=1000, chance=False)
RED, BLUE = "#ff0000", "#0000ff"
PALETTE = {"new": RED, "old": BLUE}


def colors_by(plot, column, aesthetic, i=0):
    rows = layer_data(plot, i)
    pairs = rows[[column, aesthetic]].drop_duplicates().to_numpy()
    return {key: to_hex(color) for key, color in pairs}


def redness(rows):
    """From -1 for pure blue to 1 for pure red."""
    return to_rgba_array(rows["fill"].tolist())[:, [0, 2]] @ [1, -1]


@pytest.mark.parametrize("scale", [p9.scale_color_manual, p9.scale_fill_manual])
@pytest.mark.parametrize("reference", ["old", "new"])
def test_a_mixture_has_each_samples_colour_and_keeps_its_grey(scale, reference):
    plot = SAMPLES + pdist.stat_mixdecomp(reference=reference)
    excess, deficit = (RED, BLUE) if reference == "old" else (BLUE, RED)
    grey = colors_by(plot, "component", "color")["common"]
    assert grey[1:3] == grey[3:5] == grey[5:]
    expected = {"excess": excess, "deficit": deficit, "common": grey}
    assert colors_by(plot + scale(PALETTE), "component", "color") == expected
    named = scale(PALETTE | {"common": "black"}, labels={"new": "New", "old": "Old"})
    assert colors_by(plot + named, "component", "color")["common"] == "#000000"
    assert {"more New", "more Old"} <= set(texts(plot + named))


def test_the_diagonal_follows_the_palette():
    plot = pdist.mixdecomp_plot(ROWS, ["a", "b", "w"], "s", reference="old")
    for more, colors in (([], ["#0072b2", "#d55e00"]), (p9.scale_color_manual(PALETTE), [BLUE, RED])):  # fmt: skip
        assert list(colors_by(plot + more, "group", "fill", 1).values()) == colors


def test_levels_that_are_no_text_are_keys_too():
    rows = ROWS.assign(s=ROWS["s"] == "new")
    scale = p9.scale_fill_manual({True: RED, False: BLUE})
    fills = layer_data(pdist.compare_plot(rows, "s", ["a"]) + scale)["fill"]
    assert set(fills) == {RED, BLUE}


@pytest.mark.parametrize(
    "scale",
    [
        p9.scale_fill_manual(PALETTE),
        p9.scale_color_manual(PALETTE),
        p9.scale_fill_manual([BLUE, RED]),
        pdist.scale_fill_ratio(low=BLUE, high=RED),
        p9.scale_fill_gradient2(low=BLUE, high=RED),
        p9.scale_fill_gradient2(low=BLUE, high=RED, midpoint=1),
        p9.scale_fill_gradient2(low=BLUE, high=RED, limits=(1 / 5, 5)),
        p9.scale_fill_cmap("bwr"),
    ],
)
def test_a_map_shows_both_samples_equally_strongly(scale):
    rows = layer_data(MAP + scale).dropna(subset="log_ratio")
    found, log_ratio = redness(rows), rows["log_ratio"].to_numpy()
    is_clear = abs(log_ratio) > 0.1
    assert (np.sign(found) == np.sign(log_ratio))[is_clear].all()
    order = np.argsort(log_ratio)
    low, high = np.interp([-1, 1], log_ratio[order], found[order])
    assert high == pytest.approx(-low, abs=0.02) and high > 0.1
    assert {"new", "old", "1"} <= set(texts(MAP + scale))


def test_a_map_says_what_its_scale_needs():
    with pytest.raises(PlotnineError, match="need the keys"):
        draw(MAP + p9.scale_fill_manual({"yes": RED, "no": BLUE}))
    with pytest.raises(PlotnineError, match="a ratio on each side of 1"):
        draw(MAP + p9.scale_fill_gradient2(limits=(-2, 2)))
    with pytest.raises(PlotnineError, match="`low` takes"):
        pdist.scale_fill_ratio(low="blurple")


@pytest.mark.parametrize(
    ("measure", "scale", "neutral"),
    [
        ("normalized", pdist.scale_fill_copula(low=BLUE, high=RED), 0),
        ("density", pdist.scale_fill_copula("density", low=BLUE, high=RED), 1),
        ("density", p9.scale_fill_gradient2(low=BLUE, high=RED), 1),
    ],
)
def test_a_copula_is_white_at_independence_in_any_two_colours(measure, scale, neutral):
    plot = ggplot(ROWS.assign(b=(ROWS["a"] - 22) ** 2), aes("a", "b"))
    rows = layer_data(plot + pdist.stat_copula_heat(measure=measure, chance=False) + scale)  # fmt: skip
    rows = rows[abs(rows["value"] - neutral) > 0.2]
    assert (np.sign(redness(rows)) == np.sign(rows["value"] - neutral)).all()
    assert set(np.sign(redness(rows))) == {-1, 1}
    with pytest.raises(PlotnineError, match="Leave out `low`"):
        pdist.scale_fill_copula("sigma", low=BLUE)


def test_labels_replace_the_column_name_that_a_yes_or_a_1_gets():
    plot = ggplot(ROWS.assign(s=1 * (ROWS["s"] == "new")), aes("a", "b", compare="s"))
    scale = p9.scale_color_manual({0: BLUE, 1: RED}, labels={0: "Old", 1: "New"})
    assert "more New" in texts(plot + pdist.stat_mixdecomp() + scale)
    assert "New" in texts(plot + pdist.geom_ratio_map(n_probes=300) + scale)


def test_a_palette_on_a_copula_is_refused_with_the_scale_that_works():
    with pytest.raises(PlotnineError, match="use `scale_color_copula`"):
        draw(SAMPLES + pdist.stat_pseudo_obs() + p9.scale_color_manual(PALETTE))
