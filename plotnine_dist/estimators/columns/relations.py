"""How much the dependence of each pair of columns differs between two samples.

A *term* is the correlation between one score of a column and one score of another. The
first term of two numbers is Spearman's rho, and the others see curves and funnels. A
term's change between the samples is a difference of two means, of each row's influence
on the correlation. So `Relabeling` draws its null distribution, as it does any mean's.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import scipy

from ..chance.cells import Partition, RowClasses
from ..chance.permutation import Shuffles, p_values
from ..chance.shortage import design_shortage
from ..chance.two_samples.relabeling import Relabeling
from ..samples.sample import Array
from ..support.progress import with_progress
from .cells import Column
from .evidence import largest_z
from .rank_scores import Ranks, Scores
from .reranking import Reranking

#: A pair needs 5 effective rows with both values in each sample.
_FEWEST_COMPLETE = 5
#: The noise that missing values add to ranks is seldom over 3 times its mean.
_RANK_NOISE_FACTOR = 3


@dataclass(frozen=True)
class RankedColumns:
    """The columns of two samples, as ranks of their distinct rows, or *sites*."""

    labels: Relabeling
    columns: Sequence[Column]

    @cached_property
    def sites(self) -> RowClasses:
        """The distinct rows, with the comparison's first."""
        labels = self.labels
        keys = [labels.observed < 0]
        keys += [np.nan_to_num(column.values, nan=np.inf) for column in self.columns]
        return RowClasses.of(keys, np.abs(labels.observed), labels.counts)

    @cached_property
    def mass(self) -> Array:
        """Each site's share of its own sample."""
        return self.sites.weight * self.sites.counts

    @cached_property
    def sides(self) -> tuple[slice, slice]:
        """The sites of the comparison, and those of the reference."""
        count = self.sites.of_entry[len(self.labels.a) :].min()
        return slice(count), slice(count, None)

    @cached_property
    def ranks(self) -> list[tuple[Ranks, Ranks]]:
        """Each column's ranks in the comparison and in the reference."""
        found = []
        for column in self.columns:
            x = column.values[self.sites.entry]
            samples = zip(self.sides, self.labels.sizes, strict=True)
            a, b = (Ranks.of(x[side], self.mass[side], n) for side, n in samples)
            found.append((a, b))
        return found

    @cached_property
    def known(self) -> Array:
        """1 where a column has a value and otherwise 0, indexed [column, site]."""
        values = [
            np.isfinite(column.values[self.sites.entry]) for column in self.columns
        ]
        return np.array(values, np.float32)

    def products(self, first: Array, second: Array) -> Array:
        """Return the mean products of two arrays' rows: [sample, first, second]."""
        mass = self.mass.astype(np.float32)
        return np.array([(first[:, s] * mass[s]) @ second[:, s].T for s in self.sides])

    @cached_property
    def complete(self) -> Array:
        """The share of the rows that have both values: [sample, column, column]."""
        return self.products(self.known, self.known)

    @cached_property
    def complete_rows(self) -> Array:
        """`complete` as effective numbers of rows."""
        return self.complete * np.reshape(self.labels.sizes, (2, 1, 1))

    @cached_property
    def midranks(self) -> Array:
        """The standardised mid-ranks, indexed [column, site], with 0 where missing."""
        return np.vstack(
            [
                np.hstack([r.by_entry(r.midrank_scores()) for r in both])
                for both in self.ranks
            ]
        )

    def mean_ranks(self, power: int) -> Array:
        """Return a column's mean mid-rank, to a power, in the rows that have another.

        The result is indexed [sample, column, other column].
        """
        sums = self.products(self.midranks**power, self.known)
        return sums / self.complete.astype(float).clip(1e-12)

    @cached_property
    def rank_variances(self) -> Array:
        """The variances that go with `mean_ranks`. Rounding error is set to 0."""
        variances = self.mean_ranks(2) - self.mean_ranks(1) ** 2
        return np.where(variances < 1e-4, 0, variances)

    def is_nominal(self, i: int) -> bool:
        """Return whether a column is categories with no order, and over two levels."""
        a, b = self.ranks[i]
        return self.columns[i].categorical and len(np.union1d(a.values, b.values)) > 2


class Relation(NamedTuple):
    """The change in the dependence of the columns numbered `x` and `y`."""

    x: int
    y: int
    #: Half the largest change in any term, corrected for sampling noise.
    difference: float
    p_value: float
    p_adjusted: float
    #: Why there is too little to test, in which case the numbers are NaN; or "".
    cannot_tell: str = ""


