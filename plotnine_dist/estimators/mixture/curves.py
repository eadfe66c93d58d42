"""The densities of a mixture decomposition over one variable."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ..samples.sample import Array, Sample, checked_pool, pool, share_at
from ..samples.ties import Distinct
from ..shape.pareto import density_of
from ..support.rules import one_of
from ..values.grid import density_grid, mass_below
from ..values.margins import needs_ranks
from ..values.profile import (
    FEWEST_VALUES,
    HEAVY_HEAP,
    LIGHT_HEAP,
    TINY_SAMPLE,
    Profile,
    Spikes,
    has_few_values,
    misplaces_too_many,
    tolerance,
)
from .decomposition import KernelFit, distinctive_share

RULES = {
    "show": one_of("components", "samples", "share"),
    "estimator": one_of("auto", "kernel", "pareto"),
}
#: A stretch that should hold under 4 rows may well be empty by chance.
_FEW_ROWS = 4


@dataclass(frozen=True)
class Densities:
    """The densities of several samples, as curves on one grid and bars for spikes.

    In a mixture, the comparison is first and the reference second.
    """

    grid: Array
    #: Indexed [sample, point of the grid].
    heights: Array
    #: The values that have a bar, and the shares there, indexed [sample, value].
    values: Array
    shares: Array

    @classmethod
    def by_kernel(cls, fit: KernelFit, within_data: bool) -> Densities:
        """Return the two kernel densities (Eqs 3.2 and 3.3).

        They reach three bandwidths past the data, unless `within_data`.
        """
        data = Distinct.of(fit.scaled[:, 0])
        # Normal scores are not defined beyond the data.
        margin = 0 if within_data or fit.scores else 3
        ends = np.r_[data.values[0] - margin, data.values, data.values[-1] + margin]
        at = density_grid(ends, ends, np.pad(data.mass, 1), 4.0)
        at = np.interp(np.arange(0, len(at) - 0.9, 0.5), np.arange(len(at)), at)
        points = at[:, None]
        heights = np.maximum(fit.sums(points).T, 1e-200) / fit.kernel_volume(points)
        grid = fit.center[0] + fit.widths[0] * at
        if fit.scores:
            grid = fit.scores[0].inverse(grid)
        return cls(grid, heights, np.empty(0), np.empty((2, 0)))

    @classmethod
    def of_bars(cls, samples: Sequence[Sample]) -> Densities:
        """Return a bar at every value, and no curves."""
        return cls._split_at(samples, _union([s.distinct.values for s in samples]))

    @classmethod
    def without_bars(cls, samples: Sequence[Sample]) -> Densities:
        """Return each sample's automatic Pareto outline, and no bars."""
        return cls._split_at(samples, np.empty(0))

    @classmethod
    def with_few_bars(cls, samples: Sequence[Sample]) -> Densities:
        """Return outlines, with bars for spikes. All samples have the same bars.

        A row of bars would hide overlapping curves. So light heaps get no bars, if the
        curves then still misplace few enough rows.
        """
        values = _bar_values(*samples)
        if len(values) and len(fewer := _needed_bars(values, samples)) < len(values):
            smooth = cls._split_at(samples, fewer)
            errors = ((smooth.misplaced(i, s), s.n) for i, s in enumerate(samples))
            if not any(misplaces_too_many(*error) for error in errors):
                return smooth
        return cls._split_at(samples, values)

    @classmethod
    def _split_at(cls, samples: Sequence[Sample], values: Array) -> Densities:
        """Return bars at the `values`, and outlines of all other rows."""
        split = [Spikes.at(s, np.isin(s.distinct.values, values)) for s in samples]
        shares = np.array([_shares_at(values, sample) for sample in samples])
        shares = shares.reshape(len(samples), len(values))
        rests = {i: spikes.rest for i, spikes in enumerate(split) if spikes.rest}
        if not rests:
            return cls(np.empty(0), np.empty((len(samples), 0)), values, shares)
        ends = np.sort([rest.distinct.ends for rest in rests.values()], axis=None)
        curves = {i: _outline(rest, ends[0], ends[-1]) for i, rest in rests.items()}
        grid = _union([x for x, _ in curves.values()])
        heights = np.zeros((len(samples), len(grid)))
        for i, (x, y) in curves.items():
            heights[i] = split[i].rest_share * np.interp(grid, x, y)
        return cls(grid, heights, values, shares)

    def without_sparse_ends(self, a: Sample, b: Sample) -> Densities:
        """Return the curves without the range of the 4 outermost rows at each end.

        Out there, a sample's share would often be 0 or 1 by chance.
        """
        data = checked_pool(a, b).distinct
        rows = Distinct(data.values, data.counts, data.counts)
        low, high = rows.at_ranks([_FEW_ROWS, data.counts.sum() - 1 - _FEW_ROWS])
        kept = (self.grid >= low) & (self.grid <= high)
        return replace(self, grid=self.grid[kept], heights=self.heights[:, kept])

    def misplaced(self, i: int, sample: Sample) -> float:
        """Return the share of sample i that its curve puts on a value's wrong side."""
        spikes = Spikes.at(sample, np.isin(sample.distinct.values, self.values))
        if not spikes.rest:
            return 0.0
        density = self.heights[i] / spikes.rest_share
        return spikes.rest_share * Profile(spikes.rest).misplaced(self.grid, density)

    def misplaces_few_rows(self, a: Sample, b: Sample) -> bool:
        """Return whether both curves misplace no more than `tolerance` allows."""
        pairs = enumerate((a, b))
        return all(self.misplaced(i, s) <= tolerance(s.n) for i, s in pairs)


