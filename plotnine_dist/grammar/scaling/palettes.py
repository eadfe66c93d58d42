"""Colours that suit colour-blind readers, and one palette for each variable."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
from mizani.palettes import cmap_d_pal
from plotnine import ggplot, scale_color_hue, scale_fill_hue
from plotnine.scales.scale_discrete import scale_discrete

from ...tables.columns import levels_of
from .. import compat
from .default_scales import Legend, put

#: Okabe and Ito's colours.
BLUE, VERMILION = "#0072B2", "#D55E00"
_ORANGE, _GREEN, _PURPLE, _SKY = "#E69F00", "#009E73", "#CC79A7", "#56B4E9"
_SAFE = [BLUE, _ORANGE, _GREEN, _PURPLE, VERMILION, "#666666", _SKY, "#F0E442"]


@dataclass(kw_only=True)
class _scale_safe(scale_discrete):
    aesthetics: Any = ()
    guide: Any = "legend"
    na_value: str = "#7F7F7F"

    def palette(self, n: int) -> Any:
        return _SAFE[:n] if n <= len(_SAFE) else cmap_d_pal("viridis")(n)


def use_safe_colors(
    plot: ggplot, data: pd.DataFrame, legends: Mapping[str, Legend], users: set[Any]
) -> None:
    """Swap plotnine's default hues, which differ in neither lightness nor, for some
    readers, colour: on a layer's aesthetics, and wherever else its variables show."""

    def is_default(aesthetic: Any) -> bool:
        scale = plot.scales.get_scales(aesthetic)
        hues = isinstance(scale, scale_color_hue | scale_fill_hue | _scale_safe)
        return hues and aesthetic not in users

    for aesthetic, twin in (("color", "fill"), ("fill", "color")):
        if aesthetic not in data or aesthetic in users:
            continue
        columns = _columns(plot, twin) if is_default(twin) else []
        if aesthetic in legends:
            if columns and all(map(legends[aesthetic].admits, columns)):
                put(plot.scales, legends[aesthetic].scale(twin))
        elif is_default(aesthetic):
            mapped = _expressions(plot, aesthetic)
            if columns and len(mapped) == 1 and mapped == _expressions(plot, twin):
                put(plot.scales, _scale_safe(aesthetics=["color", "fill"]))
                continue
            put(plot.scales, _scale_safe(aesthetics=[aesthetic]))
            levels = set(levels_of(data[aesthetic]))
            if any(levels & set(levels_of(column)) for column in columns):
                put(plot.scales, _scale_safe(aesthetics=[twin]))


def _columns(plot: ggplot, aesthetic: str) -> list[pd.Series]:
    found = (layer.data.get(aesthetic) for layer in plot.layers)
    return [c for c in found if c is not None and not compat.is_literal(c)]


def _expressions(plot: ggplot, aesthetic: str) -> set[str]:
    mappings = [layer.mapping for layer in plot.layers if aesthetic in layer.mapping]
    return {str(mapping[aesthetic]) for mapping in mappings}
