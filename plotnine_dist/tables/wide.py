"""Choosing the variables of a wide table."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.samples.sample import Array, Sample, finite_sample
from ..estimators.support.rules import NONE
from .columns import (
    as_counts,
    as_frame,
    as_values,
    check_weights,
    column_of,
    is_discrete,
    is_missing,
    names_rule,
    numbers_of,
    text_example,
    time_kind,
)
from .messages import PlotnineError, check_arguments, warn
from .misread import check_separated, reading_hint, warn_of_totals


def numeric_columns(
    who: str, data: Any, variables: Sequence[Hashable] | None, *, ordinal: bool = False
) -> dict[Hashable, pd.Series]:
    """The named columns, or all numeric ones with a warning that names the others."""
    check_arguments(who, {"variables": names_rule(1, None) | NONE}, variables=variables)
    frame = as_frame(data)
    check_separated(who, frame)
    chosen, left_out = {}, []
    for name in frame.columns if variables is None else variables:
        column = column_of(frame, name)
        ordered = ordinal and getattr(column.dtype, "ordered", False)
        if len(column) and is_missing(column).all():
            left_out.append(f"{name!r} (no values)")
        elif variables is not None or ordered or not len(column):
            chosen[name] = as_values(column, name, ordinal=ordinal)
        elif is_discrete(column):
            left_out.append(f"{name!r} (not numbers: {text_example(column)!r})")
        elif time_kind(column):
            left_out.append(f"{name!r} (dates or durations)")
        else:
            chosen[name] = as_values(column, name)
    if left_out and not chosen:
        raise PlotnineError(
            f"{who}: There is no numeric column: {', '.join(left_out)}."
            + (reading_hint(frame.columns) or " Convert one with `pandas.to_numeric`.")
        )
    if left_out:
        warn(f"{who}: Left out {', '.join(left_out)}. Choose columns with `variables`.")
    warn_of_totals(who, chosen)
    return chosen


@dataclass(frozen=True)
class Counted:
    """A table, with each row's sampling weight and count where it has them."""

    frame: pd.DataFrame
    weights: Array | None
    counts: Array | None

    @classmethod
    def of(
        cls,
        who: str,
        data: Any,
        variables: Sequence[Hashable] | None,
        weight: Hashable | None,
        freq: Hashable | None,
    ) -> Counted:
        """Those two columns are no variables, unless they are asked for."""
        frame, weights, counts = as_frame(data), None, None
        if weight is not None:
            weights = numbers_of(frame, weight).to_numpy()
            check_weights(who, weight, weights)
        if freq is not None:
            counts = as_counts(who, freq, column_of(frame, freq)).to_numpy()
        if variables is None:
            frame = frame.drop(columns=list({weight, freq} - {None}))
        return cls(frame, weights, counts)

    @property
    def factors(self) -> dict[str, Array]:
        """The two, by the aesthetics that map them."""
        both = {"weight": self.weights, "freq": self.counts}
        return {name: column for name, column in both.items() if column is not None}

    def take(self, rows: Array) -> Counted:
        weights, counts = (
            a if a is None else a[rows] for a in (self.weights, self.counts)
        )
        return Counted(self.frame.iloc[rows].reset_index(drop=True), weights, counts)

    def sample(self, values: Array) -> Sample | None:
        return finite_sample(values, self.weights, self.counts)

    def share_missing(self, column: pd.Series) -> float:
        """The share of the rows, however they are weighted, that have no value."""
        counts = (
            np.ones(len(column)) if self.counts is None else np.nan_to_num(self.counts)
        )
        return float(counts @ is_missing(column) / (counts.sum() or 1))
