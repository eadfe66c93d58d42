import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal, norm

from plotnine_dist.estimators import knn_log_ratio, match_moments, relative_density
from plotnine_dist.estimators.relative.reldist import relative_distribution
from plotnine_dist.estimators.samples.sample import as_points


def equation_2(a, b, probes, k):
    s_a, s_b = (
        np.sort(cdist(probes, x, "sqeuclidean"))[:, :k].sum(axis=1) for x in (a, b)
    )
    return a.shape[1] / 2 * np.log(s_b / s_a)


@pytest.mark.parametrize("d", [1, 2, 5, 6, 10, 20])
@pytest.mark.parametrize("kind", ["normal", "offset", "heavy", "clusters", "outlier"])
@pytest.mark.parametrize("k", [1, 25])
def test_log_ratio_is_equation_2(rng, d, kind, k):
    def sample(n):
        x = rng.standard_cauchy((n, d)) if kind == "heavy" else rng.normal(size=(n, d))
        x[0] += 1e9 * (kind == "outlier")
        return x + {"offset": 1e9, "clusters": 1e3 * rng.integers(0, 2, (n, 1))}.get(
            kind, 0
        )

    a, b, probes = sample(600), sample(500), sample(200)
    np.testing.assert_allclose(
        knn_log_ratio(a, b, probes, k), equation_2(a, b, probes, k), atol=1e-4
    )


@pytest.mark.parametrize("order", ["random", "sorted", "tied"])
def test_sifted_distances_lose_no_neighbour(rng, order):
    (a, b), probes = rng.normal(size=(2, 3007, 7)), rng.normal(size=(50, 7))
    a = {"random": a, "sorted": np.sort(a, axis=0), "tied": np.resize(a[:250], a.shape)}
    found = knn_log_ratio(a[order], b, probes, 25)
    np.testing.assert_allclose(found, equation_2(a[order], b, probes, 25), atol=1e-4)


@pytest.mark.parametrize("d", [2, 8])
def test_tied_data_stay_finite_and_keep_their_sign(d):
    a, b = np.zeros((30, d)), np.ones((30, d))
    found = knn_log_ratio(a, b, np.array([[0] * d, [1] * d]), 5)
    np.testing.assert_allclose(found, np.array([1, -1]) * d / 2 * np.log(5 * d))
    assert knn_log_ratio(a, a, a[:1], 5) == 0


@pytest.mark.parametrize("n", [300, 340, 900])
def test_swapping_the_samples_flips_the_sign(rng, n):
    a, b = rng.normal(size=(300, 2)), rng.normal(0.5, 1, (n, 2))
    one, other = (relative_density(*pair, n_probes=300) for pair in ((a, b), (b, a)))
    np.testing.assert_allclose(
        one.log_ratio["overall"], -other.log_ratio["overall"], atol=1e-9
    )


@pytest.mark.parametrize(
    ("m", "n", "k"), [(2667, 2378, 52), (3582, 3494, 60), (100, 5000, 10)]
)
def test_default_k(rng, m, n, k):
    a, b = rng.normal(size=(m, 2)), rng.normal(size=(n, 2))
    assert relative_density(a, b, n_probes=5).k == k
    assert relative_density(a, b, n_probes=5, k="percent").k == round(m / 100)


@pytest.mark.parametrize(
    ("d", "probes"), [(2, 11000), (4, 8500), (5, 8000), (7, 7429), (10, 7000)]
)
def test_default_probes_are_the_papers(rng, d, probes):
    assert relative_density(*rng.normal(size=(2, 30, d))).probes.shape == (probes, d)


def test_probes_are_jittered_in_the_datas_units(rng):
    a, b = rng.normal(size=(2, 3000, 2)) * [1, 100] + [5, -300]
    probes = relative_density(a, b, jitter=1).probes
    np.testing.assert_allclose(
        probes.std(axis=0), np.sqrt(2) * np.array([1, 100]), rtol=0.04
    )
    np.testing.assert_allclose(probes.mean(axis=0), [5, -300], rtol=0.02)


def test_without_standardizing_distances_are_raw(rng):
    a, b = rng.normal(size=(2, 200, 2)) * [1, 30]
    found = relative_density(a, b, standardize=False, n_probes=50)
    np.testing.assert_allclose(
        found.log_ratio["overall"], equation_2(a, b, found.probes, 14)
    )


@pytest.mark.parametrize("weighted", [False, True])
def test_sizes_and_weights_invent_no_difference(rng, weighted):
    means = []
    for seed in range(12):
        a, b = (
            rng.normal(size=(1000 if weighted else 50, 3)),
            rng.normal(size=(5000, 3)),
        )
        w = rng.lognormal(size=len(a)) if weighted else None
        found = relative_density(
            a, b, comparison_weights=w, n_probes=1000, random_state=seed
        )
        means.append(found.log_ratio["overall"].mean())
    assert abs(np.mean(means)) < 0.06


def test_weights_undo_a_biased_sample(rng):
    a, b = rng.normal(size=(6000, 2)) + [0.6, 0], rng.normal(size=(6000, 2))

    def slope(weights):
        found = relative_density(a, b, comparison_weights=weights, n_probes=2000)
        return np.polyfit(found.probes[:, 0], found.log_ratio["overall"], 1)[0]

    assert slope(None) > 0.45
    assert abs(slope(np.exp(-0.6 * a[:, 0]))) < 0.08


