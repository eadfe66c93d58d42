"""Scores that detect a shift within clusters, such as before and after a treatment.

Such a shift may be too small to move any row into another cell.
"""

from __future__ import annotations

import numpy as np
import scipy

from ..chance.clusters import WHOLE, Clustering
from ..chance.two_samples.relabeling import Relabeling
from ..samples.sample import Array
from ..samples.sorting import numbered
from .cells import Column


def shift_scores(column: Column, labels: Relabeling) -> Array | None:
    """Return a score for each entry, scaled so that their contrast has an sd near 1.

    The scores are signed ranks if most rows are paired, and otherwise centred
    mid-ranks. Return None unless the column is numeric, clusters hold rows of both
    samples, and the scores differ within them.
    """
    clustering = labels.clustering
    if column.categorical or not clustering or clustering.layout == WHOLE:
        return None
    known = np.isfinite(column.values)
    if not known.any():
        return None
    scores = _signed_ranks(np.where(known, column.values, 0), known, labels, clustering)
    if scores is None:
        scores = np.zeros(len(known))
        which = numbered(column.values[known])[1]
        shares = np.bincount(which, labels.pooled[known])
        scores[known] = (shares.cumsum() - shares / 2 - shares.sum() / 2)[which]
    sd = np.linalg.norm(clustering.sums(scores * labels.observed))
    return scores / sd if sd > 1e-12 else None


def _signed_ranks(
    values: Array, known: Array, labels: Relabeling, clustering: Clustering
) -> Array | None:
    """Return scores for Wilcoxon's signed-rank statistic, or None if it does not fit.

    A pair is a cluster with equally many values in both samples, and with the usual
    ratio between their weights. At least half of the rows must be in pairs.
    """
    sides = np.sign(labels.observed)
    rows, mass = labels.counts * known, np.abs(labels.observed) * known
    is_pair = (clustering.sums(rows) > 0) & (clustering.sums(rows * sides) == 0)
    if not is_pair.any():
        return None
    mass_a, mass_b = (clustering.sums(mass * (sides == side)) for side in (1, -1))
    mass_a, mass_b = np.where(is_pair, mass_a, 1), np.where(is_pair, mass_b, 1)
    is_pair &= np.isclose(mass_a / mass_b, np.median((mass_a / mass_b)[is_pair]))
    if 2 * clustering.sums(rows)[is_pair].sum() < rows.sum():
        return None
    cluster = clustering.of_entry
    side_mass = np.where(sides > 0, mass_a[cluster], mass_b[cluster])
    share_of_side = mass / side_mass
    changes = clustering.sums(values * share_of_side * sides)
    # A mean's last digits depend on the order of its rows, and are no real change.
    rounding_error = 1e-14 * clustering.sums(np.abs(values) * share_of_side)
    changed = is_pair & (np.abs(changes) > rounding_error)
    if not changed.any():
        return None
    # Rounded, so that the last digits of a difference break no tie.
    changes = changes[changed]
    relative = (np.abs(changes) / np.median(np.abs(changes))).round(6)
    ranks = np.zeros(len(clustering))
    ranks[changed] = np.sign(changes) * scipy.stats.rankdata(relative)
    # Divide by the pair's rows, so that together they add its rank once.
    ranks /= np.maximum(clustering.sums(rows), 1)
    return ranks[clustering.of_entry] * sides * known
