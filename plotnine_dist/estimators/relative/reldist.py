"""The relative density of one variable.

Handcock and Morris (1999), Relative distribution methods in the social sciences.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..chance.bootstrap import bootstrap_band
from ..chance.clusters import Clustering
from ..chance.resampling import BAND_RULES
from ..chance.two_samples.ratio_band import score_limits
from ..chance.two_samples.relabeling import Relabeling
from ..samples.sample import Sample, checked_pool, pool, share_at
from ..samples.ties import Array
from ..support.rules import MAX_BINS, RandomState, check, one_of, whole
from .moments import COMPONENTS, stages
from .rank_parts import RankParts
from .rank_smoothing import relative_cdf
from .unrounding import Rounding, SpikeError, immovable_spikes

RULES = {
    "method": one_of("smooth", "bins"),
    "bins": whole(1, MAX_BINS),
    "component": one_of("overall", "spikes", "location", "shape", "scale", "shape_ls"),
    **BAND_RULES,
}
#: A band resamples the counts between 3 √N quantiles of each sample, for N rows in all.
#: With more than 3 bins, it takes bins * √N quantiles.
_CUTS_PER_ROOT = 3
#: A function from the numerator and the denominator, or their resamples, to the ratio.
_Ratio = Callable[[Sample, Sample], Array]


@dataclass(frozen=True)
class RelativeDistribution:
    """The ratio at each quantile, with the limits of its band if it has one."""

    quantile: Array
    ratio: Array
    lower: Array | None
    upper: Array | None
    #: The quantile and the share of each bar, which is no part of the curve.
    bars: Array
    shares: Array
    #: The share of the rows that a smooth curve has on the wrong side of a quantile.
    misplaced: float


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
    """Return the density ratio against the denominator's quantile, from 0 to 1.

    Each sample is a single column. Bins come as a staircase, with two points a bin.
    """
    check(RULES, component=component, method=method, bins=bins, band=band)
    checked_pool(a, b)
    spikes = spikes_of(a, b) if component != "overall" else np.empty(0)
    if component not in ("overall", "spikes"):
        a, b = without(spikes, a, b)
        a, b = map(Rounding.of(a, b).unround, (a, b))
    a, b = a.take(a.canonical_order()), b.take(b.canonical_order())

    def terms(a: Sample, b: Sample) -> tuple[Sample, Sample]:
        """Return the component's numerator and denominator."""
        if component == "spikes":
            return _with_spikes_of(a, b, spikes), b
        samples = stages(a, b, [component])
        numerator, denominator = COMPONENTS[component]
        return samples[numerator], samples[denominator]

    numerator, denominator = terms(a, b)
    bars = shares = np.empty(0)
    misplaced, parts = 0.0, None
    ratio_of: _Ratio
    if method == "smooth":
        parts = RankParts.of(numerator, denominator, smooth=component != "spikes")
        bars, shares = parts.bars, parts.shares
        misplaced = parts.misplaced(numerator, denominator)
        quantile, ratio_of = parts.quantile, parts.ratio
    else:
        edges = np.linspace(0, 1, bins + 1)
        quantile, ratio_of = np.repeat(edges, 2)[1:-1], partial(_staircase, edges)
    ratio = ratio_of(numerator, denominator)
    if band is None:
        return RelativeDistribution(
            quantile, ratio, None, None, bars, shares, misplaced
        )

    runs = [np.arange(len(a)), np.arange(len(b))]
    condensed, condensing_error = [a, b], np.zeros(1)
    if n_cuts := _band_cuts(a, b, bins if method == "bins" else 0):
        runs = _run_starts(a, b, spikes, n_cuts)
        condensed = [_condense(a, runs[0]), _condense(b, runs[1])]
        if parts:
            ratio_of = parts.for_runs((numerator, denominator), terms(*condensed)).ratio
        condensing_error = ratio_of(*terms(*condensed)) - ratio

    def resampled(of_a: Array, of_b: Array) -> Array:
        drawn = replace(condensed[0], weights=of_a), replace(condensed[1], weights=of_b)
        return np.maximum(ratio_of(*terms(*drawn)) - condensing_error, 0)

    def shuffled(a: Sample, b: Sample) -> Array:
        if not parts:
            return ratio_of(*terms(a, b))
        # Permuted samples have other bars and flat stretches, so find the parts again.
        samples = terms(a, b)
        own = RankParts.of(*samples, smooth=component != "spikes")
        return np.interp(quantile, own.quantile, own.ratio(*samples))

    lower, upper = bootstrap_band(
        [a, b], runs, resampled, band, n_resamples, random_state
    )
    relabeling = Relabeling(*condensed)
    low, high = score_limits(relabeling, ratio, shuffled, band, random_state)
    lower, upper = np.minimum(lower, low), np.maximum(upper, high)
    band_and_bars = lower, upper, bars, shares
    return RelativeDistribution(quantile, ratio, *band_and_bars, misplaced)


