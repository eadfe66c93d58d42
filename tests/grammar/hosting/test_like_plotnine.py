"""Random plots, built with our layer and with plotnine's nearest one."""

import datetime
import warnings

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from plotnine import aes, ggplot

import plotnine_dist as pdist
from plotnine_dist.grammar import compat
from plotnine_dist.scales import ratio_guides

pytestmark = pytest.mark.wide

ROWS = 150
#: Ways to store codes from 0 to 2, of which -1 is missing.
TYPES = {
    "text": lambda codes: pd.Series(np.array(["m", "z", "a", np.nan], object)[codes]),
    "objects": lambda codes: pd.Series(np.array(["m", "z", "a", np.nan], object)[codes], dtype=object),
    "categories": lambda codes: pd.Categorical.from_codes(codes, ["z", "a", "m", "unused"]),
    "ordered": lambda codes: pd.Categorical.from_codes(codes, [30, 10, 20], ordered=True),
    "booleans": lambda codes: codes > 0,
    "days": lambda codes: [datetime.date(2020, 3 - max(code, 0), 1) for code in codes],
}  # fmt: skip
POSITIONS = ["dodge", "identity", p9.position_dodge(0.6), p9.position_dodge(0.9, preserve="single"), "dodge2"]  # fmt: skip
FACETS = [None, None, p9.facet_wrap("p"), p9.facet_wrap("p", scales="free"), p9.facet_grid("p", "q", scales="free_x")]  # fmt: skip


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def random_table(rng):
    table = pd.DataFrame({"v": rng.gamma(5, 2, ROWS), "u": rng.normal(size=ROWS)})
    for name, levels in {"g": 3, "h": rng.integers(2, 4), "k": 2}.items():
        codes = rng.integers(levels, size=ROWS)
        if rng.random() < 0.3:
            codes[rng.random(ROWS) < 0.2] = -1
        if name == "g" and rng.random() < 0.3:
            table.loc[codes == rng.integers(3), "v"] = np.nan
        if name == "h" and rng.random() < 0.3:  # a level that some x lacks
            codes[table["g"] == table["g"].iloc[0]] = 0
        table[name] = pick(rng, list(TYPES.values()))(codes)
    return table.assign(p=rng.choice(["b", "a"], ROWS), q=rng.choice([1, 2], ROWS))


def random_plot(rng, positions, aesthetics):
    """A plot with no layer, and the mapping that goes on the layer."""
    mapped = [*positions.items()]
    chosen = rng.choice(aesthetics, rng.integers(3), replace=False)
    mapped += [(str(name), pick(rng, ["g", "h", "h", "k", "k"])) for name in chosen]
    mapped = [mapped[i] for i in rng.permutation(len(mapped))]
    on_plot = rng.integers(len(mapped) + 1)
    plot = ggplot(random_table(rng), aes(**dict(mapped[:on_plot]))) + pick(rng, FACETS)
    axis = next(axis for axis, column in positions.items() if column == "v")
    plot += getattr(
        p9, f"scale_{axis}_{pick(rng, ['continuous', 'log10', 'reverse'])}"
    )()
    if positions["x"] == "g" and rng.random() < 0.25:
        plot += pick(rng, [p9.scale_x_discrete(drop=False), p9.scale_x_discrete(limits=lambda levels: levels[:0:-1])])  # fmt: skip
    return plot, aes(**dict(mapped[on_plot:]))


