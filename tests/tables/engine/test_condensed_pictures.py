"""What is drawn from a condensed table, against what is drawn from all its rows."""

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineWarning

from plotnine_dist import (
    condense,
    layer_data,
    mixdecomp_plot,
    reldens_plot,
    stat_copula_heat,
)
from tests.support import messages

XYZ = ["x", "y", "z"]


@pytest.mark.parametrize(("rho", "by"), [(0, []), (0, ["g"]), (0.6, [])])
def test_condensed_pairs_have_the_copula_density_of_their_rows(rng, rho, by):
    x, noise = rng.normal(size=(2, 60_000))
    y = np.exp(rho * x + np.sqrt(1 - rho**2) * noise)
    rows = pd.DataFrame({"x": x, "y": y, "g": rng.integers(5, size=len(x))})
    small = condense(duckdb.from_df(rows), ["x", "y"], by)
    layer = stat_copula_heat(measure="density")
    found = layer_data(ggplot(small, aes("x", "y", freq="freq")) + layer)["value"]
    expected = layer_data(ggplot(rows, aes("x", "y")) + layer)["value"]
    error = np.abs(found - expected) / np.maximum(expected, 1)
    assert error.quantile(0.99) < 0.02 and error.max() < 0.15


def test_condensed_independent_pairs_pass_a_chi_squared_test(rng):
    rows = pd.DataFrame(rng.random((60_000, 2)), columns=["x", "y"])
    small = condense(rows, ["x", "y"])
    written_out = small.loc[small.index.repeat(small["freq"]), ["x", "y"]]
    parts = (written_out.rank(pct=True) * 100 // 1).to_numpy().T
    counts = scipy.stats.contingency.crosstab(*parts).count
    assert scipy.stats.chi2_contingency(counts).pvalue > 0.01


def with_small_group(share):
    """400,000 rows, of which `share` are of the group "small" and lie 10 higher."""
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(rng.normal(size=(400_000, 3)), columns=XYZ)
    is_small = rows.index < share * len(rows)
    return rows.assign(
        x=rows["x"] + 10 * is_small,
        g=np.where(is_small, "small", "large"),
        w=rng.uniform(1, 3, len(rows)),
    )


def share_of_small(rows, *factors):
    mass = rows[list(factors)].prod(axis=1)
    return mass[rows["g"] == "small"].sum() / mass.sum()


def test_a_sample_keeps_each_groups_share_of_freq(read, tmp_path):
    with_small_group(0.02).to_parquet(path := tmp_path / "rows.parquet")
    with pytest.warns(PlotnineWarning, match="a sample of"):
        small = condense(read(path), XYZ, ["g"])
    assert list(small) == ["g", *XYZ, "freq"]
    assert share_of_small(small, "freq") == pytest.approx(0.02, rel=0.05)


@pytest.mark.parametrize("weight", [None, "w"])
def test_a_rare_group_keeps_its_rows_and_a_weight_keeps_its_share(
    read, tmp_path, weight
):
    (rows := with_small_group(0.001)).to_parquet(path := tmp_path / "rows.parquet")
    with messages() as found:
        small = condense(read(path), XYZ, ["g"], weight=weight)
    assert small.loc[small["g"] == "small", "freq"].sum() == 400
    expected = share_of_small(rows, weight) if weight else 0.001
    share = share_of_small(small, "freq", weight or "weight")
    assert share == pytest.approx(expected, rel=0.01)
    assert ("Map the column 'weight'" in found[-1]) == (weight is None)


def test_the_new_weight_does_not_replace_a_value_of_that_name():
    rows = with_small_group(0.001).rename(columns={"x": "weight"})
    with messages() as found:
        small = condense(rows, ["weight", "y", "z"], ["g"])
    assert small["weight"].isin(rows["weight"]).all()
    assert share_of_small(small, "freq", "weight_") == pytest.approx(0.001, rel=0.01)
    assert "Map the column 'weight_'" in found[-1]


@pytest.mark.parametrize("figure", [reldens_plot, mixdecomp_plot])
@pytest.mark.parametrize("share", [0.02, 0.001])
def test_a_figures_own_sample_keeps_each_groups_share(figure, share):
    with pytest.warns(PlotnineWarning, match="a sample of"):
        plot = figure(pl.from_pandas(with_small_group(share)).lazy(), XYZ, "g")
    factors = [
        plot.mapping[name] for name in ("freq", "weight") if name in plot.mapping
    ]
    assert share_of_small(plot.data, *factors) == pytest.approx(share, rel=0.05)


def test_a_query_whose_size_varies_is_not_called_a_sample():
    table = duckdb.connect().sql(
        "select random() as x, random() as y, random() as z from range(20000) "
        "where random() < 0.5"
    )
    with messages() as found:
        small = condense(table, XYZ)
    assert found == [] and small["freq"].sum() == pytest.approx(10_000, rel=0.1)
