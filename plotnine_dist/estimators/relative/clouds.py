"""Relative density clouds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..chance.permutation import is_exchangeable
from ..chance.resampling import SIZE_TOLERANCE, WRITTEN_OUT, draw_seed
from ..samples.sample import (
    Array,
    Sample,
    as_two_samples,
    mean_and_sd,
    pool,
    require_rows,
)
from ..samples.sites import Sites
from ..support.rules import (
    FLAG,
    NONE,
    RANDOM_STATE,
    RandomState,
    check,
    number,
    one_of,
    whole,
)
from ..values.margins import canonical_columns, tamed_sd
from .components import SEQUENCES
from .count_cloud import CountCloud, Probes
from .distance_cloud import DistanceCloud
from .unrounding import is_rounded

RULES = {
    "sequence": one_of(*SEQUENCES) | NONE,
    "k": whole(1) | one_of("percent") | NONE,
    "n_probes": whole(1, 1_000_000) | NONE,
    "jitter": number(lambda value: value >= 0, "a number from 0 up"),
    "standardize": FLAG,
    "method": one_of("auto", "distances", "counts"),
    "random_state": RANDOM_STATE,
}


@dataclass(frozen=True)
class RelativeDensity:
    probes: Array
    log_ratio: dict[str, Array]
    k: int
    method: str


def relative_density(
    comparison: ArrayLike,
    reference: ArrayLike,
    *,
    sequence: str | None = None,
    k: int | str | None = None,
    n_probes: int | None = None,
    jitter: float = 0.2,
    standardize: bool = True,
    method: str = "auto",
    random_state: RandomState = 0,
    comparison_weights: ArrayLike | None = None,
    reference_weights: ArrayLike | None = None,
) -> RelativeDensity:
    """The ratio of two samples' densities at probes drawn from both.

    Parameters
    ----------
    comparison, reference : array_like
        Rows by variables.
    sequence : {"LS", "LSS", "LSCS", "LSS+", "LSCS+"}, optional
        The decomposition to add to the overall ratio. All components share the
        probes, so their log ratios add up to the overall one. By counts, ties are
        spread over their step before they are moved, and a spike is an error.
    k : int or "percent", optional
        The number of neighbours: by default the square root of N, or 1% of N, where N
        is about the smaller sample's effective size.
    n_probes : int, optional
        By default 6000 + 10000 / d, for d variables.
    jitter : float
        The sd of the normal noise added to the probes, in pooled sds.
    standardize : bool
        Divide each variable by its pooled sd before measuring distances.
    method : {"auto", "distances", "counts"}
        "distances" is the paper's Eq 2. It brings the samples to one size: within a
        factor of 1.25 the smaller is topped up, beyond that the larger is thinned, and
        a weighted one is resampled. "counts" takes the ball about each probe in which
        the smaller sample expects k of the pooled rows, and compares the samples'
        shares of it, each plus half a row. It uses every row; over 1,500 in a ball
        are counted in small cells. "auto" is "distances" for samples of about one size
        with equal weights, few ties and no far outlier, and else "counts".
    random_state : int, Generator or None
        The seed for the probes and the resampling.
    comparison_weights, reference_weights : array_like, optional
        Sampling weights.

    Returns
    -------
    result
        With `probes` in the data's units, `log_ratio`, a dict of arrays by
        component, `k`, and the `method` used.

    References
    ----------
    Del Giudice (2023), Relative density clouds, PLoS ONE 18(6), e0287784.
    """
    check(RULES, sequence=sequence)
    a, b = as_two_samples(comparison, reference, comparison_weights, reference_weights)
    cloud = lay_out_cloud(a, b, k, n_probes, jitter, standardize, method, random_state)
    log_ratios = cloud.log_ratios(SEQUENCES[sequence] if sequence else ["overall"])
    return RelativeDensity(cloud.probes.raw, log_ratios, cloud.k, cloud.METHOD)


def lay_out_cloud(
    a: Sample,
    b: Sample,
    k: int | str | None = None,
    n_probes: int | None = None,
    jitter: float = 0.2,
    standardize: bool = True,
    method: str = "auto",
    random_state: RandomState = 0,
) -> DistanceCloud | CountCloud:
    """All that is random in a cloud."""
    check(RULES, k=k, n_probes=n_probes, jitter=jitter, standardize=standardize)
    check(RULES, method=method, random_state=random_state)
    require_rows(2, a, b)
    rng, pooled = np.random.default_rng(random_state), pool(a, b)
    mean, sd = mean_and_sd(pooled)
    small, large = sorted([round(a.n), round(b.n)])
    alike = large <= SIZE_TOLERANCE * small
    columns = np.arange(len(sd))
    if method != "distances":
        tamed, has_outliers = tamed_sd(pooled)
        fits = alike and is_exchangeable(a, b) and not has_outliers
        if method == "counts" or not fits or _has_ties(pooled, small):
            method, sd, columns = "counts", tamed, canonical_columns(pooled)
    size = small if method == "counts" or not alike else large
    if method != "counts" and pooled.counts is not None:
        size = min(size, WRITTEN_OUT)
    if k is None or isinstance(k, str):
        k = max(round(size / 100 if k else size**0.5), 1)

    seed = draw_seed(rng)
    unit = sd if standardize else np.full(len(sd), sd.max())
    scaled = pooled.having(((pooled.values - mean) / unit)[:, columns])
    order = pooled.having(pooled.values[:, columns]).canonical_order()
    share = pooled.mass[order] / pooled.mass.sum()
    source = rng.choice(order, n_probes or round(6000 + 10000 / len(sd)), p=share)
    noise = (
        rng.normal(size=(len(source), len(sd)))[:, np.argsort(columns)] * jitter * sd
    )
    at = scaled.values[source] + (noise / unit)[:, columns]
    probes = Probes(at, pooled.values[source] + noise, source, columns)
    a, b = a.having(scaled.values[: len(a)]), b.having(scaled.values[len(a) :])
    if method == "counts":
        return CountCloud(a, b, probes, k)
    return DistanceCloud.of(a, b, probes, k, size, seed)


def _has_ties(pooled: Sample, size: int) -> bool:
    """Whether a variable is coarsely rounded, or a point holds half of k rows."""
    if any(is_rounded(pooled, i) for i in range(pooled.values.shape[1])):
        return True
    return bool(
        np.bincount(Sites.of(pooled.values).of_entry).max() > max(size**0.5 / 2, 2)
    )
