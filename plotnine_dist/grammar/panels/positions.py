"""Positioning rows: on the scales, in dodged slots, or relative to their panel."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ...estimators.samples.sample import Array
from ...tables.columns import is_discrete
from ..scaling.orientation import OPPOSITE
from .grouping import distinct_rows
from .layout import rows_by_scale, transformed_by_panel


def training_rows(rows: pd.DataFrame, transformed: pd.DataFrame) -> pd.DataFrame:
    """Return a few rows that train the position scales just as all the rows would.

    For each panel, these are its first row, a row of each discrete position, and the
    rows that are lowest and highest in `transformed`.
    """
    axes = [axis for axis in "xy" if axis in rows]
    discrete = [axis for axis in axes if is_discrete(rows[axis])]
    panels = rows.groupby("PANEL", observed=True).indices.values()
    picks = [members[:1] for members in panels]
    if discrete:
        picks.append(distinct_rows(rows[["PANEL", *discrete]])[0])
    for axis in set(axes) - set(discrete):
        values = transformed[axis].to_numpy(float)
        picks += [members[finite_extremes(values[members])] for members in panels]
    return rows.iloc[np.unique(np.concatenate(picks))][["PANEL", *axes]]


def finite_extremes(values: Array) -> Array:
    """Return the indices of the smallest and largest finite value, if there is any."""
    is_finite = np.isfinite(values)
    if not is_finite.any():
        return np.array([], dtype=int)
    values = np.where(is_finite, values, np.nan)
    return np.array([np.nanargmin(values), np.nanargmax(values)])


def on_panel_scales(rows: pd.DataFrame, layout: Any) -> pd.DataFrame:
    """Return the rows with x and y as positions; NaN outside a scale's limits."""
    rows = transformed_by_panel(rows, layout)
    for axis in rows.columns.intersection(["x", "y"]):
        positions = np.full(len(rows), np.nan)
        for scale, members in rows_by_scale(rows, layout, axis):
            positions[members] = _map_column(rows[axis].iloc[members], scale)
        rows = rows.assign(**{axis: positions})
    return rows


def _map_column(column: pd.Series, scale: Any) -> Any:
    """Return a column's positions on one panel's scale."""
    if not is_discrete(column):
        values = column.to_numpy(float)
        # Without limits, do not let the scale censor by its trained range, which is
        # wrong if it was trained on the log of 0.
        return np.asarray(scale.map(values), dtype=float) if scale.limits else values
    first, which = distinct_rows(column.to_frame())
    # Map each distinct value once. Plotnine marks an unknown level with the number of
    # rows, which is a valid level's index unless there are as many rows as levels.
    padded = np.resize(first, max(len(first), len(scale.final_limits)))
    return np.asarray(scale.map(column.iloc[padded]), dtype=float)[which]


_SLOT_KEYS = ["PANEL", "group"]


def dodge_slots(
    data: pd.DataFrame, dodge: Callable[[pd.DataFrame], pd.DataFrame]
) -> pd.DataFrame:
    """Dodge each group's slot with `dodge`, then move and narrow its rows to match.

    A slot is the interval `x ± width / 2` in which a group is drawn.
    """
    slots = data.drop_duplicates(_SLOT_KEYS)
    slots = slots[[*_SLOT_KEYS, "x", "width"]].reset_index(drop=True)
    half = slots["width"] / 2
    slots = slots.assign(xmin=slots["x"] - half, xmax=slots["x"] + half, y=0.0)
    # If no two slots share an x, each keeps its place and width. Plotnine would warn of
    # slots that merely overlap on a continuous axis, or with `dodge2` narrow them.
    if slots.duplicated(["PANEL", "x"]).any():
        slots = dodge(slots)
    new = data[_SLOT_KEYS].merge(slots, on=_SLOT_KEYS, how="left").set_axis(data.index)
    width = new["xmax"] - new["xmin"]
    names = data.columns.intersection(["x", "xmin", "xmax"])
    narrowing = width / data["width"]
    moved = {name: new["x"] + (data[name] - data["x"]) * narrowing for name in names}
    return data.assign(**moved, width=width)


#: The names under which a floating layer's positions are hidden from the scales.
_HIDDEN_NAMES = {name: f"_floating_{name}" for name in OPPOSITE}
#: The fraction of the panel that a floating layer leaves clear on each side.
_MARGIN = 0.03


def hide_positions(data: pd.DataFrame) -> pd.DataFrame:
    """Rename the position columns, so that they do not train the position scales.

    This is for a floating layer, whose positions run from 0 to 1 across its panel
    whatever the axes show. `restore_positions` restores them.
    """
    return data.rename(columns=_HIDDEN_NAMES)


def restore_positions(data: pd.DataFrame, layout: Any) -> pd.DataFrame:
    """Undo `hide_positions`, and stretch the positions over their panels' ranges."""
    ranges = [layout.coord.backtransform_range(p) for p in layout.panel_params]
    panel = data["PANEL"].to_numpy(int) - 1
    for name, hidden in _HIDDEN_NAMES.items():
        if hidden in data:
            low, high = np.array([getattr(r, name[0]) for r in ranges])[panel].T
            share = _MARGIN + (1 - 2 * _MARGIN) * data.pop(hidden)
            data[name] = low + (high - low) * share
    return data
