"""Half-eyes, forest plots and quantile dots of draws, through their artists."""

import numpy as np
import pandas as pd
import plotnine as p9
import polars as pl
import pytest
from matplotlib.colors import to_hex
from plotnine import aes, after_stat, ggplot
from plotnine.exceptions import PlotnineError
from scipy.spatial.distance import pdist as distances

import plotnine_dist as pdist
from plotnine_dist import geom_halfeye, geom_intervals, geom_quantile_dots, layer_data
from tests.support import draw, messages, texts

with_intervals = pytest.mark.parametrize("geom", [geom_halfeye, geom_intervals])
every_geom = pytest.mark.parametrize(
    "geom", [geom_halfeye, geom_intervals, geom_quantile_dots]
)
NARROW = p9.theme(figure_size=(3.35, 5))


def draws(count=3, n=400):
    rng = np.random.default_rng(count)
    values = rng.normal(
        rng.uniform(4, 8, count), rng.uniform(0.2, 0.7, count), (n, count)
    )
    rows = pd.DataFrame(values, columns=[f"b{i:02}" for i in range(count)]).melt()
    return rows.assign(model=np.where(rows.index % 2, "new", "old"))


DRAWS = draws()
GROUPS = DRAWS.groupby("variable")["value"]
BASE = ggplot(DRAWS, aes("value", "variable"))


def by_group(plot, column):
    return layer_data(plot).groupby("group")[column].first().tolist()


@with_intervals
def test_a_densest_region_is_drawn_in_pieces_with_one_dot_at_the_mode(geom, rng):
    x = rng.normal(size=8000) + 10 * (np.arange(8000) < 3000)
    layer = geom(interval_type="hdi", point="mode", intervals=0.9, estimates=True)
    plot = ggplot(pd.DataFrame({"x": x}), aes("x")) + layer
    *_, lines, dots = draw(plot).axes[0].collections
    ends = np.array(lines.get_segments())[:, :, 0]
    np.testing.assert_allclose(ends.mean(axis=1), [0, 10], atol=0.15)
    assert ((ends[:, :1] <= x) & (x <= ends[:, 1:])).sum() == 7200
    assert dots.get_offsets()[:, 0].tolist() == pytest.approx([0], abs=0.3)
    shown = " ".join(texts(plot)).replace("\N{MINUS SIGN}", "-")
    assert "({:.1f} to {:.1f}, {:.1f} to {:.1f})".format(*ends.ravel()) in shown
    assert "Dot: mode. Line: the densest 90%." in shown


@every_geom
@pytest.mark.parametrize(
    "scale",
    [None, p9.scale_x_log10(), p9.scale_x_reverse()],
    ids=["plain", "log", "reversed"],
)
def test_a_threshold_is_drawn_and_its_shares_are_plain_counts(geom, scale):
    cut = GROUPS.median().iloc[0] + 0.1
    plot = BASE + geom(threshold=cut) + scale
    above = GROUPS.apply(lambda x: (x > cut).mean())
    assert by_group(plot, "share_beyond") == pytest.approx(above.tolist())
    assert f"{above.iloc[0]:.0%}" in texts(plot)
    (line,) = draw(plot).axes[0].collections[0].get_segments()
    assert line[:, 0] == pytest.approx(
        scale.transform(np.array([cut]))[0] if scale else cut
    )
    within = GROUPS.apply(lambda x: x.between(5, cut + 1).mean())
    plot = BASE + geom(threshold=(5, cut + 1), labels=False) + scale
    assert by_group(plot, "share_beyond") == pytest.approx(within.tolist())
    assert not draw(plot).axes[0].texts


@every_geom
def test_a_threshold_follows_weights_and_widens_the_axis(geom):
    plot = BASE + geom(aes(weight="value**4"), threshold=(-3, 6))
    expected = GROUPS.apply(lambda x: np.average(x <= 6, weights=x**4))
    assert by_group(plot, "share_beyond") == pytest.approx(expected.tolist())
    ax = draw(plot).axes[0]
    assert set(ax.collections[0].get_paths()[0].vertices[:, 0]) == {-3, 6}
    assert ax.get_xlim()[0] < -3


def test_dates_have_a_threshold_and_estimates_of_their_own_kind():
    days = pd.Timestamp("2021") + pd.to_timedelta(np.arange(401), "D")
    base = ggplot(pd.DataFrame({"day": days}), aes("day"))
    plot = base + geom_intervals(threshold=days[300], estimates=True, intervals=0.5)
    assert {"25%", "2021-07-20", "(2021-04-11 to 2021-10-28)"} <= set(texts(plot))
    with pytest.raises(PlotnineError, match="Timestamp"):
        layer_data(base + geom_intervals(threshold=0))


@pytest.mark.parametrize(
    "geom", [geom_halfeye, geom_intervals, geom_quantile_dots, pdist.geom_effect]
)
def test_a_threshold_that_cannot_be_drawn_is_refused(geom):
    for value in [(1, -1), (1, 1), (0, 1, 2), "0"]:
        with pytest.raises(PlotnineError, match="low below high"):
            geom(threshold=value)
    with pytest.raises(PlotnineError, match="give a positive one"):
        layer_data(BASE + aes(compare="model") + geom(threshold=0) + p9.scale_x_log10())


