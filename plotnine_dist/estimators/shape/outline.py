"""The curve that is drawn for a Pareto density, in three stages.

A `Window` is the box-kernel estimate. An `Outline` smooths it with a Gaussian. An
`AutoOutline`, for `smooth="auto"`, also removes the peaks that are not significant.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..samples.sample import Array, Sample, moments
from ..samples.ties import Distinct
from ..values.grid import (
    REACH,
    density_grid,
    mass_below,
    smoothed_density,
)
from ..values.profile import Profile, Spikes
from .peaks import Peaks

#: A window that misplaces rows is narrowed to 0.6 of its radius, up to 4 times.
_NARROWING_FACTOR = 0.6
_MAX_NARROWINGS = 4
#: Silverman's bandwidth is 0.9 * sd * n ** -0.2.
_SILVERMAN_IN_SDS = 0.9
#: In a normal sample, that is 2.8 * radius * n ** -0.2.
_SILVERMAN_IN_RADII = 2.8
#: The sd of the box kernel after the usual smoothing: sqrt(1 / 3 + 0.5 ** 2) radii.
_USUAL_SD_IN_RADII = 0.76
#: The least smoothing that rounds the corners of a filled valley.
_MIN_SD_IN_RADII = 0.35


@dataclass(frozen=True)
class Outline:
    """A window's density, smoothed with a Gaussian of `smooth` times its radius."""

    window: Window
    smooth: float
    profile: Profile
    #: The value and weight of each of the window's intervals.
    data: Distinct

    @cached_property
    def grid(self) -> Array:
        low, high, radius = self.window.low, self.window.high, self.window.radius
        blur = REACH * self.smooth * radius
        grid = density_grid(low, high, self.data.mass, radius, blur)
        return np.unique(np.clip(grid, *self.window.ends))

    @cached_property
    def on_grid(self) -> Array:
        """The outline's heights on `grid`."""
        return self.smoothed(self._unsmoothed, self.grid)

    @cached_property
    def _unsmoothed(self) -> Array:
        return self.window.density(self.data.cumulative, self.grid)

    def heights(self, at: Array) -> Array:
        """Return the outline's heights at the points `at`."""
        return self.smoothed(self._unsmoothed, at)

    def smoothed(self, density: Array, at: Array) -> Array:
        """Return any `density` on this grid, smoothed as the outline is, at `at`.

        `density` is indexed [point] or [resample, point].
        """
        sd = self.smooth * self.window.radius
        return smoothed_density(self.grid, density, at, sd) * self.window.covers(at)

    def narrowed(self) -> Outline:
        """Return the outline, with its window narrowed if it misplaces too many rows.

        The Pareto radius suits the sample as a whole, and can smear a tight cluster.
        """
        outline, profile = self, self.profile
        for _ in range(_MAX_NARROWINGS):
            is_faithful = profile.allows(outline.grid, outline.on_grid)
            if is_faithful or outline.window.radius < 2 * profile.slack:
                break
            radius = outline.window.radius * _NARROWING_FACTOR
            narrower = replace(outline.window, radius=radius)
            outline = replace(outline, window=narrower)
        return outline


