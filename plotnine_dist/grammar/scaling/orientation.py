"""Swapping x and y, so that code for vertical layers also draws horizontal ones."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd
from plotnine import coord_cartesian, coord_flip
from plotnine.iapi import panel_ranges

from ...estimators.support.rules import NONE, one_of

ORIENTATION = one_of("x", "y") | NONE
#: Each position aesthetic's counterpart on the other axis, such as "xmin": "ymin".
OPPOSITE = {
    f"{a}{suffix}": f"{b}{suffix}"
    for a, b in ("xy", "yx")
    for suffix in ("", "min", "max", "end", "intercept")
}


def transpose(data: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with their x and y aesthetics swapped."""
    return data.rename(columns=OPPOSITE)


def transpose_keys(by_aesthetic: Mapping[str, Any]) -> dict[str, Any]:
    """Return a mapping with the x and y aesthetics among its keys swapped."""
    return {OPPOSITE.get(name, name): value for name, value in by_aesthetic.items()}


class _Transposed(coord_flip):
    """A coordinate system that swaps x and y, and then applies the `actual` one."""

    def __init__(self, actual: Any) -> None:
        super().__init__()
        self.actual, self.is_linear = actual, actual.is_linear

    def transform(
        self, data: pd.DataFrame, panel_params: Any, munch: bool = False
    ) -> Any:
        return self.actual.transform(transpose(data), panel_params, munch)

    def range(self, panel_params: Any) -> panel_ranges:
        ranges = self.actual.backtransform_range(panel_params)
        return panel_ranges(x=ranges.y, y=ranges.x)


def transposed(coord: Any) -> Any:
    """Return the coordinate system that draws as `coord` does with x and y swapped."""
    return coord_cartesian() if isinstance(coord, coord_flip) else _Transposed(coord)
