"""Plotnine's groups, in a fraction of its time."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...estimators.samples.sample import Array
from ...tables.columns import is_discrete
from .. import compat


def kinds_of_row(columns: pd.DataFrame) -> tuple[Array, Array]:
    """The first row of each distinct combination, and each row's combination."""
    which = np.zeros(len(columns), dtype=np.int64)
    for _, column in columns.items():
        codes, distinct = pd.factorize(column)
        which = pd.factorize(which * (len(distinct) + 1) + codes + 1)[0]
    # The combinations are numbered as they first appear.
    first = np.flatnonzero(np.diff(np.maximum.accumulate(which), prepend=-1))
    return first, which


def group_numbers(rows: pd.DataFrame) -> Array:
    """Each row's group, as plotnine finds it from one row of each kind.

    `compare` tells samples apart, not groups.
    """
    keys = [n for n in rows if is_discrete(rows[n]) and n not in ("PANEL", "compare")]
    columns = rows[["group"] if "group" in rows else keys]
    first, which = kinds_of_row(columns)
    return compat.groups_of(columns.iloc[first].reset_index(drop=True))[which]
