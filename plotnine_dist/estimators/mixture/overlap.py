"""How much two samples do not overlap in each column of a table, and why.

It is the L1 omega of the mixture paper, over cells: a category, a range of values, or
being missing.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import scipy

from ..chance.permutation import Shuffles, p_values, standardized
from ..chance.relabeling import Relabeling
from ..samples.sample import Array, Sample
from ..samples.sites import membership
from ..samples.ties import Distinct
from ..support.progress import progress_bar
from ..values.profile import FEW_VALUES, Profile

#: A category of fewer rows is pooled with the other rare ones, and so are all past
#: the commonest so many.
_RARE, _MOST_CATEGORIES = 5, 10_000
_MOST_BINS = 32


@dataclass(frozen=True)
class Column:
    """The pooled rows' values: numbers, or the codes of categories. NaN is missing."""

    values: Array
    categorical: bool


@dataclass(frozen=True)
class Overlap:
    difference: float
    cause: str
    p_value: float
    p_adjusted: float


def compare_columns(
    blocks: Sequence[tuple[Relabeling, Sequence[Column]]], shuffles: Shuffles
) -> list[Overlap]:
    """A result for each column of each block, whose columns are shuffled together.

    The adjusted p-value sets a column against the largest statistic of any column in
    each shuffle (Westfall and Young), so it needs no more shuffles for more columns.
    """
    found, draws = [], shuffles.n_permutations + 1
    rng = np.random.default_rng(shuffles.random_state)
    with progress_bar(len(blocks) * draws, "permutations") as bar:
        for labels, columns in blocks:
            found += _judged_together(labels, columns, draws, rng, bar)
    largest = np.max([statistics for *_, statistics in found], axis=0)[1:]
    results = []
    for difference, cause, statistics in found:
        alone = float(p_values(statistics[0], statistics[1:]))
        adjusted = float(p_values(statistics[0], largest))
        results.append(Overlap(difference, cause, alone, adjusted))
    return results


