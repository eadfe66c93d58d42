from __future__ import annotations

from ..estimators.samples.sample import Array
from ..estimators.shape.strip import thinned
from ..estimators.support.rules import FLAG, one_of
from ..grammar.groups.group_stat import Columns, Groups
from ..grammar.groups.slot_stat import outward_halves
from ..grammar.hosting.build import Build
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

    def read(self, build: Build) -> Build:
        if self.params["join"] and "cluster" not in build.rows:
            raise build.error(
                "`join=True` needs to know which points belong together. Map the "
                'column of subjects or pairs, as in `aes(cluster="id")`.'
            )
        return super().read(build)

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
        points = super().points_by_group(groups, displays)
        for i, sample in enumerate(groups.samples):
            if i not in points:
                points[i] = point_rows(thinned(sample.distinct))
        return points
