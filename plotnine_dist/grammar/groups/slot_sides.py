"""Which side of its slot each shape takes."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...estimators.samples.sample import Array
from ...estimators.support.errors import InputError
from ...tables.columns import is_discrete
from ..compat import is_literal
from ..hosting.build import Build
from ..hosting.stat_steps import report_dropped

STYLES = ("full", "left", "right", "left-right", "right-left", "split")
_SIDES = {"full": 0, "left": -1, "right": 1}


def halves(groups: pd.DataFrame, style: str) -> Array:
    """From a row for each group: -1 for left, 1 for right, 0 for both."""
    aesthetics = _splitting(groups)
    if style == "split":
        for aesthetic in aesthetics:
            if groups[aesthetic].nunique() <= 2:
                return 2 * _level_numbers(groups, [aesthetic]) - 1
        raise InputError(
            '`style="split"` needs `fill` mapped to a column with two levels, one for '
            "each half."
        )
    # Where groups share a slot, a level keeps its side even if another is absent.
    if aesthetics and groups.duplicated(["PANEL", "x"]).any():
        turns = _level_numbers(groups, aesthetics)
    else:
        turns = _level_numbers(groups, ["x", "group"])
    cycle = np.array([_SIDES[side] for side in style.split("-")])
    return cycle[turns % len(cycle)]


def without_third_half(build: Build) -> Build:
    """Without the rows whose half is missing: a split shape has no room for them."""
    for name in _splitting(build.rows):
        if build.rows[name].nunique() <= 2:
            missing = build.rows[name].isna()
            why = f"with missing values, in {build.names[name]!r}"
            report_dropped(build, build.rows[missing], why)
            return build.but(rows=build.rows[~missing])
    return build


def _splitting(rows: pd.DataFrame) -> list[str]:
    """The mapped aesthetics that tell the groups of a slot apart."""
    mapped = (name for name in ("fill", "color", "linetype", "alpha") if name in rows)
    found = [n for n in mapped if is_discrete(rows[n]) and not is_literal(rows[n])]
    if "x" not in rows:
        return found
    within = [n for n in found if rows.groupby("x")[n].nunique(dropna=False).max() > 1]
    return within or found


def _level_numbers(groups: pd.DataFrame, keys: list[str]) -> Array:
    return groups.groupby(keys, observed=True, dropna=False).ngroup().to_numpy()
