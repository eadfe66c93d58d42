"""The columns that one reduction of a table reads, and helpers for queries."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import narwhals as nw

from ..frames import as_frame
from ..messages import listing
from ..table import TooManyGroups

#: A query is tried on the first 200,000 rows, the pilot, before it runs on all.
PILOT = 200_000
#: The most groups that the columns in `by` may form.
MOST_GROUPS = 10_000


@dataclass(frozen=True)
class Source:
    """A query with standard column names, and null for missing or infinite values.

    Groups are `g0`, `g1` and so on, and values are `v0`, `v1` and so on.
    """

    who: str
    #: The query. It has `w` if there are weights, and `f` if there are counts.
    rows: Any
    #: The user's name for each column.
    names: Mapping[str, Hashable]
    #: The columns that are counted exactly, and the numbers that may be binned.
    groups: list[str]
    values: list[str]

    @cached_property
    def pilot(self) -> Source:
        """The first rows, fetched into pandas, with their values as floats.

        They are fetched once, or the engine would compute them again for each query.
        """
        first = fetch(self.in_floats().rows.head(PILOT))
        return replace(self, rows=nw.from_native(first).lazy())

    def in_floats(self) -> Source:
        """Return the source with its values cast to double precision."""
        floats = (nw.col(key).cast(nw.Float64) for key in self.values)
        return replace(self, rows=self.rows.with_columns(floats))

    def count(self) -> Any:
        """Return the expression for `n`, the number of the user's rows."""
        return (nw.col("f").sum() if "f" in self.names else nw.len()).alias("n")

    def check_groups(self, keys: list[str], most: int, counted_later: bool) -> None:
        """Raise TooManyGroups if `keys` form over `most` groups.

        The pilot is checked first, and then all rows. With `counted_later`, the
        caller's own query will count the groups. The full scan is then made only if the
        pilot's second half still brings new groups, as in a table sorted by them.
        """
        if not keys:
            return
        pilot_count = count_combinations(self.pilot.rows, keys)
        self.refuse_groups(keys, pilot_count, most)
        half = self.pilot.rows.head(PILOT // 2)
        if not counted_later or count_combinations(half, keys) < pilot_count:
            self.refuse_groups(keys, count_combinations(self.rows, keys), most)

    def refuse_groups(self, keys: list[str], count: int, most: int) -> None:
        """Raise TooManyGroups if `count` is over `most`."""
        if count > most:
            by = listing([self.names[key] for key in keys])
            raise TooManyGroups(
                f"{self.who}: {by} makes over {most:,} groups. Group by "
                "fewer columns, or by coarser ones."
            )


def grouped(rows: Any, keys: list[str], *aggregates: Any) -> Any:
    """Return the aggregates for each group of `keys`, or for all rows without keys."""
    return rows.group_by(keys).agg(*aggregates) if keys else rows.select(*aggregates)


def fetch(query: Any, most: int | None = None) -> Any:
    """Return a query's result in pandas, or None if it has over `most` rows."""
    result = (query if most is None else query.head(most + 1)).collect()
    if most is not None and len(result) > most:
        return None
    # Older releases of pyarrow cannot convert the codes of DuckDB's enums.
    labels = nw.selectors.categorical().cast(nw.String)
    return as_frame("", result.with_columns(labels).to_native())


def count_rows(rows: Any, most: int) -> int:
    """Return the number of rows, counting no further than `most`."""
    return int(fetch(rows.head(most).select(nw.len())).iloc[0, 0])


def count_combinations(rows: Any, keys: list[str]) -> int:
    """Return the number of distinct combinations of `keys`."""
    # Narwhals' `unique` is a window function on some engines, and far slower.
    combinations = rows.group_by(keys).agg(nw.len().alias("n"))
    return int(fetch(combinations.select(nw.len())).iloc[0, 0])
