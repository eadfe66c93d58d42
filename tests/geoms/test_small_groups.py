"""Swarms, the one way in which a layer's groups are drawn, and light heaps."""

import io

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from matplotlib.collections import LineCollection, PathCollection
from plotnine import aes, ggplot
from plotnine.data import mpg
from scipy.spatial.distance import pdist as distances
from scipy.stats import norm

import plotnine_dist as pdist
from plotnine_dist import geom_mirrored, geom_raincloud, layer_data
from tests.support import PENGUINS, draw, texts


def plot_of(*groups):
    parts = [pd.DataFrame({"g": f"g{i}", "v": v}) for i, v in enumerate(groups)]
    return ggplot(pd.concat(parts), aes("g", "v"))


def normal(n):
    return norm.ppf((np.arange(n) + 0.5) / n)


def swarm(ax):
    return next(c for c in ax.collections if isinstance(c, PathCollection))


def circles(ax):
    """The centres and the outer diameters of a panel's swarms, in points."""
    points = swarm(ax)
    centers = ax.transData.transform(points.get_offsets()) * 72 / ax.figure.dpi
    return np.asarray(centers), np.sqrt(points.get_sizes()) + points.get_linewidths()


def count_overlaps(ax):
    centers, diameters = circles(ax)
    i, j = np.triu_indices(len(centers), 1)
    return (distances(centers) < (diameters[i] + diameters[j]) / 2 - 1e-6).sum()


def ways(plot):
    """For each group: "density" if it has a curve, else "spike" or "point"."""
    parts = layer_data(plot).groupby("group")["part"].agg(set)
    return [next(p for p in ("density", "spike", "point") if p in s) for s in parts]


FEW = PENGUINS.groupby(["species", "sex"], observed=True).head(18)
UPRIGHT = ggplot(FEW, aes("species", "bill_depth_mm", fill="sex"))
LYING = ggplot(FEW, aes("bill_depth_mm", "species"))
SWARMS = {
    "dodged": UPRIGHT + geom_mirrored(),
    "split": UPRIGHT + geom_mirrored(style="split"),
    "flipped": UPRIGHT + geom_mirrored() + p9.coord_flip(),
    "reversed": UPRIGHT + geom_mirrored() + p9.scale_y_reverse(),
    "weighted": UPRIGHT + geom_mirrored(aes(weight="body_mass_g ** 2")),
    "free": UPRIGHT + geom_mirrored() + p9.facet_wrap("island", scales="free"),
    "small": UPRIGHT + geom_mirrored() + p9.theme(figure_size=(3.3, 2.2)),
    "rain": UPRIGHT + geom_raincloud(),
    "lying rain": LYING + geom_raincloud(),
    "much rain": plot_of(normal(5000), normal(400)) + geom_raincloud(),
    "ridges": LYING + pdist.geom_ridges(min_n=50),
    "half-eyes": LYING + pdist.geom_halfeye(min_n=50),
    "compared": pdist.compare_plot(FEW.head(36)[["sex", "bill_depth_mm"]], "sex"),
}


@pytest.mark.parametrize("name", SWARMS)
def test_no_point_hides_another(name):
    assert not any(map(count_overlaps, draw(SWARMS[name]).axes))


@pytest.mark.parametrize("kind", ["png", "pdf"])
def test_a_swarm_follows_the_size_of_its_figure(kind):
    figure = draw(plot_of(normal(45)) + geom_mirrored())
    figure.set_size_inches(2, 1.5)
    assert count_overlaps(figure.axes[0])
    figure.savefig(io.BytesIO(), format=kind)
    assert not count_overlaps(figure.axes[0])


def test_ties_stand_in_a_centred_row_at_their_value():
    values = np.repeat([1.0, 2, 3, 4], [1, 2, 5, 8])
    ax = draw(plot_of(values) + geom_mirrored()).axes[0]
    x, y = swarm(ax).get_offsets().T
    np.testing.assert_array_equal(y, values)
    np.testing.assert_allclose(pd.Series(x).groupby(values).mean(), 1)
    centers, diameters = circles(ax)
    widths = pd.Series(centers[:, 0]).groupby(values).agg(np.ptp)
    np.testing.assert_allclose(widths / diameters[0], [0, 1, 4, 7], atol=1e-6)


