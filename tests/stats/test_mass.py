"""Curves of two samples keep their mass, with bars for what is no density."""

import numpy as np
import pandas as pd
import pytest
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError
from scipy import stats

from plotnine_dist import (
    explain,
    facet_components,
    layer_data,
    stat_knn_reldens,
    stat_mixdensity,
    stat_pde_curve,
    stat_reldist,
)
from tests.plain_counts import (
    count_peaks,
    curve_and_bars,
    misplaced_by_mixdensity,
    misplaced_by_reldist,
    share_drawn,
    two_samples,
)
from tests.support import draw, messages, texts


def with_zeros(x, share):
    return np.where(np.arange(len(x)) < share * len(x), 0, x)


#: The reference and the comparison.
PAIRS = {
    "shifted": lambda rng: (rng.normal(size=500), rng.normal(1, 1, 500)),
    "far apart": lambda rng: (rng.normal(size=500), rng.normal(4, 1, 500)),
    "wider": lambda rng: (rng.uniform(0, 1, 500), rng.uniform(-1, 2, 500)),
    "narrower": lambda rng: (rng.normal(size=800), rng.normal(0, 0.05, 300)),
    "skewed": lambda rng: (rng.lognormal(0, 2, 600), rng.lognormal(1, 2, 600)),
    "zeros": lambda rng: (with_zeros(rng.gamma(2, size=600), 0.2), with_zeros(rng.gamma(2, size=600), 0.6)),
    "new zeros": lambda rng: (rng.normal(size=600), with_zeros(rng.normal(size=600), 0.4)),
    "counts": lambda rng: (rng.poisson(1, 500), rng.poisson(4, 500)),
    "a rare score": lambda rng: (rng.choice(5, 2000, p=[0.3, 0.3, 0.2, 0.195, 0.005]), np.repeat([3, 4], [5, 95])),
    "rounded": lambda rng: (rng.normal(0, 4, 900).round(), rng.normal(3, 6, 900).round()),
    "small": lambda rng: (rng.normal(size=30), rng.normal(2, 1, 30)),
}  # fmt: skip


def bars_of(plot, axis):
    _, bars = curve_and_bars(layer_data(plot))
    return dict(zip(bars[axis], bars["share"], strict=True))


@pytest.mark.parametrize("kind", PAIRS)
def test_a_relative_density_holds_the_comparison(rng, kind):
    a, b = PAIRS[kind](rng)
    assert misplaced_by_reldist(a, b) <= 0.1
    drawn = layer_data(two_samples(a, b) + stat_reldist())
    assert share_drawn(drawn, "quantile", "ratio", np.ones(1)) == pytest.approx(1)


def test_rows_beyond_the_reference_are_a_labelled_bar_at_that_end(rng):
    a, b = PAIRS["wider"](rng)
    plot = two_samples(a, b) + stat_reldist()
    below, above = (b < a.min()).mean(), (b > a.max()).mean()
    assert bars_of(plot, "quantile") == pytest.approx({0: below, 1: above})
    assert {f"{below:.0%}", f"{above:.0%}"} <= set(texts(plot))
    assert f"{below + above:.0%} of the rows are bars" in explain(plot)["why"].tolist()


def test_a_value_that_the_reference_hardly_has_is_a_bar(rng):
    a, b = PAIRS["a rare score"](rng)
    rank = (a < 4).mean() + (a == 4).mean() / 2
    ((place, share),) = bars_of(two_samples(a, b) + stat_reldist(), "quantile").items()
    assert (place, share) == pytest.approx((rank, 0.95))


def test_huge_counts_of_values_that_the_samples_do_not_share_draw_smooth(rng):
    plot = two_samples(*rng.normal(size=(2, 80))) + aes(freq=10**7) + stat_reldist()
    assert layer_data(plot).query("0.1 < x < 0.9")["ratio"].between(0.2, 4).all()


def test_equal_samples_seldom_get_a_bar(rng):
    pairs = rng.normal(size=(40, 2, 40))
    bars = [bars_of(two_samples(*pair) + stat_reldist(), "quantile") for pair in pairs]
    assert sum(map(bool, bars)) <= 2


