"""Colours that suit colour-blind readers, and one palette for each variable."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from mizani.palettes import cmap_d_pal
from plotnine import ggplot, scale_color_hue, scale_fill_hue
from plotnine.scales.scale_discrete import scale_discrete

from ...tables.columns import label_text, levels_of
from .. import compat
from .default_scales import Legend, replace_scale

# Okabe and Ito's colours.
BLUE = "#0072B2"
VERMILION = "#D55E00"
_ORANGE = "#E69F00"
_GREEN = "#009E73"
_PURPLE = "#CC79A7"
_SKY = "#56B4E9"
_YELLOW = "#F0E442"
_SAFE = [BLUE, _ORANGE, _GREEN, _PURPLE, VERMILION, "#666666", _SKY, _YELLOW]


@dataclass(kw_only=True)
class _scale_safe(scale_discrete):
    """A discrete scale of up to eight colour-blind safe colours, or else of viridis."""

    aesthetics: Any = ()
    guide: Any = "legend"
    na_value: str = "#7F7F7F"
    #: How many of the first colours another variable has. They are avoided if possible.
    taken: int = 0

    def palette(self, n: int) -> Any:
        if self.taken + n <= len(_SAFE):
            return _SAFE[self.taken : self.taken + n]
        return _SAFE[:n] if n <= len(_SAFE) else cmap_d_pal("viridis")(n)


def use_safe_colors(
    plot: ggplot, data: pd.DataFrame, legends: Mapping[str, Legend], users: set[Any]
) -> None:
    """Replace plotnine's default hues with colour-blind safe ones, for one layer.

    The default hues are equally light, and some readers cannot tell them apart. They
    are replaced for the layer's `color` and `fill`. If other layers show the same
    variable with the other of those two, that gets matching colours. `users` has the
    aesthetics for which the user gave a scale, and those are left alone.
    """

    def is_default(aesthetic: Any) -> bool:
        scale = plot.scales.get_scales(aesthetic)
        hues = isinstance(scale, scale_color_hue | scale_fill_hue | _scale_safe)
        return hues and aesthetic not in users

    for aesthetic, other in (("color", "fill"), ("fill", "color")):
        if aesthetic not in data:
            continue
        columns = _columns(plot, other) if is_default(other) else []
        if aesthetic in legends and legends[aesthetic].scale(aesthetic):
            for legend in (legends[aesthetic], legends[aesthetic].of_its_samples()):
                if columns and all(map(legend.admits, columns)):
                    replace_scale(plot.scales, legend.scale(other))
        elif is_default(aesthetic):
            mapped = _expressions(plot, aesthetic)
            if columns and len(mapped) == 1 and mapped == _expressions(plot, other):
                replace_scale(plot.scales, _scale_safe(aesthetics=["color", "fill"]))
                continue
            replace_scale(plot.scales, _scale_safe(aesthetics=[aesthetic]))
            levels = set(levels_of(data[aesthetic]))
            if any(levels & set(levels_of(column)) for column in columns):
                replace_scale(plot.scales, _scale_safe(aesthetics=[other]))
            elif aesthetic == "color" and columns and "fill" in data:
                # One layer shows two variables, which must not look like one.
                taken = len(levels_of(data["fill"]))
                replace_scale(
                    plot.scales, _scale_safe(aesthetics=["color"], taken=taken)
                )


def colors_by_level(scale: Any, levels: Sequence[Any]) -> list[str] | None:
    """Return the colour of each level, if a manual scale has a key for them all.

    A key may be the level itself, or its text.
    """
    values = scale.palette(0) if isinstance(scale, compat.ManualScale) else None
    return values_by_level(values, levels)


def values_by_level(values: Any, levels: Sequence[Any]) -> list[Any] | None:
    """Return a dict's value for each level; None unless it is a dict of them all."""
    if not isinstance(values, Mapping) or not levels:
        return None
    by_text = {label_text(key): value for key, value in values.items()}
    found = [values.get(level, by_text.get(label_text(level))) for level in levels]
    return None if any(value is None for value in found) else found


def _columns(plot: ggplot, aesthetic: str) -> list[pd.Series]:
    """Return each layer's column for an aesthetic, if its values go through a scale."""
    found = (layer.data.get(aesthetic) for layer in plot.layers)
    return [c for c in found if c is not None and not compat.is_literal(c)]


def _expressions(plot: ggplot, aesthetic: str) -> set[str]:
    """Return the distinct expressions that the layers map to an aesthetic."""
    mappings = [layer.mapping for layer in plot.layers if aesthetic in layer.mapping]
    return {str(mapping[aesthetic]) for mapping in mappings}
