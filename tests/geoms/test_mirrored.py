import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_hex
from plotnine import aes, after_stat, geom_violin, ggplot, scale_y_sqrt
from plotnine.exceptions import PlotnineError
from scipy.integrate import trapezoid
from scipy.stats import norm

from plotnine_dist import geom_mirrored, layer_data, stat_pde, stat_pde_curve
from plotnine_dist.estimators import pareto_density
from tests.support import draw, paper_data, vertices

NORMAL = norm.ppf((np.arange(1000) + 0.5) / 1000)


def plot_of(groups, **options):
    data = pd.concat(pd.DataFrame({"g": g, "y": y}) for g, y in groups.items())
    return ggplot(data, aes("g", "y")) + geom_mirrored(**options)


def collections(plot, kind):
    return [c for c in draw(plot).axes[0].collections if isinstance(c, kind)]


@pytest.mark.parametrize("smooth", [0, 0.5])
def test_the_outline_is_the_estimate_mirrored_within_the_data(rng, smooth):
    y = rng.exponential(size=400)
    (outline,) = vertices(draw(plot_of({"a": y}, smooth=smooth)).axes[0])
    estimate = pareto_density(y, smooth=smooth)
    half = 0.45 * estimate.smoothed / estimate.smoothed.max()
    np.testing.assert_allclose(outline[: len(half)], np.c_[1 - half, estimate.grid])
    np.testing.assert_allclose(
        outline[len(half) : -1][::-1], np.c_[1 + half, estimate.grid]
    )


@pytest.mark.parametrize(
    ("scale", "ratio"), [("width", 4), ("area", 1), ("count", 0.5)]
)
def test_width_scalings(scale, ratio):
    data = layer_data(plot_of({"a": NORMAL, "b": 4 * NORMAL[::2]}, scale=scale))
    a, b = (trapezoid(g["violinwidth"], g["y"]) for _, g in data.groupby("group"))
    assert b / a == pytest.approx(ratio, rel=0.03)
    assert data["violinwidth"].max() == 1


def test_odd_groups_draw_beside_ordinary_ones():
    groups = {
        "a": NORMAL,
        "b": [2.0] * 80,
        "c": [1.5],
        "d": np.r_[NORMAL, 1e9],
        "e": NORMAL[::100],
    }
    plot = plot_of(groups, spikes=False)
    (points,) = collections(plot, PathCollection)
    x, y = points.get_offsets().T
    np.testing.assert_array_equal(y, np.r_[groups["b"], groups["c"], groups["e"]])
    assert np.abs(x - np.repeat([2, 3, 5], [80, 1, 10])).max() < 0.45
    assert np.ptp(x[:80]) > 0.3
    body = vertices(draw(plot).axes[0])[1]
    assert np.sum(np.abs(body[:, 1]) < 2) > 100


def test_thresholds_can_be_turned_off():
    few = {"a": NORMAL[::100], "b": np.arange(500) % 5}
    assert set(layer_data(plot_of(few, min_n=50))["part"]) == {"point", "median", "spike"}  # fmt: skip
    assert set(layer_data(plot_of(few, min_n=0, min_unique=0))["part"]) == {"density"}


def test_many_tied_values_cost_few_points():
    data = layer_data(plot_of({"a": np.r_[np.arange(200_000) % 4, 99]}, spikes=False))
    assert len(data) < 2100
    assert set(data["y"]) == {0, 1, 2, 3, 99}


def test_the_normal_outline_is_on_the_densitys_scale():
    plot = plot_of(
        {"a": NORMAL, "b": np.exp(NORMAL), "c": norm.cdf(NORMAL)}, gaussian_color="lime"
    )
    (lines,) = collections(plot, LineCollection)
    _, (x, y) = (segment.T for segment in lines.get_segments())
    peak = layer_data(plot).query("group == 1")["smoothed"].max()
    np.testing.assert_allclose((x - 1) / 0.45 * peak, norm.pdf(y), atol=0.002)
    assert (y.min(), y.max()) == (NORMAL.min(), NORMAL.max())
    assert to_hex(lines.get_colors()[0]) == "#00ff00"
    assert not collections(plot_of({"a": NORMAL}, gaussian=False), LineCollection)
    assert collections(plot_of({"a": np.exp(NORMAL)}, gaussian=True), LineCollection)


