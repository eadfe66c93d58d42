"""What changed in the dependence of two columns: a correlation, or a region's share."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..samples.sample import Array
from .rank_scores import common_levels
from .relations import RankedColumns


class Part(NamedTuple):
    """A part of a column: the rows of one level, or else one third of the ranks."""

    #: The level's code, or None.
    level: float | None
    #: 0, 1 or 2 for the lowest, middle or highest third; or None.
    third: int | None


class Region(NamedTuple):
    """The rows in a part of each of two columns, as a share of the complete rows."""

    x: Part
    y: Part
    of_comparison: float
    of_reference: float


@dataclass(frozen=True)
class RelationSummary:
    """The rank correlations and the regions of all pairs of a block's columns."""

    block: RankedColumns

    @cached_property
    def rho(self) -> Array:
        """Spearman's rho, indexed [sample, column, column], with the comparison first.

        It is NaN for categories with no order. Ranks are among all of a column's
        values, and the correlation is over the rows that have both.
        """
        block, means = self.block, self.block.mean_ranks(1)
        products = block.products(block.midranks, block.midranks)
        covariances = products / block.complete.clip(1e-12) - means * means.swapaxes(
            1, 2
        )
        variances = np.where(block.rank_variances > 0, block.rank_variances, np.nan)
        rho = (covariances / np.sqrt(variances * variances.swapaxes(1, 2))).clip(-1, 1)
        is_nominal = [block.is_nominal(i) for i in range(len(block.columns))]
        return np.where(np.logical_or.outer(is_nominal, is_nominal), np.nan, rho)

    def region(self, x: int, y: int) -> Region | None:
        """Return the region whose share changed most, beyond its margins' change."""
        parts, starts, shares = self._regions
        of_x, of_y = (slice(starts[i], starts[i + 1]) for i in (x, y))
        complete = self.block.complete[:, x, y]
        if not parts[of_x] or not parts[of_y] or not complete.all():
            return None
        joint = shares[:, of_x, of_y] / complete[:, None, None]
        sums = self._sums[:, of_x, y, None] * self._sums[:, None, of_y, x]
        excess = joint - sums / complete[:, None, None] ** 2
        change, of_excess = joint[0] - joint[1], excess[0] - excess[1]
        beyond_margins = np.minimum(np.abs(change), of_excess * np.sign(change))
        i, j = np.unravel_index(beyond_margins.round(6).argmax(), change.shape)
        return Region(parts[of_x][i], parts[of_y][j], *joint[:, i, j].tolist())

    @cached_property
    def _members(self) -> list[tuple[list[Part], Array]]:
        """For each column: its parts, and each site's share in each, [part, site]."""
        found = []
        for i, (a, b) in enumerate(self.block.ranks):
            is_flag = len(np.union1d(a.values, b.values)) <= 2
            if self.block.is_nominal(i) or is_flag:
                levels = common_levels(a, b)
                levels = np.sort(levels)[-1:] if is_flag else levels
                parts = [Part(level, None) for level in levels]
                members = [r.by_entry(r.indicators(levels)) for r in (a, b)]
            else:
                parts = [Part(None, third) for third in range(3)]
                members = [r.by_entry(r.thirds()) for r in (a, b)]
            found.append((parts, np.hstack(members)))
        return found

    @cached_property
    def _regions(self) -> tuple[list[Part], Array, Array]:
        """All parts, the index of each column's first, and their joint shares."""
        parts, members = zip(*self._members, strict=True)
        stacked, starts = np.vstack(members), np.cumsum([0, *map(len, parts)])
        shares = self.block.products(stacked, stacked)
        return [part for own in parts for part in own], starts, shares

    @cached_property
    def _sums(self) -> Array:
        """The share in a part that has a column's value: [sample, part, column]."""
        members = np.vstack([own for _, own in self._members])
        return self.block.products(members, self.block.known)
