"""The layers of docs/extending.md, run from the page and held against pandas."""

import inspect

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError

from plotnine_dist import extend, layer_data
from tests.layers import table
from tests.support import ROOT, messages, namespace, texts
from tests.test_docs import python_blocks

BLOCKS = python_blocks((ROOT / "docs" / "extending.md").read_text("utf-8"))
ROWS = table().assign(times=lambda rows: 1 + 3 * (rows["a"] > 20))
WRITTEN_OUT = ROWS.loc[ROWS.index.repeat(ROWS["times"])]


@pytest.fixture(scope="module")
def page():
    scope = namespace()
    exec("\n".join(BLOCKS), scope)
    return scope


def test_the_page_imports_no_private_module():
    lines = "\n".join(BLOCKS).splitlines()
    modules = {line.split()[1] for line in lines if "plotnine_dist" in line}
    assert modules == {"plotnine_dist.extend"}


@pytest.mark.parametrize(("groups", "values"), ["xy", "yx"])
def test_a_slot_stat_gets_facets_counts_and_orientation(page, groups, values):
    plot = ggplot(ROWS, aes(**{groups: "g", values: "a"}, freq="times"))
    found = layer_data(plot + page["stat_middle"](coverage=0.5) + p9.facet_wrap("p"))
    expected = WRITTEN_OUT.groupby(["p", "g"])["a"].quantile([0.25, 0.5, 0.75])
    columns = [f"{values}min", values, f"{values}max"]
    np.testing.assert_allclose(found[columns], expected.unstack())
    assert found[groups].tolist() == [1, 2, 1, 2]


def test_a_slot_stat_gets_weights_and_dodging(page):
    plot = ggplot(ROWS, aes("g", "a", color="s", weight="w")) + page["stat_middle"]()
    found = layer_data(plot).sort_values("x")
    np.testing.assert_allclose(found["x"], [0.775, 1.225, 1.775, 2.225])
    for median, (_, rows) in zip(found["y"], ROWS.groupby(["g", "s"]), strict=True):
        for side in (rows["a"] < median, rows["a"] > median):
            assert np.average(side, weights=rows["w"]) <= 0.5


def test_a_small_group_is_skipped_and_a_bad_option_refused(page):
    few = ROWS[(ROWS["g"] == "left") | (ROWS.index < 4)]
    with messages() as found:
        assert len(layer_data(ggplot(few, aes("g", "a")) + page["stat_middle"]())) == 1
    assert found == ["stat_middle: Skipped right. It has under 5 rows."]
    for option in ("coverage", "width", "orientation"):
        with pytest.raises(PlotnineError, match=f"stat_middle: `{option}` takes"):
            page["stat_middle"](**{option: -1})


@pytest.mark.parametrize(("values", "heights"), ["xy", "yx"])
def test_a_group_stat_draws_a_curve_either_way(page, values, heights):
    plot = ggplot(ROWS, aes(**{values: "a"}, weight="w")) + page["stat_share_below"]()
    found = layer_data(plot)
    expected = [np.average(ROWS["a"] <= v, weights=ROWS["w"]) for v in found[values]]
    np.testing.assert_allclose(found[heights], expected)


@pytest.mark.parametrize(("groups", "values"), ["xy", "yx"])
def test_a_contrast_stat_compares_raw_values_in_each_group(page, groups, values):
    plot = ggplot(ROWS, aes(**{groups: "g", values: "a"}, compare="s", freq="times"))
    plot += [page["stat_median_gap"](reference="old"), p9.facet_wrap("p")]
    medians = WRITTEN_OUT.groupby(["p", "g", "s"])["a"].median().unstack()
    gaps = medians["new"] - medians["old"]
    limited = plot + p9.lims(**{values: (-10, 10)})  # which most rows lie beyond
    np.testing.assert_allclose(layer_data(limited)[values], gaps)
    rooted = plot + getattr(p9, f"scale_{values}_sqrt")()
    np.testing.assert_allclose(layer_data(rooted)[values], np.sqrt(gaps))
    assert {"a (new against old)", "Dot: the difference in medians."} <= {*texts(plot)}


def test_a_group_that_lacks_a_sample_is_skipped_by_name(page):
    rows = ROWS[(ROWS["g"] == "left") | (ROWS["s"] == "old")]
    with messages() as found:
        layer_data(ggplot(rows, aes("g", "a", compare="s")) + page["stat_median_gap"]())
    assert found == ["stat_median_gap: Skipped right. It has no rows where s is 'new'."]


@pytest.mark.parametrize(
    ("base", "options"),
    [
        (extend.GroupStat, {"orientation"}),
        (extend.SlotStat, {"orientation", "width"}),
        (extend.ContrastStat, {"orientation", "width", "reference", "comparison"}),
    ],
)
def test_a_base_brings_the_options_that_it_needs(base, options):
    class stat_mine(base):
        DEFAULT_PARAMS = {"mine": 1}

    shown = inspect.signature(stat_mine).parameters.keys()
    assert {"mine", "geom", "position", "na_rm", *options} <= shown


def test_a_contrast_of_ordered_categories_is_in_steps(page):
    grades = ROWS["s"].map({"old": "low", "new": "high"})
    rows = ROWS.assign(grade=pd.Categorical(grades, ["low", "mid", "high"], True))
    plot = ggplot(rows, aes("g", "grade", compare="s"))
    gaps = layer_data(plot + page["stat_median_gap"](reference="old"))["y"]
    assert gaps.tolist() == [2, 2]


def test_computed_arrays_of_unequal_length_are_named():
    class stat_ragged(extend.GroupStat):
        def estimate(self, sample):
            return {"x": np.arange(3), "y": np.arange(4)}

    with pytest.raises(PlotnineError, match=r"one length; got \{'x': 3, 'y': 4\}"):
        layer_data(ggplot(ROWS, aes("a")) + stat_ragged())
