"""Relative density clouds, and their permutation test."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..chance.clusters import warn_of_few_clusters
from ..chance.permutation import PermutationTest, Shuffles, have_no_weights_or_counts
from ..chance.resampling import MOST_POINTS, SIZE_TOLERANCE, draw_seed
from ..samples.sample import Sample, as_two_samples, checked_pool, mean_and_sd
from ..samples.sorting import numbered_rows
from ..samples.ties import Array
from ..support import rules
from ..support.rules import Choice, RandomState, check
from ..values.margins import canonical_columns, winsorized_sds
from ..values.profile import Profile
from .count_cloud import CountCloud, Probes
from .distance_cloud import DistanceCloud, equal_rows
from .moments import SEQUENCES

RULES = {
    "sequence": rules.one_of(*SEQUENCES) | rules.NONE,
    "k": rules.whole(1) | rules.one_of("percent") | rules.NONE,
    "n_probes": rules.whole(1, 1_000_000) | rules.NONE,
    "jitter": rules.number(lambda value: value >= 0, "a number from 0 up"),
    "standardize": rules.FLAG,
    "bounded": rules.FLAG,
    "method": rules.one_of("auto", "distances", "counts"),
    "random_state": rules.RANDOM_STATE,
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
    bounded: bool = True,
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
    bounded : bool
        Reflect a probe that the noise carries past the range of the rows, and keep
        that of a row on a spike, such as a heap of zeros, on the spike.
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
    options = k, n_probes, jitter, standardize, method, random_state, bounded
    cloud = lay_out_cloud(a, b, *options)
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
    bounded: bool = True,
) -> DistanceCloud | CountCloud:
    """Choose a cloud's method and draw its probes. Nothing is measured yet.

    The options are those of `relative_density`.
    """
    check(RULES, k=k, n_probes=n_probes, jitter=jitter, standardize=standardize)
    check(RULES, method=method, random_state=random_state, bounded=bounded)
    rng, pooled = np.random.default_rng(random_state), checked_pool(a, b)
    mean, sd = mean_and_sd(pooled)
    small, large = sorted([round(a.n), round(b.n)])
    sizes_are_alike = large <= SIZE_TOLERANCE * small
    profiles = [Profile(pooled.variable(i)) for i in range(len(sd))]
    columns, why = np.arange(len(sd)), "the samples suit the paper's distances"
    if method != "distances":
        robust_sd, has_outliers = winsorized_sds(profiles, sd)
        objection = _reason_against_distances(
            a, b, pooled, profiles, sizes_are_alike, has_outliers
        )
        if method == "counts" or objection:
            method, sd, columns = "counts", robust_sd, canonical_columns(pooled)
            why = objection
    size = small if method == "counts" or not sizes_are_alike else large
    if method != "counts" and pooled.counts is not None:
        size = min(size, MOST_POINTS)
    rule = "1%" if k == "percent" else "the root"
    if k is None or isinstance(k, str):
        k = max(round(size / 100 if k else size**0.5), 1)
    n_probes = n_probes or round(6000 + 10000 / len(sd))
    choices = [
        Choice("method", "counts" if method == "counts" else "distances", why),
        Choice("k", k, f"{rule} of {size:,} rows"),
        Choice("n_probes", n_probes, f"the paper's number for {len(sd)} variables"),
    ]

    seed = draw_seed(rng)
    unit = sd if standardize else np.full(len(sd), sd.max())
    scaled = pooled.having(((pooled.values - mean) / unit)[:, columns])
    order = pooled.having(pooled.values[:, columns]).canonical_order()
    share = pooled.mass[order] / pooled.mass.sum()
    source = rng.choice(order, n_probes, p=share)
    noise = rng.normal(size=(n_probes, len(sd)))[:, np.argsort(columns)] * jitter * sd
    raw = pooled.values[source] + noise
    if bounded:
        stays_on_spike = np.column_stack(
            [_is_on_spike(own, source) for own in profiles]
        )
        raw, noise = _reflect_into_range(pooled.values, source, noise * ~stays_on_spike)
        why = "probes keep to the range of the rows, and to any spike"
        choices.append(Choice("bounded", True, why))
    at = scaled.values[source] + (noise / unit)[:, columns]
    probes = Probes(at, raw, source, columns, unit)
    a, b = a.having(scaled.values[: len(a)]), b.having(scaled.values[len(a) :])
    if method == "counts":
        return CountCloud(a, b, probes, k, choices)
    rows = equal_rows(a, b, size, seed)
    return DistanceCloud(a, b, probes, k, choices, rows, method == "distances")


def _is_on_spike(profile: Profile, source: Array) -> Array:
    """Return which `source` rows are on a spike of a variable that has other values.

    A probe that left the spike would measure those other values, and the spike would
    not show.
    """
    bars = profile.bars()
    spikes = profile.data.values[bars & ~bars.all()]
    return np.isin(profile.sample.values.ravel()[source], spikes)


def _reflect_into_range(
    rows: Array, source: Array, noise: Array
) -> tuple[Array, Array]:
    """Add noise to the `source` rows, and reflect the results into the rows' range.

    Return the probes, and their offsets from the source rows after reflection.
    """
    low, high = (np.array([end(x) for x in rows.T]) for end in (np.min, np.max))
    span, start = high - low, rows[source] - low
    place = (start + noise) % (2 * span)
    is_outside = (start + noise < 0) | (start + noise > span)
    noise = np.where(is_outside, np.minimum(place, 2 * span - place) - start, noise)
    return (rows[source] + noise).clip(low, high), noise


def _reason_against_distances(
    a: Sample,
    b: Sample,
    pooled: Sample,
    profiles: list[Profile],
    sizes_are_alike: bool,
    has_outliers: bool,
) -> str:
    """Return why the paper's distances would mislead, or "" if they would not."""
    if not have_no_weights_or_counts(a, b):
        return "the rows have weights or counts"
    if not sizes_are_alike:
        return f"the samples have {a.size:,} and {b.size:,} rows"
    if has_outliers:
        return "outliers would decide the distances"
    for profile in profiles:
        if profile.is_coarse:
            return f"{profile.largest_tie:.0%} of the rows are tied at one value"
    if not all(profile.is_tied for profile in profiles):
        return ""
    at_one_point = np.bincount(numbered_rows(pooled.values.T)).max()
    if at_one_point > max(min(a.size, b.size) ** 0.5 / 2, 2):  # half of k
        return f"{at_one_point} rows are tied at one point"
    return ""


