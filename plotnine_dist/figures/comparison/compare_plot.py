"""Which columns differ between samples, as a figure."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes, element_blank, ggplot, labs, theme

from ...estimators.chance.permutation import Shuffles
from ...estimators.samples.sample import Array
from ...estimators.support.rules import Choice, RandomState, one_of, whole
from ...facets.facet_columns import facet_columns
from ...geoms.geom_mirrored import geom_mirrored
from ...grammar.drawing.fitting import OurText
from ...grammar.drawing.sizes import suggest_size
from ...grammar.drawing.text import as_typed, level_text, share_text
from ...scales.axes import category_axis, time_axis
from ...summaries.compare_table import (
    ALPHA,
    cluster_choices,
    differences,
    findings_first,
)
from ...tables.columns import (
    FACTORS,
    as_codes,
    is_discrete,
    time_kind,
)
from ...tables.levels import reference_choice
from ...tables.messages import check_arguments, counted, user_errors
from ...tables.opening import open_samples
from ...tables.samples import Block, read_samples
from ..column_axes import column_axes
from ..plot_classes import Figure
from .categories import Naming, category_places

RULES = {"top": whole(1, 100), "emphasis": one_of("findings", "largest")}
#: A sample of fewer rows is drawn as points.
_MIN_N = 20


def compare_plot(
    data: Any,
    compare: Hashable | None = None,
    variables: Sequence[Hashable] | None = None,
    *,
    top: int = 12,
    transform: Mapping[Hashable, Any] | None = None,
    emphasis: str = "findings",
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

    A panel has each sample's shape with its spikes, or bars for the categories that
    changed most. It states the difference where that passes chance, and the shares that
    are missing.

    Parameters
    ----------
    data, compare, variables
        As for `compare_table`.
    top : int
        The most columns to draw. The caption counts the others.
    transform : dict, optional
        As for `md_plot`, such as ``{"price": "log10"}``.
    emphasis : {"findings", "largest"}
        "largest" orders the columns by their difference alone, states it even where
        chance explains it, and names the commonest categories.
    reference, comparison, weight, freq, cluster, period, n_permutations, random_state
        As for `compare_table`.

    Returns
    -------
    ggplot

    Examples
    --------
    >>> plot = compare_plot(penguins, "species")
    """
    who = "compare_plot"
    check_arguments(who, RULES, top=top, emphasis=emphasis)
    with user_errors(who):
        shuffles = Shuffles(n_permutations, random_state)
    opened = open_samples(who, data, compare, variables, weight, freq, cluster, period)
    samples = read_samples(opened, variables, comparison, reference)
    schemes = cluster_choices(samples)
    table = differences(samples, shuffles)
    by_size = emphasis == "largest"
    largest = (table if by_size else findings_first(table)).drop_duplicates("variable")
    order = [samples.levels[-1], *samples.levels[:-1]]
    blocks = {name: block for block in samples.blocks for name in block.columns}
    shown = {row.variable: row for row in largest.head(top).itertuples()}
    titles = {name: _title(row, len(order) > 2, by_size) for name, row in shown.items()}
    labels = [level_text(level) for level in order]

    frames, axes, numbers, parts = [], {}, {}, {}
    for name, title in titles.items():
        block = blocks[name]
        naming = Naming(by_size, samples.levels, shown[name].p_adjusted <= ALPHA)
        values, axes[name] = _on_axis(block.columns[name], block, naming)
        if not axes[name]:
            numbers[name] = block.rows.sample(values)
            own = (
                np.where(block.sample == i, values, np.nan) for i in range(len(order))
            )
            parts[name] = list(filter(None, map(block.rows.sample, own)))
        sample = pd.Categorical.from_codes((block.sample + 1) % len(order), labels)
        frame = pd.DataFrame({"variable": title, "sample": sample, "value": values})
        categorical = isinstance(axes[name], category_axis)
        frame = frame.assign(**block.rows.factors, categorical=categorical)
        frames.append(frame[np.isfinite(values)])
    long = pd.concat(frames, ignore_index=True)
    long["variable"] = pd.Categorical(long["variable"], list(titles.values()))

    factors = {name: name for name in FACTORS if name in long}
    plot: Any = Figure.of(who, long, aes("variable", "value", fill="sample", **factors))
    plot.choose(reference_choice(order[0], reference))
    why = f"{largest['cause'].notna().sum()} of {len(largest)} columns pass chance"
    plot.choose(Choice("emphasis", emphasis, why))
    for level, choice in schemes.items():
        plot.choose(choice, panel=level_text(level) if len(order) > 2 else None)
    for name in titles:
        plot.choose(blocks[name].rows.reduction, panel=name)
    numeric = [name for name in opened.table.names if not axes.get(name)]
    axes |= column_axes(plot, transform, numeric, numbers, parts)
    options = {"style": "split", "scale": "area"} if len(order) == 2 else {}
    for categorical, rows in long.groupby("categorical"):
        min_n = 0 if categorical else _MIN_N
        plot += geom_mirrored(data=rows, min_n=min_n, gaussian=False, **options)
    ncol = min(len(titles), 4 if len(order) <= 3 else 3)
    notes = {titles[n]: _missing(table[table["variable"] == n]) for n in titles}
    by_title = {title: axes[name] for name, title in titles.items()}
    plot += facet_columns(ncol, by_title, notes, strips=True)
    caption = OurText(_caption(len(largest), top, order, cluster))
    plot += labs(x="", y="", fill=as_typed(samples.name), caption=caption)
    plot += theme(legend_position="top", axis_ticks_major_x=element_blank())
    width = 2.2 if len(order) <= 3 else min(1.2 + 0.45 * len(order), 6)
    suggest_size(plot, max(0.4 + width * ncol, 6.4), 1.1 + 2.3 * ceil(len(axes) / ncol))
    return plot


