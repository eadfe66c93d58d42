"""The empirical copula and its three maps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..common.resampling import entries_to_show
from ..common.rules import RandomState, check, one_of, whole
from ..common.samples import Array
from .checkerboard import Axis, copula_counts, lattice
from .ranks import RankedPair, rank_pair

#: The range of each map.
MEASURES = {"normalized": (-1, 1), "rho": (-3, 3), "sigma": (0, 3)}
RULES = {"resolution": whole(1, 2000), "measure": one_of(*MEASURES)}


@dataclass(frozen=True)
class EmpiricalCopula:
    u: Array
    v: Array
    copula: Array
    rho: Array
    sigma: Array
    normalized: Array


def empirical_copula(
    x: ArrayLike,
    y: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    resolution: int = 200,
) -> EmpiricalCopula:
    """The empirical copula (Eq 13) and how far it is from independence.

    A tied row is spread evenly over the ranks that its tie occupies (the
    checkerboard copula), so the result needs no randomness.

    Parameters
    ----------
    x, y : array_like
        At least three finite pairs, neither variable constant.
    weights : array_like, optional
        Sampling weights.
    resolution : int
        The most lattice points along an axis. Each is evaluated exactly.

    Returns
    -------
    result
        With the lattice `u` and `v`, and indexed [u, v]: `copula`; `rho`, 12 (C - uv)
        (Eq 18); `sigma`, its absolute value (Eq 19); and `normalized`, the distance
        as a share of the largest possible (Eq 20).

    References
    ----------
    Erdely and Rubio-Sánchez, Copula-based statistical dependence visualizations.
    """
    return copula_of(rank_pair(x, y, weights), resolution)


def copula_of(pair: RankedPair, resolution: int) -> EmpiricalCopula:
    check(RULES, resolution=resolution)
    n, ranks = pair.n, lattice(pair.n, resolution)
    counts = copula_counts(Axis.of(pair.x, ranks), Axis.of(pair.y, ranks), pair.mass)
    i, j = ranks[:, None], ranks
    independent = i * j.astype(float) / n
    excess = counts - independent
    bound = np.where(excess >= 0, np.minimum(i, j), np.maximum(i + j - n, 0))
    normalized = np.clip(excess / np.abs(bound - independent), -1, 1)  # Eq 20
    rho = np.clip(12 * excess / n, -3, 3)  # Eq 18
    return EmpiricalCopula(
        ranks / n, ranks / n, counts / n, rho, np.abs(rho), normalized
    )


def colored_ranks(
    pair: RankedPair,
    resolution: int,
    ties: str = "average",
    random_state: RandomState = 0,
) -> tuple[Array, Array, Array, Array]:
    """The entries to show, their pseudo-observations, and D_n nearest to each."""
    shown = entries_to_show(pair.x.sample, 0)
    rng = np.random.default_rng(random_state)
    u, v = (margin.pseudo_observations(ties, rng, shown) for margin in (pair.x, pair.y))
    maps = copula_of(pair, resolution)
    middles = (maps.u[1:] + maps.u[:-1]) / 2 + 1e-12  # halfway goes down
    return (
        shown,
        u,
        v,
        maps.normalized[np.searchsorted(middles, u), np.searchsorted(middles, v)],
    )
