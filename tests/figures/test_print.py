"""Every layer and figure at a journal's size, and the defaults that print needs."""

import io
import subprocess
import sys
from itertools import combinations

import numpy as np
import plotnine as p9
import pytest
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.text import Text
from plotnine import aes, ggplot

import plotnine_dist as pdist
from tests.layers import LAYERS
from tests.support import MEASURES, PENGUINS, ROOT, draw, messages, texts

pytestmark = pytest.mark.wide

COLUMN = 85 / 25.4
TABLE = PENGUINS.rename(columns={"bill_length_mm": "a", "body_mass_g": "b"})
BILLS = ggplot(PENGUINS, aes(*MEASURES[:2], compare="sex"))
MASSES = ggplot(PENGUINS, aes("species", "body_mass_g", fill="sex"))
THREE, QUICK = MEASURES[1:], {"n_probes": 500}
TEST = {"level": 0.95, "n_permutations": 39}

#: Each figure, and the columns of the page that it may take.
FIGURES = {
    **{
        layer.make.__name__: (
            lambda layer=layer: layer.plot(TABLE.assign(g=TABLE["species"], s=TABLE["sex"])),
            1,
        )
        for layer in LAYERS
    },
    "mirrored by fill": (lambda: MASSES + pdist.geom_mirrored(box=True, min_n=30), 1),
    "raincloud by fill": (lambda: MASSES + pdist.geom_raincloud(), 1),
    "sectioned with a key": (lambda: ggplot(PENGUINS, aes("species", "body_mass_g")) + pdist.geom_sectioned(show_legend=True), 1),
    "tested cloud": (lambda: BILLS + pdist.stat_knn_reldens(**QUICK, **TEST), 1),
    "mixture against a null": (lambda: BILLS + pdist.stat_mixdecomp(null="normal"), 1),
    "copula against a null": (lambda: BILLS + pdist.stat_copula_heat(null="normal", ticks="values", resolution=20, **TEST), 1),
    "facet_compare": (lambda: ggplot(PENGUINS, aes(*MEASURES[:2])) + pdist.geom_ratio_map(**QUICK) + pdist.facet_compare("species"), 2),
    "facet_components": (lambda: BILLS + pdist.stat_knn_reldens(**QUICK) + pdist.facet_components("LS"), 2),
    "md_plot": (lambda: pdist.md_plot(PENGUINS, MEASURES), 1),
    "md_plot on one axis": (lambda: pdist.md_plot(PENGUINS, MEASURES, scaling="robust"), 1),
    "compare_plot": (lambda: pdist.compare_plot(PENGUINS, "sex", top=4), 1),
    "mixdecomp_plot": (lambda: pdist.mixdecomp_plot(PENGUINS, compare="sex"), 1),
    "oblique view": (lambda: pdist.reldens_plot(PENGUINS, compare="sex", projection="best", **QUICK), 1),
    "reldens_diagnostic": (lambda: pdist.reldens_diagnostic(PENGUINS, THREE, "sex", **QUICK, **TEST), 1),
    "reldens_plot": (lambda: pdist.reldens_plot(PENGUINS, MEASURES, "sex", **QUICK), 2),
    "reldens_sequence": (lambda: pdist.reldens_sequence(PENGUINS, THREE, "sex", "LS", geom="ratio_map", **QUICK)["shape"], 2),
    "mixture matrix": (lambda: pdist.mixdecomp_plot(PENGUINS, THREE, "sex"), 2),
    "copula matrix": (lambda: pdist.copula_plot(PENGUINS, MEASURES, resolution=20), 2),
    "copula_plot": (lambda: pdist.copula_plot(PENGUINS, MEASURES[:2], resolution=20), 2),
}  # fmt: skip


def printed(name, legend, size=8):
    make, columns = FIGURES[name]
    style = p9.theme_bw(base_size=size, base_family="DejaVu Serif") + p9.theme(
        figure_size=(COLUMN * columns, COLUMN * (1 + 0.7 * (columns - 1))),
        legend_position=legend,
    )
    plot = make()
    return plot + style if isinstance(plot, ggplot) else plot & style


def drawn_texts(plot, monkeypatch):
    """The figure, and each text that reaches the page with its outline there."""
    figure, found, original = draw(plot), [], Text.draw

    def recording(text, renderer):
        original(text, renderer)
        if text.get_visible() and text.get_text().strip():
            found.append((text, Text.get_window_extent(text, renderer).frozen()))

    with monkeypatch.context() as patch:
        patch.setattr(Text, "draw", recording)
        figure.draw(RendererAgg(*map(int, figure.bbox.size), figure.dpi))
    return figure, found


