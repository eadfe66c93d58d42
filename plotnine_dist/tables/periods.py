"""A column of dates, cut into periods that serve as samples."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import pandas as pd

from ..estimators.samples.sample import Array
from ..estimators.support.rules import NONE, one_of
from .messages import PlotnineError, as_code, counted, warn

_FREQUENCIES = {"day": "D", "week": "W", "month": "M", "quarter": "Q", "year": "Y"}
PERIOD = one_of(*_FREQUENCIES) | NONE
MOST_PERIODS = 400
#: A first period with under 10% of the others' median rows is a poor reference.
_SMALL_PERIOD_SHARE = 0.1


def in_periods(who: str, name: Hashable, column: pd.Series, period: str) -> pd.Series:
    """Return each date's period in its own time zone, as ordered categories."""
    if column.dtype.kind != "M":
        raise no_dates(who, name)
    periods = column.dt.tz_localize(None).dt.to_period(_FREQUENCIES[period])
    periods = periods.astype("category").cat.as_ordered()
    if (count := len(periods.cat.categories)) > MOST_PERIODS:
        raise PlotnineError(
            f"{who}: {name!r} spans {count:,} {period}s, and the most is "
            f"{MOST_PERIODS}. Choose a longer `period`, or fewer rows."
        )
    return periods


def warn_of_small_first_period(who: str, periods: pd.Series, counts: Array) -> None:
    """Warn if the first period, which is the default reference, has very few rows."""
    sizes = pd.Series(counts).groupby(pd.PeriodIndex(periods)).sum()
    if len(sizes) > 1 and sizes.iloc[0] < _SMALL_PERIOD_SHARE * sizes.iloc[1:].median():
        warn(
            f"{who}: The reference is the first period, {sizes.index[0]}, which has "
            f"only {counted(sizes.iloc[0], 'row')}. Name a whole one, as in "
            f"`reference={as_code(sizes.index[1])}`."
        )


def no_dates(who: str, name: Hashable) -> PlotnineError:
    """Return the error for `period` on a column that holds no dates."""
    return PlotnineError(
        f"{who}: `period` cuts a column of dates, and {name!r} holds none. Convert it "
        "with `pandas.to_datetime`, or leave out `period`."
    )


def hint_at_periods(who: str, name: Hashable) -> str:
    """Return advice to cut a column of many dates into periods, with the call."""
    call = "facet_compare("
    if who in ("compare_table", "compare_plot"):
        call = f"{who}(data, "
    return f'Cut the dates into periods, as in `{call}{name!r}, period="month")`.'


def as_level(given: Any, levels: list[Any]) -> Any:
    """Return the level that the user named. Text may name a date or a period.

    For example, "2013-01" names a month. Anything else is returned unchanged.
    """
    first = levels[0] if levels else None
    if given is None or given in levels:
        return given
    if not str(given)[:1].isdigit():  # pandas would read "Feb" as in the year 1
        return given
    with suppress(TypeError, ValueError):
        if isinstance(first, pd.Timestamp):
            return pd.Timestamp(str(given), tz=first.tz)
        if isinstance(first, pd.Period):
            named = pd.Period(str(given))
            start, end = (named.asfreq(first.freq, how) for how in "se")
            return start if start == end else given  # "2013" is not one month
    return given
