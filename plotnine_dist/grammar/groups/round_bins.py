"""Cutting a continuous axis of groups into bins with round edges."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from mizani.breaks import breaks_date

from ...estimators.samples.sample import Array
from ...estimators.support.rules import Choice
from ...estimators.values.profile import SMALL_SAMPLE
from ..compat import transform_of
from ..drawing.text import escape_math, number_text, value_text
from ..hosting.build import Build, Computed
from ..hosting.stat_steps import sample_of
from ..scaling.limits import is_linear, visible_range
from ..scaling.ticks import Ticks

#: There is about one bin for every 100 rows of a group, and from 3 to 8.
_FEWEST_BINS, _MOST_BINS = 3, 8
_ROWS_PER_BIN = 2 * SMALL_SAMPLE
#: The first and the last bin hold at least 1% of the rows each.
_LEAST_TAIL = 0.01
#: A bin's width is one of these, times a power of 10.
_ROUND_WIDTHS = np.array([1, 2, 5, 10])
#: It may be up to 35% narrower than the width that the number of bins asks for.
_LEAST_WIDTH_SHARE = 0.65


def in_round_bins(build: Build) -> tuple[Build, Array]:
    """Return the build with a group for each bin, and the cuts between the bins.

    Each row's x becomes the middle of its bin. The bins are even on the axis as it is
    drawn, and the same in all panels. Each holds its lower edge. The first and the last
    also hold the sparse tails, so that they have rows enough for a shape.
    """
    rows, scale = build.rows, build.scales_of(1).x
    x = rows["x"].to_numpy(float)
    sample = sample_of(x, rows)
    per_group = sample.n / len(rows[["PANEL", "group"]].drop_duplicates())
    count = np.clip(per_group / _ROWS_PER_BIN, _FEWEST_BINS, _MOST_BINS)
    tail = np.clip(SMALL_SAMPLE / per_group, _LEAST_TAIL, 0.4 / count)
    low, high = sample.distinct.hazen_quantiles([tail, 1 - tail])
    if low == high:
        low, high = sample.distinct.ends
    edges = _round_edges(low, high, count, scale).clip(*visible_range(scale))
    place = edges[1:-1].searchsorted(x + 1e-9 * np.ptp(edges), side="right")
    axis = "y" if build.flipped else "x"
    why = f"{build.names[axis]!r} has too many values for each to be a group"
    build.choose(Choice("slots", len(edges) - 1, why))
    rows = rows.assign(x=((edges[1:] + edges[:-1]) / 2)[place])
    rows["group"] = rows.groupby(["x", "group"]).ngroup() + 1
    binned = build.but(rows=rows, bin_width=float(np.diff(np.unique(edges)).min()))
    return binned, edges[1:-1]


def with_cuts_shown(build: Build, computed: Computed, cuts: Array) -> Computed:
    """Name the cuts in the caption, and on an axis of numbers make them its ticks."""
    if not len(cuts):
        return computed
    scale, name = build.scales_of(1).x, build.shown_name("y" if build.flipped else "x")
    # Under a transform it is the logarithms or the roots that are round.
    text = value_text if is_linear(scale) else partial(number_text, digits=3)
    values = sorted(scale.inverse(cuts))
    texts = [text(value) for value in values]
    listed = ", ".join(texts if len(texts) <= 3 else [*texts[:2], "…", texts[-1]])
    sentence = f"Bins of {escape_math(name)}, cut at {listed}; the outer ones are open."
    ticks = dict(computed.ticks)
    if transform_of(scale).domain_is_numerical:
        for panel in build.layout.layout["PANEL"]:
            ticks[panel] = {**ticks.get(panel, {}), "x": Ticks(values, texts)}
    key = "\n".join(filter(None, [sentence, computed.key]))
    return replace(computed, key=key, ticks=ticks)


def _round_edges(low: float, high: float, count: float, scale: Any) -> Array:
    """Return the edges of about `count` bins, which reach from `low` to `high`."""
    wanted = (high - low) / count or 1
    transform = transform_of(scale)
    if hasattr(transform, "tz"):  # dates, which are cut by the calendar
        ends = tuple(transform.inverse(np.array([low, high])))
        inner = np.array(
            transform.transform(breaks_date(round(count) + 1)(ends)), float
        )
        step = np.diff(inner).max() if len(inner) > 1 else high - low
        edges = np.concatenate([[inner[0] - step], inner, [inner[-1] + step]])
        first, last = edges.searchsorted(low, "right") - 1, edges.searchsorted(high)
        return edges[max(first, 0) : max(last, first + 1) + 1]
    widths = _ROUND_WIDTHS * 10 ** np.floor(np.log10(wanted))
    step = widths[widths >= _LEAST_WIDTH_SHARE * wanted][0]
    first = np.floor(low / step + 1e-9)
    return step * np.arange(first, max(np.ceil(high / step - 1e-9), first + 1) + 1)
