"""Choosing the numeric variables of a table, and reading them."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import pandas as pd

from ..estimators.samples.sample import Sample
from ..estimators.support.progress import with_progress
from ..estimators.support.rules import NONE
from .columns import (
    as_floats,
    as_values,
    column_of,
    is_missing,
    names_rule,
    text_example,
)
from .kinds import LABELS, NO_VALUES, Kind, Verdict
from .messages import PlotnineError, check_arguments, warn_of_left_out, with_reasons
from .misread import reading_hint, warn_of_totals
from .table import Counted, Table

VARIABLES = names_rule(1, None) | NONE
#: A message looks for an example of text among a column's first 200,000 values.
MAX_VALUES_SEARCHED = 200_000


def require_usable(table: Table, name: Hashable) -> Verdict:
    """Return the verdict on a named column's type, or raise if it is unusable."""
    verdict = table.type_of(name)
    if verdict.kind is Kind.UNUSABLE:
        raise verdict.error(table.who, name)
    return verdict


def require_numbers(table: Table, name: Hashable, *, ordinal: bool = False) -> None:
    """Raise a PlotnineError if a column is text or categories.

    With `ordinal`, ordered categories are allowed.
    """
    if require_usable(table, name).kind in LABELS:
        as_values(table.first_values(name, MAX_VALUES_SEARCHED), name, ordinal=ordinal)


def other_columns(table: Table, *taken: Hashable) -> list[Hashable]:
    """Return all columns except the weight, count and cluster, and those `taken`."""
    taken = (table.weight, table.freq, table.cluster, *taken)
    return [name for name in table.names if name not in taken]


def numeric_variables(
    table: Table,
    variables: Sequence[Hashable] | None,
    *taken: Hashable,
    ordinal: bool = False,
) -> list[Hashable]:
    """Return the named columns, or else all numeric ones, and warn of any left out.

    The columns that are `taken` for another use count only if they are named.
    """
    check_arguments(table.who, {"variables": VARIABLES}, variables=variables)
    names = other_columns(table, *taken)
    names = names if variables is None else [*dict.fromkeys(variables)]
    wanted = {Kind.NUMBER, Kind.ORDERED} if ordinal else {Kind.NUMBER}
    left_out, has_rows = {}, table.has_rows
    for name in names:
        if variables is not None:
            require_numbers(table, name, ordinal=ordinal)
        verdict = table.type_of(name)
        is_unwanted = variables is None and verdict.kind not in wanted
        if verdict.kind is Kind.UNUSABLE:
            left_out[name] = verdict.reason
        elif has_rows and not len(table.first_values(name, 1)):
            left_out[name] = NO_VALUES.reason
        elif has_rows and is_unwanted and verdict.kind in LABELS:
            example = text_example(table.first_values(name, MAX_VALUES_SEARCHED))
            left_out[name] = f"not numbers: {example!r}"
        elif is_unwanted:
            left_out[name] = verdict.reason
    if has_rows and len(left_out) == len(names):
        fix = reading_hint(names) or " Convert one with `pandas.to_numeric`."
        reasons = with_reasons(left_out)
        raise PlotnineError(f"{table.who}: There is no numeric column: {reasons}.{fix}")
    warn_of_left_out(table.who, left_out, "Choose columns with `variables`.")
    return [name for name in names if name not in left_out]


class Variable(NamedTuple):
    """A numeric column, with the weights and counts of its own rows."""

    values: pd.Series
    rows: Counted

    @property
    def sample(self) -> Sample | None:
        return self.rows.sample(as_floats(self.values).to_numpy())

    @property
    def missing(self) -> float:
        """The unweighted share of the rows that have no value."""
        counts = self.rows.counts
        return float(counts @ is_missing(self.values) / (counts.sum() or 1))


def read_variables(
    table: Table, variables: Sequence[Hashable] | None, *, report: bool = True
) -> dict[Hashable, Variable]:
    """Return each of the `numeric_variables`, read separately, in the rows that count.

    With `report`, warn once of rows that lack a weight, count or cluster.
    """
    batches, found = table.batches(numeric_variables(table, variables)), {}
    for batch in with_progress(batches, "columns"):
        rows = table.rows(batch).counting(report=report and batch is batches[0])
        for name in batch:
            values = as_values(column_of(rows.frame, name), name)
            found[name] = Variable(values, rows)
    warn_of_totals(table.who, {name: found[name].values for name in found})
    return found
