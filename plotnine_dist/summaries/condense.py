"""Reduce a large table to a short one, within its own engine."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import pandas as pd

from ..estimators.support.rules import NONE, whole
from ..tables.columns import as_values, names_rule
from ..tables.frames import is_from, is_lazy
from ..tables.messages import PlotnineError, check_arguments, warn
from ..tables.opening import open_table, with_factors
from ..tables.variables import require_numbers, require_usable

RULES = {
    "values": names_rule(1),
    "by": names_rule(0) | NONE,
    "resolution": whole(16, 100_000) | NONE,
}


def condense(
    table: Any,
    values: Sequence[Hashable],
    by: Sequence[Hashable] | None = None,
    *,
    weight: Hashable | None = None,
    freq: Hashable | None = None,
    resolution: int | None = None,
) -> pd.DataFrame:
    """Have a table's own engine reduce it to a short one that plots the same.

    Columns with few distinct values, such as whole numbers, are counted exactly.
    Otherwise one or two columns are binned, more finely where rows are dense; spikes
    and each group's extremes stay exact. Three or more are sampled, with a warning, and
    each group keeps its share. Missing values stay counted.

    Parameters
    ----------
    table : dataframe
        Of pandas, Polars (eager or lazy), DuckDB or PySpark.
    values : list
        The columns to plot: numbers, dates or durations.
    by : list, optional
        The columns for groups, colours, samples and facets; at most 10,000 groups.
    weight : column name, optional
        Sampling weights. A bin gets their mean; where they vary, it takes two rows, so
        that the effective size stays true as well.
    freq : column name, optional
        How many rows each row stands for.
    resolution : int, optional
        About how many bins a group has along each value: by default 4,096 for one
        value, and 180 for two.

    Returns
    -------
    pandas.DataFrame
        With the columns `by`, `values`, any `weight`, and ``freq``: map that to
        ``freq``. In a sample, a very small group keeps more than its share of the rows,
        and their weight is lower to match. If you gave no `weight`, a column ``weight``
        is then added, with a warning: map it too.

    Examples
    --------
    >>> small = condense(diamonds, ["price"], by=["cut"])
    >>> plot = ggplot(small, aes("cut", "price", freq="freq")) + geom_mirrored()
    """
    from ..tables.engine.table import EngineTable

    who, by = "condense", [] if by is None else by
    values, by = ([n] if isinstance(n, str) else n for n in (values, by))
    check_arguments(who, RULES, values=values, by=by, resolution=resolution)
    kept = [*values, *by, *({weight} - {None})]
    if len({*kept, "freq"}) <= len(kept):
        raise PlotnineError(
            f"{who}: Each column can have one role, and the result's counts take the "
            "name 'freq'. Rename a column of that name, or pass it as `freq`."
        )
    if hasattr(table, "lazy") and is_from(table, "polars"):
        table = table.lazy()
    opened: Any = open_table(who, table, weight, freq)
    for name in by:
        require_usable(opened, name)
    for name in values:
        require_numbers(opened, name)
    if not is_lazy(table):
        names = list(dict.fromkeys([*kept, *({freq} - {None})]))
        opened = with_factors(EngineTable.of_columns(opened, names), weight, freq)
    rows = opened.condensed(list(values), list(by), resolution)
    if weight is None and rows.weight is not None:
        warn(
            f"{who}: Small groups kept more than their share of the rows. Map the "
            f"column {rows.weight!r} to `weight`, or they count for too much wherever "
            "groups are pooled."
        )
    frame = rows.frame
    for name in values:
        frame[name] = as_values(frame[name], name)
    return frame[[*by, *values, *frame.columns.drop([*by, *values])]]
