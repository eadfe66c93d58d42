"""The `Profile` of a numeric column: its ties, rounding, spikes, bounds and spread.

Every method asks these questions here, so that all give the same answer. The terms:

A *pile* is a value with far more rows than its neighbours, whatever its share. A
*spike* is such a value with a large share, and is drawn as a bar. *Heaps* are piles
that together hold at least 2% of the weight, as when people report round numbers.
"""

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

#: With fewer than 12 distinct values, a sample is drawn as bars and not as a curve.
FEW_VALUES = 12
#: The lower threshold, for methods in which bars would serve less well than a curve.
FEWEST_VALUES = 6
#: Under 50 rows, a few values can hold most of the rows by chance alone.
SMALL_SAMPLE = 50
#: Under 20 rows, one row is over 5%, so rows and counts are shown, not percentages.
TINY_SAMPLE = 20
#: If under 25 rows remain beside the spikes, they get bars too, and no curve.
_MIN_ROWS_FOR_CURVE = 25
#: A column with more than 5 heaps counts as heaped.
_MANY_HEAPS = 5
#: In a heaped column, a heap with under 6% of the rows is smoothed with the rest.
LIGHT_HEAP = 0.06
#: A heap with 15% of the rows keeps its bar, however many other heaps there are.
HEAVY_HEAP = 0.15
#: Rounding is harmless while the largest tie holds under 5% of the weight.
_COARSE_TIE_SHARE = 0.05
_IQR_OF_NORMAL = 1.34898
#: A curve may put 4% of the rows on the wrong side of a value.
_MISPLACED_SHARE = 0.04
#: In a small sample it may misplace a share of 0.65 / sqrt(n), which sampling noise
#: alone seldom exceeds.
_MISPLACED_TIMES_SQRT_N = 0.65


@dataclass(frozen=True)
class Profile:
    """The facts about one variable, each computed when it is first needed.

    They depend only on the distinct values and their counts and weights, so a table of
    counts has the same profile as its rows written out. Masks run over `data.values`.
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
        """Whether a tie holds 5% or more, so that an estimate must allow for ties."""
        return self.largest_tie >= _COARSE_TIE_SHARE

    @property
    def is_whole(self) -> bool:
        return not (self.data.values % 1).any()

    @property
    def is_evenly_spaced(self) -> bool:
        """Whether the values are mostly untied and a constant step apart."""
        return rounding.is_evenly_spaced(self.data)

    @property
    def lattice(self) -> tuple[float, float] | None:
        """A point and the step of the lattice that the values lie on, or None."""
        return common_lattice([self])

    @cached_property
    def cells(self) -> tuple[Distinct, Array, Array]:
        """The values, and the two ends of the interval that each was rounded from."""
        return rounding.rounding_intervals(self.data)

    @cached_property
    def unrounded(self) -> Steps:
        """The distribution function, with ties spread over their `cells`."""
        data, low, high = self.cells
        if low is high:  # no value was spread
            return Steps.of(data)
        x = np.column_stack([low, high]).ravel()
        shares = np.repeat(data.bounds, 2)[1:-1]
        # Where two intervals meet, merge their common end into one point.
        apart = np.diff(x) > 0
        first, last = np.append(True, apart), np.append(apart, True)
        return Steps(x[first], shares[first], shares[last])

    @cached_property
    def spikes(self) -> Array:
        """A mask of the values with a large share, far above their neighbours'."""
        return spikes.find_spikes(self.data)

    @cached_property
    def piles(self) -> Array:
        """A mask of the values with far more rows than their neighbours.

        Unlike a spike, a pile may have a tiny share, as a rare code for "missing" has.
        """
        return spikes.find_piles(self.data)

    @cached_property
    def heaps(self) -> Array:
        """A mask of the piles if together they hold 2% of the weight; else of none."""
        return spikes.heaps_of(self.data, self.piles)

    @property
    def is_heaped(self) -> bool:
        """Whether there are more than 5 heaps, so that a light one is no spike."""
        return self.heaps.sum() > _MANY_HEAPS

    @cached_property
    def cuts(self) -> tuple[bool, bool]:
        """Whether the lower and the upper end are hard bounds, with many rows near."""
        return ends.are_cut(self.data, self.sample.n)

    @cached_property
    def strays(self) -> Array:
        """A mask of the few values that lie far beyond an otherwise cut end."""
        return ends.find_strays(self.data, self.sample.n)

    @property
    def is_concentrated(self) -> bool:
        """Whether a few values hold most rows, as spikes or a rating scale's do."""
        return spikes.is_concentrated(self.data, FEW_VALUES)

    def bars(self, min_unique: int = FEW_VALUES) -> Array:
        """Return a mask of the values that get a bar.

        Those are the spikes; or all values, if the other rows are too few or too
        concentrated for a curve. A curve needs `min_unique` distinct values, and with
        `min_unique=0` any two will do. Untied data get no bars.
        """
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
        """Return `bars` without the light heaps, if there is a curve to hold them."""
        bars = self.bars(min_unique)
        if bars.all() or not bars.any():
            return bars
        return bars & ~self.light_heaps

    @cached_property
    def light_heaps(self) -> Array:
        """A mask of the spikes that are only the largest of many ties.

        If one of them holds 15% of the rows, none is light: the lesser ones would be
        needles in the curve between its bars.
        """
        heaps = spikes.among_many_ties(self.data, self.spikes)
        return heaps & (self.data.shares[heaps].max(initial=0) < HEAVY_HEAP)

    @property
    def median_gap(self) -> float:
        """The median gap between neighbours among the lowest 1,000 distinct values."""
        return float(np.median(np.diff(self.data.values[:1000])))

    @cached_property
    def slack(self) -> float:
        """How far from its value a row may be drawn.

        It is half the median gap between values, or 1% of the range if that is more.
        """
        return float(max(self.median_gap / 2, np.ptp(self.data.ends) / 100))

    def misplaced(self, grid: Array, density: Array) -> float:
        """Return the largest share of rows that a curve puts on a value's wrong side.

        This is the Kolmogorov-Smirnov distance between the curve and the rows, where
        each row may first move by `slack`.
        """
        drawn, rows = mass_below(density, grid), Steps.of(self.data)
        most, least = rows.below(grid + self.slack), rows.below(grid - self.slack)
        return float(np.maximum(drawn - most, least - drawn).max())

    def allows(self, grid: Array, density: Array) -> bool:
        """Return whether a curve misplaces no more rows than `tolerance` allows."""
        return self.misplaced(grid, density) <= tolerance(self.sample.n)

    @property
    def center(self) -> float:
        """The 10% trimmed mean."""
        data, cut = self.data, int(0.1 * self.sample.size)
        trimmed = np.diff(np.clip(data.cumulative, cut, data.cumulative[-1] - cut))
        # Summing around the median avoids losing digits to a large offset.
        (median,) = data.even_quantiles(1)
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
    """Return whether a sample has at most 60 distinct values.

    It can then be drawn all as bars, to match another sample that is.
    """
    return len(sample.distinct) <= spikes.SCORE_VALUES


