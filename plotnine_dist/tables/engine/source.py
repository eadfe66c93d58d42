"""The few plain columns that one reduction of a table reads."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import narwhals as nw

from ..frames import as_frame
from ..messages import listing
from ..table import TooManyGroups

#: The rows on which a query is tried before it runs on all.
PILOT = 200_000
#: The most groups of `by`.
MOST_GROUPS = 10_000


@dataclass(frozen=True)
class Source:
    """Rows under names of our own. Whatever is missing or infinite is null."""

    who: str
    #: With `w` and `f` where there are weights and counts.
    rows: Any
    #: The user's name for each column.
    names: Mapping[str, Hashable]
    #: The columns that are counted exactly, and the numbers that may be binned.
    groups: list[str]
    values: list[str]

    @cached_property
    def pilot(self) -> Source:
        """The first rows in pandas, with their values as floats.

        They are fetched, as the engine would read or work them out anew for each query.
        """
        first = fetch(self.in_floats().rows.head(PILOT))
        return replace(self, rows=nw.from_native(first).lazy())

    def in_floats(self) -> Source:
        floats = (nw.col(key).cast(nw.Float64) for key in self.values)
        return replace(self, rows=self.rows.with_columns(floats))

    def count(self) -> Any:
        return (nw.col("f").sum() if "f" in self.names else nw.len()).alias("n")

    def check_groups(self, keys: list[str], most: int, counted_later: bool) -> None:
        """Refuse too many: at once if the first rows have them.

        If the caller's own scan will count them, one is made here only where the later
        half of the first rows still brings new groups, as in a table sorted by them.
        """
        if not keys:
            return
        pilot_count = count_combinations(self.pilot.rows, keys)
        self.refuse_groups(keys, pilot_count, most)
        half = self.pilot.rows.head(PILOT // 2)
        if not counted_later or count_combinations(half, keys) < pilot_count:
            self.refuse_groups(keys, count_combinations(self.rows, keys), most)

    def refuse_groups(self, keys: list[str], count: int, most: int) -> None:
        if count > most:
            by = listing([self.names[key] for key in keys])
            raise TooManyGroups(
                f"{self.who}: {by} makes over {most:,} groups. Group by "
                "fewer columns, or by coarser ones."
            )


def grouped(rows: Any, keys: list[str], *aggregates: Any) -> Any:
    return rows.group_by(keys).agg(*aggregates) if keys else rows.select(*aggregates)


def fetch(query: Any, most: int | None = None) -> Any:
    """A query's result in pandas; None if it has over `most` rows."""
    result = (query if most is None else query.head(most + 1)).collect()
    if most is not None and len(result) > most:
        return None
    # Older releases of pyarrow cannot convert the codes of DuckDB's enums.
    labels = nw.selectors.categorical().cast(nw.String)
    return as_frame("", result.with_columns(labels).to_native())


def count_rows(rows: Any, most: int) -> int:
    return int(fetch(rows.head(most).select(nw.len())).iloc[0, 0])


def count_combinations(rows: Any, keys: list[str]) -> int:
    # Narwhals' `unique` is a window function on some engines, and far slower.
    combinations = rows.group_by(keys).agg(nw.len().alias("n"))
    return int(fetch(combinations.select(nw.len())).iloc[0, 0])
