"""One column's curves and bars, as the rows that `geom_overlap` draws.

A panel runs from 0 to 1 along y. Positions along x are in the transformed units of the
column's axis, and are converted back to the data's units at the end.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...estimators.mixture.curves import Densities
from ...estimators.samples.sample import Array
from ...facets.facet_overlap import ValueAxis
from ...geoms.spike_bars import MIN_LABELLED_SHARE
from ...grammar.groups.curves import FULL_BAR
from ...grammar.groups.group_stat import joined_columns
from .column_shapes import Shapes
from .shown_column import ShownColumn

#: The height of two samples' shapes on one baseline. The rest is room for a label.
_SHAPE_HEIGHT = 0.8
# The next four are fractions of the range of the column's values.
#: The narrowest and the widest bar beside a curve, if neighbouring bars leave room.
_THIN_BAR = 0.04
_WIDE_BAR = 0.07
#: The minimum width of any bar, however close its neighbours are.
_MIN_BAR_WIDTH = 0.008
#: The gap before the bar of missing values.
_MISSING_GAP = 0.1
#: The fraction of its row that a horizontal bar fills.
_BAR_THICKNESS = 0.74
#: A bar's minimum length as a fraction of the longest, so that a few rows still show.
_MIN_BAR_LENGTH = 0.015
#: The most bars in a panel that are labelled with their change.
_MAX_LABELS = 3
#: A bar's change is labelled only if it is at least this fraction of the largest.
_MIN_LABELLED_CHANGE = 0.35
#: The values of the columns that a kind of mark does not set.
_MARK_DEFAULTS = {"shared": np.nan, "width": np.nan, "weight": np.nan, "label": ""}


class Lane(NamedTuple):
    """The horizontal band of a panel in which one sample is drawn."""

    sample: int
    base: float
    height: float
    #: The sample whose overlap with this one is drawn in grey, if any.
    against: int | None


class Panel(NamedTuple):
    """One column's rows for `geom_overlap`, and its x axis."""

    marks: pd.DataFrame
    axis: ValueAxis
    #: Whether its bars are shortened, so that their areas do not match the curves'.
    has_own_scale: bool = False


def ridge_lanes(samples: list[int]) -> list[Lane]:
    """Return a lane for each sample, from the top down, compared with the reference."""
    step = 1 / len(samples)
    return [
        Lane(sample, 1 - (row + 1) * step, 0.88 * step, 0 if sample else None)
        for row, sample in enumerate(samples)
    ]


def panel_marks(column: ShownColumn, ridges: list[Lane] | None) -> Panel:
    """Return a column's panel: in the lanes `ridges`, or of two samples overlaid."""
    drawn = [lane.sample for lane in ridges] if ridges else [0, 1]
    shapes = Shapes.of(column, drawn)
    lanes = ridges or [Lane(0, 0, _SHAPE_HEIGHT, 1), Lane(1, 0, _SHAPE_HEIGHT, 0)]
    # Points cannot show an overlap, so each sample then gets a lane of its own.
    if shapes.points and not ridges:
        lanes = [Lane(0, 0.5, 0.4, None), Lane(1, 0, 0.4, None)]
    if column.is_categorical and not ridges:
        panel = _horizontal_panel(column, shapes)
    else:
        panel = _vertical_panel(column, shapes, lanes)
    return panel._replace(marks=panel.marks.assign(differs=column.differs))


def _horizontal_panel(column: ShownColumn, shapes: Shapes) -> Panel:
    """Return a panel of two samples' categories as named horizontal bars."""
    places, shares = shapes.densities.values, shapes.bar_shares
    names = [column.axis.levels[round(place) - 1] for place in places]
    rows = np.arange(len(places), dtype=float)
    if shapes.missing is not None:
        names, rows = [*names, "missing"], np.append(rows, -1.4)
    step = min(0.96 / (np.ptp(rows) + 1), 0.3)
    y = 0.5 + step * (rows - (rows.min() + rows.max()) / 2)
    lengths = _at_least_visible(shares)
    bars = {"y": y, "part": "category", "base": 0.0, "width": _BAR_THICKNESS * step}
    bars["shared"] = lengths.min(axis=0) - shapes.hidden[1]
    labels = _change_labels(column, shapes, [], _MAX_LABELS)
    marks = [
        bars | {"part": "name", "sample": 0, "x": 0.0, "label": names, "width": step}
    ]
    # In a pooled bar that hides a difference, both samples have an excess over the
    # shared part, so each gets half of the bar's thickness.
    halved = shapes.hidden[1] > 0
    for i, side in enumerate((1, -1)):
        width = _BAR_THICKNESS * step / (1 + halved)
        place = {"x": lengths[i], "y": y + side * halved * width / 2, "width": width}
        marks.append(bars | place | {"sample": i, "label": labels[i]})
    axis = ValueAxis(None, (0, lengths.max()), names=tuple(names))
    return Panel(_rows(marks), axis)


