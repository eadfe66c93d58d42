"""A `null` function works in the data's units, whatever the scales."""

import numpy as np
import pandas as pd
import plotnine as p9
import pytest
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError
from scipy import stats

import plotnine_dist as pdist
from tests.support import draw

ROWS = pd.DataFrame(
    np.random.default_rng(0).lognormal([3, 6, 1], 0.5, (200, 3)), columns=list("abc")
)
BASE, LOG = ggplot(ROWS, aes("a", "b")), {"a": "log10"}
TESTED = {"level": 0.9, "n_permutations": 19}


def doubled(points, rng):
    return 2 * points


def mixture(null, **options):
    return pdist.stat_mixdecomp(null=null, **options)


@pytest.mark.parametrize(
    ("scales", "x", "y"),
    [
        ([p9.scale_x_log10()], np.log10, np.array),
        ([p9.scale_x_sqrt(), p9.scale_y_log10()], np.sqrt, np.log10),
        ([p9.scale_y_reverse()], np.array, np.negative),
        ([p9.scale_x_log10(), p9.facet_wrap("a > 0", scales="free")], np.log10, np.array),
    ],
)  # fmt: skip
@pytest.mark.parametrize(
    "layer",
    [
        mixture(doubled),
        mixture(doubled, variables=["c"]),
        p9.geom_point(stat="mixdecomp", null=doubled),
    ],
)
def test_the_simulated_points_are_drawn_where_their_values_lie(layer, scales, x, y):
    ax = draw(BASE + layer + scales).axes[0]
    drawn = np.concatenate([points.get_offsets() for points in ax.collections])
    both = pd.concat([ROWS, 2 * ROWS])
    expected = np.column_stack([x(both["a"]), y(both["b"])])
    np.testing.assert_allclose(*(p[p[:, 0].argsort()] for p in (drawn, expected)))


@pytest.mark.parametrize(
    "plot",
    [
        lambda f: BASE + mixture(f, **TESTED) + p9.scale_x_log10(),
        lambda f: ggplot(ROWS) + mixture(f) + pdist.facet_pairs(["a", "b"], transform={"b": "reverse", **LOG}),
        lambda f: ggplot(ROWS, aes(y="a")) + pdist.stat_mixdensity(null=f) + p9.scale_y_log10(),
        lambda f: pdist.mixdecomp_plot(ROWS, list("abc"), null=f, transform=LOG),
        lambda f: pdist.mixdecomp_plot(ROWS, list("abc"), null=f, transform=LOG, projection="best"),
        lambda f: pdist.mixdecomp_plot(ROWS, list("ab"), null=f, transform=LOG, draws=2, null_panel=True),
        lambda f: pdist.copula_plot(ROWS, list("ab"), null=f, transform=LOG, resolution=9),
        lambda f: pdist.copula_plot(ROWS, list("abc"), null=f, transform=LOG, resolution=9),
    ],
)  # fmt: skip
def test_the_function_gets_the_users_values(plot):
    seen = []

    def shuffled(points, rng):
        seen.append(points.copy())
        return rng.permuted(points, axis=0)

    draw(plot(shuffled))
    known = np.sort(ROWS, axis=None)
    given = np.unique(np.concatenate(seen, axis=None))
    np.testing.assert_allclose(known[np.searchsorted(known, given - 1e-9)], given)


def test_a_matrix_draws_the_simulation_on_each_variables_axis():
    matrix = pdist.facet_pairs(["a", "b"], "lower", transform={"b": "reverse", **LOG})
    points = pdist.layer_data(ggplot(ROWS) + mixture(doubled) + matrix)
    simulated = points[points["origin"] == "null"].sort_values("x")
    expected = 2 * ROWS.sort_values("a")
    np.testing.assert_allclose(simulated["x"], np.log10(expected["a"]))
    np.testing.assert_allclose(simulated["y"], -expected["b"])


def test_the_models_curve_is_its_density_on_the_log_axis():
    layer = pdist.stat_mixdensity(
        null=lambda points, rng: rng.lognormal(3, 0.5, len(points)),
        show="samples",
        bandwidth=0.1,
    )
    curves = pdist.layer_data(ggplot(ROWS, aes("a")) + layer + p9.scale_x_log10())
    model = curves[curves["component"] == "null"]
    expected = stats.norm(3 / np.log(10), 0.5 / np.log(10)).pdf(model["x"])
    np.testing.assert_allclose(model["density"], expected, atol=0.08)


def test_counts_reach_the_function_as_whole_numbers():
    counts, seen = ROWS.assign(a=np.arange(1, 201)), []

    def noted(points, rng):
        seen.extend(points[:, 0])
        return points

    draw(ggplot(counts, aes("a", "b")) + mixture(noted) + p9.scale_x_log10())
    assert set(seen) == set(range(1, 201))


@pytest.mark.parametrize(
    "plot",
    [
        lambda f: BASE + mixture(f) + p9.scale_x_log10(),
        lambda f: ggplot(ROWS, aes("a")) + pdist.stat_mixdensity(null=f) + p9.scale_x_sqrt(),
        lambda f: pdist.mixdecomp_plot(ROWS, list("bca"), null=f, transform=LOG),
        lambda f: pdist.mixdecomp_plot(ROWS, list("bca"), null=f, transform=LOG, projection="best"),
        lambda f: pdist.mixdecomp_plot(ROWS, list("ba"), null=f, transform=LOG, null_panel=True),
    ],
)  # fmt: skip
def test_a_value_that_the_scale_cannot_show_is_an_error(plot):
    with pytest.raises(PlotnineError, match="returned -3 for 'a', which is outside"):
        draw(plot(lambda points, rng: np.full(points.shape, -3)))
