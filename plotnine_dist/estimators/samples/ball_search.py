"""The points in a ball about each of many probes, for balls that hold hundreds.

A k-d tree takes one probe at a time, and keeps its neighbours in a heap. Here a large
leaf meets all the probes that reach it in one matrix product, in single precision. That
is only a sieve: what passes it is measured exactly.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import ceil
from typing import NamedTuple

import numpy as np
import scipy

from .sites import leaf_starts
from .ties import Array, blocks

_LEAF = 1500
#: Probes are first set against the box about so many leaves.
_LEAVES_PER_BRANCH = 16
#: The probes in one product. A BLAS would spread more over threads of its own, which
#: hinder ours.
_PROBES_PER_PRODUCT = 24
#: Single precision errs by less than this share of the squares that a product sums.
_FLOAT32_ERROR = 2e-6
#: It loses squares below this, in units of the points' range.
_UNDERFLOW = 1e-30
#: A ball is not sifted if that error would add this share to its squared radius, nor
#: if the radius is so many times the points' range that its square might overflow.
_MOST_ERROR, _WIDEST = 0.2, 1e12
#: About so many points of a ball are in the sample that tells its radius.
_SAMPLED_PER_BALL = 32
#: The search in that sample may give a radius that is too wide by this share, and is
#: the quicker for it. It mostly gives one that is hardly wider.
_RADIUS_TOLERANCE = 0.5
#: The probes whose candidates are measured together, within the processor's cache.
_PROBES_PER_BLOCK = 48


class Candidates(NamedTuple):
    """A row for each of some probes: the points in its ball, and some just outside."""

    probes: slice
    #: The points' places in the search's `order`.
    places: Array
    #: The squared distances, and infinity where a row has no more.
    squares: Array
    #: Which have none here, being too full for their room or too small for the sieve.
    is_left_out: Array


class BallSearch:
    """Points in the order of a tree's leaves, with the box about each leaf."""

    def __init__(self, points: Array) -> None:
        self.tree = scipy.spatial.cKDTree(
            points, _LEAF, compact_nodes=False, balanced_tree=False
        )
        self.order = self.tree.indices
        # From here on, a variable is a row.
        self._points = np.ascontiguousarray(self.tree.data.take(self.order, axis=0).T)
        # Tied points are one leaf however many they are, and so are cut into runs.
        starts = np.union1d(leaf_starts(self.tree), range(0, len(points), 16 * _LEAF))
        self._bounds = [*starts.tolist(), len(points)]
        self._low = np.minimum.reduceat(self._points, starts, axis=1)
        self._high = np.maximum.reduceat(self._points, starts, axis=1)
        self._center = np.median(self._low, axis=1)
        self._unit = np.max(self.tree.maxes - self.tree.mins) or 1
        self._point_factors = np.ones((len(self._points) + 2, len(points)), np.float32)
        x = self._point_factors[:-2]
        for i, values in enumerate(self._points):
            x[i] = (values - self._center[i]) / self._unit
        self._point_factors[-2] = np.einsum("ij,ij->j", x, x) * (1 - _FLOAT32_ERROR)

    def radius_finder(self, held: int) -> Callable[[Array], Array]:
        """A function of probes: radii that hold somewhat more than so many points.

        At most about one in sixty falls short.
        """
        # Neighbours lie together, so evenly spaced points are a fair sample.
        step = ceil(held / _SAMPLED_PER_BALL)
        sample = scipy.spatial.cKDTree(
            self._points[:, ::step].T, 32, balanced_tree=False
        )
        depth = min(ceil(held / step + 2 * np.sqrt(held / step)), sample.n)
        return lambda probes: sample.query(probes, [depth], _RADIUS_TOLERANCE)[0][:, 0]

    def near(self, probes: Array, radii: Array, room: int) -> Iterator[Candidates]:
        """The candidates, block by block. A probe has `room` for so many."""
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
        """A row of places for each probe, and their number: over `room` if left out."""
        places = np.zeros((len(probes), room), np.int32)
        p, r = (probes - self._center) / self._unit, radii / self._unit
        norms = (p**2).sum(axis=1)
        is_imprecise = (_FLOAT32_ERROR * norms + _UNDERFLOW > _MOST_ERROR * r**2) | (
            r > _WIDEST
        )
        counts = is_imprecise * (room + 1)
        # |p - x|^2 - r^2 = (-2 p, 1, |p|^2 - r^2) . (x, |x|^2, 1)
        constant_terms = (
            norms * (1 - _FLOAT32_ERROR) - r**2 * (1 + _FLOAT32_ERROR) - _UNDERFLOW
        )
        p[is_imprecise], constant_terms[is_imprecise] = 0, 0
        probe_factors = np.column_stack(
            [-2 * p, np.ones(len(p)), constant_terms]
        ).astype(np.float32)
        for start, stop, reaching in self._reached_leaves(probes, radii):
            rows = reaching[counts[reaching] <= room]
            if not len(rows):
                continue
            passed = _negative_products(
                probe_factors[rows], self._point_factors[:, start:stop]
            )
            row_starts = np.arange(len(rows) + 1) * (stop - start)
            ends = passed.searchsorted(row_starts)
            added, before = ends[1:] - ends[:-1], counts[rows]
            counts[rows] = before + added
            # Each row's new places follow those that it has.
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
        """The bounds of each leaf, and the probes whose balls reach its box."""
        at, limits = np.ascontiguousarray(probes.T), radii**2 * (1 + _FLOAT32_ERROR)
        for branch in blocks(self._low.shape[1], _LEAVES_PER_BRANCH):
            low, high = self._low[:, branch], self._high[:, branch]
            box = low.min(axis=1, keepdims=True), high.max(axis=1, keepdims=True)
            near = np.flatnonzero(_squared_gaps(at, *box) <= limits)
            reaches = _squared_gaps(at.take(near, axis=1), low, high) <= limits[near]
            for i in np.flatnonzero(reaches.any(axis=1)).tolist():
                start, stop = self._bounds[branch.start + i : branch.start + i + 2]
                yield start, stop, near[reaches[i]]


def _negative_products(probe_factors: Array, right: Array) -> Array:
    """The flat places at which a matrix product is below 0."""
    tiles = np.zeros(
        (
            ceil(len(probe_factors) / _PROBES_PER_PRODUCT),
            _PROBES_PER_PRODUCT,
            len(right),
        ),
        probe_factors.dtype,
    )
    tiles.reshape(-1, len(right))[: len(probe_factors)] = probe_factors
    return np.flatnonzero(tiles @ right < 0)


def _squared_gaps(points: Array, low: Array, high: Array) -> Array:
    """From each box to each point."""
    gaps = np.minimum(np.maximum(points[:, None], low[:, :, None]), high[:, :, None])
    gaps -= points[:, None]
    return np.einsum("ijk,ijk->jk", gaps, gaps)
