"""What the one-call figures share."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes, ggplot, scale_x_continuous, scale_y_continuous, stage
from plotnine.exceptions import PlotnineWarning

from ..grammar.drawing.fitting import OurText
from ..scales.axes import log_axis
from ..summaries.compare_table import compare_table
from ..tables.columns import (
    as_frame,
    as_values,
    column_of,
    is_discrete,
    is_lazy,
    level_numbers,
    levels_of,
    numbers_of,
    time_kind,
)
from ..tables.levels import choose_levels
from ..tables.messages import PlotnineError
from .plot_classes import Figure

POINTER = "`compare_plot` shows which columns differ between groups, of any kind."
_OFTEN_MISSING = 0.2


def refuse(who: str, options: Mapping[str, Any], name: str, why: str) -> None:
    """Reject a layer's option that the figure sets itself."""
    if name in options:
        raise PlotnineError(f"{who} takes no `{name}`: {why}.")


def table_with(
    data: Any, variables: Sequence[Hashable], *, ordinal: bool = False, hint: str = ""
) -> Any:
    """The data as a pandas table, once the variables are known to be in it."""
    frame = as_frame(data).reset_index(drop=True)
    for name in variables:
        column = column_of(frame, name)
        try:
            as_values(column, name, ordinal=ordinal)
        except PlotnineError as error:
            raise PlotnineError(f"{error} {hint}".strip()) from None
    return frame


def base_plot(frame: pd.DataFrame, **columns: Hashable | None) -> ggplot:
    """A plot that maps aesthetics to columns by name. No name is evaluated."""
    mapping = aes()
    for aesthetic, name in columns.items():
        if name is not None:
            # Plotnine would take 2019 for a constant, and a bare "stat(a)" for code.
            frame = frame.assign(**{str(name): column_of(frame, name)})
            mapping[aesthetic] = stage(start=str(name))
    return Figure(frame, mapping)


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
    codes = level_numbers(column, levels)
    return pd.Series(pd.Categorical.from_codes(codes, levels), frame.index)


def scales_for(matrix: Any) -> list[Any]:
    """The transforms of a matrix's first two variables, for a plot of those alone."""
    kinds = zip(
        (scale_x_continuous, scale_y_continuous), matrix.variables, strict=False
    )
    return [
        kind(trans=matrix.transforms[name])
        for kind, name in kinds
        if name in matrix.transforms
    ]


def most_different(
    who: str,
    data: Any,
    compare: Hashable | None,
    count: int,
    factors: Mapping[str, Any],
    options: Mapping[str, Any],
) -> tuple[list[Hashable], str]:
    """The numeric columns that differ most between two samples, and a caption."""
    if compare is None:
        raise PlotnineError(f"{who} needs `variables`, or `compare` to choose them by.")
    if is_lazy(data):
        from ..tables.engine.source import schema_of

        numeric = [name for name, kind in schema_of(data).items() if kind.is_numeric()]
        data = data.select(*dict.fromkeys([*numeric, compare]))
    else:
        frame = as_frame(data)
        numeric = [
            name
            for name in frame
            if not is_discrete(column_of(frame, name)) and not time_kind(frame[name])
        ]
        two_levels(who, frame, compare, list(factors.values()), options)
        data = frame[list(dict.fromkeys([*numeric, compare]))]
    chosen: dict[str, Any] = {
        name: options.get(name) for name in ("reference", "comparison")
    }
    with warnings.catch_warnings():
        # The layer counts the missing rows.
        warnings.simplefilter("ignore", PlotnineWarning)
        table = compare_table(data, compare, **chosen, **factors).drop_duplicates(
            "variable", ignore_index=True
        )
    # A column that is often missing would take most rows with it.
    missing = table[["missing_reference", "missing_comparison"]].max(axis=1)
    names = table.loc[
        (missing > _OFTEN_MISSING).sort_values(kind="stable").index, "variable"
    ].tolist()
    if len(names) < 2:
        raise PlotnineError(f"{who} needs two numeric columns. {POINTER}")
    shown = names[:count]
    caption = f"The {len(shown)} of {len(names)} numeric columns that differ most"
    return shown, OurText(f"{caption}; compare_plot shows others.")


def transformed(
    frame: pd.DataFrame, matrix: Any
) -> tuple[pd.DataFrame, list[Hashable]]:
    """The table with a matrix's transforms applied, and the variables' names in it."""
    names, frame = list(matrix.variables), frame.copy(deep=False)
    for name, transform in matrix.transforms.items():
        kind = "log10" if isinstance(transform, log_axis) else type(transform).__name__
        names[names.index(name)] = new = f"{kind.removesuffix('_trans')}({name})"
        with np.errstate(divide="ignore", invalid="ignore"):
            frame[new] = transform.transform(numbers_of(frame, name).to_numpy())
    return frame, names
