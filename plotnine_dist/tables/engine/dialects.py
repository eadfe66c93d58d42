"""The few operations that narwhals cannot express for every engine."""

from __future__ import annotations

import math
import re
from typing import Any

import narwhals as nw
import pandas as pd

from ..columns import time_unit
from ..frames import is_from
from ..spellings import ISO, DateSpelling

#: Spark's pattern for each `strptime` field.
_SPARK_FIELDS = {"%Y": "yyyy", "%m": "M", "%d": "d", "%H": "H", "%M": "mm", "%S": "ss"}
_SPARK_FIELDS["%b"] = "MMM"
#: Left to infer a format, Polars would hold every value to that of the first.
_POLARS_ISO = ["%Y-%m-%d %H:%M:%S%.f", "%Y-%m-%d %H:%M", "%Y-%m-%d"]
_POLARS_ZONED_ISO = ["%Y-%m-%d %H:%M:%S%.f%#z", "%Y-%m-%d %H:%M%#z"]
_POLARS_PERIODS = {
    "day": "1d",
    "week": "1w",
    "month": "1mo",
    "quarter": "1q",
    "year": "1y",
}


def schema_of(rows: Any) -> dict[Any, Any]:
    """Return the columns' narwhals types, adding Spark's durations, which it lacks."""
    schema = dict(rows.collect_schema())
    for field in rows.to_native().schema if rows.implementation.is_spark_like() else ():
        if field.dataType.typeName() == "daytimeinterval":
            schema[field.name] = nw.Duration("us")
    return schema


def column_names(data: Any) -> list[Any]:
    """Return the column names in order, with any repeats that a join has made."""
    if is_from(data, "polars"):
        return data.collect_schema().names()
    return list(data.columns)


def renamed(rows: Any, names: list[str]) -> Any:
    """Return the rows with their columns renamed by position.

    The old names are not used, as an engine may interpret a dot or a star in them.
    """
    native = rows.to_native()
    if rows.implementation.is_duckdb():
        columns = (f"#{i} as {name}" for i, name in enumerate(names, start=1))
        # Directly on `a.join(b, "id")`, positions would also count the hidden `b.id`.
        return nw.from_native(native.project("*").project(", ".join(columns)))
    if rows.implementation.is_spark_like():
        return nw.from_native(native.toDF(*names))
    return rows.rename(dict(zip(rows.collect_schema(), names, strict=True)))


def with_uniform(rows: Any, keys: list[str]) -> Any:
    """Return the rows with a column `uniform`: a hash of `keys`, from 0 to 1."""
    native, engine, listed = rows.to_native(), rows.implementation, ", ".join(keys)
    if engine.is_duckdb():
        native = native.project(f"*, hash(hash({listed})) / 2 ** 64 as uniform")
    elif engine.is_spark_like():
        uniform = f"xxhash64({listed}) / pow(2, 64) + 0.5 as uniform"
        native = native.selectExpr("*", uniform)
    elif engine.is_polars():
        hashes = engine.to_native_namespace().struct(keys).hash(0).hash(1)
        native = native.with_columns(uniform=hashes / 2.0**64)
    else:
        hashes = pd.util.hash_pandas_object(native[keys], index=False)
        native = native.assign(uniform=hashes.to_numpy() / 2.0**64)
    return nw.from_native(native).lazy()


def with_log(rows: Any, key: str) -> Any:
    """Return the rows with the positive column `key` replaced by its natural log."""
    # Narwhals' log checks the sign, which makes `condense` a quarter slower in DuckDB.
    if rows.implementation.is_duckdb():
        return _with_sql(rows, key, f"ln({key})")
    return rows.with_columns(nw.col(key).log(10) * math.log(10))


def in_ticks(rows: Any, key: str, dtype: Any) -> Any:
    """Return the rows with the times in `key` as integers, in the unit of `dtype`."""
    unit: Any = time_unit(dtype)
    if rows.implementation.is_duckdb():
        return _with_sql(rows, key, f"epoch_{unit}({key})")
    if rows.implementation.is_spark_like():
        if dtype.kind == "m":
            seconds = f"cast({key} as decimal(24, 6))"
            return _with_sql(rows, key, f"bigint({seconds} * 1000000)")
        if hasattr(dtype, "tz"):
            return _with_sql(rows, key, f"unix_micros({key})")
        ends = f"timestamp_ntz'1970-01-01', cast({key} as timestamp_ntz)"
        return _with_sql(rows, key, f"timestampdiff(microsecond, {ends})")
    if dtype.kind == "m":
        return rows.with_columns(nw.col(key).cast(nw.Duration(unit)).cast(nw.Int64))
    return rows.with_columns(nw.col(key).dt.timestamp(unit))


def period_starts(rows: Any, key: str, period: str) -> Any:
    """Return the rows with each time in `key` as its period's first local date."""
    engine = rows.implementation
    if engine.is_polars():
        dates = engine.to_native_namespace().col(key).dt.date()
        starts = dates.dt.truncate(_POLARS_PERIODS[period])
        return nw.from_native(rows.to_native().with_columns(starts))
    date = f"cast({key} as date)"
    if period == "day":
        return _with_sql(rows, key, date)
    if engine.is_duckdb():
        return _with_sql(rows, key, f"date_trunc('{period}', {date})")
    return _with_sql(rows, key, f"trunc({date}, '{period}')")


def read_as_dates(rows: Any, key: str, spelling: DateSpelling) -> Any:
    """Return the rows with the text in `key` parsed as dates.

    If the spelling is ISO, any other text becomes null.
    """
    engine, form = rows.implementation, spelling.format
    if form == ISO:
        fits = nw.col(key).str.contains(f"^{spelling.iso_pattern}$")
        rows = rows.with_columns(nw.when(fits).then(nw.col(key)).alias(key))
    if engine.is_polars():
        polars, forms = engine.to_native_namespace(), [form]
        text, zone = polars.col(key), "UTC" if spelling.zoned else None
        if form == ISO:
            text = text.str.replace("T", " ", literal=True)
            forms = _POLARS_ZONED_ISO if spelling.zoned else _POLARS_ISO
        options = {"time_unit": "us", "time_zone": zone, "strict": False}
        dates = polars.coalesce(text.str.to_datetime(f, **options) for f in forms)
        return nw.from_native(rows.to_native().with_columns(dates))
    if engine.is_duckdb():
        kind = "timestamptz" if spelling.zoned else "timestamp"
        sql = f"strptime({key}, '{form}')"
        sql = f"try_cast({key} as {kind})" if form == ISO else sql
    elif form == ISO:
        kind = "timestamp_ltz" if spelling.zoned else "timestamp_ntz"
        # Spark reads a zone only after seconds.
        text = f"regexp_replace({key}, '^(.{{16}})([-+Z])', '$1:00$2')"
        sql = f"try_cast({text} as {kind})"
    else:
        fields = re.sub("%.", lambda field: _SPARK_FIELDS[field[0]], form)
        sql = f"to_timestamp_ntz({key}, '{fields}')"
    return _with_sql(rows, key, sql)


def _with_sql(rows: Any, key: str, text: str) -> Any:
    """Return DuckDB or Spark rows with the column `key` replaced by the SQL `text`."""
    native = rows.to_native()
    columns = [f"{text} as {key}" if name == key else name for name in native.columns]
    if rows.implementation.is_duckdb():
        return nw.from_native(native.project(", ".join(columns)))
    return nw.from_native(native.selectExpr(*columns))
