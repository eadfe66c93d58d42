"""How much two samples do not overlap in each column of a table, and why.

It is the L1 omega of the mixture paper, over cells: a category, a range of values, or
being missing.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import scipy

from ..chance.permutation import Shuffles, p_values, standardized
from ..chance.relabeling import Relabeling
from ..samples.sample import Array
from ..samples.sites import membership
from ..support.progress import progress_bar
from ..values.profile import FEW_VALUES
from .causes import split_difference
from .cells import Cells, Column
from .pairs import signed_ranks

ALPHA = 0.05
#: One value counts as evidence only where chance gives so much less often than this.
#: So it costs the other evidence next to no power.
_OUTSTANDING = 0.002
#: With less room than this above chance, a share of that room is mostly noise.
_LEAST_ROOM = 0.1
#: One value is the cause if it makes this share of a chi-square.
_MOST = 0.7
#: A shift is what pairs are mostly taken for, so its evidence gets this lead, in sds.
_LEAD = 0.9


@dataclass(frozen=True)
class Overlap:
    difference: float
    #: None if the difference does not pass chance.
    cause: str | None
    p_value: float
    p_adjusted: float


def compare_columns(
    blocks: Sequence[tuple[Relabeling, Sequence[Column]]], shuffles: Shuffles
) -> list[Overlap]:
    """A result for each column of each block, whose columns are shuffled together.

    The adjusted p-value sets a column against the largest statistic of any column in
    each shuffle (Westfall and Young), so it needs no more shuffles for more columns.
    Many rows are shuffled as each column's counts, which makes it more cautious where
    the columns depend on each other.
    """
    found, draws = [], shuffles.n_permutations + 1
    rng = np.random.default_rng(shuffles.random_state)
    with progress_bar(len(blocks) * draws, "permutations") as bar:
        for labels, columns in blocks:
            found += _judged_together(labels, columns, draws, rng, bar)
    largest = np.max([column.statistics for column in found], axis=0)[1:]
    results = []
    for column in found:
        observed, null = column.statistics[0], column.statistics[1:]
        alone, adjusted = (float(p_values(observed, each)) for each in (null, largest))
        cause = (column.cause or column.largest_part()) if adjusted <= ALPHA else None
        results.append(Overlap(column.difference, cause, alone, adjusted))
    return results


class _Counts(NamedTuple):
    """Each cell's share of the pooled rows, and its contrast in each shuffle."""

    shares: Array
    #: Cells by shuffles, with the observed one first.
    contrasts: Array


@dataclass(frozen=True)
class _Judged:
    column: Column
    labels: Relabeling
    difference: float
    #: None where it is for the quantiles to tell.
    cause: str | None
    #: Of each shuffle, with the observed one first.
    statistics: Array
    #: How far the chi-square of the cells is above its degrees of freedom.
    excess: float

    def largest_part(self) -> str:
        a, b, values = self.labels.a, self.labels.b, self.column.values
        samples = []
        for sample, x in zip((a, b), np.split(values, [len(a)]), strict=True):
            if not (known := np.isfinite(x)).any():
                return "missing"
            samples.append(sample.having(x).take(known).distinct)
        parts = split_difference(*samples)
        return max(parts, key=parts.__getitem__) if any(parts.values()) else "shape"


def _judged_together(
    labels: Relabeling,
    columns: Sequence[Column],
    draws: int,
    rng: np.random.Generator,
    bar: Any,
) -> list[_Judged]:
    """What `_judged` finds in each column, under the same shuffles of their rows."""
    cells = [Cells.of(column, labels) for column in columns]
    codes = [own.code_of_row for own in cells if own.code_of_row is not None]
    ranks = [signed_ranks(column, labels) for column in columns]
    sets, scores = (
        [own.of_row for own in cells] + codes,
        [r for r in ranks if r is not None],
    )
    counts, shifts = _counted(labels, sets, scores, draws, rng, bar)
    of_codes, of_pairs, found = iter(counts[len(cells) :]), iter(shifts), []
    for column, own, counted, paired in zip(
        columns, cells, counts, ranks, strict=False
    ):
        judged = _judged(column, labels, own, counted)
        if own.code_of_row is not None:
            judged = _with_codes(judged, next(of_codes))
        if paired is not None:
            shift = _on_one_scale([next(of_pairs) ** 2]) + _LEAD
            judged = replace(judged, statistics=np.maximum(judged.statistics, shift))
        found.append(judged)
    return found


