"""The `Table` for data that stay in their engine, queried through narwhals."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd

from ...estimators.chance.resampling import MOST_POINTS
from ..columns import (
    as_counts,
    as_sampling_weights,
    column_of,
    from_ticks,
    is_known_zone,
    time_dtype,
    time_kind,
    time_unit,
)
from ..frames import unused_name
from ..kinds import (
    EXAMPLES,
    LABELS,
    NESTED,
    QUANTITIES,
    REPEATED,
    TIMES,
    Kind,
    Verdict,
    iso_spelling,
    verdict_on_dtype,
)
from ..messages import PlotnineError
from ..misread import require_column
from ..periods import in_periods, no_dates
from ..spellings import (
    BLANKS,
    ISO,
    ISO_DAY_LENGTH,
    TRUTHS,
    DateSpelling,
    NumberSpelling,
)
from ..table import Conversion, Counted, Parts, Table, TooManyGroups, report_incomplete
from .dialects import (
    column_names,
    in_ticks,
    period_starts,
    read_as_dates,
    renamed,
    schema_of,
)
from .reduction import reduced, sampled
from .source import (
    MOST_GROUPS,
    PILOT,
    Source,
    count_combinations,
    count_rows,
    fetch,
    grouped,
)

#: The most groups that `by` and any categorical values may form together.
_MOST_CATEGORIES = 100_000
#: A float that is not below this in size is taken as infinite or NaN.
_LARGEST_FINITE = 1.7e308
_PERIOD_STARTS = verdict_on_dtype(time_dtype("M", "us", None))


@dataclass
class EngineTable:
    """A `Table` over a lazy query. The protocol documents its methods."""

    who: str
    #: The rows, with times as integers, and null for whatever is not finite.
    query: Any
    #: By the user's name for a column: its name in the query, and its type.
    keys: dict[Hashable, str]
    types: dict[Hashable, Verdict]
    weight: Hashable | None = None
    freq: Hashable | None = None
    cluster: Hashable | None = None
    #: The user's query with the columns renamed, in which times are still times.
    original: Any = None
    #: The period, such as "month", of each column that holds the starts of periods.
    periods: dict[Hashable, str] = field(default_factory=dict)
    #: The columns of text that `_read_dates` has yet to look at.
    unexamined: frozenset[Hashable] = frozenset()
    #: The checks that have passed, each of which costs a scan.
    _checked: set[Hashable] = field(default_factory=set)

    @classmethod
    def of(cls, who: str, data: Any) -> EngineTable:
        """Return the table for an engine's query. Only its schema is read."""
        names = column_names(data)
        query = renamed(nw.from_native(data).lazy(), _query_names(len(names)))
        keys = _keys(names)
        repeated = [name for name, count in Counter(names).items() if count > 1]
        types, text = _types_of(query, keys, repeated)
        numbers = _as_numbers(query, keys, types)
        return cls(who, numbers, keys, types, original=query, unexamined=text)

    @classmethod
    def of_columns(cls, table: Table, names: Sequence[Hashable]) -> EngineTable:
        """Return some columns of a table in memory, with pandas as their engine."""
        frame, keys, columns = table.rows(names).frame, _keys(names), {}
        for name, key in keys.items():
            column = columns[key] = column_of(frame, name)
            if column.dtype == "category":
                columns[key] = column.cat.codes
            elif time_kind(column):
                ticks = pd.Series(column.array.asi8, dtype="Int64")
                columns[key] = ticks.where(column.notna())
        types = {name: table.type_of(name) for name in names}
        query = nw.from_native(pd.DataFrame(columns)).lazy()
        return cls(table.who, _null_if_not_finite(query, keys, types), keys, types)

    @property
    def names(self) -> list[Hashable]:
        return list(self.keys)

    @property
    def has_rows(self) -> bool:
        return count_rows(self.query, 1) > 0

    def type_of(self, name: Hashable) -> Verdict:
        require_column(self.who, name, self.names)
        self._read_dates(name)
        return self.types[name]

    def _read_dates(self, *names: Hashable) -> None:
        """Have the query read those of the columns that are ISO text as dates.

        This waits until a column is used, since it costs a scan of any such column.
        """
        for name in self.unexamined.intersection(names):
            self.unexamined -= {name}
            key = self.keys[name]
            text = _trimmed(self.query.select(key), key).drop_nulls()
            if not (spelling := iso_spelling(fetch(text.head(EXAMPLES))[key])):
                continue
            dates = read_as_dates(text, key, spelling)
            if not count_rows(dates.filter(nw.col(key).is_null()), 1):
                self.query, dtype = _parsed_dates(self.query, key, spelling)
                self.types = self.types | {name: verdict_on_dtype(dtype)}

    def first_values(self, name: Hashable, most: int) -> pd.Series:
        self._read_dates(name)
        known = self.query.select(self.keys[name]).drop_nulls()
        return self._restore_type(name, fetch(known.head(most)).iloc[:, 0])

    def count_distinct(self, name: Hashable) -> int:
        known = self._source([name], []).rows.drop_nulls("v0")
        return count_combinations(known, ["v0"])

    def is_key(self, name: Hashable, within: Hashable) -> bool:
        source = self._source([name], [within])
        value = nw.col("v0").cast(nw.Float64)
        # The first rows usually rule a key out, which spares the full scan.
        for rows in (source.rows.head(PILOT), source.rows):
            cells = grouped(rows.drop_nulls("v0"), ["g0", "v0"], source.count())
            violations = cells.filter((nw.col("n") > 1) | (value != value.floor()))
            if count_rows(violations, 1):
                return False
        return True

    def batches(self, names: Sequence[Hashable]) -> list[list[Hashable]]:
        is_small = count_rows(self.query, MOST_POINTS + 1) <= MOST_POINTS
        return [list(names)] if is_small else [[name] for name in names]

    def rows(self, values: Sequence[Hashable], by: Sequence[Hashable] = ()) -> Counted:
        return self.condensed(values, by, None, MOST_POINTS)

    def condensed(
        self,
        values: Sequence[Hashable],
        by: Sequence[Hashable],
        resolution: int | None,
        few: int = 0,
    ) -> Counted:
        """Return `rows`, with about `resolution` bins along each value of a group.

        Up to `few` distinct rows are always kept exactly.
        """
        source = self._source([name for name in values if name not in by], by)
        strata = source.groups[: len(by)]
        if tuple(by) not in self._checked:
            source.check_groups(strata, MOST_GROUPS, counted_later=True)
            self._checked.add(tuple(by))
        self._check_factors()
        try:
            if source.groups != strata:
                source.check_groups(
                    source.groups, _MOST_CATEGORIES, counted_later=False
                )
        except TooManyGroups:
            # One column with so many categories is an identifier. Several columns may
            # simply have many combinations.
            if len(source.groups) == len(strata) + 1:
                raise
            cells, reduction = sampled(source, strata)
        else:
            cells, reduction = reduced(source, strata, resolution, few)
        if strata:
            found = len(cells.drop_duplicates(strata))
            source.refuse_groups(strata, found, MOST_GROUPS)
        names = {key: source.names[key] for key in (*source.groups, *source.values)}
        frame = pd.DataFrame(
            {n: self._restore_type(n, cells[k]) for k, n in names.items()}
        )
        weight = self.weight
        if "w" in cells:  # the user's weights, a sample's own, or their product
            if weight is None or weight in frame:  # it may be among the values too
                weight = unused_name("weight", frame)
            frame[weight] = cells["w"].astype(float)
        frame = frame.sort_values(list(frame.columns))
        frame[freq := unused_name("freq", frame)] = cells["n"].astype(np.int64)
        return Counted(self.who, frame.reset_index(drop=True), weight, freq, reduction)

    def with_clusters(self, cluster: Hashable) -> EngineTable:
        raise PlotnineError(
            f"{self.who}: `cluster` needs the rows, and an engine hands over only "
            "counts. Fetch the columns, with DuckDB's `df()`, Polars' `collect()` or "
            "Spark's `toPandas()`; of a large table, those of some whole clusters."
        )

    def in_periods(self, name: Hashable, period: str) -> EngineTable:
        if self.type_of(name).kind is not Kind.DATE:
            raise no_dates(self.who, name, self.first_values(name, PILOT))
        key, rows = self.keys[name], self.original
        if rows.collect_schema()[key] == nw.String:  # cut by the date as written
            day = nw.col(key).str.slice(0, ISO_DAY_LENGTH)
            rows = _trimmed(rows, key).with_columns(day)
            rows = read_as_dates(rows, key, DateSpelling(ISO))
        # The engine computes each row's period from that row alone. Bounds taken from
        # the data would not hold for a query that gives different rows at each run.
        starts = period_starts(rows, key, period)
        # The new query starts from the user's, in which all text is still text.
        repeated = [n for n, verdict in self.types.items() if verdict is REPEATED]
        types, text = _types_of(self.original, self.keys, repeated)
        query = _as_numbers(starts, self.keys, types | {name: _PERIOD_STARTS})
        types[name] = verdict_on_dtype(pd.CategoricalDtype(ordered=True))
        cut = replace(self, query=query, types=types, periods={name: period})
        return replace(cut, unexamined=text - {name})

    def stack(self, parts: Parts, label: str, keys: Any) -> EngineTable:
        types = {n: c.type for _, conversions in parts for n, c in conversions.items()}
        types[label] = verdict_on_dtype(keys)
        own, queries = _keys(types), []
        for i, (table, conversions) in enumerate(parts):
            query, columns = table.query, {own[label]: nw.lit(i)}
            for name, conversion in conversions.items():
                query, columns[own[name]] = table._convert(query, name, conversion)
            queries.append(query.with_columns(**columns).select(list(columns)))
        try:
            return EngineTable(self.who, nw.concat(queries, how="diagonal"), own, types)
        except Exception as error:  # each engine has its own exception classes
            fix = "The tables of a dict must come from one connection"
            raise PlotnineError(f"{self.who}: {fix}. {error}") from error

    def _convert(
        self, query: Any, name: Hashable, conversion: Conversion
    ) -> tuple[Any, Any]:
        """Return the query with any text parsed, and the column's expression."""
        if name not in self.keys:
            return query, nw.lit(1.0, nw.Float64)
        key, wanted, spelling = self.keys[name], conversion.type, conversion.spelling
        column, dtype = nw.col(key), self.types[name].dtype
        if isinstance(spelling, NumberSpelling):
            query = _trimmed(query, key)
            marks = TRUTHS | {spelling.thousands: "", spelling.decimal: "."}
            column = column.str.to_lowercase()
            for old, new in marks.items():
                column = column.str.replace_all(old, new, literal=True)
        elif spelling:
            query, dtype = _parsed_dates(query, key, spelling)
        if wanted.kind in TIMES:
            coarser = time_unit(wanted.dtype) != time_unit(dtype)
            return query, column // 1000 if coarser else column
        if wanted.dtype.kind == "f":
            column = column.cast(nw.Float64)
        if wanted.dtype == np.float32:
            most = float(np.finfo(np.float32).max)
            rounded = column.clip(-most, most).cast(nw.Float32).cast(nw.Float64)
            column = nw.when(~column.is_null()).then(rounded)
        return query, column.cast(nw.String) if wanted.kind in LABELS else column

    def _source(self, values: Sequence[Hashable], by: Sequence[Hashable]) -> Source:
        """Return the source for these columns, without rows of zero weight or count."""
        self._read_dates(*values, *by)
        numbers = [name for name in values if self.types[name].kind in QUANTITIES]
        labels = [*by, *(name for name in values if name not in numbers)]
        groups = {f"g{i}": name for i, name in enumerate(labels)}
        binned = {f"v{i}": name for i, name in enumerate(numbers)}
        columns = {k: nw.col(self.keys[name]) for k, name in (groups | binned).items()}
        names, factors = groups | binned, self._factors()
        rows = self.query.select(**columns, **factors)
        if self.weight is not None:
            rows, names["w"] = rows.filter(nw.col("w").fill_null(1) != 0), self.weight
        if self.freq is not None:
            rows, names["f"] = rows.filter(nw.col("f") > 0), self.freq
        return Source(self.who, rows, names, list(groups), list(binned))

    def _factors(self) -> dict[str, Any]:
        """Return the expressions for the weights `w` and the counts `f`, if any."""
        both = {"w": self.weight, "f": self.freq}
        both = {key: name for key, name in both.items() if name is not None}
        return {key: nw.col(self.keys[n]).cast(nw.Float64) for key, n in both.items()}

    def _check_factors(self) -> None:
        """Check the weights and the counts, once, from aggregates of them."""
        if "factors" in self._checked or not (factors := self._factors()):
            return
        self._checked.add("factors")
        rows, w, f = self.query.select(**factors), nw.col("w"), nw.col("f")
        if "w" in factors:
            ends = fetch(rows.select(low=w.min(), high=w.max())).iloc[0]
            as_sampling_weights(self.who, self.weight, ends)
        if "f" in factors:
            wrong = nw.when((f < 0) | (f != f.floor())).then(f)
            rows = rows.select(wrong=wrong, missing=f.is_null().cast(nw.Int64))
            found = fetch(rows.select(nw.col("wrong").min(), nw.col("missing").sum()))
            as_counts(self.who, self.freq, found["wrong"])
            report_incomplete(self.who, found["missing"].astype(float).sum())

    def _restore_type(self, name: Hashable, column: pd.Series) -> pd.Series:
        """Return a fetched column in the user's type."""
        verdict = self.types[name]
        if name in self.periods:
            starts = from_ticks(column, _PERIOD_STARTS.dtype)
            return in_periods(self.who, name, starts, self.periods[name])
        if verdict.kind in TIMES:
            return from_ticks(column, verdict.dtype)
        if not isinstance(verdict.dtype, pd.CategoricalDtype):
            return column
        if column.dtype.kind == "i":
            return pd.Series(pd.Categorical.from_codes(column, dtype=verdict.dtype))
        return column.astype(object).astype(verdict.dtype)