def test_ties_that_cannot_fit_keep_to_their_slot_in_proportion():
    values = np.repeat([1.0, 2, 3], [101, 401, 801])
    plot = plot_of(values) + geom_mirrored(spikes=False)
    x = pd.Series(swarm(draw(plot).axes[0]).get_offsets()[:, 0])
    widths = x.groupby(values).agg(np.ptp)
    np.testing.assert_allclose(widths / widths.max(), [1 / 8, 1 / 2, 1])
    assert x.between(0.55, 1.45).all()


def test_a_heap_of_zeros_does_not_squeeze_the_other_rain():
    values = np.append(np.zeros(300), 5 + normal(150))
    ax = draw(plot_of(values, values, values) + geom_raincloud()).axes[0]
    centers, diameters = circles(ax)
    others = np.asarray(swarm(ax).get_offsets())[:, 1] > 0
    assert distances(centers[others]).min() >= diameters[others].min() - 1e-6


def test_a_small_group_has_a_line_at_its_median(rng):
    values = rng.lognormal(size=14)
    plot = plot_of(values, normal(300)) + geom_mirrored(gaussian=False)
    (lines,) = (c for c in draw(plot).axes[0].collections if type(c) is LineCollection)
    (line,) = lines.get_segments()
    np.testing.assert_allclose(line.mean(axis=0), [1, np.median(values)])
    assert "Line across points: their median." in texts(plot)
    for layer in (geom_mirrored(draw_quantiles=0.5), geom_raincloud(min_n=20)):
        assert "median" not in set(layer_data(plot_of(values) + layer)["part"])


@pytest.mark.parametrize(
    ("layer", "sizes", "expected"),
    [
        (geom_mirrored(), [34, 73], ["density", "density"]),
        (geom_mirrored(), [34, 49], ["point", "point"]),
        (geom_mirrored(), [9, 73], ["point", "point"]),
        (geom_mirrored(), [9, 30, 400], ["point", "density", "density"]),
        (geom_mirrored(min_n=50), [34, 73], ["point", "density"]),
        (pdist.stat_pde(min_n=50), [34, 73], ["point", "density"]),
        (geom_raincloud(), [7, 12], ["point", "point"]),
        (geom_raincloud(), [7, 40], ["point", "density"]),
        (geom_raincloud(min_n=8), [7, 12], ["point", "density"]),
    ],
)
def test_groups_are_drawn_alike_unless_min_n_is_given(layer, sizes, expected):
    assert ways(plot_of(*map(normal, sizes)) + layer) == expected


def test_small_groups_of_counts_are_all_points():
    groups = [0, 1, 1, 2, 3, 5, 8], [0, 0, 1, 1, 1, 2, 2, 3], np.arange(12)
    plot = plot_of(*groups) + geom_raincloud()
    assert ways(plot) == ["point"] * 3
    assert not any("%" in text for text in texts(plot))


def test_large_groups_of_counts_are_all_bars(rng):
    counts = plot_of(rng.poisson(2, 300), rng.poisson(14, 300))
    assert ways(counts + geom_mirrored()) == ["spike", "spike"]
    assert ways(counts + geom_mirrored(min_unique=12)) == ["spike", "density"]
    measured = plot_of(rng.poisson(2, 300), normal(55))
    assert ways(measured + geom_mirrored()) == ["spike", "density"]


def test_small_groups_of_a_rounded_column_are_all_curves():
    common = mpg[~mpg["class"].isin(["2seater", "minivan"])]
    plot = ggplot(common, aes("hwy", "class"))
    assert set(ways(plot + pdist.geom_ridges())) == {"density"}
    assert "spike" in ways(plot + pdist.geom_ridges(min_unique=6))


def test_md_plot_draws_each_column_by_its_own_values(rng):
    table = pd.DataFrame({"n": rng.poisson(2, 300), "age": rng.integers(20, 50, 300)})
    plot = pdist.md_plot(table, ordering="columns", shared_axis=True)
    assert ways(plot) == ["spike", "density"]


SCORES = pd.DataFrame({"v": np.repeat([1, 2, 3], [3, 7, 2]), "g": "a"})


