"""What chance gives between clustered or weighted data and a null's simulation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from ..chance.clusters import Clustering
from ..chance.permutation import Draw, Noise, multipliers_of
from ..chance.relabeling import Relabeling
from ..chance.resampling import Null
from ..samples.sample import Array, Sample, mean_and_sd, pool
from .nulls import SHUFFLES

#: A shuffled column's margin is followed in so many ranges.
_RANGES = 8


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
    def _fitted(self) -> tuple[Array, Array, Array]:
        """What the null is fitted to, in the data and in the simulation; and the
        least weights of the simulation's rows that change each of those by 1."""
        of_data, simulated = np.split(
            _features(pool(self.a, self.b), self.null), [len(self.a)]
        )
        return of_data, simulated, np.linalg.pinv(simulated, rcond=1e-8)

    @cached_property
    def _multipliers(self) -> tuple[Noise, Noise]:
        return multipliers_of(self.a), multipliers_of(self.b)

    def summed(self, members: Any) -> Draw:
        each = self._summed_entries(members)

        def draw(rng: np.random.Generator, size: int, observed: bool) -> Array:
            """One at a time, as there may be far more entries than cells."""
            return np.vstack([each(rng, 1, observed and not i) for i in range(size)])

        return draw

    def draw(self, rng: np.random.Generator, size: int, observed: bool) -> Array:
        of_data, simulated, weights = self._fitted
        data = self._multipliers[0](rng, size) / self.a.size
        noise = self._multipliers[1](rng, size) / self.b.size
        noise -= noise.mean(axis=1, keepdims=True)
        if self.null in SHUFFLES:  # which leave the margins as they are
            noise -= noise @ simulated @ weights
        contrasts = np.hstack([data, -(data @ of_data @ weights) - noise])
        if observed:
            contrasts[0] = self.observed
        return contrasts


def _features(rows: Sample, null: Null) -> Array:
    """Rows by the quantities whose means the null takes from the data."""
    mean, sd = mean_and_sd(rows)
    columns = [np.ones(len(rows))]
    if null == "normal":
        linear = [*columns, *((rows.values - mean) / sd).T]
        columns = [x * y for x, y in combinations_with_replacement(linear, 2)]
    elif null in SHUFFLES:
        for i, x in enumerate(rows.values.T):
            cuts = np.unique(rows.variable(i).distinct.even_quantiles(_RANGES))
            columns += [x <= cut for cut in cuts]
    return np.column_stack(columns)
