"""Decide what kind of column this is, and its common type across several tables."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype, is_hashable

from ..estimators.samples.sample import Array
from ..estimators.values.profile import FEW_VALUES
from .columns import (
    is_discrete,
    is_missing,
    plain,
    text_example,
    time_dtype,
    time_kind,
    time_unit,
)
from .messages import PlotnineError
from .spellings import (
    BLANKS,
    DATES,
    ISO_DATES,
    DateSpelling,
    read_column,
    readings,
    trimmed,
)

#: Common currency codes. Other letters before digits make a label, such as SKU100.
_CURRENCY = (
    "AED|ARS|AUD|BDT|BRL|CAD|CHF|CLP|CNY|COP|CZK|DKK|EGP|EUR|GBP|HKD|HUF|IDR|ILS|INR|"
    "JPY|KES|KRW|MXN|MYR|NGN|NOK|NZD|PHP|PKR|PLN|RMB|RON|RUB|SAR|SEK|SGD|THB|TRY|TWD|"
    "UAH|USD|VND|ZAR"
)
#: Digits in groups of three, or of two as in India. A leading zero marks a code.
_WHOLE_PART = r"(?:0|[1-9]\d*(?:,\d\d)*(?:[.,'\s]\d{3})*)"
_DIGITS = rf"(?:{_WHOLE_PART}(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
#: A number as people type it: with a unit, a currency, or other separators.
_TYPED_NUMBER = rf"[^\w#]*(?:(?:{_CURRENCY}) ?)?{_DIGITS}(?:\W*|\s+\w{{1,3}})"
#: The start of a date in any order, such as 3/4/20, 2020-03-04 or 4 Mar 2020.
_LIKE_A_DATE = (
    r"(?:(?:19|20)\d\d[-/.]\d\d?[-/.]\d\d?|\d\d?/\d\d?/\d\d"
    r"|(?:\d\d?[-/.]\d\d?[-/.]|\d\d?[- ][A-Za-z]{3,9}[- ]|[A-Za-z]{3,9} \d\d?, )"
    r"(?:19|20)\d\d)(?:$|[ T])"
)
#: Column names such as "id", "patient_no" or "userID".
NAMED_AS_ID = re.compile(r"(?i:(^|[\W_])(id|key|no|nr)$)|[a-z]I[dD]$")
#: Under 20 rows, any column may happen to look like an identifier, or like the time.
MIN_ROWS_TO_JUDGE = 20
#: A column's first 200 values are used to see whether it is empty, or dates as text.
EXAMPLES = 200
#: Text is misread numbers or dates if over 80% of its distinct labels look like them.
_MIN_MISREAD_SHARE = 0.8


class Kind(Enum):
    """The kinds of column."""

    # From a column's type.
    NUMBER = auto()
    BOOLEAN = auto()
    DATE = auto()
    DURATION = auto()
    CATEGORY = auto()
    ORDERED = auto()
    UNUSABLE = auto()
    # From its values.
    CONSTANT = auto()
    IDENTIFIER = auto()
    NUMBERS_AS_TEXT = auto()
    DATES_AS_TEXT = auto()


TIMES = {Kind.DATE, Kind.DURATION}
LABELS = {Kind.CATEGORY, Kind.ORDERED}
QUANTITIES = {Kind.NUMBER, *TIMES}


@dataclass(frozen=True)
class Verdict:
    """A column's kind, with the words that a message needs."""

    kind: Kind
    #: What the column holds, in words for a message.
    reason: str
    #: Its type in pandas.
    dtype: Any = None
    #: What to do about it, if the user needs it and it cannot be used.
    fix: str = "Convert it, or leave it out."

    def error(self, who: str, name: Hashable) -> PlotnineError:
        """Return the error that says why the column cannot be used, and the fix."""
        return PlotnineError(f"{who}: Cannot use {name!r} ({self.reason}). {self.fix}")


NESTED = Verdict(Kind.UNUSABLE, "lists or records")
REPEATED = Verdict(Kind.UNUSABLE, "several columns have this name", fix="Rename them.")
NO_VALUES = Verdict(Kind.CONSTANT, "no values")


