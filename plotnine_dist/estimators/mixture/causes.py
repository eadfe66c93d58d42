"""The difference of two samples of one variable, in three parts that add up."""

from __future__ import annotations

import numpy as np

from ..samples.ties import Distinct

#: The tails are left out, as a few rows there would decide everything.
_LEVELS = np.linspace(0.02, 0.98, 193)


def split_difference(a: Distinct, b: Distinct) -> dict[str, float]:
    """The mean squared gap between the quantiles, as location, scale and shape.

    Those are the squared gaps of the quantiles' means and of their sds, and the rest.
    """
    # Lines between the middles of ties, so that half a step's shift is a shift.
    x, y = (np.interp(_LEVELS, data.middles, data.values) for data in (a, b))
    unit = np.ptp([x, y]) or 1
    x, y = (x - y[0]) / unit, (y - y[0]) / unit
    location, scale = (x.mean() - y.mean()) ** 2, (x.std() - y.std()) ** 2
    shape = np.mean((x - y) ** 2) - location - scale
    return {"location": location, "scale": scale, "shape": shape}
