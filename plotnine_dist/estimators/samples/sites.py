"""Rows gathered into sites, so that ties and huge samples cost few distances."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from .sorting import Array, numbered_rows


@dataclass(frozen=True)
class Sites:
    """Places that each stand for some entries. They do not depend on any label."""

    points: Array
    #: Each entry's site.
    of_entry: Array

    @classmethod
    def of(cls, points: Array, most: float = np.inf) -> Sites:
        """A site for each distinct point, or past `most`, for each cell of a tree."""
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
        """A site for each cell of a grid that holds any point."""
        cell = numbered_rows([np.floor((x - x.min()) / step) for x in points.T])
        return cls(_centers(points, cell), cell)

    @cached_property
    def summing_matrix(self) -> Any:
        """The sparse matrix that sums over the entries of each site."""
        return membership(self.of_entry[:, None], len(self.points))

    def sums(self, mass: Array) -> Array:
        return np.bincount(self.of_entry, mass, len(self.points))


def membership(cells: Array, n_cells: int) -> Any:
    """A sparse matrix of cells by entries, from a row of each entry's cells."""
    n, cells_per_entry = cells.shape
    parts = (
        np.ones(cells.size, np.float32),
        cells.ravel(),
        np.arange(n + 1) * cells_per_entry,
    )
    return scipy.sparse.csc_array(parts, (n_cells, n))


def _centers(points: Array, cell: Array) -> Array:
    return np.column_stack([np.bincount(cell, x) / np.bincount(cell) for x in points.T])


def _leaf_of_point(points: Array, size: int) -> Array:
    """Each point's leaf in a k-d tree with leaves of up to that size."""
    tree = scipy.spatial.cKDTree(points, leafsize=size)
    sizes = np.diff(leaf_starts(tree), append=len(points))
    cell = np.empty(len(points), dtype=np.intp)
    cell[tree.indices] = np.arange(len(sizes)).repeat(sizes)
    return cell


def leaf_starts(tree: Any) -> Array:
    """Where each leaf of a k-d tree begins among its `indices`, in rising order."""
    starts, nodes = [], [tree.tree]
    while nodes:
        node = nodes.pop()
        if node.split_dim < 0:
            starts.append(node.start_idx)
        else:
            nodes += [node.greater, node.lesser]
    return np.array(starts)
