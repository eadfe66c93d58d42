"""The mixture decomposition of two samples."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..samples.sample import Sample, as_two_samples, checked_pool, mean_and_sd
from ..samples.ties import Array, blocks
from ..support import rules
from ..support.rules import Choice, RandomState, check
from ..values.margins import NormalScores, needs_ranks, to_normal_scores
from .kernels import kernel_sums

RULES = {
    "norm": rules.one_of("l1", "l2"),
    "bandwidth": rules.POSITIVE | rules.NONE,
    "method": rules.one_of("auto", "exact"),
    "margins": rules.one_of("raw", "ranks", "auto"),
    "random_state": rules.RANDOM_STATE,
}
#: The variables are decorrelated if the shift between the samples' means is significant
#: at this level, but a round kernel would blur it.
_SHIFT_ALPHA = 1e-4
#: The shift counts as blurred if the kernel would keep at most 40% of its square.
_MIN_VISIBLE_SHIFT = 0.4
#: No direction is taken to have a smaller variance, so that none is stretched over 100
#: times.
_MIN_VARIANCE = 1e-4
PARTS = ("excess", "deficit", "common")


@dataclass(frozen=True)
class MixtureDecomposition:
    """The result of `mixture_decomposition`, which describes the fields."""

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
    margins: str = "raw",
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
    margins : {"raw", "ranks", "auto"}
        Estimate on the values; on the normal scores of their pooled ranks, which an
        outlier or skew cannot squeeze; or on those for a variable whose sd is over 1.8
        times its robust sd. The decomposition does not depend on the coordinates
        (Eq 2.17), and the results are in the data's units.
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
    fit = KernelFit.of(a, b, Kernel(bandwidth, method, margins))
    f1, f0 = fit.at_points.T
    return fit.decompose(f1, f0, norm, random_state)


class Kernel(NamedTuple):
    """The options of a kernel estimate."""

    bandwidth: float | None
    method: str
    margins: str
    #: Whether to allow the "coarse" grid, which is accurate enough for an L1 picture.
    may_be_coarse: bool = False


@dataclass(frozen=True)
class KernelFit:
    """Two samples, pooled and scaled for a Gaussian kernel estimate."""

    #: The pooled rows in the data's units, indexed [row, variable].
    points: Array
    #: Indexed [row, sample]: the row's share of its own sample, and 0 for the other.
    shares: Array
    #: Each variable's mean, and the kernel's sd along it, after any normal scores.
    center: Array
    widths: Array
    #: The points, centred and in units of the kernel's sd.
    scaled: Array
    bandwidth: float
    method: str
    #: The variables that were turned into normal scores first.
    scores: dict[int, NormalScores]
    #: The matrix that then decorrelated the points, or None.
    sphering: Array | None
    choices: Sequence[Choice]

    @classmethod
    def of(cls, a: Sample, b: Sample, kernel: Kernel) -> KernelFit:
        bandwidth, method, margins, may_be_coarse = kernel
        check(RULES, bandwidth=bandwidth, method=method, margins=margins)
        pooled = checked_pool(a, b)
        ranked = [margins == "ranks"] * pooled.values.shape[1]
        if margins == "auto":
            ranked = needs_ranks(pooled)
        points, scores = to_normal_scores(pooled, ranked)
        center, sd = mean_and_sd(pooled.having(points))
        h = bandwidth or (a.n + b.n) ** (-1 / (len(sd) + 4))  # Eq 3.4
        shares = np.zeros((len(pooled), 2))
        shares[: len(a), 0], shares[len(a) :, 1] = a.mass / a.size, b.mass / b.size
        # `kernel_sums` reads one variable at a time.
        scaled = np.array(points, order="F")
        scaled -= center
        scaled /= h * sd
        sphering = _sphering(scaled * h, a, b, h) if margins == "auto" else None
        if sphering is not None:
            scaled = np.asfortranarray(scaled @ sphering)
        scott = Choice("bandwidth", float(h), f"Scott's rule for {a.n + b.n:,.0f} rows")
        choices = [scott, _margins_choice(ranked, sphering is not None)]
        # Only in three variables: in two a fine grid is cheap, and in four no grid
        # pays.
        if may_be_coarse and method == "auto" and len(sd) == 3:
            method = "coarse"
        scaling = center, h * sd, scaled, float(h), method, scores, sphering
        return cls(pooled.values, shares, *scaling, choices)

    def scale(self, points: Array) -> Array:
        """Convert points from the data's units to those of `scaled`."""
        points = points.copy()
        for i, scores in self.scores.items():
            points[:, i] = scores(points[:, i])
        scaled = (points - self.center) / self.widths
        return scaled if self.sphering is None else scaled @ self.sphering

    def kernel_volume(self, at: Array) -> Array | float:
        """Return the divisor that turns `sums` at scaled points into densities."""
        volume = np.prod(self.widths * np.sqrt(2 * np.pi))
        if self.sphering is not None:
            volume /= np.linalg.det(self.sphering)
            at = at @ np.linalg.inv(self.sphering)
        for i, scores in self.scores.items():
            places = self.center[i] + self.widths[i] * at[:, i]
            volume = volume / np.maximum(scores.slope(places, self.widths[i]), 1e-100)
        return volume

    def sums(self, at: Array) -> Array:
        """Return Eqs 3.2 and 3.3, [point, sample], not yet divided by the volume."""
        return kernel_sums(self.scaled, self.shares, at, self.method)

    @cached_property
    def at_points(self) -> Array:
        """The `sums` at the pooled points."""
        return self.sums(self.scaled)

    def omega(self, f1: Array, f0: Array, norm: str) -> float:
        """Return omega_plus + omega_minus, from the two sums at the pooled points."""
        return float(self.shares.sum(axis=1) @ distinctive_share(f1, f0, norm))

    def decompose(
        self, f1: Array, f0: Array, norm: str, random_state: RandomState
    ) -> MixtureDecomposition:
        """Assign each point to a component at random, from the two sums there."""
        rng = np.random.default_rng(random_state)
        probability, part = np.empty(len(f1)), np.empty(len(f1), np.int8)
        omega_plus = omega_minus = 0.0
        for rows in blocks(len(f1)):
            probability[rows] = share = distinctive_share(f1[rows], f0[rows], norm)
            is_excess, is_deficit = f1[rows] > f0[rows], f0[rows] > f1[rows]
            part[rows] = np.where(rng.random(len(share)) < share, is_deficit, 2)
            mass = (self.shares[rows, 0] + self.shares[rows, 1]) * share
            omega_plus += float((mass * is_excess).sum())
            omega_minus += float((mass * is_deficit).sum())
        volume = self.kernel_volume(self.scaled)
        return MixtureDecomposition(
            points=self.points,
            f1=f1 / volume,
            f0=f0 / volume,
            probability=probability,
            component=np.array(PARTS, dtype=object)[part],
            bandwidth=self.bandwidth,
            omega_plus=omega_plus,
            omega_minus=omega_minus,
        )


