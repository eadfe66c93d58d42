"""Whether each group is drawn as a curve, as bars or as points."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..estimators.samples.sample import Sample
from ..estimators.support.rules import Choice
from ..estimators.values.profile import Spikes, has_few_values
from ..grammar.groups import bars
from ..grammar.groups.group_stat import Groups

#: The fewest rows that get a shape or bars, where points would serve less well.
FEWEST_ROWS = 8
#: Why a group is points that could have had a shape.
LIKE_OTHER_HALF = Choice("style", "split", "it is points, as the other half is")


class Kind(NamedTuple):
    spikes: Spikes
    #: The option by which the group is points, if it is.
    as_points: Choice | None = None

    @property
    def is_bars(self) -> bool:
        return self.spikes.rest is None


def kinds_of(groups: Groups, wanted: Any, min_n: int, min_unique: int) -> list[Kind]:
    """Each group's kind, by its own rows. Spikes are taken out if they are `wanted`."""
    small = [sample.n < min_n for sample in groups.samples]
    found = bars.spikes_of(groups, wanted, small, min_unique)
    return [
        Kind(spikes, _too_few(sample, spikes, min_n, min_unique))
        for sample, spikes in zip(groups.samples, found, strict=True)
    ]


def _too_few(
    sample: Sample, spikes: Spikes, min_n: int, min_unique: int
) -> Choice | None:
    if sample.n < min_n:
        return Choice("min_n", min_n, f"{sample.n:.0f} rows are drawn as points")
    if not len(spikes.values) and len(sample.distinct) < max(min_unique, 2):
        return Choice("min_unique", min_unique, "so few values are drawn as points")
    return None


def alike_in_slots(groups: Groups, kinds: list[Kind]) -> list[Kind]:
    """The kinds, with one for both halves of a slot, or they would not compare."""
    kinds = list(kinds)
    slots = groups.constants.groupby(["PANEL", "x"], observed=True)
    for members in slots.indices.values():
        samples = {i: groups.samples[i] for i in members}
        has_bars = any(kinds[i].is_bars for i in members)
        if has_bars and all(_can_be_bars(s, kinds[i]) for i, s in samples.items()):
            for i, sample in samples.items():
                kinds[i] = Kind(Spikes.all(sample))
        elif any(kinds[i].as_points for i in members):
            for i, sample in samples.items():
                why = kinds[i].as_points or LIKE_OTHER_HALF
                kinds[i] = Kind(Spikes.none(sample), why)
    return kinds


def _can_be_bars(sample: Sample, kind: Kind) -> bool:
    too_few = kind.as_points and sample.n < FEWEST_ROWS
    return kind.is_bars or (has_few_values(sample) and not too_few)
