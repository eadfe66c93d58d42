"""Tests of a mixture decomposition: by permuting labels, or by multipliers."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..chance.clusters import warn_of_few
from ..chance.permutation import (
    PermutationTest,
    Shuffles,
    is_exchangeable,
    orders_of,
)
from ..chance.relabeling import Relabeling
from ..samples.sample import Array, Sample, as_two_samples
from ..support.rules import RandomState, check
from .decomposition import RULES, Kernel, KernelFit, distinctive_share
from .kernels import kernel_sums
from .places import Places, batch_for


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
        As there, too.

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
    warn_of_few(a, b)
    fit = KernelFit.of(a, b, Kernel(bandwidth, method, margins))
    return two_sample_test(fit, a, b, norm, Shuffles(n_permutations, random_state))


def two_sample_test(
    fit: KernelFit, a: Sample, b: Sample, norm: str, shuffles: Shuffles
) -> PermutationTest:
    labels, n, method = Relabeling(a, b), len(fit.points), fit.method
    if not is_exchangeable(a, b):
        return contrast_test(fit, labels, norm, shuffles)
    if fit.is_gathered:
        return _test_on_sites(fit, labels, norm, shuffles)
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

    return shuffles.test(evaluate, orders_of(n), batch=batch_for(n))


def _test_on_sites(
    fit: KernelFit, labels: Relabeling, norm: str, shuffles: Shuffles
) -> PermutationTest:
    places = Places.of(fit, labels, for_test=True)
    evaluate, batch = partial(places.omegas, norm=norm), places.batch
    return places.of_entries(
        shuffles.test(evaluate, places.draw, batch=batch), fit, norm
    )


def contrast_test(
    fit: KernelFit, labels: Relabeling, norm: str, shuffles: Shuffles
) -> PermutationTest:
    """The test of rows that cannot be permuted one by one."""
    places = Places.of(fit, labels, for_test=True)
    pooled = places.pooled
    mean = places.smoothed(pooled[:, None])[:, 0]
    # The square of a kernel is a narrower kernel.
    squares = places.smoothed(pooled[:, None], np.sqrt(2))[:, 0]

    def evaluate(contrasts: Array) -> tuple[Array, Array]:
        apart = places.smoothed(contrasts.T.astype(float))
        # Omega itself rests on sparse places, where multipliers vary too little. The
        # size of the difference does not, and is put on omega's scale below.
        return np.sqrt(pooled @ apart**2 / (pooled @ mean**2)), apart.T

    # A place that happens to have no row of a sample near shows too little spread.
    least = np.sqrt(places.variance() * (squares - mean**2).clip(0))
    least *= not labels.is_exact
    batch = places.batch
    test = shuffles.test(evaluate, places.draw, batch=batch, least=least, grain=1e-12)
    return places.of_entries(test, fit, norm)