class _Tested(NamedTuple):
    """One pair's result before adjustment. Arrays are indexed by permutation scheme."""

    difference: float
    p_value: float
    statistic: Array


def compare_relations(
    blocks: Sequence[RankedColumns], shuffles: Shuffles
) -> list[list[Relation]]:
    """Return, for each block, a result for each pair of its columns.

    The adjusted p-value compares a pair with the largest statistic of any pair of any
    block in each permutation (Westfall and Young).
    """
    rng = np.random.default_rng(shuffles.random_state)
    largest = np.full((2, shuffles.n_permutations), -np.inf)  # [scheme, permutation]
    tested: list[dict[tuple[int, int], _Tested]] = []
    shortages = [
        design_shortage(b.labels.clustering, b.labels.a, b.labels.b) for b in blocks
    ]
    for block, shortage in zip(blocks, shortages, strict=True):
        tested.append({})
        terms = [] if shortage else _Terms(block, shuffles.n_permutations, rng).pairs()
        for pair, difference, statistics in terms:
            p_value = max(float(p_values(own[0], own[1:])) for own in statistics)
            tested[-1][pair] = _Tested(difference, p_value, statistics[[0, -1], 0])
            largest = np.maximum(largest, statistics[:, 1:])
    results = []
    for block, shortage, found in zip(blocks, shortages, tested, strict=True):
        relations = []
        for x, y in combinations(range(len(block.columns)), 2):
            if own := found.get((x, y)):
                adjusted = float(max(map(p_values, own.statistic, largest)))
                relations.append(Relation(x, y, own.difference, own.p_value, adjusted))
            else:
                why = (
                    shortage
                    or "too few complete rows vary, or the samples share no level"
                )
                relations.append(Relation(x, y, np.nan, np.nan, np.nan, why))
        results.append(relations)
    return results


