"""The bases of stats that estimate one variable in each group."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from plotnine.scales.scale_discrete import scale_discrete

from ..estimators.common.errors import DegenerateError
from ..estimators.common.rules import NONE, POSITIVE
from ..estimators.common.samples import Sample, as_sample
from ..tables.columns import ROW, as_values, is_discrete
from ..tables.messages import PlotnineError, listing, warn
from .default_scales import Axis
from .dist_stat import DistStat
from .orientation import OPPOSITE, value_axis
from .panels import panel_name

_OWN = {ROW, "PANEL", "group", "x", "y", "weight", "compare"}


@dataclass(frozen=True)
class Group:
    panel: int
    sample: Sample
    #: What is the same in all its rows: `group`, mapped aesthetics, and any slot.
    constants: dict[str, Any]


def select_values(stat: DistStat, frame: pd.DataFrame, upright: str) -> pd.DataFrame:
    """Find the axis of the values, which is `upright` unless the stat lies flipped."""
    if "x" not in frame and "y" not in frame:
        raise PlotnineError(f"{stat.who} needs `x` or `y` mapped to the values.")
    forced = stat.params["orientation"]
    if forced:
        axis = upright if forced == "x" else OPPOSITE[upright]
    else:
        axis = value_axis(frame, stat.names)
    if axis not in frame:
        raise PlotnineError(
            f'{stat.who}: `orientation="{forced}"` needs the values mapped to `{axis}`.'
        )
    stat.flipped = axis != upright
    if stat.flipped:
        stat.require_host(f"Mapping the values to `{axis}`")
    return frame


def select_curve(stat: DistStat, frame: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The rows and the value axis of a curve, whose other axis is computed."""
    if "x" in frame and "y" in frame and not stat.params["orientation"]:
        raise PlotnineError(
            f"{stat.who} draws one variable: map `x` or `y`, not both. Tell groups "
            "apart with `color` or `fill`, or choose the values with `orientation`."
        )
    frame = select_values(stat, frame, "x")
    axis = "y" if stat.flipped else "x"
    return frame.drop(columns=OPPOSITE[axis], errors="ignore"), axis


class GroupStat(DistStat):
    """A stat of the values on the upright axis `VALUES`, group by group."""

    DEFAULT_AES: dict[str, Any] = {"weight": None}
    IGNORED_AES = {"compare"}
    VALUES = "y"

    def select(self, frame: pd.DataFrame, source: pd.DataFrame) -> pd.DataFrame:
        if self.VALUES == "x":
            frame, axis = select_curve(self, frame)
        else:
            frame = select_values(self, frame, "y")
            axis = "x" if self.flipped else "y"
        return frame.assign(**{axis: as_values(frame[axis], self.names[axis])})

    def groups(self, data: pd.DataFrame) -> list[Group]:
        grouped = data.groupby(["PANEL", "group"], observed=True)
        carried = [name for name in data if name not in _OWN]
        varying = [name for name in carried if grouped[name].nunique().max() > 1]
        if varying:
            warn(
                f"{self.who}: Dropped {listing(varying)}, which varies within a group. "
                "To split the groups by it, wrap it in `factor()` or map it to `group`."
            )
        values = data[self.VALUES].to_numpy(float)
        weights = data["weight"].to_numpy() if "weight" in data else None
        self._kinds = data[[name for name in carried if name not in varying]].dtypes
        return [
            Group(
                panel,
                as_sample(values[rows], None if weights is None else weights[rows]),
                {"group": group}
                | {n: data[n].iloc[rows[0]] for n in self._kinds.index},
            )
            for (panel, group), rows in sorted(grouped.indices.items())
        ]

    def assemble(
        self, parts: Sequence[tuple[Group, Mapping[str, Any]]]
    ) -> dict[int, pd.DataFrame]:
        """Each panel's frame, from each group's computed arrays and scalars."""
        if not parts:
            return {}
        rows = [{**g.constants, **columns, "PANEL": g.panel} for g, columns in parts]
        sizes = [max(np.size(v) for v in columns.values()) for _, columns in parts]
        which = np.repeat(np.arange(len(rows)), sizes)
        data = {}
        for name in rows[0]:
            cells = [row[name] for row in rows]
            if any(isinstance(cell, np.ndarray) for cell in cells):
                data[name] = np.concatenate(list(map(np.broadcast_to, cells, sizes)))
            else:
                data[name] = pd.Series(cells, dtype=self._kinds.get(name)).array[which]
        return dict(iter(pd.DataFrame(data).groupby("PANEL")))

    def estimate_each(
        self, groups: list[Group], layout: Any, columns: Callable[[Group], Any]
    ) -> dict[int, pd.DataFrame]:
        """Assemble each group's columns, skipping a constant group with a warning."""
        parts = []
        for group in groups:
            try:
                parts.append((group, columns(group)))
            except DegenerateError:
                name = self.group_name(group, layout)
                warn(f"{self.who}: Skipped {name}, whose values are constant.")
        return self.assemble(parts)

    def group_name(self, group: Group, layout: Any) -> str:
        parts = [str(group.constants[name]) for name in self._kinds.index]
        scale = self.scales_of(layout, group.panel).x
        if "x" in group.constants and isinstance(scale, scale_discrete):
            parts.insert(0, str(scale.final_limits[round(group.constants["x"]) - 1]))
        elif "x" in group.constants:
            parts.insert(0, str(scale.get_labels([group.constants["x"]])[0]))
        name = ", ".join(dict.fromkeys(parts)) or "the data"
        if len(layout.layout) > 1:
            name += f" in {panel_name(layout, group.panel)}"
        return name


class SlotStat(GroupStat):
    """A stat that draws each group in a slot, side by side, as a box plot does."""

    RULES = {"width": POSITIVE | NONE}
    SLOTTED = True
    _single = False

    def select(self, frame: pd.DataFrame, source: pd.DataFrame) -> pd.DataFrame:
        self._single = not ("x" in frame and "y" in frame)
        frame = super().select(frame, source)
        axis = "y" if self.flipped else "x"
        self._continuous = not self._single and not is_discrete(frame[axis])
        return frame

    def position_scales(self) -> dict[str, Axis]:
        return {"x": ("continuous", {"breaks": []})} if self._single else {}

    def groups(self, data: pd.DataFrame) -> list[Group]:
        data = data.assign(x=0.0) if self._single else data
        ends = data.groupby(["PANEL", "group"], observed=True)["x"].agg(["min", "max"])
        centers, span = ends.mean(axis=1), (ends["max"] - ends["min"]).max()
        gaps = np.diff(np.unique(centers))
        slot = 1.0
        if self._continuous:
            slot = gaps.min() if len(gaps) else span or 1.0
        if span and (not self._continuous or "group" not in self.mapping):
            axis = "y" if self.flipped else "x"
            name = self.names[axis]
            warn(
                f"{self.who}: {name!r} varies within a group. For a shape at each of "
                f'its values, map `{axis}="factor({name})"` or `group="{name}"`.'
            )
        groups = super().groups(data)
        width = self.params["width"] or 0.9 * slot
        for group, center in zip(groups, centers, strict=True):
            group.constants.update(x=center, width=width)
        return groups