def _margins_choice(ranked: list[bool], sphered: bool) -> Choice:
    if not any(ranked) and not sphered:
        return Choice("margins", "raw", "no variable has far outliers or strong skew")
    why = f"outliers or skew put {sum(ranked)} of {len(ranked)} variables on ranks"
    if sphered:
        why += "; a round kernel would blur the shift, so they are decorrelated"
    return Choice("margins", "ranks" if all(ranked) and not sphered else "auto", why)


def _sphering(z: Array, a: Sample, b: Sample, bandwidth: float) -> Array | None:
    """Return the matrix that decorrelates the z-scores, or None if none is needed.

    One is needed if the samples' means differ along a direction of little variance,
    which a round kernel would blur.
    """
    d = z.shape[1]
    if d < 2:
        return None
    shift = a.mass @ z[: len(a)] / a.size - b.mass @ z[len(a) :] / b.size
    mass = np.append(a.mass, b.mass)
    variances, directions = np.linalg.eigh((z.T * mass) @ z / mass.sum())
    variances = np.maximum(variances, _MIN_VARIANCE)
    squared_shifts = (shift @ directions) ** 2 / variances
    kept = variances / (variances + bandwidth**2)
    visible = squared_shifts @ kept * (1 + bandwidth**2)
    critical = scipy.special.chdtri(d, _SHIFT_ALPHA) * (1 / a.n + 1 / b.n)
    if (
        squared_shifts.sum() < critical
        or visible > _MIN_VISIBLE_SHIFT * squared_shifts.sum()
    ):
        return None
    return directions / np.sqrt(variances) @ directions.T


def distinctive_share(f1: Array, f0: Array, norm: str) -> Array:
    """Return the share of f1 + f0 that the two do not have in common (Eq 3.5)."""
    difference = np.abs(f1 - f0) if norm == "l1" else (np.sqrt(f1) - np.sqrt(f0)) ** 2
    return np.minimum(difference / np.maximum(f1 + f0, 1e-30), 1)
