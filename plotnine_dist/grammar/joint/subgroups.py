"""An estimate for each colour, line type or group of a panel."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import pandas as pd

from ...estimators.support.errors import DegenerateError
from ...tables.columns import is_discrete
from ..compat import NO_GROUP
from ..hosting.build import JointBuild
from .joint_stat import Rows, with_values_of_first_row

Estimate = Callable[[JointBuild, Rows], pd.DataFrame]


def with_subgroups(build: JointBuild, aesthetics: Iterable[str]) -> JointBuild:
    """Record which of the aesthetics split the rows: discrete ones, and `group`."""
    rows = build.rows
    # Plotnine makes up a `group` where none is mapped.
    mapped = [name for name in aesthetics if name in rows]
    mapped = [name for name in mapped if name != "group" or name in build.host.mapping]
    parts = tuple(name for name in mapped if name == "group" or is_discrete(rows[name]))
    # The plot's continuous colour is meant for other layers.
    others = build.host.inherited.intersection(mapped) - set(parts)
    return build.but(rows=rows.drop(columns=list(others)), parts=parts)


def for_each_subgroup(estimate: Estimate) -> Estimate:
    """Return a function that runs `estimate` on each subgroup of a panel's rows."""
    return partial(_estimate_subgroups, estimate)


def _estimate_subgroups(
    estimate: Estimate, build: JointBuild, rows: Rows
) -> pd.DataFrame:
    """Return the computed rows of all subgroups, each with a `group` of its own."""
    if not build.parts:
        return estimate(build, rows)
    frames, drawn = [], [name for name in build.parts if name != "group"]
    grouped = rows.frame.groupby(list(build.parts), observed=True, dropna=False)
    for number, frame in rows.frame.groupby(grouped.ngroup().to_numpy()):
        labels = dict.fromkeys(str(frame[a].iloc[0]) for a in drawn)
        name = ", ".join(labels) or f"group {number + 1}"
        part = replace(rows, frame=frame, name=name)
        with build.skipping(f"{part.name} in {rows.name}", rows.columns):
            found = estimate(build, part)
            group = found.get("group", NO_GROUP)
            found = with_values_of_first_row(found, frame, drawn)
            frames.append(found.assign(subgroup=number, group=group))
    if not frames:
        raise DegenerateError("No group has an estimate.")
    found = pd.concat(frames, ignore_index=True)
    found["group"] = found.groupby(["subgroup", "group"]).ngroup() + 1
    return found.drop(columns="subgroup")
