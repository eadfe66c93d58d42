"""The panels of `compare_plot` as overlapping shapes, or as ridges of them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes, element_blank, labs, scale_fill_cmap_d, theme

from ...estimators.values.profile import TINY_SAMPLE
from ...facets.column_panels import Grid
from ...facets.facet_overlap import facet_overlap
from ...geoms.geom_overlap import OverlapGeom
from ...grammar.drawing.names import ColumnNames
from ...grammar.drawing.sizes import suggest_size
from ...grammar.drawing.text import escape_math, level_text, sample_name
from ...grammar.hosting.geom_layer import MarksLayer
from ...grammar.scaling.ticks import Ticks
from ...tables.samples import Samples
from .light_look import lighten
from .overlap_marks import Lane, Panel, panel_marks, ridge_lanes
from .shown_column import ShownColumn

#: The largest number of samples that get a ridge.
_MOST_RIDGES = 20
#: The default palette has 5 colours before its grey, which would look like the shared
#: area. More samples get a colour map instead.
_COLORS_BEFORE_GREY = 5
#: The mean width of a letter of a tick, and the widest default grid, in inches.
_INCHES_PER_LETTER = 0.075
_MAX_GRID_WIDTH = 13
_MAPPED = ("x", "y", "part", "base", "shared", "width", "weight", "label", "differs")


def _title(column: ShownColumn, name: str, compare: Any) -> str:
    """Return a panel's title: the column's name, and its difference or the verdict."""
    row = column.reported_row
    if not column.differs:
        return f"{name}\n{column.verdict_text}"
    size = f"{row.difference:.2f}" if row.difference >= 0.005 else "under 0.01"
    several = len(column.levels) > 2
    where = f" for {sample_name(compare, row.comparison)}" if several else ""
    return f"{name}\ndifference {size}{where}\n{escape_math(row.detail)}"


def add_panels(
    plot: Any,
    columns: Mapping[str, ShownColumn],
    samples: Samples,
    labels: bool,
    ncol: int | None,
    nrow: int | None,
) -> str:
    """Add the layer, facets and theme to the plot, and return the caption's start.

    That text ends with "p ≤" or "p >", and the caller appends the significance level.
    """
    levels = next(iter(columns.values())).levels
    lanes = _ridges(columns, samples) if len(levels) > 2 else None
    panels = {name: panel_marks(column, lanes) for name, column in columns.items()}
    marks = pd.concat([p.marks.assign(variable=n) for n, p in panels.items()])
    marks = marks.reset_index(drop=True).assign(
        variable=lambda rows: pd.Categorical(rows["variable"], list(columns)),
        sample=lambda rows: pd.Categorical.from_codes(
            rows["sample"], list(map(level_text, levels))
        ),
    )
    plot += aes(x="value")
    mapping = aes(**{name: name for name in _MAPPED})
    layer = OverlapGeom(mapping, marks, labels=labels, show_legend=not lanes)
    scales = [scale_fill_cmap_d()] if len(levels) > _COLORS_BEFORE_GREY else []
    plot += MarksLayer.of(layer, scales)

    names = [level_text(levels[lane.sample]) for lane in lanes or ()]
    rows = Ticks([lane.base + 0.3 * lane.height for lane in lanes or ()], names)
    shown = ColumnNames.of(plot)
    compare = shown.name(samples.name)
    titles = {key: _title(c, shown.text(key), compare) for key, c in columns.items()}
    plot += labs(y=escape_math(compare) if lanes else "")
    axes = {key: panel.axis for key, panel in panels.items()}
    longest = max((len(n) for axis in axes.values() for n in axis.names), default=0)
    panel_width = max(2.7, 2 * _INCHES_PER_LETTER * (longest + 1))
    default = min(_columns_for(len(panels)), int(_MAX_GRID_WIDTH / panel_width))
    grid = Grid.of(plot.who, len(panels), ncol, nrow, default)
    plot += facet_overlap(titles, grid, axes, rows)
    lighten(plot, panel_grid=element_blank())
    plot += theme(axis_ticks_major_y=element_blank(), panel_spacing=0.018)
    most_bars = max(len(axis.names) for axis in axes.values())
    height = 0.95 + max(1.15, 0.2 * len(names), 0.21 * most_bars)
    ticks_width = _INCHES_PER_LETTER * max(map(len, names), default=0)
    width = max(0.4 + panel_width * grid.ncol + ticks_width, 5)
    suggest_size(plot, width, 1.1 + height * grid.nrow)
    texts = [*titles.values(), *marks["label"]]
    key = " ".join(_key(samples, compare, columns, panels, texts, len(names)))
    all_differ = all(column.differs for column in columns.values())
    return f"{key} All have p ≤" if all_differ else f"{key} Pale: p >"


def _columns_for(panels: int) -> int:
    """Return the number of columns in the grid of panels."""
    if panels == 4:
        return 2
    return min(panels, 3) if panels in (1, 2, 3, 5, 6, 9) else 4


def _ridges(columns: Mapping[str, ShownColumn], samples: Samples) -> list[Lane]:
    """Return the position of each sample's ridge, for at most 20 samples.

    The reference and the samples that the panels' titles name come first. Any room that
    is left goes to evenly spaced ones among the others.
    """
    levels = next(iter(columns.values())).levels
    order = [levels.index(level) for level in samples.in_order]
    named = [
        levels.index(c.reported_row.comparison) for c in columns.values() if c.differs
    ]
    shown = list(dict.fromkeys([0, *named]))[:_MOST_RIDGES]
    others = [i for i in order if i not in shown]
    room = min(_MOST_RIDGES - len(shown), len(others))
    shown += [
        others[i] for i in np.linspace(0, len(others) - 1, room).round().astype(int)
    ]
    return ridge_lanes([i for i in order if i in shown])


def _key(
    samples: Samples,
    compare: Any,
    columns: Mapping[str, ShownColumn],
    panels: Mapping[str, Panel],
    texts: list[str],
    rows: int,
) -> Iterator[str]:
    """Yield a sentence of the caption for each kind of mark that the figure has.

    `texts` are the figure's titles and labels. `rows` is the number of ridges, or 0 if
    two samples share one baseline.
    """
    *others, reference = (sample_name(compare, level) for level in samples.levels)
    marks = pd.concat([panel.marks for panel in panels.values()])
    if (marks["shared"] > marks["base"]).any():
        shared = f"shared with {reference}" if rows else "shared"
        yield f"Grey: {shared}. Colour: where {'a row' if rows else 'one'} has more."
    if (marks["part"] == "point").any():
        yield f"Dots: a sample of under {TINY_SAMPLE}, too small to share any grey."
    if any("→" in text for text in texts):
        other = "the row named" if rows else others[0]
        yield f"Arrows run from {reference} to {other}."
    if any(column.differs for column in columns.values()):
        yield "Difference: the share that does not overlap, beyond chance."
    if any(panel.has_own_scale for panel in panels.values()):
        yield "Bars beside a curve are not to its scale."
    if 0 < rows < len(samples.levels):
        yield f"Drawn: {rows} of the {len(samples.levels)} levels."
