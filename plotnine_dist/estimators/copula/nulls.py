"""The copula that a null or a model expects, and samples drawn from it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import scipy

from ..chance.clusters import Clustering
from ..chance.permutation import Chance, Evaluate, PermutationTest, Shuffles
from ..chance.resampling import (
    MODEL,
    MOST_POINTS,
    Null,
    call_null_function,
    resample_rows,
)
from ..samples.sample import Array
from ..samples.sorting import stable_order
from ..support.rules import one_of
from .checkerboard import (
    Axis,
    between_knots,
    binned,
    copula_counts,
    cumulative_counts,
    lattice,
)
from .influence import Influence, stack_draws
from .measures import rank_correlation
from .ranks import RankedPair

NULL = one_of("independence", "normal") | MODEL
#: The copula of a user's function is the mean of 50 simulations, in a picture.
_RUNS_SHOWN = 50
#: Within a test, which refits it to every draw, it is the mean of 4.
_RUNS_TESTED = 4
#: The number of draws that estimate how much weights and clusters inflate the variance.
_RUNS_COMPARED = 150
#: Half a row is added to the sd of a count, so that one row in a corner is no finding.
GRAIN = 0.5


class FittedNull:
    """A null model fitted to a pair, at the ranks u by v. Counts are n times a copula.

    Its simulated samples have the pair's own margins, with their ties, and the pair's
    effective size. If that is over `most_rows`, smaller samples are simulated, and
    their noise is scaled down to that of the full size. Simulations have no weights or
    clusters, so the noise that those add is drawn separately.
    """

    def __init__(
        self,
        pair: RankedPair,
        null: Null,
        u: Array,
        v: Array,
        most_rows: int = MOST_POINTS,
    ) -> None:
        self.pair, self.null, self._size = pair, null, min(pair.n, most_rows)
        self._ranks = u, v
        self.is_plain = not (pair.sample.is_weighted or Clustering.of(pair.sample))
        self._axes = Axis.of(pair.x, u), Axis.of(pair.y, v)
        self._independent = np.outer(u, v / pair.n)
        self.observed = copula_counts(*self._axes, pair.mass)
        ranks = (np.arange(self._size) + 0.5) * (pair.n / self._size)
        self._sorted_axes = [
            replace(a, bin=a.ends.searchsorted(ranks)) for a in self._axes
        ]
        self._midranks = [
            np.add(*margin.ties_at(ranks)) / (2 * pair.n) - 0.5
            for margin in (pair.x, pair.y)
        ]
        self._angle = 0.0
        if null == "normal":
            self._angle_of = angle_finder(pair)
            self._angle = self._angle_of(rank_correlation(pair))
            self._gaussian = gaussian_maps(*self._axes, pair.n, self._angle)

    def expected(self, rng: np.random.Generator, runs: int = _RUNS_SHOWN) -> Array:
        """Return the null's counts. For a function, average `runs` simulations."""
        if callable(self.null):
            return self._mean_counts(self._resample(rng), rng, runs)
        if self.null == "normal":
            return self._gaussian(self._angle)
        return self._independent

    def sampler(
        self, expected: Array, rng: np.random.Generator
    ) -> Callable[[np.random.Generator], Array]:
        """Return a function that draws counts under the null, for a band.

        They vary around `expected` as much as a sample with the pair's design does.
        """
        factor: Any = self._noise_scale
        if not self.is_plain:
            influence = self.influence(expected)
            table_noises = influence.pairing.multiplier_noises()
            own, plain = map(influence.excess_sampler, table_noises)
            variances = np.zeros((2, *expected.shape))
            for _ in range(_RUNS_COMPARED):
                variances[0] += self.refitted(own(rng)) ** 2
                variances[1] += plain(rng) ** 2
            factor = factor * np.sqrt(variances[0] / np.maximum(variances[1], 1e-12))

        def sample(rng: np.random.Generator) -> Array:
            counts = self._counts(self._draw_pairing(rng))
            return expected + (counts - expected) * factor

        return sample

    def chance(self, rng: np.random.Generator) -> Chance:
        """Return the data's excess over the null, and a sampler of that excess.

        The null is refitted to each simulated sample, as it was fitted to the data.
        """
        expected = self.expected(rng, _RUNS_TESTED)
        influence = self.influence(expected)
        added = influence.pairing.design_noise()

        def simulated(rng: np.random.Generator) -> Array:
            excess = self.refitted_excess(rng)
            if added:
                excess = excess + self.refitted(influence.excess(added(rng)))
            return excess

        cannot_tell = influence.pairing.cannot_tell
        return Chance(self.observed - expected, [stack_draws(simulated)], cannot_tell)

    def influence(self, expected: Array) -> Influence:
        return Influence(self.pair, *self._ranks, expected)

    def refitted(self, noise: Array) -> Array:
        """Return the noise without the part that refitting a Gaussian's rho absorbs."""
        if self.null != "normal":
            return noise
        return noise - self._rho_direction * noise.mean()

    @cached_property
    def _rho_direction(self) -> Array:
        """How a Gaussian's counts change with rho, scaled to have a mean of 1."""
        step = -_ANGLE_STEP if self._angle > 0 else _ANGLE_STEP
        change = self._gaussian(self._angle + step) - self._gaussian(self._angle)
        return change / (change.mean() or 1)

    def refitted_excess(self, rng: np.random.Generator) -> Array:
        """Draw a sample, and return its counts minus those of the null fitted to it."""
        if callable(self.null):
            points = self._simulate(rng)
            order = _pairing(points, rng)
            expected = self._mean_counts(points, rng, _RUNS_TESTED)
        else:
            (x, y), order = self._midranks, self._draw_pairing(rng)
            rho = 12 * np.mean(x[order] * y) / (1 - 1 / self.pair.n**2)
            expected = self._gaussian(self._angle_of(rho))
        return (self._counts(order) - expected) * self._noise_scale

    @property
    def _noise_scale(self) -> float:
        """The factor that scales a simulation's noise down to that of n rows."""
        return float(np.sqrt(self._size / self.pair.n))

    def _resample(self, rng: np.random.Generator) -> Array:
        """Draw as many of the pair's rows as a simulation has."""
        pairs = self.pair.sample
        pairs = pairs.take(pairs.canonical_order())
        return pairs.values[resample_rows(pairs, self._size, rng)]

    def _simulate(self, rng: np.random.Generator) -> Array:
        return call_null_function(self.null, self._resample(rng), rng)

    def _draw_pairing(self, rng: np.random.Generator) -> Array:
        """Draw one sample under the null, and return its `_pairing`."""
        if callable(self.null):
            return _pairing(self._simulate(rng), rng)
        # With x drawn in order, and no ties to break, one sort does. With `_pairing`, a
        # map with a test takes 1.7 times as long on 50,000 rows.
        x, noise = rng.standard_normal((2, self._size), np.float32)
        x.sort()
        y = np.sin(self._angle) * x + np.cos(self._angle) * noise
        return stable_order(y)

    def _counts(self, order: Array) -> Array:
        """Return the counts of a sample with this `_pairing` and the pair's margins."""
        x, y = self._sorted_axes
        rows = binned(replace(x, bin=x.bin[order]), y, None)
        return cumulative_counts(x, y, rows * (self.pair.n / self._size))

    def _mean_counts(self, points: Array, rng: np.random.Generator, runs: int) -> Array:
        """Return the mean counts of `runs` calls of the function on the points."""
        drawn = (call_null_function(self.null, points.copy(), rng) for _ in range(runs))
        orders = (_pairing(simulation, rng) for simulation in drawn)
        return sum(map(self._counts, orders), np.zeros(1)) / runs


