"""Rows picked at random without replacement, as a shuffle picks them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy

from ..samples.sample import Array

#: A hypergeometric number costs about as much as picking among this many single rows.
_ROWS_PER_HYPERGEOMETRIC = 16
#: NumPy draws hypergeometric numbers only from fewer rows than this.
_NUMPY_LIMIT = 10**9
#: SciPy's random tables slow down past ten million rows, and crash on billions.
_SCIPY_LIMIT = 10**7
#: From 7 rows a cell, SciPy draws a table quicker cell by cell than row by row.
_ROWS_PER_CELL = 7


class Urn:
    """Kinds of row, each with its count, in strata that are drawn from separately.

    The picks have the law of a shuffle of the written-out rows. They come in columns:
    one for each kind, or one for each row where that is quicker.
    """

    def __init__(self, counts: Array, stratum: Array | None = None) -> None:
        """`stratum` numbers each kind's stratum from 0, and must not decrease."""
        stratum = np.zeros(len(counts), int) if stratum is None else stratum
        self._is_by_row = counts.sum() < _ROWS_PER_HYPERGEOMETRIC * len(counts)
        #: The kind of each column of the picks.
        self.kind = np.arange(len(counts))
        if self._is_by_row:
            self.kind = self.kind.repeat(counts)
        self._stratum = stratum[self.kind]
        self._widths = np.bincount(self._stratum)
        self._starts = self._widths.cumsum() - self._widths
        self._rows_before = np.append(0, counts.cumsum())

    def picks(self, wanted: Array, rng: np.random.Generator) -> Array:
        """The rows picked, indexed [draw, column]; `wanted` is [draw, stratum]."""
        if self._is_by_row:
            return np.array([self._lowest_keys(own, rng) for own in wanted])
        return self._by_halving(wanted, rng)

    def _lowest_keys(self, wanted: Array, rng: np.random.Generator) -> Array:
        """Give each row a random key, and pick each stratum's rows with the lowest."""
        keys = rng.integers(2**32, size=len(self.kind), dtype=np.uint32)
        last = self._starts + wanted - 1
        if len(wanted) == 1:
            return keys <= np.partition(keys, last[0])[last[0]]
        by_stratum = self._stratum << 32 | keys
        highest = np.where(wanted > 0, np.sort(by_stratum)[last], -1)
        return by_stratum <= highest.repeat(self._widths)

    def _by_halving(self, wanted: Array, rng: np.random.Generator) -> Array:
        """Share each stratum's picks between its two halves, and so on down."""
        picks = np.empty((len(wanted), len(self.kind)), np.int64)
        start, end, before = (
            self._starts,
            self._starts + self._widths,
            self._rows_before,
        )
        while len(start):
            is_single = end - start == 1
            picks[:, start[is_single]] = wanted[:, is_single]
            start, end, wanted = (x[..., ~is_single] for x in (start, end, wanted))
            middle = (start + end) // 2
            left, right = before[middle] - before[start], before[end] - before[middle]
            on_left = _hypergeometric(left, right, wanted, rng)
            start, end = np.append(start, middle), np.append(middle, end)
            wanted = np.hstack([on_left, wanted - on_left])
        return picks


def random_tables(
    of_rows: Array, of_columns: Array
) -> Callable[[np.random.Generator], Array]:
    """What draws the counts of a shuffle, in a table with these positive margins."""
    if of_rows.sum() > _SCIPY_LIMIT:
        return partial(_table_by_halving, of_rows, of_columns)
    tables = scipy.stats.random_table(of_rows, of_columns)
    is_sparse = of_rows.sum() < _ROWS_PER_CELL * len(of_rows) * len(of_columns)
    method = "boyett" if is_sparse else "patefield"
    return lambda rng: tables.rvs(method=method, random_state=rng)


def _table_by_halving(
    of_rows: Array, of_columns: Array, rng: np.random.Generator
) -> Array:
    """Share the columns' counts between the two halves of the rows, and so on down."""
    shape = len(of_rows), len(of_columns)
    table, before = np.empty(shape, np.int64), np.append(0, of_rows.cumsum())
    start, end, counts = np.array([0]), np.array([shape[0]]), of_columns[None]
    while True:
        is_single = end - start == 1
        table[start[is_single]] = counts[is_single]
        if is_single.all():
            return table
        start, end, counts = (x[~is_single] for x in (start, end, counts))
        middle = (start + end) // 2
        urn = Urn(counts.ravel(), np.arange(len(counts)).repeat(shape[1]))
        picks = urn.picks((before[middle] - before[start])[None], rng)[0]
        upper = np.bincount(urn.kind, picks, counts.size).astype(np.int64)
        upper = upper.reshape(counts.shape)
        start, end = np.append(start, middle), np.append(middle, end)
        counts = np.vstack([upper, counts - upper])


def _hypergeometric(
    left: Array, right: Array, wanted: Array, rng: np.random.Generator
) -> Array:
    """How many of `wanted` picks from `left + right` rows fall among the `left`."""
    total = left + right
    if total.max(initial=0) < _NUMPY_LIMIT:
        return rng.hypergeometric(left, right, wanted)
    # Pick each row independently, then share out the few that are over or short.
    total = np.maximum(total, 1)
    on_left, on_right = (rng.binomial(rows, wanted / total) for rows in (left, right))
    short = wanted - on_left - on_right
    on_left += np.sign(short) * rng.binomial(np.abs(short), left / total)
    return on_left.clip(np.maximum(wanted - right, 0), np.minimum(left, wanted))
