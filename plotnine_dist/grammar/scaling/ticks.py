"""Ticks that a stat computes, and keeping any ticks short and apart."""

from __future__ import annotations

from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from plotnine import coord_flip
from plotnine.scales.scale_continuous import scale_continuous

from ..compat import is_plain, is_polar, transform_of
from ..drawing.text import compact_labels
from .limits import on_scale
from .orientation import OPPOSITE


class Ticks(NamedTuple):
    """The positions of an axis's ticks, and their labels."""

    places: Any
    labels: list[str]


def view_of(layout: Any, panel: int, axis: str) -> Any:
    """Return a panel's range and ticks for the aesthetic x or y, even if flipped."""
    shown = OPPOSITE[axis] if isinstance(layout.coord, coord_flip) else axis
    return getattr(layout.panel_params[panel - 1], shown)


def apply_ticks(ticks: Ticks, layout: Any, panel: int, axis: str) -> None:
    """Set a panel's ticks, given in data units. Its ranges must be known already."""
    view = view_of(layout, panel, axis)
    places = on_scale(view.scale, pd.Series(ticks.places))
    set_ticks(view, Ticks(places, ticks.labels))


def set_ticks(view: Any, ticks: Ticks) -> None:
    """Set an axis's ticks, given in transformed units. Drop those out of its range."""
    places = np.asarray(ticks.places, dtype=float)
    inside = (places >= min(view.range)) & (places <= max(view.range))
    view.breaks, view.minor_breaks = places[inside], np.empty(0)
    view.labels = np.array(ticks.labels)[inside].tolist()


def shorten_large_ticks(layout: Any, axes: set[str]) -> None:
    """Write 1e6 for 1000000, on axes with no transform and with default labels."""
    if is_polar(layout.coord):
        return
    flipped = isinstance(layout.coord, coord_flip)
    for panel, axis in product(layout.panel_params, axes):
        view = getattr(panel, OPPOSITE[axis] if flipped else axis)
        scale = view.scale
        plain = isinstance(scale, scale_continuous) and is_plain(scale)
        if plain and scale.labels is True and any(abs(b) >= 1e6 for b in view.breaks):
            view.labels = compact_labels(view.breaks)


def thin_tick_labels(axs: Any, layout: Any) -> None:
    """Hide tick labels that would overlap, except on an axis of categories."""
    from ..drawing.labels import TickLabelThinner

    first = axs[0]
    if is_polar(layout.coord):
        return
    if not any(isinstance(artist, TickLabelThinner) for artist in first.artists):
        axes = [
            getattr(ax, f"{name}axis")
            for ax, view in zip(axs, layout.panel_params, strict=False)
            for name in "xy"
            if isinstance(scale := getattr(view, name).scale, scale_continuous)
            and not hasattr(transform_of(scale), "levels")
        ]
        first.add_artist(TickLabelThinner(axes))
