import tracemalloc

import numpy as np
import pytest
from scipy.stats import norm

from plotnine_dist.estimators import mixture_decomposition, null_decomposition
from plotnine_dist.estimators.mixture.decomposition import Kernel, KernelFit
from plotnine_dist.estimators.mixture.kernels import kernel_sums
from plotnine_dist.estimators.samples.sample import as_two_samples
from tests.support import paper_data


def kde(sample, at, widths, weights=None):
    kernels = norm.pdf(at[:, None], sample, widths).prod(axis=2)
    return np.average(kernels, axis=1, weights=weights)


@pytest.mark.parametrize("d", [1, 2, 4])
@pytest.mark.parametrize("which", ["l1", "l2"])
@pytest.mark.parametrize("weighted", [False, True])
def test_equations_3_2_to_3_5(rng, d, which, weighted):
    a, b = rng.normal(1, 3, (120, d)), rng.normal(0, 2, (80, d))
    wa, wb = (rng.uniform(0.2, 2, n) if weighted else np.ones(n) for n in (120, 80))
    wa, wb = wa / wa.mean(), wb / wb.mean()
    found = mixture_decomposition(
        a, b, norm=which, method="exact", comparison_weights=wa, reference_weights=wb
    )
    points = np.r_[a, b]
    h = sum(w.sum() ** 2 / (w @ w) for w in (wa, wb)) ** (-1 / (d + 4))
    widths = h * np.sqrt(
        np.diag(np.atleast_2d(np.cov(points.T, aweights=np.r_[wa, wb])))
    )
    f1, f0 = kde(a, points, widths, wa), kde(b, points, widths, wb)
    p = (np.abs(f1 - f0) if which == "l1" else (f1**0.5 - f0**0.5) ** 2) / (f1 + f0)
    assert found.bandwidth == pytest.approx(h)
    np.testing.assert_array_equal(found.points, points)
    np.testing.assert_allclose(
        [found.f1, found.f0, found.probability], [f1, f0, p], atol=1e-12
    )
    share = np.r_[wa / 120, wb / 80]
    assert found.omega_plus == pytest.approx(share @ (p * (f1 > f0)))
    assert found.omega_minus == pytest.approx(share @ (p * (f1 < f0)))
    assert (f1 > f0)[found.component == "excess"].all()
    assert (f1 < f0)[found.component == "deficit"].all()


def hard_case(kind, rng, d):
    n = 3000
    a, b = rng.normal(size=(2, n, d))
    if kind == "heavy":
        a, b = rng.standard_t(2, (n, d)), rng.standard_cauchy((n, d))
    elif kind == "outliers":
        a[:3], b[:2] = rng.normal(size=(3, d)) * 300, 1e3
    elif kind == "vast outlier":
        a[0] = 1e9
    elif kind == "ties":
        a, b = np.round(a), np.round(1.2 * b)
    elif kind == "lone points beside a pile":
        a, b = np.r_[np.zeros((2 * n, d)), a[:30] * 8], np.r_[b[:400] * 0.6, b[:30] * 8]
    return a, b


@pytest.mark.parametrize("d", [1, 2, 3, 4])
@pytest.mark.parametrize(
    "kind",
    [
        "normal",
        "heavy",
        "outliers",
        "vast outlier",
        "ties",
        "lone points beside a pile",
    ],
)
@pytest.mark.parametrize(("bandwidth", "weighted"), [(None, False), (0.02, True)])
@pytest.mark.wide
def test_the_fast_method_keeps_its_accuracy_everywhere(
    rng, d, kind, bandwidth, weighted
):
    a, b = hard_case(kind, rng, d)
    w = rng.lognormal(0, 3, len(b)) if weighted else None
    fast, exact = (
        mixture_decomposition(
            a, b, method=method, bandwidth=bandwidth, reference_weights=w
        )
        for method in ("auto", "exact")
    )
    assert np.abs(fast.probability - exact.probability).max() < 0.01
    l2 = [(r.f1**0.5 - r.f0**0.5) ** 2 / (r.f1 + r.f0) for r in (fast, exact)]
    assert np.abs(l2[0] - l2[1]).max() < 0.01


@pytest.mark.parametrize(
    "kind", ["normal", "heavy", "ties", "lone points beside a pile"]
)
def test_the_coarse_grid_keeps_the_l1_probability(rng, kind):
    parts = [hard_case(kind, rng, 3) for _ in range(9)]
    samples = as_two_samples(*map(np.concatenate, zip(*parts, strict=True)))
    fit = KernelFit.of(*samples, Kernel(None, "auto", "raw", may_be_coarse=True))
    assert fit.method == "coarse"
    loneliest = np.argsort(fit.at_points.sum(axis=1))[:300]
    rows = np.append(loneliest, rng.choice(len(fit.points), 300))
    exact = kernel_sums(fit.scaled, fit.shares, fit.scaled[rows], "exact")
    found, expected = ((f1 - f0) / (f1 + f0) for f1, f0 in (fit.at_points[rows].T, exact.T))  # fmt: skip
    assert np.abs(found - expected).max() < 0.01


def test_the_exact_method_never_holds_all_pairs(rng):
    a, b = rng.normal(size=(2, 4000, 2))
    mixture_decomposition(a[:5], b[:5])  # so that imports are not counted
    tracemalloc.start()
    mixture_decomposition(a, b, method="exact")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8000**2 * 8 / 20


