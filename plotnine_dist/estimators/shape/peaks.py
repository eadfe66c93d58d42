"""The peaks of a density that its rows bear out, and the density with those alone."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import scipy

from ..samples.sample import Array
from ..values.profile import SMALL_SAMPLE, Profile

#: A valley stays if so many roots of the rows around it would have to move to fill it.
#: Chance passes the first in one flat sample in seven. A density that is seen to fall
#: to both its ends is not flat, and seldom passes the second.
_THRESHOLD_IF_MAYBE_FLAT, _THRESHOLD_IF_TAPERING = 0.6, 0.35
#: And about so many rows more, so that a lone row makes no peak.
_SPARE_ROWS = 0.7


@dataclass(frozen=True)
class Peaks:
    """Where a density on a grid rises and falls."""

    #: Places on the grid: each peak, and the valley or the end on either side of it.
    tops: list[int]
    valleys: list[int]
    #: The length that each point of the grid stands for.
    lengths: Array
    #: How many peaks were left out as chance.
    dropped: int

    @classmethod
    def of(cls, grid: Array, density: Array, profile: Profile) -> Peaks:
        """Those that remain once the weakest valleys are filled in turn."""
        n = profile.sample.n
        threshold = (
            _THRESHOLD_IF_TAPERING
            if n >= SMALL_SAMPLE and not any(profile.cuts)
            else _THRESHOLD_IF_MAYBE_FLAT
        )
        edges = np.concatenate([grid[:1], (grid[1:] + grid[:-1]) / 2, grid[-1:]])
        lengths = np.maximum(np.diff(edges), 1e-15 * np.ptp(grid))
        tops = _local_maxima(density)
        found = len(tops)

        def valley(i: int) -> int:
            """That before the i-th peak."""
            if i in (0, len(tops)):
                return len(grid) if i else 0
            return tops[i - 1] + int(density[tops[i - 1] : tops[i]].argmin())

        def lower_peak(i: int) -> int:
            """Of the two beside the i-th valley."""
            return i if _is_no_higher(density[tops[i]], density[tops[i - 1]]) else i - 1

        def evidence(i: int) -> float:
            """For the i-th valley, which stays from 1 up."""
            falls = lower_peak(i) == i
            start = tops[i - 1] if falls else valley(i - 1)
            stop = valley(i + 1) if falls else tops[i] + 1
            slope = density[start:stop], lengths[start:stop] * n
            moved, around = _rows_to_fill(*slope, valley(i) - start, rising=not falls)
            return moved / np.hypot(threshold * np.sqrt(around), _SPARE_ROWS)

        scores = [evidence(i) for i in range(1, len(tops))]
        while scores and min(scores) < 1:
            weakest = scores.index(min(scores)) + 1
            del tops[lower_peak(weakest)], scores[weakest - 1]
            for i in range(max(weakest - 2, 1), min(weakest + 2, len(tops))):
                scores[i - 1] = evidence(i)
        valleys = [valley(i) for i in range(len(tops) + 1)]
        return cls(tops, valleys, lengths, found - len(tops))

    def fitted(self, density: Array) -> Array:
        """The nearest density of the same area that has these peaks and no others."""
        parts = []
        for top, (start, stop) in zip(self.tops, pairwise(self.valleys), strict=True):
            for side, rising in ((slice(start, top), True), (slice(top, stop), False)):
                if side.stop > side.start:
                    parts.append(
                        _isotonic_fit(density[side], self.lengths[side], rising).x
                    )
        return np.concatenate(parts)

    def shares(self, density: Array) -> Array:
        """The area under each peak."""
        return np.add.reduceat(density * self.lengths, self.valleys[:-1])


def _local_maxima(density: Array) -> list[int]:
    """The first point of each. A ripple in the last digits is none."""
    steps = np.diff(np.concatenate([[-np.inf], density, [-np.inf]]))
    moving = np.flatnonzero(np.abs(steps) > 1e-9 * density.max())
    rises = steps[moving] > 0
    return moving[:-1][rises[:-1] & ~rises[1:]].tolist()


def _is_no_higher(height: float, other: float) -> bool:
    return height <= other * (1 + 1e-9)


def _rows_to_fill(
    density: Array, weights: Array, valley: int, rising: bool
) -> tuple[float, float]:
    """The rows that must move to fill a slope's valley, and all the rows there.

    `weights` turn the density into rows.
    """
    fit = _isotonic_fit(density, weights, rising)
    block = fit.blocks.searchsorted(valley, side="right")
    flat = slice(fit.blocks[block - 1], fit.blocks[block])
    moved = np.abs(((density[flat] - fit.x[flat]) * weights[flat]).cumsum()).max()
    return float(moved), float(density[flat] @ weights[flat])


def _isotonic_fit(density: Array, weights: Array, rising: bool) -> Any:
    return scipy.optimize.isotonic_regression(
        density, weights=weights, increasing=rising
    )
