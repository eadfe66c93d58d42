"""The steps before and after a stat's `read` and `compute`, in any layer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from plotnine.scales.scale_discrete import scale_discrete

from ...estimators.samples.sample import Array, Sample, as_points, as_sample
from ...tables.columns import FACTORS, ROW, is_discrete, is_missing, plain
from ...tables.messages import counted, listing, user_errors
from ...tables.misread import warn_of_totals
from ..compat import is_literal
from ..panels.filled_facets import stack_panels
from ..panels.positions import on_panel_scales
from ..scaling.orientation import transpose
from . import mappings
from .build import Build, Computed


def read(stat: Any, build: Build) -> Build:
    """Check the weights, drop the rows of zero weight, and call the stat's `read`."""
    build = build.but(rows=pd.DataFrame(dict(_plain_columns(build))))
    for role, checked in FACTORS.items():
        if role in build.rows:
            factor = checked(build.who, build.names[role], build.rows[role])
            build = build.but(rows=build.rows.assign(**{role: factor})[factor != 0])
    return stat.read(build) if len(build.rows) else build


def _plain_columns(build: Build) -> Iterator[tuple[str, pd.Series]]:
    """Yield each column, with numbers and times converted to NumPy's types."""
    for name, column in build.rows.items():
        if is_literal(column) and name in ("x", "y"):
            raise build.error(f"It needs data on `{name}`, not a place given by `I`.")
        stays = is_discrete(column) or is_literal(column)
        yield name, column if stays else plain(column)


def complete(build: Build) -> Build:
    """Drop the rows with a missing or infinite entry, with a warning.

    It checks the columns in `build.required`, and `weight`, `freq` and `cluster`.
    """
    why = "with missing or infinite values"
    build = _without_missing(build, [*build.required, *FACTORS], why)
    measured = build.rows.columns.difference(["PANEL", *FACTORS])
    warn_of_totals(build.who, {build.names.get(c, c): build.rows[c] for c in measured})
    return build


def placed(build: Build) -> Build:
    """Convert x and y to positions on each panel's scales.

    A row is dropped, with a warning, if its level is missing and the scale has no place
    for missing levels.
    """
    rows = on_panel_scales(build.rows, build.layout)
    for axis in rows.columns.intersection(["x", "y"]):
        if is_discrete(build.rows[axis]) and rows[axis].hasnans:
            lost = rows[axis].isna() & build.rows[axis].isna()[rows.index]
            why = f"with missing values, in {build.names[axis]!r}"
            report_dropped(build, rows[lost], why)
            rows = rows[~lost]
    return build.but(rows=rows)


def compute(stat: Any, build: Build) -> tuple[pd.DataFrame, Computed]:
    """Run the stat, and return the layer's data for plotnine and the `Computed`."""
    why = "outside the limits or the domain of a scale"
    build = _without_missing(build, ["x", "y"], why)
    rows, computed = build.rows.reset_index(drop=True), Computed()
    if len(rows):
        with user_errors(build.who):
            upright = transpose(rows) if build.flipped else rows
            computed = stat.run(build.but(rows=upright))
    data = stack_panels(computed.panels, build.layout)
    data = data.drop(columns=ROW, errors="ignore")
    if not len(data):  # plotnine fails on a discrete axis that is left no column
        return data.assign(**{axis: 0.0 for axis in "xy" if axis in rows}), computed
    return transpose(data) if build.flipped else data, computed


def sample_of(values: Array, rows: pd.DataFrame | Mapping[str, Array]) -> Sample:
    """Return a `Sample` of the values, with the rows' weights, counts and clusters."""
    weights, counts, clusters = (
        np.asarray(rows[n]) if n in rows else None for n in FACTORS
    )
    make = as_sample if values.ndim == 1 else as_points
    return make(values, weights, counts=counts, clusters=clusters)


def size_of(rows: pd.DataFrame) -> int:
    """Return the number of rows, with each counted `freq` times."""
    if "freq" not in rows:
        return len(rows)
    return int(np.nan_to_num(rows["freq"], nan=1, posinf=1, neginf=1).sum())


def report_dropped(build: Build, rows: pd.DataFrame, why: str) -> None:
    """Warn that these rows were removed, unless `na_rm` is set.

    A row that a facet has copied into several panels counts once.
    """
    count = size_of(rows.drop_duplicates(ROW) if ROW in rows else rows)
    if count and not build.na_rm:
        build.warn(f"Removed {counted(count, 'row')} {why}.")


def _without_missing(build: Build, columns: Iterable[str], why: str) -> Build:
    """Drop the rows that are missing in any of the columns, with a warning."""
    rows = build.rows
    missing, at_fault = np.zeros(len(rows), dtype=bool), {}
    for name in rows.columns.intersection(list(columns)):
        if (here := is_missing(rows[name])).any():
            missing |= here
            at_fault[build.names.get(name, name)] = True
    if not missing.any():
        return build
    report_dropped(build, rows[missing], f"{why}, in {listing(at_fault)}")
    return build.but(rows=rows[~missing])


def compute_by_name(stat: Any, data: pd.DataFrame, layout: Any) -> pd.DataFrame:
    """Return the stat's rows in plotnine's layer, as for `geom_point(stat=...)`.

    There the rows have already been through the scales.
    """
    data = data.reset_index(drop=True)
    known = {"layout": layout, "environment": stat.environment, "table": data}
    who, names = stat.LAYER_NAME, {name: name for name in data}
    build = stat.BUILD.of(stat, who=who, rows=data, names=names, **known)
    mappings.reject_options(who, names, stat)
    if stat.fills(layout.facet):
        build.require_host(f"`{type(layout.facet).__name__}`")
    if stat.ESTIMATES_BY_GROUP and "cluster" in data and is_discrete(data["cluster"]):
        build.require_host("A discrete `cluster`, by which plotnine splits the groups,")
    _drop_defaults_for(stat, set(data) - {"x", "y"})

    # A discrete scale has turned its levels into 1, 2, 3. Turn them back for `read`, or
    # they would pass for values.
    scales, categories = layout.get_scales(1), {}
    for axis in data.columns.intersection(["x", "y"]):
        if isinstance(scale := getattr(scales, axis), scale_discrete):
            levels = dict(enumerate(scale.final_limits, start=1))
            labels = data[axis].map(levels).fillna(data[axis])
            categories[axis] = labels.astype("category")
    build = read(stat, build.but(rows=data.assign(**categories)))
    positions = {axis: data[axis] for axis in categories if axis in build.rows}
    build = complete(build.but(rows=build.rows.assign(**positions)))
    return compute(stat, build)[0]


def _drop_defaults_for(stat: Any, mapped: set[str]) -> None:
    """Drop the stat's default mappings of the aesthetics that the user has mapped.

    Plotnine's layer would overwrite the user's colour with the stat's. It offers no
    hook to prevent that, so this changes the stat in place. A `StatLayer` changes only
    a copy.
    """
    defaults = type(stat).DEFAULT_AES
    computed = {name for name, value in defaults.items() if value is not None}
    stat.DEFAULT_AES = mappings.without(defaults, mapped & computed)
