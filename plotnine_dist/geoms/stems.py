"""The stems that stand for spikes, scores and single rows beside a curve."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..estimators.samples.sample import Array
from ..grammar.drawing.canvas import Canvas, Place
from ..grammar.drawing.colors import CLEAR, rgba_rows
from ..grammar.drawing.text import share_of_group_text
from .spike_bars import MAX_BAR_LABELS, MIN_LABELLED_SHARE

#: Several groups' stems at one value are set apart by 1.2% of the x axis.
_SPACING = 0.012
#: A stem and its dot need 3.5 points of width, or they merge with their neighbours.
_STEM_POINTS = 3.5
#: Fewer than 10 values are always stems, as their dots can still be told apart.
_FEWEST_STEPS = 10
#: The RGBA factors that make a stem darker than its fill, and its label darker still.
_DARKER = np.array([0.7, 0.7, 0.7, 1])
_LABEL_DARKER = np.array([0.8, 0.8, 0.8, 1])
#: A stem is 1.5 times as thick as its curve, and at least 0.8, in plotnine's `size`.
_STEM_THICKENING, _THINNEST_STEM = 1.5, 0.8
#: The `size` of a histogram's outline.
_OUTLINE_SIZE = 0.5
#: The area of a stem's dot in square points, with a label and without.
_LABELLED_DOT_AREA, _DOT_AREA = 14, 6


def draw_stems(
    stems: pd.DataFrame, floor: float, labelled: int, canvas: Canvas
) -> None:
    """Draw each row as a dot on a stem, and label each group's `labelled` tallest.

    The values of a count may be too close for that. Each group is then the outline of
    its histogram.
    """
    colors = rgba_rows(stems["fill"].where(stems["fill"].notna(), stems["color"]))
    colors[stems["fill"].notna()] *= _DARKER
    rank = stems.groupby("group")["share"].rank(method="first", ascending=False)
    is_large = (stems["share"] >= MIN_LABELLED_SHARE) & (stems["part"] == "spike")
    stems = stems.assign(rgba=list(colors), is_labelled=is_large & (rank <= labelled))
    if step := _step_if_crowded(stems, canvas):
        _draw_outlines(stems, step, floor, canvas)
    else:
        stems = _dodged(stems, canvas)
        _draw_lines_and_dots(stems, floor, canvas)
    tallest_first = stems[stems["is_labelled"]].sort_values("y", ascending=False)
    for _, stem in tallest_first.head(MAX_BAR_LABELS).iterrows():
        directions = ((0, 1), (1, 0), (-1, 0), (1, 1), (-1, 1))
        places = [Place(stem["x"], stem["y"], direction) for direction in directions]
        is_count = stem.get("is_count", True)
        text = share_of_group_text(stem["share"], stem["n"], is_count=is_count)
        canvas.label(text, places, color=stem["rgba"] * _LABEL_DARKER)


def _step_if_crowded(stems: pd.DataFrame, canvas: Canvas) -> float:
    """Return the distance between a count's values if its stems would merge, or 0."""
    gaps = np.diff(np.unique(stems["x"]))
    are_bars = (stems["part"] == "spike").all() and not stems["has_curve"].any()
    if not are_bars or len(gaps) + 1 < _FEWEST_STEPS:
        return 0
    step = gaps.min()
    is_lattice = np.allclose(gaps / step, np.round(gaps / step), atol=1e-3)
    room = canvas.panel_points[0] * step / np.ptp(canvas.ranges.x)
    is_crowded = room < _STEM_POINTS * stems["group"].nunique()
    return step if is_lattice and is_crowded else 0


def _draw_outlines(
    stems: pd.DataFrame, step: float, floor: float, canvas: Canvas
) -> None:
    """Draw each group as steps, which fall to the floor at values that it lacks."""
    for _, rows in stems.sort_values("x").groupby("group"):
        x, y, first = rows["x"].to_numpy(), rows["y"].to_numpy(), rows.iloc[0]
        is_after_gap = np.diff(x, prepend=-np.inf) > 1.5 * step
        is_before_gap = np.append(is_after_gap[1:], True)
        # Each value has four corners. The outer two are on the floor beside a gap.
        across = (x[:, None] + step / 2 * np.array([-1, -1, 1, 1])).ravel()
        ends = [np.where(gap, floor, y) for gap in (is_after_gap, is_before_gap)]
        up = np.column_stack([ends[0], y, y, ends[1]]).ravel()
        canvas.add(across, up, CLEAR, first["rgba"], _OUTLINE_SIZE, first["linetype"])
    canvas.lines()
    _keep_clear(stems, step / 2, floor, canvas)


def _dodged(stems: pd.DataFrame, canvas: Canvas) -> pd.DataFrame:
    """Return the stems with those at one value moved apart, the tallest first.

    On top of each other, they would look stacked.
    """
    sharing = stems.groupby("x")["group"]
    place = sharing.rank(method="dense") - (sharing.transform("nunique") + 1) / 2
    moved = stems.assign(x=stems["x"] + place * _SPACING * np.ptp(canvas.ranges.x))
    return moved.sort_values("y", ascending=False, kind="stable")


def _draw_lines_and_dots(stems: pd.DataFrame, floor: float, canvas: Canvas) -> None:
    for stem in stems.itertuples():
        size = max(_STEM_THICKENING * stem.size, _THINNEST_STEM)
        canvas.add(stem.x, [floor, stem.y], CLEAR, stem.rgba, size, stem.linetype)
    canvas.lines()
    areas = np.where(stems["is_labelled"], _LABELLED_DOT_AREA, _DOT_AREA)
    colors = list(stems["rgba"])
    canvas.points(stems["x"], stems["y"], s=areas, facecolors=colors, linewidths=0)
    _keep_clear(stems, 0, floor, canvas)


def _keep_clear(stems: pd.DataFrame, half: float, floor: float, canvas: Canvas) -> None:
    """Let no label hide a stem, each of which reaches `half` to either side."""
    x: Array = stems[["x"]].to_numpy() + half * np.array([-1, 1, 1, -1])
    y = np.where([False, False, True, True], stems[["y"]].to_numpy(), floor)
    canvas.keep_clear(x, y)
