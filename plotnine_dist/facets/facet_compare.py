from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from plotnine import facet_wrap, ggplot

from ..estimators.support.rules import NONE, whole
from ..grammar.compat import given_data
from ..grammar.drawing.text import level_text
from ..grammar.panels.filled_facets import ONCE, CompareFacet
from ..tables.columns import COLUMN, column_of, level_numbers, levels_of
from ..tables.frames import in_sorted_order, is_from
from ..tables.levels import choose_levels
from ..tables.messages import PlotnineError, check_arguments
from ..tables.periods import PERIOD, in_periods, warn_of_sliver

RULES = {"column": COLUMN, "ncol": whole(1) | NONE, "period": PERIOD}
_WHO = "facet_compare"


class facet_compare(CompareFacet, facet_wrap):
    """A panel for each level of a column, compared with a reference or with the rest.

    For every two-sample stat, whose ``compare`` it maps. The panels share one scale,
    on which one colour is that of the panel's own level, and ``level=0.95`` holds for
    the figure as a whole. Any other layer shows the rows of the panel's level.

    Parameters
    ----------
    column : column name
        It tells the groups apart, of which there may be 20.
    reference : optional
        The level with which each other one is compared, if not that of a layer. By
        default each is compared with all other rows.
    ncol : int, optional
        The number of columns.
    period : {"day", "week", "month", "quarter", "year"}, optional
        Cut a column of dates into these. The reference is then by default the first.

    Examples
    --------
    >>> bills = ggplot(penguins, aes("bill_length_mm", "bill_depth_mm"))
    >>> plot = bills + stat_knn_reldens() + facet_compare("island", reference="Dream")
    """

    def __init__(
        self,
        column: Hashable,
        reference: Any = None,
        ncol: int | None = None,
        *,
        period: str | None = None,
    ) -> None:
        check_arguments(_WHO, RULES, column=column, ncol=ncol, period=period)
        super().__init__("level", ncol=ncol)
        self.column, self.reference, self.period = column, reference, period

    def samples_in(self, data: pd.DataFrame) -> pd.Series:
        column = column_of(data, self.column)
        return (
            in_periods(_WHO, self.column, column, self.period)
            if self.period
            else column
        )

    def prepare(self, plot: ggplot, layers: Any) -> None:
        super().prepare(plot, layers)
        options = [layer.stat.params for layer in layers if ONCE in layer.data]
        named = {self.reference, *(given["reference"] for given in options)} - {None}
        if len(named) > 1 or any(given["comparison"] is not None for given in options):
            raise PlotnineError(
                f"{_WHO} chooses the samples: give the layers no `comparison`, "
                "and no other `reference`."
            )
        self.against = next(iter(named), None)
        having = [layer for layer in layers if self.column in layer.data] or layers[:1]
        column = pd.concat([self.samples_in(layer.data) for layer in having])
        column = column.astype(object) if self.period else column
        from_polars = is_from(given_data(having[0], plot), "polars")
        self.levels = levels_of(in_sorted_order(column) if from_polars else column)
        if self.period and self.against is None:
            warn_of_sliver(_WHO, column, np.ones(len(column)) / len(having))
        if self.levels:
            *others, first = choose_levels(
                _WHO, self.column, self.levels, None, self.against, several=True
            )
            if self.against is not None or self.period:
                self.levels, self.against = others, first

    def compute_layout(self, data: list[pd.DataFrame], *scales: Any) -> pd.DataFrame:
        titles = [level_text(level) for level in self.levels] or [""]
        panels = pd.DataFrame({"level": pd.Categorical(titles, titles)})
        return super().compute_layout([panels], *scales)

    def repeat(
        self, data: pd.DataFrame, layout: pd.DataFrame
    ) -> tuple[pd.DataFrame, pd.Series]:
        if self.column not in data:
            return super().repeat(data, layout)
        panels = level_numbers(self.samples_in(data), self.levels)
        shown = panels >= 0
        return data[shown].reset_index(drop=True), pd.Series(panels[shown] + 1)
