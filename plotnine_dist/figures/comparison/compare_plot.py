"""Which columns differ between samples, as a figure."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes, ggplot, labs, theme

from ...estimators.chance.permutation import Shuffles
from ...estimators.support.rules import FLAG, RandomState, one_of, whole
from ...grammar.drawing.fitting import GeneratedText
from ...grammar.drawing.names import ColumnNames, Names
from ...grammar.drawing.text import escape_math, level_text
from ...summaries.compare_table import (
    ALPHA,
    cluster_choices,
    differences,
    findings_first,
)
from ...tables.design.cautions import check_comparison
from ...tables.levels import reference_choice
from ...tables.messages import PlotnineError, check_arguments, counted, user_errors
from ...tables.opening import open_samples
from ...tables.samples import read_samples
from ..column_axes import column_axes
from ..plot_classes import Figure
from . import overlap_style, split_style
from .categories import CategoryContext
from .shown_column import ShownColumn

RULES = {
    "style": one_of("overlap", "split"),
    "top": whole(1, 100),
    "ordering": one_of("difference", "columns"),
    "labels": FLAG,
}
_WHO = "compare_plot"


def compare_plot(
    data: Any,
    compare: Hashable | None = None,
    variables: Sequence[Hashable] | None = None,
    *,
    style: str = "overlap",
    top: int = 12,
    ordering: str = "difference",
    transform: Mapping[Hashable, Any] | None = None,
    names: Names = None,
    ncol: int | None = None,
    nrow: int | None = None,
    labels: bool = True,
    reference: Any = None,
    comparison: Any = None,
    weight: Hashable | None = None,
    freq: Hashable | None = None,
    cluster: Hashable | None = None,
    period: str | None = None,
    n_permutations: int = 199,
    random_state: RandomState = 0,
) -> ggplot:
    """Draw the columns that differ most between samples, a panel each.

    The area that the samples share is grey. Where one sample has more, the excess has
    that sample's colour. Spikes, scores and categories are drawn as bars. Curves and
    bars describe the rows that have a value, and a separate bar shows the share that is
    missing. A column whose difference is not significant is pale.

    Parameters
    ----------
    data, compare, variables
        As for `compare_table`.
    style : {"overlap", "split"}
        "overlap" draws two samples on one baseline. With more samples, it draws a ridge
        for each, compared with the reference, up to 20 ridges. "split" draws violins,
        back to back if there are two samples.
    top : int
        The largest number of columns to draw. The caption says how many are left out.
    ordering : {"difference", "columns"}
        Order the panels by their difference, with the significant ones first; or as
        the columns stand in `variables`, or else in the table.
    transform : dict, optional
        As for `md_plot`, such as ``{"price": "log10"}``.
    names : dict, optional
        Such as ``{"bwt": "Birth weight (g)"}``: what the figure calls any of the
        table's columns. The texts show as they are typed.
    ncol, nrow : int, optional
        The shape of the grid of panels. By default it suits the figure's width.
    labels : bool
        Label the bars that differ most with their shares.
    reference, comparison, weight, freq, cluster, period, n_permutations, random_state
        As for `compare_table`.

    Returns
    -------
    ggplot
        Its data have the columns ``variable``, ``sample`` and ``value``, and its fill
        scale has a level for each sample. ``variable`` is a column's name, so a layer
        whose table has ``variable="wages"`` draws in that panel alone. In the "overlap"
        style, y runs from 0 to 1 in each panel, and x has the values; or the shares, if
        the bars are horizontal.

    Examples
    --------
    >>> plot = compare_plot(penguins, "species")
    """
    check_arguments(_WHO, RULES, style=style, top=top, ordering=ordering, labels=labels)
    with user_errors(_WHO):
        shuffles = Shuffles(n_permutations, random_state)
    roles = (weight, freq, cluster, period)
    opened = open_samples(_WHO, data, compare, variables, *roles)
    shown_names = ColumnNames.checked(_WHO, names, opened.table.names)
    samples = read_samples(opened, variables, comparison, reference)
    check_comparison(opened.table, samples)
    cluster_schemes = cluster_choices(samples)
    table = differences(samples, shuffles)
    several = len(samples.levels) > 2
    ranked = findings_first(table).drop_duplicates("variable")

    blocks = {name: block for block in samples.blocks for name in block.columns}
    style_module: Any = overlap_style if style == "overlap" else split_style
    side_by_side = several and style == "overlap"
    reported = list(ranked.head(top).itertuples())
    if ordering == "columns":
        order = list(opened.table.names if variables is None else variables)
        reported.sort(key=lambda row: order.index(row.variable))
    columns = {}
    for row in reported:
        context = CategoryContext(samples.levels, row.p_adjusted <= ALPHA, side_by_side)
        own = table[table["variable"] == row.variable]
        column = ShownColumn.of(own, row, blocks[row.variable], context)
        columns[str(column.name)] = column
    if len(columns) < len(reported):
        raise PlotnineError(f"{_WHO}: Two column names read the same. Rename one.")

    plot: Any = Figure.of(_WHO, _long_frame(columns), aes(fill="sample"))
    plot.has_text_levels = True
    shown_names.give_to(plot)
    plot.choose(reference_choice(samples.levels[-1], reference))
    for level, choice in cluster_schemes.items():
        plot.choose(choice, panel=level_text(level) if several else None)
    for column in columns.values():
        plot.choose(column.block.rows.reduction, panel=column.name)
    _set_axes(plot, list(columns.values()), transform, opened.table.names)
    plot += labs(x="", y="", fill=shown_names.text(samples.name))
    plot += theme(legend_position="top")
    key = style_module.add_panels(plot, columns, samples, labels, ncol, nrow)
    design = (shown_names.name(name) for name in (weight, cluster))
    return plot + labs(caption=GeneratedText(_caption(key, len(ranked), top, *design)))


def _long_frame(columns: Mapping[str, ShownColumn]) -> pd.DataFrame:
    """Return a row for each value of each column. `variable` is the column's name."""
    frames = []
    for i, column in enumerate(columns.values()):
        names = list(map(level_text, column.levels))
        sample = pd.Categorical.from_codes(column.sample_of_row, names)
        frame = {"variable": i, "sample": sample, "value": column.values}
        frame |= {**column.block.rows.factors, "categorical": column.is_categorical}
        frames.append(pd.DataFrame(frame)[np.isfinite(column.values)])
    long = pd.concat(frames, ignore_index=True)
    keys = pd.Categorical.from_codes(long["variable"], list(columns))
    return long.assign(variable=keys)