@dataclass(frozen=True)
class AutoOutline:
    """An outline with its insignificant valleys filled, and then smoothed again.

    It is reflected at an end that is cut, and tapers at an end that is not.
    """

    rough: Outline
    peaks: Peaks
    #: The sd of the second Gaussian, in the data's units.
    sd: float

    @classmethod
    def of(cls, rough: Outline) -> AutoOutline:
        """Return the automatic outline that starts from `rough`.

        It aims at Silverman's bandwidth for the rows of one peak, and smooths less if
        that would misplace too many rows.
        """
        n, radius = rough.profile.sample.n, rough.window.radius
        peaks = Peaks.of(rough.grid, rough.on_grid, rough.profile)
        # Pairs of rows from different peaks widen the radius, so scale it by the share
        # of pairs within one peak.
        shares = peaks.shares(rough.on_grid)
        in_radii = _SILVERMAN_IN_RADII * (shares @ shares)
        # In ten rows, the radius can be far too wide by chance. Such smoothing would
        # make any outline an arch, so the bandwidth is also capped by the rows' sd.
        _, rows_sd = moments(Sample.of(rough.profile.data))
        wanted = min(in_radii, _SILVERMAN_IN_SDS * rows_sd / radius) * n**-0.2
        # Variances add, and the rough outline has some smoothing already.
        sd = np.sqrt(max(wanted**2 - _USUAL_SD_IN_RADII**2, _MIN_SD_IN_RADII**2))
        auto = cls(rough, peaks, sd * radius)
        profile = rough.profile
        while sd > _MIN_SD_IN_RADII and not profile.allows(auto.grid, auto.on_grid):
            sd = max(sd * _NARROWING_FACTOR, _MIN_SD_IN_RADII)
            auto = cls(rough, peaks, sd * radius)
        return auto

    @cached_property
    def grid(self) -> Array:
        """The rough grid, with more points in the gaps that smoothing reaches into."""
        grid = self.rough.grid
        gaps = np.flatnonzero(np.diff(grid) > self.rough.window.radius)
        if not len(gaps):
            return grid
        steps = REACH * self.sd * np.array([0.1, 0.2, 0.35, 0.5, 0.7, 1])
        low, high = grid[gaps, None], grid[gaps + 1, None]
        more = np.hstack([low + steps, high - steps])
        return np.union1d(grid, more[(more > low) & (more < high)])

    @cached_property
    def on_grid(self) -> Array:
        """The outline's heights on `grid`."""
        return self._smooth_fit(self.peaks.fitted(self.rough.on_grid))

    def heights(self, at: Array) -> Array:
        """Return the outline's heights at the points `at`."""
        return np.interp(at, self.grid, self.on_grid, left=0, right=0)

    def smoothed(self, densities: Array, at: Array) -> Array:
        """Return the outlines of resampled densities, indexed [resample, point].

        All are fitted with this outline's peaks. Each is corrected for the bias of
        smoothing, as 2 * f - smooth(f), or a band would miss the truth at every peak.
        """
        rough = self.rough.smoothed(densities, self.rough.grid)
        auto = self._smooth_fit(np.array([self.peaks.fitted(row) for row in rough]))
        sd = np.hypot(self.sd, _USUAL_SD_IN_RADII * self.rough.window.radius)
        smoothed_twice = self._smooth_and_normalize(self.grid, auto, sd)
        auto = np.maximum(2 * auto - smoothed_twice, 0)
        return np.array([np.interp(at, self.grid, row, 0, 0) for row in auto])

    def _smooth_fit(self, fitted: Array) -> Array:
        """Return heights on the rough grid after the second smoothing, on `grid`."""
        return self._smooth_and_normalize(self.rough.grid, fitted, self.sd)

    def _smooth_and_normalize(self, grid: Array, heights: Array, sd: float) -> Array:
        """Return heights smoothed by `sd`, on this outline's grid and with area 1."""
        found = smoothed_density(grid, heights, self.grid, sd, self.rough.profile.cuts)
        return found / mass_below(found, self.grid)[..., -1:]


def stray_bumps(strays: Spikes, radius: float, ends: Array) -> tuple[Array, Array]:
    """Return a grid, and a density on it with a narrow bump for each stray value.

    A bump's area is the stray's share. `ends` are the sample's minimum and maximum.
    """
    # Bumps lie on one lattice, so that strays close together share grid points.
    step = max(_MIN_SD_IN_RADII * radius / 4, 1e-12 * np.abs(ends).max())
    places = np.round((strays.values - ends[0]) / step)
    reached = np.add.outer(places, np.arange(-8, 9))
    cells, which = np.unique(reached, return_inverse=True)
    bump = np.cos(np.linspace(-0.5, 0.5, 17) * np.pi) ** 2
    heights = np.bincount(which.ravel(), np.outer(strays.shares, bump).ravel())
    grid = np.unique((ends[0] + cells * step).clip(*ends))
    heights = np.interp(grid, ends[0] + cells * step, heights)
    return grid, heights * strays.shares.sum() / mass_below(heights, grid)[-1]


