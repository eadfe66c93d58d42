"""Tests of a mixture against a null, by data that are simulated from it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy

from ..chance.permutation import (
    Level,
    PermutationTest,
    Shuffles,
    p_values,
    standardized,
)
from ..samples.sample import Array, Sample, mean_and_sd
from ..samples.sites import Sites
from ..support.progress import with_progress
from .decomposition import KernelFit

#: To measure distances to a simulation, rows are gathered in cells with a side of 0.1
#: sds.
_CELL_SIDE = 0.1


def refitting_test(
    data: Sample,
    observed: tuple[KernelFit, Array, Array],
    refit: Callable[[Sample], tuple[KernelFit, Array, Array]],
    simulated: Callable[[], Sample],
    norm: str,
    shuffles: Shuffles,
) -> PermutationTest:
    """Test a `fit_null` result against data simulated from the null and refitted."""
    unit = mean_and_sd(data)[1]

    def evaluate(fit: KernelFit, f1: Array, f0: Array) -> tuple[float, Array]:
        omega = fit.omega(f1, f0, norm)
        # Each simulation has points of its own, so the spread comes from theory: the
        # variance of a kernel sum is proportional to its mean.
        local = np.abs(f1 - f0) / np.sqrt(f1 + f0)
        # A kernel gives all isolated points the same score, however far out they are.
        # So each row is also scored by its distance to the nearest simulated row.
        points = (fit.points - fit.points[0]) / unit
        tree = scipy.spatial.cKDTree(points[len(data) :])
        distance = tree.query(points[: len(data)])[0]
        weights = fit.shares[: len(data), 0] * data.size
        distance -= _distance_allowance(weights, data.size)
        distance = np.pad(distance, (0, len(local) - len(distance)))
        return omega, np.column_stack([local, distance])

    statistic, scores = evaluate(*observed)
    statistics, maxima = [statistic], [scores.max(axis=0)]
    for _ in with_progress(range(shuffles.n_permutations), "simulations"):
        statistic, found = evaluate(*refit(simulated()))
        statistics.append(statistic)
        maxima.append(found.max(axis=0))
    among = np.array(maxima)
    scores, largest = (standardized(s, among).max(axis=1) for s in (scores, among[1:]))
    return PermutationTest.of(np.array(statistics), scores, largest)


def with_outlier_p_values(
    test: PermutationTest,
    data: Sample,
    simulation: Sample,
    simulated: Callable[[], Sample],
    level: Level,
) -> PermutationTest:
    """Return the test, with smaller local p-values for outlying rows of the data.

    A row is an outlier if it is further from the `simulation` than every row of several
    more simulations is. Simulating stops as soon as no row can be one, which without
    outliers takes only a few draws.
    """
    origin, unit = data.values[0], mean_and_sd(data)[1]

    def gathered(sample: Sample) -> Sites:
        return Sites.on_grid((sample.values - origin) / unit, _CELL_SIDE)

    tree, cells = scipy.spatial.cKDTree(gathered(simulation).points), gathered(data)
    distance = tree.query(cells.points)[0]
    mean_weights = cells.sums(data.mass) / cells.sums(data.row_counts)
    distance -= _distance_allowance(mean_weights, data.size)
    distance[distance <= _CELL_SIDE * np.sqrt(len(unit))] = 0
    furthest = []
    for _ in with_progress(range(level.enough_draws), "simulations"):
        furthest.append(tree.query(gathered(simulated()).points)[0].max())
        if furthest[-1] >= distance.max():
            return test
    local = test.local_p_values.copy()
    # Doubled, so that this adds at most half of the false alarms that the level allows.
    outlier_p_values = 2 * p_values(distance, np.array(furthest))[cells.of_entry]
    local[: len(data)] = np.minimum(local[: len(data)], outlier_p_values)
    return replace(test, local_p_values=local)


def _distance_allowance(weights: Array, n_rows: float) -> Array:
    """Return how many sds further out rows of these weights may lie by chance.

    The mean weight is 1. A row of weight w < 1 was oversampled, as if from n / w rows,
    and the furthest of n normal rows lies about √(2 ln n) sds out.
    """
    equivalent_rows = n_rows / weights.clip(max=1)
    return np.sqrt(2 * np.log(equivalent_rows)) - np.sqrt(2 * np.log(n_rows))
