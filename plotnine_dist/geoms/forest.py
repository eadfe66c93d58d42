"""The base of geoms that give each group a line of its own, as a forest plot does."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes, exceptions, ggplot

from ..grammar import compat
from ..grammar.bases.dist_geom import DistGeom
from ..grammar.drawing.canvas import Canvas
from ..grammar.drawing.sizes import suggest_size
from ..tables.columns import is_discrete
from ..tables.frames import is_from, is_lazy
from .shape import INK

#: The height of a shape above its group's line, in slot widths.
_REACH = 0.85
#: The height where dodged groups share a tick, so that each stays in its own slot.
_DODGED_REACH = 0.5
#: The height of a figure that is left for its x axis and its caption.
_MARGIN_INCHES = 1.0
#: The groups of a large table are counted in 20,000 rows drawn at random.
_COUNTED_ROWS = 20_000


class ForestGeom(DistGeom):
    """A geom that makes room for many groups, and prints columns beside them."""

    #: The height that a group needs. A figure of the default size grows to give it.
    GROUP_INCHES = 0.15

    def __radd__(self, other: ggplot) -> ggplot:
        other = super().__radd__(other)
        width, height = other.theme.getp("figure_size")
        needed = _MARGIN_INCHES + self.GROUP_INCHES * _count_lines(other)
        if needed > height:
            suggest_size(other, width, needed)
        return other

    def printed(self, data: pd.DataFrame, canvas: Canvas) -> list[str]:
        """Return the columns of the data to print beside the groups."""
        names = ["estimate", "share_text"] if canvas.draws_labels else ["estimate"]
        return [name for name in names if name in data]

    def draw_layer(self, data: pd.DataFrame, layout: Any, coord: Any) -> None:
        from .text_columns import TextColumns, fit_tick_labels

        self.params["raster"] = self._raster
        canvases = [
            Canvas(view, coord, ax, self.params)
            for view, ax in zip(layout.panel_params, layout.axs, strict=False)
        ]
        names, along = self.printed(data, canvases[0]), int(not canvases[0].is_flipped)
        super().draw_layer(data.drop(columns=names), layout, coord)
        if not along:
            fit_tick_labels(layout.axs)
        if not names:
            return
        columns = TextColumns.of(layout.axs, along, canvases[0].text["size"])
        style = {"color": INK, "family": canvases[0].text["family"]}
        groups = data.drop_duplicates(["PANEL", "group"])
        for panel, rows in groups.groupby("PANEL", observed=True):
            canvas = canvases[panel - 1]
            rows = rows[rows["x"].between(*canvas.ranges.x)]
            places = canvas.locate(rows["x"], np.full(len(rows), canvas.ranges.y[0]))
            for name in names:
                for place, text in zip(places[:, 1 - along], rows[name], strict=True):
                    key = self.params["zorder"], name
                    columns.add(key, canvas.ax, place, text, **style)


def with_reach(data: pd.DataFrame, side: Any) -> pd.DataFrame:
    """Add `reach_share`: how far a shape rises from its line, in slot widths.

    `side` is 1 if it rises towards a higher x, and otherwise -1. The rows' `xmin` and
    `xmax` make room for it.
    """
    if data.drop_duplicates(["PANEL", "group"]).duplicated(["PANEL", "x"]).any():
        return data.assign(reach_share=_DODGED_REACH)
    peak = data["x"] + side * data["width"]
    xmin, xmax = np.minimum(data["xmin"], peak), np.maximum(data["xmax"], peak)
    return data.assign(reach_share=_REACH, xmin=xmin, xmax=xmax)


def _count_lines(plot: ggplot) -> int:
    """Return about how many groups the plot's last layer has on a discrete y, or 0.

    A notebook reads a figure's size before the plot is built, so this cannot wait.
    """
    layer = plot.layers[-1]
    data = compat.given_data(layer, plot)
    is_polars = is_from(data, "polars") and not is_lazy(data)
    if not (is_polars or isinstance(data, pd.DataFrame)):
        return 0
    if len(data) > _COUNTED_ROWS:
        picks = np.random.default_rng(0).integers(len(data), size=_COUNTED_ROWS)
        data = data[picks] if is_polars else data.iloc[picks]
    mapping = {**(plot.mapping if layer.inherit_aes else {}), **layer.mapping}
    mapping = aes(
        **{name: mapping[name] for name in mapping.keys() & {"y", "color", "fill"}}
    )
    with suppress(exceptions.PlotnineError):  # the build will report the fault
        frame = data.to_pandas() if is_polars else data
        rows = compat.evaluate_start(mapping, frame, plot.environment)
        discrete = [name for name in rows if is_discrete(rows[name])]
        if "y" in discrete and "x" in {*plot.mapping, *layer.mapping}:
            return len(rows[discrete].drop_duplicates())
    return 0
