"""A whole result of `compare_table` at a glance."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes, ggplot, labs

from ...estimators.support.rules import one_of, whole
from ...grammar.drawing.fitting import OurText
from ...grammar.drawing.text import (
    as_typed,
    level_text,
    number_text,
    sample_name,
    shortened,
)
from ...summaries.compare_table import ALPHA, FIELDS
from ...tables.columns import levels_of
from ...tables.messages import PlotnineError, check_arguments, counted
from ..plot_classes import Figure
from .overview_layers import add_dots, add_tiles

RULES = {"measure": one_of("difference", "smd"), "top": whole(1, 200)}
_WHO = "compare_overview"
_NEEDED = [
    *("variable", "comparison", "kind", "difference", "p_adjusted", "mean_reference"),
    *("smd", "smd_low", "smd_high"),
]
#: The most comparisons that get dots, and the most groups that get a column of tiles.
_MOST_DOTS, _MOST_GROUPS = 4, 60
_LETTERS = 30


def compare_overview(
    table: pd.DataFrame | Mapping[Hashable, pd.DataFrame],
    *,
    measure: str = "difference",
    top: int = 30,
) -> ggplot:
    """Draw a result of `compare_table`, a row for each column and the largest on top.

    Up to four comparisons are dots: with ``measure="smd"``, the Love plot of a matching
    study. More are tiles, on a time axis if they are periods: a drift report.

    Parameters
    ----------
    table : dataframe or dict of dataframes
        What `compare_table` returned, or some of its rows; or several results, as in
        ``{"before": a, "after": b}``.
    measure : {"difference", "smd"}
        What to draw. Dots of ``smd`` have their 95% intervals, and guides at 0 and
        ±0.1. A column's place is that of its largest size in any comparison; but
        except in such a Love plot, what passes chance comes first.
    top : int
        The most columns to draw. The caption counts the others, and any groups beyond
        the 60 that differ most.

    Returns
    -------
    ggplot
        Its data are the rows that it draws, with each one's ``series``, and its ``row``
        on the y axis. That axis is discrete, so ``scale_y_discrete(limits=[...])``
        chooses and orders the rows by their columns' names, from the bottom up. Tiles
        of groups have their ``series`` on a discrete x axis.

    Examples
    --------
    >>> plot = compare_overview(compare_table(penguins, "species"), measure="smd")
    """
    check_arguments(_WHO, RULES, measure=measure, top=top)
    tables = _checked(table)
    rows = _stacked(tables)
    rows["size"], rows["passes"] = rows[measure].abs(), rows["p_adjusted"] <= ALPHA
    if measure == "smd":  # a column may differ in its spread alone
        rows["passes"] &= (rows["smd_low"] > 0) | (rows["smd_high"] < 0)
    are_dots = len(rows["series"].cat.categories) <= _MOST_DOTS
    # A few rows can differ much by chance, and must not push the findings out.
    is_love_plot = are_dots and measure == "smd"
    rows["rank"] = rows["size"].fillna(-1).rank()
    rows["rank"] += len(rows) * (rows["passes"] & (not is_love_plot))
    in_time = len(tables) == 1 and _are_periods(rows["comparison"])
    notes = []
    if not in_time:
        rows, note = _largest(rows, "series", _MOST_GROUPS, "group")
        rows["series"] = rows["series"].cat.remove_unused_categories()
        notes.append(note)
    rows, note = _largest(rows, "variable", top, "column")
    variables = rows["variable"].drop_duplicates().tolist()[::-1]
    in_order = pd.Index(variables, dtype=object, tupleize_cols=False)
    rows["row"] = pd.Categorical(rows["variable"], in_order)
    known = next(iter(tables.values())).attrs
    counts = known.get("counts", {}) if measure == "smd" else {}
    names = {
        name: shortened(counts.get(str(name), as_typed(name)), _LETTERS)
        for name in variables
    }
    notes = [*_special_cases(rows, measure), note, *notes]

    plot: Any = Figure.of(_WHO, rows.drop(columns=["size", "rank"]), aes(y="row"))
    compare = known.get("compare", "") if len(tables) == 1 else ""
    if are_dots:
        key = add_dots(plot, measure, names, compare)
    else:
        key = add_tiles(plot, measure, names, compare, in_time)
    caption = " ".join(filter(None, [_direction(tables, rows), key, *notes]))
    return plot + labs(y="", caption=OurText(caption))


def _checked(given: Any) -> dict[Hashable, pd.DataFrame]:
    tables = dict(given) if isinstance(given, Mapping) and given else {"": given}
    for table in tables.values():
        if not isinstance(table, pd.DataFrame) or not {*_NEEDED} <= {*table.columns}:
            got = f"a {type(table).__name__}"
            if isinstance(table, pd.DataFrame):
                got = f"a table with no {next(n for n in FIELDS if n not in table)!r}"
            raise PlotnineError(
                f"{_WHO} takes what `compare_table` returns; got {got}. Write "
                '`compare_overview(compare_table(data, "group"))`, or for several, '
                '`compare_overview({"before": a, "after": b})`.'
            )
        if not len(table):
            raise PlotnineError(f"{_WHO}: A table has no rows.")
        if table.duplicated(["variable", "comparison"]).any():
            raise PlotnineError(
                f"{_WHO}: A table has a column twice for one comparison. Give several "
                'results as a dict: `compare_overview({"before": a, "after": b})`.'
            )
    return tables


def _stacked(tables: Mapping[Hashable, pd.DataFrame]) -> pd.DataFrame:
    """All rows, each with the name of its table or its comparison, or both."""
    several = any(table["comparison"].nunique() > 1 for table in tables.values())
    frames: list[pd.DataFrame] = []
    order: list[str] = []
    for key, table in tables.items():
        names = {}
        for level in _levels(table):
            parts = [level_text(key)] if key != "" else []
            parts += [level_text(level)] if several or not parts else []
            names[level] = ": ".join(parts)
        order += names.values()
        series = [names[level] for level in table["comparison"]]
        frames.append(
            table[_NEEDED].astype({"comparison": object}).assign(series=series)
        )
        frames[-1]["has_mean"] = frames[-1].pop("mean_reference").notna()
    rows = pd.concat(frames, ignore_index=True)
    return rows.assign(
        series=pd.Categorical(rows["series"], list(dict.fromkeys(order)))
    )


def _levels(table: pd.DataFrame) -> list[Any]:
    """Its comparisons: in their own order if the table still knows that, or sorted."""
    found, order = levels_of(table["comparison"]), table.attrs.get("levels", [])
    if {*map(level_text, found)} <= {*order}:
        return sorted(found, key=lambda level: order.index(level_text(level)))
    return found


def _are_periods(levels: pd.Series) -> bool:
    return all(isinstance(level, pd.Period) for level in levels)


def _largest(
    rows: pd.DataFrame, by: str, most: int, what: str
) -> tuple[pd.DataFrame, str]:
    """The rows of those that differ most, in that order, and a note on the others."""
    numbers = pd.factorize(rows[by])[0]
    sizes = rows["rank"].groupby(numbers).max().to_numpy()
    rank = np.argsort(np.argsort(-sizes, kind="stable"))[numbers]
    kept, left = (
        rows.iloc[np.argsort(rank, kind="stable")[: (rank < most).sum()]],
        rows[rank >= most],
    )
    if not len(left):
        return kept.reset_index(drop=True), ""
    note = f"Not shown: {counted(len(sizes) - most, f'more {what}')}"
    if np.isfinite(largest := left["size"].max()):
        note += f", up to {number_text(largest, 2)}"
    passing = left.loc[left["passes"], by].nunique()
    return kept.reset_index(drop=True), f"{note}; {passing or 'none'} beyond chance."


def _direction(tables: Mapping[Hashable, pd.DataFrame], rows: pd.DataFrame) -> str:
    """What is compared with what, if the tables still know."""
    known = {
        (t.attrs.get("compare"), t.attrs.get("reference")) for t in tables.values()
    }
    (compare, reference), *others = known
    if others or not reference:
        return ""
    if rows["comparison"].nunique() > 1:
        return f"Reference: {reference}."
    comparison = sample_name(compare, rows["comparison"].iloc[0])
    return f"Change from {reference} to {comparison}."


def _special_cases(rows: pd.DataFrame, measure: str) -> list[str]:
    """Notes that name the columns whose marks do not mean the usual."""
    kinds = {"Cannot tell (too little to test)": rows["p_adjusted"].isna()}
    smd = rows["smd"]
    if measure == "smd":
        kinds |= {
            "Unsigned (over two categories)": ~rows["has_mean"] & smd.notna(),
            "Infinite": np.isinf(smd),
            "No value": smd.isna(),
        }
    notes = []
    for words, chosen in kinds.items():
        if len(names := rows.loc[chosen, "variable"].unique()):
            more = f" and {len(names) - 4} more" if len(names) > 4 else ""
            notes.append(f"{words}: {', '.join(map(as_typed, names[:4]))}{more}.")
    return notes
