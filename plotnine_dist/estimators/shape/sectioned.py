"""The levels of a sectioned density plot."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..samples.quantiles import quantiles
from ..samples.sample import Array, Sample, as_sample, moments
from ..samples.ties import Distinct
from ..support import rules
from ..support.errors import InputError
from ..support.rules import MAX_BINS, Rule, as_smoothing, check
from ..values.profile import (
    FEW_VALUES,
    SMALL_SAMPLE,
    Profile,
    Spikes,
    common_lattice,
)
from .histogram import adaptive_histogram, histogram
from .pareto import density_of

DEFAULT_BINS = 75
DEFAULT_SECTIONS = 10
#: A bin is sparse if its density is under a quarter of the first section's. By default
#: that is 2.5% of the peak, where a normal sample's box plot whiskers end.
SPARSE = 0.25

#: A value is a far outlier if it is over 10 interquartile ranges beyond a quartile.
_OUTLIER_IQRS = 10
#: Far outliers get wide bins of their own if they make the range over 10 times as long.
_MAX_STRETCH = 10


def _are_edges(value: Any) -> bool:
    if not rules.list_of(rules.number(np.isfinite, "a number")).accepts(value):
        return False
    return 1 < len(value) <= MAX_BINS + 1 and bool((np.diff(value) > 0).all())


_EDGES = Rule(_are_edges, "a list of rising edges")
RULES = {
    "bins": rules.whole(1, MAX_BINS) | _EDGES | rules.NONE,
    "binwidth": rules.POSITIVE | rules.NONE,
    "sections": rules.whole(1, 100) | rules.NONE,
    "method": rules.one_of("histogram", "kde", "pde"),
    "smooth": rules.SMOOTH,
    "peak": rules.one_of("shared", "panel", "group"),
}


@dataclass(frozen=True)
class SectionedDensity:
    """The result of `sectioned_density`, which explains the fields."""

    edges: Array
    frequency: Array
    level: Array
    sections: int
    peak: Array
    capped: Array
    #: The width of the narrowest bins. `peak` is the frequency of a bin of this width.
    width: float
    #: Indexed [group, bin]: whether a bin has rows, but far too few to fill a section.
    sparse: Array

    def runs(self, group: int) -> tuple[Array, Array, Array]:
        """Return the section, start and end of each unbroken run of bins, lowest first.

        A run of sparse bins has the section 0, and is no part of the first section.
        """
        reached = self.level[group] >= np.arange(1, self.sections + 1)[:, None]
        reached = np.vstack([self.sparse[group], reached & ~self.sparse[group]])
        change = np.diff(reached.astype(int), prepend=0, append=0)
        section, start = np.nonzero(change == 1)
        return section, self.edges[start], self.edges[np.nonzero(change == -1)[1]]


def sectioned_density(
    groups: Sequence[ArrayLike],
    *,
    bins: int | Sequence[float] | None = None,
    binwidth: float | None = None,
    sections: int | None = None,
    weights: Sequence[ArrayLike | None] | None = None,
    method: str = "histogram",
    peak: str = "shared",
    panels: ArrayLike | None = None,
    smooth: float | bool = True,
) -> SectionedDensity:
    """Cut the groups' densities into levels of equal height, on common bins.

    Parameters
    ----------
    groups : sequence of array_like
        Each group's finite values.
    bins : int or list of float, optional
        The number of equal bins over the range of all groups, or a list of edges. The
        default is 75; for rounded data, a bin is the whole number of rounding steps
        that comes nearest to that. Far outliers then lie in wider bins beside those.
        With a list of edges, the histogram is smoothed as the default one is.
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
        The groups whose highest bin sets the top level. Groups under 50 rows take part
        only if all are that small; otherwise their levels are capped.
    panels : array_like, optional
        Each group's panel, for ``peak="panel"``.
    smooth : bool or float
        Without a number of `bins` or a `binwidth`, smooth each group's histogram as far
        as its size calls for, so that sampling noise makes no peaks. True is 0.5.

    Returns
    -------
    result
        With `edges`; `frequency` and `level`, groups by bins; `sections`; `width`;
        for each group its `peak` frequency and whether it was `capped`; and which bins
        of a smoothed histogram are `sparse`, with under 2.5% of their group's peak.

    References
    ----------
    Cohen and Cohen (2006), The sectioned density plot, The American Statistician
    60(2), 167-174.
    """
    check(RULES, bins=bins, binwidth=binwidth, sections=sections)
    check(RULES, method=method, peak=peak, smooth=smooth)
    check_bins(bins, binwidth)
    weights = [None] * len(groups) if weights is None else weights
    if not len(groups) or len(weights) != len(groups):
        raise InputError("Give at least one group, and weights for each or for none.")
    samples = [as_sample(x, w, "groups") for x, w in zip(groups, weights, strict=True)]
    return sections_of(samples, bins, binwidth, sections, method, peak, panels, smooth)


def sections_of(
    samples: Sequence[Sample],
    bins: Any,
    binwidth: float | None,
    sections: int | None,
    method: str,
    peak: str,
    panels: ArrayLike | None,
    smooth: float | bool,
    shares: ArrayLike = 1,
    categorical: bool = False,
) -> SectionedDensity:
    """Return `sectioned_density` of checked samples.

    `shares` is the part of its group that each sample is, as when spikes are drawn
    apart. If `categorical`, the values are 1, 2, 3 and so on, and each has its own bin.
    """
    if categorical:
        bins = np.arange(0.5, max(sample.values.max() for sample in samples) + 1)
    edges, step = _edges(samples, bins, binwidth)
    widths, smooth = np.diff(edges), as_smoothing(smooth)
    # The narrowest bins hold an estimate. Wider ones, for outliers, hold plain shares.
    is_narrow = widths < 1.01 * widths.min()
    first, last = np.flatnonzero(is_narrow)[[0, -1]]
    inner, width = edges[first : last + 2], widths[is_narrow].mean()
    if not is_narrow[first:last].all():
        raise InputError("The narrowest bins in `bins` must lie next to each other.")
    is_histogram = method == "histogram"
    is_adaptive = is_histogram and adapts_histogram(bins, binwidth) and not categorical
    on_lattice = bool(step) and abs(width / step - round(width / step)) < 1e-3
    frequency = np.array([histogram(sample, edges) for sample in samples])
    n = np.array([sample.n for sample in samples])
    if sections is None:
        smoothed = is_adaptive and smooth and n.max() >= SMALL_SAMPLE
        fullest = round((frequency.max(axis=1) * n).max())
        is_count = is_histogram and not smoothed
        sections = int(np.clip(fullest if is_count else np.inf, 1, DEFAULT_SECTIONS))
    narrow_bins = frequency[:, first : last + 1]  # a view, which the loop fills
    for sample, group_shares in zip(samples, narrow_bins, strict=True):
        if np.count_nonzero(group_shares) > 1 and (is_adaptive or not is_histogram):
            body = sample if len(inner) == len(edges) else _rows_between(sample, inner)
            share, plain = group_shares.sum(), group_shares / group_shares.sum()
            if is_adaptive:
                estimate = adaptive_histogram(body, inner, plain, on_lattice, smooth)
            else:
                estimate = _estimated_shares(body, inner, plain, method)
            group_shares[:] = share * estimate
    frequency *= np.reshape(shares, (-1, 1))

    heights = frequency * np.where(is_narrow, 1, width / widths)
    scope = np.arange(len(n)) if peak == "group" else np.zeros(len(n))
    if peak == "panel" and panels is not None:
        scope = np.asarray(panels)
    top = np.empty(len(n))
    for label in np.unique(scope):
        members = scope == label
        large = members & (n >= SMALL_SAMPLE)
        top[members] = heights[large if large.any() else members].max()
    # A bin on a boundary belongs below it, however the division rounds.
    level = np.ceil(sections * heights / top[:, None] * (1 - 1e-12)).astype(int)
    capped = level.max(axis=1) > sections
    level = np.minimum(level, sections)
    # The limit also follows the group's own peak, or a wide group beside a narrow one
    # would be all sparse.
    own_top = np.minimum(top, heights.max(axis=1))[:, None]
    limit = SPARSE * own_top / max(sections, DEFAULT_SECTIONS) * (1 - 1e-9)
    sparse = (level == 1) & (heights < limit) & bool(is_adaptive and smooth)
    return SectionedDensity(
        edges, frequency, level, sections, top, capped, width, sparse
    )


def adapts_histogram(bins: Any, binwidth: float | None) -> bool:
    """Return whether the histogram may be unrounded and smoothed.

    It may not if the user gave a number of bins or a bin width.
    """
    return binwidth is None and (bins is None or np.ndim(bins) > 0)


def _rows_between(sample: Sample, edges: Array) -> Sample:
    """Return the part of a sample from the first edge to the last."""
    start = sample.distinct.values.searchsorted(edges[0])
    stop = sample.distinct.values.searchsorted(edges[-1], side="right")
    return Sample.of(sample.distinct.take(slice(start, stop)))


def check_bins(bins: Any, binwidth: float | None) -> None:
    if bins is not None and binwidth is not None:
        raise InputError("Give `bins` or `binwidth`, not both.")


def _edges(
    samples: Sequence[Sample], bins: Any, binwidth: float | None
) -> tuple[Array, float]:
    """Return the bins' edges, and the data's rounding step, or 0 if none is used."""
    profiles = [Profile(sample) for sample in samples]
    low, high = np.sort([p.data.ends for p in profiles], axis=None)[[0, -1]]
    lattice = common_lattice(profiles) if adapts_histogram(bins, None) else None
    origin, step = lattice or (0, 0)
    if np.ndim(bins):
        if low < bins[0] or high > bins[-1] + 1e-4 * (bins[-1] - bins[-2]):
            raise InputError(
                f"`bins` must cover {low:g} to {high:g}, after any transform."
            )
        return np.array(bins, dtype=float), step
    start, end = low, high
    if bins is None and binwidth is None:
        near = np.array([_range_without_outliers(profile.data) for profile in profiles])
        if 0 < _MAX_STRETCH * np.ptp(near) < high - low:
            # The largest value that is no outlier must not fall into a wide bin.
            start = near.min()
            end = np.nextafter(near.max() + np.ptp(near) / 1e9, np.inf)
    edges = _equal_edges(start, end, bins, binwidth, origin, step)
    wide = max((high - low) / DEFAULT_BINS, 2 * (edges[1] - edges[0]))
    below = _edges_out_to(low, edges[0], -wide)
    above = _edges_out_to(high, edges[-1], wide)
    return np.concatenate([below[::-1], edges, above]), step


def _range_without_outliers(data: Distinct) -> Array:
    """Return the least and the greatest value that is not a far outlier."""
    lower, upper = data.take(slice(None, None, len(data) // 1000 + 1)).even_quantiles(2)
    reach = _OUTLIER_IQRS * (upper - lower) or np.inf
    start, stop = data.values.searchsorted([lower - reach, upper + reach])
    return data.values[[start, stop - 1]]


def _edges_out_to(value: float, edge: float, step: float) -> Array:
    """Return the edges beyond `edge` that reach `value`, about `step` apart."""
    steps = (value - edge) / step
    if steps <= 1e-4:
        return np.empty(0)
    last = value if steps > 1 else edge + step
    return np.linspace(edge, last, max(round(steps), 1) + 1)[1:]


def _equal_edges(
    low: float,
    high: float,
    bins: int | None,
    binwidth: float | None,
    origin: float,
    step: float,
) -> Array:
    """Return the edges of equal bins that cover `low` to `high`.

    If the data lie on the lattice `origin + k * step`, and a bin is at least a step
    wide, the first edge is half a step below `low`. `step` is 0 for no lattice.
    """
    if low == high:
        half = (binwidth or max(abs(low) * 1e-10, 1)) / 2
        return np.array([low - half, low + half])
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
        raise InputError(
            f"`binwidth={binwidth:g}` gives {count:,.0f} bins, "
            f"past the limit of {MAX_BINS:,}. Use a wider one."
        )
    return low + binwidth * np.arange(count + 1)


def _estimated_shares(
    sample: Sample, edges: Array, frequency: Array, method: str
) -> Array:
    """Return each equal bin's share under a "pde" or "kde" estimate of the density.

    `frequency` holds the plain shares, and is changed in place.
    """
    x, width = sample.values, np.diff(edges).mean()
    first, last = np.flatnonzero(frequency)[[0, -1]]
    # Average over each bin: its centre alone could miss a narrow peak.
    within = edges[first : last + 1, None] + width * (np.arange(8) + 0.5) / 8
    at = np.clip(within.ravel(), x.min(), x.max())
    if method == "pde":
        heights = density_of(sample, at=at, spread_ties=True).result.density
    else:
        heights = _kernel_density(sample, at)
    if not heights.any():  # the bins are far wider than the window
        return frequency
    frequency[first : last + 1] = heights.reshape(-1, 8).mean(axis=1) * width
    return frequency


def _kernel_density(sample: Sample, at: Array) -> Array:
    """Return a Gaussian kernel density estimate at the points `at`."""
    from statsmodels.nonparametric.kde import KDEUnivariate

    mean, sd = moments(sample)
    z = (sample.values - mean) / sd
    spread = min(np.ptp(quantiles(sample.having(z), [0.25, 0.75])) / 1.349 or 1, 1)
    bandwidth = 0.9 * spread * sample.n**-0.2  # Silverman's rule
    # The weighted fit takes quadratic time, so it gets a fine histogram, not the rows.
    mass, edges = np.histogram(z, 2048, weights=sample.mass)
    centers = (edges[1:] + edges[:-1]) / 2
    estimate = KDEUnivariate(centers[mass > 0])
    bandwidth = max(bandwidth, edges[1] - edges[0])
    estimate.fit(bw=bandwidth, fft=False, weights=mass[mass > 0], gridsize=1024)
    density = np.interp((at - mean) / sd, estimate.support, estimate.density) / sd
    # A negligible tail would otherwise be drawn as the first section.
    return density * (density > 1e-6 * density.max())


def split_off_spikes(samples: Sequence[Sample]) -> list[Spikes]:
    """Split each group into its spikes and the rest, so that no spike sets the peak."""
    profiles = [Profile(sample) for sample in samples]
    on_lattice = common_lattice(profiles) is not None
    # Scores on one lattice, and constants, are shown correctly by one bin a value.
    scores = on_lattice and all(len(p.data) < FEW_VALUES for p in profiles)
    if scores or not np.ptp([profile.data.ends for profile in profiles]):
        return [Spikes.none(sample) for sample in samples]
    found = []
    for profile in profiles:
        has_bins = on_lattice and len(profile.data) >= FEW_VALUES
        bars = (
            profile.spikes & ~profile.light_heaps if has_bins else profile.drawn_bars()
        )
        if profile.sample.n < SMALL_SAMPLE:
            bars = np.zeros_like(bars)
        found.append(Spikes.at(profile.sample, bars))
    return found
