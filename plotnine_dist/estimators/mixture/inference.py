"""The permutation test of a mixture decomposition of two samples."""

from __future__ import annotations

from numpy.typing import ArrayLike

from ..chance.clusters import warn_of_few_clusters
from ..chance.permutation import PermutationTest, Shuffles
from ..chance.two_samples.relabeling import Relabeling
from ..samples.sample import Sample, as_two_samples
from ..support.rules import RandomState, check
from .decomposition import RULES, Kernel, KernelFit
from .places import Places


def mixture_test(
    comparison: ArrayLike,
    reference: ArrayLike,
    *,
    n_permutations: int = 199,
    random_state: RandomState = 0,
    norm: str = "l1",
    bandwidth: float | None = None,
    method: str = "auto",
    margins: str = "raw",
    comparison_weights: ArrayLike | None = None,
    reference_weights: ArrayLike | None = None,
    comparison_clusters: ArrayLike | None = None,
    reference_clusters: ArrayLike | None = None,
) -> PermutationTest:
    """Test whether two samples differ, by omega_plus + omega_minus.

    Parameters
    ----------
    comparison, reference, random_state, norm, bandwidth, method, margins
        As in `mixture_decomposition`.
    n_permutations, comparison_weights, reference_weights
        As in `difference_test`.
    comparison_clusters, reference_clusters
        As in `difference_test`.

    Returns
    -------
    result
        With `statistic`, `p_value`, `null_distribution`, and `local_p_values`: one
        for each row, the comparison's first, valid for all of them at once.
    """
    check(RULES, norm=norm)
    weights = comparison_weights, reference_weights
    clusters = comparison_clusters, reference_clusters
    a, b = as_two_samples(comparison, reference, *weights, *clusters)
    warn_of_few_clusters(a, b)
    fit = KernelFit.of(a, b, Kernel(bandwidth, method, margins))
    shuffles = Shuffles(n_permutations, random_state)
    return two_sample_test(fit, a, b, norm, shuffles).warn_if_untestable()


def two_sample_test(
    fit: KernelFit, a: Sample, b: Sample, norm: str, shuffles: Shuffles
) -> PermutationTest:
    """Return `mixture_test` of two checked samples and their kernel fit."""
    relabeling = Relabeling(a, b)
    places = Places.of(fit.scaled, fit.method, relabeling)
    f1, f0 = fit.at_points.T
    omega = fit.omega(f1, f0, norm)
    return places.test(relabeling.in_sites(places.sites), norm, shuffles, omega)