def _vertical_panel(column: ShownColumn, shapes: Shapes, lanes: list[Lane]) -> Panel:
    """Return a panel of curves, points and vertical bars along the column's axis."""
    found, (low, high) = shapes.densities, shapes.ends
    span, shares = (high - low) or max(abs(high), 1), shapes.bar_shares
    width, lengths, own_scale = _bar_sizes(found, shares, span)
    top = max(found.heights.max(initial=0), lengths.max(initial=0)) or 1
    heights, lengths = found.heights / top, _at_least_visible(lengths / top, 1)
    places, parts = found.values, ["spike"] * len(found.values)
    ends = (min([low, *places - width / 2]), max([high, *places + width / 2]))
    if shapes.points:  # leave room, or the panel's edge would cut the outermost point
        ends = (ends[0] - _THIN_BAR * span / 2, ends[1] + _THIN_BAR * span / 2)
    missing_at = None
    if shapes.missing is not None:
        missing_at = ends[1] + _MISSING_GAP * span + width / 2
        places, parts = np.append(places, missing_at), [*parts, "missing"]
    # Shortened bars need labels, as nothing else gives their size. So does the bar of
    # missing values beside curves or points.
    needed = list(np.argsort(-shares.max(axis=0))) if own_scale else []
    if missing_at is not None and (len(found.grid) or shapes.points):
        needed.append(len(places) - 1)
    if lanes[0].against == 1:  # two samples on one baseline
        # Among bars alone, several labels could not be matched to their bars.
        max_labels = _MAX_LABELS if len(found.grid) else 1
        labels = _change_labels(column, shapes, needed, max_labels)
    else:
        labels = _share_labels(column, shapes, needed)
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
    """Return the marks, each a dict of columns or constants, as one data frame."""
    full: list[dict[str, Any]] = [_MARK_DEFAULTS | mark for mark in marks]
    sizes = [len(mark["y"]) for mark in full]
    return pd.DataFrame(joined_columns(full, sizes))


def _in_lane(lane: Lane, heights: Array) -> dict[str, Any]:
    """Return the y of a sample's shape in its lane, and that of the shared part.

    `heights` runs from 0 to 1, and is indexed [sample, position].
    """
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
    """Return the bars' width, their lengths, and whether they were shortened.

    A bar's area shows its share. But if up to three tall bars would flatten the curves,
    they are shortened and labelled instead. `span` is the range of the values.
    """
    room = 0.8 * np.diff(found.values).min(initial=span)
    if not len(found.grid) and len(found.values):
        # Space the bars by the frequent values, so that a few rows between whole
        # numbers do not make all bars very thin.
        is_heavy = found.shares.max(axis=0, initial=0) >= MIN_LABELLED_SHARE
        between = 0.8 * np.diff(found.values[is_heavy]).min(initial=span)
        width = max(room, min(between, _THIN_BAR * span), _MIN_BAR_WIDTH * span)
        return width, shares, False
    if not len(found.grid):
        return _THIN_BAR * span, shares, False
    tallest, peak = shares.max(initial=0), found.heights.max()
    # The length that the tallest bar should have: at least 1.25 times the curves' peak.
    reach = peak * max(1.25, 1 + 2 * (tallest - FULL_BAR))
    thin, wide = np.clip(room / span, _MIN_BAR_WIDTH, [_THIN_BAR, _WIDE_BAR]) * span
    if tallest / wide > reach and len(found.values) <= _MAX_LABELS:
        return thin, shares * reach / tallest, True
    width = np.clip(tallest / reach, thin, wide)
    return width, shares / width, False


def _at_least_visible(lengths: Array, longest: float | None = None) -> Array:
    """Return the lengths with each nonzero one raised to the minimum that shows."""
    least = _MIN_BAR_LENGTH * (longest or lengths.max())
    return np.where(lengths > 0, np.maximum(lengths, least), 0)


def _change_labels(
    column: ShownColumn, shapes: Shapes, needed: list[int], most: int
) -> Array:
    """Return labels such as "20% → 84%" for two samples, indexed [sample, bar].

    At most `most` bars get one: first those in `needed`, and then those with the
    largest changes, if the column differs significantly. A label goes to the sample
    whose bar is longer.
    """
    shares = shapes.bar_shares
    changes = np.abs(shares[1] - shares[0]) * column.differs
    large = changes >= max(
        _MIN_LABELLED_CHANGE * changes.max(initial=0), MIN_LABELLED_SHARE
    )
    chosen = [*needed, *(bar for bar in np.argsort(-changes) if large[bar])]
    labels = np.full(shares.shape, "", dtype=object)
    for bar in list(dict.fromkeys(chosen))[:most]:
        before, after = shapes.bar_text(0, bar), shapes.bar_text(1, bar)
        labels[shares[:, bar].argmax(), bar] = f"{before} → {after}"
    return labels


def _share_labels(column: ShownColumn, shapes: Shapes, needed: list[int]) -> Array:
    """Return labels of the shares of the `needed` bars, indexed [sample, bar].

    Only the reference and the reported comparison are labelled. Their shares give
    the scale for the other lanes.
    """
    shares = shapes.bar_shares
    labels = np.full(shares.shape, "", dtype=object)
    for bar in needed:
        for i in (0, column.levels.index(column.reported_row.comparison)):
            labels[i, bar] = shapes.bar_text(i, bar) if shares[i, bar] else ""
    return labels
