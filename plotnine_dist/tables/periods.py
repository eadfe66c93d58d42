"""A column of dates, cut into periods that serve as samples."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import pandas as pd

from ..estimators.samples.sample import Array
from ..estimators.support.rules import NONE, one_of
from .columns import is_discrete
from .kinds import EXAMPLES, iso_dates, verdict_on_dtype, why_not_dates
from .messages import PlotnineError, as_code, counted, warn
from .spellings import ISO, ISO_DAY_LENGTH, DateSpelling, read_column

_FREQUENCIES = {"day": "D", "week": "W", "month": "M", "quarter": "Q", "year": "Y"}
PERIOD = one_of(*_FREQUENCIES) | NONE
MOST_PERIODS = 400
#: A first period with under 10% of the others' median rows is a poor reference.
_SMALL_PERIOD_SHARE = 0.1


def in_periods(who: str, name: Hashable, column: pd.Series, period: str) -> pd.Series:
    """Return each date's period in its own time zone, as ordered categories.

    ISO text is cut by the date as written, since its offsets may differ by row.
    """
    if column.dtype.kind != "M":
        if (dates := iso_dates(column)) is None:
            raise no_dates(who, name, column)
        if dates.dt.tz:
            days = column.astype(str).str.strip().str[:ISO_DAY_LENGTH]
            dates = read_column(days.where(dates.notna()), DateSpelling(ISO))
        column = dates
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


def no_dates(who: str, name: Hashable, values: pd.Series) -> PlotnineError:
    """Return the error for `period` on a column whose `values` are not dates."""
    start = f"{who}: `period` cuts a column of dates, and {name!r} holds"
    if not len(values := values.dropna()):
        return PlotnineError(f"{start} no values.")
    if is_discrete(values) and (verdict := why_not_dates(name, values)):
        return PlotnineError(f"{start} {verdict.reason}. {verdict.fix}")
    examples = values.drop_duplicates().head(EXAMPLES)
    others = examples[DateSpelling(ISO).read(examples.astype(str)).isna()]
    example = min((others if len(others) else examples).tolist(), key=str)
    fix = "Convert it with `pandas.to_datetime`"
    if values.dtype.kind in "iuf":
        fix += (
            ' (with `unit="s"` for Unix time, `format="%Y%m%d"` for 20200131, or '
            '`unit="D", origin="1899-12-30"` for the day numbers of a spreadsheet)'
        )
    return PlotnineError(
        f"{start} {verdict_on_dtype(values.dtype).reason}, such as {example!r}. {fix}, "
        "or leave out `period`."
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
