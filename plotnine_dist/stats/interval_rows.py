"""The rows and the caption of a group's dot and intervals."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..estimators.effects import intervals
from ..estimators.effects.densest import Shape
from ..estimators.effects.intervals import Intervals, intervals_of
from ..estimators.samples.sample import Array, Sample
from ..estimators.support.rules import FLAG
from ..grammar.compat import transform_of
from ..grammar.drawing.text import (
    coverages_text,
    estimates_text,
    level_text,
    value_text,
)
from ..grammar.groups import coverage
from ..grammar.groups.group_stat import Columns
from ..grammar.hosting.build import Build
from ..grammar.scaling.limits import is_linear
from .threshold_rows import THRESHOLD, Threshold

SUMMARY = {"interval_type": "equal_tails", "point": "median"}
OPTIONS = {**coverage.INTERVALS, **SUMMARY, "threshold": None, "estimates": False}
RULES = {**coverage.RULES, **intervals.RULES, "threshold": THRESHOLD, "estimates": FLAG}
#: Printed dates are rounded to the longest of these that fits 10 times in an interval.
_TIME_UNITS = ("D", "h", "min", "s", "ms")


def summary_of(stat: Any, sample: Sample, shape: Shape | None = None) -> Intervals:
    """Return the point and the intervals that a stat's options ask for."""
    options = stat.options(*SUMMARY)
    return intervals_of(sample, coverage.coverages_of(stat), shape=shape, **options)


def interval_rows(found: Intervals) -> Columns:
    """Return a row for each piece of each interval, positioned at the point."""
    y = np.full(len(found.low), found.point)
    ends = {"low": found.low, "high": found.high}
    return {"y": y, "part": "interval", "coverage": found.coverage, **ends}


def with_estimates(
    build: Build, panels: dict[int, pd.DataFrame]
) -> dict[int, pd.DataFrame]:
    """Add the column `estimate`: each group's point and widest interval, as text.

    They are in the data's units, and numbers have the same decimals in all panels.
    """
    keys, numbers = [], []
    for panel, rows in panels.items():
        scale, rows = build.scales_of(panel).y, rows[rows["part"] == "interval"]
        widest = rows[rows["coverage"] == rows["coverage"].max()]
        for group, own in widest.groupby("group"):
            keys.append((panel, group))
            ends = own[["low", "high"]].to_numpy().ravel()
            point, *ends = _in_data_units(
                build, scale, np.append(own["y"].iloc[0], ends)
            )
            numbers.append([point, *(ends if build.categorical else sorted(ends))])
    is_number = numbers and isinstance(numbers[0][0], float)
    texts = estimates_text(numbers) if is_number else estimates_text(numbers, _text)
    by_key = dict(zip(keys, texts, strict=True))
    return {
        panel: rows.assign(estimate=[by_key[panel, group] for group in rows["group"]])
        for panel, rows in panels.items()
    }


def _in_data_units(build: Build, scale: Any, positions: Array) -> list[Any]:
    """Return positions as numbers, as the nearest categories, or as rounded times."""
    if build.categorical:
        return [level_text(scale.final_limits[round(p) - 1]) for p in positions]
    values = scale.inverse(positions)
    if transform_of(scale).domain_is_numerical:
        return np.asarray(values, dtype=float).tolist()
    times = pd.Series(list(values))
    span = times.max() - times.min()
    fitting = (unit for unit in _TIME_UNITS if span >= 10 * pd.Timedelta(1, unit))
    if times.dtype.kind == "M":
        times = times.dt.tz_localize(None)
    return times.dt.round(next(fitting, "ms")).tolist()


def _text(value: Any) -> str:
    return value if isinstance(value, str) else value_text(value)


def summary_words(build: Build, stat: Any) -> tuple[str, str]:
    """Return what a caption calls the point, and the word before the coverages."""
    point, is_densest = stat.params["point"], stat.params["interval_type"] == "hdi"
    needs_scale = point == "mean" or (point == "mode" and not build.categorical)
    if needs_scale and not is_linear(build.scales_of(1).y):
        point += " on this axis's scale"
    return point, "densest" if is_densest else "middle"


def lines_heading(coverages: Array) -> str:
    """Return the words with which a caption starts to name the intervals."""
    return "Lines, thick to thin" if len(coverages) > 1 else "Line"


def caption_sentences(build: Build, stat: Any) -> list[str]:
    """Return the sentences that say what the dot, the lines and the texts are."""
    (point, part), coverages = summary_words(build, stat), coverage.coverages_of(stat)
    lines = f"{lines_heading(coverages)}: the {part} {coverages_text(coverages)}"
    found = [f"Dot: {point}. {lines}."]
    if stat.params["estimates"] and len(coverages) > 1:
        found[0] += f" In brackets: the {coverages_text(coverages[-1:])}."
    if threshold := Threshold.of(stat):
        found.append(threshold.sentence(stat.params["labels"]))
    return found
