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
from ..grammar.drawing.sizes import inches_of
from ..grammar.drawing.text import compact_labels
from ..grammar.panels.layout import PlotAwareFacet, give_transform
from ..scales.axes import log_axis
from ..tables.messages import PlotnineError

#: The width that is allowed for a panel's value ticks, in letters, at least.
_TICK_LETTERS = 7
#: The width that is allowed for its name is that of the longest word of any name, kept
#: within this range.
_NAME_LETTERS = (12, 18)


class facet_columns(PlotAwareFacet, facet_wrap):
    """A panel for each level of `variable`, each with its own value axis from `axes`.

    The label on a panel's other axis has the column's name (unless `strips` show it),
    the kind of value axis, and the column's lines in `notes`. If the user's y scale has
    a transform or limits, `axes` is ignored. A narrow figure gets fewer than `ncol`
    columns, and wrapped names.
    """

    def __init__(
        self,
        ncol: int,
        axes: Mapping[str, Any],
        notes: Mapping[str, list[str]],
        strips: bool = False,
    ) -> None:
        super().__init__("variable", ncol=ncol, scales="free")
        self.suggested_axes, self.notes, self.max_columns = axes, notes, ncol
        self.has_strips = strips

    def prepare(self, plot: ggplot, layers: Any) -> None:
        scale: Any = plot.scales.y
        if isinstance(scale, scale_discrete):
            raise PlotnineError(
                "Each panel has a value axis of its own, so `scale_y_discrete` cannot "
                "apply. Choose or order the categories in the data."
            )
        self.axes = self.suggested_axes if not scale or _is_plain(scale) else {}
        # All widths here are in letters.
        width = inches_of(plot)[0] / letter_width(plot, "axis_text_x")
        levels = (getattr(axis, "levels", ()) for axis in self.axes.values())
        longest_level = max((len(name) for own in levels for name in own), default=0)
        tick_width = max(longest_level, _TICK_LETTERS)
        words = (word for name in self.notes for word in name.split())
        name_width = np.clip(max(map(len, words), default=0), *_NAME_LETTERS)
        fitting = int(width / (tick_width + name_width))
        ncol = columns_that_fit(fitting, self.max_columns, len(self.notes))
        set_columns(self, ncol)
        panel_width = self.letters = width / ncol - tick_width
        if self.has_strips:
            self.labeller = as_labeller(lambda name: wrapped(name, panel_width))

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
    """Return the number of columns for a grid of panels: `wanted`, if that many fit.

    Otherwise use the fewest rows that `fitting` columns allow, and fill them evenly.
    """
    if fitting >= wanted:
        return wanted
    return ceil(panels / ceil(panels / max(fitting, 1)))


def _is_plain(scale: Any) -> bool:
    """Whether a scale has neither a transform nor limits."""
    return is_plain(scale) and not scale.limits
