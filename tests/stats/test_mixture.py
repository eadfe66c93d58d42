import numpy as np
import pandas as pd
import pytest
from plotnine import aes, ggplot, scale_color_manual
from plotnine.exceptions import PlotnineError
from scipy.integrate import trapezoid
from scipy.stats import norm

from plotnine_dist import (
    explain,
    layer_data,
    scale_colour_mixdecomp,
    stat_mixdecomp,
    stat_mixdensity,
)
from plotnine_dist.estimators import mixture_decomposition, null_decomposition
from plotnine_dist.estimators.mixture.thinning import thinned
from plotnine_dist.estimators.samples.sample import as_points
from tests.layers import table
from tests.support import messages, texts


def mixture(data=None, **options):
    base = ggplot(table() if data is None else data, aes("a", "b", compare="s"))
    return base + stat_mixdecomp(**options)


def assert_shows(data, expected):
    data, order = data.sort_values(["x", "y"]), np.lexsort(expected.points.T[1::-1])
    np.testing.assert_allclose(data[["x", "y"]], expected.points[order, :2])
    np.testing.assert_allclose(data["f0"], expected.f0[order])
    assert list(data["component"]) == list(expected.component[order])


def test_the_layer_shows_the_estimate_with_common_points_first():
    rows = table()
    old, new = (rows.loc[rows["s"] == s, ["a", "b", "w"]] for s in ("old", "new"))
    data = layer_data(mixture(variables=["w"], chance=False))
    assert_shows(data, mixture_decomposition(old, new))
    assert (data["component"] != "common").is_monotonic_increasing
    on_top = data.loc[data["component"] != "common", "component"] == "excess"
    assert 0.3 < on_top.diff().mean() < 0.7
    assert data.loc[data["origin"] == "old", "x"].sum() == pytest.approx(old["a"].sum())


@pytest.mark.parametrize(
    "null",
    [
        "independence",
        "permutation",
        "uniform",
        "normal",
        lambda p, rng: p + rng.normal(size=p.shape),
    ],
)
def test_nulls_need_no_compare(null):
    plot = ggplot(table(), aes("a", "b")) + stat_mixdecomp(null=null)
    data = layer_data(plot)
    expected = null_decomposition(table()[["a", "b"]], null)
    assert sorted(data["probability"]) == pytest.approx(sorted(expected.probability))
    assert data["origin"].value_counts().to_dict() == {"data": 480, "null": 480}
    assert "more than expected" in texts(plot)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda p, rng: p[:5], r"shape \(5, 2\).*\(480, 2\)"),
        (lambda p, rng: p * np.nan, "NaN"),
        (lambda p, rng: "points", "numbers"),
    ],
)
def test_a_faulty_null_function_is_told(function, message):
    with pytest.raises(PlotnineError, match=f"`null` function.*{message}"):
        layer_data(mixture(null=function))


@pytest.mark.parametrize(
    ("kept", "options", "counts"),
    [
        (200, {}, [200, 240]),
        (100, {}, [100, 100]),
        (100, {"balance": False}, [100, 240]),
        (240, {"max_points": 100}, [50, 50]),
    ],
)
def test_thinning_is_for_display_only(kept, options, counts):
    rows = table().query(f"s == 'old' or index < {2 * kept}")
    data = layer_data(mixture(rows, chance=False, **options))
    assert data["origin"].value_counts().loc[["new", "old"]].tolist() == counts
    assert set(data["f1"]) <= set(layer_data(mixture(rows, balance=False))["f1"])


@pytest.mark.parametrize("null", [None, "independence"])
def test_level_leaves_only_significant_points_coloured(null):
    data = layer_data(mixture(null=null, level=0.95, n_permutations=39))
    colored = data["component"] != "common"
    assert colored.any()
    assert list(colored) == list(data["significant"])
    assert set(data["p_value"]) == {1 / 40}


@pytest.mark.parametrize(
    "scale",
    [None, scale_colour_mixdecomp("paper"), scale_color_manual(["k", "r", "b"])],
)
def test_the_legend_names_the_samples_under_any_scale(scale):
    assert {"s", "more old", "more new", "common"} <= set(texts(mixture() + scale))


def test_the_papers_palette_is_green_red_and_blue():
    from matplotlib.colors import to_rgb

    data = layer_data(mixture() + scale_colour_mixdecomp("paper"))
    colors = data.groupby("component", observed=True)["color"].first()
    assert [np.argmax(to_rgb(color)) for color in colors] == [1, 0, 2]
    with pytest.raises(PlotnineError, match="`palette` takes"):
        scale_colour_mixdecomp("rainbow")


