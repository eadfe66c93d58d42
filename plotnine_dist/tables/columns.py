"""Users' tables and columns, brought to the few types that layers work with."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from ..estimators.samples.sample import Array, as_weights
from ..estimators.support.rules import MAX_VARIABLES, Rule
from .messages import PlotnineError, user_errors
from .misread import unknown_column

#: A layer numbers the user's rows in this column, before a facet's margins copy them.
ROW = "_row"

_NUMBERS = {"integer", "floating", "mixed-integer-float", "decimal"}
#: A number as people type it: with a unit, a currency, or other separators.
_TYPED_NUMBER = r"\W*(?:[A-Z]{3} ?)?\d[\d.,'\s]*(?:[eE][-+]?\d+)?(?:\W*|\s+\w{1,3})"


def names_rule(least: int, limit: int | None = MAX_VARIABLES) -> Rule:
    def accepts(value: Any) -> bool:
        return (
            isinstance(value, list | tuple | range | pd.Index | np.ndarray)
            and all(isinstance(name, Hashable) for name in value)
            and least <= len(set(value)) <= (limit or len(value))
        )

    upper = f", up to the limit of {limit}" if limit else ""
    return Rule(accepts, f"a list of {least or 1} or more column names{upper}")


def is_lazy(data: Any) -> bool:
    """Whether the rows are in an engine that hands them over only when asked."""
    kind = type(data)
    engines = ("duckdb", "_duckdb", "pyspark.sql")
    return kind.__module__.startswith(engines) or kind.__name__ == "LazyFrame"


def refuse_lazy(
    who: str, data: Any, values: Any = ("x",), by: Any = ("group",)
) -> None:
    if is_lazy(data):
        raise PlotnineError(
            f"{who} cannot read a table that is still in its engine. Reduce it there, "
            f"with `small = condense(table, {list(values)}, by={list(by)})`, and use "
            '`small` with `freq="freq"`.'
        )


def as_frame(data: Any) -> pd.DataFrame:
    """A pandas or polars table, a dict of columns of any lengths, or an array."""
    if isinstance(data, pd.DataFrame):
        return data
    refuse_lazy("This function", data)
    if hasattr(data, "to_pandas"):
        return pd.DataFrame(data.to_pandas())
    if isinstance(data, Mapping):
        columns = {k: pd.Series(v).reset_index(drop=True) for k, v in data.items()}
        return pd.DataFrame(columns)
    if isinstance(data, pd.Series | np.ndarray | list) and np.ndim(data) in (1, 2):
        return pd.DataFrame(data)
    raise PlotnineError(
        "`data` takes a pandas or polars table, a dict of columns or a 2-D array; "
        f"got {type(data).__name__}."
    )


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
    """A column as floats, dates, durations, categories, booleans or text."""
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return column
    if isinstance(dtype, pd.PeriodDtype):
        return column.dt.to_timestamp()
    if isinstance(dtype, pd.ArrowDtype) and dtype.kind not in "iuf":
        converted = column.array.__arrow_array__().to_pandas()
        return plain(converted.set_axis(column.index))
    if dtype.kind in "iu" and isinstance(dtype, np.dtype):
        return column  # stays whole, so that a level reads 2019 and not 2019.0
    if dtype.kind in "iu" and not column.hasnans:
        return column.astype(dtype.numpy_dtype)
    if dtype.kind in "Mm" or dtype in (np.dtype(bool), np.dtype(float)):
        return column
    kind = infer_dtype(column, skipna=True)
    if dtype.kind in "iuf" or kind in _NUMBERS or column.isna().all():
        return pd.Series(column.to_numpy(float, na_value=np.nan), column.index)
    if kind in ("date", "datetime"):
        return pd.to_datetime(column, utc=kind == "datetime")
    if kind == "timedelta":
        return pd.to_timedelta(column)
    if getattr(dtype, "na_value", None) is pd.NA:
        return column.astype(object).where(column.notna(), None)
    return column


def is_discrete(column: pd.Series) -> bool:
    return column.dtype.kind in "ObUS"


def time_kind(column: pd.Series) -> str | None:
    """What plotnine calls the scale of a date or duration column."""
    return {"M": "datetime", "m": "timedelta"}.get(column.dtype.kind)


def is_missing(column: pd.Series) -> Array:
    if column.dtype.kind == "f":
        return ~np.isfinite(column.to_numpy())
    return column.isna().to_numpy()


def levels_of(column: pd.Series) -> list[Any]:
    """The values that occur, in category order or sorted."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.remove_unused_categories().cat.categories.tolist()
    values = column[~is_missing(column)].drop_duplicates().tolist()
    try:
        return sorted(values)
    except TypeError:
        return sorted(values, key=str)


