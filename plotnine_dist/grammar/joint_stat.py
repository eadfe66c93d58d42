"""The base of stats that make one estimate from all rows of a panel."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.common.errors import DegenerateError
from ..estimators.common.samples import Array
from ..tables.columns import as_floats, as_values, column_of, numbers_of, time_kind
from ..tables.messages import PlotnineError, user_errors, warn
from .compat import NO_GROUP, SCALED_AESTHETICS
from .default_scales import Axis
from .dist_stat import DistStat
from .limits import visible_range
from .panels import FilledFacet, PairsFacet, panel_name


@dataclass(frozen=True)
class Rows:
    """The input of one estimate."""

    panel: int
    frame: pd.DataFrame
    #: The columns that hold the variables.
    columns: list[str]

    @property
    def points(self) -> Array:
        return self.frame[self.columns].to_numpy(float)

    @property
    def weights(self) -> Array | None:
        return self.frame["weight"].to_numpy(float) if "weight" in self.frame else None


class JointStat(DistStat):
    """A stat of x, y and any further `variables`, or of a matrix's variables."""

    IGNORED_AES = {"color", "fill", "group"}
    FILLS: tuple[type[FilledFacet], ...] = (PairsFacet,)

    #: The columns that hold the variables.
    dimensions: list[str]
    _time: str | None = None

    def estimate(self, rows: Rows) -> pd.DataFrame:
        """The rows computed from one input."""
        raise NotImplementedError

    @property
    def in_matrix(self) -> bool:
        return self.fills_panels and isinstance(self.facet, PairsFacet)

    def unused_aes(self, facet: Any, own: set[str]) -> set[str]:
        in_matrix = isinstance(facet, PairsFacet) and isinstance(facet, self.FILLS)
        return super().unused_aes(facet, own) | ({"x", "y"} if in_matrix else set())

    def select(self, frame: pd.DataFrame, source: pd.DataFrame) -> pd.DataFrame:
        self.dimensions, self._time = [], None
        further = self.params.get("variables")
        further = [] if further is None else list(further)
        if further:
            self.require_host("`variables`")
        if self.in_matrix:
            self._time = time_kind(column_of(source, self.facet.variables[0]))
            return self.add_variables(frame, source, [*self.facet.variables, *further])
        for axis in "xy":
            if axis not in frame:
                raise PlotnineError(
                    f"{self.who} needs `x` and `y` mapped, or `facet_pairs`."
                )
            frame = self.select_axis(frame, axis)
        return self.add_variables(frame, source, further)

    def select_axis(self, frame: pd.DataFrame, axis: str) -> pd.DataFrame:
        self.dimensions.append(axis)
        return frame.assign(**{axis: as_values(frame[axis], self.names[axis])})

    def select_raw(self, frame: pd.DataFrame, axis: str) -> pd.DataFrame:
        """Take a variable away from its axis, so that no scale acts on it."""
        if not self.hosted:
            scale = getattr(self.unhosted_scales, axis)
            if (
                type(scale).__name__ != f"scale_{axis}_continuous"
                or scale.limits
                or scale.trans
            ):
                self.require_host("Ranking dates, categories or a scaled axis")
        column, name = f"raw_{axis}", self.names[axis]
        self.dimensions.append(column)
        self.names[column] = name
        values = as_floats(as_values(frame[axis], name, ordinal=self.ORDINAL))
        return frame.drop(columns=axis).assign(**{column: values})

    def add_variables(
        self, frame: pd.DataFrame, source: pd.DataFrame, variables: list[Hashable]
    ) -> pd.DataFrame:
        for name in variables:
            if name not in [self.names[column] for column in self.dimensions]:
                column = f"variable_{len(self.dimensions)}"
                self.dimensions.append(column)
                self.names[column] = name
                values = numbers_of(source, name, ordinal=self.ORDINAL)
                frame = frame.assign(**{column: values})
        return frame

    def needed(self, frame: pd.DataFrame) -> list[str]:
        return list(self.dimensions)

    def position_scales(self) -> dict[str, Axis]:
        return dict.fromkeys("xy", (self._time, {})) if self._time else {}

    def compute(self, data: pd.DataFrame, layout: Any) -> dict[int, pd.DataFrame]:
        results = {}
        self._reported: set[str] = set()
        for rows in self.inputs(data, layout):
            names = [self.names[column] for column in rows.columns]
            with user_errors(self.who, names):
                try:
                    result = self.estimate(rows)
                    results[rows.panel] = (
                        result if "group" in result else result.assign(group=NO_GROUP)
                    )
                except DegenerateError as error:
                    where = self.input_name(rows, layout)
                    warn(f"{self.who}: Skipped {where}. {error.naming(names)}")
        return self.place(results, layout) if results else {}

    def inputs(self, data: pd.DataFrame, layout: Any) -> Iterator[Rows]:
        for panel, frame in data.groupby("PANEL", observed=True):
            yield Rows(panel, frame, self.dimensions)

    def with_constants(self, result: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
        """Computed rows that are not the user's, with the aesthetics that all share."""
        first = np.zeros(len(result), dtype=int)
        for name in rows.columns.intersection(list(SCALED_AESTHETICS - {"x", "y"})):
            if rows[name].nunique(dropna=False) == 1:
                result = result.assign(**{name: rows[name].array[first]})
            elif name not in self._reported:
                self._reported.add(name)
                warn(
                    f"{self.who}: Dropped `{name}`, which varies within a panel. "
                    "Each panel is one estimate; to split the rows, use a facet."
                )
        return result

    def input_name(self, rows: Rows, layout: Any) -> str:
        return "every panel" if self.fills_panels else panel_name(layout, rows.panel)

    def place(
        self, results: dict[int, pd.DataFrame], layout: Any
    ) -> dict[int, pd.DataFrame]:
        """Each panel's rows, from each estimate's."""
        return results

    def project(
        self, results: dict[int, pd.DataFrame], layout: Any
    ) -> dict[int, pd.DataFrame]:
        """Points in all the variables, as each panel sees them within its limits."""
        views = [(panel, frame, 0, 1) for panel, frame in results.items()]
        if self.in_matrix:
            views = [
                (p, results[1], x, y) for p, x, y in self.facet.pairs(layout.layout)
            ]
        projected = {}
        for panel, frame, *axes in views:
            shown, scales = np.ones(len(frame), dtype=bool), layout.get_scales(panel)
            position = {}
            for axis, i in zip("xy", axes, strict=True):
                position[axis] = frame[self.dimensions[i]]
                shown &= position[axis].between(*visible_range(getattr(scales, axis)))
            projected[panel] = frame.drop(columns=self.dimensions).assign(**position)[
                shown
            ]
        return projected
