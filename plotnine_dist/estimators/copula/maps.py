"""The empirical copula and its three maps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..chance.resampling import entries_to_show
from ..samples.sample import Array
from ..samples.ties import blocks
from ..support.rules import FLAG, RandomState, check, one_of, whole
from .checkerboard import Axis, copula_counts, extreme_counts, lattice
from .ranks import Margin, RankedPair, rank_pair

#: The range of each map of the cumulative copula.
MEASURES = {"normalized": (-1, 1), "rho": (-3, 3), "sigma": (0, 3)}
RULES = {
    "leave_out": FLAG,
    "resolution": whole(1, 2000),
    "measure": one_of(*MEASURES, "density"),
}
#: A row is drawn as neutral if the denominator of Eq 20 is at most 0.5 rows. The count
#: under independence then rounds to its bound: a corner that expects 0.01 rows is
#: nearly always empty, and would read -1.
_MIN_DENOMINATOR = 0.5


@dataclass(frozen=True)
class EmpiricalCopula:
    """The result of `empirical_copula`, which describes the fields."""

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
        as a share of the largest that the margins' ties allow (Eq 20).

    References
    ----------
    Erdely and Rubio-Sánchez (2022), Copula-based statistical dependence
    visualizations, arXiv:2204.00265.
    """
    return copula_of(rank_pair(x, y, weights), resolution)


def copula_of(
    pair: RankedPair, resolution: int, expected: Array | None = None
) -> EmpiricalCopula:
    """Return `empirical_copula` of a ranked pair.

    With `expected`, a null's counts on the lattice, the three maps show the difference
    from that null, and not from independence.
    """
    check(RULES, resolution=resolution)
    n, ranks = pair.n, lattice(pair.n, resolution)
    counts = copula_counts(Axis.of(pair.x, ranks), Axis.of(pair.y, ranks), pair.mass)
    independent = np.outer(ranks, ranks.astype(float)) / n
    extremes = extreme_counts(pair.x, pair.y, ranks, ranks)
    normalized = _normalized(counts, independent, *extremes)
    if expected is None:
        expected = independent
    else:
        of_null = _normalized(expected, independent, *extremes)
        normalized = (normalized - of_null).clip(-1, 1)
    rho = np.clip(12 * (counts - expected) / n, -3, 3)  # Eq 18
    u = ranks / n
    return EmpiricalCopula(u, u.copy(), counts / n, rho, np.abs(rho), normalized)


def _normalized(
    counts: Array,
    independent: Array,
    lower: Array,
    upper: Array,
    min_denominator: float = 1e-9,
) -> Array:
    """Return Eq 20, or 0 where its denominator is at most `min_denominator` rows."""
    excess = counts - independent
    denominator = np.abs(np.where(excess >= 0, upper, lower) - independent)
    denominator = np.where(denominator > min_denominator, denominator, np.inf)
    return np.clip(excess / denominator, -1, 1)


def colored_ranks(
    pair: RankedPair,
    resolution: int,
    leave_out: bool,
    ties: str = "average",
    random_state: RandomState = 0,
) -> tuple[Array, Array, Array, Array]:
    """Return the entries to show, their u and v, and D_n (Eq 20) nearest to each.

    A row always lies at or below itself, which biases D_n towards a rising relation.
    With `leave_out`, its D_n is that of the other rows, or 0 where they are too few to
    give a sign.
    """
    shown, rng = entries_to_show(pair.x.sample, 0), np.random.default_rng(random_state)
    u, v = (m.pseudo_observations(ties, rng, shown) for m in (pair.x, pair.y))
    maps, n = copula_of(pair, resolution), pair.n
    x_cell, y_cell = nearest_cells(maps.u, u), nearest_cells(maps.u, v)
    if not leave_out:
        return shown, u, v, maps.normalized[x_cell, y_cell]
    ranks = lattice(n, resolution)
    # At the outermost ranks, leaving a row out would leave none. Use the next ones.
    if len(ranks) == n - 1 > 2:
        x_cell, y_cell = x_cell.clip(1, n - 3), y_cell.clip(1, n - 3)
    extremes = extreme_counts(pair.x, pair.y, ranks, ranks)
    weights = pair.x.sample.row_weights * (n / pair.x.sample.size)

    def without_own_row(block: slice) -> Array:
        entries, cell = shown[block], (x_cell[block], y_cell[block])
        i, j, weight = ranks[cell[0]], ranks[cell[1]], weights[entries]
        in_x = _fraction_below(pair.x, entries, i)
        in_y = _fraction_below(pair.y, entries, j)
        own, others = weight * in_x * in_y, n - weight
        i, j = i - weight * in_x, j - weight * in_y
        lower = np.maximum(extremes[0][cell] - own, np.maximum(i + j - others, 0))
        upper = np.minimum(extremes[1][cell] - own, np.minimum(i, j))
        independent = i * j / np.maximum(others, 1e-9)
        counts = n * maps.copula[cell] - own
        return _normalized(counts, independent, lower, upper, _MIN_DENOMINATOR)

    return shown, u, v, np.concatenate([without_own_row(b) for b in blocks(len(shown))])


def nearest_cells(places: Array, u: Array) -> Array:
    """Return the index of the lattice's place nearest to each u. Halfway goes down."""
    middles = (places[1:] + places[:-1]) / 2 + 1e-12
    edges = np.concatenate([[-np.inf], middles, [np.inf]])
    # The places are evenly spaced, but for rounding to whole ranks. So this guess is at
    # most one cell off, which the next two lines correct.
    cell = (u * (len(places) + 1) - 0.5).astype(int).clip(0, len(places) - 1)
    cell += u > edges[1:][cell]
    cell -= u <= edges[cell]
    return cell


def _fraction_below(margin: Margin, entries: Array, ranks: Array) -> Array:
    """Return the fraction of each entry's tie that lies at or below a rank."""
    start, end = margin.intervals(entries)
    return np.clip((ranks - start) / np.maximum(end - start, 1e-12), 0, 1)
