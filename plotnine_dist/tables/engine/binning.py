"""Bins that follow the data, found by asking the engine where rows crowd.

They are even on a log scale, on each side of a centre. Where a bin holds too much of a
group, a ramp over its range adds as many more as it needs. A value that holds too
much by itself gets a bin of its own.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd

from ...estimators.samples.sample import Array
from .dialects import with_log

_TINY = 1e-300
#: No two floats are so many factors of e apart; and single precision holds every whole
#: number up to the second.
_WIDEST_LOG, _WHOLE_IN_SINGLE = 1500, 2**24
#: The ramps that one round may add, and the values that may have their own bin.
_MOST_RAMPS, _MOST_EXACT = 12, 200
#: A scale alone may have so many times the bins that are wanted.
_MAX_BINS_FACTOR = 8
#: A bin under this share may stay crowded if it is so narrow, in interquartile ranges.
_SLIGHT, _NARROW = 0.01, 5e-5


@dataclass(frozen=True)
class Binning:
    #: The bins for each factor of e.
    bins_per_log: float
    #: A crowded bin is cut into parts of this share; and the share that is crowded.
    target_share: float
    crowded_share: float
    #: Within `unit` of `center`, the scale is about linear.
    center: float = 0
    unit: float = _TINY
    #: The two ends of each, and its number of bins.
    ramps: tuple[tuple[float, float, float], ...] = ()
    exact: tuple[float, ...] = ()

    def applied(self, rows: Any, name: str) -> tuple[Any, list[str]]:
        """The rows with the columns that tell a value's bins apart, and their names."""
        x, key = nw.col(name), f"{name}_bin"
        # In steps, or an engine would work out each part several times.
        log_distance, offset = (
            nw.col(key),
            1 - float(np.log(self.unit)) * self.bins_per_log,
        )
        rows = rows.with_columns(((x - self.center).abs() + self.unit).alias(key))
        rows = with_log(rows, key).with_columns(
            log_distance * self.bins_per_log + offset
        )
        position = (
            nw.when(x < self.center).then(0 - log_distance).otherwise(log_distance)
        )
        for low, high, bins in self.ramps:
            position = position + (x.clip(low, high) - low) * (bins / (high - low))
        keys = {key: position.floor().cast(self._number_type)}
        if self.exact:
            keys[f"{name}_exact"] = nw.when(x.is_in(list(self.exact))).then(x)
        return rows.with_columns(**keys), list(keys)

    @property
    def _number_type(self) -> Any:
        """Single precision if that holds every bin's number: it is counted faster."""
        most = self.bins_per_log * _WIDEST_LOG + sum(bins for _, _, bins in self.ramps)
        return nw.Float32 if most < _WHOLE_IN_SINGLE else nw.Float64

    def without_ramps(self, cells: pd.DataFrame) -> Binning:
        """A scale alone that serves these cells, if one does with not too many bins.

        Each ramp costs the engine as much as the scale.
        """
        cells = cells[~cells["low"].isin(self.exact)].sort_values("low")
        levels = np.linspace(0, 1, 41)
        groups = [rows for _, rows in cells.groupby("group") if rows["n"].sum() >= 2000]
        if not self.ramps or not groups:
            return self
        quantiles = np.empty((len(groups), len(levels)))
        for i, rows in enumerate(groups):
            below = rows["share"].cumsum()
            quantiles[i] = np.interp(levels * rows["share"].sum(), below, rows["low"])
        low, median, high = np.quantile(quantiles[:, 1:-1], [0, 0.5, 1])
        found, powers = [], range(-12, 2) if high > low else ()
        for center, power in product((0, median, quantiles.min()), powers):
            unit = (high - low) * 3.0**power
            places = np.sign(quantiles - center) * np.log1p(
                np.abs(quantiles - center) / unit
            )
            min_step = max(np.diff(places).min(), 1e-12)
            bins_per_log = max(
                levels[1] / min_step / (1.5 * self.target_share), self.bins_per_log
            )
            bins = bins_per_log * np.ptp(places, axis=1).mean()
            found.append((bins, bins_per_log, center, unit))
        if not found or min(found)[0] > _MAX_BINS_FACTOR / self.target_share:
            return self
        bins_per_log, center, unit = map(float, min(found)[1:])
        return replace(
            self, bins_per_log=bins_per_log, center=center, unit=unit, ramps=()
        )

    def refined(self, cells: pd.DataFrame) -> Binning | None:
        """With ramps over the cells that are crowded; None if there are none."""
        cells = cells.dropna(subset="low").sort_values("low")
        rows = cells.groupby("group")["n"].transform("sum")
        # What chance adds to a bin of a small group is no reason to cut it.
        limit = self.crowded_share + (2 * np.sqrt(self.crowded_share * rows) + 3) / rows
        width, is_crowded = cells["high"] - cells["low"], cells["share"] > limit
        if not is_crowded.any():
            return None
        harmless = (cells["share"] < _SLIGHT) & (width < _NARROW * _group_iqrs(cells))
        mixed = cells[is_crowded & (width > 0) & ~harmless]
        if not len(mixed):
            return None
        low, high, share = mixed[["low", "high", "share"]].to_numpy().T
        ramps = _fit_ramps(low, high, share / self.target_share)
        return replace(self, ramps=self.ramps + ramps)

    def with_spikes(self, cells: pd.DataFrame) -> Binning:
        """With a bin for each value that is alone in a crowded one here."""
        alone = (cells["low"] == cells["high"]) & (cells["n"] > 3)
        spikes = cells[alone & (cells["share"] > self.crowded_share)]
        return self.with_exact(spikes.sort_values("share", ascending=False)["low"])

    def with_exact(self, values: Any) -> Binning:
        exact = dict.fromkeys([*self.exact, *map(float, values)])
        return replace(self, exact=tuple(exact)[:_MOST_EXACT])


def _group_iqrs(cells: pd.DataFrame) -> pd.Series:
    """The interquartile range of each cell's group; the cells are in order."""
    below = cells.groupby("group")["share"].cumsum()
    middle = cells["low"].where((below > 0.25) & (below - cells["share"] < 0.75))
    by_group = middle.groupby(cells["group"])
    return by_group.transform("max") - by_group.transform("min")


def _fit_ramps(
    low: Array, high: Array, parts: Array
) -> tuple[tuple[float, float, float], ...]:
    """A few ramps that cut each range, in order, into at least so many parts."""
    slopes = np.log(parts) - np.log(high - low)
    for base in (2.5, 6, 40, 1e4, 1e30):
        ramps, classes = [], np.floor((slopes - slopes.max()) / np.log(base) - 1e-9)
        for slope_class in np.unique(classes):
            chosen = classes == slope_class
            start, end = low[chosen], np.maximum.accumulate(high[chosen])
            slope = np.exp(slopes[chosen].max())
            gaps = (start[1:] - end[:-1]) * slope > 100 * base
            firsts, lasts = np.append(True, gaps), np.append(gaps, True)
            for a, b in zip(start[firsts], end[lasts], strict=True):
                ramps.append((float(a), float(b), float(min((b - a) * slope, 1e12))))
        if len(ramps) <= _MOST_RAMPS:
            break
    return tuple(sorted(ramps, key=lambda ramp: -ramp[2])[:_MOST_RAMPS])
