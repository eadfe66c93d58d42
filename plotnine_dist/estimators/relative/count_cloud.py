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

#: Beyond 1,500 points in a ball, neighbouring ones are counted together. That starts at
#: 100 in a test, and in a plane, whose map averages over many balls.
_MOST_IN_A_BALL, _MAX_SITES_COARSE = 1500, 100


class Probes(NamedTuple):
    #: Standardised, and with the variables in the order of `columns`.
    at: Array
    #: In the data's units and order.
    raw: Array
    #: The pooled entry that each was drawn near.
    source: Array
    columns: Array
    #: What each of the data's variables was divided by, in the data's order.
    unit: Array


@dataclass(frozen=True)
class Cloud:
    """The samples are standardised as the probes are."""

    a: Sample
    b: Sample
    probes: Probes
    k: int
    choices: Sequence[Choice]
    #: Of a cloud in a plane: the cloud in all the variables, and the d by 2 matrix that
    #: takes its points to the plane.
    whole: tuple[Cloud, Array] | None = field(default=None, kw_only=True)

    def in_plane(self, weights: Array) -> Self:
        """The cloud of two weighted sums of the data's variables, at the same probes.

        Its components still match the moments in all the variables.
        """
        matrix = (weights * self.probes.unit[:, None])[self.probes.columns]
        matrix = matrix / np.linalg.norm(matrix, axis=0)
        a, b = (sample.having(sample.values @ matrix) for sample in (self.a, self.b))
        probes = self.probes._replace(at=self.probes.at @ matrix)
        return replace(self, a=a, b=b, probes=probes, whole=(self, matrix))

    def _project(self, sample: Sample) -> Sample:
        """A sample in all the variables, as it lies in this cloud."""
        return sample.having(sample.values @ self.whole[1]) if self.whole else sample

    @cached_property
    def _moved_cache(self) -> dict[str, Sample]:
        """The stages of `moved` so far, so that none is made twice."""
        return {}

    def moved(self, stages: set[str]) -> dict[str, Sample]:
        """The reference at each stage: unrounded, moved, and rounded again."""
        if self.whole:
            moved = self.whole[0].moved(stages)
            return {stage: self._project(moved[stage]) for stage in stages}
        if missing := stages - self._moved_cache.keys():
            rounding = Rounding.of(self.a, self.b)
            a, b = map(rounding.unround, (self.a, self.b))
            for stage in missing:
                values = b.values if stage == "reference" else move(a, b, stage)
                self._moved_cache[stage] = b.having(rounding.done(values))
        return {stage: self._moved_cache[stage] for stage in stages}

    @property
    def has_known_variance(self) -> bool:
        """Whether `rows_at_probes` holds. Distances on ties or outliers vary more."""
        return True

    def rows_at_probes(self) -> tuple[float, Array | float]:
        """The comparison's expected share of a probe's rows, and their number.

        It is the number of independent rows whose share would vary as much.
        """
        raise NotImplementedError

    @property
    def radii(self) -> Array:
        """About how far from each probe the rows lie that its ratio rests on."""
        raise NotImplementedError

    def relative_error(self, component: str) -> Array:
        """At each probe, a component's standard error over that of the overall ratio.

        The two terms of a moment are the same rows, moved. Only those that enter or
        leave a ball add noise. Their share is about 0.75 times the distance moved over
        the ball's radius, for each term.
        """
        top, bottom = COMPONENTS[component]
        if top == "comparison":
            return np.ones(len(self.probes.at))
        moved = self.moved({top, bottom})
        squares = ((moved[top].values - moved[bottom].values) ** 2).sum(axis=1)
        distance = np.sqrt(np.average(squares, weights=moved[top].weights)) + 1e-12
        return np.sqrt(1.5 * distance / np.maximum(self.radii, 1.5 * distance))

    def log_ratios(self, components: Sequence[str]) -> dict[str, Array]:
        raise NotImplementedError

    def test(self, shuffles: Shuffles) -> PermutationTest:
        raise NotImplementedError

    def random_split(self, component: str, random_state: RandomState) -> Array:
        """The log ratios that chance gives."""
        raise NotImplementedError

    def shuffled(self, count: int, rng: np.random.Generator) -> Array:
        """The overall log ratios of `count` shuffles, one a row, from one search."""
        raise NotImplementedError


class CountCloud(Cloud):
    METHOD = "counts"

    @cached_property
    def _relabeling(self) -> Relabeling:
        return Relabeling(self.a, self.b)

    @cached_property
    def _balls(self) -> Balls:
        return self._find_balls(_MAX_SITES_COARSE if self.whole else _MOST_IN_A_BALL)

    def _find_balls(self, most_sites: int) -> Balls:
        """Those in which the smaller sample expects k rows, whatever the labels."""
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
        moved = {
            stage for c in components for stage in COMPONENTS[c]
        } - over_reference.keys()
        try:
            over_reference |= self._moved_log_ratios(moved) if moved else {}
        except VariableError as error:  # as the caller numbers the variables
            columns = np.sort(self.probes.columns[error.columns])
            raise type(error)(error.template, columns) from None
        return {
            c: over_reference[COMPONENTS[c][0]] - over_reference[COMPONENTS[c][1]]
            for c in components
        }

    def _moved_log_ratios(self, stages: set[str]) -> dict[str, Array]:
        """The log ratio of each stage of the reference to the reference itself."""
        whole = self.whole[0] if self.whole else self
        require_no_spike(whole.a, whole.b)
        unmoved = self._shares[1]
        if (
            self.b.counts is not None
        ):  # a sample of its rows stands for it in both terms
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
        contrasts = self._relabeling.in_cells([Partition.of(self._balls.sites)]).draw(
            rng, count
        )
        fields = (self._balls.members @ contrasts.T.astype(np.float32)).T
        return self._log_ratio(*self._relabeling.shares(self._pooled_shares, fields))


#: Distances this close, relatively, are tied.
_TIE_TOLERANCE = 1e-6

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
    #: The most sites that each holds, ties aside.
    most_sites: int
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
            return padded[np.arange(len(rows)), last] * (1 + _TIE_TOLERANCE)

        radii, members = _search(sites, probes, radius, share)
        return cls(probes, radii, share, most_sites, sites, members)

    def sums(self, mass: Array) -> Array:
        """Of the pooled entries' mass, the part in each ball."""
        return self.members @ self.sites.sums(mass)

    def share_of(self, other: Sample) -> Array:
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
