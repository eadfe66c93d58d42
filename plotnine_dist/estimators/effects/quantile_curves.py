"""Smooth quantiles of y along x, by quantile regression on splines.

Each curve starts flat, and gains a slope and then pieces only while the rows show that
it misfits. So noise gives flat ribbons, and a curve in a tail, which few rows support,
is simpler than the median.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from ..chance.clusters import Clustering
from ..samples.sample import Array, Sample
from ..samples.sorting import numbered, stable_order
from ..samples.ties import Distinct
from .quantile_regression import quantile_regression

#: Curves are fitted to at most 6,000 rows, which are chosen to keep the quantiles.
_MOST_ROWS = 6000
#: Those are taken from 60 strips of x, as equally many from each as its rows allow.
_N_STRIPS = 60
#: Evenly spaced rows vary less than random ones, so each counts as up to 4 of the rows
#: that it stands for.
_MOST_WORTH = 4
#: In place of a number of pieces, this stands for a flat line.
_FLAT = -1
#: The numbers of quadratic pieces that are tried, where 0 is a sloping line. Each
#: spline contains those before it.
_PIECES = (0, 1, 2, 4, 8, 16, 32, 64)
#: Splines are in a smoothed rank of x, which is exact at these shares of the rows. In x
#: itself, a bend that fits the dense middle would swing on through a sparse tail.
_RANK_KNOTS = np.array([0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98])
#: Each piece of a curve needs 2 rows beyond it, on average.
_ROWS_BEYOND_PIECE = 2
#: A fitted value within 0.001% of the spread of y from a row's value is that value.
_SNAP = 1e-5


def quantile_curves(
    sample: Sample, p: Array, at: Array, n_pieces: int | None
) -> tuple[Array, int]:
    """Return the quantiles at `p` and `at`, indexed [p, x], and the most pieces used.

    The sample's variables are x and y. `p` rises, and has 0.5 in its middle. Without
    `n_pieces`, each curve has as many as it needs.
    """
    rows = _thinned(sample)
    x, y = rows.values.T
    center = np.median(np.unique(y))
    spread = np.average(np.abs(y - center), weights=rows.mass) or 1
    unit_x, unit_at = ((v - at[0]) / (at[-1] - at[0]) for v in (x, at))
    fit = _Fit(rows, np.append(unit_x, unit_at), (y - center) / spread)
    median, most = fit.curve(0.5, n_pieces, [])
    # All rows show how the spread changes, where those beyond a curve are too few.
    distances = replace(fit, y=np.abs(fit.y - median[: len(rows)]))
    scatter = distances.curve(0.5, n_pieces, [median])[0]
    curves = []
    for level in p:
        curve, used = median, 0
        if level != 0.5:
            curve, used = fit.curve(level, n_pieces, [median, scatter])
        curves.append(center + spread * curve[len(rows) :])
        most = max(most, used)
    values = sample.variable(1).distinct.values
    return _snapped(np.sort(curves, axis=0), values, _SNAP * spread), most


def _snapped(curves: Array, values: Array, tolerance: float) -> Array:
    """Return the curves within the range of the sorted `values`, and exact on them."""
    curves = curves.clip(values[0], values[-1])
    nearest = values[((values[1:] + values[:-1]) / 2).searchsorted(curves)]
    return np.where(np.abs(nearest - curves) <= tolerance, nearest, curves)


def _thinned(sample: Sample) -> Sample:
    """Return at most `_MOST_ROWS` rows, with nearly the same quantiles along x.

    Within each strip of x, they lie at evenly spaced quantiles of y. A sparse strip
    keeps all its rows, so a curve is as true there as the rows allow. That biases no
    curve, as a quantile at x does not depend on how common x is.
    """
    if sample.size <= _MOST_ROWS:
        return sample
    x, y = sample.values.T
    distinct, place = numbered(x)
    along = Distinct(distinct, np.bincount(place), np.bincount(place, sample.mass))
    # The strips are halfway between those of equal widths and those of equal weights.
    blend = (along.middles + (distinct - distinct[0]) / np.ptp(distinct)) / 2
    strip = (_N_STRIPS * blend).astype(np.uint8)[place]
    order = stable_order(x)
    order = order[stable_order(y[order])]
    order = order[np.argsort(strip[order], kind="stable")]
    kept_share = _capped_shares(np.bincount(strip, sample.mass), _MOST_ROWS)
    cumulative = np.cumsum((sample.mass * kept_share[strip])[order])
    # Offsets by the golden ratio, so that the strips skip different quantiles.
    steps = np.arange(_MOST_ROWS)
    marks = (steps + (0.5 + steps * 0.6180339887) % 1) / _MOST_ROWS * cumulative[-1]
    entries, picks = np.unique(
        order[cumulative[:-1].searchsorted(marks)], return_counts=True
    )
    kept = sample.take(entries)
    stands_for = sample.n / sample.size / kept_share[strip[entries]]
    counts = np.minimum(picks, kept.row_counts) * stands_for.clip(
        1, _MOST_WORTH
    ).astype(int)
    weights = picks * (counts.sum() / _MOST_ROWS)
    return Sample(kept.values, weights, counts, kept.clusters)


def _capped_shares(sizes: Array, total: float) -> Array:
    """Cap the sizes so that they sum to `total`, and return each one's share kept."""
    caps = np.unique([0, *sizes])
    cap = np.interp(total, np.minimum.outer(caps, sizes).sum(axis=1), caps)
    return cap / np.maximum(sizes, cap)


