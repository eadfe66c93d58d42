"""Figures in compositions and in Shiny, and their words."""

import importlib.metadata
import json

import numpy as np
import plotnine as p9
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from plotnine import aes, ggplot

import plotnine_dist as pdist
from tests.layers import estimating, table
from tests.support import MEASURES, PENGUINS, ROOT, draw, messages, texts

pytestmark = pytest.mark.wide

BIRDS, QUICK = PENGUINS.dropna(), {"n_probes": 300}
TEST = {"level": 0.9, "n_permutations": 19}
PLAIN = ggplot(BIRDS, aes(*MEASURES[:2])) + p9.geom_point()
MATRIX = ggplot(BIRDS) + p9.geom_point() + pdist.facet_pairs(MEASURES[:3])
FIGURES = {
    "compare_plot": lambda t, **o: pdist.compare_plot(t, "s", ["a"], **o),
    "md_plot": lambda t, **o: pdist.md_plot(t, ["a", "b"], **o),
    "reldens_plot": lambda t, **o: pdist.reldens_plot(t, ["a", "b"], "s", **QUICK, **TEST, **o),
    "reldens_diagnostic": lambda t, **o: pdist.reldens_diagnostic(t, ["a", "b"], "s", **QUICK, **TEST, **o),
    "mixdecomp_plot": lambda t, **o: pdist.mixdecomp_plot(t, ["a", "b"], "s", **o),
    "mixture matrix": lambda t, **o: pdist.mixdecomp_plot(t, ["a", "b", "w"], "s", **o),
    "copula_plot": lambda t, **o: pdist.copula_plot(t, ["a", "b"], resolution=9, **o),
    "copula matrix": lambda t, **o: pdist.copula_plot(t, ["a", "b", "w"], resolution=9, **o),
}  # fmt: skip
SPIKED = table(240).assign(a=lambda t: t["a"].where(t.index % 6 > 0, 0))
#: Its pictures say "within chance".
NOISE = SPIKED.apply(lambda column: column.sample(frac=1, random_state=ord(column.name[0])).array)  # fmt: skip


def inches(plot):
    return draw(plot).get_size_inches()


def in_panels(plot):
    found = (text for ax in draw(plot).axes for text in ax.texts)
    return [text.get_text() for text in found if text.get_visible()]


@pytest.mark.parametrize(
    ("composed", "times"),
    [
        (lambda: MATRIX | PLAIN, (2, 1)),
        (lambda: PLAIN / MATRIX, (1, 2)),
        (lambda: PLAIN | MATRIX | PLAIN, (3, 1)),
        (lambda: (PLAIN | PLAIN) / MATRIX, (1, 2)),
        (lambda: PLAIN | PLAIN | MATRIX, (3, 1)),
        (lambda: (PLAIN | PLAIN) / (MATRIX | PLAIN), (2, 2)),
        (lambda: (MATRIX | PLAIN) / PLAIN & p9.theme_bw(), (2, 2)),
    ],
)
def test_a_matrix_keeps_its_size_in_a_composition(composed, times):
    assert inches(composed()) == pytest.approx(inches(MATRIX) * times)


@pytest.mark.skipif(not hasattr(p9.composition, "Wrap"), reason="needs plotnine 0.16")
@pytest.mark.parametrize(
    ("composed", "times"),
    [
        (lambda: MATRIX + PLAIN, (2, 1)),
        (lambda: PLAIN + MATRIX, (2, 1)),
        (lambda: PLAIN + PLAIN + MATRIX + PLAIN, (2, 2)),
        (lambda: MATRIX + PLAIN + p9.composition.plot_layout(ncol=1), (1, 2)),
        (lambda: (PLAIN | PLAIN) / MATRIX / PLAIN, (1, 3)),
    ],
)
def test_a_matrix_keeps_its_size_under_plus(composed, times):
    assert inches(composed()) == pytest.approx(inches(MATRIX) * times)


def test_a_size_that_the_user_gives_a_composition_stays():
    own = p9.theme(figure_size=(7, 3))
    assert tuple(inches((MATRIX | PLAIN) & own)) == (7, 3)
    assert tuple(inches(((MATRIX | PLAIN) & own) / PLAIN & own)) == (7, 3)
    assert tuple(inches((PLAIN | PLAIN) / MATRIX & own)) == (7, 3)
    assert tuple(inches(PLAIN | PLAIN)) == (6.4, 4.8)


@pytest.mark.parametrize(
    "plot",
    [
        pdist.compare_plot(BIRDS, "sex", top=1),
        pdist.mixdecomp_plot(BIRDS, compare="sex"),
        ggplot(BIRDS, aes(*MEASURES[:2])) + pdist.stat_copula_tail(),
    ],
    ids=["compare_plot", "mixdecomp_plot", "a layer"],
)
def test_a_caption_is_whole_in_a_composition(plot):
    figure = draw((plot | PLAIN) & p9.theme(figure_size=(6.4, 4)))
    words = " ".join(max(texts(plot), key=len).split())
    (caption,) = {
        t for t in figure.findobj(Text) if " ".join(t.get_text().split()) == words
    }
    box = caption.get_window_extent()
    assert box.x0 >= 0 and box.x1 <= 0.55 * figure.bbox.width and box.y0 >= 0


@pytest.mark.parametrize("name", FIGURES)
def test_shiny_finds_a_figure_or_a_mapping_that_json_can_hold(name):
    plot = FIGURES[name](table(120))
    if isinstance(plot, ggplot):
        assert json.loads(json.dumps(dict(plot.mapping))) == dict(plot.mapping)
    else:
        assert isinstance(plot.figure, Figure) and len(plot.figure.axes) == 6


@pytest.mark.parametrize("name", FIGURES)
def test_a_figure_can_go_without_labels(name):
    rows = NOISE if name == "mixdecomp_plot" else SPIKED
    with messages():
        plots = [FIGURES[name](rows, labels=labels) for labels in (True, False)]
        assert set(texts(plots[1])) < set(texts(plots[0]))
        assert not in_panels(plots[1])


@estimating(lambda layer: layer.make is not pdist.stat_dependence)
def test_each_layer_that_writes_in_a_panel_can_leave_that_out(layer):
    options = TEST if "level" in layer.options else {}
    options = options | ({"threshold": 20} if "threshold" in layer.options else {})
    rows = NOISE if "chance" in layer.options else SPIKED
    with messages():
        writes = bool(in_panels(layer.plot(rows, **options)))
        assert writes == ("labels" in layer.options)
        if writes:
            assert not in_panels(layer.plot(rows, labels=False, **options))


def test_legends_read_as_english_whatever_the_column_is_called():
    data = table(240).assign(education=np.tile(["12", "16", "20"], 80))
    base = ggplot(data.assign(union=data["s"] == "new"), aes("a", "b"))
    cloud = base + pdist.stat_knn_reldens(**QUICK)
    shown = texts(cloud + pdist.facet_compare("education", reference="12"))
    assert {"denser group\n(by education)", "this level", "education = 12"} <= set(
        shown
    )
    shown = texts(base + pdist.stat_mixdecomp() + pdist.facet_compare("education"))
    assert {"more in this panel", "more in all others"} <= set(shown)
    shown = texts(ggplot(base.data, aes("a", compare="union")) + pdist.stat_reldist())
    assert "quantile of a (union = False)" in shown


def test_the_version_is_the_installed_one_and_has_its_upgrade_notes():
    assert pdist.__version__ == importlib.metadata.version("plotnine-dist")
    assert f"## {pdist.__version__}" in (ROOT / "docs" / "upgrading.md").read_text(
        "utf-8"
    )
