"""A cloud from the two samples' shares of one ball about each probe."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import ceil
from typing import Any, NamedTuple, Self

import numpy as np
import scipy

from ..chance.cells import Partition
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

#: A ball holds at most about 1,500 sites. With more rows, neighbours share a site.
_MOST_IN_A_BALL = 1500
#: The same limit for a test, and for a plane, whose map averages over many balls.
_MAX_SITES_COARSE = 100


class Probes(NamedTuple):
    """The points at which a cloud's density ratio is estimated."""

    #: The positions, [probe, variable]: standardised, and in the order of `columns`.
    at: Array
    #: The same positions, in the data's units and order of variables.
    raw: Array
    #: The pooled entry near which each probe was drawn.
    source: Array
    #: For each variable of `at`, its number in the data.
    columns: Array
    #: What each of the data's variables was divided by, in the data's order.
    unit: Array


@dataclass(frozen=True)
class Cloud:
    """Two samples and the probes at which they are compared. Subclasses measure.

    The comparison `a` and the reference `b` are standardised as `probes.at` is. A
    *stage* is the reference after it has been moved to match some of the comparison's
    moments; see `COMPONENTS`.
    """

    a: Sample
    b: Sample
    probes: Probes
    k: int
    choices: Sequence[Choice]
    #: For a cloud that was projected on a plane: the cloud in all d variables, and the
    #: d by 2 matrix of the projection. Otherwise None.
    whole: tuple[Cloud, Array] | None = field(default=None, kw_only=True)

    def in_plane(self, weights: Array) -> Self:
        """Return this cloud projected on two weighted sums of the data's variables.

        It has the same probes, and its components still match the moments in all the
        variables. `weights` is indexed [variable, axis of the plane].
        """
        matrix = (weights * self.probes.unit[:, None])[self.probes.columns]
        matrix = matrix / np.linalg.norm(matrix, axis=0)
        a, b = (sample.having(sample.values @ matrix) for sample in (self.a, self.b))
        probes = self.probes._replace(at=self.probes.at @ matrix)
        return replace(self, a=a, b=b, probes=probes, whole=(self, matrix))

    def _project(self, sample: Sample) -> Sample:
        """Project a sample of all the variables on this cloud's plane, if any."""
        return sample.having(sample.values @ self.whole[1]) if self.whole else sample

    @cached_property
    def _moved_cache(self) -> dict[str, Sample]:
        """The stages that `moved` has made, so that none is made twice."""
        return {}

    def moved(self, stages: set[str]) -> dict[str, Sample]:
        """Return the reference at each stage: unrounded, moved, and rounded again."""
        if self.whole:
            moved = self.whole[0].moved(stages)
            return {stage: self._project(moved[stage]) for stage in stages}
        if missing := stages - self._moved_cache.keys():
            rounding = Rounding.of(self.a, self.b)
            a, b = map(rounding.unround, (self.a, self.b))
            for stage in missing:
                values = b.values if stage == "reference" else move(a, b, stage)
                self._moved_cache[stage] = b.having(rounding.reround(values))
        return {stage: self._moved_cache[stage] for stage in stages}

    @property
    def has_known_variance(self) -> bool:
        """Whether `rows_at_probes` gives the true variance.

        It may not if distances were asked for: on ties or outliers, they vary more.
        """
        return True

    def rows_at_probes(self) -> tuple[float, Array | float]:
        """Return the comparison's expected share at a probe, and the effective rows.

        The second is the number of independent rows whose binomial share would vary as
        much as the estimate does.
        """
        raise NotImplementedError

    @property
    def radii(self) -> Array:
        """The approximate radius of the neighbourhood behind each probe's ratio."""
        raise NotImplementedError

    def relative_error(self, component: str) -> Array:
        """Return each probe's standard error of a component, over the overall one's.

        The numerator and the denominator of a moment's component are the same rows at
        two stages. Only rows that enter or leave a ball add noise. For each of the two,
        their share is about 0.75 times the distance moved over the ball's radius.
        """
        top, bottom = COMPONENTS[component]
        if top == "comparison":
            return np.ones(len(self.probes.at))
        moved = self.moved({top, bottom})
        squares = ((moved[top].values - moved[bottom].values) ** 2).sum(axis=1)
        distance = np.sqrt(np.average(squares, weights=moved[top].weights)) + 1e-12
        return np.sqrt(1.5 * distance / np.maximum(self.radii, 1.5 * distance))

    def log_ratios(self, components: Sequence[str]) -> dict[str, Array]:
        """Return each component's log density ratio at every probe."""
        raise NotImplementedError

    def test(self, shuffles: Shuffles) -> PermutationTest:
        """Test whether the samples differ, by the mean absolute log ratio."""
        raise NotImplementedError

    def random_split(self, component: str, random_state: RandomState) -> Array:
        """Return a component's log ratios after one random split of the rows."""
        raise NotImplementedError

    def shuffled(self, count: int, rng: np.random.Generator) -> Array:
        """Return the overall log ratios of `count` permutations: [draw, probe]."""
        raise NotImplementedError


