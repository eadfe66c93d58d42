"""How much two samples do not overlap in each column of a table, and why.

It is the L1 omega of the mixture paper, over cells: a category, a range of values, or
being missing.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..chance.permutation import Shuffles, p_values
from ..chance.relabeling import Partition, Relabeling
from ..samples.sample import Array
from ..support.progress import each_of
from .cells import Cells, Column
from .evidence import ALPHA, Counts, Evidence
from .pairs import shift_scores


@dataclass(frozen=True)
class Overlap:
    difference: float
    #: None if the difference does not pass chance.
    cause: str | None
    p_value: float
    p_adjusted: float
    #: Why there is too little to test, in which case the p-values are NaN; or "".
    cannot_tell: str = ""


class _Judged(NamedTuple):
    #: Under the first scheme of chance and under the last, which may be the same.
    evidence: tuple[Evidence, Evidence]
    shortage: str

    @property
    def statistics(self) -> Array:
        """Indexed [scheme, draw]."""
        return np.array([own.statistics for own in self.evidence])


def compare_columns(
    blocks: Sequence[tuple[Relabeling, Sequence[Column]]], shuffles: Shuffles
) -> list[Overlap]:
    """A result for each column of each block, whose columns are shuffled together.

    The adjusted p-value sets a column against the largest statistic of any column in
    each shuffle (Westfall and Young), so it needs no more shuffles for more columns.
    Blocks are shuffled apart, which is more cautious where they depend on each other.
    """
    found, rng = [], np.random.default_rng(shuffles.random_state)
    for labels, columns in each_of(blocks, "comparisons"):
        found += _judged_together(labels, columns, shuffles.n_permutations, rng)
    tested = [column.statistics for column in found if not column.shortage]
    largest = np.max(tested, axis=0) if tested else np.empty(0)
    results = []
    for column in found:
        difference = min(own.difference for own in column.evidence)
        if column.shortage:
            results.append(Overlap(difference, None, np.nan, np.nan, column.shortage))
            continue
        statistics = column.statistics
        alone, adjusted = (_p_value(statistics, null) for null in (statistics, largest))
        cause = column.evidence[0].cause() if adjusted <= ALPHA else None
        results.append(Overlap(difference, cause, alone, adjusted))
    return results


def _p_value(statistics: Array, null: Array) -> float:
    """The largest under any scheme. Both are indexed [scheme, draw]."""
    schemes = zip(statistics, null, strict=True)
    return max(float(p_values(own[0], draws[1:])) for own, draws in schemes)


def _judged_together(
    labels: Relabeling,
    columns: Sequence[Column],
    n_permutations: int,
    rng: np.random.Generator,
) -> list[_Judged]:
    """The evidence of each column, under the same shuffles of their rows."""
    cells = [Cells.of(column, labels) for column in columns]
    shifts = [shift_scores(column, labels) for column in columns]
    codes = [own.code_of_row for own in cells if own.code_of_row is not None]
    sets = [*(own.of_row for own in cells), *codes]
    partitions = [Partition(cell, int(cell.max()) + 1) for cell in sets]
    chance = labels.in_cells(partitions, [x for x in shifts if x is not None])
    shares = [partition.sums(labels.pooled) for partition in partitions]
    schemes = []
    for noise in chance.noises:
        drawn = np.vstack([chance.observed, noise(rng, n_permutations)]).T
        *contrasts, scores = np.split(drawn, np.cumsum(list(map(len, shares))))
        counts = list(map(Counts, shares, contrasts))
        of_codes, of_shifts = iter(counts[len(cells) :]), iter(scores)
        schemes.append([])
        for column, own, counted, shift in zip(
            columns, cells, counts, shifts, strict=False
        ):
            coded = None if own.code_of_row is None else next(of_codes)
            shifted = None if shift is None else next(of_shifts)
            schemes[-1].append(Evidence(column, labels, own, counted, coded, shifted))
    return [
        _Judged((first, last), labels.shortage(partition))
        for first, last, partition in zip(
            schemes[0], schemes[-1], partitions, strict=False
        )
    ]
