"""The mixture decomposition of two samples."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..common.resampling import SIZE_TOLERANCE, resample_rows
from ..common.rules import NONE, POSITIVE, RANDOM_STATE, RandomState, check, one_of
from ..common.samples import (
    Array,
    Sample,
    as_two_samples,
    mean_and_sd,
    pool,
    require_rows,
)
from .kernels import kernel_sums

RULES = {
    "norm": one_of("l1", "l2"),
    "bandwidth": POSITIVE | NONE,
    "method": one_of("auto", "exact"),
    "random_state": RANDOM_STATE,
}
PARTS = ("excess", "deficit", "common")


@dataclass(frozen=True)
class MixtureDecomposition:
    points: Array
    f1: Array
    f0: Array
    probability: Array
    component: Array
    bandwidth: float
    omega_plus: float
    omega_minus: float


def mixture_decomposition(
    comparison: ArrayLike,
    reference: ArrayLike,
    *,
    norm: str = "l1",
    bandwidth: float | None = None,
    method: str = "auto",
    random_state: RandomState = 0,
    comparison_weights: ArrayLike | None = None,
    reference_weights: ArrayLike | None = None,
) -> MixtureDecomposition:
    """Assign each point of two samples to excess, deficit or common ground.

    Parameters
    ----------
    comparison, reference : array_like
        Rows by variables.
    norm : {"l1", "l2"}
        L2 colours fewer points, and spreads those due to chance evenly.
    bandwidth : float, optional
        The Gaussian kernel's sd, in pooled sds. The default is Scott's rule (Eq 3.4).
    method : {"auto", "exact"}
        "auto" may bin and filter, and keeps every probability within 0.01 of exact.
    random_state : int, Generator or None
        The seed for the assignment.
    comparison_weights, reference_weights : array_like, optional
        Sampling weights. A row of zero weight is dropped.

    Returns
    -------
    result
        For each row, the comparison's first: `points`; the densities `f1` and `f0` in
        the data's units; the `probability` of not being common; and `component`.
        Also `bandwidth`, `omega_plus` and `omega_minus` (Eqs 2.2 and 2.10).

    References
    ----------
    Gous and Buja (2004), Visual comparison of datasets using mixture decompositions,
    Journal of Computational and Graphical Statistics 13(1), 1-19.
    """
    check(RULES, norm=norm, random_state=random_state)
    a, b = as_two_samples(comparison, reference, comparison_weights, reference_weights)
    fit = KernelFit.of(a, b, bandwidth, method)
    f1, f0 = fit.sums().T
    return fit.decompose(f1, f0, norm, random_state)


@dataclass(frozen=True)
class KernelFit:
    """Two samples, pooled and in units of the bandwidth."""

    points: Array
    #: Each row's share of the comparison, and of the reference.
    shares: Array
    center: Array
    widths: Array
    scaled: Array
    bandwidth: float
    method: str

    @classmethod
    def of(
        cls, a: Sample, b: Sample, bandwidth: float | None, method: str
    ) -> KernelFit:
        check(RULES, bandwidth=bandwidth, method=method)
        require_rows(2, a, b)
        pooled = pool(a, b)
        center, sd = mean_and_sd(pooled)
        h = bandwidth or (a.n + b.n) ** (-1 / (len(sd) + 4))  # Eq 3.4
        shares = np.zeros((len(pooled), 2))
        shares[: len(a), 0], shares[len(a) :, 1] = a.mass / a.size, b.mass / b.size
        scaled = np.array(pooled.values, order="F")  # the kernels work by variable
        scaled -= center
        scaled /= h * sd
        return cls(pooled.values, shares, center, h * sd, scaled, float(h), method)

    @property
    def kernel_volume(self) -> float:
        """What turns the kernel sums into densities in the data's units."""
        return float(np.prod(self.widths * np.sqrt(2 * np.pi)))

    def sums(self, at: Array | None = None) -> Array:
        """Eqs 3.2 and 3.3 as two columns, but for the kernel's volume.

        By default, at the pooled points.
        """
        at = self.scaled if at is None else at
        return kernel_sums(self.scaled, self.shares, at, self.method)

    def decompose(
        self, f1: Array, f0: Array, norm: str, random_state: RandomState
    ) -> MixtureDecomposition:
        probability = distinctive_share(f1, f0, norm)
        draws = np.random.default_rng(random_state).random(len(f1))
        part = np.where(draws < probability, f0 > f1, 2)
        mass = self.shares.sum(axis=1) * probability
        return MixtureDecomposition(
            points=self.points,
            f1=f1 / self.kernel_volume,
            f0=f0 / self.kernel_volume,
            probability=probability,
            component=np.array(PARTS, dtype=object)[part],
            bandwidth=self.bandwidth,
            omega_plus=float(mass[f1 > f0].sum()),
            omega_minus=float(mass[f0 > f1].sum()),
        )


def distinctive_share(f1: Array, f0: Array, norm: str) -> Array:
    """Eq 3.5: the share of f1 + f0 that the two do not have in common."""
    apart = np.abs(f1 - f0) if norm == "l1" else (np.sqrt(f1) - np.sqrt(f0)) ** 2
    return np.minimum(apart / (f1 + f0), 1)


def share_by_chance(fit: KernelFit, norm: str, random_state: RandomState) -> float:
    """The share of points that a random split of the pooled samples colours."""
    labels = np.random.default_rng(random_state).permutation(fit.shares > 0)
    in_sample = fit.shares * (fit.shares > 0).sum(axis=0)
    shares = labels * in_sample.sum(axis=1, keepdims=True)
    shares /= shares.sum(axis=0)
    f1, f0 = kernel_sums(fit.scaled, shares, fit.scaled, fit.method).T
    return float(shares.mean(axis=1) @ distinctive_share(f1, f0, norm))


def rows_to_show(
    a: Sample,
    b: Sample,
    balance: bool,
    max_points: int | None,
    rng: np.random.Generator,
) -> Array:
    """Pooled row numbers in random order: as many from each sample, and by weight."""
    sizes = np.array([a.n, b.n] if balance else [len(a), len(b)], dtype=float)
    if balance and sizes.max() > SIZE_TOLERANCE * sizes.min():
        sizes[:] = sizes.min()
    if max_points is not None and sizes.sum() > max_points:
        sizes = np.floor(sizes * max_points / sizes.sum())
    rows = [
        np.arange(len(s)) if size == len(s) else np.unique(resample_rows(s, size, rng))
        for s, size in zip((a, b), map(round, sizes), strict=True)
    ]
    return rng.permutation(np.concatenate([rows[0], rows[1] + len(a)]))
