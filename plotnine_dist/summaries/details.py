"""The `detail` of `compare_table`: how a column changed, in the user's units."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import ceil, floor
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.columns.causes import changed_value, most_changed_quantile
from ..estimators.samples.sample import Sample, has_two_values, moments, share_at
from ..grammar.drawing.text import (
    missing_text,
    number_text,
    share_of_group_text,
)
from ..tables.columns import from_floats, is_discrete, label_text, levels_of, time_kind

#: A statistic describes a change only if it accounts for at least a quarter of it.
_LEAST_PART = 0.25
#: If no cause is significant, a change of 9.5 percentage points or more in the missing
#: share is still reported.
_MISSING_GAP = 0.095
_IN_A_DAY = {"days": 1, "hours": 24, "minutes": 1440, "seconds": 86_400}


@dataclass(frozen=True)
class Change:
    """One column in the reference and in the comparison, in that order."""

    #: The column in the user's type. The samples hold numbers, or codes of categories.
    column: pd.Series
    #: Each sample's rows that have a value, or None if it has none; and the share of
    #: its rows that have none.
    samples: tuple[Sample | None, Sample | None]
    missing: tuple[float, float]

    @cached_property
    def _levels(self) -> list[Any]:
        return levels_of(self.column)

    @cached_property
    def _means(self) -> list[float]:
        return [
            np.average(s.values, weights=s.weights) if s else np.nan
            for s in self.samples
        ]

    def means(self) -> list[Any]:
        """Return the two means, in the column's own type.

        For two categories it is the share of the second; for more it is NaN.
        """
        if is_discrete(self.column) and len(self._levels) != 2:
            return [np.nan, np.nan]
        means = np.array(self._means)
        # Times are counted in days, which are not precise below a millisecond.
        if time_kind(self.column) == "datetime":
            means = np.round(means * 86_400e3) / 86_400e3
        return list(from_floats(means, self.column))

    def detail(self, cause: str | None, difference: float) -> str:
        """Return the statistic that best shows the change, as "median 3 → 5"."""
        before, after = self.samples
        gap = abs(self.missing[1] - self.missing[0])
        is_missing = cause == "missing" or (not cause and gap >= _MISSING_GAP)
        if is_missing or not before or not after:
            return "missing {} → {}".format(
                *map(missing_text, self.missing, self.samples)
            )
        if is_discrete(self.column) or has_two_values(before, after):
            return self._share(changed_value(before, after, by_size=True))
        if cause == "scale":
            return self._figures("sd", [moments(s)[1] for s in (before, after)], True)
        if cause == "shape":
            if (value := changed_value(before, after)) is not None:
                then, now = self._shares(value)
                if not then or abs(now - then) >= _LEAST_PART * difference:
                    return self._share(value)
            value = changed_value(before, after, by_size=True)
            if np.ptp(self._shares(value)) >= (1 - _LEAST_PART) * difference > 0:
                return self._share(value)
            level = most_changed_quantile(before.distinct, after.distinct)
            name = "median" if level == 0.5 else f"{100 * level:.0f}th percentile"
            ends = [_quantile(s, level) for s in (before, after)]
            return self._figures(name, ends)
        medians = [_quantile(s, 0.5) for s in (before, after)]
        if np.ptp(medians) < _LEAST_PART * np.ptp(self._means):
            return self._figures("mean", self._means)
        return self._figures("median", medians)

    def _shares(self, value: Any) -> list[float]:
        """Return the share of each sample's rows that have this value."""
        return [share_at(np.array([value]), s) for s in self.samples if s]

    def _share(self, value: Any) -> str:
        """Return the text for a change in one value's share."""
        shares = self._shares(value)
        before, after = (
            share_of_group_text(share, sample.n)
            for share, sample in zip(shares, filter(None, self.samples), strict=True)
        )
        if is_discrete(self.column):
            level = self._levels[int(value)]
            name = repr(level) if isinstance(level, str) else label_text(level)
        else:
            name = label_text(from_floats(np.array([value]), self.column)[0])
        if not shares[0]:
            return f"new value {name} in {after}"
        name = name if is_discrete(self.column) else f"value {name}:"
        return f"{name} {before} → {after}"

    def _figures(self, what: str, numbers: list[float], is_span: bool = False) -> str:
        """Return the text for a statistic's two values, named by `what`.

        With `is_span`, a statistic of dates is a duration, as their sd is.
        """
        kind, unit = time_kind(self.column), ""
        if kind == "datetime" and not is_span:
            times = from_floats(np.array(numbers), self.column).dt.tz_localize(None)
            gap = abs(times[1] - times[0])
            fits = (u for u in ("D", "s", "ms") if not gap or gap >= pd.Timedelta(1, u))
            times = times.dt.floor(next(fits, "us"))
            return "{} {} → {}".format(what, *map(label_text, times))
        if kind:
            fits = (u for u in _IN_A_DAY if max(map(abs, numbers)) * _IN_A_DAY[u] >= 2)
            name = next(fits, "seconds")
            numbers, unit = [x * _IN_A_DAY[name] for x in numbers], f" {name}"
        return "{} {} → {}{}".format(what, *_told_apart(*numbers), unit)


def _quantile(sample: Sample, level: float) -> float:
    rank = level * (sample.size - 1)
    if sample.weights is not None:
        return float(sample.distinct.at_ranks(rank))
    # This takes half the time of `np.quantile`.
    low, high = np.sort(sample.values)[[floor(rank), ceil(rank)]]
    return float(low + rank % 1 * (high - low))


def _told_apart(first: float, second: float) -> list[str]:
    """Return two numbers as text, with three digits or as many as tell them apart."""
    # Rounding errors in sums depend on the order of the rows, and must not change a
    # digit.
    first, second = (float(f"{x:.13g}") for x in (first, second))
    size, gap = max(abs(first), abs(second)), abs(first - second)
    digits = 3
    if gap > 1e-12 * size:
        digits = max(int(np.floor(np.log10(size)) - np.floor(np.log10(gap))) + 1, 3)
    if 100 <= size < 1e12:
        decimals = max(digits - int(np.log10(size)) - 1, 0)
        return [f"{x:.{decimals}f}" for x in (first, second)]
    return [number_text(x, digits) for x in (first, second)]
