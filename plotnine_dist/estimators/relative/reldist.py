"""The relative density of one variable.

Handcock and Morris (1999), Relative distribution methods in the social sciences.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy

from ..chance.resampling import BAND_RULES, bootstrap_band, bootstrap_mass
from ..samples.sample import Sample, checked_pool, pool
from ..samples.ties import Array
from ..support.rules import MAX_BINS, RandomState, check, one_of, whole
from ..values.profile import SMALL_SAMPLE, Profile
from .moments import COMPONENTS, stages
from .unrounding import Rounding, require_no_spike

RULES = {
    "method": one_of("smooth", "bins"),
    "bins": whole(1, MAX_BINS),
    "component": one_of("overall", "location", "shape", "scale", "shape_ls"),
    **BAND_RULES,
}
_CELLS, _POINTS = 1000, 201


@dataclass(frozen=True)
class RelativeDistribution:
    quantile: Array
    ratio: Array
    lower: Array | None
    upper: Array | None


def relative_distribution(
    a: Sample,
    b: Sample,
    *,
    component: str = "overall",
    method: str = "smooth",
    bins: int = 10,
    band: float | None = None,
    n_resamples: int = 199,
    random_state: RandomState = 0,
) -> RelativeDistribution:
    """The density ratio against the denominator's quantile, from 0 to 1.

    The samples are single columns. Bins come as a staircase, two points a bin.
    """
    check(RULES, component=component, method=method, bins=bins, band=band)
    checked_pool(a, b)
    if component != "overall":
        require_no_spike(a, b)
        a, b = map(Rounding.of(a, b).undone, (a, b))
    a, b = a.take(a.canonical_order()), b.take(b.canonical_order())
    if method == "bins":
        edges = np.linspace(0, 1, bins + 1)
        quantile = np.repeat(edges, 2)[1:-1]
        smoother = None
    else:
        edges, quantile = np.linspace(0, 1, _CELLS + 1), np.linspace(0, 1, _POINTS)
        smoother = _smoother(edges, quantile, 1 / (1 / a.n + 1 / b.n))
    spikes = np.empty(0)
    if smoother is not None and component == "overall" and b.size >= SMALL_SAMPLE:
        spikes = b.distinct.values[Profile(b).bars()]

    def estimate_apart(a: Sample, b: Sample) -> Array:
        return _around_spikes(a, b, spikes, quantile, estimate)

    def estimate(a: Sample, b: Sample) -> Array:
        samples = stages(a, b, [component])
        top, bottom = (samples[name] for name in COMPONENTS[component])
        ratio = np.diff(_relative_cdf(top, bottom, edges)) / np.diff(edges)
        if smoother is None:
            return np.repeat(ratio, 2)
        smooth = np.maximum(smoother @ ratio, 0)
        return smooth / scipy.integrate.trapezoid(smooth, quantile)

    curve = estimate_apart if len(spikes) else estimate

    def resampled(rng: np.random.Generator) -> Array:
        drawn = [replace(s, weights=bootstrap_mass(s, rng)) for s in (a, b)]
        return curve(*drawn)

    lower = upper = None
    if band is not None:
        lower, upper = bootstrap_band(resampled, band, n_resamples, random_state)
    return RelativeDistribution(quantile, curve(a, b), lower, upper)


def _around_spikes(
    a: Sample,
    b: Sample,
    spikes: Array,
    at: Array,
    smooth: Callable[[Sample, Sample], Array],
) -> Array:
    """Flat over the quantiles of each of the reference's spikes, and smooth elsewhere.

    Smoothing across a spike's end would carry its ratio over to other values.
    """
    data = b.distinct
    which = np.searchsorted(data.values, spikes)
    starts, ends = data.bounds[which], data.bounds[which + 1]
    others = [~np.isin(s.values[:, 0], spikes) & (s.mass > 0) for s in (a, b)]
    left_a = np.average(others[0], weights=a.mass)
    left_b = np.average(others[1], weights=b.mass)
    ratio = np.zeros(len(at))
    if left_a and left_b:
        passed = (at[:, None].clip(starts, ends) - starts).sum(axis=1)
        rest = smooth(a.take(others[0]), b.take(others[1]))
        ratio = np.interp((at - passed) / left_b, at, rest) * left_a / left_b
    shares = (a.values == spikes).T @ a.mass / a.mass.sum()
    if not left_b:  # what the reference lacks counts with the value below it
        shares = np.diff(_relative_cdf(a, b, np.append(0, ends)))
    for start, end, share in zip(starts, ends, shares, strict=True):
        if end > start:
            ratio[(at >= start) & (at <= end + 1e-12)] = share / (end - start)
    return ratio


def _relative_cdf(a: Sample, b: Sample, at: Array) -> Array:
    """F_a(F_b^-1(r)). Joining the P-P plot by lines spreads a tie over its interval."""
    values, which = np.unique(pool(a, b).values[:, 0], return_inverse=True)
    mass_a = np.bincount(which[: len(a)], a.mass, len(values))
    mass_b = np.bincount(which[len(a) :], b.mass, len(values))
    cdf_a, cdf_b = (np.append(0, m.cumsum()) / m.sum() for m in (mass_a, mass_b))
    # The nudge puts mass that lies on an edge below it, however the sums round.
    inner = np.interp(at[1:-1] + 1e-12, cdf_b, cdf_a)
    return np.concatenate([[0], inner, [1]])


def _smoother(edges: Array, at: Array, n: float) -> Array:
    """Weights of a local linear fit over normal scores, a scale with no boundary."""
    cells = scipy.special.ndtri((edges[1:] + edges[:-1]) / 2)
    # The data say nothing of quantiles beyond their last few rows.
    end = np.clip(2 / n, 0.005, 0.1)
    scores = scipy.special.ndtri(np.clip(at, end, 1 - end))
    offset = cells - scores[:, None]
    kernel = np.exp(-((offset / (1.3 * n**-0.2)) ** 2) / 2)
    first, second = ((kernel * offset**p).sum(axis=1, keepdims=True) for p in (1, 2))
    weights = kernel * (second - first * offset)
    return weights / weights.sum(axis=1, keepdims=True)
