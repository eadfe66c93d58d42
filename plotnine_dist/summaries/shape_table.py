"""The shape of each column, as a table."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import astuple, fields, replace
from typing import Any

import pandas as pd

from ..estimators.chance.clusters import independent_size
from ..estimators.shape.description import Shape, ShapeTests
from ..tables.messages import checked_clusters
from ..tables.opening import open_table
from ..tables.variables import read_variables


def shape_table(
    data: Any,
    variables: Sequence[Hashable] | None = None,
    *,
    weight: Hashable | None = None,
    freq: Hashable | None = None,
    cluster: Hashable | None = None,
) -> pd.DataFrame:
    """Describe the shape of every numeric column.

    Parameters
    ----------
    data : dataframe, dict or 2-D array
        A wide table. Missing values are dropped column by column, and dates count
        in days.
    variables : list, optional
        The columns; by default all numeric ones, with a warning that names the others.
    weight, freq : column name, optional
        Sampling weights, and how many rows each row stands for.
    cluster : column name, optional
        Rows that share its value may depend on each other, as pupils of a school or
        the visits of a patient do. It changes the tests, but no estimate.

    Returns
    -------
    pandas.DataFrame
        A row for each column, indexed by its name, with the fields of
        `~plotnine_dist.estimators.describe_shape`, and the share that is ``missing``.

    Examples
    --------
    >>> table = shape_table(faithful)
    """
    table, rows = open_table("shape_table", data, weight, freq, cluster), {}
    for name, variable in read_variables(table, variables).items():
        if sample := variable.sample:
            binned = variable.rows.reduction is not None
            checked_clusters("shape_table", f"in {name!r}", sample)
            shape = ShapeTests(sample, binned, independent_size(sample)).described()
            if binned:
                shape = replace(shape, n_unique=table.count_distinct(name))
            rows[name] = [*astuple(shape), variable.missing]
    index = pd.Index(list(rows), name="variable", tupleize_cols=False)
    names = [*(field.name for field in fields(Shape)), "missing"]
    return pd.DataFrame(list(rows.values()), index, names)
