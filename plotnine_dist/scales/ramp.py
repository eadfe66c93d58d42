"""Shades of one hue that brighten evenly."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from plotnine import scale_fill_gradientn

from ..estimators.samples.sample import Array
from ..grammar.compat import hsluv_to_rgb, rgb_to_hsluv
from ..grammar.drawing.text import number_text
from ..grammar.scaling.legend import Legend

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
