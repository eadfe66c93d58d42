"""A stat's note keeps off the points that matter."""

import numpy as np
import pandas as pd
import pytest
from plotnine import aes, coord_flip, geom_point, ggplot, theme

from plotnine_dist import stat_dependence, stat_mixdecomp
from tests.support import draw

rng = np.random.default_rng(0)
ROUND = pd.DataFrame(rng.normal(size=(600, 2)), columns=["a", "b"])
ROUND["s"] = ["old", "new"] * 300
#: Half of the rows lie along the foot of the panel.
SPIKED = ROUND.assign(b=ROUND["b"].clip(0))
SMALL = theme(figure_size=(4, 3))


def mixture(table, x="a", y="b"):
    return ggplot(table, aes(x, y, compare="s")) + stat_mixdecomp() + SMALL


def panel_and_note(plot):
    ax = draw(plot).axes[0]
    return ax, ax.texts[0].get_window_extent()


def test_a_note_that_hides_little_stays_in_its_corner():
    ax, note = panel_and_note(mixture(ROUND))
    assert note.y0 - ax.bbox.y0 == pytest.approx(3 * ax.figure.dpi / 72)


@pytest.mark.parametrize(
    "plot", [mixture(SPIKED), mixture(SPIKED, "b", "a") + coord_flip()]
)
def test_a_note_leaves_a_spike_in_sight(plot):
    ax, note = panel_and_note(plot)
    points = ax.transData.transform(ax.collections[0].get_offsets())
    assert note.count_contains(points) < 0.01 * len(points)
    assert ax.bbox.contains(*note.p0) and ax.bbox.contains(*note.p1)


def test_a_note_that_moves_keeps_off_a_corner_label():
    ax, note = panel_and_note(mixture(SPIKED) + stat_dependence(corner="top right"))
    assert note.y0 > ax.bbox.y0 + note.height
    assert not note.overlaps(ax.texts[1].get_window_extent())


def test_points_that_cannot_be_seen_do_not_move_a_note():
    unseen = geom_point(aes(y=ROUND["b"].min()), alpha=0)
    notes = [panel_and_note(mixture(ROUND) + more)[1] for more in (unseen, None)]
    assert notes[0].y0 == pytest.approx(notes[1].y0)


def test_a_note_is_in_one_place_however_often_it_is_drawn():
    ax, first = panel_and_note(mixture(SPIKED))
    ax.figure.draw_without_rendering()
    assert ax.texts[0].get_window_extent().y0 == pytest.approx(first.y0, abs=1)
