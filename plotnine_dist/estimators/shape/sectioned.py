"""The levels of a sectioned density plot."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..common.rounding import find_lattice
from ..common.rules import MAX_BINS, NONE, POSITIVE, check, one_of, whole
from ..common.samples import Array, Sample, as_sample, blocks, mean_and_sd
from .pareto import pareto_density

DEFAULT_BINS = 75
DEFAULT_SECTIONS = 10
#: Smaller groups do not set the peak while a larger one can.
SMALL_GROUP = 50

RULES = {
    "bins": whole(1, MAX_BINS) | NONE,
    "binwidth": POSITIVE | NONE,
    "sections": whole(1, 100) | NONE,
    "method": one_of("histogram", "kde", "pde"),
    "peak": one_of("shared", "panel", "group"),
}


@dataclass(frozen=True)
class SectionedDensity:
    edges: Array
    frequency: Array
    level: Array
    sections: int
    peak: Array
    capped: Array

    def runs(self, group: int) -> tuple[Array, Array, Array]:
        """The section, start and end of each unbroken run of bins, lowest first."""
        reached = self.level[group] >= np.arange(1, self.sections + 1)[:, None]
        change = np.diff(reached.astype(int), prepend=0, append=0)
        section, start = np.nonzero(change == 1)
        return section + 1, self.edges[start], self.edges[np.nonzero(change == -1)[1]]


def sectioned_density(
    groups: Sequence[ArrayLike],
    *,
    bins: int | None = None,
    binwidth: float | None = None,
    sections: int | None = None,
    weights: Sequence[ArrayLike | None] | None = None,
    method: str = "histogram",
    peak: str = "shared",
    panels: ArrayLike | None = None,
) -> SectionedDensity:
    """Cut the groups' densities into levels of equal height, on common bins.

    Parameters
    ----------
    groups : sequence of array_like
        Each group's finite values.
    bins : int, optional
        Equal bins over the range of all groups. The default is 75; on a lattice, a
        bin is the whole number of steps that comes nearest to that.
    binwidth : float, optional
        The width of a bin, in place of `bins`.
    sections : int, optional
        The number of levels. The default is 10, or the count in a histogram's
        fullest bin if that is smaller.
    weights : sequence of array_like, optional
        Each group's sampling weights.
    method : {"histogram", "kde", "pde"}
        An estimated density is 0 outside its group's range.
    peak : {"shared", "panel", "group"}
        Over which groups the top level is set. Groups under 50 rows take part only
        if all are that small; otherwise their levels are capped.
    panels : array_like, optional
        Each group's panel, for ``peak="panel"``.

    Returns
    -------
    result
        With `edges`; `frequency` and `level`, groups by bins; `sections`; and for
        each group its `peak` frequency and whether it was `capped`.

    References
    ----------
    Cohen and Cohen (2006), The sectioned density plot, The American Statistician
    60(2), 167-174.
    """
    check(RULES, bins=bins, binwidth=binwidth, sections=sections)
    check(RULES, method=method, peak=peak)
    check_bins(bins, binwidth)
    weights = [None] * len(groups) if weights is None else weights
    if not len(groups) or len(weights) != len(groups):
        raise ValueError("Give at least one group, and weights for each or for none.")
    samples = [as_sample(x, w, "groups") for x, w in zip(groups, weights, strict=True)]
    edges = _edges([sample.values for sample in samples], bins, binwidth)
    frequency = np.array([_frequency(sample, edges, method) for sample in samples])
    n, tallest = np.array([sample.n for sample in samples]), frequency.max(axis=1)
    if sections is None:
        fullest = round((tallest * n).max()) if method == "histogram" else np.inf
        sections = int(np.clip(fullest, 1, DEFAULT_SECTIONS))

    scope = np.arange(len(n)) if peak == "group" else np.zeros(len(n))
    if peak == "panel" and panels is not None:
        scope = np.asarray(panels)
    top = np.empty(len(n))
    for label in np.unique(scope):
        members = scope == label
        large = members & (n >= SMALL_GROUP)
        top[members] = tallest[large if large.any() else members].max()
    # A bin on a boundary belongs below it, however the division rounds.
    level = np.ceil(sections * frequency / top[:, None] * (1 - 1e-12)).astype(int)
    capped = level.max(axis=1) > sections
    level = np.minimum(level, sections)
    return SectionedDensity(edges, frequency, level, sections, top, capped)


def check_bins(bins: int | None, binwidth: float | None) -> None:
    if bins is not None and binwidth is not None:
        raise ValueError("Give `bins` or `binwidth`, not both.")


def _edges(groups: list[Array], bins: int | None, binwidth: float | None) -> Array:
    low, high = min(x.min() for x in groups), max(x.max() for x in groups)
    if low == high:
        half = (binwidth or max(abs(low) * 1e-10, 1)) / 2
        return np.array([low - half, low + half])
    origin, step = (find_lattice(groups) if bins is None else None) or (0, 0)
    if step and (binwidth is None or binwidth >= step * (1 - 1e-9)):
        ends = np.round((np.array([low, high]) - origin) / step) + np.array([-0.5, 0.5])
        low, high = origin + step * ends
        if binwidth is None:
            points = round((high - low) / step)
            near = np.maximum(points // DEFAULT_BINS + np.array([0, 1]), 1)
            misses = np.abs(np.ceil(points / near) - DEFAULT_BINS)
            binwidth = step * near[misses.argmin()]
    if binwidth is None:
        return np.linspace(low, high, (bins or DEFAULT_BINS) + 1)
    count = max(np.ceil((high - low) / binwidth - 1e-4), 1)
    if count > MAX_BINS:
        raise ValueError(
            f"`binwidth={binwidth:g}` gives {count:,.0f} bins, "
            f"past the limit of {MAX_BINS:,}. Use a wider one."
        )
    return low + binwidth * np.arange(count + 1)


def _frequency(sample: Sample, edges: Array, method: str) -> Array:
    x, bins = sample.values, len(edges) - 1
    width = np.ptp(edges) / bins
    frequency = np.zeros(bins)
    for part in map(sample.take, blocks(len(x))):
        # The nudge keeps a value on an edge in the same bin in any unit.
        which = ((part.values - edges[0]) / width + 1e-9).astype(int)
        frequency += np.bincount(np.minimum(which, bins - 1), part.weights, bins)
    frequency /= len(x)
    first, last = np.flatnonzero(frequency)[[0, -1]]
    if method == "histogram" or first == last:
        return frequency
    # Average over each bin: its centre alone could miss a narrow peak.
    within = edges[first : last + 1, None] + width * (np.arange(8) + 0.5) / 8
    at = np.clip(within.ravel(), x.min(), x.max())
    if method == "pde":
        density = pareto_density(x, weights=sample.weights, at=at, spread_ties=True)
        heights = density.density
    else:
        heights = _kernel_density(sample, at)
    if not heights.any():  # the bins are far wider than the window
        return frequency
    frequency[first : last + 1] = heights.reshape(-1, 8).mean(axis=1) * width
    return frequency


def _kernel_density(sample: Sample, at: Array) -> Array:
    from statsmodels.nonparametric.kde import KDEUnivariate

    (mean,), (sd,) = mean_and_sd(Sample(sample.values[:, None], sample.weights))
    z = (sample.values - mean) / sd
    spread = min(np.ptp(np.quantile(z, [0.25, 0.75])) / 1.349 or 1, 1)
    bandwidth = 0.9 * spread * sample.n**-0.2  # Silverman's rule
    # The weighted fit is quadratic, so it gets a fine histogram in place of the rows.
    mass, edges = np.histogram(z, 2048, weights=sample.mass)
    centers = (edges[1:] + edges[:-1]) / 2
    estimate = KDEUnivariate(centers[mass > 0])
    estimate.fit(
        bw=max(bandwidth, edges[1] - edges[0]),
        fft=False,
        weights=mass[mass > 0],
        gridsize=1024,
    )
    density = np.interp((at - mean) / sd, estimate.support, estimate.density) / sd
    return density * (density > 1e-6 * density.max())  # a far tail is no floor
