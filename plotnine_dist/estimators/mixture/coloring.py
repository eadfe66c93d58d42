"""The points of a mixture's picture, and the test of their colours."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import scipy

from ..chance.clusters import Clustering
from ..chance.permutation import Level, PermutationTest
from ..chance.resampling import (
    MOST_POINTS,
    SIZE_TOLERANCE,
    Null,
    resample_rows,
)
from ..samples.sample import Array, Sample
from ..samples.sites import Sites
from .decomposition import Kernel, KernelFit, MixtureDecomposition
from .inference import two_sample_test
from .nulls import fit_null, simulator, weighted_simulator
from .refitting import null_shortage, places_against_null
from .simulation_tests import refitting_test, with_outlier_p_values

#: A test pools up to 20 simulations, so that they add next to no noise of their own.
_MOST_SIMULATIONS = 20
#: It stops at 200,000 simulated rows; and at 20,000 in four or more variables, where
#: time grows with their square.
_SIMULATED_ROWS, _SIMULATED_ROWS_4D = 200_000, 20_000
#: A finding that is shown represents those within 3 bandwidths.
_FINDING_RADIUS = 3
#: The 4 in the odds of `drawing_order`.
_ON_TOP_FACTOR = 4


@dataclass(frozen=True)
class Coloring:
    a: Sample
    b: Sample
    fit: KernelFit
    result: MixtureDecomposition
    #: The test, if one was asked for.
    test: PermutationTest | None

    @classmethod
    def of_samples(
        cls,
        a: Sample,
        b: Sample,
        kernel: Kernel,
        norm: str,
        level: Level | None,
        rng: np.random.Generator,
    ) -> Coloring:
        fit = KernelFit.of(a, b, kernel)
        f1, f0 = fit.at_points.T
        result = fit.decompose(f1, f0, norm, rng)
        test = two_sample_test(fit, a, b, norm, level.shuffles) if level else None
        return cls(a, b, fit, result, test)

    @classmethod
    def against_null(
        cls,
        data: Sample,
        null: Null,
        kernel: Kernel,
        norm: str,
        level: Level | None,
        rng: np.random.Generator,
    ) -> Coloring:
        fitted = fit, f1, f0 = fit_null(data, null, kernel, rng)
        result = fit.decompose(f1, f0, norm, rng)
        simulation, test_rng = Sample(fit.points[len(data) :]), rng.spawn(1)[0]
        coloring = cls(data, simulation, fit, result, None)
        if not level:
            return coloring
        # Only a refit can tell how a function's rows depend on each other. But the
        # data that it simulates have no clusters.
        if callable(null) and not Clustering.of(data):
            same_kernel = kernel._replace(bandwidth=fit.bandwidth)
            refit = partial(fit_null, null=null, kernel=same_kernel, rng=test_rng)
            simulated = partial(weighted_simulator(data, null), test_rng)
            test = refitting_test(data, fitted, refit, simulated, norm, level.shuffles)
        else:
            test = coloring._permutation_test(null, norm, level, test_rng)
        return replace(coloring, test=test.without_p_values_if(null_shortage(data)))

    def _permutation_test(
        self, null: Null, norm: str, level: Level, rng: np.random.Generator
    ) -> PermutationTest:
        """The data against the simulation that is drawn, pooled with some more."""
        data, fit, result = self.a, self.fit, self.result
        simulated = partial(simulator(data, null), rng)
        most = _SIMULATED_ROWS if fit.points.shape[1] < 4 else _SIMULATED_ROWS_4D
        more = min(most // len(data), _MOST_SIMULATIONS) - 1
        points = np.vstack([self.b.values, *(simulated().values for _ in range(more))])
        places, chance = places_against_null(fit, data, Sample(points), null)
        omega = result.omega_plus + result.omega_minus
        test = places.test(chance, norm, level.shuffles, omega)
        test = replace(test, local_p_values=test.local_p_values[: len(fit.points)])
        # A lone cluster is no more than chance, and a uniform's box holds every row.
        if Clustering.of(data) or null == "uniform":
            return test
        return with_outlier_p_values(test, data, self.b, simulated, level)


def rows_to_show(
    a: Sample,
    b: Sample,
    balance: bool,
    max_points: int | None,
    rng: np.random.Generator,
) -> Array:
    """Pooled row numbers in random order; with `balance`, as many of each sample."""
    sizes = np.array([a.n, b.n] if balance else [a.size, b.size], dtype=float)
    if balance and sizes.max() > SIZE_TOLERANCE * sizes.min():
        sizes[:] = sizes.min()
    if a.counts is not None or b.counts is not None:
        max_points = min(max_points or MOST_POINTS, MOST_POINTS)
    if max_points is not None and sizes.sum() > max_points:
        sizes = np.floor(sizes * max_points / sizes.sum())
    rows = [
        np.arange(len(s)) if size == len(s) else np.unique(resample_rows(s, size, rng))
        for s, size in zip((a, b), map(round, sizes), strict=True)
    ]
    return rng.permutation(np.concatenate([rows[0], rows[1] + len(a)]))


def drawing_order(
    probability: Array, is_colored: Array, rng: np.random.Generator
) -> Array:
    """A random order, in which a coloured point is a little likelier to lie on top.

    Its odds are multiplied by 1 + 4 p, where p is its `probability` of being coloured.
    So a crowd that is 5% coloured looks 6% coloured, and a pocket of 40% looks 63%.
    """
    odds = 1 + _ON_TOP_FACTOR * probability * is_colored
    return np.argsort(np.log(rng.random(len(odds))) / odds)


def with_every_finding(
    shown: Array, is_finding: Array, fit: KernelFit, fewest: int
) -> Array:
    """The row numbers, and one more for each place that they miss.

    A place counts if it has `fewest` findings or more.
    """
    findings = np.flatnonzero(is_finding)
    if not len(findings) or len(shown) == len(is_finding):
        return shown
    cells = Sites.on_grid(fit.scaled[findings], _FINDING_RADIUS).of_entry
    _, first, counts = np.unique(cells, return_index=True, return_counts=True)
    one_of_each = findings[first[counts >= fewest]]
    seen = scipy.spatial.cKDTree(fit.scaled[shown[is_finding[shown]]])
    is_missed = seen.query(fit.scaled[one_of_each])[0] > _FINDING_RADIUS
    return np.append(shown, one_of_each[is_missed])
