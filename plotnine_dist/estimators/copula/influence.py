"""The effect on a copula of noise in the table of its rows."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..chance.pairing import Pairing, TableNoise
from ..chance.permutation import NullSampler
from ..samples.sample import Array
from .checkerboard import Axis, cumulative_counts
from .ranks import RankedPair


class Influence:
    """The first-order excess of a pair's counts over a null's, at the ranks u by v.

    A row adds to the counts, and also moves the margins that they are measured on
    (Rémillard and Scaillet 2009, Journal of Multivariate Analysis 100(3)). `expected`
    is n times the null's copula.
    """

    def __init__(self, pair: RankedPair, u: Array, v: Array, expected: Array) -> None:
        n = pair.n
        # The extra rank n makes the last row and column of the counts the margins.
        x, y = Axis.of(pair.x, np.append(u, n)), Axis.of(pair.y, np.append(v, n))
        shape = x.n_knots + 1, y.n_knots + 1
        self.pairing = Pairing(pair.x.sample, n, (x.bin, y.bin), shape)
        self._x, self._y = x, y
        self._u, self._v, self._copula = u[:, None] / n, v / n, expected / n
        self._slopes = _slope(expected, u, v, n), _slope(expected.T, v, u, n).T

    def excess(self, table: Array) -> Array:
        """Return what a table of weights adds to the counts, beyond the null's."""
        counts = cumulative_counts(self._x, self._y, table.astype(float))
        total = counts[-1, -1]
        along_u = self._slopes[0] * (counts[:-1, -1:] - total * self._u)
        along_v = self._slopes[1] * (counts[-1, :-1] - total * self._v)
        return counts[:-1, :-1] - total * self._copula - along_u - along_v

    def excess_sampler(
        self, noise: TableNoise
    ) -> Callable[[np.random.Generator], Array]:
        """Return a function that draws a table of `noise` and gives its `excess`."""
        return lambda rng: self.excess(noise(rng))


def stack_draws(draw: Callable[[np.random.Generator], Array]) -> NullSampler:
    """Turn a function that draws one map into a sampler of `size` maps."""
    return lambda rng, size: np.array([draw(rng) for _ in range(size)])


def _slope(counts: Array, u: Array, v: Array, n: int) -> Array:
    """Return a copula's derivative along its first axis."""
    bordered = np.vstack([np.zeros(len(v)), counts, v])
    return np.gradient(bordered, np.concatenate([[0], u, [n]]), axis=0)[1:-1]
