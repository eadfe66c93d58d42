"""A column that gets a panel of `compare_plot`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...estimators.samples.sample import Array, Sample
from ...scales.axes import category_axis, time_axis
from ...summaries.compare_table import ALPHA
from ...tables.columns import as_codes, is_discrete, time_kind
from ...tables.samples import Block
from .categories import CategoryContext, category_positions


@dataclass
class ShownColumn:
    """A column's values and test results. The reference is sample number 0."""

    #: The column's rows of `compare_table`, one for each comparison.
    rows: pd.DataFrame
    #: The one of those rows that the panel's title reports.
    reported_row: Any
    block: Block
    #: The levels of the samples, with the reference first.
    levels: list[Any]
    #: Each row's value, or the position of its category; NaN if it is missing.
    values: Array
    #: The axis of times or categories, or a transform; None for plain numbers.
    axis: Any
    #: The position of the bar that pools the unnamed categories, if there is one.
    pool: int | None = None

    @classmethod
    def of(
        cls,
        rows: pd.DataFrame,
        reported_row: Any,
        block: Block,
        context: CategoryContext,
    ) -> ShownColumn:
        column = block.columns[reported_row.variable]
        values = as_codes(column)
        levels = [context.samples[-1], *context.samples[:-1]]
        if time_kind(column):
            return cls(rows, reported_row, block, levels, values, time_axis.of(column))
        if is_discrete(column) or column[np.isfinite(values)].nunique() <= 2:
            return cls(
                rows,
                reported_row,
                block,
                levels,
                *category_positions(column, block, context),
            )
        return cls(rows, reported_row, block, levels, values, None)

    @property
    def name(self) -> Any:
        return self.reported_row.variable

    @property
    def differs(self) -> bool:
        """Whether the difference is significant, after adjusting for all the tests."""
        return bool(self.reported_row.p_adjusted <= ALPHA)

    @property
    def verdict_text(self) -> str:
        """The title's verdict on a column whose difference is not significant."""
        return (
            "cannot tell" if np.isnan(self.reported_row.p_adjusted) else "within chance"
        )

    @property
    def is_categorical(self) -> bool:
        return isinstance(self.axis, category_axis)

    @cached_property
    def sample_of_row(self) -> Array:
        """Each row's sample number. The block has the reference last, not first."""
        return (self.block.sample + 1) % len(self.levels)

    @property
    def missing(self) -> Array:
        """Each sample's share of rows with no value."""
        return self._by_sample(
            self.rows["missing_comparison"], self.reported_row.missing_reference
        )

    @property
    def findings(self) -> Array:
        """Each sample's difference from the reference, or 0 if not significant."""
        rows = self.rows
        return self._by_sample(rows["difference"] * (rows["p_adjusted"] <= ALPHA), 0)

    def _by_sample(self, of_rows: pd.Series, of_reference: float) -> Array:
        """Return a value for each sample, in the order of `levels`."""
        found = dict(zip(self.rows["comparison"], of_rows, strict=True))
        return np.array([of_reference, *(found[level] for level in self.levels[1:])])

    def sample(self, i: int, values: Array) -> Sample | None:
        """Return the i-th sample's finite values, given `values` for all rows."""
        return self.block.rows.sample(np.where(self.sample_of_row == i, values, np.nan))
