from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..estimators.support.rules import one_of
from .geom_mirrored import ONE_SIDED, geom_mirrored

#: Across a slot, from -1 to 1: where the shape starts, and the box's and points' lanes.
_LANES = {
    "base": -0.1,
    "box_from": -0.36,
    "box_to": -0.18,
    "rain_from": -0.93,
    "rain_to": -0.48,
}


class geom_raincloud(geom_mirrored):
    """A raincloud: half a Pareto density, a narrow box and the rows, side by side.

    A group of over 500 rows shows 500 of them: its even quantiles, with its minimum
    and maximum. The shape and the box are of all rows. ``style="left"`` swaps sides.

    Examples
    --------
    >>> masses = ggplot(penguins.dropna(), aes("species", "body_mass_g", fill="sex"))
    >>> plot = masses + geom_raincloud()
    """

    RAINS = True
    RULES = {"style": one_of("left", "right", "left-right", "right-left")}
    POINT_AREA = 0.45
    DEFAULT_PARAMS = geom_mirrored.DEFAULT_PARAMS | ONE_SIDED | {"box": True}

    def lanes(self, data: pd.DataFrame) -> dict[str, Any]:
        half = (data["xmax"] - data["xmin"]) / 2
        way = np.where(data["half"] < 0, -1, 1)
        lanes = {name: data["x"] + way * half * at for name, at in _LANES.items()}
        return lanes | {"reach": super().lanes(data)["reach"] * (1 - _LANES["base"])}
