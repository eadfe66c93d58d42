"""The numbers behind the figures, as data frames."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import asdict, fields
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.common.errors import DegenerateError
from ..estimators.common.samples import Array
from ..estimators.copula.measures import correlations, dependence
from ..estimators.shape.description import Shape, describe_shape
from ..tables.columns import as_floats
from ..tables.messages import user_errors, warn
from ..tables.wide import numeric_columns, split_off_weights

_DEPENDENCE = [
    "x",
    "y",
    "n",
    "rho",
    "sigma",
    "supremum",
    "quadrant",
    "pearson",
    "spearman",
]


def shape_table(data: Any, variables: Sequence[Hashable] | None = None) -> pd.DataFrame:
    """Describe the shape of every numeric column.

    Parameters
    ----------
    data : dataframe, dict or 2-D array
        A wide table. Missing values are dropped column by column, and dates count
        in days.
    variables : list, optional
        The columns; by default all numeric ones, with a warning that names the others.

    Returns
    -------
    pandas.DataFrame
        A row for each column, indexed by its name, with the fields of
        `~plotnine_dist.estimators.describe_shape`.

    Examples
    --------
    >>> table = shape_table(faithful)
    """
    rows = {
        name: asdict(describe_shape(x[np.isfinite(x)]))
        for name, x in _arrays(numeric_columns("shape_table", data, variables)).items()
        if len(x)
    }
    index = pd.Index(list(rows), name="variable", tupleize_cols=False)
    return pd.DataFrame(
        list(rows.values()), index, [field.name for field in fields(Shape)]
    )


def dependence_table(
    data: Any,
    variables: Sequence[Hashable] | None = None,
    *,
    weight: Hashable | None = None,
) -> pd.DataFrame:
    """Measure the dependence of every pair of columns, the strongest first.

    A pair whose sigma is well above its correlations has a relation that they miss.

    Parameters
    ----------
    data : dataframe, dict or 2-D array
        A wide table. Each pair uses the rows that are complete for it.
    variables : list, optional
        The columns; by default all numeric ones and ordered categories, with a
        warning that names the others.
    weight : column name, optional
        Sampling weights.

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
    frame, weights = split_off_weights(who, data, variables, weight)
    columns = _arrays(numeric_columns(who, frame, variables, ordinal=True))
    rows = []
    for pair in combinations(columns, 2):
        x, y = (columns[name] for name in pair)
        complete = (
            np.isfinite(x) & np.isfinite(y) & np.isfinite(weights) & (weights != 0)
        )
        x, y, w = x[complete], y[complete], weights[complete]
        with user_errors(who, pair):
            try:
                result = asdict(dependence(x, y, weights=w))
            except DegenerateError as error:
                why = error.naming(pair)
                warn(f"{who}: Left out {pair[0]!r} with {pair[1]!r}. {why}")
                continue
        rows.append([*pair, len(x), *result.values(), *correlations(x, y, w)])
    table = pd.DataFrame(rows, columns=_DEPENDENCE)
    return table.sort_values("sigma", ascending=False, kind="stable", ignore_index=True)


def _arrays(columns: dict[Hashable, pd.Series]) -> dict[Hashable, Array]:
    return {name: as_floats(column).to_numpy() for name, column in columns.items()}
