"""The layer that hosts this package's stats.

A stat alone sees neither the plot nor the user's columns. This layer lets it read
them before any scale does, bring scales and titles, and be drawn on its side.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import pandas as pd
from plotnine import (
    aes,
    ggplot,
    position_dodge,
    position_jitter,
    position_nudge,
)
from plotnine.layer import layer

from . import compat, default_scales
from .columns import is_discrete, plain
from .dodging import dodge_slots
from .messages import PlotnineError, as_typed
from .orientation import transpose, transpose_keys, transposed
from .panels import ONCE

if TYPE_CHECKING:
    from .stat import DistStat


def layer_data(plot: ggplot, i: int = 0) -> pd.DataFrame:
    """A layer's data after the plot is built, as in ggplot2.

    Parameters
    ----------
    plot : ggplot
        Any plot. It is not changed, and nothing is drawn.
    i : int
        The layer's number, from 0.

    Returns
    -------
    pandas.DataFrame
        The computed variables, and the aesthetics after the scales.

    Examples
    --------
    >>> plot = ggplot(faithful, aes("waiting")) + stat_pde_curve()
    >>> curve = layer_data(plot)[["x", "density"]]
    """
    if not isinstance(plot, ggplot):
        raise PlotnineError("`layer_data` takes one ggplot; index a composition first.")
    count = max(len(plot.layers), 1)
    if not -count <= i < count:
        raise PlotnineError(f"There is no layer {i}: they run from 0 to {count - 1}.")
    return compat.built_layers(plot)[i].data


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
        if self.stat.fills_panels:
            self.data = self.data.assign(**{ONCE: True})

    def compute_aesthetics(self, plot: ggplot) -> None:
        source = self.data
        self.stat.check_mapping(source, plot.environment)
        frame = compat.evaluate_start(self.mapping, source, plot.environment)
        if len(source):
            frame = frame.reindex(source.index) if frame.columns.empty else frame
        frame = pd.DataFrame(
            {name: plain(column) for name, column in frame.items()}, frame.index
        ).reset_index(drop=True)
        frame["PANEL"] = source["PANEL"].array if len(source) else 1
        frame = self.stat.read(frame, source.reset_index(drop=True))

        for axis, (kind, options) in self._oriented(
            self.stat.position_scales()
        ).items():
            if not plot.scales.get_scales(axis) and self._decides(plot, axis):
                plot.scales.append(compat.registered(f"scale_{axis}_{kind}")(**options))
        if len(frame):
            plot.scales.add_defaults(frame, aes(**{name: name for name in frame}))
        self.data = frame.assign(group=_groups(frame))

    def _decides(self, plot: ggplot, axis: str) -> bool:
        """Whether no later layer of plotnine's own needs the axis for its data."""
        return all(
            isinstance(other, DistLayer) or axis not in other.mapping
            for other in plot.layers
        )

    def map_statistic(self, plot: ggplot) -> None:
        if len(self.data):
            self._bring_scales(plot)
            self._bring_labels(plot)
        super().map_statistic(plot)
        for aesthetic in {"color", "fill"} & set(self.data) - self.users_scales:
            default_scales.replace_hues(plot.scales, aesthetic)

    def _computed_scales(self) -> dict[str, Any]:
        if not len(self.data):
            return {}
        scales = {scale.aesthetics[0]: scale for scale in self.stat.default_scales()}
        return {name: s for name, s in scales.items() if name in self.stat.DEFAULT_AES}

    def _bring_scales(self, plot: ggplot) -> None:
        for aesthetic, scale in self._computed_scales().items():
            for other in plot.layers:
                if other is not self and _clashes(other, aesthetic, scale):
                    hosted = isinstance(other, DistLayer)
                    name = other.stat.who if hosted else type(other.geom).__name__
                    raise default_scales.clash(self.stat.who, name, aesthetic)
            if aesthetic in self.users_scales:
                default_scales.lend_labels(scale, plot.scales.get_scales(aesthetic))
            else:
                default_scales.put(plot.scales, scale)

    def _bring_labels(self, plot: ggplot) -> None:
        """Replace the titles that plotnine made up, and keep those from `labs`."""
        labels = {
            name: as_typed(label)
            for name, label in self.stat.names.items()
            if name in self.mapping and label != name and hasattr(plot.labels, name)
        }
        users = compat.calculated(self.mapping)
        for name, label in self._oriented(self.stat.default_labels()).items():
            if name not in users and (
                name in ("x", "y") or name in self.stat.DEFAULT_AES
            ):
                labels[name] = label
        mappings = (plot.mapping, self.mapping, aes(**type(self.stat).DEFAULT_AES))
        for name, label in labels.items():
            made_up = [None, *(getattr(compat.make_labels(m), name) for m in mappings)]
            if getattr(plot.labels, name) in made_up:
                setattr(plot.labels, name, label)

    def setup_data(self) -> None:
        with self._upright():
            super().setup_data()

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
        with self._upright():
            if not (self.stat.SLOTTED and isinstance(self.position, position_dodge)):
                place(layout)
            elif self.geom.params.get("style") != "split":
                self.data = dodge_slots(self.data, dodge)

    def draw(self, layout: Any, coord: Any) -> None:
        if len(self.data):
            with self._upright():
                super().draw(layout, transposed(coord) if self.stat.flipped else coord)

    def _oriented(self, by_aesthetic: dict[str, Any]) -> dict[str, Any]:
        return transpose_keys(by_aesthetic) if self.stat.flipped else by_aesthetic

    @contextmanager
    def _upright(self) -> Iterator[None]:
        if self.stat.flipped:
            self.data = transpose(self.data)
        yield
        if self.stat.flipped:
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


def _clashes(other: layer, aesthetic: str, scale: Any) -> bool:
    """Whether another layer puts values on an aesthetic that the scale cannot show."""
    if isinstance(other, DistLayer) and (
        theirs := other._computed_scales().get(aesthetic)
    ):
        return (type(theirs), theirs.limits) != (type(scale), scale.limits)
    if not len(other.data) or aesthetic in other.geom.aes_params:
        return False
    if aesthetic in compat.calculated({**other.stat.DEFAULT_AES, **other.mapping}):
        return True
    return aesthetic in other.data and not default_scales.can_share(
        scale, other.data[aesthetic]
    )
