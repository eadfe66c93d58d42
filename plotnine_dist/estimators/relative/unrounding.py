"""Preparing rounded or spiked samples to be shifted and scaled."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..chance.resampling import written_out
from ..samples.sample import Array, Sample, pool
from ..samples.sorting import stable_order
from ..support.errors import DegenerateError
from ..values.profile import Profile

#: Moving a spike with under 5% of the weight causes too small an artefact to see.
_MIN_SPIKE_SHARE = 0.05


class SpikeError(DegenerateError):
    """A variable has a spike, and so no components."""


def require_no_spike(*samples: Sample) -> None:
    """Raise `SpikeError` if any variable of any sample has `immovable_spikes`."""
    variables = range(samples[0].values.shape[1])
    spiked = [
        i
        for i in variables
        if any(len(immovable_spikes(s.variable(i))) for s in samples)
    ]
    if spiked:
        raise SpikeError(
            "One value holds many rows of {}. Such a spike cannot be shifted or "
            "stretched, so there are no components. Compare the other rows apart.",
            spiked,
        )


def immovable_spikes(sample: Sample) -> Array:
    """Return the spikes that must not be moved.

    Each holds 5% of the weight or more, and at least 3 times that of either
    neighbouring value. A variable with up to 3 values has none.
    """
    data = sample.distinct
    before, after = np.append(0, data.mass[:-1]), np.append(data.mass[1:], 0)
    stands_out = data.mass >= 3 * np.maximum(before, after)
    is_prominent = stands_out & (data.shares >= _MIN_SPIKE_SHARE)
    return data.values[Profile(sample).spikes & is_prominent & (len(data) > 3)]


@dataclass(frozen=True)
class Rounding:
    """The cells to which two samples' variables were rounded.

    A shift would move one sample's lattice off the other's, and so invent a difference.
    So values are unrounded before a move, and rounded again after it.
    """

    #: For each rounded variable: the cells' values, their lower ends and their upper
    #: ends.
    cells: dict[int, tuple[Array, Array, Array]]

    @classmethod
    def of(cls, a: Sample, b: Sample) -> Rounding:
        pooled, cells = pool(a, b), {}
        for i in range(pooled.values.shape[1]):
            profile = Profile(pooled.variable(i))
            if profile.is_coarse:
                data, low, high = profile.cells
                cells[i] = (data.values, low, high)
        return cls(cells)

    def unround(self, sample: Sample) -> Sample:
        """Return the sample with its tied values spread over their cells."""
        if not self.cells:
            return sample
        rng = np.random.default_rng(0)  # it only breaks ties
        sample = written_out(sample.take(sample.canonical_order()), rng)
        values = sample.values.copy(order="F")
        for i, (_, low, high) in self.cells.items():
            values[:, i] = _spread_over_cells(values[:, i], sample.mass, low, high, rng)
        return sample.having(values)

    def reround(self, points: Array) -> Array:
        """Return the points with each value that lies in a cell rounded to it."""
        points = points.copy(order="F")
        for i, (values, low, high) in self.cells.items():
            x = points[:, i]
            cell = _nearest_cell(x, low, high)
            inside = (x >= low[cell]) & (x <= high[cell])
            points[:, i] = np.where(inside, values[cell], x)
        return points


def _nearest_cell(x: Array, low: Array, high: Array) -> Array:
    return np.searchsorted((low[1:] + high[:-1]) / 2, x)


def _spread_over_cells(
    x: Array, mass: Array, low: Array, high: Array, rng: np.random.Generator
) -> Array:
    """Spread each tie over its cell, with a log density that is linear there.

    The slope follows the neighbouring cells. An even spread would be a staircase, whose
    steps show as waves once the sample is moved.
    """
    cell = _nearest_cell(x, low, high)
    totals, width = np.bincount(cell, mass, len(low)), high - low
    order = stable_order(cell + rng.random(len(x)))  # by cell, and at random within it
    share = np.empty(len(x))
    share[order] = np.cumsum(mass[order]) - mass[order] / 2
    before = np.cumsum(totals) - totals
    share = (share - before[cell]) / np.maximum(totals[cell], 1e-300)
    heights = np.log((totals + 0.5) / np.where(width > 0, width, width.max() or 1))
    slope = np.clip(np.gradient(heights), -4, 4)[cell] + 1e-9 if len(low) > 1 else 1e-9
    within = np.log1p(share.clip(0, 1) * np.expm1(slope))
    return low[cell] + width[cell] * within / slope
