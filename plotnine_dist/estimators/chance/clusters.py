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
#: How clusters lie across the samples, each by the name of its scheme.
WHOLE, SWAPPED = "shuffled whole", "swapped within"
CROSSED, ONE_SAMPLE = "shuffled between and within", "random signs"
RESAMPLED = "resampled whole"
_WHY = {
    WHOLE: "each of the {} clusters lies in one sample",
    SWAPPED: "each of the {} clusters has equally many rows in both samples",
    CROSSED: "some of the {} clusters hold both samples, in unequal rows or weights",
    ONE_SAMPLE: "each of the {} clusters gets one random sign",
    RESAMPLED: "a band draws {} clusters anew",
}
#: Whole clusters count as alike while their mean sizes in the two samples are within
#: a factor of 2.
_ALIKE = 2


class OneClusterError(InputError):
    """No sample has two clusters, so nothing shows how clusters vary."""


@dataclass(frozen=True)
class Clustering:
    """The clusters of one sample, or of two. They are numbered as their labels rise."""

    #: Each entry's cluster, the first sample's entries first.
    of_entry: Array
    #: The weight and the rows, indexed [sample, cluster].
    mass: Array
    rows: Array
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
        parts = list(zip(np.split(of_entry, [len(samples[0])]), samples, strict=False))
        mass = np.array([np.bincount(own, s.mass, len(names)) for own, s in parts])
        rows = np.array([np.bincount(own, s.counts, len(names)) for own, s in parts])
        if (mass > 0).sum(axis=1).max() < 2:
            whose = "All rows are" if len(names) == 1 else "Each sample is"
            raise OneClusterError(
                f"{whose} in one cluster, and chance can only be told from how "
                "clusters vary. Use smaller clusters, such as shorter blocks of time."
            )
        is_weighted = any(sample.is_weighted for sample in samples)
        return cls(of_entry, mass, rows.astype(np.int64), is_weighted)

    def __len__(self) -> int:
        return self.mass.shape[1]

    @property
    def links_samples(self) -> bool:
        """Whether a cluster has rows in both samples, as a pair has."""
        return bool(((self.mass > 0).sum(axis=0) > 1).any())

    @property
    def fewest(self) -> int:
        """The number of clusters in the sample that has fewer."""
        return int(np.count_nonzero(self.rows, axis=1).min())

    @cached_property
    def layout(self) -> str:
        if len(self.rows) == 1:
            return ONE_SAMPLE
        if not self.links_samples:
            return WHOLE
        is_even = np.array_equal(*self.rows) and np.allclose(self.mass[0], self.mass[1])
        return SWAPPED if is_even else CROSSED

    @property
    def differ_in_size(self) -> bool:
        """Whether whole clusters are far larger in one sample than in the other."""
        sizes = self.rows.sum(axis=1) / np.count_nonzero(self.rows, axis=1)
        return bool(self.layout == WHOLE and sizes.max() > _ALIKE * sizes.min())

    @property
    def is_exchangeable(self) -> bool:
        """Whether the design shows no reason to doubt a shuffle of whole clusters."""
        return self.layout == WHOLE and not (self.is_weighted or self.differ_in_size)

    def choice(self, for_band: bool = False) -> Choice:
        scheme = RESAMPLED if for_band else self.layout
        return Choice("cluster", scheme, _WHY[scheme].format(f"{len(self):,}"))

    @property
    def caution(self) -> str:
        """Words on too few clusters, or "" if there are enough."""
        if len(self) >= _FEW and self.fewest >= _FEW / 2:
            return ""
        count = f"{len(self)} clusters"
        if len(self) >= _FEW:
            count = f"{self.fewest} of the clusters in one sample"
        return f"With only {count}, a test is weak or unsafe, and a band is rough."

    def signs(self, rng: np.random.Generator, size: int) -> Array:
        """A random sign for each cluster, `size` times.

        A cluster pulls what it is measured against towards itself, by its share of the
        weight. Unless the signs merely swap pairs, they are enlarged to undo that.
        """
        is_positive = rng.integers(2, size=(size, len(self)), dtype=bool)
        return (2 * is_positive.view(np.int8) - 1) * self._amplitudes

    @cached_property
    def _amplitudes(self) -> Array:
        if self.layout == SWAPPED:
            return np.ones(len(self))
        shares = self.mass.sum(axis=0) / self.mass.sum()
        return 1 / (1 - shares.clip(max=0.5))

    def dealt(self, rng: np.random.Generator, size: int) -> Array:
        """How many of each cluster's rows are in the first sample, in `size` shuffles.

        Clusters exchange their shares of that sample. A share that gives no whole
        number of rows is rounded at random.
        """
        sizes = self.rows.sum(axis=0)
        shares = np.empty((size, len(self)))
        for members in self._exchanging:
            own = np.sort(self.rows[0, members] / sizes[members])
            shares[:, members] = rng.permuted(np.tile(own, (size, 1)), axis=1)
        rounding = rng.uniform(1e-6, 1 - 1e-6, shares.shape)
        rows = (shares * sizes + rounding).astype(np.int64).clip(max=sizes)
        is_one_sided = (rows.sum(axis=1) == 0) | (rows.sum(axis=1) == sizes.sum())
        rows[is_one_sided] = self.rows[0]
        return rows

    def variance_when_dealt(self, totals: Array, squares: Array) -> Array:
        """The variance of each sum over the first sample, under `dealt`.

        The rows' values and their squares are given as sums, indexed [sum, cluster].
        """
        sizes = self.rows.sum(axis=0)
        within = (squares * sizes - totals**2) / np.maximum(sizes - 1, 1)
        variance = np.zeros(len(totals))
        for members in self._exchanging:
            shares = self.rows[0, members] / sizes[members]
            variance += np.mean(shares * (1 - shares)) * within[:, members].sum(axis=1)
            if len(members) > 1:
                between = totals[:, members].var(axis=1, ddof=1)
                variance += shares.var() * len(members) * between
        return variance

    @cached_property
    def _exchanging(self) -> list[Array]:
        """The sets of clusters that exchange their shares.

        Where samples mostly meet within clusters, a small cluster has an extreme share
        by chance alone. So shares then stay among sizes within a factor of 2.
        """
        smaller = self.rows[self.rows.sum(axis=1).argmin()]
        if 2 * smaller[self.rows.all(axis=0)].sum() < smaller.sum():
            return [np.arange(len(self))]
        octave = np.log2(self.rows.sum(axis=0)).astype(int)
        return [np.flatnonzero(octave == own) for own in np.unique(octave)]

    def times_drawn(self, rng: np.random.Generator) -> Array:
        """How often each cluster is in a resample."""
        drawn = rng.integers(len(self), size=len(self))
        return np.bincount(drawn, minlength=len(self))

    def widened(self, band: float) -> float:
        """The percentiles that cover `band`, with a t correction for few clusters."""
        total = self.mass.sum(axis=0)
        count = total.sum() ** 2 / (total @ total)
        free = max(count - (1 if (self.mass > 0).all() else 2), 1)
        score = scipy.special.stdtrit(free, (1 + band) / 2) * np.sqrt(count / free)
        return float(2 * scipy.special.ndtr(score) - 1)

    def sums(self, values: Array) -> Array:
        """The sum of the entries' values in each cluster."""
        return np.bincount(self.of_entry, values, len(self))

    def pair_products(self, values: Array, counts: Array) -> float:
        """The summed products of the values of two rows in one cluster; at least 0.

        The entries have those `counts` of rows, and `values` are their rows' totals.
        """
        sums = self.sums(values)
        return max(float(sums @ sums - values @ (values / counts)), 0)

    def by_cell(self, values: Array, members: Any) -> Any:
        """The sums of the entries' values, as a sparse matrix of cells by clusters.

        `members` is such a matrix of cells by entries.
        """
        parts = values, self.of_entry, np.arange(len(values) + 1)
        own = scipy.sparse.csr_array(parts, (len(values), len(self)))
        # Cluster by cluster, so that the entries are read once and mostly in order.
        return (own.T.tocsr() @ members.T).T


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
