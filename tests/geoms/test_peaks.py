"""An outline has only the peaks that stand out from noise, and ends as its rows do."""

import numpy as np
import pandas as pd
import pytest
from plotnine import aes, geom_violin, ggplot
from scipy import stats
from scipy.integrate import trapezoid
from scipy.signal import find_peaks

import plotnine_dist as pdist
from plotnine_dist import explain, layer_data
from plotnine_dist.estimators import pareto_density
from tests.plain_counts import (
    count_peaks,
    curve_and_bars,
    misplaced,
    outlines,
    share_with_several_peaks,
)
from tests.support import messages, paper_data


def outline(x, **options):
    return pareto_density(x, smooth="auto", **options)


@pytest.mark.parametrize("n", [12, 25, 100])
@pytest.mark.parametrize(
    ("population", "most"),
    [(stats.norm, 0.05), (stats.gamma(2), 0.05), (stats.uniform, 0.25)],
)
def test_one_peak_is_seldom_drawn_as_several(rng, population, most, n):
    samples = population.rvs(size=(60, n), random_state=rng)
    assert np.mean([count_peaks(outline(x).smoothed) > 1 for x in samples]) <= most


@pytest.mark.parametrize(
    "layer", [pdist.geom_raincloud, pdist.geom_mirrored, pdist.stat_pde]
)
def test_layers_are_calm_unless_smooth_is_a_number(rng, layer):
    samples = rng.normal(size=(20, 50))
    assert share_with_several_peaks(samples, layer()) <= 0.05
    assert share_with_several_peaks(samples, layer(smooth=0.5)) >= 0.25


@pytest.mark.parametrize(("apart", "n"), [(5, 40), (4, 100), (3, 300)])
def test_two_peaks_show_about_as_often_as_in_a_violin(rng, apart, n):
    samples = rng.normal(rng.choice([0, apart], (40, n)))
    ours, violin = (
        share_with_several_peaks(samples, layer)
        for layer in (pdist.geom_raincloud(), geom_violin(n=64))
    )
    assert ours >= violin - 0.15 > 0.2


def test_close_modes_show_at_the_papers_size(rng):
    found = outline(rng.normal(np.repeat([0, 2.4], 15_500)))
    tops = [found.smoothed[np.abs(found.grid - at) < 0.3].max() for at in (0.2, 2.2)]
    assert np.interp(1.2, found.grid, found.smoothed) < 0.96 * min(tops)


def test_the_tax_share_keeps_its_two_peaks():
    share = paper_data("municipal_tax.csv")["ITS"].dropna()
    heights = outline(share).smoothed
    assert len(find_peaks(heights, prominence=0.03 * heights.max())[0]) == 2


def test_the_density_keeps_its_value(rng):
    x = rng.gamma(3, size=80)
    calm = outline(x)
    np.testing.assert_array_equal(calm.density, pareto_density(x, at=calm.grid).density)


@pytest.mark.parametrize(
    "population",
    [stats.norm, stats.expon, stats.uniform, stats.lognorm(1.5), stats.t(2)],
)
@pytest.mark.parametrize("n", [30, 3000])
def test_calming_leaves_the_rows_where_they_are(rng, population, n):
    x = population.rvs(size=n, random_state=rng)
    drawn = layer_data(ggplot(pd.DataFrame({"x": x}), aes("x")) + pdist.stat_pde_curve(spikes=False))  # fmt: skip
    assert misplaced(drawn, "x", "y", x) <= max(0.05, 0.7 / np.sqrt(n))
    assert (drawn["x"].min(), drawn["x"].max()) == (x.min(), x.max())


def test_open_ends_taper(rng):
    samples = rng.normal(size=(30, 25))
    ends = [
        np.median([c["violinwidth"].iloc[[0, -1]] for c in outlines(samples, layer)])
        for layer in (pdist.geom_raincloud(), pdist.geom_raincloud(smooth=0.5))
    ]
    assert ends[0] < 0.25 and ends[0] < 0.7 * ends[1]


def test_a_bound_keeps_its_height(rng):
    found = outline(rng.exponential(size=2000))
    assert found.smoothed[0] == pytest.approx(1, abs=0.2)
    flat = outline(rng.uniform(size=2000))
    np.testing.assert_allclose(flat.smoothed, 1, atol=0.2)


