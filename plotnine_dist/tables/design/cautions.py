"""Warnings that a test's assumption of independent, uncounted rows looks wrong."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...estimators.samples.sample import Array
from ..columns import column_of, level_numbers
from ..memory import MemoryTable
from ..messages import as_code, listing, warn
from ..samples import Samples
from ..table import Counted, Table
from .signs import Nesting, look_like_counts, nesting_of, strong_autocorrelation

#: The suggested block of a series has 10 / (1 - autocorrelation) rows.
_BLOCK_LENGTH_FACTOR = 10
#: It is shortened if that would leave fewer than 20 blocks.
_FEWEST_BLOCKS = 20


@dataclass(frozen=True)
class Design:
    """What a test was told about its rows.

    Each `warn_of_` method returns whether it warned.
    """

    who: str
    #: The names of the columns given as weight, freq and cluster.
    roles: Mapping[str, Hashable]
    is_layer: bool = False

    def warn_of_counts(self, weights: Array | None) -> bool:
        """Warn if the sampling weights look like counts."""
        if weights is None or "freq" in self.roles or not look_like_counts(weights):
            return False
        name = self.roles["weight"]
        warn(
            f"{self.who}: The weights in {as_code(name)} are whole numbers that add up "
            f"to {weights.sum():,.0f}, but the test counts only {len(weights)} rows. "
            f"If they are counts, write {self._code('freq', name)} in place of "
            "`weight`. If they are sampling weights, divide them by their mean, which "
            "changes no result and ends this warning."
        )
        return True

    def warn_of_nesting(
        self,
        columns: Iterable[tuple[Hashable, pd.Series]],
        sample: Array,
        engine_counts: Array | None = None,
    ) -> bool:
        """Warn if a column looks like an identifier of clusters within the samples.

        `sample` numbers each row's sample from 0. `engine_counts` holds the rows that
        each row stands for, if an engine counted them.
        """
        if "cluster" in self.roles:
            return False
        taken = list(self.roles.values())
        others = ((name, column) for name, column in columns if name not in taken)
        found = [nesting_of(*named, sample, engine_counts) for named in others]
        if not (nested := [nesting for nesting in found if nesting]):
            return False
        name, values, rows = min(nested, key=_likeliest_first)
        fetch = "" if engine_counts is None else "fetch the rows and "
        warn(
            f"{self.who}: {as_code(name)} has {values:,} values in {rows:,} rows, and "
            "each value lies in one sample. The test takes the rows to be independent. "
            "If those that share a value are not, as a person's visits are not, its "
            f"p-values are too small: {fetch}write {self._code('cluster', name)}."
        )
        return True

    def warn_of_series(self, columns: Mapping[Hashable, Array]) -> bool:
        """Warn if two or more of the tested columns are strongly autocorrelated.

        `columns` holds their values in the order of the table's rows.
        """
        if "cluster" in self.roles or "freq" in self.roles:  # counts have no order
            return False
        found = {n: r for n, x in columns.items() if (r := strong_autocorrelation(x))}
        if len(found) < 2:
            return False
        rows = len(next(iter(columns.values())))
        wanted = round(_BLOCK_LENGTH_FACTOR / (1 - max(found.values())))
        block = max(min(wanted, rows // _FEWEST_BLOCKS), 2)
        warn(
            f"{self.who}: {listing(found)} each follow the row before (autocorrelation "
            f"{min(found.values()):.2f} or more). The test takes the rows to be "
            "independent, so it finds dependence between unrelated series. If the rows "
            "are repeated measures, give their subject as `cluster`. If they are one "
            f"series, add blocks with `data.assign(block=np.arange(len(data)) // "
            f"{block})` and write {self._code('cluster', 'block')}; if it trends or "
            "wanders, test its differences instead."
        )
        return True

    def _code(self, role: str, name: Hashable) -> str:
        """Return the code that passes the column `name` as `role`, for a message."""
        argument = f"{role}={as_code(name)}"
        if self.is_layer:
            return f"`aes({argument})` (in a one-call figure, `{argument}`)"
        return f"`{self.who}(..., {argument})`"


def _likeliest_first(nesting: Nesting) -> tuple[bool, int]:
    """Return a sort key: columns named as identifiers first, then by most values.

    A trait of a subject, such as a home town, has fewer values than the subjects do.
    """
    return not nesting.is_named_as_id, -nesting.values


def check_comparison(table: Table, samples: Samples) -> None:
    """Warn of undeclared counts or clusters, before a test of these samples."""
    compared = [name for block in samples.blocks for name in block.columns]
    # If only one column is compared, it is the outcome and never an identifier.
    outcome = compared if len(compared) == 1 else []
    if isinstance(table, MemoryTable):
        check_rows_of_samples(table, samples.name, samples.levels, outcome)
    elif table.freq is None and not outcome:  # an engine counts the user's own rows
        design = Design(table.who, {})
        for block in samples.blocks:
            if block.rows.reduction:  # a bin would look like a repeated value
                continue
            columns = block.columns.items()
            if design.warn_of_nesting(columns, block.sample, block.rows.counts):
                break


def check_rows_of_samples(
    table: MemoryTable,
    compare: Hashable,
    levels: Sequence[Any],
    no_identifiers: Sequence[Hashable],
) -> None:
    """Do `check_comparison` in memory, for the rows of these `levels` alone."""
    rows = table.rows([], [compare]).counting(compare)
    sample = level_numbers(column_of(rows.frame, compare), [*levels])
    if sample.min() < 0:
        rows, sample = rows.take(np.flatnonzero(sample >= 0)), sample[sample >= 0]
    design = Design(table.who, rows.roles)
    design.warn_of_counts(rows.factors.get("weight"))
    others = (named for named in rows.frame.items() if named[0] not in no_identifiers)
    design.warn_of_nesting(others, sample)


def check_dependence(rows: Counted, columns: Mapping[Hashable, Array]) -> None:
    """Warn of undeclared counts or series, before a test of these columns."""
    design = Design(rows.who, rows.roles)
    design.warn_of_counts(rows.factors.get("weight"))
    design.warn_of_series(columns)
