from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from textwrap import wrap
from typing import Any

import numpy as np
import pandas as pd
from plotnine import coord_flip, ggplot
from plotnine.scales.scale_continuous import scale_continuous

from ..estimators.samples.sample import Array
from ..grammar import compat
from ..grammar.drawing.fitting import LEGEND_LETTERS, letter_width, wrapped
from ..grammar.drawing.names import StripTexts
from ..grammar.drawing.sizes import inches_of
from ..grammar.drawing.text import compact_labels, shortened
from ..grammar.panels.layout import give_transform
from ..grammar.scaling.ticks import Ticks, apply_ticks, set_ticks, view_of
from ..scales.axes import category_axis, log_axis, round_breaks
from ..tables.messages import warn
from .column_panels import ColumnPanels, Grid

# Widths and heights in this module are in letters: the mean width of one in a tick.
_MIN_PANEL_WIDTH = 22
#: The width to which panels may be narrowed in a figure that is too low for them.
_NARROWEST_PANEL = 14
#: The share of a panel's width that the names of horizontal bars may take.
_NAMES = 0.5
#: The width of a label such as "20% → 84%".
_LABEL_WIDTH = 12.5
_LINE_HEIGHT = 2.1
#: The minimum height of a panel, in lines of text.
_MIN_PANEL_LINES = 2
#: A column of bars with up to this number of values gets a tick at each value.
_MAX_TICKED_SCORES = 8


@dataclass(frozen=True)
class ValueAxis:
    """A panel's x axis. All positions are in transformed units."""

    transform: Any
    #: The lowest and the highest position of the values.
    ends: tuple[float, float]
    #: The position of the bar of missing values, if there is one.
    missing_at: float | None = None
    bar_width: float = 0
    #: The positions of the bars, if the panel has no curves or points.
    scores: Array | None = None
    #: The categories' names, if the bars are horizontal. The axis then shows shares.
    names: tuple[str, ...] = ()

    def limits(self, letters: float) -> tuple[float, float]:
        """Return limits with room for names and labels, in a panel `letters` wide."""
        low, high = self.ends
        # The margins before and after the values are fractions of the whole axis.
        before = after = 0.03
        if self.names:
            before = min((max(map(len, self.names)) + 1) / letters, _NAMES + 0.02)
            after = _LABEL_WIDTH / letters if _LABEL_WIDTH / letters < 0.4 else 0.05
        elif self.missing_at is not None:
            high = self.missing_at + self.bar_width / 2
            after = min(3.5 / letters, 0.15)
        length = ((high - low) or max(abs(high), 1)) / (1 - before - after)
        return low - before * length, high + after * length