def tolerance(n: float) -> float:
    """Return the share of n rows that a curve may misplace: max(4%, 0.65 / sqrt(n))."""
    return max(_MISPLACED_SHARE, _MISPLACED_TIMES_SQRT_N / np.sqrt(n))


def misplaces_too_many(misplaced: float, n: float) -> bool:
    """Return whether the user must be told of a curve's `misplaced` share of n rows.

    That is when the share is over twice the `tolerance`.
    """
    return misplaced > 2 * tolerance(n)


def common_lattice(profiles: Sequence[Profile]) -> tuple[float, float] | None:
    """Return a point and the step of the lattice that all samples lie on, or None."""
    return rounding.find_lattice([profile.data for profile in profiles])


@dataclass(frozen=True)
class Spikes:
    """A sample, split into values that get a bar and the rest."""

    #: The values that get a bar, and each one's share of the whole sample.
    values: Array
    shares: Array
    #: The other rows, if there are any, and their share.
    rest: Sample | None
    rest_share: float

    @classmethod
    def at(cls, sample: Sample, chosen: Array) -> Spikes:
        """Split a sample, with bars at the distinct values in the mask `chosen`."""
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
        """Return the split with a bar at every value, and no rest."""
        return cls(sample.distinct.values, sample.distinct.shares, None, 0.0)

    @classmethod
    def none(cls, sample: Sample) -> Spikes:
        """Return the split with no bars."""
        return cls(np.empty(0), np.empty(0), sample, 1.0)

    @property
    def choice(self) -> Choice:
        """The entry for the option `spikes` in `explain`."""
        count = len(self.values)
        if not count:
            return Choice("spikes", False, "no value is drawn as a bar")
        where = "one value" if count == 1 else f"{count} values"
        why = f"{self.shares.sum():.0%} of the rows are tied at {where}"
        return Choice("spikes", True, why)
