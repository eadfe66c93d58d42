"""What is an image within an SVG or an EPS, and what stays vectors."""

import base64
import io
import re

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from plotnine import aes, element_rect, facet_wrap, ggplot, theme, theme_void

from plotnine_dist import (
    copula_plot,
    geom_cloud,
    geom_copula_parallel,
    geom_mirrored,
    geom_ratio_map,
    reldens_plot,
    stat_copula_heat,
    stat_copula_points,
    stat_knn_reldens,
)
from tests.support import draw

ROWS = pd.DataFrame(np.random.default_rng(0).normal(size=(2400, 4)), columns=[*"abcd"])
ROWS = ROWS.assign(s=["x", "y"] * 1200, a=ROWS["a"] + [0, 1] * 1200)
SMALL = theme_void() + theme(figure_size=(2, 2), legend_position="none")
BASE = ggplot(ROWS, aes("a", "b", compare="s")) + SMALL


def svg(plot, **options):
    file = io.BytesIO()
    plot.save(file, format="svg", verbose=False, **options)
    return file.getvalue()


def images(plot, **options):
    found = re.findall(rb'base64,([^"]*)', svg(plot, **options).replace(b"&#10;", b""))
    return [Image.open(io.BytesIO(base64.b64decode(text))) for text in found]


@pytest.mark.parametrize(
    ("parts", "count"),
    [
        (geom_cloud(), 1),
        (geom_cloud(raster=None), 1),
        (geom_cloud(data=ROWS.head(500)), 0),
        ([geom_cloud(), facet_wrap("s")], 2),
        (geom_cloud(raster=False), 0),
        (geom_cloud(data=ROWS.head(5), raster=True), 1),
        (stat_knn_reldens(n_probes=2100), 1),
        (stat_knn_reldens(n_probes=2100, raster=False), 0),
        (geom_copula_parallel(variables=["a", "b"]), 2),
        (geom_mirrored(aes("(a * 2).round().clip(-2, 3).astype(str)")), 0),
        (stat_copula_heat(resolution=9), 1),
        (stat_copula_heat(resolution=9, raster=False), 0),
        (geom_ratio_map(n_probes=300, chance=False, raster=False), 0),
    ],
)
def test_dense_marks_and_cells_are_images_unless_told(parts, count):
    assert len(images(BASE + parts)) == count


def test_all_six_views_heed_it():
    assert len(images(copula_plot(ROWS, ["a", "b"], resolution=5))) == 5
    assert not images(copula_plot(ROWS, ["a", "b"], resolution=5, raster=False))


def postscript(plot, format="eps"):
    file = io.BytesIO()
    plot.save(file, format=format, verbose=False)
    return file.getvalue().decode("latin-1")


def colors_in(text):
    found = re.findall(r"([\d.]+) ([\d.]+) ([\d.]+) setrgbcolor", text)
    return {tuple(round(float(part), 2) for part in color) for color in found}


@pytest.mark.parametrize("format", ["eps", "ps"])
@pytest.mark.parametrize(
    "layer",
    [
        geom_cloud(),
        stat_copula_points(),
        stat_knn_reldens(n_probes=2100),
        geom_copula_parallel(variables=["a", "b"]),
        geom_ratio_map(n_probes=300, chance=False),
    ],
)
def test_postscript_has_vectors_where_an_image_would_erase_the_grid(layer, format):
    text = postscript(BASE + layer, format)
    assert "colorimage" not in text
    assert len(re.findall(r"^(fill|stroke)$", text, re.MULTILINE)) > 2000


@pytest.mark.parametrize(
    "layer",
    [
        geom_cloud(color="red", alpha=0.25),
        geom_cloud(data=ROWS.head(5), color="red", alpha=0.25, raster=False),
        stat_copula_heat(fill="red", alpha=0.25, resolution=3),
        stat_copula_heat(fill="red", alpha=0.25, resolution=3, raster=False),
    ],
)
def test_postscript_mixes_a_translucent_colour_with_the_panels(layer):
    blue_panel = theme(panel_background=element_rect(fill="blue"))
    assert colors_in(postscript(BASE + layer + blue_panel)) == {
        (0, 0, 1),
        (0.25, 0, 0.75),
    }


def test_postscript_mixes_a_ring_with_its_point():
    layer = geom_cloud(color="#FF000040", fill="blue", stroke=0.5)
    assert colors_in(postscript(BASE + layer)) == {(0, 0, 1), (0.25, 0, 0.75)}


def test_an_image_is_sharp_and_has_the_points_in_their_places():
    corners = pd.DataFrame({"a": [0, 1] * 1100, "b": [0, 1] * 1100})
    plot = BASE + geom_cloud(data=corners, inherit_aes=False, mapping=aes("a", "b"))
    (image,), (finer,) = images(plot), images(plot, dpi=600)
    assert 550 < image.width <= 601 and finer.width > 1100
    y, x = np.nonzero(np.asarray(image)[..., 3])  # an SVG has the lowest row first
    low = x < image.width / 2
    margin = 0.05 / 1.1
    assert x[low].mean() / image.width == pytest.approx(margin, abs=0.003)
    assert y[low].mean() / image.height == pytest.approx(margin, abs=0.003)


def test_a_matrix_of_clouds_and_a_map_with_its_bar_are_small():
    matrix = reldens_plot(ROWS.head(202), [*"abc"], "s", n_probes=3000)
    assert len(svg(matrix)) < 1_000_000
    assert len(svg(ggplot(ROWS, aes("a", "b")) + stat_copula_heat())) < 300_000


def vector_map(alpha):
    """The box of each cell of a map drawn as vectors, and the cells' opacities."""
    layer = stat_copula_heat(resolution=4, raster=False, alpha=alpha)
    (cells,) = draw(BASE + layer).axes[0].collections
    boxes = [path.get_extents() for path in cells.get_paths()]
    return boxes, cells.get_facecolor()[:, 3]


def test_opaque_cells_leave_no_seam_and_stay_within_the_map():
    boxes, opacities = vector_map(1)
    corners = np.concatenate([box.corners() for box in boxes])
    assert [corners.min(), corners.max()] == pytest.approx([0, 1])
    inner = [corner for corner in corners if (abs(corner - 0.5) < 0.499).all()]
    assert inner and (opacities == 1).all()
    for corner in inner:
        assert any(box.fully_contains(*corner) for box in boxes)


def test_translucent_cells_cover_the_map_just_once():
    boxes, opacities = vector_map(0.5)
    assert sum(box.size.prod() for box in boxes) == pytest.approx(1)
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
    np.testing.assert_allclose(opacities, 0.5, atol=0.01)
