"""Users' columns, brought to the few types that layers work with."""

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

_NUMERIC_OBJECTS = {"integer", "floating", "mixed-integer-float", "decimal"}
COLUMN = Rule(lambda value: isinstance(value, Hashable), "a column name")


def names_rule(least: int, limit: int | None = MAX_VARIABLES) -> Rule:
    def accepts(value: Any) -> bool:
        return (
            isinstance(value, list | tuple | range | pd.Index | np.ndarray)
            and all(isinstance(name, Hashable) for name in value)
            and least <= len(set(value)) <= (limit or len(value))
        )

    upper = f", up to the limit of {limit}" if limit else ""
    return Rule(accepts, f"a list of {least or 1} or more column names{upper}")


def users_columns(data: pd.DataFrame) -> pd.Index:
    return data.columns.drop(["PANEL", ROW], errors="ignore")


def column_of(data: pd.DataFrame, name: Hashable) -> pd.Series:
    """The column of this name, as a plain type. The name is never evaluated."""
    if name not in data.columns:
        raise PlotnineError(unknown_column(name, users_columns(data)))
    column = data[name]
    if isinstance(column, pd.DataFrame):
        raise PlotnineError(f"Several columns are named {name!r}. Rename them.")
    return plain(column)


def plain(column: pd.Series) -> pd.Series:
    """A column as numbers, dates, durations, categories, booleans or text."""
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
        # It stays whole, so that a level reads 2019 and not 2019.0.
        return column.astype(getattr(dtype, "numpy_dtype", dtype))
    if dtype.kind in "Mm" or dtype in (np.dtype(bool), np.dtype(float)):
        return column
    kind = infer_dtype(column, skipna=True)
    if dtype.kind in "iuf" or kind in _NUMERIC_OBJECTS or column.isna().all():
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
    """Whether whole numbers so large would run together as floats."""
    return bool(numbers.abs().max() >= 2**53)


def is_discrete(column: pd.Series) -> bool:
    return column.dtype.kind in "ObUS"


def is_ordered(column: pd.Series) -> bool:
    """Whether a plain column holds categories that have an order."""
    return isinstance(column.dtype, pd.CategoricalDtype) and bool(column.cat.ordered)


def time_kind(column: pd.Series) -> str | None:
    """What plotnine calls the scale of a date or duration column."""
    return {"M": "datetime", "m": "timedelta"}.get(column.dtype.kind)


def time_unit(dtype: Any) -> str:
    return np.datetime_data(dtype.base)[0]


def time_dtype(letter: str, unit: str, zone: Any) -> Any:
    """The type of dates, for "M", or of durations, for "m"."""
    return pd.DatetimeTZDtype(unit, zone) if zone else np.dtype(f"{letter}8[{unit}]")


def is_missing(column: pd.Series) -> Array:
    if column.dtype.kind == "f":
        return ~np.isfinite(column.to_numpy())
    return column.isna().to_numpy()


def levels_of(column: pd.Series) -> list[Any]:
    """The values that occur, in category order or sorted."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = np.sort(column.cat.codes.unique())
        return column.cat.categories[codes[codes >= 0]].tolist()
    values = column[~is_missing(column)].drop_duplicates().tolist()
    try:
        return sorted(values)
    except TypeError:
        return sorted(values, key=str)


def label_text(level: object) -> str:
    """A level as text. One missing value turns whole numbers into floats."""
    if isinstance(level, pd.Timestamp) and level == level.normalize():
        return str(level.date())
    return f"{level:.15g}" if isinstance(level, float) else str(level)


def level_numbers(column: pd.Series, levels: list[Any]) -> Array:
    """The place of each value among the levels; -1 for any other."""
    codes, distinct = pd.factorize(column)
    places = {level: i for i, level in enumerate(levels)}
    return np.array([*(places.get(value, -1) for value in distinct), -1])[codes]


def as_codes(column: pd.Series) -> Array:
    """Numbers and times as floats, and categories as their places; NaN if missing."""
    if not is_discrete(column):
        return as_numbers(column, column.name).to_numpy()
    codes = level_numbers(column, levels_of(column))
    return np.where(codes < 0, np.nan, codes)


def text_example(column: pd.Series) -> object:
    """A value that keeps a text column from being numbers."""
    values = column.dropna().astype(object)
    unreadable = values[pd.to_numeric(values.astype(str), errors="coerce").isna()]
    return (unreadable if len(unreadable) else values).iloc[:1].tolist()[0]


def not_numbers(column: pd.Series, name: object) -> PlotnineError:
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
    """A column as floats, dates or durations, or an error that shows its text.

    With `ordinal`, only the order matters, so ordered categories will do.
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
    """A column of weights, of which none is negative and not all are 0."""
    weights = as_numbers(column, name)
    known = weights[np.isfinite(weights)]
    with user_errors(f"{who}, weight={name!r}"):
        as_weights(known, len(known))
    return weights


def as_counts(who: str, name: object, column: pd.Series) -> pd.Series:
    """A column that says how many rows each row stands for. It may be missing."""
    counts = as_numbers(column, name)
    known = counts[np.isfinite(counts)]
    if len(wrong := known[(known < 0) | (known % 1 != 0)]):
        raise PlotnineError(
            f"{who}: `freq` takes whole numbers from 0 up, and {name!r} holds "
            f"{wrong.min():g}. For sampling weights, use `weight`."
        )
    return counts


def as_cluster_numbers(who: str, name: object, column: pd.Series) -> pd.Series:
    """Labels of any type as numbers from 1, in their order. They may be missing."""
    try:
        codes = level_numbers(column := plain(column), levels_of(column))
    except TypeError:
        raise PlotnineError(
            f"{who}: `cluster` takes labels, and {name!r} holds lists or records."
        ) from None
    return pd.Series(np.where(codes < 0, np.nan, codes + 1), column.index)


#: By aesthetic: what reads and checks the columns that say what a row counts for.
FACTORS = {
    "weight": as_sampling_weights,
    "freq": as_counts,
    "cluster": as_cluster_numbers,
}


def as_floats(values: pd.Series) -> pd.Series:
    """Values as numbers; times in days, as plotnine's scales count them."""
    if not time_kind(values):
        return values
    # Pandas' own arithmetic may go through nanoseconds, which end in 2262.
    ticks_per_day = np.timedelta64(1, "D") // np.timedelta64(1, values.dt.unit)
    return pd.Series(values.array.asi8 / ticks_per_day, values.index).where(
        values.notna()
    )


def from_ticks(ticks: pd.Series, dtype: Any) -> pd.Series:
    """Times of a type, from numbers that count its unit; for dates, from 1970."""
    whole = ticks.round().astype("Int64").to_numpy(np.int64, na_value=pd.NaT.value)
    times = pd.Series(whole.view(dtype.base), ticks.index)
    zone = getattr(dtype, "tz", None)
    return times.dt.tz_localize("UTC").dt.tz_convert(zone) if zone else times


def from_floats(numbers: Array, like: pd.Series) -> Any:
    """Undo `as_floats`."""
    if not time_kind(like):
        return numbers
    microseconds = pd.Series(numbers * 86_400e6)
    return from_ticks(microseconds, like.head(0).dt.as_unit("us").dtype)


def as_numbers(column: pd.Series, name: object, *, ordinal: bool = False) -> pd.Series:
    """A column as floats, or the error of `as_values`."""
    return as_floats(as_values(column, name, ordinal=ordinal))


def numbers_of(data: pd.DataFrame, name: Hashable) -> pd.Series:
    return as_numbers(column_of(data, name), name)
