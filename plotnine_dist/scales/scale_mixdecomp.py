from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, InitVar, dataclass
from functools import partial
from typing import Any

from plotnine.scales.scale_discrete import scale_discrete

from ..estimators.mixture.decomposition import PARTS
from ..estimators.support.rules import one_of
from ..grammar.scaling.palettes import BLUE, VERMILION
from ..tables.messages import check_arguments
from .level_legend import LevelLegend

PALETTES = {
    "safe": dict(zip(PARTS, (VERMILION, BLUE, "#ABABAB"), strict=True)),
    "paper": dict(zip(PARTS, ("#00A000", "#E00000", "#7C9CFF"), strict=True)),
}


def _colors(palette: str, n: int) -> dict[str, str]:
    return PALETTES[palette]


@dataclass
class scale_color_mixdecomp(scale_discrete):
    """Colours for the excess, the deficit and the common ground of a mixture.

    For your own two colours, add ``scale_color_manual`` with a dict by the samples'
    names instead. The common points then stay grey.

    Parameters
    ----------
    palette : {"safe", "paper"}
        Vermilion, blue and grey, which suit colour-blind readers; or the paper's
        green, red and blue.
    name, labels, breaks, limits, guide
        As for any discrete scale. By default the labels name the samples.

    Examples
    --------
    >>> bills = ggplot(penguins, aes("bill_length_mm", "bill_depth_mm", compare="sex"))
    >>> plot = bills + stat_mixdecomp() + scale_color_mixdecomp("paper")
    """

    palette: InitVar[str] = "safe"
    _: KW_ONLY
    aesthetics: Any = ("color",)
    guide: Any = "legend"
    na_value: str = "#7F7F7F"

    def __post_init__(self, palette: str) -> None:
        rules = {"palette": one_of(*PALETTES)}
        check_arguments(type(self).__name__, rules, palette=palette)
        super().__post_init__()
        vars(self)["palette"] = partial(_colors, palette)


@dataclass
class scale_fill_mixdecomp(scale_color_mixdecomp):
    """The colours of `scale_color_mixdecomp`, for `fill`."""

    _: KW_ONLY
    aesthetics: Any = ("fill",)


class scale_colour_mixdecomp(scale_color_mixdecomp):
    """Another spelling of `scale_color_mixdecomp`."""


def parts_legend(levels: Sequence[Any], title: str, *words: str) -> LevelLegend:
    """Return the legend of a mixture's three parts, with `words` as their labels.

    `levels` are the comparison's and the reference's.
    """
    labels = dict(zip(PARTS, words, strict=True))
    shapes = dict(zip(PARTS, "^vo", strict=True))
    samples = tuple(levels[::-1]), ("deficit", "excess")
    return LevelLegend(title, labels, PALETTES["safe"], shapes, *samples)


#: The legend that tells the user's rows from those simulated under a null.
ORIGINS = LevelLegend(
    "points",
    {"data": "data", "null": "simulated"},
    {"data": VERMILION, "null": BLUE},
    {"data": "o", "null": "x"},
)
