"""Pareto density estimation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..common.grid import density_grid
from ..common.resampling import BAND_RULES, bootstrap_band, bootstrap_mass
from ..common.rounding import rounding_intervals
from ..common.rules import FLAG, NONE, POSITIVE, RandomState, check
from ..common.samples import Array, as_finite, as_sample, require_spread
from ..common.ties import distinct
from .radius import radius_of

RULES = {"radius": POSITIVE | NONE, "spread_ties": FLAG, **BAND_RULES}


@dataclass(frozen=True)
class ParetoDensity:
    grid: Array
    density: Array
    radius: float
    lower: Array | None
    upper: Array | None


def pareto_density(
    x: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    radius: float | None = None,
    at: ArrayLike | None = None,
    spread_ties: bool = False,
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
    band : float, optional
        The coverage of a pointwise bootstrap band, at the same radius.
    n_resamples : int
        The bootstrap's size.
    random_state : int, Generator or None
        The bootstrap's seed.

    Returns
    -------
    result
        With `grid`, `density`, `radius`, and the band's `lower` and `upper`.

    References
    ----------
    Thrun, Gehlert and Ultsch (2020), Analyzing the fine structure of distributions,
    PLoS ONE 15(10).
    """
    check(RULES, radius=radius, spread_ties=spread_ties, band=band)
    check(RULES, n_resamples=n_resamples, random_state=random_state)
    sample = as_sample(x, weights)
    data = distinct(sample)
    values = data.values
    require_spread(values[[0, -1], None])
    radius = radius_of(sample, data) if radius is None else float(radius)
    data, low, high = (
        rounding_intervals(data) if spread_ties else (data, values, values)
    )
    window = _Window(low, high, min(radius, high[-1] - low[0]), values[0], values[-1])
    if at is None:
        grid = density_grid(low, high, data.mass, window.radius)
        grid = np.unique(np.clip(grid, values[0], values[-1]))
    else:
        grid = np.atleast_1d(as_finite(at, "at"))
    lower = upper = None
    if band is not None:
        ordered = sample.take(sample.canonical_order())
        first = np.cumsum(data.counts) - data.counts

        def resampled(rng: np.random.Generator) -> Array:
            mass = np.add.reduceat(bootstrap_mass(ordered, rng), first)
            return window.density(np.concatenate([[0], np.cumsum(mass)]), grid)

        lower, upper = bootstrap_band(resampled, band, n_resamples, random_state)
    density = window.density(data.cumulative, grid)
    return ParetoDensity(grid, density, radius, lower, upper)


@dataclass(frozen=True)
class _Window:
    """A box window over mass that lies evenly on the intervals `low` to `high`."""

    low: Array
    high: Array
    radius: float
    minimum: float
    maximum: float

    def density(self, cumulative: Array, at: Array) -> Array:
        # Spreading carries some mass past the observed ends, where the curve stops.
        ends = np.linspace(
            [self.low[0], self.maximum], [self.minimum, self.high[-1]], 33
        )
        outside = scipy.integrate.trapezoid(
            self._reflected(cumulative, ends), ends, axis=0
        ).sum()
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