@with_intervals
def test_estimates_are_in_the_datas_units(geom):
    shown = texts(BASE + geom(estimates=True) + p9.scale_x_log10())
    for _, x in GROUPS:
        assert "({:.1f} to {:.1f})".format(*x.quantile([0.025, 0.975])) in shown
        assert f"{x.median():.1f}" in shown


@pytest.mark.wide
@with_intervals
@pytest.mark.parametrize("count", [3, 12, 60])
@pytest.mark.parametrize(
    "more",
    [None, NARROW, p9.coord_flip(), [aes(color="model"), p9.facet_wrap("model")]],
    ids=["plain", "narrow", "flipped", "facets"],
)
def test_printed_estimates_line_up_and_cover_nothing(geom, count, more):
    plot = ggplot(draws(count), BASE.mapping) + geom(estimates=True, threshold=6) + more
    along = int(isinstance(more, p9.coord_flip))
    for ax in draw(plot).axes:
        boxes = [text.get_window_extent() for text in ax.texts]
        assert len(boxes) == 3 * count
        assert all(box.padded(-0.5).count_overlaps(boxes) == 1 for box in boxes)
        corners = np.array([box.get_points() for box in boxes])
        drawn = np.concatenate(
            [p.vertices for c in ax.collections[1:-1] for p in c.get_paths()]
        )
        assert (
            ax.transData.transform(drawn)[:, along].max() < corners[:, 0, along].min()
        )
        assert corners[:, 1, along].max() <= ax.bbox.max[along]
        is_bracket = [text.get_text().startswith("(") for text in ax.texts]
        assert np.ptp(corners[is_bracket, 0, along]) < 1


@pytest.mark.parametrize("table", [pd.DataFrame, pl.from_pandas])
def test_many_groups_get_a_taller_figure_or_smaller_names(table):
    plot = ggplot(table(draws(60)), BASE.mapping) + geom_intervals()
    for more, height in [(p9.theme_bw(), 10), (NARROW, 5)]:
        figure = draw(plot + more)
        boxes = [t.get_window_extent() for t in figure.axes[0].get_yticklabels()]
        assert figure.get_figheight() == pytest.approx(height)
        assert all(box.padded(-0.5).count_overlaps(boxes) == 1 for box in boxes)
    assert draw(BASE + geom_intervals()).get_figheight() == 4.8


OUTLINES = [
    geom_halfeye,
    pdist.geom_ridges,
    pdist.geom_mirrored,
    pdist.geom_raincloud,
    pdist.stat_pde_curve,
]


@pytest.mark.parametrize("layer", OUTLINES)
@pytest.mark.parametrize("sign", [1, -1])
def test_cdf_and_coverage_of_an_outline_are_plain_counts(layer, sign):
    x = GROUPS.get_group("b00").to_numpy()
    plot = ggplot(pd.DataFrame({"x": x}), aes("x")) + layer(
        aes(fill=after_stat("coverage")), intervals=(0.5, 0.9)
    )
    rows = layer_data(plot + (p9.scale_x_reverse() if sign < 0 else None)).query(
        "part == 'density'"
    )
    at = sign * rows["x"].to_numpy()
    np.testing.assert_allclose(rows["cdf"], (x <= at[:, None]).mean(axis=1))
    shades = (
        rows.assign(at=at).groupby("fill")["at"].agg(["min", "max"]).sort_values("min")
    )
    expected = np.quantile(x, [[0, 1], [0.05, 0.95], [0.25, 0.75]])
    np.testing.assert_allclose(shades, expected, atol=0.02 * np.ptp(x))
    assert {"interval", "50%", "90%", "beyond"} <= set(texts(plot))


def test_a_tail_is_filled_from_its_quantile_on():
    plot = BASE + geom_halfeye(aes(fill=after_stat("cdf > 0.9")), alpha=1)
    shapes = draw(plot + p9.scale_fill_manual(["white", "red"])).axes[0].collections[0]
    pairs = zip(shapes.get_paths(), shapes.get_facecolors(), strict=True)
    starts = [
        path.vertices[:, 0].min() for path, face in pairs if to_hex(face) == "#ff0000"
    ]
    np.testing.assert_allclose(starts, GROUPS.quantile(0.9), atol=0.03)


def test_intervals_that_nothing_shows_are_pointed_out():
    with messages() as found:
        layer_data(BASE + pdist.geom_ridges(intervals=0.5))
    assert "geom_intervals()" in found[0]


@pytest.mark.parametrize("geom", [geom_halfeye, geom_intervals, pdist.geom_effect])
def test_parts_are_styled_apart(geom):
    style = {
        "point_color": "red",
        "point_size": 4,
        "interval_color": "lime",
        "interval_size": 1.5,
    }
    plot = BASE + aes(compare="model") + geom(color="blue", **style)
    stock = [p9.geom_point(size=4), p9.geom_line(size=1.5)]
    *_, lines, dots = draw(plot).axes[0].collections
    ax = draw(BASE + stock).axes[0]
    point = ax.collections[0]
    assert {*map(to_hex, lines.get_colors())} == {"#00ff00"}
    assert {*map(to_hex, dots.get_facecolors())} == {"#ff0000"}
    assert min(lines.get_linewidths()) == pytest.approx(ax.lines[0].get_linewidth())
    assert np.sqrt(dots.get_sizes()) == pytest.approx(
        np.sqrt(point.get_sizes()[0]) + point.get_linewidths()[0]
    )


