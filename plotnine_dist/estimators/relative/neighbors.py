"""Exact nearest-neighbour sums, and the density ratio that they give."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import ceil
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..samples.ball_search import BallSearch
from ..samples.sample import Array, as_points, as_two_samples
from ..samples.ties import blocks
from ..support.errors import DegenerateError, InputError
from ..support.progress import cores, in_threads, with_progress
from ..support.rules import check, whole

#: From 6 variables, a k-d tree prunes too little to beat matrix products.
_TREE_DIMENSIONS = 6
#: The number of distances that one worker holds at a time.
_BLOCK = 2_000_000
#: `_sum_of_smallest` first takes the minimum of each 12 distances, since a minimum
#: costs less than a partition.
_FOLDS = 12
#: A `BallSearch` beats a tree only if each ball holds 200 points or more.
_LARGE_BALL = 200
#: It also needs 1,000 probes or more.
_MANY_PROBES = 1000
#: A `BallSearch` stores up to 3 times the points that a ball is meant to hold.
_CAPACITY_FACTOR = 3
#: The most candidates that one worker stores, over all its probes.
_MAX_CANDIDATES = 12_000_000
#: The number of probes that one worker looks up in a tree at a time.
_TREE_PROBES = 500
#: The largest error in a log ratio that single precision is allowed to cause.
_TOLERANCE = 5e-5


def knn_log_ratio(
    comparison: ArrayLike, reference: ArrayLike, probes: ArrayLike, k: int
) -> Array:
    """The log of the ratio of two k-nearest-neighbour densities.

    It is Eq 2 of Del Giudice (2023), which takes the samples to be equally large and
    the variables to be on comparable scales. `relative_density` sees to both.

    Parameters
    ----------
    comparison, reference : array_like
        Rows by variables.
    probes : array_like
        Where to evaluate, rows by variables.
    k : int
        The number of neighbours.

    Returns
    -------
    numpy.ndarray
        Positive where the comparison is denser. Where all k neighbours coincide with
        the probe, one counts as a step of the data's resolution away, so the result
        is finite.
    """
    check({"k": whole(1)}, k=k)
    samples = [sample.values for sample in as_two_samples(comparison, reference)]
    at = as_points(probes, name="probes").values
    if at.shape[1] != samples[0].shape[1]:
        raise InputError("`probes` must have the same variables as the samples.")
    a, b = (squared_distance_sums(points, at, k) for points in samples)
    return log_ratio(a, b, at.shape[1], lambda: squared_resolution(samples))


def log_ratio(a: Array, b: Array, d: int, floor: Callable[[], float]) -> Array:
    """Return Eq 2, from each sample's sums of squared distances in d variables.

    A sum of 0 is replaced by `floor()`.
    """
    if not (a.all() and b.all()):
        least = floor()
        a, b = np.where(a > 0, a, least), np.where(b > 0, b, least)
    return d / 2 * (np.log(b) - np.log(a))


def squared_resolution(samples: Sequence[Array]) -> float:
    """Return the square of the smallest gap between two values of any variable."""
    gaps = np.diff(np.sort(np.concatenate(samples), axis=0), axis=0)
    return max(float(gaps[gaps > 0].min()) ** 2, 1e-300) if gaps.any() else 1.0


def search_tree(points: Array) -> Any:
    # Large leaves pay off when k is large.
    return scipy.spatial.cKDTree(points, leafsize=64, balanced_tree=False)


def squared_distance_sums(points: Array, probes: Array, k: int) -> Array:
    """Return, for each probe, the sum of squared distances to its k nearest points."""
    if k > len(points):
        raise DegenerateError(
            f"k = {k} is more than the {len(points)} rows of a sample. Lower `k`."
        )
    if suits_ball_search(probes, k):
        return _sums_by_balls(points, probes, k)
    if points.shape[1] < _TREE_DIMENSIONS:
        return _sums_by_tree(search_tree(points), probes, k)
    sums, trusted = _sums_by_products(points, probes, k)
    if not trusted.all():
        sums[~trusted] = _sums_by_tree(search_tree(points), probes[~trusted], k)
    return sums


def suits_ball_search(probes: Array, ball_size: float) -> bool:
    """Return whether a `BallSearch` is quickest, for balls of `ball_size` points."""
    is_large = ball_size >= _LARGE_BALL and len(probes) >= _MANY_PROBES
    return is_large and probes.shape[1] < _TREE_DIMENSIONS


def parts_for_tree(probes: Array, depth: int = 1) -> list[Array]:
    """Split the probes' numbers into small parts, to find `depth` neighbours each."""
    size = np.clip(_BLOCK // depth, 1, _TREE_PROBES)
    return _spatial_parts(probes, ceil(len(probes) / size))


def _parts_for_balls(probes: Array, capacity: int) -> list[Array]:
    """Split the probes' numbers into the fewest parts that fill all cores and fit.

    Each probe needs memory for `capacity` candidates.
    """
    rounds = ceil(len(probes) * capacity / _MAX_CANDIDATES / cores())
    return _spatial_parts(probes, min(rounds * cores(), len(probes)))


def _spatial_parts(probes: Array, count: int) -> list[Array]:
    """Split the probes' numbers into `count` parts of neighbouring probes."""
    # Probes in tree order visit the same leaves in turn, which stay in the cache.
    return np.array_split(search_tree(probes).indices, count)


def _map_over_parts(work: Callable[[Array], Array], parts: list[Array]) -> Array:
    """Run `work` on each part in threads, and return the results in probe order."""
    order = np.concatenate(parts)
    results = np.empty(len(order))
    results[order] = np.concatenate(in_threads(work, parts, "neighbours"))
    return results


def _sums_by_tree(tree: Any, probes: Array, k: int) -> Array:
    def work(rows: Array) -> Array:
        distances = tree.query(probes[rows], k)[0].reshape(len(rows), k)
        return np.einsum("ij,ij->i", distances, distances)

    return _map_over_parts(work, parts_for_tree(probes, k))


def _sums_by_balls(points: Array, probes: Array, k: int) -> Array:
    """Return the sums by a `BallSearch`, or by its tree where a ball holds under k."""
    search, capacity = BallSearch(points), _CAPACITY_FACTOR * k
    radii_of = search.radius_finder(k)

    def work(rows: Array) -> Array:
        radii, sums = radii_of(probes[rows]), np.full(len(rows), np.nan)
        for block, _, squares, _ in search.near(probes[rows], radii, capacity):
            is_enough = (squares <= radii[block, None] ** 2).sum(axis=1) >= k
            if is_enough.any():
                sums[block] = np.where(is_enough, _sum_of_smallest(squares, k), np.nan)
        return sums

    sums = _map_over_parts(work, _parts_for_balls(probes, capacity))
    if (is_left := np.isnan(sums)).any():
        sums[is_left] = _sums_by_tree(search.tree, probes[is_left], k)
    return sums


def mass_within(
    points: Array, mass: Array, probes: Array, radii: Array, ball_size: int
) -> Array:
    """Return the mass within each probe's radius, which holds about `ball_size` points.

    It is NaN for a ball that the `BallSearch` leaves out.
    """
    search = BallSearch(points)
    ordered = mass[search.order]

    def work(rows: Array) -> Array:
        sums, limits = np.empty(len(rows)), radii[rows, None] ** 2
        for found in search.near(
            probes[rows], radii[rows], _CAPACITY_FACTOR * ball_size
        ):
            inside = found.squares <= limits[found.probes]
            summed = (ordered[found.places] * inside).sum(axis=1)
            sums[found.probes] = np.where(found.is_left_out, np.nan, summed)
        return sums

    return _map_over_parts(work, _parts_for_balls(probes, _CAPACITY_FACTOR * ball_size))


def _sums_by_products(points: Array, probes: Array, k: int) -> tuple[Array, Array]:
    """Return the sums in single precision, and for which probes that is accurate."""
    center = np.median(points, axis=0)
    unit = max(np.abs(points - center).max(), np.abs(probes - center).max()) or 1
    x, p = (points - center) / unit, (probes - center) / unit
    # |p - x|^2 = (p, 1, |p|^2) . (-2 x, |x|^2, 1)
    norms = (p**2).sum(axis=1)
    left = np.column_stack([p, np.ones(len(p)), norms]).astype(np.float32)
    right = np.vstack([-2 * x.T, (x**2).sum(axis=1), np.ones(len(x))])
    right = right.astype(np.float32)

    sums = np.empty(len(p))
    for rows in with_progress(blocks(len(p), max(_BLOCK // len(x), 1)), "neighbours"):
        sums[rows] = _sum_of_smallest(left[rows] @ right, k)
    error = 4 * np.finfo(np.float32).eps * (k * norms + sums) + 1e-30
    return sums * unit**2, x.shape[1] * error < _TOLERANCE * sums


def _sum_of_smallest(values: Array, k: int) -> Array:
    """Return the sum of each row's k smallest values. It may overwrite `values`."""
    length = values.shape[1] // _FOLDS
    if length >= 8 * k:
        # The k smallest values lie in the k groups of columns with the smallest minima.
        folded = values[:, : _FOLDS * length].reshape(len(values), _FOLDS, length)
        groups = folded.min(axis=1).argpartition(k - 1, axis=1)[:, None, :k]
        # One flat index is quicker than one for each axis.
        starts = np.arange(len(values))[:, None] * values.shape[1]
        starts = starts + np.arange(_FOLDS) * length
        near = values.take(starts[:, :, None] + groups).reshape(len(values), -1)
        values = np.hstack([near, values[:, _FOLDS * length :]])
    values.partition(k - 1, axis=1)
    return values[:, :k].sum(axis=1, dtype=float)


def nearest_finder(points: Array) -> Callable[[Array, int], tuple[Array, Array]]:
    """Return a function (probes, depth) that finds each probe's nearest points.

    It returns their distances and their numbers, both indexed [probe, rank].
    """
    if points.shape[1] < _TREE_DIMENSIONS:
        tree = search_tree(points)
        return lambda probes, depth: tree.query(probes, range(1, depth + 1))

    def by_all_distances(probes: Array, depth: int) -> tuple[Array, Array]:
        found = []
        for rows in blocks(len(probes), max(_BLOCK // len(points), 1)):
            squares = scipy.spatial.distance.cdist(probes[rows], points, "sqeuclidean")
            which = np.argpartition(squares, depth - 1, axis=1)[:, :depth]
            squares = np.take_along_axis(squares, which, 1)
            order = np.argsort(squares, axis=1)
            distances = np.sqrt(np.take_along_axis(squares, order, 1))
            found.append((distances, np.take_along_axis(which, order, 1)))
        distances, which = map(np.concatenate, zip(*found, strict=True))
        return distances, which

    return by_all_distances
