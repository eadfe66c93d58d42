from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from plotnine import ggplot
from plotnine.facets.strips import Strips
from plotnine.scales.scale_discrete import scale_discrete

from ..grammar.compat import is_plain
from ..grammar.drawing.fitting import letter_width, wrapped
from ..grammar.drawing.names import StripTexts
from ..grammar.drawing.sizes import inches_of
from ..grammar.drawing.text import compact_labels
from ..grammar.panels.layout import give_transform
from ..scales.axes import log_axis
from ..tables.messages import PlotnineError
from .column_panels import ColumnPanels, Grid

#: The width that is allowed for a panel's value ticks, in letters, at least.
_TICK_LETTERS = 7
#: The width that is allowed for its name is that of the longest word of any name, kept
#: within this range.
_NAME_LETTERS = (12, 18)


class facet_columns(ColumnPanels):
    """A panel for each column, with its own value axis from `axes`.

    The label on a panel's other axis has the column's title (unless `strips` show it),
    the kind of value axis, and the column's lines in `notes`. If the user's y scale has
    a transform or limits, `axes` is ignored. With no `axes`, the panels share one.
    """

    def __init__(
        self,
        who: str,
        titles: Mapping[str, str],
        grid: Grid,
        axes: Mapping[str, Any] | None,
        notes: Mapping[str, list[str]],
        strips: bool = False,
    ) -> None:
        super().__init__(who, titles, grid, "free_x" if axes is None else "free")
        self.suggested_axes, self.notes, self.has_strips = axes or {}, notes, strips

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
        words = (word for title in self.titles.values() for word in title.split())
        name_width = np.clip(max(map(len, words), default=0), *_NAME_LETTERS)
        ncol = self.fit_columns(int(width / (tick_width + name_width)))
        self.letters = width / ncol - tick_width
        texts = {key: wrapped(text, self.letters) for key, text in self.titles.items()}
        self.labeller = StripTexts(texts)  # type: ignore[assignment]

    def init_scales(
        self, layout: pd.DataFrame, x_scale: Any = None, y_scale: Any = None
    ) -> Any:
        scales = super().init_scales(layout, x_scale, y_scale)
        for i, name in enumerate(layout["variable"]):
            axis = self.axes.get(name)
            if x_scale and (x_scale.labels is True or isinstance(x_scale.labels, dict)):
                given = {} if x_scale.labels is True else x_scale.labels
                title = [] if self.has_strips else [given.get(name, self.titles[name])]
                kind = [f"({axis.name})"] if isinstance(axis, log_axis) else []
                lines = [*title, *kind, *self.notes[name]]
                scales.x[i].labels = {name: wrapped("\n".join(lines), self.letters + 2)}
            if not self.free["y"]:
                continue
            if y_scale and axis:
                give_transform(scales.y[i], axis)
            elif y_scale and _is_plain(y_scale) and y_scale.labels is True:
                scales.y[i].labels = compact_labels
        return scales

    def make_strips(self, layout_info: Any, ax: Any) -> Strips:
        return super().make_strips(layout_info, ax) if self.has_strips else Strips([])


def _is_plain(scale: Any) -> bool:
    """Whether a scale has neither a transform nor limits."""
    return is_plain(scale) and not scale.limits
