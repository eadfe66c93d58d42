"""Ticks and grids of a matrix's panels, where the variables' own would mislead."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from plotnine import coord_flip

from ..grammar.drawing.canvas import text_style


def set_ticks(
    layout: Any, layers: Any, diagonal: Mapping[int, Hashable]
) -> dict[int, Hashable]:
    """Take away those that mean nothing, and find the diagonal's empty panels."""
    drawn, floating = set(), set()
    for layer in layers:
        panels = set(layer.data["PANEL"].unique()) if len(layer.data) else set()
        drawn |= panels
        floating |= panels if getattr(layer, "floats", False) else set()
    flipped = isinstance(layout.coord, coord_flip)
    for panel, view in enumerate(layout.panel_params, start=1):
        along, height = (view.y, view.x) if flipped else (view.x, view.y)
        if panel in diagonal or panel in floating:
            _clear(height)
        if panel in floating:
            _clear(along)
    return {panel: name for panel, name in diagonal.items() if panel not in drawn}


def _clear(axis: Any) -> None:
    axis.breaks, axis.minor_breaks, axis.labels = np.empty(0), np.empty(0), []


def write_name(ax: Any, name: str, theme: Any) -> None:
    """A variable's name, in place of an empty grid."""
    from matplotlib.offsetbox import AnchoredText

    style = text_style(theme) | {"color": "#555555"}
    label = AnchoredText(name, "center", prop=style, frameon=False)
    ax.add_artist(label).set_in_layout(False)
    ax.tick_params(which="both", grid_alpha=0)
