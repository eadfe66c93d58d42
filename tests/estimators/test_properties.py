"""What must hold of every estimator, on tied and extreme values too."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from plotnine_dist import estimators as e


def two_samples(estimator, **options):
    """The estimator on a table's even and odd rows, which a case permutes apart."""
    return lambda x, w: estimator(
        x[::2], x[1::2], comparison_weights=w[::2], reference_weights=w[1::2], **options
    )


def cloud(x, w):
    return two_samples(e.relative_density, n_probes=30, k=1)(x, w).log_ratio["overall"]


def mixture(x, w):
    return np.sort(two_samples(e.mixture_decomposition)(x, w).probability)


def pareto(x, w):
    x = x[:, 0]
    at = x.min() + np.ptp(x) * np.array([0.0137, 0.4142, 0.8311])
    return e.pareto_density(x, weights=w, at=at, spread_ties=True).density * np.ptp(
        x[w > 0]
    )


def summary(x, w):
    found = e.dependence(*x.T, weights=w)
    return np.array([found.rho, found.sigma - abs(found.rho), found.supremum])


#: Each estimator's unit-free result, and its bounds.
RESULTS = {
    "radius": (
        lambda x, w: e.pareto_radius(x[:, 0], weights=w) / np.ptp(x[w > 0, 0]),
        0,
        1,
    ),
    "density": (pareto, 0, np.inf),
    "sectioned": (
        lambda x, w: e.sectioned_density([x[:, 0]], weights=[w]).level,
        0,
        10,
    ),
    "cloud": (cloud, -np.inf, np.inf),
    "mixture": (mixture, 0, 1),
    "copula": (lambda x, w: e.empirical_copula(*x.T, weights=w).normalized, -1, 1),
    "dependence": (summary, [-1, 0, 0], 1 + 1e-12),
}
each = pytest.mark.parametrize("name", RESULTS)
rows = st.integers(4, 30).map(lambda n: (2 * n, 2))
whole = arrays(
    float, rows, elements=st.integers(-6, 6) | st.integers(-500, 500), fill=st.nothing()
)
extreme = arrays(
    float,
    rows,
    elements=st.floats(-1e100, 1e100).map(lambda v: v * (abs(v) > 1e-100))
    | st.sampled_from([0.0, 1.0, 1e9]),
)
seeds = st.integers(0, 2**32)


def result(name, x, w=None):
    assume((np.ptp(x if w is None else x[w > 0], axis=0) > 0).all())
    return RESULTS[name][0](x, np.ones(len(x)) if w is None else w)


def same(a, b, tolerance=1e-7):
    np.testing.assert_allclose(a, b, rtol=tolerance, atol=tolerance)


@each
@given(x=whole | extreme, seed=seeds, weighted=st.booleans())
def test_results_are_finite_and_within_bounds(name, x, seed, weighted):
    w = np.random.default_rng(seed).uniform(0.3, 3, len(x)) if weighted else None
    found, (_, low, high) = result(name, x, w), RESULTS[name]
    assert np.isfinite(found).all()
    assert np.all((found >= low) & (found <= high))


@each
@given(x=whole, seed=seeds)
def test_row_order_does_not_matter(name, x, seed):
    rng = np.random.default_rng(seed)
    w = rng.uniform(0.3, 3, len(x))
    order = rng.permuted(np.arange(len(x)).reshape(-1, 2), axis=0).ravel()
    same(result(name, x[order], w[order]), result(name, x, w))


@each
@given(x=whole, change=st.sampled_from([(1e-9, 0), (1e9, 0), (1, 1e9)]))
def test_units_do_not_matter(name, x, change):
    assume(len(np.unique(x[:, 0])) > 1)
    same(result(name, x * change[0] + change[1]), result(name, x), 1e-4)


@each
@given(x=whole, size=st.sampled_from([1e-200, 0.1, 7, 1e200]))
def test_equal_weights_are_none_and_zero_weights_drop_rows(name, x, size):
    expected = result(name, x)
    same(result(name, x, np.full(len(x), size)), expected)
    same(result(name, np.r_[x, x[:2]], np.r_[np.ones(len(x)), 0, 0]), expected)


@given(x=whole)
def test_increasing_transforms_leave_the_copula_alone(x):
    same(
        result("copula", np.c_[x[:, 0] ** 3, np.exp(x[:, 1] / 50)]), result("copula", x)
    )


@given(x=whole | extreme)
def test_shape_is_bounded(x):
    shape = e.describe_shape(x[:, 0])
    assert 1 / (2 * len(x)) <= shape.dip <= 0.25 + 1e-12
    assert 0 <= shape.dip_p <= 1
    assert x[:, 0].min() <= shape.robust_mean <= x[:, 0].max()
