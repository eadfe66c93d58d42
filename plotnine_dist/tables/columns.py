"""Convert users' columns to the few *plain* types that layers work with."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from ..estimators.samples.sample import Array, as_weights
from ..estimators.support.rules import MAX_VARIABLES, Rule
from .messages import PlotnineError, user_errors
from .misread import unknown_column

#: A layer numbers the user's rows in this column, before a facet's margins copy them.
ROW = "_plotnine_dist_row"

#: The results of pandas' `infer_dtype` for objects that are all numbers.
_NUMERIC_OBJECTS = {"integer", "floating", "mixed-integer-float", "decimal"}
COLUMN = Rule(lambda value: isinstance(value, Hashable), "a column name")


def names_rule(least: int, limit: int | None = MAX_VARIABLES) -> Rule:
    """Return a rule for a list of `least` to `limit` distinct column names."""

    def accepts(value: Any) -> bool:
        return (
            isinstance(value, list | tuple | range | pd.Index | np.ndarray)
            and all(isinstance(name, Hashable) for name in value)
            and least <= len(set(value)) <= (limit or len(value))
        )

    upper = f", up to the limit of {limit}" if limit else ""
    return Rule(accepts, f"a list of {least or 1} or more column names{upper}")


def users_columns(data: pd.DataFrame) -> pd.Index:
    """Return the column names, without those that plotnine or a layer added."""
    return data.columns.drop(["PANEL", ROW], errors="ignore")


def column_of(data: pd.DataFrame, name: Hashable) -> pd.Series:
    """Return the named column as a plain type. The name is never evaluated as code."""
    if name not in data.columns:
        raise PlotnineError(unknown_column(name, users_columns(data)))
    column = data[name]
    if isinstance(column, pd.DataFrame):
        raise PlotnineError(f"Several columns are named {name!r}. Rename them.")
    return plain(column)


def plain(column: pd.Series) -> pd.Series:
    """Return a column as numbers, dates, durations, categories, booleans or text."""
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return column
    if isinstance(dtype, pd.SparseDtype):
        return plain(column.sparse.to_dense())
    if isinstance(dtype, pd.PeriodDtype):
        return column.dt.to_timestamp()
    if isinstance(dtype, pd.ArrowDtype) and dtype.kind not in "iuf":
        converted = column.array.__arrow_array__().to_pandas()
        return plain(converted.set_axis(column.index))
    if dtype.kind in "iu" and not column.hasnans:
        # Integers stay integers, so that a level reads 2019 and not 2019.0.
        return column.astype(getattr(dtype, "numpy_dtype", dtype))
    if dtype.kind in "Mm" or dtype in (np.dtype(bool), np.dtype(float)):
        return column
    kind = infer_dtype(column, skipna=True)
    is_empty = column.head(1).isna().all() and column.isna().all()
    if dtype.kind in "iuf" or kind in _NUMERIC_OBJECTS or is_empty:
        floats = pd.Series(column.to_numpy(float, na_value=np.nan), column.index)
        return column if dtype.kind in "iu" and is_beyond_floats(floats) else floats
    if kind in ("date", "datetime"):  # microseconds reach the year 9999
        if any(getattr(value, "tzinfo", None) for value in column.dropna()):
            return pd.to_datetime(column, utc=True)
        return column.astype("datetime64[us]")
    if kind == "timedelta":
        return pd.to_timedelta(column)
    if getattr(dtype, "na_value", None) is pd.NA:
        return column.astype(object).where(column.notna(), None)
    return column


def is_beyond_floats(numbers: pd.Series) -> bool:
    """Return whether any number reaches 2**53, where floats merge adjacent integers."""
    return bool(numbers.abs().max() >= 2**53)


def is_discrete(column: pd.Series) -> bool:
    """Return whether a plain column holds text, categories or booleans."""
    return column.dtype.kind in "ObUS"


def is_ordered(column: pd.Series) -> bool:
    """Return whether a plain column holds ordered categories."""
    return isinstance(column.dtype, pd.CategoricalDtype) and bool(column.cat.ordered)


def time_kind(column: pd.Series) -> str | None:
    """Return plotnine's name for the scale of dates or durations; otherwise None."""
    return {"M": "datetime", "m": "timedelta"}.get(column.dtype.kind)


