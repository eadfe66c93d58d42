"""How strongly each pair of columns depends, as a table."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import fields
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.chance.permutation import Shuffles
from ..estimators.copula.inference import independence_of
from ..estimators.copula.measures import (
    Dependence,
    dependence_of,
    pearson,
    resolution_for,
)
from ..estimators.copula.ranks import Margin, ranked
from ..estimators.support.errors import DegenerateError
from ..estimators.support.progress import with_progress
from ..estimators.support.rules import RandomState
from ..tables.columns import as_numbers, column_of
from ..tables.design.cautions import check_dependence
from ..tables.messages import checked_clusters, listing, user_errors, warn
from ..tables.misread import warn_of_totals
from ..tables.opening import open_table
from ..tables.variables import numeric_variables

#: The result's leading columns. Their order is fixed, as callers may rely on it.
_LEADING_COLUMNS = [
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
#: The number of cells along each axis of the copula in the test of independence.
_TEST_RESOLUTION = 50


def dependence_table(
    data: Any,
    variables: Sequence[Hashable] | None = None,
    *,
    weight: Hashable | None = None,
    freq: Hashable | None = None,
    cluster: Hashable | None = None,
    n_permutations: int | None = None,
    random_state: RandomState = 0,
) -> pd.DataFrame:
    """Measure the dependence of every pair of columns, the strongest first.

    Pairs are sorted by sigma, which is 0 only under independence. If a pair's
    ``p_value`` is 0.01 or less and its sigma is at least twice the absolute value of
    rho, it has a relation that correlations miss. Check both conditions: about half of
    all independent pairs meet the second.

    For a small table, the figures are exactly those of `dependence`. For a large one,
    such as 26 columns of 1,000 rows, they come from a coarser grid: sigma is then
    within 0.001 of the exact figure, and the supremum within 0.02.

    Parameters
    ----------
    data : dataframe, dict or 2-D array
        A wide table. Each pair uses the rows that are complete for it.
    variables : list, optional
        The columns to pair. The default is all numeric columns and ordered categories;
        a warning names the columns that are left out.
    weight : column name, optional
        Sampling weights.
    freq : column name, optional
        The number of observations that each row stands for.
    cluster : column name, optional
        Rows that share its value may depend on each other, as pupils of a school or
        the visits of a patient do. This changes only the p-values.
    n_permutations : int, optional
        Give a number, such as 199, to add each pair's ``p_value`` from
        `~plotnine_dist.estimators.independence_test` with that many permutations. The
        p-value is missing, with a warning, where there is too little data to test.
    random_state : int, Generator or None
        The seed for that test.

    Returns
    -------
    pandas.DataFrame
        A row for each pair. The columns are the names ``x`` and ``y``; ``n``, the
        number of rows used; the fields of `~plotnine_dist.estimators.dependence`;
        ``pearson``; and ``spearman``, which is ``rho`` under its usual name. A pair
        with a constant variable or under three rows is left out, with a warning.

    Examples
    --------
    >>> table = dependence_table(mtcars, ["mpg", "wt", "hp", "qsec"])
    """
    who = "dependence_table"
    with user_errors(who):
        shuffles = Shuffles(
            1 if n_permutations is None else n_permutations, random_state
        )
    table = open_table(who, data, weight, freq, cluster)
    names = numeric_variables(table, variables, ordinal=True)
    rows = table.rows(names).counting(report=True)
    if n_permutations and (everything := rows.sample(np.zeros(len(rows.frame)))):
        checked_clusters(who, "", everything)
    numbers = {n: as_numbers(column_of(rows.frame, n), n, ordinal=True) for n in names}
    warn_of_totals(who, numbers)
    columns = {name: column.to_numpy() for name, column in numbers.items()}
    if n_permutations:
        check_dependence(rows, columns)
    # Two columns with no missing values use all rows, so each is ranked only once.
    margins = {
        name: Margin.of(sample)
        for name, x in columns.items()
        if np.isfinite(x).all() and (sample := rows.sample(x))
    }
    pairs, found = list(combinations(columns, 2)), []
    untested: dict[str, list[tuple[Hashable, Hashable]]] = {}
    for x, y in with_progress(pairs, "pairs"):
        sample = rows.sample(np.array([columns[x], columns[y]]).T)
        known = [margins[x], margins[y]] if {x, y} <= margins.keys() else [None] * 2
        try:
            if not sample:
                raise DegenerateError("No row is complete.")
            pair = ranked(sample, known)
            row = {"x": x, "y": y, "n": sample.size}
            row["pearson"] = pearson(pair)
        except DegenerateError as error:
            warn(f"{who}: Left out {x!r} with {y!r}. {error.naming((x, y))}")
            continue
        resolution = resolution_for(pair.n, len(pairs))
        row |= vars(dependence_of(pair, resolution))
        row["spearman"] = row["rho"]
        if n_permutations:
            with user_errors(f"{who}, {x!r} with {y!r}"):
                test = independence_of(pair, _TEST_RESOLUTION, shuffles)
            row["p_value"] = test.p_value
            if test.cannot_tell:
                untested.setdefault(test.cannot_tell, []).append((x, y))
        found.append(row)
    for reason, named in untested.items():
        warn(f"{who}: The test cannot tell for {listing(named)}: {reason}.")
    later = [field.name for field in fields(Dependence)]
    later += ["p_value"] if n_permutations else []
    result = pd.DataFrame(found, columns=list(dict.fromkeys(_LEADING_COLUMNS + later)))
    result = result.sort_values("sigma", ascending=False, kind="stable")
    return result.reset_index(drop=True)
