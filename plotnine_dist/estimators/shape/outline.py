"""What is drawn of a Pareto density: its window, smoothed and held to the rows."""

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

_MAX_NARROWINGS, _NARROWING_FACTOR = 4, 0.6
#: In radii of a normal sample: Silverman's bandwidth times the fifth root of n, and the
#: sd of the window after the usual smoothing.
_SILVERMAN_IN_RADII, _USUAL_SD_IN_RADII = 2.8, 0.76
#: The same bandwidth, in sds of the rows.
_SILVERMAN_IN_SDS = 0.9
#: The least smoothing, in radii, that rounds the corners of a filled valley.
_MIN_SD_IN_RADII = 0.35


@dataclass(frozen=True)
class Outline:
    """A window's density, smoothed with a Gaussian of `smooth` times its radius."""

    window: Window
    smooth: float
    profile: Profile
    #: The profile's values, or those that stand for its cells.
    data: Distinct

    @cached_property
    def grid(self) -> Array:
        low, high, radius = self.window.low, self.window.high, self.window.radius
        blur = REACH * self.smooth * radius
        grid = density_grid(low, high, self.data.mass, radius, blur)
        return np.unique(np.clip(grid, *self.window.ends))

    @cached_property
    def on_grid(self) -> Array:
        return self.smoothed(self._unsmoothed, self.grid)

    @cached_property
    def _unsmoothed(self) -> Array:
        return self.window.density(self.data.cumulative, self.grid)

    def heights(self, at: Array) -> Array:
        return self.smoothed(self._unsmoothed, at)

    def smoothed(self, density: Array, at: Array) -> Array:
        """The outline, had the window this density on the grid, or each row's."""
        sd = self.smooth * self.window.radius
        return smoothed_density(self.grid, density, at, sd) * self.window.covers(at)

    def narrowed(self) -> Outline:
        """From a window that is narrow enough to leave the rows where they are.

        One radius suits the whole sample, and can smear out a tight cluster in it.
        """
        outline, profile = self, self.profile
        for _ in range(_MAX_NARROWINGS):
            is_faithful = profile.allows(outline.grid, outline.on_grid)
            if is_faithful or outline.window.radius < 2 * profile.slack:
                break
            narrower = replace(
                outline.window, radius=outline.window.radius * _NARROWING_FACTOR
            )
            outline = replace(outline, window=narrower)
        return outline


@dataclass(frozen=True)
class AutoOutline:
    """An outline with the valleys of chance filled, which tapers to its open ends."""

    rough: Outline
    peaks: Peaks
    #: Of the Gaussian that smooths it once more.
    sd: float

    @classmethod
    def of(cls, rough: Outline) -> AutoOutline:
        """As smooth as a violin of one peak's rows, where that misplaces none."""
        n, radius = rough.profile.sample.n, rough.window.radius
        peaks = Peaks.of(rough.grid, rough.on_grid, rough.profile)
        # Pairs from two peaks are far apart, and so widen the radius.
        shares = peaks.shares(rough.on_grid)
        in_radii = _SILVERMAN_IN_RADII * (shares @ shares)
        # The radius of ten rows can be far too wide by chance. So much smoothing would
        # make any outline an arch, widest in the middle wherever the rows are.
        _, rows_sd = moments(Sample.of(rough.profile.data))
        wanted = min(in_radii, _SILVERMAN_IN_SDS * rows_sd / radius) * n**-0.2
        sd = np.sqrt(max(wanted**2 - _USUAL_SD_IN_RADII**2, _MIN_SD_IN_RADII**2))
        auto = cls(rough, peaks, sd * radius)
        while sd > _MIN_SD_IN_RADII and not rough.profile.allows(
            auto.grid, auto.on_grid
        ):
            sd = max(sd * _NARROWING_FACTOR, _MIN_SD_IN_RADII)
            auto = cls(rough, peaks, sd * radius)
        return auto

    @cached_property
    def grid(self) -> Array:
        """With more points in any gap, which the further smoothing reaches into."""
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
        return self._smooth_fit(self.peaks.fitted(self.rough.on_grid))

    def heights(self, at: Array) -> Array:
        return np.interp(at, self.grid, self.on_grid, left=0, right=0)

    def smoothed(self, densities: Array, at: Array) -> Array:
        """As `Outline.smoothed`, for a row of each resample. All get the same peaks.

        They also lose the bias of so much smoothing, or a band would miss the truth at
        every peak. Smoothing once more shows that bias.
        """
        rough = self.rough.smoothed(densities, self.rough.grid)
        auto = self._smooth_fit(np.array([self.peaks.fitted(row) for row in rough]))
        sd = np.hypot(self.sd, _USUAL_SD_IN_RADII * self.rough.window.radius)
        smoothed_twice = self._smooth_and_normalize(self.grid, auto, sd)
        auto = np.maximum(2 * auto - smoothed_twice, 0)
        return np.array([np.interp(at, self.grid, row, 0, 0) for row in auto])

    def _smooth_fit(self, fitted: Array) -> Array:
        return self._smooth_and_normalize(self.rough.grid, fitted, self.sd)

    def _smooth_and_normalize(self, grid: Array, heights: Array, sd: float) -> Array:
        """On this outline's grid, with an area of 1."""
        found = smoothed_density(grid, heights, self.grid, sd, self.rough.profile.cuts)
        return found / mass_below(found, self.grid)[..., -1:]


