"""The dots and the tiles of `compare_overview`."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from datetime import timedelta
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from mizani.bounds import squish
from plotnine import (
    aes,
    element_blank,
    element_line,
    geom_blank,
    geom_point,
    geom_segment,
    geom_tile,
    geom_vline,
    guide_colorbar,
    guide_legend,
    guides,
    labs,
    scale_fill_gradientn,
    scale_x_continuous,
    scale_x_datetime,
    scale_x_discrete,
    scale_y_discrete,
    theme,
)

from ...grammar.drawing.fitting import GeneratedText
from ...grammar.drawing.sizes import suggest_size
from ...grammar.drawing.text import escape_math
from ...grammar.scaling.palettes import BLUE, VERMILION
from ...summaries.compare_table import ALPHA
from ..named_marks import NamedAxis, NamedMarks
from .light_look import lighten

_TITLES = {
    "difference": "share that does not overlap, beyond chance",
    "smd": "standardized mean difference",
}
#: The usual bound on the absolute standardized mean difference of a balanced column.
_BALANCED = 0.1
#: The width of one letter of a name.
INCHES_PER_LETTER = 0.07
#: The total number of letters that the tick labels of a time axis may have.
_MAX_TICK_LETTERS = 84
#: A legend with more letters than this is laid out in two columns.
_MAX_LEGEND_LETTERS = 30
SIGNIFICANT = f"p ≤ {ALPHA}, allowing for the whole table"

#: The columns from the bottom up, each with the text of its tick.
TickTexts = Mapping[Hashable, str]


def add_dots(plot: Any, measure: str, names: TickTexts, compare: str) -> str:
    """Add a dot for each row of the plot's data, and return the caption's key."""
    rows, count = plot.data, len(plot.data["series"].cat.categories)
    # Each series is moved up or down within its row, with the first on top.
    spacing = 0.2 if measure == "smd" else 0.15
    offset = spacing * ((count - 1) / 2 - rows["series"].cat.codes)
    rows = rows.assign(offset=offset).dropna(subset=measure)
    ticks, y = {"y": NamedAxis("variable", names)}, scale_y_discrete(expand=(0, 0.5))
    dots = aes(measure, color="series", shape="series", offset="offset")
    options = {"size": 2.4, "show_legend": count > 1}
    if measure == "smd":
        plot += geom_vline(xintercept=0, color="#555555", size=0.4)
        bounds = [-_BALANCED, _BALANCED]
        plot += geom_vline(
            xintercept=bounds, color="#555555", size=0.4, linetype="dashed"
        )
        ends = aes(
            "smd_low", xend="smd_high", yend="variable", color="series", offset="offset"
        )
        known = rows.dropna(subset=["smd_low", "smd_high"])
        lines = geom_segment(ends, known, size=0.6, show_legend=False)
        plot += NamedMarks.on(lines, ticks, y)
        plot += NamedMarks.on(geom_point(dots, rows, **options), ticks)
        key = f"Lines: 95% intervals. Dashed: ±{_BALANCED}."
    else:
        x = scale_x_continuous(limits=(0, max(rows[measure].max(), _BALANCED)))
        plot += NamedMarks.on(geom_point(dots, rows, **options), ticks, x, y)
        not_significant = rows[~rows["passes"]]
        hollow = {"fill": "white", "size": 2.4, "show_legend": False}
        if len(not_significant):
            plot += NamedMarks.on(geom_point(dots, not_significant, **hollow), ticks)
        key = f"Filled: {SIGNIFICANT}."
        if len(not_significant):
            key += " Hollow: within chance."
    plot += NamedMarks.on(geom_blank(), ticks)  # a column with no value keeps its row
    legend = escape_math(compare) or " "
    plot += labs(x=GeneratedText(_TITLES[measure]), color=legend, shape=legend)
    if len("".join([legend, *rows["series"].cat.categories])) > _MAX_LEGEND_LETTERS:
        plot += guides(color=guide_legend(ncol=2), shape=guide_legend(ncol=2))
    plot += theme(legend_position="top", panel_grid_minor=element_blank())
    lighten(plot, panel_grid_major=element_line(color="#EBEBEB", size=0.6))
    height = 1.3 + 0.4 * (count > 1) + len(names) * (0.16 + 0.06 * count)
    suggest_size(plot, 4.8 + INCHES_PER_LETTER * _longest(names), max(height, 2.6))
    return key


def add_tiles(
    plot: Any, measure: str, names: TickTexts, compare: str, in_time: bool
) -> str:
    """Add a tile for each row of the plot's data, and return the caption's key."""
    rows, x, count = _along_time(plot.data) if in_time else _along_groups(plot)
    ticks = {"y": NamedAxis("variable", names)}
    if not in_time:
        ticks["x"] = NamedAxis("series", {name: name for name in plot.x_labels})
    # A significant tile nearly fills its row, and any other is thin.
    rows = rows.assign(height=np.where(rows["passes"], 0.94, 0.34))
    box = aes("middle", width="width", height="height", fill=measure)
    edges = {"color": "white", "size": 0.4} if count <= 60 else {}
    scales = x, scale_y_discrete(expand=(0, 0.5)), fill_scale(measure, rows[measure])
    plot += NamedMarks.on(geom_tile(box, rows, **edges), ticks, *scales)
    if rows["passes"].any():
        size = float(np.clip(45 / count, 0.15, 1.3))
        style = {
            "size": size,
            "stroke": 0.2 * size,
            "fill": "#222222",
            "color": "white",
        }
        dots = geom_point(aes("middle"), rows[rows["passes"]], **style)
        plot += NamedMarks.on(dots, ticks)
    plot += labs(x=escape_math(compare), fill=measure)
    plot += theme(panel_grid=element_blank(), axis_ticks_major_y=element_blank())
    lighten(plot)
    width = 1.6 + INCHES_PER_LETTER * _longest(names) + np.clip(0.36 * count, 3.6, 8)
    slanted = INCHES_PER_LETTER * max(map(len, plot.x_labels), default=0) / 2
    suggest_size(plot, width, max(1.3 + slanted + 0.24 * len(names), 3))
    test = SIGNIFICANT
    if measure == "smd":
        test = f"the interval leaves out 0, and {test}"
    key = f"Colour: {_TITLES[measure]}."
    if rows["passes"].any():
        key += f" Dot: {test}."
    if not rows["passes"].all():
        key += " Thin: within chance."
    return key


def _longest(names: TickTexts) -> int:
    """Return the number of letters in the longest name."""
    return max(map(len, names.values()))


def _along_time(rows: pd.DataFrame) -> tuple[pd.DataFrame, Any, int]:
    """Place the tiles of periods along x.

    Return the rows with each tile's `middle` and `width`, the x scale, and the number
    of periods from the first to the last.
    """

    def middles(periods: pd.PeriodIndex) -> Any:
        return periods.start_time + ((periods + 1).start_time - periods.start_time) / 2

    periods = pd.PeriodIndex(list(rows["comparison"]))
    days = ((periods + 1).start_time - periods.start_time) / timedelta(days=1)
    every = pd.period_range(periods.min(), periods.max())
    ticks = every[:: ceil(len(every) * min(len(str(every[0])), 10) / _MAX_TICK_LETTERS)]
    labels = [str(period).split("/")[0] for period in ticks]  # a week by its first day
    x = scale_x_datetime(
        breaks=list(middles(ticks)), labels=labels, expand=(0, timedelta())
    )
    return rows.assign(middle=middles(periods), width=days), x, len(every)


def _along_groups(plot: Any) -> tuple[pd.DataFrame, Any, int]:
    """Place the tiles of groups along x, and return what `_along_time` does.

    It also sets `plot.x_labels`, so that the plot slants the names if they are crowded.
    """
    plot.x_labels = tuple(plot.data["series"].cat.categories)
    rows = plot.data.assign(middle=plot.data["series"], width=1.0)
    return rows, scale_x_discrete(expand=(0, 0.5)), len(plot.x_labels)


def fill_scale(measure: str, values: pd.Series, is_root: bool = True) -> Any:
    """Return the tiles' colour scale, whose top is 0.2, 0.5 or 1 as the values need.

    One column that differs completely must not leave all the others white. So
    `difference` is on a square root scale if `is_root`, and `smd` is capped at ±1.
    """
    top = next((end for end in (0.2, 0.5) if not values.abs().max() > end), 1)
    if measure == "difference":
        breaks = [b for b in (0, 0.01, 0.05, 0.2, 0.5, 1) if b <= top]
        breaks = breaks if top < 1 else breaks[:1] + breaks[2:]
        colors = ["#F2F2F2", "#F5C28B", VERMILION, "#5A1A00"]
        options: dict[str, Any] = {"limits": (0, top), "trans": "sqrt"}
        if not is_root:
            breaks, options = [0, top / 2, top], {"limits": (0, top)}
    else:
        breaks = [b for b in (-1, -0.5, -0.2, 0, 0.2, 0.5, 1) if abs(b) <= top]
        colors, options = [BLUE, "#F2F2F2", VERMILION], {"limits": (-top, top)}
        options["oob"] = _squish_infinite_too
    labels = [f"{b:g}" for b in breaks]
    if values.abs().max() > top:
        labels[0], labels[-1] = "≤ -1", "≥ 1"
    bar: Any = guide_colorbar(theme=theme(legend_key_width=9, legend_key_height=80))
    return scale_fill_gradientn(
        colors, breaks=breaks, labels=labels, na_value="#BBBBBB", guide=bar, **options
    )


def _squish_infinite_too(x: Any, *limits: Any, **_: Any) -> Any:
    return squish(x, *limits, only_finite=False)
