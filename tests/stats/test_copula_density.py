"""The copula's density as a layer."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from plotnine import aes, facet_wrap, ggplot
from plotnine.exceptions import PlotnineError

from plotnine_dist import (
    copula_plot,
    explain,
    geom_copula_heat,
    layer_data,
    scale_fill_copula,
    stat_copula_heat,
)
from tests.support import messages, texts

DENSITY = {"measure": "density", "resolution": 20}


@pytest.fixture
def rows(rng):
    x, noise, z = rng.normal(size=(3, 600))
    return pd.DataFrame({"x": x, "y": 0.8 * x + 0.6 * noise, "z": z})


def heat(rows, mapping=None, **options):
    return ggplot(rows, aes("x", "y")) + stat_copula_heat(mapping, **DENSITY | options)


def test_it_is_drawn_on_a_log_scale_about_one(rows):
    plot = ggplot(rows, aes("x", "y")) + geom_copula_heat(**DENSITY)
    cells = layer_data(plot)
    area = (cells["xmax"] - cells["xmin"]) * (cells["ymax"] - cells["ymin"])
    assert area @ cells["density"] == pytest.approx(1)
    assert cells["value"].equals(cells["density"])
    assert {"1/5", "1/2", "1", "2", "5"} <= set(texts(heat(rows, aes(y="z"))))
    assert "1/20" in texts(plot + scale_fill_copula("density", limits=(1 / 20, 20)))
    with pytest.raises(PlotnineError, match="each side of 1"):
        scale_fill_copula("density", limits=(0, 3))


@pytest.mark.parametrize("layout", ["alone", "facets", "layers", "matrix", "own scale"])
def test_the_heavier_of_two_heavy_tails_is_darker(rng, layout):
    """A Clayton copula with theta = 8, whose upper corner has the density 9."""
    frailty = rng.gamma(1 / 8, size=2000)
    x, y = (1 + rng.exponential(size=(2, 2000)) / frailty) ** (-1 / 8)
    strong = pd.DataFrame({"x": x, "y": y, "z": rng.random(2000), "p": 2})
    noise = strong.assign(y=strong["z"], p=1)
    options = {"measure": "density", "resolution": 60}
    plot = {
        "alone": heat(strong, **options),
        "facets": heat(pd.concat([noise, strong]), **options) + facet_wrap("p"),
        "layers": heat(strong, **options) + stat_copula_heat(data=noise, **options),
        "matrix": copula_plot(strong, ["z", "x", "y"], **options),
        "own scale": heat(strong, **options) + scale_fill_copula("density", name="d"),
    }[layout]
    cells = layer_data(plot)
    cells = cells[cells["PANEL"] == cells["PANEL"][cells["density"].idxmax()]]
    lower, upper = cells.iloc[0], cells.iloc[-1]
    assert lower["density"] > 3 * upper["density"] > 15
    assert sum(to_rgb(lower["fill"])) < sum(to_rgb(upper["fill"])) - 0.5


def test_other_measures_do_not_compute_it(rows):
    assert "density" not in layer_data(heat(rows, measure="rho"))


def test_counts_are_rows_and_clusters_change_no_estimate(rows):
    rows = rows.round()
    counted = rows.value_counts(["x", "y"]).reset_index()
    expected = layer_data(heat(rows))["density"]
    for plot in (
        heat(counted, aes(freq="count")),
        heat(rows, aes(cluster="z"), chance=False),
    ):
        np.testing.assert_allclose(layer_data(plot)["density"], expected)


def shuffled(points, rng):
    return np.column_stack([points[:, 0], rng.permutation(points[:, 1])])


def test_with_a_null_it_is_the_ratio_to_the_nulls(rows):
    plot = heat(rows, null="normal")
    assert layer_data(plot)["density"].between(2 / 3, 3 / 2).all()
    assert "density ratio:\ndata / Gaussian" in texts(plot)
    ratio, own = (layer_data(heat(rows, null=n)) for n in (shuffled, "independence"))
    assert ratio["density"].corr(own["density"]) > 0.95


def test_level_blanks_chance_and_keeps_the_rest(rows):
    cells = layer_data(heat(rows, level=0.95, n_permutations=39))
    assert cells["significant"].mean() > 0.7
    assert cells["value"].equals(cells["density"].where(cells["significant"], 1))
    noise = layer_data(heat(rows, aes(y="z"), level=0.95, n_permutations=39))
    assert set(noise["fill"].str.lower()) == {"#ffffff"}


@pytest.mark.parametrize("null", ["independence", "normal"])
@pytest.mark.parametrize(("n", "resolution"), [(3, 200), (5, 200), (600, 1)])
def test_the_smallest_maps_are_finite(rows, n, resolution, null):
    options = {"resolution": resolution, "null": null, "n_permutations": 9}
    with messages():  # three rows cannot tell
        cells = layer_data(heat(rows.head(n), level=0.8, **options))
    assert cells["density"].between(0.01, 10).all()


def test_explain_reports_the_cells_that_were_drawn(rows):
    plot = heat(rows, resolution=2000, chance=False)
    drawn = layer_data(plot)["u"].nunique()
    assert drawn < len(rows) - 1  # a density's limit, and not the number of ranks
    choices = explain(plot)[["choice", "value"]]
    assert choices.to_numpy().tolist() == [["resolution", drawn]]


def test_a_matrix_takes_it(rows):
    cells = layer_data(copula_plot(rows, ["x", "y", "z"], **DENSITY))
    peaks = cells.groupby("PANEL", observed=True)["density"].max().sort_values()
    assert (peaks > 3).tolist() == [False, False, True]
