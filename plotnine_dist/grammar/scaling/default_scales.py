"""The axes and legends that a layer brings, where the user gave none."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd
from mizani.transforms import datetime_trans

from ...tables.columns import time_kind
from ...tables.messages import PlotnineError

#: A position scale's kind and arguments, for either axis.
Axis = tuple[str, dict[str, Any]]
_UNIT_TICKS = {"breaks": [0, 0.5, 1], "labels": ["0", "0.5", "1"]}
UNIT_AXIS: Axis = ("continuous", {"limits": (0, 1), "expand": (0.03, 0), **_UNIT_TICKS})


def require_calendar(who: str, name: object, column: pd.Series) -> None:
    """Refuse dates so late that an axis's margin or ticks would pass the year 9999."""
    if time_kind(column) == "datetime" and column.max().year > 8000:
        raise PlotnineError(
            f"{who}: An axis cannot reach {column.max().date()}, a date in {name!r}. "
            "If that stands for no date, set it to `pandas.NaT`."
        )


def time_axes(column: pd.Series) -> dict[str, Axis]:
    """Both axes for a column of dates, in its zone, or of durations."""
    if not (kind := time_kind(column)):
        return {}
    zoned = {"trans": datetime_trans(tz=column.dt.tz)} if kind == "datetime" else {}
    return dict.fromkeys("xy", (kind, zoned))


def put(scales: Any, scale: Any) -> None:
    """Add a scale in place of any automatic one, without plotnine's warning."""
    others = [s for s in scales if not {*s.aesthetics} & {*scale.aesthetics}]
    scales[:] = [*others, scale]


@dataclass(frozen=True)
class Legend:
    """A wish for a scale. The plot joins those of all its layers into one."""

    title: str

    def scale(self, aesthetic: str) -> Any:
        """The default scale, or None to leave the choice to plotnine."""
        return None

    def label(self, scale: Any) -> None:
        """Lend words to another scale of the variable, unless it has its own."""

    def absorb(self, scales: Any, legends: Mapping[str, Legend]) -> None:
        """Give up a guide of its own, if that of the layer's colour can say both."""

    def joined(self, other: Legend) -> Self | None:
        """A legend that is true of both layers, if there is one."""
        return self if self == other else None

    def admits(self, column: pd.Series) -> bool:
        """Whether another layer's own values can be shown on the scale."""
        return False

    def conform(self, rows: pd.DataFrame, own: Self) -> pd.DataFrame:
        """A layer's rows, computed for the legend `own`, as they are under this one."""
        return rows


def joined_titles(first: str, second: str) -> str:
    return "\n".join(dict.fromkeys([*first.split("\n"), *second.split("\n")]))
