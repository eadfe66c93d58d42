"""A whole result of `compare_table` or `compare_pairs` at a glance."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes, ggplot, labs

from ...estimators.support.rules import one_of, whole
from ...grammar.drawing.fitting import GeneratedText
from ...grammar.drawing.names import ColumnNames, Names
from ...grammar.drawing.text import (
    escape_math,
    level_text,
    number_text,
    sample_name,
    shortened_apart,
)
from ...summaries.compare_pairs import PAIR_FIELDS
from ...summaries.compare_table import ALPHA
from ...tables.columns import levels_of
from ...tables.messages import PlotnineError, check_arguments, counted
from ..plot_classes import Figure
from .overview_layers import add_dots, add_tiles
from .pair_tiles import add_triangle, in_triangle

RULES = {"measure": one_of("difference", "smd"), "top": whole(1, 200)}
_WHO = "compare_overview"
#: The columns of `compare_table`'s result that the figure uses.
_REQUIRED_FIELDS = [
    *("variable", "comparison", "kind", "difference", "p_adjusted", "mean_reference"),
    *("smd", "smd_low", "smd_high"),
]
#: Up to this number of comparisons are drawn as dots, and more as tiles.
_MAX_DOT_SERIES = 4
#: The most groups that get a column of tiles.
_MAX_GROUPS = 60
#: The most groups that get a triangle of pairs.
_MAX_TRIANGLES = 9
#: A column's name is shortened to this number of letters.
_MAX_NAME_LETTERS = 30


def compare_overview(
    table: pd.DataFrame | Mapping[Hashable, pd.DataFrame],
    *,
    measure: str = "difference",
    top: int = 30,
    names: Names = None,
) -> ggplot:
    """Draw a result of `compare_table`, a row for each column and the largest on top.

    Up to four comparisons are dots: with ``measure="smd"``, the Love plot of a matching
    study. More are tiles, on a time axis if they are periods: a drift report.

    A result of `compare_pairs` is a triangle with a tile for each pair of columns, and
    a panel for each comparison. Only the pairs that differ beyond chance have a colour.

    Parameters
    ----------
    table : dataframe or dict of dataframes
        What `compare_table` or `compare_pairs` returned, or some of its rows; or
        several results of one of them, as in ``{"before": a, "after": b}``.
    measure : {"difference", "smd"}
        What to draw. Dots of ``smd`` have their 95% intervals, and guides at 0 and
        ±0.1. Columns are ordered by their largest absolute value in any comparison.
        Except in such a Love plot, the significant ones come first. Pairs have only a
        ``difference``.
    top : int
        The most columns to draw. The caption counts the others, and any groups beyond
        the 60 that differ most.
    names : dict, optional
        Such as ``{"bwt": "Birth weight (g)"}``: what the figure calls any of the
        compared table's columns. The texts show as they are typed.

    Returns
    -------
    ggplot
        Its data are the rows of the table that it draws, with all their columns. Their
        ``series`` names the comparison, and ``variable`` is on the y axis, as is its
        copy ``row``. That axis is discrete, so ``scale_y_discrete(limits=[...])``
        chooses and orders the rows by name, from the bottom up. Tiles of groups have
        their ``series`` on a discrete x axis. Pairs have their
        columns ``x`` and ``y`` on the two discrete axes.

    Examples
    --------
    >>> plot = compare_overview(compare_table(penguins, "species"), measure="smd")
    """
    check_arguments(_WHO, RULES, measure=measure, top=top)
    tables = _check_tables(table)
    rows = _stack(tables)
    are_pairs = "variable" not in rows
    columns = list(pd.unique(rows[_keys(rows)].to_numpy(object).ravel()))
    for result in tables.values():
        columns += result.attrs.get("columns", [])
    shown = ColumnNames.checked(_WHO, names, dict.fromkeys(columns))
    if are_pairs and measure == "smd":
        raise PlotnineError(
            f"{_WHO}: Pairs of columns have no smd. Leave out `measure`."
        )
    rows["size"] = rows[measure].abs()
    rows["passes"] = rows["p_adjusted"] <= ALPHA
    if measure == "smd":
        # A column may differ in its spread alone, so the interval must exclude 0 too.
        rows["passes"] &= (rows["smd_low"] > 0) | (rows["smd_high"] < 0)
    are_dots = len(rows["series"].cat.categories) <= _MAX_DOT_SERIES
    # Rank significant rows first: a small sample can show a large difference by chance,
    # which must not push real findings out of the figure.
    is_love_plot = are_dots and measure == "smd"
    rows["rank"] = rows["size"].fillna(-1).rank()
    rows["rank"] += len(rows) * (rows["passes"] & (not is_love_plot))
    if are_pairs:
        return _overview_of_pairs(tables, rows, top, shown)
    in_time = len(tables) == 1 and _are_periods(rows["comparison"])
    notes = []
    if not in_time:
        rows, note = _keep_largest(rows, "series", _MAX_GROUPS, "group")
        rows["series"] = rows["series"].cat.remove_unused_categories()
        notes.append(note)
    rows, note = _keep_largest(rows, "variable", top, "column")
    variables = rows["variable"].drop_duplicates().tolist()[::-1]
    in_order = pd.Index(variables, dtype=object, tupleize_cols=False)
    notes = [*_special_cases(rows, measure, shown), note, *notes]
    rows["variable"] = rows["row"] = pd.Categorical(rows["variable"], in_order)
    known = next(iter(tables.values())).attrs
    ticks = _tick_texts(variables, shown, known.get("counts", {}), measure)

    plot: Any = Figure.of(_WHO, rows.drop(columns=["size", "rank"]), aes(y="variable"))
    plot.has_text_levels = True
    compare = shown.name(known.get("compare", "")) if len(tables) == 1 else ""
    if are_dots:
        key = add_dots(plot, measure, ticks, compare)
    else:
        key = add_tiles(plot, measure, ticks, compare, in_time)
    direction = _direction_text(tables, rows, shown)
    caption = " ".join(filter(None, [direction, key, *notes]))
    return plot + labs(y="", caption=GeneratedText(caption))


def _overview_of_pairs(
    tables: Mapping[Hashable, pd.DataFrame],
    rows: pd.DataFrame,
    top: int,
    shown: ColumnNames,
) -> ggplot:
    """Return the triangle of the `top` columns, by their pairs' highest `rank`."""
    rows, of_groups = _keep_largest(rows, "series", _MAX_TRIANGLES, "group")
    rows["series"] = rows["series"].cat.remove_unused_categories()
    of_each = pd.concat(
        [rows.assign(variable=rows[axis].astype(object)) for axis in "xy"]
    )
    kept, of_columns = _keep_largest(of_each, "variable", max(top, 2), "column")
    columns = list(kept["variable"].unique())
    order = next(iter(tables.values())).attrs.get("variables", [])
    if {*map(str, columns)} <= {*order}:
        columns.sort(key=lambda name: order.index(str(name)))
    tiles = in_triangle(rows.drop(columns=["size", "rank"]), columns)
    plot: Any = Figure.of(_WHO, tiles, aes("x", "y"))
    key = add_triangle(plot, _tick_texts(columns, shown, {}, "difference"))
    sentences = [_direction_text(tables, rows, shown), key, of_columns, of_groups]
    return plot + labs(caption=GeneratedText(" ".join(filter(None, sentences))))