def test_the_widest_interval_is_plainly_thicker_than_the_outline():
    shapes, *_, lines, _ = draw(BASE + geom_halfeye()).axes[0].collections
    assert min(lines.get_linewidths()) > 2.5 * max(shapes.get_linewidths())


@every_geom
@pytest.mark.parametrize("values", [[2.0], [2.0] * 500], ids=["single", "constant"])
def test_one_value_is_one_dot(geom, values):
    ax = draw(ggplot(pd.DataFrame({"x": values}), aes("x")) + geom()).axes[0]
    *lines, dots = ax.collections
    assert dots.get_offsets()[:, 0].tolist() == pytest.approx([2])
    assert len(lines) <= 1 and not ax.texts


def test_dots_are_at_even_quantiles_or_are_the_rows():
    def values(table, n, *more, **mapping):
        return layer_data(
            ggplot(table, aes("value", **mapping))
            + geom_quantile_dots(n=n)
            + list(more)
        )["value"]

    x = DRAWS.head(400)
    expected = x["value"].quantile((np.arange(25) + 0.5) / 25)
    np.testing.assert_allclose(values(x, 25), expected)
    np.testing.assert_allclose(values(x, 25, p9.scale_x_log10()), expected, rtol=1e-4)
    np.testing.assert_allclose(values(x.head(25), 25), np.sort(x["value"].head(25)))
    few = pd.DataFrame({"value": [3.0, 1, 2], "k": [1, 3, 6]})
    assert (
        values(few, 10, freq="k").tolist()
        == values(few, 10, weight="k").tolist()
        == [1] * 3 + [2] * 6 + [3]
    )
    with pytest.raises(PlotnineError, match="limit of 1,000"):
        geom_quantile_dots(n=1001)


@pytest.mark.wide
@pytest.mark.parametrize(("count", "n"), [(3, 20), (3, 300), (12, 20), (60, 20)])
@pytest.mark.parametrize(
    "more",
    [None, NARROW, p9.coord_flip(), aes(fill="model"), p9.facet_wrap("model")],
    ids=["plain", "narrow", "flipped", "dodged", "facets"],
)
def test_dots_never_overlap_nor_leave_their_slot_or_their_value(count, n, more):
    plot = ggplot(draws(count, 800), BASE.mapping) + geom_quantile_dots(n=n) + more
    figure, along = draw(plot), int(isinstance(more, p9.coord_flip))
    for ax, (_, rows) in zip(
        figure.axes, layer_data(plot).groupby("PANEL", observed=True), strict=True
    ):
        (dots,) = ax.collections
        diameters = (
            (np.sqrt(dots.get_sizes()) + dots.get_linewidths()) * figure.dpi / 72
        )
        centers = ax.transData.transform(dots.get_offsets())
        first, second = np.triu_indices(len(centers), 1)
        assert (distances(centers) >= (diameters[first] + diameters[second]) / 2).all()
        line, top = (
            ax.transData.transform(
                np.array([rows["x"], rows[y]]).T[:, :: 1 - 2 * along]
            )
            for y in ("y", "ymax")
        )
        assert (centers[:, 1 - along] - diameters / 2 >= line[:, 1 - along]).all()
        assert (centers[:, 1 - along] + diameters / 2 <= top[:, 1 - along]).all()
        assert (abs(centers - line)[:, along] < 1.5 * diameters).all()


def test_no_stack_mixes_the_two_sides_of_a_threshold():
    cut = GROUPS.median().iloc[0]
    plot = BASE + geom_quantile_dots(threshold=cut)
    centers = draw(plot).axes[0].collections[-1].get_offsets()[:20, 0]
    assert (centers > cut).sum() == 10


def test_an_exact_fan_takes_the_mode_and_the_densest_region(rng):
    rows = pd.DataFrame({"x": np.repeat([1, 2, 3], 4000)})
    base = ggplot(rows.assign(y=rng.exponential(rows["x"])), aes("x", "y"))
    fan = layer_data(
        base + pdist.geom_fan(intervals=0.5, interval_type="hdi", point="mode")
    )
    np.testing.assert_allclose(
        fan[["y", "ymin", "ymax"]], np.outer([1, 2, 3], [0, 0, np.log(2)]), atol=0.15
    )
    with pytest.raises(PlotnineError, match="span=0"):
        layer_data(base + aes(x="y") + pdist.geom_fan(point="mean"))


def test_a_dots_value_on_a_log_axis_compares_exactly():
    rows = pd.DataFrame({"x": [3000.0, 4000, 5000]})
    plot = ggplot(rows, aes("x")) + geom_quantile_dots() + p9.scale_x_log10()
    assert layer_data(plot)["value"].tolist() == [3000, 4000, 5000]
