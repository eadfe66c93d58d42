"""What all permutation tests share: p-values, overall and place by place."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .progress import progress_bar
from .resampling import draw_seed
from .rules import NONE, PROPORTION, RANDOM_STATE, RESAMPLES, RandomState, check
from .samples import Array, Sample

RULES = {
    "level": PROPORTION | NONE,
    "n_permutations": RESAMPLES,
    "random_state": RANDOM_STATE,
}
#: Beyond this many values, the permutations' fields are made twice instead of kept.
_KEPT_VALUES = 20_000_000
#: Statistics this close count as tied, which covers single precision.
_TIED = 1e-5

#: From orders of the rows, one a row, to a statistic and a signed field for each.
Evaluate = Callable[[Array], tuple[Array, Array]]


@dataclass(frozen=True)
class PermutationTest:
    statistic: float
    p_value: float
    null_distribution: Array
    local_p_values: Array

    @classmethod
    def of(cls, statistics: Array, scores: Array, maxima: Array) -> PermutationTest:
        """From the statistics, the observed one first; the observed field's
        standardised scores; and the largest score of each permutation."""
        observed, null = statistics[0], statistics[1:]
        p_value = float(_p_values(observed, null))
        return cls(float(observed), p_value, null, _p_values(scores, maxima))


def _p_values(observed: Array, null: Array) -> Array:
    smaller = np.searchsorted(np.sort(null), observed * (1 - _TIED) - 1e-12)
    return (1 + len(null) - smaller) / (1 + len(null))


def is_significant(p_values: Array, level: float) -> Array:
    return p_values <= 1 - level + 1e-12


def check_level(level: float | None, n_permutations: int) -> None:
    if level is not None and not is_significant(
        np.array(1 / (1 + n_permutations)), level
    ):
        raise ValueError(
            f"Nothing can be significant at `level={level}` with {n_permutations} "
            f"permutations. Raise `n_permutations` to {1 / (1 - level):.0f} or more."
        )


def require_equal_weights(*samples: Sample) -> None:
    if any(sample.weights is not None for sample in samples):
        raise ValueError(
            "Rows with unequal weights cannot be exchanged, so there is no valid "
            "permutation test. Leave out the weights, or `level`."
        )


def permutation_test(
    evaluate: Evaluate,
    n_rows: int,
    n_permutations: int,
    random_state: RandomState,
    *,
    batch: int,
    grain: float = 1e-6,
) -> PermutationTest:
    """Evaluate the rows as they are and permuted, in batches of at most `batch`.

    Each place is standardised by its root mean square over all orders. That includes
    the observed one, which keeps the test exact. `grain` is added to this spread, so
    that a place that nearly never varies cannot claim every maximum.
    """
    check(RULES, n_permutations=n_permutations, random_state=random_state)
    seed, total = draw_seed(random_state), n_permutations + 1
    # Equal batches put every order through the very same arithmetic.
    size = -(-total // -(-total // max(batch, 1)))

    def batches() -> Iterator[tuple[Array, Array]]:
        rng = np.random.default_rng(seed)
        with progress_bar(total, "permutations") as bar:
            for done in range(0, total, size):
                orders = rng.permuted(np.tile(np.arange(n_rows), (size, 1)), axis=1)
                if not done:
                    orders[0] = np.arange(n_rows)
                statistics, fields = evaluate(orders)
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
            observed = scores[0]
        maxima.append(scores.max(axis=1))
    return PermutationTest.of(
        np.concatenate(statistics), observed, np.concatenate(maxima)[1:]
    )
