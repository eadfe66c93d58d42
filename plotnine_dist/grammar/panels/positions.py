"""Putting many rows on the position scales, without plotnine's loops over each."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...tables.columns import is_discrete
from .grouping import kinds_of_row
from .layout import scale_numbers, transformed_by_panel


def outline_of(rows: pd.DataFrame, transformed: pd.DataFrame) -> pd.DataFrame:
    """A few of the rows, which train the position scales as all of them would."""
    axes = [axis for axis in "xy" if axis in rows]
    discrete = [axis for axis in axes if is_discrete(rows[axis])]
    picks = [kinds_of_row(rows[["PANEL", *discrete]])[0]]
    panels = rows.groupby("PANEL", observed=True).indices.values()
    for axis in set(axes) - set(discrete):
        values = transformed[axis].to_numpy(float)
        for members in panels:
            finite = members[np.isfinite(values[members])]
            if len(finite):
                picks.append(finite[[values[finite].argmin(), values[finite].argmax()]])
    return rows.iloc[np.unique(np.concatenate(picks))][["PANEL", *axes]]


def on_panel_scales(rows: pd.DataFrame, layout: Any) -> pd.DataFrame:
    """The rows with x and y as positions; missing where a scale cannot show them."""
    rows = transformed_by_panel(rows, layout)
    for axis in rows.columns.intersection(["x", "y"]):
        number = scale_numbers(rows, layout, axis)
        positions = np.empty(len(rows))
        for i, scale in enumerate(getattr(layout, f"panel_scales_{axis}")):
            if (members := number == i).any():
                positions[members] = _mapped(rows[axis][members], scale)
        rows = rows.assign(**{axis: positions})
    return rows


def _mapped(column: pd.Series, scale: Any) -> Any:
    if not is_discrete(column):
        return np.asarray(scale.map(column.astype(float)), dtype=float)
    first, which = kinds_of_row(column.to_frame())
    # Plotnine marks a value of no level by the number of rows, so it needs enough.
    padded = np.resize(first, max(len(first), len(scale.final_limits)))
    return np.asarray(scale.map(column.iloc[padded]), dtype=float)[which]