def test_a_mirrored_sample_has_the_mirrored_outline(rng):
    x = np.append(rng.exponential(size=60), rng.normal(8, 1, 40))
    found = outline(x)
    mirrored = outline(-x, at=-found.grid)
    np.testing.assert_allclose(mirrored.smoothed, found.smoothed, atol=0.004)


def test_explain_counts_the_peaks_and_names_a_cut(rng):
    x = np.append(rng.exponential(size=300), rng.normal(9, 1, 200))
    plot = ggplot(pd.DataFrame({"x": x}), aes(y="x")) + pdist.geom_mirrored()
    row = explain(plot).set_index("choice").loc["smooth"]
    assert row["value"] == "auto"
    assert row["why"].startswith("2 of") and "the lower end is cut" in row["why"]


def test_a_log_axis_that_would_part_one_bell_is_not_taken(rng):
    returns = pd.DataFrame({"r": rng.standard_t(2.5, 5000), "s": ["a", "b"] * 2500})
    returns.loc[:1, "r"] = [-60, 60]

    def peaks(plot):
        curves, _ = curve_and_bars(layer_data(plot))
        return {count_peaks(c["violinwidth"]) for _, c in curves.groupby("group")}

    assert peaks(pdist.compare_plot(returns, "s", style="split")) == {1}
    assert peaks(pdist.md_plot(returns, ["r"], shared_axis=False)) == {1}
    narrow = {"r": pdist.scales.axes.log_axis(0.01)}
    assert peaks(pdist.md_plot(returns, ["r"], transform=narrow)) == {2}


def test_a_curve_that_cannot_be_true_names_its_group(rng):
    crowded = np.append(rng.uniform(0, 1000, 500), rng.normal(500, 1e-4, 500))
    rows = pd.DataFrame({"tight": crowded, "plain": rng.normal(size=1000)}).melt()
    plot = ggplot(rows, aes("value", color="variable")) + pdist.stat_pde_curve()
    with messages() as found:
        drawn = layer_data(plot)
    wrong = misplaced(drawn[drawn["group"] == 2], "x", "y", crowded)
    (message,) = found
    assert (
        "tight" in message and f"{wrong:.0%} of the rows on the wrong side" in message
    )


@pytest.mark.parametrize("code", [-2, -1e18])
@pytest.mark.parametrize("count", [1, 15])
@pytest.mark.parametrize("side", [1, -1])
def test_strays_do_not_let_an_outline_spill_over_a_bound(rng, code, count, side):
    body = side * rng.exponential(size=1500)
    clean, x = outline(body), np.append(body, [side * code] * count)
    found = outline(x, band=0.9, n_resamples=9)
    heights = np.interp(clean.grid, found.grid, found.smoothed)
    np.testing.assert_allclose(heights, clean.smoothed * len(body) / len(x))
    beyond = side * found.grid < code / 2
    area = trapezoid(found.smoothed[beyond], found.grid[beyond])
    assert area == pytest.approx(count / len(x), rel=0.01)
    assert (found.smoothed_lower <= found.smoothed_upper).all()
    assert found.radius == pareto_density(x).radius


def test_two_outliers_among_ten_rows_are_not_the_peak():
    # The weights of `trt1` in R's PlantGrowth, from Dobson (1983).
    weights = [4.81, 4.17, 4.41, 3.59, 5.87, 3.83, 6.03, 4.89, 4.32, 4.69]
    (curve,) = outlines(np.array([weights]), pdist.geom_raincloud())
    low, high = np.quantile(weights, [0.25, 0.75])
    assert low < curve["y"].iloc[curve["violinwidth"].argmax()] < high
    assert curve.loc[curve["y"] > 5.8, "violinwidth"].max() < 0.5


def test_ten_rows_are_seldom_widest_where_few_of_them_are(rng):
    def is_misplaced(x):
        found, reach = outline(x), np.ptp(x) / 8
        counts = (np.abs(x - found.grid[:, None]) <= reach).sum(axis=1)
        fullest = np.abs(found.grid - found.grid[counts.argmax()]) <= reach
        is_narrower = found.smoothed[fullest].max() <= 0.9 * found.smoothed.max()
        return is_narrower and counts[found.smoothed.argmax()] <= counts.max() / 2

    assert np.mean([is_misplaced(x) for x in rng.uniform(size=(600, 10))]) < 0.015