@dataclass(frozen=True)
class _Fit:
    """The rows of one fan. Terms and curves run over the rows, and then over a grid."""

    rows: Sample
    #: From 0 to 1: the x of the rows, followed by that of the grid.
    x: Array
    y: Array

    def curve(
        self, p: float, n_pieces: int | None, guides: list[Array]
    ) -> tuple[Array, int]:
        """Return the curve of the quantile at p, and its number of pieces.

        `guides` are more terms: the median, and the typical distance from it. With them
        a curve can follow the bends of both with no pieces of its own.
        """
        beyond = self.rows.n * min(p, 1 - p)
        most = max(int(beyond / _ROWS_BEYOND_PIECE), 1)
        pieces: int | None = min(n_pieces, most) if n_pieces else _FLAT
        while pieces is not None:
            used, terms = pieces, self._spline(pieces)
            if guides:
                terms = self._orthonormal(np.vstack([terms, *guides]))
            design = np.ascontiguousarray(terms[:, : len(self.y)])
            coefficients, scores = quantile_regression(design, self.y, self._shares, p)
            richer = [] if n_pieces else [k for k in _PIECES if used < k <= most]
            pieces = next(
                (k for k in richer if self._misfits(scores, p, used, k)), None
            )
        return coefficients @ terms, max(used, 1)

    def _misfits(self, scores: Array, p: float, pieces: int, more: int) -> bool:
        """Return whether a spline of `more` pieces would fit better, beyond chance.

        By Schwarz's criterion, each added term must raise the rank score test's
        chi-square by log n. That is first divided by its mean under the weights and
        clusters, as Rao and Scott (1981) do.
        """
        richer = self._spline(more)[:, : len(self.y)]
        added = len(richer) - len(self._spline(pieces))
        weighted = richer * self._shares
        variance = p * (1 - p) * (weighted**2).sum(axis=0) @ (1 / self.rows.row_counts)
        if self._clustering:
            sums = map(self._clustering.sums, weighted * scores)
            variance = max(variance, sum(own @ own for own in sums))
        chi_square = np.sum((weighted @ scores) ** 2) * len(richer) / variance
        return bool(added > 0 and chi_square > added * np.log(self.rows.n))

    @cached_property
    def _clustering(self) -> Clustering | None:
        clusters = self.rows.clusters
        is_one = clusters is not None and not np.ptp(clusters)
        return None if is_one else Clustering.of(self.rows)

    @cached_property
    def _shares(self) -> Array:
        return self.rows.mass / self.rows.mass.sum()

    @cached_property
    def _splines(self) -> dict[int, Array]:
        flat = np.ones((1, len(self.x)))
        return {_FLAT: flat, 0: self._orthonormal(np.vstack([flat, self.x]))}

    @cached_property
    def _ranks(self) -> Array:
        """A smooth, rising function of `x` that is near its rank, from 0 to 1."""
        data = self.rows.having(self.x[: len(self.y)]).distinct
        inner = np.unique(data.bounds[1:-1].searchsorted(_RANK_KNOTS - 1e-9))
        inner = inner[(inner > 0) & (inner < len(data) - 1)]
        x = np.concatenate([[self.x.min()], data.values[inner], [self.x.max()]])
        ranks = np.concatenate([[0], data.middles[inner], [1]])
        return scipy.interpolate.PchipInterpolator(x, ranks)(self.x).clip(0, 1)

    def _spline(self, pieces: int) -> Array:
        """Return the terms of a line, plus a spline with equally many rows a piece."""
        if pieces not in self._splines:
            knots = np.pad(np.linspace(0, 1, pieces + 1), 2, mode="edge")
            terms = scipy.interpolate.BSpline.design_matrix(self._ranks, knots, 2)
            terms = np.vstack([self._splines[0], terms.toarray().T])
            self._splines[pieces] = self._orthonormal(terms)
        return self._splines[pieces]

    def _orthonormal(self, terms: Array) -> Array:
        """Return terms that span the same curves, and are orthonormal on the rows.

        Combinations that the rows cannot tell apart, as when x has few values, are
        dropped.
        """
        on_rows = terms[:, : len(self.y)]
        variances, axes = np.linalg.eigh((on_rows * self._shares) @ on_rows.T)
        kept = variances > 1e-10 * variances[-1]
        return (axes[:, kept] / np.sqrt(variances[kept])).T @ terms
