"""What the one-call figures share."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import pandas as pd
from plotnine import aes, ggplot, stage

from ..tables.columns import as_frame, as_values, column_of, levels_of, numbers_of
from ..tables.levels import choose_levels
from ..tables.messages import PlotnineError


def refuse(who: str, options: Mapping[str, Any], name: str, why: str) -> None:
    """Reject a layer's option that the figure sets itself."""
    if name in options:
        raise PlotnineError(f"{who} takes no `{name}`: {why}.")


def table_with(
    data: Any, variables: Sequence[Hashable], *, ordinal: bool = False
) -> Any:
    """The data as a pandas table, once the variables are known to be in it."""
    frame = as_frame(data).reset_index(drop=True)
    for name in variables:
        as_values(column_of(frame, name), name, ordinal=ordinal)
    return frame


def base_plot(frame: pd.DataFrame, **columns: Hashable | None) -> ggplot:
    """A plot that maps aesthetics to columns by name. No name is evaluated."""
    mapping = aes()
    for aesthetic, name in columns.items():
        if name is not None:
            # Plotnine would take 2019 for a constant, and a bare "stat(a)" for code.
            frame = frame.assign(**{str(name): column_of(frame, name)})
            mapping[aesthetic] = stage(start=str(name))
    return ggplot(frame, mapping)


def two_levels(
    who: str,
    frame: pd.DataFrame,
    compare: Hashable,
    factors: Sequence[Hashable | None],
    options: Mapping[str, Any],
) -> list[Any]:
    """The reference's and the comparison's level; none if there are no rows."""
    column = column_of(frame, compare)
    for name in set(factors) - {None}:  # as in the layers, a weight of 0 drops its row
        column = column[numbers_of(frame, name)[column.index] != 0]
    levels = levels_of(column)
    chosen = options.get("comparison"), options.get("reference")
    return list(choose_levels(who, compare, levels, *chosen))[::-1] if levels else []


def sample_labels(
    frame: pd.DataFrame, compare: Hashable, levels: list[Any]
) -> pd.Series:
    """Each row's sample as a category, missing for rows of neither."""
    column = column_of(frame, compare)
    codes = pd.Index(levels, dtype=object).get_indexer(column.astype(object))
    return pd.Series(pd.Categorical.from_codes(codes, levels), frame.index)
