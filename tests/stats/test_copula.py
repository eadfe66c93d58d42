import io
from functools import partial

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb, to_rgba_array
from plotnine import (
    aes,
    coord_flip,
    facet_wrap,
    geom_point,
    ggplot,
    scale_x_discrete,
    scale_x_log10,
    xlim,
)
from scipy.stats import rankdata, spearmanr

from plotnine_dist import (
    dependence_table,
    explain,
    facet_pairs,
    geom_copula_heat,
    geom_copula_parallel,
    geom_diagonal,
    layer_data,
    scale_colour_copula,
    scale_fill_copula,
    stat_copula_heat,
    stat_copula_points,
    stat_dependence,
    stat_pseudo_obs,
)
from plotnine_dist.estimators import dependence, empirical_copula
from tests.layers import assert_same, table
from tests.support import draw, messages, texts, vertices

CURVED = table(150).assign(b=lambda t: (t["a"] - 20) ** 2 + 5 * t["w"])
BASE = ggplot(CURVED, aes("a", "b"))
MAPS = empirical_copula(CURVED["a"], CURVED["b"])


@pytest.mark.parametrize("measure", ["normalized", "rho", "sigma"])
def test_cells_hold_the_map_and_tile_the_square(measure):
    data = layer_data(BASE + stat_copula_heat(measure=measure))
    np.testing.assert_allclose(
        data.pivot(index="u", columns="v", values="value"), getattr(MAPS, measure)
    )
    assert (
        (data["xmax"] - data["xmin"]) * (data["ymax"] - data["ymin"])
    ).sum() == pytest.approx(1)
    assert {"rank of a", "rank of b"} <= set(texts(BASE + stat_copula_heat()))


@pytest.mark.parametrize("flip", [False, True])
def test_the_image_shows_each_cell_at_its_place(flip):
    plot = ggplot(CURVED.head(12), aes("a", "b")) + geom_copula_heat()
    (image,) = draw(plot + (coord_flip() if flip else None)).axes[0].images
    data, colors = layer_data(plot), image.get_array()
    assert list(image.get_extent()) == [0, 1, 0, 1]
    for corner, inward in (("min", 1e-6), ("max", -1e-6)):
        column, row = (
            ((data[a + corner] + inward) * len(colors)).astype(int) for a in "xy"
        )
        found = colors[column, row] if flip else colors[row, column]
        np.testing.assert_allclose(found / 255, to_rgba_array(list(data["fill"])))


def test_rectangles_work_too():
    plot = BASE + stat_copula_heat(geom="rect", resolution=9)
    assert len(draw(plot).axes[0].collections[0].get_paths()) == 81


def test_a_pdf_is_small_and_holds_one_image(rng):
    data = pd.DataFrame(rng.normal(size=(20_000, 2)), columns=["a", "b"])
    file = io.BytesIO()
    (
        ggplot(data.assign(b=data["b"] + data["a"] ** 2), aes("a", "b"))
        + stat_copula_heat()
    ).save(file, format="pdf", verbose=False)
    assert len(file.getvalue()) < 300_000
    assert file.getvalue().count(b"/Subtype /Image") == 1


@pytest.mark.parametrize("scale", [scale_fill_copula, scale_colour_copula])
def test_scales_have_fixed_limits_and_white_at_zero(scale):
    for measure, limits in {
        "normalized": (-1, 1),
        "rho": (-3, 3),
        "sigma": (0, 3),
    }.items():
        assert scale(measure).final_limits == limits
        assert to_rgb(scale(measure).map([0])[0]) == (1, 1, 1)
    narrow = scale(limits=(-0.1, 0.4))
    assert list(narrow.map([-1, 0, 0.4, np.nan])) == [
        *scale().map([-1, 0, 1]),
        "#7F7F7F",
    ]
    blue, red = (to_rgb(color) for color in scale().map([-1, 1]))
    assert (np.argmax(blue), np.argmax(red)) == (2, 0)


def test_points_take_the_colour_of_their_cell():
    ranks = layer_data(BASE + stat_pseudo_obs(aes(shape="g"), leave_out=False))
    points = layer_data(BASE + stat_copula_points(leave_out=False))
    i, j = rankdata(CURVED[["a", "b"]], axis=0).T.astype(int)
    np.testing.assert_allclose(ranks[["x", "y"]], np.c_[i, j] / 150)
    np.testing.assert_allclose(points[["x", "y"]], CURVED[["a", "b"]])
    expected = MAPS.normalized[np.minimum(i, 149) - 1, np.minimum(j, 149) - 1]
    np.testing.assert_allclose(
        [ranks["normalized"], points["normalized"]], [expected] * 2
    )
    assert list(ranks["shape"] == "o") == list(CURVED["g"] == "left")
    assert (
        draw(BASE + stat_copula_points()).axes[0].collections[0].get_linewidths()[0] > 0
    )