class _Terms:
    """The terms of all pairs of a block's columns, in the data and in each draw."""

    def __init__(
        self, block: RankedColumns, n_permutations: int, rng: np.random.Generator
    ) -> None:
        self.block, labels, sites = block, block.labels, block.sites
        found = [Scores.of(*r, block.is_nominal(i)) for i, r in enumerate(block.ranks)]
        #: Indexed [score, site], with the number of each score's column.
        self.scores = np.vstack([own.values for own in found], dtype=np.float32)
        self.column = np.repeat(range(len(found)), [len(own.values) for own in found])
        self.slopes = np.vstack([own.slopes for own in found], dtype=np.float32)
        self.likeness = np.concatenate([own.likeness for own in found])
        self.degree = np.concatenate([own.degree for own in found])
        count = len(sites.counts)
        cells = Partition(sites.of_entry, count, np.arange(count)[:, None])
        chance = labels.in_cells([cells])
        #: The sites' contrasts, indexed [scheme, draw, site]. Draw 0 is the data.
        self.contrasts = np.array(
            [
                np.vstack([chance.observed, draw(rng, n_permutations)])
                for draw in chance.samplers
            ],
            np.float32,
        )
        null_contrasts = self.contrasts[:, 1:]
        self.reranking = Reranking(
            block.ranks, null_contrasts, cells.sums(labels.pooled)
        )
        #: The observed contrast of each site in each cluster, if there are clusters.
        self.by_cluster: Any = None
        if labels.clustering:
            by_cell = labels.clustering.by_cell(labels.observed, cells.members)
            self.by_cluster = scipy.sparse.csr_array(by_cell.T, dtype=np.float32)
        self.squares = cells.sums(labels.observed**2 / labels.counts).astype(np.float32)

    def pairs(self) -> Iterator[tuple[tuple[int, int], float, Array]]:
        """Yield each testable pair, its difference, and statistics [scheme, draw]."""
        has_rows = self.block.complete_rows.min(axis=0) >= _FEWEST_COMPLETE - 1e-3
        varies = (self.block.rank_variances > 0).all(axis=0)
        has_rows &= varies & varies.T
        for x in with_progress(np.unique(self.column), "columns"):
            later = np.flatnonzero((self.column > x) & has_rows[x, self.column])
            if not len(later):
                continue
            own = np.flatnonzero(self.column == x)
            found = [self._changes(i, later) for i in own.tolist()]
            # Both are indexed [scheme, draw, x's score, later score].
            z, errors = (np.stack(part, axis=2) for part in zip(*found, strict=True))
            partners, starts = np.unique(self.column[later], return_index=True)
            differences = _differences(z[-1], errors[-1, 0], starts)
            chi_squares = np.add.reduceat((z**2).sum(axis=2), starts, axis=2)
            by_scheme = zip(z[:, :, 0, starts] ** 2, chi_squares, strict=True)
            statistics = np.array([largest_z(list(both)) for both in by_scheme])
            for i, y in enumerate(partners):
                yield (x, y), float(differences[i]), statistics[:, :, i]

    def _changes(self, i: int, later: Array) -> tuple[Array, Array]:
        """Return the z-score of the change in each term of score i, and its sd.

        They are indexed [scheme, draw, later score], and the sd has a single draw.
        """
        block, x, y = self.block, self.column[i], self.column[later]
        f, g = self.scores[i], self.scores[later]
        product = f * g
        mean_square = (f**2 * block.known[y] + g**2 * block.known[x]) / 2
        mass = block.mass.astype(np.float32)
        products, squares = (
            np.array([values[:, side] @ mass[side] for side in block.sides])
            for values in (product, mean_square)
        )
        sizes = np.array(block.labels.sizes, np.float32)
        pooled = sizes @ products / (sizes @ squares).clip(1e-12)
        influence = product - pooled[:, None] * mean_square
        contrasts = (self.contrasts @ influence.T).astype(float)
        # The influence's derivatives by the rank of x, and by that of y.
        along_x = self.slopes[i] * (g - pooled[:, None] * f * block.known[y])
        along_y = self.slopes[later] * (f - pooled[:, None] * g * block.known[x])
        contrasts[:, 1:] += self.reranking.effect(np.full(len(y), x), along_x)
        contrasts[:, 1:] += self.reranking.effect(y, along_y)
        # A permutation gives both samples the same variance. If the smaller one's rows
        # vary more, the draws are widened to the sandwich estimate.
        spread = np.sqrt((contrasts[:, 1:] ** 2).mean(axis=1, keepdims=True)) + 1e-6
        widened = np.maximum(spread, np.sqrt(self._sandwich_variance(influence)))
        contrasts[:, 1:] *= widened / spread
        # A contrast is the change in the correlation, times this share of the rows.
        share = squares.prod(axis=0) * sizes.sum() / (sizes @ squares).clip(1e-12)
        correlation = (np.abs(products) / squares.clip(1e-12)).max(axis=0)
        allowance = self._margins_effect(i, later) * correlation * share
        contrasts[:, 0] = (np.abs(contrasts[:, 0]) - allowance).clip(0)
        return contrasts / widened, widened / share.clip(1e-6)

    def _margins_effect(self, i: int, later: Array) -> Array:
        """Return the share of each term by which the margins alone may change it.

        A correlation changes if the samples differ in their ties, or in the shares of
        their levels. It also changes with missing values: m complete rows are ranked
        among a column's n, which adds a variance of k (k + 1) (1 / m - 1 / n) to a
        score of degree k. That takes half as large a share off a correlation.
        """
        x, y, rows = self.column[i], self.column[later], self.block.complete_rows
        of_x, of_y = self.degree[i], self.degree[later]
        noise = of_x * (of_x + 1) * (1 / rows[:, x, y] - 1 / rows[:, x, x, None])
        noise += of_y * (of_y + 1) * (1 / rows[:, x, y] - 1 / rows[:, y, y])
        unlikeness = 1 - self.likeness[i] * self.likeness[later]
        return unlikeness + _RANK_NOISE_FACTOR * noise.max(axis=0).clip(0) / 2

    def _sandwich_variance(self, influence: Array) -> Array:
        """Return the variance of each term's contrast, from the rows as they are."""
        if self.by_cluster is None:
            return influence**2 @ self.squares
        return ((self.by_cluster @ influence.T) ** 2).sum(axis=0)


def _differences(z: Array, errors: Array, starts: Array) -> Array:
    """Return half of each pair's largest change in a term, less what noise adds.

    `z` is indexed [draw, score, later score], and `errors` lacks the draws. `starts`
    has each pair's first later score. Noise is the null mean of the largest z squared.
    """
    noise = np.maximum.reduceat((z[1:] ** 2).max(axis=1), starts, axis=1).mean(axis=0)
    noise = np.repeat(noise, np.diff(starts, append=z.shape[2]))
    changes = errors * np.sqrt((z[0] ** 2 - noise).clip(0))
    return np.maximum.reduceat(changes.max(axis=0), starts).clip(max=2) / 2
