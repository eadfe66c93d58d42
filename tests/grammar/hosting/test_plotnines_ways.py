"""Groups, orientation, scales and legends, where they are easy to get wrong."""

import datetime

import numpy as np
import pandas as pd
import plotnine as p9
import pyarrow as pa
import pytest
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from plotnine import aes, after_scale, after_stat, ggplot
from plotnine.animation import PlotnineAnimation
from plotnine.exceptions import PlotnineError

from plotnine_dist import (
    facet_pairs,
    geom_cloud,
    geom_diagonal,
    geom_mirrored,
    geom_quartiles,
    geom_sectioned,
    layer_data,
    stat_copula_heat,
    stat_knn_reldens,
    stat_mixdecomp,
    stat_mixdensity,
    stat_pde,
    stat_pde_curve,
    stat_reldist,
    stat_sectioned,
)
from plotnine_dist.grammar import compat
from tests.layers import assert_same, estimating, table
from tests.support import draw, messages, texts, vertices

pytestmark = pytest.mark.wide

T = table(960)
GROUPS, PAIR = ggplot(T, aes("g", "a")), ggplot(T, aes("a", "b", compare="s"))
MONTHS = T.assign(month=pd.date_range("2020", periods=12, freq="MS")[T.index // 80])
slotted = pytest.mark.parametrize("geom", [geom_mirrored, geom_sectioned])
on_0_16 = pytest.mark.skipif(
    not hasattr(p9, "coord_radial"), reason="needs plotnine 0.16"
)


def cloud(*arguments, **options):
    return stat_knn_reldens(*arguments, n_probes=300, **options)


def keys(plot, kind):
    """The artists of a kind in the plot's legends."""
    boxes = draw(plot).findobj(lambda artist: "DrawingArea" in type(artist).__name__)
    return [key for box in boxes for key in box.get_children() if type(key) is kind]


def ratios(plot):
    return [
        float(t[:-1].replace(",", ""))
        for t in texts(plot)
        if t.endswith("\N{MULTIPLICATION SIGN}")
    ]


def test_missing_fills_are_a_grey_group():
    data = T.assign(s=T["s"].where(T.index % 3 > 0))
    built = layer_data(ggplot(data, aes("g", "a", fill="s")) + geom_mirrored())
    assert built["x"].nunique() == 6
    assert set(built["fill"]) == {"#0072B2", "#E69F00", "#7F7F7F"}


def test_the_nulls_of_an_arrow_dictionary_are_a_group_of_their_own():
    labels = pa.array(["b", None, "a"] * 100).dictionary_encode()
    y = np.linspace(0, 1, 300) + np.tile([0, 10, 20], 100)
    data = pd.DataFrame({"g": pd.arrays.ArrowExtensionArray(labels), "y": y})
    built = layer_data(ggplot(data, aes("y", group="g")) + stat_pde_curve())
    assert sorted(built.groupby("group")["x"].mean() // 10) == [0, 1, 2]


@slotted
def test_python_dates_as_groups_under_points(geom):
    data = MONTHS.assign(day=MONTHS["month"].dt.date)
    plot = ggplot(data, aes("day", "a", group="day")) + p9.geom_jitter() + geom()
    assert set(layer_data(plot, 1)["x"]) == set(range(1, 13))


def test_a_level_keeps_its_side():
    data = T.query("not (g == 'left' and s == 'new')")
    built = layer_data(
        ggplot(data, aes("g", "a", fill="s")) + geom_mirrored(style="left-right")
    )
    assert built.groupby("fill")["half"].agg(set).to_dict() == {
        "#0072B2": {-1},
        "#E69F00": {1},
    }


@slotted
@pytest.mark.parametrize(
    ("mapping", "slots"),
    [(aes("a", "month", group="month"), 12), (aes("a", "month"), 12), (aes("a", 1), 1)],
)
def test_a_constant_or_repeated_position_holds_the_groups(geom, mapping, slots):
    built = layer_data(ggplot(MONTHS, mapping) + geom())
    assert built["y"].nunique() == slots
    assert built["x"].between(T["a"].min(), T["a"].max()).all()


@slotted
def test_twelve_dates_get_a_shape_for_each_level(geom):
    built = layer_data(ggplot(MONTHS, aes("month", "a", fill="s")) + geom())
    assert built["x"].nunique() == built["group"].nunique() == 24


@pytest.mark.parametrize(
    "column",
    [T["b"], T["b"] / 1000, pd.Timestamp("2020") + pd.to_timedelta(T["b"] * 5, "D")],
)
@slotted
def test_a_continuous_axis_of_groups_is_cut_into_bins(geom, column):
    built = layer_data(
        ggplot(T.assign(b=column), aes("b", "a")) + geom(orientation="x")
    )
    centers = np.unique(built["x"])
    assert 3 <= len(centers) <= 14
    steps = np.diff(centers) / np.diff(centers).min()
    np.testing.assert_allclose(
        steps, steps.round(), atol=0.15
    )  # months differ a little


def test_bins_have_round_edges_and_the_last_holds_the_tail():
    ages = pd.DataFrame({"age": [*np.linspace(18, 88.9, 4000), *range(90, 110)]})
    plot = ggplot(ages, aes("age", "-age")) + geom_mirrored()
    ends = -layer_data(plot).groupby("x")["y"].agg(["max", "min"])
    assert ends.index.tolist() == list(range(15, 90, 10))
    np.testing.assert_allclose(ends["max"], [18, *range(20, 90, 10)], atol=0.05)
    np.testing.assert_allclose(ends["min"], [*range(20, 90, 10), 109], atol=0.05)
    assert any(t.startswith("Bins of age, cut at 20, 30, …, 80;") for t in texts(plot))


@pytest.mark.parametrize("n", [60, 400, 5000])
def test_a_skewed_axis_gets_several_bins_with_ticks_at_their_cuts(rng, n):
    rows = pd.DataFrame({"x": rng.lognormal(0, 1.5, n), "y": rng.normal(size=n)})
    plot = ggplot(rows, aes("x", "y")) + geom_mirrored()
    cuts = draw(plot).axes[0].get_xticks()
    counts = np.bincount(cuts.searchsorted(rows["x"], "right"))
    sizes = layer_data(plot).groupby("x")["n"].first()
    assert len(sizes) >= 3 and sizes.tolist() == counts[counts > 0].tolist()


@pytest.mark.parametrize("first", [True, False])
def test_one_palette_for_a_variable(first):
    data = pd.concat([T, T.head(3).assign(g="empty", a=np.nan)], ignore_index=True)
    both = [
        geom_mirrored(aes(fill="g"), na_rm=True),
        p9.geom_jitter(aes(color="g"), height=0, na_rm=True),
    ]
    plot = ggplot(data, aes("g", "a")) + (both if first else both[::-1])
    shapes, points = (
        layer_data(plot, 1 - first),
        layer_data(plot, int(first)).dropna(subset="y"),
    )
    assert dict(zip(shapes["x"], shapes["fill"], strict=True)) == dict(
        zip(points["x"].round(), points["color"], strict=True)
    )
    assert texts(plot).count("g") == 2  # the axis, and one legend


def test_the_samples_keep_their_colours_on_the_other_aesthetic():
    points = layer_data(PAIR + cloud() + p9.geom_point(aes(fill="s")), 1)
    assert list(points["fill"] == "#D55E00") == list(T["s"] == "old")


def test_two_clouds_share_one_trained_scale():
    far = T.assign(a=T["a"] + 10 * (T["s"] == "old"))
    plot = PAIR + cloud() + cloud(data=far)
    both = pd.concat([layer_data(plot, i) for i in (0, 1)])
    peak = both["log_ratio"].abs().max()
    np.testing.assert_allclose(
        both["alpha"], both["evidence"] * both["log_ratio"].abs() / peak
    )
    assert max(ratios(plot)) == pytest.approx(np.exp(peak), rel=0.3)


@pytest.mark.parametrize("stat", [cloud, stat_mixdecomp])
def test_layers_that_compare_other_levels_are_an_error(stat):
    with pytest.raises(PlotnineError, match="need different color scales"):
        layer_data(PAIR + stat() + stat(aes(compare="g")))


@pytest.mark.parametrize("breaks", [[0.1, 0.2, 0.3, 0.4], [0.2, 0.9]])
def test_each_break_of_alpha_has_its_own_ratio(breaks):
    plot = PAIR + cloud() + p9.scale_alpha_continuous(breaks=breaks)
    peak = layer_data(plot)["log_ratio"].abs().max()
    assert ratios(plot) == pytest.approx(np.exp(peak * np.array(breaks)), rel=0.04)


def test_after_scale_acts_on_the_computed_alpha():
    halved = layer_data(PAIR + cloud(aes(alpha=after_scale("alpha * 0.5"))))
    np.testing.assert_allclose(halved["alpha"], layer_data(PAIR + cloud())["alpha"] / 2)


def test_quantiles_are_the_datas_on_a_reversed_axis():
    base = (
        ggplot(pd.DataFrame({"y": np.arange(101.0)}), aes(y="y")) + p9.scale_y_reverse()
    )
    line = layer_data(base + geom_mirrored(draw_quantiles=0.9)).query(
        "part == 'quantile'"
    )
    assert line["y"].tolist() == pytest.approx([-90])
    lines = layer_data(base + geom_quartiles())
    np.testing.assert_allclose(lines["yintercept"], -100 * lines["quantile"])


@pytest.mark.parametrize("options", [{}, {"fill": "red"}])
def test_a_peak_beyond_the_limits_leaves_a_gap(options):
    data = pd.DataFrame({"v": np.random.default_rng(0).normal(size=3000)})
    with messages():
        ax = draw(
            ggplot(data, aes("v")) + stat_pde_curve(**options) + p9.ylim(0, 0.25)
        ).axes[0]
    for i in range(len(ax.collections)):
        left, right = vertices(ax, i)
        assert left[:, 0].max() < -0.5 and right[:, 0].min() > 0.5


@pytest.mark.parametrize("layer", [geom_diagonal(), stat_mixdecomp(null="normal")])
def test_a_matrix_of_zoned_times_has_their_zone(layer):
    noon = pd.Timestamp("2020-06-01 12:00", tz="Asia/Tokyo")
    data = pd.DataFrame({c: noon + pd.to_timedelta(T[c], "min") for c in "ab"})
    plot = ggplot(data) + layer + facet_pairs(["a", "b"])
    _, scales, _ = compat.built(plot)
    assert {scale.inverse([0.0])[0].utcoffset() for scale in (scales.x, scales.y)} == {
        datetime.timedelta(hours=9)
    }


@slotted
def test_width_and_a_constant_position_are_as_for_a_violin(geom):
    data = T.assign(w=np.where(T["g"] == "left", 0.2, 0.8))
    built = layer_data(ggplot(data, aes("g", "a")) + geom(aes(width="w")))
    assert built.groupby("x")["width"].first().tolist() == pytest.approx([0.2, 0.8])
    ax = draw(ggplot(T, aes(y="a")) + geom(x=2.0)).axes[0]
    x = np.concatenate(vertices(ax))[:, 0]
    assert (x.min(), x.max()) == pytest.approx((1.55, 2.45), abs=0.01)
    assert ax.get_xlim()[0] < 1.55 < 2.45 < ax.get_xlim()[1]


@pytest.mark.parametrize(
    ("layer", "axis"), [(geom_mirrored, "y"), (stat_pde_curve, "x")]
)
def test_a_computed_fill_gives_zones_or_a_gradient(layer, axis):
    base = ggplot(T, aes(**{axis: "a"}))
    ax = draw(base + layer(aes(fill=after_stat(f"{axis} > 20")))).axes[0]
    low, high = (zone[:, "xy".index(axis)] for zone in vertices(ax))
    assert low.max() == high.min() == pytest.approx(20, abs=0.2)
    assert [to_hex(face) for face in ax.collections[0].get_facecolors()] == [
        "#0072b2",
        "#e69f00",
    ]
    ax = draw(base + layer(aes(fill=after_stat(axis)))).axes[0]
    assert len(np.unique(ax.collections[0].get_facecolors(), axis=0)) > 100


def test_the_plots_computed_mapping_and_titles_are_honoured():
    inherited = PAIR + aes(fill=after_stat("sigma")) + stat_copula_heat(resolution=9)
    assert_same(
        layer_data(inherited),
        layer_data(PAIR + stat_copula_heat(measure="sigma", resolution=9)),
        but=["value"],
    )
    own = [stat_copula_heat(), p9.labs(x="a")]
    for parts in (own, own[::-1]):
        assert {"a", "rank of b"} <= set(texts(PAIR + parts))


@pytest.mark.parametrize("base", [geom_mirrored, stat_pde])
def test_a_subclass_has_its_own_defaults(base):
    class boxed(base):
        DEFAULT_PARAMS = {
            **base.DEFAULT_PARAMS,
            "box": True,
            "gaussian": True,
            "gaussian_color": "lime",
        }

    assert "box" in set(layer_data(GROUPS + boxed())["part"])
    assert "box" not in set(layer_data(GROUPS + boxed(box=False))["part"])
    assert (
        to_hex(draw(GROUPS + boxed()).axes[0].collections[1].get_colors()[0])
        == "#00ff00"
    )


def test_legend_keys_show_their_aesthetic():
    edges = {
        to_hex(key.get_edgecolor())
        for key in keys(GROUPS + geom_sectioned(aes(color="g")), Rectangle)
    }
    assert edges >= {"#0072b2", "#e69f00"}
    crosses = keys(PAIR + geom_cloud(aes(color="g"), shape="x"), Line2D)
    assert len(crosses) == 2 and all(key.get_markeredgewidth() > 0 for key in crosses)
    small = p9.guides(color=p9.guide_legend(override_aes={"size": 0.5}))
    assert (
        max(
            key.get_markersize()
            for key in keys(PAIR + geom_cloud(aes(color="g")) + small, Line2D)
        )
        < 1
    )


def test_a_layer_has_no_key_for_what_it_ignores():
    plot = GROUPS + aes(color="g") + p9.geom_point()
    assert len(keys(plot + geom_quartiles(), Line2D)) == len(keys(plot, Line2D))


def frames(layer):
    limits = (
        p9.lims(x=(0, 70), y=(0, 120)) if isinstance(layer, stat_knn_reldens) else None
    )
    return [
        ggplot(table(200, seed), aes("a", "b", compare="s")) + layer + limits
        for seed in range(3)
    ]


@pytest.mark.filterwarnings("ignore:Animation was deleted")
def test_each_frame_shows_its_own_map(tmp_path):
    from PIL import Image

    PlotnineAnimation(frames(stat_copula_heat(resolution=9))).save(
        tmp_path / "a.gif", writer="pillow", dpi=30
    )
    with Image.open(tmp_path / "a.gif") as gif:
        assert gif.n_frames == 3  # equal frames would be merged


@pytest.mark.filterwarnings("ignore:Animation was deleted")
def test_clouds_animate_on_one_scale_alone(tmp_path):
    with pytest.raises(PlotnineError, match=r"different limits.*max_ratio"):
        PlotnineAnimation(frames(cloud()))
    PlotnineAnimation(frames(cloud(max_ratio=5))).save(
        tmp_path / "a.gif", writer="pillow", dpi=30
    )
    built = layer_data(PAIR + cloud(max_ratio=2, chance=False))
    np.testing.assert_allclose(
        built["alpha"], np.minimum(built["log_ratio"].abs() / np.log(2), 1)
    )


@pytest.mark.parametrize("color", [T["g"], list(T["g"]), "T.g"])
def test_a_matrix_takes_vectors(color):
    base = (
        ggplot(T[["a", "b"]], aes(color=color)) + p9.geom_point() + p9.labs(color="g")
    )
    plot = base + facet_pairs(["a", "b"])
    assert list(layer_data(plot)["color"]) == 2 * list(
        layer_data(base + aes("a", "b"))["color"]
    )


@pytest.mark.parametrize("layer", [p9.geom_point(), cloud(), geom_diagonal()])
def test_a_later_facet_is_said_to_replace_the_matrix(layer):
    with pytest.raises(PlotnineError, match="`facet_wrap` replaced `facet_pairs`"):
        layer_data(PAIR + layer + facet_pairs(["a", "b"]) + p9.facet_wrap("g"))


@pytest.mark.parametrize(
    ("geom", "stat", "option"),
    [
        (geom_mirrored, stat_pde, {"style": "split"}),
        (geom_sectioned, stat_sectioned, {"ramp": False}),
    ],
)
def test_options_count_on_whichever_object_has_them(geom, stat, option):
    base = GROUPS + aes(fill="s")
    expected = layer_data(base + geom(**option))
    for layer in (
        geom(stat=stat(**option)),
        geom(stat=stat(), **option),
        stat(geom=geom(**option)),
        stat(geom=geom(), **option),
    ):
        assert_same(layer_data(base + layer), expected)


@on_0_16
def test_literal_values_are_as_in_plotnine():
    data = T.assign(
        c=np.where(T["g"] == "left", "red", "blue"),
        o=np.where(T["g"] == "left", 0.2, 0.9),
    )
    built = layer_data(
        ggplot(data, aes("g", "a")) + geom_mirrored(aes(alpha="I(o)", fill="I(c)"))
    )
    assert set(zip(built["alpha"], built["fill"], strict=True)) == {
        (0.2, "red"),
        (0.9, "blue"),
    }
    plot = (
        ggplot(data, aes("a", "b", compare="s"))
        + cloud()
        + p9.geom_point(aes(color="I(c)"))
    )
    assert len(draw(plot).axes[0].collections) == 2


@on_0_16
@estimating(lambda layer: not layer.needs_matrix)
def test_polar_axes_take_points_and_refuse_shapes(layer):
    plot = layer.plot() + p9.coord_radial()
    if plot.layers[0].geom.SUPPORTS_POLAR:
        assert draw(plot).axes
    else:
        with pytest.raises(PlotnineError, match="coord_radial"):
            draw(plot)


def test_plotnines_geoms_draw_our_stats_well_or_say_why_not():
    with pytest.raises(PlotnineError, match=r"Write `stat_sectioned\("):
        layer_data(GROUPS + p9.geom_rect(stat="sectioned", position="dodge"))
    curve = ggplot(T, aes("a", compare="s"))
    bars = layer_data(curve + stat_reldist(method="bins", geom="col"))
    np.testing.assert_allclose(bars["x"], np.arange(0.05, 1, 0.1))
    assert bars["ymax"].mean() == pytest.approx(1)
    assert layer_data(curve + stat_mixdensity(geom="line"))["color"].nunique() == 3
    small = layer_data(ggplot(T.head(20), aes("g", "a")) + stat_pde(geom="violin"))
    assert set(small["part"]) == {"density"}


def test_halves_of_another_stats_shapes():
    (left, _) = vertices(
        draw(GROUPS + geom_mirrored(stat="ydensity", style="left")).axes[0]
    )
    assert left[:, 0].max() == 1
