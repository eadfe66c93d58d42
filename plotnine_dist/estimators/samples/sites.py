"""Rows gathered into sites, so that ties and huge samples cost few distances."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from .sample import Array, Sample


@dataclass(frozen=True)
class Sites:
    """Places that each stand for some entries. They do not depend on any label."""

    points: Array
    #: Each entry's site.
    of_entry: Array

    @classmethod
    def of(cls, points: Array, most: float = np.inf) -> Sites:
        """A site for each distinct point, or past `most`, for each cell of a tree."""
        order = Sample(points).canonical_order()
        new = np.append(True, np.diff(points[order], axis=0).any(axis=1))
        of_entry = np.empty(len(points), dtype=np.intp)
        of_entry[order] = np.cumsum(new) - 1
        distinct = points[order[new]]
        if len(distinct) <= most:
            return cls(distinct, of_entry)
        cell = _cells(distinct, int(np.ceil(2 * len(distinct) / most)))
        return cls(_centers(distinct, cell), cell[of_entry])

    @classmethod
    def on_grid(cls, points: Array, step: float) -> Sites:
        """A site for each cell of a grid that holds any point."""
        cell = np.zeros(len(points), dtype=np.intp)
        for x in points.T:
            along = _numbered(np.floor((x - x.min()) / step))
            cell = _numbered(cell * (along.max() + 1) + along)
        return cls(_centers(points, cell), cell)

    @cached_property
    def gathering(self) -> Any:
        """The sparse matrix that sums over the entries of each site."""
        return membership(self.of_entry[:, None], len(self.points))

    def sums(self, mass: Array) -> Array:
        return np.bincount(self.of_entry, mass, len(self.points))


def membership(cells: Array, n_cells: int) -> Any:
    """A sparse matrix of cells by entries, from a row of each entry's cells."""
    n, each = cells.shape
    parts = (np.ones(cells.size, np.float32), cells.ravel(), np.arange(n + 1) * each)
    return scipy.sparse.csc_array(parts, (n_cells, n))


def _centers(points: Array, cell: Array) -> Array:
    return np.column_stack([np.bincount(cell, x) / np.bincount(cell) for x in points.T])


def _numbered(whole: Array) -> Array:
    """Each one's place among the distinct values, which are whole and from 0 up."""
    if whole.max() > len(whole):
        return np.unique(whole, return_inverse=True)[1]
    whole = whole.astype(np.intp)
    return (np.cumsum(np.bincount(whole) > 0) - 1)[whole]


def _cells(points: Array, size: int) -> Array:
    """Each point's leaf in a k-d tree with leaves of up to that size."""
    tree = scipy.spatial.cKDTree(points, leafsize=size)
    starts, nodes = np.zeros(len(points), dtype=np.intp), [tree.tree]
    while nodes:
        node = nodes.pop()
        if node.split_dim < 0:
            starts[node.start_idx] = 1
        else:
            nodes += [node.lesser, node.greater]
    cell = np.empty(len(points), dtype=np.intp)
    cell[tree.indices] = np.cumsum(starts) - 1
    return cell
