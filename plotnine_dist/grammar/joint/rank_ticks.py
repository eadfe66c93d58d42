"""Titles and ticks for axes of ranks, which may be labelled with data values."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...estimators.samples.sample import Array
from ...estimators.samples.ties import Distinct
from ...tables.columns import as_numbers, is_discrete, time_kind
from ..drawing.text import escape_math, level_text, number_text
from ..hosting.build import JointBuild
from ..hosting.stat_steps import sample_of
from ..scaling.ticks import Ticks
from .joint_stat import in_matrix

#: Panels can share a tick if its value's rank in each is within 0.02 of the pooled one.
_RANK_TOLERANCE = 0.02
#: Rounding may move a label by 3% of the distance to the nearest other tick's value.
_LABEL_TOLERANCE = 0.03


def rank_axes(build: JointBuild, ticks: str) -> dict[str, Any]:
    """Return the `Computed` fields `titles` and `ticks` for two axes of ranks."""
    found: dict[int, dict[str, Ticks]] = {}
    titles = {}
    for axis, column, panels in [] if build.host.floats else _axes(build):
        own = value_ticks(build, ticks, column, build.rows, panels)
        for panel, marks in own.items():
            found.setdefault(panel, {})[axis] = marks
        name = escape_math(build.shown_name(column))
        titles[axis] = f"{name} (by rank)" if own else f"rank of {name}"
    return {"titles": {} if in_matrix(build) else titles, "ticks": found}


def _axes(build: JointBuild) -> Iterator[tuple[str, str, list[int]]]:
    """Yield each axis, a variable's column, and the panels that show it there."""
    pairs = [(panel, 0, 1) for panel in build.rows["PANEL"].unique()]
    if in_matrix(build):
        pairs = build.pairs()
    for side, axis in enumerate("xy", start=1):
        for i in sorted({pair[side] for pair in pairs}):
            yield axis, build.variables[i], [p[0] for p in pairs if p[side] == i]


def value_ticks(
    build: JointBuild, ticks: str, column: str, rows: pd.DataFrame, panels: list[int]
) -> dict[int, Ticks]:
    """Return each panel's ticks, labelled with a column's values at their ranks.

    It is empty if the axis is to show ranks: by the option `ticks`, or because the
    panels differ in their quantiles.
    """
    originals = build.originals[column]
    if ticks == "ranks" or (ticks == "auto" and not is_discrete(originals)):
        return {}
    rows = rows[np.isfinite(rows[column])]
    if not len(rows):
        return {}
    small = len(build.layout.layout) > 1
    pooled = _distinct(rows, column)
    chosen = _chosen(pooled, is_discrete(originals), small)
    values, places = pooled.values[chosen], pooled.middles[chosen]
    if small and not build.host.fills_panels:
        for _, part in rows.groupby("PANEL", observed=True):
            if (
                np.abs(_places(_distinct(part, column), values) - places).max()
                > _RANK_TOLERANCE
            ):
                if ticks == "values":
                    build.warn(
                        f"The panels differ in their quantiles of "
                        f"{build.names[column]!r}, so its axis keeps ranks."
                    )
                return {}
    return dict.fromkeys(panels, Ticks(places, value_labels(build, column, values)))


def value_labels(build: JointBuild, column: str, values: Array) -> list[str]:
    """Return labels in the user's own type for some rising values of a variable."""
    originals = build.originals[column]
    numbers = as_numbers(originals, build.names[column], ordinal=True).to_numpy()
    chosen = originals.iloc[[(numbers == value).argmax() for value in values]]
    finite = numbers[np.isfinite(numbers)]
    return _labels(chosen, (finite.min(), finite.max()))


def _distinct(rows: pd.DataFrame, column: str) -> Distinct:
    return sample_of(rows[column].to_numpy(float), rows).distinct


def _places(data: Distinct, values: Array) -> Array:
    """Return the middle of the ranks, from 0 to 1, that each value occupies."""
    sides = [np.searchsorted(data.values, values, side) for side in ("left", "right")]
    return data.bounds[sides].mean(axis=0)


def _chosen(data: Distinct, categories: bool, small: bool) -> Array:
    """Return the indices of the values to label: categories, or round quantiles.

    Where two would crowd, the commoner is kept. A `small` panel gets fewer.
    """
    places = data.middles
    kept: list[int] = []
    shares = [0.15, 0.5, 0.85] if small else [0.05, 0.25, 0.5, 0.75, 0.95]
    wanted = np.searchsorted(data.bounds[1:-1], shares)
    if categories:
        wanted = np.arange(len(places))
    for i in sorted(wanted, key=lambda i: -data.shares[i]):
        if all(abs(places[i] - places[j]) >= (0.25 if small else 0.1) for j in kept):
            kept.append(i)
    return np.sort(kept)


def _labels(values: pd.Series, ends: tuple[float, float]) -> list[str]:
    """Return the shortest labels that tell the values apart."""
    if is_discrete(values):
        return [level_text(value) for value in values]
    if not time_kind(values):
        return _number_labels(values.to_numpy(float), ends)
    if time_kind(values) == "datetime":
        forms = ("%Y-%m", "%Y-%m-%d", "%m-%d %H:%M", "%H:%M:%S")
        tries = [values.dt.strftime(form).tolist() for form in forms]
    else:
        tries = [
            [str(value.round(unit)).removesuffix(" 00:00:00") for value in values]
            for unit in ("D", "s")
        ]
    return next((texts for texts in tries if len(set(texts)) == len(texts)), tries[-1])


def _number_labels(values: Array, ends: tuple[float, float]) -> list[str]:
    """Return each value with the fewest digits that keep it within the tolerance.

    No label is rounded past `ends`, the least and the greatest of the data.
    """
    gaps = np.diff(values, prepend=-np.inf, append=np.inf)
    nearest = np.minimum(gaps[1:], gaps[:-1]).clip(max=np.abs(values).max())
    labels = []
    for value, gap in zip(values, nearest, strict=True):
        texts = ["0", *(number_text(value, digits) for digits in range(1, 18))]
        low = max(value - _LABEL_TOLERANCE * gap, ends[0])
        high = min(value + _LABEL_TOLERANCE * gap, ends[1])
        true = (text for text in texts if low <= float(text) <= high)
        labels.append(next(true, texts[-1]))
    return labels