def test_same_sample_is_all_common_and_far_samples_share_none(rng):
    a = rng.normal(size=(3000, 2))
    assert set(mixture_decomposition(a, a).component) == {"common"}
    assert np.mean(mixture_decomposition(a, a + 20).component == "common") < 0.01


def test_points_are_coloured_at_their_probability_and_l2_colours_fewer(rng):
    a, b = rng.normal(size=(5000, 2)), rng.normal(0.6, 1, (5000, 2))
    l1, l2 = (mixture_decomposition(a, b, norm=which) for which in ("l1", "l2"))
    for result in (l1, l2):
        assert np.mean(result.component != "common") == pytest.approx(
            result.probability.mean(), abs=0.015
        )
    assert l2.probability.mean() < l1.probability.mean() / 2


@pytest.mark.parametrize("s", [0.5, 1, 2])
def test_l1_omega_of_two_normals(rng, s):
    found = mixture_decomposition(rng.normal(s, 1, 20_000), rng.normal(size=20_000))
    expected = 2 * norm.cdf(s / 2) - 1
    assert (found.omega_plus, found.omega_minus) == pytest.approx(
        (expected,) * 2, abs=0.02
    )


@pytest.mark.parametrize(
    ("d", "side", "density", "limit"),
    [(1, 2000, 20, 0.070), (2, 120, 3, 0.020), (3, 36, 1, 0.0056)],
)
def test_corollary_1(rng, d, side, density, limit):
    a, b = rng.uniform(0, side, (2, density * side**d, d))
    found = mixture_decomposition(a, b, norm="l2", bandwidth=np.sqrt(12) / side)
    # The corollary speaks of a fixed place, so a point's own kernel has to come out.
    own = (2 * np.pi) ** (-d / 2) / len(a)
    f1 = found.f1 - own * (np.arange(2 * len(a)) < len(a))
    f0 = found.f0 - own * (np.arange(2 * len(a)) >= len(a))
    inner = (np.abs(found.points - side / 2) < side / 2 - 4).all(axis=1)
    f1, f0 = f1[inner], f0[inner]
    p = (f1**0.5 - f0**0.5) ** 2 / (f1 + f0)
    assert density * p.mean() == pytest.approx(limit, rel=0.15)


def test_independence_uses_the_product_of_the_margins(rng):
    x = rng.normal(size=(150, 2)) @ [[1, 2], [0, 1]]
    found = null_decomposition(x, "independence")
    widths = found.bandwidth * found.points.std(axis=0, ddof=1)
    margins = [kde(x[:, [i]], found.points[:, [i]], widths[i]) for i in range(2)]
    np.testing.assert_allclose(found.f0, margins[0] * margins[1], rtol=1e-4)
    permuted = null_decomposition(x, "permutation")
    np.testing.assert_array_equal(permuted.points, found.points)
    np.testing.assert_array_equal(
        np.sort(found.points[150:], axis=0), np.sort(x, axis=0)
    )
    np.testing.assert_allclose(
        permuted.f0, kde(found.points[150:], found.points, widths), atol=1e-6
    )


def test_uniform_and_normal_nulls_fit_the_data(rng):
    x = rng.exponential(size=(8000, 2)) @ [[1, 2], [0, 1]]
    uniform, normal = (
        null_decomposition(x, null).points[8000:] for null in ("uniform", "normal")
    )
    np.testing.assert_allclose(
        uniform.mean(axis=0), (x.min(axis=0) + x.max(axis=0)) / 2, rtol=0.03
    )
    assert (uniform >= x.min(axis=0)).all() and (uniform <= x.max(axis=0)).all()
    np.testing.assert_allclose(normal.mean(axis=0), x.mean(axis=0), rtol=0.04)
    np.testing.assert_allclose(np.cov(normal.T), np.cov(x.T), rtol=0.06)


def test_a_null_function_cannot_change_the_data(rng):
    def shift(points, rng):
        points += 1
        return points

    x = rng.normal(size=(30, 2))
    np.testing.assert_array_equal(
        null_decomposition(x.copy(), shift).points, np.r_[x, x + 1]
    )


def test_places_show_excess_along_the_diagonal():
    x = paper_data("places.csv")[["transp", "housingcost"]].to_numpy(float)
    found = null_decomposition(x, "independence")
    z = (found.points - np.median(x, axis=0)) / x.std(axis=0)
    signed = found.probability * np.sign(found.f1 - found.f0)
    for corner in ([1, 1], [-1, -1], [1, -1], [-1, 1]):
        assert signed[(z * corner > 0.4).all(axis=1)].mean() * np.prod(corner) > 0.05


def test_a_rough_grid_keeps_a_light_point_beside_heavy_ones(rng):
    """The grid's error in the body must not swamp a lone row's kernel."""
    points = np.vstack([rng.normal(0, 2, (8000, 3)), [[18, 0, 0], [15, -15, 15]]])
    masses = np.append(np.full(8000, 1 / 8000), [1e-9, 1e-9])[:, None]
    rough = kernel_sums(points, masses, points, "rough")[-300:]
    exact = kernel_sums(points, masses, points[-300:], "exact")
    np.testing.assert_allclose(rough, exact, rtol=0.2)
    assert np.median(np.abs(rough / exact - 1)) < 0.01
