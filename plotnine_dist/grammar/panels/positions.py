"""Putting rows in their places: on the scales, in dodged slots, or across a panel."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ...estimators.samples.sample import Array
from ...tables.columns import is_discrete
from ..scaling.orientation import OPPOSITE
from .grouping import kinds_of_row
from .layout import rows_by_scale, transformed_by_panel


def outline_of(rows: pd.DataFrame, transformed: pd.DataFrame) -> pd.DataFrame:
    """A few of the rows, which train the position scales as all of them would."""
    axes = [axis for axis in "xy" if axis in rows]
    discrete = [axis for axis in axes if is_discrete(rows[axis])]
    panels = rows.groupby("PANEL", observed=True).indices.values()
    picks = [members[:1] for members in panels]
    if discrete:
        picks.append(kinds_of_row(rows[["PANEL", *discrete]])[0])
    for axis in set(axes) - set(discrete):
        values = transformed[axis].to_numpy(float)
        picks += [members[finite_extremes(values[members])] for members in panels]
    return rows.iloc[np.unique(np.concatenate(picks))][["PANEL", *axes]]


def finite_extremes(values: Array) -> Array:
    """The places of the least and the greatest finite value, if there is any."""
    is_finite = np.isfinite(values)
    if not is_finite.any():
        return np.array([], dtype=int)
    if not is_finite.all():
        values = np.where(is_finite, values, np.nan)
        return np.array([np.nanargmin(values), np.nanargmax(values)])
    return np.array([values.argmin(), values.argmax()])


def on_panel_scales(rows: pd.DataFrame, layout: Any) -> pd.DataFrame:
    """The rows with x and y as positions; missing where a scale cannot show them."""
    rows = transformed_by_panel(rows, layout)
    for axis in rows.columns.intersection(["x", "y"]):
        positions = np.empty(len(rows))
        for scale, members in rows_by_scale(rows, layout, axis):
            positions[members] = _mapped(rows[axis].iloc[members], scale)
        rows = rows.assign(**{axis: positions})
    return rows


def _mapped(column: pd.Series, scale: Any) -> Any:
    if not is_discrete(column):
        values = column.to_numpy(float)
        # Its range is no limit: a log of 0 among the rows that trained it spoils that.
        return np.asarray(scale.map(values), dtype=float) if scale.limits else values
    first, which = kinds_of_row(column.to_frame())
    # Plotnine marks a value of no level by the number of rows, so it needs enough.
    padded = np.resize(first, max(len(first), len(scale.final_limits)))
    return np.asarray(scale.map(column.iloc[padded]), dtype=float)[which]


_KEYS = ["PANEL", "group"]


def dodge_slots(
    data: pd.DataFrame, dodge: Callable[[pd.DataFrame], pd.DataFrame]
) -> pd.DataFrame:
    """Let a position place each group's slot, and fit the group's rows into it."""
    slots = data.drop_duplicates(_KEYS)[[*_KEYS, "x", "width"]].reset_index(drop=True)
    half = slots["width"] / 2
    slots = slots.assign(xmin=slots["x"] - half, xmax=slots["x"] + half, y=0.0)
    # Plotnine dodges slot by slot, which is slow and idle where each stands alone.
    if slots.duplicated(["PANEL", "x"]).any():
        slots = dodge(slots)
    new = data[_KEYS].merge(slots, on=_KEYS, how="left").set_axis(data.index)
    width = new["xmax"] - new["xmin"]
    names = data.columns.intersection(["x", "xmin", "xmax"])
    narrowing = width / data["width"]
    moved = {name: new["x"] + (data[name] - data["x"]) * narrowing for name in names}
    return data.assign(**moved, width=width)


_LIFTED = {name: f"_floating_{name}" for name in OPPOSITE}
#: The share of the panel that stays clear on each side.
_MARGIN = 0.03


def lifted(data: pd.DataFrame) -> pd.DataFrame:
    return data.rename(columns=_LIFTED)


def landed(data: pd.DataFrame, layout: Any) -> pd.DataFrame:
    """The lifted positions as places in their panels, whose ranges are now known."""
    ranges = [layout.coord.backtransform_range(p) for p in layout.panel_params]
    panel = data["PANEL"].to_numpy(int) - 1
    for name, hidden in _LIFTED.items():
        if hidden in data:
            low, high = np.array([getattr(r, name[0]) for r in ranges])[panel].T
            share = _MARGIN + (1 - 2 * _MARGIN) * data.pop(hidden)
            data[name] = low + (high - low) * share
    return data
