"""A table's samples and columns, as a comparison of all its columns needs them."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.chance.resampling import WRITTEN_OUT
from ..estimators.samples.sample import Array
from ..estimators.support.rules import NONE
from .columns import (
    as_floats,
    as_frame,
    as_values,
    column_of,
    is_discrete,
    is_lazy,
    is_missing,
    level_numbers,
    levels_of,
    names_rule,
    not_numbers,
    share_like_numbers,
    time_kind,
)
from .levels import choose_levels
from .messages import PlotnineError, check_arguments, warn
from .misread import check_separated, warn_of_totals
from .wide import Counted

_NAMED_AS_ID = re.compile(r"(?i:(^|[\W_])(id|key|no|nr)$)|[a-z]I[dD]$")
#: Under so many rows, any column may happen to have no ties.
_FEWEST_IDENTIFIERS = 20


@dataclass(frozen=True)
class Block:
    """Columns that share their rows."""

    columns: dict[Hashable, pd.Series]
    #: Each row's place among the levels.
    sample: Array
    table: Counted


@dataclass(frozen=True)
class Samples:
    #: What tells the samples apart.
    name: Hashable
    #: The comparisons', and last the reference's.
    levels: tuple[Any, ...]
    blocks: list[Block]

    @classmethod
    def of(
        cls,
        who: str,
        name: Hashable,
        levels: tuple[Any, ...],
        blocks: list[Block],
        left_out: list[str],
    ) -> Samples:
        names = ", ".join(left_out) or "none"
        if not blocks:
            raise PlotnineError(
                f"{who}: There is no column to compare. Left out {names}."
            )
        if left_out:
            warn(f"{who}: Left out {names}.")
        return cls(name, levels, blocks)


def samples_of(
    who: str,
    data: Any,
    compare: Hashable | None,
    variables: Sequence[Hashable] | None,
    levels: Mapping[str, Any],
    weight: Hashable | None,
    freq: Hashable | None,
) -> Samples:
    """From a table and a column, or a dict of tables."""
    left_out: list[str] = []
    if is_dict_of_tables(data):
        frame, labels = _stacked(data, variables, left_out)
        variables = variables and [
            name
            for name in variables
            if name in frame or not any(name in as_frame(t) for t in data.values())
        ]
    else:
        frame = as_frame(data).reset_index(drop=True)
        check_separated(who, frame)
        labels = column_of(frame, compare)
    table = Counted.of(who, frame, variables, weight, freq)
    counts = np.ones(len(frame)) if table.counts is None else table.counts
    complete = ~is_missing(labels) & np.isfinite(list(table.factors.values())).all(
        axis=0
    )
    if not complete.all():
        removed = np.nansum(counts[~complete])
        warn(f"{who}: Removed {removed:.0f} rows with no sample or weight.")
    kept = complete & np.all([factor > 0 for factor in table.factors.values()], axis=0)
    name = "sample" if compare is None else compare
    chosen = choose_levels(who, name, levels_of(labels[kept]), several=True, **levels)
    sample = level_numbers(labels, list(chosen))
    rows = np.flatnonzero(kept & (sample >= 0))
    if table.counts is not None and counts[rows].sum() <= WRITTEN_OUT:
        rows, table = (
            np.repeat(rows, counts[rows].astype(int)),
            Counted(table.frame, table.weights, None),
        )
    table, columns = table.take(rows), {}
    for column_name in table.frame.columns if variables is None else variables:
        column = column_of(table.frame, column_name)
        if column_name != compare:
            if why := why_left_out(
                column_name, column, sample[rows], table, variables is not None
            ):
                left_out.append(f"{column_name!r} ({why})")
            else:
                columns[column_name] = column
    warn_of_totals(who, columns)
    blocks = [Block(columns, sample[rows], table)] if columns else []
    return Samples.of(who, name, chosen, blocks, left_out)


def check_samples(
    who: str, data: Any, compare: Hashable | None, variables: Any
) -> None:
    check_arguments(who, {"variables": names_rule(1, None) | NONE}, variables=variables)
    if is_dict_of_tables(data) and compare is not None:
        raise PlotnineError(
            f"{who}: The keys of `data` name the samples. Leave out `compare`."
        )
    if not is_dict_of_tables(data) and compare is None:
        raise PlotnineError(
            f"{who} needs `compare`, the column that tells the samples apart, or a "
            'dict of tables such as `{"train": a, "test": b}`.'
        )


def is_dict_of_tables(data: Any) -> bool:
    return (
        isinstance(data, Mapping)
        and bool(data)
        and all(is_lazy(t) or hasattr(t, "columns") for t in data.values())
    )


def _stacked(
    data: Mapping[Any, Any], variables: Sequence[Hashable] | None, left_out: list[str]
) -> tuple[pd.DataFrame, pd.Series]:
    """The columns that all tables have, and each row's table."""
    frames = {key: as_frame(table) for key, table in data.items()}
    columns = {}
    for name in dict.fromkeys(name for frame in frames.values() for name in frame):
        if lacking := [key for key, frame in frames.items() if name not in frame]:
            if variables is None or name in variables:
                left_out.append(f"{name!r} (not in {lacking[0]!r})")
        else:
            parts = [column_of(frame, name) for frame in frames.values()]
            alike = len({str(part.dtype) for part in parts}) == 1
            columns[name] = pd.concat(
                [p if alike else p.astype(object) for p in parts], ignore_index=True
            )
    which = np.repeat(np.arange(len(frames)), [len(frame) for frame in frames.values()])
    return pd.DataFrame(columns), pd.Series(
        pd.Categorical.from_codes(which, list(frames))
    )


def why_left_out(
    name: Hashable, column: pd.Series, sample: Array, table: Counted, asked_for: bool
) -> str:
    missing = is_missing(column)
    known, text = column[~missing], is_discrete(column)
    if text:
        try:
            levels = known.unique()
        except TypeError:
            return "lists or the like"
        if (
            len(levels) > 12
            and share_like_numbers(levels[:200]) > 0.8
            and not isinstance(column.dtype, pd.CategoricalDtype)
        ):
            if asked_for:
                raise not_numbers(column, name)
            return f"numbers as text, such as {levels[0]!r}"
    if not len(known) or (not missing.any() and (known == known.iloc[0]).all()):
        return "constant"
    if asked_for or len(known) < _FEWEST_IDENTIFIERS:
        return ""
    size = len(known) if table.counts is None else table.counts[~missing].sum()
    if text:
        return "an identifier" * bool(len(levels) > size / 2)
    if time_kind(column) or size > len(known) or (known % 1).any():
        return ""
    # Whole numbers that never repeat within a sample, and count up or are named so.
    counting = np.ptp(known.to_numpy(float)) < 2 * len(known) or _NAMED_AS_ID.search(
        str(name)
    )
    return "an identifier" * bool(
        counting
        and not pd.DataFrame({"s": sample[~missing], "v": known}).duplicated().any()
    )


def as_codes(column: pd.Series) -> Array:
    """Numbers and times as floats, and categories as their places; NaN if missing."""
    if not is_discrete(column):
        return as_floats(as_values(column, column.name)).to_numpy()
    codes = level_numbers(column, levels_of(column))
    return np.where(codes < 0, np.nan, codes)
