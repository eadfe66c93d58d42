"""By how much samples differ, as a table of effects with their intervals."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.effects.effect import MEASURE, Effect, effect_of, ratio_of
from ..estimators.samples.sample import Array, Sample, finite_sample
from ..estimators.support.progress import with_progress
from ..estimators.support.rules import FLAG, NONE, PROPORTION, Rule
from ..tables.columns import (
    FACTORS,
    as_numbers,
    column_of,
    from_floats,
    label_text,
    level_numbers,
    levels_of,
    names_rule,
    require_zero_point,
)
from ..tables.design.cautions import check_rows_of_samples
from ..tables.levels import choose_levels
from ..tables.memory import MemoryTable
from ..tables.messages import (
    PlotnineError,
    check_arguments,
    checked_clusters,
    user_errors,
    warn,
)
from ..tables.opening import open_samples
from ..tables.table import Counted
from ..tables.variables import numeric_variables, require_usable

_WHO = "effect_table"
_RULES = {
    "by": names_rule(0) | Rule(lambda by: isinstance(by, str), "one name") | NONE,
    "measure": MEASURE,
    "intervals": PROPORTION,
    "ratio": FLAG,
}
#: The result's columns, after ``variable`` and those of `by`.
_FIELDS = [
    *("reference", "comparison", "effect", "low", "high"),
    *("value_reference", "value_comparison", "n_reference", "n_comparison"),
]


def effect_table(
    data: Any,
    compare: Hashable | None = None,
    variables: Sequence[Hashable] | None = None,
    *,
    by: Sequence[Hashable] | None = None,
    measure: str = "mean",
    intervals: float = 0.95,
    ratio: bool = False,
    reference: Any = None,
    comparison: Any = None,
    weight: Hashable | None = None,
    freq: Hashable | None = None,
    cluster: Hashable | None = None,
) -> pd.DataFrame:
    """Estimate by how much each level differs from the reference, with an interval.

    These are the numbers that `geom_effect` draws.

    Parameters
    ----------
    data : dataframe or dict of dataframes
        A table of pandas, Polars, DuckDB or Spark; or one for each sample, as in
        ``{"control": a, "treated": b}``.
    compare : column name, optional
        In a single table, the column that tells the samples apart.
    variables : list, optional
        The outcomes: numbers, booleans, dates or ordered categories. By default all
        numbers and ordered categories. Each uses the rows that have a value in it.
    by : list, optional
        Columns whose groups each get their own effects, such as a trial's sites.
    measure : {"mean", "median", "superiority"}
        What to compare. "mean" of a column of 0 and 1 gives the difference in risk.
        "superiority" is the chance that a row of the comparison exceeds a row of the
        reference, with ties counted as a half.
    intervals : float
        The confidence level of each interval.
    ratio : bool
        Give the ratio of the geometric means or of the medians, as `geom_effect` does
        on a log scale. The values must all be positive.
    reference, comparison : optional
        The baseline level, by default the first. With `comparison`, only that level is
        compared with it; otherwise each other level is.
    weight, freq : column name, optional
        Sampling weights, and how many rows each row stands for.
    cluster : column name, optional
        Rows that share its value may depend on each other, as pupils of a school or the
        two rows of a pair do. It changes the intervals, but no effect.

    Returns
    -------
    pandas.DataFrame
        A row for each ``variable``, each group of `by`, and each level.

        - ``reference``, ``comparison``: the two levels.
        - ``effect``, ``low``, ``high``: the estimate and the ends of its interval.
          Dates differ by days, and ordered categories by steps. With too few rows or
          clusters the ends are missing, and a warning names the group.
        - ``value_reference``, ``value_comparison``: each sample's own mean or median.
          For ordered categories, it counts the steps above the first.
        - ``n_reference``, ``n_comparison``: the numbers of rows with a value.

        A group that lacks a sample is left out, with a warning.

    Examples
    --------
    >>> table = effect_table(penguins.dropna(), "sex", ["body_mass_g"], by=["species"])
    """
    check_arguments(
        _WHO, _RULES, by=by, measure=measure, intervals=intervals, ratio=ratio
    )
    if ratio and measure == "superiority":
        raise PlotnineError(f"{_WHO}: The superiority is a chance. Leave out `ratio`.")
    listed: Sequence[Hashable] = [] if by is None else by
    keys = list(dict.fromkeys([by] if isinstance(by, str) else listed))
    needed = None if variables is None else [*variables, *keys]
    table, compare, _ = open_samples(_WHO, data, compare, needed, weight, freq, cluster)
    for key in keys:
        require_usable(table, key)
        if key in (compare, "variable", *_FIELDS):
            raise PlotnineError(
                f"{_WHO}: `by` cannot have {key!r}, which names the samples or a "
                "column of the result. Leave it out, or rename it."
            )
    labels = table.rows([], [compare]).counting(compare, report=True)
    found = levels_of(column_of(labels.frame, compare))
    levels = choose_levels(_WHO, compare, found, comparison, reference, several=True)
    names = numeric_variables(table, variables, compare, *keys, ordinal=True)
    if isinstance(table, MemoryTable):
        check_rows_of_samples(table, compare, levels, [*names, *keys])
    estimate = partial(ratio_of, fix="Leave out `ratio`.") if ratio else effect_of
    results = []
    for name in with_progress(names, "columns"):
        rows = table.rows([name], [compare, *keys]).counting(compare)
        column = column_of(rows.frame, name)
        if ratio:
            require_zero_point(_WHO, column, name)
        for group, where, level, a, b in _pairs(rows, name, compare, keys, levels):
            with user_errors(f"{_WHO}, {where}"):
                effect = estimate(a, b, measure, np.array([intervals]))
            if effect.cannot_tell:
                warn(f"{_WHO}: {where} has no interval: {effect.cannot_tell}.")
            else:
                checked_clusters(_WHO, where, a, b)
            results.append(
                [
                    name,
                    *group,
                    levels[-1],
                    level,
                    *_fields(effect, column),
                    b.size,
                    a.size,
                ]
            )
    return pd.DataFrame(results, columns=["variable", *keys, *_FIELDS])


def _pairs(
    rows: Counted,
    name: Hashable,
    compare: Hashable,
    keys: list[Hashable],
    levels: tuple[Any, ...],
) -> Iterator[tuple[tuple[Any, ...], str, Any, Sample, Sample]]:
    """Yield each group's keys, its name for messages, a level, and the two samples."""
    values = as_numbers(column_of(rows.frame, name), name, ordinal=True).to_numpy()
    sample = level_numbers(column_of(rows.frame, compare), list(levels))
    factors = [rows.factors.get(role) for role in FACTORS]
    for group, members in _groups(rows.frame, keys):
        own = [None if factor is None else factor[members] for factor in factors]
        samples = [
            finite_sample(np.where(sample[members] == i, values[members], np.nan), *own)
            for i in range(len(levels))
        ]
        named = zip(keys, group, strict=True)
        within = ", ".join(f"{key} = {label_text(value)}" for key, value in named)
        for level, a in zip(levels[:-1], samples, strict=False):
            where = f"{name!r}" + f" for {label_text(level)}" * (len(levels) > 2)
            where += f" in {within}" * bool(keys)
            if a and (b := samples[-1]):
                yield group, where, level, a, b
            else:
                absent = levels[-1] if a else level
                warn(
                    f"{_WHO}: Left out {where}. It has no values where {compare} is "
                    f"{absent!r}."
                )


def _groups(
    frame: pd.DataFrame, keys: list[Hashable]
) -> Iterator[tuple[tuple[Any, ...], Array]]:
    """Yield each group's values and row numbers, in order, with missing ones last."""
    if not keys:
        yield (), np.arange(len(frame))
        return
    columns = pd.DataFrame({i: column_of(frame, key) for i, key in enumerate(keys)})
    numbers = columns.groupby(list(columns), observed=True, dropna=False).ngroup()
    for _, members in sorted(numbers.groupby(numbers).indices.items()):
        yield tuple(column.iloc[members[0]] for _, column in columns.items()), members


def _fields(effect: Effect, column: pd.Series) -> list[Any]:
    """Return the effect, its interval, and each sample's value in the column's type."""
    values = from_floats(np.array([effect.of_reference, effect.of_comparison]), column)
    return [effect.effect, effect.low[0], effect.high[0], *values]
