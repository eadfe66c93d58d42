"""Every public layer, found from the package's exports, with a plot to try it on.

A new layer is tried as the kind that its stat's base class implies.
"""

import inspect
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from plotnine import aes, ggplot
from plotnine.geoms.geom import geom
from plotnine.stats.stat import stat

import plotnine_dist
from plotnine_dist import facet_pairs, layer_data, stat_shift
from plotnine_dist.grammar.groups.group_stat import GroupStat
from plotnine_dist.grammar.joint.contrast_stat import ContrastStat
from plotnine_dist.grammar.joint.joint_stat import JointStat
from plotnine_dist.grammar.joint.rank_stat import RankStat
from plotnine_dist.grammar.joint.two_sample_stat import TwoSampleStat
from plotnine_dist.stats.stat_diagonal import DiagonalStat
from plotnine_dist.stats.stat_effect import EffectStat
from plotnine_dist.stats.stat_fan import FanStat

#: Smaller estimates, for layers that have these options.
QUICK = {"n_probes": 300, "resolution": 12}
POSITIONS = ["x", "y", "xmin", "xmax", "ymin", "ymax", "yintercept", "xintercept"]


def table(n=480, seed=0):
    """Two measures, groups `g`, samples `s`, panels `p` and `q`, and weights."""
    rng = np.random.default_rng(seed)
    i = np.arange(n)
    a = rng.gamma(9, 2, n) + 4 * (i % 2)
    return pd.DataFrame(
        {
            "a": a,
            "b": a + rng.gamma(9, 2, n),
            "s": np.where(i % 2, "new", "old"),
            "g": np.where(i // 2 % 2, "left", "right"),
            "p": np.where(i // 4 % 2, "one", "two"),
            "q": np.where(i < n / 2, "up", "down"),
            "w": rng.uniform(0.2, 3, n),
        }
    )


@dataclass(frozen=True)
class Layer:
    make: type

    @property
    def stat(self):
        return self.make if issubclass(self.make, stat) else self.make.STAT

    @property
    def options(self):
        return inspect.signature(self.make).parameters

    def is_a(self, *bases):
        return self.stat is not None and issubclass(self.stat, bases)

    @property
    def compares(self):
        return self.is_a(TwoSampleStat, ContrastStat)

    @property
    def needs_matrix(self):
        return self.is_a(DiagonalStat)

    @property
    def needs_variables(self):
        return self.is_a(RankStat) and "variables" in self.options

    @property
    def is_curve(self):
        return "y" in self.stat.DEFAULT_AES

    @property
    def has_groups(self):
        return self.is_a(GroupStat) and not (self.is_curve or self.is_fan)

    @property
    def is_fan(self):
        return self.is_a(FanStat)

    @property
    def has_own_intervals(self):
        """Whether it draws confidence intervals by default, from a formula."""
        return self.is_a(EffectStat, stat_shift)

    @property
    def splitter(self):
        """A column whose levels split each group in two."""
        return "p" if self.compares else "s"

    @property
    def value_axis(self):
        """The axis that shows column `a` in its own units, if any does."""
        if self.has_groups:
            return None if self.compares else "y"
        raw = self.is_a(JointStat) and self.stat.READS_RAW_VALUES
        return None if raw or self.needs_matrix else "x"

    def mapping(self, a="a"):
        if self.needs_matrix or self.needs_variables:
            return {}
        positions = {"x": a} if self.stat and self.is_curve else {"x": a, "y": "b"}
        positions = {"x": "g", "y": a} if self.has_groups else positions
        return positions | ({"compare": "s"} if self.compares else {})

    def __call__(self, *args, a="a", **options):
        given = {name: value for name, value in QUICK.items() if name in self.options}
        if self.needs_variables:
            given["variables"] = [a, "b"]
        return self.make(*args, **given | options)

    def plot(self, data=None, a="a", more=None, **options):
        data = table() if data is None else data
        plot = ggplot(data, aes(**self.mapping(a) | (more or {}))) + self(
            a=a, **options
        )
        return plot + facet_pairs([a, "b"]) if self.needs_matrix else plot

    def data(self, *args, **options):
        return layer_data(self.plot(*args, **options))


LAYERS = [
    Layer(found)
    for found in map(vars(plotnine_dist).get, plotnine_dist.__all__)
    if inspect.isclass(found) and issubclass(found, (stat, geom))
]


#: A stat and its geom are interchangeable, so one of the two is enough.
DISTINCT = [
    layer
    for layer in LAYERS
    if layer.make is not layer.stat
    or f"geom_{layer.stat.DEFAULT_PARAMS['geom']}"
    not in {other.make.__name__ for other in LAYERS if other.stat is layer.stat}
]


def layers(condition=lambda layer: True):
    """Run a test for each layer that meets the condition."""
    chosen = [layer for layer in LAYERS if condition(layer)]
    assert chosen
    return pytest.mark.parametrize(
        "layer", chosen, ids=lambda layer: layer.make.__name__
    )


def estimating(condition=lambda layer: True):
    """The same, for layers that have a stat of this package."""
    return layers(lambda layer: layer in DISTINCT and layer.stat and condition(layer))


def assert_same(found, expected, but=(), tolerance=1e-7):
    """Two layers' built data agree."""
    assert len(expected)
    columns = expected.columns.difference(["weight", *but])
    pd.testing.assert_frame_equal(
        found[columns].reset_index(drop=True),
        expected[columns].reset_index(drop=True),
        check_dtype=False,
        check_categorical=False,
        rtol=tolerance,
        atol=tolerance,
    )
