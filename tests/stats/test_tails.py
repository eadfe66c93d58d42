"""Copulas against a model, their tails, and axes in the data's values."""

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError
from scipy import stats

from plotnine_dist import (
    copula_plot,
    facet_pairs,
    layer_data,
    stat_copula_heat,
    stat_copula_tail,
    stat_mixdensity,
    stat_pseudo_obs,
    stat_reldist,
)
from plotnine_dist.estimators import dependence
from plotnine_dist.estimators.chance.permutation import Shuffles
from plotnine_dist.estimators.copula.nulls import (
    gaussian_copula,
    model_test,
)
from plotnine_dist.estimators.copula.ranks import rank_pair
from tests.support import MEASURES, PENGUINS, draw, messages, texts


def normal(rng, n, r=0.5):
    return rng.multivariate_normal([0, 0], [[1, r], [r, 1]], n)


def clayton(rng, n, theta=2):
    frailty = rng.gamma(1 / theta, size=(n, 1))
    return (1 + rng.exponential(size=(n, 2)) / frailty) ** (-1 / theta)


def plot_of(points):
    return ggplot(pd.DataFrame(points, columns=["a", "b"]), aes("a", "b"))


def ticks(plot, axis="x", panel=0):
    shown = getattr(draw(plot).axes[panel], f"{axis}axis")
    labels = [label.get_text() for label in shown.get_ticklabels()]
    return dict(zip(labels, shown.get_ticklocs(), strict=True))


@pytest.mark.parametrize("r", [-0.99, -0.3, 0, 0.6, 0.999])
def test_the_gaussian_copula_is_scipys(r):
    u = np.array([0.001, 0.04, 0.5, 0.8, 0.995])
    z = np.stack(np.meshgrid(*[stats.norm.ppf(u)] * 2, indexing="ij"), axis=-1)
    expected = stats.multivariate_normal(cov=[[1, r], [r, 1]]).cdf(z)
    np.testing.assert_allclose(gaussian_copula(u, u, np.arcsin(r)), expected, atol=2e-5)


def test_the_map_is_the_data_less_the_gaussian_with_their_rho(rng):
    points = clayton(rng, 500)
    layer = stat_copula_heat(null="normal", measure="rho", resolution=6)
    cells = layer_data(plot_of(points) + layer)
    r = 2 * np.sin(np.pi * stats.spearmanr(points).statistic / 6)
    model = stats.multivariate_normal(cov=[[1, r], [r, 1]])
    expected = cells["copula"] - model.cdf(stats.norm.ppf(cells[["u", "v"]]))
    np.testing.assert_allclose(cells["value"], 12 * expected, atol=3e-4)
    assert any("Gaussian" in text for text in texts(plot_of(points) + layer))


def test_rounded_gaussian_data_leave_the_map_blank(rng):
    points = normal(rng, 200_000, 0.8).round().clip(0, 2)
    layer = stat_copula_heat(null="normal", measure="rho", resolution=30)
    assert layer_data(plot_of(points) + layer)["value"].abs().max() < 0.015


def test_a_function_is_a_model(rng):
    def own(points, rng):
        return clayton(rng, len(points))

    base = plot_of(clayton(rng, 5000))
    apart = {
        null: layer_data(base + stat_copula_heat(null=null, resolution=20))[
            "sigma"
        ].max()
        for null in (own, "normal")
    }
    assert apart[own] < apart["normal"] / 3
    tested = stat_copula_heat(null=own, resolution=20, level=0.95, n_permutations=39)
    assert layer_data(base + tested)["p_value"].iloc[0] > 0.05
    with pytest.raises(PlotnineError, match="shape"):
        layer_data(base + stat_copula_heat(null=lambda points, rng: points[1:]))


def rejections(draw_points, runs):
    """How often the test and the picture find a departure from the Gaussian."""
    found = [
        model_test(rank_pair(*draw_points().T, None), "normal", 12, Shuffles(39, seed))
        for seed in range(runs)
    ]
    return np.mean(
        [[t.p_value <= 0.05, t.local_p_values.min() <= 0.05] for t in found], 0
    )


