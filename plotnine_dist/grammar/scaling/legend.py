"""How a stat wants one of its computed variables shown."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd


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
