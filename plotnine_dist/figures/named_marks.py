"""Marks on discrete axes, which follow their names wherever a scale puts those."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import pandas as pd
from plotnine import ggplot
from plotnine.scales.scale_discrete import scale_discrete

from ..grammar.hosting.geom_layer import MarksLayer
from ..tables.messages import PlotnineError, unknown, warn

#: By the column that holds an axis's names: the noun for one of them in a message.
_NOUNS = {"variable": "column", "series": "group", "x": "column", "y": "column"}


class NamedAxis(NamedTuple):
    #: The column of the layer's data that holds the names.
    column: str
    #: The names in order, each with the text of its tick.
    ticks: Mapping[Any, str]


class NamedMarks(MarksLayer):
    """A layer that draws only the rows whose names are in its discrete scales' limits.

    Rows with an `offset` are moved up by that.
    """

    #: The discrete axes, by "x" and "y".
    axes: Mapping[str, NamedAxis]

    @classmethod
    def on(cls, geom: Any, axes: Mapping[str, NamedAxis], *scales: Any) -> Self:
        """Return the layer for a geom, with its tick texts and its default scales."""
        layer = cls.of(geom, scales)
        layer.axes = axes
        return layer

    def setup(self, plot: ggplot) -> None:
        super().setup(plot)
        is_first = self is next(x for x in plot.layers if isinstance(x, NamedMarks))
        for axis, (column, ticks) in self.axes.items():
            scale: Any = plot.scales.get_scales(axis)
            if is_first:
                _prepare_scale(vars(plot)["who"], scale, axis, ticks, _NOUNS[column])
            # Plotnine would put a name outside the limits in another's place, if the
            # layer has fewer rows than the limits have names.
            if scale.limits is not None:
                self.data = self.data[self.data[column].isin(scale.limits)]

    def compute_position(self, layout: Any) -> None:
        super().compute_position(layout)
        if "offset" in self.data:
            offset = self.data.pop("offset")
            for name in self.data.columns.intersection(pd.Index(["y", "yend"])):
                self.data[name] = self.data[name] + offset


def _prepare_scale(
    who: str, scale: Any, axis: str, ticks: Mapping[Any, str], noun: str
) -> None:
    """Check that a scale is discrete, make its limits a list, and set its labels."""
    if not isinstance(scale, scale_discrete):
        raise PlotnineError(
            f"{who}: Its {noun}s are names, so `{type(scale).__name__}` cannot place "
            f"them. Choose and order them with `scale_{axis}_discrete(limits=[...])`."
        )
    if scale.limits is not None:
        limits = scale.limits(list(ticks)) if callable(scale.limits) else scale.limits
        scale.limits = list(limits)
        if unknown_names := [name for name in scale.limits if name not in ticks]:
            problem = unknown(noun, unknown_names[0], ticks)
            warn(f"{who}: A name in the limits of `{axis}` stays empty. {problem}")
    if scale.labels is True:
        scale.labels = dict(ticks)
    elif isinstance(scale.labels, dict):
        scale.labels = {**ticks, **scale.labels}