def verdict_on_dtype(dtype: Any) -> Verdict:
    """Return the verdict that follows from a plain dtype alone."""
    if isinstance(dtype, pd.CategoricalDtype):
        kind = Kind.ORDERED if dtype.ordered else Kind.CATEGORY
        return Verdict(kind, "categories", dtype)
    kinds = {
        "b": (Kind.BOOLEAN, "booleans"),
        "c": (Kind.UNUSABLE, "complex numbers"),
        "M": (Kind.DATE, "dates"),
        "m": (Kind.DURATION, "durations"),
    } | dict.fromkeys("iuf", (Kind.NUMBER, "numbers"))
    return Verdict(*kinds.get(dtype.kind, (Kind.CATEGORY, "text")), dtype)


def verdict_on_type(column: pd.Series) -> Verdict:
    """Return the verdict on a column's type. A column of objects is inspected."""
    plain_column, dtype = plain(column), getattr(column.dtype, "subtype", column.dtype)
    if dtype.kind == "f" and plain_column.dtype == float:
        # Keep the original precision, which `common_type` needs.
        return verdict_on_dtype(np.dtype(f"f{dtype.itemsize}"))
    objects = infer_dtype(plain_column) if plain_column.dtype == object else ""
    if objects not in ("", "string") and not plain_column.map(is_hashable).all():
        return NESTED
    is_boolean = objects == "boolean"
    return verdict_on_dtype(np.dtype(bool) if is_boolean else plain_column.dtype)


def iso_spelling(examples: pd.Series) -> DateSpelling | None:
    """Return the ISO 8601 spelling that reads all these values of text, or None.

    A column of text is dates if one such spelling reads every value that is not blank.
    So either all its times have a zone, or none has. No other format is taken for
    dates, since 03/04/2020 may be in March or in April.
    """
    if examples.dtype == "category" or infer_dtype(examples) != "string":
        return None
    text = trimmed(examples)
    found = readings(text, ISO_DATES) if len(text) else []
    return next((spelling for spelling in ISO_DATES if spelling in found), None)


def iso_dates(column: pd.Series) -> pd.Series | None:
    """Return a plain column of ISO 8601 text as dates; for any other column, None."""
    if column.dtype.kind not in "OU" or column.dtype == "category":
        return None
    examples = column.head(EXAMPLES).dropna()
    if not len(trimmed(examples)):  # the first values are further down
        examples = column.loc[lambda c: c.notna() & ~c.isin(BLANKS)].head(EXAMPLES)
    if not (spelling := iso_spelling(examples)):
        return None
    try:
        dates = read_column(column, spelling)
    except TypeError:  # a list among the text
        return None
    return None if len(trimmed(column[dates.isna()])) else dates


