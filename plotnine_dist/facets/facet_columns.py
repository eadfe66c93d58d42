from __future__ import annotations

from collections.abc import Mapping
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from plotnine import as_labeller, facet_wrap, ggplot
from plotnine.facets.strips import Strips
from plotnine.scales.scale_discrete import scale_discrete

from ..grammar.compat import is_plain, set_columns
from ..grammar.drawing.fitting import letter_width, wrapped
from ..grammar.drawing.sizes import room_of
from ..grammar.drawing.text import compact_labels
from ..grammar.panels.layout import SeeingFacet, give_transform
from ..scales.axes import log_axis
from ..tables.messages import PlotnineError

#: The letters that a panel's ticks take, and the range of those for its name.
_TICK_LETTERS, _LETTERS = 7, (12, 18)


class facet_columns(SeeingFacet, facet_wrap):
    """A panel for each level of `variable`, on the value axis that suits it.

    Each panel's other axis has the lines in `notes` and the kind of axis, and unless
    there are `strips`, the column's name. A scale with a transform or limits overrules
    `axes`. A narrow figure gets fewer columns, and names that are broken into lines.
    """

    def __init__(
        self,
        ncol: int,
        axes: Mapping[str, Any],
        notes: Mapping[str, list[str]],
        strips: bool = False,
    ) -> None:
        super().__init__("variable", ncol=ncol, scales="free")
        self.suited, self.notes, self.most_columns = axes, notes, ncol
        self.has_strips = strips

    def prepare(self, plot: ggplot, layers: Any) -> None:
        scale: Any = plot.scales.y
        if isinstance(scale, scale_discrete):
            raise PlotnineError(
                "Each panel has a value axis of its own, so `scale_y_discrete` cannot "
                "apply. Choose or order the categories in the data."
            )
        self.axes = self.suited if not scale or _is_plain(scale) else {}
        width = room_of(plot)[0]
        letter = letter_width(plot, "axis_text_x")
        names = (getattr(axis, "levels", ()) for axis in self.axes.values())
        ticks = max((len(name) for levels in names for name in levels), default=0)
        ticks = max(ticks, _TICK_LETTERS)
        longest = max((len(w) for name in self.notes for w in name.split()), default=0)
        fitting = int(width / letter / (ticks + np.clip(longest, *_LETTERS)))
        ncol = columns_that_fit(fitting, self.most_columns, len(self.notes))
        set_columns(self, ncol)
        letters = self.letters = width / letter / ncol - ticks
        if self.has_strips:
            self.labeller = as_labeller(lambda name: wrapped(name, letters))

    def init_scales(
        self, layout: pd.DataFrame, x_scale: Any = None, y_scale: Any = None
    ) -> Any:
        scales = super().init_scales(layout, x_scale, y_scale)
        for i, name in enumerate(layout["variable"]):
            axis = self.axes.get(name)
            if x_scale and x_scale.labels is True:
                kind = [f"({axis.name})"] if isinstance(axis, log_axis) else []
                lines = [*([] if self.has_strips else [name]), *kind, *self.notes[name]]
                scales.x[i].labels = {name: wrapped("\n".join(lines), self.letters + 2)}
            if y_scale and axis:
                give_transform(scales.y[i], axis)
            elif y_scale and _is_plain(y_scale) and y_scale.labels is True:
                scales.y[i].labels = compact_labels
        return scales

    def make_strips(self, layout_info: Any, ax: Any) -> Strips:
        return super().make_strips(layout_info, ax) if self.has_strips else Strips([])


def columns_that_fit(fitting: int, wanted: int, panels: int) -> int:
    """Those wanted; or if fewer fit, so many that the rows are about equally full."""
    if fitting >= wanted:
        return wanted
    return ceil(panels / ceil(panels / max(fitting, 1)))


def _is_plain(scale: Any) -> bool:
    return is_plain(scale) and not scale.limits