def _pairing(points: Array, rng: np.random.Generator) -> Array:
    """Return the rank of x for each rank of y. Ties are broken at random."""
    first, second = rng.permutation(len(points)), rng.permutation(len(points))
    by_x = first[np.argsort(points[first, 0])]
    by_y = second[np.argsort(points[second, 1])]
    return _ranks(by_x)[by_y]


def _ranks(order: Array) -> Array:
    rank = np.empty(len(order), dtype=int)
    rank[order] = np.arange(len(order))
    return rank


#: Converts the counts' excess over a null to what a map shows, such as a density's
#: departure from 1. The result must be about 0 under that null.
Local = Callable[[Array], Array]


def map_test(
    shuffles: Shuffles, evaluate: Evaluate, chance: Chance, local: Local | None
) -> PermutationTest:
    """Test the counts' excess over a null, overall and in each cell.

    The cells are tested on the excess itself, or on `local` of it if that is given.
    """
    if local is None:
        return shuffles.test(evaluate, chance, batch=1, grain=GRAIN)

    def as_shown(excess: Array) -> tuple[Array, Array]:
        return evaluate(excess)[0], local(excess[0]).reshape(1, -1)

    return shuffles.test(as_shown, chance, batch=1)


def model_test(
    pair: RankedPair,
    null: Null,
    resolution: int,
    shuffles: Shuffles,
    local: Local | None = None,
) -> PermutationTest:
    """Test the data's excess over the null against that of refitted samples.

    Cells are weighted by their inverse variance under independence, as in Anderson and
    Darling's test, since copulas differ most in their tails.
    """
    ranks = lattice(pair.n, resolution)
    fit, u = FittedNull(pair, null, ranks, ranks), ranks / pair.n
    weights = 1 / (pair.n * len(u) ** 2 * np.outer(u * (1 - u), u * (1 - u)).ravel())

    def evaluate(excess: Array) -> tuple[Array, Array]:
        return np.array([weights @ excess.ravel() ** 2]), excess.reshape(1, -1)

    chance = fit.chance(np.random.default_rng(shuffles.random_state))
    return map_test(shuffles, evaluate, chance, local)


