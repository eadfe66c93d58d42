"""Signs that a table was not read from its file as meant."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_hashable

from .messages import PlotnineError, listing, unknown, warn


def reading_hint(columns: Sequence[Hashable]) -> str:
    """Return advice on reading the file, if the column names suggest any; else ""."""
    names = [str(name) for name in columns]
    for separator in ";\t|":
        if len(names) == 1 and separator in names[0]:
            return (
                f" The file seems to be separated by {separator!r}: read it with "
                f"`sep={separator!r}`, and `decimal=','` if its numbers have commas."
            )
    unnamed = sum(name.startswith("Unnamed: ") for name in names)
    if unnamed and 2 * unnamed >= len(names):
        return " The header seems to be further down: read the file with `skiprows`."
    return ""


def unknown_column(name: object, columns: Sequence[Hashable]) -> str:
    """Return the message for an unknown column, with any advice on reading the file."""
    return unknown("column", name, columns) + reading_hint(columns)


def require_column(who: str, name: Hashable, columns: Any) -> None:
    if not is_hashable(name):
        raise PlotnineError(f"{who}: Name a column; got {type(name).__name__}.")
    if name not in columns:
        raise PlotnineError(f"{who}: {unknown_column(name, columns)}")


def check_separated(who: str, frame: pd.DataFrame) -> None:
    """Raise a PlotnineError if the file was read with the wrong separator.

    With decimal commas, pandas splits each line at those commas. It takes the last
    piece for the only column and the others for the index, so the column looks numeric.
    """
    unsplit = frame.shape[1] == 1 and not isinstance(frame.index, pd.RangeIndex)
    if unsplit and (hint := reading_hint(frame.columns)):
        raise PlotnineError(f"{who}: The only column is {frame.columns[0]!r}.{hint}")


def warn_of_totals(who: str, columns: Mapping[Hashable, pd.Series]) -> None:
    """Warn of columns whose last row is the sum of the others, as in a spreadsheet."""
    totals = [name for name, column in columns.items() if _ends_in_total(column)]
    if totals:
        warn(
            f"{who}: The last row of {listing(totals)} is the sum of the others. If it "
            "is a total, leave it out, as with `data.iloc[:-1]`."
        )


def _ends_in_total(column: pd.Series) -> bool:
    """Return whether the last value is the sum of 10 or more others, and stands out."""
    if column.dtype != np.float64 or len(column) <= 10:
        return False
    x = column.to_numpy()
    rest = x[:-1][np.isfinite(x[:-1])]
    if np.count_nonzero(rest) < 10:
        return False
    stands_out = abs(x[-1]) > np.abs(rest).max() * (1 if rest.min() >= 0 else 2)
    return bool(stands_out and np.isclose(x[-1], rest.sum(), rtol=1e-5, atol=0))
