import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.patches import Circle
from plotnine import aes, after_stat, facet_wrap, geom_point, ggplot
from plotnine.exceptions import PlotnineError
from scipy.integrate import trapezoid

from plotnine_dist import (
    facet_components,
    facet_pairs,
    geom_cloud,
    layer_data,
    stat_knn_reldens,
    stat_reldist,
)
from plotnine_dist.estimators import difference_test, relative_density
from tests.layers import table
from tests.support import draw, messages, paper_data, texts


def cloud(data=None, **options):
    base = ggplot(table() if data is None else data, aes("a", "b", compare="s"))
    return base + stat_knn_reldens(**{"n_probes": 400, **options})


def test_the_layer_shows_the_estimate():
    data = table()
    old, new = (data.loc[data["s"] == s, ["a", "b", "w"]] for s in ("old", "new"))
    expected = relative_density(old, new, n_probes=400, sequence="LS")
    log_ratio = expected.log_ratio["shape"]
    plot = cloud(variables=["b", "w"], component="shape", chance=False)
    (points,) = draw(plot).axes[0].collections
    faces = points.get_facecolors()
    np.testing.assert_allclose(points.get_offsets(), expected.probes[:, :2])
    np.testing.assert_allclose(faces[:, 3], np.abs(log_ratio) / np.abs(log_ratio).max())
    assert [to_hex(face) == "#d55e00" for face in faces] == list(log_ratio > 0)
    assert list(layer_data(plot)["side"] == "old") == list(log_ratio > 0)


def test_the_legend_reads_in_ratios_with_keys_that_can_be_seen():
    data, figure = layer_data(cloud()), draw(cloud())
    times = "\N{MULTIPLICATION SIGN}"
    ratios = [float(text[:-1]) for text in texts(cloud()) if text.endswith(times)]
    assert ratios[0] <= data["ratio"].max() and ratios[-1] <= 1 / data["ratio"].min()
    keys = [key for key in figure.findobj(Circle) if key.get_alpha()]
    assert min(key.get_width() for key in keys) > 5
    alphas = [key.get_alpha() for key in keys]
    np.testing.assert_allclose(
        alphas, np.log(ratios) / data["log_ratio"].abs().max(), atol=0.01
    )


@pytest.mark.parametrize("facet", [facet_wrap("p"), facet_components("LSS")])
def test_alpha_scope(facet):
    def peaks(scope):
        return (
            layer_data(cloud(alpha_scope=scope, chance=False) + facet)
            .groupby("PANEL", observed=True)["alpha"]
            .max()
        )

    assert (peaks("global") == 1).sum() == 1
    assert (peaks("local") == 1).all()
    assert all(
        " to " in ax.texts[0].get_text()
        for ax in draw(cloud(alpha_scope="local") + facet).axes
    )


def test_component_panels_add_up_and_repeat_other_layers():
    plot = cloud() + geom_point(size=0.1) + facet_components("LSCS")
    by_panel = layer_data(plot).pivot(
        index="probe", columns="PANEL", values="log_ratio"
    )
    np.testing.assert_allclose(
        by_panel[[2, 3, 4, 5]].sum(axis=1), by_panel[1], atol=1e-9
    )
    assert {"Overall", "Location", "Scale", "Covariation"} <= set(texts(plot))
    assert len(layer_data(plot, 1)) == 5 * len(table())


def test_points_of_the_same_samples_share_the_clouds_colours():
    points = layer_data(cloud() + geom_point(aes(color="s")), 1)
    assert list(points["color"] == "#D55E00") == list(table()["s"] == "old")


def test_whole_numbers_without_jitter_stay_finite():
    data = layer_data(
        cloud(
            table().assign(a=lambda t: t["a"] // 10, b=lambda t: t["b"] // 10), jitter=0
        )
    )
    assert np.isfinite(data[["log_ratio", "ratio", "alpha"]]).all(axis=None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variables": ["same"]}, "constant: 'same'"),
        ({"k": 500}, "k = 500 is more than the 240 rows"),
    ],
)
def test_what_cannot_be_estimated_is_named(options, message):
    with messages() as found:
        assert layer_data(cloud(table().assign(same=1), **options)).empty
    assert message in found[0]


def test_collinear_variables_matter_to_covariation_alone():
    data = table().assign(twice=lambda t: 2 * t["a"])
    assert np.isfinite(layer_data(cloud(data, variables=["twice"]))["log_ratio"]).all()
    with pytest.raises(PlotnineError, match="collinear: 'a', 'twice'"):
        layer_data(cloud(data, variables=["twice"], component="covariation"))


def test_more_than_ten_variables_warn(rng):
    data = table().assign(**{f"v{i}": rng.normal(size=480) for i in range(9)})
    with messages() as found:
        layer_data(cloud(data, variables=[f"v{i}" for i in range(9)]))
    assert "In 11 variables" in found[0]


def test_level_blanks_what_is_not_significant_and_states_p():
    data = layer_data(cloud(level=0.95))
    assert 0 < data["significant"].mean() < 1
    assert list(data["alpha"] > 0) == list(data["significant"])
    assert "the samples differ (p ≤ 0.005)" in texts(cloud(level=0.95))


def test_combinations_without_a_valid_null_are_errors():
    with pytest.raises(PlotnineError, match="overall component alone"):
        stat_knn_reldens(level=0.95, component="scale")
    with pytest.raises(PlotnineError, match="overall component alone"):
        layer_data(cloud(level=0.95) + facet_components("LS"))
    with pytest.raises(PlotnineError, match="Raise `n_permutations`"):
        stat_knn_reldens(level=0.999)


