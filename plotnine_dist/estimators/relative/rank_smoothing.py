"""One sample's mass along another's ranks, and smooth ratios from it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from ..samples.sample import Array, Sample, pool
from ..samples.sorting import numbered
from ..values.grid import mass_below

#: The ranks from 0 to 1 are counted in these cells, and drawn at these points.
EDGES, POINTS = np.linspace(0, 1, 1001), np.linspace(0, 1, 201)
#: A kernel's sd on the normal scores, times the fifth root of n.
_BANDWIDTH = 1.3
#: More rows narrow the kernel no further, or it would part the ties of large counts.
_MOST_ROWS = 100_000
#: A curve that misplaces rows loses this share of its bandwidth there, at most so
#: often. It then has more points, as a ratio may climb steeply at an end.
_NARROWING, _MAX_NARROWINGS = 0.4, 10
_TAIL_POINTS = np.array([0.0005, 0.001, 0.002, 0.0035, 0.0075])
_FINE_POINTS = np.sort(np.concatenate([POINTS, _TAIL_POINTS, 1 - _TAIL_POINTS]))
#: How far along the ranks a row may be drawn from its own.
_RANK_SLACK = 0.005


def relative_cdf(a: Sample, b: Sample, at: Array) -> Array:
    """F_a(F_b^-1(r)). Joining the P-P plot by lines spreads a tie over its interval."""
    values, which = numbered(pool(a, b).values[:, 0])
    mass_a = np.bincount(which[: len(a)], a.mass, len(values))
    mass_b = np.bincount(which[len(a) :], b.mass, len(values))
    cdf_a, cdf_b = (np.append(0, m.cumsum()) / m.sum() for m in (mass_a, mass_b))
    # The nudge puts mass that lies on an edge below it, however the sums round.
    inner = np.interp(at[1:-1] + 1e-12, cdf_b, cdf_a)
    return np.concatenate([[0], inner, [1]])


def spread_cdf(a: Sample, b: Sample, closed: Array) -> Array:
    """`relative_cdf` at the edges, with the rows between two of b's spread out too.

    Each such gap gets half a row's ranks from either side. Those beyond the two ends
    get a whole one, unless they are `closed`; or else a curve would turn up there.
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
    """The rows of one sample that vary as much as these two do against each other."""
    return 1 / (1 / a.n + 1 / b.n)


def _cell_scores() -> Array:
    return scipy.special.ndtri((EDGES[1:] + EDGES[:-1]) / 2)


def _outermost(n: float) -> float:
    """The rank beyond which the last few rows say nothing."""
    return float(np.clip(2 / n, 0.005, 0.1))


def _levelled_scores(at: Array, end: Array) -> Array:
    """Normal scores that level off, with no corner, at so far a rank from 0 and 1."""
    scores = scipy.special.ndtri(at.clip(1e-6, 1 - 1e-6))
    return scores / (1 + (scores / scipy.special.ndtri(end)) ** 8) ** (1 / 8)


def local_linear(n: float) -> Array:
    """Weights of a local linear fit over normal scores, a scale with no boundary."""
    scores = scipy.special.ndtri(np.clip(POINTS, _outermost(n), 1 - _outermost(n)))
    offset = _cell_scores() - scores[:, None]
    kernel = np.exp(-((offset / (_BANDWIDTH * n**-0.2)) ** 2) / 2)
    first, second = ((kernel * offset**p).sum(axis=1, keepdims=True) for p in (1, 2))
    weights = kernel * (second - first * offset)
    return weights / weights.sum(axis=1, keepdims=True)


@dataclass(frozen=True)
class LogLinear:
    """A local log-linear fit over normal scores, on which a normal shift is a line.

    With a Gaussian kernel it has a closed form (Hjort and Jones 1996, Locally
    parametric nonparametric density estimation, Annals of Statistics 24(4)).
    """

    at: Array
    #: Points by cells: the kernel, and that times the offset in bandwidths.
    kernel: Array
    slope: Array

    @classmethod
    def of(cls, below: Array, n: float, allowed: float) -> LogLinear:
        """The smoothest that misplaces no more than is allowed of the shares `below`.

        It narrows only around the ranks at which it has to.
        """
        n = min(n, _MOST_ROWS)
        fit, bandwidth_factors = (
            cls._at_points(POINTS, n, np.ones(len(POINTS))),
            np.ones(len(_FINE_POINTS)),
        )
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
        """With so much of the usual bandwidth at each point."""
        end = np.maximum(_outermost(n) * bandwidth_factors**2, EDGES[1] / 2)
        scores = _levelled_scores(at, end)
        # Wider where the rows thin out, or chance would put hooks on the ends.
        bandwidth = bandwidth_factors * _BANDWIDTH * n**-0.2 * np.exp(scores**2 / 10)
        offset = (_cell_scores() - scores[:, None]) / bandwidth[:, None]
        kernel = np.exp(-np.minimum(offset**2, 200) / 2)
        # The last factor takes out what bias is left where the scores are normal.
        return cls(at, kernel, kernel * offset * np.hypot(1, bandwidth)[:, None])

    def ratio(self, below: Array) -> Array:
        """With an area of 1, from the share below each edge."""
        ratio = self._density(np.diff(below)) / self._even_density
        return ratio / mass_below(ratio, self.at)[-1]

    @cached_property
    def _even_density(self) -> Array:
        return self._density(np.diff(EDGES))

    def _density(self, shares: Array) -> Array:
        level = self.kernel @ shares
        return level * np.exp(-((self.slope @ shares / level) ** 2) / 2)


def misplaced(at: Array, drawn: Array, below: Array) -> Array:
    """By how much the shares `drawn` up to some ranks miss those `below` the edges."""
    least, most = (
        np.interp(at + slack, EDGES, below) for slack in (-_RANK_SLACK, _RANK_SLACK)
    )
    return np.maximum(drawn - most, least - drawn)