#: A Gaussian copula is given by an angle, the arcsine of its correlation, in which it
#: is smooth up to both ends. The angle stops just short of a correlation of ±1.
_MAX_ANGLE = np.pi / 2 - 1e-6
#: Copulas are computed at angles 0.02 apart, and interpolated between those.
_ANGLE_STEP = 0.02


def gaussian_copula(u: Array, v: Array, angle: float) -> Array:
    """Return the Gaussian copula, indexed [u, v], by Owen's (1956) T function."""
    angle = np.clip(angle, -_MAX_ANGLE, _MAX_ANGLE)
    h, k = (scipy.special.ndtri(np.clip(p, 1e-15, 1 - 1e-15)) for p in (u[:, None], v))
    h, k = (np.where(z == 0, 1e-12, z) for z in (h, k))
    r, s = np.sin(angle), np.cos(angle)
    t = sum(scipy.special.owens_t(a, (b / a - r) / s) for a, b in ((h, k), (k, h)))
    return (u[:, None] + v) / 2 - t - (h * k < 0) / 2


def angle_finder(pair: RankedPair) -> Callable[[float], float]:
    """Return a function from rho to the angle that gives it, with the pair's ties."""
    if not (pair.x.has_ties or pair.y.has_ties):
        return lambda rho: float(np.arcsin(np.clip(2 * np.sin(np.pi * rho / 6), -1, 1)))
    axes = (Axis.of(margin, lattice(pair.n, 40)) for margin in (pair.x, pair.y))
    u, v = (np.union1d(axis.ends / pair.n, [0, 1]) for axis in axes)
    angles, area = np.linspace(-_MAX_ANGLE, _MAX_ANGLE, 41), scipy.integrate.trapezoid
    rhos = [12 * area(area(gaussian_copula(u, v, a), v), u) - 3 for a in angles]
    fine = np.linspace(-_MAX_ANGLE, _MAX_ANGLE, 2001)
    curve = scipy.interpolate.PchipInterpolator(angles, rhos)(fine)
    return lambda rho: float(np.interp(rho, np.maximum.accumulate(curve), fine))


def gaussian_maps(x: Axis, y: Axis, n: int, near: float) -> Callable[[float], Array]:
    """Return a function from an angle to n times the Gaussian copula on two axes.

    It is exact at the angle `near`, and interpolates elsewhere. With an exact copula
    for every draw, a map with a test takes 2.4 to 3.5 times as long.
    """

    @cache
    def exact(steps: int) -> Array:
        at_knots = gaussian_copula(x.ends / n, y.ends / n, near + steps * _ANGLE_STEP)
        return n * between_knots(x, y, at_knots)

    def interpolated(angle: float) -> Array:
        steps, part = divmod((angle - near) / _ANGLE_STEP, 1)
        low = exact(int(steps))
        return low + part * (exact(int(steps) + 1) - low) if part else low

    return interpolated
