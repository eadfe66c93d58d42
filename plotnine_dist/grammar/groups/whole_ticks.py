"""Whole-number ticks for an axis of scores or of numbered groups."""

from __future__ import annotations

import numpy as np
from plotnine.scales.scale_continuous import scale_continuous

from ...estimators.values.profile import Profile
from .. import compat
from ..hosting.build import Build
from ..scaling.orientation import OPPOSITE
from ..scaling.ticks import Ticks
from .group_stat import Groups

#: The step between ticks: 1 if the axis spans up to 10 units, 2 up to 20, and 5 up to
#: 30. Beyond 30, plotnine's own ticks are whole numbers.
_STEPS = {10: 1, 20: 2, 30: 5}


def whole_ticks(groups: Groups, values: str) -> dict[int, dict[str, Ticks]]:
    """Return the ticks by panel and upright axis. `values` is the value axis."""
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
    """Return whether an axis should have whole-number ticks.

    On the value axis (`of_values`), all values must be whole, and in some group a few
    values must hold most rows. On the group axis, every slot must be at a whole number.
    """
    if not of_values:
        return not (groups.constants["x"].iloc[members] % 1).any()
    profiles = [Profile(groups.samples[i]) for i in members]
    return all(p.is_whole for p in profiles) and any(
        p.is_concentrated for p in profiles
    )


def _ticks(build: Build, panel: int, axis: str) -> Ticks | None:
    """Return whole ticks over the range of all layers on an axis.

    It is None if the axis is long, discrete, transformed, polar or mapped after the
    stat.
    """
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
