"""Fitting the titles, legends and panel shapes that we generate to the user's theme."""

from __future__ import annotations

import re
from collections.abc import Iterable
from textwrap import wrap
from typing import Any

from plotnine import coord_cartesian, coord_flip, ggplot, guide_legend
from plotnine.scales.scale_discrete import scale_discrete

from ..compat import set_aspect_ratio
from .sizes import inches_of

#: The mean width of a letter, as a fraction of the font size.
LETTER_WIDTH = 0.58
#: The width, in letters, that is allowed for a legend beside the panels.
LEGEND_LETTERS = 14
#: A title is never wrapped to a width of fewer letters than this.
_MIN_TITLE_LETTERS = 28
#: Phrases that stay on one line: a short bracket, or a relation such as "p ≤ 0.05".
_UNBROKEN = r"\([^)]{,20}\)|\S{1,12} [≤>=→] \S{1,12}"
#: For each title: its theme element, the dimension of the plot that it runs along (0
#: for the width, 1 for the height), and the fraction of that which it may fill.
_TITLES = {
    "caption": ("plot_caption", 0, 0.9),
    "title": ("plot_title", 0, 0.75),
    "subtitle": ("plot_subtitle", 0, 0.75),
    "x": ("axis_title_x", 0, 0.75),
    "y": ("axis_title_y", 1, 0.75),
}


class GeneratedText(str):
    """A title that this package wrote. Unlike the user's, it may be wrapped."""


def letter_width(plot: ggplot, element: str) -> float:
    """Return the mean width, in inches, of a letter of a theme's text element."""
    base = plot.theme.getp(("text", "size"), 11)
    size = plot.theme.getp((element, "size"), None) or base
    return LETTER_WIDTH * size / 72


def wrapped(text: str, letters: float) -> str:
    """Return the text wrapped to a width of `letters`, or of 8 if that is more.

    Short brackets and relations stay whole. A line with an unescaped "$" may be
    mathematics, and is left as it is.
    """
    width, lines = max(int(letters), 8), []
    for line in text.split("\n"):
        # NUL stands in for a space at which the line must not break.
        bound = re.sub(_UNBROKEN, lambda m: m[0].replace(" ", "\0"), line)
        lines += (
            [line] if "$" in line.replace(r"\$", "") else wrap(bound, width) or [""]
        )
    return "\n".join(lines).replace("\0", " ")


def fit_titles(plot: ggplot, labels: Any, has_legend: bool) -> None:
    """Wrap each `GeneratedText` title in `labels` to fit the plot, in place."""
    size = inches_of(plot)
    beside = plot.theme.getp("legend_position", "right") in ("left", "right")
    for name, (element, dimension, share) in _TITLES.items():
        if isinstance(text := getattr(labels, name), GeneratedText):
            room = share * size[dimension] / letter_width(plot, element)
            if has_legend and beside and dimension == 0:
                room -= LEGEND_LETTERS  # titles keep to the width of the panels
            setattr(
                labels,
                name,
                GeneratedText(wrapped(text, max(room, _MIN_TITLE_LETTERS))),
            )


def fit_legends(plot: ggplot, aesthetics: Iterable[str]) -> None:
    """Stack the keys of legends above or below the plot if one row would not fit."""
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
        # A legend's width in letters: its title, and each label with 5 for its key.
        letters[title] = 1.25 * longest + sum(len(str(label)) + 5 for label in labels)
    width = inches_of(plot)[0]
    if sum(letters.values()) * letter_width(plot, "legend_text_legend") > 0.9 * width:
        for scale in scales.values():
            scale.guide = guide_legend(direction="vertical")


def suggest_square(facet: Any) -> None:
    """Make the panels square, unless the theme, coordinates or facet shapes them."""
    plain = type(facet.coordinates) in (coord_cartesian, coord_flip)
    free = getattr(facet, "space", "fixed") != "fixed"
    if plain and not free and facet.theme.getp("aspect_ratio", "auto") == "auto":
        set_aspect_ratio(facet, 1)
