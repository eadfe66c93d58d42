import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from plotnine import (
    aes,
    after_stat,
    coord_cartesian,
    coord_flip,
    facet_wrap,
    geom_histogram,
    ggplot,
    scale_fill_gradient,
    scale_y_log10,
)
from scipy.stats import norm

from plotnine_dist import (
    geom_quartiles,
    geom_sectioned,
    layer_data,
    stat_pde_curve,
    theme_sectioned,
)
from tests.support import draw, messages, vertices

P = (np.arange(4000) + 0.5) / 4000
NORMAL = norm.ppf(P)


def table(**groups):
    return pd.concat(pd.DataFrame({"g": g, "y": y}) for g, y in groups.items())


def plot_of(data, mapping=None, **options):
    return ggplot(data, mapping or aes("g", "y")) + geom_sectioned(**options)


def lightness(colors):
    """CIE L*, from the definition of sRGB."""
    rgb = np.asarray(colors)[:, :3]
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    return 116 * (linear @ [0.2126, 0.7152, 0.0722]) ** (1 / 3) - 16


def test_sections_are_opaque_nested_shifted_left_and_evenly_brighter():
    ax = draw(plot_of(table(a=NORMAL), bins=25)).axes[0]
    corners, faces = np.array(vertices(ax)), ax.collections[0].get_facecolors()
    low, high = corners.min(axis=1), corners.max(axis=1)
    assert len(corners) == 10
    np.testing.assert_allclose(np.diff(low[:, 0]), -0.05)
    assert (low[-1, 0], high[0, 0]) == pytest.approx((0.55, 1.45))
    assert (np.diff(low[:, 1]) >= 0).all() and (np.diff(high[:, 1]) <= 0).all()
    assert (faces[:, 3] == 1).all()
    steps = np.diff(lightness(faces))
    assert steps.min() > 5
    assert np.ptp(steps) < 0.05


@pytest.mark.parametrize(
    ("mapping", "coord", "shift", "axis", "step"),
    [
        (aes("g", "y"), None, -0.02, 0, 0.018),
        (aes("g", "y"), None, 0.5, 0, -0.09),
        (aes("y", "g"), None, None, 1, 0.05),
        (aes("g", "y"), coord_flip(), None, 1, 0.05),
    ],
)
def test_shift_goes_left_or_up_and_fits_the_slot(mapping, coord, shift, axis, step):
    plot = plot_of(table(a=NORMAL), mapping, bins=25, shift=shift) + coord
    across = np.array(vertices(draw(plot).axes[0]))[:, :, axis]
    np.testing.assert_allclose(np.diff(across.min(axis=1)), step)
    assert (across.min(), across.max()) == pytest.approx((0.55, 1.45))


def test_density_is_each_sections_upper_bound():
    data = layer_data(plot_of(table(a=NORMAL), bins=25))
    np.testing.assert_allclose(
        data["density"], data["section"] / 10 * norm.pdf(0), rtol=0.01
    )


def test_shapes_with_one_box_plot_differ():
    square = np.floor(4 * P) / 2 + (4 * P % 1) / 4
    bimodal = norm.ppf(2 * P % 1, 0, 0.2) + 1.35 * (P > 0.5)
    data = layer_data(
        plot_of(table(a=NORMAL, b=square, c=2.7 * P, d=bimodal), peak="group", bins=60)
    )
    assert data.query("section == 6").groupby("group").size().tolist() == [1, 4, 1, 2]


@pytest.mark.parametrize(
    ("scales", "peak", "tops"),
    [
        ("fixed", "shared", [10, 4]),
        ("fixed", "panel", [10, 10]),
        ("free_y", "shared", [10, 10]),
    ],
)
def test_panels_that_share_the_scale_share_the_peak(scales, peak, tops):
    plot = plot_of(table(a=NORMAL, b=3 * NORMAL), peak=peak) + facet_wrap(
        "g", scales=scales
    )
    assert (
        layer_data(plot).groupby("PANEL", observed=True)["section"].max().tolist()
        == tops
    )


def test_stray_groups_are_capped_and_named():
    with messages() as found:
        data = layer_data(plot_of(table(many=NORMAL, one=[0.3], same=[1.0] * 20)))
    assert data.groupby("group")["section"].max().tolist() == [10, 10, 10]
    assert len(found) == 1
    assert "'one', 'same'" in found[0]


def test_a_value_at_1e9_leaves_every_group_in_sight():
    data = layer_data(plot_of(table(a=NORMAL, b=np.r_[NORMAL, 1e9])))
    assert set(data["group"]) == {1, 2}
    assert data["ymax"].max() == 1e9


