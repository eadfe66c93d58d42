"""How many rows lie in a corner of the ranks, against the most that could."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..samples.sample import Array
from .checkerboard import extreme_counts
from .ranks import RankedPair


@dataclass(frozen=True)
class Corners:
    """Squares in the corners, each as large as the tail beyond one of the `ranks` of x.

    A tie that reaches out of a square is spread out of it too, so that not even a
    column and its copy can fill the square. `adjusted` divides by what they can.
    """

    pair: RankedPair
    ranks: Array
    #: Whether low x goes with high y, and high x with low y.
    anti: bool
    adjusted: bool

    @property
    def y_ranks(self) -> Array:
        """Rising, as `ranks` do."""
        return self.pair.n - self.ranks[::-1] if self.anti else self.ranks

    def concentration(self, counts: Array) -> Array:
        """Each square's share of its most, from n times a copula at the two ranks."""
        return (self._rows(counts) / self._most).clip(0, 1)

    def _rows(self, counts: Array) -> Array:
        n, ranks = self.pair.n, self.ranks
        both = ranks - np.diag(counts[:, ::-1]) if self.anti else np.diag(counts)
        return np.where(ranks <= n / 2, both, n - 2 * ranks + both)

    @cached_property
    def _most(self) -> Array:
        if not self.adjusted:
            return np.minimum(self.ranks, self.pair.n - self.ranks)
        lower, upper = extreme_counts(
            self.pair.x, self.pair.y, self.ranks, self.y_ranks
        )
        return self._rows(lower if self.anti else upper)
