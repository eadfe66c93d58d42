"""Oblique views, and tours of them."""

import matplotlib
import numpy as np
import pandas as pd
import pytest
from PIL import Image
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineError

from plotnine_dist import (
    layer_data,
    mixdecomp_plot,
    reldens_diagnostic,
    reldens_plot,
    stat_knn_reldens,
    stat_mixdecomp,
    tour,
)
from plotnine_dist.estimators.samples.planes import path_of_planes
from tests.support import MEASURES, PENGUINS, messages, texts

NAMES = list("abcdef")
WAY = np.array([1, -1, 1, 1, -1, 1]) / np.sqrt(6)


@pytest.mark.parametrize("figure", [mixdecomp_plot, reldens_plot])
@pytest.mark.parametrize(("shift", "spread"), [(0.8, 1), (0, 1.7)])
def test_the_best_plane_holds_the_direction_that_differs(rng, figure, shift, spread):
    points = rng.normal(size=(4000, 6))
    points[2000:] += np.outer(shift + (spread - 1) * points[2000:] @ WAY, WAY)
    data = pd.DataFrame(points, columns=NAMES).assign(s=np.arange(4000) >= 2000)
    with messages():
        shown = layer_data(figure(data, NAMES, "s", projection="best"))
    z = shown[[f"standardized_{i}" for i in range(6)]]
    plane = np.linalg.lstsq(z, shown[["x", "y"]], rcond=None)[0]
    np.testing.assert_allclose(plane.T @ plane, np.eye(2), atol=1e-9)
    assert np.degrees(np.arccos(np.linalg.norm(WAY @ plane))) < 20


@pytest.mark.parametrize(
    ("stat", "measure"), [(stat_knn_reldens, "ratio"), (stat_mixdecomp, "probability")]
)
def test_a_plane_changes_the_view_and_not_the_estimate(stat, measure):
    three, base = MEASURES[:3], ggplot(PENGUINS, aes(*MEASURES[:2], compare="sex"))
    plain = layer_data(base + stat(variables=three))
    plot = base + stat(variables=three, projection=[[0, 1], [1, 0], [0, 0]])
    oblique = layer_data(plot)
    np.testing.assert_allclose(oblique[measure], plain[measure])
    depth = PENGUINS[three[1]]
    np.testing.assert_allclose(
        oblique["x"], (plain["y"] - depth.mean()) / depth.std(), 0.01
    )
    assert {f"1.00 {three[1]}", three[0]} <= set(texts(plot))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"projection": "best"}, "two or more"),
        ({"projection": np.eye(2), "variables": MEASURES}, "a row for each"),
        ({"projection": np.ones((4, 2)), "variables": MEASURES}, "spans a plane"),
    ],
)
def test_a_plane_must_fit(options, message):
    with pytest.raises(PlotnineError, match=message):
        stat_mixdecomp(**options)


@pytest.mark.parametrize("d", [3, 4, 5, 8])
def test_a_path_is_smooth_closed_and_sees_every_direction(rng, d):
    planes = path_of_planes(np.eye(d)[:, :2], 20 * d, rng)
    np.testing.assert_allclose(planes[0], np.eye(d)[:, :2], atol=1e-12)
    for plane in planes:
        np.testing.assert_allclose(plane.T @ plane, np.eye(2), atol=1e-9)
    assert np.linalg.norm(planes - np.roll(planes, 1, axis=0), axis=(1, 2)).max() < 0.13
    assert np.linalg.matrix_rank(np.hstack(planes)) == d


def test_a_tour_moves_the_points_and_nothing_else(tmp_path):
    film = tour(mixdecomp_plot(PENGUINS, MEASURES[:3], "sex", projection="best"), 6)
    ax = film.figure.axes[0]
    colours, limits = ax.collections[0].get_facecolors().copy(), ax.axis()
    film.show_frame(2)
    again = mixdecomp_plot(PENGUINS, MEASURES[:3], "sex", projection=film.planes[2])
    np.testing.assert_allclose(
        ax.collections[0].get_offsets(), layer_data(again)[["x", "y"]]
    )
    assert (ax.collections[0].get_facecolors() == colours).all() and ax.axis() == limits
    film.save(tmp_path / "tour.gif", dpi=30)
    with Image.open(tmp_path / "tour.gif") as gif:
        assert gif.n_frames == 6
    assert "image/gif" in film._repr_html_()


def test_a_tour_needs_an_oblique_view():
    with pytest.raises(PlotnineError, match="projection"):
        tour(mixdecomp_plot(PENGUINS, MEASURES[:3], "sex"))


def test_a_diagnostic_of_a_component(rng):
    data = pd.DataFrame(rng.normal(size=(1000, 2))).assign(s=np.arange(1000) % 2)
    data[0] += 2 * data["s"]

    def over_chance(component):
        ratios = reldens_diagnostic(data, [0, 1], "s", component=component).data
        spread = np.log(ratios["ratio"]).groupby(ratios["split"]).std()
        return spread["observed"] / spread["random split"]

    assert over_chance("shape") < 1.6 < 4 < over_chance("location")


def test_a_tour_saves_as_a_page_or_names_the_missing_program(tmp_path, monkeypatch):
    rows = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 3))).assign(
        s=[0, 1] * 30
    )
    film = tour(mixdecomp_plot(rows, [0, 1, 2], "s", projection="best"), frames=2)
    film.save(tmp_path / "tour.html")
    assert (tmp_path / "tour.html").read_text().count("data:image/png") == 2
    monkeypatch.setitem(
        matplotlib.rcParams, "animation.ffmpeg_path", str(tmp_path / "none")
    )
    with pytest.raises(PlotnineError, match="needs the program ffmpeg"):
        film.save(tmp_path / "tour.mp4")
