"""Cutting a continuous axis of groups into bins with round edges."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from mizani.breaks import breaks_date

from ...estimators.samples.sample import Array, Sample
from ...estimators.support.rules import Choice
from ...estimators.values.profile import SMALL_SAMPLE
from ..compat import transform_of
from ..drawing.text import escape_math, number_text, value_text
from ..hosting.build import Build
from ..hosting.stat_steps import sample_of
from ..scaling.limits import is_linear, visible_range

#: The middle 98% of the rows get 3 to 8 bins, or one for every 100 rows of a group.
_BULK = (0.01, 0.99)
_FEWEST_BINS, _MOST_BINS = 3, 8
_ROWS_PER_BIN = 2 * SMALL_SAMPLE
#: A bin's width is one of these, times a power of 10.
_ROUND_WIDTHS = np.array([1, 2, 5, 10])
#: It may be up to 35% narrower than the width that the number of bins asks for.
_LEAST_WIDTH_SHARE = 0.65


def in_round_bins(build: Build) -> tuple[Build, str]:
    """Return the build with a group for each bin, and a sentence for the caption.

    Each row's x becomes the middle of its bin. The bins are even on the axis as it is
    drawn, and the same in all panels. Each holds its lower edge. The first and the last
    also hold the sparse tails, so that they have rows enough for a shape.
    """
    rows, scale = build.rows, build.scales_of(1).x
    x = rows["x"].to_numpy(float)
    sample = sample_of(x, rows)
    per_group = sample.n / len(rows[["PANEL", "group"]].drop_duplicates())
    count = np.clip(per_group / _ROWS_PER_BIN, _FEWEST_BINS, _MOST_BINS)
    edges = _round_edges(sample, count, scale)
    tail = min(SMALL_SAMPLE / per_group, 0.5 / count)
    low, high = sample.distinct.hazen_quantiles([tail, 1 - tail])
    first = np.clip(edges.searchsorted(low, "right") - 1, 0, len(edges) - 2)
    last = max(edges.searchsorted(high, "left"), first + 1)
    edges = edges[first : last + 1].clip(*visible_range(scale))
    place = edges[1:-1].searchsorted(x + 1e-9 * np.ptp(edges), side="right")
    axis = "y" if build.flipped else "x"
    why = f"{build.names[axis]!r} has too many values for each to be a group"
    build.choose(Choice("slots", len(edges) - 1, why))
    rows = rows.assign(x=((edges[1:] + edges[:-1]) / 2)[place])
    rows["group"] = rows.groupby(["x", "group"]).ngroup() + 1
    binned = build.but(rows=rows, bin_width=float(np.diff(np.unique(edges)).min()))
    return binned, _sentence(build.shown_name(axis), edges[1:-1], scale)


def _sentence(name: Any, cuts: Array, scale: Any) -> str:
    """Return a text such as "Bins of age, cut at 20, 30, …, 80."."""
    if not len(cuts):
        return ""
    # Under a transform it is the logarithms or the roots that are round.
    text = value_text if is_linear(scale) else partial(number_text, digits=3)
    texts = [text(value) for value in sorted(scale.inverse(cuts))]
    if len(texts) > 3:
        texts[2:-1] = ["…"]
    return f"Bins of {escape_math(name)}, cut at {', '.join(texts)}."


def _round_edges(sample: Sample, count: float, scale: Any) -> Array:
    """Return edges that cover the bulk of the sample, in about `count` bins."""
    low, high = sample.distinct.hazen_quantiles(_BULK)
    if low == high:
        low, high = sample.distinct.ends
    wanted = (high - low) / count or 1
    transform = transform_of(scale)
    if hasattr(transform, "tz"):  # dates, which are cut by the calendar
        ends = tuple(transform.inverse(np.array([low, high])))
        inner = np.array(
            transform.transform(breaks_date(round(count) + 1)(ends)), float
        )
        step = np.diff(inner).max() if len(inner) > 1 else high - low
        return np.concatenate([[inner[0] - step], inner, [inner[-1] + step]])
    widths = _ROUND_WIDTHS * 10 ** np.floor(np.log10(wanted))
    step = widths[widths >= _LEAST_WIDTH_SHARE * wanted][0]
    first = np.floor(low / step + 1e-9)
    return step * np.arange(first, max(np.ceil(high / step - 1e-9), first + 1) + 1)
