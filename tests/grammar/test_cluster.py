"""`cluster` changes what chance gives, on every layer and figure, and nothing else."""

import duckdb
import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError, PlotnineWarning

import plotnine_dist as pdist
from plotnine_dist import explain, layer_data
from tests.layers import assert_same, estimating, table
from tests.support import draw, messages, texts

pytestmark = pytest.mark.wide

#: Each of 40 subjects is there six times over, in one sample.
COPIES = table(40).assign(id=lambda t: "s" + t.index.astype(str), g="all")
COPIES = COPIES.loc[COPIES.index.repeat(6)].reset_index(drop=True)
COPIES[["a", "b"]] += np.random.default_rng(0).normal(0, 0.05, (240, 2))
CLUSTER = {"cluster": "id"}
WANTED = {"band": 0.9, "n_resamples": 39, "level": 0.9, "n_permutations": 19}


def speaks_of_chance(layer):
    return bool(layer.options.keys() & {"band", "level"}) or layer.has_own_intervals


def with_chance(layer):
    return {name: value for name, value in WANTED.items() if name in layer.options}


#: A fan is as smooth as chance allows, so its own tests have the clusters.
@estimating(lambda layer: not layer.is_fan)
@pytest.mark.filterwarnings("ignore:(geom_effect|stat_shift).*to be independent")
def test_no_estimate_changes_and_no_group_is_split(layer):
    papers = {"chance": False} if "chance" in layer.options else {}
    found = layer.data(COPIES, more=CLUSTER, **papers)
    of_band = ["ymin", "ymax"] if "band" in layer.options else []
    expected = layer.data(COPIES, **papers)
    if layer.has_own_intervals:  # a curve stops sooner, and an outline is wider
        of_band = ["ymin", "ymax", "low", "high"]
        if "quantile" in found:
            expected = expected[expected["quantile"].isin(found["quantile"])]
        else:
            found, expected = (t[t["part"] == "interval"] for t in (found, expected))
    assert_same(found, expected, but=of_band)


@estimating(lambda layer: "band" in layer.options or layer.has_own_intervals)
@pytest.mark.filterwarnings("ignore:(geom_effect|stat_shift).*to be independent")
def test_a_band_widens(layer):
    def width(**more):
        rows = layer.data(COPIES, more=more, **with_chance(layer))
        if "density_high" in rows:
            return (rows["density_high"] - rows["density_low"]).mean()
        if "shift" in rows:  # the tails are cut where the clusters are too few
            rows = rows[rows["quantile"].between(0.4, 0.6)]
        return (rows["ymax"] - rows["ymin"]).mean()

    assert 1.7 < width(**CLUSTER) / width() < 3.3  # about the root of 6


@estimating(lambda layer: "level" in layer.options)
def test_copies_of_noise_are_no_finding(layer):
    noise = COPIES.assign(a=np.random.default_rng(1).normal(size=40).repeat(6), b=COPIES["w"])  # fmt: skip

    def p_value(**more):
        return layer.data(noise, more=more, **with_chance(layer))["p_value"].iloc[0]

    with messages() as found:
        by_row = p_value()
    assert len(found) == 1 and "takes the rows to be independent" in found[0]
    by_cluster = p_value(**CLUSTER)
    assert by_row <= 0.1 < by_cluster


