"""The box window of Pareto density estimation, reflected at the ends of the data."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from ..samples.sample import Array


@dataclass(frozen=True)
class Window:
    """A box window over mass that lies evenly on the intervals `low` to `high`."""

    low: Array
    high: Array
    radius: float
    minimum: float
    maximum: float

    @property
    def ends(self) -> tuple[float, float]:
        return self.minimum, self.maximum

    def density(self, cumulative: Array, at: Array) -> Array:
        # Spreading carries some mass past the observed ends, where the curve stops.
        ends = np.linspace(
            [self.low[0], self.maximum], [self.minimum, self.high[-1]], 33
        )
        outside = scipy.integrate.trapezoid(
            self._reflected(cumulative, ends), ends, axis=0
        ).sum()
        inside = (at >= self.minimum) & (at <= self.maximum)
        return inside * self._reflected(cumulative, at) / (1 - outside)

    def _reflected(self, cumulative: Array, t: Array) -> Array:
        r, start, end, total = self.radius, self.low[0], self.high[-1], cumulative[-1]
        count = (
            self._up_to(cumulative, t + r, closed=True)
            - self._up_to(cumulative, t - r, closed=False)
            + self._up_to(cumulative, start + (r - (t - start)), closed=True)
            + (total - self._up_to(cumulative, end - (r - (end - t)), closed=False))
        )
        return np.maximum(count, 0) / (2 * r * total)

    def _up_to(self, cumulative: Array, t: Array, *, closed: bool) -> Array:
        """The mass below t, and at t if `closed`."""
        passed = np.searchsorted(self.high, t, side="right" if closed else "left")
        i = np.minimum(passed, len(self.low) - 1)
        width = self.high[i] - self.low[i]
        part = np.clip(t - self.low[i], 0, width) / np.where(width > 0, width, 1)
        inside = (passed == i) * part * (cumulative[i + 1] - cumulative[i])
        return cumulative[passed] + inside
