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
    """Squares in two opposite corners of the ranks, one for each of the `ranks` of x.

    A rank up to n / 2 gives the square below it, and a higher rank the square above it.

    A tie that reaches out of a square is spread out of it too, so that even a column
    and its copy may not fill the square. An excess over independence is therefore
    measured against the largest that the ties allow, and so is a deficit.
    """

    pair: RankedPair
    ranks: Array
    #: Whether low x goes with high y, and high x with low y.
    anti: bool

    @property
    def y_ranks(self) -> Array:
        """The ranks of y at the squares' inner corners, in rising order."""
        return self.pair.n - self.ranks[::-1] if self.anti else self.ranks

    def concentration(self, counts: Array) -> Array:
        """Return the share of each tail's rows that are in its square.

        `counts` is n times a copula, at `ranks` by `y_ranks`.
        """
        rows, n = self._rows_in_squares(counts), self.pair.n
        q = np.minimum(self.ranks, n - self.ranks) / n
        (least, most), expected = self._extremes, q**2 * n
        above = q + (1 - q) * (rows - expected) / (most - expected)
        below = q * (rows - least) / (expected - least)
        return np.where(rows > expected, above, below).clip(0, 1)

    def _rows_in_squares(self, counts: Array) -> Array:
        """Return the number of rows in each square."""
        n, ranks = self.pair.n, self.ranks
        both = ranks - np.diag(counts[:, ::-1]) if self.anti else np.diag(counts)
        return np.where(ranks <= n / 2, both, n - 2 * ranks + both)

    @cached_property
    def _extremes(self) -> Array:
        """The fewest rows that the ties allow in each square, and the most."""
        both = extreme_counts(self.pair.x, self.pair.y, self.ranks, self.y_ranks)
        return np.sort([self._rows_in_squares(counts) for counts in both], axis=0)
