"""Ridgelines and rainclouds."""

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from plotnine import aes, after_stat, ggplot
from plotnine.exceptions import PlotnineError

from plotnine_dist import geom_mirrored, geom_raincloud, geom_ridges, layer_data
from tests.support import PENGUINS, draw, messages, texts


@pytest.fixture
def months(rng):
    month = np.repeat(np.arange(1, 7), 400)
    return pd.DataFrame(
        {"month": month, "temp": rng.normal(month, 4 + month / 3).round()}
    )


def of_kind(ax, kind):
    return [c for c in ax.collections if isinstance(c, kind)]


def outlines(ax):
    return [p.vertices for c in of_kind(ax, PolyCollection) for p in c.get_paths()]


@pytest.mark.parametrize("overlap", [0.8, 1.5, 3])
def test_ridges_share_a_scale_and_have_room(months, overlap):
    ax = draw(ggplot(months, aes("temp", "month")) + geom_ridges(overlap=overlap)).axes[
        0
    ]
    ridges = outlines(ax)
    assert max(np.ptp(r[:, 1]) for r in ridges) == pytest.approx(overlap)
    areas = [abs(np.sum(np.diff(r[:, 0]) * (r[1:, 1] + r[:-1, 1]))) for r in ridges]
    np.testing.assert_allclose(areas, areas[0], rtol=0.03)
    assert max(r[:, 1].max() for r in ridges) < ax.get_ylim()[1]


@pytest.mark.parametrize(
    "layer", [geom_ridges(), geom_mirrored(style="right", width=4, position="identity")]
)
def test_lower_ridges_stand_in_front(months, layer):
    ax = draw(ggplot(months, aes("temp", "factor(month)")) + layer).axes[0]
    assert [r[:, 1].min() for r in outlines(ax)] == [6, 5, 4, 3, 2, 1]


def test_groups_may_be_many_dates(rng):
    days = pd.date_range("2020", periods=80).repeat(30)
    plot = ggplot(
        pd.DataFrame({"day": days, "v": rng.normal(size=2400)}), aes("v", "day")
    )
    assert layer_data(plot + geom_ridges())["group"].nunique() == 80


def test_a_month_of_whole_degrees_is_a_curve(rng):
    table = pd.DataFrame(
        {"g": np.repeat(np.arange(12), 30), "v": rng.normal(70, 8, 360).round()}
    )
    assert set(layer_data(ggplot(table, aes("v", "g")) + geom_ridges())["part"]) == {
        "density"
    }


def test_fills_share_a_line_and_gradients_follow_x():
    base = ggplot(PENGUINS, aes("body_mass_g", "species"))
    ridges = layer_data(base + geom_ridges(aes(fill="sex")))
    assert ridges.groupby("y")["fill"].nunique().tolist() == [2, 2, 2]
    gradient = base + geom_ridges(aes(fill=after_stat("x")))
    assert layer_data(gradient)["fill"].nunique() > 100
    assert texts(gradient).count("body_mass_g") == 2


@pytest.mark.parametrize("style", ["left", "right"])
@pytest.mark.parametrize("across", [0, 1])
def test_a_rainclouds_parts_never_touch(across, style):
    mapping = aes(*["species", "body_mass_g"][:: 1 - 2 * across], fill="sex")
    ax = draw(ggplot(PENGUINS, mapping) + geom_raincloud(style=style)).axes[0]
    points = of_kind(ax, PathCollection)[0].get_offsets()
    assert sorted(points[:, 1 - across]) == sorted(PENGUINS["body_mass_g"])
    spans = sorted({(o[:, across].min(), o[:, across].max()) for o in outlines(ax)})
    assert len(spans) == 12 and (np.diff(np.ravel(spans)) > 0).all()
    assert not any(
        ((low <= points[:, across]) & (points[:, across] <= high)).any()
        for low, high in spans
    )


def test_a_large_groups_rain_is_thinned_to_its_quantiles(rng):
    values = rng.lognormal(size=20_000)
    rows = layer_data(
        ggplot(pd.DataFrame({"v": values}), aes(y="v")) + geom_raincloud()
    )
    rain = rows.query("part == 'point'")["y"]
    assert (len(rain), rain.min(), rain.max()) == (500, values.min(), values.max())
    assert rain.median() == pytest.approx(np.median(values), 0.01)


@pytest.mark.parametrize("geom", [geom_ridges, geom_raincloud])
def test_both_are_half_shapes(geom):
    with pytest.raises(PlotnineError, match="style"):
        geom(style="full")


