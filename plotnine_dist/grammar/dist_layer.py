"""The layer that hosts this package's stats.

A stat alone sees neither the plot nor the user's columns. This layer lets it read
them before any scale does, bring scales and titles, and be drawn on its side.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from plotnine import (
    aes,
    ggplot,
    position_dodge,
    position_jitter,
    position_nudge,
    position_stack,
)
from plotnine.layer import layer

from ..tables.columns import ROW, is_discrete, plain, users_columns
from . import compat, default_scales, plot_defaults
from .dodging import dodge_slots
from .options import reject_misspelt
from .orientation import transpose, transposed
from .panels import ONCE

if TYPE_CHECKING:
    from .dist_stat import DistStat


class DistLayer(layer):
    stat: DistStat
    data: pd.DataFrame
    own_mapping: aes

    @classmethod
    def hosting(cls, stock: layer) -> DistLayer:
        host = cls.__new__(cls)
        host.__dict__ = {**vars(stock), "own_mapping": stock.mapping}
        return host

    def setup(self, plot: ggplot) -> None:
        self.mapping = self.own_mapping.copy()
        super().setup(plot)
        unused = self.stat.unused_aes(plot.facet, set(self.own_mapping))
        self.mapping = aes(**{k: v for k, v in self.mapping.items() if k not in unused})
        self.users_scales = set(plot.scales.input())
        self.stat.enter(plot.facet, self.mapping, set(self.geom.aes_params))
        self.stat.position = self.position
        self.data = self.data.assign(**{ROW: np.arange(len(self.data))})
        if self.stat.fills_panels:
            self.data = self.data.assign(**{ONCE: True})

    def compute_aesthetics(self, plot: ggplot) -> None:
        source = self.data
        columns = users_columns(source)
        reject_misspelt(self.stat.who, self.mapping, columns, plot.environment)
        frame = compat.evaluate_start(self.mapping, source, plot.environment)
        columns = {name: plain(column) for name, column in frame.items()}
        frame = pd.DataFrame(columns, source.index if frame.columns.empty else None)
        frame = frame.reset_index(drop=True)
        frame["PANEL"] = source["PANEL"].array if len(source) else 1
        frame[ROW] = source[ROW].array if len(source) else frame.index
        frame = self.stat.read(frame, source.reset_index(drop=True))

        plot_defaults.add_position_scales(plot, self.stat)
        if len(frame):
            plot.scales.add_defaults(frame, aes(**{name: name for name in frame}))
        self.data = frame.assign(group=_groups(frame))

    def map_statistic(self, plot: ggplot) -> None:
        if len(self.data):
            plot_defaults.add_computed_scales(plot, self, self.users_scales)
            plot_defaults.add_labels(plot, self.stat)
            plot_defaults.check_rank_axes(plot, self.stat)
        with np.errstate(divide="ignore"):  # a computed 0 may lie on a log axis
            super().map_statistic(plot)
        for aesthetic in {"color", "fill"} & set(self.data) - self.users_scales:
            default_scales.replace_hues(plot.scales, aesthetic)

    def setup_data(self) -> None:
        width = self.data.get("width")
        with self._upright(self._geom_is_turned):
            super().setup_data()
        if width is not None and "width" not in self.data:  # dodging still needs it
            self.data["width"] = width

    def compute_position(self, layout: Any) -> None:
        place = super().compute_position

        def dodge(slots: pd.DataFrame) -> pd.DataFrame:
            self.data = slots
            place(layout)
            return self.data

        if not len(self.data) or isinstance(
            self.position, position_nudge | position_jitter
        ):
            place(layout)  # these name the plot's own axes
            return
        with self._upright(self.stat.flipped):
            if not (self.stat.SLOTTED and isinstance(self.position, position_dodge)):
                place(layout)
                if isinstance(self.position, position_stack):
                    self.data["stacked"] = True  # ymin and ymax are then no band
            elif self.geom.params.get("style") != "split":
                self.data = dodge_slots(self.data, dodge)

    def draw(self, layout: Any, coord: Any) -> None:
        if len(self.data):
            with self._upright(turned := self._geom_is_turned):
                super().draw(layout, transposed(coord) if turned else coord)

    @property
    def _geom_is_turned(self) -> bool:
        """A geom whose extents the user mapped, as for a ridgeline, is not."""
        extents = self.geom.REQUIRED_AES - {"x", "y"}
        mapped = extents and extents <= set(compat.calculated(self.mapping))
        return self.stat.flipped and not mapped

    @contextmanager
    def _upright(self, turned: bool) -> Iterator[None]:
        if turned:
            self.data = transpose(self.data)
        yield
        if turned:
            self.data = transpose(self.data)


def _groups(frame: pd.DataFrame) -> Any:
    """Plotnine's groups, in a fraction of its time, and never split by `compare`."""
    scaled = sorted(
        compat.SCALED_AESTHETICS & set(frame), key=lambda a: (a not in "xy", a)
    )
    keys = (
        ["group"] if "group" in frame else [a for a in scaled if is_discrete(frame[a])]
    )
    if not keys:
        return compat.NO_GROUP
    return frame.groupby(keys, observed=True, dropna=False).ngroup() + 1
