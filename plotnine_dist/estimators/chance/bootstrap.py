"""Bands from resamples of rows, or of whole clusters."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..samples.sample import Array, Sample
from ..support.errors import DegenerateError
from ..support.rules import RandomState
from .clusters import Clustering
from .resampling import WRITTEN_OUT, percentile_band


def bootstrap_band(
    samples: Sequence[Sample],
    estimate: Callable[..., Array],
    band: float,
    n_resamples: int,
    random_state: RandomState,
) -> Array:
    """The lower and the upper limit of a curve, pointwise.

    `estimate` makes the curve from each sample's weights in a resample.
    """
    clustering = Clustering.of(*samples)

    def resampled(rng: np.random.Generator) -> Array:
        if not clustering:
            return estimate(*(_row_weights(sample, rng) for sample in samples))
        times = np.split(clustering.times_drawn(rng), [len(samples[0])])
        masses = [own * s.mass for own, s in zip(times, samples, strict=False)]
        if not all(mass.any() for mass in masses):
            raise DegenerateError("A resample has no cluster of one sample.")
        return estimate(*masses)

    band = clustering.widened(band) if clustering else band
    return percentile_band(resampled, band, n_resamples, random_state)


def _row_weights(sample: Sample, rng: np.random.Generator) -> Array:
    """Each entry's weight in one resample of the rows."""
    if sample.counts is not None and sample.size > WRITTEN_OUT:
        times = rng.multinomial(sample.size, sample.counts / sample.size)
    else:
        drawn = rng.integers(sample.size, size=sample.size)
        times = np.bincount(drawn, minlength=sample.size)
        if sample.counts is not None:
            times = np.add.reduceat(times, np.cumsum(sample.counts) - sample.counts)
    return times * sample.row_weights
