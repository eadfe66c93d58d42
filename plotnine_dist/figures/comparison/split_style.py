"""The panels of `compare_plot` as violins, back to back for two samples."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from plotnine import aes, element_blank, theme

from ...estimators.values.profile import TINY_SAMPLE
from ...facets.column_panels import Grid
from ...facets.facet_columns import facet_columns
from ...geoms.geom_mirrored import geom_mirrored
from ...grammar.drawing.names import ColumnNames
from ...grammar.drawing.sizes import suggest_size
from ...grammar.drawing.text import level_text, missing_text
from ...tables.columns import FACTORS
from ...tables.samples import Samples
from .shown_column import ShownColumn


def _title(column: ShownColumn, name: str, samples: Samples) -> str:
    """Return a panel's title: the column's name, over its difference and cause."""
    row = column.reported_row
    if not column.differs:
        return f"{name}\n{column.verdict_text}"
    several = len(samples.levels) > 2
    why = [level_text(row.comparison)] if several and row.difference > 0 else []
    return f"{name}\n{row.difference:.2f}* ({', '.join([*why, row.cause])})"


def add_panels(
    plot: Any,
    columns: Mapping[str, ShownColumn],
    samples: Samples,
    labels: bool,
    ncol: int | None,
    nrow: int | None,
) -> str:
    """Add the panels to the plot, and return its caption up to the test's level."""
    count = len(samples.levels)
    factors = {name: name for name in FACTORS if name in plot.data}
    plot += aes("variable", "value", **factors)
    options: Any = {"style": "split", "scale": "area"} if count == 2 else {}
    for categorical, rows in plot.data.groupby("categorical"):
        options |= {"min_n": 0 if categorical else TINY_SAMPLE, "labels": labels}
        shapes = geom_mirrored(data=rows, gaussian=False, **options)
        shapes.narrows_for_labels = True
        plot += shapes
    grid = Grid.of(plot.who, len(columns), ncol, nrow, 4 if count <= 3 else 3)
    shown = ColumnNames.of(plot)
    titles = {key: _title(c, shown.text(key), samples) for key, c in columns.items()}
    axes = {name: column.axis for name, column in columns.items()}
    notes = {name: _missing_note(column) for name, column in columns.items()}
    plot += facet_columns(plot.who, titles, grid, axes, notes, strips=True)
    plot += theme(axis_ticks_major_x=element_blank())
    width = 2.2 if count <= 3 else min(1.2 + 0.45 * count, 6)
    suggest_size(plot, max(0.4 + width * grid.ncol, 6.4), 1.1 + 2.3 * grid.nrow)
    against = "beyond chance"
    if count > 2:
        against = f"between {level_text(samples.levels[-1])} and the level named"
    return f"Under each name: the share that does not overlap {against}.\n* p ≤"


def _missing_note(column: ShownColumn) -> list[str]:
    """Return a line on the missing shares: of both samples, or the least and most."""
    shares = column.missing
    if not shares.any():
        return []
    are_two = len(shares) == 2
    shown = (0, 1) if are_two else (int(shares.argmin()), int(shares.argmax()))
    texts = (missing_text(shares[i], column.sample(i, column.values)) for i in shown)
    return [f"{(' | ' if are_two else ' to ').join(texts)} missing"]
