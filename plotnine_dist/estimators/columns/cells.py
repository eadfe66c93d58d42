"""The cells in which two samples of a column are counted, whatever their labels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..chance.relabeling import Relabeling
from ..samples.sample import Array, Sample
from ..samples.sorting import numbered
from ..samples.ties import Distinct
from ..values.profile import FEW_VALUES, Profile

#: Categories past the commonest so many are pooled with those of a single row.
_MOST_CATEGORIES = 10_000
_MOST_BINS = 32
#: A value of fewer rows cannot stand out as one sample's own.
_FEWEST_ROWS = 5
#: One that holds more than this share shows in the cells anyway.
_RARE = 0.03


@dataclass(frozen=True)
class Column:
    """The pooled rows' values: numbers, or the codes of categories. NaN is missing."""

    values: Array
    categorical: bool


@dataclass(frozen=True)
class Cells:
    #: Each row's cell: 0 if it is missing. The others follow in rising order.
    of_row: Array
    #: The cells that hold a spike, and the one that pools rare categories, if any.
    spikes: Array
    pooled: Array
    #: For each row, from 1, which of the values that may be a code it has; else 0.
    #: None if there is no such value.
    code_of_row: Array | None

    @classmethod
    def of(cls, column: Column, labels: Relabeling) -> Cells:
        known: Any = np.isfinite(column.values)
        known, none = slice(None) if known.all() else known, np.empty(0, int)
        values, which = numbered(column.values[known])

        def by_row(by_value: Array) -> Array:
            numbers = np.zeros(len(column.values), dtype=np.int32)
            numbers[known] = by_value[which]
            return numbers

        if not len(values):
            return cls(by_row(none), none, none, None)
        mass = np.bincount(which, labels.pooled[known])
        counts = np.append(labels.a.row_counts, labels.b.row_counts)[known]
        data = Distinct(values, np.bincount(which, counts), mass)
        profile, is_rare = Profile(Sample.of(data)), np.zeros(len(data), dtype=bool)
        cell: Array = np.arange(len(data))
        may_be_code = (data.counts >= _FEWEST_ROWS) & (data.shares < _RARE)
        if column.categorical:
            is_rare = (data.counts < 2) | (mass < np.sort(mass)[-_MOST_CATEGORIES:][0])
            cell[is_rare] = len(data)
        elif len(data) >= FEW_VALUES:
            small, both = min(labels.a.n, labels.b.n), labels.a.n + labels.b.n
            cell = _ranges(data, small * mass.sum(), small / both)
            if may_be_code.any():  # as -999 or 99 is: at an end, or a heap
                may_be_code[1:-1] &= profile.piles[1:-1]
        cell = np.cumsum(np.bincount(cell) > 0)[cell]  # from 1, with none left empty
        codes = (
            by_row(may_be_code.cumsum() * may_be_code) if may_be_code.any() else None
        )
        return cls(by_row(cell), cell[profile.spikes], cell[is_rare][:1], codes)


def _ranges(data: Distinct, size: float, share_of_smaller: float) -> Array:
    """Each distinct value's range. They hold equal shares, but a spike has its own."""
    bins = int(np.clip(2 * round(0.65 * size ** (1 / 3)), 4, _MOST_BINS))
    cuts = np.arange(1, bins) / bins
    if share_of_smaller < 1 / bins:  # a small sample may lie wholly in a tail
        cuts = np.sort([share_of_smaller, *cuts, 1 - share_of_smaller])
    spike = data.shares >= 0.5 / bins
    starts = (np.diff(np.searchsorted(cuts, data.middles)) > 0) | spike[1:] | spike[:-1]
    return np.append(0, np.cumsum(starts))
