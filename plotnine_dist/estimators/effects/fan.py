"""The median of y and its central intervals, along x."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..samples.sample import Array, Sample
from ..samples.sorting import numbered, stable_order
from ..samples.ties import Distinct
from ..support.errors import DegenerateError, InputError
from ..support.rules import Choice, number, one_of
from .intervals import intervals_of
from .quantile_curves import quantile_curves

SPAN = one_of("auto") | number(
    lambda share: share == 0 or 0.01 <= share <= 1, "0, or a share from 0.01 to 1"
)
#: `span="auto"` smooths nothing if every x has 50 effective rows or more.
_MANY_ROWS = 50
#: A stretch of x needs 10 rows to be drawn.
FEWEST_ROWS = 10
#: A gap in x is wide if it is over 15% of the range, and 12 times the median gap.
_WIDE_SHARE, _WIDE_FACTOR = 0.15, 12
#: The last 10 rows at an end of x, but at most 2% of all, are too sparse to draw
#: a curve through if they take up over 5% of the range.
_END_SHARE, _SPARSE_SHARE = 0.02, 0.05
#: A smooth curve is computed at 100 even steps of x, and at 100 quantiles of x.
_N_POINTS = 100


@dataclass(frozen=True)
class Stretch:
    """The fan over one stretch of x that has no wide gap."""

    x: Array
    #: The median, unless another point was asked for.
    line: Array
    #: The coverages that the rows support, rising, and their ends: [coverage, x].
    coverages: Array
    low: Array
    high: Array


@dataclass(frozen=True)
class Fan:
    stretches: list[Stretch]
    #: The share of the rows that are left out, in stretches with too few.
    left_out: float
    choice: Choice | None


def fan_of(
    sample: Sample,
    coverages: Array,
    span: float | str,
    interval_type: str = "equal_tails",
    point: str = "median",
) -> Fan:
    """Return the fan of a sample of x and y. `coverages` rise."""
    x, along = sample.values[:, 0], sample.variable(0).distinct
    fewest = float(along.counts.min())
    if sample.is_weighted:
        fewest = (along.mass**2 / np.bincount(numbered(x)[1], sample.squares)).min()
    is_exact = span == 0 or (span == "auto" and fewest >= _MANY_ROWS)
    if not is_exact and (interval_type, point) != ("equal_tails", "median"):
        raise InputError(
            "A fan that is smoothed along x has a median and equal tails. `point` and "
            f"`interval_type` need {_MANY_ROWS} rows at each x, or `span=0`."
        )
    n_pieces = None if isinstance(span, str) or is_exact else round(1 / span)
    stretches, drawn, most = [], 0.0, 1
    for run in _between_gaps(along.values):
        values, size = along.values[run], along.counts[run].sum()
        if size < FEWEST_ROWS and not is_exact:
            continue
        rows = sample
        if len(values) < len(along):
            rows = sample.where((x >= values[0]) & (x <= values[-1]))
        # A ribbon needs a row beyond each of its edges.
        supported = coverages[is_exact | (rows.n * (1 - coverages) / 2 >= 1 - 1e-9)]
        p = np.concatenate([1 - supported[::-1], [1], 1 + supported]) / 2
        if is_exact or len(values) == 1:
            at, curves = values, _exact_curves(rows, supported, interval_type, point)
        else:
            at = _grid(_without_sparse_ends(along.take(run)))
            curves, used = quantile_curves(rows, p, at, n_pieces)
            most = max(most, used)
        low, (median,), high = np.split(curves, [len(supported), len(supported) + 1])
        stretches.append(Stretch(at, median, supported, low[::-1], high))
        drawn += along.shares[run].sum()
    if not stretches:
        raise DegenerateError(f"A fan needs {FEWEST_ROWS} rows with no wide gap in x.")
    if is_exact:
        why = f"each x has {fewest:,.0f} rows or more, so nothing is smoothed"
        choice = Choice("span", 0, why)
    else:
        why = "the smallest that any curve needed to fit the rows"
        choice = Choice("span", 1 / most, why)
    return Fan(stretches, max(1 - drawn, 0), choice if span == "auto" else None)


def _between_gaps(values: Array) -> Iterator[slice]:
    """Yield the runs of the sorted distinct values that have no wide gap, in order.

    Each run is judged again by its own range, so that one far value hides no gap.
    """
    gaps = np.diff(values)
    wide = _WIDE_FACTOR * np.median(gaps) if len(gaps) else 0
    waiting = [(0, len(values))]
    while waiting:
        start, stop = waiting.pop()
        inner = gaps[start : stop - 1]
        if inner.max(initial=0) > max(wide, _WIDE_SHARE * inner.sum()):
            cut = start + int(inner.argmax()) + 1
            waiting += [(cut, stop), (start, cut)]
        else:
            yield slice(start, stop)


def _without_sparse_ends(data: Distinct) -> Array:
    """Return the values, less those at an end where the rows thin out."""
    rows = data.counts.cumsum()
    count = int(min(FEWEST_ROWS, _END_SHARE * rows[-1]))
    first, last = rows.searchsorted([count, rows[-1] - count - 1], side="right")
    x, sparse = data.values, _SPARSE_SHARE * np.ptp(data.ends)
    first = first if x[first] - x[0] > sparse else 0
    last = last if x[-1] - x[last] > sparse else len(x) - 1
    return x[first : last + 1] if first < last else x


def _grid(values: Array) -> Array:
    """Return where to compute a curve: at few values themselves, or else on a grid."""
    if len(values) <= _N_POINTS:
        return values
    ranks = np.linspace(0, len(values) - 1, _N_POINTS).round().astype(int)
    return np.union1d(
        np.linspace(values[0], values[-1], _N_POINTS)[1:-1], values[ranks]
    )


def _exact_curves(sample: Sample, coverages: Array, *summary: Any) -> Array:
    """Return the lower ends, the point and the upper ends at each x: [curve, x].

    `summary` is the type of the intervals and of the point. A ribbon spans all the
    pieces of a densest region.
    """
    place = numbered(sample.values[:, 0])[1]
    members = np.split(stable_order(place), np.bincount(place).cumsum()[:-1])
    y, curves = sample.variable(1), []
    for own in members:
        found = intervals_of(y.where(own), coverages, *summary)
        first = found.coverage.searchsorted(coverages)
        last = found.coverage.searchsorted(coverages, "right") - 1
        curves.append([*found.low[first][::-1], found.point, *found.high[last]])
    return np.transpose(curves)
