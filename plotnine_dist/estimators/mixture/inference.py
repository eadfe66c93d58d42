"""Tests of a mixture decomposition: by permuting labels, or by simulating the null."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..chance.clusters import warn_of_few
from ..chance.permutation import (
    Draw,
    PermutationTest,
    Shuffles,
    is_exchangeable,
    orders_of,
    standardized,
)
from ..chance.relabeling import Relabeling
from ..chance.resampling import are_many
from ..samples.sample import Array, Sample, as_two_samples, mean_and_sd
from ..samples.sites import Sites
from ..support.progress import progress_bar
from ..support.rules import RandomState, check
from .decomposition import RULES, Kernel, KernelFit, distinctive_share
from .kernels import kernel_sums

#: Many rows are tested in cells of this side, in bandwidths: a kernel wider by 1%.
_CELL = 0.5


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
    if method != "exact" and are_many(a, b):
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

    return shuffles.test(evaluate, orders_of(n), batch=_batch(n))


def _batch(n_points: int) -> int:
    return min(200, 4_000_000 // n_points)


@dataclass(frozen=True)
class Places:
    """Where chance is drawn and measured: at each entry, or for many in small cells."""

    points: Array
    of_entry: Array | slice
    #: Each one's share of the pooled rows.
    pooled: Array
    draw: Draw
    labels: Relabeling
    method: str

    @classmethod
    def of(cls, fit: KernelFit, labels: Relabeling) -> Places:
        if fit.method == "exact" or not are_many(labels.a, labels.b):
            each = fit.scaled, slice(None), labels.pooled, labels.draw
            return cls(*each, labels, fit.method)
        sites = Sites.on_grid(fit.scaled, _CELL)
        pooled, draw = sites.sums(labels.pooled), labels.summed(sites.gathering)
        return cls(sites.points, sites.of_entry, pooled, draw, labels, fit.method)

    def smoothed(self, masses: Array, narrower: float = 1) -> Array:
        """The kernel sums of each column."""
        points = self.points * narrower
        return kernel_sums(points, masses, points, self.method, self.pooled)

    def variance(self) -> Array | float:
        """That of the labels, or more where the rows nearby weigh more than most.

        Among many rows, such places are so many that chance would pass in one.
        """
        labels = self.labels
        if isinstance(self.of_entry, slice) or labels.is_exact:
            return labels.variance
        parts = np.split(self.of_entry, [len(labels.a)])
        local = np.zeros(len(self.points))
        for sample, place in zip((labels.a, labels.b), parts, strict=True):
            own = [
                np.bincount(place, x, len(local)) for x in (sample.mass, sample.squares)
            ]
            mass, squares = self.smoothed(np.column_stack(own)).T
            local += squares / np.maximum(mass, 1e-12) / sample.size
        return np.maximum(local, labels.variance)

    def omegas(self, contrasts: Array, norm: str) -> tuple[Array, Array]:
        """Omega under each contrast, and how each place then leans, from -1 to 1."""
        pooled = self.pooled[:, None]
        sums = self.smoothed(np.hstack([pooled, contrasts.T], dtype=np.float32))
        f1, f0 = self.labels.shares(sums[:, :1], sums[:, 1:])
        mass = np.add(*self.labels.shares(pooled, contrasts.T))
        omegas = (mass * distinctive_share(f1, f0, norm)).sum(axis=0)
        return omegas, ((f1 - f0) / np.maximum(f1 + f0, 1e-30)).T

    def of_entries(
        self, test: PermutationTest, fit: KernelFit, norm: str
    ) -> PermutationTest:
        """A test of these places as one of the entries, on the scale of their omega."""
        f1, f0 = fit.at_points.T
        omega = float(fit.shares.sum(axis=1) @ distinctive_share(f1, f0, norm))
        null = test.null_distribution * omega / (test.statistic or 1)
        local = test.local_p_values[self.of_entry]
        return replace(
            test, statistic=omega, null_distribution=null, local_p_values=local
        )


def _test_on_sites(
    fit: KernelFit, labels: Relabeling, norm: str, shuffles: Shuffles
) -> PermutationTest:
    places = Places.of(fit, labels)
    evaluate, batch = partial(places.omegas, norm=norm), _batch(len(places.points))
    return places.of_entries(
        shuffles.test(evaluate, places.draw, batch=batch), fit, norm
    )


def contrast_test(
    fit: KernelFit, labels: Relabeling, norm: str, shuffles: Shuffles
) -> PermutationTest:
    """The test of rows that cannot be permuted one by one."""
    places = Places.of(fit, labels)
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
    batch = _batch(len(pooled))
    test = shuffles.test(evaluate, places.draw, batch=batch, least=least, grain=1e-12)
    return places.of_entries(test, fit, norm)


def null_test(
    data: Sample,
    observed: tuple[KernelFit, Array, Array],
    refit: Callable[[Sample], tuple[KernelFit, Array, Array]],
    simulated: Callable[[], Sample],
    norm: str,
    shuffles: Shuffles,
) -> PermutationTest:
    """Set a `fit_null` result against data simulated from the null and refitted."""
    unit = mean_and_sd(data)[1]

    def evaluate(fit: KernelFit, f1: Array, f0: Array) -> tuple[float, Array]:
        omega = fit.shares.sum(axis=1) @ distinctive_share(f1, f0, norm)
        # Each simulation has points of its own, so the spread comes from theory: the
        # variance of a kernel sum is proportional to its mean.
        local = np.abs(f1 - f0) / np.sqrt(f1 + f0)
        # To a kernel, all lone points are alike. An outlier is far from the null's.
        points = (fit.points - fit.points[0]) / unit
        far = scipy.spatial.cKDTree(points[len(data) :]).query(points[: len(data)])[0]
        return omega, np.column_stack([local, np.pad(far, (0, len(local) - len(far)))])

    statistic, scores = evaluate(*observed)
    statistics, maxima = [statistic], [scores.max(axis=0)]
    with progress_bar(shuffles.n_permutations, "simulations") as bar:
        for _ in range(shuffles.n_permutations):
            statistic, found = evaluate(*refit(simulated()))
            statistics.append(statistic)
            maxima.append(found.max(axis=0))
            bar.update()
    among = np.array(maxima)
    scores, largest = (standardized(s, among).max(axis=1) for s in (scores, among[1:]))
    return PermutationTest.of(np.array(statistics), scores, largest)
