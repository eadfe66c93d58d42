"""A ratio that can be read: the map, and the cloud's one legend."""

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from matplotlib.colors import to_rgb
from matplotlib.text import Text
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError
from scipy import ndimage

from plotnine_dist import (
    facet_components,
    geom_ratio_map,
    layer_data,
    reldens_plot,
    scale_fill_ratio,
    stat_knn_reldens,
)
from plotnine_dist.estimators import knn_log_ratio, match_moments
from plotnine_dist.estimators.relative.clouds import lay_out_cloud
from plotnine_dist.estimators.samples.sample import as_two_samples
from tests.support import draw, texts

TIMES = "\N{MULTIPLICATION SIGN}"


@pytest.fixture(scope="module")
def shifted():
    """Unit normals one apart along a, whose log ratio is a - 1/2."""
    table = pd.DataFrame(
        np.random.default_rng(3).normal(size=(20_000, 3)), columns=list("abc")
    )
    table["a"] += table.index % 2
    return table.assign(s=np.where(table.index % 2, "treated", "control"))


@pytest.fixture
def base(shifted):
    return ggplot(shifted, aes("a", "b", compare="s"))


def test_the_map_has_the_true_ratio(base):
    cells = layer_data(base + geom_ratio_map()).dropna(subset="ratio")
    body = cells[np.hypot(cells["x"] - 0.5, cells["y"]) < 1.8]
    assert np.abs(body["log_ratio"] - (body["x"] - 0.5)).mean() < 0.12
    assert 2.6 < cells["y"].abs().max() < 3.6


@pytest.mark.parametrize(
    "scale", [None, scale_fill_ratio(), scale_fill_ratio(limits=(1 / 3, 3))]
)
def test_colours_diverge_at_one_and_name_both_samples(base, scale):
    plot = base + stat_knn_reldens(geom="ratio_map") + scale
    cells = layer_data(plot).dropna(subset="ratio")
    for ratio, sign in ((2, 1), (1, 0), (0.5, -1)):
        red, _, blue = to_rgb(
            cells.loc[(cells["ratio"] - ratio).abs().idxmin(), "fill"]
        )
        assert np.sign(round(red - blue, 1)) == sign
    assert {"treated", "control", "1"} <= set(texts(plot))


def test_contours_are_solid_on_one_side_and_dashed_on_the_other(base):
    ax = draw(base + geom_ratio_map()).axes[0]
    assert len(ax.images) == 1
    lines = ax.collections[0]
    contours = [
        (path.vertices[:, 0].mean() > 0.5, dashes is None)
        for path, (_, dashes), width in zip(
            lines.get_paths(),
            lines.get_linestyles(),
            lines.get_linewidths(),
            strict=True,
        )
        if width > 0.5
    ]
    assert set(contours) == {(True, True), (False, False)}


def test_level_blanks_a_map_of_noise(shifted):
    plot = ggplot(shifted.head(600), aes("b", "c", compare="s"))
    cells = layer_data(plot + geom_ratio_map(level=0.95, n_probes=500)).dropna(
        subset="ratio"
    )
    assert set(cells["fill"].str.lower()) == {"#ffffff"}


def test_maps_of_components_matrices_and_planes(shifted, base):
    some, quick = shifted.head(2000), {"geom": "ratio_map", "n_probes": 1000}
    parts = layer_data(base + geom_ratio_map(data=some) + facet_components("LS"))
    spread = parts.groupby("component", observed=True)["log_ratio"].std()
    assert spread["shape"] < spread["location"] / 3
    matrix = draw(reldens_plot(some, list("abc"), "s", **quick))
    assert sum(len(ax.images) for ax in matrix.axes) == 6
    plane = layer_data(reldens_plot(some, list("abc"), "s", projection="best", **quick))
    assert plane["log_ratio"].corr(plane["x"]) > 0.9


def test_limits_lie_on_both_sides_of_one():
    with pytest.raises(PlotnineError, match="each side of 1"):
        scale_fill_ratio(limits=(-2, 2))


def test_the_cloud_has_one_legend_of_round_ratios(base):
    plot = base + stat_knn_reldens(max_ratio=10)
    shown = texts(plot)
    assert [t for t in shown if t.endswith(TIMES)] == [
        f"{r}{TIMES}" for r in (10, 5, 2, 2, 5, 10)
    ]
    assert shown.count("treated") == 1 and not any("times as" in t for t in shown)
    named = texts(
        plot + p9.scale_color_manual(["red", "green"], name="arm", labels=["A", "B"])
    )
    assert {"arm", "A", "B", f"5{TIMES}"} <= set(named)
    assert any("times as" in t for t in texts(plot + p9.guides(color="legend")))


def contours(plot):
    lines = draw(plot).axes[0].collections[0]
    return sum(width > 0.5 for width in lines.get_linewidths())


