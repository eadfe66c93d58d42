"""The permutation test of independence."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..chance.permutation import (
    PermutationTest,
    Shuffles,
    is_exchangeable,
    multiplied_weights,
    orders_of,
)
from ..samples.sample import Array
from ..support.rules import RandomState, check
from .checkerboard import Axis, copula_counts, lattice
from .maps import RULES
from .measures import cell_widths
from .ranks import RankedPair, rank_pair


def independence_test(
    x: ArrayLike,
    y: ArrayLike,
    *,
    n_permutations: int = 199,
    random_state: RandomState = 0,
    resolution: int = 200,
    weights: ArrayLike | None = None,
) -> PermutationTest:
    """Test whether two variables depend in any way, by sigma_n.

    Parameters
    ----------
    x, y : array_like
        At least three finite pairs, neither variable constant.
    n_permutations : int
        How often to shuffle y.
    random_state : int, Generator or None
        The seed for the shuffles.
    resolution : int
        As in `empirical_copula`. sigma_n is summed on that lattice, for the data and
        the shuffles alike; it is exact up to ``resolution + 1`` rows.
    weights : array_like, optional
        Sampling weights. Unequal ones are tested with a multiplier bootstrap.

    Returns
    -------
    result
        With `statistic`, `p_value`, `null_distribution`, and `local_p_values`: one
        for each cell, indexed [u, v], valid for all of them at once.
    """
    check(RULES, resolution=resolution)
    shuffles = Shuffles(n_permutations, random_state)
    return independence_of(rank_pair(x, y, weights), resolution, shuffles)


def independence_of(
    pair: RankedPair, resolution: int, shuffles: Shuffles
) -> PermutationTest:
    n, ranks = pair.n, lattice(pair.n, resolution)
    sample = pair.sample
    rows, exact = sample.canonical_order(), is_exchangeable(sample)
    # The bootstrap needs the margins too, which lie at rank n.
    at = ranks if exact else np.append(ranks, n)
    axes = Axis.of(pair.x, at), Axis.of(pair.y, at)
    x_axis, y_axis = (replace(axis, bin=axis.bin[rows]) for axis in axes)
    mass, u, widths = pair.mass[rows], ranks / n, cell_widths(ranks, n)
    independent, areas = n * np.outer(u, u), np.outer(widths, widths).ravel() / n

    def permuted(order: Array) -> Array:
        return copula_counts(x_axis, y_axis, mass, order) - independent

    def centered(masses: Array) -> Array:
        """The sum of mass times (1[x <= u] - u) (1[y <= v] - v)."""
        c = copula_counts(x_axis, y_axis, masses)
        margins = np.outer(c[:-1, -1], u) + np.outer(u, c[-1, :-1])
        return c[:-1, :-1] - margins + c[-1, -1] * np.outer(u, u)

    def multiplied(rng: np.random.Generator, size: int, observed: bool) -> Array:
        if observed:
            return mass[None]
        return multiplied_weights(sample.take(rows), rng, size) * (n / sample.size)

    def evaluate(drawn: Array) -> tuple[Array, Array]:
        excess = (permuted if exact else centered)(drawn[0]).ravel()
        return np.array([(np.abs(excess) * areas).sum()]), excess[None]

    # In a corner, a cell nearly always holds no row: one must not count as extreme.
    least = 0 if exact else np.sqrt(n * np.outer(u * (1 - u), u * (1 - u))).ravel()
    draw = orders_of(n) if exact else multiplied
    test = shuffles.test(evaluate, draw, batch=1, grain=0.5, least=least)
    return replace(test, local_p_values=test.local_p_values.reshape(independent.shape))
