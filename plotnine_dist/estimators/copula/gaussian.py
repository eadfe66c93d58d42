"""The Gaussian copula, as it looks through the ties of two margins."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np
import scipy

from ..samples.sample import Array
from .checkerboard import Axis, between_knots, lattice
from .ranks import RankedPair

#: The angle is the arcsine of the correlation. The copula is smooth in it to the ends.
_RIGHT = np.pi / 2 - 1e-6
#: Copulas are computed at angles so far apart, and interpolated between.
_STEP = 0.02


def gaussian_copula(u: Array, v: Array, angle: float) -> Array:
    """Indexed [u, v], by Owen's (1956) T function."""
    angle = np.clip(angle, -_RIGHT, _RIGHT)
    h, k = (scipy.special.ndtri(np.clip(p, 1e-15, 1 - 1e-15)) for p in (u[:, None], v))
    h, k = (np.where(z == 0, 1e-12, z) for z in (h, k))
    r, s = np.sin(angle), np.cos(angle)
    t = sum(scipy.special.owens_t(a, (b / a - r) / s) for a, b in ((h, k), (k, h)))
    return (u[:, None] + v) / 2 - t - (h * k < 0) / 2


def angle_finder(pair: RankedPair) -> Callable[[float], float]:
    """From Spearman's rho to the angle that gives it, with the pair's ties."""
    if not (pair.x.has_ties or pair.y.has_ties):
        return lambda rho: float(np.arcsin(np.clip(2 * np.sin(np.pi * rho / 6), -1, 1)))
    u, v = (
        np.union1d(Axis.of(margin, lattice(pair.n, 40)).ends / pair.n, [0, 1])
        for margin in (pair.x, pair.y)
    )
    angles, area = np.linspace(-_RIGHT, _RIGHT, 41), scipy.integrate.trapezoid
    rhos = [12 * area(area(gaussian_copula(u, v, a), v), u) - 3 for a in angles]
    fine = np.linspace(-_RIGHT, _RIGHT, 2001)
    curve = scipy.interpolate.PchipInterpolator(angles, rhos)(fine)
    return lambda rho: float(np.interp(rho, np.maximum.accumulate(curve), fine))


def gaussian_maps(x: Axis, y: Axis, n: int, near: float) -> Callable[[float], Array]:
    """From an angle to n times the copula on two axes. It is exact at `near`."""

    @cache
    def exact(steps: int) -> Array:
        at_knots = gaussian_copula(x.ends / n, y.ends / n, near + steps * _STEP)
        return n * between_knots(x, y, at_knots)

    def interpolated(angle: float) -> Array:
        steps, part = divmod((angle - near) / _STEP, 1)
        low = exact(int(steps))
        return low + part * (exact(int(steps) + 1) - low) if part else low

    return interpolated