def _set_axes(
    plot: Figure, columns: list[ShownColumn], transform: Any, names: list[Hashable]
) -> None:
    """Give each column of plain numbers the user's transform, or one that suits it."""
    taken = {column.name for column in columns if column.axis}
    pooled, by_sample = {}, {}
    for column in columns:
        if not column.axis:
            pooled[column.name] = column.block.rows.sample(column.values)
            own = (column.sample(i, column.values) for i in range(len(column.levels)))
            by_sample[column.name] = list(filter(None, own))
    numeric = [name for name in names if name not in taken]
    axes = column_axes(plot, transform, numeric, pooled, by_sample)
    for column in columns:
        column.axis = axes.get(column.name, column.axis)


def _caption(key: str, columns: int, top: int, weight: Any, cluster: Any) -> str:
    """Return the whole caption. `key` is its start, and ends just before the level."""
    chance = f"{ALPHA}, allowing for {counted(columns, 'column')}"
    left = counted(columns - top, "more column")
    more = f"Not shown: {left}. " if columns > top else ""
    rows = "Rows are taken to be independent."
    if cluster is not None:
        rows = f"Rows are clustered by {escape_math(cluster)}."
    weighted = "" if weight is None else f"Weighted by {escape_math(weight)}. "
    return f"{key} {chance}. {more}{weighted}{rows}"
