"""The figures' tables: as they are in memory, or as their engine reduces them."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from ..estimators.samples.sample import Sample
from ..tables.columns import as_floats, is_lazy
from ..tables.messages import warn
from ..tables.samples import Samples, check_samples, samples_of
from ..tables.wide import Counted, numeric_columns


class Column(NamedTuple):
    """A variable, with the weights and counts of its own rows."""

    values: pd.Series
    table: Counted
    #: Whether its values stand for bins.
    binned: bool = False

    @property
    def sample(self) -> Sample | None:
        return self.table.sample(as_floats(self.values).to_numpy())

    @property
    def missing(self) -> float:
        return self.table.share_missing(self.values)


def columns_of(
    who: str,
    data: Any,
    variables: Sequence[Hashable] | None,
    weight: Hashable | None,
    freq: Hashable | None,
) -> dict[Hashable, Column]:
    """The named columns, or all numeric ones."""
    if is_lazy(data):
        from ..tables.engine.figures import each_column

        return {
            name: Column(
                numeric[name], Counted.of(who, table, [name], weight, "freq"), binned
            )
            for name, (table, binned) in each_column(who, data, variables, weight, freq)
            if (numeric := _unless_empty(who, table, name))
        }
    table = Counted.of(who, data, variables, weight, freq)
    columns = numeric_columns(who, table.frame, variables)
    if isinstance(data, dict) and not table.factors:
        # What pads a dict's columns to one length is not the user's missing data.
        columns = {
            name: c.iloc[: len(pd.Series(data[name]))] for name, c in columns.items()
        }
    return {name: Column(values, table) for name, values in columns.items()}


def _unless_empty(
    who: str, table: pd.DataFrame, name: Hashable
) -> dict[Hashable, pd.Series]:
    if len(table) and table[name].isna().all():
        warn(f"{who}: Left out {name!r} (no values).")
        return {}
    return numeric_columns(who, table, [name])


def in_memory(
    who: str,
    data: Any,
    variables: Sequence[Hashable] | None,
    compare: Hashable | None,
    weight: Hashable | None,
    freq: Hashable | None,
) -> tuple[Any, Hashable | None]:
    """A table for an estimate in all the variables together, and its `freq`."""
    if not is_lazy(data):
        return data, freq
    from ..tables.engine.figures import jointly

    return jointly(who, data, variables, compare, weight, freq), "freq"


def samples_in(
    who: str, data: Any, compare: Hashable | None, variables: Any, *more: Any
) -> Samples:
    """As `samples_of`, wherever the rows are."""
    check_samples(who, data, compare, variables)
    if not any(map(is_lazy, data.values() if isinstance(data, Mapping) else [data])):
        return samples_of(who, data, compare, variables, *more)
    from ..tables.engine.figures import samples_in_engine

    return samples_in_engine(who, data, compare, variables, *more)
