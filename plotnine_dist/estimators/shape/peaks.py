"""Find the significant peaks of a density, and fit a density with only those."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import scipy

from ..samples.sample import Array
from ..values.profile import SMALL_SAMPLE, Profile

#: Keep a valley if filling it would move at least c * sqrt(m) of the m rows around it.
#: With c = 0.6, one uniform sample in seven keeps a valley by chance.
_THRESHOLD_IF_MAYBE_FLAT = 0.6
#: A density of 50 rows or more that tapers at both ends is not uniform, and seldom
#: keeps a valley by chance even at c = 0.35.
_THRESHOLD_IF_TAPERING = 0.35
#: The limit is raised to hypot(c * sqrt(m), 0.7), so that a lone row makes no peak.
_SPARE_ROWS = 0.7


@dataclass(frozen=True)
class Peaks:
    """Where a density on a grid rises and falls."""

    #: Grid indices of the peaks. Peak i spans `valleys[i]` up to `valleys[i + 1]`; the
    #: first valley is 0, and the last is the grid's length.
    tops: list[int]
    valleys: list[int]
    #: The length that each point of the grid stands for.
    lengths: Array
    #: How many peaks were removed as not significant.
    dropped: int

    @classmethod
    def of(cls, grid: Array, density: Array, profile: Profile) -> Peaks:
        """Return the peaks that remain after filling weak valleys, weakest first."""
        n = profile.sample.n
        tapers = n >= SMALL_SAMPLE and not any(profile.cuts)
        threshold = _THRESHOLD_IF_TAPERING if tapers else _THRESHOLD_IF_MAYBE_FLAT
        edges = np.concatenate([grid[:1], (grid[1:] + grid[:-1]) / 2, grid[-1:]])
        lengths = np.maximum(np.diff(edges), 1e-15 * np.ptp(grid))
        tops = _local_maxima(density)
        found = len(tops)

        def valley(i: int) -> int:
            """Return the grid index of the valley before peak i."""
            if i in (0, len(tops)):
                return len(grid) if i else 0
            return tops[i - 1] + int(density[tops[i - 1] : tops[i]].argmin())

        def lower_peak(i: int) -> int:
            """Return which of the two peaks beside valley i is lower: i - 1 or i."""
            return i if _is_no_higher(density[tops[i]], density[tops[i - 1]]) else i - 1

        def evidence(i: int) -> float:
            """Return the rows to fill valley i, over the limit for keeping it."""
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
        """Return the least-squares fit to `density` with only these peaks.

        It is monotone on each side of each peak, and has the same area.
        """
        parts = []
        for top, (start, stop) in zip(self.tops, pairwise(self.valleys), strict=True):
            for side, rising in ((slice(start, top), True), (slice(top, stop), False)):
                if side.stop > side.start:
                    fit = _isotonic_fit(density[side], self.lengths[side], rising)
                    parts.append(fit.x)
        return np.concatenate(parts)

    def shares(self, density: Array) -> Array:
        """Return the area under each peak."""
        return np.add.reduceat(density * self.lengths, self.valleys[:-1])


def _local_maxima(density: Array) -> list[int]:
    """Return the first index of each local maximum, ignoring floating-point noise."""
    steps = np.diff(np.concatenate([[-np.inf], density, [-np.inf]]))
    moving = np.flatnonzero(np.abs(steps) > 1e-9 * density.max())
    rises = steps[moving] > 0
    return moving[:-1][rises[:-1] & ~rises[1:]].tolist()


def _is_no_higher(height: float, other: float) -> bool:
    return height <= other * (1 + 1e-9)


def _rows_to_fill(
    density: Array, weights: Array, valley: int, rising: bool
) -> tuple[float, float]:
    """Return the rows that must move to fill a valley, and the rows around it.

    The valley is filled by a monotone fit, and the rows around it are those under the
    flat piece of the fit that covers it. `density * weights` is in rows.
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
