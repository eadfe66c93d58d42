"""Open a user's table, or dict of tables, as a `Table`."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .columns import COLUMN, column_of
from .frames import is_lazy, unused_name
from .kinds import (
    EXAMPLES,
    LABELS,
    TIMES,
    Kind,
    Verdict,
    common_type,
    verdict_on_dtype,
    verdict_on_type,
)
from .levels import near_duplicates, near_duplicates_text
from .memory import MemoryTable
from .messages import PlotnineError, check_arguments, listing, warn, warn_of_left_out
from .misread import reading_hint, require_column
from .periods import PERIOD
from .spellings import DATES, NUMBERS, Spelling, readings, trimmed
from .table import Conversion, Table, TooManyGroups
from .variables import VARIABLES, require_numbers, require_usable


def open_table(
    who: str,
    data: Any,
    weight: Hashable | None = None,
    freq: Hashable | None = None,
    cluster: Hashable | None = None,
) -> Table:
    """Return the `Table` for data in memory or in an engine, with its factors set."""
    if is_dict_of_tables(data):
        raise PlotnineError(
            f"{who} takes one table, and got a dict of them. Call it on each, or stack "
            "them with `pandas.concat`. `compare_plot` shows how tables differ."
        )
    table: Table
    if is_lazy(data):
        from .engine.table import EngineTable

        table = EngineTable.of(who, data)
    else:
        table = MemoryTable.of(who, data)
    if cluster is not None:
        check_arguments(who, {"cluster": COLUMN}, cluster=cluster)
        table = table.with_clusters(cluster)
    return with_factors(table, weight, freq)


def with_factors(table: Table, weight: Hashable | None, freq: Hashable | None) -> Table:
    """Check the types of `weight` and `freq`, and return the table with them set."""
    for role, name in (("weight", weight), ("freq", freq)):
        if name is not None:
            require_numbers(table, name)
            # A duration may be a weight, as the unit of weights does not matter.
            if table.type_of(name).kind in (TIMES if role == "freq" else [Kind.DATE]):
                raise PlotnineError(f"{table.who}: `{role}` takes numbers, not times.")
    table.weight, table.freq = weight, freq
    return table


class TableOfSamples(NamedTuple):
    """One table that holds all the samples of a comparison."""

    table: Table
    #: The column that says which sample each row is in.
    compare: Hashable
    #: The columns that a dict's tables could not share, each with the reason.
    left_out: dict[Hashable, str]


def open_samples(
    who: str,
    data: Any,
    compare: Hashable | None,
    variables: Sequence[Hashable] | None,
    weight: Hashable | None,
    freq: Hashable | None,
    cluster: Hashable | None = None,
    period: str | None = None,
) -> TableOfSamples:
    """Open a table with its column `compare`, or a dict with a table a sample."""
    check_arguments(
        who,
        {"variables": VARIABLES, "period": PERIOD},
        variables=variables,
        period=period,
    )
    if not is_dict_of_tables(data):
        if compare is None:
            raise PlotnineError(
                f"{who} needs `compare`, the column that tells the samples apart, or a "
                'dict of tables such as `{"train": a, "test": b}`.'
            )
        table = open_table(who, data, weight, freq, cluster)
        require_usable(table, compare)
        table = table.in_periods(compare, period) if period else table
        return TableOfSamples(table, compare, {})
    if compare is not None or period:
        given = "period" if period else "compare"
        raise PlotnineError(
            f"{who}: The keys of `data` name the samples. Leave out `{given}`."
        )
    if len({type(table) if is_lazy(table) else None for table in data.values()}) > 1:
        raise PlotnineError(f"{who}: The tables of a dict must be of one engine.")
    tables = {key: open_table(who, own, cluster=cluster) for key, own in data.items()}
    factors = [name for name in (weight, freq) if name is not None]
    if variables is not None and cluster is not None:
        variables = [*variables, cluster]
    table, label, left_out = stack_tables(tables, variables, factors)
    if cluster in left_out:
        raise Verdict(Kind.UNUSABLE, left_out[cluster]).error(who, cluster)
    table.cluster = cluster
    return TableOfSamples(with_factors(table, weight, freq), label, left_out)


def is_dict_of_tables(data: Any) -> bool:
    tables = list(data.values()) if isinstance(data, Mapping) else []
    return bool(tables) and all(is_lazy(t) or hasattr(t, "columns") for t in tables)


def stack_tables(
    tables: Mapping[Any, Table],
    variables: Sequence[Hashable] | None,
    factors: Sequence[Hashable],
) -> tuple[Table, str, dict[Hashable, str]]:
    """Return the stacked table, its column of keys, and why any column is left out.

    `factors` are the columns of weights and counts, which some tables may lack.
    """
    first = next(iter(tables.values()))
    who, names = first.who, [name for t in tables.values() for name in t.names]
    _require_shared_column(who, tables)
    empty = [key for key, table in tables.items() if not table.has_rows]
    lacking = f" {listing(empty)} has none." if empty else ""
    if len(tables) - len(empty) < 2:
        raise PlotnineError(f"{who}: A dict needs two tables with rows.{lacking}")
    warn_of_left_out(who, dict.fromkeys(empty, "no rows"))
    conversions: dict[Any, dict[Hashable, Conversion]] = {key: {} for key in tables}
    left_out = {}
    for name in [*dict.fromkeys(names if variables is None else variables), *factors]:
        require_column(who, name, list(dict.fromkeys(names)))
        if name in factors:
            for key, table in tables.items():
                if name in table.names:
                    require_numbers(table, name)
                elif _similar_names(name, table):
                    raise _absent_verdict(name, key, table).error(who, name)
                conversions[key][name] = Conversion(verdict_on_dtype(np.dtype(float)))
            continue
        absences = [
            _absent_verdict(name, k, t)
            for k, t in tables.items()
            if name not in t.names
        ]
        found = absences[0] if absences else _conversions(name, tables)
        if not isinstance(found, Verdict):
            for key, conversion in found.items():
                conversions[key][name] = conversion
        elif variables is None:
            left_out[name] = found.reason
        else:
            raise found.error(who, name)
    label, keys = unused_name("sample", names), pd.CategoricalDtype(list(tables))
    parts = [(tables[key], conversions[key]) for key in tables]
    return first.stack(parts, label, keys), label, left_out


def _require_shared_column(who: str, tables: Mapping[Any, Table]) -> None:
    """Raise a PlotnineError unless some column is in all the tables."""
    names = [table.names for table in tables.values()]
    if not set.intersection(*map(set, names)):
        lists = [
            f"{key!r} has {listing(table.names)}.{reading_hint(table.names)}"
            for key, table in tables.items()
        ]
        if found := near_duplicates({name: None for own in names for name in own}):
            lists.append(near_duplicates_text(found))
        raise PlotnineError(f"{who}: No column is in all tables. {' '.join(lists)}")


def _similar_names(name: Hashable, table: Table) -> list[Hashable]:
    """Return a list with a column that is `name` but for case or spaces, if any."""
    return [
        group[1] for group in near_duplicates([name, *table.names]) if group[0] == name
    ]


def _absent_verdict(name: Hashable, key: Any, table: Table) -> Verdict:
    """Return the verdict on a column that the table of this `key` does not have."""
    reason = f"not in {key!r}"
    if twin := _similar_names(name, table):
        reason += f", whose {twin[0]!r} differs only in case or spaces"
    return Verdict(Kind.UNUSABLE, reason, fix="Give it one name in all tables.")


def _conversions(
    name: Hashable, tables: Mapping[Any, Table]
) -> dict[Any, Conversion] | Verdict:
    """Return how to convert a column in each table with values, or why it cannot be."""
    types = {key: table.type_of(name) for key, table in tables.items()}
    for verdict in types.values():
        if verdict.kind is Kind.UNUSABLE:
            return verdict
    examples = {k: table.first_values(name, EXAMPLES) for k, table in tables.items()}
    # A column with no values has whatever type the file's reader gave it.
    types = {key: t for key, t in types.items() if len(examples[key])} or types
    text = [key for key, verdict in types.items() if verdict.kind in LABELS]
    both = " and ".join(f"{t.reason} in {key!r}" for key, t in types.items())
    kinds, spellings = {verdict.kind for verdict in types.values()}, {}
    if len(text) < len(types) or _spell_dates_differently([examples[k] for k in text]):
        for key in text:
            candidates = NUMBERS if kinds & {Kind.NUMBER, Kind.BOOLEAN} else DATES
            spelling = _unique_spelling(tables[key], name, candidates)
            if isinstance(spelling, str):
                return Verdict(Kind.UNUSABLE, f"{both}; {spelling}")
            spellings[key] = spelling
            types[key] = verdict_on_type(spelling.read(trimmed(examples[key])))
    if not (common := common_type(list(types.values()))):
        values = " and ".join(str(examples[key].iloc[0]) for key in types)
        return Verdict(Kind.UNUSABLE, f"{both}, such as {values}")
    naive = [key for key, verdict in types.items() if not hasattr(verdict.dtype, "tz")]
    if naive and hasattr(common.dtype, "tz"):
        warn(
            f"{tables[naive[0]].who}: {name!r} has a time zone, but none in "
            f"{listing(naive)}, where it is taken as UTC. Set one with `tz_localize`."
        )
    return {key: Conversion(common, spellings.get(key)) for key in types}


def _spell_dates_differently(columns: list[pd.Series]) -> bool:
    """Return whether some text columns hold dates, but no one format reads all."""
    candidates = [set(readings(trimmed(c), DATES)) for c in columns if len(trimmed(c))]
    return any(candidates) and not set.intersection(*candidates)


def _unique_spelling(
    table: Table, name: Hashable, candidates: Sequence[Spelling]
) -> Spelling | str:
    """Return the one spelling that reads a whole text column, or else the reason.

    There may be none, or several that give different results.
    """
    try:
        text = trimmed(column_of(table.rows([name]).frame, name))
    except TooManyGroups:
        return "the text has too many values to be read outside its engine"
    text = text.drop_duplicates().sort_values()
    if len(found := readings(text, candidates)) == 1:
        return found[0]
    if found:
        differs = found[0].read(text) != found[1].read(text)
        return f"{text[differs].iloc[0]!r} can be read in two ways"
    wanted = "a number" if candidates is NUMBERS else "a date"
    unread = min((text[way.read(text).isna()] for way in candidates), key=len)
    return f"{unread.iloc[0]!r} cannot be read as {wanted}"
