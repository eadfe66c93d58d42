"""The `Table` protocol: what summaries and figures ask of any kind of table."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol, Self

import numpy as np
import pandas as pd

from ..estimators.samples.sample import Array, Sample, finite_sample
from ..estimators.support.rules import Choice
from .columns import FACTORS, column_of, is_missing
from .kinds import Verdict
from .messages import PlotnineError, counted, warn
from .spellings import Spelling


@dataclass(frozen=True)
class Counted:
    """Rows in memory, with the names of their weight, count and cluster columns."""

    who: str
    frame: pd.DataFrame
    weight: Hashable | None
    freq: Hashable | None
    #: How an engine reduced the rows, to bins or a sample; None if nothing was lost.
    reduction: Choice | None = None
    cluster: Hashable | None = None

    @property
    def roles(self) -> dict[str, Hashable]:
        """The names of the weight, count and cluster columns, by aesthetic."""
        names = {"weight": self.weight, "freq": self.freq, "cluster": self.cluster}
        return {role: name for role, name in names.items() if name is not None}

    @cached_property
    def factors(self) -> dict[str, Array]:
        """The checked values of the weight, count and cluster columns, by aesthetic."""
        return {
            role: FACTORS[role](self.who, name, column_of(self.frame, name)).to_numpy()
            for role, name in self.roles.items()
        }

    @property
    def counts(self) -> Array:
        """How many rows each row stands for: 1 where that is missing."""
        counts = self.factors.get("freq", np.ones(len(self.frame)))
        return np.where(np.isfinite(counts), counts, 1)

    def take(self, rows: Array) -> Counted:
        return replace(self, frame=self.frame.iloc[rows].reset_index(drop=True))

    def sample(self, values: Array) -> Sample | None:
        """Return a sample of one value a row, with the factors; None if it is empty."""
        return finite_sample(values, *map(self.factors.get, FACTORS))

    def counting(self, *required: Hashable, report: bool = False) -> Counted:
        """Return the rows that count: those with all factors known and above 0.

        They must also have a value in each `required` column. With `report`, warn of
        the rows that are dropped for a missing value.
        """
        complete, positive = np.ones((2, len(self.frame)), dtype=bool)
        for factor in self.factors.values():
            complete &= np.isfinite(factor)
            positive &= factor != 0
        for name in required:
            complete &= ~is_missing(column_of(self.frame, name))
        if report:
            count = self.counts[positive & ~complete].sum()
            report_incomplete(self.who, count, self.cluster is not None)
        kept = complete & positive
        return self if kept.all() else self.take(np.flatnonzero(kept))


def report_incomplete(who: str, count: float, has_clusters: bool = False) -> None:
    """Warn that `count` incomplete rows were removed, unless it is 0."""
    if count:
        what = "weight, count or cluster" if has_clusters else "weight or count"
        warn(f"{who}: Removed {counted(count, 'row')} with no sample, {what}.")


class TooManyGroups(PlotnineError):
    """A query's result would have more groups than may be fetched from its engine."""


@dataclass(frozen=True)
class Conversion:
    """The common type for a column of stacked tables, and how to parse its text."""

    type: Verdict
    spelling: Spelling | None = None


#: Tables to stack, each with the conversions of the columns that it contributes.
Parts = Sequence[tuple[Any, Mapping[Hashable, Conversion]]]


class Table(Protocol):
    """A table with its `weight`, `freq` and `cluster`, in memory or in an engine."""

    who: str
    weight: Hashable | None
    freq: Hashable | None
    cluster: Hashable | None

    @property
    def names(self) -> list[Hashable]: ...

    @property
    def has_rows(self) -> bool: ...

    def type_of(self, name: Hashable) -> Verdict:
        """Return the verdict on a column's type. Raise if there is no such column."""

    def first_values(self, name: Hashable, most: int) -> pd.Series:
        """Return up to `most` of a column's first values that are not missing."""

    def count_distinct(self, name: Hashable) -> int:
        """Return the number of a column's distinct values that are not missing."""

    def is_key(self, name: Hashable, within: Hashable) -> bool:
        """Return whether a column is whole numbers that never repeat in a group."""

    def batches(self, names: Sequence[Hashable]) -> list[list[Hashable]]:
        """Split columns into batches that can be read with one call of `rows` each.

        Columns share a batch only if each then keeps all the detail that it has alone.
        """

    def rows(self, values: Sequence[Hashable], by: Sequence[Hashable] = ()) -> Counted:
        """Return rows with the joint distribution of `values` in each group of `by`.

        An engine may return counts, bins or a sample in place of the user's rows.
        """

    def with_clusters(self, cluster: Hashable) -> Self:
        """Return the table with `cluster`: a column, or code that makes one."""

    def in_periods(self, name: Hashable, period: str) -> Self:
        """Return the table with a column of dates replaced by their periods."""

    def stack(self, parts: Parts, label: str, keys: Any) -> Self:
        """Return tables of this class stacked, with their columns converted.

        A weight or count that a table lacks is 1 there. The new column `label` holds
        each table's key, as a category of the dtype `keys`.
        """