def _band_cuts(a: Sample, b: Sample, bins: int) -> int:
    """Return the number of quantiles that cut a band's runs, or 0 to use every entry.

    Condensing rows to runs adds noise, which must be slight beside the band. The band
    of paired rows may be far narrower than their number suggests, so they are never
    condensed.
    """
    clustering = Clustering.of(a, b)
    if clustering and clustering.links_samples:
        return 0
    n_cuts = int(max(_CUTS_PER_ROOT, bins) * np.sqrt(a.size + b.size))
    return n_cuts if n_cuts < (len(a) + len(b)) / 4 else 0


def _run_starts(a: Sample, b: Sample, spikes: Array, n_cuts: int) -> list[Array]:
    """Return the index at which each run starts, for each of two sorted samples.

    The cuts are quantiles of both samples, closer together in the tails. The value at a
    cut is a run of its own, and so is each spike.
    """
    marks = np.sin(np.linspace(0, np.pi / 2, n_cuts)) ** 2
    cuts = [
        s.distinct.values[s.distinct.bounds[1:-1].searchsorted(marks)] for s in (a, b)
    ]
    values, runs = np.concatenate([*cuts, spikes]), []
    for x in (a.values[:, 0], b.values[:, 0]):
        starts = np.union1d(x.searchsorted(values), x.searchsorted(values, "right"))
        runs.append(starts[starts < len(x)])
    return runs


def _condense(sample: Sample, starts: Array) -> Sample:
    """Return a sorted sample with one entry for each run, at the run's middle value."""
    middles = (starts + np.append(starts[1:], len(sample))) // 2
    mass, counts = (
        np.add.reduceat(x, starts) for x in (sample.mass, sample.row_counts)
    )
    return Sample(sample.values[middles], mass, counts)


def spikes_of(a: Sample, b: Sample) -> Array:
    """Return the spikes of either sample, which no component moves."""
    return np.union1d(immovable_spikes(a), immovable_spikes(b))


def without(spikes: Array, a: Sample, b: Sample) -> tuple[Sample, Sample]:
    """Return the two samples without their rows at the `spikes`."""
    if not len(spikes):
        return a, b
    kept = [~np.isin(sample.values[:, 0], spikes) for sample in (a, b)]
    if any(len(np.unique(s.values[k])) < 2 for s, k in zip((a, b), kept, strict=True)):
        raise SpikeError(
            "Beside its spikes, a sample has under two values of {}, so there is "
            "nothing to shift or stretch, and there are no components.",
            [0],
        )
    return a.where(kept[0]), b.where(kept[1])


def _with_spikes_of(a: Sample, b: Sample, spikes: Array) -> Sample:
    """Return the reference, with each spike's share set to that in the comparison."""
    spiked, others = np.isin(a.values[:, 0], spikes), ~np.isin(b.values[:, 0], spikes)
    rest = b.take(others)
    left = (1 - share_at(spikes, a)) * a.mass.sum() / (rest.mass.sum() or 1)
    return pool(a.take(spiked), replace(rest, weights=rest.mass * left))


def _staircase(edges: Array, a: Sample, b: Sample) -> Array:
    """Return the ratio in each bin, twice: once for each of its edges."""
    return np.repeat(np.diff(relative_cdf(a, b, edges)) / np.diff(edges), 2)