def cloud_test(
    comparison: ArrayLike,
    reference: ArrayLike,
    *,
    n_permutations: int = 199,
    random_state: RandomState = 0,
    k: int | str | None = None,
    n_probes: int | None = None,
    jitter: float = 0.2,
    bounded: bool = True,
    standardize: bool = True,
    method: str = "auto",
    comparison_weights: ArrayLike | None = None,
    reference_weights: ArrayLike | None = None,
    comparison_clusters: ArrayLike | None = None,
    reference_clusters: ArrayLike | None = None,
) -> PermutationTest:
    """Test whether two samples differ, by their cloud's mean absolute log ratio.

    Parameters
    ----------
    comparison, reference, random_state, k, n_probes, jitter, bounded, standardize
        As in `relative_density`. The same seed gives the same probes.
    method : {"auto", "distances", "counts"}
        As in `relative_density`, but "auto" tests by counts.
    n_permutations, comparison_weights, reference_weights
        As in `difference_test`. Unequal weights are tested by counts.
    comparison_clusters, reference_clusters
        As in `difference_test`. Clusters are tested by counts.

    Returns
    -------
    result
        With `statistic`, `p_value`, `null_distribution`, and `local_p_values`: one
        for each probe, valid for all of them at once.
    """
    weights = comparison_weights, reference_weights
    clusters = comparison_clusters, reference_clusters
    a, b = as_two_samples(comparison, reference, *weights, *clusters)
    warn_of_few_clusters(a, b)
    options = k, n_probes, jitter, standardize, method, random_state, bounded
    cloud = lay_out_cloud(a, b, *options)
    return cloud.test(Shuffles(n_permutations, random_state)).warn_if_untestable()
