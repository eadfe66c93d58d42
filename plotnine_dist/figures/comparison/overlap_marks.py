"""One column's curves and bars, as the rows that `geom_overlap` draws.

A panel runs from 0 to 1 along y. Positions along x are on the column's axis until the
rows are done.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...estimators.mixture.curves import Densities
from ...estimators.samples.sample import Array
from ...facets.facet_overlap import ValueAxis
from ...geoms.spike_bars import LABELLED
from ...grammar.groups.curves import FULL_BAR
from ...grammar.groups.group_stat import joined_columns
from .column_shapes import Shapes
from .shown_column import ShownColumn

#: The height of two samples' shapes, which leaves room for a label.
_TALLEST = 0.8
#: Shares of the axis: a bar's width beside a curve, at least and at most; and the gap
#: before the bar of missing values.
_THIN, _WIDE, _GAP = 0.04, 0.07, 0.1
#: The least width of any bar.
_HAIR = 0.008
#: A lying bar's share of its row.
_THICK = 0.74
#: The least length of a bar, as a share of the longest, so that a few rows show.
_SHORTEST = 0.015
#: The most labels in a panel, and the least share of the largest change that gets one.
_MOST_LABELS, _MUCH = 3, 0.35
_ABSENT = {"shared": np.nan, "width": np.nan, "weight": np.nan, "label": ""}


class Lane(NamedTuple):
    """Where a sample stands, and the sample with which it shares its grey."""

    sample: int
    base: float
    height: float
    against: int | None


class Panel(NamedTuple):
    marks: pd.DataFrame
    axis: ValueAxis
    #: Whether it has bars that are not to the scale of its curves.
    has_own_scale: bool = False


def ridge_lanes(samples: list[int]) -> list[Lane]:
    """From the top down, each against the reference."""
    step = 1 / len(samples)
    return [
        Lane(sample, 1 - (row + 1) * step, 0.88 * step, 0 if sample else None)
        for row, sample in enumerate(samples)
    ]


def panel_marks(column: ShownColumn, ridges: list[Lane] | None) -> Panel:
    """The panel of a column: in these lanes, or with two samples on one baseline."""
    drawn = [lane.sample for lane in ridges] if ridges else [0, 1]
    shapes = Shapes.of(column, drawn)
    lanes = ridges or [Lane(0, 0, _TALLEST, 1), Lane(1, 0, _TALLEST, 0)]
    if shapes.points and not ridges:
        lanes = [Lane(0, 0.5, 0.4, None), Lane(1, 0, 0.4, None)]
    if column.is_categorical and not ridges:
        panel = _lying(column, shapes)
    else:
        panel = _upright(column, shapes, lanes)
    return panel._replace(marks=panel.marks.assign(differs=column.differs))


def _lying(column: ShownColumn, shapes: Shapes) -> Panel:
    """Two samples' categories, one above the other, each with its name."""
    places, shares = shapes.densities.values, shapes.bar_shares
    names = [column.axis.levels[round(place) - 1] for place in places]
    rows = np.arange(len(places), dtype=float)
    if shapes.missing is not None:
        names, rows = [*names, "missing"], np.append(rows, -1.4)
    step = min(0.96 / (np.ptp(rows) + 1), 0.3)
    y = 0.5 + step * (rows - (rows.min() + rows.max()) / 2)
    lengths = _visible(shares)
    bars = {"y": y, "part": "category", "base": 0.0, "width": _THICK * step}
    bars["shared"] = lengths.min(axis=0) - shapes.hidden[1]
    labels = _changes(column, shapes, [], _MOST_LABELS)
    marks = [
        bars | {"part": "name", "sample": 0, "x": 0.0, "label": names, "width": step}
    ]
    # Where both have an excess, each gets half the bar.
    halved = shapes.hidden[1] > 0
    for i, side in enumerate((1, -1)):
        width = _THICK * step / (1 + halved)
        place = {"x": lengths[i], "y": y + side * halved * width / 2, "width": width}
        marks.append(bars | place | {"sample": i, "label": labels[i]})
    axis = ValueAxis(None, (0, lengths.max()), names=tuple(names))
    return Panel(_rows(marks), axis)


