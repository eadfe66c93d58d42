"""Tests of a sample's shape, a label for that shape, and orderings of samples by it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..chance.clusters import independent_size, warn_of_few_clusters
from ..samples.sample import Array, Sample, as_clusters, as_sample
from ..samples.ties import Distinct, Steps
from ..support.rules import check, one_of
from ..values.profile import Profile, Spikes
from . import moment_tests
from .dip import dip_p_value, dip_statistic
from .radius import radius_of

ALPHA = 0.05
#: The two-sided normal score that is significant at `ALPHA`.
_CRITICAL_Z = 1.959964
#: The smallest samples for which each test's normal approximation is used.
_MIN_ROWS_FOR_SKEW = 8
_MIN_ROWS_FOR_KURTOSIS = 20
#: For the label, a larger sample counts as 50,000 rows. With more, the dip test finds
#: ripples that no plot shows.
_MAX_DIP_TEST_ROWS = 50_000
#: A blurred distribution function is evaluated around 500 quantiles, and at 500 evenly
#: spaced points.
_BLURRED_POINTS = 500


@dataclass(frozen=True)
class Shape:
    """The result of `describe_shape`, which explains the fields."""

    n: int
    n_unique: int
    dip: float
    dip_p: float
    skewness: float
    skew_z: float
    skew_p: float
    uniform_p: float
    robust_mean: float
    robust_sd: float
    shape: str
    is_gaussian: bool
    kurtosis: float
    spike_share: float


def describe_shape(x: ArrayLike, *, clusters: ArrayLike | None = None) -> Shape:
    """Test a sample for modes, skew and uniformity, after Thrun et al. (2020).

    `shape` and `is_gaussian` discount rounding and heaping at round numbers, whereas
    `dip`, `dip_p` and `uniform_p` are those of the values as given.

    Parameters
    ----------
    x : array_like
        Finite values.
    clusters : array_like, optional
        A cluster label for each value. The tests then use an effective sample size:
        the number of independent rows that would vary as much. That is conservative.

    Returns
    -------
    result
        With these fields. A test that the sample is too small or too uniform for
        gives NaN.

        - `n`, `n_unique`: counts.
        - `dip`, `dip_p`: Hartigan's dip test.
        - `skewness`, `skew_z`, `skew_p`: D'Agostino's test, from 8 values up.
        - `uniform_p`: the Kolmogorov-Smirnov test against the uniform between the
          0.001 and 0.999 quantiles.
        - `robust_mean`, `robust_sd`: the 10% trimmed mean, and the smaller of the sd
          and IQR / 1.34898, with Hazen's quantiles.
        - `shape`: "constant"; "discrete" if every value is drawn as a bar;
          "multimodal" if the dip test rejects at 0.05; "convex" (skewed right) or
          "concave" (skewed left) if the skewness test does, and a test of the third
          L-moment agrees; else "unimodal".
        - `is_gaussian`: there is no spike, no test finds several modes, skew or
          a kurtosis other than a normal's, and uniformity is rejected.
        - `kurtosis`: the excess over a normal's.
        - `spike_share`: the share of the rows at values that are drawn as bars.
    """
    sample = as_sample(x, clusters=as_clusters(clusters))
    warn_of_few_clusters(sample)
    return ShapeTests(sample, n=independent_size(sample)).described()


class ShapeTests:
    """The tests of a sample's shape, each computed when it is first needed.

    A weighted sample counts with its effective size, unless `n` gives another.
    """

    def __init__(
        self, sample: Sample, binned: bool = False, n: float | None = None
    ) -> None:
        #: Whether the ties come from an engine's bins, and not from the data.
        self.binned = binned
        data = sample.distinct
        self.sample = sample
        self.n = float(n or sample.n)
        self.profile = Profile(sample)
        self.center, self.span = data.even_quantiles(1)[0], np.ptp(data.values)
        #: The values minus their median, over their range, so that powers of them
        #: neither overflow nor lose their spread.
        self.unit = replace(data, values=(data.values - self.center) / (self.span or 1))

    def described(self) -> Shape:
        """Return the results of all the tests."""
        dip, (mean, sd) = self.dip, self.robust_normal
        return Shape(
            n=self.sample.size,
            n_unique=len(self.unit),
            dip=dip,
            dip_p=dip_p_value(dip, self.n),
            skewness=self.moments[0],
            skew_z=self.skew_z,
            skew_p=self.skew_p,
            uniform_p=self._uniform_p(self._as_given),
            robust_mean=mean,
            robust_sd=sd,
            shape=self.label,
            is_gaussian=self.is_gaussian,
            kurtosis=self.moments[1],
            spike_share=self.spike_share,
        )

    @cached_property
    def label(self) -> str:
        """The name of the shape, as `describe_shape` defines it."""
        if not self.span:
            return "constant"
        if self.spike_share == 1:
            return "discrete"
        if self.is_multimodal:
            return "multimodal"
        if abs(self.skew_z) > _CRITICAL_Z:
            # Heavy tails alone often make the third moment significant.
            z = moment_tests.asymmetry_z(self.unit.values, self.unit.shares, self.n)
            if z * np.sign(self.skew_z) > _CRITICAL_Z:
                return "convex" if z > 0 else "concave"
        return "unimodal"

    @property
    def is_gaussian(self) -> bool:
        if not self.span or abs(self.skew_z) > _CRITICAL_Z:
            return False
        if self.n >= _MIN_ROWS_FOR_KURTOSIS and abs(self._kurtosis_z) > _CRITICAL_Z:
            return False
        return not (self.spike_share or self._may_be_uniform or self.is_multimodal)

    @property
    def passes_papers_tests(self) -> bool:
        """Whether the paper's tests find no skew and no dip, and reject uniformity."""
        if not self.span or abs(self.skew_z) > _CRITICAL_Z or self._may_be_uniform:
            return False
        return not _has_dip(self._unrounded, self.n)

    @cached_property
    def spike_share(self) -> float:
        return 1 - Spikes.at(self.sample, self.profile.drawn_bars()).rest_share

    @cached_property
    def dip(self) -> float:
        return dip_statistic(self._as_given, float(self.sample.n))

    @cached_property
    def is_multimodal(self) -> bool:
        """Whether the dip is significant, even with rounding and heaping undone."""
        n = min(self.n, _MAX_DIP_TEST_ROWS)
        if not self.profile.is_tied:
            return dip_p_value(self.dip, n) < ALPHA
        if not _has_dip(self._unrounded, n):
            return False
        heaps = self.unit.values[self.profile.heaps]
        return len(heaps) < 3 or _has_dip(self._blurred(heaps), n)

    @cached_property
    def moments(self) -> tuple[float, float]:
        """The skewness and the excess kurtosis."""
        if not self.span:
            return np.nan, np.nan
        return moment_tests.skewness_and_kurtosis(self.unit.values, self.unit.shares)

    @cached_property
    def skew_z(self) -> float:
        if self.n < _MIN_ROWS_FOR_SKEW:
            return np.nan
        return moment_tests.skewness_z(self.moments[0], self.n)

    @property
    def _kurtosis_z(self) -> float:
        return moment_tests.kurtosis_z(self.moments[1], self.n)

    @property
    def skew_p(self) -> float:
        return float(2 * scipy.special.ndtr(-abs(self.skew_z)))

    @cached_property
    def robust_normal(self) -> tuple[float, float]:
        """The robust mean and sd."""
        return self.profile.center, self.profile.spread

    def normal_outline(self, at: Array, rule: str | bool) -> Array | None:
        """Return the robust normal's density at `at`, or None if it is not drawn.

        `rule` is True for always, False for never, "auto" for `is_gaussian`, or "paper"
        for `passes_papers_tests`.
        """
        if isinstance(rule, str):
            rule = self.is_gaussian if rule == "auto" else self.passes_papers_tests
        if not rule or not self.robust_normal[1]:
            return None
        mean, sd = self.robust_normal
        return np.exp(-(((at - mean) / sd) ** 2) / 2) / (sd * np.sqrt(2 * np.pi))

    @property
    def _steps(self) -> Steps:
        """The empirical distribution function of the rescaled values."""
        data = self.unit
        if not np.diff(data.values).all():  # rescaling made close values equal
            data = Distinct.of(data.values, data.mass, data.counts)
        return Steps.of(data)

    @property
    def _as_given(self) -> Steps:
        """The user's distribution function, with any engine's bins spread again."""
        if self.binned and self.span and not self.spike_share:
            return self._unrounded
        return self._steps

    @cached_property
    def _unrounded(self) -> Steps:
        """The rescaled distribution function, with ties spread over their cells."""
        steps = self.profile.unrounded
        return Steps((steps.x - self.center) / self.span, steps.before, steps.after)

    def _blurred(self, heaps: Array) -> Steps:
        """Return the distribution function, smoothed by a Gaussian to erase heaps.

        Its sd is half the Pareto radius, or half the step between regularly spaced
        heaps if that is larger.
        """
        steps, sd = self._unrounded, radius_of(self.sample) / self.span / 2
        # Heaps at round numbers are regularly spaced: most gaps are the same.
        gaps = np.diff(heaps)
        if np.isclose(gaps, np.median(gaps), rtol=0.01).mean() > 0.5 and len(gaps) > 2:
            sd = max(sd, np.median(gaps) / 2)
        ends = (steps.x[0] - 1e-9, steps.x[-1])
        places = np.add.outer(self.unit.even_quantiles(_BLURRED_POINTS), [-sd, sd])
        at = np.union1d(places.clip(*ends), np.linspace(*ends, _BLURRED_POINTS))
        # The distribution function itself is smoothed, so that no mass is missed.
        offsets = scipy.special.ndtri((np.arange(32) + 0.5) / 32)
        shares = steps.below(at[:, None] + sd * offsets).mean(axis=1)
        return Steps(at, shares, shares)

    @cached_property
    def _may_be_uniform(self) -> bool:
        """Whether uniformity is not rejected, as given or with the ties spread."""
        versions = [self._steps]
        if self.profile.is_tied:
            versions.append(self._unrounded)
        return not all(self._uniform_p(steps) < ALPHA for steps in versions)

    def _uniform_p(self, steps: Steps) -> float:
        """Return the Kolmogorov-Smirnov p-value of a uniform distribution.

        The uniform runs from the 0.001 quantile to the 0.999 quantile.
        """
        low, high = self.unit.hazen_quantiles([0.001, 0.999])
        if steps.after[0] == 0:  # the first value was spread, and so the range is wider
            low, high = np.interp([0.001, 0.999], steps.after, steps.x)
        if low == high:
            return np.nan
        share = np.clip((steps.x - low) / (high - low), 0, 1)
        distance = max((steps.after - share).max(), (share - steps.before).max())
        # The exact distribution is slow on large samples, where the limit is as good.
        if self.n < 100:
            return float(scipy.stats.kstwo.sf(distance, max(round(self.n), 1)))
        return float(scipy.special.kolmogorov(np.sqrt(self.n) * distance))


