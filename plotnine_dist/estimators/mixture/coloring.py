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

#: A test pools up to 20 simulations, so that they add almost no noise of their own.
_MOST_SIMULATIONS = 20
#: It pools fewer if they would have over 200,000 rows in all.
_SIMULATED_ROWS = 200_000
#: The same limit in four or more variables, where time grows with the rows' square.
_SIMULATED_ROWS_4D = 20_000
#: A finding that is drawn represents the others within 3 bandwidths.
_FINDING_RADIUS = 3
#: How strongly `drawing_order` favours coloured points: the 4 in its odds, 1 + 4 p.
_ON_TOP_FACTOR = 4


@dataclass(frozen=True)
class Coloring:
    """The decomposition of the comparison `a` and the reference `b`, and its test.

    Against a null, `a` is the data and `b` is a simulation.
    """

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
        """Decompose two samples, and test them if there is a `level`."""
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
        """Decompose data against a simulation, and test them if there is a `level`."""
        fitted = fit, f1, f0 = fit_null(data, null, kernel, rng)
        result = fit.decompose(f1, f0, norm, rng)
        simulation, test_rng = Sample(fit.points[len(data) :]), rng.spawn(1)[0]
        coloring = cls(data, simulation, fit, result, None)
        if not level:
            return coloring
        # A user's function may simulate rows that depend on each other, which only a
        # refit to each simulation allows for. But simulations have no clusters, so
        # clustered data cannot be tested in that way.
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
        """Test the data against the plotted simulation, pooled with some more."""
        data, fit, result = self.a, self.fit, self.result
        simulated = partial(simulator(data, null), rng)
        most = _SIMULATED_ROWS if fit.points.shape[1] < 4 else _SIMULATED_ROWS_4D
        more = min(most // len(data), _MOST_SIMULATIONS) - 1
        points = np.vstack([self.b.values, *(simulated().values for _ in range(more))])
        places, chance = places_against_null(fit, data, Sample(points), null)
        omega = result.omega_plus + result.omega_minus
        test = places.test(chance, norm, level.shuffles, omega)
        test = replace(test, local_p_values=test.local_p_values[: len(fit.points)])
        # Outliers are no evidence in these two cases: several outlying rows may be a
        # single cluster, and a uniform null's box holds every row.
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
    """Return the pooled numbers of the rows to plot, in random order.

    With `balance`, there are about equally many from each sample.
    """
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
    """Return a random order in which coloured points are likelier to be on top.

    A coloured point's odds of being on top are multiplied by 1 + 4 p, where p is its
    `probability` of being coloured. So a crowd that is 5% coloured looks 6% coloured,
    and a pocket that is 40% coloured looks 63% coloured.
    """
    odds = 1 + _ON_TOP_FACTOR * probability * is_colored
    return np.argsort(np.log(rng.random(len(odds))) / odds)


def with_every_finding(
    shown: Array, is_finding: Array, fit: KernelFit, fewest: int
) -> Array:
    """Return the rows `shown`, and one more for each group of findings that they miss.

    A group is a cell with a side of 3 bandwidths that holds at least `fewest` findings.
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
