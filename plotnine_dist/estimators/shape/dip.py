"""Hartigan's dip test of unimodality.

Hartigan and Hartigan (1985), The dip test of unimodality, Annals of Statistics 13(1).
"""

from __future__ import annotations

from functools import cache, partial
from importlib.resources import files

import numpy as np
import scipy

from ..samples.sample import Array
from ..samples.ties import Steps

#: From 10,000 values up, a first pass rules out most of them as corners. That halves
#: the time of `describe_shape` on a million untied values.
_MANY_VALUES = 10_000
#: The first pass looks only at the ends of runs of 32 values.
_RUN_LENGTH = 32


def dip_statistic(steps: Steps, n: float) -> float:
    """Return the distance from n rows to the nearest unimodal distribution."""
    # Upside down, the concave majorant of the steps' tops is a convex minorant too.
    x, before, flipped = steps.x, n * steps.before, -n * steps.after
    # Twice the dip, in rows. No continuous distribution fits closer than half a row.
    twice_dip = 1.0
    # Narrow the modal interval: the fit is convex to its left, concave to its right.
    while len(x) > 1:
        left, right = _minorant_corners(x, before), _minorant_corners(x, flipped)
        minorant = partial(np.interp, xp=x[left], fp=before[left])
        majorant = partial(np.interp, xp=x[right], fp=-flipped[right])
        # The gap between the two is widest at a corner of either.
        at_left = majorant(x[left]) - before[left]
        at_right = -flipped[right] - minorant(x[right])
        if max(at_left.max(), at_right.max()) <= twice_dip:
            break
        if at_left.max() > at_right.max():
            low = left[at_left.argmax()]
            high = right[np.searchsorted(right, low)]
        else:
            high = right[at_right.argmax()]
            low = left[np.searchsorted(left, high, side="right") - 1]
        below, above = slice(low), slice(high + 1, None)
        twice_dip = (-flipped[below] - minorant(x[below])).max(initial=twice_dip)
        twice_dip = (majorant(x[above]) - before[above]).max(initial=twice_dip)
        if high - low + 1 == len(x):
            break
        x, before, flipped = (a[low : high + 1] for a in (x, before, flipped))
    return float(twice_dip / (2 * n))


def _minorant_corners(x: Array, y: Array) -> Array:
    """Return the indices of the corners of a monotone y's greatest convex minorant."""
    if len(x) < _MANY_VALUES:
        return _corners(x, y)
    # No corner lies in a run that is wholly above the minorant of the runs' ends.
    ends = np.append(np.arange(0, len(x) - 1, _RUN_LENGTH), len(x) - 1)
    x_ends, y_ends = x[ends], y[ends]
    coarse_corners = _corners(x_ends, y_ends)
    line = np.interp(x_ends, x_ends[coarse_corners], y_ends[coarse_corners])
    may_touch = np.minimum(y_ends[:-1], y_ends[1:]) <= np.maximum(line[:-1], line[1:])
    kept = np.add.outer(ends[:-1][may_touch], np.arange(_RUN_LENGTH)).ravel()
    kept = np.append(kept[kept < len(x) - 1], len(x) - 1)
    return kept[_corners(x[kept], y[kept])]


def _corners(x: Array, y: Array) -> Array:
    """Return the minorant's corners, from an isotonic regression of the slopes."""
    # The floor keeps slopes finite where neighbours differ by next to nothing.
    run = np.maximum(np.diff(x) / (x[-1] - x[0]), 1e-250)
    return scipy.optimize.isotonic_regression(np.diff(y) / run, weights=run).blocks


def dip_p_value(dip: float, n: float) -> float:
    """Return the probability of a dip this large in n uniform values.

    It is interpolated in a simulated table, by log(n) and sqrt(n) * dip.
    """
    table = _table()
    probabilities, sizes, rows = table[0, 1:], table[1:, 0], table[1:, 1:]
    if n < sizes[0] or dip <= 1 / (2 * n):
        return 1.0
    critical = [np.interp(np.log(n), np.log(sizes), column) for column in rows.T]
    return float(1 - np.interp(np.sqrt(n) * dip, critical, probabilities))


@cache
def _table() -> Array:
    """Return the quantiles of sqrt(n) * dip, indexed [sample size, probability].

    The first row holds the probabilities, and the first column the sample sizes.
    """
    text = files(__package__).joinpath("dip_table.txt").read_text()
    return np.loadtxt(text.splitlines())
