"""A user's table, or dict of tables, as a `Table`."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from .combining import combined
from .frames import is_lazy
from .memory import MemoryTable
from .messages import PlotnineError, check_arguments
from .table import Table
from .variables import VARIABLES, require_numbers, require_usable


def open_table(
    who: str, data: Any, weight: Hashable | None = None, freq: Hashable | None = None
) -> Table:
    if is_lazy(data):
        from .engine.table import EngineTable

        return with_factors(EngineTable.of(who, data), weight, freq)
    return with_factors(MemoryTable.of(who, data), weight, freq)


def with_factors(table: Table, weight: Hashable | None, freq: Hashable | None) -> Table:
    for name in {weight, freq} - {None}:
        require_numbers(table, name)
    table.weight, table.freq = weight, freq
    return table


class TableOfSamples(NamedTuple):
    table: Table
    #: The column that tells the samples apart.
    compare: Hashable
    #: The reason for each column that the tables of a dict could not share.
    left_out: dict[Hashable, str]


def open_samples(
    who: str,
    data: Any,
    compare: Hashable | None,
    variables: Sequence[Hashable] | None,
    weight: Hashable | None,
    freq: Hashable | None,
) -> TableOfSamples:
    """From a table and its column `compare`, or from a table for each sample."""
    check_arguments(who, {"variables": VARIABLES}, variables=variables)
    if not is_dict_of_tables(data):
        if compare is None:
            raise PlotnineError(
                f"{who} needs `compare`, the column that tells the samples apart, or a "
                'dict of tables such as `{"train": a, "test": b}`.'
            )
        table = open_table(who, data, weight, freq)
        require_usable(table, compare)
        return TableOfSamples(table, compare, {})
    if compare is not None:
        raise PlotnineError(
            f"{who}: The keys of `data` name the samples. Leave out `compare`."
        )
    if len({type(table) if is_lazy(table) else None for table in data.values()}) > 1:
        raise PlotnineError(f"{who}: The tables of a dict must be of one engine.")
    tables = {key: open_table(who, table) for key, table in data.items()}
    factors = [name for name in (weight, freq) if name is not None]
    table, label, left_out = combined(tables, variables, factors)
    return TableOfSamples(with_factors(table, weight, freq), label, left_out)


def is_dict_of_tables(data: Any) -> bool:
    tables = list(data.values()) if isinstance(data, Mapping) else []
    return bool(tables) and all(is_lazy(t) or hasattr(t, "columns") for t in tables)
