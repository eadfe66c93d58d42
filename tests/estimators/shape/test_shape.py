import diptest
import numpy as np
import pytest
from scipy import stats

from plotnine_dist.estimators import describe_shape
from plotnine_dist.estimators.shape.dip import dip_p_value
from tests.support import paper_data

SAMPLES = {
    "normal": lambda rng, n: rng.normal(size=n),
    "bimodal": lambda rng, n: rng.normal(size=n) + 4 * rng.integers(0, 2, n),
    "ratings": lambda rng, n: rng.integers(0, 6, n) * 1.0,
    "rounded": lambda rng, n: np.round(3 * rng.normal(size=n)),
    "pile": lambda rng, n: rng.exponential(size=n) * rng.integers(0, 2, n),
}


@pytest.mark.parametrize("kind", SAMPLES)
def test_dip_agrees_with_the_diptest_package(rng, kind):
    for n in [*rng.integers(4, 200, 100), 5000, 40_000]:
        x = SAMPLES[kind](rng, n)
        assert describe_shape(x).dip == pytest.approx(
            diptest.dipstat(x, allow_zero=False)
        )


@pytest.mark.parametrize("n", [12, 40, 300, 3000, 50_000])
def test_dip_p_agrees_with_the_diptest_package(rng, n):
    for _ in range(20):
        dip, p = diptest.diptest(rng.random(n), allow_zero=False)
        assert dip_p_value(dip, n) == pytest.approx(p, abs=0.02)


@pytest.mark.parametrize("n", [30, 100, 2000])
def test_uniform_p_is_the_kolmogorov_smirnov_test(rng, n):
    x = rng.beta(1.1, 1.1, n)
    low, high = np.quantile(x, [0.001, 0.999], method="hazen")
    expected = stats.kstest(x, stats.uniform(low, high - low).cdf).pvalue
    assert describe_shape(x).uniform_p == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize(
    ("make", "shape", "gaussian"),
    [
        (stats.norm.ppf, "unimodal", True),
        (lambda p: np.round(stats.norm.ppf(p, 67, 3.5)), "unimodal", True),
        (lambda p: p, "unimodal", False),
        (lambda p: np.floor(20 * p), "unimodal", False),
        (stats.expon.ppf, "convex", False),
        (np.log, "concave", False),
        (lambda p: stats.norm.ppf(2 * p % 1) + 5 * (p > 0.5), "multimodal", False),
        (
            lambda p: np.round(3 * stats.norm.ppf(2 * p % 1)) + 15 * (p > 0.5),
            "multimodal",
            False,
        ),
    ],
)
def test_shapes_are_named(make, shape, gaussian):
    found = describe_shape(make((np.arange(5000) + 0.5) / 5000))
    assert (found.shape, found.is_gaussian) == (shape, gaussian)


@pytest.mark.parametrize("x", [[3.0], [3.0] * 20, [1.0, 2.0, 4.0]])
def test_tiny_and_constant_samples_are_described(x):
    found = describe_shape(x)
    assert (found.shape, found.is_gaussian, found.dip_p) == (
        "unimodal" if np.ptp(x) else "constant",
        False,
        1,
    )
    assert np.isnan(found.skew_p)


def test_the_papers_figures():
    tax = paper_data("municipal_tax.csv")
    assert describe_shape(tax["MTY"]).dip == pytest.approx(0.0020678, abs=1e-7)
    assert describe_shape(tax["MTY"]).dip_p == pytest.approx(0.99, abs=0.01)
    assert describe_shape(tax["ITS"]).dip == pytest.approx(0.01196, abs=1e-5)
    uniform = describe_shape(paper_data("uniform.csv")["value"])
    found = (uniform.dip_p, uniform.skew_z, uniform.skew_p)
    assert found == pytest.approx((0.44, 0.59, 0.55), abs=0.01)
    assert not uniform.is_gaussian
