"""What the one-call figures need of a table that stays in its engine."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

import narwhals as nw
import pandas as pd

from ...estimators.support.progress import progress_bar
from ...estimators.support.rules import NONE
from ..columns import is_missing, level_numbers, levels_of, names_rule
from ..levels import choose_levels
from ..messages import PlotnineError, check_arguments, listing, warn
from ..samples import Block, Samples, why_left_out
from ..wide import Counted
from .reduction import Reduced, reduced
from .source import (
    MOST_GROUPS,
    Source,
    TooManyGroups,
    count_distinct,
    is_quantity,
    schema_of,
)

Name = Hashable | None
_SAMPLE = "sample of the row"
_MOST_CATEGORIES = 100_000


def numeric_names(
    who: str, table: Any, variables: Any, *others: Name
) -> list[Hashable]:
    """Those asked for, or else all numeric ones, with a warning that names the rest."""
    check_arguments(who, {"variables": names_rule(1, None) | NONE}, variables=variables)
    if variables is not None:
        return list(dict.fromkeys(variables))
    schema = {k: kind for k, kind in schema_of(table).items() if k not in others}
    names: list[Hashable] = [name for name, kind in schema.items() if kind.is_numeric()]
    if not names:
        raise PlotnineError(f"{who}: There is no numeric column.")
    if left_out := [name for name in schema if name not in names]:
        warn(
            f"{who}: Left out {listing(left_out)} (not numbers). "
            "Choose columns with `variables`."
        )
    return names


def each_column(
    who: str, table: Any, variables: Any, weight: Name, freq: Name
) -> Iterator[tuple[Hashable, Reduced]]:
    names = numeric_names(who, table, variables, weight, freq)
    sources = [Source.of(who, table, [name], [], weight, freq) for name in names]
    with progress_bar(len(names), "columns") as bar:
        for name, source in zip(names, sources, strict=True):
            yield name, reduced(source)
            bar.update()


def distinct_values(who: str, table: Any, name: Hashable) -> int:
    return count_distinct(Source.of(who, table, [name], []).rows.drop_nulls(), ["v0"])


def jointly(
    who: str, table: Any, variables: Any, compare: Name, weight: Name, freq: Name
) -> pd.DataFrame:
    """Ordered categories among the variables are counted as groups are."""
    names, schema = numeric_names(who, table, variables, weight, freq), schema_of(table)
    by = [name for name in names if schema.get(str(name)) == nw.Enum]
    values = [name for name in names if name not in by]
    by += [] if compare is None else [compare]
    return reduced(Source.of(who, table, values, by, weight, freq)).table


def samples_in_engine(
    who: str,
    data: Any,
    compare: Name,
    variables: Sequence[Hashable] | None,
    levels: Mapping[str, Any],
    weight: Name,
    freq: Name,
) -> Samples:
    """A block for each column, whose bins all samples share."""
    left_out: list[str] = []
    name: Name
    if isinstance(data, Mapping):
        data, keys = _stacked(who, data, left_out), list(data)
        compare, name = _SAMPLE, "sample"
    else:
        name, keys = compare, []
    schema = schema_of(data)
    names = [n for n in variables or schema if n not in (compare, weight, freq)]
    names = [n for n in names if not any(why.startswith(repr(n)) for why in left_out)]
    sources = {
        n: Source.of(who, data, [n], [compare], weight, freq)
        if str(n) not in schema or is_quantity(schema[str(n)])
        else Source.of(who, data, [], [compare, n], weight, freq)
        for n in names
    }

    def labelled(source: Source) -> pd.DataFrame:
        most = MOST_GROUPS if source.values else _MOST_CATEGORIES
        table = reduced(source, most_groups=most).table
        if keys:
            table[compare] = pd.Categorical.from_codes(table[compare], keys)
        return table

    sizes = labelled(Source.of(who, data, [], [compare], weight, freq))
    if lost := sizes.loc[sizes.isna().any(axis=1), "freq"].sum():
        warn(f"{who}: Removed {lost} rows with no sample or weight.")
    chosen = choose_levels(
        who, name, levels_of(sizes.dropna()[compare]), several=True, **levels
    )
    blocks = []
    with progress_bar(len(sources), "columns") as bar:
        for column, source in sources.items():
            try:
                table = labelled(source)
            except TooManyGroups:
                left_out.append(f"{column!r} (an identifier, or too many categories)")
                continue
            if weight is not None:
                table = table[~is_missing(table[weight])]
            table = table[table[compare].isin(chosen)].reset_index(drop=True)
            sample = level_numbers(table[compare], list(chosen))
            counted = Counted.of(who, table, [column], weight, "freq")
            asked = variables is not None
            if why := why_left_out(column, table[column], sample, counted, asked) or (
                not asked
                and _counts_up(table[column], table["freq"], schema[str(column)])
            ):
                left_out.append(f"{column!r} ({why})")
            else:
                blocks.append(Block({column: table[column]}, sample, counted))
            bar.update()
    return Samples.of(who, name, chosen, blocks, left_out)


def _counts_up(values: pd.Series, counts: pd.Series, kind: Any) -> str:
    """Bins hide whether whole numbers repeat, but not that they fill their range."""
    if not kind.is_integer() or counts.sum() < 20:
        return ""
    return "an identifier" * bool(
        0.99 < (values.max() - values.min() + 1) / counts.sum() < 1.01
    )


def _stacked(who: str, tables: Mapping[Any, Any], left_out: list[str]) -> Any:
    frames = [nw.from_native(table) for table in tables.values()]
    if len({(type(frame), frame.implementation) for frame in frames}) > 1:
        raise PlotnineError(f"{who}: The tables of a dict must be of one engine.")
    schemas = [frame.collect_schema() for frame in frames]
    shared = {}
    for name in dict.fromkeys(name for schema in schemas for name in schema):
        if lacking := [
            k for k, s in zip(tables, schemas, strict=True) if name not in s
        ]:
            left_out.append(f"{name!r} (not in {lacking[0]!r})")
        elif len({schema[name] for schema in schemas}) == 1:
            shared[name] = nw.col(name)
        else:
            numbers = all(schema[name].is_numeric() for schema in schemas)
            shared[name] = nw.col(name).cast(nw.Float64 if numbers else nw.String)
    return nw.concat(
        frame.select(*shared.values()).with_columns(nw.lit(i).alias(_SAMPLE))
        for i, frame in enumerate(frames)
    ).to_native()
