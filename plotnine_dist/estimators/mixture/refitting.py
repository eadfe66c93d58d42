"""A mixture's null distribution, for a model that is refitted to each permutation."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np

from ..chance.clusters import Clustering
from ..chance.permutation import Chance
from ..chance.resampling import Null
from ..chance.shortage import design_shortage, event_shortage
from ..chance.two_samples.against_null import AgainstNull
from ..samples.sample import Array, Sample, mean_and_sd
from ..samples.sites import Sites
from ..samples.sorting import numbered
from .decomposition import KernelFit
from .nulls import SHUFFLES
from .places import Places

#: A null that shuffles columns keeps each margin. That is approximated by keeping its
#: shares in up to 48 ranges.
_N_MARGIN_RANGES = 48


def places_against_null(
    fit: KernelFit, data: Sample, simulated: Sample, null: Null
) -> tuple[Places, Chance]:
    """Return the places of the data and the simulation, and their contrasts' null."""
    points = fit.scale(np.concatenate([data.values, simulated.values]))
    relabeling = AgainstNull(data, simulated)
    places = Places.of(points, fit.method, relabeling)
    relabeling = relabeling.with_design_effect(places.sites)
    chance = _refitted_chance(relabeling, null, places.sites)
    return replace(places, relabeling=relabeling), chance


def null_chance(data: Sample, simulated: Sample, null: Null, sites: Sites) -> Chance:
    """Return the contrasts and their null, at given sites of data and simulation."""
    relabeling = AgainstNull(data, simulated).with_design_effect(sites)
    return _refitted_chance(relabeling, null, sites)


def _refitted_chance(relabeling: AgainstNull, null: Null, sites: Sites) -> Chance:
    points = np.concatenate([relabeling.a.values, relabeling.b.values])
    features = _features(points, sites, sites.sums(relabeling.pooled), null)
    chance = relabeling.refitted(sites, features)
    return chance._replace(cannot_tell=null_shortage(relabeling.a))


def null_shortage(data: Sample) -> str:
    """Return why the data are too few to test against a null, or "" if they are not."""
    clustering = Clustering.of(data)
    of_variables = (
        event_shortage(numbered(x)[1], data.row_counts, clustering)
        for x in data.values.T
    )
    return design_shortage(clustering, data) or min(of_variables, key=len)


def _features(points: Array, sites: Sites, shares: Array, null: Null) -> Array:
    """Return the quantities whose means the null is fitted to: [site, feature]."""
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
            margin = Sample(strips, shares).distinct
            cuts = np.unique(margin.even_quantiles(_N_MARGIN_RANGES))
            columns += [strips <= cut for cut in cuts]
    return np.column_stack(columns)


def _strips(x: Array, sites: Sites) -> Array:
    """Return, for each site, the number of its strip of the grid along one variable.

    Sites whose values of x overlap are in one strip. A margin's range must consist of
    whole strips. A range of single cells would hold those cells fixed as if they were a
    margin, and so hide how much they vary.
    """
    low, high = np.full((2, len(sites.points)), [[np.inf], [-np.inf]])
    np.minimum.at(low, sites.of_entry, x)
    np.maximum.at(high, sites.of_entry, x)
    order, strips = np.argsort(low), np.zeros(len(low))
    is_apart = low[order[1:]] > np.maximum.accumulate(high[order[:-1]])
    strips[order[1:]] = np.cumsum(is_apart)
    return strips
