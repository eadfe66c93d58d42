"""A cloud from the two samples' shares of one ball about each probe."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..chance.permutation import PermutationTest, permutation_test
from ..chance.relabeling import Relabeling
from ..samples.sample import Array, Sample
from ..support.errors import DegenerateError, VariableError
from ..support.rules import Choice, RandomState
from .balls import Balls
from .components import COMPONENTS
from .moments import move
from .unrounding import Rounding, require_no_spike


class Probes(NamedTuple):
    #: Standardised, and with the variables in the order of `columns`.
    at: Array
    #: In the data's units and order.
    raw: Array
    #: The pooled entry that each was drawn near.
    source: Array
    columns: Array


@dataclass(frozen=True)
class CountCloud:
    """The samples are standardised as the probes are."""

    METHOD = "counts"

    a: Sample
    b: Sample
    probes: Probes
    k: int
    choices: Sequence[Choice] = ()

    @cached_property
    def _labels(self) -> Relabeling:
        return Relabeling(self.a, self.b)

    @cached_property
    def _balls(self) -> Balls:
        """Those in which the smaller sample expects k rows, whatever the labels."""
        size = min(self.a.n, self.b.n)
        if self.k > max(round(size), 1):
            raise DegenerateError(
                f"k = {self.k} is more than the {size:.0f} rows of a sample. Lower `k`."
            )
        points = np.concatenate([self.a.values, self.b.values])
        share = min(self.k / size, 1)
        return Balls.of(points, self._labels.pooled, self.probes.at, share)

    @cached_property
    def _pooled(self) -> Array:
        return self._balls.sums(self._labels.pooled)

    @cached_property
    def _shares(self) -> tuple[Array, Array]:
        observed, sums = self._labels.observed, self._balls.sums
        return sums(np.maximum(observed, 0)), sums(np.maximum(-observed, 0))

    def _log_ratio(self, top: Array, bottom: Array) -> Array:
        half_a_row = 0.5 / min(self.a.n, self.b.n)
        return np.log((top + half_a_row) / (bottom + half_a_row))

    def log_ratios(self, components: Sequence[str]) -> dict[str, Array]:
        # Each stage over the reference, so that the components add up.
        over = {"comparison": self._log_ratio(*self._shares), "reference": np.zeros(1)}
        moved = {stage for c in components for stage in COMPONENTS[c]} - over.keys()
        try:
            over |= self._moved(moved) if moved else {}
        except VariableError as error:  # as the caller numbers the variables
            columns = np.sort(self.probes.columns[error.columns])
            raise type(error)(error.template, columns) from None
        return {c: over[COMPONENTS[c][0]] - over[COMPONENTS[c][1]] for c in components}

    def _moved(self, stages: set[str]) -> dict[str, Array]:
        """The reference is unrounded, moved, and rounded again, to be counted alike."""
        require_no_spike(self.a, self.b)
        rounding = Rounding.of(self.a, self.b)
        a, b = map(rounding.undone, (self.a, self.b))
        moved = {stage: b.having(rounding.done(move(a, b, stage))) for stage in stages}
        # A sample of many counted rows stands for them in both terms.
        unmoved = self._shares[1]
        if self.b.counts is not None:
            unmoved = self._balls.share_of(b.having(rounding.done(b.values)))
        return {
            stage: self._log_ratio(self._balls.share_of(sample), unmoved)
            for stage, sample in moved.items()
        }

    def _contrasts(self, contrasts: Array) -> Array:
        return (self._balls.members @ (self._balls.sites.gathering() @ contrasts.T)).T

    def test(self, n_permutations: int, random_state: RandomState) -> PermutationTest:
        labels, pooled = self._labels, self._pooled

        def evaluate(contrasts: Array) -> tuple[Array, Array]:
            fields = self._contrasts(contrasts)
            log_ratios = self._log_ratio(*labels.shares(pooled, fields))
            return np.abs(log_ratios).mean(axis=1), fields

        # A ball that happens to hold no row of a sample shows too little spread.
        least = 0 if labels.is_exact else labels.spread(pooled)
        batch = min(100, 5_000_000 // max(len(labels.observed), len(pooled)))
        return permutation_test(
            evaluate,
            labels.draw,
            n_permutations,
            random_state,
            batch=batch,
            least_spread=least,
        )

    def random_split(self, component: str, random_state: RandomState) -> Array:
        """The log ratios that chance gives."""
        rng = np.random.default_rng(random_state)
        if component != "overall":
            a, b = self._labels.split(rng)
            return replace(self, a=a, b=b).log_ratios([component])[component]
        (field,) = self._contrasts(self._labels.draw(rng, 1, False))
        return self._log_ratio(*self._labels.shares(self._pooled, field))
