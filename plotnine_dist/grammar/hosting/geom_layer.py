"""The layer that runs this package's geoms."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy, deepcopy
from typing import Any, NamedTuple, Self

import pandas as pd
from plotnine import aes, ggplot, position_identity
from plotnine.layer import layer

from ...tables.frames import refuse_unknown_engine
from ...tables.messages import PlotnineError
from .. import compat
from ..drawing.canvas import figure_pixels, text_style
from ..drawing.sizes import inches_of
from ..panels.layout import use_tolerant_layout
from ..scaling.palettes import use_safe_colors
from ..scaling.ticks import thin_tick_labels
from . import mappings


class Given(NamedTuple):
    """The parts of a layer as the user gave them."""

    stat: Any
    geom: Any
    mapping: aes
    inherit_aes: bool


class _BuiltScales:
    """A geom's access to its plot's scales, which is shared and never copied.

    A drawn guide refers back to the layers. Copying the scales along with a layer would
    follow that circle, and fail.
    """

    def __init__(self, scales: Any) -> None:
        self.get_scales = scales.get_scales

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self


class GeomLayer(layer):
    """A layer that gives its geom the plot's text style, size and scales.

    Plotnine changes a layer's stat, geom and mapping as it builds. So each build works
    on copies, and the plot draws the same each time.
    """

    stat: Any
    geom: Any
    data: pd.DataFrame
    _given: Given | None = None

    @classmethod
    def hosting(cls, stock: layer) -> Self:
        """Return a layer of this class with the contents of one of plotnine's."""
        host = cls.__new__(cls)
        host.__dict__ = dict(vars(stock))
        return host

    @property
    def given(self) -> Given:
        as_now = Given(self.stat, self.geom, self.mapping, self.inherit_aes)
        return self._given or as_now

    @property
    def who(self) -> str:
        """The layer's name for messages."""
        return type(self.geom).__name__

    def __radd__(self, other: ggplot) -> ggplot:
        other = super().__radd__(other)
        use_tolerant_layout(other)
        return other

    def setup(self, plot: ggplot) -> None:
        refuse_unknown_engine(self.who, compat.given_data(self, plot))
        given = self._given = self.given
        self.stat, self.geom = _working_copy(given.stat), _working_copy(given.geom)
        self.mapping, self.inherit_aes = deepcopy(given.mapping), given.inherit_aes
        compat.keep_build_private(plot)
        plot.scales[:] = deepcopy(plot.scales)
        plot.theme = deepcopy(plot.theme)
        super().setup(plot)
        self.geom.params["who"] = self.who
        mappings.reject_inherited_options(self, plot)
        self.geom.params["text"] = text_style(plot.theme)
        self.geom.params["pixels"] = figure_pixels(plot.theme)
        self.geom.params["inches"] = inches_of(plot)
        self.geom.params["dpi"] = plot.theme.getp("dpi")
        self.geom.params["is_moved"] = not isinstance(self.position, position_identity)
        self.geom.params["scales"] = _BuiltScales(plot.scales)
        if not getattr(self.geom, "SUPPORTS_POLAR", True):
            self.refuse_polar(plot.coordinates)

    def refuse_polar(self, coord: Any) -> None:
        if compat.is_polar(coord):
            raise PlotnineError(
                f"{self.who} draws on straight axes alone: leave out "
                f"`{type(coord).__name__}`."
            )

    def setup_data(self) -> None:
        if len(self.data) and hasattr(self.geom, "default_aes_for"):
            suited = self.geom.default_aes_for(self.data)
            self.geom.DEFAULT_AES = self.geom.DEFAULT_AES | suited
        super().setup_data()


class MarksLayer(GeomLayer):
    """A layer of rows that a figure has computed. It brings scales, as a stat would."""

    #: The default scales. A scale of the user's replaces one with no warning.
    defaults: Sequence[Any] = ()

    @classmethod
    def of(cls, geom: Any, defaults: Sequence[Any]) -> Self:
        host = cls.hosting(compat.layer_of_geom(geom))
        host.defaults = defaults
        return host

    def setup(self, plot: ggplot) -> None:
        super().setup(plot)
        self.geom.params["who"] = getattr(plot, "who", self.who)  # the figure's name
        self.users_scales = set(plot.scales.input())
        for scale in self.defaults:
            if not self.users_scales & {*scale.aesthetics}:
                plot.scales.append(deepcopy(scale))

    def draw(self, layout: Any, coord: Any) -> None:
        # A figure that has `x_labels` slants crowded tick labels itself, so none need
        # to be removed.
        if not getattr(layout.facet.plot, "x_labels", ()):
            thin_tick_labels(layout.axs, layout)
        super().draw(layout, coord)

    def map_statistic(self, plot: ggplot) -> None:
        super().map_statistic(plot)
        use_safe_colors(plot, self.data, {}, self.users_scales)


def _working_copy(part: Any) -> Any:
    """Return a copy of a stat or a geom whose options can be changed safely."""
    copied = copy(part)
    copied.params, copied.aes_params = dict(part.params), dict(part.aes_params)
    return copied
