"""Gaussian smoothing that loses no mass at the ends of the data."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..samples.sample import Array

#: How many sds the kernel reaches, and in how many steps.
REACH, _STEPS = 3.5, 28


def smoothed_density(
    below: Callable[[Array], Array], ends: tuple[float, float], at: Array, sd: float
) -> Array:
    """The density of the mass `below` each place, smoothed and reflected at the ends.

    It works on the mass and not on heights, so that it needs no even grid.
    """
    start, span = ends[0], ends[1] - ends[0]
    offsets = np.linspace(-REACH, REACH, _STEPS + 1)
    kernel = np.exp(-(((offsets[1:] + offsets[:-1]) / 2) ** 2) / 2)
    turns, place = np.divmod((at - start)[:, None] + sd * offsets, 2 * span)
    least, most = below(np.array(ends))
    folded = below(start + np.minimum(place, 2 * span - place)) - least
    total = most - least
    mass = 2 * total * turns + np.where(place > span, 2 * total - folded, folded)
    heights = np.diff(mass) @ (kernel / kernel.sum()) / (sd * (offsets[1] - offsets[0]))
    return np.where(heights > 1e-6 * heights.max(), heights, 0)