def test_tied_ranks(rng):
    data = pd.DataFrame(rng.integers(0, 4, (200, 2)), columns=["a", "b"])
    mean, spread = (
        layer_data(ggplot(data, aes("a", "b")) + stat_pseudo_obs(ties=t))
        for t in ("average", "random")
    )
    np.testing.assert_allclose(mean["x"], rankdata(data["a"]) / 200)
    np.testing.assert_allclose(np.sort(spread["x"]), np.arange(1, 201) / 200)
    np.testing.assert_allclose(
        spread["x"].groupby(data["a"]).transform("mean"), mean["x"]
    )
    within = (spread[["x", "y"]] - mean[["x", "y"]]).corr()
    assert abs(within.iloc[0, 1]) < 0.25


def test_ordered_categories_are_ranked_in_their_order():
    grades = CURVED.assign(a=pd.qcut(CURVED["a"], 3, ["poor", "fair", "good"]))
    codes = grades.assign(a=grades["a"].cat.codes)
    for layer in (stat_copula_heat(), stat_copula_points()):
        found, expected = (
            layer_data(ggplot(t, aes("a", "b")) + layer) for t in (grades, codes)
        )
        assert_same(found, expected[["normalized"]])


def test_one_colour_bar_serves_points_over_a_map():
    shown = texts(BASE + stat_copula_heat() + stat_pseudo_obs())
    assert shown.count("dependence\n(normalized)") == 1


@pytest.mark.parametrize(
    "under", [[geom_point(), scale_x_log10()], [stat_pseudo_obs()]]
)
def test_the_label_states_rho_and_sigma_and_leaves_the_axes(under):
    result, plot = dependence(CURVED["a"], CURVED["b"]), BASE + under
    ax = draw(plot + stat_dependence()).axes[0]
    rho, sigma = ax.texts[0].get_text().replace("\N{MINUS SIGN}", "-").split()[2::3]
    assert (float(rho), float(sigma)) == pytest.approx(
        (result.rho, result.sigma), abs=0.005
    )
    assert ax.get_xlim() == draw(plot).axes[0].get_xlim()
    assert ax.bbox.contains(*ax.texts[0].get_window_extent().p0)


def tied_pairs():
    rng = np.random.default_rng(1)
    x, noise = rng.normal(size=(2, 500))
    yield rng.random(500) < 0.02, rng.random(500) < 0.02
    yield x > 1, x + noise > 0
    yield x.round(), (x**2 + noise).round()
    yield x > 0.5, noise - x


@pytest.mark.parametrize(("x", "y"), list(tied_pairs()))
def test_on_ties_the_label_and_the_table_give_scipys_rho(x, y):
    rows = pd.DataFrame({"a": x, "b": y}, dtype=float)
    expected = spearmanr(x, y).statistic
    table = dependence_table(rows).iloc[0]
    assert [table["rho"], table["spearman"]] == pytest.approx([expected] * 2)
    assert abs(table["rho"]) <= table["sigma"] <= 1
    label = f"\N{GREEK SMALL LETTER RHO} = {expected:.2f}\n\N{GREEK SMALL LETTER SIGMA} = {table['sigma']:.2f}".replace(
        "-", "\N{MINUS SIGN}"
    )
    counts = rows.value_counts().reset_index()
    for plot in (
        ggplot(rows, aes("a", "b")) + stat_dependence(),
        ggplot(counts, aes("a", "b", freq="count")) + stat_dependence(),
        ggplot(rows) + stat_dependence() + facet_pairs(["a", "b"]),
    ):
        assert label in texts(plot)


def test_with_weights_rho_is_that_of_the_rows_written_out(rng):
    x, y = rng.integers(4, size=(2, 60))
    weights = rng.integers(1, 9, 60)
    expected = spearmanr(x.repeat(weights), (x + y).repeat(weights)).statistic
    assert dependence(x, x + y, weights=weights).rho == pytest.approx(expected)