def test_a_map_of_noise_states_chance_and_has_no_contour(shifted):
    noise = ggplot(shifted.head(200), aes("b", "c", compare="s"))
    plot = noise + geom_ratio_map(n_probes=2000)
    cells = layer_data(plot)
    (chance,) = cells["chance_ratio"].unique()
    assert chance > np.exp(cells["log_ratio"].abs().max()) > 1.5
    assert "within chance" in texts(plot)
    assert contours(plot) == 0
    bare = noise + geom_ratio_map(n_probes=2000, chance=False)
    assert contours(bare) > 0 and not any("chance" in t for t in texts(bare))


@pytest.mark.parametrize("method", ["counts", "distances"])
def test_random_halves_seldom_pass_what_chance_gives(rng, method):
    passed = 0
    for points in rng.lognormal(size=(12, 200, 2)):
        rows = pd.DataFrame(points, columns=["a", "b"]).assign(s=["x", "y"] * 100)
        layer = geom_ratio_map(n_probes=500, method=method)
        cells = layer_data(ggplot(rows, aes("a", "b", compare="s")) + layer)
        passed += cells["log_ratio"].abs().max() > np.log(cells["chance_ratio"].max())
    assert passed <= 2


def test_a_large_ratio_is_shrunk_little(rng):
    rows = pd.DataFrame(rng.normal(size=(8000, 2)), columns=["a", "b"])
    rows = rows.assign(a=rows["a"] + [-1, 1] * 4000, s=["x", "y"] * 4000)
    cells = layer_data(ggplot(rows, aes("a", "b", compare="s")) + geom_ratio_map())
    for true, least in ((10, 7.5), (50, 28)):
        there = cells.query(f"abs(2 * x - {np.log(true)}) < 0.1 and abs(y) < 1")
        assert least < np.exp(there["log_ratio"].mean()) < 1.2 * true


def test_probes_keep_to_the_range_of_the_rows(rng):
    rows = pd.DataFrame(rng.exponential(size=(400, 2)), columns=["a", "b"])
    base = ggplot(rows.assign(s=["x", "y"] * 200), aes("a", "b", compare="s"))
    probes, free = (
        layer_data(base + stat_knn_reldens(n_probes=2000, bounded=bounded))
        for bounded in (True, False)
    )
    assert probes["x"].between(rows["a"].min(), rows["a"].max()).all()
    assert probes["y"].between(rows["b"].min(), rows["b"].max()).all()
    assert probes["x"].is_unique  # none is piled on the bound
    assert free["x"].min() < -0.2


@pytest.mark.parametrize("least", [0, -3], ids=["at the corner", "amid the rows"])
def test_a_spike_reads_its_own_ratio(rng, least):
    points = rng.uniform(least, 3, size=(2000, 2))
    points[:600], points[1000:1150] = 0, 0
    rows = pd.DataFrame(points, columns=["a", "b"]).assign(
        s=np.repeat(["y", "x"], 1000)
    )
    base = ggplot(rows, aes("a", "b", compare="s"))
    probes = layer_data(base + stat_knn_reldens(n_probes=1000)).query("x == y == 0")
    assert len(probes) > 300
    np.testing.assert_allclose(probes["ratio"], 4, rtol=0.05)
    cells = layer_data(base + geom_ratio_map(n_probes=1000))
    assert cells.loc[np.hypot(cells["x"], cells["y"]).idxmin(), "ratio"] > 3.5


def support_of(rows):
    plot = ggplot(rows, aes("a", "b", compare="s")) + geom_ratio_map(chance=False)
    return layer_data(plot).pivot(index="y", columns="x", values="support")


def test_the_edge_fades_and_most_rows_keep_their_colour(shifted):
    rows = shifted.head(300)
    support = support_of(rows)
    assert ndimage.label(support > 0)[1] == 1
    inner = support.to_numpy() > 0
    rim = inner & ~ndimage.binary_erosion(inner, border_value=1)
    assert support.to_numpy()[rim].mean() < 0.1
    y, x = (
        support.index.searchsorted(rows["b"]),
        support.columns.searchsorted(rows["a"]),
    )
    assert (np.pad(support, (0, 1))[y, x] > 0.85).mean() > 0.9


@pytest.mark.parametrize(("apart", "islands"), [(2, 1), (12, 2)])
def test_a_few_rows_make_no_island_but_a_cluster_does(shifted, apart, islands):
    rows = shifted.head(300).copy()
    rows.loc[: apart - 1, ["a", "b"]] = 6 + 0.1 * rows[["a", "b"]].head(apart)
    assert ndimage.label(support_of(rows) > 0)[1] == islands


@pytest.mark.parametrize(
    ("mapping", "scale", "ticks"),
    [
        (None, scale_fill_ratio(limits=(1 / 10, 10)), {2, 5, 10}),
        (None, scale_fill_ratio(breaks=[1 / 4, 1, 1.01, 4]), {4}),
        (
            aes(fill=p9.after_stat("log_ratio")),
            p9.scale_fill_gradient2(breaks=[1]),
            {2.7},
        ),
    ],
)
def test_contours_are_the_ticks_of_any_colour_bar(base, mapping, scale, ticks):
    ax = draw(base + geom_ratio_map(mapping, n_probes=3000) + scale).axes[0]
    labels = {text.get_text() for text in ax.texts}
    assert {float(label[:-1]) for label in labels} == ticks


