"""The points of `geom_raincloud(join=True)`, and the lines that join them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.samples.sample import Array
from ..estimators.shape.strip import shown_clusters
from ..grammar.groups.group_stat import Groups
from ..grammar.groups.slot_stat import splitting


@dataclass(frozen=True)
class JoinedPoints:
    """Which clusters are drawn, and which line passes through each of their points."""

    groups: Groups
    #: The sorted ids of the clusters that are drawn.
    names: Array
    #: A number for each group. Lines join only groups with the same number.
    series: Array

    @classmethod
    def of(cls, groups: Groups) -> JoinedPoints:
        """Choose the clusters to draw, and the groups to join.

        Usually a cluster has one line through all groups. If there are several slots
        and some cluster is in two groups of one slot, as with two fills, each cluster
        has one line for each fill.
        """
        constants = groups.constants
        members = [np.unique(np.asarray(s.clusters)) for s in groups.samples]
        memberships = constants.iloc[
            np.repeat(constants.index, list(map(len, members)))
        ]
        memberships = memberships.assign(cluster=np.concatenate(members))
        if not memberships.duplicated(["PANEL", "cluster"]).any():
            groups.build.warn("No cluster is in two groups, so `join` draws no line.")
        series = np.zeros(len(constants), dtype=int)
        is_crossed = memberships.duplicated(["PANEL", "x", "cluster"]).any()
        if is_crossed and constants["x"].nunique() > 1 and (by := splitting(constants)):
            series = pd.MultiIndex.from_frame(constants[by]).factorize()[0]
        return cls(groups, shown_clusters(groups.samples, groups.build.seed), series)

    def rows(self, i: int) -> dict[str, Any]:
        """Return the points of the i-th group, each with the number of its `line`.

        `source` is the number of a point's row in the build.
        """
        sample = self.groups.samples[i]
        is_shown = np.isin(np.asarray(sample.clusters), self.names)
        shown = sample.take(is_shown)
        number = self.names.searchsorted(np.asarray(shown.clusters))
        return {
            "y": shown.values,
            "part": "point",
            "share": shown.mass / shown.mass.sum(),
            "line": number + self.series[i] * len(self.names),
            "source": self.groups.members[i][is_shown],
        }
