"""A stat's note keeps off the points that matter."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.offsetbox import OffsetBox
from plotnine import aes, annotate, coord_flip, geom_point, ggplot, theme, ylim

from plotnine_dist import stat_dependence, stat_mixdecomp
from tests.support import draw

rng = np.random.default_rng(0)
ROUND = pd.DataFrame(rng.normal(size=(600, 2)), columns=["a", "b"])
ROUND["s"] = ["old", "new"] * 300
#: Half of the rows lie along the foot of the panel.
SPIKED = ROUND.assign(b=ROUND["b"].clip(0))
EVEN = ROUND.assign(a=np.arange(600) % 25, b=np.arange(600) // 25)
SMALL = theme(figure_size=(4, 3))


def mixture(table, x="a", y="b"):
    return ggplot(table, aes(x, y, compare="s")) + stat_mixdecomp() + SMALL


def panel_and_note(plot):
    ax = draw(plot).axes[0]
    return ax, ax.texts[0].get_window_extent()


@pytest.mark.parametrize(
    "plot",
    [
        mixture(ROUND),
        mixture(EVEN),
        mixture(ROUND) + geom_point(aes(y=ROUND["b"].min())),
        ggplot(ROUND, aes("a", "b", compare="s")) + geom_point(aes(y=ROUND["b"].min()), alpha=0) + stat_mixdecomp(),
    ],
    ids=["hides little", "no better place", "points above it", "unseen points"],
)  # fmt: skip
def test_a_note_stays_in_its_corner(plot):
    ax, note = panel_and_note(plot)
    line = ax.texts[0].get_fontsize() * ax.figure.dpi / 72
    assert 0 < note.y0 - ax.bbox.y0 < line


@pytest.mark.parametrize(
    "plot", [mixture(SPIKED), mixture(SPIKED, "b", "a") + coord_flip()]
)
def test_a_note_leaves_a_spike_in_sight(plot):
    ax, note = panel_and_note(plot)
    points = ax.transData.transform(ax.collections[0].get_offsets())
    assert note.count_contains(points) < 0.01 * len(points)
    assert ax.bbox.contains(*note.p0) and ax.bbox.contains(*note.p1)


@pytest.mark.parametrize(
    "words",
    [
        stat_dependence(corner="top right"),
        annotate("text", x=2, y=6, label="mine"),
        theme(legend_position=(1, 1), legend_justification=(1, 1)),
    ],
)
def test_a_note_that_moves_keeps_off_other_words(words):
    ax, note = panel_and_note(mixture(SPIKED) + ylim(0, 6) + words)
    legends = [box for box in ax.figure.artists if isinstance(box, OffsetBox)]
    taken = [other.get_window_extent() for other in [*ax.texts[1:], *legends]]
    assert note.y0 > ax.bbox.y0 + note.height and not note.count_overlaps(taken)


def test_a_note_is_in_one_place_however_often_it_is_drawn():
    ax, first = panel_and_note(mixture(SPIKED))
    ax.figure.draw_without_rendering()
    assert ax.texts[0].get_window_extent().y0 == pytest.approx(first.y0, abs=1)