def _query_names(count: int) -> list[str]:
    return [f"c{i}" for i in range(count)]


def _keys(names: Collection[Hashable]) -> dict[Hashable, str]:
    """Return the query's name for each of the user's columns."""
    return dict(zip(names, _query_names(len(names)), strict=True))


def _types_of(
    query: Any, keys: dict[Hashable, str], repeated: Collection[Hashable]
) -> tuple[dict[Hashable, Verdict], frozenset[Hashable]]:
    """Return each column's type by the schema, and the names of those that are text."""
    schema = schema_of(query)
    types = {n: REPEATED if n in repeated else _verdict(schema[keys[n]]) for n in keys}
    text = {name for name, key in keys.items() if schema[key] == nw.String}
    return types, frozenset(text.difference(repeated))


def _trimmed(query: Any, key: str) -> Any:
    """Return the query with a column as stripped text, and null where it is blank."""
    text = nw.col(key).cast(nw.String).str.strip_chars()
    return query.with_columns(nw.when(~text.is_in(BLANKS)).then(text).alias(key))


def _parsed_dates(query: Any, key: str, spelling: DateSpelling) -> tuple[Any, Any]:
    """Return the query with dates as text turned to integers, and the dates' type."""
    dtype = time_dtype("M", "us", "UTC" if spelling.zoned else None)
    dates = read_as_dates(_trimmed(query, key), key, spelling)
    return in_ticks(dates, key, dtype), dtype


