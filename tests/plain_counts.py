"""What a built plot shows, set against plain counts of its rows.

The tests ask this of made-up samples, and `benchmarks/census.py` of real ones.
"""

import numpy as np
import pandas as pd
from plotnine import aes, ggplot
from scipy.integrate import cumulative_trapezoid
from scipy.signal import find_peaks

from plotnine_dist import layer_data, stat_mixdensity, stat_reldist


def two_samples(reference, comparison):
    """A plot of `v` by `s`, whose reference is "a"."""
    names = np.repeat(["a", "b"], [len(reference), len(comparison)])
    rows = pd.DataFrame({"v": np.append(reference, comparison), "s": names})
    return ggplot(rows, aes("v", compare="s"))


def curve_and_bars(drawn):
    part = drawn.get("part", pd.Series("density", drawn.index))
    return drawn[part == "density"], drawn[part == "spike"]


def count_peaks(heights):
    """Those that stand 15% of the largest height above their valley."""
    heights = np.pad(np.asarray(heights), 1)
    return len(find_peaks(heights, prominence=0.15 * heights.max())[0])


def outlines(samples, layer):
    """The curve that a layer draws for each sample."""
    rows = pd.concat(
        pd.DataFrame({"g": f"{i:04}", "v": x}) for i, x in enumerate(samples)
    )
    curves, _ = curve_and_bars(layer_data(ggplot(rows, aes("g", "v")) + layer))
    return [curve.sort_values("y") for _, curve in curves.groupby("group")]


def share_with_several_peaks(samples, layer):
    curves = outlines(samples, layer)
    return sum(count_peaks(c["violinwidth"]) > 1 for c in curves) / len(samples)


def share_drawn(drawn, axis, height, places):
    """What the curve and the bars hold up to each place."""
    curve, bars = curve_and_bars(drawn)
    share = np.zeros(len(places))
    for _, bar in bars.iterrows():
        share += bar["share"] * (places >= bar[axis])
    if len(curve):
        area = cumulative_trapezoid(curve[height], curve[axis], initial=0)
        share += np.interp(places, curve[axis], area)
    return share


def misplaced(drawn, axis, height, x, pooled=None):
    """The largest share of the rows `x` that is drawn on the wrong side of a value.

    A row may be off by half a rounding step, or by 1% of the range of `pooled`.
    """
    x, values = np.sort(x), np.unique(x if pooled is None else pooled)
    slack = max(np.median(np.diff(values)) / 2, np.ptp(values) / 100)
    places = np.linspace(values[0] - slack, values[-1] + slack, 2001)
    share = share_drawn(drawn, axis, height, places)
    too_many = share - x.searchsorted(places + slack, "right") / len(x)
    too_few = x.searchsorted(places - slack) / len(x) - share
    return max(too_many.max(), too_few.max())


def misplaced_by_mixdensity(reference, comparison, **options):
    """For each of the two samples."""
    layer = stat_mixdensity(show="samples", **options)
    drawn = layer_data(two_samples(reference, comparison) + layer)
    pooled = np.append(reference, comparison)
    return [
        misplaced(drawn[drawn["component"] == name], "x", "density", x, pooled)
        for name, x in (("a", reference), ("b", comparison))
    ]


def misplaced_by_reldist(reference, comparison, **options):
    """The largest share of the comparison on the wrong side of a reference's decile.

    A decile may be off by a percentile. All the rows lie at or below the last one.
    """
    drawn = layer_data(two_samples(reference, comparison) + stat_reldist(**options))
    deciles = np.arange(1, 11) / 10
    share = share_drawn(drawn, "quantile", "ratio", deciles)
    values = np.append(-np.inf, np.union1d(reference, comparison))
    pp_plot = [
        np.sort(x).searchsorted(values, "right") / len(x)
        for x in (reference, comparison)
    ]
    too_many = share - np.interp(deciles + 0.01, *pp_plot)
    too_few = np.interp(deciles - 0.01, *pp_plot) - share
    return max(too_many.max(), too_few.max(), abs(share[-1] - 1))
