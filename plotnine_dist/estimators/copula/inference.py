"""The permutation test of independence."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..chance.clusters import warn_of_few_clusters
from ..chance.permutation import Chance, PermutationTest, Shuffles
from ..samples.sample import Array
from ..support.rules import RandomState, check
from .checkerboard import lattice
from .influence import Influence, stack_draws
from .maps import RULES
from .measures import cell_widths
from .nulls import Local, map_test
from .ranks import RankedPair, rank_pair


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
        Finite pairs, neither variable constant. A p-value needs at least four.
    n_permutations : int
        How often to shuffle y.
    random_state : int, Generator or None
        The seed for the shuffles.
    resolution : int
        As in `empirical_copula`. sigma_n is summed on that lattice, for the data and
        the shuffles alike; it is exact up to ``resolution + 1`` rows.
    weights : array_like, optional
        Sampling weights.
    clusters : array_like, optional
        A label for each pair, such as its block of time. A finding must then also
        pass a random sign for each cluster.

    Returns
    -------
    result
        With `statistic`, `p_value`, `null_distribution`, and `local_p_values`: one
        for each cell, indexed [u, v], valid for all of them at once.
    """
    check(RULES, resolution=resolution)
    shuffles = Shuffles(n_permutations, random_state)
    pair = rank_pair(x, y, weights, clusters)
    warn_of_few_clusters(pair.sample)
    return independence_of(pair, resolution, shuffles).warn_if_untestable()


def independence_of(
    pair: RankedPair, resolution: int, shuffles: Shuffles, local: Local | None = None
) -> PermutationTest:
    """Return `independence_test` of a ranked pair. For `local`, see `map_test`."""
    n, ranks = pair.n, lattice(pair.n, resolution)
    widths = cell_widths(ranks, n)
    areas = np.outer(widths, widths).ravel() / n

    def evaluate(excess: Array) -> tuple[Array, Array]:
        return np.array([(np.abs(excess.ravel()) * areas).sum()]), excess.reshape(1, -1)

    test = map_test(shuffles, evaluate, independence_chance(pair, ranks), local)
    return replace(test, local_p_values=test.local_p_values.reshape(len(ranks), -1))


def independence_chance(pair: RankedPair, ranks: Array) -> Chance:
    """Return the counts' excess over independence at these ranks, and its null."""
    u = ranks / pair.n
    influence = Influence(pair, ranks, ranks, pair.n * np.outer(u, u))
    pairing = influence.pairing
    samplers = [
        stack_draws(influence.excess_sampler(noise)) for noise in pairing.independent()
    ]
    return Chance(influence.excess(pairing.observed), samplers, pairing.cannot_tell)
