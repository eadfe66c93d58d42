"""Recognise the libraries' tables, and convert those in memory to pandas."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .columns import is_beyond_floats, is_known_zone
from .messages import PlotnineError, warn

#: For each unsupported library, keyed by its module, what to pass instead.
_ADVICE_BY_MODULE = {
    "ibis": "`table.to_pandas()` if it fits in memory, or else its query in DuckDB: "
    "`connection.con.sql(ibis.to_sql(table))`",
    "dask": "`table.compute()` if it fits in memory, or else its files in DuckDB: "
    "`duckdb.read_parquet(path)`",
    "pyspark.pandas": "`table.to_spark()`",
}


def is_from(data: Any, *modules: str) -> bool:
    """Return whether a table's class is from one of `modules`, importing none."""
    path = type(data).__module__.split(".")
    return path[0] in modules or ".".join(path[:2]) in modules


def is_lazy(data: Any) -> bool:
    """Return whether this is a DuckDB, Spark or lazy Polars table."""
    in_sql = is_from(data, "duckdb", "_duckdb", "pyspark.sql")
    return in_sql or (is_from(data, "polars") and not hasattr(data, "to_pandas"))


def refuse_unknown_engine(who: str, data: Any) -> None:
    """Raise a PlotnineError with advice for a table of an unsupported library."""
    for module, instead in _ADVICE_BY_MODULE.items():
        if is_from(data, module):
            raise PlotnineError(f"{who} cannot read a {module} table. Pass {instead}.")


def as_frame(who: str, data: Any) -> pd.DataFrame:
    """Return a table in memory, a dict of columns, or an array as a pandas table."""
    refuse_unknown_engine(who, data)
    if isinstance(data, pd.DataFrame):
        return data
    if is_from(data, "polars", "pyarrow") and hasattr(data, "group_by"):
        return _from_arrow(data)
    if hasattr(data, "to_pandas"):
        return pd.DataFrame(data.to_pandas())
    if isinstance(data, Mapping):
        columns = {k: pd.Series(v).reset_index(drop=True) for k, v in data.items()}
        return pd.DataFrame(columns)
    if isinstance(data, pd.Series | np.ndarray | list) and np.ndim(data) in (1, 2):
        return pd.DataFrame(data)
    raise PlotnineError(
        f"{who}: `data` takes a table of pandas, Polars, DuckDB or Spark, a dict of "
        f"columns or a 2-D array; got {type(data).__name__}."
    )


def _from_arrow(data: Any) -> pd.DataFrame:
    """Return a Polars or Arrow table in pandas, with large integers kept exact."""
    import narwhals as nw

    names = data.column_names if is_from(data, "pyarrow") else data.columns
    if len(set(names)) < len(names):  # as after a join; narwhals would refuse it
        numbered = data.rename_columns([str(i) for i in range(len(names))])
        return _from_arrow(numbered).set_axis(names, axis=1)
    table = nw.from_native(data)
    too_wide = [n for n in table.columns if table.schema[n] in (nw.Int128, nw.UInt128)]
    table = table.with_columns(table[name].cast(nw.Float64) for name in too_wide)
    for name, kind in table.schema.items():
        if (zone := getattr(kind, "time_zone", None)) and not is_known_zone(zone):
            warn(f"{name!r} is read in UTC, as Python has no time zone {zone!r}.")
            in_utc = nw.Datetime(kind.time_unit, "UTC")
            table = table.with_columns(table[name].cast(in_utc))
    frame = table.to_pandas()
    for name, column in frame.items():
        became_floats = table.schema[name].is_integer() and column.hasnans
        if became_floats and is_beyond_floats(column):
            frame[name] = pd.array(table[name].to_list())
        elif is_from(data, "polars"):
            frame[name] = in_sorted_order(column)
    return frame


def in_sorted_order(column: pd.Series) -> pd.Series:
    """Return the column with any unordered categories sorted.

    Polars lists them in the order in which the rows happen to come.
    """
    if column.dtype != "category" or column.cat.ordered:
        return column
    return column.cat.reorder_categories(column.cat.categories.sort_values())


def unused_name(wanted: str, taken: Collection[Hashable]) -> str:
    """Return `wanted`, with underscores appended until it is not in `taken`."""
    while wanted in taken:
        wanted += "_"
    return wanted
