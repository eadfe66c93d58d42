"""A relative density in three parts: bars, flat stretches, and a smooth curve."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import scipy

from ..samples.sample import Array, Sample
from ..samples.sorting import stable_order
from ..values.grid import mass_below
from ..values.profile import LIGHT_HEAP, SMALL_SAMPLE, Profile, tolerance
from .rank_smoothing import (
    EDGES,
    POINTS,
    LogLinear,
    joint_size,
    misplaced,
    relative_cdf,
    spread_cdf,
)

#: Rows are too crowded for a curve if they are 10 times as dense as the reference, over
#: a narrow interval of its ranks.
_CROWDED_RATIO = 10
#: An interval is narrow if it spans under 2.5% of the reference's ranks.
_NARROW = 0.025
#: Rows beyond the reference's range need 2% of the weight to be a bar.
_MIN_BAR_OUTSIDE = 0.02
#: Crowded rows within its range need 10%, unless they include a spike.
_MIN_BAR_INSIDE = 0.1
#: Spikes with under `_NARROW` of the weight stay out of the smoothing only if there are
#: at most 5 of them.
_MAX_NARROW_FLATS = 5
#: A bar's excess over the reference must be significant at this level.
_BAR_ALPHA = 0.01
#: A curve may misplace the share that `tolerance` allows, but at most 8.5%.
_MAX_MISPLACED_SHARE = 0.085
#: In a small sample, that cap rises to 3.5 of its rows.
_MAX_MISPLACED_ROWS = 3.5


@dataclass(frozen=True)
class RankParts:
    """How the entries of a sample `a` lie along the ranks of a reference `b`.

    Rows that are too crowded for a density are bars. A spike that the reference also
    has spans an interval of its ranks, where the ratio is a flat stretch. All other
    rows make a smooth curve.
    """

    #: Each bar's position on the ranks from 0 to 1, and its share of `a`.
    bars: Array
    shares: Array
    #: Two flags: whether the rows below the reference's range are a bar, and whether
    #: those above it are.
    closed: Array
    #: For each entry of `a`, and each of `b`: the number of its flat stretch, or -1.
    flats: tuple[Array, Array]
    #: Which entries of `a` are in a bar.
    in_bar: Array
    #: Each flat stretch's first and last rank, indexed [stretch, end].
    stretches: Array
    #: The smoother of the remaining rows, or None if they get no curve.
    smoother: LogLinear | None

    @classmethod
    def of(cls, a: Sample, b: Sample, smooth: bool = True) -> RankParts:
        """Find the parts. Without `smooth`, the curve is one constant ratio."""
        x, spikes = a.values[:, 0], _spikes(a)
        values = np.union1d(_spikes(b, all_bars=True), spikes)
        values = values[np.isin(values, b.distinct.values)]
        flat_a, flat_b = (_index_among(s.values[:, 0], values) for s in (a, b))
        # Entries with no value of the reference between them have the same ranks.
        first, last = (b.distinct.values.searchsorted(x, s) for s in ("left", "right"))
        _, representative, tie = np.unique(
            first + last, return_index=True, return_inverse=True
        )
        start, end = b.distinct.bounds[[first[representative], last[representative]]]
        shares = np.bincount(tie, a.mass) / a.mass.sum()
        has_spike = np.bincount(tie, np.isin(x, spikes)) > 0
        is_bar = _need_bars(shares, start, end, has_spike, a.n, b.n)
        # Between two flat stretches, or one and an end, there is no room for a curve.
        is_flat = np.pad(np.isin(b.distinct.values, values), 1, constant_values=True)
        gap = first[representative]
        is_bar |= (start == end) & is_flat[gap] & is_flat[gap + 1]
        in_bar = is_bar[tie]
        in_curve = (flat_a < 0) & ~in_bar
        closed = np.array([(is_bar & (end == 0)).any(), (is_bar & (start == 1)).any()])
        smoother = None
        if smooth and in_curve.any():
            rests = a.where(in_curve), b.where(flat_b < 0)
            curve_share = np.average(in_curve, weights=a.mass)
            most = max(_MAX_MISPLACED_SHARE, _MAX_MISPLACED_ROWS / min(a.n, b.n))
            allowed = min(tolerance(joint_size(a, b)), most) / curve_share
            below = spread_cdf(*rests, closed)
            smoother = LogLinear.of(below, joint_size(*rests), allowed)
        which = b.distinct.values.searchsorted(values)
        stretches = b.distinct.bounds[np.column_stack([which, which + 1])]
        bars, shares = _merge_close_bars((start + end)[is_bar] / 2, shares[is_bar])
        flats = flat_a, flat_b
        return cls(bars, shares, closed, flats, in_bar, stretches, smoother)

    def for_runs(
        self, samples: tuple[Sample, Sample], runs: tuple[Sample, Sample]
    ) -> RankParts:
        """Return the same parts for samples that were condensed to `runs`.

        Each run belongs to the part of the nearest entry of its full sample.
        """
        nearest = []
        for sample, own_runs in zip(samples, runs, strict=True):
            order = stable_order(sample.values[:, 0])
            x = sample.values[order, 0]
            midpoints = (x[1:] + x[:-1]) / 2
            nearest.append(order[midpoints.searchsorted(own_runs.values[:, 0])])
        flats = self.flats[0][nearest[0]], self.flats[1][nearest[1]]
        return replace(self, flats=flats, in_bar=self.in_bar[nearest[0]])

    @property
    def _at(self) -> Array:
        """Where the curve is evaluated, as ranks among its own rows only."""
        return self.smoother.at if self.smoother else POINTS

    @property
    def quantile(self) -> Array:
        """Where `ratio` is evaluated, as ranks among all the reference's rows."""
        flat = np.zeros(len(self.stretches))
        return _insert_flat_stretches(self._at, self._at, self.stretches, flat)[0]

    def ratio(self, a: Sample, b: Sample) -> Array:
        """Return the ratio at each `quantile`, for the samples or their resamples.

        Flat stretches are not smoothed, as that would carry a spike's ratio over to
        other values.
        """
        count = len(self.stretches)
        masses = a.mass * ~self.in_bar / a.mass.sum(), b.mass / b.mass.sum()
        of_a, of_b = (
            np.bincount(flat + 1, mass, count + 1)
            for flat, mass in zip(self.flats, masses, strict=True)
        )
        # A resample may lack a rare value.
        ratios = of_a / np.where(of_b > 0, of_b, 0.5 / b.n)
        smooth = np.full(len(self._at), ratios[0])
        if self.smoother and of_a[0] and of_b[0]:
            rests = (
                a.take((self.flats[0] < 0) & ~self.in_bar),
                b.take(self.flats[1] < 0),
            )
            smooth = ratios[0] * self.smoother.ratio(spread_cdf(*rests, self.closed))
        return _insert_flat_stretches(self._at, smooth, self.stretches, ratios[1:])[1]

    def misplaced(self, a: Sample, b: Sample) -> float:
        """Return the largest share of `a` that is drawn on the wrong side of a rank."""
        at, ratio = self.quantile, self.ratio(a, b)
        drawn = mass_below(ratio, at) + (self.bars <= at[:, None]) @ self.shares
        # A bar stands for its whole stretch, and mass at 0 or 1 is on neither side.
        clear = (np.abs(self.bars - at[:, None]) > _NARROW).all(axis=1)
        if not clear.any():
            return 0.0
        below = relative_cdf(a, b, EDGES)
        return float(misplaced(at[clear], drawn[clear], below).max())