def time_unit(dtype: Any) -> str:
    """Return the unit of a date or duration type, such as "us"."""
    return np.datetime_data(dtype.base)[0]


def time_dtype(letter: str, unit: str, zone: Any) -> Any:
    """Return the pandas type of dates if `letter` is "M", or of durations if "m"."""
    return pd.DatetimeTZDtype(unit, zone) if zone else np.dtype(f"{letter}8[{unit}]")


def is_known_zone(zone: Any) -> bool:
    """Return whether pandas knows a time zone. DuckDB has more, such as "PST"."""
    try:
        pd.DatetimeTZDtype(tz=zone)
    except (KeyError, ValueError):
        return False
    return True


def is_missing(column: pd.Series) -> Array:
    """Return a mask of the missing values. Infinity counts as missing."""
    if column.dtype.kind == "f":
        return ~np.isfinite(column.to_numpy())
    return column.isna().to_numpy()


def levels_of(column: pd.Series) -> list[Any]:
    """Return the values that occur, in category order or else sorted."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = np.sort(column.cat.codes.unique())
        return column.cat.categories[codes[codes >= 0]].tolist()
    values = column[~is_missing(column)].drop_duplicates().tolist()
    try:
        return sorted(values)
    except TypeError:
        return sorted(values, key=str)


def label_text(level: object) -> str:
    """Return a level as text, without a time of midnight or a trailing ".0".

    One missing value turns a column of integers into floats, which must read the same.
    """
    if isinstance(level, pd.Timestamp) and level == level.normalize():
        return str(level.date())
    return f"{level:.15g}" if isinstance(level, float) else str(level)


def level_numbers(column: pd.Series, levels: list[Any]) -> Array:
    """Return each value's index in `levels`, or -1 if it is not among them."""
    codes, distinct = pd.factorize(column)
    places = {level: i for i, level in enumerate(levels)}
    return np.array([*(places.get(value, -1) for value in distinct), -1])[codes]


def as_codes(column: pd.Series) -> Array:
    """Return numbers and times as floats, and levels as indices; NaN if missing."""
    if not is_discrete(column):
        return as_numbers(column, column.name).to_numpy()
    codes = level_numbers(column, levels_of(column))
    return np.where(codes < 0, np.nan, codes)


def text_example(column: pd.Series) -> object:
    """Return a value that does not parse as a number, or else the first value."""
    values = column.dropna().astype(object)
    unreadable = values[pd.to_numeric(values.astype(str), errors="coerce").isna()]
    return (unreadable if len(unreadable) else values).iloc[:1].tolist()[0]


def not_numbers(column: pd.Series, name: object) -> PlotnineError:
    """Return the error for text or categories where numbers are needed."""
    kind = "categories" if isinstance(column.dtype, pd.CategoricalDtype) else "text"
    fix = (
        "Convert it with `pandas.to_numeric`, or read the file with the right "
        "`decimal`, `thousands` or `na_values`."
    )
    if not column.dropna().head(200).astype(str).str.contains(r"\d").any():
        fix = (
            "Use a numeric column; the rank-based layers, and those that draw each "
            "group's shape, take ordered categories too."
        )
    return PlotnineError(
        f"Column {name!r} holds {kind}, such as {text_example(column)!r}, where "
        f"numbers are needed. {fix}"
    )


def as_values(column: pd.Series, name: object, *, ordinal: bool = False) -> pd.Series:
    """Return a column as floats, dates or durations. Text raises a PlotnineError.

    With `ordinal`, only the order matters, so ordered categories become their codes.
    """
    column = plain(column)
    if time_kind(column):
        return column
    if isinstance(column.dtype, pd.CategoricalDtype) and ordinal:
        if column.cat.ordered:
            return column.cat.codes.astype(float).where(column.notna())
        column = plain(column.astype(object))
    is_text = is_discrete(column) and infer_dtype(column) != "boolean"
    if (is_text or column.dtype.kind == "c") and column.notna().any():
        raise not_numbers(column, name)
    return pd.Series(column.to_numpy(float, na_value=np.nan), column.index)


