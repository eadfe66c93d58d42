"""Equal or nearby points merged into sites, so that fewer distances are needed."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from .sorting import Array, numbered_rows


@dataclass(frozen=True)
class Sites:
    """Points that each stand for one or more entries of a sample.

    They depend on the values alone, and not on which sample an entry is from, so the
    same sites serve every permutation.
    """

    #: Indexed [site, variable].
    points: Array
    #: Each entry's site.
    of_entry: Array

    @classmethod
    def of(cls, points: Array, most: float = np.inf) -> Sites:
        """Return a site for each distinct point.

        If there are more than `most`, each leaf of a k-d tree becomes one site, at the
        mean of its distinct points.
        """
        of_entry = numbered_rows(points.T)
        one_of_each = np.empty(of_entry.max() + 1, dtype=np.intp)
        one_of_each[of_entry] = np.arange(len(points))
        distinct = points[one_of_each]
        if len(distinct) <= most:
            return cls(distinct, of_entry)
        cell = _leaf_of_point(distinct, int(np.ceil(2 * len(distinct) / most)))
        return cls(_centers(distinct, cell), cell[of_entry])

    @classmethod
    def on_grid(cls, points: Array, step: float) -> Sites:
        """Return a site for each occupied cell of a grid, at the mean of its points."""
        cell = numbered_rows([np.floor((x - x.min()) / step) for x in points.T])
        return cls(_centers(points, cell), cell)

    @cached_property
    def summing_matrix(self) -> Any:
        """The sparse matrix that sums over the entries of each site."""
        return membership(self.of_entry[:, None], len(self.points))

    def sums(self, mass: Array) -> Array:
        """Return the total of the entries' `mass` at each site."""
        return np.bincount(self.of_entry, mass, len(self.points))


def membership(cells: Array, n_cells: int) -> Any:
    """Return a sparse matrix, indexed [cell, entry], that is 1 for an entry's cells.

    `cells` has a row for each entry, which lists the cells that hold it.
    """
    n, cells_per_entry = cells.shape
    starts = np.arange(n + 1) * cells_per_entry
    parts = np.ones(cells.size, np.float32), cells.ravel(), starts
    return scipy.sparse.csc_array(parts, (n_cells, n))


def _centers(points: Array, cell: Array) -> Array:
    """Return the mean of each cell's points, indexed [cell, variable]."""
    return np.column_stack([np.bincount(cell, x) / np.bincount(cell) for x in points.T])


def _leaf_of_point(points: Array, size: int) -> Array:
    """Return each point's leaf in a k-d tree whose leaf size is `size`."""
    tree = scipy.spatial.cKDTree(points, leafsize=size)
    sizes = np.diff(leaf_starts(tree), append=len(points))
    cell = np.empty(len(points), dtype=np.intp)
    cell[tree.indices] = np.arange(len(sizes)).repeat(sizes)
    return cell


def leaf_starts(tree: Any) -> Array:
    """Return the position in `tree.indices` at which each leaf starts, in order."""
    starts, nodes = [], [tree.tree]
    while nodes:
        node = nodes.pop()
        if node.split_dim < 0:
            starts.append(node.start_idx)
        else:
            nodes += [node.greater, node.lesser]
    return np.array(starts)
