"""Pareto density estimation."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..chance.bootstrap import bootstrap_band
from ..chance.clusters import warn_of_few_clusters
from ..chance.resampling import BAND_RULES
from ..samples.sample import (
    Array,
    Sample,
    as_clusters,
    as_finite,
    as_sample,
    require_spread,
)
from ..support import rules
from ..support.rules import USUAL_SMOOTH, Choice, RandomState, as_smoothing, check
from ..values.profile import Profile, Spikes
from .outline import AutoOutline, Outline, Window, stray_bumps
from .radius import PERCENTILE, radius_of

RULES = {
    "radius": rules.POSITIVE | rules.NONE,
    "spread_ties": rules.FLAG,
    "smooth": rules.SMOOTH | rules.one_of("auto"),
    **BAND_RULES,
}
#: Words for `explain`, keyed by whether the lower and the upper end are cut.
_ENDS_TEXT = {
    (False, False): "both ends taper",
    (True, False): "the lower end is cut",
    (False, True): "the upper end is cut",
    (True, True): "both ends are cut",
}


@dataclass(frozen=True)
class ParetoDensity:
    """The result of `pareto_density`, which explains the fields."""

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
    smooth: float | str = 0,
    band: float | None = None,
    n_resamples: int = 199,
    random_state: RandomState = 0,
    clusters: ArrayLike | None = None,
) -> ParetoDensity:
    """Estimate a density from the share of a sample within a radius of each point.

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
        Spread tied values evenly over their rounding step, so that the density of
        rounded data has no peak at each step.
    smooth : float, bool or "auto"
        The sd of a Gaussian that smooths the density, as a share of the radius; True
        is 0.5. "auto" starts from 0.5, fills each valley that sampling noise could
        explain, and tapers at an end unless rows pile against it. If the curve would
        misplace over 4% of the rows, and no `radius` is given, it is made from a
        narrower window, of `smoothed_radius`.
    band : float, optional
        The coverage of a pointwise bootstrap band, at the same radius.
    n_resamples : int
        The number of bootstrap resamples.
    random_state : int, Generator or None
        The bootstrap's seed.
    clusters : array_like, optional
        A cluster label for each value. The bootstrap resamples whole clusters.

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
    sample = as_sample(x, weights, clusters=as_clusters(clusters))
    if band is not None:
        warn_of_few_clusters(sample)
    options = spread_ties, smooth, band, n_resamples, random_state
    return density_of(sample, radius, places, *options).result


class Estimate(NamedTuple):
    """A density, the choices made for it, and how far it departs from the rows."""

    result: ParetoDensity
    choices: list[Choice]
    #: The share of the rows that an automatic outline misplaces; else 0.
    misplaced: float


def density_of(
    sample: Sample,
    radius: float | None = None,
    at: Array | None = None,
    spread_ties: bool = False,
    smooth: float | str = 0,
    band: float | None = None,
    n_resamples: int = 199,
    random_state: RandomState = 0,
) -> Estimate:
    """Return `pareto_density` of a checked sample, with the choices that were made."""
    profile, data = Profile(sample), sample.distinct
    require_spread(data.ends[:, None])
    is_default_radius, is_auto = radius is None, isinstance(smooth, str)
    if is_auto and profile.strays.any():
        options: dict[str, Any] = {"spread_ties": spread_ties, "band": band}
        options |= {"n_resamples": n_resamples, "random_state": random_state}
        estimate = partial(density_of, radius=radius, **options)
        return _density_with_strays(profile, estimate, at)
    radius = radius_of(sample) if radius is None else float(radius)
    low = high = data.values
    # Reflected about its own first value, an even sequence would count that twice.
    if spread_ties or (not profile.is_tied and profile.is_evenly_spaced):
        data, low, high = profile.cells
    window = Window(low, high, min(radius, high[-1] - low[0]), *sample.distinct.ends)
    share = USUAL_SMOOTH if isinstance(smooth, str) else as_smoothing(smooth)
    drawn_window = window.with_margins(data, sample.n) if is_auto else window
    first = Outline(drawn_window, share, profile, data)
    rough = first.narrowed() if smooth and is_default_radius else first
    outline = AutoOutline.of(rough) if is_auto else rough
    if at is None:
        at = first.grid
        if outline.grid is not at:
            at = np.union1d(at, outline.grid)

    # Each holds the limit for the raw density, and then for the smoothed one.
    lower: Any = (None, None)
    upper: Any = (None, None)
    if band is not None:
        options = {"band": band, "n_resamples": n_resamples}
        lower, upper = _bands(window, outline, at, random_state=random_state, **options)
    density = window.density(data.cumulative, at)
    smoothed = outline.heights(at) if smooth else density
    if is_auto and band is not None:
        # The band is corrected for bias and the curve is not, so widen it to the curve.
        lower[1] = np.minimum(lower[1], smoothed)
        upper[1] = np.maximum(upper[1], smoothed)
    drawn = radius if rough is first else rough.window.radius
    result = ParetoDensity(
        at, density, radius, lower[0], upper[0], smoothed, lower[1], upper[1], drawn
    )
    why = f"from the {PERCENTILE}th percentile of the distances between rows"
    if rough is not first:
        why = f"the Pareto radius, {radius:.3g}, would misplace rows"
    choices = [Choice("radius", float(drawn), why), _smooth_choice(outline, smooth)]
    misplaced = 0.0
    if is_auto and is_default_radius:
        misplaced = profile.misplaced(outline.grid, outline.on_grid)
    return Estimate(result, choices, misplaced)


