"""Figure sizes that give way to the user's."""

from __future__ import annotations

from typing import Any

from plotnine import coord_cartesian, coord_flip, ggplot, theme
from plotnine.options import get_option

from ..compat import set_aspect_ratio


def has_default_size(plot: ggplot) -> bool:
    return tuple(plot.theme.getp("figure_size")) == tuple(get_option("figure_size"))


def suggest_size(plot: ggplot, width: float, height: float) -> None:
    """Set the figure's size in inches, unless the theme has one of its own."""
    if has_default_size(plot):
        plot.theme = plot.theme + theme(figure_size=(min(width, 25), min(height, 25)))


def suggest_square(facet: Any) -> None:
    """Make the panels square, unless the theme, coordinates or facets shape them."""
    plain = type(facet.coordinates) in (coord_cartesian, coord_flip)
    free = getattr(facet, "space", "fixed") != "fixed"
    if plain and not free and facet.theme.getp("aspect_ratio", "auto") == "auto":
        set_aspect_ratio(facet, 1)
