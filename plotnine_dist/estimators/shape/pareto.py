"""Pareto density estimation."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..chance.resampling import BAND_RULES, bootstrap_band, bootstrap_mass
from ..samples.sample import Array, Sample, as_finite, as_sample, require_spread
from ..samples.ties import Distinct, Steps
from ..support import rules
from ..support.rules import Choice, RandomState, as_smoothing, check
from ..values.grid import REACH, density_grid, smoothed_density
from ..values.profile import Profile
from .radius import PERCENTILE, radius_of

RULES = {
    "radius": rules.POSITIVE | rules.NONE,
    "spread_ties": rules.FLAG,
    "smooth": rules.SMOOTH,
    **BAND_RULES,
}
#: An outline may put this share of the rows on the wrong side of a value; or in a
#: small sample, this multiple of the root of 1 / n, which chance alone seldom passes.
_MISPLACED, _BY_CHANCE = 0.04, 0.65
_NARROWINGS = 4


@dataclass(frozen=True)
class ParetoDensity:
    grid: Array
    density: Array
    radius: float
    lower: Array | None
    upper: Array | None
    smoothed: Array
    smoothed_lower: Array | None
    smoothed_upper: Array | None
    smoothed_radius: float


def pareto_density(
    x: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    radius: float | None = None,
    at: ArrayLike | None = None,
    spread_ties: bool = False,
    smooth: float = 0,
    band: float | None = None,
    n_resamples: int = 199,
    random_state: RandomState = 0,
) -> ParetoDensity:
    """The share of a sample within the Pareto radius of each point, as a density.

    Values near the minimum and the maximum are reflected about them. So the density
    keeps its height at a cut, is 0 beyond the data, and integrates to 1.

    Parameters
    ----------
    x : array_like
        Finite values, not all equal.
    weights : array_like, optional
        Sampling weights.
    radius : float, optional
        Half the window's width, by default `pareto_radius` of the values as given.
        A radius above the data's range acts as that range.
    at : array_like, optional
        Where to evaluate. The default runs from the minimum to the maximum.
    spread_ties : bool
        Spread tied values evenly over their rounding step, so that rounded data
        give no comb.
    smooth : float or bool
        The sd of a Gaussian that smooths the density, as a share of the radius; True
        is 0.5. If that curve would misplace over 4% of the rows, and no `radius` is
        given, it is made from a narrower window, of `smoothed_radius`.
    band : float, optional
        The coverage of a pointwise bootstrap band, at the same radius.
    n_resamples : int
        The bootstrap's size.
    random_state : int, Generator or None
        The bootstrap's seed.

    Returns
    -------
    result
        With `grid`, `density`, `radius`, and the band's `lower` and `upper`; and the
        same three after smoothing, `smoothed`, `smoothed_lower` and `smoothed_upper`.

    References
    ----------
    Thrun, Gehlert and Ultsch (2020), Analyzing the fine structure of distributions,
    PLoS ONE 15(10).
    """
    check(RULES, radius=radius, spread_ties=spread_ties, band=band)
    check(RULES, smooth=smooth, n_resamples=n_resamples, random_state=random_state)
    places = None if at is None else np.atleast_1d(as_finite(at, "at"))
    sample = as_sample(x, weights)
    return density_of(
        sample, radius, places, spread_ties, smooth, band, n_resamples, random_state
    )


def density_of(
    sample: Sample,
    radius: float | None = None,
    at: Array | None = None,
    spread_ties: bool = False,
    smooth: float = 0,
    band: float | None = None,
    n_resamples: int = 199,
    random_state: RandomState = 0,
) -> ParetoDensity:
    profile, data, smooth = Profile(sample), sample.distinct, as_smoothing(smooth)
    low = high = data.values
    require_spread(data.ends[:, None])
    suited = radius is None
    radius = radius_of(sample) if radius is None else float(radius)
    # Reflected about its own first value, an even sequence would count that twice.
    if spread_ties or (not profile.is_tied and profile.is_evenly_spaced):
        data, low, high = profile.cells
    window = Window(low, high, min(radius, high[-1] - low[0]), *sample.distinct.ends)
    outline = _Outline.of(window, data, smooth)
    grid = outline.grid
    if smooth and suited:
        outline = outline.narrowed(sample, data)
        grid = np.union1d(grid, outline.grid) if outline.window is not window else grid
    places = grid if at is None else at

    def curves(cumulative: Array) -> Array:
        density = window.density(cumulative, places)
        smoothed = outline.heights(cumulative, places) if smooth else density
        return np.array([density, smoothed])

    lower = upper = (None, None)
    if band is not None:
        ordered = sample.take(sample.canonical_order())
        before = np.cumsum(data.counts) - data.counts
        first = np.searchsorted(np.cumsum(ordered.row_counts), before, side="right")

        def resampled(rng: np.random.Generator) -> Array:
            mass = np.add.reduceat(bootstrap_mass(ordered, rng), first)
            return curves(np.concatenate([[0], np.cumsum(mass)]))

        lower, upper = bootstrap_band(resampled, band, n_resamples, random_state)
    density, smoothed = curves(data.cumulative)
    drawn = radius if outline.window is window else outline.window.radius
    return ParetoDensity(
        places, density, radius, lower[0], upper[0], smoothed, lower[1], upper[1], drawn
    )


def pareto_choices(estimate: ParetoDensity, smooth: float) -> list[Choice]:
    """The options that draw the estimate's outline."""
    why = f"from the {PERCENTILE}th percentile of the distances between rows"
    if estimate.smoothed_radius != estimate.radius:
        why = f"the Pareto radius, {estimate.radius:.3g}, would misplace rows"
    return [
        Choice("radius", float(estimate.smoothed_radius), why),
        Choice("smooth", smooth, "a Gaussian of this share of the radius"),
    ]


