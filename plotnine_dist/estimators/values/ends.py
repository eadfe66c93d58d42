"""Detect hard bounds of the values, and strays beyond a bound, for `Profile`.

An end is *cut* if the density stays high up to it, as an exponential's does at 0.
*Strays* are a few values far beyond a cut end, such as the code -999 among ages.
"""

from __future__ import annotations

import numpy as np

from ..samples.ties import Array, Distinct

#: An end is cut if at least max(5, 0.7 * sqrt(n)) rows lie near it. A normal's tail
#: passes this in under a tenth of samples.
_MIN_ROWS_AT_CUT = 5
_ROWS_AT_CUT_PER_SQRT_N = 0.7
#: The strays at one end hold at most 2% of the weight.
_MAX_STRAY_SHARE = 0.02
#: The gap between strays and the rest is over twice as long as the interval that holds
#: the next 10% of the weight.
_STRAY_GAP_RATIO = 2


def are_cut(data: Distinct, n: float) -> tuple[bool, bool]:
    """Return whether the lower end is cut, and whether the upper end is.

    A row is near an end if it is within the median distance between consecutive
    deciles. `n` is the effective sample size.
    """
    decile_gaps = np.diff(data.hazen_quantiles(np.linspace(0, 1, 11)))
    reach, (low, high) = np.median(decile_gaps) * (1 + 1e-6), data.ends
    first = data.values.searchsorted(low + reach, side="right")
    last = data.values.searchsorted(high - reach)
    total = data.cumulative[-1]
    min_rows = max(_MIN_ROWS_AT_CUT, _ROWS_AT_CUT_PER_SQRT_N * np.sqrt(n))
    min_weight = min_rows / n * total * (1 - 1e-9)
    lower, upper = data.cumulative[first], total - data.cumulative[last]
    return bool(lower >= min_weight), bool(upper >= min_weight)


def find_strays(data: Distinct, n: float) -> Array:
    """Return a mask of the values beyond a wide gap, at an otherwise cut end."""
    x, bounds, found = data.values, data.bounds, np.zeros(len(data), dtype=bool)
    below = _count_below_gap(x, bounds)
    above = _count_below_gap(-x[::-1], 1 - bounds[::-1])
    rest = slice(below, len(data) - above)
    if (below or above) and len(x[rest]) > 1:
        found[: rest.start], found[rest.stop :] = are_cut(data.take(rest), n)
    return found


def _count_below_gap(x: Array, bounds: Array) -> int:
    """Return how many of the first values a wide gap separates from the others.

    `x` is sorted, and `bounds` holds the share below each value, followed by 1.
    """
    starts = np.arange(1, bounds[:-1].searchsorted(_MAX_STRAY_SHARE + 1e-9))
    stops = bounds[1:].searchsorted(bounds[starts] + 0.1)
    stops = np.maximum(stops, starts + 1).clip(max=len(x) - 1)
    gaps, next_tenths = x[starts] - x[starts - 1], x[stops] - x[starts]
    is_wide = gaps > (_STRAY_GAP_RATIO + 1e-6) * next_tenths
    return int(starts[is_wide].max(initial=0))
