"""The permutation test of a relative density cloud."""

from __future__ import annotations

from numpy.typing import ArrayLike

from ..chance.permutation import PermutationTest
from ..samples.sample import as_two_samples
from ..support.rules import RandomState
from .clouds import lay_out_cloud


def cloud_test(
    comparison: ArrayLike,
    reference: ArrayLike,
    *,
    n_permutations: int = 199,
    random_state: RandomState = 0,
    k: int | str | None = None,
    n_probes: int | None = None,
    jitter: float = 0.2,
    standardize: bool = True,
    method: str = "auto",
    comparison_weights: ArrayLike | None = None,
    reference_weights: ArrayLike | None = None,
) -> PermutationTest:
    """Test whether two samples differ, by their cloud's mean absolute log ratio.

    Parameters
    ----------
    comparison, reference : array_like
        Rows by variables.
    n_permutations : int
        How often to shuffle the labels.
    random_state, k, n_probes, jitter, standardize, method
        As in `relative_density`. The same seed gives the same probes.
    comparison_weights, reference_weights : array_like, optional
        Sampling weights. Unequal ones are tested by counts, with a multiplier
        bootstrap.

    Returns
    -------
    result
        With `statistic`, `p_value`, `null_distribution`, and `local_p_values`: one
        for each probe, valid for all of them at once.
    """
    a, b = as_two_samples(comparison, reference, comparison_weights, reference_weights)
    cloud = lay_out_cloud(a, b, k, n_probes, jitter, standardize, method, random_state)
    return cloud.test(n_permutations, random_state)
