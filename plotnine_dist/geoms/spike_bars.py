"""Drawing spikes as bars across a slot, labelled with their shares."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.samples.sample import Array
from ..grammar.drawing.canvas import Canvas, Place
from ..grammar.drawing.text import share_of_group_text
from .shape import Extent, keep_clear

#: The thickness of a bar beside a curve, as a share of the value axis.
_THICKNESS_BESIDE_CURVE = 0.014
#: The greatest thickness of any bar, as a share of the value axis.
_MAX_THICKNESS = 0.06
#: The least length of a bar, as a share of the slot, so that a single row shows.
_MIN_LENGTH = 0.03
#: A bar needs 1.5% of its group to get a label.
MIN_LABELLED_SHARE = 0.015
#: The largest number of labels in a panel.
MAX_BAR_LABELS = 60
#: The largest number of labels in one group.
_MAX_LABELS_PER_GROUP = 7
#: A label may go above or below its bar if the bars are 14% of the value axis apart.
#: It is then plainly nearer to its own bar than to the next.
_MIN_SPACING_FOR_LABEL = 0.14
#: The distances from its bar, as shares of the value axis, at which a label such as
#: "12% at 0" is tried when there is no room nearer.
_FAR_LABEL_OFFSETS = (0.03, 0.06, 0.1, 0.15)


def add_bars(canvas: Canvas, bars: pd.DataFrame, faces: Array, edges: Array) -> None:
    """Queue a bar for each row of `bars`, and label the largest.

    Besides `group`, `size` and `linetype`, the columns are:

    - `left`, `right`, `y`: the bar's two ends, and its value.
    - `x`, `width`: the centre and the width of its slot.
    - `side`: -1 or 1 if the bar lies only left or right of `x`; 0 if on both sides.
    - `discrete`: whether its group is all bars. These are as thick as their spacing
      allows, while a bar beside a curve is thin.
    - `share`, `n`: its share of its group, and the group's size, for the label.
    - `at`, optional: text that ends the label, such as " at 0".
    """
    if not len(bars):
        return
    bottom, top = sorted(canvas.ranges.y)
    axis_span = top - bottom
    # All groups get one thickness, so that their bars compare. It must fit both the
    # median spacing and the closest spacing of bars that are large enough for a label.
    steps = [
        _steps(bars).median(),
        _steps(bars[bars["share"] >= MIN_LABELLED_SHARE]).min(),
    ]
    step = np.nanmin(np.concatenate([*steps, [np.inf]]))
    thick = np.clip(
        0.7 * step, _THICKNESS_BESIDE_CURVE * axis_span / 2, _MAX_THICKNESS * axis_span
    )
    place, count = _dodge_offsets(bars)
    shared = min(thick, 0.85 * step / count.max()) if count.max() > 1 else thick
    half = np.where(bars["discrete"], shared, _THICKNESS_BESIDE_CURVE * axis_span) / 2
    bars = _with_minimum_length(bars).assign(y=bars["y"] + 2 * half * place, half=half)
    has_room = (count == 1) & (step >= _MIN_SPACING_FOR_LABEL * axis_span)
    bars["stands_apart"] = ~bars["discrete"] | has_room
    bars["at"] = bars["at"].fillna("") if "at" in bars else ""
    for bar, face, edge in zip(bars.itertuples(), faces, edges, strict=True):
        x = [bar.left, bar.right, bar.right, bar.left]
        y = bar.y + bar.half * np.array([-1, -1, 1, 1])
        canvas.add(x, y, face, edge, bar.size, bar.linetype)
    if (count > 1).any():  # a label across two dodged bars would be ambiguous
        keep_clear([_extent(bar) for bar in bars[count > 1].itertuples()], canvas)
    largest = bars[bars["share"] >= MIN_LABELLED_SHARE].sort_values(
        "share", ascending=False
    )
    labelled = largest.groupby("group").head(_MAX_LABELS_PER_GROUP).head(MAX_BAR_LABELS)
    for bar in labelled.itertuples():
        places = _label_places(bar, axis_span, canvas.keeps_all_clear)
        canvas.label(share_of_group_text(bar.share, bar.n) + bar.at, list(places))


def _extent(bar: Any) -> Extent:
    return Extent(bar.left, bar.right, bar.y - bar.half, bar.y + bar.half)


def _dodge_offsets(bars: pd.DataFrame) -> tuple[Array, Array]:
    """Return each bar's offset in bar thicknesses, and the number of dodged groups.

    Groups that share a baseline are dodged along the value axis, with offsets centred
    on 0. Drawn on top of each other, their bars would look stacked.
    """
    if not bars.duplicated(["x", "side", "y"]).any():
        return np.zeros(len(bars)), np.ones(len(bars))
    sharing = bars.groupby(["x", "side"])["group"]
    count = sharing.transform("nunique").to_numpy()
    return sharing.rank(method="dense").to_numpy() - (count + 1) / 2, count


def _with_minimum_length(bars: pd.DataFrame) -> pd.DataFrame:
    """Return the bars, with any that are too short to see lengthened."""
    leftward, rightward = bars["side"] <= 0, bars["side"] >= 0
    least = _MIN_LENGTH * bars["width"] / 2
    return bars.assign(
        left=np.minimum(bars["left"], bars["x"] - least * leftward),
        right=np.maximum(bars["right"], bars["x"] + least * rightward),
    )


def _label_places(bar: Any, axis_span: float, has_room: bool) -> Iterator[Place]:
    """Yield the places where a bar's label may go, best first.

    The label of a one-sided bar stays on that side, as the other half of the slot may
    belong to another group. `has_room` says that the shapes were narrowed for labels.
    """
    room = 0.55 * bar.width
    slot = (bar.x - room * (bar.side <= 0), bar.x + room * (bar.side >= 0))
    middle, inside = (bar.left + bar.right) / 2, (bar.left, bar.right)
    ends = [end for end in ((bar.right, 1), (bar.left, -1)) if end[1] != -bar.side]
    for x, direction in ends:
        yield Place(x, bar.y, (direction, 0), slot)
    yield Place(middle, bar.y, (0, 0), inside)
    x = bar.x if bar.side else middle
    if bar.stands_apart:  # among many bars, it could be taken for the next one's
        for up in (1, -1):
            yield Place(x, bar.y + up * bar.half, (bar.side, up), slot)
    for end, direction in ends:  # clear of a box
        yield Place(end, bar.y, (-direction, 0), inside)
    if has_room and not bar.discrete:
        for _, direction in ends:  # at the slot's edge, beyond the curve
            yield Place(slot[direction > 0], bar.y, (-direction, 0), slot)
    if bar.at:  # the label names its value, so it may lie beyond a quantile line
        for share, up in product(_FAR_LABEL_OFFSETS, (1, -1)):
            yield Place(x, bar.y + up * share * axis_span, (bar.side, up), slot)


def _steps(bars: pd.DataFrame) -> Any:
    """Return the distances between neighbouring bars, grouped by `group`."""
    return bars.sort_values("y").groupby("group")["y"].diff().groupby(bars["group"])
