"""The permutation test of independence."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..chance.clusters import warn_of_few
from ..chance.permutation import (
    Draw,
    PermutationTest,
    Shuffles,
    is_exchangeable,
    orders_of,
)
from ..chance.resampling import are_many
from ..samples.sample import Array
from ..support.rules import RandomState, check
from .checkerboard import Axis, accumulated, binned, copula_counts, lattice
from .maps import RULES
from .measures import cell_widths
from .multipliers import Multiplied
from .nulls import Local, map_test
from .ranks import RankedPair, rank_pair

#: From so many rows a cell, a random table is quicker drawn cell by cell.
_ROWS_A_CELL = 7


def independence_test(
    x: ArrayLike,
    y: ArrayLike,
    *,
    n_permutations: int = 199,
    random_state: RandomState = 0,
    resolution: int = 200,
    weights: ArrayLike | None = None,
    clusters: ArrayLike | None = None,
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
    clusters : array_like, optional
        A label for each pair, such as its block of time. Each cluster gets one random
        sign, in place of the shuffles.

    Returns
    -------
    result
        With `statistic`, `p_value`, `null_distribution`, and `local_p_values`: one
        for each cell, indexed [u, v], valid for all of them at once.
    """
    check(RULES, resolution=resolution)
    shuffles = Shuffles(n_permutations, random_state)
    pair = rank_pair(x, y, weights, clusters)
    warn_of_few(pair.sample)
    return independence_of(pair, resolution, shuffles)


def independence_of(
    pair: RankedPair, resolution: int, shuffles: Shuffles, local: Local | None = None
) -> PermutationTest:
    n, ranks = pair.n, lattice(pair.n, resolution)
    u, widths = ranks / n, cell_widths(ranks, n)
    independent, areas = n * np.outer(u, u), np.outer(widths, widths).ravel() / n

    def evaluate(excess: Array) -> tuple[Array, Array]:
        return np.array([(np.abs(excess.ravel()) * areas).sum()]), excess.reshape(1, -1)

    if is_exchangeable(pair.sample):
        draw = _shuffler(pair, ranks, independent)
        test = map_test(shuffles, evaluate, draw, local)
    else:
        chance = Multiplied(pair, ranks, ranks, independent)

        def multiplied(rng: np.random.Generator, size: int, observed: bool) -> Array:
            return chance.excess(chance.mass) if observed else chance.noise(rng)

        test = map_test(shuffles, evaluate, multiplied, local, chance.least.ravel())
    return replace(test, local_p_values=test.local_p_values.reshape(independent.shape))


def _shuffler(pair: RankedPair, ranks: Array, independent: Array) -> Draw:
    """What draws the counts' excess over independence, with y shuffled."""
    axes = Axis.of(pair.x, ranks), Axis.of(pair.y, ranks)
    if are_many(pair.x.sample):
        return _table_shuffler(*axes, pair.mass, independent)
    rows, orders = pair.sample.canonical_order(), orders_of(pair.n)
    x, y = (replace(axis, bin=axis.bin[rows]) for axis in axes)
    mass = pair.mass[rows]

    def draw(rng: np.random.Generator, size: int, observed: bool) -> Array:
        return copula_counts(x, y, mass, orders(rng, size, observed)[0]) - independent

    return draw


def _table_shuffler(x: Axis, y: Axis, mass: Array, independent: Array) -> Draw:
    """The same, as random tables of counts with the margins of the data's."""
    seen = binned(x, y, mass)
    filled = np.ix_(seen.any(axis=1), seen.any(axis=0))
    margins = (seen[filled].sum(axis=axis).round().astype(int) for axis in (1, 0))
    tables = scipy.stats.random_table(*margins)
    method = "boyett" if len(mass) < _ROWS_A_CELL * seen[filled].size else "patefield"

    def draw(rng: np.random.Generator, size: int, observed: bool) -> Array:
        counts = seen.copy()
        if not observed:
            counts[filled] = tables.rvs(method=method, random_state=rng)
        return accumulated(x, y, counts) - independent

    return draw