def _upright(column: ShownColumn, shapes: Shapes, lanes: list[Lane]) -> Panel:
    """Curves, points and standing bars, along the column's axis."""
    found, (low, high) = shapes.densities, shapes.ends
    span, shares = (high - low) or max(abs(high), 1), shapes.bar_shares
    width, lengths, own_scale = _bar_sizes(found, shares, span)
    top = max(found.heights.max(initial=0), lengths.max(initial=0)) or 1
    heights, lengths = found.heights / top, _visible(lengths / top, 1)
    places, parts = found.values, ["spike"] * len(found.values)
    ends = (min([low, *places - width / 2]), max([high, *places + width / 2]))
    if shapes.points:  # or the panel's edge would halve the outermost
        ends = (ends[0] - _THIN * span / 2, ends[1] + _THIN * span / 2)
    missing_at = None
    if shapes.missing is not None:
        missing_at = ends[1] + _GAP * span + width / 2
        places, parts = np.append(places, missing_at), [*parts, "missing"]
    # Nothing else says how large a bar is that is off the scale, or apart.
    needed = list(np.argsort(-shares.max(axis=0))) if own_scale else []
    if missing_at is not None and (len(found.grid) or shapes.points):
        needed.append(len(places) - 1)
    if lanes[0].against == 1:  # on one baseline; among bars, several would be mixed up
        labels = _changes(
            column, shapes, needed, _MOST_LABELS if len(found.grid) else 1
        )
    else:
        labels = _shares(column, shapes, needed)
    marks: list[dict[str, Any]] = []
    for lane in lanes:
        if lane.sample in shapes.points:
            x, share = shapes.points[lane.sample]
            y = lane.base + np.full(len(x), lane.height / 2)
            points = {"part": "point", "x": x, "y": y, "weight": share * len(x)}
            marks.append({"sample": lane.sample, "base": lane.base, **points})
        curve = {"part": "density", "x": found.grid, **_in_lane(lane, heights)}
        bars = {
            "part": np.array(parts, dtype=str),
            "x": places,
            "width": width,
            **_in_lane(lane, lengths),
        }
        bars["shared"] -= lane.height * shapes.hidden[lane.sample] / top
        marks += [curve, bars | {"label": labels[lane.sample]}]
    rows = _rows(marks)
    if column.axis:
        rows["x"] = np.asarray(column.axis.inverse(rows["x"].to_numpy()))
    scores = found.values if not len(found.grid) and not shapes.points else None
    axis = ValueAxis(column.axis, ends, missing_at, width, scores)
    return Panel(rows, axis, own_scale)


def _rows(marks: list[dict[str, Any]]) -> pd.DataFrame:
    full: list[dict[str, Any]] = [_ABSENT | mark for mark in marks]
    sizes = [len(mark["y"]) for mark in full]
    return pd.DataFrame(joined_columns(full, sizes))


def _in_lane(lane: Lane, heights: Array) -> dict[str, Any]:
    own = heights[lane.sample]
    shared = np.minimum(own, 0 if lane.against is None else heights[lane.against])
    return {
        "sample": lane.sample,
        "base": lane.base,
        "y": lane.base + lane.height * own,
        "shared": lane.base + lane.height * shared,
    }


def _bar_sizes(
    found: Densities, shares: Array, span: float
) -> tuple[float, Array, bool]:
    """The bars' width and lengths, and whether these are off the curves' scale.

    A bar's area is its share, unless the curves would then lie flat beside it, and the
    bars are so few that each can say its share.
    """
    room = 0.8 * np.diff(found.values).min(initial=span)
    if not len(found.grid) and len(found.values):
        # A few rows between the whole numbers must not make all bars hairs.
        is_heavy = found.shares.max(axis=0, initial=0) >= LABELLED
        between = 0.8 * np.diff(found.values[is_heavy]).min(initial=span)
        return max(room, min(between, _THIN * span), _HAIR * span), shares, False
    if not len(found.grid):
        return _THIN * span, shares, False
    tallest, peak = shares.max(initial=0), found.heights.max()
    reach = peak * max(1.25, 1 + 2 * (tallest - FULL_BAR))
    thin, wide = np.clip(room / span, _HAIR, [_THIN, _WIDE]) * span
    if tallest / wide > reach and len(found.values) <= _MOST_LABELS:
        return thin, shares * reach / tallest, True
    width = np.clip(tallest / reach, thin, wide)
    return width, shares / width, False


def _visible(lengths: Array, longest: float | None = None) -> Array:
    least = _SHORTEST * (longest or lengths.max())
    return np.where(lengths > 0, np.maximum(lengths, least), 0)


def _changes(
    column: ShownColumn, shapes: Shapes, needed: list[int], most: int
) -> Array:
    """Each sample's text for each bar: the `needed` ones, and the largest changes.

    It goes with the sample whose bar is the longer.
    """
    shares = shapes.bar_shares
    changes = np.abs(shares[1] - shares[0]) * column.differs
    large = changes >= max(_MUCH * changes.max(initial=0), LABELLED)
    chosen = [*needed, *(bar for bar in np.argsort(-changes) if large[bar])]
    labels = np.full(shares.shape, "", dtype=object)
    for bar in list(dict.fromkeys(chosen))[:most]:
        before, after = shapes.bar_text(0, bar), shapes.bar_text(1, bar)
        if before and after:
            labels[shares[:, bar].argmax(), bar] = f"{before} → {after}"
    return labels


def _shares(column: ShownColumn, shapes: Shapes, needed: list[int]) -> Array:
    """The same for ridges, where two rows' shares give the scale of the others."""
    shares = shapes.bar_shares
    labels = np.full(shares.shape, "", dtype=object)
    for bar in needed:
        for i in (0, column.levels.index(column.chief.comparison)):
            labels[i, bar] = shapes.bar_text(i, bar) if shares[i, bar] else ""
    return labels
