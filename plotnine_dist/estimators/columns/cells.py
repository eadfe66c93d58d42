"""The cells in which two samples of a column are counted.

A cell is a category, a range of numbers, or being missing. Cells depend only on the
pooled rows, so the same cells serve every permutation. A *code* is a rare value that
may be a sentinel, such as -999; each is also counted on its own.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..chance.two_samples.relabeling import Relabeling
from ..samples.sample import Array, Sample
from ..samples.sorting import numbered
from ..samples.ties import Distinct
from ..values.profile import FEW_VALUES, Profile

#: Categories beyond the 10,000 commonest are pooled, with those of a single row.
_MOST_CATEGORIES = 10_000
#: Numbers are cut into at most 32 ranges, not counting the cells of spikes.
_MOST_BINS = 32
#: A value needs 5 rows to count as a code or to get its own cell.
_MIN_ROWS = 5
#: A code holds under 3% of the rows. A commoner value shows in the cells anyway.
_MAX_CODE_SHARE = 0.03


@dataclass(frozen=True)
class Column:
    """The pooled rows' values: numbers, or the codes of categories. NaN is missing."""

    values: Array
    categorical: bool


@dataclass(frozen=True)
class Cells:
    """The cell of each of a column's pooled rows."""

    #: Each row's cell: 0 if it is missing. The others follow in rising order.
    of_row: Array
    #: The numbers of the cells that hold a spike.
    spikes: Array
    #: The number of the cell that pools rare categories; empty if there is none.
    pooled: Array
    #: For each row, the number of its code, from 1, or 0 if its value is no code. None
    #: if the column has no codes.
    code_of_row: Array | None
    #: The number of distinct values.
    n_values: int

    @classmethod
    def of(cls, column: Column, labels: Relabeling) -> Cells:
        known: Any = np.isfinite(column.values)
        known, none = slice(None) if known.all() else known, np.empty(0, int)
        values, which = numbered(column.values[known])

        def by_row(by_value: Array) -> Array:
            """Return each row's number from its value's, or 0 if it is missing."""
            numbers = np.zeros(len(column.values), dtype=np.int32)
            numbers[known] = by_value[which]
            return numbers

        if not len(values):
            return cls(by_row(none), none, none, None, 0)
        mass = np.bincount(which, labels.pooled[known])
        counts = labels.counts[known]
        data = Distinct(values, np.bincount(which, counts), mass)
        profile, is_rare = Profile(Sample.of(data)), np.zeros(len(data), dtype=bool)
        cell: Array = np.arange(len(data))
        may_be_code = (data.counts >= _MIN_ROWS) & (data.shares < _MAX_CODE_SHARE)
        if column.categorical:
            is_rare = (data.counts < 2) | (mass < np.sort(mass)[-_MOST_CATEGORIES:][0])
            cell[is_rare] = len(data)
        elif len(data) > 2:
            smaller_size, total_size = min(labels.sizes), sum(labels.sizes)
            share_of_smaller = smaller_size / total_size
            cell = _quantile_bins(data, smaller_size * mass.sum(), share_of_smaller)
            if len(data) >= FEW_VALUES and may_be_code.any():
                # A code such as -999 or 99 is the minimum, the maximum, or a pile.
                may_be_code[1:-1] &= profile.piles[1:-1]
        cell = np.cumsum(np.bincount(cell) > 0)[cell]  # from 1, with none left empty
        codes = (
            by_row(may_be_code.cumsum() * may_be_code) if may_be_code.any() else None
        )
        spikes, pooled = cell[profile.spikes], cell[is_rare][:1]
        return cls(by_row(cell), spikes, pooled, codes, len(data))


def _quantile_bins(data: Distinct, size: float, share_of_smaller: float) -> Array:
    """Return the bin of each distinct value. Bins hold about equal shares.

    There are about 1.3 * size ** (1 / 3), from 4 to 32. A value with 5 rows or more
    gets its own bin if it holds half a bin's share, or if there are under 12 values.
    """
    bins = int(np.clip(2 * round(0.65 * size ** (1 / 3)), 4, _MOST_BINS))
    cuts = np.arange(1, bins) / bins
    # Samples that do not overlap at all meet at one of these two quantiles, so both are
    # cuts, in place of any cut within half a bin.
    boundaries = np.array([share_of_smaller, 1 - share_of_smaller])
    is_far = np.abs(cuts[:, None] - boundaries).min(axis=1) >= 0.5 / bins
    cuts = np.sort([*cuts[is_far], *boundaries])
    is_common = (data.shares >= 0.5 / bins) | (len(data) < FEW_VALUES)
    spike = is_common & (data.counts >= _MIN_ROWS)
    starts = (np.diff(np.searchsorted(cuts, data.middles)) > 0) | spike[1:] | spike[:-1]
    return np.append(0, np.cumsum(starts))
