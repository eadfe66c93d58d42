"""The legend of a computed variable that has a few levels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import pandas as pd
from plotnine import scale_color_manual, scale_shape_manual
from plotnine.scales.scale_discrete import scale_discrete

from ..grammar.drawing.text import level_text
from ..grammar.scaling.default_scales import Legend, joined_titles
from ..grammar.scaling.palettes import BLUE, VERMILION, colors_by_level, values_by_level
from ..tables.columns import is_discrete, levels_of


@dataclass(frozen=True)
class LevelLegend(Legend):
    """A discrete legend, with a label, a colour and maybe a shape for each level."""

    labels: dict[Any, str]
    colors: dict[Any, str]
    shapes: dict[Any, str] | None = None
    #: If it shows two samples: the reference's level, then the comparison's.
    samples: tuple[Any, ...] = ()
    #: The legend's own levels that stand for those two, if they are not the same.
    keys: tuple[Any, ...] = ()

    @classmethod
    def of_samples(cls, title: str, order: list[Any], comparison: Any) -> Self:
        """Return a legend in which the comparison is vermilion, the reference blue."""
        colors = {level: VERMILION if level == comparison else BLUE for level in order}
        labels = {level: level_text(level) for level in order}
        samples = tuple(sorted(order, key=lambda level: level == comparison))
        return cls(title, labels, colors, None, samples)

    def scale(self, aesthetic: str) -> Any:
        values = self.shapes if aesthetic == "shape" else self.colors
        if aesthetic not in ("color", "fill", "shape") or not values:
            return None
        # With `aesthetics`, the colour scale serves the fill too.
        kind: Any = scale_shape_manual if aesthetic == "shape" else scale_color_manual
        keys = {"limits": list(values), "labels": self.labels}
        return kind(list(values.values()), aesthetics=[aesthetic], **keys)

    def recolored(self, scales: Sequence[Any]) -> Self:
        for scale in scales:
            if found := colors_by_level(scale, self.samples):
                keys, labels = self.keys or self.samples, dict(self.labels)
                # A key such as "common" may stand beside those of the samples.
                others = scale.palette(0) if self.keys else {}
                colors = {key: others.get(key, own) for key, own in self.colors.items()}
                texts = values_by_level(scale.labels, self.samples) or ()
                for key, text in zip(keys, texts, strict=False):
                    labels[key] = f"more {text}" if self.keys else text
                colors |= zip(keys, found, strict=True)
                return replace(self, colors=colors, labels=labels)
        return self

    def replaces(self, scale: Any) -> bool:
        return bool(self.keys and colors_by_level(scale, self.samples))

    def of_its_samples(self) -> LevelLegend:
        if not self.keys:
            return self
        plain = LevelLegend.of_samples(self.title, list(self.samples), self.samples[1])
        colors = (self.colors[key] for key in self.keys)
        return replace(plain, colors=dict(zip(self.samples, colors, strict=True)))

    def label(self, scale: Any) -> None:
        if isinstance(scale, scale_discrete) and scale.labels is True:
            scale.labels = self.labels

    def joined(self, other: Legend) -> Self | None:
        if replace(other, title=self.title) != self:
            return None
        return replace(self, title=joined_titles(self.title, other.title))

    def admits(self, column: pd.Series) -> bool:
        return is_discrete(column) and set(levels_of(column)) <= set(self.labels)
