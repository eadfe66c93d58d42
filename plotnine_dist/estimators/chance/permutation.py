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
#: Beyond this many values, the permutations' fields are made twice instead of kept.
_KEPT_VALUES = 20_000_000
#: Statistics this close count as tied, which covers single precision.
_TIED = 1e-5

#: The most random numbers that are held at a time.
_HELD = 8_000_000

#: Returns `size` data sets drawn under the null, one a row.
Noise = Callable[[np.random.Generator, int], Array]
#: From data sets to a statistic, or a row of several, and a signed field for each.
Evaluate = Callable[[Array], tuple[Array, Array]]


class Chance(NamedTuple):
    """The data, and the schemes that draw what chance might have given instead."""

    observed: Array
    #: A finding must pass each of them.
    noises: Sequence[Noise]
    #: Why there is too little to test, or "" if there is enough.
    shortage: str = ""

    def typical(self, rng: np.random.Generator, size: int) -> Array:
        """`size` draws under the last scheme. A test must use all the schemes."""
        return self.noises[-1](rng, size)


def in_batches(noise: Noise, length: int) -> Noise:
    """The same noise in bounded memory, where one draw takes `length` numbers."""
    most = max(_HELD // length, 1)

    def draw(rng: np.random.Generator, size: int) -> Array:
        draws = range(size)
        return np.vstack([noise(rng, len(draws[part])) for part in blocks(size, most)])

    return draw


@dataclass(frozen=True)
class Shuffles:
    """How often to draw under the null, and from what seed."""

    n_permutations: int
    random_state: RandomState

    def __post_init__(self) -> None:
        check(RULES, **vars(self))

    def test(
        self, evaluate: Evaluate, chance: Chance, *, batch: int, grain: float = 1e-6
    ) -> PermutationTest:
        """The test of the data against their draws, made in batches of at most `batch`.

        Each place is standardised by its root mean square over all draws. That includes
        the observed one, which keeps a permutation test exact. `grain` is added to this
        spread, so that a place that nearly never varies cannot claim every maximum.
        Under several schemes, each p-value and spread is the largest of theirs.
        """
        tests = [
            self._under(noise, evaluate, chance.observed, batch, grain)
            for noise in chance.noises
        ]
        local = np.max([test.local_p_values for test in tests], axis=0)
        spread = np.max([test.spread for test in tests], axis=0)
        strictest = max(tests, key=lambda test: test.p_value)
        test = replace(strictest, local_p_values=local, spread=spread)
        return test.unless(chance.shortage)

    def _under(
        self, noise: Noise, evaluate: Evaluate, data: Array, batch: int, grain: float
    ) -> PermutationTest:
        seed, total = draw_seed(self.random_state), self.n_permutations + 1
        # Equal batches put every order through the very same arithmetic.
        size = ceil(total / ceil(total / max(batch, 1)))

        def batches() -> Iterator[tuple[Array, Array]]:
            rng = np.random.default_rng(seed)
            with progress_bar(total, "permutations") as bar:
                for done in range(0, total, size):
                    drawn = noise(rng, size)
                    if not done:
                        drawn[0] = data
                    statistics, fields = evaluate(drawn)
                    yield statistics[: total - done], fields[: total - done]
                    bar.update(min(size, total - done))

        statistics, kept, squares = [], [], np.zeros(1)
        for found, fields in batches():
            statistics.append(found)
            squares = squares + np.einsum("ij,ij->j", fields, fields)
            if total * fields.shape[1] <= _KEPT_VALUES:
                kept.append(fields)
        spread = np.sqrt(squares / total) + grain
        maxima: list[Array] = []
        for fields in kept or (fields for _, fields in batches()):
            scores = np.abs(fields) / spread
            if not maxima:
                observed, own_squares = scores[0], fields[0] ** 2
            maxima.append(scores.max(axis=1))
        largest = np.concatenate(maxima)[1:]
        test = PermutationTest.of(np.concatenate(statistics), observed, largest)
        variance = (squares - own_squares).clip(0) / self.n_permutations
        return replace(test, spread=np.sqrt(variance))


@dataclass(frozen=True)
class PermutationTest:
    statistic: float
    p_value: float
    null_distribution: Array
    local_p_values: Array
    #: Why there is too little to test, in which case all p-values are NaN; or "".
    cannot_tell: str = ""
    #: The root mean square of each place's value under the null, where it is known.
    spread: Array = field(default_factory=lambda: np.empty(0), repr=False)

    def unless(self, shortage: str) -> PermutationTest:
        """This result, or one without p-values if there is a `shortage`."""
        if not shortage:
            return self
        local = np.full(self.local_p_values.shape, np.nan)
        return replace(self, p_value=np.nan, local_p_values=local, cannot_tell=shortage)

    def reported(self) -> PermutationTest:
        """For the functions that take arrays: with a warning if it cannot tell."""
        if self.cannot_tell:
            warnings.warn(f"The test cannot tell: {self.cannot_tell}.", stacklevel=3)
        return self

    @classmethod
    def of(cls, statistics: Array, scores: Array, maxima: Array) -> PermutationTest:
        """The p-values of the first statistic, and of the observed field's scores.

        `maxima` has the largest score of each permutation.
        """
        if statistics.ndim == 2:  # the test is by whichever of them stands out most
            statistics = standardized(statistics, statistics).max(axis=1)
        observed, null = statistics[0], statistics[1:]
        p_value = float(p_values(observed, null))
        return cls(float(observed), p_value, null, p_values(scores, maxima))


def standardized(values: Array, among: Array) -> Array:
    """Values in sds from the mean of each column of `among`."""
    mean = among.mean(axis=0)
    return (values - mean) / (among.std(axis=0) + _TIED * np.abs(mean) + 1e-300)


def p_values(observed: Array, null: Array) -> Array:
    nearly = observed - _TIED * np.abs(observed) - 1e-12
    smaller = np.searchsorted(np.sort(null), nearly)
    return (1 + len(null) - smaller) / (1 + len(null))


def is_significant(p: Array, level: float) -> Array:
    return p <= 1 - level + 1e-12


def check_level(level: float | None, n_permutations: int) -> None:
    least = np.array(1 / (1 + n_permutations))
    if level is not None and not is_significant(least, level):
        raise InputError(
            f"Nothing can be significant at `level={level}` with {n_permutations} "
            f"permutations. Raise `n_permutations` to {1 / (1 - level):.0f} or more."
        )


@dataclass(frozen=True)
class Level:
    """A level of significance that holds for a family of tests (Bonferroni)."""

    level: float
    shuffles: Shuffles
    family: int = 1

    @classmethod
    def of(cls, level: float, n_permutations: int, family: int, seed: int) -> Level:
        """With enough permutations that the least p-value is half of what passes."""
        enough = _enough_draws(level, family) if family > 1 else 0
        return cls(level, Shuffles(max(n_permutations, enough), seed), family)

    @property
    def enough_draws(self) -> int:
        return _enough_draws(self.level, self.family)

    def significant(self, test: PermutationTest) -> Array:
        return is_significant(self.family * test.local_p_values.ravel(), self.level)

    def adjusted(self, test: PermutationTest) -> float:
        return min(self.family * test.p_value, 1.0)

    def is_least(self, adjusted: float) -> bool:
        """Whether no permutation came up to the data."""
        return adjusted * (self.shuffles.n_permutations + 1) < 1.5 * self.family


def _enough_draws(level: float, family: int) -> int:
    """The draws at which the least p-value is (1 - level) / (2 * family)."""
    return round(2 * family / (1 - level)) - 1


def are_plain(*samples: Sample) -> bool:
    """Whether no sample has weights or counts."""
    return all(sample.weights is None for sample in samples)


def is_exchangeable(*samples: Sample) -> bool:
    """Whether single rows can be permuted."""
    return are_plain(*samples) and not Clustering.of(*samples)


def reordered(n_rows: int) -> Chance:
    """Permutations of the rows, for a statistic that is no sum over cells."""
    rows = np.arange(n_rows)
    return Chance(
        rows, [lambda rng, size: rng.permuted(np.tile(rows, (size, 1)), axis=1)]
    )
