"""Ticks that a stat computes, in place of its scale's."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from plotnine import coord_flip

from .limits import on_scale
from .orientation import OPPOSITE


class Ticks(NamedTuple):
    places: Any
    labels: list[str]


def apply_ticks(ticks: Ticks, layout: Any, panel: int, axis: str) -> None:
    """Write them on a panel, whose ranges are known."""
    shown = OPPOSITE[axis] if isinstance(layout.coord, coord_flip) else axis
    view = getattr(layout.panel_params[panel - 1], shown)
    places = np.asarray(on_scale(view.scale, pd.Series(ticks.places)))
    inside = (places >= min(view.range)) & (places <= max(view.range))
    view.breaks, view.minor_breaks = places[inside], np.empty(0)
    view.labels = np.array(ticks.labels)[inside].tolist()
