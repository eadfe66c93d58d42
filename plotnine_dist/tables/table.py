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
    """Rows in memory, with the names of their sampling weights and their counts."""

    who: str
    frame: pd.DataFrame
    weight: Hashable | None
    freq: Hashable | None
    #: What an engine did to make the rows fewer, if that lost anything.
    reduction: Choice | None = None

    @cached_property
    def factors(self) -> dict[str, Array]:
        """The weights and the counts, checked, by the aesthetics that map them."""
        found = {}
        for role, name in (("weight", self.weight), ("freq", self.freq)):
            if name is not None:
                column = column_of(self.frame, name)
                found[role] = FACTORS[role](self.who, name, column).to_numpy()
        return found

    @property
    def counts(self) -> Array:
        """How many rows each row stands for: 1 where that is missing."""
        counts = self.factors.get("freq", np.ones(len(self.frame)))
        return np.where(np.isfinite(counts), counts, 1)

    def take(self, rows: Array) -> Counted:
        return replace(self, frame=self.frame.iloc[rows].reset_index(drop=True))

    def sample(self, values: Array) -> Sample | None:
        return finite_sample(values, *map(self.factors.get, ("weight", "freq")))

    def counting(self, *required: Hashable, report: bool = False) -> Counted:
        """The rows that have a weight, a count and the required values, and count."""
        complete, positive = np.ones((2, len(self.frame)), dtype=bool)
        for factor in self.factors.values():
            complete &= np.isfinite(factor)
            positive &= factor != 0
        for name in required:
            complete &= ~is_missing(column_of(self.frame, name))
        if report:
            report_incomplete(self.who, self.counts[positive & ~complete].sum())
        kept = complete & positive
        return self if kept.all() else self.take(np.flatnonzero(kept))


def report_incomplete(who: str, count: float) -> None:
    if count:
        warn(f"{who}: Removed {counted(count, 'row')} with no sample, weight or count.")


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
    """A table with its `weight` and `freq`, in memory or in an engine."""

    who: str
    weight: Hashable | None
    freq: Hashable | None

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

    def stack(self, parts: Parts, label: str, keys: Any) -> Self:
        """Tables of this sort as one, of the columns that each has a conversion for.

        One that a table lacks is 1 there. The column `label` has each table's key,
        as a category of the type `keys`.
        """