def test_a_geom_without_bars_says_what_it_leaves_out(rng):
    with messages() as found:
        layer_data(two_samples(*PAIRS["new zeros"](rng)) + stat_reldist(geom="step"))
    (message,) = found
    assert "leaves out 40% of 'b'" in message


def test_a_smooth_ratio_draws_smooth_on_heaped_values(rng):
    a, b = (rng.normal(mean, 10, 4000) for mean in (50, 54))
    a, b = (np.where(rng.random(4000) < 0.3, 2 * (x / 2).round(), x) for x in (a, b))
    drawn = layer_data(two_samples(a, b) + stat_reldist()).query("0.1 < x < 0.9")
    assert (np.diff(drawn["ratio"]) > -0.002).all()
    true = np.exp(0.4 * stats.norm.ppf(drawn["quantile"]) - 0.08)
    np.testing.assert_allclose(drawn["ratio"], true, rtol=0.1)


def test_a_spikes_change_of_share_is_a_component_of_its_own():
    normal = stats.norm.ppf(np.linspace(0, 1, 2002)[1:-1])
    a, b = (
        np.append(np.zeros(500), 10 + normal),
        np.append(np.zeros(2000), 10.5 + normal),
    )
    plot = two_samples(a, b) + stat_reldist() + facet_components("LS")
    parts = dict(list(layer_data(plot).groupby("component", observed=True)))
    assert set(parts) == {"overall", "spikes", "location", "shape"}

    def ratio(component, quantile):
        return np.interp(quantile, *parts[component][["quantile", "ratio"]].T.values)

    assert ratio("spikes", [0.1, 0.5, 0.9]) == pytest.approx([2.5, 0.625, 0.625])
    q = np.linspace(0.1, 0.9, 9)
    shift = np.exp(0.5 * stats.norm.ppf(q) - 0.125)
    np.testing.assert_allclose(ratio("location", q), shift, rtol=0.03)
    np.testing.assert_allclose(ratio("shape", q), 1, atol=0.03)
    shown = set(texts(plot))
    assert {"at 0: from 20% to 50%", "without the rows at 0"} <= shown


def test_a_column_without_spikes_has_no_panel_for_them(rng):
    plot = two_samples(*PAIRS["shifted"](rng)) + stat_reldist()
    assert len(draw(plot + facet_components("LS")).axes) == 3


def test_value_ticks_keep_their_labels_where_rows_are_dropped(rng):
    plot = two_samples(*PAIRS["rounded"](rng)) + stat_reldist(ticks="values", na_rm=True)  # fmt: skip
    expected = texts(plot)
    missing = pd.DataFrame({"v": [np.nan] * 50, "s": "a"})
    plot.data = pd.concat([missing, plot.data], ignore_index=True)
    assert texts(plot) == expected


@pytest.mark.parametrize("layer", [stat_reldist, stat_knn_reldens])
def test_components_that_a_few_rows_decide_get_a_warning(rng, layer):
    rows = two_samples(*rng.lognormal(size=(2, 400))).data.assign(w=rng.random(800))
    rows.loc[799, "v"] = 2000
    more = {"y": "w"} if layer is stat_knn_reldens else {}
    parts = [layer(), facet_components("LS")]
    with messages() as found:
        layer_data(ggplot(rows, aes("v", compare="s", **more)) + parts)
    (message,) = found
    assert "moments of 'v'" in message and "log10" in message
    layer_data(ggplot(rows, aes("np.log10(v)", compare="s", **more)) + parts)


@pytest.mark.parametrize("kind", PAIRS)
def test_mixture_densities_hold_each_sample(rng, kind):
    a, b = PAIRS[kind](rng)
    allowed = max(0.05, 0.7 / np.sqrt(min(len(a), len(b))))
    assert max(misplaced_by_mixdensity(a, b)) <= allowed
    for _, part in layer_data(two_samples(a, b) + stat_mixdensity()).groupby("group"):
        whole = share_drawn(part, "x", "density", np.array([np.inf]))
        assert whole == pytest.approx(1, abs=0.01)


