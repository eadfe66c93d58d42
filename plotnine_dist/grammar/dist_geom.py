"""The base of every geom."""

from __future__ import annotations

import re
from typing import Any

import pandas as pd
from plotnine import ggplot
from plotnine.geoms.geom import geom

from . import compat, documentation
from .canvas import Canvas
from .dist_layer import DistLayer
from .dist_stat import DistStat
from .options import reject_unknown


class DistGeom(geom):
    """A geom that takes, shows and checks the options of its stat, `STAT`."""

    STAT: type[DistStat] | None = None

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        params, text = cls.DEFAULT_PARAMS, documentation.fill_in(cls.__doc__)
        if cls.STAT:
            params = cls.STAT.DEFAULT_PARAMS | params
            del params["geom"]
            # The two are interchangeable, so the options are written down once.
            _, heading, rest = str(cls.STAT.__doc__).partition("\nParameters\n")
            stat_line = "stat : str or stat\n    The stat.\n"
            text += (
                "\n" + heading + re.sub(r"(?m)^geom : .*\n(    .*\n)+", stat_line, rest)
            )
        cls.__doc__ = text
        cls.__signature__ = documentation.signature(params)  # type: ignore[attr-defined]

    def __init__(self, mapping: Any = None, data: Any = None, **kwargs: Any) -> None:
        if self.STAT and "stat" not in kwargs:
            reject_unknown(type(self).__name__, kwargs, self.STAT, type(self))
        super().__init__(mapping, data, **kwargs)
        self._named_stat = "stat" not in kwargs or isinstance(kwargs["stat"], str)
        # Without either, the geom may be in the making for a stat, with its options.
        if self._named_stat and (self.STAT or "stat" in kwargs):
            compat.stock_layer(self)  # makes the stat, which checks the options

    def __radd__(self, other: ggplot) -> ggplot:
        layer = compat.stock_layer(self)
        if isinstance(layer.stat, DistStat):
            if self.STAT and self._named_stat:
                layer.stat.who = type(self).__name__
            layer = DistLayer.hosting(layer)
        return layer.__radd__(other)

    def draw_panel(
        self, data: pd.DataFrame, panel_params: Any, coord: Any, ax: Any
    ) -> None:
        self.paint(data, Canvas(panel_params, coord, ax, self.params))

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        """Draw one panel's rows, which are upright."""
        raise NotImplementedError

    def default_to(self, **aesthetics: Any) -> None:
        """Change this layer's default aesthetics, to suit its data."""
        self.DEFAULT_AES = {**type(self).DEFAULT_AES, **aesthetics}


def params_for(stat: type[DistStat], *drawn: str) -> dict[str, Any]:
    """The parameters of a stat's own geom, which itself uses the options `drawn`."""
    params = {name: stat.DEFAULT_PARAMS[name] for name in ("position", "na_rm", *drawn)}
    return {"stat": stat.__name__.removeprefix("stat_"), **params}
