"""What a permutation changes by ranking its samples anew.

Each sample is ranked by itself, so chance moves the rows' ranks, and not only which
rows there are. A permutation of fixed scores misses that part of a correlation's
variance. It is large where a relation is close and curved, as between a number and its
own classes. To first order it is a sum over the rows too, as in Genest, Ghoudi and
Rivest (1995), A semiparametric estimation procedure of dependence parameters in
multivariate families of distributions, Biometrika 82(3).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..samples.sample import Array
from .rank_scores import Ranks

#: Ranks are cut into 24 bins for that sum. One more bin holds the missing values.
_N_BINS = 24


class Reranking:
    """The shifts of each column's ranks in each draw, and their effect on means."""

    def __init__(
        self, ranks: Sequence[tuple[Ranks, Ranks]], contrasts: Array, pooled: Array
    ) -> None:
        """Take `contrasts` by [scheme, draw, site], and the sites' `pooled` shares."""
        self.pooled = pooled.astype(np.float32)
        #: The bin of each site's mid-rank, indexed [column, site].
        self.bins = np.array(
            [np.concatenate([_bins(r) for r in both]) for both in ranks]
        )
        shifts = []
        for bins in self.bins:
            members = (bins[:, None] == np.arange(_N_BINS)).astype(np.float32)
            in_bins, shares = contrasts @ members, pooled @ members
            total = shares.sum() or 1
            below, ranks_of_bins = (
                x.cumsum(axis=-1) - x / 2 for x in (in_bins, shares / total)
            )
            shifts.append(
                (below - in_bins.sum(axis=-1, keepdims=True) * ranks_of_bins) / total
            )
        #: How far each bin's rank moves, indexed [column, scheme, draw, bin].
        self.shifts = np.array(shifts)

    def effect(self, columns: Array, slopes: Array) -> Array:
        """Return the contrasts that reranking adds to some means: [scheme, draw, mean].

        The i-th mean is of values that change with the rank in the i-th of `columns`,
        at the rates `slopes`, which are indexed [mean, site].
        """
        places = self.bins[columns] + (_N_BINS + 1) * np.arange(len(slopes))[:, None]
        size = (_N_BINS + 1) * len(slopes)
        sums = np.bincount(places.ravel(), (slopes * self.pooled).ravel(), size)
        by_bin = sums.reshape(len(slopes), -1)[:, :-1]
        return np.einsum("msdb,mb->sdm", self.shifts[columns], by_bin)


def _bins(ranks: Ranks) -> Array:
    of_values = (_N_BINS * ranks.middles).astype(int).clip(max=_N_BINS - 1)
    return np.append(of_values, _N_BINS)[ranks.of_entry]
