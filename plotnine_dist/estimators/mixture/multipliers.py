"""What chance gives between clustered or weighted data and a null's simulation."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np

from ..chance.clusters import Clustering
from ..chance.permutation import Draw, Noise, multipliers_of
from ..chance.relabeling import Relabeling, as_shares
from ..chance.resampling import Null
from ..samples.sample import Array, Sample, mean_and_sd, pool
from .nulls import SHUFFLES

#: A shuffled column's margin is followed in so many ranges; in more, if there are
#: so many rows that they are in cells.
_RANGES, _RANGES_OF_CELLS = 8, 48


@dataclass(frozen=True)
class AgainstNull(Relabeling):
    """The data `a` get multipliers, and the simulation `b` follows them.

    A simulation has no clusters, so it cannot stand in for such data. It follows in
    whatever the null takes from the data, as it would if it were fitted anew.
    """

    null: Null

    @cached_property
    def clustering(self) -> Clustering | None:
        return Clustering.of(self.a)

    @property
    def is_exact(self) -> bool:
        return False

    @cached_property
    def _by_entry(self) -> Noise:
        features = _features(pool(self.a, self.b), self.null, _RANGES)
        of_data, simulated = np.split(features, [len(self.a)])
        weights = np.linalg.pinv(simulated, rcond=1e-8)
        fitted = _Fitted(of_data, simulated, weights, 1 / len(self.b))
        draw = self._sides(fitted, None, None)
        return lambda rng, size: np.hstack(draw(rng, size))

    def summed(self, members: Any) -> Draw:
        """The cells must be those of a fine grid, as a cell's rows count as alike."""
        rows, columns = pool(self.a, self.b), members.tocsc()
        of_a, of_b = columns[:, : len(self.a)], columns[:, len(self.a) :]
        if self.null in SHUFFLES:
            cells = members.tocsr()
            places = np.column_stack([_strips(x, cells) for x in rows.values.T])
        else:
            places = members @ rows.values / (members @ np.ones((len(rows), 1)))
        centers = Sample(places, members @ self.pooled)
        features = _features(centers, self.null, _RANGES_OF_CELLS)
        shares = of_b @ self.b.mass / self.b.size
        weighted = features.T * shares
        weights = np.linalg.pinv(weighted @ features, rcond=1e-12) @ weighted
        fitted = _Fitted(features, features, weights, shares)
        draw = self._sides(fitted, of_a, of_b)
        return self._after_observed(lambda *args: np.add(*draw(*args)), members)

    def _sides(
        self, fitted: _Fitted, cells_a: Any, cells_b: Any
    ) -> Callable[[np.random.Generator, int], tuple[Array, Array]]:
        """What draws the data's part of the contrasts, and the simulation's.

        The cells are each side's `members`, or None for its entries.
        """
        of_a, of_b = multipliers_of(self.a, cells_a), multipliers_of(self.b, cells_b)
        # A shuffle of weighted rows first takes each a whole number of times.
        is_resampled = self.null in SHUFFLES and self.a.is_weighted
        mass, left_over = self.a.mass, self.a.mass % 1
        variances = left_over * (1 - left_over)
        if cells_a is not None:
            mass, variances = cells_a @ mass, cells_a @ variances

        def draw(rng: np.random.Generator, size: int) -> tuple[Array, Array]:
            data = of_a(rng, size) / self.a.size
            noise = of_b(rng, size) / self.b.size
            noise -= noise.sum(axis=1, keepdims=True) * fitted.shares
            followed = data
            if is_resampled:
                errors = rng.standard_normal(data.shape) * np.sqrt(variances)
                followed = data + as_shares(errors, mass, self.a.size)
            if self.null in SHUFFLES:  # which add no noise of their own to a margin
                noise -= noise @ fitted.simulated @ fitted.weights
            return data, -(followed @ fitted.of_data @ fitted.weights) - noise

        return draw


class _Fitted(NamedTuple):
    """How the simulation follows the data, at each entry or in each cell."""

    #: What the null is fitted to, in the data and in the simulation.
    of_data: Array
    simulated: Array
    #: The least changes in the simulation's shares that change each of those by 1.
    weights: Array
    shares: Array | float


def _strips(x: Array, cells: Any) -> Array:
    """For each cell, the number of its strip of the grid along one variable.

    A range must take in whole strips. One that took single cells would hold them
    fixed as if they were a margin, and so hide how much they vary.
    """
    values, starts = x[cells.indices], cells.indptr[:-1]
    low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
    order, strips = np.argsort(low), np.zeros(len(low))
    is_apart = low[order[1:]] > np.maximum.accumulate(high[order[:-1]])
    strips[order[1:]] = np.cumsum(is_apart)
    return strips


def _features(rows: Sample, null: Null, ranges: int) -> Array:
    """Rows by the quantities whose means the null takes from the data."""
    columns = [np.ones(len(rows))]
    if null == "normal":
        mean, sd = mean_and_sd(rows)
        linear = [*columns, *((rows.values - mean) / sd).T]
        columns = [x * y for x, y in combinations_with_replacement(linear, 2)]
    elif null in SHUFFLES:
        for i, x in enumerate(rows.values.T):
            cuts = np.unique(rows.variable(i).distinct.even_quantiles(ranges))
            columns += [x <= cut for cut in cuts]
    return np.column_stack(columns)
