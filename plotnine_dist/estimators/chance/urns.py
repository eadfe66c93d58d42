"""Sampling without replacement (urn models), which is what a permutation does."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy

from ..samples.sample import Array

#: One hypergeometric number costs about as much as random keys for 16 rows. So classes
#: that average under 16 rows are drawn row by row.
_ROWS_PER_HYPERGEOMETRIC = 16
#: NumPy draws hypergeometric numbers only from under a billion rows.
_NUMPY_LIMIT = 10**9
#: SciPy's random tables slow down past ten million rows, and crash on billions.
_SCIPY_LIMIT = 10**7
#: With 7 or more observations per cell on average, SciPy draws a table faster cell by
#: cell (Patefield's method) than observation by observation (Boyett's).
_ROWS_PER_CELL = 7


class HypergeometricSampler:
    """Draws rows without replacement from classes with known counts, by stratum.

    The numbers drawn are multivariate hypergeometric in each stratum, as they are when
    the single rows are permuted. A result has a column for each class or, where that is
    quicker, for each row.
    """

    def __init__(self, counts: Array, stratum: Array | None = None) -> None:
        """`stratum` numbers each class's stratum from 0, and must not decrease."""
        stratum = np.zeros(len(counts), int) if stratum is None else stratum
        self._is_by_row = counts.sum() < _ROWS_PER_HYPERGEOMETRIC * len(counts)
        #: The class of each column of a result of `draw`.
        self.class_of_column = np.arange(len(counts))
        if self._is_by_row:
            self.class_of_column = self.class_of_column.repeat(counts)
        self._stratum = stratum[self.class_of_column]
        self._widths = np.bincount(self._stratum)
        self._starts = self._widths.cumsum() - self._widths
        self._rows_before = np.append(0, counts.cumsum())

    def draw(self, wanted: Array, rng: np.random.Generator) -> Array:
        """Return the number of rows picked, indexed [draw, column].

        `wanted` has the number of rows to pick, indexed [draw, stratum].
        """
        if self._is_by_row:
            return np.array([self._draw_by_row(own, rng) for own in wanted])
        return self._draw_by_halving(wanted, rng)

    def _draw_by_row(self, wanted: Array, rng: np.random.Generator) -> Array:
        """Give each row a random key, and pick the lowest keys of each stratum."""
        keys = rng.integers(2**32, size=len(self.class_of_column), dtype=np.uint32)
        last = self._starts + wanted - 1
        if len(wanted) == 1:  # with one stratum, a partition is quicker than a sort
            return keys <= np.partition(keys, last[0])[last[0]]
        by_stratum = self._stratum << 32 | keys
        highest = np.where(wanted > 0, np.sort(by_stratum)[last], -1)
        return by_stratum <= highest.repeat(self._widths)

    def _draw_by_halving(self, wanted: Array, rng: np.random.Generator) -> Array:
        """Split each stratum's picks between two halves of its classes, recursively."""
        picked = np.empty((len(wanted), len(self.class_of_column)), np.int64)
        start, end = self._starts, self._starts + self._widths
        before = self._rows_before
        while len(start):
            is_single = end - start == 1
            picked[:, start[is_single]] = wanted[:, is_single]
            start, end, wanted = (x[..., ~is_single] for x in (start, end, wanted))
            middle = (start + end) // 2
            left, right = before[middle] - before[start], before[end] - before[middle]
            on_left = _hypergeometric(left, right, wanted, rng)
            start, end = np.append(start, middle), np.append(middle, end)
            wanted = np.hstack([on_left, wanted - on_left])
        return picked


def random_tables(
    row_totals: Array, column_totals: Array
) -> Callable[[np.random.Generator], Array]:
    """Return a function that draws a table with these margins, under independence.

    All the totals must be positive.
    """
    if row_totals.sum() > _SCIPY_LIMIT:
        return partial(_table_by_halving, row_totals, column_totals)
    tables = scipy.stats.random_table(row_totals, column_totals)
    is_sparse = row_totals.sum() < _ROWS_PER_CELL * len(row_totals) * len(column_totals)
    method = "boyett" if is_sparse else "patefield"
    return lambda rng: tables.rvs(method=method, random_state=rng)


def _table_by_halving(
    row_totals: Array, column_totals: Array, rng: np.random.Generator
) -> Array:
    """Draw a table by splitting the column totals between halves of its rows.

    Each half is split again, until it is a single row.
    """
    shape = len(row_totals), len(column_totals)
    table, before = np.empty(shape, np.int64), np.append(0, row_totals.cumsum())
    start, end, counts = np.array([0]), np.array([shape[0]]), column_totals[None]
    while True:
        is_single = end - start == 1
        table[start[is_single]] = counts[is_single]
        if is_single.all():
            return table
        start, end, counts = (x[~is_single] for x in (start, end, counts))
        middle = (start + end) // 2
        stratum = np.arange(len(counts)).repeat(shape[1])
        urn = HypergeometricSampler(counts.ravel(), stratum)
        picked = urn.draw((before[middle] - before[start])[None], rng)[0]
        upper = np.bincount(urn.class_of_column, picked, counts.size).astype(np.int64)
        upper = upper.reshape(counts.shape)
        start, end = np.append(start, middle), np.append(middle, end)
        counts = np.vstack([upper, counts - upper])


def _hypergeometric(
    left: Array, right: Array, wanted: Array, rng: np.random.Generator
) -> Array:
    """Draw how many of `wanted` picks from `left + right` rows are among the `left`."""
    total = left + right
    if total.max(initial=0) < _NUMPY_LIMIT:
        return rng.hypergeometric(left, right, wanted)
    # Too many rows for NumPy. Pick each row independently, and then divide the small
    # surplus or deficit of picks between the two sides.
    total = np.maximum(total, 1)
    on_left, on_right = (rng.binomial(rows, wanted / total) for rows in (left, right))
    short = wanted - on_left - on_right
    on_left += np.sign(short) * rng.binomial(np.abs(short), left / total)
    return on_left.clip(np.maximum(wanted - right, 0), np.minimum(left, wanted))
