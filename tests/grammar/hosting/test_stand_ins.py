"""A layer whose rows are held back from plotnine's scales is built as if they were not."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from plotnine import aes, ggplot

import plotnine_dist as pdist
from plotnine_dist.grammar import compat
from plotnine_dist.grammar.hosting import stand_ins
from plotnine_dist.grammar.panels.layout import rows_by_scale
from tests.layers import estimating, table

pytestmark = pytest.mark.filterwarnings("ignore::plotnine.exceptions.PlotnineWarning")


def built(plot):
    """Each layer's rows, each panel's ranges, and the limits of the other scales."""
    layers, scales, layout = compat.built(plot)
    ranges = [(panel.x.range, panel.y.range) for panel in layout.panel_params]
    limits = [list(map(str, s.final_limits)) for s in scales.non_position_scales()]
    return [layer.data for layer in layers], ranges, limits


def assert_built_alike(plot, monkeypatch):
    frames, *trained = built(plot)
    monkeypatch.setattr(stand_ins, "_MOST_ROWS", 0)
    found, *also_trained = built(plot)
    assert also_trained == trained
    for one, other in zip(found, frames, strict=True):
        pd.testing.assert_frame_equal(one, other, check_dtype=False, check_like=True)


@estimating()
def test_every_layer(layer, monkeypatch):
    plot = layer.plot()
    if not layer.needs_matrix:
        plot += p9.facet_wrap("p", scales="free")
    assert_built_alike(plot, monkeypatch)


def points(mapping=None, **options):
    rows = table().assign(day=pd.date_range("2020", periods=480))
    rows.loc[::7, ["g", "w"]] = np.nan
    rows["ordered"] = pd.cut(rows["a"], 4)
    own = aes(**mapping or {})
    return ggplot(rows, aes("a", "b")) + pdist.stat_copula_points(own, **options)


PLOTS = {
    "missing colours": lambda: points({"color": "g", "size": "w", "shape": "p"}),
    "a colour by date": lambda: points({"color": "day"}),
    "dates": lambda: points({"x": "day"}),
    "categories": lambda: points({"x": "ordered"}),
    "after a scale": lambda: points({"fill": p9.after_scale("color")}),
    "a size for each row": lambda: points(size=np.linspace(1, 2, 480)),
    "nudged past a limit": lambda: points(position=p9.position_nudge(x=9)) + p9.xlim(0, 40),
    "log and reversed": lambda: points() + p9.scale_x_log10() + p9.scale_y_reverse(),
    "levels of two layers": lambda: points({"color": "q"}) + p9.geom_rug(aes(color="p")),
    "margins": lambda: points() + p9.facet_grid("p", "q", margins=True, scales="free"),
    "a log of 0": lambda: ggplot(table(), aes("a")) + pdist.stat_pde_curve(smooth=False, radius=0.01) + p9.scale_y_log10(),
    "a matrix": lambda: pdist.reldens_plot(table(), ["a", "b", "w"], "s", n_probes=90, transform={"a": "log10"}),
}  # fmt: skip


@pytest.mark.parametrize("name", PLOTS)
def test_scales_and_stages(name, monkeypatch):
    assert_built_alike(PLOTS[name](), monkeypatch)


def test_few_rows_stand_in_for_many(rng):
    rows = pd.DataFrame(rng.normal(size=(60_000, 2)), columns=["x", "y"])
    rows = rows.assign(PANEL=1, color=rng.choice(["red", "blue"], len(rows)))
    assert len(stand_ins.stand_ins(rows)) <= 6


def test_what_is_not_finite_stands_in_too(monkeypatch):
    monkeypatch.setattr(stand_ins, "_MOST_ROWS", 0)
    x = [2, 3, np.inf, 9, np.nan, 1, -np.inf, 4, np.nan, np.nan]
    rows = pd.DataFrame({"x": x, "PANEL": [1] * 8 + [2] * 2})
    assert list(stand_ins.stand_ins(rows).index) == [0, 2, 3, 4, 5, 6, 8]


def test_a_panel_with_no_scale_is_passed_over():
    """A grid numbers its scales from 1, and gives 0 to a panel of missing categories."""
    panels = pd.DataFrame({"PANEL": [1, 2, 3, 4], "SCALE_Y": [1, 2, 3, 0]})
    layout = SimpleNamespace(layout=panels, panel_scales_y=["one", "two", "three"])
    found = rows_by_scale(pd.DataFrame({"PANEL": [3, 4, 1, 3]}), layout, "y")
    assert {scale: list(rows) for scale, rows in found} == {"one": [2], "three": [0, 3]}
