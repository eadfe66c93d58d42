"""A table of counts gives what its rows give when written out."""

import pandas as pd
import pytest
from plotnine.exceptions import PlotnineError

from plotnine_dist import dependence_table, layer_data, shape_table
from tests.figures.test_figures import each
from tests.layers import assert_same, estimating, table

pytestmark = pytest.mark.wide

SHORT = table(240).assign(
    f=lambda t: t.index * 7 % 5, a=lambda t: t["a"].where(t.index % 3 > 0, 5)
)
LONG = SHORT.loc[SHORT.index.repeat(SHORT["f"])].reset_index(drop=True)


@estimating()
@pytest.mark.parametrize("weight", [{}, {"weight": "w"}])
def test_the_same_estimate_tests_and_bands(layer, weight):
    wanted = {
        "band": 0.9,
        "n_resamples": 9,
        "level": 0.9,
        "n_permutations": 9,
        "box": True,
    }
    options = {name: value for name, value in wanted.items() if name in layer.options}
    found = layer.data(SHORT, more={"freq": "f"} | weight, **options)
    assert_same(found, layer.data(LONG, more=weight, **options))


@estimating()
def test_a_billion_rows_cost_no_more_than_their_table(layer):
    wanted = {"level": 0.9, "n_permutations": 9, "band": 0.9, "n_resamples": 9}
    options = {name: value for name, value in wanted.items() if name in layer.options}
    found = layer.data(
        SHORT.assign(f=SHORT["f"] * 2_000_000), more={"freq": "f"}, **options
    )
    assert 0 < len(found) <= 100_000
    if "n" in layer.stat.CREATES:
        assert found.groupby("group")["n"].first().sum() == 2_000_000 * len(LONG)
    for name in {"rho", "sigma"} & set(found):
        assert found[name].mean() == pytest.approx(
            layer.data(LONG)[name].mean(), abs=0.01
        )


@estimating()
@pytest.mark.parametrize("count", [1.5, -1])
def test_counts_are_whole_numbers(layer, count):
    with pytest.raises(PlotnineError, match=f"whole numbers.*'f' holds {count}"):
        layer.data(SHORT.assign(f=count), more={"freq": "f"})


@each
def test_figures(figure):
    short = SHORT.assign(a=table(240)["a"].round(1))
    long = short.loc[short.index.repeat(short["f"])]
    assert_same(layer_data(figure(short, freq="f")), layer_data(figure(long)))


@pytest.mark.parametrize("make", [shape_table, dependence_table])
def test_tables(make):
    short = SHORT[["a", "b", "f"]].assign(b=SHORT["b"].where(SHORT.index > 9))
    long = short.loc[short.index.repeat(short["f"]), ["a", "b"]]
    pd.testing.assert_frame_equal(make(short, freq="f"), make(long))