def test_points_shrink_with_more_panels():
    def size(*variables):
        data = table().assign(c=1, d=2, e=3)
        return layer_data(ggplot(data) + geom_cloud() + facet_pairs(variables))[
            "size"
        ].iloc[0]

    assert size("a", "b") > 1.3 * size("a", "b", "c", "d", "e")


@pytest.mark.parametrize("shape", ["o", "x"])
def test_geom_cloud_alone_draws_the_rows(shape):
    plot = ggplot(table(), aes("a", "b", color="s", size="w")) + geom_cloud(shape=shape)
    (points,) = draw(plot).axes[0].collections
    np.testing.assert_allclose(points.get_offsets(), table()[["a", "b"]])
    assert len(np.unique(points.get_sizes())) == 480


def test_reldist_draws_the_line_at_one_its_band_and_its_components():
    base = ggplot(table(), aes("a", compare="s"))
    plot = base + stat_reldist(band=0.9) + facet_components("LSS")
    data = layer_data(plot)
    assert data.groupby("PANEL", observed=True)["component"].first().tolist() == [
        "overall",
        "location",
        "scale",
        "shape_ls",
    ]
    curves = data.query("part == 'density'")
    assert curves["y"].between(curves["ymin"], curves["ymax"]).all()
    baseline = draw(plot).axes[0].collections[1].get_segments()[0]
    assert set(baseline[:, 1]) == {1}
    with pytest.raises(PlotnineError, match="no covariation"):
        layer_data(base + stat_reldist() + facet_components("LSCS"))


def test_reldist_of_the_weighted_wage_cohorts():
    wages = paper_data("nls_wages.csv").dropna(subset=["chpermwage"])
    base = ggplot(wages, aes("chpermwage", compare="cohort", weight="wgt"))
    bins = layer_data(base + stat_reldist(method="bins"))["ratio"].to_numpy()[::2]
    old, new = (t.sort_values("chpermwage") for _, t in wages.groupby("cohort"))
    deciles = np.interp(
        np.arange(1, 10) / 10, old["wgt"].cumsum() / old["wgt"].sum(), old["chpermwage"]
    )
    shares = (
        np.bincount(np.searchsorted(deciles, new["chpermwage"]), new["wgt"])
        / new["wgt"].sum()
    )
    np.testing.assert_allclose(bins, 10 * shares, atol=0.03)
    smooth = layer_data(base + stat_reldist())
    assert trapezoid(smooth["y"], smooth["x"]) == pytest.approx(1)
    assert smooth["y"].iloc[10] > 1.5


def test_reldists_band_and_baseline_follow_what_is_drawn():
    base = ggplot(table(), aes("a", compare="s"))
    plain = layer_data(base + stat_reldist(band=0.9))
    excess = layer_data(base + stat_reldist(aes(y=after_stat("ratio - 1")), band=0.9))
    heights = ["y", "ymin", "ymax", "yintercept"]
    np.testing.assert_allclose(excess[heights], plain[heights] - 1, atol=1e-12)


def test_a_rare_value_does_not_stop_reldists_band():
    rare = table().assign(a=lambda t: t.index < 4)
    data = layer_data(
        ggplot(rare, aes("a", compare="s")) + stat_reldist(component="scale", band=0.9)
    )
    assert np.isfinite(data[["y", "ymin", "ymax"]]).all(axis=None) and len(data)


def test_the_verdict_is_in_words_and_is_the_difference_tests():
    data = table()
    left, right = (rows[["a", "b"]] for _, rows in data.groupby("g"))
    p_value = difference_test(right, left).p_value
    assert f"no difference beyond chance (p = {p_value:.2g})" in texts(
        cloud(level=0.95, mapping=aes(compare="g"))
    )
    slight = table(1000).assign(b=lambda t: t["b"] + 2 * (t["g"] == "left"))
    plot = cloud(slight, level=0.95, k=2, mapping=aes(compare="g"))
    assert not layer_data(plot)["significant"].any()
    assert any(text.endswith("but no one place stands out") for text in texts(plot))


def test_a_spike_leaves_a_cloud_its_overall_ratio_and_says_so():
    spiked, layer = (
        table().assign(a=lambda t: t["a"].where(t.index % 3 > 0, 0)),
        stat_knn_reldens,
    )
    base = ggplot(spiked, aes("a", "b", compare="s"))
    with messages() as found:
        assert set(
            layer_data(base + layer() + facet_components("LS"))["component"]
        ) == {"overall"}
        assert layer_data(base + layer(component="location")).empty
    assert len(found) == 2 and all(
        "many rows of 'a'. Such a spike" in message for message in found
    )


def test_a_spikes_ratio_stays_on_its_own_quantiles(rng):
    treated = np.arange(8000) % 2 == 1
    pay = rng.lognormal(size=8000) * (rng.random(8000) > np.where(treated, 0.75, 0.25))
    plot = ggplot(
        pd.DataFrame({"pay": pay, "treated": treated}), aes("pay", compare="treated")
    )
    curve = layer_data(plot + stat_reldist(band=0.9, n_resamples=19))
    np.testing.assert_allclose(curve.query("quantile < 0.23")["ratio"], 3, rtol=0.1)
    np.testing.assert_allclose(
        curve.query("0.28 < quantile < 0.9")["ratio"], 1 / 3, rtol=0.25
    )
    assert curve.query("quantile > 0.29")["ymax"].max() < 0.7
