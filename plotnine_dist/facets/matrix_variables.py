"""The variables of a matrix, each with the axis for its kind and transform."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from mizani.transforms import gettrans

from ..grammar.drawing.text import level_text
from ..scales.axes import category_axis, log_axis, time_axis
from ..tables.columns import (
    column_of,
    is_discrete,
    level_numbers,
    levels_of,
    not_numbers,
    numbers_of,
    share_like_numbers,
    time_kind,
)
from ..tables.messages import PlotnineError, unknown

#: Text with more levels than this is no category for an axis.
_MOST_LEVELS = 30
_TICKS_APART = 0.3


def transforms_for(
    who: str, transform: Any, variables: list[Hashable]
) -> dict[Hashable, Any]:
    """The argument `transform`, checked, as mizani's transforms."""
    fix = '`transform` takes a dict such as {"price": "log10"}'
    if not isinstance(transform, Mapping | None):
        raise PlotnineError(f"{who}: {fix}; got {transform!r}.")
    found = {}
    for name, wanted in (transform or {}).items():
        if name not in variables:
            raise PlotnineError(f"{who}: {unknown('variable', name, variables)}")
        try:
            found[name] = (
                log_axis(0, _TICKS_APART) if wanted == "log10" else gettrans(wanted)
            )
        except (KeyError, TypeError, ValueError):
            raise PlotnineError(f"{who}: {fix}; got {wanted!r} for {name!r}.") from None
    return found


@dataclass(frozen=True)
class Variable:
    name: Hashable
    #: The transform of its axes, if they need one of their own.
    axis: Any
    #: Its categories, if it has any; and whether its values have an order.
    levels: list[Any]
    is_ordered: bool

    @classmethod
    def of(cls, name: Hashable, column: pd.Series, transform: Any) -> Variable:
        if not is_discrete(column) and not time_kind(column):
            return cls(name, transform, [], True)
        if transform is not None:
            raise PlotnineError(
                f"facet_pairs: {name!r} is no number, so it takes no `transform`."
            )
        if time_kind(column):
            return cls(name, time_axis.of(column), [], True)
        levels = levels_of(column)
        ordered = getattr(column.dtype, "ordered", False) or set(levels) <= {
            False,
            True,
        }
        misread = len(levels) > 12 and share_like_numbers(levels[:200]) > 0.8
        if not ordered and (misread or len(levels) > _MOST_LEVELS):
            raise not_numbers(column, name)
        return cls(name, category_axis(tuple(map(level_text, levels))), levels, ordered)

    def positions(self, table: pd.DataFrame, transformed: bool) -> pd.Series:
        """A table's column of this name, as numbers on the variable's axes."""
        if self.levels:
            found = level_numbers(column_of(table, self.name), self.levels)
            return pd.Series(np.where(found < 0, np.nan, found + 1.0), table.index)
        values = numbers_of(table, self.name)
        if not transformed or self.axis is None:
            return values
        with np.errstate(divide="ignore", invalid="ignore"):
            return pd.Series(
                np.asarray(self.axis.transform(values.to_numpy())), table.index
            )
