"""The one-call figures' own kinds of plot, which keep what the figure chose."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from copy import deepcopy
from typing import Any, Self

import pandas as pd
from plotnine import aes, coord_flip, element_text, ggplot, theme
from plotnine.composition import Stack

from ..estimators.support.rules import Choice
from ..grammar.compat import show_figure
from ..grammar.drawing.fitting import fit_titles, letter_width
from ..grammar.drawing.sizes import SizedPlot, SizedStack, is_complete, room_of
from ..grammar.hosting.stat_layer import StatLayer
from ..tables.messages import PlotnineError

POINTER = "`compare_plot` shows which columns differ between groups, of any kind."
_KEPT = ("legend_position", "legend_title_position", "aspect_ratio")


class Figure(SizedPlot):
    """Its names slant where they need to."""

    #: The names along x, if they are categories.
    names: tuple[str, ...] = ()
    #: The function that made it, and what that chose, for `explain`.
    who = ""
    record: tuple[tuple[Any, Any, Choice], ...] = ()

    @classmethod
    def of(cls, who: str, data: pd.DataFrame, mapping: aes) -> Self:
        plot = cls(data, mapping)
        plot.who = who
        return plot

    def choose(self, *choices: Choice | None, panel: Hashable | None = None) -> None:
        self.record += tuple((panel, None, choice) for choice in choices if choice)

    def draw(self, *, show: bool = False) -> Any:
        if slant := self._slant():
            self.theme = self.theme + theme(axis_text_x=slant)
        if not any(isinstance(layer, StatLayer) for layer in self.layers):
            fit_titles(self, self.labels, has_legend=True)
        return super().draw(show=show)

    def _slant(self) -> element_text | None:
        turned = self.theme.getp(("axis_text_x", "rotation"), 0)
        if turned or not self.names or isinstance(self.coordinates, coord_flip):
            return None
        lines = [line for name in self.names for line in name.split("\n")]
        room = 0.85 * room_of(self)[0] / len(self.names)
        letters = room / letter_width(self, "axis_text_x")
        if max(map(len, lines)) <= letters or self.theme.T.is_blank("axis_text_x"):
            return None
        if letters < 3 * len(lines) / len(self.names):  # even slanted ones would touch
            return element_text(rotation=90)
        return element_text(rotation=40, ha="right")


class Views(SizedStack):
    """Plotnine 0.15 builds a composition in place, and cannot show one in a script."""

    def __and__(self, rhs: Any) -> Any:
        if is_complete(rhs):
            plain, own = ggplot().theme, self.last_plot.theme
            unset = [n for n in _KEPT if rhs.getp(n, None) == plain.getp(n, None)]
            kept = {name: own.getp(name, None) for name in unset}
            rhs = deepcopy(rhs) + theme(**kept)
        return super().__and__(rhs)

    def __getattr__(self, name: str) -> Any:
        """Shiny knows no composition, but shows whatever has a `figure`."""
        if name != "figure":
            raise AttributeError(name)
        return self.draw()

    def show(self) -> None:
        if hasattr(Stack, "show"):
            super().show()
        else:
            self.draw(show=True)

    def draw(self, *, show: bool = False) -> Any:
        plain: Any = deepcopy(self)
        plain.__class__ = Stack
        figure = plain.draw()
        if show:
            show_figure(figure)
        return figure


def refuse(who: str, options: Mapping[str, Any], name: str, why: str) -> None:
    """Reject a layer's option that the figure sets itself."""
    if name in options:
        raise PlotnineError(f"{who} takes no `{name}`: {why}.")


def labels_in(options: Mapping[str, Any]) -> dict[str, Any]:
    """The option `labels` of a figure's main layer, for its other layers."""
    return {"labels": options.get("labels", True)}
