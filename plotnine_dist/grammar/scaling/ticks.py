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
    places: Any
    labels: list[str]


def view_of(layout: Any, panel: int, axis: str) -> Any:
    """A panel's range and ticks for x or y, wherever the coordinates put that."""
    shown = OPPOSITE[axis] if isinstance(layout.coord, coord_flip) else axis
    return getattr(layout.panel_params[panel - 1], shown)


def apply_ticks(ticks: Ticks, layout: Any, panel: int, axis: str) -> None:
    """Write them on a panel, whose ranges are known."""
    view = view_of(layout, panel, axis)
    set_ticks(
        view, ticks._replace(places=on_scale(view.scale, pd.Series(ticks.places)))
    )


def set_ticks(view: Any, ticks: Ticks) -> None:
    """The same, for places that are on the transformed scale."""
    places = np.asarray(ticks.places, dtype=float)
    inside = (places >= min(view.range)) & (places <= max(view.range))
    view.breaks, view.minor_breaks = places[inside], np.empty(0)
    view.labels = np.array(ticks.labels)[inside].tolist()


def shorten_large_ticks(layout: Any, axes: set[str]) -> None:
    """Write 1e6 for 1000000, where the scale is plotnine's plain one."""
    flipped = isinstance(layout.coord, coord_flip)
    if is_polar(layout.coord):
        return
    for panel, axis in product(layout.panel_params, axes):
        view = getattr(panel, OPPOSITE[axis] if flipped else axis)
        scale = view.scale
        plain = isinstance(scale, scale_continuous) and is_plain(scale)
        if plain and scale.labels is True and any(abs(b) >= 1e6 for b in view.breaks):
            view.labels = compact_labels(view.breaks)


def uncrowd(axs: Any, layout: Any) -> None:
    """Let tick labels that would collide give way, but on an axis of categories."""
    from ..drawing.labels import Uncrowding

    first = axs[0]
    if is_polar(layout.coord):
        return
    if not any(isinstance(artist, Uncrowding) for artist in first.artists):
        axes = [
            getattr(ax, f"{name}axis")
            for ax, view in zip(axs, layout.panel_params, strict=False)
            for name in "xy"
            if isinstance(scale := getattr(view, name).scale, scale_continuous)
            and not hasattr(transform_of(scale), "levels")
        ]
        first.add_artist(Uncrowding(axes))
