"""A large table made short by its own engine."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import pandas as pd

from ..estimators.support.rules import NONE, whole
from ..tables.columns import names_rule
from ..tables.messages import PlotnineError, check_arguments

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
    resolution: int | None = None,
) -> pd.DataFrame:
    """Have a table's own engine reduce it to a short one that plots the same.

    Values with few distinct ones, such as whole numbers, are counted exactly. One or
    two others are binned, the more finely where rows crowd; spikes and each group's
    extremes stay exact. More are sampled, with a warning. Missing values stay counted.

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
    resolution : int, optional
        About how many bins a group has along each value: by default 4,096 for one
        value, and 180 for two.

    Returns
    -------
    pandas.DataFrame
        With the columns `by`, `values`, any `weight`, and ``freq``: map that to
        ``freq``.

    Examples
    --------
    >>> small = condense(diamonds, ["price"], by=["cut"])
    >>> plot = ggplot(small, aes("cut", "price", freq="freq")) + geom_mirrored()
    """
    from ..tables.engine.reduction import reduced
    from ..tables.engine.source import Source

    values, by = ([n] if isinstance(n, str) else n for n in (values, by or []))
    check_arguments("condense", RULES, values=values, by=by, resolution=resolution)
    names = [*values, *by, *([] if weight is None else [weight]), "freq"]
    if len(set(names)) < len(names):
        raise PlotnineError(
            "condense: Each column can have one role, and none can be named 'freq'."
        )
    return reduced(Source.of("condense", table, values, by, weight), resolution).table
