"""The base of stats of the ranks of two variables."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..estimators.copula.ranks import RankedPair, rank_pair
from .default_scales import UNIT_AXIS, Axis
from .joint_stat import JointStat, Rows
from .limits import on_scale
from .orientation import OPPOSITE
from .panels import panel_name
from .text import as_typed


class RankStat(JointStat):
    """A stat that reads x and y raw, and draws on axes from 0 to 1.

    In a matrix, each pair uses all rows that are complete for it.
    """

    REQUIRED_AES = {"x", "y"}
    IGNORED_AES = {*JointStat.IGNORED_AES, "compare"}
    ORDINAL = True

    def select_axis(self, frame: pd.DataFrame, axis: str) -> pd.DataFrame:
        return self.select_raw(frame, axis)

    def needed(self, frame: pd.DataFrame) -> list[str]:
        return [] if self.in_matrix else super().needed(frame)

    def inputs(self, data: pd.DataFrame, layout: Any) -> Iterator[Rows]:
        if not self.in_matrix:
            yield from super().inputs(data, layout)
            return
        complete = data[self.dimensions].abs() < float("inf")
        self.report_dropped(
            data[~complete.all(axis=1)],
            "from the panels in which they have missing or infinite values",
        )
        others = data.columns.difference(self.dimensions).tolist()
        for panel, x, y in self.facet.pairs(layout.layout):
            columns = [self.dimensions[x], self.dimensions[y]]
            frame = data.loc[complete[columns].all(axis=1), others + columns]
            yield Rows(panel, frame, columns)

    def input_name(self, rows: Rows, layout: Any) -> str:
        if self.in_matrix:
            x, y = (self.names[column] for column in rows.columns)
            return f"the panel of {y!r} against {x!r}"
        return panel_name(layout, rows.panel)

    def ranked(self, rows: Rows) -> RankedPair:
        x, y = rows.points.T
        return rank_pair(x, y, rows.weights)

    def place(
        self, results: dict[int, pd.DataFrame], layout: Any
    ) -> dict[int, pd.DataFrame]:
        placed = {}
        for panel, frame in results.items():
            scales = layout.get_scales(panel)
            positions = {
                name: on_scale(getattr(scales, name[0]), frame[name])
                for name in frame.columns.intersection(list(OPPOSITE))
            }
            placed[panel] = frame.assign(**positions)
        return placed

    def position_scales(self) -> dict[str, Axis]:
        return dict.fromkeys("xy", UNIT_AXIS)

    def default_labels(self) -> dict[str, str]:
        if self.in_matrix:
            return {}
        return {axis: f"rank of {as_typed(self.names[axis])}" for axis in "xy"}