@dataclass(frozen=True)
class _Outline:
    """A window's density, smoothed with a Gaussian of `smooth` times its radius."""

    window: Window
    smooth: float
    grid: Array

    @classmethod
    def of(cls, window: Window, data: Distinct, smooth: float) -> _Outline:
        blur = REACH * smooth * window.radius
        grid = density_grid(window.low, window.high, data.mass, window.radius, blur)
        return cls(window, smooth, np.unique(np.clip(grid, *window.ends)))

    def heights(self, cumulative: Array, at: Array) -> Array:
        window, grid = self.window, self.grid
        mass = _mass_below(window.density(cumulative, grid), grid)
        sd = self.smooth * window.radius
        below: Any = partial(np.interp, xp=grid, fp=mass)
        smoothed = smoothed_density(below, window.ends, at, sd)
        return smoothed * ((at >= window.minimum) & (at <= window.maximum))

    def narrowed(self, sample: Sample, data: Distinct) -> _Outline:
        """From a window that is narrow enough to leave the rows where they are.

        One radius suits the whole sample, and can smear out a tight cluster in it.
        """
        outline, rows = self, Steps.of(sample.distinct)
        allowed = max(_MISPLACED, _BY_CHANCE / np.sqrt(sample.n))
        some = sample.distinct.values[:1000]
        slack = max(np.median(np.diff(some)) / 2, np.ptp(self.window.ends) / 100)
        for _ in range(_NARROWINGS):
            at = outline.grid
            drawn = _mass_below(outline.heights(data.cumulative, at), at)
            most, least = rows.below(at + slack), rows.below(at - slack)
            misplaced = np.maximum(drawn - most, least - drawn)
            if misplaced.max() <= allowed or outline.window.radius < 2 * slack:
                break
            narrower = replace(outline.window, radius=outline.window.radius * 0.6)
            outline = _Outline.of(narrower, data, self.smooth)
        return outline


def _mass_below(density: Array, grid: Array) -> Array:
    return scipy.integrate.cumulative_trapezoid(density, grid, initial=0)


@dataclass(frozen=True)
class Window:
    """A box window over mass that lies evenly on the intervals `low` to `high`."""

    low: Array
    high: Array
    radius: float
    minimum: float
    maximum: float

    @property
    def ends(self) -> tuple[float, float]:
        return self.minimum, self.maximum

    def density(self, cumulative: Array, at: Array) -> Array:
        # Spreading carries some mass past the observed ends, where the curve stops.
        starts, stops = [self.low[0], self.maximum], [self.minimum, self.high[-1]]
        ends = np.linspace(starts, stops, 33)
        heights = self._reflected(cumulative, ends)
        outside = scipy.integrate.trapezoid(heights, ends, axis=0).sum()
        inside = (at >= self.minimum) & (at <= self.maximum)
        return inside * self._reflected(cumulative, at) / (1 - outside)

    def _reflected(self, cumulative: Array, t: Array) -> Array:
        r, start, end, total = self.radius, self.low[0], self.high[-1], cumulative[-1]
        count = (
            self._up_to(cumulative, t + r, closed=True)
            - self._up_to(cumulative, t - r, closed=False)
            + self._up_to(cumulative, start + (r - (t - start)), closed=True)
            + (total - self._up_to(cumulative, end - (r - (end - t)), closed=False))
        )
        return np.maximum(count, 0) / (2 * r * total)

    def _up_to(self, cumulative: Array, t: Array, *, closed: bool) -> Array:
        """The mass below t, and at t if `closed`."""
        passed = np.searchsorted(self.high, t, side="right" if closed else "left")
        i = np.minimum(passed, len(self.low) - 1)
        width = self.high[i] - self.low[i]
        part = np.clip(t - self.low[i], 0, width) / np.where(width > 0, width, 1)
        inside = (passed == i) * part * (cumulative[i + 1] - cumulative[i])
        return cumulative[passed] + inside
