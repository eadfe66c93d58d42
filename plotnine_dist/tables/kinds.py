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
#: Column names such as "id", "patient_no" or "userID".
NAMED_AS_ID = re.compile(r"(?i:(^|[\W_])(id|key|no|nr)$)|[a-z]I[dD]$")
#: Under 20 rows, any column may happen to have no ties, so none is an identifier.
_MIN_ROWS_FOR_IDENTIFIER = 20
#: Text is misread numbers if over 80% of its distinct labels look like numbers.
_MIN_NUMBER_SHARE = 0.8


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


def verdict_on_values(
    name: Hashable, column: pd.Series, counts: Array, is_key: Callable[[], bool]
) -> Verdict | None:
    """Return why a column's values cannot be compared, or None if they can.

    They may be absent, constant, numbers as text, or an identifier. `counts` holds the
    rows that each value stands for. `is_key` asks the table whether the values are
    whole and never repeat within a sample; it may cost a query, so it is asked last.
    """
    missing = is_missing(column)
    known, size = column[~missing], counts[~missing].sum()
    if not len(known):
        return NO_VALUES
    if not missing.any() and (known == known.iloc[0]).all():
        return Verdict(Kind.CONSTANT, "constant")
    if is_numbers_as_text(known):
        example = text_example(known.sort_values(key=lambda text: text.astype(str)))
        return Verdict(Kind.NUMBERS_AS_TEXT, f"numbers as text, such as {example!r}")
    if size < _MIN_ROWS_FOR_IDENTIFIER or time_kind(column):
        return None
    if is_discrete(column):
        is_identifier = known.nunique() > size / 2
    else:
        low, high = known.min(), known.max()
        looks_like_id = int(high) - int(low) < 2 * size or NAMED_AS_ID.search(str(name))
        is_identifier = bool(looks_like_id) and low % 1 == high % 1 == 0 and is_key()
    return Verdict(Kind.IDENTIFIER, "an identifier") if is_identifier else None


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
    return share_like_numbers(labels) > _MIN_NUMBER_SHARE


def _distinct_labels(column: pd.Series) -> pd.Series:
    return pd.Series(column.dropna().unique(), dtype=object).astype(str)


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