class facet_overlap(ColumnPanels):
    """A panel for each column, with its values along an x axis of its own.

    All panels run from 0 to 1 along y, which has the ticks `rows`.
    """

    def __init__(
        self,
        titles: Mapping[str, str],
        grid: Grid,
        axes: Mapping[str, ValueAxis],
        rows: Ticks,
    ) -> None:
        super().__init__("compare_plot", titles, grid, "free_x")
        self.value_axes, self.row_ticks = axes, rows

    def prepare(self, plot: ggplot, layers: Any) -> None:
        _drop_unusable_scales(plot)
        self.free["y"] = isinstance(plot.coordinates, coord_flip)
        letters = 0.94 * inches_of(plot)[0] / letter_width(plot, "axis_text_x")
        letters -= max(map(len, self.row_ticks.labels), default=0)
        if plot.theme.getp("legend_position", "right") in ("left", "right"):
            letters -= 0 if self.row_ticks.labels else LEGEND_LETTERS
        names = (name for axis in self.value_axes.values() for name in axis.names)
        longest = max(map(len, names), default=0)
        fitting = int(letters / max(_MIN_PANEL_WIDTH, longest / _NAMES))
        # Narrower panels are better than flat ones.
        most = min(int(letters / _NARROWEST_PANEL), self.grid.ncol)
        for columns in range(fitting, max(most, fitting) + 1):
            strips = self._lay_out(self.fit_columns(columns), letters)
            if self._has_height(plot, strips):
                return
        warn(
            f"compare_plot: The figure is too low for {len(self.value_axes)} panels. "
            "Make it taller, draw fewer with `top`, set `ncol`, or remove the caption "
            'with `labs(caption="")`.'
        )

    def _lay_out(self, ncol: int, letters: float) -> list[int]:
        """Wrap the strips for `ncol` columns that are `letters` wide in all.

        Return the number of lines in the strips of each row of panels.
        """
        self.letters = max(letters / ncol - 1, 8)
        titles = {name: self._strip_lines(name) for name in self.value_axes}
        # Pad the strips of each row of panels to the same number of lines, so that
        # their names align.
        for start in range(0, len(titles), ncol):
            row = list(titles.values())[start : start + ncol]
            for lines in row:
                lines += [""] * (max(map(len, row)) - len(lines))
        texts = {key: "\n".join(lines) for key, lines in titles.items()}
        self.labeller = StripTexts(texts)  # type: ignore[assignment]
        return [len(lines) for lines in titles.values()][::ncol]

    def _has_height(self, plot: ggplot, strips: list[int]) -> bool:
        """Return whether the figure is high enough for its text and its panels."""
        width, height = inches_of(plot) / letter_width(plot, "axis_text_x")
        caption_lines = len(plot.labels.caption or "") / width
        text_lines = sum(strips) + 2.5 * len(strips) + 2 + caption_lines
        lines_per_panel = max(_MIN_PANEL_LINES, len(self.row_ticks.labels) / 2)
        return height / _LINE_HEIGHT >= text_lines + len(strips) * lines_per_panel

    def _strip_lines(self, key: str) -> list[str]:
        """Return a strip's title as wrapped lines. It names a log axis."""
        name, *rest = self.titles[key].split("\n")
        if isinstance(axis := self.value_axes[key].transform, log_axis):
            name += f" ({axis.name})"
        return wrapped("\n".join([name, *rest]), 1.1 * self.letters).split("\n")

    def init_scales(
        self, layout: pd.DataFrame, x_scale: Any = None, y_scale: Any = None
    ) -> Any:
        scales = super().init_scales(layout, x_scale, y_scale)
        for scale in scales.y if y_scale else ():
            scale.limits, scale.expand = (0, 1), (0.01, 0)
        for i, key in enumerate(layout["variable"]) if x_scale else ():
            scale, axis = scales.x[i], self.value_axes[key]
            if axis.transform:
                give_transform(scale, axis.transform)
            elif scale.labels is True:
                scale.labels = compact_labels
            if scale.breaks is True and not axis.transform:
                scale.breaks = _breaks(axis, self.letters)
            scale.limits, scale.expand = axis.limits(self.letters), (0, 0)
        return scales

    def finish_panels(self, layout: Any) -> None:
        for panel, key in enumerate(layout.layout["variable"], start=1):
            apply_ticks(self.row_ticks, layout, panel, "y")
            view = view_of(layout, panel, "x")
            set_ticks(view, self._ticks(self.value_axes[key], view))

    def _ticks(self, axis: ValueAxis, view: Any) -> Ticks:
        """Return the scale's ticks within the values, and one for missing values."""
        low, high = axis.ends
        places, labels = np.asarray(view.breaks, float), list(view.labels)
        if axis.names:
            room = self.letters * high / np.ptp(view.range)
            places = round_breaks(0, high, int(np.clip(room / 5, 3, 5)))
            labels = [f"{100 * share:g}%" for share in places]
        elif isinstance(axis.transform, category_axis):
            room = self.letters / np.ptp(view.range)
            labels = [_in_two_lines(name, int(0.93 * room)) for name in labels]
        slack = 0.03 * (high - low)
        kept = np.flatnonzero((places >= low - slack) & (places <= high + slack))
        places, labels = places[kept], [labels[i] for i in kept]
        if axis.missing_at is None:
            return Ticks(places, labels)
        return Ticks([axis.missing_at, *places], ["missing", *labels])


def _breaks(axis: ValueAxis, letters: float) -> list[float]:
    """Return a break at each of a few scores, or else as many round ones as fit."""
    scores = np.empty(0) if axis.scores is None else axis.scores
    if 0 < len(scores) <= _MAX_TICKED_SCORES and (scores == scores.round(2)).all():
        return list(scores)
    longest = max(map(len, compact_labels(round_breaks(*axis.ends, 5))), default=1)
    return list(round_breaks(*axis.ends, int(np.clip(letters / (longest + 3), 3, 6))))


def _in_two_lines(name: str, letters: int) -> str:
    """Return a name in at most two lines of `letters`, hyphenated or shortened."""
    letters = max(letters, 3)
    lines = wrap(name, letters, break_long_words=False) or [""]
    if len(lines) == 1 and len(name) > letters and "$" not in name:
        cut = min(letters - 1, (len(name) + 1) // 2)
        lines = [f"{name[:cut]}-", name[cut:]]
    lines = [lines[0], " ".join(lines[1:])]
    return "\n".join(shortened(line, letters) for line in lines).strip()


def _drop_unusable_scales(plot: ggplot) -> None:
    """Remove, with a warning, any position scale but a plain continuous one.

    The densities are estimated already, so on another axis their areas would be wrong.
    """
    for scale in list(plot.scales):
        if {"x", "y"} & {*scale.aesthetics}:
            is_plain = isinstance(scale, scale_continuous) and compat.is_plain(scale)
            if not is_plain or scale.limits:
                plot.scales[:] = [other for other in plot.scales if other is not scale]
                warn(
                    f"compare_plot: Left out `{type(scale).__name__}`, as each panel "
                    'has an axis of its own. Use `transform={"price": "log10"}`, zoom '
                    'with `coord_cartesian`, or set `style="split"`.'
                )
