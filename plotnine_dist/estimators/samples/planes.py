"""Projections onto a plane: the one that best separates two samples, and a tour."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy

from ..support.errors import InputError
from ..support.rules import Rule, one_of
from .sample import Array

#: Points are clipped at 4 sds, so that an outlier cannot decide the plane.
_CLIP_SDS = 4
#: Added to each variance, so that noise between collinear variables cannot decide the
#: plane either.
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
    """Return an orthonormal d by 2 basis of the plane that best separates two samples.

    Each set holds standardised points, indexed [point, variable], and their weights,
    which are positive in one sample and negative in the other. The plane spans the two
    directions in which the samples' means and covariances differ most, relative to the
    total covariance. Those are the leading terms of the divergence between two normal
    distributions.
    """
    d = sets[0][0].shape[1]
    shifts, covariance_gaps, total_covariances = [], [], []
    for points, signed in sets:
        if (signed > 0).sum() > 1 and (signed < 0).sum() > 1:
            z = points.clip(-_CLIP_SDS, _CLIP_SDS)
            sides = signed.clip(0), (-signed).clip(0)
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
    # Fix the signs: each axis's largest coefficient is positive.
    return plane * np.sign(plane[np.abs(plane).argmax(axis=0), [0, 1]])


def path_of_planes(start: Array, frames: int, rng: np.random.Generator) -> Array:
    """Return a closed tour of planes from `start`, indexed [frame, variable, axis].

    The two axes take turns to rotate by a right angle, to a random direction that has
    not been shown yet. The last two rotations return to `start`. With three variables,
    the first axis makes one full turn instead.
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
        eased = fraction
        if d != 3:  # slow down near each keyframe
            eased = fraction - np.sin(2 * np.pi * fraction) / (4 * np.pi)
        angle = eased * np.pi / 2
        plane[:, axis] = np.cos(angle) * plane[:, axis] + np.sin(angle) * direction
        planes.append(plane)
    return np.array(planes)


def check_projection(projection: Any, variables: Any) -> None:
    """Raise an InputError unless `projection` fits the number of `variables`."""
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