@pytest.mark.parametrize(
    ("style", "sides"),
    [("left", "ll"), ("right", "rr"), ("left-right", "lr"), ("right-left", "rl")],
)
def test_halves(style, sides):
    shapes = vertices(draw(plot_of({"a": NORMAL, "b": NORMAL}, style=style)).axes[0])
    for center, shape, side in zip([1, 2], shapes, sides, strict=True):
        x = shape[:, 0] - center
        assert (x.min(), x.max()) == pytest.approx(
            (-0.45, 0) if side == "l" else (0, 0.45)
        )


def test_split_keeps_each_level_on_its_side_even_when_one_is_missing():
    data = pd.DataFrame(
        {
            "g": np.repeat(list("aab"), 1000),
            "s": np.repeat(list("uvv"), 1000),
            "y": np.tile(NORMAL, 3),
        }
    )
    plot = ggplot(data, aes("g", "y", fill="s")) + geom_mirrored(style="split")
    extents = [(v[:, 0].min(), v[:, 0].max()) for v in vertices(draw(plot).axes[0])]
    np.testing.assert_allclose(extents, [(0.55, 1), (1, 1.45), (2, 2.45)])
    with pytest.raises(PlotnineError, match="two levels"):
        layer_data(plot_of({"a": NORMAL}, style="split"))


@pytest.mark.parametrize("n", [30, 300])
def test_quantile_lines_and_box_are_the_datas_own(rng, n):
    y = rng.lognormal(size=n)
    ax = draw(plot_of({"a": y}, draw_quantiles=[0.1, 0.9], box=True)).axes[0]
    lines = next(c for c in ax.collections if isinstance(c, LineCollection))
    low, high, whisker = lines.get_segments()
    q1, median, q3 = np.quantile(y, [0.25, 0.5, 0.75])
    np.testing.assert_allclose([low[0, 1], high[0, 1]], np.quantile(y, [0.1, 0.9]))
    np.testing.assert_allclose(
        whisker[:, 1], [y.min(), y[y <= q3 + 1.5 * (q3 - q1)].max()]
    )
    np.testing.assert_allclose(
        np.unique([v[:, 1] for v in vertices(ax, ax.collections[:].index(lines) + 1)]),
        [q1, median, q3],
    )


def test_weighted_quantiles():
    y = np.linspace(0, 1, 2001)
    plot = ggplot(pd.DataFrame({"y": y}), aes(y="y", weight="y")) + stat_pde(
        draw_quantiles=[0.25, 1]
    )
    assert layer_data(plot).query("part == 'quantile'")["y"].tolist() == pytest.approx(
        [0.5, 1], abs=1e-3
    )


def test_the_band_lies_about_the_outline_and_within_the_slot(rng):
    plot = plot_of({"a": rng.random(300)}, band=0.9)
    data = layer_data(plot)
    assert data["density"].between(data["density_low"], data["density_high"]).all()
    shapes = vertices(draw(plot).axes[0])
    assert len(shapes) == 3
    assert max(shape[:, 0].max() for shape in shapes) == pytest.approx(1.45)


def test_continuous_positions(rng):
    data = pd.DataFrame(
        {"year": np.repeat([2000, 2010], 100), "y": rng.normal(size=200)}
    )
    assert set(layer_data(ggplot(data, aes("year", "y")) + geom_mirrored())["x"]) == {
        2000,
        2010,
    }
    grouped = layer_data(ggplot(data, aes("year", "y", group="year")) + geom_mirrored())
    assert set(grouped["xmax"]) == {2004.5, 2014.5}
    forced = ggplot(data, aes("y", "year", group="year")) + geom_mirrored(
        orientation="y"
    )
    assert set(layer_data(forced)["ymax"]) == {2004.5, 2014.5}


def test_the_violin_geom_and_stat_can_be_swapped_in():
    base = ggplot(pd.DataFrame({"g": "a", "y": NORMAL}), aes("g", "y"))
    for layer in (stat_pde(geom="violin"), geom_mirrored(stat="ydensity")):
        x = vertices(draw(base + layer).axes[0])[0][:, 0]
        assert (x.min(), x.max()) == pytest.approx((0.55, 1.45), abs=0.01)


