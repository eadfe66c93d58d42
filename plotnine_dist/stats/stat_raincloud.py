from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
from plotnine import after_stat

from ..estimators.samples.sample import Array
from ..estimators.shape.strip import shown_entries, thinned
from ..estimators.support.rules import FLAG, one_of
from ..grammar.drawing.text import escape_math
from ..grammar.groups.group_stat import Columns, Groups
from ..grammar.groups.slot_stat import outward_halves
from ..grammar.hosting.build import Build, Computed
from ..grammar.panels.grouping import POINT_COLOR
from ..tables.columns import is_discrete
from .display_forms import Display
from .joined_points import JoinedPoints
from .one_sided import OneSidedStat
from .stat_pde import point_rows, stat_pde


class RaincloudStat(OneSidedStat):
    # The options of `stat_pde`. `geom_raincloud` documents those that this stat adds.
    __doc__ = stat_pde.__doc__

    NAME = "raincloud"
    LAYER_NAME = "geom_raincloud"
    DEFAULT_PARAMS = OneSidedStat.DEFAULT_PARAMS | {
        "geom": "raincloud",
        "box": True,
        "join": False,
    }
    RULES = {"style": one_of("left", "right", "left-right", "right-left"), "join": FLAG}
    MAPPABLE_OPTIONS = {POINT_COLOR}

    def read(self, build: Build) -> Build:
        if self.params["join"] and "cluster" not in build.rows:
            raise build.error(
                "`join=True` needs to know which points belong together. Map the "
                'column of subjects or pairs, as in `aes(cluster="id")`.'
            )
        if POINT_COLOR in build.host.mapping:
            _check_point_color(build)
        return super().read(build)

    def compute(self, build: Build) -> Computed:
        computed = super().compute(build)
        panels = {p: _with_point_color(build, r) for p, r in computed.panels.items()}
        if POINT_COLOR not in build.rows:
            return replace(computed, panels=panels)
        # The points go through the plot's colour scale, so all its controls apply.
        return replace(
            computed,
            panels=panels,
            mapping={"color": after_stat(POINT_COLOR)},
            titles={"color": escape_math(build.names[POINT_COLOR])},
        )

    def halves(self, groups: Groups) -> Array:
        may_face_outward = self.params["join"] and "style" not in self.given
        if (
            may_face_outward
            and (outward := outward_halves(groups.constants)) is not None
        ):
            return outward  # so that the lines cross no shape
        return super().halves(groups)

    def points_by_group(
        self, groups: Groups, displays: list[Display]
    ) -> dict[int, Columns]:
        """Return points for every group, beside its shape if it has one."""
        if self.params["join"]:
            joined = JoinedPoints.of(groups)
            return {i: joined.rows(i) for i in range(len(displays))}
        if POINT_COLOR in groups.build.rows:
            return {i: _traced_points(groups, i) for i in range(len(displays))}
        points = super().points_by_group(groups, displays)
        for i, sample in enumerate(groups.samples):
            if i not in points:
                points[i] = point_rows(thinned(sample.distinct))
        return points


def _check_point_color(build: Build) -> None:
    """Refuse a mapping of `point_color` that cannot be drawn."""
    if POINT_COLOR not in build.rows:
        raise build.error("`point_color` takes a column of the data, not `after_stat`.")
    if "color" in build.host.mapping:
        raise build.error(
            "`point_color` and `color` are both mapped, but a plot has one colour "
            "scale. Map the shapes' `fill` instead, or give their outlines a constant, "
            'as in `color="black"`.'
        )


def _traced_points(groups: Groups, i: int) -> Columns:
    """Return the i-th group's points, each with its `source` row in the build."""
    sample, members = groups.samples[i], groups.members[i]
    colors = groups.build.rows[POINT_COLOR].iloc[members]
    strata = pd.factorize(colors)[0] if is_discrete(colors) else np.zeros(len(colors))
    entries, share = shown_entries(sample, strata, groups.build.seed)
    y, source = sample.values[entries], members[entries]
    return {"y": y, "part": "point", "share": share, "source": source}


def _with_point_color(build: Build, rows: pd.DataFrame) -> pd.DataFrame:
    """Return a panel's rows with any mapped `point_color` in place of `source`."""
    if POINT_COLOR in build.rows:
        # Rows that are no points borrow a point's value, or the legend would get a key
        # for missing values.
        source = rows.get("source", pd.Series(0, rows.index)).ffill().bfill().fillna(0)
        colors = build.rows[POINT_COLOR].iloc[source.to_numpy(int)]
        rows = rows.assign(**{POINT_COLOR: colors.set_axis(rows.index)})
    return rows.drop(columns="source", errors="ignore")
