"""Adaptive bins that an engine can compute with plain arithmetic.

A value's bin is the floor of an increasing function. That function is a signed log of
the distance from a centre, plus any *ramps*. A ramp rises linearly over one interval
and is flat elsewhere, so it adds equal bins there. Ramps are added where the engine's
counts show a *crowded* bin: one that holds too much of a group. A single value that is
crowded by itself gets its own bin.

`cells` is a table with a row for each group and bin. It has the `group`, the count `n`,
the `share` of the group, and the least and greatest value, `low` and `high`.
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
#: One round of refinement adds at most 12 ramps.
_MOST_RAMPS = 12
#: At most 200 values get their own bin.
_MOST_EXACT = 200
#: A log scale may replace the ramps if it needs at most 8 times the wanted bins.
_MAX_BINS_FACTOR = 8
#: A crowded bin is left whole if it holds under 1% of its group, and is also narrower
#: than 5e-5 of the group's interquartile range.
_HARMLESS_SHARE = 0.01
_HARMLESS_WIDTH = 5e-5


@dataclass(frozen=True)
class Binning:
    """The function from a value to its bin, and the targets for refining it."""

    #: The number of bins for each factor of e in the distance from `center`.
    bins_per_log: float
    #: A crowded bin is cut into parts that each hold about this share of the group.
    target_share: float
    #: A bin is crowded if it holds significantly more than this share of a group.
    crowded_share: float
    #: Within `unit` of `center`, the scale is about linear.
    center: float = 0
    unit: float = _TINY
    #: Each ramp's lower end, upper end and number of bins.
    ramps: tuple[tuple[float, float, float], ...] = ()
    #: The values that have their own bin.
    exact: tuple[float, ...] = ()

    def applied(self, rows: Any, name: str) -> tuple[Any, list[str]]:
        """Return the rows with columns that identify the bin, and their names."""
        x, key = nw.col(name), f"{name}_bin"
        # Compute this in separate columns, or an engine would repeat each
        # subexpression.
        log_distance = nw.col(key)
        offset = 1 - float(np.log(self.unit)) * self.bins_per_log
        rows = rows.with_columns(((x - self.center).abs() + self.unit).alias(key))
        rows = with_log(rows, key)
        rows = rows.with_columns(log_distance * self.bins_per_log + offset)
        is_below = x < self.center
        position = nw.when(is_below).then(0 - log_distance).otherwise(log_distance)
        for low, high, bins in self.ramps:
            position = position + (x.clip(low, high) - low) * (bins / (high - low))
        keys = {key: position.floor().cast(nw.Float64)}
        if self.exact:
            keys[f"{name}_exact"] = nw.when(x.is_in(list(self.exact))).then(x)
        return rows.with_columns(**keys), list(keys)

    def without_ramps(self, cells: pd.DataFrame) -> Binning:
        """Return a log scale that is fine enough without ramps, or else `self`.

        Each ramp costs the engine as much as the log. This tries several centres and
        units, and takes the pair that needs the fewest bins to resolve every 2.5% of
        each group of 2,000 rows or more.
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
            offsets = quantiles - center
            places = np.sign(offsets) * np.log1p(np.abs(offsets) / unit)
            min_step = max(np.diff(places).min(), 1e-12)
            needed = levels[1] / min_step / (1.5 * self.target_share)
            bins_per_log = max(needed, self.bins_per_log)
            bins = bins_per_log * np.ptp(places, axis=1).mean()
            found.append((bins, bins_per_log, center, unit))
        if not found or min(found)[0] > _MAX_BINS_FACTOR / self.target_share:
            return self
        bins_per_log, center, unit = map(float, min(found)[1:])
        return replace(
            self, bins_per_log=bins_per_log, center=center, unit=unit, ramps=()
        )

    def refined(self, cells: pd.DataFrame) -> Binning | None:
        """Return the binning with ramps over crowded bins, or None if it needs none."""
        cells = cells.dropna(subset="low").sort_values("low")
        rows = cells.groupby("group")["n"].transform("sum")
        # Allow two Poisson standard errors and 3 rows, so that noise cuts no bin.
        limit = self.crowded_share + (2 * np.sqrt(self.crowded_share * rows) + 3) / rows
        width, is_crowded = cells["high"] - cells["low"], cells["share"] > limit
        if not is_crowded.any():
            return None
        is_narrow = width < _HARMLESS_WIDTH * _group_iqrs(cells)
        harmless = (cells["share"] < _HARMLESS_SHARE) & is_narrow
        mixed = cells[is_crowded & (width > 0) & ~harmless]
        if not len(mixed):
            return None
        low, high, share = mixed[["low", "high", "share"]].to_numpy().T
        ramps = _fit_ramps(low, high, share / self.target_share)
        return replace(self, ramps=self.ramps + ramps)

    def with_spikes(self, cells: pd.DataFrame) -> Binning:
        """Return the binning with its own bin for any value that alone crowds one."""
        alone = (cells["low"] == cells["high"]) & (cells["n"] > 3)
        spikes = cells[alone & (cells["share"] > self.crowded_share)]
        return self.with_exact(spikes.sort_values("share", ascending=False)["low"])

    def with_exact(self, values: Any) -> Binning:
        """Return the binning with a bin for each of `values`, up to 200 in all."""
        exact = dict.fromkeys([*self.exact, *map(float, values)])
        return replace(self, exact=tuple(exact)[:_MOST_EXACT])


def _group_iqrs(cells: pd.DataFrame) -> pd.Series:
    """Return the interquartile range of each cell's group. The cells are sorted."""
    below = cells.groupby("group")["share"].cumsum()
    middle = cells["low"].where((below > 0.25) & (below - cells["share"] < 0.75))
    by_group = middle.groupby(cells["group"])
    return by_group.transform("max") - by_group.transform("min")


def _fit_ramps(
    low: Array, high: Array, parts: Array
) -> tuple[tuple[float, float, float], ...]:
    """Return up to 12 ramps that cut each interval into at least its `parts`.

    The intervals run from `low` to `high`, and are sorted. Those that lie close
    together and need slopes within a factor `base` share a ramp. The factor grows until
    12 ramps are enough; failing that, the 12 with the most bins are kept.
    """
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
