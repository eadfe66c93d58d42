"""One profile of a column, which every table and picture agrees with."""

import numpy as np
import pandas as pd
import pytest
from plotnine import aes, ggplot
from scipy import stats

from plotnine_dist import compare_table, geom_mirrored, layer_data, shape_table
from plotnine_dist.estimators.samples.sample import as_sample
from plotnine_dist.estimators.values.profile import Profile

RNG = np.random.default_rng(4)
#: A column, and whether every value of it is a bar.
COLUMNS = {
    "smooth": (RNG.normal(size=400), False),
    "rounded": ((4 * RNG.normal(size=400)).round() / 2, False),
    "mostly zeros": (RNG.lognormal(size=400) * (RNG.random(400) < 0.3), False),
    "a score": (RNG.binomial(6, 0.4, 400) * 1.0, True),
    "small, with chance ties": (
        np.repeat(np.arange(14.0), [5, 5, 5, 4, 4] + [1] * 9),
        False,
    ),
}


@pytest.mark.parametrize("name", COLUMNS)
def test_counts_have_the_profile_of_their_rows(name):
    x = COLUMNS[name][0]
    values, counts = np.unique(x, return_counts=True)
    rows, counted = Profile(as_sample(x)), Profile(as_sample(values, counts=counts))
    for fact in (
        "lattice",
        "spikes",
        "heaps",
        "largest_tie",
        "is_concentrated",
    ):
        np.testing.assert_array_equal(getattr(counted, fact), getattr(rows, fact))
    iqr = np.ptp(np.quantile(x, [0.25, 0.75], method="hazen")) / 1.34898
    for profile in (rows, counted):
        assert profile.center == pytest.approx(stats.trim_mean(x, 0.1))
        assert profile.spread == pytest.approx(min(x.std(ddof=1), iqr))


@pytest.mark.parametrize("name", COLUMNS)
def test_the_picture_and_the_tables_agree_on_what_is_discrete(name):
    x, is_discrete = COLUMNS[name]
    table = pd.DataFrame({"x": x, "arm": np.arange(len(x)) % 2})
    parts = layer_data(ggplot(table, aes(y="x")) + geom_mirrored(min_n=0))["part"]
    assert (parts == "spike").all() == is_discrete
    assert (shape_table(table, ["x"])["shape"]["x"] == "discrete") == is_discrete
    assert (compare_table(table, "arm")["kind"][0] == "discrete") == is_discrete


def test_a_shapes_weights_act_as_those_of_the_picture():
    x = COLUMNS["smooth"][0]
    table = pd.DataFrame({"x": x, "w": np.exp(x / 2)})
    found = shape_table(table, weight="w").loc["x"]
    mean = np.average(x, weights=table["w"])
    assert found["robust_mean"] == pytest.approx(mean, abs=0.05) and mean > 0.4