def test_parallel_segments_are_coloured_by_their_two_axes():
    data = CURVED.assign(c=-CURVED["b"])
    plot = ggplot(data) + geom_copula_parallel(variables=["a", "b", "c"])
    first, second = (rows for _, rows in layer_data(plot).groupby("x"))
    np.testing.assert_allclose(
        first["normalized"], layer_data(BASE + stat_copula_points())["normalized"]
    )
    np.testing.assert_allclose(second["normalized"], -1)
    np.testing.assert_allclose(
        first["yend"], (data["b"] - data["b"].min()) / np.ptp(data["b"])
    )
    np.testing.assert_allclose(first["yend"], second["y"])
    assert [t.get_text() for t in draw(plot).axes[0].get_xticklabels()] == [
        "a",
        "b",
        "c",
    ]
    ranked = layer_data(
        ggplot(data) + geom_copula_parallel(variables=["a", "b"], scaling="rank")
    )
    np.testing.assert_allclose(ranked["y"], rankdata(data["a"]) / 150)


@pytest.mark.parametrize(
    "stat",
    [
        partial(stat_copula_heat, resolution=200),
        stat_pseudo_obs,
        stat_copula_points,
        stat_dependence,
    ],
)
def test_a_matrix_has_each_pairs_own_estimate(stat):
    data = CURVED.assign(w=CURVED["w"].where(CURVED.index > 2), same=1.0)
    with messages() as found:
        matrix = layer_data(
            ggplot(data) + stat() + facet_pairs(["a", "b", "w", "same"], "lower")
        )
    assert set(matrix["PANEL"]) == {2, 4, 5}
    assert_same(
        matrix[matrix["PANEL"] == 2], layer_data(BASE + stat()), but=["PANEL", "size"]
    )
    assert "Removed 3 rows from the panels" in found[0]
    assert "'same' against 'a'. A variable is constant: 'same'" in found[1]


def test_level_blanks_cells_and_states_p():
    data = layer_data(BASE + stat_copula_heat(level=0.95))
    assert 0.2 < data["significant"].mean() < 0.95
    np.testing.assert_array_equal(
        data["value"], data["normalized"] * data["significant"]
    )
    assert "the variables depend (p ≤ 0.005)" in texts(
        BASE + stat_copula_heat(level=0.95)
    )


def test_raw_points_on_rank_axes_get_a_warning():
    with messages() as found:
        layer_data(BASE + stat_copula_heat() + geom_point())
    assert "stat_pseudo_obs" in found[0]


def test_a_log_axis_of_ranks_draws_without_a_warning():
    assert draw(BASE + stat_copula_heat(resolution=9) + scale_x_log10()).axes[0].images


def test_parallel_axes_follow_the_order_of_the_scale():
    plot = ggplot(CURVED) + geom_copula_parallel(variables=["a", "b", "w"])
    data = layer_data(plot + scale_x_discrete(limits=["w", "a", "b"]))
    assert data[["x", "xend"]].drop_duplicates().to_numpy().tolist() == [[2, 3], [3, 1]]


def test_densities_fill_the_diagonal_of_a_matrix_of_ranks():
    plot = (
        ggplot(CURVED) + stat_copula_heat() + geom_diagonal() + facet_pairs(["a", "w"])
    )
    ax = draw(plot).axes[3]
    x = np.concatenate(vertices(ax))[:, 0]
    assert x.min() >= ax.get_xlim()[0] and 0.9 < np.ptp(x) < 1.1
    assert not len(ax.get_xticks())  # ranks would be false of it


def test_limits_crop_the_map_without_a_warning():
    (image,) = draw(BASE + stat_copula_heat() + xlim(0, 0.5)).axes[0].images
    assert image.get_extent()[1] == pytest.approx(0.5, abs=0.01)


def test_a_points_colour_is_that_of_the_other_rows():
    found = layer_data(BASE + stat_copula_points())["normalized"]
    i, j = rankdata(CURVED[["a", "b"]], axis=0).T.astype(int)
    for row in np.flatnonzero((np.minimum(i, j) > 1) & (np.maximum(i, j) < 149))[:20]:
        others = CURVED.drop(index=row)
        assert found[row] == pytest.approx(
            empirical_copula(others["a"], others["b"]).normalized[
                i[row] - 2, j[row] - 2
            ]
        )


