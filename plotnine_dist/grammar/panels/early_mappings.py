"""Mappings that survive a facet which repeats a layer's rows."""

from __future__ import annotations

from typing import Any

from pandas.api.types import is_list_like
from plotnine import aes, stage

from .. import compat


class _Column(str):
    """The name of the column that holds what `expression` came to."""

    expression: Any


def evaluate_early(layer: Any, environment: Any) -> None:
    """Put mapped vectors and expressions into the layer's table, to be repeated too."""
    mapping, columns = aes(), {}
    mapping.update(layer.mapping)
    for name, value in compat.starting(mapping).items():
        expression = getattr(value, "expression", value)  # from an earlier build
        if isinstance(expression, str):
            early = expression not in layer.data and "panel_" not in expression
        else:
            early = is_list_like(expression) and len(expression) == len(layer.data)
        if early and len(layer.data):
            column = _Column(f"_mapped_{name}")
            column.expression = expression
            columns[str(column)] = compat.evaluate_one(
                expression, layer.data, environment
            ).array
            staged = mapping[name] if isinstance(mapping[name], stage) else stage()
            mapping[name] = stage(column, staged.after_stat, staged.after_scale)
    layer.mapping, layer.data = mapping, layer.data.assign(**columns)
