"""Values that hold a large share of a group, in every one-variable layer."""

import numpy as np
import pandas as pd
import pytest
from plotnine import aes, coord_flip, ggplot
from scipy.integrate import trapezoid

from plotnine_dist import (
    facet_pairs,
    geom_diagonal,
    geom_mirrored,
    geom_sectioned,
    layer_data,
    stat_pde,
    stat_pde_curve,
)
from plotnine_dist.estimators import pareto_radius
from tests.support import draw, messages, texts, vertices

BODY = np.random.default_rng(0).lognormal(6, 0.6, 1140)
ZEROS = pd.DataFrame({"v": np.r_[np.zeros(860), BODY], "u": np.arange(2000.0)})
PLOTS = {
    "mirrored": lambda data, **o: ggplot(data, aes(y="v")) + geom_mirrored(**o),
    "sideways": lambda data, **o: ggplot(data, aes("v")) + geom_mirrored(**o),
    "flipped": lambda data, **o: (
        ggplot(data, aes(y="v")) + geom_mirrored(**o) + coord_flip()
    ),
    "sectioned": lambda data, **o: ggplot(data, aes(y="v")) + geom_sectioned(**o),
    "curve": lambda data, **o: ggplot(data, aes("v")) + stat_pde_curve(**o),
    "diagonal": lambda data, **o: (
        ggplot(data) + geom_diagonal(**o) + facet_pairs(["v", "u"])
    ),
}


def parts(plot):
    return dict(iter(layer_data(plot).query("PANEL == 1").groupby("part")))


@pytest.mark.parametrize("kind", PLOTS)
def test_a_spike_has_its_value_its_share_and_its_label(kind):
    axis = "y" if kind in ("mirrored", "flipped", "sectioned") else "x"
    found = parts(PLOTS[kind](ZEROS))
    assert found["spike"][[axis, "share"]].to_numpy().tolist() == [[0, 0.43]]
    assert "43%" in texts(PLOTS[kind](ZEROS))
    if kind != "sectioned":
        curve = found["density"]
        assert trapezoid(curve["density"], curve[axis]) == pytest.approx(
            0.57, abs=0.005
        )
        assert curve[axis].min() == BODY.min()
    assert set(parts(PLOTS[kind](ZEROS, spikes=False))) == {"density"}


def test_the_curve_has_the_radius_of_the_other_rows_and_stays_wide():
    curve = parts(PLOTS["mirrored"](ZEROS))["density"]
    assert set(curve["radius"]) == {pareto_radius(BODY)}
    assert curve["violinwidth"].max() == pytest.approx(1)


def test_the_few_rows_beside_a_huge_spike_stay_visible():
    plot = PLOTS["mirrored"](pd.DataFrame({"v": np.r_[np.zeros(9950), BODY[:50]]}))
    assert parts(plot)["density"]["violinwidth"].max() > 0.5
    assert "99.5%" in texts(plot)


def test_a_cap_is_a_spike():
    cap = np.quantile(BODY, 0.97)
    assert parts(PLOTS["mirrored"](pd.DataFrame({"v": BODY.clip(0, cap)})))["spike"][
        "y"
    ].tolist() == [cap]


def test_bars_are_as_long_as_their_shares_across_groups():
    data = pd.DataFrame(
        {
            "g": np.repeat(["a", "b"], 100),
            "v": np.repeat([0, 1, 0, 1], [80, 20, 50, 50]),
        }
    )
    bars = vertices(draw(ggplot(data, aes("g", "v")) + geom_mirrored()).axes[0])
    np.testing.assert_allclose(
        [np.ptp(bar[:, 0]) for bar in bars], 0.9 * np.array([80, 20, 50, 50]) / 80
    )


def test_a_score_as_a_curve_is_stems_on_an_axis_of_shares():
    plot = PLOTS["curve"](pd.DataFrame({"v": np.repeat([1, 2, 3], [20, 50, 30])}))
    assert layer_data(plot)["y"].tolist() == [0.2, 0.5, 0.3]
    assert "share" in texts(plot)


def test_a_spike_does_not_set_the_sections_peak_unless_bins_are_given():
    def levels(**options):
        return (
            parts(PLOTS["sectioned"](ZEROS, **options))["density"]
            .query("ymin > 100")["section"]
            .max()
        )

    assert levels() == levels(bins=40, spikes=True) == 10
    assert levels(bins=75) <= 2


def test_zeros_and_ones_are_no_slab():
    data = pd.DataFrame({"v": np.arange(200) % 2})
    assert set(parts(PLOTS["sectioned"](data))) == {"spike"}


def test_small_groups_stay_points_and_do_not_flatten_a_diagonal():
    data = ZEROS.assign(
        v=np.r_[np.full(5, 400), BODY[:5] / 1e3 + 400, np.resize(BODY, 1990)],
        g=ZEROS.index < 10,
    )
    assert set(parts(PLOTS["mirrored"](ZEROS.iloc[840:880]))) == {"point", "median"}
    found = parts(PLOTS["diagonal"](data, mapping=aes(color="g")))
    assert (len(found["point"]), found["density"]["scaled"].max()) == (6, 1)


@pytest.mark.parametrize(
    "layer",
    [
        stat_pde(aes(y="v"), geom="violin"),
        stat_pde_curve(aes("v"), geom="line"),
        stat_pde_curve(aes("v"), position="stack"),
    ],
)
def test_what_cannot_draw_a_spike_says_so(layer):
    with messages() as found:
        assert set(parts(ggplot(ZEROS) + layer)) == {"density"}
    assert "`spikes=False`" in found[0]


def test_weights_that_leave_few_rows_size_the_points_and_name_freq():
    data = pd.DataFrame({"v": np.arange(72.0), "w": 0.9 ** np.arange(72)})
    with messages() as found:
        points, _median = (
            draw(PLOTS["mirrored"](data, mapping=aes(weight="w"))).axes[0].collections
        )
    assert "`freq`" in found[0]
    np.testing.assert_allclose(
        points.get_sizes()[1:20] / points.get_sizes()[:19], 0.9, rtol=1e-4
    )


def test_the_papers_rule_outlines_what_is_not_normal():
    data = pd.DataFrame({"v": np.random.default_rng(0).beta(2, 2, 1000)})
    assert layer_data(PLOTS["mirrored"](data))["gaussian"].isna().all()
    assert (
        layer_data(PLOTS["mirrored"](data, gaussian="paper"))["gaussian"].notna().all()
    )


def test_strays_between_whole_numbers_make_no_spike(rng):
    values = rng.normal(60, 8, 3000).round()
    values[:80] = rng.normal(60, 6, 80)
    rows = layer_data(ggplot(pd.DataFrame({"v": values}), aes(y="v")) + geom_mirrored())
    assert set(rows["part"]) == {"density"}


def test_the_halves_of_a_shape_are_both_bars_or_neither(rng):
    values = np.append(rng.integers(0, 6, 500), rng.integers(0, 24, 500))
    table = pd.DataFrame({"v": values, "s": np.repeat(["a", "b"], 500)})
    rows = layer_data(
        ggplot(table, aes(y="v", fill="s")) + geom_mirrored(style="split")
    )
    assert set(rows["part"]) == {"spike"}
