"""Choosing the rows to estimate a mixture from, where all would take too long."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
import scipy

from ..chance.clusters import Clustering
from ..chance.resampling import resample_rows
from ..samples.sample import Array, Sample, as_points, mean_and_sd, pool
from ..samples.sites import Sites
from ..samples.sorting import lexical_order
from .decomposition import Kernel

#: From 4 variables, binning does not pay, and every pair of rows is summed.
_GRIDLESS_DIMENSIONS = 4
#: So by default, only 20,000 rows are used there.
_DEFAULT_MAX_ROWS = 20_000
#: Up to 10% of the kept rows are chosen for being isolated.
_MAX_ISOLATED_SHARE = 0.1
#: A row's isolation is its distance to the second nearest of 256 random rows, which
#: represent the bulk of the data.
_BULK_ROWS = 256
#: Rows are binned into cells with a side of 1 sd, and the rows of a cell share one
#: distance. A cell at a distance of 1 sd or less is never isolated.
_CELL_SIDE = 1


def default_max_rows(n_variables: int, kernel: Kernel) -> int | None:
    """Return the most rows to estimate from by default, or None for no limit.

    There is none if the user gave a bandwidth, since it could not widen to suit fewer
    rows; nor for the exact method.
    """
    may_thin = kernel.method == "auto" and kernel.bandwidth is None
    is_slow = n_variables >= _GRIDLESS_DIMENSIONS
    return _DEFAULT_MAX_ROWS if may_thin and is_slow else None


class Thinned(NamedTuple):
    """The thinned `samples`, and how they relate to the whole ones."""

    samples: Sequence[Sample]
    #: The pooled numbers of the entries that were kept.
    entries: Array | slice
    #: The positions in `entries` of those that were kept for being isolated.
    isolated: Array
    #: The samples before thinning.
    whole: Sequence[Sample]


def thinned(samples: Sequence[Sample], most: int, rng: np.random.Generator) -> Thinned:
    """Thin one or two samples to about `most` entries in all.

    A small sample stays whole. Isolated rows are kept, with the small share of the
    weight that they had among all rows. Pairs stay together. Other rows are drawn in
    proportion to their weight, so that no heavy one is lost.
    """
    clustering, ends = Clustering.of(*samples), [len(samples[0])]
    is_isolated = _most_isolated(samples, int(_MAX_ISOLATED_SHARE * most), rng)
    priorities: list[Array] | list[None] = [None, None]
    if clustering and clustering.links_samples:
        starts, clusters = rng.random(len(clustering)), clustering.of_entry
        priorities = [_priorities(own, starts, rng) for own in np.split(clusters, ends)]
        if clustering.rows.max() == 1:  # an isolated row keeps its partner
            is_isolated = (clustering.sums(is_isolated) > 0)[clusters]
    found, entries, total = [], [], sum(map(len, samples))
    for i, sample in enumerate(samples):
        size = max(most // len(samples), most - (total - len(sample)))
        rows = np.arange(len(sample))
        if len(sample) > size:
            stays = np.split(is_isolated, ends)[i]
            sample, rows = _thin_one(sample, size, stays, priorities[i], rng)
        found.append(sample)
        entries.append(rows + i * ends[0])
    kept = np.concatenate(entries)
    return Thinned(found, kept, np.flatnonzero(is_isolated[kept]), samples)


def _thin_one(
    sample: Sample,
    size: int,
    stays: Array,
    priorities: Array | None,
    rng: np.random.Generator,
) -> tuple[Sample, Array]:
    """Return a sample thinned to about `size` entries, and those entries' numbers.

    Entries marked in `stays` are always kept. Of the others, those with the lowest
    `priorities` are kept, if priorities are given.
    """
    others = np.flatnonzero(~stays)
    rest, size = sample.take(others), size - stays.sum()
    if priorities is None:
        drawn, mass = np.unique(resample_rows(rest, size, rng), return_counts=True)
        counts = np.minimum(mass, rest.row_counts[drawn])
    else:
        drawn = np.sort(priorities[others].argsort()[:size])
        mass, counts = rest.mass[drawn], rest.row_counts[drawn]
    rows = np.append(others[drawn], np.flatnonzero(stays))
    mass = np.append(mass * (rest.mass.sum() / mass.sum()), sample.mass[stays])
    counts, kept = np.append(counts, sample.row_counts[stays]), sample.take(rows)
    return as_points(kept.values, mass / counts, "rows", counts, kept.clusters), rows


def _most_isolated(
    samples: Sequence[Sample], count: int, rng: np.random.Generator
) -> Array:
    """Return a mask of the at most `count` pooled entries furthest from the bulk.

    The bulk is a small random set of rows. Distances are to the second nearest of
    those, since one of them may fall in an isolated pocket by chance.
    """
    pooled = reduce(pool, samples)
    mean, sd = mean_and_sd(pooled)
    z = (pooled.values - mean) / sd
    bulk = scipy.spatial.cKDTree(z[resample_rows(pooled, min(_BULK_ROWS, len(z)), rng)])
    cells = Sites.on_grid(z, _CELL_SIDE)
    distance = bulk.query(cells.points, [2])[0][cells.of_entry, 0]
    return distance > max(np.partition(distance, -count - 1)[-count - 1], _CELL_SIDE)


def _priorities(cluster: Array, starts: Array, rng: np.random.Generator) -> Array:
    """Return a number from 0 to 1 for each entry. The lowest are kept first.

    A cluster's numbers are evenly spaced from its random start. So a large cluster
    keeps its share of the rows, and the two rows of a pair get the same number.
    """
    order = lexical_order([cluster, rng.random(len(cluster))])
    sizes = np.bincount(cluster)
    place = np.empty(len(cluster))
    place[order] = np.arange(len(cluster)) - (sizes.cumsum() - sizes)[cluster[order]]
    return (place + starts[cluster]) / sizes[cluster]
