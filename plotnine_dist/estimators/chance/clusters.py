"""Clusters of dependent rows, and how they are permuted and resampled."""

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

#: The user is warned if there are under 10 clusters, or under 5 in one of two samples.
_FEW_CLUSTERS = 10
# The layouts of clusters across the samples. Each value names the scheme that the
# layout calls for, as `explain` shows it. `_SCHEME_REASONS` describes the layouts.
WHOLE = "shuffled whole"
SWAPPED = "swapped within"
CROSSED = "shuffled between and within"
ONE_SAMPLE = "random signs"
#: The scheme of a band, whatever the layout.
RESAMPLED = "resampled whole"
_SCHEME_REASONS = {
    WHOLE: "each of the {} clusters lies in one sample",
    SWAPPED: "each of the {} clusters has equally many rows in both samples",
    CROSSED: "some of the {} clusters hold both samples, in unequal rows or weights",
    ONE_SAMPLE: "each of the {} clusters gets one random sign",
    RESAMPLED: "a band draws {} clusters anew",
}
#: Whole clusters count as alike in size if the two samples' mean cluster sizes are
#: within a factor of 2.
_MAX_SIZE_RATIO = 2


class OneClusterError(InputError):
    """No sample has two clusters, so nothing shows how clusters vary."""


@dataclass(frozen=True)
class Clustering:
    """The clusters of one sample or of two, numbered in the order of their labels."""

    #: Each entry's cluster, the first sample's entries first.
    of_entry: Array
    #: The total weight and the number of rows, both indexed [sample, cluster].
    mass: Array
    rows: Array
    is_weighted: bool

    @classmethod
    def of(cls, *samples: Sample) -> Clustering | None:
        """Return the samples' clusters, or None if no two rows share a cluster."""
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
                f"{whose} in one cluster, but uncertainty is estimated from how "
                "clusters differ. Use smaller clusters, such as shorter blocks of time."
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
        """How the clusters lie across the samples, as one of the constants above."""
        if len(self.rows) == 1:
            return ONE_SAMPLE
        if not self.links_samples:
            return WHOLE
        is_even = np.array_equal(*self.rows) and np.allclose(self.mass[0], self.mass[1])
        return SWAPPED if is_even else CROSSED

    @property
    def differ_in_size(self) -> bool:
        """Whether whole clusters average over twice as many rows in one sample."""
        sizes = self.rows.sum(axis=1) / np.count_nonzero(self.rows, axis=1)
        are_unlike = sizes.max() > _MAX_SIZE_RATIO * sizes.min()
        return bool(self.layout == WHOLE and are_unlike)

    @property
    def is_exchangeable(self) -> bool:
        """Whether permuting whole clusters is enough, with no noise added to it."""
        return self.layout == WHOLE and not (self.is_weighted or self.differ_in_size)

    def choice(self, for_band: bool = False) -> Choice:
        """Return the scheme and the reason for it, for `explain`."""
        scheme = RESAMPLED if for_band else self.layout
        reason = _SCHEME_REASONS[scheme].format(f"{len(self):,}")
        return Choice("cluster", scheme, reason)

    def robust_choice(self) -> Choice:
        """Return, for `explain`, how an interval from a formula uses the clusters."""
        reason = f"the standard error comes from how the {len(self):,} clusters differ"
        return Choice("cluster", "cluster-robust", reason)

    @property
    def caution(self) -> str:
        """A warning that there are few clusters, or "" if there are enough."""
        if len(self) >= _FEW_CLUSTERS and self.fewest >= _FEW_CLUSTERS / 2:
            return ""
        count = f"{len(self)} clusters"
        if len(self) >= _FEW_CLUSTERS:
            count = f"{self.fewest} of the clusters in one sample"
        return f"With only {count}, a test is weak or unsafe, and a band is rough."

    def signs(self, rng: np.random.Generator, size: int) -> Array:
        """Draw a random sign for each cluster, indexed [draw, cluster].

        A cluster with a share h of the weight pulls the mean towards itself, which
        shrinks its residual by 1 - h. To undo that, its sign is divided by 1 - h, with
        h at most 0.5. Signs that only swap the sides of pairs stay at ±1.
        """
        is_positive = rng.integers(2, size=(size, len(self)), dtype=bool)
        return (2 * is_positive.view(np.int8) - 1) * self._sign_sizes

    @cached_property
    def _sign_sizes(self) -> Array:
        if self.layout == SWAPPED:
            return np.ones(len(self))
        shares = self.mass.sum(axis=0) / self.mass.sum()
        return 1 / (1 - shares.clip(max=0.5))

    def permuted_counts(self, rng: np.random.Generator, size: int) -> Array:
        """Draw how many rows each cluster has in the first sample: [draw, cluster].

        The clusters exchange the fractions of their rows that are in that sample. A
        fraction that gives no whole number of rows is rounded at random. A draw that
        would leave a sample empty is replaced by the observed counts.
        """
        sizes = self.rows.sum(axis=0)
        shares = np.empty((size, len(self)))
        for members in self._exchange_groups:
            own = np.sort(self.rows[0, members] / sizes[members])
            shares[:, members] = rng.permuted(np.tile(own, (size, 1)), axis=1)
        rounding = rng.uniform(1e-6, 1 - 1e-6, shares.shape)
        rows = (shares * sizes + rounding).astype(np.int64).clip(max=sizes)
        is_one_sided = (rows.sum(axis=1) == 0) | (rows.sum(axis=1) == sizes.sum())
        rows[is_one_sided] = self.rows[0]
        return rows

    def permutation_variance(self, totals: Array, squares: Array) -> Array:
        """Return the variance of sums over the first sample, under `permuted_counts`.

        `totals` and `squares` are the clusters' sums of the rows' values and of their
        squares, indexed [sum, cluster].
        """
        sizes = self.rows.sum(axis=0)
        within = (squares * sizes - totals**2) / np.maximum(sizes - 1, 1)
        variance = np.zeros(len(totals))
        for members in self._exchange_groups:
            shares = self.rows[0, members] / sizes[members]
            variance += np.mean(shares * (1 - shares)) * within[:, members].sum(axis=1)
            if len(members) > 1:
                between = totals[:, members].var(axis=1, ddof=1)
                variance += shares.var() * len(members) * between
        return variance

    @cached_property
    def _exchange_groups(self) -> list[Array]:
        """The groups of clusters within which `permuted_counts` exchanges fractions.

        Usually all clusters are one group. But if half or more of the smaller sample is
        in clusters that hold both samples, a small cluster has an extreme fraction by
        chance alone. The clusters are then grouped by size, within a factor of 2.
        """
        smaller = self.rows[self.rows.sum(axis=1).argmin()]
        if 2 * smaller[self.rows.all(axis=0)].sum() < smaller.sum():
            return [np.arange(len(self))]
        octave = np.log2(self.rows.sum(axis=0)).astype(int)
        return [np.flatnonzero(octave == own) for own in np.unique(octave)]

    def bootstrap_counts(self, rng: np.random.Generator) -> Array:
        """Draw how often each cluster occurs in one bootstrap resample."""
        drawn = rng.integers(len(self), size=len(self))
        return np.bincount(drawn, minlength=len(self))

    def widened_level(self, band: float) -> float:
        """Return the level at which a percentile band really covers `band`.

        It is above `band`, by a t correction for the effective number of clusters.
        """
        total = self.mass.sum(axis=0)
        effective_clusters = total.sum() ** 2 / (total @ total)
        fitted_means = 1 if (self.mass > 0).all() else 2
        degrees_of_freedom = max(effective_clusters - fitted_means, 1)
        t = scipy.special.stdtrit(degrees_of_freedom, (1 + band) / 2)
        score = t * np.sqrt(effective_clusters / degrees_of_freedom)
        return float(2 * scipy.special.ndtr(score) - 1)

    def sums(self, values: Array) -> Array:
        """Return the sum of the entries' values in each cluster."""
        return np.bincount(self.of_entry, values, len(self))

    def pair_products(self, values: Array, counts: Array) -> float:
        """Return the sum of x_i x_j over rows i ≠ j of one cluster, or 0 if negative.

        This is what clusters add to the variance of the sum of x. Each entry stands for
        `counts` rows, and `values` has the total of x over those rows.
        """
        sums = self.sums(values)
        return max(float(sums @ sums - values @ (values / counts)), 0)

    def by_cell(self, values: Array, members: Any) -> Any:
        """Return the sums of the entries' values, as a sparse matrix [cell, cluster].

        `members` is a sparse matrix, indexed [cell, entry].
        """
        parts = values, self.of_entry, np.arange(len(values) + 1)
        own = scipy.sparse.csr_array(parts, (len(values), len(self)))
        # Cluster by cluster, so that the entries are read once and mostly in order.
        return (own.T.tocsr() @ members.T).T


def warn_of_few_clusters(*samples: Sample) -> None:
    """Warn if there are few clusters.

    This is for the functions that take arrays. Layers and tables give their own
    warning, which also names the panel or the column.
    """
    if (clustering := Clustering.of(*samples)) and clustering.caution:
        warnings.warn(clustering.caution, stacklevel=3)


def independent_size(sample: Sample) -> float:
    """Return the number of independent rows that would show the shape as precisely.

    It is n over the largest design effect among six statistics of the one variable: the
    skewness of its normal scores, and its shares below five quantiles.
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