@dataclass(frozen=True)
class Window:
    """A box kernel of half-width `radius`, reflected at both ends of the data.

    The mass of value i is spread evenly from `low[i]` to `high[i]`, which are equal
    unless ties are spread. The density is 0 outside `minimum` to `maximum`.
    """

    low: Array
    high: Array
    radius: float
    minimum: float
    maximum: float
    #: How far below the minimum, and above the maximum, the mass is reflected.
    margins: tuple[float, float] = (0.0, 0.0)

    def with_margins(self, data: Distinct, n: float) -> Window:
        """Return the window reflected beyond each end, by the rows' mean spacing there.

        That is where a bound is expected; the margin is at most one radius. Reflection
        about the last row itself counts that row twice, so that two outliers among ten
        rows would be the highest peak.
        """
        span, total = 2 * self.radius, data.cumulative[-1]
        first = data.values.searchsorted(self.minimum + span * (1 + 1e-6))
        last = data.values.searchsorted(self.maximum - span * (1 + 1e-6))
        near_ends = np.array([data.cumulative[first], total - data.cumulative[last]])
        below, above = span / np.maximum(n * near_ends / total, 2)
        return replace(self, margins=(below, above))

    @property
    def ends(self) -> tuple[float, float]:
        return self.minimum, self.maximum

    def covers(self, at: Array) -> Array:
        return (at >= self.minimum) & (at <= self.maximum)

    def density(self, cumulative: Array, at: Array) -> Array:
        """Return the density at the points `at`.

        `cumulative` holds the weight below each interval, followed by the total. It may
        have a row for each resample, and the result then has too.
        """
        # Spread ties and margins carry mass past the last rows, where the curve stops.
        # The rest is rescaled to an area of 1.
        outside = np.zeros(1)
        for places in self._overhangs:
            heights = self._reflected_density(cumulative, places)
            outside = outside + mass_below(heights, places)[..., -1:]
        return self.covers(at) * self._reflected_density(cumulative, at) / (1 - outside)

    def cuts(self, at: Array) -> Array:
        """Return the indices at which to cut the intervals into runs, for `in_runs`.

        No limit of a window around `at` falls within a run of several intervals. So the
        density at `at` depends only on each run's total weight.
        """
        places = self._window_limits(np.concatenate([at, *self._overhangs])).ravel()
        hits = [self.high.searchsorted(places, side) for side in ("left", "right")]
        # An interval that holds a window's limit is a run of its own.
        holds = self.low[hits[0].clip(max=len(self.low) - 1)] < places
        cuts = np.unique(np.concatenate([[0], *hits, hits[0] + holds]))
        return cuts[cuts < len(self.low)]

    def in_runs(self, starts: Array) -> Window:
        """Return the window with each run of intervals, from `starts`, merged."""
        last = np.append(starts[1:], len(self.low)) - 1
        return replace(self, low=self.low[starts], high=self.high[last])

    @property
    def _mirrors(self) -> tuple[float, float]:
        """The two values about which the mass is reflected."""
        start, end = self.minimum - self.margins[0], self.maximum + self.margins[1]
        return min(self.low[0], start), max(self.high[-1], end)

    @property
    def _overhangs(self) -> list[Array]:
        """Grids from each end of the data out to its mirror, where those differ."""
        ends = (self._mirrors[0], self.minimum), (self.maximum, self._mirrors[1])
        return [np.linspace(start, stop, 33) for start, stop in ends if start != stop]

    def _window_limits(self, t: Array) -> Array:
        """Return the upper and lower limits of the windows around `t`.

        Two more rows say how far into the data the windows reach by reflection, about
        the lower mirror and about the upper one.
        """
        r, (start, end) = self.radius, self._mirrors
        return np.array(
            [t + r, t - r, start + (r - (t - start)), end - (r - (end - t))]
        )

    def _reflected_density(self, cumulative: Array, t: Array) -> Array:
        """Return the density at `t`, before it is cut off at the data's ends."""
        total, (top, bottom, first, last) = cumulative[..., -1:], self._window_limits(t)
        count = (
            self._mass_below(cumulative, top, closed=True)
            - self._mass_below(cumulative, bottom, closed=False)
            + self._mass_below(cumulative, first, closed=True)
            + (total - self._mass_below(cumulative, last, closed=False))
        )
        return np.maximum(count, 0) / (2 * self.radius * total)

    def _mass_below(self, cumulative: Array, t: Array, *, closed: bool) -> Array:
        """Return the mass below `t`, including that at `t` if `closed`."""
        passed = np.searchsorted(self.high, t, side="right" if closed else "left")
        i = np.minimum(passed, len(self.low) - 1)
        width = self.high[i] - self.low[i]
        part = np.clip(t - self.low[i], 0, width) / np.where(width > 0, width, 1)
        inside = (passed == i) * part * (cumulative[..., i + 1] - cumulative[..., i])
        return cumulative[..., passed] + inside
