"""The quick orders are NumPy's, whatever the values."""

import numpy as np
import pytest

from plotnine_dist.estimators.samples.sorting import (
    lexical_order,
    numbered,
    numbered_rows,
    stable_order,
)

KINDS = {
    "normal": lambda z: z,
    "single precision": lambda z: z.astype(np.float32),
    "whole": lambda z: np.round(3 * z),
    "tenths": lambda z: z.round(1),
    "spiked": lambda z: z.clip(0),
    "constant": np.ones_like,
    "offset": lambda z: z + 1e12,
    "whole and huge": lambda z: np.round(300 * z) + 2.0**60,
    "tiny": lambda z: z * 1e-320,
    "too wide to subtract": lambda z: np.tanh(z) * 1.7e308,
    "an outlier": lambda z: np.append(z[1:], 1e30),
    "a few bits apart": lambda z: np.sign(z) + z * 1e-15,
    "narrow integers": lambda z: (50 * z).clip(-128, 127).astype(np.int8),
    "integers past a float's digits": lambda z: (9 * z).astype(int) + 2**62,
    "scattered integers": lambda z: (z * 1e17).astype(int),
}


@pytest.mark.parametrize("n", [1, 50, 4096, 9001])
@pytest.mark.parametrize("kind", KINDS)
def test_values_are_ordered_and_numbered_as_by_numpy(rng, kind, n):
    x = KINDS[kind](rng.normal(size=n))
    np.testing.assert_array_equal(stable_order(x), np.argsort(x, kind="stable"))
    values, which = numbered(x)
    np.testing.assert_array_equal(values, np.unique(x), strict=True)
    np.testing.assert_array_equal(values[which], x)


@pytest.mark.parametrize("first", ["normal", "whole", "spiked", "constant"])
@pytest.mark.parametrize("others", ["normal", "whole", "tenths"])
def test_rows_are_ordered_and_numbered_as_by_numpy(rng, first, others):
    z = rng.normal(size=(3, 5000))
    columns = np.array([KINDS[first](z[0]), *KINDS[others](z[1:])])
    np.testing.assert_array_equal(lexical_order(columns), np.lexsort(columns[::-1]))
    expected = np.unique(columns.T + 0.0, axis=0, return_inverse=True)[1].ravel()
    np.testing.assert_array_equal(numbered_rows(columns), expected)
