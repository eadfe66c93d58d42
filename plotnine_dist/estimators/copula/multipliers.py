"""What chance adds to a copula, where the rows have weights or clusters."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..chance.permutation import multipliers_of
from ..chance.resampling import are_many
from ..samples.sample import Array
from ..samples.sites import membership
from .checkerboard import Axis, cell_numbers, copula_counts
from .ranks import RankedPair


class Multiplied:
    """The multiplier bootstrap of the excess over a null's counts, on a lattice.

    A row adds to the counts, and also moves the margins that they are measured on
    (Rémillard and Scaillet 2009, Journal of Multivariate Analysis 100(3)).
    """

    def __init__(self, pair: RankedPair, u: Array, v: Array, expected: Array) -> None:
        n, sample = pair.n, pair.sample
        # The margins lie at rank n.
        axes = Axis.of(pair.x, np.append(u, n)), Axis.of(pair.y, np.append(v, n))
        if are_many(sample):  # one row stands for all that share its cell
            cells = cell_numbers(*axes)
            _, rows, cell = np.unique(cells, return_index=True, return_inverse=True)
            members = membership(cell[:, None], len(rows))
            self._draw, self.mass = multipliers_of(sample, members), members @ pair.mass
        else:
            rows = sample.canonical_order()
            self._draw, self.mass = multipliers_of(sample.take(rows)), pair.mass[rows]
        self._x, self._y = (replace(axis, bin=axis.bin[rows]) for axis in axes)
        self._scale = n / sample.size
        self._u, self._v, self._copula = u[:, None] / n, v / n, expected / n
        self._slopes = _slope(expected, u, v, n), _slope(expected.T, v, u, n).T
        #: A cell in a corner nearly always holds no row, and one must not count as
        #: extreme. So no cell's spread is taken to be under that of independent rows.
        self.least = np.sqrt(n * self._u * (1 - self._u) * self._v * (1 - self._v))

    def excess(self, masses: Array) -> Array:
        """What rows of these masses add to the counts, beyond the null's."""
        counts = copula_counts(self._x, self._y, masses)
        total = counts[-1, -1]
        along_u = self._slopes[0] * (counts[:-1, -1:] - total * self._u)
        along_v = self._slopes[1] * (counts[-1, :-1] - total * self._v)
        return counts[:-1, :-1] - total * self._copula - along_u - along_v

    def noise(self, rng: np.random.Generator) -> Array:
        return self.excess(self._draw(rng, 1)[0] * self._scale)

    def plain_noise(self, rng: np.random.Generator) -> Array:
        """The same for independent rows of equal weight, as many as the effective n."""
        return self.excess(rng.standard_normal(len(self.mass)) * np.sqrt(self.mass))


def _slope(counts: Array, u: Array, v: Array, n: int) -> Array:
    """A copula's derivative along its first axis."""
    bordered = np.vstack([np.zeros(len(v)), counts, v])
    return np.gradient(bordered, np.concatenate([[0], u, [n]]), axis=0)[1:-1]