@pytest.mark.parametrize(
    "plot",
    [
        ggplot(SCORES, aes("g", "v")) + geom_raincloud(),
        ggplot(SCORES, aes("v")) + pdist.stat_pde_curve(),
    ],
)
def test_a_group_under_20_rows_gets_counts_and_no_percentages(plot):
    found = texts(plot)
    assert "7 of 12" in found and not any("%" in text for text in found)
    weighted = texts(plot + aes(weight="v"))
    assert "about 6 in 10" in weighted  # 14 of the weight of 23
    assert not any("%" in text or " of " in text for text in weighted)
    assert "58%" in texts(plot + aes(freq="v * 0 + 2"))


#: The 12 rows of "a" have 7 at a value that the 40 of "b" lack, and 3 gaps.
TWO_SCORES = pd.concat(
    [SCORES.replace({2: 9}), pd.DataFrame({"v": np.repeat([1, 3], 20), "g": "b"})],
    ignore_index=True,
).assign(gaps=lambda rows: np.where(rows.index < 3, np.nan, rows.index))
COMPARED = ggplot(TWO_SCORES, aes("v", compare="g"))


@pytest.mark.parametrize(
    ("plot", "label"),
    [
        (COMPARED + pdist.stat_reldist(reference="b"), "7 of 12"),
        (COMPARED + pdist.stat_mixdensity(reference="b"), "all"),
        (COMPARED + pdist.stat_mixdensity(show="share"), "all"),
        (pdist.compare_plot(TWO_SCORES, "g", ["gaps"], style="split"), "3 of 12"),
        (ggplot(TWO_SCORES.head(12)) + pdist.geom_diagonal(min_n=0) + pdist.facet_pairs(["v", "gaps"]), "7 of 12"),
    ],
)  # fmt: skip
def test_nor_does_a_small_sample_in_a_comparison_or_a_matrix(plot, label):
    found = [text.replace("| 0% missing", "") for text in texts(plot)]
    assert any(text.strip() == label for text in found)
    assert not any("%" in text for text in found)


def test_each_sample_has_counts_or_percentages_by_its_own_size():
    found = texts(COMPARED + pdist.stat_mixdensity(show="samples"))
    assert {"7 of 12", "50%"} <= set(found)


def heaped(rng, n=1500):
    """Incomes, of which half are rounded to a multiple of 5."""
    values = rng.lognormal(3.4, 0.35, n)
    return np.where(rng.random(n) < 0.5, 5 * np.round(values / 5), values)


LAYERS = [geom_mirrored, pdist.geom_halfeye, pdist.geom_sectioned, pdist.stat_pde_curve]


def bars_of(values, layer):
    rows = layer_data(ggplot(pd.DataFrame({"v": values}), aes(y="v")) + layer())
    return rows.loc[rows["part"] == "spike", "y"].tolist()


@pytest.mark.parametrize("layer", LAYERS)
def test_light_heaps_stay_in_the_curve_and_real_spikes_do_not(rng, layer):
    values = heaped(rng)
    values = np.where(rng.random(1500) < 0.5, values, np.round(values))
    assert np.mean(values == 30) > 0.08
    assert bars_of(values, layer) == []
    assert bars_of(np.r_[values, np.zeros(90), -3, -1], layer) == [0]
    assert bars_of(np.minimum(values, 50), layer) == [50]
    assert bars_of(np.append(normal(1500), [0.5] * 90), layer) == [0.5]
    assert 32 in bars_of(np.append(values, [32] * 400), layer)


def test_a_split_shape_has_no_normal_unless_it_is_asked_for():
    table = pd.DataFrame(
        {"v": np.tile(normal(500), 2), "s": np.repeat(list("ab"), 500)}
    )

    def has_normal(**options):
        plot = ggplot(table, aes(y="v", fill="s")) + geom_mirrored(**options)
        return layer_data(plot)["gaussian"].notna().any()

    assert has_normal() and not has_normal(style="split")
    assert has_normal(style="split", gaussian="paper")


def test_a_group_under_50_rows_has_no_normal_unless_it_is_asked_for():
    # Its tails are long enough for the test against a uniform to reject in 49 rows.
    plot = plot_of(normal(49) * (1 + 0.08 * normal(49) ** 2), normal(500))

    def outlined(**options):
        rows = layer_data(plot + geom_mirrored(**options))
        return set(rows.loc[rows["gaussian"].notna(), "group"])

    assert (outlined(), outlined(gaussian="paper")) == ({2}, {1, 2})
