"""Default pictures: noise is pale and says so, and what is real stays vivid."""

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from matplotlib.colors import to_rgb
from plotnine import aes, after_stat, ggplot

import plotnine_dist as pdist
from plotnine_dist import layer_data
from plotnine_dist.estimators.relative.clouds import lay_out_cloud
from plotnine_dist.estimators.samples.sample import as_two_samples
from tests.support import messages, pixels, texts

TWO_SAMPLES = [pdist.stat_knn_reldens, pdist.geom_ratio_map, pdist.stat_mixdecomp]
PAIRS = [pdist.stat_copula_heat, pdist.stat_copula_points, pdist.stat_pseudo_obs]
BARE = p9.theme_void() + p9.theme(legend_position="none", figure_size=(3, 3), dpi=60)
WHITE = p9.theme(plot_background=p9.element_rect(fill="white"))


def parallel(**options):
    return pdist.geom_copula_parallel(variables=["x", "y"], **options)


def against_independence(**options):
    return pdist.stat_mixdecomp(null="independence", **options)


each = pytest.mark.parametrize(
    "layer", [*TWO_SAMPLES, *PAIRS, parallel], ids=lambda layer: layer.__name__
)


def rows_with(effect, n=300, seed=0):
    """The samples are `effect` sds apart in x, and y rises with x by as much."""
    rows = pd.DataFrame(np.random.default_rng(seed).normal(size=(n, 5)), columns=list("xyzuv"))  # fmt: skip
    rows["s"] = np.arange(n) % 2 == 0
    rows["x"] += effect * rows["s"]
    return rows.assign(y=rows["y"] + effect * rows["x"] / 2)


def base(rows, **mapped):
    return ggplot(rows, aes("x", "y", compare="s", **mapped))


def colour(plot):
    return np.ptp(pixels(plot + BARE + WHITE)[..., :3], axis=-1).mean()


@each
def test_noise_is_pale_and_a_change_is_vivid(layer):
    noise, change = base(rows_with(0)), base(rows_with(1.2))
    vivid = colour(change + layer())
    assert 0 < colour(noise + layer()) < 0.15 * vivid
    assert vivid > 0.7 * colour(change + layer(chance=False))
    assert "within chance" in texts(noise + layer())
    said = " ".join(texts(change + layer()))
    assert "sure" in said and "chance" not in said


@each
def test_the_paper_s_picture_has_the_same_estimates_and_no_words(layer):
    plot = base(rows_with(0))
    ours, papers = (layer_data(plot + layer(chance=c)) for c in (True, False))
    (name,) = ours.columns.intersection(["log_ratio", "probability", "normalized"])
    np.testing.assert_array_equal(np.sort(ours[name]), np.sort(papers[name]))
    assert (papers["evidence"] == 1).all() and ours["evidence"].between(0.01, 0.1).all()
    said = " ".join(texts(plot + layer(chance=False)))
    assert "chance" not in said and "sure" not in said


@pytest.mark.parametrize("layer", TWO_SAMPLES)
def test_a_pocket_is_vivid_and_the_rest_is_pale(layer, rng):
    rows = rows_with(0, 4000)
    rows.loc[:159:2, ["x", "y"]] = rng.normal(1, 0.1, (80, 2))
    data = layer_data(base(rows) + layer())
    distance = np.hypot(data["x"] - 1, data["y"] - 1)
    assert data.loc[distance < 0.1, "evidence"].min() > 0.9
    assert data.loc[distance > 0.8, "evidence"].mean() < 0.2


def test_specks_of_the_wrong_side_are_paler_than_the_shift_around_them():
    probes = pd.concat(
        layer_data(base(rows.assign(x=rows["x"] + 0.7 * (rows["s"] - 0.5))) + pdist.stat_knn_reldens())
        for rows in (rows_with(0, 1000, seed) for seed in range(4))
    )  # fmt: skip
    is_right = np.sign(probes["log_ratio"]) == np.sign(probes["x"])
    right, wrong = (
        np.average(own["evidence"], weights=own["log_ratio"].abs())
        for own in (probes[is_right], probes[~is_right])
    )
    assert right > 0.85 and wrong < 0.5


def test_unsure_probes_do_not_pile_up_on_a_spike():
    rows = rows_with(0).assign(x=lambda t: t["x"].clip(0), y=lambda t: t["y"].clip(0))
    rows["s"] = np.random.default_rng(1).random(300) < 0.5

    def strongest(chance):
        plot = base(rows) + pdist.stat_knn_reldens(chance=chance) + BARE + WHITE
        return np.ptp(pixels(plot)[..., :3], axis=-1).max()

    assert 5 < strongest(True) < 0.45 * strongest(False)