def _counted(
    labels: Relabeling,
    cells: list[Array],
    scores: list[Array],
    draws: int,
    rng: np.random.Generator,
    bar: Any,
) -> tuple[list[_Counts], Array]:
    """The counts in several sets of cells, and the contrasts of some scores."""
    ends = np.cumsum([0, *(cell.max() + 1 for cell in cells)])
    if labels.is_counted:
        sets = [membership(cell[:, None], cell.max() + 1) for cell in cells]
        batch = draws
    else:
        numbers = np.column_stack(cells) + ends[:-1].astype(np.int32)
        sets = [membership(numbers, ends[-1])]
        batch = max(10_000_000 // len(cells[0]), 1)
    shares = np.concatenate([members @ labels.pooled for members in sets])
    if scores:
        scored = scipy.sparse.csc_array(np.array(scores, np.float32))
        sets = [scipy.sparse.vstack([*sets, scored])]
    drawers, contrasts = [labels.summed(members) for members in sets], []
    for done in range(0, draws, batch):
        size = min(batch, draws - done)
        contrasts.append(np.vstack([draw(rng, size, not done).T for draw in drawers]))
        bar.update(size)
    drawn, of_scores = np.split(np.hstack(contrasts).astype(float), ends[-1:])
    if not labels.is_exact:
        _widen(drawn[:, 1:], labels.spread(shares) ** 2)
    return [_Counts(shares[a:b], drawn[a:b]) for a, b in pairwise(ends)], of_scores


def _widen(drawn: Array, variance: Array) -> None:
    """Multipliers vary too little in a cell where a sample happens to be scarce."""
    found = np.maximum((drawn**2).mean(axis=1), 1e-30)
    drawn *= np.sqrt(np.maximum(variance / found, 1))[:, None]


def _difference(
    labels: Relabeling, cells: Cells, counts: _Counts, has_many: bool
) -> float:
    """The share that does not overlap, less what chance gives.

    `has_many` is whether the cells are many categories.
    """
    apart = np.abs(counts.contrasts).sum(axis=0) / 2
    observed, chance = apart[0], apart[1:].mean()
    # Chance adds all its share where there is no difference, and little to a large one.
    difference = observed - chance**2 / max(observed, 1e-12)
    # Among many categories it adds much to any, and leaves little room above itself.
    # Those of one row each cannot be seen to differ, and leave none.
    unseen = labels.shares(
        counts.shares[cells.pooled], counts.contrasts[cells.pooled, 0]
    )
    room = 1 - np.minimum(*unseen).sum() - chance
    if has_many and room > _LEAST_ROOM:
        difference = max(difference, (observed - chance) / room)
    return float(np.clip(difference, 0, 1))


def _is_a_spikes_doing(spikes: Array, shares: Array, scores: Array) -> bool:
    """Whether most of a difference is the share of one value, such as that of zeros."""
    own = scores[spikes] ** 2 / (1 - shares[spikes])
    return bool((own > _MOST * (scores @ scores)).any())


def _judged(
    column: Column, labels: Relabeling, cells: Cells, counts: _Counts
) -> _Judged:
    (shares, contrasts), variance = counts, labels.variance
    has_many = column.categorical and len(shares) > FEW_VALUES
    difference = _difference(labels, cells, counts, has_many)
    missing = contrasts[0] ** 2 / max(variance * shares[0] * (1 - shares[0]), 1e-300)
    present = max(shares[1:].sum(), 1e-300)
    p = shares[1:] / present
    spreads = np.sqrt(variance * present * p)
    scores = (contrasts[1:] + np.outer(p, contrasts[0])) / spreads[:, None]
    missing *= 0 < shares[0] < 1
    squares = [missing, (scores**2).sum(axis=0)]
    if not column.categorical and len(p) > 1:  # a shift and a stretch, on their own
        z = scipy.special.ndtri(np.cumsum(p) - p / 2)
        powers = np.linalg.qr(np.sqrt(p)[:, None] * z[:, None] ** np.arange(3))[0].T[1:]
        squares += list((powers @ scores) ** 2)

    cause, rest = None, squares[1][0] - (len(p) - 1)
    if missing[0] - 1 > rest and abs(contrasts[0, 0]) > difference / 4:
        cause = "missing"
    elif column.categorical or len(p) <= 2:
        cause = "categories"
    elif _is_a_spikes_doing(cells.spikes - 1, p, scores[:, 0]):
        cause = "shape"
    return _Judged(column, labels, difference, cause, _on_one_scale(squares), rest)


def _on_one_scale(squares: list[Array]) -> Array:
    """In each shuffle, the largest of several chi-squares, in sds."""
    # On the cube root's scale, chi-squares of any degree are about normal.
    roots = np.cbrt(np.column_stack(squares) + 0.1)
    return standardized(roots, roots).max(axis=1)


def _with_codes(judged: _Judged, counts: _Counts) -> _Judged:
    """With the evidence of any one value that is nearly all in one sample."""
    labels, shares, contrasts = (
        judged.labels,
        counts.shares[1:, None],
        counts.contrasts[1:],
    )
    # The likelihood ratio, as a square's normal approximation fails on so few rows.
    deviance = np.zeros(contrasts.shape)
    for sample, own in zip(
        (labels.a, labels.b), labels.shares(shares, contrasts), strict=True
    ):
        deviance += 2 * sample.n * scipy.special.kl_div(own, shares)
    if labels.clustering:  # a value may come by the cluster, and so vary far more
        deviance /= deviance[:, 1:].mean(axis=1, keepdims=True).clip(1)
    p = len(shares) * scipy.special.chdtrc(1, deviance.max(axis=0))
    scores = np.where(
        p < _OUTSTANDING, -scipy.special.ndtri(p.clip(1e-300, 0.5)), -np.inf
    )
    statistics = np.maximum(judged.statistics, scores)
    if not np.isfinite(scores[0]):
        return replace(judged, statistics=statistics)
    share = abs(contrasts[deviance[:, 0].argmax(), 0])
    is_main = deviance[:, 0].max() > _MOST * judged.excess
    cause = judged.cause or ("shape" if is_main else None)
    difference = max(judged.difference, float(share)) if is_main else judged.difference
    return replace(judged, difference=difference, cause=cause, statistics=statistics)
