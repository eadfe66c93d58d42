"""The base of stats that estimate one variable in each group."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from plotnine.scales.scale_discrete import scale_discrete

from ...estimators.samples.sample import Sample
from ...estimators.support.errors import DegenerateError
from ...estimators.support.progress import each_of
from ...estimators.support.rules import Choice
from ...tables.columns import FACTORS, ROW
from ...tables.messages import checked_clusters, listing
from ..bases.dist_stat import DistStat
from ..bases.value_axis import orient_curve, with_values_or_levels
from ..hosting.build import Build
from ..hosting.stat_steps import sample_of
from ..panels.filled_facets import panel_name
from ..scaling.orientation import OPPOSITE

#: Computed rows, as arrays of one length and scalars, by column name.
Columns = dict[str, Any]
_READ = {ROW, "x", "y", "compare", *FACTORS}


class GroupStat(DistStat):
    """A stat of the values on upright x, which draws a curve for each group."""

    DEFAULT_PARAMS: dict[str, Any] = {"geom": "line", "orientation": None}
    IGNORED_AES = {"compare"}
    SPLITS = True

    def read(self, build: Build) -> Build:
        return with_values_or_levels(*orient_curve(build, self.params["orientation"]))


@dataclass(frozen=True)
class Groups:
    """The groups of all panels."""

    build: Build
    samples: list[Sample]
    #: A row for each: PANEL, `group`, the mapped aesthetics, and any slot.
    constants: pd.DataFrame

    @classmethod
    def of(cls, build: Build, axis: str) -> Groups:
        rows = build.rows
        grouped = rows.groupby(["PANEL", "group"], observed=True)
        members = [members for _, members in sorted(grouped.indices.items())]
        first = np.array([found[0] for found in members])
        carried = [name for name in rows if name not in {*_READ, *build.by_category}]
        mapped = [name for name in carried if name not in ("PANEL", "group")]
        varying = [name for name in mapped if grouped[name].nunique().max() > 1]
        if drawn := [name for name in varying if build.draws(name) or name == "width"]:
            build.warn(
                f"Dropped {listing(drawn)}, which varies within a group. To split the "
                "groups by it, wrap it in `factor()` or map it to `group`."
            )
        values = rows[axis].to_numpy(float)
        factors = {n: rows[n].to_numpy() for n in FACTORS if n in rows}
        samples = []
        for found in members:
            own = {name: column[found] for name, column in factors.items()}
            samples.append(sample_of(values[found], own))
        constants = rows[[n for n in carried if n not in varying]].iloc[first]
        return cls(build, samples, constants.reset_index(drop=True))

    @property
    def panels(self) -> list[int]:
        return self.constants["PANEL"].tolist()

    def by_scale(self, axis: str) -> Iterator[tuple[list[int], list[int]]]:
        """The panels, and the groups, that share each scale of an upright axis."""
        shown = OPPOSITE[axis] if self.build.flipped else axis
        for _, sharing in self.build.layout.layout.groupby(f"SCALE_{shown.upper()}"):
            panels = sharing["PANEL"].tolist()
            members = np.flatnonzero(self.constants["PANEL"].isin(panels)).tolist()
            if members:
                yield panels, members

    def assign(self, **constants: Any) -> Groups:
        return Groups(self.build, self.samples, self.constants.assign(**constants))

    def assemble(
        self, columns: Sequence[Mapping[str, Any] | None]
    ) -> dict[int, pd.DataFrame]:
        """Each panel's rows, from each group's arrays and scalars, if it has any."""
        parts = {i: part for i, part in enumerate(columns) if part is not None}
        if not parts:
            return {}
        sizes = [max(map(np.size, part.values())) for part in parts.values()]
        computed = joined_columns(list(parts.values()), sizes)
        rows = self.constants.iloc[np.repeat(list(parts), sizes)].assign(**computed)
        panels = rows.reset_index(drop=True).groupby("PANEL", observed=True)
        return {panel: self._with_categories(rows) for panel, rows in panels}

    def _with_categories(self, rows: pd.DataFrame) -> pd.DataFrame:
        """A panel's rows, with the aesthetics that go by the value's category."""
        build = self.build
        if not build.by_category:
            return rows
        axis = "y" if "y" in build.rows else "x"
        scale = getattr(build.scales_of(rows["PANEL"].iloc[0]), axis)
        levels = [scale.final_limits[round(place) - 1] for place in rows[axis]]
        column = pd.Series(levels, rows.index, build.rows[build.by_category[0]].dtype)
        return rows.assign(**dict.fromkeys(build.by_category, column))

    def estimate(
        self, columns: Callable[[int, Sample], Mapping[str, Any]]
    ) -> dict[int, pd.DataFrame]:
        """Assemble each group's columns, skipping a constant group with a warning."""
        found: list[Mapping[str, Any] | None] = []
        for i, sample in enumerate(each_of(self.samples, "groups")):
            try:
                found.append(columns(i, sample))
            except DegenerateError:
                found.append(None)
                self.build.warn(f"Skipped {self.name(i)}, whose values are constant.")
        return self.assemble(found)

    def choose(self, i: int, *choices: Choice | None) -> None:
        if self.build.record is not None:  # the names take time
            panel = panel_name(self.build.layout, self.panels[i])
            self.build.choose(*choices, panel=panel, group=self._label(i) or None)

    def check_clusters(self, i: int) -> None:
        """Where a group gets a band."""
        sample = self.samples[i]
        if sample.clusters is not None:
            clustering = checked_clusters(self.build.who, f"in {self.name(i)}", sample)
            self.choose(i, *[clustering.choice(for_band=True)] if clustering else [])

    def name(self, i: int) -> str:
        """A group as the user knows it, with its panel."""
        name, layout = self._label(i) or "the data", self.build.layout
        if len(layout.layout) == 1:
            return name
        return f"{name} in {panel_name(layout, self.panels[i])}"

    def _label(self, i: int) -> str:
        constants, panel = self.constants, self.panels[i]
        named = constants.columns.difference(["PANEL", "group", "x", "width", "half"])
        parts = [str(constants[name].iloc[i]) for name in named]
        if "x" in constants and {"x", "y"} <= set(self.build.names):
            scale, x = self.build.scales_of(panel).x, constants["x"].iloc[i]
            if isinstance(scale, scale_discrete):
                parts.insert(0, str(scale.final_limits[round(x) - 1]))
            else:
                parts.insert(0, str(scale.inverse([x])[0]))
        return ", ".join(dict.fromkeys(parts))


def joined_columns(
    parts: Sequence[Mapping[str, Any]], sizes: Sequence[int]
) -> dict[str, Any]:
    """The arrays and scalars of parts of those sizes. What one lacks is missing."""
    columns = {}
    for name in dict.fromkeys(name for part in parts for name in part):
        values = [part.get(name, np.nan) for part in parts]
        columns[name] = np.concatenate(list(map(np.broadcast_to, values, sizes)))
    return columns
