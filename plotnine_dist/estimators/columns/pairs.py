"""A shift within pairs, which may be too small to carry a row into another cell."""

from __future__ import annotations

import numpy as np
import scipy

from ..chance.clusters import WHOLE
from ..chance.relabeling import Relabeling
from ..samples.sample import Array
from .cells import Column


def signed_ranks(column: Column, labels: Relabeling) -> Array | None:
    """Scores of the rows, whose contrast is Wilcoxon's signed-rank statistic.

    A pair is a cluster with equally many values in both samples. None if there is none.
    """
    clustering = labels.clustering
    if column.categorical or not clustering or not labels.is_exact:
        return None
    if clustering.scheme == WHOLE:
        return None
    known, sides = np.isfinite(column.values), np.sign(labels.observed)
    rows = np.append(labels.a.mass, labels.b.mass) * known
    sizes = clustering.sums(rows)
    is_pair = (sizes > 0) & (clustering.sums(rows * sides) == 0)
    sizes = np.maximum(sizes, 1)
    changes = clustering.sums(np.where(known, column.values, 0) * rows * sides) / sizes
    changed = is_pair & (changes != 0)
    if not changed.any():
        return None
    # Rounded, so that the last digits of a difference break no tie.
    changes = changes[changed]
    relative = (np.abs(changes) / np.median(np.abs(changes))).round(6)
    ranks = np.zeros(len(clustering))
    ranks[changed] = np.sign(changes) * scipy.stats.rankdata(relative)
    # Scaled so that each pair adds its rank, and chance gives an sd of 1.
    ranks /= np.linalg.norm(ranks) * (1 / labels.a.size + 1 / labels.b.size) / 2
    return (ranks / sizes)[clustering.of_entry] * sides * known