def level_numbers(column: pd.Series, levels: list[Any]) -> Array:
    """The place of each value among the levels; -1 for any other."""
    codes, distinct = pd.factorize(column)
    found = pd.Index(levels, dtype=object).get_indexer(
        pd.Index(list(distinct), dtype=object)
    )
    return np.append(found, -1)[codes]


def share_like_numbers(values: Iterable[object]) -> float:
    text = pd.Series([str(value).strip() for value in values], dtype=object)
    return float(text.str.fullmatch(_TYPED_NUMBER).mean()) if len(text) else 0.0


def text_example(column: pd.Series) -> object:
    """A value that keeps a text column from being numbers."""
    values = column.dropna().drop_duplicates().astype(object)
    unreadable = values[pd.to_numeric(values, errors="coerce").isna()]
    return (unreadable if len(unreadable) else values).iloc[:1].tolist()[0]


def not_numbers(column: pd.Series, name: object) -> PlotnineError:
    kind = "categories" if isinstance(column.dtype, pd.CategoricalDtype) else "text"
    fix = (
        "Convert it with `pandas.to_numeric`, or read the file with the right "
        "`decimal`, `thousands` or `na_values`."
    )
    if not column.dropna().head(200).astype(str).str.contains(r"\d").any():
        fix = "Use a numeric column; the rank-based layers take ordered categories too."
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
    if (
        is_discrete(column)
        and infer_dtype(column) != "boolean"
        and column.notna().any()
    ):
        raise not_numbers(column, name)
    return pd.Series(column.to_numpy(float, na_value=np.nan), column.index)


def check_weights(who: str, name: object, weights: Array) -> None:
    """Refuse negative or all-zero weights. Missing ones only drop their rows."""
    known = weights[np.isfinite(weights)]
    with user_errors(f"{who}, weight={name!r}"):
        as_weights(known, len(known))


def as_counts(who: str, name: object, column: pd.Series) -> pd.Series:
    """A column that says how many rows each row stands for. It may be missing."""
    counts = as_floats(as_values(column, name))
    known = counts[np.isfinite(counts)]
    if len(wrong := known[(known < 0) | (known % 1 != 0)]):
        raise PlotnineError(
            f"{who}: `freq` takes whole numbers from 0 up, and {name!r} holds "
            f"{wrong.iloc[0]:g}. For sampling weights, use `weight`."
        )
    return counts


def as_floats(values: pd.Series) -> pd.Series:
    """Values as numbers; times in days, as plotnine's scales count them."""
    if time_kind(values) == "datetime":
        values = values - _epoch(values)
    if time_kind(values):
        return values / pd.Timedelta(days=1)
    return values


def from_floats(numbers: Array, like: pd.Series) -> Any:
    """Undo `as_floats`."""
    if not time_kind(like):
        return numbers
    durations = pd.to_timedelta(numbers, unit="D").round("us")
    return durations if time_kind(like) == "timedelta" else _epoch(like) + durations


def _epoch(dates: pd.Series) -> pd.Timestamp:
    return pd.Timestamp(0, unit="s", tz=dates.dt.tz)


def numbers_of(
    data: pd.DataFrame, name: Hashable, *, ordinal: bool = False
) -> pd.Series:
    """The column of this name as floats."""
    return as_floats(as_values(column_of(data, name), name, ordinal=ordinal))
