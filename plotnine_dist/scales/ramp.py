"""Colour gradients: evenly brightening shades of a hue, and tables for lookup."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
from mizani.palettes import gradient_n_pal
from plotnine import scale_fill_gradientn

from ..estimators.samples.sample import Array
from ..estimators.support.rules import NONE
from ..grammar.compat import hsluv_to_rgb, rgb_to_hsluv
from ..grammar.drawing.colors import COLOR
from ..grammar.drawing.text import number_text
from ..grammar.scaling.default_scales import Legend
from ..tables.messages import check_arguments

#: A ramp starts at its colour's CIE lightness, but at most at this one, so that the
#: ramp of a pale colour still has room to brighten.
_MAX_START_LIGHTNESS = 38
#: The lightness at which every ramp ends: nearly white.
_END_LIGHTNESS = 94


@lru_cache(maxsize=256)
def ramp(color: tuple[float, ...], steps: int) -> Array:
    """Return RGB rows from the colour to nearly white, in equal steps of lightness."""
    hue, saturation, lightness = rgb_to_hsluv(color[:3])
    if steps == 1:
        return np.array([color[:3]])
    levels = np.linspace(min(lightness, _MAX_START_LIGHTNESS), _END_LIGHTNESS, steps)
    return np.clip([hsluv_to_rgb((hue, saturation, level)) for level in levels], 0, 1)


@dataclass(frozen=True)
class RampLegend(Legend):
    """A colour bar that shows the density for which each section's shade stands."""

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
        breaks = np.unique([1, (self.sections + 1) // 2, self.sections]) * self.step
        labels = [number_text(density, 2) for density in breaks]
        return scale_fill_gradientn(
            shades, limits=tuple(ends), breaks=list(breaks), labels=labels
        )


Colors = tuple[str, ...]


def from_white(who: str, option: str, color: Any, default: Colors) -> Colors:
    """Return the gradient from white to the user's colour, or else the default one."""
    from matplotlib.colors import to_hex

    check_arguments(who, {option: COLOR | NONE}, **{option: color})
    return default if color is None else ("#FFFFFF", to_hex(color))


def gradient_colors(
    x: Any, limits: Any, missing: str, rising: Colors, falling: Colors = ()
) -> Any:
    """Return each value's colour, or `missing` for NaN, from a table of shades.

    The gradient `rising` runs from the low limit to the high one. With `falling`,
    `rising` runs from 0 up to the high limit, and `falling` from 0 down to the low one.
    """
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
    """Return 256 evenly spaced shades of the gradient through the colours."""
    return list(gradient_n_pal(colors)(np.linspace(0, 1, 256)))


def midpoint_of(scale: Any) -> float | None:
    """Return the `midpoint` of a stock diverging scale, or None for a sequential one.

    Plotnine keeps it only within the scale's rescaler, a linear function that maps the
    midpoint to 0.5. That of a sequential scale maps the limits to 0 and 1.
    """
    at_0, at_1 = scale.rescaler(np.array([0.0, 1.0]), _from=(0, 1e3))
    if at_0 == 0 and at_1 == 1e-3:
        return None
    return round(float((0.5 - at_0) / (at_1 - at_0)), 6)
