"""Checks for data that are too few to test. Such a test reports "cannot tell"."""

from __future__ import annotations

from math import comb

import numpy as np

from ..samples.sample import Array, Sample
from .clusters import WHOLE, Clustering, OneClusterError

#: A test needs 3 rows in each sample, and 3 that differ from the commonest value.
_FEWEST_ROWS = 3
#: A test needs 4 clusters in each sample: 4 against 4 is the least that can reach 5%.
_FEWEST_CLUSTERS = 4
#: Unless each cluster lies in one of two samples, a test needs 6 clusters in all. Five
#: random signs all agree once in 16 times, which is over 5%.
_FEWEST_SIGNS = 6
#: A permutation p-value needs 20 distinct splits to reach 0.05.
_FEWEST_SPLITS = 20


def design_shortage(clustering: Clustering | None, *samples: Sample) -> str:
    """Return why the samples are too small to test, or "" if they are not."""
    if any(s.n < _FEWEST_ROWS - 0.5 < s.size for s in samples):
        return f"the weights leave a sample under {_FEWEST_ROWS} effective rows"
    if clustering:
        if clustering.layout != WHOLE and len(clustering) < _FEWEST_SIGNS:
            return f"there are only {len(clustering)} clusters"
        if (fewest := clustering.fewest) < _FEWEST_CLUSTERS:
            return f"a sample has only {_counted(fewest, 'cluster')}"
        return ""
    small, total = min(s.size for s in samples), sum(s.size for s in samples)
    has_few_splits = False
    if len(samples) == 2 and total < _FEWEST_SPLITS:
        splits = comb(total, small)
        if 2 * small == total:  # swapping two equal halves gives no new split
            splits //= 2
        has_few_splits = splits < _FEWEST_SPLITS
    if small < _FEWEST_ROWS or has_few_splits:
        return f"a sample has only {_counted(small, 'row')}"
    return ""


def interval_shortage(a: Sample, b: Sample) -> str:
    """Return why two samples are too small for an interval, or "" if they are not."""
    try:
        return design_shortage(Clustering.of(a, b), a, b)
    except OneClusterError:
        return "each sample lies in one cluster"


def event_shortage(cell: Array, counts: Array, clustering: Clustering | None) -> str:
    """Return a reason if only 1 or 2 rows lie outside the commonest cell, or else "".

    With clusters, it counts the clusters that have such rows. `cell` and `counts` have
    each entry's cell and its number of rows.
    """
    rows = np.bincount(cell, counts)
    events, unit = round(rows.sum() - rows.max()), "row"
    if clustering:
        own = clustering.sums(counts * (cell != rows.argmax()))
        events, unit = int(np.count_nonzero(own)), "cluster"
    if 0 < events < _FEWEST_ROWS:
        return f"the values differ in only {_counted(events, unit)}"
    return ""


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