@pytest.mark.parametrize("weighted", [False, True])
def test_match_moments(rng, weighted):
    a = rng.exponential(size=(300, 3)) @ rng.normal(size=(3, 3)) + 5
    b = rng.normal(size=(200, 3)) @ rng.normal(size=(3, 3))
    wa, wb = (rng.uniform(0.1, 2, n) if weighted else None for n in (300, 200))
    moved = {
        upto: match_moments(
            a, b, upto=upto, comparison_weights=wa, reference_weights=wb
        )
        for upto in ("location", "scale", "covariation")
    }
    cov = {upto: np.cov(x.T, aweights=wb) for upto, x in moved.items()}
    for x in moved.values():
        np.testing.assert_allclose(
            np.average(x, 0, wb), np.average(a, 0, wa), atol=1e-10
        )
    np.testing.assert_allclose(cov["location"], np.cov(b.T, aweights=wb), atol=1e-10)
    np.testing.assert_allclose(
        np.diag(cov["scale"]), np.diag(np.cov(a.T, aweights=wa)), atol=1e-10
    )
    np.testing.assert_allclose(
        np.corrcoef(moved["scale"].T), np.corrcoef(b.T), atol=1e-10
    )
    np.testing.assert_allclose(cov["covariation"], np.cov(a.T, aweights=wa), atol=1e-10)


def test_colouring_is_zca_cor(rng):
    from scipy.linalg import sqrtm

    a, b = (rng.normal(size=(100, 3)) @ rng.normal(size=(3, 3)) for _ in range(2))
    w_a, w_b = (
        np.linalg.inv(sqrtm(np.corrcoef(x.T))) / x.std(0, ddof=1) for x in (a, b)
    )
    expected = (np.linalg.inv(w_a) @ w_b @ (b - b.mean(0)).T).T + a.mean(0)
    np.testing.assert_allclose(
        match_moments(a, b, upto="covariation"), expected, atol=1e-9
    )


def test_collinear_variables_are_named(rng):
    a, b = rng.normal(size=(2, 100, 3))
    b[:, 2] = 3 * b[:, 0]
    with pytest.raises(ValueError, match="collinear: column 0, column 2"):
        match_moments(a, b, upto="covariation")


@pytest.mark.parametrize(
    ("component", "mean", "cov"),
    [
        ("location", [0.8, 0], np.eye(2)),
        ("scale", [0, 0], np.diag([2.5, 1])),
        ("covariation", [0, 0], [[1, 0.6], [0.6, 1]]),
    ],
)
def test_the_true_component_carries_the_signal(rng, component, mean, cov):
    f_a, f_b = multivariate_normal(mean, cov), multivariate_normal([0, 0])
    a, b = f_a.rvs(10_000, rng), f_b.rvs(10_000, rng)
    found = relative_density(a, b, sequence="LSCS+", n_probes=1500)
    parts = {
        c: found.log_ratio[c] for c in ("location", "scale", "covariation", "shape_lsc")
    }
    truth = f_a.logpdf(found.probes) - f_b.logpdf(found.probes)
    central = (np.abs(found.probes) < 2.5).all(axis=1)
    assert np.corrcoef(found.log_ratio["overall"], truth)[0, 1] > 0.8
    np.testing.assert_allclose(
        sum(parts.values()), found.log_ratio["overall"], atol=1e-9
    )
    np.testing.assert_allclose(
        found.log_ratio["shape"] - parts["scale"],
        found.log_ratio["shape_ls"],
        atol=1e-9,
    )
    for name, log_ratio in parts.items():
        # Far out, neighbours are not near and the estimate flattens.
        slope = np.polyfit(truth[central], log_ratio[central], 1)[0]
        assert slope > 0.6 if name == component else abs(slope) < 0.1


@pytest.mark.parametrize(
    ("sequence", "components"),
    [
        (None, "overall"),
        ("LS", "overall location shape"),
        ("LSS", "overall location scale shape_ls"),
        ("LSCS", "overall location scale covariation shape_lsc"),
        ("LSS+", "overall location shape scale shape_ls"),
        ("LSCS+", "overall location shape scale shape_ls covariation shape_lsc"),
    ],
)
def test_sequences(rng, sequence, components):
    found = relative_density(
        *rng.normal(size=(2, 30, 2)), sequence=sequence, n_probes=5
    )
    assert list(found.log_ratio) == components.split()


@pytest.mark.parametrize("method", ["smooth", "bins"])
@pytest.mark.parametrize("s", [0.3, 0.8])
def test_relative_distribution_of_a_normal_shift(method, s):
    z = norm.ppf((np.arange(4000) + 0.5) / 4000)
    a, b = as_points(z + s), as_points(z)
    curve = relative_distribution(a, b, method=method)
    at = np.arange(0.15, 0.9, 0.1) if method == "bins" else np.linspace(0.03, 0.97, 30)
    expected = np.exp(s * norm.ppf(at) - s**2 / 2)
    np.testing.assert_allclose(
        np.interp(at, curve.quantile, curve.ratio), expected, rtol=0.04
    )
    flat = relative_distribution(a, b, method=method, component="shape").ratio
    np.testing.assert_allclose(flat, 1, atol=0.1)


def test_relative_distribution_spreads_ties_over_their_interval():
    a, b = (
        as_points(np.repeat([0, 1], [20, 80])),
        as_points(np.repeat([0, 1], [40, 60])),
    )
    ratio = relative_distribution(a, b, method="bins").ratio[::2]
    np.testing.assert_allclose(ratio, [0.5] * 4 + [4 / 3] * 6)
