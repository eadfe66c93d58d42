"""Small groups and rare values: no false finding, no lost one, and "cannot tell"."""

import warnings

import numpy as np
import pandas as pd
import pytest
from plotnine import aes, ggplot

import plotnine_dist as pdist
from plotnine_dist import estimators
from tests.support import messages, texts

QUICK = {"n_permutations": 39}
DESIGNS = [{}, {"weight": "w"}, {"cluster": "c"}, {"weight": "w", "cluster": "c"}, {"freq": "n"}]  # fmt: skip


def sparse_table(rng, n=500, share=0.04):
    table = pd.DataFrame({"x": rng.lognormal(size=n), "y": rng.normal(size=n)})
    for name in ("flag", "other"):
        table[name] = 1 * (rng.permutation(n) < 0.02 * n)
    design = {"w": rng.lognormal(0, 0.4, n), "c": np.arange(n) // 4, "n": 1}
    return table.assign(g=rng.permutation(n) < share * n, **design)


def counted(table, names, design):
    return (
        table[names].value_counts().reset_index(name="n") if "freq" in design else table
    )


@pytest.mark.parametrize("design", DESIGNS, ids=str)
def test_a_small_group_and_rare_flags_raise_few_alarms(rng, design):
    found, names = [], ["x", "flag", "other"]
    for _ in range(60):
        table = sparse_table(rng)
        rows = pdist.compare_table(counted(table, [*names, "g"], design), "g", names, **QUICK, **design)  # fmt: skip
        pair = pdist.dependence_table(counted(table, names[1:], design), names[1:], **QUICK, **design)  # fmt: skip
        misses = (rows["smd_low"] > 0) | (rows["smd_high"] < 0)
        found.append([rows["p_adjusted"].min() <= 0.05, misses.mean(), pair["p_value"].item() <= 0.05])  # fmt: skip
    assert (np.mean(found, axis=0) <= 0.12).all()


@pytest.mark.parametrize("layer", [pdist.stat_mixdecomp, pdist.stat_knn_reldens])
def test_a_small_group_within_clusters_is_seldom_marked(rng, layer):
    options = {"n_probes": 200} if layer is pdist.stat_knn_reldens else {}
    marked = []
    for _ in range(20):
        plot = ggplot(sparse_table(rng), aes("x", "y", compare="g", cluster="c"))
        rows = pdist.layer_data(plot + layer(level=0.95, **QUICK, **options))
        marked.append(rows["significant"].any())
    assert sum(marked) <= 3


def test_a_few_single_rows_against_large_clusters_are_seldom_marked(rng):
    clusters = {"comparison_clusters": 99 + np.arange(30), "reference_clusters": np.arange(750) // 25}  # fmt: skip
    marked = []
    for _ in range(60):
        a, b = rng.normal(size=(30, 2)), rng.normal(size=(750, 2))
        test = estimators.cloud_test(a, b, n_probes=300, **QUICK, **clusters)
        marked.append(test.local_p_values.min() <= 0.05)
    assert sum(marked) <= 6


@pytest.mark.parametrize("design", DESIGNS, ids=str)
def test_a_real_rare_finding_is_kept(rng, design):
    table = sparse_table(rng).assign(w=rng.uniform(0.9, 1.1, 500))
    table.loc[np.flatnonzero(table["g"])[::3], ["flag", "other"]] = 1
    names = ["flag", "other"]
    rows = pdist.compare_table(
        counted(table, [*names, "g"], design), "g", names, **design
    )
    pair = pdist.dependence_table(counted(table, names, design), names, n_permutations=199, **design)  # fmt: skip
    assert rows["p_adjusted"].max() <= 0.02 and pair["p_value"].item() <= 0.02


@pytest.mark.parametrize("spread", [1e-6, 1e-3, 0.1])
def test_no_event_where_none_is_expected_is_no_finding(rng, spread):
    """Nearly every draw ties with the data, and a weight must not break that tie."""
    for _ in range(8):
        table = sparse_table(rng, 2000).assign(w=1 + rng.uniform(0, spread, 2000))
        for i, name in enumerate(["g", "flag", "other"]):
            table[name] = table.index // 4 == i
        rows = pdist.compare_table(table, "g", ["flag"], weight="w")
        pair = pdist.dependence_table(table, ["flag", "other"], weight="w", **QUICK)
        assert min(rows["p_value"].item(), pair["p_value"].item()) > 0.05


def test_two_events_cannot_tell(rng):
    table = sparse_table(rng, share=0.01)
    table["flag"] = table["other"] = 1 * (table["g"] & (table["g"].cumsum() <= 2))
    found = pdist.compare_table(table, "g", ["flag", "y"]).set_index("variable")
    assert found.loc["flag", ["p_value", "p_adjusted", "smd_low", "cause"]].isna().all()
    assert found.loc["flag", "detail"].endswith("cannot tell: the values differ in only 2 rows")  # fmt: skip
    assert found.loc["y", "p_adjusted"] > 0.05
    assert "flag\ncannot tell" in map(str.strip, texts(pdist.compare_plot(table, "g", ["flag", "y"])))  # fmt: skip
    assert "Cannot tell (too little to test): flag." in pdist.compare_overview(found.reset_index()).labels.caption  # fmt: skip
    with messages() as said:
        pair = pdist.dependence_table(table, ["flag", "other"], **QUICK)
    assert (
        pair["p_value"].isna().all() and "cannot tell for ('flag', 'other')" in said[0]
    )
    with pytest.warns(UserWarning, match="cannot tell"):
        assert np.isnan(
            estimators.independence_test(table["flag"], table["other"]).p_value
        )


def test_two_missing_values_are_no_finding(rng):
    table = sparse_table(rng, share=0.02)
    table.loc[np.flatnonzero(table["g"])[:2], "y"] = np.nan
    assert pdist.compare_table(table, "g", ["y"])["cause"].item() is None


LAYERS = {
    "cloud": lambda: pdist.stat_knn_reldens(level=0.95, n_probes=200, **QUICK),
    "mixture": lambda: pdist.stat_mixdecomp(level=0.95, **QUICK),
    "null": lambda: pdist.stat_mixdecomp(level=0.95, null="normal", **QUICK),
    "copula": lambda: pdist.stat_copula_heat(level=0.95, resolution=10, **QUICK),
    "model": lambda: pdist.stat_copula_heat(level=0.95, resolution=10, null="normal", **QUICK),
}  # fmt: skip


def three_clusters(rng, crossed):
    c = np.arange(300) // 100
    g = rng.random(300) < 0.3 if crossed else c == 0
    x = rng.normal(size=300) + 9 * g
    return pd.DataFrame({"x": x, "y": x**2 + rng.random(300), "g": g, "c": c})


@pytest.mark.parametrize("name", LAYERS)
def test_a_layer_cannot_tell_from_three_clusters(rng, name):
    plot = ggplot(three_clusters(rng, True), aes("x", "y", compare="g", cluster="c"))
    with messages() as said:
        rows, shown = (
            pdist.layer_data(plot + LAYERS[name]()),
            texts(plot + LAYERS[name]()),
        )
    assert not rows["significant"].any() and rows["p_value"].isna().all()
    assert any("cannot tell" in " ".join(text.split()) for text in shown)
    assert any("cannot tell: there are only 3 clusters" in text for text in said)


@pytest.mark.parametrize("crossed", [False, True])
def test_a_table_cannot_tell_from_three_clusters(rng, crossed):
    with messages():
        found = pdist.compare_table(three_clusters(rng, crossed), "g", cluster="c")
    assert found[["p_adjusted", "smd_low", "cause"]].isna().all(axis=None)
    assert found["detail"].str.contains("cannot tell").all()


@pytest.mark.parametrize(("m", "n", "can_tell"), [(3, 3, False), (2, 50, False), (5, 5, True), (3, 12, True)])  # fmt: skip
def test_the_fewest_rows_that_can_tell(rng, m, n, can_tell):
    a, b = pd.DataFrame({"x": rng.random(m)}), pd.DataFrame({"x": 9 + rng.random(n)})
    p_value = pdist.compare_table({"a": a, "b": b}, n_permutations=999)[
        "p_value"
    ].item()
    assert p_value <= 0.05 if can_tell else np.isnan(p_value)


def test_missing_values_do_not_make_two_events_testable():
    flag = np.append([1, 1], np.zeros(198))
    flag[-3:] = np.nan
    found = pdist.compare_table(
        pd.DataFrame({"flag": flag, "g": np.arange(200) < 10}), "g"
    )
    assert found["cause"].item() is None and found["p_value"].item() > 0.5


@pytest.mark.parametrize("heaviest", [60, 100, 10_000])
def test_a_dominant_weight_is_no_dependence(rng, heaviest):
    weights, p_values = np.append(heaviest, np.ones(199)), []
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The test cannot tell")
        for x, y in rng.normal(size=(50, 2, 200)):
            p_values.append(
                estimators.independence_test(x, y, weights=weights, **QUICK).p_value
            )
    assert np.mean(np.array(p_values) <= 0.05) <= 0.12
    assert np.isnan(p_values).all() == (heaviest == 10_000)


def test_a_table_of_a_few_single_rows_against_large_clusters_holds_its_level(rng):
    rows = pd.DataFrame({"g": np.arange(1208) < 8})
    rows["c"] = np.where(rows["g"], -1 - rows.index, (rows.index - 8) // 30)
    tables = (rows.assign(x=rng.normal(size=1208)) for _ in range(250))
    found = [pdist.compare_table(t, "g", ["x"], cluster="c", **QUICK) for t in tables]
    assert np.mean([table["p_value"].item() <= 0.05 for table in found]) <= 0.07


def test_a_dominant_cluster_gives_an_interval_of_one_degree_of_freedom(rng):
    cluster = np.append(np.zeros(90), 1 + np.arange(110))
    rows = pd.DataFrame(
        {"x": rng.normal(size=200), "g": np.arange(200) < 100, "c": cluster}
    )
    row = pdist.compare_table(rows, "g", ["x"], cluster="c").iloc[0]
    assert 1 < row["smd_high"] - row["smd_low"] < 2 * 12.71 * 0.5
