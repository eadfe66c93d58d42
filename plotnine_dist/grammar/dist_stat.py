"""The base of every stat: its options, and how it reads the user's rows."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes, ggplot
from plotnine.iapi import pos_scales
from plotnine.scales.scale_discrete import scale_discrete
from plotnine.stats.stat import stat

from ..estimators.common.resampling import draw_seed, fixed_seed
from ..estimators.common.rules import Rule, check
from ..tables.columns import ROW, as_floats, as_values, check_weights, is_missing, plain
from ..tables.messages import PlotnineError, listing, user_errors, warn
from ..tables.misread import warn_of_totals
from . import compat, documentation
from .default_scales import Axis
from .dist_layer import DistLayer
from .options import COMMON_RULES, reject_unknown
from .orientation import transpose, transpose_keys
from .panels import FilledFacet, stack_panels


class DistStat(stat):
    """A stat reads rows in `read`, before the scales, and works in `compute`.

    `compute` sees the data upright, whichever way the user mapped it.
    """

    #: What each option may be.
    RULES: Mapping[str, Rule] = {}
    #: Aesthetics that count only when mapped on the layer, not when inherited.
    IGNORED_AES: set[str] = set()
    #: The kinds of facet whose panels the stat fills from the rows taken once.
    FILLS: tuple[type[FilledFacet], ...] = ()
    #: Whether each group takes a slot, `width` wide, that can be dodged.
    SLOTTED = False
    #: Whether only the order of the values matters.
    ORDINAL = False

    # Set while a plot is built.
    hosted = False
    flipped = False
    facet: Any = None
    position: Any = None
    mapping: Mapping[str, Any] = {}
    #: What the user calls each column of the data.
    names: dict[str, Any]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.__doc__ = documentation.fill_in(cls.__doc__)
        cls.__signature__ = documentation.signature(cls.DEFAULT_PARAMS)  # type: ignore[attr-defined]

    def __init__(self, mapping: Any = None, data: Any = None, **kwargs: Any) -> None:
        # Plotnine would take the position of the geom, which may stack or not dodge.
        kwargs.setdefault("position", self.DEFAULT_PARAMS["position"])
        super().__init__(mapping, data, **kwargs)
        self.who = type(self).__name__
        self.names = {}
        with user_errors(self.who):
            check({**COMMON_RULES, **self.RULES}, **self.params)
            self.check_options()
        if isinstance(self.params.get("random_state"), np.random.Generator):
            # Drawn once, so that the plot is the same each time that it is shown.
            self.params["random_state"] = draw_seed(self.params["random_state"])
        if isinstance(name := self.params["geom"], str):
            geom = compat.registered(f"geom_{name.removeprefix('geom_')}")
            reject_unknown(self.who, kwargs, type(self), geom)

    def __radd__(self, other: ggplot) -> ggplot:
        return DistLayer.hosting(compat.stock_layer(self)).__radd__(other)

    # What a subclass supplies.

    def check_options(self) -> None:
        """Raise a ValueError for options that do not go together."""

    def select(self, frame: pd.DataFrame, source: pd.DataFrame) -> pd.DataFrame:
        """Check the mapped columns, and add any from the user's table, `source`."""
        return frame

    def needed(self, frame: pd.DataFrame) -> list[str]:
        """The columns without which a row is dropped."""
        return [name for name in frame if name != "PANEL"]

    def compute(self, data: pd.DataFrame, layout: Any) -> dict[int, pd.DataFrame]:
        """The computed rows of each panel."""
        raise NotImplementedError

    def position_scales(self) -> dict[str, Axis]:
        """The default for each upright axis, asked after `read`."""
        return {}

    def default_scales(self) -> list[Any]:
        """The scales of the computed aesthetics, asked after `compute`."""
        return []

    def default_labels(self) -> dict[str, str]:
        """Titles by upright aesthetic, asked after `compute`."""
        return {}

    # What the hosting layer calls.

    def unused_aes(self, facet: Any, own: set[str]) -> set[str]:
        return self.IGNORED_AES - own

    def enter(self, facet: Any, mapping: aes, constants: set[str]) -> None:
        """Begin a build, under a layer that knows the plot."""
        self.hosted, self.flipped = True, False
        self.facet, self.mapping, self.names = facet, mapping, {}
        for name, value in compat.starting(mapping).items():
            label = value if isinstance(value, str) else getattr(value, "name", None)
            self.names[name] = name if label is None else label
        self._yield_to(constants | set(mapping) - {"x", "y"})

    @property
    def fills_panels(self) -> bool:
        return isinstance(self.facet, self.FILLS)

    def read(self, frame: pd.DataFrame, source: pd.DataFrame) -> pd.DataFrame:
        """The rows to work on: checked, complete, and of positive weight."""
        if not len(frame):
            return frame[["PANEL"]]
        if "weight" in frame:
            frame = self._with_weights(frame)
        frame = self.select(
            frame, source.iloc[frame.index] if "weight" in frame else source
        )
        if self.flipped:
            self.DEFAULT_AES = aes(**transpose_keys(self.DEFAULT_AES))
        needed = [*self.needed(frame), "weight"]
        frame = self._drop_incomplete(frame, needed, "with missing or infinite values")
        measured = frame.columns.difference(["PANEL", "weight"])
        warn_of_totals(self.who, {self.names.get(c, c): frame[c] for c in measured})
        return frame.reset_index(drop=True)

    def _with_weights(self, frame: pd.DataFrame) -> pd.DataFrame:
        weights = as_floats(as_values(frame["weight"], self.names["weight"]))
        check_weights(self.who, self.names["weight"], weights.to_numpy())
        return frame.assign(weight=weights)[weights != 0]

    # What plotnine calls.

    def compute_layer(self, data: pd.DataFrame, layout: Any) -> pd.DataFrame:
        if not self.hosted:
            data = self._read_unhosted(data, layout)
        data = self._drop_incomplete(
            data, ["x", "y"], "outside the limits or the domain of a scale"
        )
        self.seed = fixed_seed(self.params.get("random_state", 0))
        by_panel = {}
        if len(data):
            with user_errors(self.who):
                by_panel = self.compute(
                    transpose(data) if self.flipped else data, layout
                )
        result = stack_panels(by_panel, layout).drop(columns=ROW, errors="ignore")
        if not len(result):  # plotnine fails on a discrete axis that is left no column
            return result.assign(**{axis: 0.0 for axis in "xy" if axis in data})
        return transpose(result) if self.flipped else result

    # Help for subclasses.

    def options(self, *names: str) -> dict[str, Any]:
        return {name: self.params[name] for name in names}

    def scales_of(self, layout: Any, panel: int) -> Any:
        """A panel's position scales, upright."""
        scales = layout.get_scales(panel)
        return pos_scales(x=scales.y, y=scales.x) if self.flipped else scales

    def require_host(self, reason: str) -> None:
        """Refuse what cannot work when a geom of plotnine's names this stat."""
        if not self.hosted:
            raise PlotnineError(
                f"{reason} does not work as `geom_point(stat=...)` and the like. "
                f'Write `{self.who}(geom="point", ...)`, with the geom that you want.'
            )

    def report_dropped(self, rows: pd.DataFrame, why: str) -> None:
        count = rows[ROW].nunique() if ROW in rows else len(rows)
        if count and not self.params["na_rm"]:
            warn(f"{self.who}: Removed {count} row{'s' * (count > 1)} {why}.")

    def _drop_incomplete(
        self, frame: pd.DataFrame, columns: list[str], why: str
    ) -> pd.DataFrame:
        missing, at_fault = np.zeros(len(frame), dtype=bool), {}
        for name in frame.columns.intersection(columns):
            if (here := is_missing(frame[name])).any():
                missing |= here
                at_fault[self.names.get(name, name)] = True
        self.report_dropped(frame[missing], f"{why}, in {listing(at_fault)}")
        return frame[~missing] if missing.any() else frame

    def _yield_to(self, users: set[str]) -> None:
        """Give up the default mappings of aesthetics that the user set."""
        defaults = type(self).DEFAULT_AES
        taken = users & set(compat.calculated(defaults))
        self.DEFAULT_AES = aes(**{k: v for k, v in defaults.items() if k not in taken})

    def _read_unhosted(self, data: pd.DataFrame, layout: Any) -> pd.DataFrame:
        """Read rows that have already been through the scales."""
        if isinstance(layout.facet, self.FILLS):
            self.require_host(f"`{type(layout.facet).__name__}`")
        self.flipped, self.names = False, {name: name for name in data}
        self._yield_to(set(data) - {"x", "y"})
        data = pd.DataFrame({name: plain(column) for name, column in data.items()})
        scales = layout.get_scales(1)
        discrete = [
            axis
            for axis in "xy"
            if axis in data and isinstance(getattr(scales, axis), scale_discrete)
        ]
        for axis in discrete:  # as categories again, so that they are not values
            levels = dict(enumerate(getattr(scales, axis).final_limits, start=1))
            data[f"_{axis}"] = data[axis]
            data[axis] = data[axis].map(levels).fillna(data[axis]).astype("category")
        self.unhosted_scales = scales
        data = self.read(data, data)
        for axis in discrete:
            data[axis] = data.pop(f"_{axis}")
        return data
