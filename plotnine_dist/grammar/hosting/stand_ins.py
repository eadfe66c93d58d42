"""A few computed rows that stand in for many while plotnine trains the scales.

Plotnine looks up the panel of each row in Python, twice, which on a million points
takes longer than estimating them.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine.scales.scale_discrete import scale_discrete

from ...estimators.samples.sample import Array
from ...tables.columns import is_discrete
from ..compat import POSITION_AESTHETICS, SCALED_AESTHETICS, is_literal
from ..panels.grouping import kinds_of_row
from ..panels.layout import scale_numbers

#: Up to so many rows, plotnine's own passes take no longer.
_MOST_ROWS = 50_000


def stand_ins(rows: pd.DataFrame) -> pd.DataFrame | None:
    """Rows that train every scale as all would; None if all are to go to plotnine."""
    if len(rows) <= _MOST_ROWS:
        return None
    panels = rows.groupby("PANEL", observed=True).indices.values()
    picks = [members[:1] for members in panels]
    for name in rows.columns.intersection([*POSITION_AESTHETICS, *SCALED_AESTHETICS]):
        column = rows[name]
        if is_literal(column):
            return None
        if is_discrete(column) and name not in POSITION_AESTHETICS:
            picks.append(kinds_of_row(column.to_frame())[0])
        elif isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf":
            values = column.to_numpy()
            picks += [members[_extremes(values[members])] for members in panels]
        else:
            return None
    return rows.iloc[np.unique(np.concatenate(picks))].copy()


def _extremes(values: Array) -> Array:
    """The places of the least and greatest finite value, and of each kind of other."""
    is_finite = np.isfinite(values)
    if is_finite.all():
        return np.array([values.argmin(), values.argmax()])
    least = np.where(is_finite, values, np.inf).argmin()
    greatest = np.where(is_finite, values, -np.inf).argmax()
    kinds = np.isnan(values), values == np.inf, values == -np.inf
    return np.array([least, greatest, *(kind.argmax() for kind in kinds)])


def mapped_by_scales(rows: pd.DataFrame, layout: Any, scales: Any) -> pd.DataFrame:
    """The rows as plotnine would have mapped them, once the scales are trained."""
    mapped = {}
    for axis in "xy":
        own = getattr(layout, f"panel_scales_{axis}")
        if isinstance(own[0], scale_discrete):  # which leaves numbers as they are
            continue
        members = _members(rows, layout, axis, len(own))
        for name in rows.columns.intersection(own[0].aesthetics):
            mapped[name] = values = rows[name].to_numpy(float, copy=True)
            for scale, which in zip(own, members, strict=True):
                values[which] = scale.map(values[which])
    return scales.non_position_scales().map_df(rows.assign(**mapped))


def _members(rows: pd.DataFrame, layout: Any, axis: str, count: int) -> list[Any]:
    """The rows of each of an axis's scales."""
    if count == 1:
        return [slice(None)]
    numbers = scale_numbers(rows, layout, axis)
    return [np.flatnonzero(numbers == i) for i in range(count)]
