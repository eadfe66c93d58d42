"""What all permutation tests share: p-values, overall and place by place."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import ceil
from typing import NamedTuple

import numpy as np

from ..samples.sample import Array, Sample
from ..samples.ties import blocks
from ..support import rules
from ..support.errors import InputError
from ..support.progress import progress_bar
from ..support.rules import RandomState, check
from .clusters import Clustering
from .resampling import draw_seed

RULES = {
    "level": rules.PROPORTION | rules.NONE,
    "n_permutations": rules.RESAMPLES,
    "random_state": rules.RANDOM_STATE,
}
#: A test passes over the draws twice: for each place's spread, and then for the maxima.
#: Up to 20 million values are kept between the passes; more are computed again.
_MAX_CACHED_VALUES = 20_000_000
#: Statistics within this relative distance are tied. It covers single-precision error.
_TIE_TOLERANCE = 1e-5

#: `in_batches` holds at most 8 million random numbers at a time.
_MAX_RANDOM_NUMBERS = 8_000_000

#: A function of (rng, size) that draws `size` data sets under the null, or one additive
#: term of them. The first axis of its result is the draw.
NullSampler = Callable[[np.random.Generator, int], Array]
#: A function from data sets to (statistics, fields). `statistics` is indexed [draw], or
#: [draw, statistic] if there are several. `fields` has a signed value for each place, 0
#: on average under the null, and is indexed [draw, place].
Evaluate = Callable[[Array], tuple[Array, Array]]


class Chance(NamedTuple):
    """The observed data, and the samplers that draw such data under the null."""

    observed: Array
    #: One sampler for each null scheme. A finding must be significant under all of
    #: them.
    samplers: Sequence[NullSampler]
    #: Why there is too little to test, or "" if there is enough.
    cannot_tell: str = ""

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        """Return `size` draws under the last scheme. A test must use all schemes."""
        return self.samplers[-1](rng, size)


def in_batches(sampler: NullSampler, length: int) -> NullSampler:
    """Wrap a sampler so that it draws in batches, which bounds its memory.

    `length` is the number of random numbers that one draw takes.
    """
    batch_size = max(_MAX_RANDOM_NUMBERS // length, 1)

    def draw(rng: np.random.Generator, size: int) -> Array:
        draws = range(size)
        sizes = [len(draws[part]) for part in blocks(size, batch_size)]
        return np.vstack([sampler(rng, own) for own in sizes])

    return draw


@dataclass(frozen=True)
class Shuffles:
    """The number of draws under the null, and their seed."""

    n_permutations: int
    random_state: RandomState

    def __post_init__(self) -> None:
        check(RULES, **vars(self))

    def test(
        self, evaluate: Evaluate, chance: Chance, *, batch: int, grain: float = 1e-6
    ) -> PermutationTest:
        """Test the data against null draws, evaluated at most `batch` at a time.

        Each place is standardised by its root mean square over all draws. That includes
        the observed one, which keeps a permutation test exact. `grain` is added to this
        spread, so that a place that hardly varies cannot be the maximum of every draw.
        With several schemes, each p-value and each spread is the largest among them.
        """
        tests = [
            self._test_under(sampler, evaluate, chance.observed, batch, grain)
            for sampler in chance.samplers
        ]
        local = np.max([test.local_p_values for test in tests], axis=0)
        spread = np.max([test.spread for test in tests], axis=0)
        strictest = max(tests, key=lambda test: test.p_value)
        test = replace(strictest, local_p_values=local, spread=spread)
        return test.without_p_values_if(chance.cannot_tell)

    def _test_under(
        self,
        sampler: NullSampler,
        evaluate: Evaluate,
        data: Array,
        batch: int,
        grain: float,
    ) -> PermutationTest:
        """Return the test under one scheme. Draw 0 is the observed `data`."""
        seed, total = draw_seed(self.random_state), self.n_permutations + 1
        # Batches of equal size round alike, so a draw that equals the data ties with
        # it.
        size = ceil(total / ceil(total / max(batch, 1)))

        def batches() -> Iterator[tuple[Array, Array]]:
            rng = np.random.default_rng(seed)
            with progress_bar(total, "permutations") as bar:
                for done in range(0, total, size):
                    drawn = sampler(rng, size)
                    if not done:
                        drawn[0] = data
                    statistics, fields = evaluate(drawn)
                    yield statistics[: total - done], fields[: total - done]
                    bar.update(min(size, total - done))

        statistics, cached, squares = [], [], np.zeros(1)
        for batch_statistics, fields in batches():
            statistics.append(batch_statistics)
            squares = squares + np.einsum("ij,ij->j", fields, fields)
            if total * fields.shape[1] <= _MAX_CACHED_VALUES:
                cached.append(fields)
        spread = np.sqrt(squares / total) + grain
        maxima: list[Array] = []
        for fields in cached or (fields for _, fields in batches()):
            scores = np.abs(fields) / spread
            if not maxima:
                observed, observed_squares = scores[0], fields[0] ** 2
            maxima.append(scores.max(axis=1))
        null_maxima = np.concatenate(maxima)[1:]
        test = PermutationTest.of(np.concatenate(statistics), observed, null_maxima)
        variance = (squares - observed_squares).clip(0) / self.n_permutations
        return replace(test, spread=np.sqrt(variance))


@dataclass(frozen=True)
class PermutationTest:
    """The result of a test: overall, and for each place."""

    statistic: float
    p_value: float
    #: The statistic in each draw under the null.
    null_distribution: Array
    #: Each place's p-value, adjusted for all places by the maximum statistic.
    local_p_values: Array
    #: Why there is too little to test, in which case all p-values are NaN; or "".
    cannot_tell: str = ""
    #: The root mean square of each place's value under the null, where it is known.
    spread: Array = field(default_factory=lambda: np.empty(0), repr=False)

    def without_p_values_if(self, cannot_tell: str) -> PermutationTest:
        """Return this result, with NaN p-values if `cannot_tell` gives a reason."""
        if not cannot_tell:
            return self
        local = np.full(self.local_p_values.shape, np.nan)
        return replace(
            self, p_value=np.nan, local_p_values=local, cannot_tell=cannot_tell
        )

    def warn_if_untestable(self) -> PermutationTest:
        """Warn if there was too little to test, and return this result.

        This is for the functions that take arrays.
        """
        if self.cannot_tell:
            warnings.warn(f"The test cannot tell: {self.cannot_tell}.", stacklevel=3)
        return self

    @classmethod
    def of(cls, statistics: Array, scores: Array, maxima: Array) -> PermutationTest:
        """Compute the p-values from the statistics of the data and of the draws.

        `statistics` is indexed [draw] or [draw, statistic], and draw 0 is the data.
        `scores` has the data's score at each place, and `maxima` the largest score of
        each null draw.
        """
        # Of several statistics, use the largest after standardising each.
        if statistics.ndim == 2:
            statistics = standardized(statistics, statistics).max(axis=1)
        observed, null = statistics[0], statistics[1:]
        p_value = float(p_values(observed, null))
        return cls(float(observed), p_value, null, p_values(scores, maxima))


def standardized(values: Array, reference: Array) -> Array:
    """Return z-scores, by the mean and sd of each column of `reference`."""
    mean = reference.mean(axis=0)
    sd = reference.std(axis=0) + _TIE_TOLERANCE * np.abs(mean) + 1e-300
    return (values - mean) / sd


def p_values(observed: Array, null: Array) -> Array:
    """Return (1 + the null values at least as large) / (1 + all null values)."""
    nearly = observed - _TIE_TOLERANCE * np.abs(observed) - 1e-12
    smaller = np.searchsorted(np.sort(null), nearly)
    return (1 + len(null) - smaller) / (1 + len(null))


def is_significant(p: Array, level: float) -> Array:
    return p <= 1 - level + 1e-12


def check_level(level: float | None, n_permutations: int) -> None:
    """Raise an error if even the least possible p-value misses `level`."""
    least = np.array(1 / (1 + n_permutations))
    if level is not None and not is_significant(least, level):
        raise InputError(
            f"Nothing can be significant at `level={level}` with {n_permutations} "
            f"permutations. Raise `n_permutations` to {1 / (1 - level):.0f} or more."
        )


@dataclass(frozen=True)
class Level:
    """A confidence level that holds for `family` tests at once (Bonferroni)."""

    level: float
    shuffles: Shuffles
    family: int = 1

    @classmethod
    def of(cls, level: float, n_permutations: int, family: int, seed: int) -> Level:
        """Return the level, with `enough_draws` or more if there are several tests."""
        enough = _enough_draws(level, family) if family > 1 else 0
        return cls(level, Shuffles(max(n_permutations, enough), seed), family)

    @property
    def enough_draws(self) -> int:
        """The number of draws at which the least p-value is half the threshold."""
        return _enough_draws(self.level, self.family)

    def significant(self, test: PermutationTest) -> Array:
        """Return which places are significant, as a flat array."""
        return is_significant(self.family * test.local_p_values.ravel(), self.level)

    def adjusted(self, test: PermutationTest) -> float:
        """Return the overall p-value, adjusted for the family."""
        return min(self.family * test.p_value, 1.0)

    def is_least(self, adjusted: float) -> bool:
        """Return whether an adjusted p-value is the least that the draws can give."""
        return adjusted * (self.shuffles.n_permutations + 1) < 1.5 * self.family


def _enough_draws(level: float, family: int) -> int:
    """Return the draws at which the least p-value is (1 - level) / (2 * family)."""
    return round(2 * family / (1 - level)) - 1


def have_no_weights_or_counts(*samples: Sample) -> bool:
    return all(sample.weights is None for sample in samples)


def is_exchangeable(*samples: Sample) -> bool:
    """Return whether the rows have no weights, counts or clusters."""
    return have_no_weights_or_counts(*samples) and not Clustering.of(*samples)


def row_permutations(n_rows: int) -> Chance:
    """Return a null that permutes the row numbers.

    It serves statistics that cannot be computed from sums over cells.
    """
    rows = np.arange(n_rows)
    return Chance(
        rows, [lambda rng, size: rng.permuted(np.tile(rows, (size, 1)), axis=1)]
    )