def test_a_copula_s_lone_corner_is_vivid_and_the_rest_is_pale(rng):
    rows = rows_with(0, 3000)
    rows.loc[:19, ["x", "y"]] = rng.normal(3.5, 0.1, (20, 2))
    cells = layer_data(base(rows) + pdist.stat_copula_heat())
    assert cells.query("0.98 < u < 0.992 and 0.98 < v < 0.992")["evidence"].min() > 0.9
    assert cells.query("u < 0.8 and v < 0.8")["evidence"].mean() < 0.25


@each
@pytest.mark.parametrize("role", ["cluster", "weight"])
def test_copies_are_a_finding_until_the_design_is_mapped(layer, role):
    """Each of 100 rows comes 12 times, and `weight` all but leaves out 11 of them."""
    rows = rows_with(0, 100).assign(cluster=range(100)).loc[np.arange(1200) // 12]
    rows["weight"] = np.where(np.arange(1200) % 12, 1e-6, 1)
    assert layer_data(base(rows) + layer())["evidence"].max() > 0.9
    assert layer_data(base(rows, **{role: role}) + layer())["evidence"].max() < 0.1


@pytest.mark.parametrize("layer", [*TWO_SAMPLES, pdist.stat_copula_heat])
@pytest.mark.parametrize(("times", "is_found"), [(1, False), (100_000, True)])
def test_counts_are_evidence(layer, times, is_found):
    rows = pd.DataFrame(
        {"x": [0, 0, 1, 1] * 2, "y": [0, 1] * 4, "s": [0] * 4 + [1] * 4}
    )
    rows["n"] = np.array([20, 20, 20, 20, 23, 20, 20, 20]) * times
    evidence = layer_data(base(rows, freq="n") + layer())["evidence"]
    assert (evidence.max() > 0.9) == is_found


@pytest.mark.parametrize(
    "layer", [*TWO_SAMPLES, *PAIRS, parallel, against_independence]
)
@pytest.mark.parametrize(("clusters", "why"), [(1, "one cluster"), (4, "only 4 clusters")])  # fmt: skip
def test_too_few_clusters_leave_the_picture_pale_with_a_warning(layer, clusters, why):
    plot = base(rows_with(2).assign(c=np.arange(300) // 2 % clusters), cluster="c")
    with messages() as found:
        assert layer_data(plot + layer())["evidence"].max() < 0.1
        assert "cannot tell" in texts(plot + layer())
    assert any("so it is pale" in text and why in text for text in found)


def test_a_sample_of_two_rows_is_pale_with_a_warning():
    rows = rows_with(0).assign(s=np.arange(300) < 2)
    with messages() as found:
        data = layer_data(base(rows) + pdist.stat_knn_reldens())
    assert data["alpha"].max() < 0.1 and "only 2 rows" in found[0]


@pytest.mark.parametrize(
    ("change", "vivid"),
    [
        (lambda t: t.assign(x=t["x"] + 0.7), "location"),
        (lambda t: t.assign(x=t["x"] * 1.7), "scale"),
        (lambda t: t.assign(y=0.8 * t["y"] + 0.6 * t["x"]), "covariation"),
        (lambda t: t.assign(x=0.95 * np.sign(t["x"]) + 0.3 * t["z"]), "shape_lsc"),
    ],
)
@pytest.mark.parametrize("layer", TWO_SAMPLES[:2])
def test_only_the_component_that_changed_is_vivid(layer, change, vivid):
    rows = rows_with(0, 2000)
    rows = pd.concat([change(rows[rows["s"]]), rows[~rows["s"]]])
    data = layer_data(
        base(rows) + layer(n_probes=2000) + pdist.facet_components("LSCS")
    )
    assert set(data.loc[data["evidence"] > 0.5, "component"]) == {"overall", vivid}


@pytest.mark.parametrize("sizes", [(3000, 3000), (30, 600)])
def test_a_shift_of_skewed_rows_is_no_change_of_shape(rng, sizes):
    layer = pdist.stat_knn_reldens(component="shape_lsc", n_probes=500)
    found = 0
    for _ in range(10):
        rows = pd.DataFrame(rng.lognormal(size=(sum(sizes), 2)), columns=["x", "y"])
        rows["s"] = np.repeat([1, 0], sizes)
        rows["x"] += rows["s"]
        with messages():  # on the extreme rows that set the moments
            found += layer_data(base(rows) + layer)["evidence"].max() > 0.5
    assert found <= 2


def test_a_moment_s_error_is_no_more_than_is_allowed_for(rng):
    """Inside a flat density, a small move gives nothing but noise."""
    found, allowed = [], []
    for _ in range(5):
        a, b = rng.random((2, 4000, 2)) + [[[0.01, 0]], [[0, 0]]]
        cloud = lay_out_cloud(*as_two_samples(a, b), n_probes=1000, method="counts")
        inner = (np.abs(cloud.probes.raw - 0.5) < 0.35).all(axis=1)
        ratios = cloud.log_ratios(["overall", "location"])
        found.append(ratios["location"][inner].std() / ratios["overall"][inner].std())
        allowed.append(cloud.relative_error("location")[inner].mean())
    assert np.mean(allowed) / 2 < np.mean(found) < np.mean(allowed) < 0.7


@pytest.mark.parametrize("null", [None, "independence", "normal"])
def test_a_mixture_of_noise_is_grey_in_five_variables(null):
    plot = ggplot(rows_with(0, 600), aes("x", "y", **{} if null else {"compare": "s"}))
    ours, papers = (
        layer_data(
            plot + pdist.stat_mixdecomp(variables=list("zuv"), null=null, chance=c)
        )
        for c in (True, False)
    )
    assert (ours["component"] != "common").mean() < 0.06
    assert (papers["component"] != "common").mean() > 0.25


def test_a_few_coloured_points_do_not_cover_a_dense_core():
    def shares(chance):
        """The coloured shares of the core's points, and of its pixels."""
        plot = base(rows_with(0.2, 40_000)) + p9.coord_cartesian((-1, 1), (-1, 1))
        plot += pdist.stat_mixdecomp(size=3, labels=False, chance=chance)
        core = layer_data(plot).query("abs(x) < 1 and abs(y) < 1")
        is_colored = np.ptp(pixels(plot + BARE)[..., :3], axis=-1) > 100
        return (core["component"] != "common").mean(), is_colored.mean()

    (points, seen), (papers_points, papers_seen) = shares(True), shares(False)
    assert points / 2 < seen < 2 * points
    assert papers_seen > 5 * papers_points


@pytest.mark.parametrize(
    "heat",
    [
        [pdist.stat_copula_heat(resolution=20), p9.scale_fill_gradient2()],
        [
            pdist.stat_copula_heat(
                aes(fill=after_stat("rho")), resolution=20, geom="tile"
            )
        ],
        [p9.geom_tile(stat="copula_heat", resolution=20)],
    ],
)
def test_noise_is_pale_under_any_scale_or_geom(heat):
    fills = layer_data(ggplot(rows_with(0), aes("x", "y")) + heat)["fill"]
    assert min(min(to_rgb(fill)) for fill in fills) > 0.9


def test_a_colour_of_the_user_s_own_is_not_paled():
    points = pdist.stat_copula_points(color="red")
    assert set(layer_data(base(rows_with(0)) + points)["color"]) == {"red"}
    assert "Paler: less sure." not in texts(base(rows_with(0)) + points)


def test_parallel_lines_name_the_pairs_that_are_within_chance():
    plot = ggplot(rows_with(2)) + pdist.geom_copula_parallel(variables=list("xyz"))
    assert "within chance: y and z" in texts(plot)


@pytest.mark.parametrize("options", [{"measure": "density"}, {"null": "normal"}])
def test_other_copula_maps_find_a_wave_and_not_noise(options):
    noise = rows_with(0, 1000)
    wave = noise.assign(y=np.sin(6 * noise["x"]) + 0.5 * noise["y"])
    found = (
        layer_data(base(t) + pdist.stat_copula_heat(**options)) for t in (noise, wave)
    )
    assert [cells["evidence"].max() > 0.5 for cells in found] == [False, True]


@pytest.mark.parametrize("null", [None, "normal"])
def test_curves_of_excess_and_deficit_are_pale_in_noise(null):
    noise = rows_with(0)
    apart = noise.assign(x=noise["x"] + 4 * noise["s"])
    for rows, is_pale in ((noise, True), (apart, False)):
        plot = ggplot(rows, aes("x", compare="s")) + pdist.stat_mixdensity(null=null)
        fills = layer_data(plot).groupby("component", observed=True)["fill"].first()
        assert [min(to_rgb(fill)) > 0.9 for fill in fills] == [is_pale, is_pale, False]
        assert ("within chance" in texts(plot)) == is_pale


def test_chance_beside_level_is_pointed_out():
    with messages() as found:
        base(rows_with(0)) + pdist.stat_mixdecomp(level=0.9, chance=False)
    assert "`chance` changes nothing with `level`" in found[0]


@pytest.mark.parametrize("layer", [pdist.stat_copula_points, parallel])
def test_the_seed_draws_the_shuffles_behind_the_evidence(layer):
    plot = base(rows_with(0.5))
    first, again, other = (
        layer_data(plot + layer(random_state=s))["evidence"] for s in (0, 0, 1)
    )
    assert first.equals(again) and not first.equals(other)


@pytest.mark.parametrize(
    ("d", "n", "shift", "least"), [(10, 600, 8, 0.75), (6, 1000, 1, 0.35)]
)
def test_a_mixture_shows_a_shift_in_many_variables(rng, d, n, shift, least):
    rows = pd.DataFrame(rng.normal(size=(n, d)), columns=["x", "y", *range(d - 2)])
    rows["s"] = np.arange(n) % 2
    rows["x"] += shift * (rows["s"] - 0.5)
    data = layer_data(base(rows) + pdist.stat_mixdecomp(variables=list(range(d - 2))))
    assert np.average(data["evidence"], weights=data["probability"]) > least
    colored = data[data["component"] != "common"]
    assert ((colored["component"] == "excess") == (colored["x"] > 0)).mean() > 0.85


def test_light_rows_where_heavy_ones_are_absent_make_no_pocket(rng):
    def reweighted():
        rows = pd.DataFrame(rng.normal(size=(2000, 2)), columns=["x", "y"])
        rows["s"] = np.arange(2000) % 2
        rows.loc[rows["s"] == 1, ["x", "y"]] += 0.8
        rows["w"] = np.exp(-0.8 * (rows["x"] + rows["y"]) * rows["s"])
        return base(rows, weight="w") + pdist.stat_mixdecomp()

    def thinned():
        rows = pd.DataFrame(rng.lognormal(size=(10_000, 2)), columns=["x", "y"])
        layer = pdist.stat_mixdecomp(null="permutation", max_rows=1000)
        return ggplot(rows, aes("x", "y")) + layer

    for noise in (reweighted, thinned):
        assert sum(layer_data(noise())["evidence"].max() > 0.5 for _ in range(20)) <= 2


def with_far_pocket(n, rng):
    rows = rows_with(0, n)
    rows.loc[:59:2, ["x", "y"]] = rng.normal(6, 0.1, (30, 2))
    return rows


def test_a_far_pocket_is_as_sure_a_change_of_shape_as_of_the_whole(rng):
    plot = base(with_far_pocket(4000, rng)) + pdist.stat_knn_reldens()
    pocket = layer_data(plot + pdist.facet_components("LSCS")).query("x > 5")
    evidence = pocket.groupby("component")["evidence"].median()
    assert evidence["shape_lsc"] > 0.9 * evidence["overall"] > 0.5


def test_a_far_pocket_colours_the_curves(rng):
    plot = ggplot(with_far_pocket(10_000, rng), aes("x", compare="s"))
    assert layer_data(plot + pdist.stat_mixdensity())["evidence"].min() > 0.9


def test_one_outlier_does_not_hide_a_change_of_location():
    rows = rows_with(0, 600)
    rows["x"] += 2 * rows["s"] + 200 * (rows.index == 0)
    data = layer_data(base(rows) + pdist.stat_knn_reldens(component="location"))
    assert data["evidence"].mean() > 0.7


@pytest.mark.parametrize(
    "cloud",
    [
        [p9.geom_point(stat="knn_reldens")],
        [pdist.stat_knn_reldens(), p9.scale_alpha_continuous()],
    ],
)
def test_no_stock_scale_stretches_noise_to_opaque(cloud):
    assert layer_data(base(rows_with(0)) + cloud)["alpha"].max() < 0.2


def test_a_colour_that_shows_no_estimate_is_not_paled():
    plot, by_rank = base(rows_with(0)), aes(color=after_stat("u"))
    ours, papers = (
        layer_data(plot + pdist.stat_copula_points(by_rank, chance=c))
        for c in (True, False)
    )
    assert list(ours["color"]) == list(papers["color"])


@pytest.mark.parametrize("n_probes", [1, 2, 3])
def test_a_map_of_next_to_no_probes_draws(n_probes):
    assert "x" in texts(base(rows_with(1)) + pdist.geom_ratio_map(n_probes=n_probes))


def test_a_thinned_picture_keeps_a_pocket_and_its_balance(rng):
    rows = with_far_pocket(20_000, rng)
    assert (layer_data(base(rows) + pdist.stat_mixdecomp(max_points=50))["x"] > 5).any()
    rows = pd.DataFrame(rng.normal(size=(2000, 10)), columns=["x", "y", *range(8)])
    rows["s"] = rows.index < 100
    rows["x"] += 3 * rows["s"]
    shown = layer_data(base(rows) + pdist.stat_mixdecomp(variables=list(range(8))))
    assert shown["origin"].value_counts().between(100, 110).all()
