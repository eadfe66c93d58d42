"""Separating the spikes of a one-variable layer from its curve."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...estimators.samples.sample import Sample
from ...estimators.support.rules import FLAG, one_of
from ...estimators.values.profile import FEW_VALUES, Profile, Spikes, has_few_values
from ...tables.messages import listing
from ..hosting.build import Build
from .group_stat import Groups, joined_columns

RULES = {"spikes": one_of("auto") | FLAG}


def draws_bars(build: Build) -> bool:
    """Return whether the layer can draw a spike as a bar."""
    return "spike" in build.host.marks


def require_bars(build: Build, wanted: Any) -> None:
    """Raise an error unless bars can be drawn, as ordered categories need them."""
    if not wanted or not draws_bars(build):
        raise build.error(
            "Ordered categories have no density, so they are drawn as bars. That needs "
            "the layer's own geom, not stacked, and no `spikes=False`."
        )


def spikes_of(
    groups: Groups, wanted: Any, skip: Iterable[bool], min_unique: int = FEW_VALUES
) -> list[Spikes]:
    """Return each group's spikes and its other rows.

    A group has no spikes if they are not `wanted`, or if `skip` is true for it. If the
    layer cannot draw bars, no group has any, and a warning names those that would.
    """
    whole = [Spikes.none(sample) for sample in groups.samples]
    if groups.build.categorical:
        require_bars(groups.build, wanted)
        pairs = zip(whole, groups.samples, skip, strict=True)
        return [none if skipped else Spikes.all(s) for none, s, skipped in pairs]
    if not wanted:
        return whole
    found = [
        Spikes.none(s) if skipped else Spikes.at(s, Profile(s).drawn_bars(min_unique))
        for s, skipped in zip(groups.samples, skip, strict=True)
    ]
    if draws_bars(groups.build):
        return found
    if spiked := [i for i, spikes in enumerate(found) if len(spikes.values)]:
        groups.build.warn(
            f"A few values hold many rows of {listing(map(groups.name, spiked))}, "
            "and a curve smears them out. The layer's own geom draws them as bars, if "
            "it is not stacked; `spikes=False` accepts the curve."
        )
    return whole


def alike_in_panels(groups: Groups, found: list[Spikes]) -> list[Spikes]:
    """Return the spikes, with bars for all of a panel's groups if one has only bars.

    The height of a bar is a share, and that of a curve a density. On one axis they
    would seem to compare. A group keeps its curve if its values are hardly tied.
    """
    with_bars = {
        panel
        for panel, spikes in zip(groups.panels, found, strict=True)
        if not spikes.rest and len(spikes.values) > 1
    }

    def can_be_bars(sample: Sample) -> bool:
        profile = Profile(sample)
        return profile.is_mostly_tied and (has_few_values(sample) or profile.is_whole)

    return [
        Spikes.all(sample) if panel in with_bars and can_be_bars(sample) else spikes
        for panel, sample, spikes in zip(
            groups.panels, groups.samples, found, strict=True
        )
    ]


def interleaved(*parts: dict[str, Any], order_by: str) -> dict[str, Any]:
    """Join several sets of columns into one, sorted by the column `order_by`."""
    parts = tuple(part for part in parts if part)
    columns = joined_columns(parts, [len(part[order_by]) for part in parts])
    order = np.argsort(columns[order_by], kind="stable")
    return {name: column[order] for name, column in columns.items()}
