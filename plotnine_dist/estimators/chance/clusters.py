"""Rows that depend on each other, and the scheme by which chance is drawn on them."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from ..samples.sample import Array, Sample
from ..samples.sorting import numbered
from ..support.errors import InputError
from ..support.rules import Choice

#: Fewer clusters than this, or half as many in one of two samples, get a warning.
_FEW = 10
WHOLE, WITHIN, MULTIPLIED = "shuffled whole", "swapped within", "multipliers"
RESAMPLED = "resampled whole"
_WHY = {
    WHOLE: "each of the {} clusters lies in one sample",
    WITHIN: "each of the {} clusters has rows in both samples",
    MULTIPLIED: "each of the {} clusters gets one random sign",
    RESAMPLED: "a band draws {} clusters anew",
}


@dataclass(frozen=True)
class Clustering:
    """The clusters of one sample, or of two. They are numbered as their labels rise."""

    #: Each entry's cluster, the first sample's entries first.
    of_entry: Array
    #: The weight, indexed [sample, cluster].
    mass: Array
    is_weighted: bool

    @classmethod
    def of(cls, *samples: Sample) -> Clustering | None:
        """None if no two rows share a cluster."""
        labels = [s.clusters for s in samples if s.clusters is not None]
        if not labels:
            return None
        names, of_entry = numbered(np.concatenate(labels))
        if len(names) == sum(sample.size for sample in samples):
            return None
        parts = zip(np.split(of_entry, [len(samples[0])]), samples, strict=False)
        mass = np.array([np.bincount(own, s.mass, len(names)) for own, s in parts])
        if (mass > 0).sum(axis=1).max() < 2:
            whose = "All rows are" if len(names) == 1 else "Each sample is"
            raise InputError(
                f"{whose} in one cluster, and chance can only be told from how "
                "clusters vary. Use smaller clusters, such as shorter blocks of time."
            )
        return cls(of_entry, mass, any(sample.is_weighted for sample in samples))

    def __len__(self) -> int:
        return self.mass.shape[1]

    @property
    def links_samples(self) -> bool:
        """Whether a cluster has rows in both samples, as a pair has."""
        return bool(((self.mass > 0).sum(axis=0) > 1).any())

    @cached_property
    def scheme(self) -> str:
        """How a test draws under its null."""
        if self.is_weighted or len(self.mass) == 1:
            return MULTIPLIED
        if not self.links_samples:
            return WHOLE
        return WITHIN if self.mass.all() else MULTIPLIED

    def choice(self, for_band: bool = False) -> Choice:
        scheme = RESAMPLED if for_band else self.scheme
        return Choice("cluster", scheme, _WHY[scheme].format(f"{len(self):,}"))

    @property
    def caution(self) -> str:
        """Words on too few clusters, or "" if there are enough."""
        fewest = (self.mass > 0).sum(axis=1).min()
        if len(self) >= _FEW and fewest >= _FEW / 2:
            return ""
        count = f"{len(self)} clusters"
        if len(self) >= _FEW:
            count = f"{fewest} of the clusters in one sample"
        return f"With only {count}, a test is weak or unsafe, and a band is rough."

    def signs(self, rng: np.random.Generator, size: int) -> Array:
        """A random sign for each cluster, `size` times.

        A cluster pulls what it is measured against towards itself, by its share of the
        weight. Unless the signs merely swap pairs, they are enlarged to undo that.
        """
        signs = 2.0 * rng.integers(2, size=(size, len(self))) - 1
        if self.scheme == MULTIPLIED:
            shares = self.mass.sum(axis=0) / self.mass.sum()
            signs /= 1 - shares.clip(max=0.5)
        return signs.astype(np.float32)

    def dealt(self, rng: np.random.Generator, size: int) -> Array:
        """Whether each cluster is in the first sample, once they are shuffled."""
        return rng.permuted(np.tile(np.sort(self.mass[0] > 0), (size, 1)), axis=1)

    def times_drawn(self, rng: np.random.Generator) -> Array:
        """How often each cluster is in a resample."""
        drawn = rng.integers(len(self), size=len(self))
        return np.bincount(drawn, minlength=len(self))

    def widened(self, band: float) -> float:
        """The percentiles that cover so much, though few clusters vary too little."""
        total = self.mass.sum(axis=0)
        count = total.sum() ** 2 / (total @ total)
        free = max(count - (1 if (self.mass > 0).all() else 2), 1)
        score = scipy.special.stdtrit(free, (1 + band) / 2) * np.sqrt(count / free)
        return float(2 * scipy.special.ndtr(score) - 1)

    def sums(self, values: Array) -> Array:
        """Of each cluster's entries."""
        return np.bincount(self.of_entry, values, len(self))

    def by_cell(self, values: Array, members: Any = None) -> Any:
        """The sums of the entries' values, as a sparse matrix of cells by clusters.

        `members` is such a matrix of cells by entries. By default each is a cell.
        """
        parts = values, self.of_entry, np.arange(len(values) + 1)
        own = scipy.sparse.csr_array(parts, (len(values), len(self)))
        if members is None:
            return own
        # Cluster by cluster, so that the entries are read once and mostly in order.
        return (own.T.tocsr() @ members.T).T.tocsr()


def warn_of_few(*samples: Sample) -> None:
    """For the functions that take arrays. Layers and tables name the place, too."""
    if (clustering := Clustering.of(*samples)) and clustering.caution:
        warnings.warn(clustering.caution, stacklevel=3)


def independent_size(sample: Sample) -> float:
    """How many independent rows show the shape of one variable as well as these do.

    It goes by whichever varies most between clusters: the skew, or a quantile's share.
    """
    if not (clustering := Clustering.of(sample)) or len(sample.distinct) < 2:
        return sample.n
    data, effects = sample.distinct, [1.0]
    ranks = data.middles[numbered(sample.values)[1]]
    z = scipy.special.ndtri(ranks)
    for feature in (z**3 - 3 * z, *(ranks < q for q in (0.1, 0.3, 0.5, 0.7, 0.9))):
        centered = feature - np.average(feature, weights=sample.mass)
        if independent := sample.squares @ centered**2:
            sums = clustering.sums(centered * sample.mass)
            effects.append(sums @ sums / independent)
    return sample.n / max(effects)
