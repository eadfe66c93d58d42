"""The variables of a matrix, each with the axis for its kind and transform."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..grammar.drawing.text import level_text
from ..grammar.scaling.limits import on_scale
from ..scales.axes import category_axis, time_axis
from ..tables.columns import (
    column_of,
    level_numbers,
    levels_of,
    not_numbers,
    numbers_of,
)
from ..tables.kinds import TIMES, Kind, is_numbers_as_text, verdict_on_type
from ..tables.messages import PlotnineError

#: An unordered column with more levels than this is refused as an axis of categories.
_MAX_LEVELS = 30


@dataclass(frozen=True)
class MatrixVariable:
    """A variable of a matrix, and how its values are placed on an axis."""

    name: Hashable
    #: The transform of its axes, if they need one of their own.
    axis: Any
    #: Its categories, or an empty list for numbers and times.
    levels: list[Any]
    #: Whether its values have an order.
    is_ordered: bool

    @classmethod
    def of(cls, name: Hashable, column: pd.Series, transform: Any) -> MatrixVariable:
        verdict = verdict_on_type(column)
        if verdict.kind is Kind.UNUSABLE:
            raise verdict.error("facet_pairs", name)
        if verdict.kind is Kind.NUMBER:
            return cls(name, transform, [], True)
        if transform is not None:
            raise PlotnineError(
                f"facet_pairs: {name!r} is not numeric, so it takes no `transform`."
            )
        if verdict.kind in TIMES:
            return cls(name, time_axis.of(column), [], True)
        levels = levels_of(column)
        ordered = verdict.kind in (Kind.ORDERED, Kind.BOOLEAN)
        if not ordered and (is_numbers_as_text(column) or len(levels) > _MAX_LEVELS):
            raise not_numbers(column, name)
        return cls(name, category_axis(tuple(map(level_text, levels))), levels, ordered)

    def positions(self, table: pd.DataFrame, transformed: bool) -> pd.Series:
        """Return this variable's column of a table as positions on its axes."""
        if self.levels:
            found = level_numbers(column_of(table, self.name), self.levels)
            return pd.Series(np.where(found < 0, np.nan, found + 1.0), table.index)
        values = numbers_of(table, self.name)
        if not transformed or self.axis is None:
            return values
        return pd.Series(on_scale(self.axis, values), table.index)
