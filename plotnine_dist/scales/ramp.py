"""Shades of one hue that brighten evenly."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..estimators.common.samples import Array
from ..grammar.compat import hsluv_to_rgb, rgb_to_hsluv

#: CIE lightness. A paler fill starts at the first, to leave the ramp room to rise.
_PALEST_START, _TOP = 38, 94


@lru_cache(maxsize=256)
def ramp(color: tuple[float, ...], steps: int) -> Array:
    """RGB rows from the colour up to nearly white, in equal steps of lightness."""
    hue, saturation, lightness = rgb_to_hsluv(color[:3])
    if steps == 1:
        return np.array([color[:3]])
    levels = np.linspace(min(lightness, _PALEST_START), _TOP, steps)
    return np.clip([hsluv_to_rgb((hue, saturation, level)) for level in levels], 0, 1)
