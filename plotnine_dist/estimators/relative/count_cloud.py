"""A cloud from the two samples' shares of one ball about each probe."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil
from typing import Any, NamedTuple

import numpy as np
import scipy

from ..chance.permutation import PermutationTest, Shuffles
from ..chance.two_samples.relabeling import Relabeling
from ..samples.sample import Array, Sample
from ..samples.sites import Sites
from ..support.errors import DegenerateError, VariableError
from ..support.progress import in_threads
from ..support.rules import Choice, RandomState
from .moments import COMPONENTS, move
from .neighbors import mass_within, nearest_finder, parts_for_tree, suits_ball_search
from .unrounding import Rounding, require_no_spike

#: The random splits that show what chance gives, and those that each take a search.
SPLITS, _SLOW_SPLITS = 19, 5


class Probes(NamedTuple):
    #: Standardised, and with the variables in the order of `columns`.
    at: Array
    #: In the data's units and order.
    raw: Array
    #: The pooled entry that each was drawn near.
    source: Array
    columns: Array


@dataclass(frozen=True)
class Cloud:
    """The samples are standardised as the probes are."""

    a: Sample
    b: Sample
    probes: Probes
    k: int
    choices: Sequence[Choice]

    def random_split(self, component: str, random_state: RandomState) -> Array:
        """The log ratios that chance gives."""
        raise NotImplementedError

    def by_chance(self, component: str, random_state: RandomState) -> Array:
        """The log ratios of several random splits, one a row."""
        rng = np.random.default_rng(random_state)
        if component == "overall":
            return self._shuffled(SPLITS, rng)
        return np.array(
            [self.random_split(component, rng) for _ in range(_SLOW_SPLITS)]
        )

    def _shuffled(self, count: int, rng: np.random.Generator) -> Array:
        """The overall log ratios of so many shuffles, which share one search."""
        raise NotImplementedError


class CountCloud(Cloud):
    METHOD = "counts"

    @cached_property
    def _labels(self) -> Relabeling:
        return Relabeling(self.a, self.b)

    @cached_property
    def _balls(self) -> Balls:
        return self._balls_of(_MOST_IN_A_BALL)

    def _balls_of(self, most_sites: int) -> Balls:
        """Those in which the smaller sample expects k rows, whatever the labels."""
        size = min(self.a.n, self.b.n)
        if self.k > max(round(size), 1):
            raise DegenerateError(
                f"k = {self.k} is more than the {size:.0f} rows of a sample. Lower `k`."
            )
        points = np.concatenate([self.a.values, self.b.values])
        share = min(self.k / size, 1)
        return Balls.of(points, self._labels.pooled, self.probes.at, share, most_sites)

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
        shares = {stage: self._balls.share_of(moved[stage]) for stage in moved}
        return {stage: self._log_ratio(shares[stage], unmoved) for stage in moved}

    def test(self, shuffles: Shuffles) -> PermutationTest:
        labels, balls = self._labels, self._balls_of(_MOST_IN_A_TEST)
        pooled = balls.sums(labels.pooled)

        def evaluate(contrasts: Array) -> tuple[Array, Array]:
            fields = (balls.members @ contrasts.T.astype(np.float32)).T
            log_ratios = self._log_ratio(*labels.shares(pooled, fields))
            return np.abs(log_ratios).mean(axis=1), fields

        batch = min(100, 5_000_000 // max(len(balls.sites.points), len(pooled)))
        return shuffles.test(evaluate, labels.in_sites(balls.sites), batch=batch)

    def random_split(self, component: str, random_state: RandomState) -> Array:
        rng = np.random.default_rng(random_state)
        if component == "overall":
            return self._shuffled(1, rng)[0]
        a, b = self._labels.split(rng)
        return replace(self, a=a, b=b).log_ratios([component])[component]

    def _shuffled(self, count: int, rng: np.random.Generator) -> Array:
        contrasts = self._labels.in_sites(self._balls.sites).typical(rng, count)
        fields = (self._balls.members @ contrasts.T.astype(np.float32)).T
        return self._log_ratio(*self._labels.shares(self._pooled, fields))


#: Beyond 1,500 points in a ball, neighbouring ones are counted together. In a test,
#: that starts at 100.
_MOST_IN_A_BALL, _MOST_IN_A_TEST = 1500, 100
#: Distances this close, relatively, are tied.
_TIED = 1e-6

#: From a block of probes' numbers, and the distances and numbers of their nearest
#: sites, to each one's radius; infinite where those sites do not yet settle it.
_Radius = Callable[[Array, Array, Array], Array]


@dataclass(frozen=True)
class _Members:
    """A sparse matrix of probes by sites, in blocks: whole, it would be copied."""

    #: Each block's probes, and its matrix.
    blocks: list[tuple[Array, Any]]

    def __matmul__(self, mass: Array) -> Array:
        n_probes = sum(len(rows) for rows, _ in self.blocks)
        sums = np.empty((n_probes, *mass.shape[1:]), np.result_type(mass, np.float32))
        mass = np.ascontiguousarray(mass)
        for rows, block in self.blocks:
            sums[rows] = block @ mass
        return sums


@dataclass(frozen=True)
class Balls:
    probes: Array
    radius: Array
    #: The share of the pooled rows that each holds at least.
    share: float
    sites: Sites
    #: It is 1 where the site is in the ball.
    members: _Members

    @classmethod
    def of(
        cls, points: Array, shares: Array, probes: Array, share: float, most_sites: int
    ) -> Balls:
        """Each ball reaches just far enough to hold that share, and takes in ties."""
        sites = Sites.of(points, most_sites / share)
        mass = sites.sums(shares)

        def radius(rows: Array, distances: Array, which: Array) -> Array:
            last = (np.cumsum(mass[which], axis=1) < share * (1 - 1e-9)).sum(axis=1)
            padded = np.column_stack([distances, np.full(len(rows), np.inf)])
            return padded[np.arange(len(rows)), last] * (1 + _TIED)

        radii, members = _search(sites, probes, radius, share)
        return cls(probes, radii, share, sites, members)

    def sums(self, mass: Array) -> Array:
        """Of the pooled entries' mass, the part in each ball."""
        return self.members @ self.sites.sums(mass)

    def share_of(self, other: Sample) -> Array:
        sites = Sites.of(other.values, _MOST_IN_A_BALL / self.share)
        mass, held = sites.sums(other.mass), ceil(self.share * len(sites.points))
        sums = np.full(len(self.probes), np.nan)
        if suits_ball_search(self.probes, held):
            sums = mass_within(sites.points, mass, self.probes, self.radius, held)
        if (is_left := np.isnan(sums)).any():
            probes, radii = self.probes[is_left], self.radius[is_left]
            _, members = _search(
                sites, probes, lambda rows, *_: radii[rows], self.share
            )
            sums[is_left] = members @ mass
        return sums / other.size


def _search(
    sites: Sites, probes: Array, radius: _Radius, share: float
) -> tuple[Array, _Members]:
    n, nearest = len(sites.points), nearest_finder(sites.points)

    radii = np.empty(len(probes))

    def search(rows: Array) -> list[tuple[Array, Any]]:
        depth, found = int(share * n) + 3, []
        while len(rows):
            distances, which = nearest(probes[rows], min(depth, n))
            radii[rows] = radius(rows, distances, which)
            done = (radii[rows] < distances[:, -1]) | (depth >= n)
            inside = distances[done] <= radii[rows[done], None]
            members = which[done][inside].astype(np.int32)
            starts = np.append(0, inside.sum(axis=1).cumsum()).astype(np.int32)
            parts = np.ones(len(members), bool), members, starts
            found.append((rows[done], scipy.sparse.csr_array(parts, (len(inside), n))))
            rows, depth = rows[~done], 2 * depth
        return found

    found = in_threads(search, parts_for_tree(probes), "neighbours")
    return radii, _Members([block for blocks in found for block in blocks])
