"""Whether each group is drawn as a curve, as bars or as points."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

from ..estimators.samples.sample import Sample
from ..estimators.support.rules import Choice
from ..estimators.values.profile import (
    FEW_VALUES,
    FEWEST_VALUES,
    TINY_SAMPLE,
    Profile,
    Spikes,
    has_few_values,
)
from ..grammar.groups import bars
from ..grammar.groups.group_stat import Groups

#: The default `min_n` for ordered categories and for the one-sided geoms, where points
#: would serve less well than bars or a curve.
LOW_MIN_N = 8
#: Under 100 rows, a group from a rounded column can have so few distinct values by
#: chance that it looks like a rating scale.
_MIN_ROWS_TO_TRUST_BARS = 100
#: The reason given for a half of a split shape that is points only to match the other.
MATCHES_OTHER_HALF = Choice("style", "split", "it is points, as the other half is")


class Display(NamedTuple):
    """How one group is drawn: as a curve with any spikes, as bars, or as points."""

    #: The values that get a bar, and the remaining rows.
    spikes: Spikes
    #: If the group is drawn as points, the option and the reason; otherwise None.
    as_points: Choice | None = None

    @property
    def is_bars(self) -> bool:
        """Whether every value gets a bar, so that no rows remain for a curve."""
        return self.spikes.rest is None

    @property
    def form(self) -> Literal["points", "bars", "curve"]:
        return "points" if self.as_points else "bars" if self.is_bars else "curve"


def initial_displays(
    groups: Groups, wanted: Any, min_n: int, min_unique: int
) -> list[Display]:
    """Return how each group would be drawn on its own, whatever the others are like.

    `wanted` is the option `spikes`.
    """
    small = [sample.n < min_n for sample in groups.samples]
    found = bars.spikes_of(groups, wanted, small, min_unique)
    return [
        Display(spikes, _reason_for_points(sample, spikes, min_n, min_unique))
        for sample, spikes in zip(groups.samples, found, strict=True)
    ]


def _reason_for_points(
    sample: Sample, spikes: Spikes, min_n: int, min_unique: int
) -> Choice | None:
    """Return why a group has too few rows or values for a curve, or None."""
    if sample.n < min_n:
        return Choice("min_n", min_n, f"{sample.n:.0f} rows are drawn as points")
    if not len(spikes.values) and len(sample.distinct) < max(min_unique, 2):
        why = "it has too few distinct values for a curve, so it is drawn as points"
        return Choice("min_unique", min_unique, why)
    return None


def lowered_min_n(groups: Groups, min_n: int) -> int:
    """Return `min_n`, lowered to at most 20 if any group reaches it.

    That group gets a shape, and the smaller groups compare better as shapes too.
    """
    has_shape = any(sample.n >= min_n for sample in groups.samples)
    return min(min_n, TINY_SAMPLE) if has_shape else min_n


def points_if_mixed(
    groups: Groups, displays: list[Display], min_n: int
) -> list[Display]:
    """Return points for all groups, if they differ in form and all of them are small.

    A group is small under 20 rows. If some group is points already, then any group that
    is not bars is also small under 2 * `min_n` rows.
    """
    forms = {display.form for display in displays}
    limit = max(2 * min_n, TINY_SAMPLE) if "points" in forms else TINY_SAMPLE
    pairs = zip(groups.samples, displays, strict=True)
    are_small = (
        s.n < (TINY_SAMPLE if display.is_bars else limit) for s, display in pairs
    )
    if len(forms) < 2 or not all(are_small):
        return displays
    why = Choice("min_n", limit, "all groups are points, so that they are drawn alike")
    return [Display(Spikes.none(sample), why) for sample in groups.samples]


def match_bars_and_curves(groups: Groups, displays: list[Display]) -> list[Display]:
    """Return the displays, changed so that a value axis has all bars or all curves.

    Where an axis has both, the groups of bars become curves (or points) if they may be
    bars only by chance, and all groups together have at least 12 distinct values.
    Failing that, the curves become bars if each has at most 60 values and is mostly
    tied. Otherwise the mixture stays.
    """
    displays = list(displays)
    for _, members in groups.by_scale("y"):
        samples = {i: groups.samples[i] for i in members}
        with_bars = {i: s for i, s in samples.items() if displays[i].is_bars}
        # A constant group is one bar, whatever the others are like.
        with_bars = {i: s for i, s in with_bars.items() if len(s.distinct) > 1}
        if not with_bars or len(with_bars) == len(samples):
            continue
        curves = [i for i in members if displays[i].form == "curve"]
        may_be_bars = {i: s for i, s in samples.items() if _can_be_bars(s, displays[i])}
        are_by_chance = all(map(_may_be_bars_by_chance, with_bars.values()))
        if curves and are_by_chance and _count_values(samples.values()) >= FEW_VALUES:
            for i, sample in with_bars.items():
                displays[i] = _without_bars(sample)
        elif all(
            i in may_be_bars and Profile(may_be_bars[i]).is_mostly_tied for i in curves
        ):
            for i, sample in may_be_bars.items():
                displays[i] = Display(Spikes.all(sample))
    return displays


def _count_values(samples: Iterable[Sample]) -> int:
    """Return the number of distinct values among each sample's lowest 12."""
    return len({v for sample in samples for v in sample.distinct.values[:FEW_VALUES]})


def _may_be_bars_by_chance(sample: Sample) -> bool:
    """Return whether a group may be all bars only because it has few rows."""
    return sample.size < (
        _MIN_ROWS_TO_TRUST_BARS if _may_be_curve(sample) else TINY_SAMPLE
    )


def _may_be_curve(sample: Sample) -> bool:
    """Return whether a sample has at least 6 distinct values besides its spikes."""
    return (~Profile(sample).spikes).sum() >= FEWEST_VALUES


def _without_bars(sample: Sample) -> Display:
    """Return a curve with bars at the spikes only, or points if values are too few."""
    if not _may_be_curve(sample):
        why = Choice("min_n", TINY_SAMPLE, "it has too few values for a curve")
        return Display(Spikes.none(sample), why)
    return Display(Spikes.at(sample, Profile(sample).drawn_bars(min_unique=0)))


def match_split_halves(groups: Groups, displays: list[Display]) -> list[Display]:
    """Return the displays, changed so that the halves of a split shape can be compared.

    If one half is bars, both are, provided that both can be. Otherwise, if one half is
    points, both are.
    """
    displays = list(displays)
    slots = groups.constants.groupby(["PANEL", "x"], observed=True)
    for members in slots.indices.values():
        samples = {i: groups.samples[i] for i in members}
        has_bars = any(displays[i].is_bars for i in members)
        if has_bars and all(_can_be_bars(s, displays[i]) for i, s in samples.items()):
            for i, sample in samples.items():
                displays[i] = Display(Spikes.all(sample))
        elif any(displays[i].as_points for i in members):
            for i, sample in samples.items():
                why = displays[i].as_points or MATCHES_OTHER_HALF
                displays[i] = Display(Spikes.none(sample), why)
    return displays


def _can_be_bars(sample: Sample, display: Display) -> bool:
    """Return whether a group is bars, or has the rows and the few values to be bars."""
    too_few = display.as_points and sample.n < LOW_MIN_N
    return display.is_bars or (has_few_values(sample) and not too_few)
