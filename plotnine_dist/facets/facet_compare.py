from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from plotnine import as_labeller, facet_wrap, ggplot

from ..estimators.support.rules import NONE, whole
from ..grammar.compat import given_data
from ..grammar.drawing.names import StripTexts
from ..grammar.drawing.text import escape_math
from ..grammar.panels.filled_facets import ONCE, CompareFacet
from ..tables.columns import COLUMN, column_of, label_text, level_numbers, levels_of
from ..tables.frames import in_sorted_order, is_from
from ..tables.levels import choose_levels
from ..tables.messages import PlotnineError, check_arguments
from ..tables.periods import PERIOD, in_periods, warn_of_small_first_period

RULES = {"column": COLUMN, "ncol": whole(1) | NONE, "period": PERIOD}
_WHO = "facet_compare"


class facet_compare(CompareFacet, facet_wrap):
    """A panel for each level of a column, compared with a reference or with the rest.

    It works with every two-sample stat, and maps that stat's ``compare`` itself. The
    panels share one scale, on which one colour stands for each panel's own level.
    ``level=0.95`` holds for the figure as a whole. Any other layer shows the rows of
    the panel's level.

    Parameters
    ----------
    column : column name
        The column of the groups. It may have up to 20 levels.
    reference : optional
        The level with which every other level is compared. A layer's ``reference``
        does the same. By default each level is compared with all other rows.
    ncol : int, optional
        The number of columns.
    period : {"day", "week", "month", "quarter", "year"}, optional
        Cut a column of dates into periods of this length. The default reference is
        then the first period.
    labeller : dict or callable, optional
        Change the strips' texts, as for ``facet_wrap``. It gets the levels.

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
        labeller: Any = None,
    ) -> None:
        check_arguments(_WHO, RULES, column=column, ncol=ncol, period=period)
        super().__init__("level", ncol=ncol)
        self._labeller = as_labeller(labeller)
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
        references = {self.reference, *(given["reference"] for given in options)}
        references.discard(None)
        has_comparison = any(given["comparison"] is not None for given in options)
        if len(references) > 1 or has_comparison:
            raise PlotnineError(
                f"{_WHO} chooses the samples itself. Give the layers no `comparison`, "
                "and name only one `reference` among the facet and the layers."
            )
        self.against = next(iter(references), None)
        with_column = [layer for layer in layers if self.column in layer.data]
        with_column = with_column or layers[:1]
        column = pd.concat([self.samples_in(layer.data) for layer in with_column])
        column = column.astype(object) if self.period else column
        from_polars = is_from(given_data(with_column[0], plot), "polars")
        self.levels = levels_of(in_sorted_order(column) if from_polars else column)
        if self.period and self.against is None:
            warn_of_small_first_period(
                _WHO, column, np.ones(len(column)) / len(with_column)
            )
        if self.levels:
            *others, reference_level = choose_levels(
                _WHO, self.column, self.levels, None, self.against, several=True
            )
            if self.against is not None or self.period:
                self.levels, self.against = others, reference_level

    def compute_layout(self, data: list[pd.DataFrame], *scales: Any) -> pd.DataFrame:
        titles = [label_text(level) for level in self.levels] or [""]
        texts = {title: escape_math(title) for title in titles}
        self.labeller = StripTexts(texts, self._labeller)  # type: ignore[assignment]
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
