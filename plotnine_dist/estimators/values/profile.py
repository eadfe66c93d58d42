"""What a numeric column is like. Every method asks here, and has no detector itself."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..samples.sample import Array, Sample, moments
from ..samples.ties import Distinct, Steps
from ..support.rules import Choice
from . import ends, rounding, spikes
from .grid import mass_below

#: Fewer distinct values than this make no curve.
FEW_VALUES = 12
#: The fewest distinct values that get a curve, where bars would serve less well.
FEWEST_VALUES = 6
#: In a sample of fewer rows, chance alone gives a few values most of them.
SMALL_SAMPLE = 50
#: In a sample of fewer rows, one row is over 5%: it is shown by rows and counts, and
#: not by percentages.
TINY_SAMPLE = 20
#: Fewer rows than this beside the spikes are shown one by one.
_MIN_ROWS_FOR_CURVE = 25
#: Among so many heaps, one that holds less than this is smoothed with the others.
_MANY_HEAPS, LIGHT_HEAP = 5, 0.06
#: A heap with this share of the rows keeps its bar, however many other heaps there are.
HEAVY_HEAP = 0.15
#: Rounding this fine, as the share of the commonest value, does no harm.
_COARSE_TIE_SHARE = 0.05
_IQR_OF_NORMAL = 1.34898
#: A curve may put this share of the rows on the wrong side of a value; or in a small
#: sample, this multiple of the root of 1 / n, which chance alone seldom passes.
_MISPLACED, _BY_CHANCE = 0.04, 0.65


@dataclass(frozen=True)
class Profile:
    """The facts about one variable, each found when it is first needed.

    They follow from the distinct values and their counts, so that a table of counts
    has the profile of its rows written out.
    """

    sample: Sample

    @property
    def data(self) -> Distinct:
        return self.sample.distinct

    @property
    def is_tied(self) -> bool:
        return len(self.data) < self.sample.size

    @property
    def is_mostly_tied(self) -> bool:
        """Whether at least half of the rows share their value with another."""
        return 2 * (self.data.counts == 1).sum() <= self.sample.size

    @property
    def largest_tie(self) -> float:
        """The largest share at a value that three or more rows have."""
        return float(self.data.shares[self.data.counts > 2].max(initial=0))

    @property
    def is_coarse(self) -> bool:
        """Whether its ties are so large that an estimate must allow for them."""
        return self.largest_tie >= _COARSE_TIE_SHARE

    @property
    def is_whole(self) -> bool:
        return not (self.data.values % 1).any()

    @property
    def is_evenly_spaced(self) -> bool:
        return rounding.is_evenly_spaced(self.data)

    @property
    def lattice(self) -> tuple[float, float] | None:
        """One point, and the rounding step, if all the values share a step."""
        return common_lattice([self])

    @cached_property
    def cells(self) -> tuple[Distinct, Array, Array]:
        """The values, and the two ends of the interval that each was rounded from."""
        return rounding.rounding_intervals(self.data)

    @cached_property
    def unrounded(self) -> Steps:
        """The distribution function, with each tie spread evenly over its cell."""
        data, low, high = self.cells
        if low is high:
            return Steps.of(data)
        x = np.column_stack([low, high]).ravel()
        shares = np.repeat(data.bounds, 2)[1:-1]
        apart = np.diff(x) > 0
        first, last = np.append(True, apart), np.append(apart, True)
        return Steps(x[first], shares[first], shares[last])

    @cached_property
    def spikes(self) -> Array:
        """Which values hold a large share, and stand out from those around them."""
        return spikes.stand_out(self.data)

    @cached_property
    def piles(self) -> Array:
        """Which values stand out, however small their share, as a rare code does."""
        return spikes.piles_of(self.data)

    @cached_property
    def heaps(self) -> Array:
        """The piles, if together they are enough to be seen, as round numbers are."""
        return spikes.heaps_of(self.data, self.piles)

    @property
    def is_heaped(self) -> bool:
        """Whether it has so many heaps that a light one among them is no spike."""
        return self.heaps.sum() > _MANY_HEAPS

    @cached_property
    def cuts(self) -> tuple[bool, bool]:
        """Whether rows pile against the lower and the upper end, as at a bound."""
        return ends.are_cut(self.data, self.sample.n)

    @cached_property
    def strays(self) -> Array:
        """Which few values lie far beyond an end that the others pile against."""
        return ends.strays_of(self.data, self.sample.n)

    @property
    def is_concentrated(self) -> bool:
        """Whether a few values hold most rows, be they spikes or a score's."""
        return spikes.is_concentrated(self.data, FEW_VALUES)

    def bars(self, min_unique: int = FEW_VALUES) -> Array:
        """Which values get a bar: the spikes, or all if the rest makes no curve."""
        data, size = self.data, self.sample.size
        if not self.is_tied:
            return np.zeros(len(data), dtype=bool)
        rest = data.take(~self.spikes) if self.spikes.any() else data
        tied_by_chance = size < SMALL_SAMPLE and len(data) >= max(min_unique, size / 3)
        makes_curve = len(rest) >= 2
        if makes_curve and min_unique and not tied_by_chance:
            few_rows = self.spikes.any() and rest.counts.sum() < _MIN_ROWS_FOR_CURVE
            makes_curve = not (few_rows or spikes.is_concentrated(rest, min_unique))
        return self.spikes if makes_curve else np.ones(len(data), dtype=bool)

    def drawn_bars(self, min_unique: int = FEW_VALUES) -> Array:
        """`bars`, less any light heaps, which stay in the curve beside the others."""
        bars = self.bars(min_unique)
        if bars.all() or not bars.any():
            return bars
        return bars & ~self.light_heaps

    @cached_property
    def light_heaps(self) -> Array:
        """The spikes that are only the fullest of many ties, as round numbers are.

        If one of them holds 15% of the rows, none is light: the lesser ones would be
        needles in the curve between its bars.
        """
        heaps = spikes.among_many_ties(self.data, self.spikes)
        return heaps & (self.data.shares[heaps].max(initial=0) < HEAVY_HEAP)

    @cached_property
    def slack(self) -> float:
        """How far off a row may be drawn: half a step, or 1% of the range."""
        step = np.median(np.diff(self.data.values[:1000]))
        return float(max(step / 2, np.ptp(self.data.ends) / 100))

    def misplaced(self, grid: Array, density: Array) -> float:
        """The largest share of the rows that a curve has on a value's wrong side."""
        drawn, rows = mass_below(density, grid), Steps.of(self.data)
        most, least = rows.below(grid + self.slack), rows.below(grid - self.slack)
        return float(np.maximum(drawn - most, least - drawn).max())

    def allows(self, grid: Array, density: Array) -> bool:
        """Whether a curve leaves the rows where they are."""
        return self.misplaced(grid, density) <= tolerance(self.sample.n)

    @property
    def center(self) -> float:
        """The 10% trimmed mean."""
        data, cut = self.data, int(0.1 * self.sample.size)
        trimmed = np.diff(np.clip(data.cumulative, cut, data.cumulative[-1] - cut))
        (median,) = data.even_quantiles(1)  # or an offset would cost the sum its digits
        return float(median + (data.values - median) @ (trimmed / trimmed.sum()))

    @property
    def quartile_sd(self) -> float:
        """The sd of a normal with the same interquartile range."""
        return float(np.ptp(self.data.hazen_quantiles([0.25, 0.75])) / _IQR_OF_NORMAL)

    @property
    def spread(self) -> float:
        """The smaller of the sd and `quartile_sd`."""
        return min(moments(self.sample)[1], self.quartile_sd)


