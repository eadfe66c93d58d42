"""The points of a raincloud that lines join, cluster by cluster."""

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
    groups: Groups
    #: The clusters that are shown.
    names: Array
    #: For each group, a number that it shares with the groups to which it is joined.
    series: Array

    @classmethod
    def of(cls, groups: Groups) -> JoinedPoints:
        """A cluster that is in several groups of a slot has a line for each of them."""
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
        """Those of a group's rows that are shown, each with its line's number."""
        sample = self.groups.samples[i]
        shown = sample.take(np.isin(np.asarray(sample.clusters), self.names))
        number = self.names.searchsorted(np.asarray(shown.clusters))
        return {
            "y": shown.values,
            "part": "point",
            "share": shown.mass / shown.mass.sum(),
            "line": number + self.series[i] * len(self.names),
        }