def test_fills():
    def faces(*mapping, **options):
        plot = plot_of(
            table(a=NORMAL, b=NORMAL),
            aes("g", "y", **dict(*mapping)),
            bins=25,
            **options,
        )
        scale = (
            scale_fill_gradient(low="black", high="red")
            if options.get("ramp")
            else None
        )
        return draw(plot + scale).axes[0].collections[0].get_facecolors()[:, :3]

    hues = faces({"fill": "g"})
    assert (hues[:10].argmax(axis=1) == 2).all() and (
        hues[10:].argmax(axis=1) == 0
    ).all()
    assert (faces(fill="teal", ramp=False) == to_rgb("teal")).all()
    scaled = faces({"fill": after_stat("section")}, ramp=True)
    np.testing.assert_allclose(
        scaled[:10], np.outer(np.linspace(0, 1, 10), [1, 0, 0]), atol=0.01
    )


def test_the_lowest_section_shows_on_the_dark_theme():
    ax = draw(plot_of(table(a=NORMAL)) + theme_sectioned()).axes[0]
    panel, lowest = lightness(
        [ax.get_facecolor(), ax.collections[0].get_facecolors()[0]]
    )
    assert panel < 15 < 30 < lowest
    assert not any(line.get_visible() for line in ax.get_ygridlines())


@pytest.mark.parametrize(
    ("mapping", "layer", "axis"),
    [
        (aes("g", "y", fill="g"), geom_sectioned(), 1),
        (aes("y", "g"), geom_sectioned(), 0),
        (aes("y", color="g"), stat_pde_curve(), 0),
    ],
)
def test_quartiles_are_the_pooled_datas_under_any_layer(mapping, layer, axis):
    data = table(a=NORMAL, b=NORMAL + 2)
    ax = draw(ggplot(data, mapping) + geom_quartiles() + layer).axes[0]
    lines, marker = np.array(vertices(ax, 0)), np.array(vertices(ax, 1))
    expected = data["y"].quantile([0.25, 0.5, 0.75])
    np.testing.assert_allclose(lines[:, 0, axis], expected)
    np.testing.assert_allclose(np.unique(marker[:, :, axis]), expected)
    limits = ax.get_xlim() if axis else ax.get_ylim()
    np.testing.assert_allclose(lines[0, :, 1 - axis], limits)
    assert marker[:, :, 1 - axis].min() == limits[0]


def test_a_lattice_on_a_log_scale_has_no_stripes():
    heights = table(a=np.round(np.clip(67 + 4 * NORMAL, 57, 77)))
    assert (layer_data(plot_of(heights) + scale_y_log10())["section"] == 1).sum() == 1


def test_a_constant_gets_the_same_bin_at_any_origin():
    for value in (3, 3 + 1e9):
        data = layer_data(plot_of(table(a=[value] * 60)))
        assert set(data["ymax"] - data["ymin"]) == {1}


def test_quartiles_ignore_a_histograms_computed_height():
    plot = ggplot(table(a=NORMAL), aes("y", after_stat("density"))) + geom_histogram(
        bins=9
    )
    assert layer_data(plot + geom_quartiles(), 1)[
        "xintercept"
    ].tolist() == pytest.approx(norm.ppf([0.25, 0.5, 0.75]), abs=1e-3)


def test_a_body_beside_an_outlier_shows_whole_and_zoomed(rng):
    plot = ggplot(
        pd.DataFrame({"v": np.append(rng.normal(size=2000), 1e4)}), aes(y="v")
    )
    plot += geom_sectioned(method="kde")
    assert min(np.ptp(run[:, 1]) for run in vertices(draw(plot).axes[0])) > 100
    zoomed = vertices(draw(plot + coord_cartesian(ylim=(-5, 5))).axes[0])
    assert (
        0.3 < np.ptp(zoomed[-1][:, 1]) < 1.2
    )  # the top tenth of a normal is 0.92 wide


def test_a_few_far_rows_do_not_look_like_a_heavy_tail():
    # 0.1% of the rows lie about 6, and 5% about -6.
    data = table(a=np.r_[NORMAL, 6 + NORMAL[::1000] / 9, -6 + NORMAL[::20] / 2])

    def widths_at(values, **options):
        boxes = vertices(draw(plot_of(data, **options)).axes[0])
        return [
            max(np.ptp(b[:, 0]) for b in boxes if b[:, 1].min() <= v <= b[:, 1].max())
            for v in values
        ]

    few, many, middle = widths_at([6, -6, 0])
    assert few == pytest.approx(middle / 4) and many == pytest.approx(middle)
    assert widths_at([6], bins=40) == pytest.approx([middle])
