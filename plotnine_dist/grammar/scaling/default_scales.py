"""The axes and legends that a layer brings, where the user gave none."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd
from mizani.transforms import datetime_trans

from ...tables.columns import time_kind
from ...tables.messages import PlotnineError

#: A position scale for either axis: its kind, such as "continuous", and its arguments.
Axis = tuple[str, dict[str, Any]]
_UNIT_TICKS = {"breaks": [0, 0.5, 1], "labels": ["0", "0.5", "1"]}
#: The axis of ranks, from 0 to 1.
UNIT_AXIS: Axis = ("continuous", {"limits": (0, 1), "expand": (0.03, 0), **_UNIT_TICKS})


def require_calendar(who: str, name: object, column: pd.Series) -> None:
    """Refuse dates after the year 8000, as the axis might then pass the year 9999."""
    if time_kind(column) == "datetime" and column.max().year > 8000:
        raise PlotnineError(
            f"{who}: An axis cannot reach {column.max().date()}, a date in {name!r}. "
            "If that date stands for a missing value, set it to `pandas.NaT`."
        )


def time_axes(column: pd.Series) -> dict[str, Axis]:
    """Return the x and y axes for a column of dates or durations, or else none.

    An axis of dates is in the column's time zone.
    """
    if not (kind := time_kind(column)):
        return {}
    zoned = {"trans": datetime_trans(tz=column.dt.tz)} if kind == "datetime" else {}
    return dict.fromkeys("xy", (kind, zoned))


def replace_scale(scales: Any, scale: Any) -> None:
    """Add a scale in place of any for its aesthetics, without plotnine's warning."""
    for other in scales:
        other.aesthetics = [a for a in other.aesthetics if a not in scale.aesthetics]
    scales[:] = [*(other for other in scales if other.aesthetics), scale]


@dataclass(frozen=True)
class Legend:
    """A layer's request for a scale. A plot joins all requests for an aesthetic."""

    title: str

    def scale(self, aesthetic: str) -> Any:
        """Return the default scale, or None to leave the choice to plotnine."""
        return None

    def recolored(self, scales: Sequence[Any]) -> Self:
        """Return it in the colours that one of the user's scales gives its samples."""
        return self

    def replaces(self, scale: Any) -> bool:
        """Whether the user's scale only lends its colours to this legend's own."""
        return False

    def of_its_samples(self) -> Legend:
        """Return the legend for another layer that maps the two samples themselves."""
        return self

    def label(self, scale: Any) -> None:
        """Give this legend's labels to an existing scale, unless it has its own."""

    def merge_guide(self, scales: Any, legends: Mapping[str, Legend]) -> None:
        """Merge this legend's guide into the colour guide, if that can show both."""

    def joined(self, other: Legend) -> Self | None:
        """Return one legend that is correct for both layers, or None if none is."""
        return self if self == other else None

    def admits(self, column: pd.Series) -> bool:
        """Whether another layer's own values can be shown on the scale."""
        return False

    def conform(self, rows: pd.DataFrame, own: Self) -> pd.DataFrame:
        """Return rows that were computed for the legend `own`, adjusted to this one."""
        return rows


def joined_titles(first: str, second: str) -> str:
    """Return two titles as one, with each distinct line once."""
    return "\n".join(dict.fromkeys([*first.split("\n"), *second.split("\n")]))
