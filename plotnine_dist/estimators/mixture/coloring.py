"""The points of a mixture's picture, with what chance would make of their colours."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy

from ..chance.clusters import Clustering
from ..chance.permutation import Level, PermutationTest
from ..chance.relabeling import Relabeling
from ..chance.resampling import (
    SIZE_TOLERANCE,
    WRITTEN_OUT,
    Null,
    are_many,
    draw_seed,
    draws_choice,
    resample_rows,
)
from ..samples.sample import Array, Sample
from ..samples.sites import Sites
from ..support.rules import Choice
from .decomposition import Kernel, KernelFit, MixtureDecomposition, distinctive_share
from .inference import contrast_test, two_sample_test
from .multipliers import AgainstNull
from .nulls import SHUFFLES, as_if_null, fit_null, simulator
from .places import Places
from .simulation_tests import null_test, with_outliers

#: So many random splits give the share that chance colours.
_SPLITS = 4
#: A significant point that is shown stands for those within so many bandwidths.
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
    #: Whether each draw of chance was a whole data set, simulated and fitted anew.
    is_refitted: bool = False

    @property
    def choices(self) -> list[Choice | None]:
        on_counts = self.fit.is_gathered and not self.is_refitted
        return [*self.fit.choices, draws_choice(self.a, self.b) if on_counts else None]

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
        chance = _by_chance(fit, Relabeling(a, b), norm, seed)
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
        labels = AgainstNull(data, simulation, null)
        # Weighted rows simulated from a shuffle gave too many false alarms.
        if Clustering.of(data) or (data.is_weighted and null in SHUFFLES):
            if level:
                test = contrast_test(fit, labels, norm, level.shuffles)
                return cls(data, simulation, fit, result, test)
            chance = _by_chance(fit, labels, norm, draw_seed(fresh))
            return cls(data, simulation, fit, result, None, chance)
        # Multipliers cannot tell how a function's rows depend on each other.
        is_slow = fit.is_gathered and are_many(data) and not callable(null)
        if level and is_slow and not always_refit:
            test = contrast_test(fit, labels, norm, level.shuffles)
            simulated = partial(simulator(data, null), fresh)
            test = with_outliers(test, data, simulation, simulated, level)
            return cls(data, simulation, fit, result, test)
        same = kernel._replace(bandwidth=fit.bandwidth)
        refit = partial(fit_null, null=null, kernel=same, rng=fresh)
        simulated = partial(as_if_null(data, null), fresh)
        if level:
            test = null_test(data, fitted, refit, simulated, norm, level.shuffles)
            return cls(data, simulation, fit, result, test, is_refitted=True)
        _, f1, f0 = refit(simulated())
        chance = distinctive_share(f1, f0, norm).mean()
        return cls(data, simulation, fit, result, None, chance, is_refitted=True)


def _by_chance(fit: KernelFit, labels: Relabeling, norm: str, seed: int) -> float:
    """The share of points that random splits of the pooled samples colour."""
    places = Places.of(fit, labels)
    omegas, _ = places.omegas(
        places.draw(np.random.default_rng(seed), _SPLITS, False), norm
    )
    return float(omegas.mean() / 2)


def rows_to_show(
    a: Sample,
    b: Sample,
    balance: bool,
    max_points: int | None,
    rng: np.random.Generator,
) -> Array:
    """Pooled row numbers in random order: as many from each sample, and by weight."""
    sizes = np.array([a.n, b.n] if balance else [a.size, b.size], dtype=float)
    if balance and sizes.max() > SIZE_TOLERANCE * sizes.min():
        sizes[:] = sizes.min()
    if a.counts is not None or b.counts is not None:
        max_points = min(max_points or WRITTEN_OUT, WRITTEN_OUT)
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
