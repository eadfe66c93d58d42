"""Planes through many variables: one that separates, and a path of them."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy

from ..support.errors import InputError
from ..support.rules import Rule, one_of
from .sample import Array

#: Points count as at most so many sds out, so that an outlier cannot choose the plane.
_CLIP_SDS = 4
#: Added to each variance, so that the noise between collinear variables cannot either.
_RIDGE = 0.02


def _is_plane(value: Any) -> bool:
    try:
        plane = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        return False
    shaped = plane.ndim == 2 and plane.shape[1] == 2 and np.isfinite(plane).all()
    return bool(shaped and np.linalg.matrix_rank(plane) == 2)


PROJECTION = one_of("best") | Rule(_is_plane, "a d by 2 array that spans a plane")


def best_plane(sets: list[tuple[Array, Array]]) -> Array:
    """Two orthonormal columns, for sets of standardised points with signed weights.

    They span the directions in which the two signs' means and covariances differ most
    for their spread: the leading terms of the divergence between two normals.
    """
    d = sets[0][0].shape[1]
    shifts, covariance_gaps, total_covariances = [], [], []
    for points, signed in sets:
        if (signed > 0).sum() > 1 and (signed < 0).sum() > 1:
            z, sides = (
                points.clip(-_CLIP_SDS, _CLIP_SDS),
                (signed.clip(0), (-signed).clip(0)),
            )
            means = [np.average(z, axis=0, weights=w) for w in sides]
            covariances = [np.cov(z.T, aweights=w, ddof=0) for w in sides]
            shifts.append(means[0] - means[1])
            covariance_gaps.append(covariances[0] - covariances[1])
            total_covariances.append(np.cov(z.T))
    if not shifts:
        return np.eye(d)[:, :2]
    covariance = np.mean(total_covariances, axis=0) + _RIDGE * np.eye(d)
    divergence = sum(
        np.outer(shift, shift) + gap @ np.linalg.solve(covariance, gap) / 2
        for shift, gap in zip(shifts, covariance_gaps, strict=True)
    )
    directions = scipy.linalg.eigh(divergence, covariance)[1][:, :-3:-1]
    plane = np.linalg.qr(directions)[0]
    return plane * np.sign(plane[np.abs(plane).argmax(axis=0), [0, 1]])


def path_of_planes(start: Array, frames: int, rng: np.random.Generator) -> Array:
    """A closed path, indexed [frame, variable, axis].

    The axes take turns to swing by a right angle to a direction not yet seen, and the
    last two swings lead home. With three variables, the cloud spins instead.
    """
    d = len(start)
    basis, sides = np.linalg.qr(np.column_stack([start, rng.normal(size=(d, d - 2))]))
    x, y, *unseen = (basis * np.sign(np.diag(sides))).T
    rotations = [(i % 2, direction) for i, direction in enumerate(unseen)]
    if d == 3:
        rotations += [(0, -x), (0, -unseen[0]), (0, x)]
    else:
        rotations += [(1, y), (0, x)] if d % 2 else [(0, x), (1, y)]
    keyframes = [np.column_stack([x, y])]
    for axis, direction in rotations:
        keyframes.append(keyframes[-1].copy())
        keyframes[-1][:, axis] = direction
    planes = []
    for time in np.arange(frames) * len(rotations) / frames:
        rotation, fraction = int(time), time % 1
        (axis, direction), plane = rotations[rotation], keyframes[rotation].copy()
        eased = (
            fraction
            if d == 3
            else fraction - np.sin(2 * np.pi * fraction) / (4 * np.pi)
        )
        angle = eased * np.pi / 2
        plane[:, axis] = np.cos(angle) * plane[:, axis] + np.sin(angle) * direction
        planes.append(plane)
    return np.array(planes)


def check_projection(projection: Any, variables: Any) -> None:
    if projection is None:
        return
    count = len(dict.fromkeys(() if variables is None else variables))
    if count < 2:
        raise InputError("`projection` needs two or more `variables`.")
    if not isinstance(projection, str) and len(projection) != count:
        raise InputError(
            f"`projection` needs a row for each of the {count} `variables`; "
            f"it has {len(projection)}."
        )
