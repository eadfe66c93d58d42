"""A few computed rows that stand in for many while plotnine trains the scales.

Plotnine looks up the panel of each row in Python, twice, which is slow on millions.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine.scales.scale_discrete import scale_discrete

from ...estimators.samples.sample import Array
from ...tables.columns import is_discrete
from ..compat import POSITION_AESTHETICS, SCALED_AESTHETICS, is_literal
from ..panels.grouping import kinds_of_row
from ..panels.layout import rows_by_scale
from ..panels.positions import finite_extremes

#: Up to so many rows, plotnine's own passes take no longer.
_MOST_ROWS = 50_000


def stand_ins(rows: pd.DataFrame) -> pd.DataFrame | None:
    """Rows that train every scale as all would; None if all are to go to plotnine."""
    if len(rows) <= _MOST_ROWS:
        return None
    panels = rows.groupby("PANEL", observed=True).indices.values()
    picks = [members[:1] for members in panels]
    for name in rows.columns.intersection([*POSITION_AESTHETICS, *SCALED_AESTHETICS]):
        column = rows[name]
        if is_literal(column):
            return None
        if is_discrete(column) and name not in POSITION_AESTHETICS:
            picks.append(kinds_of_row(column.to_frame())[0])
        elif isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf":
            values = column.to_numpy()
            picks += [members[_extremes(values[members])] for members in panels]
        else:
            return None
    return rows.iloc[np.unique(np.concatenate(picks))].copy()


def _extremes(values: Array) -> Array:
    """The places of the least and greatest finite value, and of each kind of other."""
    if np.isfinite(values).all():
        return finite_extremes(values)
    kinds = np.isnan(values), values == np.inf, values == -np.inf
    others = np.array([kind.argmax() for kind in kinds])
    return np.append(finite_extremes(values), others)


def mapped_by_scales(rows: pd.DataFrame, layout: Any, scales: Any) -> pd.DataFrame:
    """The rows as plotnine would have mapped them, once the scales are trained."""
    mapped = {}
    for axis in "xy":
        own = getattr(layout, f"panel_scales_{axis}")
        if isinstance(own[0], scale_discrete):  # which leaves numbers as they are
            continue
        by_scale = rows_by_scale(rows, layout, axis)
        for name in rows.columns.intersection(own[0].aesthetics):
            mapped[name] = values = rows[name].to_numpy(float, copy=True)
            for scale, members in by_scale:
                values[members] = scale.map(values[members])
    return scales.non_position_scales().map_df(rows.assign(**mapped))
