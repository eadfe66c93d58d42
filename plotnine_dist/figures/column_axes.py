"""The value axis of each column, in figures that give it a panel of its own."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from ..estimators.shape.scaling import signed_log_unit, suited_transform
from ..scales.axes import log_axis, transforms_for
from .plot_classes import Figure

_OWN = {name: name for name in ("identity", "log10", "signed_log")}


def column_axes(
    plot: Figure,
    transform: Any,
    variables: list[Any],
    samples: dict[Any, Any],
) -> dict[Hashable, Any]:
    """The transform of each column that needs one: the user's, or one that suits it.

    `samples` has those of the numeric `variables` that are drawn.
    """
    given, axes = transforms_for(plot.who, transform, variables, _OWN), {}
    for name, sample in samples.items():
        axis = given.get(name, "identity")
        if sample and name not in given:
            choice = suited_transform(sample)
            plot.choose(choice._replace(value={name: choice.value}), panel=name)
            axis = choice.value
        if axis == "signed_log":
            axes[name] = log_axis(signed_log_unit(sample))
        elif axis != "identity":
            axes[name] = log_axis() if axis == "log10" else axis
    return axes
