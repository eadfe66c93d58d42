"""Bands that are resampled in runs of rows, against those of each row."""

import numpy as np
import pandas as pd
import pytest
from plotnine import aes, ggplot

import plotnine_dist as pdist
from plotnine_dist import layer_data
from plotnine_dist.estimators.chance import bootstrap
from plotnine_dist.estimators.relative import reldist
from plotnine_dist.estimators.samples.sample import Sample


@pytest.fixture
def both_ways(monkeypatch):
    """The result of some work on each row, and on runs."""

    def run(work):
        with monkeypatch.context() as patch:
            patch.setattr(reldist, "_band_cuts", lambda *_: 0)
            on_rows = work()
        return on_rows, work()

    return run


def study(rng, n=6000):
    x = rng.gamma(4, size=n) + 0.3 * (np.arange(n) % 2)
    columns = {"x": x, "y": rng.normal(size=n), "w": rng.lognormal(0, 0.7, n)}
    spiked = np.where(rng.random(n) < 0.3, 0, x)
    more = {"whole": np.round(4 * x), "spiked": spiked, "c": np.arange(n) // 20}
    return pd.DataFrame(columns | more).assign(s=np.resize(["a", "b"], n))


BANDS = {
    "ratio": (pdist.stat_reldist, {"compare": "s"}, {}),
    "ratio, weights": (pdist.stat_reldist, {"compare": "s", "weight": "w"}, {}),
    "ratio, clusters": (pdist.stat_reldist, {"compare": "s", "cluster": "c"}, {}),
    "ratio, spiked": (pdist.stat_reldist, {"compare": "s", "x": "spiked"}, {}),
    "ratio, whole": (pdist.stat_reldist, {"compare": "s", "x": "whole"}, {}),
    "ratio, shape": (pdist.stat_reldist, {"compare": "s"}, {"component": "shape_ls"}),
    "ratio, spikes": (pdist.stat_reldist, {"compare": "s", "x": "spiked"}, {"component": "spikes"}),
    "ratio, bins": (pdist.stat_reldist, {"compare": "s"}, {"method": "bins"}),
}  # fmt: skip


@pytest.mark.parametrize("name", BANDS)
@pytest.mark.wide
@pytest.mark.parametrize("n", [300, 6000])
def test_a_band_is_that_of_the_rows(rng, both_ways, name, n):
    """Within a tenth of its width, on average: the resamples alone move it by 4%."""
    stat, mapping, options = BANDS[name]
    plot = ggplot(study(rng, n), aes(**{"x": "x"} | mapping))
    plot += stat(band=0.8, n_resamples=699, **options)
    rows, counts = both_ways(lambda: layer_data(plot).dropna(subset="ymin"))
    np.testing.assert_array_equal(counts["y"], rows["y"])
    width = (rows["ymax"] - rows["ymin"]).mean()
    assert (counts["ymax"] - counts["ymin"]).mean() == pytest.approx(width, rel=0.1)
    for end in ("ymin", "ymax"):
        assert (counts[end] - rows[end]).abs().mean() < 0.1 * width


@pytest.mark.parametrize(
    ("mapping", "options"),
    [
        ({}, {"method": "bins", "bins": 100}),
        ({}, {"method": "bins", "component": "location"}),
        ({}, {"component": "scale"}),
        ({"x": "paired", "cluster": "pair"}, {"component": "location"}),
        ({"freq": "times"}, {"component": "location"}),
    ],
)
@pytest.mark.wide
def test_runs_do_not_widen_a_narrow_or_fine_band(rng, both_ways, mapping, options):
    data = study(rng).assign(
        pair=np.arange(6000) // 2, times=rng.integers(1, 2000, 6000)
    )
    data["paired"] = data["x"].to_numpy()[data["pair"]] + 0.05 * data["y"]
    plot = ggplot(data, aes(**{"x": "x", "compare": "s"} | mapping))
    plot += pdist.stat_reldist(band=0.8, n_resamples=299, **options)
    rows, counts = both_ways(lambda: layer_data(plot).eval("ymax - ymin").mean())
    assert counts == pytest.approx(rows, rel=0.15)


@pytest.mark.parametrize("weighted", [False, True])
def test_a_band_of_a_share_is_that_of_resampled_rows(rng, weighted):
    weights = rng.lognormal(0, 0.6, 400) ** weighted
    sample, runs = (
        Sample(np.arange(400.0), weights if weighted else None),
        [np.array([0, 100])],
    )
    band = bootstrap.bootstrap_band(
        [sample], runs, lambda m: m[:1] / m.sum(), 0.8, 3999, 0
    )
    rows = rng.integers(400, size=(3999, 400))
    shares = (weights[rows] * (rows < 100)).sum(axis=1) / weights[rows].sum(axis=1)
    np.testing.assert_allclose(
        band.ravel(), np.quantile(shares, [0.1, 0.9]), atol=0.004
    )


@pytest.mark.parametrize("method", ["smooth", "bins"])
def test_a_band_holds_1_where_a_small_sample_has_no_row_by_chance(rng, method):
    holds = []
    for _ in range(15):
        rows = pd.DataFrame({"x": rng.poisson(1, 315), "s": np.arange(315) < 15})
        layer = pdist.stat_reldist(band=0.9, method=method, n_resamples=39)
        top = layer_data(ggplot(rows, aes("x", compare="s")) + layer).query("x > 0.94")
        holds.append((top["ymax"].dropna() >= 1).mean())
    assert np.mean(holds) >= 0.85  # resamples alone give about 0.6
