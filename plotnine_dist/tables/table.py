"""What summaries and figures may ask of a table, wherever its rows are."""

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
    """Rows in memory, with the names of their weights, counts and clusters."""

    who: str
    frame: pd.DataFrame
    weight: Hashable | None
    freq: Hashable | None
    #: What an engine did to make the rows fewer, if that lost anything.
    reduction: Choice | None = None
    cluster: Hashable | None = None

    @property
    def roles(self) -> dict[str, Hashable]:
        """The names of those columns, by the aesthetics that map them."""
        names = {"weight": self.weight, "freq": self.freq, "cluster": self.cluster}
        return {role: name for role, name in names.items() if name is not None}

    @cached_property
    def factors(self) -> dict[str, Array]:
        """Their values, checked."""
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
        return finite_sample(values, *map(self.factors.get, FACTORS))

    def counting(self, *required: Hashable, report: bool = False) -> Counted:
        """The rows that have their factors and the required values, and count."""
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
    if count:
        what = "weight, count or cluster" if has_clusters else "weight or count"
        warn(f"{who}: Removed {counted(count, 'row')} with no sample, {what}.")


class TooManyGroups(PlotnineError):
    """An engine would have to hand over more groups than it is asked to."""


@dataclass(frozen=True)
class Conversion:
    """How one table's column gets the type that it has beside other tables."""

    type: Verdict
    spelling: Spelling | None = None


#: Tables, each with the conversion of every column that it is to give.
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
        """A column's kind as far as its type tells; an error if there is none."""

    def first_values(self, name: Hashable, most: int) -> pd.Series:
        """The first values of a column that are not missing."""

    def count_distinct(self, name: Hashable) -> int: ...

    def is_key(self, name: Hashable, within: Hashable) -> bool:
        """Whether a column's numbers are whole, and never repeat within a group."""

    def batches(self, names: Sequence[Hashable]) -> list[list[Hashable]]:
        """The columns, in sets whose `rows` keep all that each has on its own."""

    def rows(self, values: Sequence[Hashable], by: Sequence[Hashable] = ()) -> Counted:
        """Rows that have the joint distribution of the values in each group."""

    def with_clusters(self, cluster: Hashable) -> Self:
        """With a column of that name, which may be code that makes it."""

    def in_periods(self, name: Hashable, period: str) -> Self:
        """With a column of dates as the categories of their periods."""

    def stack(self, parts: Parts, label: str, keys: Any) -> Self:
        """Tables of this sort as one, of the columns that each has a conversion for.

        One that a table lacks is 1 there. The column `label` has each table's key,
        as a category of the type `keys`.
        """
