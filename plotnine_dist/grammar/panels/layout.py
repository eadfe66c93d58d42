"""The layouts of plots with our layers, and of facets that see the whole plot."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import ggplot
from plotnine.facets.layout import Layout
from plotnine.scales.scale_continuous import scale_continuous

from ...tables.messages import PlotnineError
from .. import compat
from ..scaling.limits import on_scale
from .missing_levels import missing_as_level

#: The attribute that marks a panel's scale as having a transform of its own.
_HAS_OWN_TRANSFORM = "has_own_transform"


class PlotAwareFacet:
    """A mixin for facets that need the whole plot, where plotnine gives only the data.

    It installs a layout that calls the two hooks below.
    """

    def __radd__(self, other: ggplot) -> ggplot:
        other = super().__radd__(other)  # type: ignore[misc]
        other.layout = PlotAwareLayout()
        return other

    def prepare(self, plot: ggplot, layers: Any) -> None:
        """Inspect or change the plot's working copy, before rows go to panels."""

    def finish_panels(self, layout: Any) -> None:
        """Adjust the panels, once they have their ranges and ticks."""


class TolerantLayout(Layout):
    """A layout that can draw a panel with no rows, and one for a missing level."""

    def setup(self, layers: Any, plot: ggplot) -> None:
        if isinstance(plot.facet, PlotAwareFacet):  # which makes its own levels
            super().setup(layers, plot)
            return
        with missing_as_level(layers, plot.facet, plot.environment):
            super().setup(layers, plot)

    def setup_panel_params(self, coord: Any) -> None:
        # A free axis on which nothing is drawn has no breaks. Under a transform, mizani
        # would fail to find minor breaks between them.
        for scale in (*self.panel_scales_x, *self.panel_scales_y):
            if isinstance(scale, scale_continuous) and scale.is_empty():
                scale.minor_breaks = False
        super().setup_panel_params(coord)


def use_tolerant_layout(plot: ggplot) -> None:
    """Give a plot a `TolerantLayout`, unless a facet has given it another."""
    if type(plot.layout) is Layout:
        plot.layout = TolerantLayout()


class PlotAwareLayout(TolerantLayout):
    """A layout that calls its facet's hooks, and applies each panel's own transform."""

    def setup(self, layers: Any, plot: ggplot) -> None:
        if str(plot.mapping.get("x")) == "panel_x" and not hasattr(plot.facet, "pairs"):
            raise PlotnineError(
                f"`{type(plot.facet).__name__}` replaced `facet_pairs`, because a plot "
                "has one facet. Map the groups to `color`, or draw a matrix for each."
            )
        has_triangle = any(hasattr(layer, "triangle") for layer in layers)
        if has_triangle and not hasattr(plot.facet, "pairs"):
            raise PlotnineError("`in_panels` needs a matrix: add `facet_pairs([...])`.")
        if isinstance(plot.facet, PlotAwareFacet):
            plot.facet.prepare(plot, layers)
        self._before_stats = True
        super().setup(layers, plot)

    def train_position(self, layers: Any, scales: Any) -> None:
        if self._before_stats:
            self._before_stats = False
            self.panel_scales_x = self.facet.init_scales(self.layout, scales.x, None).x
            self.panel_scales_y = self.facet.init_scales(self.layout, None, scales.y).y
            for layer in layers:
                layer.data = transformed_by_panel(layer.data, self)
        super().train_position(layers, scales)

    def setup_panel_params(self, coord: Any) -> None:
        super().setup_panel_params(coord)
        if isinstance(self.facet, PlotAwareFacet):
            self.facet.finish_panels(self)


def give_transform(scale: Any, transform: Any) -> None:
    """Give one panel's scale a transform, which is applied before the stats run."""
    compat.set_transform(scale, transform)
    setattr(scale, _HAS_OWN_TRANSFORM, True)
    if levels := getattr(transform, "levels", None):
        # Leave the margin of 0.6 that a discrete axis has.
        scale.limits, scale.expand = (0.4, len(levels) + 0.6), (0, 0)


def rows_by_scale(rows: pd.DataFrame, layout: Any, axis: str) -> list[tuple[Any, Any]]:
    """Return each panel scale of an axis that has rows, with an index of those rows."""
    scales = getattr(layout, f"panel_scales_{axis}")
    if len(scales) == 1 and len(rows):
        return [(scales[0], slice(None))]
    panels = pd.Index(layout.layout["PANEL"].to_numpy(int))
    scale_of_panel = layout.layout[f"SCALE_{axis.upper()}"].to_numpy(int) - 1
    scale_of_row = scale_of_panel[panels.get_indexer(rows["PANEL"].to_numpy(int))]
    found = [
        (scale, np.flatnonzero(scale_of_row == i)) for i, scale in enumerate(scales)
    ]
    return [(scale, members) for scale, members in found if len(members)]


def transformed_by_panel(rows: pd.DataFrame, layout: Any) -> pd.DataFrame:
    """Return the rows with the transforms from `give_transform` applied to x and y."""
    for axis in "xy" if len(rows) else "":
        scales = getattr(layout, f"panel_scales_{axis}")
        if not any(hasattr(scale, _HAS_OWN_TRANSFORM) for scale in scales):
            continue
        by_scale = rows_by_scale(rows, layout, axis)
        for name in rows.columns.intersection(scales[0].aesthetics):
            values = rows[name].to_numpy(float, copy=True)
            for scale, members in by_scale:
                if hasattr(scale, _HAS_OWN_TRANSFORM):
                    values[members] = on_scale(scale, values[members])
            rows = rows.assign(**{name: values})
    return rows
