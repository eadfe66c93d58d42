"""The base of every geom."""

from __future__ import annotations

from collections.abc import Mapping
from copy import deepcopy
from typing import Any

import numpy as np
import pandas as pd
from plotnine import ggplot
from plotnine.geoms.geom import geom

from ...estimators.support.rules import Choice, Rule
from ...tables.messages import PlotnineError, check_arguments
from .. import compat
from ..drawing.canvas import Canvas
from ..drawing.covering import covering_choice
from ..drawing.raster import is_dense
from ..hosting.geom_layer import GeomLayer
from ..hosting.mappings import reject_options
from ..hosting.stat_layer import StatLayer
from . import documentation, partners
from .dist_stat import DistStat
from .options import LAYER, reject_lazy, reject_unknown, warn_of_idle_options

#: The default aesthetics of every geom that draws lines.
SOLID = {"alpha": 1, "linetype": "solid"}

#: The size of plotnine's default figure, for which default sizes are meant.
_DEFAULT_INCHES = (6.4, 4.8)


class DistGeom(geom):
    """A geom that draws one panel at a time, in `paint`.

    If it has a stat of its own, `STAT`, it also takes, documents and checks that
    stat's options.
    """

    #: The string that selects this class as `geom=` in this package's stats. Only a
    #: class that sets `NAME` itself is registered, so a subclass does not take it over.
    NAME: str
    STAT: type[DistStat] | None = None
    DEFAULT_PARAMS = {"stat": "identity", **LAYER}
    #: The values that each option accepts, beyond the rules of its stat.
    RULES: Mapping[str, Rule] = {}
    #: The marks that it can draw beside a curve. See `Host.marks`.
    MARKS = frozenset({"point"})
    #: Whether it draws correctly on polar axes. If not, those are an error.
    SUPPORTS_POLAR = False
    #: Whether, among very many marks, it leaves out those that others cover.
    SKIPS_COVERED = False

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        partners.declare("geom", cls)
        params, text = cls.DEFAULT_PARAMS, documentation.fill_in(cls.__doc__)
        if cls.STAT:
            params = cls.STAT.DEFAULT_PARAMS | params | {"stat": cls.STAT.NAME}
            del params["geom"]
            text = documentation.with_options_of(text, str(cls.STAT.__doc__))
        cls.__doc__ = text
        cls.__signature__ = documentation.signature(params)  # type: ignore[attr-defined]

    def __init__(self, mapping: Any = None, data: Any = None, **kwargs: Any) -> None:
        who = type(self).__name__
        if not isinstance(mapping, Mapping | None):  # plotnine takes either order
            mapping, data = data, mapping
        reject_lazy(who, mapping, data)
        reject_options(who, mapping, type(self), *filter(None, [self.STAT]))
        #: The names of the arguments that the user gave.
        self.given = frozenset(kwargs)
        stat = kwargs.get("stat")
        if stat is not None:
            stat = partners.stat_for(self, partners.resolve("stat", stat))
            kwargs["stat"] = stat
        if isinstance(stat, DistStat):
            # Given a stat object, plotnine passes neither the geom's arguments to the
            # stat nor the stat's to the geom. Merge them, and give the result to both.
            # Where both set an argument, the geom's value wins.
            self.given |= stat.given
            of_stat = compat.rename_aesthetics(compat.arguments_of(stat, but="geom"))
            kwargs = compat.rename_aesthetics(kwargs)  # "colour" to "color"
            mapping = mapping or kwargs.pop("mapping", None) or of_stat["mapping"]
            data = of_stat["data"] if data is None else data
            options = {name: kwargs[name] for name in kwargs.keys() - {"geom"}}
            kwargs = of_stat | kwargs | {"stat": stat.with_options(options)}
            del kwargs["mapping"], kwargs["data"]
        elif self.STAT and stat is None:
            # If this geom's `DEFAULT_PARAMS` changes the default of one of the stat's
            # options, pass it as an argument, or the stat would use its own default.
            own, of_stat = self.DEFAULT_PARAMS, self.STAT.DEFAULT_PARAMS
            changed = (n for n in own if n in of_stat and own[n] is not of_stat[n])
            kwargs = {name: own[name] for name in changed} | kwargs
        if used := kwargs.get("stat") or self.STAT:
            reject_unknown(who, kwargs, used, type(self))
        super().__init__(mapping, data, **kwargs)
        check_arguments(who, self.RULES, **self.params)
        # Check the stat's options now, if the stat is known. A geom without one may be
        # passed as `geom=` to a stat later, and may carry options for that stat.
        if self.STAT or stat is not None:
            compat.layer_of_geom(self)  # makes the stat, which checks the options

    def __radd__(self, other: ggplot) -> ggplot:
        stock = compat.layer_of_geom(deepcopy(self))
        if not isinstance(stock.stat, DistStat):
            return GeomLayer.hosting(stock).__radd__(other)
        host = StatLayer.hosting(stock)
        host.named_by_geom = bool(self.STAT)
        warn_of_idle_options(host.who, stock.stat)
        return host.__radd__(other)

    @property
    def _raster(self) -> Any:
        """The argument `raster`, or None if it was not given.

        Plotnine's layer has False in that case, which here would ask for vectors.
        """
        return compat.arguments_of(self, but="stat").get("raster")

    @property
    def shrinkage(self) -> float:
        """The side of the plot over that of a default figure, and at most 1.

        Marks whose default size is multiplied by it cover the same share of any panel.
        """
        area = np.prod(self.params["inches"]) / np.prod(_DEFAULT_INCHES)
        return float(min(np.sqrt(area), 1))

    def choice(self, data: pd.DataFrame) -> Choice | None:
        """Return what `explain` reports about how these built rows will be drawn."""
        if self.SKIPS_COVERED and len(data):
            return covering_choice(data, self._raster)
        return None

    def require_column(self, data: pd.DataFrame, name: str) -> None:
        """Raise an error unless the rows have this column of the geom's own stat."""
        if name not in data:
            who = type(self).__name__
            raise PlotnineError(
                f"{who} needs the rows of its own stat. Write `{who}(...)`, with no "
                "`stat`."
            )

    def handle_na(self, data: pd.DataFrame) -> pd.DataFrame:
        return self._without_missing(data, "{}")

    def use_defaults(
        self, data: pd.DataFrame, aes_modifiers: dict[str, Any]
    ) -> pd.DataFrame:
        data = super().use_defaults(data, aes_modifiers)
        # Plotnine also calls this for a legend's keys, which have no PANEL.
        return data if "PANEL" in data else self._without_missing(data, "{} legend")

    def _without_missing(self, data: pd.DataFrame, name: str) -> pd.DataFrame:
        """Drop rows as plotnine does, but warn under the name that the user typed.

        That goes in place of the braces in `name`.
        """
        name = name.format(self.params.get("who", type(self).__name__))
        needed = list(self.REQUIRED_AES | self.NON_MISSING_AES)
        return compat.remove_missing(data, self.params["na_rm"], needed, name)

    def draw_layer(self, data: pd.DataFrame, *args: Any, **kwargs: Any) -> None:
        self.params["raster"] = self._raster
        self.params["is_dense"] = is_dense(data)
        super().draw_layer(data, *args, **kwargs)

    def draw_panel(
        self, data: pd.DataFrame, panel_params: Any, coord: Any, ax: Any
    ) -> None:
        self.paint(data, Canvas(panel_params, coord, ax, self.params))

    # A subclass implements these.

    def adapt_to(self, mapping: Mapping[str, Any]) -> None:
        """Adjust this build's copy of the geom to the layer's final mapping."""

    def default_aes_for(self, data: pd.DataFrame) -> dict[str, Any]:
        """Return default aesthetics that suit these rows better than `DEFAULT_AES`."""
        return {}

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        """Draw one panel's rows, which are upright. The canvas may turn them."""
        raise NotImplementedError


def with_slot_ends(data: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with `xmin` and `xmax`, from their slot's `x` and `width`."""
    half = data["width"] / 2
    return data.assign(xmin=data["x"] - half, xmax=data["x"] + half)


def params_for(stat: type[DistStat], *used: str) -> dict[str, Any]:
    """Return the `DEFAULT_PARAMS` of a stat's own geom.

    `used` names the stat's options that the geom reads too.
    """
    params = {name: stat.DEFAULT_PARAMS[name] for name in ("position", "na_rm", *used)}
    return {"stat": stat, **params}
