"""The standardised mean difference of balance tables, with its 95% interval."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import scipy

from ..samples.sample import Array, Sample, moments, pool, pooled_clusters
from ..samples.sorting import numbered

_TAIL = 0.025


class Balance(NamedTuple):
    smd: float = np.nan
    smd_low: float = np.nan
    smd_high: float = np.nan


def balance_of_numbers(a: Sample, b: Sample) -> Balance:
    """The difference of the means, over the root of the mean variance."""
    smd, error = _with_error(a, b)
    return Balance(smd, smd - error, smd + error)


def balance_of_categories(a: Sample, b: Sample) -> Balance:
    """The Mahalanobis length of the difference of the shares, from numbered categories.

    It is under the mean of the two multinomial covariances, as in Yang and Dalton
    (2012), A unified approach to measuring the effect size between two groups.
    """
    kinds, which = numbered(pool(a, b).values)
    codes = np.split(which, [len(a)])
    p, q = (
        np.bincount(own, sample.mass, len(kinds)) / sample.size
        for own, sample in zip(codes, (a, b), strict=True)
    )
    if not (p * q).any():
        return Balance(np.inf)
    # The length is the smd of these scores, which part the samples best.
    scores = 2 * (p - q) / (p + q)
    squares = float(scores @ (p - q))
    smd = float(np.sqrt(squares / max(1 - squares / 4, 1e-300)))
    if smd < 1e-9:  # any scores tell the error
        scores = np.arange(len(kinds), dtype=float)
    _, error = _with_error(a.having(scores[codes[0]]), b.having(scores[codes[1]]))
    if not error > 0:
        return Balance(smd)
    sd = error / scipy.special.ndtri(1 - _TAIL)
    low, high = (sd * _length(smd / sd, len(kinds) - 1, p) for p in (1 - _TAIL, _TAIL))
    # Shares that agree better than chance allows are no proof of a smaller length.
    return Balance(smd, min(low, smd), max(high, float(np.hypot(smd, error))))


def _length(seen: float, dimensions: int, below: float) -> float:
    """The true length, in sds, of a noisy vector that is so often shorter than `seen`.

    Noise adds to a length in every dimension, so the interval is not centred on it.
    """
    if scipy.special.chdtr(dimensions, seen**2) <= below:
        return 0.0
    if seen > 100:  # where the exact inverse gives up, and the normal limit holds
        centre = np.sqrt(max(seen**2 - dimensions, 0))
        return float(centre - scipy.special.ndtri(below))
    return float(np.sqrt(scipy.special.chndtrinc(seen**2, dimensions, below)))


def _with_error(a: Sample, b: Sample) -> tuple[float, float]:
    """The smd, and half its interval from each row's or cluster's influence on it."""
    (mean_a, sd_a), (mean_b, sd_b) = moments(a), moments(b)
    sd = np.hypot(sd_a, sd_b) / np.sqrt(2)
    if not sd:
        return (
            np.sign(mean_a - mean_b) * np.inf if mean_a != mean_b else np.nan
        ), np.nan
    smd, on_means, on_both = float((mean_a - mean_b) / sd), [], []
    for sample, mean, sign in ((a, mean_a, 1), (b, mean_b, -1)):
        z, shares = (sample.values - mean) / sd, sample.mass / sample.size
        squares = z * z
        on_means.append(sign * shares * z)
        on_both.append(on_means[-1] - smd / 4 * shares * (squares - shares @ squares))
    # A rare event moves its sd with its mean, which would make two of them certain.
    variances, free = _variances(a, b, [on_means, on_both])
    return smd, float(
        np.sqrt(np.max(variances)) * scipy.special.stdtrit(free, 1 - _TAIL)
    )


def _variances(
    a: Sample, b: Sample, influences: list[list[Array]]
) -> tuple[list[Any], float]:
    """The sandwich estimate from each pair of influences, and the degrees of freedom.

    A row or a cluster draws its sample's mean towards itself, which is undone. So a
    sample of only one has no variance that can be told.
    """
    labels = pooled_clusters(a, b)
    names, which = numbered(np.empty(0) if labels is None else labels)
    if len(names) in (0, a.size + b.size):
        if min(a.n, b.n) <= 1:
            return [np.nan], 1
        variances = [
            sum(
                x @ (x / s.row_counts) * s.n / (s.n - 1)
                for x, s in zip(own, (a, b), strict=True)
            )
            for own in influences
        ]
        return variances, a.size + b.size - 2
    parts = np.split(which, [len(a)])

    def sums(values: list[Array]) -> Array:
        """Indexed [sample, cluster]."""
        both = zip(parts, values, strict=True)
        return np.array([np.bincount(own, x, len(names)) for own, x in both])

    shares = sums([sample.mass / sample.size for sample in (a, b)])
    if np.count_nonzero(shares, axis=1).min() < 2:
        return [np.nan], 1
    totals = [(sums(own) / np.sqrt(1 - shares)).sum(axis=0) for own in influences]
    return [own @ own for own in totals], len(names) - (
        1 if shares.all(axis=0).any() else 2
    )
