"""Fitting this package's own words, and its panels' shape, to the user's theme."""

from __future__ import annotations

import re
from collections.abc import Iterable
from textwrap import wrap
from typing import Any

from plotnine import coord_cartesian, coord_flip, ggplot, guide_legend
from plotnine.scales.scale_discrete import scale_discrete

from ..compat import set_aspect_ratio
from .sizes import room_of

#: A letter's mean width, as a share of the text's size.
_LETTER = 0.58
LEGEND_LETTERS, _SHORTEST_LINE = 14, 28
_UNBROKEN = r"\([^)]{,20}\)|\S{1,12} [≤>=→] \S{1,12}"
#: Each title's element of the theme, its side of the figure, and its share of that.
_TITLES = {
    "caption": ("plot_caption", 0, 0.9),
    "title": ("plot_title", 0, 0.75),
    "subtitle": ("plot_subtitle", 0, 0.75),
    "x": ("axis_title_x", 0, 0.75),
    "y": ("axis_title_y", 1, 0.75),
}


class OurText(str):
    """A title that is not the user's, and so may be broken into lines."""


def letter_width(plot: ggplot, element: str) -> float:
    """In inches."""
    base = plot.theme.getp(("text", "size"), 11)
    size = plot.theme.getp((element, "size"), None) or base
    return _LETTER * size / 72


def wrapped(text: str, letters: float) -> str:
    """Broken into lines; but not in a short bracket or relation, or in mathematics."""
    width, lines = max(int(letters), 8), []
    for line in text.split("\n"):
        bound = re.sub(_UNBROKEN, lambda m: m[0].replace(" ", "\0"), line)
        lines += [line] if "$" in line else wrap(bound, width) or [""]
    return "\n".join(lines).replace("\0", " ")


def fit_titles(plot: ggplot, labels: Any, has_legend: bool) -> None:
    """Break those of the labels that are ours into lines that fit the plot's room."""
    size = room_of(plot)
    beside = plot.theme.getp("legend_position", "right") in ("left", "right")
    for name, (element, side, share) in _TITLES.items():
        if isinstance(text := getattr(labels, name), OurText):
            room = share * size[side] / letter_width(plot, element)
            if has_legend and beside and side == 0:  # titles keep to the panels' width
                room -= LEGEND_LETTERS
            setattr(labels, name, OurText(wrapped(text, max(room, _SHORTEST_LINE))))


def fit_legends(plot: ggplot, aesthetics: Iterable[str]) -> None:
    """Stack the keys of legends that would not fit side by side under the figure."""
    if plot.theme.getp("legend_position", "right") not in ("top", "bottom"):
        return
    scales: dict[str, Any] = {name: plot.scales.get_scales(name) for name in aesthetics}
    scales = {n: s for n, s in scales.items() if isinstance(s, scale_discrete)}
    scales = {name: scale for name, scale in scales.items() if scale.guide == "legend"}
    letters = {}
    for name, scale in scales.items():
        title = str(scale.name or getattr(plot.labels, name) or "")
        labels = list(scale.labels.values()) if isinstance(scale.labels, dict) else []
        longest = max(map(len, title.split("\n")))
        letters[title] = 1.25 * longest + sum(len(str(label)) + 5 for label in labels)
    width = room_of(plot)[0]
    if sum(letters.values()) * letter_width(plot, "legend_text_legend") > 0.9 * width:
        for scale in scales.values():
            scale.guide = guide_legend(direction="vertical")


def suggest_square(facet: Any) -> None:
    """Make the panels square, unless the theme, coordinates or facets shape them."""
    plain = type(facet.coordinates) in (coord_cartesian, coord_flip)
    free = getattr(facet, "space", "fixed") != "fixed"
    if plain and not free and facet.theme.getp("aspect_ratio", "auto") == "auto":
        set_aspect_ratio(facet, 1)