def test_the_normal_is_dashed_keyed_and_in_its_slot(rng):
    table = pd.DataFrame({"v": rng.uniform(size=500), "s": ["a", "b"] * 250})
    plot = ggplot(table, aes(y="v", fill="s"))
    plot += geom_mirrored(gaussian=True)
    (lines,) = of_kind(draw(plot).axes[0], LineCollection)
    assert all(dashes for _, dashes in lines.get_linestyles())
    left, right = (
        np.concatenate(lines.get_segments()[i : i + 2])[:, 0] for i in (0, 2)
    )
    assert left.max() <= 1e-9 and right.min() >= -1e-9
    assert any("normal" in text for text in texts(plot))


def test_a_box_hides_no_point_of_a_small_group():
    plot = ggplot(PENGUINS.head(20), aes(y="body_mass_g")) + geom_mirrored(box=True)
    *_, box, points, _median = draw(plot).axes[0].collections
    assert isinstance(box, PolyCollection) and isinstance(points, PathCollection)


@pytest.mark.parametrize("height", ["density", "scaled", "count"])
def test_a_ridge_is_as_tall_as_its_height(height):
    plot = ggplot(PENGUINS, aes("bill_length_mm", "species", height=after_stat(height)))
    ridges = outlines(draw(plot + geom_ridges()).axes[0])[::-1]
    areas = np.array([abs(np.diff(r[:, 0]) @ (r[1:, 1] + r[:-1, 1])) for r in ridges])
    equal = {
        "density": areas,
        "scaled": [np.ptp(r[:, 1]) for r in ridges],
        "count": areas / PENGUINS["species"].value_counts(sort=False).to_numpy(),
    }[height]
    np.testing.assert_allclose(equal, equal[0], rtol=0.01)


def test_any_other_height_is_refused():
    base = ggplot(PENGUINS, aes("bill_length_mm", "species"))
    for height in ("body_mass_g", after_stat("density**2")):
        with pytest.raises(PlotnineError, match=r"`height` takes.*`freq`"):
            layer_data(base + aes(height=height) + geom_ridges())
    with pytest.raises(PlotnineError, match="Leave out one"):
        layer_data(base + geom_ridges(aes(height=after_stat("count")), scale="area"))


def test_a_ridges_share_says_where_and_of_what(rng):
    values = np.append(rng.lognormal(3, size=300), np.full(100, 0.3))
    table = pd.DataFrame({"v": values, "g": "a"})
    table["day"] = pd.Timestamp("2020-03-01") + pd.to_timedelta(values - 0.3, "D")
    found = texts(ggplot(table, aes("v", "g")) + geom_ridges() + p9.scale_x_log10())
    assert {"25% at 0.3", "Each bar is a share of its own group."} <= set(found)
    assert "25% at 2020-03-01" in texts(ggplot(table, aes("day", "g")) + geom_ridges())


def test_the_rain_has_a_style_of_its_own():
    base = ggplot(PENGUINS, aes("species", "body_mass_g", fill="sex"))
    layer = geom_raincloud(point_color=(1, 0, 0), point_size=2, point_alpha=0.25)
    styled = draw(base + layer + p9.geom_point(size=2)).axes[0]
    rain, stock = of_kind(styled, PathCollection)
    assert (rain.get_facecolors() == (1, 0, 0, 0.25)).all()
    np.testing.assert_allclose(rain.get_sizes(), stock.get_sizes()[0])
    clouds = draw(base + geom_raincloud()).axes[0].collections[0]
    assert (styled.collections[0].get_facecolors() == clouds.get_facecolors()).all()


@pytest.mark.parametrize("mapping", [aes("factor(t)"), aes("t"), aes(fill="factor(t)")])
def test_joining_lines_cross_no_cloud_unless_a_style_is_given(rng, mapping):
    table = pd.DataFrame({"t": [1, 2] * 10, "id": np.arange(20) // 2})
    base = ggplot(table.assign(v=rng.normal(size=20)), aes(y="v", cluster="id"))

    def crosses(**options):
        ax = draw(base + geom_raincloud(mapping, join=True, **options)).axes[0]
        x = np.array(ax.collections[-1].get_segments())[:, :, 0]
        return any(x.min() < shape[:, 0].mean() < x.max() for shape in outlines(ax))

    assert not crosses() and crosses(style="right")


@pytest.mark.parametrize("dtype", ["category", "string"])
def test_a_missing_group_fares_as_in_a_box_plot(dtype):
    table = PENGUINS.assign(sex=PENGUINS["sex"].mask(PENGUINS.index < 9).astype(dtype))
    base = ggplot(table, aes("sex", "body_mass_g"))
    with messages() as stocks:
        expected = set(layer_data(base + p9.geom_boxplot())["x"])
    with messages() as ours:
        assert set(layer_data(base + geom_raincloud())["x"]) == expected
    message = "geom_raincloud: Removed 9 rows with missing values, in 'sex'."
    assert ours == [message] * len(stocks)
