from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..estimators.values.profile import Spikes
from ..grammar.compat import calculated, starting
from ..grammar.drawing.text import value_text
from ..grammar.groups.group_stat import Columns, Groups
from ..grammar.hosting.build import Build
from .one_sided import OneSidedStat
from .stat_pde import stat_pde

#: For each computed variable that `height` may be mapped to, the `scale` that draws it.
_SCALES = {"density": "area", "smoothed": "area", "scaled": "width", "count": "count"}


class RidgesStat(OneSidedStat):
    # The options of `stat_pde`. `geom_ridges` documents how this stat differs.
    __doc__ = stat_pde.__doc__

    NAME = "ridges"
    LAYER_NAME = "geom_ridges"
    DEFAULT_PARAMS = OneSidedStat.DEFAULT_PARAMS | {
        "geom": "ridges",
        "position": "identity",
        "scale": "area",
    }
    GROUPS_ON = "y"

    def width_scale(self, build: Build) -> str:
        """Return the option `scale`, or the one that a mapped `height` stands for."""
        scale, mapping = self.params["scale"], build.host.mapping
        if "height" not in mapping:
            return scale
        height = str(calculated(mapping).get("height"))
        if "height" in starting(mapping) or height not in _SCALES:
            raise build.error(
                "This layer estimates the heights itself, so `height` takes only "
                '`after_stat("density")`, `after_stat("scaled")` or '
                '`after_stat("count")`. Map a column of counts to `freq`, and a column '
                "of weights to `weight`."
            )
        if "scale" in self.given and scale != _SCALES[height]:
            raise build.error(
                f'`height=after_stat("{height}")` and `scale="{scale}"` ask for '
                "different heights. Leave out one of them."
            )
        return _SCALES[height]

    def spike_rows(self, groups: Groups, i: int, spikes: Spikes) -> Columns:
        """Return the rows of the bars of the i-th group.

        If the group also has a curve, add the column `at` with text such as " at 0".
        The geom appends it to the bar's share, to write "12% at 0".
        """
        rows = super().spike_rows(groups, i, spikes)
        if spikes.rest:
            scale = groups.build.scales_of(groups.panels[i]).y
            values = scale.inverse(spikes.values) if len(spikes.values) else ()
            rows["at"] = np.array([f" at {value_text(v)}" for v in values], object)
        return rows

    def caption_sentences(
        self, build: Build, panels: list[pd.DataFrame]
    ) -> Iterator[str]:
        yield from super().caption_sentences(build, panels)
        has_bars = any((rows["part"] == "spike").any() for rows in panels)
        if has_bars and self.params["labels"]:
            yield "Each bar is a share of its own group."
