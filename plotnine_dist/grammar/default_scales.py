"""Scales that a layer brings, where the user gave none."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from mizani.labels import label_number
from mizani.transforms import datetime_trans

from ..tables.columns import time_kind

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


def compact_labels(breaks: Any) -> list[str]:
    """Tick labels for a small panel: 1.2e13, where the plain ones are far longer."""
    plain = list(label_number()(breaks))
    short = [
        np.format_float_scientific(b, 12, trim="-", exp_digits=1).replace("+", "")
        if b
        else "0"
        for b in breaks
    ]
    return short if len("".join(plain)) > 1.6 * len("".join(short)) else plain
