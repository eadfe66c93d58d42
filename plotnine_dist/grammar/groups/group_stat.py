"""The base of stats that estimate one variable in each group."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from plotnine.scales.scale_discrete import scale_discrete

from ...estimators.samples.sample import Array, Sample
from ...estimators.support.errors import DegenerateError
from ...estimators.support.progress import with_progress
from ...estimators.support.rules import Choice
from ...tables.columns import FACTORS, ROW
from ...tables.messages import checked_clusters, listing
from ..bases.dist_stat import DistStat
from ..bases.value_axis import orient_curve, with_values_or_levels
from ..drawing.text import value_text
from ..hosting.build import Build, Computed
from ..hosting.stat_steps import sample_of
from ..panels.filled_facets import panel_name
from ..panels.grouping import POINT_COLOR
from ..scaling.orientation import OPPOSITE

#: Computed rows by column name, as arrays of one length and as scalars.
Columns = dict[str, Any]
#: The columns that go into an estimate, and so are not copied to its computed rows.
_INPUTS = {ROW, "x", "y", "compare", POINT_COLOR, *FACTORS}


class GroupStat(DistStat):
    """The base of a stat that makes a curve of one variable for each group.

    A subclass implements `estimate`, as if the values were on x. If the user maps them
    to y, the result is turned. The base brings the option ``orientation``.
    """

    DEFAULT_PARAMS: dict[str, Any] = {"geom": "line", "orientation": None}
    IGNORED_AES = {"compare"}
    ESTIMATES_BY_GROUP = True

    def read(self, build: Build) -> Build:
        return with_values_or_levels(*orient_curve(build, self.params["orientation"]))

    def groups(self, build: Build) -> Groups:
        """Return the groups of all panels, each with its sample of the values."""
        return Groups.of(build, "x")

    def compute(self, build: Build) -> Computed:
        """Return the rows of every panel. Override it to add titles or a caption."""
        groups = self.groups(build)
        return Computed(groups.estimate(lambda _, sample: self.estimate(sample)))

    def estimate(self, sample: Sample) -> Columns:
        """Return one group's computed rows, as a dict of arrays and scalars.

        Raise a `DegenerateError` to skip the group, with a warning that names it.
        """
        raise NotImplementedError


@dataclass(frozen=True)
class Groups:
    """The groups of all panels, numbered from 0 in the order of panel and `group`."""

    build: Build
    #: The column of `build.rows` that holds the values.
    column: str
    #: For each group: the numbers of its rows in `build.rows`, and their sample.
    members: list[Array]
    samples: list[Sample]
    #: A row for each group, with PANEL, `group`, its mapped aesthetics and any slot.
    constants: pd.DataFrame

    @classmethod
    def of(cls, build: Build, column: str) -> Groups:
        """Split the rows. An aesthetic that varies within a group is dropped."""
        rows = build.rows
        grouped = rows.groupby(["PANEL", "group"], observed=True)
        members = [members for _, members in sorted(grouped.indices.items())]
        first = np.array([own[0] for own in members])
        inputs = {*_INPUTS, column, *build.by_category}
        copied = [name for name in rows if name not in inputs]
        mapped = [name for name in copied if name not in ("PANEL", "group")]
        varying = [name for name in mapped if grouped[name].nunique().max() > 1]
        if drawn := [name for name in varying if build.draws(name) or name == "width"]:
            build.warn(
                f"Dropped {listing(drawn)}, which varies within a group. To split the "
                "groups by it, wrap it in `factor()` or map it to `group`."
            )
        values = rows[column].to_numpy(float)
        factors = {name: rows[name].to_numpy() for name in FACTORS if name in rows}
        samples = [
            sample_of(values[own], {name: factors[name][own] for name in factors})
            for own in members
        ]
        constants = rows[[name for name in copied if name not in varying]].iloc[first]
        return cls(build, column, members, samples, constants.reset_index(drop=True))

    @property
    def panels(self) -> list[int]:
        """The panel of each group."""
        return self.constants["PANEL"].tolist()

    def by_scale(self, axis: str) -> Iterator[tuple[list[int], list[int]]]:
        """Yield the panels and the groups that share each scale of an upright axis."""
        shown = OPPOSITE[axis] if self.build.flipped else axis
        for _, sharing in self.build.layout.layout.groupby(f"SCALE_{shown.upper()}"):
            panels = sharing["PANEL"].tolist()
            members = np.flatnonzero(self.constants["PANEL"].isin(panels)).tolist()
            if members:
                yield panels, members

    def assign(self, **constants: Any) -> Groups:
        """Return a copy with more columns in `constants`."""
        return replace(self, constants=self.constants.assign(**constants))

    def assemble(
        self, columns: Sequence[Mapping[str, Any] | None]
    ) -> dict[int, pd.DataFrame]:
        """Return each panel's rows, from each group's columns; None skips a group."""
        parts = {i: part for i, part in enumerate(columns) if part is not None}
        if not parts:
            return {}
        sizes = [self._count_rows(part) for part in parts.values()]
        computed = joined_columns(list(parts.values()), sizes)
        rows = self.constants.iloc[np.repeat(list(parts), sizes)].assign(**computed)
        panels = rows.reset_index(drop=True).groupby("PANEL", observed=True)
        return {panel: self._with_categories(rows) for panel, rows in panels}

    def _count_rows(self, columns: Mapping[str, Any]) -> int:
        """Return the length of a group's computed arrays, which must all agree."""
        sizes = {name: np.size(column) for name, column in columns.items()}
        if len(set(sizes.values()) - {1}) > 1:
            raise self.build.error(
                f"A group's computed arrays must have one length; got {sizes}."
            )
        return max(sizes.values())

    def _with_categories(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Add the aesthetics that are mapped to the ordered categories themselves."""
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
        """Return each panel's rows, from a function of a group's number and sample.

        A group for which it raises a `DegenerateError` is skipped with a warning.
        """
        build, shown = self.build, self.column
        if build.flipped and shown in OPPOSITE:
            shown = OPPOSITE[shown]
        found: list[Mapping[str, Any] | None] = []
        for i, sample in enumerate(with_progress(self.samples, "groups")):
            try:
                found.append(columns(i, sample))
            except DegenerateError as error:
                found.append(None)
                why = error.naming([build.names[shown]])
                build.warn(f"Skipped {self.name(i)}. {why}")
        return self.assemble(found)

    def choose(self, i: int, *choices: Choice | None) -> None:
        """Record choices about the i-th group, if `explain` asks for them."""
        if self.build.record is not None:  # finding the names is slow
            panel = panel_name(self.build.layout, self.panels[i])
            self.build.choose(*choices, panel=panel, group=self._label(i) or None)

    def check_clusters(self, i: int) -> None:
        """Before a band: warn if the group has few clusters, and record the scheme."""
        sample = self.samples[i]
        if sample.clusters is not None:
            clustering = checked_clusters(self.build.who, f"in {self.name(i)}", sample)
            self.choose(i, *[clustering.choice(for_band=True)] if clustering else [])

    def name(self, i: int) -> str:
        """Return the group's name for a message, with its panel if there are many."""
        name, layout = self._label(i) or "the data", self.build.layout
        if len(layout.layout) == 1:
            return name
        return f"{name} in {panel_name(layout, self.panels[i])}"

    def _label(self, i: int) -> str:
        """Return the group's slot and levels, such as "Adelie, male"."""
        constants, panel = self.constants, self.panels[i]
        named = constants.columns.difference(["PANEL", "group", "x", "width", "half"])
        parts = [str(constants[name].iloc[i]) for name in named]
        if "x" in constants and {"x", "y"} <= set(self.build.names):
            scale, x = self.build.scales_of(panel).x, constants["x"].iloc[i]
            if isinstance(scale, scale_discrete):
                parts.insert(0, str(scale.final_limits[round(x) - 1]))
            else:
                parts.insert(0, value_text(scale.inverse([x])[0]))
        return ", ".join(dict.fromkeys(parts))


def joined_columns(
    parts: Sequence[Mapping[str, Any]], sizes: Sequence[int]
) -> dict[str, Any]:
    """Concatenate sets of columns, which have `sizes` rows. An absent column is NaN."""
    columns = {}
    for name in dict.fromkeys(name for part in parts for name in part):
        values = [part.get(name, np.nan) for part in parts]
        columns[name] = np.concatenate(list(map(np.broadcast_to, values, sizes)))
    return columns