@pytest.mark.parametrize("which", ["l1", "l2"])
def test_mixdensity_curves_recombine_to_the_samples(which):
    rows = table()

    def curves(show):
        plot = ggplot(rows, aes("a", compare="s")) + stat_mixdensity(
            show=show, norm=which
        )
        return dict(iter(layer_data(plot).groupby("component", observed=True)))

    samples, parts, share = curves("samples"), curves("components"), curves("share")
    x, width = samples["old"]["x"].to_numpy(), rows["a"].std() * 480**-0.2

    def kde(level, at):
        return norm.pdf(
            np.asarray(at)[:, None], rows.loc[rows["s"] == level, "a"], width
        ).mean(axis=1)

    f1, f0 = kde("old", x), kde("new", x)
    np.testing.assert_allclose(samples["old"]["y"], f1, atol=1e-9)
    common = np.minimum(f1, f0) if which == "l1" else np.sqrt(f1 * f0)
    np.testing.assert_allclose(
        parts["common"]["y"], common / trapezoid(common, x), atol=1e-7
    )
    mixed = sum((part["y"] * part["proportion"]).to_numpy() for part in parts.values())
    np.testing.assert_allclose(mixed, (f1 + f0) / 2, atol=1e-9)
    assert not parts["excess"]["y"].to_numpy()[f0 > f1].any()
    f1, f0 = (kde(level, share["old"]["x"]) for level in ("old", "new"))
    np.testing.assert_allclose(share["old"]["y"], f1 / (f1 + f0), atol=1e-6)


def test_a_manual_scale_with_other_keys_is_told_the_right_ones():
    with messages() as found:
        layer_data(mixture() + scale_color_manual({"Old": "red", "New": "blue"}))
    assert "keys 'new', 'old'; they have 'Old', 'New'" in found[0]


def test_the_layer_takes_ranks_where_an_outlier_needs_them():
    data = table().assign(a=lambda t: t["a"].where(t.index > 0, 9999))
    found, raw, clean = (
        layer_data(p)["probability"].mean()
        for p in (mixture(data), mixture(data, margins="raw"), mixture())
    )
    assert found == pytest.approx(clean, abs=0.03) and raw < 0.75 * clean


def test_against_a_null_an_outlier_is_significant_and_simulated_points_are_crosses(rng):
    data = table(1500).assign(
        a=rng.normal(size=1500), b=np.r_[9, rng.normal(size=1499)]
    )
    plot = mixture(data, null="normal", level=0.95, n_permutations=39)
    found = layer_data(plot)
    assert found.loc[found["y"] == 9, "component"].tolist() == ["excess"]
    assert found.groupby("origin", observed=True)["shape"].agg(set).to_dict() == {
        "null": {"x"},
        "data": {"o"},
    }
    assert {"simulated", "not significant"} <= set(texts(plot))


def test_a_level_that_says_nothing_alone_gets_its_column():
    assert "more s = 1" in texts(mixture(table().assign(s=lambda t: t.index % 2)))


def test_samples_that_lie_apart_across_a_thin_direction_are_coloured(rng):
    size, second = rng.normal(size=400), np.arange(400) % 2
    table = pd.DataFrame(
        {"a": size, "b": size + 0.2 * second + rng.normal(0, 0.02, 400)}
    )
    plot = ggplot(table.assign(s=second), aes("a", "b", compare="s"))
    found = layer_data(plot + stat_mixdecomp())
    assert found["probability"].mean() > 0.95
    assert layer_data(plot + stat_mixdecomp(margins="raw"))["probability"].mean() < 0.2
    # Each density still has a mass of 1: its mean over its own rows is near the true one.
    own = found.query("origin == 1")["f1"].mean()
    assert 0.3 < own * 4 * np.pi * 0.02 < 1


def in_four_variables(rng, n, **options):
    """A tenth of the rows are shifted in `d`, which is not drawn."""
    data = pd.DataFrame(rng.normal(size=(n, 4)), columns=list("abcd"))
    data = data.assign(s=np.where(data.index % 10, "old", "shifted"), row=data.index)
    data["d"] += 2 * (data["s"] == "shifted")
    layer = stat_mixdecomp(variables=list("abcd"), balance=False, **options)
    return data, ggplot(data, aes("a", "b", compare="s", size="row")) + layer


