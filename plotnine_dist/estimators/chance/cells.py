"""The cells in which rows are summed, and the kinds of row that those tell apart."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import scipy

from ..samples.sample import Array
from ..samples.sites import Sites, membership
from ..samples.sorting import numbered, numbered_rows

#: A region should hold about 12 rows of a sample, so that their mean weight tells.
_ROWS_PER_REGION = 12
_FEWEST_REGIONS, _MOST_REGIONS = 4, 64


class Partition(NamedTuple):
    """Cells that hold each entry once. They must not depend on the samples' labels."""

    of_entry: Array
    n_cells: int
    #: Where each cell lies, if cells are small enough to have neighbours like them.
    points: Array | None = None

    @classmethod
    def of(cls, sites: Sites) -> Partition:
        return cls(sites.of_entry, len(sites.points), sites.points)

    @property
    def dimensions(self) -> int:
        return 1 if self.points is None else self.points.shape[1]

    @property
    def members(self) -> Any:
        """The sparse matrix of cells by entries."""
        return membership(self.of_entry[:, None], self.n_cells)

    def sums(self, values: Array) -> Array:
        return np.bincount(self.of_entry, values, self.n_cells)

    def regions(self, most: int) -> Array:
        """Each cell's number among at most `most` groups of neighbouring cells."""
        if self.points is None:
            return np.arange(self.n_cells)
        return Sites.of(self.points, most).of_entry

    def cosine_contrasts(self, shares: Array, per_axis: int) -> Array:
        """Broad contrasts of cells with these shares, indexed [wave, cell].

        They are cosines of the ranks along each axis: a shift first, then a stretch,
        and so on. Each has mean 0 and variance 1, and they are uncorrelated.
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
            if (variance := shares @ wave**2) > 1e-12:  # few cells have few waves
                found.append(wave / np.sqrt(variance))
        return np.array(found)[1:]


class Tally(NamedTuple):
    """What is summed in each draw: the cells of some partitions, then some scores."""

    partitions: Sequence[Partition]
    scores: Sequence[Array]

    def sums(self, values: Array) -> Array:
        in_cells = [partition.sums(values) for partition in self.partitions]
        return np.concatenate([*in_cells, [score @ values for score in self.scores]])

    def matrix(self, entries: Array | slice = slice(None)) -> Any:
        """The sparse matrix that makes those sums, with a column for each entry."""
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
        """Entries that agree in all of these add to the same sums."""
        return [*(partition.of_entry for partition in self.partitions), *self.scores]


class Kinds(NamedTuple):
    """Sets of rows that a shuffle need not tell apart, in an order of their own.

    So neither the order of a table's rows changes a draw, nor whether they are counted.
    """

    of_entry: Array
    #: One entry of each kind, the kind's rows, and their mean weight.
    entry: Array
    counts: Array
    weight: Array

    @classmethod
    def of(cls, keys: list[Array], mass: Array, counts: Array) -> Kinds:
        of_entry = numbered_rows(keys)
        rows = np.bincount(of_entry, counts)
        entry = np.empty(len(rows), np.intp)
        entry[of_entry] = np.arange(len(of_entry))
        weight = np.bincount(of_entry, mass) / rows
        return cls(of_entry, entry, rows.astype(np.int64), weight)


def count_regions(n: float) -> int:
    """The number of regions in which to average the weights of n effective rows."""
    return int(np.clip(n / _ROWS_PER_REGION, _FEWEST_REGIONS, _MOST_REGIONS))


def missing_variance(shortfall: Array, region: Array) -> Array:
    """The variance to add to each cell, from its estimated shortfall of either sign.

    One cell's estimate is noisy, so light rows offset heavy ones within a region. What
    the region still lacks goes to the cells with the heavy rows.
    """
    positive = shortfall.clip(0)
    net, gross = np.bincount(region, shortfall), np.bincount(region, positive)
    return positive * (net.clip(0) / np.maximum(gross, 1e-300))[region]
