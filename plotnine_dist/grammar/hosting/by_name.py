"""Running a stat in a layer of plotnine's, as in `geom_point(stat="mixdecomp")`."""

from __future__ import annotations

from typing import Any

import pandas as pd
from plotnine.scales.scale_discrete import scale_discrete

from . import mappings, stat_steps


def compute_by_name(stat: Any, data: pd.DataFrame, layout: Any) -> pd.DataFrame:
    """The stat's rows, from rows that have already been through the scales."""
    data = data.reset_index(drop=True)
    build = stat.BUILD.of(
        stat,
        who=type(stat).__name__,
        rows=data,
        table=data,
        names={name: name for name in data},
        layout=layout,
        environment=stat.environment,
    )
    if stat.fills(layout.facet):
        build.require_host(f"`{type(layout.facet).__name__}`")
    _yield_to(stat, set(data) - {"x", "y"})

    # As categories again, positions on a discrete axis do not pass for values.
    scales, categories = layout.get_scales(1), {}
    for axis in data.columns.intersection(["x", "y"]):
        if isinstance(scale := getattr(scales, axis), scale_discrete):
            levels = dict(enumerate(scale.final_limits, start=1))
            labels = data[axis].map(levels).fillna(data[axis])
            categories[axis] = labels.astype("category")
    build = stat_steps.read(stat, build.but(rows=data.assign(**categories)))
    positions = {axis: data[axis] for axis in categories if axis in build.rows}
    build = stat_steps.complete(build.but(rows=build.rows.assign(**positions)))
    return stat_steps.compute(stat, build)[0]


def _yield_to(stat: Any, mapped: set[str]) -> None:
    """Let the user's colour win, where plotnine would overwrite it with the stat's.

    Such a layer offers no other place to say so, so this alone writes on a stat.
    """
    defaults = type(stat).DEFAULT_AES
    computed = {name for name, value in defaults.items() if value is not None}
    stat.DEFAULT_AES = mappings.without(defaults, mapped & computed)
