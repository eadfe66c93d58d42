"""Very many marks are drawn without those that others cover."""

from copy import deepcopy

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from plotnine import (
    aes,
    coord_cartesian,
    coord_flip,
    facet_wrap,
    ggplot,
    theme,
    theme_void,
)
from scipy.ndimage import uniform_filter

from plotnine_dist import (
    explain,
    geom_copula_parallel,
    stat_copula_points,
    stat_pseudo_obs,
)
from plotnine_dist.grammar.drawing import covering

pytestmark = pytest.mark.wide

ROWS = pd.DataFrame(
    np.random.default_rng(0).normal(size=(51_000, 2)), columns=["a", "b"]
)
ROWS["b"] += ROWS["a"] ** 2
SMALL = theme_void() + theme(figure_size=(2.4, 1.8), legend_position="none")
POINTS = ggplot(ROWS, aes("a", "b")) + SMALL
LINES = ggplot(ROWS) + geom_copula_parallel(variables=["a", "b"]) + SMALL


def marks_and_pixels(plot):
    figure = deepcopy(plot).draw()  # a plot that was drawn keeps its figure
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    marks = max(
        max(len(c.get_offsets()), len(c.get_paths()))
        for c in figure.axes[0].collections
    )
    return marks, np.asarray(canvas.buffer_rgba())[..., :3] / 255


@pytest.mark.parametrize(
    "plot",
    [
        POINTS + stat_copula_points(),
        POINTS + stat_copula_points() + coord_flip(),
        POINTS + stat_copula_points(size=0.1),
        POINTS + stat_copula_points(size=0.3, shape="^"),
        POINTS + stat_copula_points(shape="."),
        POINTS + stat_copula_points(size=3),
        POINTS + stat_copula_points() + theme(dpi=40),
        POINTS + stat_copula_points(size=0.1) + theme(dpi=300),
        POINTS + stat_pseudo_obs(),
        LINES,
        ggplot(ROWS) + geom_copula_parallel(variables=["a", "b"], size=0.01) + SMALL,
        LINES + coord_flip(),
        LINES + coord_cartesian(ylim=(0.5, 0.55)),
        ggplot(ROWS.round()) + geom_copula_parallel(variables=["a", "b"]) + SMALL,
        ggplot(ROWS.round(), aes("a", "b")) + stat_copula_points() + SMALL,
    ],
)
def test_the_picture_is_that_of_all_marks(monkeypatch, plot):
    fewer, found = marks_and_pixels(plot)
    for limit in ("_MAX_POINTS", "_MAX_SEGMENTS"):
        monkeypatch.setattr(covering, limit, len(ROWS))
    every, expected = marks_and_pixels(plot)
    assert fewer <= every == len(ROWS)
    errors = np.abs(found - expected).max(axis=2)
    assert errors.mean() < 0.01
    assert uniform_filter(errors, 8).max() < 0.1  # in the worst square of 8 pixels


@pytest.mark.parametrize("plot", [POINTS + stat_copula_points(), LINES])
def test_many_marks_are_left_out_and_explain_says_so(plot):
    assert marks_and_pixels(plot)[0] < 0.7 * len(ROWS)
    assert explain(plot).query("choice == 'marks'")["value"].tolist() == ["uncovered"]


@pytest.mark.parametrize("levels", [5, 12, 23])
def test_a_rare_line_across_many_level_ones_stays(levels):
    table = pd.DataFrame(dict.fromkeys("ab", np.arange(51_000) % levels))
    table.loc[0, "b"] = levels - 1
    figure = (ggplot(table) + geom_copula_parallel(variables=["a", "b"]) + SMALL).draw()
    rises = [
        np.ptp(line[:, 1]) for line in figure.axes[0].collections[1].get_segments()
    ]
    assert len(rises) < 5000 and max(rises) == 1


def test_a_finer_picture_keeps_more_marks():
    plot = POINTS + stat_pseudo_obs(size=0.9)
    coarse, fine = (marks_and_pixels(plot + theme(dpi=dpi))[0] for dpi in (50, 600))
    assert coarse < 0.75 * len(ROWS) and fine > 0.95 * len(ROWS)


def test_rings_are_as_faint_as_all_the_rows_make_them(monkeypatch):
    def points(rows, limit):
        monkeypatch.setattr(covering, "_MAX_POINTS", limit)
        figure = (ggplot(rows, aes("a", "a")) + stat_copula_points() + SMALL).draw()
        drawn = figure.axes[0].collections[0]
        return len(drawn.get_offsets()), drawn.get_edgecolor()[0, 3]

    kept, opacity = points(ROWS, 100)
    assert kept < 1000 and points(ROWS, len(ROWS)) == (len(ROWS), opacity)
    assert opacity < points(ROWS.head(kept), len(ROWS))[1]


def test_a_ring_leaves_a_tiny_point_its_colour():
    rising = ggplot(ROWS.assign(b=ROWS["a"]), aes("a", "b")) + SMALL
    _, colors = marks_and_pixels(rising + stat_copula_points(size=0.1))
    reddest = (colors[..., 0] - colors[..., 1]).max()
    assert reddest > 0.8 * (0xB2 - 0x18) / 255  # the scale's end is #B2182B


def test_tied_points_are_as_large_as_their_places_allow():
    def area(table, **options):
        figure = (ggplot(table, aes("a", "b")) + stat_copula_points(**options)).draw()
        return figure.axes[0].collections[0].get_sizes()[0]

    tied = (5 * ROWS).round()
    assert area(tied) == area(tied.drop_duplicates()) > 4 * area(ROWS)
    assert area(tied, position="jitter") == area(ROWS)


def test_ties_count_though_the_first_panel_has_none():
    def area(*panels):
        table = pd.concat(panels, keys=[1, 2], names=["p"]).reset_index(level="p")
        plot = ggplot(table, aes("a", "b")) + stat_copula_points() + facet_wrap("p")
        return plot.draw().axes[0].collections[0].get_sizes()[0]

    untied, tied = ROWS.head(10_001), ROWS.round()
    assert area(untied, tied) == area(tied, untied) > area(untied, ROWS)


def test_the_outermost_rows_stay():
    figure = (POINTS + stat_copula_points()).draw()
    drawn = figure.axes[0].collections[0].get_offsets()
    assert len(drawn) < len(ROWS)
    np.testing.assert_array_equal(drawn.max(axis=0), ROWS.max())


@pytest.mark.parametrize(
    "options",
    [
        {"alpha": 0.5},
        {"color": "#FF000080"},
        {"fill": "none", "stroke": 0.3},
        {"shape": "+"},
        {"size": 0},
        {"mapping": aes(size="b")},
        {"raster": False},
    ],
)
def test_marks_that_may_show_are_all_drawn(options):
    plot = POINTS + stat_copula_points(**options)
    assert marks_and_pixels(plot)[0] == len(ROWS)
    assert "marks" not in explain(plot)["choice"].tolist()
