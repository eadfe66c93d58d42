"""Colour gradients as tables, because a map has tens of thousands of cells."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
from mizani.palettes import gradient_n_pal

Colors = tuple[str, ...]


def shaded(
    x: Any, limits: Any, missing: str, rising: Colors, falling: Colors = ()
) -> Any:
    """Each value's colour. With `falling`, both gradients start at 0."""
    (low, high), shades = limits, _shades(rising)
    knots = [low, high]
    if falling:
        shades = _shades(falling)[:0:-1] + shades
        knots = [min(low, -1e-12), 0, max(high, 1e-12)]
    ends = np.linspace(0, len(shades) - 1, len(knots))
    place = np.interp(np.asarray(x, dtype=float), knots, ends)
    index = np.nan_to_num(np.rint(place), nan=len(shades)).astype(int)
    return np.array([*shades, missing], dtype=object)[index]


@cache
def _shades(colors: Colors) -> list[str]:
    return list(gradient_n_pal(colors)(np.linspace(0, 1, 256)))
