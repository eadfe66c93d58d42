"""Figure sizes that give way to the user's."""

from __future__ import annotations

from plotnine import ggplot, theme
from plotnine.options import get_option


def has_default_size(plot: ggplot) -> bool:
    return tuple(plot.theme.getp("figure_size")) == tuple(get_option("figure_size"))


def suggest_size(plot: ggplot, width: float, height: float) -> None:
    """Set the figure's size in inches, unless the theme has one of its own."""
    if has_default_size(plot):
        plot.theme = plot.theme + theme(figure_size=(min(width, 25), min(height, 25)))
