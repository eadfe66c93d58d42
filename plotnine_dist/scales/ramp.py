"""Gradients: shades of one hue that brighten evenly, and tables of many shades."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
from mizani.palettes import gradient_n_pal
from plotnine import scale_fill_gradientn

from ..estimators.samples.sample import Array
from ..grammar.compat import hsluv_to_rgb, rgb_to_hsluv
from ..grammar.drawing.text import number_text
from ..grammar.scaling.default_scales import Legend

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


@dataclass(frozen=True)
class RampLegend(Legend):
    """A key from a section's brightness to its density."""

    color: tuple[float, ...]
    sections: int
    #: The density that each section adds.
    step: float

    def scale(self, aesthetic: str) -> Any:
        from matplotlib.colors import to_hex

        if aesthetic != "fill":
            return None
        ends = self.step * np.array([1 - 1e-9, self.sections + 1e-9])
        shades = [to_hex(tuple(shade)) for shade in ramp(self.color, self.sections)]
        marks = np.unique([1, (self.sections + 1) // 2, self.sections]) * self.step
        labels = [number_text(mark, 2) for mark in marks]
        return scale_fill_gradientn(
            shades, limits=tuple(ends), breaks=list(marks), labels=labels
        )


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
