"""The spans of time that samples stand for, and the ways to write a day."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Sequence
from datetime import date
from typing import Any

import pandas as pd

from ..columns import label_text

#: The fields of a day that a table may hold as columns, as whole numbers or as words.
#: Each is listed under the usual name for such a column.
FIELDS: dict[str, list[Callable[[pd.DatetimeIndex], Any]]] = {
    "year": [lambda d: d.year, lambda d: d.year % 100, lambda d: d.isocalendar().year],
    "quarter": [lambda d: d.quarter, lambda d: "q" + d.quarter.astype(str)],
    "month": [
        lambda d: d.month,
        lambda d: d.month_name(),
        lambda d: d.month_name().str[:3],
    ],
    "week": [lambda d: d.isocalendar().week],
    "day": [lambda d: d.day, lambda d: d.day_of_year],
    "weekday": [
        lambda d: d.day_of_week,
        lambda d: d.day_of_week + 1,
        lambda d: (d.day_of_week + 1) % 7,
        lambda d: (d.day_of_week + 1) % 7 + 1,
        lambda d: d.day_name(),
        lambda d: d.day_name().str[:3],
    ],
    "period": [
        lambda d: d.year * 100 + d.month,
        lambda d: d.year * 10_000 + d.month * 100 + d.day,
        lambda d: d.month_name() + d.year.astype(str),
        lambda d: d.month_name().str[:3] + d.year.astype(str),
        lambda d: d.year.astype(str) + "q" + d.quarter.astype(str),
        lambda d: "q" + d.quarter.astype(str) + d.year.astype(str),
        lambda d: d.strftime("%Gw%V"),
        lambda d: (d - pd.Timestamp("1970-01-01").as_unit("s")).days,
        lambda d: (d - pd.Timestamp("1899-12-30").as_unit("s")).days,  # a spreadsheet's
    ],
}
#: A year from 1700 to 2199. Other numbers of four digits are more likely codes.
_YEAR = r"(?:1[789]|2[01])\d\d"
#: The `strptime` format and the pandas frequency of levels that match each pattern.
_LEVEL_FORMATS = [
    (_YEAR, "%Y", "Y"),
    (_YEAR + r"\d\d", "%Y%m", "M"),
    (_YEAR + r"\d{4}", "%Y%m%d", "D"),
    (r"[a-z]{3}" + _YEAR, "%b%Y", "M"),
    (r"[a-z]+" + _YEAR, "%B%Y", "M"),
    (r"[a-z]{3}", "%b", "M"),
    (r"[a-z]+", "%B", "M"),
]
#: Column names such as "month" or "order_month", which make 1 to 12 mean months.
_NAMED_AS_MONTH = re.compile(r"(?i)(^|[\W_])month$")


def as_keys(values: Any) -> pd.Index:
    """Return labels or whole numbers in one spelling: "2020-03" and 202003 agree.

    Case, spaces, inner punctuation and leading zeros are dropped.
    """
    codes, distinct = pd.factorize(pd.Series(values))
    texts = (label_text(value).casefold() for value in distinct)
    keys = [re.sub(r"(?<=\w)[-/_ ]+|^[0 ]+(?=\w)", "", text) for text in texts]
    return pd.Index(keys, dtype=object)[codes]


def spans_of(name: Hashable, levels: Sequence[Any]) -> pd.DataFrame | None:
    """Return each level's `first` and `last` day, or None if the levels are not times.

    Days are counted from 1970-01-01.

    Levels may be periods, dates, or labels such as 2020, "2020-03", "2020Q1" or "May".
    Months with no year are placed in 1900. A date lasts until the next, or for the
    median gap between the dates if that is shorter.
    """
    if all(isinstance(level, pd.Timestamp) for level in levels):
        first = pd.Series([(day.date() - date(1970, 1, 1)).days for day in levels])
        gaps = first.sort_values().diff().shift(-1)
        days = gaps.fillna(gaps.min()).clip(1, max(gaps.median(), 1)).round()
        return pd.DataFrame({"first": first, "last": first + days - 1})
    if (periods := _as_periods(name, levels)) is None:
        return None
    first, last = (periods.asfreq("D", how).asi8 for how in ("start", "end"))
    return pd.DataFrame({"first": first, "last": last})


def _as_periods(name: Hashable, levels: Sequence[Any]) -> pd.PeriodIndex | None:
    """Return the periods that the levels name, or None if some level names none."""
    if all(isinstance(level, pd.Period) for level in levels):
        return pd.PeriodIndex(levels)
    keys = as_keys(levels)
    if keys.str.fullmatch(_YEAR + "q[1-4]").all():
        return pd.PeriodIndex(keys, freq="Q")
    numbered = [(r"\d\d?", "%m", "M")] if _NAMED_AS_MONTH.search(str(name)) else []
    for pattern, form, frequency in _LEVEL_FORMATS + numbered:
        if keys.str.fullmatch(pattern).all():
            starts = pd.to_datetime(keys, "coerce", format=form)
            if starts.notna().all():
                return starts.to_period(frequency)
    return None
