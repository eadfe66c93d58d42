"""How much two samples do not overlap in each column of a table, and why.

It is the L1 omega of the mixture paper, over cells: a category, a range of values, or
being missing.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from ..chance.permutation import p_values, standardized
from ..chance.relabeling import Relabeling
from ..samples.sample import Array
from ..samples.ties import Distinct
from ..support.progress import progress_bar
from ..values.spikes import FEW_VALUES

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
    blocks: Sequence[tuple[Relabeling, Sequence[Column]]],
    n_permutations: int,
    rng: np.random.Generator,
) -> list[Overlap]:
    """A result for each column of each block, whose columns are shuffled together.

    The adjusted p-value sets a column against the largest statistic of any column in
    each shuffle (Westfall and Young), so it needs no more shuffles for more columns.
    """
    found = []
    with progress_bar(len(blocks) * (n_permutations + 1), "permutations") as bar:
        for labels, columns in blocks:
            cells = [_cells(column, labels) for column in columns]
            ends = np.cumsum([0, *(cell.max() + 1 for cell in cells)])
            rows = np.column_stack(
                [cell + start for cell, start in zip(cells, ends, strict=False)]
            )
            parts = (
                np.ones(rows.size, np.float32),
                rows.ravel(),
                np.arange(len(rows) + 1) * len(cells),
            )
            members = scipy.sparse.csc_array(parts, (ends[-1], len(rows)))
            contrasts, batch = [], max(10_000_000 // len(rows), 1)
            for done in range(0, n_permutations + 1, batch):
                size = min(batch, n_permutations + 1 - done)
                contrasts.append(members @ labels.draw(rng, size, not done).T)
                bar.update(size)
            shares, drawn = members @ labels.pooled, np.hstack(contrasts)
            if not labels.is_exact:
                _widen(drawn[:, 1:], labels.variance * shares * (1 - shares))
            by_column = zip(
                columns,
                *(np.split(a, ends[1:-1]) for a in (shares, drawn)),
                strict=True,
            )
            found += [
                _judged(c.categorical, p, d.astype(float), labels.variance)
                for c, p, d in by_column
            ]
    largest = np.max([statistics for *_, statistics in found], axis=0)[1:]
    return [
        Overlap(
            difference,
            cause,
            float(p_values(s[0], s[1:])),
            float(p_values(s[0], largest)),
        )
        for difference, cause, s in found
    ]


def _widen(drawn: Array, variance: Array) -> None:
    """Multipliers vary too little in a cell where a sample happens to be scarce."""
    found = np.maximum((drawn**2).mean(axis=1), 1e-30)
    drawn *= np.sqrt(np.maximum(variance / found, 1))[:, None]


def _cells(column: Column, labels: Relabeling) -> Array:
    """Each row's cell, whatever its label: 0 if missing, and then in rising order."""
    known = np.isfinite(column.values)
    values, which = np.unique(column.values[known], return_inverse=True)
    cells = np.zeros(len(known), dtype=np.int32)
    if not len(values):
        return cells
    mass = np.bincount(which, labels.pooled[known])
    small, both = min(labels.a.n, labels.b.n), labels.a.n + labels.b.n
    if column.categorical:
        least = max(_RARE / both * (1 - 1e-9), np.sort(mass)[-_MOST_CATEGORIES:][0])
        cell = np.where(mass >= least, np.arange(len(mass)), len(mass))
    elif len(values) < FEW_VALUES:
        cell = np.arange(len(mass))
    else:
        cell = _ranges(Distinct(values, mass, mass), small * mass.sum(), small / both)
    cells[known] = 1 + np.cumsum(np.append(0, np.bincount(cell) > 0))[cell][which]
    return cells


def _ranges(data: Distinct, size: float, share_of_smaller: float) -> Array:
    """Each distinct value's range. They hold equal shares, but a spike has its own."""
    bins = int(np.clip(2 * round(0.65 * size ** (1 / 3)), 4, _MOST_BINS))
    cuts = np.arange(1, bins) / bins
    if share_of_smaller < 1 / bins:  # a small sample may lie wholly in a tail
        cuts = np.sort([share_of_smaller, *cuts, 1 - share_of_smaller])
    middles = np.cumsum(data.shares) - data.shares / 2
    spike = data.shares >= 0.5 / bins
    starts = (np.diff(np.searchsorted(cuts, middles)) > 0) | spike[1:] | spike[:-1]
    return np.append(0, np.cumsum(starts))


def _is_a_spikes_doing(shares: Array, scores: Array) -> bool:
    """Whether most of a difference is the share of one value, such as that of zeros."""
    if len(shares) < 3 or shares.max() < 3 * np.median(shares):
        return False
    spike = shares.argmax()
    return bool(scores[spike] ** 2 / (1 - shares[spike]) > 0.7 * (scores @ scores))


def _judged(
    categorical: bool, shares: Array, contrasts: Array, variance: float
) -> tuple[float, str, Array]:
    """From cells by shuffles, the observed first: the difference, its cause, and each
    shuffle's statistic."""
    apart = np.abs(contrasts).sum(axis=0) / 2
    # Chance adds all its share where there is no difference, and little to a large one.
    chance = apart[1:].mean()
    difference = float(np.clip(apart[0] - chance**2 / max(apart[0], 1e-12), 0, 1))

    missing = contrasts[0] ** 2 / max(variance * shares[0] * (1 - shares[0]), 1e-300)
    present = max(shares[1:].sum(), 1e-300)
    p = shares[1:] / present
    scores = (contrasts[1:] + np.outer(p, contrasts[0])) / np.sqrt(
        variance * present * p
    )[:, None]
    squares = {
        "missing": missing * (0 < shares[0] < 1),
        "categories": (scores**2).sum(axis=0),
    }
    rest = squares["categories"][0] - (len(p) - 1)
    parts = {"categories": rest}
    if not categorical and len(p) > 1:
        z = scipy.special.ndtri(np.cumsum(p) - p / 2)
        powers = np.linalg.qr(np.sqrt(p)[:, None] * z[:, None] ** np.arange(3))[0].T[1:]
        squares |= dict(
            zip(("location", "scale"), (powers @ scores) ** 2, strict=False)
        )
        parts = {
            name: squares[name][0] - 1
            for name in ("location", "scale")
            if name in squares
        }
        parts["shape"] = rest - sum(parts.values())
    cause = max(parts, key=parts.__getitem__)
    if len(p) == 2:
        cause = "categories"
    elif not categorical and _is_a_spikes_doing(p, scores[:, 0]):
        cause = "shape"
    if squares["missing"][0] - 1 > rest and abs(contrasts[0, 0]) > difference / 4:
        cause = "missing"
    # On the cube root's scale, chi-squares of any degree are about normal.
    roots = np.cbrt(np.column_stack(list(squares.values())) + 0.1)
    return difference, cause, standardized(roots, roots).max(axis=1)
