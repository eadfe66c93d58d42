"""Hartigan's dip test of unimodality.

Hartigan and Hartigan (1985), The dip test of unimodality, Annals of Statistics 13(1).
"""

from __future__ import annotations

from functools import cache
from importlib.resources import files

import numpy as np
import scipy

from ..samples.sample import Array
from ..samples.ties import Steps

#: From so many values it pays to rule out most of them as corners, in a first pass.
_MANY_VALUES = 10_000
#: That pass looks at one value in so many.
_STRIDE = 32


def dip_statistic(steps: Steps, n: float) -> float:
    """The distance from a distribution of n rows to the nearest unimodal one."""
    values, before, after = steps.x, n * steps.before, n * steps.after
    twice = 1.0  # in rows; no continuous distribution fits closer than half a row
    # Narrow the modal interval: the fit is convex to its left, concave to its right.
    while len(values) > 1:
        left, minorant = _convex_minorant(values, before)
        right, majorant = _convex_minorant(values, -after)
        majorant = -majorant
        gap = majorant - minorant
        if gap.max() <= twice:
            break
        if gap[left].max() > gap[right].max():
            low = left[gap[left].argmax()]
            high = right[np.searchsorted(right, low)]
        else:
            high = right[gap[right].argmax()]
            low = left[np.searchsorted(left, high, side="right") - 1]
        twice = (after - minorant)[:low].max(initial=twice)
        twice = (majorant - before)[high + 1 :].max(initial=twice)
        if high - low + 1 == len(values):
            break
        values, before, after = (a[low : high + 1] for a in (values, before, after))
    return float(twice / (2 * n))


def _convex_minorant(x: Array, y: Array) -> tuple[Array, Array]:
    """The corners of the greatest convex minorant, and its height at every x."""
    if len(x) < _MANY_VALUES:
        corners = _corners(x, y)
    else:  # no corner lies above the minorant of some of the points
        some = np.append(np.arange(0, len(x) - 1, _STRIDE), len(x) - 1)
        some = some[_corners(x[some], y[some])]
        low = np.flatnonzero(y <= np.interp(x, x[some], y[some]))
        corners = low[_corners(x[low], y[low])]
    return corners, np.interp(x, x[corners], y[corners])


def _corners(x: Array, y: Array) -> Array:
    # The floor keeps slopes finite where neighbours differ by next to nothing.
    run = np.maximum(np.diff(x) / (x[-1] - x[0]), 1e-250)
    return scipy.optimize.isotonic_regression(np.diff(y) / run, weights=run).blocks


def dip_p_value(dip: float, n: float) -> float:
    """The chance of a dip this large in n uniform values, from a simulated table."""
    table = _table()
    probabilities, sizes, rows = table[0, 1:], table[1:, 0], table[1:, 1:]
    if n < sizes[0] or dip <= 1 / (2 * n):
        return 1.0
    critical = [np.interp(np.log(n), np.log(sizes), column) for column in rows.T]
    return float(1 - np.interp(np.sqrt(n) * dip, critical, probabilities))


@cache
def _table() -> Array:
    text = files(__package__).joinpath("dip_table.txt").read_text()
    return np.loadtxt(text.splitlines())
