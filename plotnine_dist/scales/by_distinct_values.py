"""Plotnine's scales for layers of many points that repeat their values.

Plotnine maps the rows one by one, and a matrix has each point in every panel.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from plotnine import scale_alpha_continuous, scale_color_manual


class _MapsEachValueOnce:
    MAPS_TO: type

    def map(self, x: Any, limits: Any = None) -> Any:
        codes, distinct = pd.factorize(pd.Series(x), use_na_sentinel=False)
        mapped = super().map(distinct.to_series(), limits)  # type: ignore[misc]
        return np.asarray(mapped, dtype=self.MAPS_TO)[codes]


@dataclass
class level_colors(_MapsEachValueOnce, scale_color_manual):
    """`scale_color_manual`, which with `aesthetics=["fill"]` serves the fill."""

    MAPS_TO = object


@dataclass
class point_opacities(_MapsEachValueOnce, scale_alpha_continuous):
    """`scale_alpha_continuous`."""

    MAPS_TO = float
