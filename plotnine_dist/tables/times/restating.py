"""Find the columns that only restate the time which defines the samples.

Such a column would rank first in a report of drift, and say nothing. How strongly a
column differs is no sign of it, since a real measure may not overlap between periods
either. So a number or a label must agree with the calendar, and a date must advance
with the samples.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from ...estimators.samples.sample import Array
from ...estimators.samples.ties import Distinct
from ..columns import as_floats, column_of, is_discrete, is_missing, level_numbers
from ..kinds import EXAMPLES, MIN_ROWS_TO_JUDGE
from ..spellings import DATES, readings
from ..table import Counted
from .calendar import FIELDS, as_keys, spans_of

RESTATES_TIME = "restates the time"
#: Agreement runs from 0, by chance, to 1. A restating column reaches 0.9, which allows
#: for a lag or another time zone.
_MIN_AGREEMENT = 0.9
#: A field of the calendar is evidence only if chance would have put 10 rows or more in
#: the wrong sample. Otherwise a rating from 1 to 5 would pass for a day of the month.
_MIN_CHANCE_MISSES = 10
#: Numbers that count time, as their value at 1970-01-01 and their change in a day: Unix
#: time in four units, and years with a fraction. Counts of days are too like measures.
_CLOCKS = [(0, 86_400 * 1000**power) for power in range(4)]
_CLOCKS += [(1970, 1 / 365.2425)]
#: Time since 1970 is recognised from 1980 on.
_FIRST_CLOCK_DAY = 3652
#: The calendar's fields are listed for up to 200,000 days, which is over 400 years.
_MOST_DAYS = 200_000


@dataclass(frozen=True)
class Timeline:
    """The levels of the column `compare`, which may be spans of time."""

    compare: Hashable
    levels: Sequence[Any]

    def is_restated_by(self, name: Hashable, rows: Counted) -> bool:
        """Return whether a column only restates the time, in the rows that count."""
        column = column_of(rows.frame, name)
        is_date = column.dtype.kind == "M"
        if self._spans is None and not is_date:
            return False
        sample = level_numbers(column_of(rows.frame, self.compare), list(self.levels))
        known = ~is_missing(column) & (sample >= 0)
        values, sample, counts = column[known], sample[known], rows.counts[known]
        if counts.sum() < MIN_ROWS_TO_JUDGE or column.dtype.kind in "mb":
            return False
        if is_date:
            days = as_floats(values).to_numpy()
            if self._spans is not None and self._advances(days, sample, counts):
                return True
            return self._levels_are_a_field_of(values, sample, counts)
        if is_discrete(values):
            codes, labels = pd.factorize(values.astype(str).str.strip())
            for spelling in readings(text := pd.Series(labels), DATES):
                days = as_floats(spelling.read(text)).to_numpy()[codes]
                if self._advances(days, sample, counts):
                    return True
            return self._is_a_field(name, values, sample, counts)
        numbers = values.to_numpy(float)
        is_time = self._is_on_a_clock(numbers, counts)
        if is_time and self._advances(numbers, sample, counts):
            return True
        if (numbers % 1).any():
            return False
        return self._counts_periods(numbers, sample) or self._is_a_field(
            name, values, sample, counts
        )

    @cached_property
    def _spans(self) -> Any:
        """Each level's `first` and `last` day in days since 1970; None if not times."""
        return spans_of(self.compare, self.levels)

    @cached_property
    def _fields(self) -> list[tuple[str, pd.DataFrame]]:
        """Each field's usual name, and the `key`s that it has in each `sample`."""
        first, last = self._spans.to_numpy(int).T
        if (lengths := last - first + 1).sum() > _MOST_DAYS:
            return []
        days = np.concatenate(list(map(np.arange, first, last + 1)))
        dates = pd.DatetimeIndex(days.astype("datetime64[D]"))
        sample, found = np.repeat(np.arange(len(first)), lengths), []
        for usual_name, fields in FIELDS.items():
            for field in fields:
                pairs = pd.DataFrame({"sample": sample, "key": as_keys(field(dates))})
                found.append((usual_name, pairs.drop_duplicates()))
        return found

    def _advances(self, times: Array, sample: Array, counts: Array) -> bool:
        """Return whether later samples have later `times`, with little overlap.

        The agreement is the slope of the times' ranks on the samples' ranks. It is 1 if
        no samples overlap, and near 0 for a date of birth.
        """
        x = _centred_ranks(self._spans["first"].to_numpy()[sample], counts)
        y = _centred_ranks(times, counts)
        return bool(counts @ (x * y) > _MIN_AGREEMENT * (counts @ x**2))

    def _is_on_a_clock(self, numbers: Array, counts: Array) -> bool:
        """Return whether the numbers, read as times, lie within the samples' span."""
        start, end = self._spans["first"].min(), self._spans["last"].max() + 1
        # Allow for a lag, and for a year's fraction that was counted in months.
        margin = max((end - start) / 4, 3)
        for origin, per_day in _CLOCKS:
            # Near 1970, a clock that starts from 0 would fit any small numbers.
            if origin == 0 and start - margin < _FIRST_CLOCK_DAY:
                continue
            days = (numbers - origin) / per_day
            is_within = (days >= start - margin) & (days <= end + margin)
            if np.average(is_within, weights=counts) >= _MIN_AGREEMENT:
                return True
        return False

    def _counts_periods(self, numbers: Array, sample: Array) -> bool:
        """Return whether the numbers go up by 1 from each sample to the next.

        That takes 4 samples or more, as a version number may well do it over fewer.
        """
        places = self._spans["first"].rank().to_numpy()[sample]
        return bool(np.ptp(places) >= 3 and np.ptp(numbers - places) == 0)

    def _is_a_field(
        self, name: Hashable, values: pd.Series, sample: Array, counts: Array
    ) -> bool:
        """Return whether the values are a field, such as the month, of their samples.

        Every month fits a sample of a whole year, so there the column's name decides.
        """
        codes, distinct = pd.factorize(values)
        if len(distinct) > self._spans.eval("last - first + 1").sum():
            return False
        cells = pd.Series(counts).groupby([sample, codes]).sum() / counts.sum()
        samples, codes = (cells.index.get_level_values(level) for level in (0, 1))
        shares = cells.set_axis([samples, as_keys(distinct)[codes]])
        of_sample, of_key = (shares.groupby(level=level).sum() for level in (0, 1))
        for usual_name, pairs in self._fields:
            if of_key[of_key.index.isin(pairs["key"])].sum() < _MIN_AGREEMENT:
                continue
            hits = shares[shares.index.isin(pd.MultiIndex.from_frame(pairs))].sum()
            chance = (pairs["sample"].map(of_sample) * pairs["key"].map(of_key)).sum()
            is_named = str(name).casefold() == usual_name and hits >= _MIN_AGREEMENT
            if is_named or _beats_chance(hits, chance, counts.sum()):
                return True
        return False

    def _levels_are_a_field_of(
        self, dates: pd.Series, sample: Array, counts: Array
    ) -> bool:
        """Return whether each row's level is its date's month, or another field."""
        codes, days = pd.factorize(dates.dt.tz_localize(None).dt.normalize())
        keys, size = as_keys(self.levels), len(self.levels)
        if not keys.is_unique:
            return False
        shares = counts / counts.sum()
        of_sample = np.bincount(sample, shares, size)
        some_days = days[:: len(days) // EXAMPLES + 1]
        for field in chain(*FIELDS.values()):
            if not as_keys(field(some_days)).isin(keys).any():  # spares most fields
                continue
            implied = keys.get_indexer(as_keys(field(days)))[codes]
            chance = float(of_sample @ np.bincount(implied + 1, shares, size + 1)[1:])
            if _beats_chance(shares @ (implied == sample), chance, counts.sum()):
                return True
        return False


def _beats_chance(hits: float, chance: float, rows: float) -> bool:
    """Return whether Cohen's kappa, (hits - chance) / (1 - chance), shows agreement."""
    is_evidence = (1 - chance) * rows >= _MIN_CHANCE_MISSES
    return bool(is_evidence and hits - chance >= _MIN_AGREEMENT * (1 - chance))


def _centred_ranks(values: Array, counts: Array) -> Array:
    """Return the midranks, from -0.5 to 0.5, of rows that occur `counts` times."""
    data = Distinct.of(values, counts)
    return data.middles[data.values.searchsorted(values)] - 0.5
