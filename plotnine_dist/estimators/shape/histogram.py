"""Plain histograms, and histograms smoothed so that they show no false peaks."""

from __future__ import annotations

import numpy as np

from ..samples.sample import Array, Sample
from ..support.rules import USUAL_SMOOTH
from ..values.profile import FEW_VALUES, Profile

#: The bandwidth need not grow once the kernel covers 600 rows at the peak. The peak's
#: relative standard error is then 4%, which is under half a section.
_ENOUGH_ROWS = 600
#: At the usual smoothing, the bandwidth is at most 1.25 * spread * n ** -0.2.
_BANDWIDTH_FACTOR = 1.25
#: A bin more than 2 bandwidths from every row stays empty.
_REACH_IN_BANDWIDTHS = 2


def histogram(sample: Sample, edges: Array) -> Array:
    """Return the share of a sample in each bin. The outer bins take any overflow."""
    data = sample.distinct
    # The nudge keeps a value on an edge in the same bin in any unit.
    inner = data.values.searchsorted(edges[1:-1] - 1e-9 * (edges[1:-1] - edges[:-2]))
    bounds = np.concatenate([[0], inner, [len(data)]])
    mass, filled = np.zeros(len(edges) - 1), bounds[1:] > bounds[:-1]
    mass[filled] = np.add.reduceat(data.mass, bounds[:-1][filled])
    return mass / mass.sum()


def adaptive_histogram(
    sample: Sample, edges: Array, frequency: Array, on_lattice: bool, smooth: float
) -> Array:
    """Return the shares `frequency` without the stripes that rounding causes.

    If `smooth` is above 0, sampling noise is smoothed too. `on_lattice` says that each
    bin is a whole number of rounding steps wide. `frequency` is changed in place.
    """
    profile, data = Profile(sample), sample.distinct
    first, last = np.flatnonzero(frequency)[[0, -1]]
    inner = edges[first : last + 2]
    if not on_lattice and FEW_VALUES <= len(data) < sample.size:
        # Bins that hold one and two rounded values in turn would look striped.
        frequency[first : last + 1] = np.diff(profile.unrounded.below(inner))
        frequency /= frequency.sum() or 1
    if smooth and not profile.is_concentrated:
        heaped = profile.is_tied and profile.heaps.sum() >= 3
        step = profile.median_gap / 2 if on_lattice else 0
        # The rows may stop partway through the two outer bins.
        covered, width = np.ones(len(inner) - 1), inner[1] - inner[0]
        covered[0] = min(max((inner[1] - data.values[0] + step) / width, 0.5), 1)
        covered[-1] = min(max((data.values[-1] + step - inner[-2]) / width, 0.5), 1)
        shares = frequency[first : last + 1]
        shares[:] = _smoothed(shares, covered, sample.n, heaped, smooth / USUAL_SMOOTH)
    return frequency


def _smoothed(
    frequency: Array, covered: Array, n: float, heaped: bool, strength: float
) -> Array:
    """Return the shares smoothed by a Gaussian kernel. Lengths are in bins.

    `covered` is the part of each bin that lies within the data's range. Dividing by the
    smoothed coverage keeps the height at a hard bound. `strength` multiplies the
    bandwidth.
    """
    place = np.arange(len(frequency))
    sd = np.sqrt(frequency @ (place - frequency @ place) ** 2)
    # For a normal, two rows share a bin with probability 1 / (2 sqrt(pi) sd). Solved
    # for the sd, that measures the width of the modes and ignores the distance between
    # them.
    same_bin_probability = (frequency @ frequency - 1 / n) * n / max(n - 1, 1)
    spread = sd
    if same_bin_probability > 0:
        spread = min(sd, 1 / (2 * np.sqrt(np.pi) * same_bin_probability))
    # Heaps make false peaks however many rows there are.
    enough_bandwidth = np.inf if heaped else _ENOUGH_ROWS / n * spread / np.sqrt(2)
    usual_bandwidth = min(_BANDWIDTH_FACTOR * spread * n**-0.2, enough_bandwidth)
    bandwidth = max(strength * usual_bandwidth, 1e-3)
    distance = np.abs(np.arange(1 - len(place), len(place))) / bandwidth
    kernel = np.exp(-(np.minimum(distance, 30) ** 2) / 2)
    mass_near = np.convolve(kernel, frequency, "valid")
    coverage_near = np.convolve(kernel, covered, "valid")
    is_near = np.convolve(distance <= _REACH_IN_BANDWIDTHS, frequency, "valid") > 0
    smoothed = mass_near / coverage_near * covered * is_near
    return smoothed / smoothed.sum()