def test_default_contours_are_on_the_bar(base):
    figure = draw(base + geom_ratio_map(n_probes=3000))
    labels = figure.axes[0].texts
    bar = {text.get_text() for text in figure.findobj(Text) if text not in labels}
    assert labels and {text.get_text() for text in labels} <= bar


@pytest.fixture(scope="module")
def crowded_corner():
    """One sample crowds a corner of a and b. Both lie far apart in c."""
    rng = np.random.default_rng(5)
    rows = pd.DataFrame(rng.random((8000, 3)), columns=list("abc"))
    rows["s"] = np.tile(["even", "crowded"], 4000)
    rows.loc[rows.query("s == 'crowded'").index[:2000], ["a", "b"]] *= 0.3
    return rows.assign(c=rows["c"] + 5 * (rows["s"] == "even"))


def ratio_in_corner(cells):
    return cells.query("0.05 < x < 0.22 and 0.05 < y < 0.22")["ratio"].median()


@pytest.mark.parametrize("view", ["variables", "matrix"])
def test_a_panel_has_the_ratio_of_a_count_in_its_own_plane(crowded_corner, view):
    counts = crowded_corner.query("a < 0.3 and b < 0.3")["s"].value_counts()
    if view == "matrix":
        plot = reldens_plot(crowded_corner, list("abc"), "s", geom="ratio_map", reference="even")  # fmt: skip
        cells = layer_data(plot).query("PANEL == 4")  # b against a
    else:
        layer = geom_ratio_map(variables=["c"], reference="even")
        cells = layer_data(ggplot(crowded_corner, aes("a", "b", compare="s")) + layer)
    assert ratio_in_corner(cells) == pytest.approx(counts["crowded"] / counts["even"], rel=0.12)  # fmt: skip


def test_a_plane_in_which_the_samples_agree_is_within_chance(shifted):
    plot = reldens_plot(shifted.head(2000), list("abc"), "s", geom="ratio_map")
    evidence = layer_data(plot).groupby("PANEL", observed=True)["evidence"].max()
    assert list(evidence.index[evidence < 0.1]) == [6, 8]  # b with c
    assert texts(plot).count("within chance") == 2


def test_a_matrix_has_one_verdict_for_its_three_planes(shifted):
    options = {"geom": "ratio_map", "level": 0.95, "n_probes": 500}
    shown = texts(reldens_plot(shifted.head(600), list("abc"), "s", **options))
    assert sum("the samples differ (p ≤ 0.015)" in text for text in shown) == 1


def test_an_oblique_map_has_the_ratio_along_its_own_axes(shifted):
    """Along (a + b) / √2 the samples are 1 / √2 apart; a hidden a - b adds as much."""
    sd = shifted[list("abc")].std().to_numpy()[:, None]
    plane = sd * [[0.5**0.5, 0], [0.5**0.5, 0], [0, 1]]
    layer = geom_ratio_map(variables=list("abc"), projection=plane)
    cells = layer_data(ggplot(shifted, aes(compare="s")) + layer)
    cells = cells.query("abs(x) < 1.5 and abs(y) < 1.5")
    slope = np.polyfit(cells["x"], cells["log_ratio"], 1)[0]
    assert slope == pytest.approx(0.5**0.5, rel=0.1)


def test_the_components_of_a_plane_match_moments_in_all_variables(rng):
    a = rng.normal(size=(1500, 3)) @ [[1, 0, 0], [0.5, 1, 0], [2, -2, 1]]
    b = rng.random((1500, 3))
    moved = match_moments(a, b, upto="covariation")[:, :2]
    mean, sd = (
        np.vstack([a, b]).mean(axis=0)[:2],
        np.vstack([a, b]).std(axis=0, ddof=1)[:2],
    )
    by_counts, by_distances = (
        lay_out_cloud(*as_two_samples(a, b), n_probes=500, method=method).in_plane(np.eye(3)[:, :2])
        for method in ("counts", "distances")
    )  # fmt: skip
    counted = by_counts.moved({"covariation"})["covariation"].values
    np.testing.assert_allclose(counted, (moved - mean) / sd, atol=1e-9)
    at = by_distances.probes.raw[:, :2] / sd
    expected = knn_log_ratio(a[:, :2] / sd, moved / sd, at, by_distances.k)
    found = by_distances.log_ratios(["shape_lsc"])["shape_lsc"]
    np.testing.assert_allclose(found, expected, atol=1e-6)


def test_the_edge_fades_and_the_caption_says_why(base):
    plot = base + geom_ratio_map(n_probes=2000)
    opacities = set(draw(plot).axes[0].images[0].get_array()[..., 3].ravel())
    assert {0, 255} < opacities and len(opacities) > 50
    assert any("Faded edge: few rows." in text for text in texts(plot))
