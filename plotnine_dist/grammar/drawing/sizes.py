"""The size that a figure of many panels needs, alone and in a composition."""

from __future__ import annotations

from typing import Any

import numpy as np
from plotnine import ggplot, theme
from plotnine.composition import Beside, Compose, Stack
from plotnine.options import get_option

from ...tables.messages import PlotnineError
from .. import compat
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
    """A mixin whose `|`, `/`, `-` and `+` size the figure so that each plot has room.

    Python tries the reflected operators only if this is a subclass of the left operand.
    """

    def __or__(self, rhs: Any) -> Any:
        return _sized(super().__or__(rhs))  # type: ignore[misc]

    def __truediv__(self, rhs: Any) -> Any:
        return _sized(super().__truediv__(rhs))  # type: ignore[misc]

    def __sub__(self, rhs: Any) -> Any:
        return _sized(super().__sub__(rhs))  # type: ignore[misc]

    def __add__(self, rhs: Any) -> Any:
        added = super().__add__(rhs)  # type: ignore[misc]
        # A complete theme resets the size, and a plot or a layout changes the grid.
        regrids = isinstance(rhs, ggplot | Compose) or compat.is_layout(rhs)
        resizes = regrids or is_complete(rhs)
        return _sized(added) if resizes and isinstance(added, Compose) else added

    def __ror__(self, lhs: Any) -> Any:
        return _sized(lhs.__or__(self))

    def __rtruediv__(self, lhs: Any) -> Any:
        return _sized(lhs.__truediv__(self))

    def __rsub__(self, lhs: Any) -> Any:
        return _sized(lhs.__sub__(self))

    def __radd__(self, lhs: Any) -> Any:
        if not compat.ADDS_PLOTS:
            raise PlotnineError(
                "Joining plots with `+` needs plotnine 0.16. Use `|` or `/`."
            )
        return _sized(lhs.__add__(self))


class SizedPlot(_SizesCompositions, ggplot):
    """A plot that keeps its size under a complete theme, and in a composition."""

    #: The width and height that the plot needs, in inches.
    needs = (0.0, 0.0)
    #: Its fractions of the figure's width and height. They are stored here so that the
    #: copy which plotnine builds knows them too.
    share = (1.0, 1.0)

    def __iadd__(self, other: Any) -> Any:
        for part in other if isinstance(other, list | tuple) else [other]:
            size = self.theme.getp("figure_size")
            super().__iadd__(part)
            if is_complete(part) and has_default_size(self):
                self.theme = self.theme + theme(figure_size=size)
        return self

    def draw(self, *, show: bool = False) -> Any:
        self.share = share_of_figure(self) or (1.0, 1.0)
        self._grow_figure()
        return super().draw(show=show)

    def _grow_figure(self) -> None:
        """Size a composition that no operator of ours made, as in `(a | b) / self`."""
        whole = compat.composition_around(self)
        size = self.theme.getp("figure_size")
        if whole is None:
            # Before plotnine 0.16, a composition takes the size of its last plot.
            if isinstance(size, SuggestedSize) and size == self.needs:
                self.theme = self.theme + size_theme(*np.divide(size, self.share))
        elif has_default_size(whole) and (needs := _needs(whole)).any():
            if compat.is_inline_backend():
                # A notebook shows the picture in the proportions that it had before.
                needs = np.multiply(size, np.max(needs / size))
            compat.add_theme_to_drawn(whole, size_theme(*needs))


class _SizedComposition(_SizesCompositions):
    """A mixin that restores a composition's size after a complete theme resets it."""

    def __and__(self, rhs: Any) -> Any:
        changed = super().__and__(rhs)  # type: ignore[misc]
        return _sized(changed) if is_complete(rhs) else changed


class SizedBeside(_SizedComposition, Beside):
    pass


class SizedStack(_SizedComposition, Stack):
    pass


class SizedWrap(_SizedComposition, compat.Wrap):
    pass


def _sized(composition: Any) -> Any:
    """Return the composition at the size its plots need, unless the user set a size."""
    kinds = {Beside: SizedBeside, Stack: SizedStack, compat.Wrap: SizedWrap}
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
    return cell * compat.grid_of(part)
