"""Relative density clouds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ..common.resampling import SIZE_TOLERANCE, draw_seed, resample_rows
from ..common.rules import (
    FLAG,
    NONE,
    RANDOM_STATE,
    RandomState,
    check,
    number,
    one_of,
    whole,
)
from ..common.samples import (
    Array,
    Sample,
    as_two_samples,
    mean_and_sd,
    pool,
    require_rows,
)
from .components import COMPONENTS, SEQUENCES, stages
from .neighbors import log_ratio, squared_distance_sums, squared_resolution

RULES = {
    "sequence": one_of(*SEQUENCES) | NONE,
    "k": whole(1) | one_of("percent") | NONE,
    "n_probes": whole(1, 1_000_000) | NONE,
    "jitter": number(lambda value: value >= 0, "a number from 0 up"),
    "standardize": FLAG,
    "random_state": RANDOM_STATE,
}


@dataclass(frozen=True)
class RelativeDensity:
    probes: Array
    log_ratio: dict[str, Array]
    k: int


def relative_density(
    comparison: ArrayLike,
    reference: ArrayLike,
    *,
    sequence: str | None = None,
    k: int | str | None = None,
    n_probes: int | None = None,
    jitter: float = 0.2,
    standardize: bool = True,
    random_state: RandomState = 0,
    comparison_weights: ArrayLike | None = None,
    reference_weights: ArrayLike | None = None,
) -> RelativeDensity:
    """The ratio of two samples' densities at probes drawn from both.

    The samples are first brought to one size N. Within a factor of 1.25 the smaller
    is topped up with replacement; beyond that the larger is thinned. A weighted
    sample is resampled, and counts with its effective size.

    Parameters
    ----------
    comparison, reference : array_like
        Rows by variables.
    sequence : {"LS", "LSS", "LSCS", "LSS+", "LSCS+"}, optional
        The decomposition to add to the overall ratio. All components share the
        probes, so their log ratios add up to the overall one.
    k : int or "percent", optional
        The number of neighbours: by default the square root of N, or 1% of N.
    n_probes : int, optional
        By default 6000 + 10000 / d, for d variables.
    jitter : float
        The sd of the normal noise added to the probes, in pooled sds.
    standardize : bool
        Divide each variable by its pooled sd before measuring distances.
    random_state : int, Generator or None
        The seed for the probes and the resampling.
    comparison_weights, reference_weights : array_like, optional
        Sampling weights.

    Returns
    -------
    result
        With `probes` in the data's units, `log_ratio`, a dict of arrays by
        component, and `k`.

    References
    ----------
    Del Giudice (2023), Relative density clouds, PLoS ONE 18(6), e0287784.
    """
    check(RULES, sequence=sequence)
    a, b = as_two_samples(comparison, reference, comparison_weights, reference_weights)
    cloud = lay_out_cloud(a, b, k, n_probes, jitter, standardize, random_state)
    components = SEQUENCES[sequence] if sequence else ["overall"]
    return RelativeDensity(cloud.raw_probes, cloud.log_ratios(components), cloud.k)


@dataclass(frozen=True)
class Cloud:
    """All that is random in a cloud. Row numbers refer to the pooled `points`."""

    points: Array
    comparison_rows: Array
    reference_rows: Array
    probes: Array
    raw_probes: Array
    probe_rows: Array
    k: int

    def log_ratios(self, components: Sequence[str]) -> dict[str, Array]:
        a, b = self.points[self.comparison_rows], self.points[self.reference_rows]
        sums = {
            name: squared_distance_sums(sample.values, self.probes, self.k)
            for name, sample in stages(Sample(a), Sample(b), components).items()
        }
        d, floor = a.shape[1], cache(lambda: squared_resolution([self.points]))
        return {
            c: log_ratio(sums[COMPONENTS[c][0]], sums[COMPONENTS[c][1]], d, floor)
            for c in components
        }


def lay_out_cloud(
    a: Sample,
    b: Sample,
    k: int | str | None = None,
    n_probes: int | None = None,
    jitter: float = 0.2,
    standardize: bool = True,
    random_state: RandomState = 0,
) -> Cloud:
    check(RULES, k=k, n_probes=n_probes, jitter=jitter, standardize=standardize)
    check(RULES, random_state=random_state)
    require_rows(2, a, b)
    rng = np.random.default_rng(random_state)
    pooled = pool(a, b)
    mean, sd = mean_and_sd(pooled)
    unit = sd if standardize else sd.max()
    points = (pooled.values - mean) / unit

    small, large = sorted([round(a.n), round(b.n)])
    size = large if large <= SIZE_TOLERANCE * small else small
    seed = draw_seed(rng)  # one for both, so that swapping them only flips the sign
    rows = []
    for sample in (a, b):
        order = sample.canonical_order()
        drawn = resample_rows(sample.take(order), size, np.random.default_rng(seed))
        rows.append(order[drawn])
    if k is None or isinstance(k, str):
        k = max(round(size / 100 if k else size**0.5), 1)

    d = points.shape[1]
    order = pooled.canonical_order()
    share = pooled.mass[order] / pooled.mass.sum()
    source = rng.choice(order, n_probes or round(6000 + 10000 / d), p=share)
    noise = rng.normal(size=(len(source), d)) * jitter * sd
    return Cloud(
        points=points,
        comparison_rows=rows[0],
        reference_rows=rows[1] + len(a),
        probes=points[source] + noise / unit,
        raw_probes=pooled.values[source] + noise,
        probe_rows=source,
        k=k,
    )


def random_split(cloud: Cloud, random_state: RandomState) -> Array:
    """The log ratios of two halves that hold equal numbers from both samples."""
    rng = np.random.default_rng(random_state)
    a, b = (rng.permutation(r) for r in (cloud.comparison_rows, cloud.reference_rows))
    half = len(a) // 2
    split = replace(
        cloud,
        comparison_rows=np.concatenate([a[:half], b[half:]]),
        reference_rows=np.concatenate([b[:half], a[half:]]),
    )
    return split.log_ratios(["overall"])["overall"]
