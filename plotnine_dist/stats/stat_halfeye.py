from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ..estimators.effects.densest import Shape
from ..grammar.groups.coverage import coverages_of, place_columns
from ..grammar.groups.group_stat import Columns, Groups, joined_columns
from ..grammar.hosting.build import Build, Computed
from . import interval_rows
from .display_forms import Display
from .one_sided import OneSidedStat
from .stat_pde import stat_pde
from .threshold_rows import Threshold


class HalfeyeStat(OneSidedStat):
    # The options of `stat_pde`. `geom_halfeye` documents those that this stat adds.
    __doc__ = stat_pde.__doc__

    NAME = "halfeye"
    LAYER_NAME = "geom_halfeye"
    DEFAULT_PARAMS = {**interval_rows.OPTIONS, "geom": "halfeye"}
    RULES = interval_rows.RULES
    CREATES = stat_pde.CREATES | {"low", "high", "share_beyond"}
    DRAWS_INTERVALS = True

    def compute(self, build: Build) -> Computed:
        computed = super().compute(build)
        if not self.params["estimates"]:
            return computed
        panels = interval_rows.with_estimates(build, dict(computed.panels))
        return replace(computed, panels=panels)

    def group_rows(
        self, groups: Groups, i: int, display: Display, points: Columns | None
    ) -> Columns:
        """Return the i-th group's shape, and then its intervals and any threshold."""
        rows, sample = super().group_rows(groups, i, display, points), groups.samples[i]
        shape, on_curve = None, rows["part"] == "density"
        if on_curve.any():
            y, heights = rows["y"][on_curve], rows["smoothed"][on_curve]
            shape = Shape(sample, display.spikes, y, heights, rows["radius"])
        found = interval_rows.summary_of(self, sample, shape)
        rows["coverage"] = found.coverage_at(rows["y"])
        if len(sample.distinct) == 1:  # the dot says it all
            rows = {name: np.atleast_1d(column)[:0] for name, column in rows.items()}
        parts, shared = [interval_rows.interval_rows(found)], {"n": sample.n}
        if threshold := Threshold.of(self):
            marks, shares = threshold.columns(groups, i)
            parts, shared = [*parts, marks], shared | shares
        parts = [
            place_columns(groups, i, "y", part["y"], coverages_of(self)) | part
            for part in parts
        ]
        sizes = [len(part["y"]) for part in (rows, *parts)]
        return joined_columns([rows, *parts], sizes) | shared

    def caption_sentences(
        self, build: Build, panels: list[pd.DataFrame]
    ) -> Iterator[str]:
        yield from interval_rows.caption_sentences(build, self)
        yield from super().caption_sentences(build, panels)
