"""The bars of spikes, across a slot, and their shares in words."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..estimators.samples.sample import Array
from ..grammar.drawing.canvas import Canvas, Place
from ..grammar.drawing.text import share_text

#: A bar's thickness as a share of the value axis: beside a curve, and at most.
_THIN, _THICK = 0.014, 0.06
#: Its least length, as a share of the slot, so that a single row shows.
_SHORTEST = 0.03
#: The least share that gets a label, and the most labels in a panel.
LABELLED, MOST_LABELS = 0.015, 60
_LABELS_A_GROUP = 7


def add_bars(canvas: Canvas, bars: pd.DataFrame, faces: Array, edges: Array) -> None:
    """Queue a bar from `left` to `right` at each `y`, in a slot `width` wide about `x`.

    Where a group is `discrete`, its bars are as thick as its step allows.
    """
    if not len(bars):
        return
    bottom, top = sorted(canvas.ranges.y)
    extent = top - bottom
    # Bars that differ in thickness would not compare, and heavy ones must not overlap.
    steps = [_steps(bars).median(), _steps(bars[bars["share"] >= LABELLED]).min()]
    step = np.nanmin(np.concatenate([*steps, [np.inf]]))
    thick = np.clip(0.7 * step, _THIN * extent / 2, _THICK * extent)
    half = np.where(bars["discrete"], thick, _THIN * extent) / 2
    left, right = bars["left"], bars["right"]
    missing = np.maximum(_SHORTEST * bars["width"] - (right - left), 0) / 2
    side = np.sign(((left + right) / 2 - bars["x"]).round(9)).astype(int)
    bars = bars.assign(side=side, left=left - missing, right=right + missing, half=half)
    for bar, face, edge in zip(bars.itertuples(), faces, edges, strict=True):
        x = [bar.left, bar.right, bar.right, bar.left]
        y = bar.y + bar.half * np.array([-1, -1, 1, 1])
        canvas.add(x, y, face, edge, bar.size, bar.linetype)
    largest = bars[bars["share"] >= LABELLED].sort_values("share", ascending=False)
    labelled = largest.groupby("group").head(_LABELS_A_GROUP).head(MOST_LABELS)
    for bar in labelled.itertuples():
        canvas.label(share_text(bar.share), _places(bar))


def _places(bar: Any) -> list[Place]:
    """Where a bar's label may go. The other half of a slot may be another group's."""
    room = 0.55 * bar.width
    slot = (bar.x - room * (bar.side <= 0), bar.x + room * (bar.side >= 0))
    middle = (bar.left + bar.right) / 2
    ends = ((bar.right, 1), (bar.left, -1))
    places = [Place(x, bar.y, (way, 0), slot) for x, way in ends if way != -bar.side]
    places.append(Place(middle, bar.y, (0, 0), (bar.left, bar.right)))
    if not bar.discrete:  # among many bars, it could be taken for the next one's
        x = bar.x if bar.side else middle
        for up in (1, -1):
            places.append(Place(x, bar.y + up * bar.half, (bar.side, up), slot))
    return places


def _steps(bars: pd.DataFrame) -> Any:
    """The distances between the bars of each group."""
    return bars.sort_values("y").groupby("group")["y"].diff().groupby(bars["group"])
