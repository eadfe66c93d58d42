"""Which panels of a matrix each layer draws in, and which ticks those panels keep."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from plotnine import coord_flip, stage, stats

from ..grammar import compat
from ..grammar.drawing.canvas import text_style
from ..grammar.panels.filled_facets import triangle_of, uses_matrix
from ..grammar.panels.grouping import group_numbers

#: Two columns that carry a layer's `triangle_of` and `what_it_draws` to the facet,
#: which gets the layer's rows but not the layer.
TRIANGLE, DRAWS = "_plotnine_dist_triangle", "_plotnine_dist_draws"
#: A `group` that differs for each category on x and each of the layer's own groups.
_GROUP_BY_SLOT = "panel_x * 10_000 + _plotnine_dist_groups"


def space_of(layer: Any, variables: list[Any]) -> str:
    """Return what a layer's axes show: "values", "ranks", "diagonal" or "nothing"."""
    has_variables = any(name in layer.data for name in variables)
    return getattr(layer.stat, "MATRIX_AXES", "values") if has_variables else "nothing"


def settle_spaces(layers: Any, variables: list[Any]) -> bool:
    """Return whether the matrix's axes show ranks, and set each layer's `floats`.

    The axes show ranks if some layer does and none shows values. A layer that floats
    ignores the axes and fills its panels. That is a diagonal layer if the axes show
    ranks, and a layer of ranks if it has a triangle to itself while the axes show
    values.
    """
    spaces = [space_of(layer, variables) for layer in layers]
    on_values = [layers[i] for i, space in enumerate(spaces) if space == "values"]
    value_triangles = set(map(triangle_of, on_values))
    in_ranks = "ranks" in spaces and not value_triangles
    for layer, space in zip(layers, spaces, strict=True):
        if space == "diagonal":
            layer.floats = in_ranks
        elif space == "ranks" and value_triangles:
            own = triangle_of(layer)
            layer.floats = own != "both" and not value_triangles & {own, "both"}
    return in_ranks


def what_it_draws(layer: Any) -> str:
    """Return the kinds of variable that a layer can draw.

    "anything" is any pair of variables, "numbers" needs two that are not categories,
    and "slots" needs categories on x and numbers on y.
    """
    stat = layer.stat
    has_slots = isinstance(stat, stats.stat_boxplot | stats.stat_ydensity)
    if has_slots or getattr(stat, "HAS_SLOTS", False):
        return "slots"
    counts_rows = isinstance(
        stat,
        stats.stat_identity | stats.stat_unique | stats.stat_sum | stats.stat_bin_2d,
    )
    return "anything" if counts_rows else "numbers"


def group_by_slot(layer: Any, environment: Any) -> None:
    """Give each category on x its own group, as a discrete axis would."""
    given = compat.starting(layer.mapping)
    mapped = {name: v for name, v in given.items() if not uses_matrix(v, layer.data)}
    rows = compat.evaluate_start(mapped, layer.data, environment)
    groups = group_numbers(rows) if len(rows.columns) else 1
    layer.data = layer.data.assign(_plotnine_dist_groups=groups)
    mapping = layer.mapping | {"group": stage(_GROUP_BY_SLOT)}
    layer.mapping = type(layer.mapping)(**mapping)


def set_ticks(
    layout: Any, layers: Any, diagonal: Mapping[int, Hashable]
) -> dict[int, Hashable]:
    """Remove the ticks that do not apply, and return the diagonal's empty panels.

    A diagonal panel with a density loses the ticks of its height, and a panel with a
    floating layer those of both axes.
    `diagonal` and the result map panels to their variables.
    """
    drawn, floating = set(), set()
    for layer in layers:
        panels = set(layer.data["PANEL"].unique()) if len(layer.data) else set()
        drawn |= panels
        floating |= panels if getattr(layer, "floats", False) else set()
    flipped = isinstance(layout.coord, coord_flip)
    for panel, view in enumerate(layout.panel_params, start=1):
        along, height = (view.y, view.x) if flipped else (view.x, view.y)
        if (panel in diagonal and panel in drawn) or panel in floating:
            _clear_ticks(height)
        if panel in floating:
            _clear_ticks(along)
    return {panel: name for panel, name in diagonal.items() if panel not in drawn}


def _clear_ticks(axis: Any) -> None:
    axis.breaks, axis.minor_breaks, axis.labels = np.empty(0), np.empty(0), []


def write_name(ax: Any, name: str, theme: Any) -> None:
    """Write a variable's name in an empty panel, and hide the panel's grid."""
    from matplotlib.offsetbox import AnchoredText

    style = text_style(theme) | {"color": "#555555"}
    label = AnchoredText(name, "center", prop=style, frameon=False)
    ax.add_artist(label).set_in_layout(False)
    ax.tick_params(which="both", grid_alpha=0)
