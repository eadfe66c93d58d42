"""A sample's shape, in numbers and in a word."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..common.rounding import spread_evenly
from ..common.samples import Array, Sample, as_sample
from ..common.ties import distinct
from .dip import dip_p_value, dip_statistic

ALPHA = 0.05
_IQR_OF_NORMAL = 1.34898
_SKEW_TEST_ROWS = 8


@dataclass(frozen=True)
class Shape:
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


def describe_shape(x: ArrayLike) -> Shape:
    """Test a sample for several modes, for skew and for uniformity.

    The tests are unweighted. Rounding is not a shape: `shape` and `is_gaussian` are
    judged with tied values spread over their rounding step, whereas `dip`, `dip_p`
    and `uniform_p` are those of the values as given.

    Parameters
    ----------
    x : array_like
        Finite values.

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
        - `shape`: "multimodal" if the dip test rejects at 0.05; else "convex"
          (skewed right) or "concave" (skewed left) if the skewness test does; else
          "unimodal".
        - `is_gaussian`: the shape is "unimodal" and uniformity is rejected.

    References
    ----------
    Thrun, Gehlert and Ultsch (2020), Analyzing the fine structure of distributions,
    PLoS ONE 15(10).
    """
    sample = as_sample(x)
    data, n = distinct(sample), len(sample)
    values = np.repeat(data.values, data.counts)
    center, span = values[n // 2], np.ptp(values)
    unit = (values - center) / (span or 1)
    tied = len(data.values) < n
    spread = (spread_evenly(data) - center) / (span or 1) if tied else unit

    dip = dip_statistic(unit)
    multimodal = dip_p_value(dip_statistic(spread) if tied else dip, n) < ALPHA
    skewness = scipy.stats.skew(unit) if span else np.nan
    skew_z = skew_p = np.nan
    if span and n >= _SKEW_TEST_ROWS:
        # SciPy gives z of about 1 for a skewness of exactly 0.
        skew_z, skew_p = scipy.stats.skewtest(unit) if skewness else (0.0, 1.0)
    if multimodal:
        shape = "multimodal"
    elif skew_p < ALPHA:
        shape = "convex" if skewness > 0 else "concave"
    else:
        shape = "unimodal"
    uniform_p = _uniform_p(unit)
    gaussian = shape == "unimodal" and uniform_p < ALPHA
    iqr = np.ptp(hazen_quantiles(unit, [0.25, 0.75]))
    sd = unit.std(ddof=1) if span else 0
    return Shape(
        n=n,
        n_unique=len(data.values),
        dip=dip,
        dip_p=dip_p_value(dip, n),
        skewness=float(skewness),
        skew_z=float(skew_z),
        skew_p=float(skew_p),
        uniform_p=uniform_p,
        robust_mean=float(center + span * scipy.stats.trim_mean(unit, 0.1)),
        robust_sd=float(span * min(sd, iqr / _IQR_OF_NORMAL)),
        shape=shape,
        is_gaussian=gaussian and (not tied or _uniform_p(spread) < ALPHA),
    )


def normal_outline(sample: Sample, at: Array, *, always: bool) -> Array | None:
    """The robust normal's density, if wanted `always` or the tests allow it."""
    fit = describe_shape(sample.values)
    if not (always or fit.is_gaussian):
        return None
    if sample.weights is not None:  # The outline has to match the weighted density.
        fit = describe_shape(distinct(sample).even_quantiles(len(sample)))
    if not fit.robust_sd or (not always and fit.shape == "multimodal"):
        return None
    return scipy.stats.norm.pdf(at, fit.robust_mean, fit.robust_sd)


def hazen_quantiles(x: Array, probabilities: list[float]) -> Array:
    return np.quantile(x, probabilities, method="hazen")


def _uniform_p(x: Array) -> float:
    low, high = hazen_quantiles(x, [0.001, 0.999])
    if low == high:
        return np.nan
    share = np.clip((x - low) / (high - low), 0, 1)
    # The exact distribution takes long on large samples, where the limit is as good.
    steps = np.arange(len(x) + 1) / len(x)
    distance = max((steps[1:] - share).max(), (share - steps[:-1]).max())
    if len(x) < 100:
        return float(scipy.stats.kstwo.sf(distance, len(x)))
    return float(scipy.special.kolmogorov(np.sqrt(len(x)) * distance))
