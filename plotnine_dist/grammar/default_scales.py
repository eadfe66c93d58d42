"""Scales that a layer brings, where the user gave none."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from mizani.labels import label_number
from mizani.palettes import cmap_d_pal
from plotnine import scale_color_hue, scale_fill_hue
from plotnine.scales.scale_discrete import scale_discrete

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, VERMILION = "#0072B2", "#D55E00"
_SAFE = [
    BLUE,
    "#E69F00",
    "#009E73",
    "#CC79A7",
    VERMILION,
    "#666666",
    "#56B4E9",
    "#F0E442",
]

#: A position scale's kind and arguments, for either axis.
Axis = tuple[str, dict[str, Any]]
UNIT_AXIS: Axis = (
    "continuous",
    {
        "limits": (0, 1),
        "breaks": [0, 0.5, 1],
        "labels": ["0", "0.5", "1"],
        "expand": (0.03, 0),
    },
)


@dataclass(kw_only=True)
class _scale_safe(scale_discrete):
    guide: Any = "legend"
    na_value: str = "#7F7F7F"

    def palette(self, n: int) -> Any:
        return _SAFE[:n] if n <= len(_SAFE) else cmap_d_pal("viridis")(n)


def replace_hues(scales: Any, aesthetic: str) -> None:
    """Swap plotnine's default hues, which differ in neither lightness nor, for some
    readers, colour."""
    if isinstance(scales.get_scales(aesthetic), scale_color_hue | scale_fill_hue):
        put(scales, _scale_safe(aesthetics=[aesthetic]))  # type: ignore[list-item]


def put(scales: Any, scale: Any) -> None:
    """Add a scale in place of any automatic one, without plotnine's warning."""
    scales[:] = [s for s in scales if scale.aesthetics[0] not in s.aesthetics] + [scale]


def compact_labels(breaks: Any) -> list[str]:
    """Tick labels for a small panel: 1.2e13, where the plain ones are far longer."""
    plain = list(label_number()(breaks))
    short = [
        np.format_float_scientific(b, 12, trim="-", exp_digits=1).replace("+", "")
        if b
        else "0"
        for b in breaks
    ]
    return short if len("".join(plain)) > 1.6 * len("".join(short)) else plain
