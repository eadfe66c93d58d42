"""The Pareto radius: a quantile of all pairwise distances, without listing them.

In sorted values, the pairs within a distance can be counted in one pass. The search
narrows a bracket of two distances until few pairs lie between them, and then lists
those. A general root finder on the count needs more passes: on a million rows, it makes
`pareto_density` 1.6 times as slow, or 5 times if the data have a spike.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..samples.sample import Array, Sample, as_sample, require_spread
from ..samples.ties import Distinct, blocks

#: The radius is this percentile of the pairwise distances.
PERCENTILE = 18
#: Above 1,024 rows the radius is multiplied by 4 / n ** 0.2, which is 1 at that size.
LARGE_SAMPLE = 1024
#: Up to 20,000 pairs are cheaper to list than to narrow down further.
_FEW_PAIRS = 20_000
#: The number of distances within a bracket at which the pairs' weight is modelled.
_INTERPOLATION_POINTS = 4097


def pareto_radius(x: ArrayLike, *, weights: ArrayLike | None = None) -> float:
    """Return the radius of the window for Pareto density estimation.

    It is the 18th percentile of the pairwise distances, exact at any size and in
    memory proportional to the sample. If ties make that 0, it is the first higher
    percentile that is positive. Above 1,024 values it shrinks by ``4 / n**0.2``.

    Parameters
    ----------
    x : array_like
        Finite values, not all equal.
    weights : array_like, optional
        Sampling weights. A pair's weight is the product of its two rows' weights.

    Returns
    -------
    float

    References
    ----------
    Thrun, Gehlert and Ultsch (2020), Analyzing the fine structure of distributions,
    PLoS ONE 15(10). The constants are those of their R package DataVisualizations.
    """
    return radius_of(as_sample(x, weights))


def radius_of(sample: Sample) -> float:
    """Return `pareto_radius` of a checked sample."""
    data = sample.distinct
    require_spread(data.ends[:, None])
    apart, tied = _weight_apart(data), 0.0
    if len(data) < sample.size:
        self_pairs = sample.squares.sum() if sample.is_weighted else sample.size
        tied = max((data.mass @ data.mass - self_pairs) / 2, 0)
    # For each percentile from the 18th up, the weight of the untied pairs below it.
    targets = np.arange(PERCENTILE, 100) * (apart + tied) / 100 - tied
    if targets[-1] > 0:
        radius = _smallest_distance(data, targets[targets > 0][0])
    else:
        radius = np.diff(data.values).min()
    return float(radius * 4 / sample.n**0.2 if sample.n > LARGE_SAMPLE else radius)


@dataclass(frozen=True)
class _PairsWithin:
    """The pairs within a distance: value i with the values i + 1 to `stop[i]` - 1."""

    distance: float
    stop: Array
    weight: float


def _weight_apart(data: Distinct) -> float:
    """Return the total weight of all pairs of different values."""
    return float(data.mass @ data.cumulative[:-1])


def _pairs_within(data: Distinct, distance: float) -> _PairsWithin:
    """Return the pairs of different values that are at most `distance` apart."""
    x, cumulative = data.values, data.cumulative
    stop = np.empty(len(x), dtype=np.int32)

    def weight_of(rows: slice) -> float:
        reach = x[rows] + distance
        first, last = x.searchsorted(reach[[0, -1]], side="right")
        stop[rows] = found = first + x[first:last].searchsorted(reach, side="right")
        return data.mass[rows] @ (cumulative[found] - cumulative[1:][rows])

    return _PairsWithin(distance, stop, sum(map(weight_of, blocks(len(x), 8192))))


def _smallest_distance(data: Distinct, target: float) -> float:
    """Return the smallest distance within which the pairs weigh at least `target`."""
    x = data.values
    low = _PairsWithin(0, np.arange(1, len(x) + 1, dtype=np.int32), 0)
    all_stops = np.broadcast_to(len(x), len(x))
    high = _PairsWithin(x[-1] - x[0], all_stops, _weight_apart(data))
    n_between = previous = len(x) * (len(x) - 1) // 2
    guesses = None
    while n_between > max(2 * len(x), _FEW_PAIRS):
        stalled = guesses is not None and n_between > previous / 4
        if guesses is None:
            guesses = _guess_by_thinning(data, target / high.weight)
        elif stalled:
            # The quartiles of the remaining pairs split them, whatever the data's
            # shape.
            i, j = _pairs(low, high, np.linspace(0, n_between - 1, 1001).astype(int))
            guesses = np.quantile(x[j] - x[i], [0.25, 0.5, 0.75], method="lower")
        else:
            share = _interpolate_target(data, low, high, target)
            margin = max(0.03 * len(x) / n_between, 3 / n_between**0.5)
            shares = share + margin * np.array([-1, 1])
            guesses = low.distance + shares * (high.distance - low.distance)
        for guess in guesses:
            if low.distance < guess < high.distance:
                found = _pairs_within(data, guess)
                low, high = (low, found) if found.weight >= target else (found, high)
        previous, n_between = n_between, int(high.stop.sum() - low.stop.sum())
        if stalled and n_between == previous:
            return float(guesses[1])  # the pairs differ only by floating-point error
    i, j = _pairs(low, high)
    distances = x[j] - x[i]
    if data.mass.min() == data.mass.max() == 1:
        rank = int(np.ceil(target - low.weight)) - 1
        return np.partition(distances, rank)[rank]
    weights = data.mass[i] * data.mass[j]
    return _weighted_quantile(distances, weights, target - low.weight)


def _interpolate_target(
    data: Distinct, low: _PairsWithin, high: _PairsWithin, target: float
) -> float:
    """Estimate where the pairs weigh `target`, from 0 at `low` to 1 at `high`.

    The weight is taken to grow linearly with the distance. Pairs with the heaviest
    value are counted exactly, because a spike's pairs add weight in large steps.
    """
    x, spike = data.values, data.mass.argmax()
    fractions = np.linspace(0, 1, _INTERPOLATION_POINTS)
    distances = low.distance + fractions * (high.distance - low.distance)
    top = x.searchsorted(x[spike] + distances, side="right")
    bottom = x.searchsorted(x[spike] - distances)
    steps = data.mass[spike] * (data.cumulative[top] - data.cumulative[bottom])
    steps -= steps[0]
    weights = low.weight + steps + fractions * (high.weight - low.weight - steps[-1])
    return float(np.interp(target, weights, fractions))


def _weighted_quantile(distances: Array, weights: Array, target: float) -> float:
    """Return the least distance at which the cumulative weight reaches `target`."""
    order = np.argsort(distances)
    return distances[order[np.searchsorted(np.cumsum(weights[order])[:-1], target)]]


def _guess_by_thinning(data: Distinct, share: float) -> Array:
    """Return two distances that probably bracket the `share` quantile of the pairs.

    They are found in a thinned sample of evenly spaced quantiles.
    """
    size = max(len(data.values) // 64, 200)
    thinned = Distinct.of(data.even_quantiles(size))
    if len(thinned.values) < 2:
        return np.empty(0)
    # Thinning removes the closest pairs, so it overstates the distance a little.
    shares = np.clip(share + np.array([-2.5, 1]) / size, 1e-9, 1)
    weight = _weight_apart(thinned)
    return np.array([_smallest_distance(thinned, share * weight) for share in shares])


def _pairs(
    low: _PairsWithin, high: _PairsWithin, picks: Array | None = None
) -> tuple[Array, Array]:
    """Return the indices i and j of the pairs within `high` but not within `low`.

    `picks` selects some of them, by their positions in the list of all.
    """
    counts = high.stop - low.stop
    rows = np.flatnonzero(counts)
    ends = np.cumsum(counts[rows])
    if picks is None:
        picks, which = np.arange(ends[-1]), np.arange(len(rows)).repeat(counts[rows])
    else:
        which = np.searchsorted(ends, picks, side="right")
    return rows[which], high.stop[rows[which]] - ends[which] + picks