class CountCloud(Cloud):
    """A cloud whose ratio is that of the two samples' shares of each probe's ball."""

    METHOD = "counts"

    @cached_property
    def _relabeling(self) -> Relabeling:
        return Relabeling(self.a, self.b)

    @cached_property
    def _balls(self) -> Balls:
        return self._find_balls(_MAX_SITES_COARSE if self.whole else _MOST_IN_A_BALL)

    def _find_balls(self, most_sites: int) -> Balls:
        """Return balls in which the smaller sample expects k rows under the null.

        They depend only on the pooled rows, so every permutation can share them.
        """
        size = min(self.a.n, self.b.n)
        if self.k > max(round(size), 1):
            raise DegenerateError(
                f"k = {self.k} is more than the {size:.0f} rows of a sample. Lower `k`."
            )
        points = np.concatenate([self.a.values, self.b.values])
        share = min(self.k / size, 1)
        return Balls.of(
            points, self._relabeling.pooled, self.probes.at, share, most_sites
        )

    @cached_property
    def _pooled_shares(self) -> Array:
        return self._balls.sums(self._relabeling.pooled)

    @cached_property
    def _shares(self) -> tuple[Array, Array]:
        """The comparison's share in each ball, and the reference's."""
        observed, sums = self._relabeling.observed, self._balls.sums
        return sums(np.maximum(observed, 0)), sums(np.maximum(-observed, 0))

    def _log_ratio(self, top: Array, bottom: Array) -> Array:
        half_a_row = 0.5 / min(self.a.n, self.b.n)
        return np.log((top + half_a_row) / (bottom + half_a_row))

    def log_ratios(self, components: Sequence[str]) -> dict[str, Array]:
        # Each stage over the reference, so that the components add up.
        over_reference = {
            "comparison": self._log_ratio(*self._shares),
            "reference": np.zeros(1),
        }
        stages = {stage for c in components for stage in COMPONENTS[c]}
        moved = stages - over_reference.keys()
        try:
            over_reference |= self._moved_log_ratios(moved) if moved else {}
        # Number the variables as the caller does.
        except VariableError as error:
            columns = np.sort(self.probes.columns[error.columns])
            raise type(error)(error.template, columns) from None
        return {
            c: over_reference[COMPONENTS[c][0]] - over_reference[COMPONENTS[c][1]]
            for c in components
        }

    def _moved_log_ratios(self, stages: set[str]) -> dict[str, Array]:
        """Return the log ratio of each stage to the unmoved reference."""
        whole = self.whole[0] if self.whole else self
        require_no_spike(whole.a, whole.b)
        unmoved = self._shares[1]
        # A counted reference may be sampled before it is moved. The same sample must
        # then be the denominator too.
        if self.b.counts is not None:
            unmoved = self._balls.share_of(self.moved({"reference"})["reference"])
        return {
            stage: self._log_ratio(self._balls.share_of(moved), unmoved)
            for stage, moved in self.moved(stages).items()
        }

    @property
    def radii(self) -> Array:
        return self._balls.radius

    def rows_at_probes(self) -> tuple[float, Array]:
        relabeling, share = self._relabeling, self._pooled_shares
        total = sum(relabeling.sizes)
        rows = total * share**2 / self._balls.sums(relabeling.squares)
        return self.a.n / total, rows / (1 - share).clip(1 / total)

    def test(self, shuffles: Shuffles) -> PermutationTest:
        relabeling, balls = self._relabeling, self._find_balls(_MAX_SITES_COARSE)
        pooled = balls.sums(relabeling.pooled)

        def evaluate(contrasts: Array) -> tuple[Array, Array]:
            fields = (balls.members @ contrasts.T.astype(np.float32)).T
            log_ratios = self._log_ratio(*relabeling.shares(pooled, fields))
            return np.abs(log_ratios).mean(axis=1), fields

        batch = min(100, 5_000_000 // max(len(balls.sites.points), len(pooled)))
        return shuffles.test(evaluate, relabeling.in_sites(balls.sites), batch=batch)

    def random_split(self, component: str, random_state: RandomState) -> Array:
        rng = np.random.default_rng(random_state)
        if component == "overall":
            return self.shuffled(1, rng)[0]
        a, b = self._relabeling.split(rng)
        return replace(self, a=a, b=b).log_ratios([component])[component]

    def shuffled(self, count: int, rng: np.random.Generator) -> Array:
        chance = self._relabeling.in_cells([Partition.of(self._balls.sites)])
        contrasts = chance.draw(rng, count)
        fields = (self._balls.members @ contrasts.T.astype(np.float32)).T
        return self._log_ratio(*self._relabeling.shares(self._pooled_shares, fields))


#: Distances within this relative difference are tied.
_TIE_TOLERANCE = 1e-6

#: A function of (some probes' numbers, the distances to their nearest sites, those
#: sites' numbers) that returns the probes' radii. A radius is infinite if more sites
#: are needed to find it.
_Radius = Callable[[Array, Array, Array], Array]


@dataclass(frozen=True)
class _Members:
    """A sparse matrix, [probe, site], kept in blocks, as joining them would copy it."""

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
    """A ball about each probe, and the sites that it holds."""

    probes: Array
    radius: Array
    #: Each ball holds at least this share of the pooled rows.
    share: float
    #: A ball holds at most about this many sites, apart from ties.
    most_sites: int
    sites: Sites
    #: Indexed [probe, site]: 1 where the site is in the probe's ball.
    members: _Members

    @classmethod
    def of(
        cls, points: Array, shares: Array, probes: Array, share: float, most_sites: int
    ) -> Balls:
        """Find the smallest balls that hold `share` of the points, with any ties.

        `shares` has each point's share of the total weight.
        """
        sites = Sites.of(points, most_sites / share)
        mass = sites.sums(shares)

        def radius(rows: Array, distances: Array, which: Array) -> Array:
            last = (np.cumsum(mass[which], axis=1) < share * (1 - 1e-9)).sum(axis=1)
            padded = np.column_stack([distances, np.full(len(rows), np.inf)])
            return padded[np.arange(len(rows)), last] * (1 + _TIE_TOLERANCE)

        radii, members = _search(sites, probes, radius, share)
        return cls(probes, radii, share, most_sites, sites, members)

    def sums(self, mass: Array) -> Array:
        """Return the sum of the pooled entries' `mass` in each ball."""
        return self.members @ self.sites.sums(mass)

    def share_of(self, other: Sample) -> Array:
        """Return the share of another sample that lies in each ball."""
        sites = Sites.of(other.values, self.most_sites / self.share)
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
    """Return each probe's radius, and which sites lie within it.

    It fetches about `share` of the sites, and doubles that for any probe whose ball
    reaches further.
    """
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
