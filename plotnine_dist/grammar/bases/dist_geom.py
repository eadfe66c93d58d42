"""The base of every geom."""

from __future__ import annotations

from collections.abc import Mapping
from copy import deepcopy
from typing import Any

import pandas as pd
from plotnine import ggplot
from plotnine.geoms.geom import geom

from ...estimators.support.rules import Choice, Rule
from ...tables.messages import check_arguments
from .. import compat
from ..drawing.canvas import Canvas
from ..drawing.covering import covering_choice
from ..drawing.raster import is_dense
from ..hosting.geom_layer import GeomLayer
from ..hosting.stat_layer import StatLayer
from . import documentation
from .dist_stat import DistStat
from .options import LAYER, reject_lazy, reject_unknown, warn_of_idle

#: The default aesthetics of every geom that draws lines.
SOLID = {"alpha": 1, "linetype": "solid"}


class DistGeom(geom):
    """A geom that takes, shows and checks the options of its stat, `STAT`."""

    STAT: type[DistStat] | None = None
    DEFAULT_PARAMS = {"stat": "identity", **LAYER}
    #: Whether it draws right on polar axes, as points alone do.
    BENDS = False
    #: Whether it draws the rows whose `part` is "spike".
    DRAWS_BARS = False

    #: Whether it wants every group's rows as points, too.
    RAINS = False
    #: Whether it wants the median of a group that is drawn as points.
    MARKS_MEDIAN = False
    #: Whether it draws ridges, which take a `height` and say what their shares are of.
    RIDGED = False
    #: The axis of its groups, where both positions are continuous.
    GROUPS_ON: str | None = None
    #: Whether it wants the cells of a map, in place of a cloud's probes.
    DRAWS_MAP = False
    #: Whether it leaves out those of very many marks that others cover.
    SKIPS_COVERED = False
    #: Aesthetics on which it does not show what the stat computes.
    NOT_COMPUTED: set[str] = set()
    #: What its options may be, beyond its stat's rules.
    RULES: Mapping[str, Rule] = {}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        params, text = cls.DEFAULT_PARAMS, documentation.fill_in(cls.__doc__)
        if cls.STAT:
            params = cls.STAT.DEFAULT_PARAMS | params
            del params["geom"]
            text = documentation.with_options_of(text, str(cls.STAT.__doc__))
        cls.__doc__ = text
        cls.__signature__ = documentation.signature(params)  # type: ignore[attr-defined]

    def __init__(self, mapping: Any = None, data: Any = None, **kwargs: Any) -> None:
        reject_lazy(type(self).__name__, mapping, data)
        stat = kwargs.get("stat")
        #: The arguments that were given, as against the defaults.
        self.given = frozenset(kwargs)
        if isinstance(stat, DistStat):
            # Plotnine would take the object as it is, and drop the other arguments.
            self.given |= stat.given
            options = {name: kwargs[name] for name in kwargs.keys() - {"geom"}}
            if self.STAT and isinstance(stat, self.STAT):
                own = self._own_defaults(self.STAT)
                options = {n: own[n] for n in own.keys() - stat.given} | options
                kwargs = options | kwargs
            stat = stat.with_options(options)
            given = compat.arguments_of(kwargs["stat"], but="geom")
            mapping = mapping or kwargs.pop("mapping", None) or given["mapping"]
            data = given["data"] if data is None else data
            kwargs = given | kwargs | {"stat": stat}
            del kwargs["mapping"], kwargs["data"]
        elif self.STAT and stat is None:
            kwargs = self._own_defaults(self.STAT) | kwargs
            reject_unknown(type(self).__name__, kwargs, self.STAT, type(self))
        super().__init__(mapping, data, **kwargs)
        check_arguments(type(self).__name__, self.RULES, **self.params)
        # Without either, the geom may be in the making for a stat, with its options.
        if self.STAT or stat is not None:
            compat.layer_of_geom(self)  # makes the stat, which checks the options

    def _own_defaults(self, stat: type[DistStat]) -> dict[str, Any]:
        """The stat's options to which this class gives other defaults."""
        own, stats = self.DEFAULT_PARAMS, stat.DEFAULT_PARAMS
        return {n: own[n] for n in own if n in stats and own[n] is not stats[n]}

    def __radd__(self, other: ggplot) -> ggplot:
        stock = compat.layer_of_geom(deepcopy(self))
        if not isinstance(stock.stat, DistStat):
            return GeomLayer.hosting(stock).__radd__(other)
        host = StatLayer.hosting(stock)
        host.named_by_geom = bool(self.STAT)
        warn_of_idle(host.who, stock.stat)
        return host.__radd__(other)

    @property
    def _raster(self) -> Any:
        """As given. Plotnine's own default is False, which here asks for vectors."""
        return compat.arguments_of(self, but="stat").get("raster")

    def choice(self, data: pd.DataFrame) -> Choice | None:
        """What `explain` says of how these built rows will be drawn."""
        if self.SKIPS_COVERED and len(data):
            return covering_choice(data, self._raster)
        return None

    def draw_layer(self, data: pd.DataFrame, *args: Any, **kwargs: Any) -> None:
        self.params["raster"] = self._raster
        self.params["is_dense"] = is_dense(data)
        super().draw_layer(data, *args, **kwargs)

    def draw_panel(
        self, data: pd.DataFrame, panel_params: Any, coord: Any, ax: Any
    ) -> None:
        self.paint(data, Canvas(panel_params, coord, ax, self.params))

    # The hooks.

    def suited_aes(self, data: pd.DataFrame) -> dict[str, Any]:
        """Default aesthetics that suit the layer's rows better than `DEFAULT_AES`."""
        return {}

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        """Draw one panel's rows, which are upright."""
        raise NotImplementedError


def params_for(stat: type[DistStat], *drawn: str) -> dict[str, Any]:
    """The parameters of a stat's own geom, which itself uses the options `drawn`."""
    params = {name: stat.DEFAULT_PARAMS[name] for name in ("position", "na_rm", *drawn)}
    return {"stat": stat.__name__.removeprefix("stat_"), **params}
