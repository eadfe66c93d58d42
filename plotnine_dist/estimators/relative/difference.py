"""A test that two samples differ, in a broad way or in one small place."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..chance.clusters import warn_of_few
from ..chance.permutation import Chance, PermutationTest, Shuffles
from ..chance.two_samples.relabeling import Relabeling
from ..samples.sample import Sample, as_two_samples, checked_pool, mean_and_sd
from ..samples.sites import Sites, membership
from ..samples.ties import Array, Distinct
from ..support.rules import RandomState
from ..values.margins import canonical_columns, needs_ranks, on_scores

#: Beyond this many distinct rows, neighbouring ones are counted together.
_MAX_SITES = 4096
_N_CENTERS = 500
#: A large ball's share of the rows. In a small one, the smaller sample expects this
#: multiple of the root of its size.
_LARGE_BALL_SHARE, _SMALL_BALL_FACTOR = 0.2, 0.8
#: The energy distance is summed at so many cuts along about so many directions.
_N_CUTS, _N_DIRECTIONS = 24, 32


def difference_test(
    comparison: ArrayLike,
    reference: ArrayLike,
    *,
    n_permutations: int = 199,
    random_state: RandomState = 0,
    comparison_weights: ArrayLike | None = None,
    reference_weights: ArrayLike | None = None,
    comparison_clusters: ArrayLike | None = None,
    reference_clusters: ArrayLike | None = None,
) -> PermutationTest:
    """Test whether two samples differ, at three scales at once.

    The statistic is the largest of three, each standardised over the permutations: the
    energy distance, which finds shifts; and the mean squared standardised difference
    of the samples' shares in large and in small balls, which find other correlations
    and pockets. The cost grows as the rows do. The order of the rows and of the
    variables, their units and a far outlier do not matter.

    Parameters
    ----------
    comparison, reference : array_like
        Rows by variables.
    n_permutations : int
        How often to shuffle the labels.
    random_state : int, Generator or None
        The seed for the shuffles.
    comparison_weights, reference_weights : array_like, optional
        Sampling weights. Each row takes its weight along in a shuffle.
    comparison_clusters, reference_clusters : array_like, optional
        A label for each row. Rows with the same label, in either sample, may depend on
        each other: whole clusters are shuffled, pairs are swapped, and other clusters
        are shuffled between and within.

    Returns
    -------
    result
        With `statistic`, `p_value`, `null_distribution`, and `local_p_values`: for
        each row, the comparison's first, that of the nearest balls, valid for all of
        them at once. Where there is too little to test, the p-values are NaN and
        `cannot_tell` says why.

    References
    ----------
    Székely and Rizzo (2013), Energy statistics, Journal of Statistical Planning and
    Inference 143(8).
    """
    weights = comparison_weights, reference_weights
    clusters = comparison_clusters, reference_clusters
    a, b = as_two_samples(comparison, reference, *weights, *clusters)
    warn_of_few(a, b)
    return difference_of(
        a, b, Shuffles(n_permutations, random_state)
    ).warn_if_untestable()


@dataclass(frozen=True, kw_only=True)
class DifferenceTest(PermutationTest):
    """With what the small ball nearest to each entry shows."""

    #: The sd of the ball's contrast under the null, over that of independent rows with
    #: the same weights.
    design_factor: Array = field(repr=False)
    #: Its contrast in those sds, positive where the comparison has more.
    ball_scores: Array = field(repr=False)


def difference_of(
    a: Sample,
    b: Sample,
    shuffles: Shuffles,
    chance_in: Callable[[Sites], Chance] | None = None,
) -> DifferenceTest:
    """The test, by shuffles of the labels unless `chance_in` gives other draws."""
    points = _standardized(checked_pool(a, b))
    relabeling = Relabeling(a.having(points[: len(a)]), b.having(points[len(a) :]))
    sites = Sites.of(points, _MAX_SITES)
    mass = sites.sums(relabeling.pooled)
    slabs, widths = _slabs(sites.points, mass)
    balls, nearest = _balls(
        sites.points, mass, _SMALL_BALL_FACTOR / np.sqrt(min(a.n, b.n))
    )
    spread = relabeling.spread(balls @ mass) + 1e-6

    def evaluate(contrasts: Array) -> tuple[Array, Array]:
        at_sites = contrasts.T.astype(np.float32)
        # The energy distance is the squared difference of the distribution functions,
        # summed along all directions.
        below = (slabs @ at_sites).reshape(-1, _N_CUTS, len(contrasts)).cumsum(axis=1)
        energy = np.einsum("dc,dcb->b", widths, below**2)
        scores = (balls @ at_sites).T / spread
        by_size = (scores**2).reshape(len(contrasts), 2, -1).mean(axis=2)
        return np.column_stack([energy / relabeling.variance, by_size]), scores

    chance = (chance_in or relabeling.in_sites)(sites)
    test = shuffles.test(evaluate, chance, batch=200)
    scores = evaluate(chance.observed[None])[1][0] / (test.spread + 1e-3)
    local = test.local_p_values.reshape(2, -1).min(axis=0)
    independent_variance = (balls @ sites.sums(relabeling.squares)) * (
        1 - balls @ mass
    ).clip(0)
    null_variance = (test.spread * spread) ** 2 / relabeling.variance
    one_row = 1 / sum(
        relabeling.sizes
    )  # which keeps the factor 1 in a ball of all rows
    factor = np.sqrt((null_variance + one_row) / (independent_variance + one_row))
    ball = nearest[sites.of_entry]
    by_entry = vars(test) | {"local_p_values": local[ball]}
    return DifferenceTest(
        **by_entry, design_factor=factor[ball], ball_scores=scores[ball]
    )


def _standardized(pooled: Sample) -> Array:
    scores = pooled.having(on_scores(pooled, needs_ranks(pooled))[0])
    mean, sd = mean_and_sd(scores)
    # Rounded, so that no sum's last digit decides an order.
    return ((scores.values - mean) / sd)[:, canonical_columns(scores)].round(9)


def _slabs(points: Array, mass: Array) -> tuple[Any, Array]:
    """Which sites lie between the cuts along each direction, and each cut's width."""
    d, rng = points.shape[1], np.random.default_rng(0)
    n_rotations = _N_DIRECTIONS // d if d > 1 else 0
    bases = [np.linalg.qr(rng.normal(size=(d, d)))[0] for _ in range(n_rotations)]
    along = np.vstack([np.eye(d), *bases]) @ points.T
    slab, widths = [], []
    for i, x in enumerate(along):
        ends = Distinct.of(x, mass).even_quantiles(200)
        cuts = np.linspace(ends[0], ends[-1], _N_CUTS)
        slab.append(i * _N_CUTS + np.searchsorted(cuts[:-1] + 1e-7, x))
        widths.append(np.append(np.diff(cuts), 0))
    return membership(np.transpose(slab), len(along) * _N_CUTS), np.array(widths)


def _balls(points: Array, mass: Array, small: float) -> tuple[Array, Array]:
    """Which sites are in each small ball, then in each large one; and their nearest."""
    numbered = Distinct(np.arange(len(mass)), mass, mass)
    centers = points[numbered.even_quantiles(min(_N_CENTERS, 2 * len(mass)))]
    distances = scipy.spatial.distance.cdist(centers, points)
    order = np.argsort(distances, axis=1)
    reached, rows = np.cumsum(mass[order], axis=1), np.arange(len(centers))
    balls = []
    for share in (min(small, _LARGE_BALL_SHARE / 2), _LARGE_BALL_SHARE):
        last = order[rows, (reached < share * (1 - 1e-9)).sum(axis=1)]
        balls.append(distances <= distances[rows, last, None] + 1e-6)
    return np.vstack(balls, dtype=np.float32), distances.argmin(axis=0)
