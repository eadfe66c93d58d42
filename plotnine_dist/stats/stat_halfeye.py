from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.samples.quantiles import central_intervals, intervals_rule, quantiles
from ..estimators.samples.sample import Array, Sample, moments
from ..estimators.support import rules
from ..grammar.drawing.text import coverages_text
from ..grammar.hosting.build import Build
from ..grammar.scaling.limits import is_linear
from .one_sided import OneSidedStat
from .stat_pde import stat_pde

_COVERAGE = rules.number(lambda value: 0 < value <= 1, "a share above 0 and up to 1")


class HalfeyeStat(OneSidedStat):
    # The options of `stat_pde`. `geom_halfeye` documents those that this stat adds.
    __doc__ = stat_pde.__doc__

    NAME = "halfeye"
    LAYER_NAME = "geom_halfeye"
    DEFAULT_PARAMS = {"intervals": (0.66, 0.95), "point": "median", "geom": "halfeye"}
    RULES = {
        "intervals": intervals_rule(_COVERAGE),
        "point": rules.one_of("median", "mean"),
    }
    CREATES = stat_pde.CREATES | {"coverage", "low", "high"}

    @property
    def _coverages(self) -> Array:
        """The option `intervals`, sorted and without repeats."""
        return np.unique(self.params["intervals"]).astype(float)

    def summary_rows(self, build: Build, sample: Sample) -> Iterator[dict[str, Any]]:
        yield from super().summary_rows(build, sample)
        is_mean = self.params["point"] == "mean"
        point = moments(sample)[0] if is_mean else quantiles(sample, [0.5])[0]
        low, high = central_intervals(sample, self._coverages)
        yield {
            "y": np.full(len(low), point),
            "part": "interval",
            "coverage": self._coverages,
            "low": low,
            "high": high,
        }

    def caption_sentences(
        self, build: Build, panels: list[pd.DataFrame]
    ) -> Iterator[str]:
        point = self.params["point"]
        if point == "mean" and not is_linear(build.scales_of(1).y):
            point = "mean on this axis's scale"
        lines = "Lines, thick to thin" if len(self._coverages) > 1 else "Line"
        yield f"Dot: {point}. {lines}: the middle {coverages_text(self._coverages)}."
        yield from super().caption_sentences(build, panels)
