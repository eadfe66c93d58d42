"""The bars of spikes, across a slot, and their shares in words."""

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

#: A bar's thickness as a share of the value axis: beside a curve, and at most.
_THIN, _THICK = 0.014, 0.06
#: Its least length, as a share of the slot, so that a single row shows.
_SHORTEST = 0.03
#: The least share that gets a label, and the most labels in a panel.
LABELLED, MOST_LABELS = 0.015, 60
_LABELS_A_GROUP = 7
#: As shares of the value axis: the least step between bars that leaves a label plainly
#: nearer to one; and how far off a label may go that names its bar's value.
_APART, _FURTHER = 0.14, (0.03, 0.06, 0.1, 0.15)


def add_bars(canvas: Canvas, bars: pd.DataFrame, faces: Array, edges: Array) -> None:
    """Queue a bar from `left` to `right` at each `y`, in a slot `width` wide about `x`.

    It keeps to its `side` of `x`, if that is not 0. Where a group is `discrete`, its
    bars are as thick as its step allows. A label gives the `share` of the group's `n`
    rows, and ends with any words in `at`.
    """
    if not len(bars):
        return
    bottom, top = sorted(canvas.ranges.y)
    extent = top - bottom
    # Bars that differ in thickness would not compare, and heavy ones must not overlap.
    steps = [_steps(bars).median(), _steps(bars[bars["share"] >= LABELLED]).min()]
    step = np.nanmin(np.concatenate([*steps, [np.inf]]))
    thick = np.clip(0.7 * step, _THIN * extent / 2, _THICK * extent)
    place, count = _dodge_offsets(bars)
    shared = min(thick, 0.85 * step / count.max()) if count.max() > 1 else thick
    half = np.where(bars["discrete"], shared, _THIN * extent) / 2
    bars = _with_minimum_length(bars).assign(y=bars["y"] + 2 * half * place, half=half)
    has_room = (count == 1) & (step >= _APART * extent)
    bars["stands_apart"] = ~bars["discrete"] | has_room
    bars["at"] = bars["at"].fillna("") if "at" in bars else ""
    for bar, face, edge in zip(bars.itertuples(), faces, edges, strict=True):
        x = [bar.left, bar.right, bar.right, bar.left]
        y = bar.y + bar.half * np.array([-1, -1, 1, 1])
        canvas.add(x, y, face, edge, bar.size, bar.linetype)
    if (count > 1).any():  # a label on two of them would name neither
        keep_clear([_extent(bar) for bar in bars[count > 1].itertuples()], canvas)
    largest = bars[bars["share"] >= LABELLED].sort_values("share", ascending=False)
    labelled = largest.groupby("group").head(_LABELS_A_GROUP).head(MOST_LABELS)
    for bar in labelled.itertuples():
        places = _label_places(bar, extent, canvas.keeps_all_clear)
        if text := share_of_group_text(bar.share, bar.n):
            canvas.label(text + bar.at, list(places))


def _extent(bar: Any) -> Extent:
    return Extent(bar.left, bar.right, bar.y - bar.half, bar.y + bar.half)


def _dodge_offsets(bars: pd.DataFrame) -> tuple[Array, Array]:
    """Each bar's place, about 0, among the groups that share its line; and their count.

    On top of each other, their bars would look stacked.
    """
    if not bars.duplicated(["x", "side", "y"]).any():
        return np.zeros(len(bars)), np.ones(len(bars))
    sharing = bars.groupby(["x", "side"])["group"]
    count = sharing.transform("nunique").to_numpy()
    return sharing.rank(method="dense").to_numpy() - (count + 1) / 2, count


def _with_minimum_length(bars: pd.DataFrame) -> pd.DataFrame:
    """The bars, with the shortest lengthened on their own side until they show."""
    leftward, rightward = bars["side"] <= 0, bars["side"] >= 0
    least = _SHORTEST * bars["width"] / 2
    return bars.assign(
        left=np.minimum(bars["left"], bars["x"] - least * leftward),
        right=np.maximum(bars["right"], bars["x"] + least * rightward),
    )


def _label_places(bar: Any, extent: float, has_room: bool) -> Iterator[Place]:
    """Where a bar's label may go, best first. Half of a slot may be another group's."""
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
    for _, direction in (
        ends if has_room and not bar.discrete else ()
    ):  # beyond the curve
        yield Place(slot[direction > 0], bar.y, (-direction, 0), slot)
    if bar.at:  # it says where its bar is, so it may stand beyond a quantile line
        for share, up in product(_FURTHER, (1, -1)):
            yield Place(x, bar.y + up * share * extent, (bar.side, up), slot)


def _steps(bars: pd.DataFrame) -> Any:
    """The distances between the bars of each group."""
    return bars.sort_values("y").groupby("group")["y"].diff().groupby(bars["group"])
