"""The numbers behind the figures, as data frames."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import astuple, fields, replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.copula.inference import independence_of
from ..estimators.copula.measures import (
    Dependence,
    correlations,
    dependence_of,
    resolution_for,
)
from ..estimators.copula.ranks import Margin, ranked
from ..estimators.samples.sample import Array
from ..estimators.shape.description import Shape, ShapeTests
from ..estimators.support.errors import DegenerateError
from ..estimators.support.progress import progress_bar
from ..estimators.support.rules import NONE, RANDOM_STATE, RESAMPLES, RandomState
from ..tables.columns import as_floats
from ..tables.messages import check_arguments, user_errors, warn
from ..tables.wide import Counted, numeric_columns
from .reading import columns_of, in_memory

#: The first release's columns keep their places.
_FIRST = ["x", "y", "n", "rho", "sigma", "supremum", "quadrant", "pearson", "spearman"]
_TEST_RESOLUTION = 50


def shape_table(
    data: Any,
    variables: Sequence[Hashable] | None = None,
    *,
    freq: Hashable | None = None,
) -> pd.DataFrame:
    """Describe the shape of every numeric column.

    Parameters
    ----------
    data : dataframe, dict or 2-D array
        A wide table. Missing values are dropped column by column, and dates count
        in days.
    variables : list, optional
        The columns; by default all numeric ones, with a warning that names the others.
    freq : column name, optional
        How many rows each row stands for.

    Returns
    -------
    pandas.DataFrame
        A row for each column, indexed by its name, with the fields of
        `~plotnine_dist.estimators.describe_shape`, and the share that is ``missing``.

    Examples
    --------
    >>> table = shape_table(faithful)
    """
    rows = {}
    for name, column in columns_of("shape_table", data, variables, None, freq).items():
        if sample := column.sample:
            shape = ShapeTests(sample, column.binned).described()
            if column.binned:
                from ..tables.engine.figures import distinct_values

                shape = replace(
                    shape, n_unique=distinct_values("shape_table", data, name)
                )
            rows[name] = [*astuple(shape), column.missing]
    index = pd.Index(list(rows), name="variable", tupleize_cols=False)
    names = [*(field.name for field in fields(Shape)), "missing"]
    return pd.DataFrame(list(rows.values()), index, names)


def dependence_table(
    data: Any,
    variables: Sequence[Hashable] | None = None,
    *,
    weight: Hashable | None = None,
    freq: Hashable | None = None,
    n_permutations: int | None = None,
    random_state: RandomState = 0,
) -> pd.DataFrame:
    """Measure the dependence of every pair of columns, the strongest first.

    A pair whose ``p_value`` is 0.01 or less, and whose sigma is twice the size of rho,
    has a relation that correlations miss. Half of all noise meets the second alone.

    A small table has the exact figures of `dependence`. In a large one, such as six
    columns of 5,000 rows, sigma is within 0.001 and the supremum within 0.02.

    Parameters
    ----------
    data : dataframe, dict or 2-D array
        A wide table. Each pair uses the rows that are complete for it.
    variables : list, optional
        The columns; by default all numeric ones and ordered categories, with a
        warning that names the others.
    weight, freq : column name, optional
        Sampling weights, and how many rows each row stands for.
    n_permutations : int, optional
        Such as 199: add each pair's ``p_value``, from
        `~plotnine_dist.estimators.independence_test`.
    random_state : int, Generator or None
        The seed for that test.

    Returns
    -------
    pandas.DataFrame
        With ``x``, ``y``, ``n`` (the rows used), the fields of
        `~plotnine_dist.estimators.dependence`, ``pearson``, and ``spearman``, which
        is corrected for ties where ``rho`` is not. A pair with a constant variable or
        under three rows is left out, with a warning.

    Examples
    --------
    >>> table = dependence_table(mtcars, ["mpg", "wt", "hp", "qsec"])
    """
    who = "dependence_table"
    rules = {"n_permutations": RESAMPLES | NONE, "random_state": RANDOM_STATE}
    check_arguments(
        who, rules, n_permutations=n_permutations, random_state=random_state
    )
    data, freq = in_memory(who, data, variables, None, weight, freq)
    counted = Counted.of(who, data, variables, weight, freq)
    columns = _arrays(numeric_columns(who, counted.frame, variables, ordinal=True))
    usable = np.all([np.isfinite(f) for f in counted.factors.values()], axis=0)
    # A column with no gap has the same ranks beside every other such column.
    margins = {
        name: Margin.of(sample)
        for name, x in columns.items()
        if np.isfinite(x[usable]).all() and (sample := counted.sample(x))
    }
    pairs, rows = list(combinations(columns, 2)), []
    with progress_bar(len(pairs), "pairs") as bar:
        for x, y in pairs:
            bar.update()
            sample = counted.sample(np.array([columns[x], columns[y]]).T)
            known = [margins[x], margins[y]] if {x, y} <= margins.keys() else [None] * 2
            with user_errors(who, (x, y)):
                try:
                    if not sample:
                        raise DegenerateError("No row is complete.")
                    pair = ranked(sample, known)
                except DegenerateError as error:
                    warn(f"{who}: Left out {x!r} with {y!r}. {error.naming((x, y))}")
                    continue
            row = {"x": x, "y": y, "n": sample.size}
            row["pearson"], row["spearman"] = correlations(pair)
            if n_permutations:
                test = independence_of(
                    pair, _TEST_RESOLUTION, n_permutations, random_state
                )
                row["p_value"] = test.p_value
            rows.append(
                row | vars(dependence_of(pair, resolution_for(pair.n, len(pairs))))
            )
    later = [field.name for field in fields(Dependence)] + ["p_value"] * bool(
        n_permutations
    )
    table = pd.DataFrame(rows, columns=list(dict.fromkeys(_FIRST + later)))
    return table.sort_values("sigma", ascending=False, kind="stable", ignore_index=True)


def _arrays(columns: dict[Hashable, pd.Series]) -> dict[Hashable, Array]:
    return {name: as_floats(column).to_numpy() for name, column in columns.items()}