def _has_dip(steps: Steps, n: float) -> bool:
    """Return whether the dip test rejects unimodality at `ALPHA`."""
    return dip_p_value(dip_statistic(steps, n), n) < ALPHA


_SHAPES = ("convex", "concave", "unimodal", "multimodal", "discrete", "constant")


def _by_shape(tests: ShapeTests) -> tuple[float, ...]:
    """Return a key that sorts by the label, and within one label by its strength."""
    if tests.label in ("convex", "concave"):
        return _SHAPES.index(tests.label), -abs(tests.moments[0])
    if tests.label in ("discrete", "constant"):
        return _SHAPES.index(tests.label), -len(tests.unit)
    dip = tests.dip if tests.label == "unimodal" else -tests.dip
    return _SHAPES.index(tests.label), dip


def _by_statistics(tests: ShapeTests) -> tuple[float, ...]:
    """Return a key that sorts by the product of the dip's and the skew's p-values."""
    # The p-values are 0 for many large samples; the dip then breaks the tie.
    skew_p = np.nan_to_num(tests.skew_p, nan=1)
    return -dip_p_value(tests.dip, tests.n) * skew_p, tests.dip


_KEYS: dict[str, Callable[[ShapeTests], tuple[float, ...]]] = {
    "shape": _by_shape,
    "average": lambda tests: tests.robust_normal[:1],
    "spread": lambda tests: tests.robust_normal[1:],
    "bimodality": lambda tests: (tests.dip,),
    "statistics": _by_statistics,
}
ORDERING = one_of(*_KEYS, "columns", "alphabetical")


def order_samples(
    names: Sequence[object], samples: Sequence[Sample | None], ordering: str
) -> list[int]:
    """Return the samples' positions in the given ordering.

    A sample with no values is None, and comes last in any ordering by the values.
    """
    check({"ordering": ORDERING}, ordering=ordering)
    positions = list(range(len(samples)))
    if ordering == "columns":
        return positions
    if ordering == "alphabetical":
        return sorted(positions, key=lambda i: str(names[i]).casefold())
    keys = [_KEYS[ordering](ShapeTests(s)) if s else (np.inf,) for s in samples]
    return sorted(positions, key=keys.__getitem__)
