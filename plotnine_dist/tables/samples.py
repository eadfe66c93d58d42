"""Read a table's samples and columns, for a comparison of all its columns."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.samples.sample import Array
from ..estimators.support.progress import with_progress
from .columns import column_of, is_discrete, level_numbers, levels_of, not_numbers
from .kinds import Kind, verdict_on_numbers_as_text, verdict_on_values
from .levels import choose_levels, near_duplicates, near_duplicates_text
from .messages import PlotnineError, warn, warn_of_left_out, with_reasons
from .misread import warn_of_totals
from .opening import TableOfSamples
from .periods import hint_at_periods, warn_of_small_first_period
from .table import Counted, TooManyGroups
from .times.restating import RESTATES_TIME, Timeline
from .variables import MAX_VALUES_SEARCHED, other_columns, require_usable

#: Columns of these kinds are compared only if the user names them.
_KEPT_IF_NAMED = {Kind.IDENTIFIER, Kind.DATES_AS_TEXT}


@dataclass(frozen=True)
class Block:
    """Columns that share their rows. An engine may give each column its own block."""

    columns: dict[Hashable, pd.Series]
    #: Each row's sample, as an index into `Samples.levels`.
    sample: Array
    rows: Counted


@dataclass(frozen=True)
class Samples:
    """The columns to compare, and the levels that divide their rows into samples."""

    #: The column whose levels are the samples.
    name: Hashable
    #: The comparisons' levels, followed by the reference's.
    levels: tuple[Any, ...]
    blocks: list[Block]
    #: The same levels, in the column's order.
    in_order: list[Any]


def read_samples(
    opened: TableOfSamples,
    variables: Sequence[Hashable] | None,
    comparison: Any,
    reference: Any,
    among: Sequence[Hashable] = (),
) -> Samples:
    """Return the samples, with the columns that can be compared.

    The columns are `variables` if given, else `among` if given, else all. Unusable ones
    are left out with a warning. Columns in `variables` are treated more strictly: an
    unusable type or numbers as text is an error, and an identifier is kept, as is a
    column that restates the time.
    """
    named = variables is not None
    table, compare, left_out = opened.table, opened.compare, dict(opened.left_out)
    try:
        labels = table.rows([], [compare]).counting(compare, report=True)
    except TooManyGroups as error:
        if table.type_of(compare).kind is not Kind.DATE:
            raise
        raise PlotnineError(f"{error} {hint_at_periods(table.who, compare)}") from None
    found = levels_of(column := column_of(labels.frame, compare))
    if reference is None and found and isinstance(found[0], pd.Period):
        warn_of_small_first_period(table.who, column, labels.counts)
    named_levels = {"comparison": comparison, "reference": reference}
    levels = choose_levels(table.who, compare, found, **named_levels, several=True)
    usable = []
    names = (among or other_columns(table)) if variables is None else variables
    for name in dict.fromkeys(names):
        verdict = require_usable(table, name) if named else table.type_of(name)
        if verdict.kind is Kind.UNUSABLE:
            left_out[name] = verdict.reason
        elif name != compare:
            usable.append(name)
    blocks, batches, timeline = [], table.batches(usable), Timeline(compare, found)
    for batch in with_progress(batches, "columns"):
        try:
            rows = table.rows(batch, [compare]).counting(compare)
        except TooManyGroups:
            if named:
                raise
            left_out[batch[0]] = "an identifier, or too many categories"
            continue
        block = _make_block(rows, batch, compare, levels)
        left_out |= _remove_unusable_columns(block, opened, named)
        for name in [] if named else list(block.columns):
            if timeline.is_restated_by(name, rows):
                left_out[name] = RESTATES_TIME
                del block.columns[name]
        blocks += [block] if block.columns else []
    keep = "To keep a column that restates the time, name it in `variables`."
    fix = keep if RESTATES_TIME in left_out.values() else ""
    if not blocks:
        reasons = with_reasons(left_out) or "none"
        message = f"There is no column to compare. Left out {reasons}. {fix}"
        raise PlotnineError(f"{table.who}: {message.strip()}")
    levels, blocks = _keep_levels_in_every_block(table.who, compare, levels, blocks)
    warn_of_left_out(table.who, left_out, fix)
    columns = {name: c for block in blocks for name, c in block.columns.items()}
    warn_of_totals(table.who, columns)
    return Samples(compare, levels, blocks, [v for v in found if v in levels])


def with_joint_rows(
    opened: TableOfSamples, samples: Samples, names: list[Hashable]
) -> Block:
    """Return one block of these columns, for their joint distribution."""
    if len(samples.blocks) == 1:
        return samples.blocks[0]
    rows = opened.table.rows(names, [opened.compare])
    return _make_block(rows, names, opened.compare, samples.levels)


def _make_block(
    rows: Counted, names: list[Hashable], compare: Hashable, levels: tuple[Any, ...]
) -> Block:
    """Return the named columns, in the rows that count and have one of `levels`."""
    rows = rows.counting(compare)
    sample = level_numbers(column_of(rows.frame, compare), list(levels))
    kept = np.flatnonzero(sample >= 0)
    rows = rows.take(kept)
    return Block({n: column_of(rows.frame, n) for n in names}, sample[kept], rows)


def _keep_levels_in_every_block(
    who: str, compare: Hashable, levels: tuple[Any, ...], blocks: list[Block]
) -> tuple[tuple[Any, ...], list[Block]]:
    """Return the levels and the blocks, without any level that some block lacks.

    That happens if an engine's query gives different rows each time that it runs.
    """
    sizes = [np.bincount(block.sample, minlength=len(levels)) for block in blocks]
    has_rows = np.all(sizes, axis=0)
    if has_rows.all():
        return levels, blocks
    if not has_rows[-1] or has_rows.sum() < 2:
        raise PlotnineError(
            f"{who}: The query gives other rows at each run, and one run lacked a "
            "sample. Store its result as a table first."
        )
    lost = compress(levels, ~has_rows)
    warn_of_left_out(who, dict.fromkeys(lost, "no rows in a later run of the query"))
    levels = tuple(compress(levels, has_rows))
    blocks = [_make_block(b.rows, list(b.columns), compare, levels) for b in blocks]
    return levels, blocks


def _remove_unusable_columns(
    block: Block, opened: TableOfSamples, named: bool
) -> dict[Hashable, str]:
    """Remove columns with unusable values from the block, and return the reasons."""
    table, counts, reasons = opened.table, block.rows.counts, {}
    for name, column in list(block.columns.items()):
        is_key = partial(table.is_key, name, opened.compare)
        verdict = verdict_on_values(name, column, counts, is_key)
        if verdict and verdict.kind is Kind.NUMBERS_AS_TEXT:
            # The cause may be in a row of no sample, such as a row of units.
            text = pd.concat([column, table.first_values(name, MAX_VALUES_SEARCHED)])
            if named:
                raise not_numbers(text, name)
            verdict = verdict_on_numbers_as_text(text.dropna())
        if verdict and not (named and verdict.kind in _KEPT_IF_NAMED):
            reasons[name] = verdict.reason
            del block.columns[name]
        elif is_discrete(column) and (found := near_duplicates(levels_of(column))):
            warn(f"{table.who}: In {name!r}, {near_duplicates_text(found)}")
    return reasons
