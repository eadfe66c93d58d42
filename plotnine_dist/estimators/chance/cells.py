"""The cells in which rows are summed, and classes of rows that sum alike."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import scipy

from ..samples.sample import Array
from ..samples.sites import Sites, membership
from ..samples.sorting import numbered, numbered_rows

#: A region should hold about 12 rows of a sample, to estimate their mean weight from.
_ROWS_PER_REGION = 12
#: The limits on the number of regions, whatever the number of rows.
_FEWEST_REGIONS, _MOST_REGIONS = 4, 64


class Partition(NamedTuple):
    """A division of the entries into cells.

    The cells must not depend on which sample an entry is in, or a permutation test on
    them would not be valid.
    """

    #: The number of each entry's cell.
    of_entry: Array
    n_cells: int
    #: The cells' positions, indexed [cell, variable]. None unless the cells are small
    #: enough that neighbouring ones are alike.
    points: Array | None = None

    @classmethod
    def of(cls, sites: Sites) -> Partition:
        return cls(sites.of_entry, len(sites.points), sites.points)

    @property
    def dimensions(self) -> int:
        return 1 if self.points is None else self.points.shape[1]

    @property
    def members(self) -> Any:
        """A sparse matrix, [cell, entry], with 1 where the cell holds the entry."""
        return membership(self.of_entry[:, None], self.n_cells)

    def sums(self, values: Array) -> Array:
        """Return the sum of the entries' values in each cell."""
        return np.bincount(self.of_entry, values, self.n_cells)

    def regions(self, most: int) -> Array:
        """Group neighbouring cells into at most `most` regions; return each cell's.

        Cells without `points` are each a region of their own.
        """
        if self.points is None:
            return np.arange(self.n_cells)
        return Sites.of(self.points, most).of_entry

    def cosine_contrasts(self, shares: Array, per_axis: int) -> Array:
        """Return smooth orthonormal functions of the cells, indexed [function, cell].

        They are cos(k π u) for k = 1 to `per_axis`, where u is a cell's midrank along
        one axis. So k = 1 responds to a shift, and k = 2 to a change of scale. With the
        cells weighted by `shares`, each has mean 0 and variance 1, and they are
        uncorrelated.
        """
        axes = [np.arange(self.n_cells)] if self.points is None else self.points.T
        ranks = []
        for axis in axes:
            place = numbered(axis)[1]
            own = np.bincount(place, shares)
            ranks.append((own.cumsum() - own / 2)[place])
        found = [np.ones(self.n_cells)]
        for k, u in product(range(1, per_axis + 1), ranks):
            wave, earlier = np.cos(k * np.pi * u), np.array(found)
            wave -= (earlier @ (shares * wave)) @ earlier
            # With few cells, a cosine may be a combination of the earlier ones.
            if (variance := shares @ wave**2) > 1e-12:
                found.append(wave / np.sqrt(variance))
        return np.array(found)[1:]


class CellSums(NamedTuple):
    """The sums that are taken of the entries' values, in the data and in each draw.

    First comes the sum in each cell of each partition. Then, for each array of
    `scores`, comes the sum of score times value over all entries.
    """

    partitions: Sequence[Partition]
    scores: Sequence[Array]

    def sums(self, values: Array) -> Array:
        in_cells = [partition.sums(values) for partition in self.partitions]
        return np.concatenate([*in_cells, [score @ values for score in self.scores]])

    def matrix(self, entries: Array | slice = slice(None)) -> Any:
        """Return the sparse matrix that computes `sums`, indexed [sum, entry]."""
        sizes = [p.n_cells for p in self.partitions] + [1] * len(self.scores)
        ends = np.cumsum([0, *sizes], dtype=np.int32)
        cells = [p.of_entry for p in self.partitions]
        cells += [np.zeros(len(score), np.int32) for score in self.scores]
        places = np.array(cells, np.int32).T.copy()[entries] + ends[:-1]
        values = np.ones(places.shape)
        for i, score in enumerate(self.scores, start=len(self.partitions)):
            values[:, i] = score[entries]
        starts = np.arange(len(places) + 1) * len(sizes)
        parts = values.ravel(), places.ravel(), starts
        return scipy.sparse.csc_array(parts, (ends[-1], len(places)))

    @property
    def keys(self) -> list[Array]:
        """Values by entry. Entries that are equal in all of them sum alike."""
        return [*(partition.of_entry for partition in self.partitions), *self.scores]


class RowClasses(NamedTuple):
    """Classes of rows that are interchangeable in a permutation.

    A permutation need only draw how many rows of each class go to each sample. The
    classes are sorted by their keys, so a draw depends neither on the order of a
    table's rows nor on whether repeated rows are given as counts.
    """

    #: The number of each entry's class.
    of_entry: Array
    #: For each class: one of its entries, its number of rows, and their mean weight.
    entry: Array
    counts: Array
    weight: Array

    @classmethod
    def of(cls, keys: list[Array], mass: Array, counts: Array) -> RowClasses:
        """Put entries that are equal in all the `keys` into one class."""
        of_entry = numbered_rows(keys)
        rows = np.bincount(of_entry, counts)
        entry = np.empty(len(rows), np.intp)
        entry[of_entry] = np.arange(len(of_entry))
        weight = np.bincount(of_entry, mass) / rows
        return cls(of_entry, entry, rows.astype(np.int64), weight)


def count_regions(n: float) -> int:
    """Return the number of regions in which to average n effective rows' weights."""
    return int(np.clip(n / _ROWS_PER_REGION, _FEWEST_REGIONS, _MOST_REGIONS))


def missing_variance(deficit: Array, region: Array) -> Array:
    """Return the variance to add to each cell, from its estimated `deficit`.

    A single deficit is noisy and may be negative, so the deficits are summed by
    `region`. If a region's sum is positive, it is shared among the cells with a
    positive deficit, in proportion to that deficit.
    """
    positive = deficit.clip(0)
    net, gross = np.bincount(region, deficit), np.bincount(region, positive)
    return positive * (net.clip(0) / np.maximum(gross, 1e-300))[region]
