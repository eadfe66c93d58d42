"""Drawing sideways with code that is upright."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd
from plotnine import coord_cartesian, coord_flip
from plotnine.iapi import panel_ranges

from ...estimators.support.rules import NONE, one_of

ORIENTATION = one_of("x", "y") | NONE
OPPOSITE = {
    f"{a}{suffix}": f"{b}{suffix}"
    for a, b in ("xy", "yx")
    for suffix in ("", "min", "max", "end", "intercept")
}


def transpose(data: pd.DataFrame) -> pd.DataFrame:
    return data.rename(columns=OPPOSITE)


def transpose_keys(by_aesthetic: Mapping[str, Any]) -> dict[str, Any]:
    return {OPPOSITE.get(name, name): value for name, value in by_aesthetic.items()}


class _Transposed(coord_flip):
    """A coordinate system for upright data that is to lie on its side."""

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
    return coord_cartesian() if isinstance(coord, coord_flip) else _Transposed(coord)
