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
    """Whatever it has for each sample, the reference's comes first."""

    #: Its rows of `compare_table`, and the one that the panel speaks of.
    rows: pd.DataFrame
    chief: Any
    block: Block
    #: The levels of the samples.
    levels: list[Any]
    #: Each row's number, or its category's place; NaN if it has none.
    values: Array
    #: A transform, or None for plain numbers.
    axis: Any
    #: The place of the categories that are not named, if there are any.
    pool: int | None = None

    @classmethod
    def of(
        cls, rows: pd.DataFrame, chief: Any, block: Block, context: CategoryContext
    ) -> ShownColumn:
        column = block.columns[chief.variable]
        values = as_codes(column)
        levels = [context.samples[-1], *context.samples[:-1]]
        if time_kind(column):
            return cls(rows, chief, block, levels, values, time_axis.of(column))
        if is_discrete(column) or column[np.isfinite(values)].nunique() <= 2:
            return cls(
                rows, chief, block, levels, *category_positions(column, block, context)
            )
        return cls(rows, chief, block, levels, values, None)

    @property
    def name(self) -> Any:
        return self.chief.variable

    @property
    def differs(self) -> bool:
        return bool(self.chief.p_adjusted <= ALPHA)

    @property
    def no_finding(self) -> str:
        """What to say where it does not differ."""
        return "cannot tell" if np.isnan(self.chief.p_adjusted) else "within chance"

    @property
    def is_categorical(self) -> bool:
        return isinstance(self.axis, category_axis)

    @cached_property
    def sample_of_row(self) -> Array:
        return (self.block.sample + 1) % len(self.levels)

    @property
    def missing(self) -> Array:
        """Each sample's share of rows with no value."""
        return self._by_sample(
            self.rows["missing_comparison"], self.chief.missing_reference
        )

    @property
    def findings(self) -> Array:
        """Each sample's difference from the reference, or 0 if it is within chance."""
        rows = self.rows
        return self._by_sample(rows["difference"] * (rows["p_adjusted"] <= ALPHA), 0)

    def _by_sample(self, of_rows: pd.Series, of_reference: float) -> Array:
        found = dict(zip(self.rows["comparison"], of_rows, strict=True))
        return np.array([of_reference, *(found[level] for level in self.levels[1:])])

    def sample(self, i: int, values: Array) -> Sample | None:
        """The i-th sample's finite ones among some values of all rows."""
        return self.block.rows.sample(np.where(self.sample_of_row == i, values, np.nan))
