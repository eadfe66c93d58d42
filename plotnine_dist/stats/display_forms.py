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

#: The fewest rows that get a shape or bars, where points would serve less well.
LOW_MIN_N = 8
#: Under 100 rows, a group of a rounded column can pass for a score by chance.
_MIN_ROWS_TO_TRUST_BARS = 100
#: Why a group is points that could have had a shape.
MATCHES_OTHER_HALF = Choice("style", "split", "it is points, as the other half is")


class Display(NamedTuple):
    spikes: Spikes
    #: The option by which the group is points, if it is.
    as_points: Choice | None = None

    @property
    def is_bars(self) -> bool:
        return self.spikes.rest is None

    @property
    def form(self) -> Literal["points", "bars", "curve"]:
        return "points" if self.as_points else "bars" if self.is_bars else "curve"


def initial_displays(
    groups: Groups, wanted: Any, min_n: int, min_unique: int
) -> list[Display]:
    """Each group's display, by its own rows. Spikes are taken out if they are `wanted`."""
    small = [sample.n < min_n for sample in groups.samples]
    found = bars.spikes_of(groups, wanted, small, min_unique)
    return [
        Display(spikes, _reason_for_points(sample, spikes, min_n, min_unique))
        for sample, spikes in zip(groups.samples, found, strict=True)
    ]


def _reason_for_points(
    sample: Sample, spikes: Spikes, min_n: int, min_unique: int
) -> Choice | None:
    if sample.n < min_n:
        return Choice("min_n", min_n, f"{sample.n:.0f} rows are drawn as points")
    if not len(spikes.values) and len(sample.distinct) < max(min_unique, 2):
        return Choice("min_unique", min_unique, "so few values are drawn as points")
    return None


def lowered_min_n(groups: Groups, min_n: int) -> int:
    """`min_n`, or 20 if that is less and some group has a shape for others to match."""
    has_shape = any(sample.n >= min_n for sample in groups.samples)
    return min(min_n, TINY_SAMPLE) if has_shape else min_n


def points_if_mixed(
    groups: Groups, displays: list[Display], min_n: int
) -> list[Display]:
    """Points for all groups, if their displays differ and none is too large for a swarm.

    Bars give form under 20 rows. So does a curve; or under twice `min_n`, if that is
    more and some group has to be points.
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
    """The displays, with bars for all groups of a value axis or for none, if they can."""
    displays = list(displays)
    for _, members in groups.by_scale("y"):
        samples = {i: groups.samples[i] for i in members}
        barred = {i: s for i, s in samples.items() if displays[i].is_bars}
        # A constant group is one bar, whatever the others are like.
        barred = {i: s for i, s in barred.items() if len(s.distinct) > 1}
        if not barred or len(barred) == len(samples):
            continue
        curves = [i for i in members if displays[i].form == "curve"]
        able = {i: s for i, s in samples.items() if _can_be_bars(s, displays[i])}
        are_by_chance = all(map(_may_be_bars_by_chance, barred.values()))
        if curves and are_by_chance and _count_values(samples.values()) >= FEW_VALUES:
            for i, sample in barred.items():
                displays[i] = _without_bars(sample)
        elif all(i in able and Profile(able[i]).is_mostly_tied for i in curves):
            for i, sample in able.items():
                displays[i] = Display(Spikes.all(sample))
    return displays


def _count_values(samples: Iterable[Sample]) -> int:
    """How many distinct values they have together, counting at most 12 of each."""
    return len({v for sample in samples for v in sample.distinct.values[:FEW_VALUES]})


def _may_be_bars_by_chance(sample: Sample) -> bool:
    """Whether a group may be all bars only because it has few rows."""
    return sample.size < (
        _MIN_ROWS_TO_TRUST_BARS if _may_be_curve(sample) else TINY_SAMPLE
    )


def _may_be_curve(sample: Sample) -> bool:
    """Whether it has 6 values besides any spikes."""
    return (~Profile(sample).spikes).sum() >= FEWEST_VALUES


def _without_bars(sample: Sample) -> Display:
    """A curve with bars for its spikes alone, or points if it has too few values."""
    if not _may_be_curve(sample):
        why = Choice("min_n", TINY_SAMPLE, "it has too few values for a curve")
        return Display(Spikes.none(sample), why)
    return Display(Spikes.at(sample, Profile(sample).drawn_bars(min_unique=0)))


def match_split_halves(groups: Groups, displays: list[Display]) -> list[Display]:
    """The displays, with one for both halves of a slot, or they would not compare."""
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
    too_few = display.as_points and sample.n < LOW_MIN_N
    return display.is_bars or (has_few_values(sample) and not too_few)