def _spikes(sample: Sample, all_bars: bool = False) -> Array:
    """Return the values that are kept out of the smoothing.

    With `all_bars`, they include every value that the sample's profile draws as a bar.
    """
    profile, data = Profile(sample), sample.distinct
    if sample.size < SMALL_SAMPLE:
        return np.empty(0)
    apart = profile.bars() if all_bars else profile.spikes
    if apart.any() and not apart.all() and profile.is_heaped:
        apart = apart & (data.shares >= LIGHT_HEAP)
    # A count variable has many rare values, whose separate ratios would be mostly
    # noise.
    if (is_rare := apart & (data.shares < _NARROW)).sum() > _MAX_NARROW_FLATS:
        apart = apart & ~is_rare
    return data.values[apart]


def _index_among(x: Array, values: Array) -> Array:
    """Return the index of each x among the sorted `values`, or -1 if it is absent."""
    return np.where(np.isin(x, values), values.searchsorted(x), -1)


def _need_bars(
    shares: Array, start: Array, end: Array, has_spike: Array, n_a: float, n_b: float
) -> Array:
    """Return which `shares` of `a` are too crowded for a curve.

    Each share lies on the reference's ranks from `start` to `end`. `n_a` and `n_b` are
    the effective sizes.
    """
    width = end - start
    beyond = (end == 0) | (start == 1)
    is_dense = shares >= _CROWDED_RATIO * np.maximum(width, 1 / n_b)
    crowded = (width < _NARROW) & is_dense
    found = np.where(
        beyond,
        shares >= _MIN_BAR_OUTSIDE,
        crowded & (has_spike | (shares >= _MIN_BAR_INSIDE)),
    )
    found |= has_spike & (width == 0)
    # A one-sided binomial test that `a` has too many of the pooled rows there. An
    # interval that is neither an end nor a spike could have been any of about n_b, so
    # its p-value is multiplied by that.
    rows, others = shares[found] * n_a, width[found] * n_b
    p_value = scipy.special.betainc(rows, others + 1, n_a / (n_a + n_b))
    found[found] = p_value * np.where((beyond | has_spike)[found], 1, n_b) < _BAR_ALPHA
    # Crowded gaps next to a bar at an end are a tail that climbs to it, and not bars.
    for place in start[found & beyond]:
        found &= beyond | has_spike | (np.abs(start - place) > _NARROW)
    return found


def _merge_close_bars(places: Array, shares: Array) -> tuple[Array, Array]:
    """Merge bars that would overlap, at the place of the largest of them.

    Return the places and the shares.
    """
    groups: list[list[int]] = []
    for i, place in enumerate(places):
        if groups and place - places[groups[-1][0]] < _NARROW / 2:
            groups[-1].append(i)
        else:
            groups.append([i])
    largest = [own[shares[own].argmax()] for own in groups]
    return places[largest], np.array([shares[own].sum() for own in groups])


def _insert_flat_stretches(
    at: Array, smooth: Array, stretches: Array, ratios: Array
) -> tuple[Array, Array]:
    """Cut and squeeze the curve (`at`, `smooth`) to fit between the flat stretches.

    Return the ranks and the heights of the whole. `ratios` has each stretch's height.
    """
    starts, ends = np.append(0, stretches[:, 1]), np.append(stretches[:, 0], 1)
    passed = np.append(0, np.cumsum(ends - starts))
    room = passed[-1]
    ranks, heights = [], []
    for i, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if end > start:
            low, high = passed[i : i + 2] / room
            own = np.concatenate([[low], at[(at > low) & (at < high)], [high]])
            ranks.append(np.interp(own, [low, high], [start, end]))
            heights.append(np.interp(own, at, smooth))
        if i < len(ratios):
            inner = POINTS[(stretches[i, 0] < POINTS) & (stretches[i, 1] > POINTS)]
            ranks.append(np.insert(stretches[i], 1, inner))
            heights.append(np.full(len(inner) + 2, ratios[i]))
    return np.concatenate(ranks), np.concatenate(heights)
