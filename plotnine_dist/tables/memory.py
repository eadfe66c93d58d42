"""The `Table` for data in memory."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .columns import (
    as_numbers,
    column_of,
    from_ticks,
    is_missing,
    label_text,
    plain,
    time_unit,
)
from .frames import as_frame, unused_name
from .kinds import LABELS, REPEATED, TIMES, Verdict, iso_dates, verdict_on_type
from .messages import PlotnineError
from .misread import check_separated, require_column
from .periods import in_periods
from .spellings import read_column
from .table import Conversion, Counted, Parts


@dataclass
class MemoryTable:
    """A `Table` over a pandas frame. The protocol documents the methods."""

    who: str
    frame: pd.DataFrame
    #: The true lengths of a dict's columns if they differ; `frame` pads them.
    lengths: Mapping[Hashable, int] = field(default_factory=dict)
    weight: Hashable | None = None
    freq: Hashable | None = None
    cluster: Hashable | None = None
    #: The user's text, for each column of `frame` that has been read as dates.
    texts: Mapping[Hashable, pd.Series] = field(default_factory=dict)
    #: The columns that `_read_dates` has looked at.
    _examined: set[Hashable] = field(default_factory=set, init=False)
    #: The results of `rows`, kept so that their factors are checked only once.
    _rows_cache: dict[Any, Counted] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, who: str, data: Any) -> MemoryTable:
        frame = as_frame(who, data)
        check_separated(who, frame)
        columns = data.items() if isinstance(data, Mapping) else ()
        lengths = {name: len(pd.Series(column)) for name, column in columns}
        ragged = len(set(lengths.values())) > 1
        return cls(who, frame.reset_index(drop=True), lengths if ragged else {})

    @property
    def names(self) -> list[Hashable]:
        return list(dict.fromkeys(self.frame.columns))

    @property
    def has_rows(self) -> bool:
        return len(self.frame) > 0

    def type_of(self, name: Hashable) -> Verdict:
        require_column(self.who, name, self.frame.columns)
        self._read_dates(name)
        if isinstance(column := self.frame[name], pd.DataFrame):
            return REPEATED
        return verdict_on_type(column)

    def _read_dates(self, *names: Hashable) -> None:
        """Replace those of the columns that are ISO text by dates.

        This waits until a column is used, since parsing is slow.
        """
        for name in set(names) - self._examined:
            self._examined.add(name)
            column = self.frame.get(name)
            if not isinstance(column, pd.Series) or column.dtype.kind not in "OU":
                continue
            if (dates := iso_dates(text := plain(column))) is not None:
                self.frame = self.frame.copy(deep=False)
                self.frame[name], self.texts = dates, {**self.texts, name: text}
                self._rows_cache.clear()

    def first_values(self, name: Hashable, most: int) -> pd.Series:
        self._read_dates(name)
        column = column_of(self.frame, name)
        return column.iloc[np.flatnonzero(~is_missing(column))[:most]]

    def count_distinct(self, name: Hashable) -> int:
        return self.first_values(name, len(self.frame)).nunique()

    def is_key(self, name: Hashable, within: Hashable) -> bool:
        rows = self.rows([name], [within]).counting(name)
        values, groups = (column_of(rows.frame, n) for n in (name, within))
        if (values % 1).any() or rows.counts.max() > 1:
            return False
        return not pd.DataFrame({0: values, 1: groups}).duplicated().any()

    def batches(self, names: Sequence[Hashable]) -> list[list[Hashable]]:
        return [[name] for name in names] if self.lengths else [list(names)]

    def rows(self, values: Sequence[Hashable], by: Sequence[Hashable] = ()) -> Counted:
        self._read_dates(*values, *by)
        # The padding of a dict's shorter columns must not count as missing data.
        lengths = [self.lengths.get(name, len(self.frame)) for name in (*values, *by)]
        length = max(lengths, default=len(self.frame))
        key = length, self.weight, self.freq, self.cluster
        if key not in self._rows_cache:
            frame, roles = self.frame.iloc[:length], (self.weight, self.freq)
            self._rows_cache[key] = Counted(
                self.who, frame, *roles, cluster=self.cluster
            )
        return self._rows_cache[key]

    def with_clusters(self, cluster: Hashable) -> MemoryTable:
        frame = self.frame
        may_be_code = isinstance(cluster, str) and not cluster.isidentifier()
        if may_be_code and cluster not in frame:
            frame = self._with_result_of(str(cluster))
        require_column(self.who, cluster, frame.columns)
        if len(frame) and is_missing(column_of(frame, cluster)).all():
            raise PlotnineError(f"{self.who}: `cluster={cluster!r}` has no labels.")
        return replace(self, frame=frame, cluster=cluster)

    def _with_result_of(self, code: str) -> pd.DataFrame:
        """Return the frame with a column computed by `code`, unless the code fails.

        The code may treat a column of ISO text as text, or as dates.
        """
        as_given = self.frame
        self._read_dates(*(name for name in self.names if str(name) in code))
        for frame in (as_given, self.frame):
            with suppress(Exception):  # it is then reported as an unknown column
                return self.frame.assign(**{code: frame.eval(code, engine="python")})
        return self.frame

    def in_periods(self, name: Hashable, period: str) -> MemoryTable:
        frame, cluster = self.frame.copy(deep=False), self.cluster
        if cluster == name:  # the clusters stay the dates, and not their periods
            frame[cluster := unused_name("cluster", frame)] = frame[name]
        column = self.texts.get(name, column_of(frame, name))
        frame[name] = in_periods(self.who, name, column, period)
        return replace(self, frame=frame, cluster=cluster)

    def stack(self, parts: Parts, label: str, keys: Any) -> MemoryTable:
        frames = []
        for table, conversions in parts:
            columns = {n: table._converted(n, c) for n, c in conversions.items()}
            frames.append(pd.DataFrame(columns, table.frame.index))
        which = np.repeat(np.arange(len(frames)), list(map(len, frames)))
        frame = pd.concat(frames, ignore_index=True)
        frame[label] = pd.Categorical.from_codes(which, dtype=keys)
        return MemoryTable(self.who, frame)

    def _converted(self, name: Hashable, conversion: Conversion) -> Any:
        """Return a column in its common type, or 1 for a factor that is absent."""
        if name not in self.frame.columns:
            return 1
        column, dtype = column_of(self.frame, name), conversion.type.dtype
        if conversion.spelling:
            column = read_column(column, conversion.spelling)
        if conversion.type.kind in TIMES:
            ticks = column.dt.as_unit(time_unit(dtype)).array.asi8
            return from_ticks(pd.Series(ticks), dtype)
        if dtype.kind == "f":
            numbers, most = as_numbers(column, name), np.finfo(dtype).max
            return numbers.where(np.isfinite(numbers)).clip(-most, most).astype(dtype)
        if isinstance(dtype, pd.CategoricalDtype):
            return column.cat.set_categories(dtype.categories, dtype.ordered)
        if conversion.type.kind in LABELS:
            return column.dropna().astype(object).map(label_text).reindex(column.index)
        return column
