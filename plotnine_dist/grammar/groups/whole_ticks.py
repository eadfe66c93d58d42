"""Ticks for an axis of scores or of numbered groups, on which nothing lies at 2.5."""

from __future__ import annotations

import numpy as np
from plotnine.scales.scale_continuous import scale_continuous

from ...estimators.values.profile import Profile
from .. import compat
from ..hosting.build import Build
from ..scaling.orientation import OPPOSITE
from ..scaling.ticks import Ticks
from .group_stat import Groups

#: For an axis up to each length: the step. On a longer one, plotnine's ticks are whole.
_STEPS = {10: 1, 20: 2, 30: 5}


def whole_ticks(groups: Groups, values: str) -> dict[int, dict[str, Ticks]]:
    """By panel: the ticks of the upright axis of `values`, and of any slots."""
    build = groups.build
    found: dict[int, dict[str, Ticks]] = {}
    for axis in build.rows.columns.intersection(["x", "y"]):
        for panels, members in groups.by_scale(axis):
            ticks = _ticks(build, panels[0], axis)
            if ticks and _are_whole(groups, members, axis == values):
                for panel in panels:
                    found.setdefault(panel, {})[axis] = ticks
    return found


def _are_whole(groups: Groups, members: list[int], of_values: bool) -> bool:
    """Whether the groups' values are scores; or else, whether their slots are whole."""
    if not of_values:
        return not (groups.constants["x"].iloc[members] % 1).any()
    profiles = [Profile(groups.samples[i]) for i in members]
    return all(p.is_whole for p in profiles) and any(
        p.is_concentrated for p in profiles
    )


def _ticks(build: Build, panel: int, axis: str) -> Ticks | None:
    """Whole ticks over what all layers put on an axis, if it is plain and short."""
    scale = getattr(build.scales_of(panel), axis)
    shown = OPPOSITE[axis] if build.flipped else axis
    is_remapped = shown in compat.calculated(build.host.mapping)
    if is_remapped or compat.is_polar(build.layout.coord):
        return None
    if not isinstance(scale, scale_continuous) or not compat.is_plain(scale):
        return None
    low, high = compat.trained_range(scale) or (0, np.inf)
    for length, step in _STEPS.items():
        if high - low <= length:
            places = step * np.arange(np.ceil(low / step), high // step + 1) + 0.0
            return Ticks(places, [f"{place:.0f}" for place in places])
    return None
