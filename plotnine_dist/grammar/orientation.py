"""Which axis holds the values, and drawing sideways with code that is upright."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd
from plotnine import coord_cartesian, coord_flip
from plotnine.iapi import panel_ranges

from ..estimators.common.rules import NONE, one_of
from ..tables.columns import is_discrete, levels_of, not_numbers, share_like_numbers
from ..tables.messages import PlotnineError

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


def value_axis(frame: pd.DataFrame, names: Mapping[str, Any]) -> str:
    """ggplot2's rule: the discrete axis holds the groups, and otherwise x does."""
    mapped = [axis for axis in "xy" if axis in frame]
    if len(mapped) == 1:
        return mapped[0]
    discrete = [axis for axis in "xy" if is_discrete(frame[axis])]
    if not discrete:
        return "y"
    if len(discrete) == 2:  # a mistake: blame the one that was meant to be numbers
        share = {a: share_like_numbers(levels_of(frame[a])[:200]) for a in "yx"}
        return max(share, key=lambda a: (share[a] > 0.5, frame[a].nunique() * share[a]))
    groups, values = discrete[0], OPPOSITE[discrete[0]]
    # Numbers read as text must not pass for groups, with the real groups as values.
    if not isinstance(frame[groups].dtype, pd.CategoricalDtype):
        levels = frame[groups].dropna().unique()
        if (
            len(levels) > 12
            and share_like_numbers(levels[:200]) > 0.8
            and len(levels) > frame[values].nunique()
        ):
            raise PlotnineError(
                f"{not_numbers(frame[groups], names[groups])} If it holds the "
                f'groups, set `orientation="{groups}"`.'
            )
    return values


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
