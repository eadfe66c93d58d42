"""Which columns differ between samples, as a figure."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes, element_blank, ggplot, labs, theme

from ..estimators.samples.sample import Array
from ..estimators.shape.scaling import log_unit
from ..estimators.support.rules import RandomState, whole
from ..facets.facet_columns import facet_columns
from ..geoms.geom_mirrored import geom_mirrored
from ..grammar.drawing.fitting import OurText
from ..grammar.drawing.sizing import suggest_size
from ..grammar.drawing.text import as_typed, level_text, share_text
from ..scales.axes import category_axis, log_axis, time_axis
from ..summaries.compare_table import ALPHA, RULES, differences
from ..summaries.reading import samples_in
from ..tables.columns import is_discrete, levels_of, time_kind
from ..tables.messages import check_arguments
from ..tables.samples import Block, as_codes
from .plot_classes import Figure

#: The categories that a panel names, and the letters of each name.
_CATEGORIES, _LETTERS = 7, 16
#: A sample of fewer rows is drawn as points.
_MIN_N = 20


def compare_plot(
    data: Any,
    compare: Hashable | None = None,
    variables: Sequence[Hashable] | None = None,
    *,
    top: int = 12,
    reference: Any = None,
    comparison: Any = None,
    weight: Hashable | None = None,
    freq: Hashable | None = None,
    n_permutations: int = 199,
    random_state: RandomState = 0,
) -> ggplot:
    """Draw the columns that differ most between samples, a panel each.

    A panel has each sample's shape with its spikes, or bars for its categories, of
    which the rarer are pooled. It states the difference, with a star where that passes
    chance, and the shares that are missing.

    Parameters
    ----------
    data, compare, variables
        As for `compare_table`.
    top : int
        The most columns to draw. The caption counts the others.
    reference, comparison, weight, freq, n_permutations, random_state
        As for `compare_table`.

    Returns
    -------
    ggplot

    Examples
    --------
    >>> plot = compare_plot(penguins, "species")
    """
    who = "compare_plot"
    check_arguments(
        who,
        RULES | {"top": whole(1, 100)},
        top=top,
        n_permutations=n_permutations,
        random_state=random_state,
    )
    samples = samples_in(
        who,
        data,
        compare,
        variables,
        {"reference": reference, "comparison": comparison},
        weight,
        freq,
    )
    table = differences(samples, n_permutations, random_state)
    largest = table.drop_duplicates("variable")
    order = [samples.levels[-1], *samples.levels[:-1]]
    blocks = {name: block for block in samples.blocks for name in block.columns}
    frames, axes, notes = [], {}, {}
    for row in largest.head(top).itertuples():
        block, title = blocks[row.variable], _title(row, len(order) > 2)
        values, axes[title] = _on_axis(block.columns[row.variable], block)
        notes[title] = _missing(table[table["variable"] == row.variable])
        sample = pd.Categorical.from_codes(
            (block.sample + 1) % len(order), list(map(level_text, order))
        )
        frame = pd.DataFrame(
            {
                "variable": title,
                "sample": sample,
                "value": values,
                **block.table.factors,
            }
        )
        frames.append(
            frame[np.isfinite(values)].assign(
                categorical=isinstance(axes[title], category_axis)
            )
        )
    long = pd.concat(frames, ignore_index=True).astype(
        {"variable": pd.CategoricalDtype(list(axes))}
    )

    factors = {name: name for name in samples.blocks[0].table.factors}
    plot = Figure(long, aes("variable", "value", fill="sample", **factors))
    options = {"style": "split", "scale": "area"} if len(order) == 2 else {}
    for categorical, rows in long.groupby("categorical"):
        plot += geom_mirrored(
            data=rows, min_n=0 if categorical else _MIN_N, gaussian=False, **options
        )
    ncol = min(len(axes), 4 if len(order) <= 3 else 3)
    plot += facet_columns(
        ncol, {title: axis for title, axis in axes.items() if axis}, notes, strips=True
    )
    plot += labs(
        x="",
        y="",
        fill=as_typed(samples.name),
        caption=OurText(_caption(len(largest), top, order)),
    )
    plot += theme(legend_position="top", axis_ticks_major_x=element_blank())
    width = 2.2 if len(order) <= 3 else min(1.2 + 0.45 * len(order), 6)
    suggest_size(plot, max(0.4 + width * ncol, 6.4), 1.1 + 2.3 * -(-len(axes) // ncol))
    return plot


def _title(row: Any, several: bool) -> str:
    significant = row.p_adjusted <= ALPHA
    why = [level_text(row.comparison)] if several and row.difference > 0 else []
    if significant:
        why.append(row.cause)
    title = f"{as_typed(row.variable)}\n{row.difference:.2f}{'*' * significant}"
    return f"{title} ({', '.join(why)})" if why else title


def _missing(rows: pd.DataFrame) -> list[str]:
    shares = [rows["missing_reference"].iloc[0], *rows["missing_comparison"]]
    if not any(shares):
        return []
    if len(shares) == 2:
        return [f"{share_text(shares[0])} | {share_text(shares[1])} missing"]
    return [f"{share_text(min(shares))} to {share_text(max(shares))} missing"]


def _caption(columns: int, top: int, order: list[Any]) -> str:
    against = (
        f"between {level_text(order[0])} and the level named"
        if len(order) > 2
        else "beyond chance"
    )
    left = f"{columns - top} more column{'s' * (columns - top > 1)}"
    more = f" Not shown: {left}, with less." if columns > top else ""
    return (
        f"Under each name: the share that does not overlap {against}.\n"
        f"* p ≤ {ALPHA}, allowing for all {columns} columns.{more}"
    )


def _on_axis(column: pd.Series, block: Block) -> tuple[Array, Any]:
    """A column's positions, and the transform of its axis if it needs one."""
    values = as_codes(column)
    if time_kind(column):
        return values, time_axis.of(column)
    if not is_discrete(column) and column.nunique() <= 2:  # such as 0 and 1
        column = column.where(np.isfinite(values)).astype("category")
        values = as_codes(column)
    if not is_discrete(column):
        sample = block.table.sample(values)
        unit = log_unit(sample) if sample else None
        return values, None if unit is None else log_axis(unit)
    levels, known = levels_of(column), np.isfinite(values)
    mass = np.prod([np.ones(len(values)), *block.table.factors.values()], axis=0)
    counts = pd.crosstab(
        values[known], block.sample[known], mass[known], aggfunc="sum"
    ).fillna(0)
    largest = (counts / counts.sum()).max(axis=1).to_numpy()
    named = np.sort(
        np.argsort(-largest, kind="stable")[
            : _CATEGORIES + (len(levels) == _CATEGORIES + 1)
        ]
    )
    names = [_shortened(level_text(levels[i])) for i in named] + ["other"] * (
        len(named) < len(levels)
    )
    place = np.full(len(levels), len(named))
    place[named] = np.arange(len(named))
    positions = np.full(len(values), np.nan)
    positions[known] = len(names) - place[values[known].astype(int)]  # the first on top
    return positions, category_axis(tuple(names[::-1]))


def _shortened(name: str) -> str:
    half = _LETTERS // 2
    return (
        name
        if len(name) <= _LETTERS or "$" in name
        else f"{name[:half]}…{name[1 - half :]}"
    )