def test_the_papers_uniform_sample_is_flat_with_no_normal():
    data = layer_data(plot_of({"a": paper_data("uniform.csv")["value"]}))
    assert data["violinwidth"].min() > 0.7
    assert data["gaussian"].isna().all()


def test_nothing_is_drawn_above_the_top_income():
    plot = plot_of({"a": paper_data("log_income.csv")["log_income"]})
    assert vertices(draw(plot).axes[0])[0][:, 1].max() == pytest.approx(4.352, abs=1e-3)


@pytest.mark.parametrize("geom", ["banded_line", "line", "area", "step"])
@pytest.mark.parametrize("axis", ["x", "y"])
def test_the_curve_with_each_geom_either_way_round(geom, axis):
    ax = draw(
        ggplot(pd.DataFrame({"v": NORMAL}), aes(**{axis: "v"}))
        + stat_pde_curve(geom=geom)
    ).axes[0]
    points = ax.lines[0].get_xydata() if ax.lines else vertices(ax)[0]
    value, height = points.T if axis == "x" else points.T[::-1]
    drawn = height > 0
    np.testing.assert_allclose(height[drawn], norm.pdf(value[drawn]), atol=0.02)
    assert drawn.sum() > 150


def test_the_curves_band_follows_what_is_drawn():
    base = ggplot(pd.DataFrame({"v": NORMAL}), aes("v"))
    plain = layer_data(base + stat_pde_curve(band=0.9))
    counts = layer_data(
        base
        + stat_pde_curve(aes(y=after_stat("smoothed * n")), band=0.9)
        + scale_y_sqrt()
    )
    for name in ("y", "ymin", "ymax"):
        np.testing.assert_allclose(counts[name], np.sqrt(1000 * plain[name]))


@pytest.mark.parametrize("position", ["stack", "fill"])
def test_curves_stack_and_fill(position):
    data = pd.DataFrame(
        {"v": np.r_[NORMAL, NORMAL + 1, NORMAL + 20], "g": np.repeat(list("abc"), 1000)}
    )
    plot = ggplot(data, aes("v", fill="g")) + stat_pde_curve(position=position)
    top = layer_data(plot).groupby("x")["ymax"].max()
    total = sum(norm.pdf(top.index, mean) for mean in (0, 1, 20))
    np.testing.assert_allclose(top, total if position == "stack" else 1, atol=0.03)
    assert len(vertices(draw(plot).axes[0])) == 3


def test_a_narrow_normal_is_whole_and_keeps_clear_of_its_neighbour():
    plot = plot_of({"a": norm.cdf(NORMAL)}, gaussian=True)
    (lines,) = collections(plot, LineCollection)
    reach = np.abs(np.concatenate(lines.get_segments())[:, 0] - 1).max()
    assert 0.45 <= reach <= 0.5  # the slot's edge, and halfway to the next group
    data = layer_data(plot)
    np.testing.assert_allclose(
        data["gaussian_width"] / data["violinwidth"],
        data["gaussian"] / data["smoothed"],
    )


def test_a_band_follows_any_expression():
    base = ggplot(pd.DataFrame({"v": NORMAL}), aes("v"))
    plain = layer_data(base + stat_pde_curve(band=0.9))
    below = layer_data(
        base + stat_pde_curve(aes(y=after_stat("-100 * smoothed")), band=0.9)
    )
    np.testing.assert_allclose(below[["ymax", "ymin"]], -100 * plain[["ymin", "ymax"]])


def test_other_geoms_draw_ridgelines_and_tiles():
    base = ggplot(pd.DataFrame({"v": NORMAL, "g": "a"}), aes("v", "g"))
    ridge = stat_pde(
        aes(ymin=after_stat("y"), ymax=after_stat("y + scaled / 2")), geom="ribbon"
    )
    outline = vertices(draw(base + ridge).axes[0])[0]
    np.testing.assert_allclose(
        [outline.min(axis=0), outline.max(axis=0)], [[NORMAL[0], 1], [NORMAL[-1], 1.5]]
    )
    assert len(vertices(draw(base + stat_pde(geom="tile")).axes[0])) >= 200
    with pytest.raises(PlotnineError, match="Write `stat_pde"):
        layer_data(base + geom_violin(stat="pde"))
