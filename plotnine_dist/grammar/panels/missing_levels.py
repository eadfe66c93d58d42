"""A panel for the rows that lack a value in a facet's column, as in ggplot2.

Plotnine sorts and matches missing values inconsistently, so it may fail on them or put
their rows in no panel. It is given a level of their own in their place.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd
from plotnine import facet_grid, facet_wrap

from ...tables.columns import levels_of
from .. import compat

#: The level, and so the strip's text. "NA" would be a value in many real columns.
MISSING = "(missing)"


@contextmanager
def missing_as_level(layers: Any, facet: Any, environment: Any) -> Iterator[None]:
    """Make missing values the last level of each facet variable, for the duration.

    Afterwards they are missing again, for any aesthetic that maps the same column.
    """
    changed = []
    for name in _variables_of(facet):
        found = [compat.facet_values(name, layer.data, environment) for layer in layers]
        columns = {i: column for i, column in enumerate(found) if column is not None}
        if not any(column.hasnans for column in columns.values()):
            continue
        levels = levels_of(pd.concat([c for c in columns.values() if len(c)]))
        if not facet.drop:
            declared = (getattr(c.dtype, "categories", ()) for c in columns.values())
            levels = [level for own in declared for level in own] + levels
        kind = pd.CategoricalDtype(pd.Index([*levels, MISSING], dtype=object).unique())
        for i, column in columns.items():
            filled = column.astype(object).where(column.notna(), MISSING).astype(kind)
            layers[i].data = layers[i].data.assign(**{name: filled})
            changed.append((layers[i], name, column))
    yield
    for layer, name, original in changed:
        column = layer.data[name]
        if not original.isin([MISSING]).any():
            column = column.astype("category")
            column = column.cat.set_categories(
                column.cat.categories.drop(MISSING, errors="ignore")
            )
        # A margin's rows have the level "(all)", which the original type may not hold.
        if not getattr(facet, "margins", False):
            column = column.astype(object).astype(original.dtype)
        layer.data = layer.data.assign(**{name: column})


def _variables_of(facet: Any) -> list[str]:
    """Return the columns or expressions by which a facet splits the rows."""
    if isinstance(facet, facet_grid):
        return list(dict.fromkeys([*facet.rows, *facet.cols]))
    return list(facet.vars) if isinstance(facet, facet_wrap) else []
