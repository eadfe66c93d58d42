"""The value axis of each column, in figures that give it a panel of its own."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

from ..estimators.shape.scaling import cap_of_count, choose_transform, signed_log_unit
from ..estimators.support.rules import Choice
from ..scales.axes import capped_axis, log_axis, transforms_for
from .plot_classes import Figure

#: The names of transforms that `column_axes` resolves itself, and not through mizani.
_OWN_TRANSFORMS = {name: name for name in ("identity", "log10", "signed_log")}


def column_axes(
    plot: Figure,
    transform: Any,
    variables: list[Any],
    samples: dict[Any, Any],
    parts: Mapping[Any, list[Any]] | None = None,
) -> dict[Hashable, Any]:
    """Return the transform of each column that needs one: the user's, or a suited one.

    `variables` are the numeric columns that `transform` may name, and `samples` has the
    sample of each that is drawn. If a column is drawn as several shapes, `parts` has
    their samples. Each automatic choice is recorded on `plot`, for `explain`.
    """
    given, axes = transforms_for(plot.who, transform, variables, _OWN_TRANSFORMS), {}
    for name, sample in samples.items():
        axis = given.get(name, "identity")
        if sample and name not in given:
            shapes = parts[name] if parts else [sample]
            suited = choose_transform(sample, shapes)
            # Report the choice by name if that name alone would give the same axis.
            is_named = not suited.unit or suited.unit == signed_log_unit(sample)
            axis, why = suited.name if is_named else log_axis(suited.unit), suited.why
            if axis != "identity" and (cap := cap_of_count(sample, shapes)):
                axis, why = capped_axis(cap), "a count's rare, high values share a bar"
            plot.choose(Choice("transform", {name: axis}, why), panel=name)
        if axis == "signed_log":
            axes[name] = log_axis(signed_log_unit(sample))
        elif axis != "identity":
            axes[name] = log_axis() if axis == "log10" else axis
    return axes
