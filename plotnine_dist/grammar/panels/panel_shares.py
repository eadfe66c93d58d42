"""Positions from 0 to 1 that fill a panel, past the scales of other layers."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..scaling.orientation import OPPOSITE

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
