"""Recognising an end at which the values are cut off, for `Profile`."""

from __future__ import annotations

import numpy as np

from ..samples.ties import Distinct

#: Against a cut lie at least so many rows, and this multiple of the root of n. A
#: normal's tail has as many in under a tenth of samples.
_FEWEST, _ROOTS = 5, 0.7


def are_cut(data: Distinct, n: float) -> tuple[bool, bool]:
    """For each end, whether many rows lie as near to it as a usual tenth is long."""
    tenths = np.diff(data.hazen_quantiles(np.linspace(0, 1, 11)))
    reach, (low, high) = np.median(tenths) * (1 + 1e-6), data.ends
    first = data.values.searchsorted(low + reach, side="right")
    last = data.values.searchsorted(high - reach)
    total = data.cumulative[-1]
    least = max(_FEWEST, _ROOTS * np.sqrt(n)) / n * total * (1 - 1e-9)
    lower, upper = data.cumulative[first], total - data.cumulative[last]
    return bool(lower >= least), bool(upper >= least)
