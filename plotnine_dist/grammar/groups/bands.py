"""A curve's band and baseline, in whatever units the user draws the curve."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...estimators.samples.sample import Array
from .. import compat
from ..hosting.build import Build
from ..scaling.limits import on_scale


@dataclass(frozen=True)
class Curve:
    """A panel's computed rows, whose height is by default the variable `drawn`."""

    build: Build
    panel: int
    rows: pd.DataFrame
    drawn: str

    def heights(self, instead: Mapping[str, Any]) -> Array:
        """Where the curve would lie, with other values in some computed variables."""
        users = compat.calculated(self.build.mapping)
        expression = users.get("x" if self.build.flipped else "y", self.drawn)
        with np.errstate(divide="ignore"):
            values = compat.evaluate_one(
                expression, self.rows.assign(**instead), self.build.environment
            )
        return on_scale(self.build.scales_of(self.panel).y, values)

    def band(self, *ends: Mapping[str, Any]) -> dict[str, Array]:
        """`ymin` and `ymax`, from the computed variables at the band's two ends."""
        low, high = np.sort([self.heights(end) for end in ends], axis=0)
        return {"ymin": low, "ymax": high}
