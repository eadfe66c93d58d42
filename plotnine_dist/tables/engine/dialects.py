"""The two things that narwhals cannot say to every engine."""

from __future__ import annotations

from typing import Any

import narwhals as nw
import pandas as pd


def with_uniform(rows: Any) -> Any:
    """With a number from 0 to 1 in each row."""
    native, engine = rows.to_native(), rows.implementation
    module = engine.to_native_namespace()
    if engine.is_duckdb():
        native = native.project("*, hash(row_number() over ()) / 2 ** 64 as uniform")
    elif engine.is_polars():
        native = native.with_columns(
            uniform=module.int_range(module.len()).hash(0) / 2.0**64
        )
    elif engine.is_spark_like():
        native = native.selectExpr("*", "rand(0) as uniform")
    else:
        hashes = pd.util.hash_pandas_object(pd.RangeIndex(len(native)))
        native = native.assign(uniform=hashes.to_numpy() / 2.0**64)
    return nw.from_native(native).lazy()


def in_microseconds(rows: Any, key: str) -> Any:
    """With a column of dates or durations as whole numbers."""
    native, engine, kind = (
        rows.to_native(),
        rows.implementation,
        rows.collect_schema()[key],
    )
    if engine.is_duckdb():
        return nw.from_native(native.project(f"* replace (epoch_us({key}) as {key})"))
    if engine.is_spark_like():
        epoch = "timestamp_ntz'1970-01-01'"
        naive = f"timestampdiff(microsecond, {epoch}, cast({key} as timestamp_ntz))"
        text = f"unix_micros({key})" if getattr(kind, "time_zone", None) else naive
        others = [name for name in native.columns if name != key]
        return nw.from_native(native.selectExpr(*others, f"{text} as {key}"))
    column = nw.col(key).cast(nw.Datetime("us")) if kind == nw.Date else nw.col(key)
    times = column.dt
    return rows.with_columns(
        times.total_microseconds() if kind == nw.Duration else times.timestamp("us")
    )
