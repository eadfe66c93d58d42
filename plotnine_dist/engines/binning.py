"""Bins that follow the data, found by asking the engine where rows crowd.

They start even on a log scale, on each side of 0. Where a bin holds too much of a
group, a ramp over its range adds as many more as it needs. A value that holds too
much by itself gets a bin of its own.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd

from ..estimators.common.samples import Array

_TINY = 1e-300
#: The ramps that one round may add, and the values that may have their own bin.
_MOST_RAMPS, _MOST_EXACT = 12, 200
#: A bin under this share may stay crowded if it is so narrow, in interquartile ranges.
_SLIGHT, _NARROW = 0.01, 5e-5


@dataclass(frozen=True)
class Binning:
    #: The bins for each factor of e.
    per_log: float
    #: A crowded bin is cut into parts of this share; and the share that is crowded.
    wanted: float
    crowded: float
    #: The two ends of each, and its number of bins.
    ramps: tuple[tuple[float, float, float], ...] = ()
    exact: tuple[float, ...] = ()

    def keys(self, name: str) -> dict[str, Any]:
        """The expressions that tell a column's bins apart."""
        x = nw.col(name)
        size = ((x.abs() + _TINY).log() + 700) * self.per_log
        place = nw.when(x < 0).then(0 - size).otherwise(size)
        for low, high, bins in self.ramps:
            place = place + (x.clip(low, high) - low) * (bins / (high - low))
        # Some engines' clip passes over a null, and the sum has to stay one.
        keys = {f"{name}_bin": (place + x * 0).floor()}
        if self.exact:
            keys[f"{name}_exact"] = nw.when(x.is_in(list(self.exact))).then(x)
        return keys

    def refined(self, cells: pd.DataFrame) -> Binning | None:
        """From cells with `group`, `low`, `high`, `n` and `share`. None if they do."""
        cells = cells.dropna(subset="low").sort_values("low")
        rows = cells.groupby("group")["n"].transform("sum")
        # What chance adds to a bin of a small group is no reason to cut it.
        limit = self.crowded + (2 * np.sqrt(self.crowded * rows) + 3) / rows
        width, is_crowded = cells["high"] - cells["low"], cells["share"] > limit
        harmless = (cells["share"] < _SLIGHT) & (width < _NARROW * _spreads(cells))
        mixed = cells[is_crowded & (width > 0) & ~harmless]
        if not len(mixed):
            return None
        low, high, share = mixed[["low", "high", "share"]].to_numpy().T
        ramps = _ramps(low, high, share / self.wanted)
        return replace(self, ramps=self.ramps + ramps)

    def with_spikes(self, cells: pd.DataFrame) -> Binning:
        """With a bin for each value that is alone in a crowded one here."""
        alone = (cells["low"] == cells["high"]) & (cells["n"] > 3)
        spikes = cells[alone & (cells["share"] > self.crowded)]
        return self.with_exact(spikes.sort_values("share", ascending=False)["low"])

    def with_exact(self, values: Any) -> Binning:
        exact = dict.fromkeys([*self.exact, *map(float, values)])
        return replace(self, exact=tuple(exact)[:_MOST_EXACT])


def _spreads(cells: pd.DataFrame) -> pd.Series:
    """The interquartile range of each cell's group; the cells are in order."""
    below = cells.groupby("group")["share"].cumsum()
    middle = cells.where((below > 0.25) & (below - cells["share"] < 0.75))
    by_group = middle.groupby(cells["group"])
    return by_group["low"].transform("max") - by_group["low"].transform("min")


def _ramps(
    low: Array, high: Array, parts: Array
) -> tuple[tuple[float, float, float], ...]:
    """A few ramps that cut each range, in order, into at least so many parts."""
    slopes = np.log(parts) - np.log(high - low)
    for base in (2.5, 6, 40, 1e4, 1e30):
        ramps, kinds = [], np.floor((slopes - slopes.max()) / np.log(base) - 1e-9)
        for kind in np.unique(kinds):
            chosen = kinds == kind
            start, end = low[chosen], np.maximum.accumulate(high[chosen])
            slope = np.exp(slopes[chosen].max())
            gaps = (start[1:] - end[:-1]) * slope > 100 * base
            ends = zip(
                start[np.append(True, gaps)], end[np.append(gaps, True)], strict=True
            )
            ramps += [
                (float(a), float(b), float(min((b - a) * slope, 1e12))) for a, b in ends
            ]
        if len(ramps) <= _MOST_RAMPS:
            break
    return tuple(sorted(ramps, key=lambda ramp: -ramp[2])[:_MOST_RAMPS])
