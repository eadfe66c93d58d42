"""The points of a mixture's picture, with what chance would make of their colours."""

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
    draw_seed,
    resample_rows,
)
from ..chance.shortage import design_shortage, event_shortage
from ..chance.two_samples.relabeling import Relabeling
from ..samples.sample import Array, Sample
from ..samples.sites import Sites
from ..samples.sorting import numbered
from .decomposition import Kernel, KernelFit, MixtureDecomposition, distinctive_share
from .inference import two_sample_test
from .nulls import SHUFFLES, as_if_null, fit_null, simulator
from .places import Places
from .refitting import null_places
from .simulation_tests import null_test, with_outliers

#: A test pools up to 20 simulations, so that they add next to no noise of their own.
_MOST_SIMULATIONS = 20
#: It stops at 200,000 simulated rows; and at 20,000 in four or more variables, where
#: time grows with their square.
_SIMULATED_ROWS, _SIMULATED_ROWS_4D = 200_000, 20_000
#: A significant point that is shown represents those within 3 bandwidths.
_STANDS_FOR = 3


@dataclass(frozen=True)
class Coloring:
    a: Sample
    b: Sample
    fit: KernelFit
    result: MixtureDecomposition
    #: The test, if one was asked for; or else the share of points that chance colours.
    test: PermutationTest | None
    by_chance: float = np.nan

    @classmethod
    def of_samples(
        cls,
        a: Sample,
        b: Sample,
        kernel: Kernel,
        norm: str,
        level: Level | None,
        seed: int,
        rng: np.random.Generator,
    ) -> Coloring:
        fit = KernelFit.of(a, b, kernel)
        f1, f0 = fit.at_points.T
        result = fit.decompose(f1, f0, norm, rng)
        if level:
            test = two_sample_test(fit, a, b, norm, level.shuffles)
            return cls(a, b, fit, result, test)
        labels = Relabeling(a, b)
        places = Places.of(fit.scaled, fit.method, labels)
        chance = places.colored_share(labels.in_sites(places.sites), norm, seed)
        return cls(a, b, fit, result, None, chance)

    @classmethod
    def against_null(
        cls,
        data: Sample,
        null: Null,
        kernel: Kernel,
        norm: str,
        level: Level | None,
        rng: np.random.Generator,
        always_refit: bool,
    ) -> Coloring:
        fitted = fit, f1, f0 = fit_null(data, null, kernel, rng)
        result = fit.decompose(f1, f0, norm, rng)
        simulation, fresh = Sample(fit.points[len(data) :]), rng.spawn(1)[0]
        found = cls(data, simulation, fit, result, None)
        clustering = Clustering.of(data)
        # Only a refit can tell how a function's rows depend on each other. But the
        # data that it simulates have no clusters, and no weights that suit a shuffle.
        can_refit = not clustering and not (data.is_weighted and null in SHUFFLES)
        if can_refit and (not level or always_refit or callable(null)):
            same = kernel._replace(bandwidth=fit.bandwidth)
            refit = partial(fit_null, null=null, kernel=same, rng=fresh)
            simulated = partial(as_if_null(data, null), fresh)
            if not level:
                _, f1, f0 = refit(simulated())
                return replace(found, by_chance=distinctive_share(f1, f0, norm).mean())
            test = null_test(data, fitted, refit, simulated, norm, level.shuffles)
        elif level:
            test = found._test_by_shuffles(null, norm, level, fresh)
        else:
            places, chance = null_places(fit, data, simulation.values, null, False)
            share = places.colored_share(chance, norm, draw_seed(fresh))
            return replace(found, by_chance=share)
        return replace(found, test=test.unless(_shortage(data, clustering)))

    def _test_by_shuffles(
        self, null: Null, norm: str, level: Level, rng: np.random.Generator
    ) -> PermutationTest:
        """The data against the simulation that is drawn, pooled with some more."""
        data, fit, result = self.a, self.fit, self.result
        simulated = partial(simulator(data, null), rng)
        most = _SIMULATED_ROWS if fit.points.shape[1] < 4 else _SIMULATED_ROWS_4D
        more = min(most // len(data), _MOST_SIMULATIONS) - 1
        points = np.vstack([self.b.values, *(simulated().values for _ in range(more))])
        places, chance = null_places(fit, data, points, null, for_test=True)
        omega = result.omega_plus + result.omega_minus
        test = places.test(chance, norm, level.shuffles, omega)
        test = replace(test, local_p_values=test.local_p_values[: len(fit.points)])
        # A lone cluster is no more than chance, and a uniform's box holds every row.
        if Clustering.of(data) or null == "uniform":
            return test
        return with_outliers(test, data, self.b, simulated, level)


def _shortage(data: Sample, clustering: Clustering | None) -> str:
    """Why the data are too little to test against a null, or "" if they are not."""
    of_variables = (
        event_shortage(numbered(x)[1], data.row_counts, clustering)
        for x in data.values.T
    )
    return design_shortage(clustering, data) or min(of_variables, key=len)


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


def with_every_finding(shown: Array, significant: Array, fit: KernelFit) -> Array:
    """The row numbers, and one more for each significant place that they miss."""
    findings = np.flatnonzero(significant)
    if not len(findings) or len(shown) == len(significant):
        return shown
    cells = Sites.on_grid(fit.scaled[findings], _STANDS_FOR).of_entry
    one_of_each = findings[np.unique(cells, return_index=True)[1]]
    seen = scipy.spatial.cKDTree(fit.scaled[shown[significant[shown]]])
    is_missed = seen.query(fit.scaled[one_of_each])[0] > _STANDS_FOR
    return np.append(shown, one_of_each[is_missed])