def why_not_dates(name: Hashable, column: pd.Series) -> Verdict | None:
    """Return why labels that look like dates are not read as dates, with the fix.

    Return None if they do not look like dates.
    """
    text = trimmed(_distinct_labels(column)).sort_values()
    sampled = text.iloc[:: len(text) // EXAMPLES + 1]
    if not sampled.str.match(_LIKE_A_DATE).mean() > _MIN_MISREAD_SHARE:
        return None
    example = text.iloc[0]
    reason, arguments = f"dates as text that is not ISO 8601, such as {example!r}", [""]
    plain_iso, zoned_iso = (way.read(text).notna() for way in ISO_DATES)
    if column.dtype == "category":
        reason = f"dates as categories, such as {example!r}"
    elif (is_iso := plain_iso | zoned_iso).any() and not is_iso.all():
        reason = f"dates as text, with {text[~is_iso].iloc[0]!r} among them"
        arguments = [', format="ISO8601", errors="coerce"']
        arguments[0] += ", utc=True" if zoned_iso.any() else ""
    elif plain_iso.any() and zoned_iso.any():
        zoned, naive = text[zoned_iso].iloc[0], text[plain_iso].iloc[0]
        reason = f"dates as text, with a time zone in {zoned!r} but none in {naive!r}"
        arguments = [', format="ISO8601", utc=True']
    elif not is_iso.any() and (found := readings(text, DATES)):
        formats = [way.format for way in DATES if way in found]
        arguments = [f', format="{form}"' for form in formats]
        if len(found) > 1:
            example = text[found[0].read(text) != found[1].read(text)].iloc[0]
            reason = f"dates as text, where {example!r} may have day or month first"
    elif not is_iso.any():
        arguments = [", format=..."]
    calls = " or ".join(f"`pandas.to_datetime(data[{name!r}]{a})`" for a in arguments)
    return Verdict(Kind.DATES_AS_TEXT, reason, fix=f"Convert it with {calls}.")


def verdict_on_values(
    name: Hashable, column: pd.Series, counts: Array, is_key: Callable[[], bool]
) -> Verdict | None:
    """Return why a column's values cannot be compared, or None if they can.

    They may be absent, constant, numbers or dates as text, or an identifier. `counts`
    holds the rows that each value stands for. `is_key` asks the table whether the
    values are whole and never repeat within a sample; it may cost a query, so it is
    asked last.
    """
    missing = is_missing(column)
    known, size = column[~missing], counts[~missing].sum()
    if not len(known):
        return NO_VALUES
    if not missing.any() and (known == known.iloc[0]).all():
        return Verdict(Kind.CONSTANT, "constant")
    if is_numbers_as_text(known):
        return verdict_on_numbers_as_text(known)
    is_text = is_discrete(column) and column.dtype != "category"
    has_many_labels = is_text and known.nunique() > FEW_VALUES
    if has_many_labels and (misread_dates := why_not_dates(name, known)):
        return misread_dates
    if size < MIN_ROWS_TO_JUDGE or time_kind(column):
        return None
    if is_discrete(column):
        is_identifier = known.nunique() > size / 2
    else:
        low, high = known.min(), known.max()
        looks_like_id = int(high) - int(low) < 2 * size or NAMED_AS_ID.search(str(name))
        is_identifier = bool(looks_like_id) and low % 1 == high % 1 == 0 and is_key()
    return Verdict(Kind.IDENTIFIER, "an identifier") if is_identifier else None


def verdict_on_numbers_as_text(known: pd.Series) -> Verdict:
    """Return the verdict on misread numbers, with a value that caused it."""
    example = text_example(known.sort_values(key=lambda text: text.astype(str)))
    return Verdict(Kind.NUMBERS_AS_TEXT, f"numbers as text, such as {example!r}")


def share_like_numbers(column: pd.Series) -> float:
    """Return the share of up to 200 distinct labels that look like typed numbers."""
    # Sample evenly from the sorted labels, so that the order of rows does not matter.
    labels = _distinct_labels(column).sort_values()
    sampled = labels.iloc[:: len(labels) // 200 + 1]
    return float(sampled.str.strip().str.fullmatch(_TYPED_NUMBER).mean())


def is_numbers_as_text(column: pd.Series) -> bool:
    """Return whether text is misread numbers. Labels of digits alone are codes."""
    if not is_discrete(column) or column.dtype == "category":
        return False
    labels = _distinct_labels(column)
    if len(labels) <= FEW_VALUES or labels.str.strip().str.isdigit().all():
        return False
    return share_like_numbers(labels) > _MIN_MISREAD_SHARE


def _distinct_labels(column: pd.Series) -> pd.Series:
    return pd.Series(column.unique(), dtype=object).dropna().astype(str)


def common_type(types: Sequence[Verdict]) -> Verdict | None:
    """Return the type in which to compare one column of several tables, or None."""
    kinds, dtypes = {t.kind for t in types}, [t.dtype for t in types]
    if kinds <= LABELS:
        return verdict_on_dtype(_common_label_dtype(dtypes))
    if len(set(dtypes)) == 1:
        return types[0]
    if kinds <= {Kind.NUMBER, Kind.BOOLEAN}:  # at the lowest precision of any float
        size = min((d.itemsize for d in dtypes if d.kind == "f"), default=8)
        return verdict_on_dtype(np.dtype(f"f{size}"))
    if len(kinds) > 1:
        return None
    unit = "ns" if {time_unit(dtype) for dtype in dtypes} == {"ns"} else "us"
    zone = next((dtype.tz for dtype in dtypes if hasattr(dtype, "tz")), None)
    return verdict_on_dtype(time_dtype(dtypes[0].kind, unit, zone))


def _common_label_dtype(dtypes: list[Any]) -> Any:
    """Return categories in an order that all tables agree on, or else `object`."""
    if all(getattr(dtype, "categories", None) is not None for dtype in dtypes):
        orders = [dtype.categories for dtype in dtypes]
        longest = max(orders, key=len)
        if all([c for c in longest if c in own] == list(own) for own in orders):
            return pd.CategoricalDtype(longest, all(d.ordered for d in dtypes))
    return np.dtype(object)
