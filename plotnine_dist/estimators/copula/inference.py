"""The permutation test of independence."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..common.permutation import (
    PermutationTest,
    permutation_test,
    require_equal_weights,
)
from ..common.rules import RandomState, check
from ..common.samples import Array, Sample
from .checkerboard import Axis, copula_counts, lattice
from .maps import RULES
from .measures import cell_widths
from .ranks import rank_pair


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
        Unequal weights have no valid test, and are an error.

    Returns
    -------
    result
        With `statistic`, `p_value`, `null_distribution`, and `local_p_values`: one
        for each cell, indexed [u, v], valid for all of them at once.
    """
    check(RULES, resolution=resolution)
    pair = rank_pair(x, y, weights)
    require_equal_weights(pair.x.sample)
    n, mass, ranks = pair.n, pair.mass, lattice(pair.n, resolution)
    order = Sample(np.column_stack([pair.x.sample.values, pair.y.sample.values]))
    rows = order.canonical_order()
    axes = [Axis.of(margin, ranks) for margin in (pair.x, pair.y)]
    x_axis, y_axis = (replace(axis, bin=axis.bin[rows]) for axis in axes)
    widths, independent = cell_widths(ranks, n), np.outer(ranks, ranks) / n
    areas = np.outer(widths, widths).ravel() / n

    def evaluate(orders: Array) -> tuple[Array, Array]:
        excess = (copula_counts(x_axis, y_axis, mass, orders[0]) - independent).ravel()
        return np.array([(np.abs(excess) * areas).sum()]), excess[None]

    # In a corner, a cell nearly always holds no row: one must not count as extreme.
    test = permutation_test(
        evaluate, n, n_permutations, random_state, batch=1, grain=0.5
    )
    return replace(test, local_p_values=test.local_p_values.reshape(independent.shape))
