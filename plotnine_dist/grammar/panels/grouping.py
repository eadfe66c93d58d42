"""Plotnine's group numbers, computed from the distinct rows alone for speed."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...estimators.samples.sample import Array
from ...tables.columns import is_discrete
from .. import compat

#: The aesthetic that colours single rows within a group, as in a raincloud.
POINT_COLOR = "point_color"


def distinct_rows(columns: pd.DataFrame) -> tuple[Array, Array]:
    """Return the first row of each distinct combination, and each row's combination."""
    which = np.zeros(len(columns), dtype=np.int64)
    for _, column in columns.items():
        codes, distinct = pd.factorize(column)
        if which.any() or codes.min(initial=0) < 0:  # a missing value's code is -1
            codes = pd.factorize(which * (len(distinct) + 1) + codes + 1)[0]
        which = codes
    # Combinations are numbered in order of appearance, so the running maximum rises
    # exactly at the first row of each.
    first = np.flatnonzero(np.diff(np.maximum.accumulate(which), prepend=-1))
    return first, which


def group_numbers(rows: pd.DataFrame) -> Array:
    """Return each row's group, as plotnine would number it.

    Plotnine is given only one row of each distinct combination of the discrete columns.
    `compare` and `point_color` tell rows apart within a group, so they do not count.
    """
    within = ("PANEL", "compare", POINT_COLOR)
    keys = [name for name in rows if is_discrete(rows[name]) and name not in within]
    columns = rows[["group"] if "group" in rows else keys]
    first, which = distinct_rows(columns)
    return compat.groups_of(columns.iloc[first].reset_index(drop=True))[which]
