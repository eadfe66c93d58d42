"""Bootstrap confidence bands, from resamples of rows or of whole clusters."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..samples.sample import Array, Sample
from ..samples.sites import membership
from ..support.errors import DegenerateError
from ..support.rules import RandomState
from .clusters import Clustering
from .resampling import percentile_band

#: Draws one resample. It returns an array for each sample, with each run's total
#: weight.
_Resampler = Callable[[np.random.Generator], list[Array]]


def bootstrap_band(
    samples: Sequence[Sample],
    runs: Sequence[Array],
    estimate: Callable[..., Array],
    band: float,
    n_resamples: int,
    random_state: RandomState,
    finish: Callable[[Array], Array] = np.asarray,
) -> Array:
    """Return the lower and upper limits of a curve's pointwise bootstrap band.

    A run is a stretch of consecutive entries of which the curve needs only the total
    weight. `runs` has, for each sample, the index at which each run starts.

    `estimate` gets one resample, as an array of run weights for each sample, and
    returns the curve. It may leave part of that work to `finish`, as in
    `percentile_band`.
    """
    if clustering := Clustering.of(*samples):
        draw = _cluster_resampler(samples, runs, clustering)
        band = clustering.widened_level(band)
    else:
        draw = _row_resampler(samples, runs)

    def resampled(rng: np.random.Generator) -> Array:
        return estimate(*draw(rng))

    return percentile_band(resampled, band, n_resamples, random_state, finish)


def _row_resampler(samples: Sequence[Sample], runs: Sequence[Array]) -> _Resampler:
    """Return a function that resamples rows, by a multinomial draw on the runs.

    A run with unequal weights counts as its effective number of rows (Kish), (Σw)² /
    Σw², and each row drawn from it weighs Σw² / Σw.
    """
    parts = []
    for sample, starts in zip(samples, runs, strict=True):
        mass, squares = (
            np.add.reduceat(x, starts) for x in (sample.mass, sample.squares)
        )
        rows = mass**2 / squares
        parts.append((round(rows.sum()), rows / rows.sum(), squares / mass))
    return lambda rng: [rng.multinomial(n, p) * weight for n, p, weight in parts]


def _cluster_resampler(
    samples: Sequence[Sample], runs: Sequence[Array], clustering: Clustering
) -> _Resampler:
    """Return a function that resamples whole clusters, with replacement."""
    pairs = zip(samples, runs, strict=True)
    sizes = np.concatenate([np.diff(own, append=len(s)) for s, own in pairs])
    members = membership(np.repeat(np.arange(len(sizes)), sizes)[:, None], len(sizes))
    masses = clustering.by_cell(np.concatenate([s.mass for s in samples]), members)

    def draw(rng: np.random.Generator) -> list[Array]:
        drawn = masses @ clustering.bootstrap_counts(rng)
        parts = np.split(drawn, [len(runs[0])])[: len(samples)]
        if not all(part.any() for part in parts):
            raise DegenerateError("A resample has no cluster of one sample.")
        return parts

    return draw
