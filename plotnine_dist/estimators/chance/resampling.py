"""Drawing rows: to a common size, by weight, for a band, or from a model."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from ..samples.sample import Array, Sample, as_points, finite_sample
from ..support.errors import DegenerateError, InputError
from ..support.progress import progress_bar
from ..support.rules import (
    NONE,
    PROPORTION,
    RANDOM_STATE,
    RESAMPLES,
    RandomState,
    Rule,
)

#: Two samples count as equally large if their sizes are within a factor of 1.25.
SIZE_TOLERANCE = 1.25
#: Counted entries are expanded to at most 50,000 rows, for plotting or simulating.
MOST_POINTS = 50_000

BAND_RULES = {
    "band": PROPORTION | NONE,
    "n_resamples": RESAMPLES,
    "random_state": RANDOM_STATE,
}


def draw_seed(random_state: RandomState) -> int:
    """Draw an integer seed, so that a sequence of draws can be repeated."""
    return int(np.random.default_rng(random_state).integers(2**62))


def fixed_seed(random_state: RandomState) -> int:
    """Return `random_state` if it is an integer, or else draw a seed from it."""
    if random_state is None or isinstance(random_state, np.random.Generator):
        return draw_seed(random_state)
    return random_state


def resample_rows(sample: Sample, size: int, rng: np.random.Generator) -> Array:
    """Draw `size` entry numbers in proportion to weight, with few repeats."""
    n_rows = len(sample)
    if sample.weights is None and size >= n_rows:
        return np.append(np.arange(n_rows), rng.integers(n_rows, size=size - n_rows))
    order = rng.permutation(n_rows)
    if sample.weights is None:
        return order[:size]
    # Systematic resampling repeats a row only if its weight calls for it.
    cumulative = np.cumsum(sample.weights[order])
    marks = (np.arange(size) + rng.random()) / size * cumulative[-1]
    return order[np.searchsorted(cumulative[:-1], marks, side="right")]


def entries_to_show(sample: Sample, random_state: RandomState) -> Array:
    """Return the entry number of each point to plot.

    Without counts, that is each entry once. With counts, an entry is repeated by its
    count, and the total is sampled down to `MOST_POINTS`.
    """
    if sample.counts is None:
        return np.arange(len(sample))
    rows = Sample(sample.values, sample.counts.astype(float))
    rng = np.random.default_rng(random_state)
    return resample_rows(rows, min(sample.size, MOST_POINTS), rng)


def written_out(sample: Sample, random_state: RandomState) -> Sample:
    """Expand counted entries to single rows, sampled down to `MOST_POINTS`."""
    if sample.counts is None:
        return sample
    rows = entries_to_show(sample, random_state)
    part = sample.take(rows)
    return as_points(part.values, part.row_weights, clusters=part.clusters)


def at_most_entries(sample: Sample, most: int, rng: np.random.Generator) -> Sample:
    """Return the sample, or if it has over `most` entries, about `most` of its rows."""
    if len(sample) <= most:
        return sample
    counts = rng.binomial(sample.row_counts, most / sample.size)
    weights = sample.row_weights if sample.is_weighted else None
    thinned = finite_sample(sample.values, weights, counts, sample.clusters)
    assert thinned
    return thinned


def percentile_band(
    estimate: Callable[[np.random.Generator], Array],
    band: float,
    n_resamples: int,
    random_state: RandomState,
    finish: Callable[[Array], Array] = np.asarray,
) -> Array:
    """Return the lower and upper pointwise percentiles of a resampled curve.

    `estimate` draws one resample and returns its estimate. `finish` turns all the
    estimates, which are the rows of its argument, into curves.
    """
    rng = np.random.default_rng(random_state)
    curves = []
    with progress_bar(n_resamples, "resamples") as bar:
        for _ in range(100 * n_resamples):
            # A resample of a rare value may be constant; another is drawn instead.
            with suppress(DegenerateError):
                curves.append(estimate(rng))
                bar.update()
            if len(curves) == n_resamples:
                break
        else:
            raise DegenerateError(
                "Too few rows for a `band`: nearly every resample has no estimate. "
                "Leave `band` out."
            )
    ends = [(1 - band) / 2, (1 + band) / 2]
    return np.quantile(finish(np.array(curves)), ends, axis=0)


#: A null model: its name, or a function (points, rng) that simulates from it.
Null = str | Callable[[Array, np.random.Generator], ArrayLike]
MODEL = Rule(callable, "a function (points, rng) -> array")


def call_null_function(null: Null, points: Array, rng: np.random.Generator) -> Array:
    """Call a user's `null` function, and return its result once it is checked."""
    assert callable(null)
    simulated, shape = null(points, rng), points.shape
    try:
        array = np.asarray(simulated, dtype=float)
    except (TypeError, ValueError):
        raise InputError("The `null` function must return numbers.") from None
    if array.shape != shape and (*array.shape, 1) != shape:
        raise InputError(
            f"The `null` function returned shape {array.shape}; it must return the "
            f"shape of the points that it is given, {shape}."
        )
    if not np.isfinite(array).all():
        raise InputError(
            "The `null` function returned NaN or infinity; every value must be finite."
        )
    return array.reshape(shape)