@pytest.mark.parametrize("legend", ["right", "bottom"])
@pytest.mark.parametrize("name", FIGURES)
def test_text_fits_a_journals_column(name, legend, monkeypatch):
    with messages():
        figure, found = drawn_texts(printed(name, legend), monkeypatch)
    assert found
    page = figure.bbox.padded(1)
    for text, box in found:
        assert page.contains(*box.p0) and page.contains(*box.p1), text
        assert 4.4 <= text.get_fontsize() <= 1.2 * 8 + 1e-6, text
        assert text.get_fontfamily() == ["DejaVu Serif"], text
    # The boxes of slanted names overlap where the names do not.
    level = [(t, box.padded(-0.5)) for t, box in found if t.get_rotation() % 90 == 0]
    for (one, a), (other, b) in combinations(level, 2):
        assert not a.fully_overlaps(b), (one, other)


def test_a_corner_label_leaves_a_small_panel_to_be_seen(monkeypatch):
    _, found = drawn_texts(printed("copula matrix", "right"), monkeypatch)
    labels = [
        (t, box) for t, box in found if "\N{GREEK SMALL LETTER RHO}" in t.get_text()
    ]
    assert len(labels) == 6
    assert all(
        box.size.prod() < 0.1 * text.axes.bbox.size.prod() for text, box in labels
    )


def test_a_complete_theme_keeps_a_figures_size_and_slant():
    wide = PENGUINS[MEASURES * 3].set_axis(
        [f"a long name, {i}" for i in range(12)], axis=1
    )
    plot = pdist.md_plot(wide, scaling="percent")
    before, after = draw(plot), draw(plot + p9.theme_bw())
    assert (
        tuple(after.get_size_inches()) == tuple(before.get_size_inches()) != (6.4, 4.8)
    )
    slants = [f.axes[0].get_xticklabels()[0].get_rotation() for f in (before, after)]
    assert slants[0] == slants[1] > 0
    own = p9.theme_bw() + p9.theme(figure_size=(5, 3))
    assert tuple(draw(plot + own).get_size_inches()) == (5, 3)
    views = pdist.copula_plot(PENGUINS, MEASURES[:2], resolution=9)
    assert draw(views & p9.theme_bw()).get_figwidth() == draw(views).get_figwidth()


def test_large_ticks_are_short():
    plot = (
        ggplot(PENGUINS, aes("species", "body_mass_g * 1000")) + pdist.geom_mirrored()
    )
    assert "4e6" in texts(plot)
    assert "4000000" in texts(plot + p9.scale_y_continuous())


def test_a_composition_saves_the_same_twice():
    plot, files = pdist.copula_plot(PENGUINS, MEASURES[:2], resolution=9), []
    for _ in range(2):
        plot.save(file := io.BytesIO(), format="png")
        files.append(file.getvalue())
    assert files[0] == files[1]


def test_a_composition_shows_in_a_script():
    code = """
import matplotlib.pyplot as plt
from plotnine.data import mtcars
from plotnine_dist import copula_plot
plt.switch_backend("agg")
plt.show = lambda: print(len(plt.get_fignums()), len(plt.gcf().axes))
copula_plot(mtcars, ["wt", "mpg"]).show()
"""
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT).split() == [
        b"1",
        b"6",
    ]


def test_a_mixtures_parts_can_differ_in_shape():
    layer = pdist.stat_mixdecomp(aes(shape=p9.after_stat("component")))
    points = pdist.layer_data(BILLS + layer)
    assert points.groupby("component", observed=True)["shape"].first().tolist() == [
        "^",
        "v",
        "o",
    ]
    assert texts(BILLS + layer).count("more male") == 1


def test_a_sectioned_key_has_the_sections_own_shades():
    base = ggplot(PENGUINS, aes("species", "body_mass_g"))
    plain, keyed = (
        base + pdist.geom_sectioned(show_legend=show) for show in (None, True)
    )
    faces = [draw(p).axes[0].collections[0].get_facecolors() for p in (plain, keyed)]
    np.testing.assert_allclose(*faces, atol=0.01)
    assert "density" in set(texts(keyed)) - set(texts(plain))
    assert any("Brighter" in t for t in texts(keyed + aes(fill="species")))
