"""Ordering and numbering finite values, with NumPy's results in less of its time.

NumPy sorts values several times as fast as it finds their order, and the gap widens
once they outgrow the processor's cache.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

#: Up to so many values, NumPy's own functions are as quick.
_FEW = 2000


def stable_order(x: Array) -> Array:
    """The places of the values from least to greatest, a tie's in the order given."""
    span = float(x.max()) - float(x.min()) if len(x) > _FEW else 0
    if not np.finfo(float).tiny < span < np.inf:  # none to divide by
        return np.argsort(x, kind="stable")
    # Each key has a rounded value in its high bits, and its place in the low ones.
    place_bits = len(x).bit_length()
    shares = np.subtract(x, x.min(), dtype=float)
    shares /= span
    shares *= 2.0 ** (62 - place_bits)
    keys = shares.astype(np.int64)
    keys <<= place_bits
    keys |= np.arange(len(x))
    keys.sort()
    keys &= 2**place_bits - 1
    ordered = x[keys]
    if (ordered[1:] < ordered[:-1]).any():  # values that were rounded alike
        return keys[np.argsort(ordered, kind="stable")]
    return keys


def numbered(x: Array) -> tuple[Array, Array]:
    """The distinct values in order, and each one's place. NaN is not allowed."""
    if len(x) > _FEW and _are_small_and_whole(x):
        wide = np.result_type(x, np.intp)  # a narrow integer would overflow
        steps = np.subtract(x, x.min(), dtype=wide).astype(np.intp, copy=False)
        is_present = np.bincount(steps) > 0
        values = (np.flatnonzero(is_present) + x.min()).astype(x.dtype)
        return values, (np.cumsum(is_present) - 1)[steps]
    return np.unique(x, return_inverse=True)


def are_many_and_tied(x: Array) -> bool:
    """Whether a long array has only some hundreds of values, judged by a sample."""
    return len(x) >= 100_000 and len(np.unique(x[:: len(x) // 2000])) < 500


def _are_small_and_whole(x: Array) -> bool:
    """Whether they can be counted in a list that is no longer than they are."""
    if float(x.max()) - float(x.min()) > len(x):
        return False
    return x.dtype.kind == "i" or bool((np.floor(x) == x).all())


def numbered_rows(columns: Sequence[Array] | Array) -> Array:
    """Each row's place among the distinct rows, which the first column orders first."""
    return numbered(_row_keys(columns))[1]


def lexical_order(columns: Sequence[Array]) -> Array:
    """The places of the rows, by the first column and in its ties by the next."""
    if not are_many_and_tied(columns[0]):
        order = stable_order(columns[0])
        ordered = columns[0][order]
        if (ordered[1:] > ordered[:-1]).all():
            return order
    return stable_order(_row_keys(columns))


def _row_keys(columns: Sequence[Array] | Array) -> Array:
    """A whole number for each row, which rises as the rows do."""
    keys, possible = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        if possible >= len(keys):  # renumbered, they cannot overflow
            distinct, keys = numbered(keys)
            possible = len(distinct)
        if possible == len(keys):  # no tie is left to break
            break
        values, which = numbered(column)
        keys = keys * len(values) + which
        possible *= len(values)
    return keys