@estimating(speaks_of_chance)
def test_explain_names_the_scheme_and_few_clusters_warn(layer):
    plot = layer.plot(COPIES, more=CLUSTER, **with_chance(layer))
    (why,) = set(explain(plot).query("choice == 'cluster'")["why"])
    assert "40 clusters" in why
    few = COPIES.assign(id=COPIES.index // 40)
    with messages() as found:
        layer.data(few, more=CLUSTER, **with_chance(layer))
    assert found and all("only 6 clusters" in message for message in found)
    # An effect is still drawn, without its interval.
    objects = pytest.warns(PlotnineWarning, match="in one cluster")
    if not layer.has_own_intervals:
        objects = pytest.raises(PlotnineError, match="in one cluster")
    with objects:
        layer.data(few.assign(id=1), more=CLUSTER, **with_chance(layer))


@estimating(lambda layer: not layer.is_fan)
def test_a_missing_cluster_drops_its_row(layer):
    gaps = COPIES.assign(id=COPIES["id"].where(COPIES.index > 2))
    with messages() as found:
        rows = layer.data(gaps, more=CLUSTER)
    (message,) = found
    assert "Removed 3 rows" in message and "'id'" in message
    assert_same(rows, layer.data(COPIES[3:], more=CLUSTER))


def test_counted_rows_stay_in_their_cluster():
    short = table(40).assign(id=lambda t: t.index // 2, f=3)
    long = short.loc[short.index.repeat(3)]
    layer = pdist.stat_reldist(band=0.9, n_resamples=9)
    found = layer_data(
        ggplot(short, aes("a", compare="s", freq="f", **CLUSTER)) + layer
    )
    assert_same(
        found, layer_data(ggplot(long, aes("a", compare="s", **CLUSTER)) + layer)
    )


def test_a_geom_of_plotnines_cannot_split_the_groups_by_cluster():
    plot = ggplot(COPIES, aes("g", "a", **CLUSTER)) + p9.geom_violin(stat="pde")
    with pytest.raises(PlotnineError, match='stat_pde\\(geom="point"'):
        layer_data(plot)


FIGURES = {
    "compare_plot": lambda t, **o: pdist.compare_plot(t, "s", ["a"], **o),
    "md_plot": lambda t, **o: pdist.md_plot(t, ["a"], band=0.9, n_resamples=9, **o),
    "reldens_plot": lambda t, **o: pdist.reldens_plot(t, ["a", "b"], "s", level=0.9, n_probes=50, **o),
    "mixdecomp_plot": lambda t, **o: pdist.mixdecomp_plot(t, ["a", "b"], "s", null_panel=True, **o),
    "against a null": lambda t, **o: pdist.mixdecomp_plot(t, ["a", "b"], null="normal", **o),
    "copula_plot": lambda t, **o: pdist.copula_plot(t, ["a", "b", "w"], level=0.9, resolution=9, **o),
}  # fmt: skip


@pytest.mark.parametrize("name", FIGURES)
def test_figures_pass_it_on_and_an_engine_says_why_not(name):
    found = explain(FIGURES[name](COPIES, **CLUSTER)).query("choice == 'cluster'")
    assert found["why"].str.contains("40 clusters").all() and len(found)
    with pytest.raises(PlotnineError, match=r"needs the rows.*`df\(\)`"):
        FIGURES[name](duckdb.from_df(COPIES), **CLUSTER)


def test_a_panel_of_no_difference_deals_whole_clusters():
    rows = FIGURES["mixdecomp_plot"](COPIES, **CLUSTER).layers[1]._data
    assert rows.groupby("id")["s"].nunique().max() == 1
    assert (rows["s"].sort_index() != COPIES["s"]).any()
    with pytest.raises(PlotnineError, match=r"level=0\.95"):
        FIGURES["against a null"](COPIES, null_panel=True, **CLUSTER)


def test_a_random_split_of_clusters_is_noisier():
    def spread(**options):
        rows = pdist.reldens_diagnostic(COPIES, ["a", "b"], "s", n_probes=300, method="counts", **options).data  # fmt: skip
        return np.log(rows.query("split == 'random split'")["ratio"]).std()

    assert spread(**CLUSTER) > 1.5 * spread()


def test_the_caption_says_what_rows_are_taken_to_be():
    with pytest.warns(PlotnineWarning, match="cluster='id'"):
        plain = FIGURES["compare_plot"](COPIES)
    clustered = FIGURES["compare_plot"](COPIES, **CLUSTER)
    assert any("taken to be independent" in text for text in texts(plain))
    assert any("clustered by id" in text for text in texts(clustered))


def test_tables_test_by_the_cluster():
    def p_values(**options):
        pair = pdist.dependence_table(COPIES, ["b", "w"], n_permutations=99, **options)
        return pair["p_value"].item(), pdist.shape_table(COPIES, ["w"], **options)["dip_p"].item()  # fmt: skip

    with pytest.warns(PlotnineWarning, match="follow the row before"):
        assert max(p_values()) <= 0.05
    assert min(p_values(**CLUSTER)) > 0.05


def joined_lines(plot):
    lines = draw(plot).axes[0].collections[-1]
    return np.array([path.vertices for path in lines.get_paths()])


@pytest.mark.parametrize("style", ["right", "left-right"])
def test_join_draws_a_line_through_each_subjects_points(rng, style):
    values = rng.normal(size=(20, 2))
    rows = pd.DataFrame(values, columns=["t1", "t2"]).rename_axis("id").reset_index()
    rows = rows.melt("id").sample(frac=1, random_state=0)
    layer = pdist.geom_raincloud(join=True, style=style)
    plot = ggplot(rows, aes("variable", "value", **CLUSTER)) + layer
    lines = joined_lines(plot)
    np.testing.assert_allclose(lines[:, :, 1], values)
    dots = np.concatenate([c.get_offsets() for c in draw(plot).axes[0].collections])
    assert {*map(tuple, lines.reshape(-1, 2).round(9))} <= {*map(tuple, dots.round(9))}
    sideways = ggplot(rows, aes("value", "variable", **CLUSTER)) + layer
    np.testing.assert_allclose(joined_lines(sideways)[:, :, 0], values)


def test_join_shows_the_same_subjects_in_large_groups_and_needs_a_cluster(rng):
    rows = pd.DataFrame({"id": np.arange(4000) // 2, "t": ["a", "b"] * 2000})
    base = ggplot(rows.assign(v=rng.normal(size=4000)), aes("t", "v"))
    plot = base + pdist.geom_raincloud(aes(**CLUSTER), join=True)
    assert joined_lines(plot).shape == (500, 2, 2)
    with pytest.raises(PlotnineError, match=r'aes\(cluster="id"\)'):
        layer_data(base + pdist.geom_raincloud(join=True))


def test_join_stays_within_an_arm_and_says_if_it_has_nothing_to_join(rng):
    values = rng.normal(size=(2, 12, 2))  # arms, subjects, days
    arm, subject, day = np.indices(values.shape).reshape(3, -1)
    rows = pd.DataFrame({"arm": arm, "id": subject, "day": day, "v": values.ravel()})
    base = ggplot(rows, aes("factor(day)", "v", fill="factor(arm)"))
    lines = joined_lines(base + pdist.geom_raincloud(aes(**CLUSTER), join=True))
    np.testing.assert_allclose(lines[:, :, 1], values.reshape(-1, 2))
    with messages() as found:
        layer_data(base + pdist.geom_raincloud(aes(cluster="v"), join=True))
    assert "draws no line" in found[0]