def _judged_together(
    labels: Relabeling,
    columns: Sequence[Column],
    draws: int,
    rng: np.random.Generator,
    bar: Any,
) -> list[tuple[float, str, Array]]:
    """What `_judged` finds in each column, under the same shuffles of their rows."""
    cells, spikes = zip(*(_cells(column, labels) for column in columns), strict=True)
    ends = np.cumsum([0, *(cell.max() + 1 for cell in cells)])
    members = membership(np.column_stack(cells) + ends[:-1], ends[-1])
    contrasts, batch = [], max(10_000_000 // len(cells[0]), 1)
    for done in range(0, draws, batch):
        size = min(batch, draws - done)
        contrasts.append(members @ labels.draw(rng, size, not done).T)
        bar.update(size)
    shares, drawn = members @ labels.pooled, np.hstack(contrasts).astype(float)
    if not labels.is_exact:
        _widen(drawn[:, 1:], labels.spread(shares) ** 2)
    return [
        _judged(column.categorical, spike, shares[a:b], drawn[a:b], labels.variance)
        for column, spike, (a, b) in zip(columns, spikes, pairwise(ends), strict=True)
    ]


def _widen(drawn: Array, variance: Array) -> None:
    """Multipliers vary too little in a cell where a sample happens to be scarce."""
    found = np.maximum((drawn**2).mean(axis=1), 1e-30)
    drawn *= np.sqrt(np.maximum(variance / found, 1))[:, None]


def _cells(column: Column, labels: Relabeling) -> tuple[Array, Array]:
    """Each row's cell, whatever its label, and the cells that hold a spike.

    A row's is 0 if it is missing. The others follow in rising order.
    """
    known = np.isfinite(column.values)
    values, which = np.unique(column.values[known], return_inverse=True)
    cells = np.zeros(len(known), dtype=np.int32)
    if not len(values):
        return cells, np.empty(0, int)
    mass = np.bincount(which, labels.pooled[known])
    counts = np.append(labels.a.row_counts, labels.b.row_counts)[known]
    data = Distinct(values, np.bincount(which, counts), mass)
    small, both = min(labels.a.n, labels.b.n), labels.a.n + labels.b.n
    if column.categorical:
        least = max(_RARE / both * (1 - 1e-9), np.sort(mass)[-_MOST_CATEGORIES:][0])
        cell = np.where(mass >= least, np.arange(len(mass)), len(mass))
    elif len(values) < FEW_VALUES:
        cell = np.arange(len(mass))
    else:
        cell = _ranges(data, small * mass.sum(), small / both)
    cell = np.cumsum(np.bincount(cell) > 0)[cell]  # from 1, with none left empty
    cells[known] = cell[which]
    return cells, cell[Profile(Sample.of(data)).spikes]


def _ranges(data: Distinct, size: float, share_of_smaller: float) -> Array:
    """Each distinct value's range. They hold equal shares, but a spike has its own."""
    bins = int(np.clip(2 * round(0.65 * size ** (1 / 3)), 4, _MOST_BINS))
    cuts = np.arange(1, bins) / bins
    if share_of_smaller < 1 / bins:  # a small sample may lie wholly in a tail
        cuts = np.sort([share_of_smaller, *cuts, 1 - share_of_smaller])
    spike = data.shares >= 0.5 / bins
    starts = (np.diff(np.searchsorted(cuts, data.middles)) > 0) | spike[1:] | spike[:-1]
    return np.append(0, np.cumsum(starts))


def _is_a_spikes_doing(spikes: Array, shares: Array, scores: Array) -> bool:
    """Whether most of a difference is the share of one value, such as that of zeros."""
    large = spikes[shares[spikes] >= 3 * np.median(shares)]
    own = scores[large] ** 2 / (1 - shares[large])
    return bool((own > 0.7 * (scores @ scores)).any())


def _judged(
    categorical: bool, spikes: Array, shares: Array, contrasts: Array, variance: float
) -> tuple[float, str, Array]:
    """A column's difference, its cause, and the statistic of each shuffle.

    The contrasts are cells by shuffles, with the observed one first.
    """
    apart = np.abs(contrasts).sum(axis=0) / 2
    # Chance adds all its share where there is no difference, and little to a large one.
    chance = apart[1:].mean()
    difference = float(np.clip(apart[0] - chance**2 / max(apart[0], 1e-12), 0, 1))

    missing = contrasts[0] ** 2 / max(variance * shares[0] * (1 - shares[0]), 1e-300)
    present = max(shares[1:].sum(), 1e-300)
    p = shares[1:] / present
    spreads = np.sqrt(variance * present * p)
    scores = (contrasts[1:] + np.outer(p, contrasts[0])) / spreads[:, None]
    squares = {
        "missing": missing if 0 < shares[0] < 1 else np.zeros(len(missing)),
        "categories": (scores**2).sum(axis=0),
    }
    rest = squares["categories"][0] - (len(p) - 1)
    parts = {"categories": rest}
    if not categorical and len(p) > 1:
        z = scipy.special.ndtri(np.cumsum(p) - p / 2)
        powers = np.linalg.qr(np.sqrt(p)[:, None] * z[:, None] ** np.arange(3))[0].T[1:]
        parts = {}
        for name, along in zip(("location", "scale"), powers @ scores, strict=False):
            squares[name] = along**2
            parts[name] = squares[name][0] - 1
        parts["shape"] = rest - sum(parts.values())
    cause = max(parts, key=parts.__getitem__)
    if len(p) == 2:
        cause = "categories"
    elif not categorical and _is_a_spikes_doing(spikes - 1, p, scores[:, 0]):
        cause = "shape"
    if squares["missing"][0] - 1 > rest and abs(contrasts[0, 0]) > difference / 4:
        cause = "missing"
    # On the cube root's scale, chi-squares of any degree are about normal.
    roots = np.cbrt(np.column_stack(list(squares.values())) + 0.1)
    return difference, cause, standardized(roots, roots).max(axis=1)
