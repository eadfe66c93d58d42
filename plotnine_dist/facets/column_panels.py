"""The base of the facets that give each column of a table a panel of its own."""

from __future__ import annotations

from collections.abc import Mapping
from math import ceil
from typing import Any, NamedTuple

import pandas as pd
from plotnine import facet_wrap

from ..estimators.support.rules import NONE, whole
from ..grammar.compat import set_columns
from ..grammar.panels.layout import PlotAwareFacet
from ..tables.messages import PlotnineError, check_arguments, counted, unknown


class Grid(NamedTuple):
    """The number of columns and rows in a grid of panels."""

    ncol: int
    nrow: int
    #: Whether the user set them. If not, a narrow figure gets fewer columns.
    is_fixed: bool

    @classmethod
    def of(cls, who: str, panels: int, ncol: Any, nrow: Any, default: int) -> Grid:
        """Return the grid of the arguments `ncol` and `nrow`, or `default` columns."""
        rules = dict.fromkeys(("ncol", "nrow"), whole(1) | NONE)
        check_arguments(who, rules, ncol=ncol, nrow=nrow)
        if ncol and nrow and ncol * nrow < panels:
            raise PlotnineError(
                f"{who}: `ncol={ncol}` and `nrow={nrow}` leave no room for "
                f"{counted(panels, 'panel')}. Leave out one of them."
            )
        columns = min(ncol or (ceil(panels / nrow) if nrow else default), panels)
        return cls(columns, ceil(panels / columns), bool(ncol or nrow))


class ColumnPanels(PlotAwareFacet, facet_wrap):
    """A panel for each column in `titles`, whose key in `variable` is its name as text.

    A layer that the user adds is drawn in the panels that its own `variable` names, or
    in all if it has no such column.
    """

    def __init__(
        self, who: str, titles: Mapping[str, str], grid: Grid, scales: Any
    ) -> None:
        super().__init__("variable", ncol=grid.ncol, scales=scales)
        self.who, self.titles, self.grid = who, titles, grid

    def fit_columns(self, fitting: int) -> int:
        """Set and return the number of columns, given that `fitting` ones have room.

        If the grid is too wide, it gets the fewest rows that fit, filled evenly.
        """
        ncol, panels = self.grid.ncol, len(self.titles)
        if fitting < ncol and not self.grid.is_fixed:
            ncol = ceil(panels / ceil(panels / max(fitting, 1)))
        set_columns(self, ncol)
        return ncol

    def compute_layout(self, data: list[pd.DataFrame], *scales: Any) -> pd.DataFrame:
        keys = list(self.titles)
        panels = pd.DataFrame({"variable": pd.Categorical(keys, keys)})
        return super().compute_layout([panels], *scales)

    def map(self, data: pd.DataFrame, layout: pd.DataFrame) -> pd.DataFrame:
        if "variable" in data:
            keys = data["variable"].astype("category").cat.remove_unused_categories()
            keys = keys.cat.rename_categories(str)
            for key in keys.cat.categories.difference(list(self.titles)):
                problem = unknown("panel", key, self.titles)
                raise PlotnineError(f"{self.who}, in a layer's `variable`: {problem}")
            data = data.assign(variable=keys.astype(layout["variable"].dtype))
        return super().map(data, layout)