def has_few_values(sample: Sample) -> bool:
    """Whether it can be all bars, beside another sample that is."""
    return len(sample.distinct) <= spikes.SCORE_VALUES


def tolerance(n: float) -> float:
    """The share of so many rows that a curve may misplace."""
    return max(_MISPLACED, _BY_CHANCE / np.sqrt(n))


def is_untrue(misplaced: float, n: float) -> bool:
    """Whether a curve misplaces so many of n rows that its reader has to be told."""
    return misplaced > 2 * tolerance(n)


def common_lattice(profiles: Sequence[Profile]) -> tuple[float, float] | None:
    """One point, and the rounding step, if several samples share a step."""
    return rounding.find_lattice([profile.data for profile in profiles])


@dataclass(frozen=True)
class Spikes:
    """A sample, split into values that get a bar and the rest."""

    values: Array
    shares: Array
    #: The other rows, if there are any, and their share.
    rest: Sample | None
    rest_share: float

    @classmethod
    def at(cls, sample: Sample, chosen: Array) -> Spikes:
        """With bars at some of the sample's distinct values."""
        if not chosen.any():
            return cls.none(sample)
        if chosen.all():
            return cls.all(sample)
        data = sample.distinct
        values, shares = data.values[chosen], data.shares[chosen]
        rest = sample.where(~np.isin(sample.values.ravel(), values))
        return cls(values, shares, rest, float(data.shares[~chosen].sum()))

    @classmethod
    def all(cls, sample: Sample) -> Spikes:
        """With a bar at every value."""
        return cls(sample.distinct.values, sample.distinct.shares, None, 0.0)

    @classmethod
    def none(cls, sample: Sample) -> Spikes:
        return cls(np.empty(0), np.empty(0), sample, 1.0)

    @property
    def choice(self) -> Choice:
        count = len(self.values)
        if not count:
            return Choice("spikes", False, "no value is drawn as a bar")
        where = "one value" if count == 1 else f"{count} values"
        why = f"{self.shares.sum():.0%} of the rows are tied at {where}"
        return Choice("spikes", True, why)