def _keys(table: pd.DataFrame) -> list[str]:
    """Return the fields that say which column, or which pair, a row is about."""
    return ["x", "y"] if "x" in table and "variable" not in table else ["variable"]


def _tick_texts(
    variables: list[Any], shown: ColumnNames, counts: Mapping[str, str], measure: str
) -> dict[Hashable, str]:
    """Return each column's tick: the user's name for it, or its own, shortened.

    `counts` has the text of each column of two categories, which adds to its name the
    level that its `smd` is about.
    """
    counts = counts if measure == "smd" else {}
    own = [counts.get(str(name), escape_math(name)) for name in variables]
    short = shortened_apart(own, _MAX_NAME_LETTERS)
    ticks = dict(zip(variables, short, strict=True))
    for name, text in zip(variables, own, strict=True):
        if str(name) in shown:
            ticks[name] = shown.text(name) + text.removeprefix(escape_math(name))
    return ticks


def _check_tables(given: Any) -> dict[Hashable, pd.DataFrame]:
    """Return the argument `table` as a dict of valid results of one function."""
    tables = dict(given) if isinstance(given, Mapping) and given else {"": given}
    first = next(iter(tables.values()))
    keys = _keys(first) if isinstance(first, pd.DataFrame) else []
    needed = PAIR_FIELDS[:-1] if "x" in keys else _REQUIRED_FIELDS
    for table in tables.values():
        is_frame = isinstance(table, pd.DataFrame)
        if not is_frame or not set(needed) <= set(table.columns):
            got = f"a {type(table).__name__}"
            if is_frame:
                got = f"a table with no {next(n for n in needed if n not in table)!r}"
            raise PlotnineError(
                f"{_WHO} takes what `compare_table` returns, or what `compare_pairs` "
                f"does; got {got}. Write "
                '`compare_overview(compare_table(data, "group"))`, or for several, '
                '`compare_overview({"before": a, "after": b})`.'
            )
        if not len(table):
            raise PlotnineError(f"{_WHO}: A table has no rows.")
        if table.duplicated([*keys, "comparison"]).any():
            raise PlotnineError(
                f"{_WHO}: A table has a column twice for one comparison. Give several "
                'results as a dict: `compare_overview({"before": a, "after": b})`.'
            )
    return tables


