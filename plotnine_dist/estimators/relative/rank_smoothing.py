"""One sample's mass along another's ranks, and smooth ratios from it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from ..samples.sample import Array, Sample, pool
from ..values.grid import mass_below

#: The ranks from 0 to 1 are counted in these cells, and drawn at these points.
EDGES, POINTS = np.linspace(0, 1, 1001), np.linspace(0, 1, 201)
#: A kernel's sd on the normal scores, times the fifth root of n.
_BANDWIDTH = 1.3
#: A curve that misplaces rows gets a narrower kernel, at most so often.
_NARROWINGS, _NARROWER = 5, 0.6
#: How far along the ranks a row may be drawn from its own.
_SLACK = 0.005


def relative_cdf(a: Sample, b: Sample, at: Array) -> Array:
    """F_a(F_b^-1(r)). Joining the P-P plot by lines spreads a tie over its interval."""
    values, which = np.unique(pool(a, b).values[:, 0], return_inverse=True)
    mass_a = np.bincount(which[: len(a)], a.mass, len(values))
    mass_b = np.bincount(which[len(a) :], b.mass, len(values))
    cdf_a, cdf_b = (np.append(0, m.cumsum()) / m.sum() for m in (mass_a, mass_b))
    # The nudge puts mass that lies on an edge below it, however the sums round.
    inner = np.interp(at[1:-1] + 1e-12, cdf_b, cdf_a)
    return np.concatenate([[0], inner, [1]])


def joint_size(a: Sample, b: Sample) -> float:
    """The rows of one sample that vary as much as these two do against each other."""
    return 1 / (1 / a.n + 1 / b.n)


def _outermost(n: float) -> float:
    """The rank beyond which the last few rows say nothing."""
    return float(np.clip(2 / n, 0.005, 0.1))


def local_linear(n: float) -> Array:
    """Weights of a local linear fit over normal scores, a scale with no boundary."""
    cells = scipy.special.ndtri((EDGES[1:] + EDGES[:-1]) / 2)
    scores = scipy.special.ndtri(np.clip(POINTS, _outermost(n), 1 - _outermost(n)))
    offset = cells - scores[:, None]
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
    def of(cls, a: Sample, b: Sample, allowed: float) -> LogLinear:
        """The smoothest that misplaces no more than the allowed share of `a`."""
        below = relative_cdf(a, b, EDGES)
        for narrowings in range(_NARROWINGS + 1):
            fit = cls._narrowed(joint_size(a, b), b.n, _NARROWER**narrowings)
            if (
                misplaced(fit.at, mass_below(fit.ratio(below), fit.at), below)
                <= allowed
            ):
                break
        return fit

    @classmethod
    def _narrowed(cls, n: float, references: float, share: float) -> LogLinear:
        last = 0.5 / (references + 1)  # the middle of the ranks beyond the last row
        middles = ((EDGES[1:] + EDGES[:-1]) / 2).clip(last, 1 - last)
        end = max(_outermost(n) * share**2, middles[0])
        # A ratio may climb steeply over the last hundredth.
        outer = np.array([0.0005, 0.001, 0.002, 0.0035, 0.0075] if share < 1 else [])
        at = np.sort(np.concatenate([POINTS, outer, 1 - outer]))
        scores = scipy.special.ndtri(at.clip(end, 1 - end))[:, None]
        # Wider where the rows thin out, or chance would put hooks on the ends.
        bandwidth = share * _BANDWIDTH * n**-0.2 * np.exp(scores**2 / 10)
        offset = (scipy.special.ndtri(middles) - scores) / bandwidth
        kernel = np.exp(-np.minimum(offset**2, 200) / 2)
        return cls(at, kernel, kernel * offset)

    def ratio(self, below: Array) -> Array:
        """With an area of 1, from the share below each edge."""
        ratio = self._density(np.diff(below)) / self._density(np.diff(EDGES))
        return ratio / mass_below(ratio, self.at)[-1]

    def _density(self, shares: Array) -> Array:
        level = self.kernel @ shares
        return level * np.exp(-((self.slope @ shares / level) ** 2) / 2)


def misplaced(at: Array, drawn: Array, below: Array) -> float:
    """The most by which the shares `drawn` up to ranks miss those `below` edges."""
    least, most = (np.interp(at + slack, EDGES, below) for slack in (-_SLACK, _SLACK))
    return float(np.maximum(drawn - most, least - drawn).max())