@pytest.mark.slow
def test_many_rows_in_four_variables_are_thinned_and_say_so(rng):
    data, plot = in_four_variables(rng, 21_000)
    with messages():
        rows, choices = layer_data(plot), explain(plot).set_index("choice")
    assert rows["origin"].value_counts().to_dict() == {"old": 17_900, "shifted": 2100}
    assert choices.loc["max_rows", "value"] == 20_000
    assert choices.loc["bandwidth", "value"] == pytest.approx(20_000 ** (-1 / 8), 0.01)
    # Each point keeps its own row's other aesthetics.
    assert (data.set_index("a").loc[rows["x"], "row"].rank().to_numpy() == rows["size"].rank()).all()  # fmt: skip


@pytest.mark.parametrize("n", [1500, 4000])
def test_a_coarse_grid_keeps_the_probabilities_in_three_variables(rng, n):
    data, _ = in_four_variables(rng, n)
    plot = ggplot(data, aes("a", "b", compare="s"))
    coarse, exact = (
        layer_data(plot + stat_mixdecomp(variables=["d"], method=method)).sort_values(
            "x"
        )
        for method in ("auto", "exact")
    )
    np.testing.assert_allclose(coarse["probability"], exact["probability"], atol=0.01)


def test_a_thinned_estimate_is_near_that_of_all_rows(rng):
    options = {"margins": "raw", "bandwidth": 0.8, "chance": False}
    data, plot = in_four_variables(rng, 6000, max_rows=2000, **options)
    rows = layer_data(plot).set_index("x")
    assert any("colours from 2,000 of 6,000 rows" in text for text in texts(plot))
    a, b = (data.loc[data["s"] == s, list("abcd")] for s in ("shifted", "old"))
    exact = mixture_decomposition(a, b, bandwidth=0.8)
    errors = rows["f0"] / pd.Series(exact.f0, exact.points[:, 0])[rows.index]
    assert errors.median() == pytest.approx(1, abs=0.05)


def test_thinning_keeps_isolated_rows_at_their_true_weight(rng):
    points = rng.normal(size=(50_000, 4))
    points[:20] = rng.normal(6, 0.1, (20, 4))
    (few,), rows, isolated, _ = thinned([as_points(points)], 2000, rng)
    assert set(range(20)) <= set(rows[isolated]) and len(few) == 2000
    assert few.mass[rows < 20].sum() / few.mass.sum() == pytest.approx(20 / 50_000)
    is_far = np.linalg.norm(points, axis=1) > 3
    assert np.average(is_far[rows], weights=few.mass) == pytest.approx(is_far.mean(), rel=0.25)  # fmt: skip


@pytest.mark.parametrize("level", [None, 0.95])
def test_a_far_pocket_survives_thinning(rng, level):
    data = pd.DataFrame(rng.normal(size=(30_000, 4)), columns=list("abcd"))
    data["s"] = np.tile(["x", "y"], 15_000)
    data.loc[data.index[1:80:2], list("abcd")] = rng.normal(6, 0.1, (40, 4))
    plot = mixture(data, variables=["c", "d"], max_rows=1500, level=level)
    pocket = layer_data(plot).query("x > 5.5 and y > 5.5")
    assert len(pocket) == 40 and set(pocket["component"]) == {"excess"}
    assert not any("chance" in text for text in texts(plot))


@pytest.mark.parametrize("factor", ["weights", "counts"])
def test_thinning_keeps_a_heavy_row(rng, factor):
    heavy = np.append(1000, np.ones(1000, int))
    (few,), rows, *_ = thinned(
        [as_points(np.arange(1001) % 7, **{factor: heavy})], 100, rng
    )
    assert rows[0] == 0 and few.mass[0] / few.mass.sum() == pytest.approx(0.5, abs=0.01)
    assert few.row_counts[0] == (50 if factor == "counts" else 1)


@pytest.mark.parametrize(("each", "n_clusters"), [(1, 100), (50, 20)])
def test_thinning_keeps_pairs_together_and_every_large_cluster(rng, each, n_clusters):
    clusters = np.arange(1000) // each
    samples = [as_points(rng.normal(size=1000), clusters=c) for c in (clusters, rng.permutation(clusters))]  # fmt: skip
    (a, b), *_ = thinned(samples, 200, rng)
    assert set(a.clusters) == set(b.clusters)
    assert len(a) == 100 and len(np.unique(a.clusters)) == n_clusters


def test_thinning_leaves_no_rare_flag_constant(rng):
    points = np.column_stack([rng.normal(size=5000), np.arange(5000) == 17])
    (few,), rows, *_ = thinned([as_points(points)], 20, rng)
    assert 17 in rows and few.values[:, 1].sum() == 1 and len(few) == 20
