"""Tests of a mixture decomposition: by permuting labels, or by simulating the null."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..common.permutation import (
    PermutationTest,
    permutation_test,
    require_equal_weights,
)
from ..common.progress import progress_bar
from ..common.rules import RandomState, check
from ..common.samples import Array, Sample, as_two_samples
from .decomposition import RULES, KernelFit, distinctive_share
from .kernels import kernel_sums
from .nulls import Null, fit_null, simulate


def mixture_test(
    comparison: ArrayLike,
    reference: ArrayLike,
    *,
    n_permutations: int = 199,
    random_state: RandomState = 0,
    norm: str = "l1",
    bandwidth: float | None = None,
    method: str = "auto",
    comparison_weights: ArrayLike | None = None,
    reference_weights: ArrayLike | None = None,
) -> PermutationTest:
    """Test whether two samples differ, by omega_plus + omega_minus.

    Parameters
    ----------
    comparison, reference : array_like
        Rows by variables.
    n_permutations : int
        How often to shuffle the labels.
    random_state, norm, bandwidth, method
        As in `mixture_decomposition`.
    comparison_weights, reference_weights : array_like, optional
        Unequal weights have no valid test, and are an error.

    Returns
    -------
    result
        With `statistic`, `p_value`, `null_distribution`, and `local_p_values`: one
        for each row, the comparison's first, valid for all of them at once.
    """
    check(RULES, norm=norm)
    a, b = as_two_samples(comparison, reference, comparison_weights, reference_weights)
    require_equal_weights(a, b)
    fit = KernelFit.of(a, b, bandwidth, method)
    n = len(fit.points)
    # Small samples tie often, and only double precision tells a tie from a near miss.
    precision = np.float32 if method == "auto" and min(len(a), len(b)) > 500 else float

    def evaluate(orders: Array) -> tuple[Array, Array]:
        # One pass over the kernels serves the whole batch, and the pooled total.
        in_a = np.ascontiguousarray((orders < len(a)).T)
        masses = np.column_stack([in_a, np.ones(n, bool)]).astype(precision) / n
        sums = kernel_sums(fit.scaled, masses, fit.scaled, method) * n
        f1 = sums[:, :-1] / len(a)
        f0 = np.maximum(sums[:, -1:] - sums[:, :-1], 0) / len(b)
        apart = distinctive_share(f1, f0, norm)
        of_a, of_all = (p.sum(axis=0, dtype=float) for p in (apart * in_a, apart))
        omega = of_a / len(a) + (of_all - of_a) / len(b)
        return omega, ((f1 - f0) / (f1 + f0)).T

    batch = min(200, 4_000_000 // n)
    return permutation_test(evaluate, n, n_permutations, random_state, batch=batch)


def null_test(
    data: Sample,
    observed: tuple[KernelFit, Array, Array],
    null: Null,
    norm: str,
    n_simulations: int,
    rng: np.random.Generator,
) -> PermutationTest:
    """Set a `fit_null` result against data simulated from the null and refitted."""
    require_equal_weights(data)

    def evaluate(fit: KernelFit, f1: Array, f0: Array) -> tuple[float, Array]:
        omega = fit.shares.sum(axis=1) @ distinctive_share(f1, f0, norm)
        # Each simulation has points of its own, so the spread comes from theory: the
        # variance of a kernel sum is proportional to its mean.
        return omega, np.abs(f1 - f0) / np.sqrt(f1 + f0)

    statistic, scores = evaluate(*observed)
    statistics, maxima = [statistic], []
    bandwidth, method = observed[0].bandwidth, observed[0].method
    with progress_bar(n_simulations, "simulations") as bar:
        for _ in range(n_simulations):
            refit = fit_null(simulate(data, null, rng), null, bandwidth, method, rng)
            statistic, simulated = evaluate(*refit)
            statistics.append(statistic)
            maxima.append(simulated.max())
            bar.update()
    return PermutationTest.of(np.array(statistics), scores, np.array(maxima))
