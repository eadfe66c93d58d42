"""A test that two samples differ, in a broad way or in one small place."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..chance.clusters import warn_of_few_clusters
from ..chance.permutation import Chance, PermutationTest, Shuffles
from ..chance.two_samples.relabeling import Relabeling
from ..samples.sample import Sample, as_two_samples, checked_pool, mean_and_sd
from ..samples.sites import Sites, membership
from ..samples.ties import Array, Distinct
from ..support.rules import RandomState
from ..values.margins import canonical_columns, needs_ranks, to_normal_scores

#: Beyond 4,096 distinct rows, neighbouring ones share a site.
_MAX_SITES = 4096
#: The most centres of balls. Each centre has a small ball and a large one.
_N_CENTERS = 500
#: A large ball holds 20% of the rows.
_LARGE_BALL_SHARE = 0.2
#: In a small ball, the smaller sample expects 0.8 √n of its n rows.
_SMALL_BALL_FACTOR = 0.8
#: The energy distance is summed along the axes, and about 32 random directions.
_N_DIRECTIONS = 32
#: Along each direction, the distribution functions are compared at 24 cuts.
_N_CUTS = 24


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
    warn_of_few_clusters(a, b)
    shuffles = Shuffles(n_permutations, random_state)
    return difference_of(a, b, shuffles).warn_if_untestable()


@dataclass(frozen=True, kw_only=True)
class DifferenceTest(PermutationTest):
    """A test's result, with two values for the small ball nearest to each entry."""

    #: The sd of the ball's contrast under the null, over that of independent rows with
    #: the same weights.
    design_factor: Array = field(repr=False)
    #: The ball's contrast over its sd under the null. It is positive where the
    #: comparison has the larger share.
    ball_scores: Array = field(repr=False)


def difference_of(
    a: Sample,
    b: Sample,
    shuffles: Shuffles,
    chance_in: Callable[[Sites], Chance] | None = None,
) -> DifferenceTest:
    """Return `difference_test` of two checked samples.

    The null is a permutation of the rows, unless `chance_in` gives another for the
    sites.
    """
    points = _standardized(checked_pool(a, b))
    relabeling = Relabeling(a.having(points[: len(a)]), b.having(points[len(a) :]))
    sites = Sites.of(points, _MAX_SITES)
    mass = sites.sums(relabeling.pooled)
    slabs, widths = _slabs(sites.points, mass)
    small_share = _SMALL_BALL_FACTOR / np.sqrt(min(a.n, b.n))
    balls, nearest = _balls(sites.points, mass, small_share)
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
    squares = balls @ sites.sums(relabeling.squares)
    independent_variance = squares * (1 - balls @ mass).clip(0)
    null_variance = (test.spread * spread) ** 2 / relabeling.variance
    # Adding one row's share keeps the factor at 1 in a ball that holds all the rows.
    one_row = 1 / sum(relabeling.sizes)
    factor = np.sqrt((null_variance + one_row) / (independent_variance + one_row))
    ball = nearest[sites.of_entry]
    by_entry = vars(test) | {"local_p_values": local[ball]}
    return DifferenceTest(
        **by_entry, design_factor=factor[ball], ball_scores=scores[ball]
    )


def _standardized(pooled: Sample) -> Array:
    """Return the points as z-scores; of normal scores, where ranks are needed."""
    scores = pooled.having(to_normal_scores(pooled, needs_ranks(pooled))[0])
    mean, sd = mean_and_sd(scores)
    # Rounded, so that floating-point error in the sums cannot change an order.
    return ((scores.values - mean) / sd)[:, canonical_columns(scores)].round(9)


def _slabs(points: Array, mass: Array) -> tuple[Any, Array]:
    """Cut the sites into slabs along each direction.

    Return a sparse matrix of which slab holds which site, indexed [direction *
    `_N_CUTS` + cut, site], and the distance from each cut to the next, indexed
    [direction, cut].
    """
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
    """Return which sites each ball holds, [ball, site], and each site's nearest centre.

    The small balls come first, and hold the share `small` of the rows, or at most half
    that of a large ball. The large balls follow, about the same centres.
    """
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
