"""The mode and the densest regions of a sample, from its spikes and its outline."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..samples.sample import Array, Sample
from ..samples.ties import Distinct
from ..shape.pareto import density_of
from ..values.profile import FEWEST_VALUES, Profile, Spikes

#: A peak gets a piece of its own only if the rows above its valley exceed 0.5% of all
#: rows, and 5% of the peak's rows. Less is a ripple on a flat top.
_LEAST_STANDING, _LEAST_RISE = 0.005, 0.05
#: A peak of under 10% of the rows may be a clump of strays in a long tail. It counts
#: only if spreading it evenly over its valley would move over 2 √m of its m rows.
_LARGE_PEAK, _MOVED_ROOTS = 0.1, 2


@dataclass(frozen=True)
class Shape:
    """A sample's spikes, and the outline of its other rows if they have one."""

    sample: Sample
    spikes: Spikes
    #: The outline, whose area is those other rows' share. It is empty if there is none.
    grid: Array
    heights: Array
    #: The Pareto radius of the outline.
    radius: float

    @classmethod
    def of(cls, sample: Sample) -> Shape:
        """Return the shape that a half-eye has by default."""
        spikes = Spikes.at(sample, Profile(sample).drawn_bars(FEWEST_VALUES))
        if not spikes.rest or len(spikes.rest.distinct) < 2:
            return cls(sample, Spikes.all(sample), np.empty(0), np.empty(0), 0)
        curve = density_of(spikes.rest, spread_ties=True, smooth="auto")[0]
        heights = spikes.rest_share * np.asarray(curve.smoothed)
        return cls(sample, spikes, curve.grid, heights, curve.radius)

    @property
    def mode(self) -> float:
        """The outline's peak, or a spike with more rows than lie around that peak."""
        data, spikes = self.sample.distinct, self.spikes
        if not len(self.grid):
            return _middle_of_highest(data.values, data.shares)
        peak = _middle_of_highest(self.grid, self.heights)
        is_near = np.abs(data.values - peak) <= self.radius
        around = data.shares[is_near & ~np.isin(data.values, spikes.values)].sum()
        if spikes.shares.max(initial=0) > around:
            return _middle_of_highest(spikes.values, spikes.shares)
        return peak

    def densest(self, coverages: Array) -> Array:
        """Return the pieces of each densest region, as (coverage, low, high) by piece.

        With one peak, that is the shortest interval of the rows. Otherwise values are
        taken until they hold the coverage: spikes first, the heaviest of them first,
        and then those under the highest parts of the outline (Hyndman 1996). Either
        way, a region holds its share of the rows themselves, and ends at rows.
        """
        data, (grid, heights, n_peaks) = self.sample.distinct, self._main_peaks()
        has_one_peak = n_peaks == 1 and not len(self.spikes.values)
        # A few rows with no outline and no ties show no second peak either.
        if has_one_peak or (not n_peaks and len(data) == self.sample.size):
            return _nested_shortest(data, coverages)
        x, height = data.values, 2 + data.shares  # spikes are above any outline
        if n_peaks:
            on_outline = np.interp(x, grid, heights)
            height = np.where(np.isin(x, self.spikes.values), height, on_outline)
        # Among equal heights, those nearest the mode come first.
        order = np.lexsort([np.abs(x - self.mode), -height.round(9)])
        held, pieces = data.shares[order].cumsum(), []
        for share in coverages:
            taken = order[: held[:-1].searchsorted(share - 1e-9) + 1]
            valleys = grid[heights < min(height[taken[-1]], 1) - 1e-9]
            # A piece ends where a valley, or a value that was not taken, comes next.
            inside, outside = np.sort(x[taken]), np.append(np.delete(x, taken), valleys)
            passed = np.sort(outside).searchsorted(inside)
            runs = np.split(inside, np.flatnonzero(np.diff(passed)) + 1)
            pieces += [(share, run[0], run[-1]) for run in runs]
        return np.array(pieces)

    def _main_peaks(self) -> tuple[Array, Array, int]:
        """Return a grid, the outline without its lesser peaks, and how many are left.

        The heights peak at 1. They are -1 at one radius beyond each end, which parts
        the outline from a spike that lies apart.
        """
        if not len(self.grid):
            return self.grid, self.heights, 0
        kept, n_peaks = _falling_from(self.heights, int(self.heights.argmax())), 1
        while (peak := self._further_peak(kept)) is not None:
            kept = np.maximum(kept, _falling_from(self.heights, peak))
            n_peaks += 1
        grid = np.r_[self.grid[0] - self.radius, self.grid, self.grid[-1] + self.radius]
        return grid, np.pad(kept / kept.max(), 1, constant_values=-1), n_peaks

    def _further_peak(self, kept: Array) -> int | None:
        """Return the index of a main peak that rises above the curve `kept`, if any."""
        grid, excess, data = self.grid, self.heights - kept, self.sample.distinct
        shares = np.where(np.isin(data.values, self.spikes.values), 0, data.shares)
        above = np.flatnonzero(excess > 0)
        for bump in np.split(above, np.flatnonzero(np.diff(above) > 1) + 1):
            if len(bump) < 2:
                continue
            # The peak proper is the part that is at least half as high as its top.
            upper = bump[excess[bump] >= excess[bump].max() / 2]
            low, high = grid[upper[[0, -1]]]
            share = shares[(data.values >= low) & (data.values <= high)].sum()
            standing = share * excess[upper].sum() / self.heights[upper].sum()
            if standing <= max(_LEAST_STANDING, _LEAST_RISE * share):
                continue
            # Its valley reaches to where `kept` is as high as the peak is on average.
            is_as_high = kept * (high - low) >= min(share, kept.max() * (high - low))
            valley = np.abs(grid[is_as_high, None] - [low, high]).min()
            moved = standing * valley / (valley + high - low + 1e-300)
            if share >= _LARGE_PEAK or moved > _MOVED_ROOTS * np.sqrt(
                share / self.sample.n
            ):
                return int(bump[excess[bump].argmax()])
        return None


def _falling_from(heights: Array, peak: int) -> Array:
    """Return the highest curve under `heights` that only falls, away from the peak."""
    before = np.minimum.accumulate(heights[peak::-1])[:0:-1]
    return np.append(before, np.minimum.accumulate(heights[peak:]))


def _middle_of_highest(x: Array, heights: Array) -> float:
    """Return the x of the greatest height, or the middle one of several."""
    highest = x[heights >= heights.max() * (1 - 1e-9)]
    return float(highest[(len(highest) - 1) // 2])


def _nested_shortest(data: Distinct, coverages: Array) -> Array:
    """Return (coverage, low, high) of the shortest interval with over each coverage.

    Each is sought within the next wider one, which by chance it might otherwise leave.
    """
    bounds, start, stop, found = data.bounds, 0, len(data) - 1, []
    for coverage in coverages[::-1]:
        first = np.arange(start, stop + 1)
        last = bounds[1:].searchsorted(bounds[first] + coverage + 1e-12)
        first, last = first[last <= stop], last[last <= stop]
        if len(first):
            best = np.argmin(data.values[last] - data.values[first])
            start, stop = int(first[best]), int(last[best])
        found.append((coverage, *data.values[[start, stop]]))
    return np.array(found[::-1])