def _as_numbers(query: Any, keys: dict[Any, str], types: dict[Any, Verdict]) -> Any:
    """Return the query with times as integers, and null for what is not finite."""
    for name, verdict in types.items():
        if verdict.kind in TIMES:
            query = in_ticks(query, keys[name], verdict.dtype)
    return _null_if_not_finite(query, keys, types)


def _null_if_not_finite(
    query: Any, keys: dict[Any, str], types: dict[Any, Verdict]
) -> Any:
    floats = [keys[n] for n, t in types.items() if getattr(t.dtype, "kind", "") == "f"]
    columns = {key: nw.col(key).cast(nw.Float64) for key in floats}
    finite = {
        key: nw.when(x.abs() < _LARGEST_FINITE).then(x) for key, x in columns.items()
    }
    return query.with_columns(**finite) if finite else query


def _verdict(kind: Any) -> Verdict:
    """Return the verdict on a narwhals type, by way of its pandas counterpart."""
    if kind.is_nested() or kind == nw.Object:
        return NESTED
    if kind in (nw.Date, nw.Datetime, nw.Duration):
        unit = "ns" if getattr(kind, "time_unit", None) == "ns" else "us"
        letter = "m" if kind == nw.Duration else "M"
        zone = getattr(kind, "time_zone", None)
        if zone and not is_known_zone(zone):
            zone = "UTC"  # the same instants; the engine cuts periods in its own zone
        return verdict_on_dtype(time_dtype(letter, unit, zone))
    if kind in (nw.Enum, nw.Categorical):
        order = getattr(kind, "categories", None)
        return verdict_on_dtype(pd.CategoricalDtype(order, ordered=kind == nw.Enum))
    if kind.is_integer() and kind not in (nw.Int128, nw.UInt128):
        return verdict_on_dtype(np.dtype(str(kind).lower()))
    if kind.is_numeric():
        return verdict_on_dtype(np.dtype("f4" if kind == nw.Float32 else "f8"))
    return verdict_on_dtype(np.dtype(bool if kind == nw.Boolean else object))
