"""The value axis of each column, in figures that give it a panel of its own."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

from ..estimators.shape.scaling import signed_log_unit, suited_transform
from ..estimators.support.rules import Choice
from ..scales.axes import log_axis, transforms_for
from .plot_classes import Figure

_OWN = {name: name for name in ("identity", "log10", "signed_log")}


def column_axes(
    plot: Figure,
    transform: Any,
    variables: list[Any],
    samples: dict[Any, Any],
    parts: Mapping[Any, list[Any]] | None = None,
) -> dict[Hashable, Any]:
    """The transform of each column that needs one: the user's, or one that suits it.

    `samples` has those of the numeric `variables` that are drawn, each as one shape or
    as one for each of its `parts`.
    """
    given, axes = transforms_for(plot.who, transform, variables, _OWN), {}
    for name, sample in samples.items():
        axis = given.get(name, "identity")
        if sample and name not in given:
            bend = suited_transform(sample, parts[name] if parts else [sample])
            is_named = not bend.unit or bend.unit == signed_log_unit(sample)
            axis = bend.name if is_named else log_axis(bend.unit)
            plot.choose(Choice("transform", {name: axis}, bend.why), panel=name)
        if axis == "signed_log":
            axes[name] = log_axis(signed_log_unit(sample))
        elif axis != "identity":
            axes[name] = log_axis() if axis == "log10" else axis
    return axes
