"""The base of every stat."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from typing import Any, Self

import numpy as np
import pandas as pd
from plotnine import ggplot
from plotnine.geoms.geom import geom
from plotnine.stats.stat import stat

from ...estimators.chance.resampling import draw_seed
from ...estimators.support.rules import Rule, check
from ...tables.columns import FACTORS
from ...tables.messages import PlotnineError, user_errors
from .. import compat
from ..hosting.build import Build, Computed, Record
from ..hosting.mappings import reject_options
from ..hosting.stat_layer import StatLayer
from ..hosting.stat_steps import compute_by_name
from ..panels.filled_facets import FilledFacet
from ..scaling.paling import pale_by_evidence
from . import documentation, partners
from .options import (
    COMMON_RULES,
    LAYER,
    reject_lazy,
    reject_unknown,
    warn_of_idle_options,
)

STYLE_AES = {"alpha", "shape", "size", "linetype"}


class DistStat(stat):
    """A stat that holds only its options.

    The rows and all that is known of the plot reach it in a `Build`, and its results
    leave in a `Computed`. A subclass implements `read` and `compute`.

    `DEFAULT_PARAMS` and `RULES` are inherited entry by entry. So a base declares the
    options that it needs, and a subclass lists only what it adds or changes.
    """

    #: The string that selects this class as `stat=` in this package's geoms. Only a
    #: class that sets `NAME` itself is registered, so a subclass does not take it over.
    NAME: str
    #: What messages call the layer; by default the class's name.
    LAYER_NAME: str
    DEFAULT_PARAMS: dict[str, Any] = {"geom": "point", **LAYER}
    #: The values that each option accepts.
    RULES: Mapping[str, Rule] = COMMON_RULES
    #: Options that have an effect only if another is set, as {option: (other, value)}.
    #: `other` must equal `value`. If `value` is None, `other` may be anything except
    #: None or False, as in {"n_resamples": ("band", None)}.
    DEPENDENT_OPTIONS: dict[str, tuple[str, Any]] = {}
    #: Aesthetics that count only when mapped on the layer, not when inherited.
    IGNORED_AES: set[str] = set()
    #: Options of its geom that may be mapped as well. It reads them as aesthetics.
    MAPPABLE_OPTIONS: set[str] = set()
    #: The facets under which the stat gets the rows once, and fills every panel itself.
    FILLS_FACETS: tuple[type[FilledFacet], ...] = ()
    #: Whether each group gets an estimate of its own, and not each panel.
    ESTIMATES_BY_GROUP = False
    #: The aesthetics that make those groups. If it is empty, all discrete ones do.
    GROUPING_AES: tuple[str, ...] = ()
    #: Whether it ignores an inherited `color` when another layer computes that colour.
    IGNORES_INHERITED_COLOR = False
    #: Whether each group takes a slot on the group axis, which `position` can dodge.
    HAS_SLOTS = False
    #: Whether it reads the values before any scale, as only their order matters.
    READS_RAW_VALUES = False
    #: Whether its panels are square, unless the user sets an aspect ratio.
    HAS_SQUARE_PANELS = False
    #: What its positions mean in `facet_pairs`: "values" (the data's units), "ranks"
    #: (0 to 1), "diagonal" (it draws in the diagonal panels) or "nothing" (no axes).
    MATRIX_AXES = "values"
    #: The aesthetics that `finish_layer` fades where the column `evidence` is low. It
    #: is used only in plotnine's layer, as in `geom_point(stat=...)`. A `StatLayer`
    #: follows `Computed.pales_colors` instead.
    EVIDENCE_AES: set[str] = set()
    #: The class of the `Build` that it gets.
    BUILD: type[Build] = Build
    #: Where it records its choices, in the copy of a plot that `explain` builds.
    record: Record | None = None

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        partners.declare("stat", cls)
        cls.LAYER_NAME = vars(cls).get("LAYER_NAME", cls.__name__)
        parent: Any = super(cls, cls)
        # The class's own options come first, in its signature too.
        cls.DEFAULT_PARAMS = (
            cls.DEFAULT_PARAMS | parent.DEFAULT_PARAMS | cls.DEFAULT_PARAMS
        )
        cls.RULES = {**parent.RULES, **cls.RULES}
        cls.__doc__ = documentation.fill_in(cls.__doc__)
        cls.__signature__ = documentation.signature(cls.DEFAULT_PARAMS)  # type: ignore[attr-defined]

    def __init__(self, mapping: Any = None, data: Any = None, **kwargs: Any) -> None:
        reject_lazy(self.LAYER_NAME, mapping, data)
        reject_options(self.LAYER_NAME, mapping, type(self))
        #: The names of the arguments that the user gave.
        self.given = frozenset(kwargs)
        partner = kwargs.get("geom", self.DEFAULT_PARAMS["geom"])
        kwargs["geom"] = partner = partners.resolve("geom", partner)
        # Plotnine would take the position of the geom, which may stack or not dodge.
        kwargs.setdefault("position", self.DEFAULT_PARAMS["position"])
        super().__init__(mapping, data, **kwargs)
        self._check()
        # If `geom` is an object, the names are checked when the layer is made of both.
        if not isinstance(partner, geom):
            own = partners.stat_for(partner, type(self))
            reject_unknown(self.LAYER_NAME, kwargs, own, partner)

    def with_options(self, options: Mapping[str, Any]) -> Self:
        """Return a copy with these options. Those that it does not have are skipped."""
        changed, known = copy(self), self.params.keys() & options.keys()
        changed.params = self.params | {name: options[name] for name in known}
        changed.given = self.given | known
        changed.aes_params = self.aes_params | {
            name: options[name] for name in self.aesthetics() & options.keys()
        }
        compat.set_arguments(changed, changed.params | changed.aes_params)
        changed._check()
        return changed

    def converted_to(self, subclass: type[DistStat]) -> DistStat:
        """Return a stat of the subclass, with the arguments that this one was given."""
        arguments = compat.arguments_of(self, but="stat") | self.params
        kept = arguments.keys() & {*self.given, "mapping", "data"}
        converted = subclass(**{name: arguments[name] for name in kept})
        converted.LAYER_NAME = self.LAYER_NAME
        # Copy the attributes that were set after `__init__`, such as `shared`.
        vars(converted).update(vars(self) | vars(converted))
        return converted

    def _check(self) -> None:
        who = self.LAYER_NAME
        with user_errors(who):
            check(self.RULES, **self.params)
            self.check_options()
        for name in self.aes_params.keys() - {"x", "y"}:
            if isinstance(column := self.aes_params[name], str):
                raise PlotnineError(f"{who}: Map it, as in `aes({name}={column!r})`.")
        if isinstance(self.params.get("random_state"), np.random.Generator):
            # A seed is drawn once, so that the plot is the same each time it is shown.
            self.params["random_state"] = draw_seed(self.params["random_state"])
            compat.set_arguments(self, self.options("random_state"))

    def __radd__(self, other: ggplot) -> ggplot:
        suited = partners.stat_for(self.params["geom"], self)
        warn_of_idle_options(self.LAYER_NAME, suited)
        return StatLayer.hosting(compat.layer_of_stat(suited)).__radd__(other)

    @classmethod
    def aesthetics(cls) -> set[str]:
        return super().aesthetics() | {"x", "y", *FACTORS}

    def fills(self, facet: Any) -> bool:
        """Return whether it fills the panels of this facet from one set of rows."""
        return isinstance(facet, self.FILLS_FACETS)

    def not_inherited(self) -> set[str]:
        """Return the aesthetics that it does not take from the plot's mapping."""
        return self.IGNORED_AES

    def options(self, *names: str) -> dict[str, Any]:
        """Return the values of these options, by name."""
        return {name: self.params[name] for name in names}

    def run(self, build: Any) -> Computed:
        """Return what `compute` does. A base may first prepare the rows for it."""
        return self.compute(build)

    # A subclass implements these.

    def check_options(self) -> None:
        """Raise an InputError for options that do not go together."""

    def read(self, build: Any) -> Build:
        """Check the mapped columns before any scale, and return what was found."""
        raise NotImplementedError

    def compute(self, build: Any) -> Computed:
        """Return the estimates, from complete rows that are on their scales."""
        raise NotImplementedError

    # Plotnine calls these when one of its own geoms names the stat, as in
    # `geom_point(stat="mixdecomp")`. No `StatLayer` hosts the stat then.

    def use_defaults(self, data: pd.DataFrame) -> pd.DataFrame:
        return data.assign(**self.aes_params)

    def compute_layer(self, data: pd.DataFrame, layout: Any) -> pd.DataFrame:
        return compute_by_name(self, data, layout)

    def finish_layer(self, data: pd.DataFrame) -> pd.DataFrame:
        computed = self.EVIDENCE_AES.intersection(self.DEFAULT_AES, data)
        if "alpha" in computed and "evidence" in data:
            # Plotnine's alpha scale makes the largest value opaque, even if it is only
            # noise. So scale all alphas by the largest evidence.
            data["alpha"] *= data["evidence"].max()
        pale_by_evidence(data, computed - {"alpha"})
        return data
