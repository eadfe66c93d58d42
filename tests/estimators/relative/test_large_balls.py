"""Neighbours found by a `BallSearch`, against those from all the distances."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from plotnine_dist.estimators.relative import neighbors
from plotnine_dist.estimators.relative.count_cloud import Balls
from plotnine_dist.estimators.samples import ball_search
from plotnine_dist.estimators.samples.sample import Sample

KINDS = {
    "normal": lambda z: z,
    "offset": lambda z: z + 1e9,
    "tiny": lambda z: z * 1e-30,
    "heavy": lambda z: np.sinh(5 * z),
    "far clusters": lambda z: z + 1e4 * (np.arange(len(z)) % 2)[:, None],
    "outlier": lambda z: np.vstack([z[1:], z[:1] * 1e25]),
    "rounded": lambda z: np.round(4 * z),
    "spiked": lambda z: z * (np.arange(len(z)) % 2)[:, None],
}


@pytest.fixture(autouse=True)
def small_sizes(monkeypatch):
    """So that few points fill many leaves, and few probes take this path."""
    monkeypatch.setattr(ball_search, "_LEAF", 40)
    monkeypatch.setattr(neighbors, "_LARGE_BALL", 1)
    monkeypatch.setattr(neighbors, "_MANY_PROBES", 1)
    monkeypatch.setattr(neighbors, "_TREE_PROBES", 50)


def points_and_probes(rng, kind, d):
    points = KINDS[kind](rng.normal(size=(3000, d)))
    return points, np.vstack([points[:30], KINDS[kind](rng.normal(size=(90, d)))])


@pytest.mark.parametrize("d", [1, 2, 5])
@pytest.mark.parametrize("kind", KINDS)
def test_sums_are_those_of_the_nearest(rng, kind, d):
    points, probes = points_and_probes(rng, kind, d)
    squares = np.sort(cdist(probes, points, "sqeuclidean"))
    for k in (3, 70, 3000):
        found = neighbors.squared_distance_sums(points, probes, k)
        np.testing.assert_allclose(found, squares[:, :k].sum(axis=1), rtol=1e-12)


def test_probes_may_lie_far_from_points_that_are_all_alike():
    points, probes = np.ones((500, 2)), np.array([[1, 1], [1, 3], [1e30, 1]])
    found = neighbors.squared_distance_sums(points, probes, 50)
    np.testing.assert_allclose(found, [0, 200, 5e61])


@pytest.mark.parametrize("d", [1, 2, 5])
@pytest.mark.parametrize("kind", KINDS)
def test_balls_hold_their_share_and_its_ties(rng, kind, d):
    points, probes = points_and_probes(rng, kind, d)
    shares = rng.dirichlet(np.full(len(points), 0.5))
    balls = Balls.of(points, shares, probes, 0.03, np.inf)

    distances = cdist(probes, points)
    last = (shares[distances.argsort()].cumsum(axis=1) < 0.03).sum(axis=1)
    radii = np.sort(distances)[np.arange(len(probes)), last] * (1 + 1e-6)
    np.testing.assert_allclose(balls.radius, radii, rtol=1e-12)
    np.testing.assert_allclose(balls.sums(shares), (radii >= distances.T).T @ shares)

    # Crowded, so that some balls have more of them than there is room for.
    others = KINDS[kind](0.5 * rng.normal(size=(2000, d)))
    inside = cdist(probes, others) <= radii[:, None]
    np.testing.assert_allclose(balls.share_of(Sample(others)), inside.mean(axis=1))
