"""Warnings that a test's rows may not be independent."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...tables.columns import FACTORS, ROW, as_floats, is_missing
from ...tables.design.cautions import Design
from ..hosting.build import JointBuild


def check_design(build: JointBuild, *, has_samples: bool) -> None:
    """Warn of weights that look like counts, and of signs of clusters or series.

    Each panel is checked separately, as it has its own test. The check stops at the
    first panel that gives a warning.
    """
    roles = {role: build.names[role] for role in FACTORS if role in build.rows}
    design, complete = Design(build.who, roles, is_layer=True), build.rows
    for name in complete.columns.intersection([*build.required, *FACTORS]):
        if (missing := is_missing(complete[name])).any():
            complete = complete[~missing]
    if "weight" in roles:
        once = complete.drop_duplicates(ROW) if ROW in complete else complete
        design.warn_of_counts(once["weight"].to_numpy())
    check = _warn_of_nesting if has_samples else _warn_of_series
    for _, rows in complete.groupby("PANEL", observed=True):
        if check(design, build, rows):
            break


def _warn_of_nesting(design: Design, build: JointBuild, rows: pd.DataFrame) -> bool:
    # Plotnine's own layer passes on none of the user's other columns.
    if not build.is_hosted:
        return False
    table = build.table.drop(columns=["PANEL", ROW])
    table = table if len(rows) == len(table) else table.loc[rows.index]
    return design.warn_of_nesting(table.items(), pd.factorize(rows["compare"])[0])


def _warn_of_series(design: Design, build: JointBuild, rows: pd.DataFrame) -> bool:
    values = {build.names[c]: np.asarray(as_floats(rows[c])) for c in build.variables}
    return design.warn_of_series(values)
