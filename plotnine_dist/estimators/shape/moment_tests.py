"""Tests of skewness and kurtosis, from distinct values and their shares.

SciPy's `skewtest` and `kurtosistest` take no weights or counts.
"""

from __future__ import annotations

import numpy as np

from ..samples.sample import Array


def skewness_and_kurtosis(x: Array, shares: Array) -> tuple[float, float]:
    """Return the skewness and the excess kurtosis."""
    centered = x - shares @ x
    squares = centered * centered
    variance = shares @ squares
    third, fourth = shares @ (squares * centered), shares @ (squares * squares)
    return float(third / variance**1.5), float(fourth / variance**2 - 3)


def skewness_z(skewness: float, n: float) -> float:
    """Return D'Agostino's (1970) normal score for the skewness of n rows."""
    y = skewness * np.sqrt((n + 1) * (n + 3) / (6 * (n - 2)))
    kurtosis = 3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3)
    kurtosis /= (n - 2) * (n + 5) * (n + 7) * (n + 9)
    w2 = np.sqrt(2 * (kurtosis - 1)) - 1
    return float(np.arcsinh(y * np.sqrt((w2 - 1) / 2)) / np.sqrt(np.log(w2) / 2))


def kurtosis_z(kurtosis: float, n: float) -> float:
    """Return Anscombe and Glynn's (1983) normal score for an excess kurtosis."""
    variance = 24 * n * (n - 2) * (n - 3) / ((n + 1) ** 2 * (n + 3) * (n + 5))
    x = (kurtosis + 6 / (n + 1)) / np.sqrt(variance)
    skew = 6 * (n**2 - 5 * n + 2) / ((n + 7) * (n + 9))
    skew *= np.sqrt(6 * (n + 3) * (n + 5) / (n * (n - 2) * (n - 3)))
    a = 6 + 8 / skew * (2 / skew + np.sqrt(1 + 4 / skew**2))
    denominator = 1 + x * np.sqrt(2 / (a - 4))
    if denominator <= 0:  # flatter than the approximation can express
        return -np.inf
    variance = 2 / (9 * a)
    cube_root = np.cbrt((1 - 2 / a) / denominator)
    return float((1 - variance - cube_root) / np.sqrt(variance))


def asymmetry_z(x: Array, shares: Array, n: float) -> float:
    """Return the third L-moment over its standard error.

    Unlike the test of skewness, this keeps its level under heavy tails.
    """
    p, gaps = np.cumsum(shares)[:-1], np.diff(x)
    moment = gaps @ (p * (1 - p) * (2 * p - 1))
    # The influence function at each value, up to an additive constant.
    influence = np.append(0, np.cumsum(gaps * (6 * p * p - 6 * p + 1)))
    variance = shares @ (influence - shares @ influence) ** 2
    return float(moment / np.sqrt(max(variance, 1e-300) / n))
