"""The base of every stat."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from typing import Any, Self

import numpy as np
import pandas as pd
from plotnine import ggplot
from plotnine.stats.stat import stat

from ...estimators.chance.resampling import draw_seed
from ...estimators.support.rules import Rule, check
from ...tables.messages import PlotnineError, user_errors
from .. import compat
from ..hosting.build import Build, Computed, Record
from ..hosting.stat_layer import StatLayer
from ..hosting.stat_steps import compute_by_name
from ..panels.filled_facets import FilledFacet
from . import documentation
from .options import COMMON_RULES, reject_lazy, reject_unknown, warn_of_idle

STYLE_AES = {"alpha", "shape", "size", "linetype"}


class DistStat(stat):
    """A stat is its options. All else comes in a `Build`, and leaves as `Computed`."""

    #: What each option may be.
    RULES: Mapping[str, Rule] = {}
    #: Options that count only where another is set, or has some value.
    NEEDS: dict[str, tuple[str, Any]] = {}
    #: Aesthetics that count only when mapped on the layer, not when inherited.
    IGNORED_AES: set[str] = set()
    #: The kinds of facet whose panels the stat fills from the rows taken once.
    FILLS: tuple[type[FilledFacet], ...] = ()
    #: Whether each group of rows gets an estimate of its own.
    SPLITS = False
    #: The only aesthetics that make such groups, if not all discrete ones do.
    PARTS: tuple[str, ...] = ()
    #: Whether it ignores an inherited colour where another layer computes one.
    GIVES_WAY = False
    #: Whether each group takes a slot, `width` wide, that can be dodged.
    SLOTTED = False
    #: Whether only the order of the values matters.
    ORDINAL = False
    #: Whether its panels are square, unless the user says otherwise.
    SQUARE = False
    #: What it draws on in a matrix: "values", "ranks", the "diagonal", or "nothing".
    SPACE = "values"
    #: The kind of value in which a build reaches it.
    BUILD: type[Build] = Build
    #: Where it records its choices, in the copy of a plot that `explain` builds.
    record: Record | None = None

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.__doc__ = documentation.fill_in(cls.__doc__)
        cls.__signature__ = documentation.signature(cls.DEFAULT_PARAMS)  # type: ignore[attr-defined]

    def __init__(self, mapping: Any = None, data: Any = None, **kwargs: Any) -> None:
        reject_lazy(type(self).__name__, mapping, data)
        # Plotnine would take the position of the geom, which may stack or not dodge.
        position = {"position": self.DEFAULT_PARAMS["position"]}
        super().__init__(mapping, data, **position | kwargs)
        #: The arguments that were given, as against the defaults.
        self.given = frozenset(kwargs)
        self._check()
        if isinstance(name := self.params["geom"], str):
            geom = compat.registered(f"geom_{name.removeprefix('geom_')}")
            reject_unknown(type(self).__name__, kwargs, type(self), geom)

    def with_options(self, options: Mapping[str, Any]) -> Self:
        """A copy that has those of the options which it knows."""
        changed = copy(self)
        changed.params = self.params | {
            name: options[name] for name in self.params.keys() & options.keys()
        }
        changed.aes_params = self.aes_params | {
            name: options[name] for name in self.aesthetics() & options.keys()
        }
        compat.set_arguments(changed, changed.params | changed.aes_params)
        changed._check()
        return changed

    def _check(self) -> None:
        who = type(self).__name__
        with user_errors(who):
            check({**COMMON_RULES, **self.RULES}, **self.params)
            self.check_options()
        for name in self.aes_params.keys() - {"x", "y"}:
            if isinstance(column := self.aes_params[name], str):
                raise PlotnineError(f"{who}: Map it, as in `aes({name}={column!r})`.")
        if isinstance(self.params.get("random_state"), np.random.Generator):
            # Drawn once, so that the plot is the same each time that it is shown.
            self.params["random_state"] = draw_seed(self.params["random_state"])
            compat.set_arguments(self, self.options("random_state"))

    def __radd__(self, other: ggplot) -> ggplot:
        warn_of_idle(type(self).__name__, self)
        return StatLayer.hosting(compat.layer_of_stat(self)).__radd__(other)

    @classmethod
    def aesthetics(cls) -> set[str]:
        return super().aesthetics() | {"x", "y"}

    def fills(self, facet: Any) -> bool:
        return isinstance(facet, self.FILLS)

    def not_inherited(self) -> set[str]:
        return self.IGNORED_AES

    def options(self, *names: str) -> dict[str, Any]:
        return {name: self.params[name] for name in names}

    # The hooks.

    def check_options(self) -> None:
        """Raise an InputError for options that do not go together."""

    def read(self, build: Any) -> Build:
        """Check the mapped columns, before any scale, and add what they show."""
        raise NotImplementedError

    def compute(self, build: Any) -> Computed:
        raise NotImplementedError

    # Plotnine calls these where one of its own geoms names the stat.

    def use_defaults(self, data: pd.DataFrame) -> pd.DataFrame:
        return data.assign(**self.aes_params)

    def compute_layer(self, data: pd.DataFrame, layout: Any) -> pd.DataFrame:
        return compute_by_name(self, data, layout)
