"""Dodging shapes that span many rows, each as one slot."""

from __future__ import annotations

from collections.abc import Callable

import pandas as pd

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
    moved = {
        name: new["x"] + (data[name] - data["x"]) * (width / data["width"])
        for name in ("x", "xmin", "xmax")
        if name in data
    }
    return data.assign(**moved, width=width)