@pytest.mark.parametrize("step", [1e-9, 1])
@pytest.mark.slow
def test_gaussian_samples_raise_few_alarms(rng, step):
    assert rejections(lambda: (normal(rng, 200) / step).round(), 200).max() < 0.09


def test_a_t_copula_is_told_from_a_gaussian(rng):
    def t():
        return normal(rng, 2000) / np.sqrt(rng.chisquare(3, (2000, 1)))

    assert rejections(t, 30).min() > 0.8


def test_the_tail_curve_is_claytons(rng):
    points = clayton(rng, 100_000)
    curve = layer_data(plot_of(points) + stat_copula_tail(band=None))
    q = curve["q"]
    both = (2 * q**-2.0 - 1) ** -0.5
    expected = np.where(q <= 0.5, both / q, (1 - 2 * q + both) / (1 - q))
    np.testing.assert_allclose(curve["concentration"], expected, atol=0.03)
    found = dependence(*points.T)
    assert [found.lower_tail, found.upper_tail] == pytest.approx(
        np.interp([0.05, 0.95], q, expected), abs=0.02
    )


def test_the_band_holds_gaussian_curves_and_not_claytons(rng):
    def curve(points):
        return layer_data(plot_of(points) + stat_copula_tail(n_resamples=99))

    gaussian = pd.concat(curve(normal(rng, 1000)) for _ in range(8))
    assert 0.85 < gaussian.eval("ymin <= concentration <= ymax").mean() < 1
    low = curve(clayton(rng, 3000)).query("0.02 < q < 0.1")
    assert (low["concentration"] > low["ymax"]).all()


def test_the_anti_diagonal_is_that_of_the_negated_variable(rng):
    points = clayton(rng, 400)
    main = layer_data(plot_of(points) + stat_copula_tail())
    anti = layer_data(plot_of(points * [1, -1]) + stat_copula_tail(diagonal="anti"))
    for name in ("concentration", "expected"):
        np.testing.assert_allclose(anti[name], main[name], atol=1e-9)


def test_tails_by_colour_and_in_a_matrix():
    plot = ggplot(PENGUINS, aes(color="sex")) + stat_copula_tail(band=None)
    curves = layer_data(plot + facet_pairs(MEASURES[:2], "lower"))
    for (_, curve), (_, rows) in zip(
        curves.groupby("group"), PENGUINS.groupby("sex", observed=True), strict=True
    ):
        alone = layer_data(plot_of(rows[MEASURES[:2]].values) + stat_copula_tail())
        np.testing.assert_allclose(curve["concentration"], alone["concentration"])


def test_phi_is_the_papers_l2_distance(rng):
    x, y = clayton(rng, 300).T
    u = np.arange(1, 301) / 300
    below = [stats.rankdata(v)[:, None] / 300 <= u + 1e-12 for v in (x, y)]
    excess = below[0].T.astype(float) @ below[1] / 300 - np.outer(u, u)
    assert dependence(x, y).phi == pytest.approx(np.sqrt(90 * np.mean(excess**2)), 1e-3)
    assert dependence(x, -x).phi == pytest.approx(1)


@pytest.mark.parametrize("stat", [stat_copula_heat, stat_pseudo_obs])
def test_ticks_are_the_datas_quantiles(rng, stat):
    z = normal(rng, 2000)
    points = np.column_stack([np.exp(2 * z[:, 0]), 61.4 + 1.6 * z[:, 1]])
    plot = plot_of(points) + stat(ticks="values")
    for axis, values in zip("xy", points.T, strict=True):
        found = ticks(plot, axis)
        assert len(found) == 5
        for label, place in found.items():
            assert (values <= float(label)).mean() == pytest.approx(place, abs=0.012)
    assert ticks(plot + p9.coord_flip(), "y") == ticks(plot, "x")


def test_ordered_categories_are_named_at_their_ranges():
    grades = pd.Categorical.from_codes(
        np.repeat([0, 1, 2], [20, 30, 50]), list("cba"), True
    )
    plot = ggplot(pd.DataFrame({"g": grades, "y": np.arange(100)}), aes("g", "y"))
    assert ticks(plot + stat_copula_heat()) == pytest.approx(
        {"c": 0.1, "b": 0.35, "a": 0.75}
    )
    assert list(ticks(plot + stat_copula_heat(ticks="ranks"))) == ["0", "0.5", "1"]