def stray_bumps(strays: Spikes, radius: float, ends: Array) -> tuple[Array, Array]:
    """A grid, and a density on it with a narrow bump of each stray's share."""
    # Those that lie close together share a bump, so that many need no more points.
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
    """A box window over mass that lies evenly on the intervals `low` to `high`."""

    low: Array
    high: Array
    radius: float
    minimum: float
    maximum: float
    #: How far below the minimum, and above the maximum, the mass is reflected.
    margins: tuple[float, float] = (0.0, 0.0)

    def with_margins(self, data: Distinct, n: float) -> Window:
        """Reflected one mean spacing of the rows beyond each end, at most a radius.

        That is where a bound is expected. Reflection about the last row itself counts
        that row twice, so that two outliers among ten rows would be the highest peak.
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
        """From the weight below each interval and the total, or a row of those each."""
        # Spreading and margins carry mass past the last rows, where the curve stops.
        outside = np.zeros(1)
        for places in self._overhangs:
            heights = self._reflected_density(cumulative, places)
            outside = outside + mass_below(heights, places)[..., -1:]
        return self.covers(at) * self._reflected_density(cumulative, at) / (1 - outside)

    def cuts(self, at: Array) -> Array:
        """The intervals at which runs must start, to give the same density there."""
        places = self._window_limits(np.concatenate([at, *self._overhangs])).ravel()
        hits = [self.high.searchsorted(places, side) for side in ("left", "right")]
        # An interval that holds a place is a run of its own.
        holds = self.low[hits[0].clip(max=len(self.low) - 1)] < places
        cuts = np.unique(np.concatenate([[0], *hits, hits[0] + holds]))
        return cuts[cuts < len(self.low)]

    def in_runs(self, starts: Array) -> Window:
        """With one interval for each run of them."""
        last = np.append(starts[1:], len(self.low)) - 1
        return replace(self, low=self.low[starts], high=self.high[last])

    @property
    def _mirrors(self) -> tuple[float, float]:
        """The two values about which the mass is reflected."""
        start, end = self.minimum - self.margins[0], self.maximum + self.margins[1]
        return min(self.low[0], start), max(self.high[-1], end)

    @property
    def _overhangs(self) -> list[Array]:
        ends = (self._mirrors[0], self.minimum), (self.maximum, self._mirrors[1])
        return [np.linspace(start, stop, 33) for start, stop in ends if start != stop]

    def _window_limits(self, t: Array) -> Array:
        """The window's upper and lower end, and those of its two reflections."""
        r, (start, end) = self.radius, self._mirrors
        return np.array(
            [t + r, t - r, start + (r - (t - start)), end - (r - (end - t))]
        )

    def _reflected_density(self, cumulative: Array, t: Array) -> Array:
        total, (top, bottom, first, last) = cumulative[..., -1:], self._window_limits(t)
        count = (
            self._mass_below(cumulative, top, closed=True)
            - self._mass_below(cumulative, bottom, closed=False)
            + self._mass_below(cumulative, first, closed=True)
            + (total - self._mass_below(cumulative, last, closed=False))
        )
        return np.maximum(count, 0) / (2 * self.radius * total)

    def _mass_below(self, cumulative: Array, t: Array, *, closed: bool) -> Array:
        """The mass below t, and at t if `closed`."""
        passed = np.searchsorted(self.high, t, side="right" if closed else "left")
        i = np.minimum(passed, len(self.low) - 1)
        width = self.high[i] - self.low[i]
        part = np.clip(t - self.low[i], 0, width) / np.where(width > 0, width, 1)
        inside = (passed == i) * part * (cumulative[..., i + 1] - cumulative[..., i])
        return cumulative[..., passed] + inside
