"""The numbers behind the figures, as data frames."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import asdict, astuple, fields
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.common.errors import DegenerateError
from ..estimators.common.rules import NONE, RANDOM_STATE, RESAMPLES, RandomState
from ..estimators.common.samples import Array
from ..estimators.copula.inference import independence_of
from ..estimators.copula.measures import Dependence, correlations, dependence_of
from ..estimators.copula.ranks import ranked
from ..estimators.shape.description import Shape, ShapeTests
from ..tables.columns import as_floats
from ..tables.messages import check_arguments, user_errors, warn
from ..tables.wide import Counted, numeric_columns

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
    table, rows = Counted.of("shape_table", data, variables, None, freq), {}
    for name, column in numeric_columns("shape_table", table.frame, variables).items():
        if sample := table.sample(as_floats(column).to_numpy()):
            given = (
                column.iloc[: len(pd.Series(data[name]))]
                if isinstance(data, dict) and freq is None
                else column
            )
            rows[name] = [
                *astuple(ShapeTests(sample).described()),
                table.share_missing(given),
            ]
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
    counted = Counted.of(who, data, variables, weight, freq)
    columns = _arrays(numeric_columns(who, counted.frame, variables, ordinal=True))
    rows = []
    for names in combinations(columns, 2):
        with user_errors(who, names):
            try:
                sample = counted.sample(
                    np.column_stack([columns[name] for name in names])
                )
                if not sample:
                    raise DegenerateError("No row is complete.")
                pair = ranked(sample)
            except DegenerateError as error:
                why = error.naming(names)
                warn(f"{who}: Left out {names[0]!r} with {names[1]!r}. {why}")
                continue
        row = dict(
            zip(
                ("x", "y", "pearson", "spearman"),
                (*names, *correlations(pair)),
                strict=True,
            )
        )
        if n_permutations:
            row["p_value"] = independence_of(
                pair, _TEST_RESOLUTION, n_permutations, random_state
            ).p_value
        rows.append(row | {"n": sample.size} | asdict(dependence_of(pair)))
    later = [field.name for field in fields(Dependence)] + ["p_value"] * bool(
        n_permutations
    )
    table = pd.DataFrame(rows, columns=list(dict.fromkeys(_FIRST + later)))
    return table.sort_values("sigma", ascending=False, kind="stable", ignore_index=True)


def _arrays(columns: dict[Hashable, pd.Series]) -> dict[Hashable, Array]:
    return {name: as_floats(column).to_numpy() for name, column in columns.items()}
