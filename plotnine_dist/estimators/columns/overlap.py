"""How much two samples do not overlap in each column of a table, and why.

The measure is the mixture paper's L1 omega, which is the total variation distance, over
cells. A cell is a category, a range of values, or being missing.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..chance.cells import Partition
from ..chance.permutation import NullSampler, Shuffles, p_values
from ..chance.two_samples.relabeling import Relabeling
from ..samples.sample import Array
from ..support.progress import with_progress
from .cells import Cells, Column
from .evidence import ALPHA, Counts, Evidence
from .pairs import shift_scores


@dataclass(frozen=True)
class Overlap:
    """One column's difference and its test, as `compare_table` reports them."""

    difference: float
    #: None if the difference is not significant after adjustment.
    cause: str | None
    p_value: float
    p_adjusted: float
    #: Why there is too little to test, in which case the p-values are NaN; or "".
    cannot_tell: str = ""


def compare_columns(
    blocks: Sequence[tuple[Relabeling, Sequence[Column]]], shuffles: Shuffles
) -> list[Overlap]:
    """Return a result for each column of each block.

    A block's columns share their rows, and are permuted together. The adjusted p-value
    compares a column with the largest statistic of any column in each permutation
    (Westfall and Young), so more columns need no more permutations. Blocks are permuted
    independently, which is conservative where they depend on each other.
    """
    found: list[Sequence[Evidence]] = []
    rng = np.random.default_rng(shuffles.random_state)
    for labels, columns in with_progress(blocks, "comparisons"):
        schemes = _permute_together(labels, columns, shuffles.n_permutations, rng)
        # A design has one or two permutation schemes. A finding must pass both.
        found += zip(schemes[0], schemes[-1], strict=True)
    tested = [
        [e.statistics[1:] for e in both] for both in found if not both[0].shortage
    ]
    largest = np.max(tested, axis=0) if tested else np.empty(0)
    return [_test_column(both, largest) for both in found]


def _test_column(schemes: Sequence[Evidence], largest: Array) -> Overlap:
    """Return a column's result, with the larger p-values of its schemes.

    `largest` is the largest statistic of any column, indexed [scheme, permutation].
    """
    column = schemes[-1]
    if column.shortage:
        return Overlap(column.difference, None, np.nan, np.nan, column.shortage)
    unadjusted, adjusted = 0.0, 0.0
    for own, table_maxima in zip(schemes, largest, strict=True):
        observed, null = own.statistics[0], own.statistics[1:]
        unadjusted = max(unadjusted, float(p_values(observed, null)))
        adjusted = max(adjusted, float(p_values(observed, table_maxima)))
    cause = column.cause() if adjusted <= ALPHA else None
    return Overlap(column.difference, cause, unadjusted, adjusted)


def _permute_together(
    labels: Relabeling,
    columns: Sequence[Column],
    n_permutations: int,
    rng: np.random.Generator,
) -> list[list[Evidence]]:
    """Return the evidence, indexed [scheme][column], from shared permutations."""
    cells = [Cells.of(column, labels) for column in columns]
    shifts = [shift_scores(column, labels) for column in columns]
    codes = [own.code_of_row for own in cells if own.code_of_row is not None]
    sets = [*(own.of_row for own in cells), *codes]
    partitions = [Partition(cell, int(cell.max()) + 1) for cell in sets]
    chance = labels.in_cells(partitions, [x for x in shifts if x is not None])
    shares = [partition.sums(labels.pooled) for partition in partitions]
    ends = np.cumsum([partition.n_cells for partition in partitions])

    def evidence_under(noise: NullSampler) -> list[Evidence]:
        drawn = np.vstack([chance.observed, noise(rng, n_permutations)]).T
        *contrasts, scores = np.split(drawn, ends)
        counts = list(map(Counts, shares, contrasts))
        of_codes, of_shifts, found = iter(counts[len(cells) :]), iter(scores), []
        for i, column in enumerate(columns):
            coded = None if cells[i].code_of_row is None else next(of_codes)
            shifted = None if shifts[i] is None else next(of_shifts)
            found.append(Evidence(column, labels, cells[i], counts[i], coded, shifted))
        return found

    return list(map(evidence_under, chance.samplers))
