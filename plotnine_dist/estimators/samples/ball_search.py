"""Find the points within a radius of each of many query points, called probes.

This is for balls that hold hundreds of points. A k-d tree takes one probe at a time,
and keeps its neighbours in a heap. Here, each large leaf of a tree is compared with all
the probes whose balls reach it, in one single-precision matrix product. That only
screens the points: the distances of those that pass are then computed in double
precision.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import ceil
from typing import NamedTuple

import numpy as np
import scipy

from .sites import leaf_starts
from .ties import Array, blocks

#: The leaf size of the k-d tree, in points.
_LEAF = 1500
#: Probes are first tested against the bounding box of 16 consecutive leaves.
_LEAVES_PER_BRANCH = 16
#: The probes in one matrix product. A BLAS would spread a larger product over its own
#: threads, which compete with this package's threads.
_PROBES_PER_PRODUCT = 24
#: A bound on the error of a single-precision product, relative to the squared norms
#: that it sums.
_FLOAT32_ERROR = 2e-6
#: Single precision loses squares below this, where the points' range is 1.
_UNDERFLOW = 1e-30
#: A ball is left out if the error could add over 20% to its squared radius.
_MAX_RELATIVE_ERROR = 0.2
#: It is also left out if its radius is over 1e12 times the points' range, as the square
#: might overflow.
_MAX_RADIUS = 1e12
#: A radius is estimated from a subsample that has about 32 points in the ball.
_SAMPLED_PER_BALL = 32
#: The `eps` of the search in that subsample. The search is quicker for it, and may give
#: a radius up to 50% too wide, though the excess is mostly far smaller.
_RADIUS_TOLERANCE = 0.5
#: Exact distances are computed for 48 probes at a time, to stay in the CPU cache.
_PROBES_PER_BLOCK = 48


class Candidates(NamedTuple):
    """The points in each ball of a block of probes, and some just outside it."""

    #: The block's positions among all probes.
    probes: slice
    #: Indexed [probe, candidate]: the point's position in `BallSearch.order`.
    places: Array
    #: Indexed [probe, candidate]: the squared distance. Infinity pads short rows.
    squares: Array
    #: For each probe, whether it was given no candidates, because its ball holds more
    #: than `room` points or cannot be screened in single precision.
    is_left_out: Array


class BallSearch:
    """Points sorted by the leaves of a k-d tree, with each leaf's bounding box."""

    def __init__(self, points: Array) -> None:
        self.tree = scipy.spatial.cKDTree(
            points, _LEAF, compact_nodes=False, balanced_tree=False
        )
        self.order = self.tree.indices
        # From here on, points are indexed [variable, point].
        self._points = np.ascontiguousarray(self.tree.data.take(self.order, axis=0).T)
        # Tied points form one leaf however many they are, so long leaves are split.
        starts = np.union1d(leaf_starts(self.tree), range(0, len(points), 16 * _LEAF))
        self._bounds = [*starts.tolist(), len(points)]
        self._low = np.minimum.reduceat(self._points, starts, axis=1)
        self._high = np.maximum.reduceat(self._points, starts, axis=1)
        self._center = np.median(self._low, axis=1)
        self._unit = np.max(self.tree.maxes - self.tree.mins) or 1
        # Each column is (x, |x|^2, 1), the right factor of the product in `_screen`.
        self._point_factors = np.ones((len(self._points) + 2, len(points)), np.float32)
        x = self._point_factors[:-2]
        for i, values in enumerate(self._points):
            x[i] = (values - self._center[i]) / self._unit
        self._point_factors[-2] = np.einsum("ij,ij->j", x, x) * (1 - _FLOAT32_ERROR)

    def radius_finder(self, held: int) -> Callable[[Array], Array]:
        """Return a function that gives each probe a radius holding over `held` points.

        The radii are estimated from a subsample, with a margin of two standard errors.
        At most about one in sixty holds fewer than `held` points.
        """
        # The points are sorted by leaf, so every k-th point is a fair sample of space.
        step = ceil(held / _SAMPLED_PER_BALL)
        sample = scipy.spatial.cKDTree(
            self._points[:, ::step].T, 32, balanced_tree=False
        )
        depth = min(ceil(held / step + 2 * np.sqrt(held / step)), sample.n)
        return lambda probes: sample.query(probes, [depth], _RADIUS_TOLERANCE)[0][:, 0]

    def near(self, probes: Array, radii: Array, room: int) -> Iterator[Candidates]:
        """Yield the candidates of each block of probes, at most `room` for a probe."""
        places, counts = self._screen(probes, radii, room)
        is_left_out = counts > room
        counts[is_left_out] = 0
        for rows in blocks(len(probes), _PROBES_PER_BLOCK):
            which = places[rows, : counts[rows].max()].astype(np.intp)
            is_filled = np.arange(which.shape[1]) < counts[rows, None]
            squares = np.where(is_filled, 0, np.inf)
            for x, at in zip(self._points, probes[rows].T, strict=True):
                differences = x.take(which)
                differences -= at[:, None]
                squares += np.square(differences, out=differences)
            yield Candidates(rows, which, squares, is_left_out[rows])

    def _screen(self, probes: Array, radii: Array, room: int) -> tuple[Array, Array]:
        """Return the points that may lie in each ball, and the number for each ball.

        The first array is indexed [probe, candidate]. A count above `room` marks a
        probe that is left out.
        """
        places = np.zeros((len(probes), room), np.int32)
        p, r = (probes - self._center) / self._unit, radii / self._unit
        norms = (p**2).sum(axis=1)
        error = _FLOAT32_ERROR * norms + _UNDERFLOW
        is_imprecise = (error > _MAX_RELATIVE_ERROR * r**2) | (r > _MAX_RADIUS)
        counts = is_imprecise * (room + 1)
        # |p - x|^2 - r^2 = (-2 p, 1, |p|^2 - r^2) . (x, |x|^2, 1)
        # The terms are lowered by the possible error, so that no point is missed.
        constant_terms = (
            norms * (1 - _FLOAT32_ERROR) - r**2 * (1 + _FLOAT32_ERROR) - _UNDERFLOW
        )
        p[is_imprecise], constant_terms[is_imprecise] = 0, 0
        factors = [-2 * p, np.ones(len(p)), constant_terms]
        probe_factors = np.column_stack(factors).astype(np.float32)
        for start, stop, reaching in self._reached_leaves(probes, radii):
            rows = reaching[counts[reaching] <= room]
            if not len(rows):
                continue
            leaf_factors = self._point_factors[:, start:stop]
            passed = _negative_products(probe_factors[rows], leaf_factors)
            row_starts = np.arange(len(rows) + 1) * (stop - start)
            ends = passed.searchsorted(row_starts)
            added, before = ends[1:] - ends[:-1], counts[rows]
            counts[rows] = before + added
            # Append each probe's new candidates to those from earlier leaves.
            slots = (rows * room + before - ends[:-1]).repeat(added)
            slots += np.arange(len(passed))
            passed += (start - row_starts[:-1]).repeat(added)
            if (before + added > room).any():
                fits = (before + added <= room).repeat(added)
                slots, passed = slots[fits], passed[fits]
            places.put(slots, passed)
        return places, counts

    def _reached_leaves(
        self, probes: Array, radii: Array
    ) -> Iterator[tuple[int, int, Array]]:
        """Yield each leaf's start and stop, and the probes whose balls reach it."""
        at, limits = np.ascontiguousarray(probes.T), radii**2 * (1 + _FLOAT32_ERROR)
        for branch in blocks(self._low.shape[1], _LEAVES_PER_BRANCH):
            low, high = self._low[:, branch], self._high[:, branch]
            box = low.min(axis=1, keepdims=True), high.max(axis=1, keepdims=True)
            near = np.flatnonzero(_squared_gaps(at, *box) <= limits)
            reaches = _squared_gaps(at.take(near, axis=1), low, high) <= limits[near]
            for i in np.flatnonzero(reaches.any(axis=1)).tolist():
                start, stop = self._bounds[branch.start + i : branch.start + i + 2]
                yield start, stop, near[reaches[i]]


def _negative_products(left: Array, right: Array) -> Array:
    """Return the flat indices at which `left @ right` is negative."""
    n_tiles = ceil(len(left) / _PROBES_PER_PRODUCT)
    tiles = np.zeros((n_tiles, _PROBES_PER_PRODUCT, len(right)), left.dtype)
    tiles.reshape(-1, len(right))[: len(left)] = left
    return np.flatnonzero(tiles @ right < 0)


def _squared_gaps(points: Array, low: Array, high: Array) -> Array:
    """Return the squared distances from boxes to points, indexed [box, point].

    `points` is indexed [variable, point], and `low` and `high` [variable, box].
    """
    gaps = np.minimum(np.maximum(points[:, None], low[:, :, None]), high[:, :, None])
    gaps -= points[:, None]
    return np.einsum("ijk,ijk->jk", gaps, gaps)
