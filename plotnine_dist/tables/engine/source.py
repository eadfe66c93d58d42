"""A table of any engine, as the few plain columns that a query needs."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd

from ..columns import as_frame, column_of, is_discrete, is_lazy
from ..messages import PlotnineError, listing
from ..misread import unknown_column
from .dialects import in_microseconds

#: The rows on which a query is tried before it runs on all.
PILOT = 200_000
MOST_GROUPS = 10_000
_LARGEST = 1.7e308


class TooManyGroups(PlotnineError):
    pass


@dataclass(frozen=True)
class Source:
    """Its `rows` have the groups g0, g1, …, the floats v0, v1, …, and `w` and `f`
    where there are weights and counts. Whatever is missing or infinite is null."""

    who: str
    rows: Any
    #: The user's name and type of each of those columns.
    names: Mapping[str, Hashable]
    types: Mapping[str, Any]
    #: A pandas table's categories, which its columns get back.
    categories: Mapping[str, Any]

    @classmethod
    def of(
        cls,
        who: str,
        table: Any,
        values: Sequence[Hashable],
        by: Sequence[Hashable],
        weight: Hashable | None = None,
        freq: Hashable | None = None,
    ) -> Source:
        """It reads the schema alone."""
        names = {f"g{i}": name for i, name in enumerate(by)}
        names |= {f"v{i}": name for i, name in enumerate(values)}
        names |= {
            k: name for k, name in (("w", weight), ("f", freq)) if name is not None
        }
        rows, categories = _selected(who, table, names)
        types = dict(rows.collect_schema())
        for key, kind in types.items():
            if key[0] != "g" and not (is_quantity(kind) or kind == nw.Boolean):
                raise PlotnineError(
                    f"{who}: Column {names[key]!r} holds text or categories ({kind}), "
                    "where numbers are needed. Cast it in the table, or group by it."
                )
            if kind.is_nested():
                raise PlotnineError(
                    f"{who}: Column {names[key]!r} holds lists or records."
                )
            if kind.is_temporal():
                rows = in_microseconds(rows, key)
        rows = rows.select(*(_plain(key, kind) for key, kind in types.items()))
        if freq is not None:
            rows = rows.filter(nw.col("f") != 0)
        if weight is not None:
            rows = rows.filter(nw.col("w").fill_null(1) != 0)
        return cls(who, rows, names, types, categories)

    @property
    def groups(self) -> list[str]:
        return [key for key in self.names if key[0] == "g"]

    @property
    def values(self) -> list[str]:
        return [key for key in self.names if key[0] == "v"]

    def pilot(self) -> Source:
        return replace(self, rows=self.rows.head(PILOT))

    def count(self) -> Any:
        return (nw.col("f").sum() if "f" in self.names else nw.len()).alias("n")

    def grouped(self, rows: Any, keys: list[str], *aggregates: Any) -> Any:
        keys = [*self.groups, *keys]
        return (
            rows.group_by(keys).agg(*aggregates) if keys else rows.select(*aggregates)
        )

    def check_groups(self, most: int) -> None:
        """Refuse too many: at once if the first rows have them."""
        for rows in (self.rows.head(PILOT), self.rows) if self.groups else ():
            if count_distinct(rows, self.groups) > most:
                by = listing([self.names[key] for key in self.groups])
                raise TooManyGroups(
                    f"{self.who}: {by} makes over {most:,} groups. Group by "
                    "fewer columns, or by coarser ones."
                )

    def restored(self, cells: pd.DataFrame) -> pd.DataFrame:
        """Cells under the user's names and in the user's types, in order."""
        keys = [key for key in self.names if key in cells]
        cells = cells.assign(**{key: self._restored(key, cells[key]) for key in keys})
        cells = cells.sort_values(keys, ignore_index=True) if keys else cells
        result = cells[keys].set_axis([self.names[key] for key in keys], axis=1)
        return result.assign(freq=cells["n"].astype(np.int64))

    def _restored(self, key: str, column: pd.Series) -> pd.Series:
        kind = self.types[key]
        if kind.is_temporal():
            times = pd.to_timedelta(column.astype(float).round(), unit="us")
            if kind == nw.Duration:
                return times
            dates = pd.Timestamp(0) + times
            zone = getattr(kind, "time_zone", None)
            return dates.dt.tz_localize("UTC").dt.tz_convert(zone) if zone else dates
        if key in self.categories:
            return column.astype(object).astype(self.categories[key])
        if kind == nw.Enum:
            return column.astype(object).astype(
                pd.CategoricalDtype(kind.categories, True)
            )
        return column.astype(object) if kind == nw.Categorical else column


def schema_of(table: Any) -> dict[str, Any]:
    return dict(nw.from_native(table).collect_schema())


def is_quantity(kind: Any) -> bool:
    return kind.is_numeric() or kind in (nw.Datetime, nw.Date, nw.Duration)


def fetch(query: Any, most: int | None = None) -> Any:
    """A query's result in pandas; None if it has over `most` rows."""
    found = (query if most is None else query.head(most + 1)).collect().to_pandas()
    return None if most is not None and len(found) > most else found


def count_distinct(rows: Any, keys: list[str]) -> int:
    # Narwhals' `unique` is a window function on some engines, and far slower.
    kinds = rows.group_by(keys).agg(nw.len().alias("n"))
    return int(fetch(kinds.select(nw.len())).iloc[0, 0])


def _selected(
    who: str, table: Any, names: Mapping[str, Hashable]
) -> tuple[Any, dict[str, Any]]:
    if is_lazy(table) or type(table).__module__.startswith("polars"):
        rows = nw.from_native(table).lazy()
        known = rows.collect_schema().names()
        for name in names.values():
            if name not in known:
                raise PlotnineError(f"{who}: {unknown_column(name, pd.Index(known))}")
        return rows.select(*(nw.col(str(n)).alias(k) for k, n in names.items())), {}
    frame = as_frame(table)
    columns = {key: column_of(frame, name) for key, name in names.items()}
    categories = {k: c.dtype for k, c in columns.items() if c.dtype == "category"}
    for key, column in columns.items():
        if key in categories and key[0] == "g" and is_discrete(column):
            columns[key] = column.astype(object)
    return nw.from_native(
        pd.DataFrame(columns).reset_index(drop=True)
    ).lazy(), categories


def _plain(key: str, kind: Any) -> Any:
    """All quantities but whole groups as finite floats."""
    column = nw.col(key)
    if key[0] == "g" and (kind.is_integer() or not is_quantity(kind)):
        return column
    column = column.cast(nw.Float64)
    if kind.is_float():
        column = nw.when(column.abs() < _LARGEST).then(column)
    return column.alias(key)