def test_panels_that_differ_keep_ranks():
    plot = ggplot(PENGUINS, aes(*MEASURES[:2])) + stat_copula_heat(ticks="values")
    with messages() as found:
        assert list(ticks(plot + p9.facet_wrap("species"))) == ["0", "0.5", "1"]
    assert any("keeps ranks" in message for message in found)


def test_a_relative_density_is_ticked_with_the_references_values():
    plot = ggplot(PENGUINS, aes("body_mass_g", compare="sex"))
    masses = PENGUINS.query("sex == 'female'")["body_mass_g"]
    for label, place in ticks(plot + stat_reldist(ticks="values")).items():
        assert stats.percentileofscore(masses, float(label), "mean") == pytest.approx(
            100 * place
        )


def test_a_map_is_square_unless_told():
    def shape(plot):
        box = draw(plot).axes[0].bbox
        return box.height / box.width

    plot = ggplot(PENGUINS, aes(*MEASURES[:2])) + stat_copula_heat()
    assert shape(plot) == pytest.approx(1, abs=0.01)
    assert shape(plot + p9.theme(aspect_ratio=0.5)) == pytest.approx(0.5, abs=0.01)


def test_copula_plot_has_the_tails_and_the_diagonal():
    assert "tail concentration" in texts(copula_plot(PENGUINS, MEASURES[:2]))
    assert draw(copula_plot(PENGUINS, MEASURES[:3])).axes[0].collections


def test_densities_against_a_fitted_normal(rng):
    bumps = pd.DataFrame({"v": rng.normal(rng.choice([-1.5, 1.5], 5000), 1)})
    layer = stat_mixdensity(null="normal", show="samples", bandwidth=0.1)
    null = layer_data(ggplot(bumps, aes("v")) + layer).query("component == 'null'")
    expected = stats.norm.pdf(null["x"], bumps["v"].mean(), bumps["v"].std() * 1.005)
    np.testing.assert_allclose(null["density"], expected, atol=0.01)


TAILS = ["lower_tail", "upper_tail", "upper_left_tail", "lower_right_tail"]


def tails_of(*args, **options):
    found = dependence(*args, **options)
    return [getattr(found, name) for name in TAILS]


@pytest.mark.parametrize(
    "change",
    [np.asarray, np.round, np.sign, lambda x: x.clip(0), lambda x: x > 2.2],
    ids=["untied", "rounded", "two values", "zeros", "a rare value"],
)
def test_a_column_fills_the_corners_with_itself_and_its_negative(rng, change):
    x = change(rng.normal(size=500)).astype(float)
    assert tails_of(x, x)[:2] == pytest.approx([1, 1])
    assert tails_of(x, -x)[2:] == pytest.approx([1, 1])
    curve = layer_data(plot_of(np.c_[x, x]) + stat_copula_tail(null=None))
    np.testing.assert_allclose(curve["concentration"], 1)


def test_untied_corners_are_plain_counts(rng):
    x, y = (normal(rng, 1000, 0.3) * np.exp(rng.normal(size=(1000, 1)))).T
    low_x, low_y, high_x, high_y = (stats.rankdata(v) <= 50 for v in (x, y, -x, -y))
    corners = [low_x & low_y, high_x & high_y, low_x & high_y, high_x & low_y]
    assert tails_of(x, y) == pytest.approx(np.sum(corners, axis=1) / 50)


def test_a_tied_corner_is_divided_by_the_most_that_it_can_hold():
    # 40% of x and 50% of y are 0, and 30% of the rows have both.
    x, y = np.repeat([[0, 0], [0, 1], [1, 0], [1, 1]], [300, 100, 200, 400], axis=0).T
    excess, most = 0.3 - 0.4 * 0.5, 0.4 - 0.4 * 0.5
    assert tails_of(x, y)[0] == pytest.approx(0.05 + 0.95 * excess / most)


def test_independent_columns_have_no_tail_however_many_zeros():
    values = np.append(np.zeros(80), np.arange(20))
    x, y = np.reshape(np.meshgrid(values, values), (2, -1))
    assert tails_of(x, y) == pytest.approx([0.05] * 4)
