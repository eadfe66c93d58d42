"""A curve's band and baseline, in whatever units the user draws the curve."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.common.samples import Array
from . import compat
from .dist_stat import DistStat
from .limits import on_scale


def heights(
    stat: DistStat, scale: Any, curve: pd.DataFrame, instead: Mapping[str, Any]
) -> Array:
    """Where the curve would lie, with other values in some computed variables."""
    drawn = compat.calculated({**stat.DEFAULT_AES, **stat.mapping})
    expression = drawn["x" if stat.flipped else "y"]
    with np.errstate(divide="ignore"):
        values = compat.evaluate_one(
            expression, curve.assign(**instead), stat.environment
        )
    return on_scale(scale, values)


def band(
    stat: DistStat, scale: Any, curve: pd.DataFrame, *ends: Mapping[str, Any]
) -> dict[str, Array]:
    """`ymin` and `ymax`, from the computed variables at the band's two ends."""
    low, high = np.sort([heights(stat, scale, curve, end) for end in ends], axis=0)
    return {"ymin": low, "ymax": high}