def as_sampling_weights(who: str, name: object, column: pd.Series) -> pd.Series:
    """Return a column of weights as floats. None may be negative, nor all zero."""
    weights = as_numbers(column, name)
    known = weights[np.isfinite(weights)]
    with user_errors(f"{who}, weight={name!r}"):
        as_weights(known, len(known))
    return weights


def as_counts(who: str, name: object, column: pd.Series) -> pd.Series:
    """Return a `freq` column as floats. Each is a whole number from 0, or missing."""
    counts = as_numbers(column, name)
    known = counts[np.isfinite(counts)]
    if len(wrong := known[(known < 0) | (known % 1 != 0)]):
        raise PlotnineError(
            f"{who}: `freq` takes whole numbers from 0 up, and {name!r} holds "
            f"{wrong.min():g}. For sampling weights, use `weight`."
        )
    return counts


def as_cluster_numbers(who: str, name: object, column: pd.Series) -> pd.Series:
    """Return labels of any type as numbers from 1, in their order; NaN if missing."""
    try:
        codes = level_numbers(column := plain(column), levels_of(column))
    except TypeError:
        raise PlotnineError(
            f"{who}: `cluster` takes labels, and {name!r} holds lists or records."
        ) from None
    return pd.Series(np.where(codes < 0, np.nan, codes + 1), column.index)


#: The *factors* are the columns that say how a row counts. This maps each one's
#: aesthetic to the function that reads and checks it.
FACTORS = {
    "weight": as_sampling_weights,
    "freq": as_counts,
    "cluster": as_cluster_numbers,
}


def as_floats(values: pd.Series) -> pd.Series:
    """Return `as_values` output as floats. Times are in days, as in plotnine."""
    if not time_kind(values):
        return values
    # Pandas' own arithmetic may go through nanoseconds, which end in 2262.
    ticks_per_day = np.timedelta64(1, "D") // np.timedelta64(1, values.dt.unit)
    days = pd.Series(values.array.asi8 / ticks_per_day, values.index)
    return days.where(values.notna())


def from_ticks(ticks: pd.Series, dtype: Any) -> pd.Series:
    """Return times of `dtype` from counts of its unit, since 1970 for dates."""
    whole = ticks.round().astype("Int64").to_numpy(np.int64, na_value=pd.NaT.value)
    times = pd.Series(whole.view(dtype.base), ticks.index)
    zone = getattr(dtype, "tz", None)
    return times.dt.tz_localize("UTC").dt.tz_convert(zone) if zone else times


def from_floats(numbers: Array, like: pd.Series) -> Any:
    """Undo `as_floats`: return numbers as times if the column `like` holds times."""
    if not time_kind(like):
        return numbers
    microseconds = pd.Series(numbers * 86_400e6)
    return from_ticks(microseconds, like.head(0).dt.as_unit("us").dtype)


def as_numbers(column: pd.Series, name: object, *, ordinal: bool = False) -> pd.Series:
    """Return a column as floats, with times in days. Text raises a PlotnineError."""
    return as_floats(as_values(column, name, ordinal=ordinal))


def require_zero_point(who: str, column: pd.Series, name: object) -> None:
    """Refuse a ratio of dates or of ordered categories, whose zero is arbitrary."""
    if time_kind(column) == "datetime" or is_ordered(column):
        raise PlotnineError(
            f"{who}: {name!r} has no true zero, so a ratio of it means nothing. Ask "
            "for a difference."
        )


def numbers_of(data: pd.DataFrame, name: Hashable) -> pd.Series:
    """Return the named column of `data` as floats, with times in days."""
    return as_numbers(column_of(data, name), name)