@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, 1), (-1, -1)])
@pytest.mark.parametrize("n", [40, 418])
@pytest.mark.parametrize("kind", ["plain", "tied", "weighted"])
def test_a_lone_row_in_a_corner_has_no_colour(rng, signs, n, kind):
    """Two market returns and one crash. The next lowest of each are different rows."""
    a, noise = rng.normal(size=(2, n))
    rows = pd.DataFrame({"a": a, "b": a + noise / 2, "w": 1.0})
    if kind == "tied":
        rows = (4 * rows).round() / 4
    if kind == "weighted":
        rows["w"] = rng.uniform(0.8, 1.2, n)
    rows.loc[:4, ["a", "b"]] = [[-9, -9], [-8, -1], [-1, -8], [-7, -1.5], [-1.5, -7]]
    rows[["a", "b"]] *= np.array(signs)
    for plot in (
        ggplot(rows, aes("a", "b", weight="w")) + stat_copula_points(),
        ggplot(rows, aes("a", "b", weight="w")) + stat_pseudo_obs(),
        ggplot(rows, aes(weight="w")) + geom_copula_parallel(variables=["a", "b"]),
    ):
        drawn = layer_data(plot)
        assert to_rgb(drawn["color"][0]) == (1, 1, 1)
        assert drawn["normalized"].median() * np.prod(signs) > 0.5


def test_a_point_is_white_where_independence_rounds_to_the_bound(rng):
    rows = pd.DataFrame(rng.random((60, 2)), columns=["a", "b"])
    found = layer_data(ggplot(rows, aes("a", "b")) + stat_copula_points())["normalized"]
    ranks, whites = rankdata(rows, axis=0), 0
    for row in np.flatnonzero(((ranks > 1) & (ranks < 59)).all(axis=1)):
        below = (rows < rows.iloc[row]).to_numpy()
        (i, j), count = below.sum(axis=0), below.all(axis=1).sum()
        expected = i * j / 59
        bound = min(i, j) if count >= expected else max(i + j - 59, 0)
        room = abs(bound - expected)
        whites += room <= 0.5
        assert found[row] == pytest.approx((count - expected) / room * (room > 0.5))
    assert whites > 0


def test_many_small_panels_get_fewer_cells_unless_told(rng):
    rows = pd.DataFrame(rng.random((25 * 120, 2)), columns=["a", "b"])
    base = ggplot(rows.assign(p=rows.index % 25), aes("a", "b")) + facet_wrap("p")
    assert layer_data(base + stat_copula_heat())["u"].nunique() == 500 / 5
    assert layer_data(base + stat_copula_heat(resolution=200))["u"].nunique() == 119
    alone = ggplot(rows, aes("a", "b")) + stat_copula_heat()
    assert layer_data(alone)["u"].nunique() == 200


def test_noise_is_as_often_red_as_blue(rng):
    noise = pd.DataFrame(
        {"a": rng.random(4000), "b": rng.random(4000), "p": np.arange(4000) // 50}
    )
    found = layer_data(
        ggplot(noise, aes("a", "b")) + stat_pseudo_obs() + facet_wrap("p")
    )["normalized"]
    assert (found > 0.5).mean() == pytest.approx((found < -0.5).mean(), abs=0.03)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("floor", [0, 25])
def test_a_perfect_relation_is_full_colour_and_reads_1(sign, floor):
    base = ggplot(
        CURVED.assign(a=CURVED["a"].clip(floor), b=lambda t: sign * t["a"]),
        aes("a", "b"),
    )
    np.testing.assert_allclose(layer_data(base + stat_pseudo_obs())["normalized"], sign)
    assert layer_data(base + stat_dependence())["label"][0].count("1.00") == 2


def test_a_large_matrix_sums_sigma_on_a_coarse_lattice_and_says_so(rng, monkeypatch):
    data = pd.DataFrame(rng.normal(size=(600, 3)), columns=list("abc"))
    data["b"] += data["a"] ** 2
    plot = ggplot(data) + stat_dependence() + facet_pairs(list("abc"))
    exact = layer_data(plot)["sigma"]
    assert "lattice" not in set(explain(plot)["choice"])
    monkeypatch.setattr("plotnine_dist.estimators.copula.measures._MOST_CELLS", 600**2)
    np.testing.assert_allclose(layer_data(plot)["sigma"], exact, atol=0.01)
    assert "lattice" in set(explain(plot)["choice"])


@pytest.mark.parametrize("gaps", [0, 30])
def test_a_matrix_ranks_each_pair_as_if_it_were_alone(rng, gaps):
    table = pd.DataFrame(rng.normal(size=(90, 3)).cumsum(axis=1), columns=list("abc"))
    table.loc[table["a"].nlargest(gaps).index, "b"] = np.nan
    layer, matrix = stat_dependence(na_rm=True), facet_pairs(list("abc"), "lower")
    found = layer_data(ggplot(table) + layer + matrix)["rho"]
    expected = table.corr("spearman").to_numpy()[np.triu_indices(3, 1)]
    np.testing.assert_allclose(sorted(found), sorted(expected))