def built(plot):
    """A plot's rows, the ticks of each panel's x, and the entries of each legend."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        layers, scales, layout = compat.built(plot)
    ticks = [list(panel.x.labels) for panel in layout.panel_params]
    legends = {
        aesthetic: list(scale.get_labels())
        for scale in scales.non_position_scales()
        for aesthetic in scale.aesthetics
    }
    return layers[0].data, ticks, legends


def by_group(data, **summaries):
    data = data.astype({"PANEL": int}).dropna(subset="x")
    return data.groupby(["PANEL", "group"]).agg(**summaries)


@pytest.mark.parametrize("seed", range(200))
def test_slots_are_those_of_a_box_plot(seed):
    rng = np.random.default_rng(seed)
    plot, mapping = random_plot(
        rng, {"x": "g", "y": "v"}, ["fill", "color", "linetype"]
    )
    options = {"position": pick(rng, POSITIONS), "width": 0.8}
    ours = pick(rng, [pdist.geom_mirrored, pdist.geom_sectioned])(mapping, **options)
    found, *guides = built(plot + ours)
    expected, *expected_guides = built(plot + p9.geom_boxplot(mapping, **options))
    assert guides == expected_guides
    slot = {"x": ("x", "first"), "left": ("xmin", "min"), "right": ("xmax", "max")}
    found, expected = by_group(found, **slot), by_group(expected, **slot)
    columns = ["x"] if isinstance(ours, pdist.geom_sectioned) else list(slot)
    pd.testing.assert_frame_equal(
        found[columns], expected[columns], check_index_type=False
    )


@pytest.mark.parametrize("seed", range(200, 260))
def test_curves_are_those_of_a_step_function(seed):
    rng = np.random.default_rng(seed)
    plot, mapping = random_plot(rng, {"x": "v"}, ["color", "linetype"])
    found, *guides = built(plot + pdist.stat_pde_curve(mapping))
    expected, *expected_guides = built(plot + p9.stat_ecdf(mapping, pad=False))
    ends = {"low": ("x", "min"), "high": ("x", "max")}
    expected = by_group(expected, **ends)
    constant = expected["low"] == expected["high"]  # these have no density
    assert constant.any() or guides == expected_guides
    pd.testing.assert_frame_equal(
        by_group(found, **ends), expected[~constant], check_index_type=False
    )


def test_a_guide_that_spares_the_panels_changes_no_pixel(monkeypatch):
    table = random_table(np.random.default_rng(1)).dropna()
    plot = ggplot(table, aes("v", "u", compare="p")) + p9.facet_wrap("q")
    plot += p9.theme_bw() + p9.theme(axis_ticks_length=6, panel_grid=p9.element_blank())

    def pixels():
        layers = pdist.stat_knn_reldens(), pdist.geom_ratio_map()
        return [FigureCanvasAgg((plot + x).draw()).print_to_buffer() for x in layers]

    spared = pixels()
    monkeypatch.setattr(ratio_guides, "keep_theme_off_panels", lambda guide: None)
    assert pixels() == spared


@pytest.mark.parametrize("coord", [p9.coord_cartesian(), p9.coord_flip()])
@pytest.mark.parametrize("last", [2, np.inf, -np.inf])
def test_a_cloud_lies_where_a_scatterplot_does(coord, last):
    table = pd.DataFrame({"x": [0, 1, 3], "y": [5, 1, last]})
    plot = ggplot(table, aes("x", "y")) + pdist.geom_cloud() + p9.geom_point() + coord
    ours, stock = plot.draw().axes[0].collections
    np.testing.assert_array_equal(ours.get_offsets(), stock.get_offsets())


@pytest.mark.parametrize("seed", range(260, 300))
def test_points_are_those_of_a_scatterplot(seed):
    rng = np.random.default_rng(seed)
    plot, mapping = random_plot(rng, {"x": "v", "y": "u"}, ["shape", "alpha"])
    found, _, legends = built(plot + pdist.stat_copula_points(mapping, color="red"))
    expected, _, expected_legends = built(plot + p9.geom_point(mapping))
    summaries = {"n": ("x", "size"), "x": ("x", "mean"), "y": ("y", "mean")}
    assert expected["x"].isna().any() or legends == expected_legends
    pd.testing.assert_frame_equal(
        by_group(found, **summaries),
        by_group(expected, **summaries),
        check_index_type=False,
    )
