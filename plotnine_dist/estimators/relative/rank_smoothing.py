"""The distribution of one sample along another's ranks, and its smooth density."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from ..samples.sample import Array, Sample, pool
from ..samples.sorting import numbered
from ..values.grid import mass_below

#: The edges of the cells in which the ranks from 0 to 1 are counted.
EDGES = np.linspace(0, 1, 1001)
#: The ranks at which a curve is drawn.
POINTS = np.linspace(0, 1, 201)
#: The kernel's sd on the normal scores is 1.3 n^(-1/5).
_BANDWIDTH = 1.3
#: The bandwidth stops shrinking at 100,000 rows, or it would separate the tied values
#: of a count variable with a large mean.
_MOST_ROWS = 100_000
#: Where a curve misplaces too many rows, its bandwidth is cut by 40%.
_NARROWING = 0.4
#: That is repeated at most 10 times.
_MAX_NARROWINGS = 10
#: A narrowed curve has these extra points at each end, where a ratio may climb steeply.
_TAIL_POINTS = np.array([0.0005, 0.001, 0.002, 0.0035, 0.0075])
_FINE_POINTS = np.sort(np.concatenate([POINTS, _TAIL_POINTS, 1 - _TAIL_POINTS]))
#: A row that is drawn within this distance of its true rank is not misplaced.
_RANK_SLACK = 0.005


def relative_cdf(a: Sample, b: Sample, at: Array) -> Array:
    """Return F_a(F_b^-1(r)) at the ranks r = `at`, which run from 0 to 1.

    The points of the P-P plot are joined by lines, which spreads a tie over its ranks.
    """
    values, which = numbered(pool(a, b).values[:, 0])
    mass_a = np.bincount(which[: len(a)], a.mass, len(values))
    mass_b = np.bincount(which[len(a) :], b.mass, len(values))
    cdf_a, cdf_b = (np.append(0, m.cumsum()) / m.sum() for m in (mass_a, mass_b))
    # The nudge puts mass that lies on an edge below it, however the sums round.
    inner = np.interp(at[1:-1] + 1e-12, cdf_b, cdf_a)
    return np.concatenate([[0], inner, [1]])


def spread_cdf(a: Sample, b: Sample, closed: Array) -> Array:
    """Return `relative_cdf` at `EDGES`, with the rows between values of b spread too.

    Each gap between two values of b takes half a row's ranks from either side. The gaps
    beyond b's two ends get a whole row's, or else a curve would turn up there. An end
    that is `closed` gets none.
    """
    data, others = b.distinct, a.distinct
    halves = data.mass / data.counts / 2
    gaps = np.append(halves, 0) + np.append(0, halves)
    gaps[[0, -1]] *= np.where(closed, 0, 2)
    widths = np.insert(gaps, np.arange(1, len(gaps)), data.mass - 2 * halves)
    ranks = np.append(0, widths.cumsum()) / widths.sum()
    below = others.values.searchsorted(data.values)
    sides = [below, below + (others.values.take(below, mode="clip") == data.values)]
    shares = np.concatenate([[0], others.bounds[np.ravel(sides, "F")], [1]])
    inner = np.interp(EDGES[1:-1] + 1e-12, ranks, shares)
    return np.concatenate([[0], inner, [1]])


def joint_size(a: Sample, b: Sample) -> float:
    """Return 1 / (1 / n_a + 1 / n_b), the effective size of a comparison."""
    return 1 / (1 / a.n + 1 / b.n)


def _cell_scores() -> Array:
    """Return the normal score of the middle of each cell."""
    return scipy.special.ndtri((EDGES[1:] + EDGES[:-1]) / 2)


def _outermost(n: float) -> float:
    """Return the tail probability beyond which n rows are too few to estimate from."""
    return float(np.clip(2 / n, 0.005, 0.1))


def _levelled_scores(at: Array, end: Array) -> Array:
    """Return the normal scores of `at`, levelled off smoothly in both tails.

    They approach the scores of the ranks `end` and 1 - `end`.
    """
    scores = scipy.special.ndtri(at.clip(1e-6, 1 - 1e-6))
    return scores / (1 + (scores / scipy.special.ndtri(end)) ** 8) ** (1 / 8)


@dataclass(frozen=True)
class LogLinear:
    """A local log-linear fit over normal scores, on which a normal shift is a line.

    With a Gaussian kernel it has a closed form (Hjort and Jones 1996, Locally
    parametric nonparametric density estimation, Annals of Statistics 24(4)).
    """

    #: The ranks at which the fit is evaluated.
    at: Array
    #: Both are indexed [point, cell]: the kernel's weights, and those weights times the
    #: cell's offset from the point, in bandwidths.
    kernel: Array
    slope: Array

    @classmethod
    def of(cls, below: Array, n: float, allowed: float) -> LogLinear:
        """Return the smoothest fit that misplaces at most the share `allowed`.

        `below` is the distribution function at `EDGES`. The bandwidth is narrowed only
        around the ranks where the fit is worst.
        """
        n = min(n, _MOST_ROWS)
        fit = cls._at_points(POINTS, n, np.ones(len(POINTS)))
        bandwidth_factors = np.ones(len(_FINE_POINTS))
        for _ in range(_MAX_NARROWINGS):
            errors = misplaced(fit.at, mass_below(fit.ratio(below), fit.at), below)
            if errors.max() <= allowed:
                break
            scores = scipy.special.ndtri(_FINE_POINTS.clip(EDGES[1], EDGES[-2]))
            worst = np.interp(fit.at[errors.argmax()], _FINE_POINTS, scores)
            bandwidth_factors *= 1 - _NARROWING * np.exp(-((scores - worst) ** 2) / 2)
            fit = cls._at_points(_FINE_POINTS, n, bandwidth_factors)
        return fit

    @classmethod
    def _at_points(cls, at: Array, n: float, bandwidth_factors: Array) -> LogLinear:
        """Return the fit at the ranks `at`, with a factor on each one's bandwidth."""
        end = np.maximum(_outermost(n) * bandwidth_factors**2, EDGES[1] / 2)
        scores = _levelled_scores(at, end)
        # Wider in the tails, where noise from few rows would put hooks on the ends.
        bandwidth = bandwidth_factors * _BANDWIDTH * n**-0.2 * np.exp(scores**2 / 10)
        offset = (_cell_scores() - scores[:, None]) / bandwidth[:, None]
        kernel = np.exp(-np.minimum(offset**2, 200) / 2)
        # The last factor takes out what bias is left where the scores are normal.
        return cls(at, kernel, kernel * offset * np.hypot(1, bandwidth)[:, None])

    def ratio(self, below: Array) -> Array:
        """Return the density, with area 1, from the distribution at `EDGES`."""
        ratio = self._density(np.diff(below)) / self._even_density
        return ratio / mass_below(ratio, self.at)[-1]

    @cached_property
    def _even_density(self) -> Array:
        return self._density(np.diff(EDGES))

    def _density(self, shares: Array) -> Array:
        level = self.kernel @ shares
        return level * np.exp(-((self.slope @ shares / level) ** 2) / 2)


def misplaced(at: Array, drawn: Array, below: Array) -> Array:
    """Return how far a drawn distribution function is from the true one, at each rank.

    `drawn` is given at the ranks `at`, and the true one, `below`, at `EDGES`. A result
    of 0 or less is within `_RANK_SLACK`.
    """
    least, most = (
        np.interp(at + slack, EDGES, below) for slack in (-_RANK_SLACK, _RANK_SLACK)
    )
    return np.maximum(drawn - most, least - drawn)
