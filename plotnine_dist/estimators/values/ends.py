"""Recognising an end at which the values are cut off, and strays, for `Profile`."""

from __future__ import annotations

import numpy as np

from ..samples.ties import Array, Distinct

#: Against a cut lie at least so many rows, and this multiple of the root of n. A
#: normal's tail has as many in under a tenth of samples.
_FEWEST, _ROOTS = 5, 0.7
#: Strays hold at most this share. The gap to the rest is so many times as long as the
#: stretch that holds its next tenth.
_STRAYS, _GAP = 0.02, 2


def are_cut(data: Distinct, n: float) -> tuple[bool, bool]:
    """For each end, whether many rows lie as near to it as a usual tenth is long."""
    decile_gaps = np.diff(data.hazen_quantiles(np.linspace(0, 1, 11)))
    reach, (low, high) = np.median(decile_gaps) * (1 + 1e-6), data.ends
    first = data.values.searchsorted(low + reach, side="right")
    last = data.values.searchsorted(high - reach)
    total = data.cumulative[-1]
    min_weight = max(_FEWEST, _ROOTS * np.sqrt(n)) / n * total * (1 - 1e-9)
    lower, upper = data.cumulative[first], total - data.cumulative[last]
    return bool(lower >= min_weight), bool(upper >= min_weight)


def strays_of(data: Distinct, n: float) -> Array:
    """Which few values lie far beyond what is otherwise a cut, as a code may."""
    x, bounds, found = data.values, data.bounds, np.zeros(len(data), dtype=bool)
    below = _count_below_gap(x, bounds)
    above = _count_below_gap(-x[::-1], 1 - bounds[::-1])
    rest = slice(below, len(data) - above)
    if (below or above) and len(x[rest]) > 1:
        found[: rest.start], found[rest.stop :] = are_cut(data.take(rest), n)
    return found


def _count_below_gap(x: Array, bounds: Array) -> int:
    """How many of the first values a wide gap parts from the others."""
    starts = np.arange(1, bounds[:-1].searchsorted(_STRAYS + 1e-9))
    stops = bounds[1:].searchsorted(bounds[starts] + 0.1)
    stops = np.maximum(stops, starts + 1).clip(max=len(x) - 1)
    is_wide = x[starts] - x[starts - 1] > (_GAP + 1e-6) * (x[stops] - x[starts])
    return int(starts[is_wide].max(initial=0))
