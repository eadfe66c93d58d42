from __future__ import annotations

from collections.abc import Mapping
from textwrap import wrap
from typing import Any

import pandas as pd
from plotnine import facet_wrap, ggplot
from plotnine.facets.strips import Strips

from ..grammar.compat import transform_of
from ..grammar.layout import SeeingFacet, give_transform
from ..scales.axes import compact_labels, log_axis


class facet_columns(SeeingFacet, facet_wrap):
    """A panel for each level of `variable`, on the value axis that suits it.

    Each panel's other axis has the lines in `notes` and the kind of axis, and unless
    there are `strips`, the column's name. A scale with a transform or limits overrules
    `axes`. A name of more than so many `letters` is broken into lines.
    """

    def __init__(
        self,
        ncol: int,
        axes: Mapping[str, Any],
        notes: Mapping[str, list[str]],
        letters: int = 80,
        strips: bool = False,
    ) -> None:
        super().__init__("variable", ncol=ncol, scales="free")
        self.suited, self.notes, self.letters = axes, notes, letters
        self.has_strips = strips

    def prepare(self, plot: ggplot, layers: Any) -> None:
        scale: Any = plot.scales.y
        self.axes = self.suited if not scale or _is_plain(scale) else {}

    def init_scales(
        self, layout: pd.DataFrame, x_scale: Any = None, y_scale: Any = None
    ) -> Any:
        scales = super().init_scales(layout, x_scale, y_scale)
        for i, name in enumerate(layout["variable"]):
            axis = self.axes.get(name)
            if x_scale and x_scale.labels is True:
                named = wrap(name, self.letters) if "$" not in name else [name]
                kind = [f"({axis.name})"] if isinstance(axis, log_axis) else []
                lines = [*named * (not self.has_strips), *kind, *self.notes[name]]
                scales.x[i].labels = {name: "\n".join(lines)}
            if y_scale and axis:
                give_transform(scales.y[i], axis)
            elif y_scale and _is_plain(y_scale) and y_scale.labels is True:
                scales.y[i].labels = compact_labels
        return scales

    def make_strips(self, layout_info: Any, ax: Any) -> Strips:
        return super().make_strips(layout_info, ax) if self.has_strips else Strips([])


def _is_plain(scale: Any) -> bool:
    return type(transform_of(scale)).__name__ == "identity_trans" and not scale.limits
