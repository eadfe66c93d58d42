"""Bands from resamples of rows, or of whole clusters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing

import numpy as np

from ..samples.sample import Array, Sample
from ..samples.sites import membership
from ..support.errors import DegenerateError
from ..support.progress import one_ahead
from ..support.rules import RandomState
from .clusters import Clustering
from .resampling import percentile_band

#: What draws the weight of each run of each sample.
_Resampler = Callable[[np.random.Generator], list[Array]]
#: From 5,000 runs, the next resample is drawn in another thread.
_MANY_RUNS = 5000


def bootstrap_band(
    samples: Sequence[Sample],
    runs: Sequence[Array],
    estimate: Callable[..., Array],
    band: float,
    n_resamples: int,
    random_state: RandomState,
    finish: Callable[[Array], Array] = np.asarray,
) -> Array:
    """The lower and the upper limit of a curve, pointwise.

    `runs` has, for each sample, the first entry of each run of entries that need not
    be told apart. `estimate` makes the curve from the runs' weights in a resample, or
    leaves some of that to `finish`, as in `percentile_band`.
    """
    rng, ahead = np.random.default_rng(random_state), 0
    if clustering := Clustering.of(*samples):
        draw, band = _by_cluster(samples, runs, clustering), clustering.widened(band)
    else:
        draw = _by_counts(samples, runs)
        ahead = n_resamples if sum(map(len, runs)) >= _MANY_RUNS else 0
    with closing(one_ahead(lambda: draw(rng), ahead)) as coming:

        def resampled(rng: np.random.Generator) -> Array:
            return estimate(*(next(coming, None) or draw(rng)))

        return percentile_band(resampled, band, n_resamples, rng, finish)


def _by_counts(samples: Sequence[Sample], runs: Sequence[Array]) -> _Resampler:
    """A multinomial draw on the runs.

    A run with unequal weights is resampled as its Kish's effective number of rows.
    """
    parts = []
    for sample, starts in zip(samples, runs, strict=True):
        mass, squares = (
            np.add.reduceat(x, starts) for x in (sample.mass, sample.squares)
        )
        rows = mass**2 / squares
        parts.append((round(rows.sum()), rows / rows.sum(), squares / mass))
    return lambda rng: [rng.multinomial(n, p) * weight for n, p, weight in parts]


def _by_cluster(
    samples: Sequence[Sample], runs: Sequence[Array], clustering: Clustering
) -> _Resampler:
    pairs = zip(samples, runs, strict=True)
    sizes = np.concatenate([np.diff(own, append=len(s)) for s, own in pairs])
    members = membership(np.repeat(np.arange(len(sizes)), sizes)[:, None], len(sizes))
    masses = clustering.by_cell(np.concatenate([s.mass for s in samples]), members)

    def draw(rng: np.random.Generator) -> list[Array]:
        drawn = masses @ clustering.times_drawn(rng)
        parts = np.split(drawn, [len(runs[0])])[: len(samples)]
        if not all(part.any() for part in parts):
            raise DegenerateError("A resample has no cluster of one sample.")
        return parts

    return draw
