"""The half-eye's point and intervals."""

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError

from plotnine_dist import geom_halfeye, layer_data
from tests.support import PENGUINS, draw, texts

MASS = "body_mass_g"
MASSES = ggplot(PENGUINS, aes("species", MASS))


def intervals(plot):
    return layer_data(plot).query("part == 'interval'")


def caption(plot):
    return " ".join(next(t for t in texts(plot) if t.startswith("Dot")).split())


@pytest.mark.parametrize("along", [0, 1])
def test_dodged_lines_and_dots_lie_at_numpys_quantiles(along):
    mapping = aes(*[MASS, "species"][:: 1 - 2 * along], fill="sex")
    *_, lines, dots = draw(ggplot(PENGUINS, mapping) + geom_halfeye()).axes[0].collections  # fmt: skip
    segments, widths = np.array(lines.get_segments()), np.array(lines.get_linewidths())
    places = np.add.outer([1, 2, 3], [-0.225, 0.225]).ravel()
    groups = PENGUINS.groupby(["species", "sex"], observed=True)[MASS]
    for place, (_, masses) in zip(places, groups, strict=True):
        own = np.isclose(segments[:, 0, 1 - along], place)
        thin_first = segments[own][np.argsort(widths[own]), :, along]
        expected = np.quantile(masses, [[0.025, 0.975], [0.17, 0.83]])
        np.testing.assert_allclose(thin_first, expected)
        (dot,) = (d for d in dots.get_offsets() if np.isclose(d[1 - along], place))
        assert dot[along] == masses.median()


@pytest.mark.parametrize(
    ("scale", "transform", "words"),
    [
        (p9.scale_y_log10(), np.log10, "mean on this axis's scale."),
        (p9.scale_y_reverse(), np.negative, "mean."),
    ],
)
def test_a_scale_comes_first_and_the_key_says_so(scale, transform, words):
    plot = MASSES + geom_halfeye(intervals=0.8, point="mean") + scale
    groups = transform(PENGUINS[MASS]).groupby(PENGUINS["species"], observed=True)
    expected = [[g.mean(), *np.quantile(g, [0.1, 0.9])] for _, g in groups]
    np.testing.assert_allclose(intervals(plot)[["y", "low", "high"]], expected)
    assert caption(plot) == f"Dot: {words} Line: the middle 80%."


def test_counts_and_weights(rng):
    table = pd.DataFrame({"v": np.sort(rng.normal(size=200))})
    table = table.assign(f=rng.integers(0, 6, 200), w=rng.uniform(0.1, 3, 200))
    counted = intervals(ggplot(table, aes(y="v", freq="f")) + geom_halfeye(intervals=0.9))  # fmt: skip
    expected = np.quantile(table["v"].repeat(table["f"]), [0.05, 0.5, 0.95])
    np.testing.assert_allclose(counted[["low", "y", "high"]], [expected])
    layer = geom_halfeye(intervals=0.9, point="mean")
    weighted = intervals(ggplot(table, aes(y="v", weight="w")) + layer)
    passed = (table["w"].cumsum() / table["w"].sum()).searchsorted([0.05, 0.95])
    expected = [*table["v"][passed], np.average(table["v"], weights=table["w"])]
    np.testing.assert_allclose(weighted[["low", "high", "y"]], [expected])


def test_the_key_follows_the_intervals_in_any_order():
    plot = MASSES + geom_halfeye(intervals=[0.995, 0.5, 0.8])
    assert caption(plot).endswith("thick to thin: the middle 50%, 80% and 99.5%.")
    assert not any("Dot" in t for t in texts(MASSES + geom_halfeye(show_legend=False)))


@pytest.mark.parametrize("value", [95, 0, (), (0.5, 66)])
def test_an_interval_is_a_share(value):
    with pytest.raises(PlotnineError, match="`intervals` takes a share"):
        geom_halfeye(intervals=value)


def test_another_stat_has_no_intervals():
    with pytest.raises(PlotnineError, match="its own stat"):
        layer_data(MASSES + geom_halfeye(stat="ydensity"))
