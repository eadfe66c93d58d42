"""A mixture's data against simulations of a null, which follows each shuffle."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np

from ..chance.permutation import Chance
from ..chance.resampling import Null
from ..chance.two_samples.against_null import AgainstNull
from ..samples.sample import Array, Sample, mean_and_sd
from ..samples.sites import Sites
from .decomposition import KernelFit
from .nulls import SHUFFLES
from .places import Places

#: A shuffled column's margin is held fixed in up to 48 ranges.
_RANGES = 48


def null_places(
    fit: KernelFit, data: Sample, simulated: Array, null: Null, for_test: bool
) -> tuple[Places, Chance]:
    """The places of the data and the simulated points, and what chance gives there."""
    points = np.concatenate([data.values, simulated])
    labels = AgainstNull(data, Sample(simulated))
    places = Places.of(fit.scale(points), fit.method, labels, for_test)
    labels = labels.with_design_effect(places.sites)
    places = replace(places, labels=labels)
    features = _features(points, places.sites, places.pooled, null)
    return places, labels.refitted(places.sites, features)


def _features(points: Array, sites: Sites, shares: Array, null: Null) -> Array:
    """Sites by the quantities whose means the null takes from the data."""
    columns = [np.ones(len(shares))]
    if null == "normal":
        rows = Sample(points)
        mean, sd = mean_and_sd(rows)
        linear = [np.ones(len(points)), *((points - mean) / sd).T]
        sizes = sites.sums(rows.mass)
        products = combinations_with_replacement(linear, 2)
        columns = [sites.sums(x * y) / sizes for x, y in products]
    elif null in SHUFFLES:
        for x in points.T:
            strips = _strips(x, sites)
            cuts = np.unique(Sample(strips, shares).distinct.even_quantiles(_RANGES))
            columns += [strips <= cut for cut in cuts]
    return np.column_stack(columns)


def _strips(x: Array, sites: Sites) -> Array:
    """For each site, the number of its strip of the grid along one variable.

    A range must take in whole strips. One that took single cells would hold them
    fixed as if they were a margin, and so hide how much they vary.
    """
    low, high = np.full((2, len(sites.points)), [[np.inf], [-np.inf]])
    np.minimum.at(low, sites.of_entry, x)
    np.maximum.at(high, sites.of_entry, x)
    order, strips = np.argsort(low), np.zeros(len(low))
    is_apart = low[order[1:]] > np.maximum.accumulate(high[order[:-1]])
    strips[order[1:]] = np.cumsum(is_apart)
    return strips
