"""Summaries of a copula: concordance and dependence."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..samples.sample import Array, correlation_matrix
from .checkerboard import Axis, copula_counts, lattice
from .corners import Corners
from .ranks import RankedPair, centered_ranks, rank_pair

#: The most points along an axis of the lattice. Sigma is exact up to 1,000 rows.
_RESOLUTION = 1000
#: If the lattices of all pairs would have over 300 million cells, they are coarse.
_MOST_CELLS = 300_000_000
#: The number of points along an axis of a coarse lattice.
_COARSE_RESOLUTION = 127
#: The tail measures look at the outermost 5% of each variable.
_TAIL_SHARE = 0.05


@dataclass(frozen=True)
class Dependence:
    """The result of `dependence`, which describes the fields."""

    rho: float
    sigma: float
    supremum: float
    quadrant: str
    rho_adjusted: float
    sigma_adjusted: float
    phi: float
    lower_tail: float
    upper_tail: float
    upper_left_tail: float
    lower_right_tail: float


def dependence(
    x: ArrayLike,
    y: ArrayLike,
    *,
    weights: ArrayLike | None = None,
) -> Dependence:
    """How strongly two variables depend, and whether in one direction.

    Ties shrink the paper's rho and sigma: y = x gives 0.75 on a fair binary variable.
    Both are divided by the factor that makes rho Spearman's, so a column has 1 with
    itself. Columns with different ties stay under 1; the adjusted two reach it.

    Parameters
    ----------
    x, y : array_like
        At least three finite pairs, neither variable constant.
    weights : array_like, optional
        Sampling weights.

    Returns
    -------
    result
        With these fields.

        - `rho`: Spearman's, the correlation of the midranks, as
          `scipy.stats.spearmanr` gives it. Without ties it is Eq 14.
        - `sigma`: Schweizer and Wolff's (Eq 15) on the same scale, so at least the
          size of rho, and 0 only under independence. Exact up to 1,000 rows; above,
          within 1e-4, unless a column is nearly constant.
        - `supremum`: 4 max ``|C - uv|`` (Eq 8). Exact up to 1,000 rows, and within
          0.004 above.
        - `quadrant`: "positive" if rho >= 0.95 sigma, "negative" if
          rho <= -0.95 sigma, else "mixed".
        - `rho_adjusted`, `sigma_adjusted`: Eqs 14 and 15, as shares of the most that
          the margins' ties allow in each direction. Without ties or weights they are
          rho and sigma.
        - `phi`: the L2 distance from independence (Eq 7), 1 for a perfect relation.
        - `lower_tail`, `upper_tail`: of the rows in the lowest, or highest, 5% of one
          variable, the share that are in that of the other. A column has 1 with
          itself, and independence gives 0.05, whatever the ties.
        - `upper_left_tail`, `lower_right_tail`: the same for low x with high y, and
          for high x with low y.
    """
    return dependence_of(rank_pair(x, y, weights))


def resolution_for(n: int, pairs: int = 1) -> int:
    """Return the resolution of sigma's lattice, for `pairs` pairs of n rows."""
    fine = min(n, _RESOLUTION)
    return fine if pairs * fine**2 <= _MOST_CELLS else _COARSE_RESOLUTION


def dependence_of(pair: RankedPair, resolution: int | None = None) -> Dependence:
    """Return `dependence` of a ranked pair."""
    n, rho = pair.n, rank_correlation(pair)
    ranks = lattice(n, resolution or resolution_for(n))
    widths = cell_widths(ranks, n)
    counts = copula_counts(Axis.of(pair.x, ranks), Axis.of(pair.y, ranks), pair.mass)
    counts -= np.outer(ranks, ranks / n)
    distance = np.abs(counts, out=counts)  # in place, as it may hold a million cells
    distance /= n
    sigma = float(widths @ distance @ widths)  # Eq 15
    squares, supremum = widths @ distance**2 @ widths, 4 * distance.max()  # Eq 8
    sigma = min(max(sigma, abs(rho)), 1)  # bounds that rounding must not break
    quadrant = "mixed"
    if abs(rho) >= 0.95 * sigma:
        quadrant = "positive" if rho >= 0 else "negative"
    least, most = _rho_bounds(pair)
    rising, falling = (sigma + rho) / 2 / most, (sigma - rho) / 2 / -least
    adjusted = np.clip([rho / (most if rho >= 0 else -least), rising + falling], -1, 1)
    # Eq 7. Its constant, 90, is a little smaller on a lattice.
    phi = min(np.sqrt(squares * 15 / (2 + 7 / n**2)), 1)
    rest = map(float, (*adjusted, phi, *_tails(pair)))
    spearman, shrinkage = _spearman(pair)
    rescaled = min(max(sigma / shrinkage, abs(spearman)), 1)
    return Dependence(spearman, float(rescaled), float(supremum), quadrant, *rest)


def _spearman(pair: RankedPair) -> tuple[float, float]:
    """Return Spearman's rho, and the factor by which ties shrink Eq 14 below it.

    The factor is the product of the midranks' sds, over its value without ties.
    """
    n, shares = pair.n, pair.mass / pair.n
    x, y = ((np.add(*margin.intervals()) - n) / 2 for margin in (pair.x, pair.y))
    sds = max(float(np.sqrt((shares @ x**2) * (shares @ y**2))), np.finfo(float).tiny)
    return float(np.clip(shares @ (x * y) / sds, -1, 1)), 12 * sds / (n**2 - 1)


def _tails(pair: RankedPair) -> Array:
    """Return the lower, upper, upper left and lower right tail concentrations."""
    ranks = np.array([_TAIL_SHARE, 1 - _TAIL_SHARE]) * pair.n
    counts = copula_counts(Axis.of(pair.x, ranks), Axis.of(pair.y, ranks), pair.mass)
    diagonals = (Corners(pair, ranks, anti) for anti in (False, True))
    return np.concatenate([corners.concentration(counts) for corners in diagonals])


def cell_widths(ranks: Array, n: int) -> Array:
    """Return each axis's weights that turn a sum over the lattice into Eq 15."""
    padded = np.concatenate([[0], ranks, [n]])
    return (padded[2:] - padded[:-2]) / 2 * np.sqrt(12 / (float(n) ** 2 - 1))


def rank_correlation(pair: RankedPair) -> float:
    """Return Eq 14. Its sum over the lattice equals a covariance of midranks."""
    return _as_rho(pair.mass @ (pair.x.centered * pair.y.centered), pair.n)


def _rho_bounds(pair: RankedPair) -> tuple[float, float]:
    """Return the least and the greatest rho that the two columns' ties allow."""
    if not (pair.x.has_ties or pair.y.has_ties):
        return -1, 1
    found, n = [], pair.n
    for y_bounds, sign in ((n - pair.y.bounds[::-1], -1), (pair.y.bounds, 1)):
        cuts = np.union1d(pair.x.bounds, y_bounds)
        product = np.diff(cuts)
        for bounds in (pair.x.bounds, y_bounds):
            tie = np.searchsorted(bounds[1:-1], (cuts[1:] + cuts[:-1]) / 2)
            product = product * centered_ranks(bounds[tie], bounds[tie + 1], n)
        found.append(sign * max(_as_rho(product.sum(), n), 1e-12))
    return found[0], found[1]


def _as_rho(products: float, n: int) -> float:
    """Convert a sum of products of centred ranks to rho."""
    return float(np.clip(12 * products / n / (n**2 - 1), -1, 1))


def pearson(pair: RankedPair) -> float:
    """Return Pearson's r of the values, not of their ranks."""
    return float(correlation_matrix(pair.sample)[0, 1])