def _title(row: Any, several: bool, by_size: bool) -> str:
    significant = row.p_adjusted <= ALPHA
    if not (significant or by_size):
        return f"{as_typed(row.variable)}\nwithin chance"
    why = [level_text(row.comparison)] if several and row.difference > 0 else []
    if significant:
        why.append(row.cause)
    star = "*" if significant else ""
    title = f"{as_typed(row.variable)}\n{row.difference:.2f}{star}"
    return f"{title} ({', '.join(why)})" if why else title


def _missing(rows: pd.DataFrame) -> list[str]:
    shares = [rows["missing_reference"].iloc[0], *rows["missing_comparison"]]
    if not any(shares):
        return []
    if len(shares) == 2:
        return [f"{share_text(shares[0])} | {share_text(shares[1])} missing"]
    return [f"{share_text(min(shares))} to {share_text(max(shares))} missing"]


def _caption(columns: int, top: int, order: list[Any], cluster: Any) -> str:
    against = "beyond chance"
    if len(order) > 2:
        against = f"between {level_text(order[0])} and the level named"
    left = counted(columns - top, "more column")
    more = f" Not shown: {left}." if columns > top else ""
    rows = "Rows are taken to be independent."
    if cluster is not None:
        rows = f"Rows are clustered by {as_typed(cluster)}."
    return (
        f"Under each name: the share that does not overlap {against}.\n"
        f"* p ≤ {ALPHA}, allowing for {counted(columns, 'column')}.{more}\n{rows}"
    )


def _on_axis(column: pd.Series, block: Block, naming: Naming) -> tuple[Array, Any]:
    """A column's positions, and its axis unless they are plain numbers."""
    values = as_codes(column)
    known = np.isfinite(values)
    if time_kind(column):
        return values, time_axis.of(column)
    if not is_discrete(column) and column[known].nunique() > 2:
        return values, None
    return category_places(column, block, naming)  # which may be numbers, as 0 and 1