def _stack(tables: Mapping[Hashable, pd.DataFrame]) -> pd.DataFrame:
    """Concatenate the tables, with a `series` that names each table or comparison."""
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
        frames.append(table.astype({"comparison": object}).assign(series=series))
    rows = pd.concat(frames, ignore_index=True)
    return rows.assign(
        series=pd.Categorical(rows["series"], list(dict.fromkeys(order)))
    )


def _levels(table: pd.DataFrame) -> list[Any]:
    """Return a table's comparisons, in their original order if its `attrs` have it."""
    found, order = levels_of(table["comparison"]), table.attrs.get("levels", [])
    if {*map(level_text, found)} <= {*order}:
        return sorted(found, key=lambda level: order.index(level_text(level)))
    return found


def _are_periods(levels: pd.Series) -> bool:
    return all(isinstance(level, pd.Period) for level in levels)


def _keep_largest(
    rows: pd.DataFrame, by: str, most: int, what: str
) -> tuple[pd.DataFrame, str]:
    """Return the rows of the `most` values of `by` that rank highest, and a note.

    The rows are in falling order of each value's highest `rank`. The note counts the
    values that are left out, and calls each a `what`.
    """
    codes = pd.factorize(rows[by])[0]
    best_ranks = rows["rank"].groupby(codes).max().to_numpy()
    # Each row's position, where 0 is the value of `by` with the highest rank.
    position = np.argsort(np.argsort(-best_ranks, kind="stable"))[codes]
    n_kept = (position < most).sum()
    kept = rows.iloc[np.argsort(position, kind="stable")[:n_kept]]
    left = rows[position >= most]
    if not len(left):
        return kept.reset_index(drop=True), ""
    note = f"Not shown: {counted(len(best_ranks) - most, f'more {what}')}"
    if np.isfinite(largest := left["size"].max()):
        note += f", up to {number_text(largest, 2)}"
    n_significant = left.loc[left["passes"], by].nunique()
    note += f"; {n_significant or 'none'} beyond chance."
    return kept.reset_index(drop=True), note


def _direction_text(
    tables: Mapping[Hashable, pd.DataFrame], rows: pd.DataFrame, shown: ColumnNames
) -> str:
    """Return a sentence that names the reference, if all tables' `attrs` agree."""
    known = {
        (t.attrs.get("compare"), t.attrs.get("reference")) for t in tables.values()
    }
    (compare, reference), *others = known
    if others or not reference:
        return ""
    # A reference such as "union = no" starts with its column's name.
    prefix = f"{escape_math(compare)} = "
    if reference.startswith(prefix):
        reference = f"{shown.text(compare)} = {reference.removeprefix(prefix)}"
    if rows["comparison"].nunique() > 1:
        return f"Reference: {reference}."
    comparison = sample_name(shown.name(compare), rows["comparison"].iloc[0])
    return f"Change from {reference} to {comparison}."


def _special_cases(rows: pd.DataFrame, measure: str, shown: ColumnNames) -> list[str]:
    """Return notes that name the columns with no test, or with an unusual `smd`."""
    kinds = {"Cannot tell (too little to test)": rows["p_adjusted"].isna()}
    smd = rows["smd"]
    if measure == "smd":
        kinds |= {
            "Unsigned (over two categories)": rows["mean_reference"].isna()
            & smd.notna(),
            "Infinite": np.isinf(smd),
            "No value": smd.isna(),
        }
    notes = []
    for words, chosen in kinds.items():
        if len(names := rows.loc[chosen, "variable"].unique()):
            more = f" and {len(names) - 4} more" if len(names) > 4 else ""
            notes.append(f"{words}: {', '.join(map(shown.text, names[:4]))}{more}.")
    return notes
