"""Which panels of a matrix a layer draws in, and on what axes."""

from __future__ import annotations

from typing import Any

from plotnine import stage
from plotnine.stats import (
    stat_bin_2d,
    stat_boxplot,
    stat_identity,
    stat_sum,
    stat_unique,
    stat_ydensity,
)

from ..grammar import compat
from ..grammar.panels.filled_facets import MATRIX_AXES, triangle_of, words_in
from ..grammar.panels.grouping import group_numbers

#: A layer's rows carry these two columns to the facet, which sees no layer.
TRIANGLE, DRAWS = "_plotnine_dist_triangle", "_plotnine_dist_draws"
_BY_SLOT = "panel_x * 10_000 + _plotnine_dist_groups"


def space_of(layer: Any, variables: list[Any]) -> str:
    """What a layer draws on: "values", "ranks", the "diagonal", or "nothing"."""
    has_variables = any(name in layer.data for name in variables)
    return getattr(layer.stat, "SPACE", "values") if has_variables else "nothing"


def settle_spaces(layers: Any, variables: list[Any]) -> bool:
    """Whether the axes show ranks. Layers that need other axes fill their panels."""
    spaces = [space_of(layer, variables) for layer in layers]
    taken = {
        triangle_of(layer)
        for layer, space in zip(layers, spaces, strict=True)
        if space == "values"
    }
    in_ranks = "ranks" in spaces and not taken
    for layer, space in zip(layers, spaces, strict=True):
        if space == "diagonal":
            layer.floats = in_ranks
        elif space == "ranks" and taken:
            own = triangle_of(layer)
            layer.floats = own != "both" and not taken & {own, "both"}
    return in_ranks


def what_it_draws(layer: Any) -> str:
    """What a layer can draw: "anything", "numbers", or "slots" by categories on x."""
    stat = layer.stat
    has_slots = isinstance(stat, stat_boxplot | stat_ydensity)
    if has_slots or getattr(stat, "SLOTTED", False):
        return "slots"
    counts_rows = isinstance(stat, stat_identity | stat_unique | stat_sum | stat_bin_2d)
    return "anything" if counts_rows else "numbers"


def group_by_slot(layer: Any, environment: Any) -> None:
    """Give each category on x its own group, as a discrete axis would."""
    mapped = {
        name: value
        for name, value in compat.starting(layer.mapping).items()
        if not words_in(value) & MATRIX_AXES or value in layer.data
    }
    rows = compat.evaluate_start(mapped, layer.data, environment)
    groups = group_numbers(rows) if len(rows.columns) else 1
    layer.data = layer.data.assign(_plotnine_dist_groups=groups)
    layer.mapping = type(layer.mapping)(**layer.mapping | {"group": stage(_BY_SLOT)})
