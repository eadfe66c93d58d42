"""The value axis of each column, in figures that give it a panel of its own."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from ..estimators.samples.sample import Sample
from ..estimators.shape.scaling import signed_log_unit, suited_transform
from ..scales.axes import log_axis, transforms_for
from ..tables.messages import PlotnineError
from .plot_classes import Figure

_OWN = {name: name for name in ("identity", "log10", "signed_log")}


def column_axes(
    plot: Figure,
    transform: Any,
    variables: Sequence[Hashable],
    samples: Mapping[Hashable, Sample | None],
) -> dict[Hashable, Any]:
    """The transform of each column that needs one: the user's, or one that suits it.

    `samples` has the columns that are drawn as plain numbers.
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


def refuse_transform(who: str, transform: Any, name: Hashable) -> None:
    if isinstance(transform, Mapping) and name in transform:
        raise PlotnineError(
            f"{who}: {name!r} is not drawn as numbers, so it takes no `transform`."
        )
