"""An estimate for each colour, line type or group of a panel."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ...estimators.support.errors import DegenerateError
from ...tables.columns import is_discrete
from ..compat import NO_GROUP
from ..hosting.build import Build
from .joint_stat import Rows


def with_parts(build: Build, aesthetics: Iterable[str]) -> Build:
    """With those of the aesthetics that split the rows: discrete ones, and `group`."""
    rows = build.rows
    mapped = [
        name
        for name in aesthetics
        if name in rows and (name != "group" or name in build.mapping)
    ]
    parts = tuple(name for name in mapped if name == "group" or is_discrete(rows[name]))
    # The plot's continuous colour is meant for other layers.
    others = build.inherited.intersection(mapped) - set(parts)
    return build.but(rows=rows.drop(columns=list(others)), parts=parts)


def by_part(
    build: Build, rows: Rows, estimate: Callable[[Rows], pd.DataFrame]
) -> pd.DataFrame:
    """Each part's computed rows, with its aesthetics and a `group` of its own."""
    if not build.parts:
        return estimate(rows)
    frames = []
    grouped = rows.frame.groupby(list(build.parts), observed=True, dropna=False)
    for number, frame in rows.frame.groupby(grouped.ngroup().to_numpy()):
        name = ", ".join(
            dict.fromkeys(str(frame[a].iloc[0]) for a in build.parts if a != "group")
        )
        part = replace(rows, frame=frame, name=name or f"group {number + 1}")
        try:
            found = estimate(part)
        except DegenerateError as error:
            why = error.naming([build.names[column] for column in rows.columns])
            build.warn(f"Skipped {part.name} in {rows.name}. {why}")
            continue
        first = np.zeros(len(found), dtype=int)
        constants = {a: frame[a].array[first] for a in build.parts if a != "group"}
        frames.append(
            found.assign(**constants, part=number, group=found.get("group", NO_GROUP))
        )
    if not frames:
        raise DegenerateError("No group has an estimate.")
    found = pd.concat(frames, ignore_index=True)
    return found.assign(group=found.groupby(["part", "group"]).ngroup() + 1).drop(
        columns="part"
    )
