"""Sort and number finite values, with the same results as NumPy in less time.

NumPy's `sort` is several times as fast as its stable `argsort`, so `stable_order` packs
each value and its index into one integer and sorts those. On a million untied rows,
`relative_density` would take 1.5 times as long with `argsort`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

#: Up to 2,000 values, NumPy's own functions are as quick.
_MAX_FOR_NUMPY = 2000


def stable_order(x: Array) -> Array:
    """Return the indices that sort `x`, with tied values in their given order."""
    span = float(x.max()) - float(x.min()) if len(x) > _MAX_FOR_NUMPY else 0
    if not np.finfo(float).tiny < span < np.inf:  # short, or no span to divide by
        return np.argsort(x, kind="stable")
    # Each key has a rounded value in its high bits, and its index in the low ones.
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
    if (ordered[1:] < ordered[:-1]).any():  # different values shared a key's high bits
        return keys[np.argsort(ordered, kind="stable")]
    return keys


def numbered(x: Array) -> tuple[Array, Array]:
    """Return the sorted distinct values, and each element's index among them.

    NaN is not allowed. Whole numbers in a short range are counted without a sort, with
    which `dependence` would take 1.4 times as long on a million rows.
    """
    if len(x) > _MAX_FOR_NUMPY and _are_small_and_whole(x):
        wide = np.result_type(x, np.intp)  # a narrow integer would overflow
        steps = np.subtract(x, x.min(), dtype=wide).astype(np.intp, copy=False)
        is_present = np.bincount(steps) > 0
        values = (np.flatnonzero(is_present) + x.min()).astype(x.dtype)
        return values, (np.cumsum(is_present) - 1)[steps]
    if len(x) <= _MAX_FOR_NUMPY or _is_long_and_tied(x):
        return np.unique(x, return_inverse=True)
    order = stable_order(x)
    ordered = x[order]
    is_new = np.append(True, ordered[1:] != ordered[:-1])
    index = np.empty(len(x), np.intp)
    index[order] = np.cumsum(is_new) - 1
    return ordered[is_new], index


def _is_long_and_tied(x: Array) -> bool:
    """Return whether `x` is long, and 2,000 of its values have under 500 distinct."""
    return len(x) >= 100_000 and len(np.unique(x[:: len(x) // 2000])) < 500


def _are_small_and_whole(x: Array) -> bool:
    """Return whether the values are whole, with a range of at most their number."""
    if float(x.max()) - float(x.min()) > len(x):
        return False
    return x.dtype.kind == "i" or bool((np.floor(x) == x).all())


def numbered_rows(columns: Sequence[Array] | Array) -> Array:
    """Return each row's index among the distinct rows, in lexical order."""
    return numbered(_row_keys(columns))[1]


def lexical_order(columns: Sequence[Array]) -> Array:
    """Return the indices that sort rows by the first column, then by the next."""
    # A first column without ties decides the order alone.
    if not _is_long_and_tied(columns[0]):
        order = stable_order(columns[0])
        ordered = columns[0][order]
        if (ordered[1:] > ordered[:-1]).all():
            return order
    return stable_order(_row_keys(columns))


def _row_keys(columns: Sequence[Array] | Array) -> Array:
    """Return an integer for each row, which sorts as the rows do lexically."""
    keys, possible = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        if possible >= len(keys):  # renumber the keys, so that they cannot overflow
            distinct, keys = numbered(keys)
            possible = len(distinct)
        if possible == len(keys):  # no tie is left to break
            break
        values, which = numbered(column)
        keys = keys * len(values) + which
        possible *= len(values)
    return keys
