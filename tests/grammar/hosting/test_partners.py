"""A stat and a geom find each other by class, whatever other packages define."""

import subprocess
import sys

import pytest
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError

import plotnine_dist as pdist
from plotnine_dist import layer_data
from tests.layers import assert_same, table
from tests.support import ROOT

GROUPS = ggplot(table(), aes("g", "a", cluster="p"))
SAMPLES = ggplot(table(), aes("a", "b", compare="s"))


def run(code):
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)


def test_a_package_with_the_same_names_changes_no_layer():
    run("""
import plotnine as p9
from tests.layers import LAYERS, assert_same
before = [layer.data() for layer in LAYERS]
names = {layer.make.__name__[5:] for layer in LAYERS}
names |= {"banded_line", "corner_label", "ringed_point"}
others = [type(f"stat_{name}", (p9.stat_identity,), {}) for name in names]
others += [type(f"geom_{name}", (p9.geom_blank,), {}) for name in names]
for layer, rows in zip(LAYERS, before):
    assert_same(layer.data(), rows)
""")


def test_only_public_classes_take_a_name_that_plotnine_looks_up():
    run("""
import plotnine
from plotnine._utils.registry import Registry
before = set(Registry)
import plotnine_dist
taken = {name for name in set(Registry) - before if name[:5] in ("stat_", "geom_")}
assert taken and taken <= set(plotnine_dist.__all__), taken
""")


@pytest.mark.parametrize(
    ("plot", "stat", "name", "options"),
    [
        (GROUPS, pdist.stat_pde, "ridges", {"overlap": 2, "draw_quantiles": 0.5}),
        (GROUPS, pdist.stat_pde, "raincloud", {"join": True, "box": False}),
        (GROUPS, pdist.stat_pde, "halfeye", {"intervals": 0.5}),
        (SAMPLES, pdist.stat_knn_reldens, "ratio_map", {"n_probes": 300}),
    ],
)
def test_a_geom_that_needs_other_rows_brings_its_own_stat(plot, stat, name, options):
    geom = getattr(pdist, f"geom_{name}")
    expected = layer_data(plot + geom(**options))
    for layer in (
        stat(geom=name, **options),
        geom(stat=stat.__name__.removeprefix("stat_"), **options),
        geom(stat=stat(), **options),
    ):
        assert_same(layer_data(plot + layer), expected)


def test_a_geom_with_a_stat_takes_its_arguments_as_it_does_alone():
    layer = pdist.geom_mirrored(table(), aes("g", "a"), stat=pdist.stat_pde())
    assert_same(
        layer_data(ggplot() + layer), layer_data(GROUPS + pdist.geom_mirrored())
    )
    layer = pdist.geom_mirrored(stat=pdist.stat_pde(colour="red"), color="blue")
    assert set(layer_data(GROUPS + layer)["color"]) == {"blue"}
    with pytest.raises(PlotnineError, match=r"Did you mean .box."):
        pdist.geom_ridges(stat="pde", boxx=True)
