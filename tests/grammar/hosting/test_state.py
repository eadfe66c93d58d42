"""Building and drawing a plot changes nothing that went into it."""

import io

import pandas as pd
import plotnine as p9
import pytest
from matplotlib import pyplot
from plotnine import aes, ggplot

import plotnine_dist as pdist
from plotnine_dist.grammar.bases.dist_geom import DistGeom
from plotnine_dist.grammar.bases.dist_stat import DistStat
from tests.layers import assert_same, layers, table
from tests.support import draw

pytestmark = pytest.mark.wide


def state(thing, depth=4):
    """All that an object holds, to some depth, in a form that can be compared."""
    if isinstance(thing, pd.DataFrame):
        return thing.to_csv()
    if isinstance(thing, dict):
        return {key: state(value, depth) for key, value in thing.items()}
    if hasattr(thing, "__dict__") and not isinstance(thing, type) and depth:
        return state(vars(thing), depth - 1)
    return repr(thing)


@layers()
def test_the_users_objects_stay_as_they_were(layer):
    data, theme = table(), p9.theme_bw()
    scales = [p9.scale_y_continuous(name="height")]
    if layer.stat and "alpha" in layer.stat.DEFAULT_AES:
        scales.append(p9.scale_alpha_continuous())
    component = layer()
    given = [data, component, *scales]
    before = [state(thing) for thing in given]
    plot = ggplot(data, aes(**layer.mapping())) + component
    plot += [pdist.facet_pairs(["a", "b"])] if layer.needs_matrix else []
    plot += [*scales, theme]
    pdist.layer_data(plot)
    plot.save(io.BytesIO(), format="png", verbose=False)
    plot.draw()
    assert [state(thing) for thing in given] == before
    assert theme.rcParams == p9.theme_bw().rcParams


@layers()
def test_no_hook_writes_on_its_stat_or_geom(layer, monkeypatch):
    called = []

    def watched(hook):
        def run(self, *arguments):
            before = state(self, 1)
            result = hook(self, *arguments)
            assert state(self, 1) == before
            called.append(hook.__name__)
            return result

        return run

    plot = layer.plot()
    stat, geom = plot.layers[0].stat, plot.layers[0].geom
    hooks = [
        (geom, name)
        for name in ("default_aes_for", "setup_data", "paint")
        if isinstance(geom, DistGeom)
    ]
    hooks += [
        (stat, name) for name in ("read", "compute") if isinstance(stat, DistStat)
    ]
    for part, name in hooks:
        monkeypatch.setattr(type(part), name, watched(getattr(type(part), name)))
    plot.draw()
    assert set(called) == {name for _, name in hooks}


@layers(lambda layer: not layer.needs_matrix)
def test_a_drawn_layer_is_as_new_in_a_second_plot(layer):
    component, mapping = layer(), aes(**layer.mapping())
    (ggplot(table(120, 1), mapping) + aes(fill="q") + component).draw()
    assert_same(pdist.layer_data(ggplot(table(), mapping) + component), layer.data())


def test_a_theme_does_not_keep_the_size_of_a_matrix():
    theme, data = p9.theme_bw(), table(20).assign(c=1.0)
    figure = (
        ggplot(data) + p9.geom_point() + pdist.facet_pairs(["a", "b", "c", "w"]) + theme
    ).draw()
    assert figure.get_figheight() > 6
    assert theme.getp("figure_size") == p9.theme_bw().getp("figure_size")


@layers()
def test_drawing_leaves_no_figure_open(layer):
    before = pyplot.get_fignums()
    draw(layer.plot())
    assert pyplot.get_fignums() == before
