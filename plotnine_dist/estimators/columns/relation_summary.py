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


class _Regions(NamedTuple):
    """The parts of all columns in one list, and the shares of the rows in them."""

    parts: list[Part]
    #: The index of each column's first part, followed by the number of parts.
    starts: Array
    #: The share that is in two parts at once, indexed [sample, part, part].
    in_both: Array
    #: The share in a part that has a value in a column: [sample, part, column].
    with_value: Array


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
        parts, starts, in_both, with_value = self._regions
        of_x, of_y = (slice(starts[i], starts[i + 1]) for i in (x, y))
        complete = self.block.complete[:, x, y]
        if not parts[of_x] or not parts[of_y] or not complete.all():
            return None
        joint = in_both[:, of_x, of_y] / complete[:, None, None]
        sums = with_value[:, of_x, y, None] * with_value[:, None, of_y, x]
        excess = joint - sums / complete[:, None, None] ** 2
        change, of_excess = joint[0] - joint[1], excess[0] - excess[1]
        beyond_margins = np.minimum(np.abs(change), of_excess * np.sign(change))
        i, j = np.unravel_index(beyond_margins.round(6).argmax(), change.shape)
        return Region(parts[of_x][i], parts[of_y][j], *joint[:, i, j].tolist())

    def _parts_of(self, i: int) -> tuple[list[Part], Array]:
        """Return a column's parts, and each site's share in each: [part, site]."""
        a, b = self.block.ranks[i]
        is_flag = len(np.union1d(a.values, b.values)) <= 2
        if self.block.is_nominal(i) or is_flag:
            levels = common_levels(a, b)
            levels = np.sort(levels)[-1:] if is_flag else levels
            parts = [Part(level, None) for level in levels]
            members = [r.by_entry(r.indicators(levels)) for r in (a, b)]
        else:
            parts = [Part(None, third) for third in range(3)]
            members = [r.by_entry(r.thirds()) for r in (a, b)]
        return parts, np.hstack(members)

    @cached_property
    def _regions(self) -> _Regions:
        found = [self._parts_of(i) for i in range(len(self.block.columns))]
        parts, members = zip(*found, strict=True)
        stacked = np.vstack(members)
        return _Regions(
            [part for own in parts for part in own],
            np.cumsum([0, *map(len, parts)]),
            self.block.products(stacked, stacked),
            self.block.products(stacked, self.block.known),
        )
