"""Chance drawn by the cluster: the schemes, their false alarms, and the bands."""

import numpy as np
import pandas as pd
import pytest
from plotnine import aes, ggplot

from plotnine_dist import estimators as e
from plotnine_dist import explain, stat_mixdecomp
from plotnine_dist.estimators.chance.cells import Partition
from plotnine_dist.estimators.chance.two_samples.relabeling import Relabeling
from plotnine_dist.estimators.samples.sample import as_two_samples
from tests.benchmarks import error_rates

TESTS = [e.difference_test, e.mixture_test, lambda *a, **o: e.cloud_test(*a, n_probes=100, **o)]  # fmt: skip


@pytest.mark.parametrize(
    ("of_b", "weights", "scheme"),
    [
        ([3, 4, 4], None, "shuffled whole"),
        ([1, 1, 2], None, "swapped within"),
        ([1, 2, 2], None, "shuffled between and within"),
        ([2, 3, 3], None, "shuffled between and within"),
        ([3, 4, 4], [1, 2, 3], "shuffled whole"),
    ],
)
def test_explain_names_the_scheme_of_the_design(rng, of_b, weights, scheme):
    block = pd.DataFrame({"c": [1, 1, 2, *of_b], "s": list("aaabbb")})
    block["w"] = [*(weights or [1, 1, 1]), 1, 1, 1]
    rows = pd.concat(block.assign(c=block["c"] + 10 * i) for i in range(20))
    rows[["x", "y"]] = rng.normal(size=(len(rows), 2))
    plot = ggplot(rows, aes("x", "y", compare="s", cluster="c", weight="w"))
    choices = explain(plot + stat_mixdecomp()).set_index("choice")
    assert choices.loc["cluster", "value"] == scheme


@pytest.mark.parametrize("weights", [None, [1, 2, 3]])
@pytest.mark.parametrize("of_b", [[3, 4, 4], [1, 1, 2], [1, 2, 2], [2, 3, 3]])
def test_the_drawn_differences_of_shares_add_up_to_zero(rng, of_b, weights):
    samples = as_two_samples(np.arange(3), np.arange(3), weights, None, [1, 1, 2], of_b)
    drawn = Relabeling(*samples).in_cells([Partition(np.arange(6), 6)]).draw(rng, 9)
    np.testing.assert_allclose(drawn.sum(axis=1), 0, atol=1e-9)


@pytest.mark.parametrize("test", TESTS)
def test_clusters_of_one_row_change_nothing(rng, test):
    a, b = rng.normal(size=(2, 40, 2))
    own = {"comparison_clusters": range(40), "reference_clusters": range(40, 80)}
    np.testing.assert_array_equal(
        test(a, b, **own).null_distribution, test(a, b).null_distribution
    )


def test_clusters_of_one_row_change_no_band_and_no_test_of_one_sample(rng):
    (x, y), own = rng.normal(size=(2, 60)), {"clusters": rng.permutation(60)}
    assert e.independence_test(x, y, **own).p_value == e.independence_test(x, y).p_value
    bands = (e.pareto_density(x, band=0.9, **given).upper for given in (own, {}))
    np.testing.assert_array_equal(*bands)
    assert e.describe_shape(x, **own) == e.describe_shape(x)


def test_the_order_of_the_rows_does_not_matter(rng):
    table = error_rates.mixed(rng)

    def p_value(rows):
        a, b = (part for _, part in rows.groupby("g"))
        clusters = {"comparison_clusters": a["c"], "reference_clusters": b["c"]}
        return e.difference_test(a[["x", "y"]], b[["x", "y"]], **clusters).p_value

    assert p_value(table.sample(frac=1, random_state=0)) == p_value(table)


def test_two_unrelated_series_seldom_depend_by_the_block(rng):
    p_values = []
    for _ in range(30):
        rows, quick = error_rates.series(rng), {"resolution": 15, "n_permutations": 39}
        p_values.append(
            [
                e.independence_test(rows["x"], rows["y"], clusters=c, **quick).p_value
                for c in (None, rows["c"])
            ]
        )
    by_row, by_block = np.mean(np.array(p_values) <= 0.05, axis=0)
    assert by_row > 0.4 and by_block <= 0.15


def test_copies_of_rows_are_no_evidence_of_a_shape(rng):
    x = rng.normal(size=(40, 100))
    shapes = [e.describe_shape(own.repeat(20), clusters=np.arange(2000) // 20) for own in x]  # fmt: skip
    assert np.mean([shape.skew_p <= 0.05 for shape in shapes]) <= 0.15
    assert np.mean([e.describe_shape(own.repeat(20)).skew_p <= 0.05 for own in x]) > 0.4


@pytest.mark.parametrize(("what", "level"), [("`stat_pde_curve`, 90%", 0.9), ("`stat_reldist`, 90%", 0.9), ("`stat_copula_tail`, 90%", 0.9)])  # fmt: skip
@pytest.mark.slow
def test_bands_cover_on_clusters(what, level):
    case = next(c for c in error_rates.COVERAGE[what][1] if "unequal" in c.name)
    assert error_rates.coverage(what, case, 8)[0] > level - 0.17


def test_few_clusters_warn_and_one_is_an_error(rng):
    x, y = rng.normal(size=(2, 60))
    with pytest.warns(UserWarning, match="only 6 clusters"):
        e.independence_test(x, y, clusters=np.arange(60) % 6)
    with pytest.raises(ValueError, match="All rows are in one cluster"):
        e.independence_test(x, y, clusters=["a"] * 60)
    with pytest.raises(ValueError, match="Each sample is in one cluster"):
        e.difference_test(x, y, comparison_clusters=[0] * 60, reference_clusters=[1] * 60)  # fmt: skip


@pytest.mark.parametrize(
    ("clusters", "words"),
    [
        ([1, 2], "Expected 4 clusters"),
        ([1, 2, np.nan, 1], "missing"),
        (["a", None, "b", "a"], "missing"),
    ],
)
def test_bad_labels_are_refused(clusters, words):
    with pytest.raises(ValueError, match=words):
        e.independence_test([1, 2, 3, 4], [2, 1, 4, 3], clusters=clusters)
    with pytest.raises(ValueError, match="Give both"):
        e.difference_test([1, 2, 3, 4], [2, 1, 4, 3], comparison_clusters=clusters)
