"""The size that a figure of many panels needs, alone and in a composition."""

from __future__ import annotations

from typing import Any

import numpy as np
from plotnine import ggplot, theme
from plotnine.composition import Beside, Compose, Stack
from plotnine.options import get_option

from ..compat import share_of_figure, theme_of

#: Plotnine refuses to save a figure that is wider or taller than this, in inches.
_MAX_INCHES = 25


class SuggestedSize(tuple[float, float]):
    """A figure size that this package chose. Unlike the user's, it may be replaced."""


def has_default_size(plot: Any) -> bool:
    return tuple(theme_of(plot).getp("figure_size")) == tuple(get_option("figure_size"))


def size_theme(width: float, height: float) -> theme:
    """Return a theme with a suggested figure size in inches, capped at 25 a side."""
    size = SuggestedSize(float(min(side, _MAX_INCHES)) for side in (width, height))
    return theme(figure_size=size)


def suggest_size(plot: ggplot, width: float, height: float) -> None:
    """Set the figure's size in inches, unless the theme has one of its own."""
    if has_default_size(plot):
        plot.theme = plot.theme + size_theme(width, height)
        if type(plot) is ggplot:
            plot.__class__ = SizedPlot
        vars(plot)["needs"] = plot.theme.getp("figure_size")


def inches_of(plot: ggplot) -> Any:
    """Return a plot's width and height in inches. It may have only part of a figure."""
    share = share_of_figure(plot) or getattr(plot, "share", (1, 1))
    return np.multiply(plot.theme.getp("figure_size"), share)


def is_complete(part: Any) -> bool:
    """Whether something added to a plot is a complete theme, such as `theme_bw()`."""
    return isinstance(part, theme) and part.complete


class _SizesCompositions:
    """A mixin whose `|`, `/` and `-` size the figure so that each plot has room."""

    def __or__(self, rhs: Any) -> Any:
        return _sized(super().__or__(rhs))  # type: ignore[misc]

    def __truediv__(self, rhs: Any) -> Any:
        return _sized(super().__truediv__(rhs))  # type: ignore[misc]

    def __sub__(self, rhs: Any) -> Any:
        return _sized(super().__sub__(rhs))  # type: ignore[misc]


class SizedPlot(_SizesCompositions, ggplot):
    """A plot that keeps its size under a complete theme, and in a composition."""

    #: The width and height that the plot needs, in inches.
    needs = (0.0, 0.0)
    #: Its fractions of the figure's width and height. They are stored here so that the
    #: copy which plotnine builds knows them too.
    share = (1.0, 1.0)

    def __iadd__(self, other: Any) -> Any:  # type: ignore[misc]
        for part in other if isinstance(other, list | tuple) else [other]:
            size = self.theme.getp("figure_size")
            super().__iadd__(part)
            if is_complete(part) and has_default_size(self):
                self.theme = self.theme + theme(figure_size=size)
        return self

    def __ror__(self, lhs: ggplot) -> Any:
        return _sized(Beside([lhs, self]))

    __rsub__ = __ror__

    def __rtruediv__(self, lhs: ggplot) -> Any:
        return _sized(Stack([lhs, self]))

    def draw(self, *, show: bool = False) -> Any:
        self.share = share_of_figure(self) or (1.0, 1.0)
        return super().draw(show=show)


class _SizedComposition(_SizesCompositions):
    """A mixin that restores a composition's size after a complete theme resets it."""

    def __and__(self, rhs: Any) -> Any:
        changed = super().__and__(rhs)  # type: ignore[misc]
        return _sized(changed) if is_complete(rhs) else changed

    def __add__(self, rhs: Any) -> Any:
        changed = super().__add__(rhs)  # type: ignore[misc]
        return _sized(changed) if is_complete(rhs) else changed


class SizedBeside(_SizedComposition, Beside):
    pass


class SizedStack(_SizedComposition, Stack):
    pass


def _sized(composition: Any) -> Any:
    """Return the composition at the size its plots need, unless the user set a size."""
    kinds = {Beside: SizedBeside, Stack: SizedStack}
    composition.__class__ = kinds.get(type(composition), type(composition))
    is_suggested = isinstance(theme_of(composition).getp("figure_size"), SuggestedSize)
    needs = _needs(composition)
    if not needs.any() or not (is_suggested or has_default_size(composition)):
        return composition
    return composition & size_theme(*needs)


def _needs(part: Any) -> Any:
    """Return the width and height in inches that a plot or a composition needs.

    A composition's cells are equal, so each is as large as its largest item needs.
    """
    if not isinstance(part, Compose):
        return np.array(getattr(part, "needs", (0.0, 0.0)))
    cell = np.max([_needs(item) for item in part], axis=0)
    if isinstance(part, Beside):
        return cell * (len(part), 1)
    return cell * (1, len(part)) if isinstance(part, Stack) else cell