def test_mixture_densities_have_the_bars_and_the_ends_of_a_pareto_curve(rng):
    a, b = PAIRS["zeros"](rng)
    drawn = layer_data(two_samples(a, b) + stat_mixdensity(show="samples"))
    ours, bars = curve_and_bars(drawn[drawn["component"] == "b"])
    assert bars[["x", "share"]].to_numpy().tolist() == [[0, pytest.approx(0.6)]]
    alone = layer_data(ggplot(pd.DataFrame({"v": b}), aes("v")) + stat_pde_curve())
    alone, _ = curve_and_bars(alone)
    heights = np.interp(alone["x"], ours["x"], ours["density"])
    np.testing.assert_allclose(heights, alone["y"], atol=0.003)
    assert drawn["x"].min() == 0 and count_peaks(ours["density"]) == 1


def test_the_components_of_counts_are_those_of_their_shares(rng):
    a, b = np.repeat([0, 1, 2], [50, 30, 20]), np.repeat([0, 1, 2], [20, 30, 50])
    drawn = layer_data(two_samples(a, b) + stat_mixdensity())
    shares = drawn.set_index(["component", "x"])["share"].to_dict()
    common = {("common", x): share / 0.7 for x, share in enumerate([0.2, 0.3, 0.2])}
    assert shares == pytest.approx({("excess", 2): 1, ("deficit", 0): 1, **common})


def test_the_kernel_serves_where_it_is_true_and_when_asked_for(rng):
    def estimator(kind, **options):
        found = explain(two_samples(*PAIRS[kind](rng)) + stat_mixdensity(**options))
        return found.set_index("choice").loc["estimator", "value"]

    assert [estimator("shifted"), estimator("zeros")] == ["kernel", "pareto"]
    assert estimator("zeros", estimator="kernel") == "kernel"
    with pytest.raises(PlotnineError, match="has no `bandwidth`"):
        stat_mixdensity(estimator="pareto", bandwidth=0.2)


def test_a_kernel_that_is_forced_by_its_options_warns_where_it_is_untrue(rng):
    with messages() as found:
        layer_data(two_samples(*PAIRS["zeros"](rng)) + stat_mixdensity(bandwidth=0.4))
    assert any("'b'" in text and "wrong side" in text for text in found)


def test_the_rare_values_of_a_count_share_a_curve(rng):
    a, b = rng.geometric(0.2, (2, 2000))
    drawn = layer_data(two_samples(a, b) + stat_reldist())
    assert drawn["ratio"].between(0.5, 2).all()


def test_stems_at_one_value_stand_side_by_side(rng):
    plot = two_samples(*rng.integers(2, size=(2, 100))) + stat_mixdensity(show="share")
    places = np.sort(draw(plot).axes[0].collections[-1].get_offsets()[:, 0])
    np.testing.assert_allclose(places, [0, 0, 1, 1], atol=0.01)
    assert (np.diff(places) > 0.01).all()


def test_a_share_is_not_drawn_from_the_last_few_rows(rng):
    a, b = PAIRS["zeros"](rng)
    drawn = layer_data(
        two_samples(a, np.append(b, [30, 40])) + stat_mixdensity(show="share")
    )
    assert 5 < drawn["x"].max() < 15


def test_rows_between_two_flat_stretches_stay_there():
    a = np.append(np.repeat([0, 2, 4], 40), np.arange(5, 12))
    b = np.repeat(np.arange(6), [30, 4, 30, 4, 30, 2])
    bars = bars_of(two_samples(a, b) + stat_reldist(), "quantile")
    assert bars == pytest.approx({40 / 127: 0.04, 80 / 127: 0.04})


def test_a_sample_at_two_values_keeps_its_bars_beside_a_curve():
    episodes = np.concatenate([np.arange(800) % 16 + 1, np.repeat([9, 12], [12, 28])])
    rows = pd.DataFrame({"x": episodes, "s": np.repeat([0, 1], [800, 40])})
    data = layer_data(
        ggplot(rows, aes("x", compare="s")) + stat_mixdensity(show="samples")
    )
    bars = data.query("part == 'spike' and component == 1")
    assert dict(zip(bars["x"], bars["share"], strict=True)) == pytest.approx(
        {9: 0.3, 12: 0.7}
    )