def _shares_at(values: Array, sample: Sample) -> Array:
    """Return the sample's share at each of the values, 0 where it has no row."""
    data = sample.distinct
    nearest = data.values.searchsorted(values).clip(max=len(data) - 1)
    return data.shares[nearest] * (data.values[nearest] == values)


def _union(parts: Iterable[Array]) -> Array:
    return np.unique(np.concatenate([np.empty(0), *parts]))


def _bar_values(*samples: Sample) -> Array:
    """Return the values at which any sample has a bar, after `_add_lone_values`."""
    bars = [Profile(sample).bars() for sample in samples]
    if any(own.all() for own in bars):
        bars = [own | has_few_values(s) for own, s in zip(bars, samples, strict=True)]
    values = _union(s.distinct.values[b] for s, b in zip(samples, bars, strict=True))
    return _add_lone_values(values, samples)


def _needed_bars(values: Array, samples: Sequence[Sample]) -> Array:
    """Return the bars to keep: not a small sample's chance ties, nor light heaps."""
    all_bars = [s for s in samples if np.isin(s.distinct.values, values).all()]
    if any(s.n >= TINY_SAMPLE and len(s.distinct) < FEWEST_VALUES for s in all_bars):
        return values  # 20 rows do not share under 6 values by chance
    if all_bars:
        pooled = reduce(pool, samples)
        return _add_lone_values(pooled.distinct.values[Profile(pooled).bars()], samples)
    shares = np.array([_shares_at(values, sample) for sample in samples])
    are_light = (shares.max(axis=0) < HEAVY_HEAP) & (
        np.ptp(shares, axis=0) < LIGHT_HEAP
    )
    # Light bars are dropped only if at most one bar is heavy. Among several heavy bars,
    # they would turn into needles of the curve that are taller than those bars.
    are_heaps = are_light.sum() > 1 and (~are_light).sum() <= 1
    return values[~are_light] if are_heaps else values


def _add_lone_values(values: Array, samples: Sequence[Sample]) -> Array:
    """Add a bar for any sample that has only one value left to make a curve from."""
    # Twice, since a bar that is added for one sample may leave an earlier sample with a
    # single value.
    for sample in 2 * [*samples]:
        others = np.setdiff1d(sample.distinct.values, values)
        values = np.union1d(values, others) if len(others) == 1 else values
    return values


def _outline(sample: Sample, low: float, high: float) -> tuple[Array, Array]:
    """Return a sample's curve (x, y) from `low` to `high`, which may be past its rows.

    At an open end, the curve falls smoothly to 0. At a cut end it drops at once, unless
    the gap to `low` or `high` is small enough to be empty by chance. The curve then
    continues level, or else the other sample would seem to have that gap to itself.
    """
    estimate = density_of(sample, spread_ties=True, smooth="auto").result
    x, y, radius = estimate.grid, estimate.smoothed, estimate.smoothed_radius
    for end, is_cut in zip((high, low), Profile(sample).cuts[::-1], strict=True):
        # The curve is reversed after each pass, so `end` is always at its last point.
        gap = abs(end - x[-1])
        if gap <= radius and gap * y[-1] * sample.n < _FEW_ROWS and is_cut:
            steps, height_factors = np.array([0, gap]), np.ones(2)
        elif is_cut:
            steps, height_factors = np.array([0, 1e-6 * np.ptp(x)]), np.array([1, 0])
        else:
            steps = np.linspace(0, radius, 9)
            height_factors = (1 - steps / radius) ** 2
        beyond = np.union1d(steps[steps < gap], gap)[1:]
        x = np.append(x, x[-1] + np.sign(end - x[-1]) * beyond)[::-1]
        y = np.append(y, y[-1] * np.interp(beyond, steps, height_factors))[::-1]
    return x, y / mass_below(y, x)[-1]


def reason_against_kernel(a: Sample, b: Sample) -> str:
    """Return why one Gaussian kernel would misdraw two samples, or else ""."""
    pooled, profiles = checked_pool(a, b), [Profile(a), Profile(b)]
    if len(bars := _bar_values(a, b)):
        share = share_at(bars, pooled)
        return f"{share:.0%} of the rows are at values that get a bar"
    if any(profile.is_coarse for profile in profiles):
        return "the values are rounded"
    if any(any(profile.cuts) for profile in profiles):
        return "rows pile against an end"
    return "the values have outliers or strong skew" if needs_ranks(pooled)[0] else ""


def mixture_parts(
    densities: Densities, norm: str, show: str
) -> tuple[dict[str, Array], dict[str, float]]:
    """Return each curve to show, and its weight in the mixture, both by name.

    A curve is its heights on the grid, followed by its bars' shares. Unless `show` is
    "components", the comparison is named "excess" and the reference "deficit".
    """
    f1, f0 = np.hstack([densities.heights, densities.shares])
    if show != "components":
        total = np.where(f1 + f0, f1 + f0, np.nan) if show == "share" else 1  # Eq 2.18
        curves = {"excess": f1 / total, "deficit": f0 / total}
        return curves, dict.fromkeys(curves, 0.5)

    def mass(curve: Array) -> float:
        heights, shares = np.split(curve, [len(densities.grid)])
        return float(mass_below(heights, densities.grid)[-1] + shares.sum())

    distinctive = distinctive_share(f1, f0, norm)
    # Normalising must not blow rounding error up to a density.
    distinctive[distinctive < 1e-12] = 0
    excess, deficit = distinctive * (f1 > f0), distinctive * (f0 > f1)
    parts = {"excess": excess, "deficit": deficit, "common": 1 - distinctive}
    curves = {name: part * (f1 + f0) / 2 for name, part in parts.items()}
    weights = {name: mass(curve) for name, curve in curves.items()}
    # Eqs 2.3 to 2.5, or 2.11 to 2.13
    return {name: f / (weights[name] or 1) for name, f in curves.items()}, weights