def _bands(
    window: Window, outline: Outline | AutoOutline, at: Array, **options: Any
) -> Array:
    """Return bootstrap limits, indexed [lower or upper, raw or smoothed, point]."""
    rough = outline.rough if isinstance(outline, AutoOutline) else outline
    # Only the total weight of each run of rows matters, so those are resampled.
    cuts = np.union1d(window.cuts(at), rough.window.cuts(rough.grid))
    sample, counts = rough.profile.sample, rough.data.counts
    ordered = sample.take(sample.canonical_order())
    before = (np.cumsum(counts) - counts)[cuts]
    starts = np.searchsorted(np.cumsum(ordered.row_counts), before, side="right")

    def curves(masses: Array) -> Array:
        cumulative = np.pad(masses.cumsum(axis=1), [(0, 0), (1, 0)])
        density = smoothed = window.in_runs(cuts).density(cumulative, at)
        if rough.smooth:
            drawn = rough.window.in_runs(cuts).density(cumulative, rough.grid)
            smoothed = outline.smoothed(drawn, at)
        return np.stack([density, smoothed], axis=1)

    return bootstrap_band([ordered], [starts], np.asarray, finish=curves, **options)


def _density_with_strays(
    profile: Profile, estimate: Callable[..., Estimate], at: Array | None
) -> Estimate:
    """Return the automatic outline of the other rows, plus a bump for each stray.

    In a single outline the stray would be the end, and the other rows would be smoothed
    across their own bound.
    """
    apart = Spikes.at(profile.sample, profile.strays)
    rest, choices, misplaced = estimate(apart.rest, smooth="auto")
    grid, bumps = stray_bumps(apart, rest.smoothed_radius, profile.data.ends)
    if at is None:
        margins = np.array([-1e-4, 1e-4]) * rest.smoothed_radius
        just_outside = rest.grid[[0, -1]] + margins
        at = np.unique(
            np.concatenate([grid, rest.grid, just_outside]).clip(*profile.data.ends)
        )
    joined: dict[str, Any] = {"smoothed_radius": rest.smoothed_radius}
    for name in ("smoothed", "smoothed_lower", "smoothed_upper"):
        if (heights := getattr(rest, name)) is not None:
            body = apart.rest_share * np.interp(at, rest.grid, heights, 0, 0)
            joined[name] = body + np.interp(at, grid, bumps, 0, 0)
    whole = estimate(profile.sample, at=at).result
    return Estimate(replace(whole, **joined), choices, misplaced * apart.rest_share)


def _smooth_choice(outline: Outline | AutoOutline, smooth: float | str) -> Choice:
    """Return the entry for the option `smooth` in `explain`."""
    if isinstance(outline, Outline):
        return Choice("smooth", smooth, "a Gaussian of this share of the radius")
    kept, ends = len(outline.peaks.tops), _ENDS_TEXT[outline.rough.profile.cuts]
    why = f"{kept} of {kept + outline.peaks.dropped} peaks stand out from noise; {ends}"
    return Choice("smooth", smooth, why)
