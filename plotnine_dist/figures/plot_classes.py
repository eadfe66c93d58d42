"""The plot and composition classes that the one-call figures return."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from copy import copy, deepcopy
from functools import partial
from itertools import chain
from typing import Any, Self

import pandas as pd
from plotnine import aes, coord_flip, element_text, ggplot, theme
from plotnine.composition import Stack
from plotnine.facets.facet import facet

from ..estimators.support.rules import Choice
from ..facets.facet_overlap import facet_overlap
from ..grammar.compat import ManualScale, given_data, show_figure, starting
from ..grammar.drawing.fitting import fit_titles, letter_width
from ..grammar.drawing.sizes import SizedPlot, SizedStack, inches_of, is_complete
from ..grammar.drawing.text import level_text
from ..grammar.hosting.mappings import without
from ..grammar.hosting.stat_layer import StatLayer
from ..grammar.panels.layout import PlotAwareFacet
from ..tables.messages import PlotnineError

#: A hint for error messages, where the user seems to want `compare_plot`.
COMPARE_PLOT_HINT = (
    "`compare_plot` shows which columns differ between groups, of any kind."
)
#: The settings that `Views` keep under a complete theme which leaves them at default.
_KEPT_SETTINGS = ("legend_position", "legend_title_position", "aspect_ratio")


class Figure(SizedPlot):
    """A plot that records its function's choices, and slants crowded names along x."""

    #: The names along x, if they are categories.
    x_labels: tuple[str, ...] = ()
    #: Whether its data have the samples' levels as text, in place of the user's values.
    has_text_levels = False
    #: The name of the function that made the plot.
    who = ""
    #: That function's choices for `explain`, each as (panel, group, choice).
    record: tuple[tuple[Any, Any, Choice], ...] = ()

    @classmethod
    def of(cls, who: str, data: pd.DataFrame, mapping: aes) -> Self:
        plot = cls(data, mapping)
        plot.who = who
        return plot

    def __iadd__(self, other: Any) -> Any:
        for part in other if isinstance(other, list | tuple) else [other]:
            if isinstance(part, facet) and isinstance(self.facet, facet_overlap):
                raise PlotnineError(
                    f"{self.who} has a panel for each column, so it takes no facet. "
                    "Arrange them with `ncol`, `nrow` and `ordering`, and name them "
                    "with `names`. For groups, draw one each and join them with `/`."
                )
            known = len(self.layers)
            super().__iadd__(self._keyed_by_text(part))
            for layer in self.layers[known:]:
                self._inherit_what_it_has(layer)
        return self

    def _keyed_by_text(self, part: Any) -> Any:
        """Return a manual scale with its keys as text, if the figure's levels are.

        A palette such as {True: "red", False: "blue"} then serves as it does elsewhere.
        """
        if not (self.has_text_levels and isinstance(part, ManualScale)):
            return part
        part = copy(part)
        if isinstance(values := part.palette(0), Mapping):
            texts = {level_text(level): color for level, color in values.items()}
            part.palette = partial(_same_values, {**values, **texts})
        if isinstance(part.labels, Mapping):
            part.labels = {level_text(k): text for k, text in part.labels.items()}
        return part

    def _inherit_what_it_has(self, layer: Any) -> None:
        """Spare a layer with its own table the figure's columns that it lacks.

        The user did not write the figure's mapping. So a table of a few annotations
        should not need its ``sample``, its weights or its `compare`.
        """
        table = given_data(layer, self)
        if not layer.inherit_aes or not hasattr(table, "columns"):
            return
        own: Any = self.data
        lacking = {
            aesthetic
            for aesthetic, column in starting(self.mapping).items()
            if isinstance(column, str) and column in own and column not in table.columns
        }
        if lacking:
            inherited = without(self.mapping, lacking)
            inherited.update(layer.mapping)
            layer.mapping, layer.inherit_aes = inherited, False

    def choose(self, *choices: Choice | None, panel: Hashable | None = None) -> None:
        """Record choices for `explain`. A None is skipped."""
        self.record += tuple((panel, None, choice) for choice in choices if choice)

    def draw(self, *, show: bool = False) -> Any:
        self._require_facet_columns()
        if slant := self._slant():
            self.theme = self.theme + theme(axis_text_x=slant)
        if not any(isinstance(layer, StatLayer) for layer in self.layers):
            fit_titles(self, self.labels, has_legend=True)
        return super().draw(show=show)

    def _require_facet_columns(self) -> None:
        """Refuse a stock facet by a column that the figure's reshaped data lack."""
        if isinstance(self.facet, PlotAwareFacet):
            return
        tables = [given_data(layer, self) for layer in self.layers]
        columns = {name for table in tables for name in table.columns}
        wanted = (getattr(self.facet, part, ()) for part in ("vars", "rows", "cols"))
        for name in chain.from_iterable(wanted):
            if name.isidentifier() and name not in columns:
                raise PlotnineError(
                    f"{self.who}: Its data have no column {name!r} to facet by. Draw a "
                    "figure for each group, and join them with `|` or `/`."
                )

    def _slant(self) -> element_text | None:
        """Return the rotation that the names along x need, or None to leave them."""
        turned = self.theme.getp(("axis_text_x", "rotation"), 0)
        if turned or not self.x_labels or isinstance(self.coordinates, coord_flip):
            return None
        lines = [line for name in self.x_labels for line in name.split("\n")]
        room = 0.85 * inches_of(self)[0] / len(self.x_labels)
        letters = room / letter_width(self, "axis_text_x")
        if max(map(len, lines)) <= letters or self.theme.T.is_blank("axis_text_x"):
            return None
        if letters < 3 * len(lines) / len(
            self.x_labels
        ):  # even slanted ones would touch
            return element_text(rotation=90)
        return element_text(rotation=40, ha="right")


class Views(SizedStack):
    """A composition that can be drawn repeatedly, and shown from a script.

    Plotnine 0.15 builds a composition in place, and gives it no `show`.
    """

    def __and__(self, rhs: Any) -> Any:
        if is_complete(rhs):
            plain, own = ggplot().theme, self.last_plot.theme
            unset = [
                n for n in _KEPT_SETTINGS if rhs.getp(n, None) == plain.getp(n, None)
            ]
            kept = {name: own.getp(name, None) for name in unset}
            rhs = deepcopy(rhs) + theme(**kept)
        return super().__and__(rhs)

    def __getattr__(self, name: str) -> Any:
        """Draw on access to `figure`, by which Shiny shows objects it does not know."""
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


def _same_values(values: Any, _: int) -> Any:
    return values


def refuse(who: str, options: Mapping[str, Any], name: str, why: str) -> None:
    """Reject a layer's option that the figure sets itself."""
    if name in options:
        raise PlotnineError(f"{who} takes no `{name}`: {why}.")


def labels_in(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the main layer's option `labels`, to pass to a figure's other layers."""
    return {"labels": options.get("labels", True)}
