"""What a user of stock layers writes either works on ours, or is refused."""

import numpy as np
import plotnine as p9
import pytest
from matplotlib.collections import Collection
from matplotlib.colors import to_rgba
from plotnine import aes, after_stat, ggplot
from plotnine.exceptions import PlotnineError

import plotnine_dist as pdist
from plotnine_dist import geom_ridges, layer_data
from tests.layers import estimating, layers, table
from tests.support import draw, messages, pixels

RIDGES = ggplot(table(), aes("a", "g"))


@pytest.mark.wide
@layers()
def test_an_option_inside_aes_is_refused(layer):
    mappable = {"mapping", "data", "kwargs", "width", "point_color"}
    for name in layer.options.keys() - mappable:
        fix = rf"outside `aes`, as in `{layer.make.__name__}\({name}=3\)`"
        with pytest.raises(PlotnineError, match=fix):
            layer.data(mapping=aes(**{name: 3}))
        with pytest.raises(PlotnineError, match=fix):
            layer.data(more={name: 3})


def test_an_option_inside_aes_is_refused_in_plotnines_layer():
    plot = RIDGES + p9.geom_point(aes(radius=2), stat="pde")
    with pytest.raises(PlotnineError, match="outside `aes`"):
        layer_data(plot)


@pytest.mark.wide
@estimating()
def test_a_variable_that_is_not_computed_is_refused(layer):
    mapping = {"alpha": after_stat("ecdf")}
    for where in ({"mapping": aes(**mapping)}, {"more": mapping}):
        with pytest.raises(PlotnineError, match="'ecdf' is not computed"):
            layer.data(**where)


@pytest.mark.parametrize("name", ["quantile", "2 * quantile", "max", "density_low"])
def test_the_error_lists_just_the_variables_that_can_fill(name):
    with pytest.raises(PlotnineError) as caught:
        layer_data(RIDGES + aes(fill=after_stat(name)) + geom_ridges())
    listed = str(caught.value).split("Choose from")[1].split("'")[1::2]
    assert {"density", "x"} <= set(listed) and "density_low" not in listed
    for variable in listed:
        layer_data(RIDGES + geom_ridges(aes(fill=after_stat(variable))))


def test_an_expression_may_use_the_programs_names():
    limit = 20
    mapping = aes(fill=after_stat("np.abs(x) > limit"))
    rows = layer_data(ggplot(table(), aes("a", "g")) + geom_ridges(mapping))
    assert rows.groupby(rows["x"] > limit)["fill"].nunique().tolist() == [1, 1]


@pytest.mark.wide
@layers()
def test_a_colours_own_opacity_wins_over_alpha(layer):
    taken = layer.plot().layers[0].geom.aesthetics()
    colors = dict.fromkeys(taken & {"color", "fill"}, "#ff000033")

    def opacities(plot):
        found = set()
        for artist in draw(plot).findobj(Collection):
            for rows in (artist.get_facecolor(), artist.get_edgecolor()):
                found |= {round(c[3], 2) for c in rows if tuple(c[:3]) == (1, 0, 0)}
        return found

    stock = RIDGES + p9.geom_point(alpha=0.5, **colors)
    assert opacities(stock) == {to_rgba("#ff000033")[3]}
    half, full = (layer.plot(alpha=alpha, **colors) for alpha in (0.5, 1))
    assert opacities(half) == opacities(full)
    if not opacities(full):  # it draws an image or text
        assert np.array_equal(pixels(half), pixels(full))


def test_removed_rows_are_reported_under_the_name_that_was_typed():
    moved = pdist.stat_reldist(position=p9.position_nudge(0.1, 3))
    with messages() as found:
        draw(ggplot(table(), aes("a", compare="s")) + moved)
    assert [text.split(" : Removed")[0] for text in found] == ["stat_reldist"]


@pytest.mark.skipif(
    p9.__version__.startswith("0.15"), reason="geom_point fails on a missing shape too"
)
def test_a_legends_removed_key_is_reported_under_that_name_too():
    mapping = aes("a", "b", shape="g.where(a > 15)")
    with messages() as found:
        draw(ggplot(table()) + pdist.stat_copula_points(mapping))
    assert {text.split()[0] for text in found} == {"stat_copula_points"}
