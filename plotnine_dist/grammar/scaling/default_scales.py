"""Scales that a layer brings, where the user gave none."""

from __future__ import annotations

from typing import Any

import pandas as pd
from mizani.transforms import datetime_trans

from ...tables.columns import time_kind

#: A position scale's kind and arguments, for either axis.
Axis = tuple[str, dict[str, Any]]
UNIT_AXIS: Axis = (
    "continuous",
    {
        "limits": (0, 1),
        "breaks": [0, 0.5, 1],
        "labels": ["0", "0.5", "1"],
        "expand": (0.03, 0),
    },
)


def time_axes(column: pd.Series) -> dict[str, Axis]:
    """Both axes for a column of dates, in its zone, or of durations."""
    if not (kind := time_kind(column)):
        return {}
    zoned = {"trans": datetime_trans(tz=column.dt.tz)} if kind == "datetime" else {}
    return dict.fromkeys("xy", (kind, zoned))


def put(scales: Any, scale: Any) -> None:
    """Add a scale in place of any automatic one, without plotnine's warning."""
    scales[:] = [s for s in scales if not {*s.aesthetics} & {*scale.aesthetics}] + [
        scale
    ]
