"""Checking a layer's arguments, before any work is done."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...estimators.chance import permutation
from ...estimators.samples.planes import PROJECTION
from ...estimators.support.rules import FLAG, NONE, one_of
from ...tables.columns import FACTORS, names_rule
from ...tables.frames import is_lazy, refuse_unknown_engine
from ...tables.kinds import QUANTITIES
from ...tables.messages import PlotnineError, unknown, warn
from ...tables.opening import open_table
from ..scaling.orientation import ORIENTATION
from . import documentation

#: The rules of options that several stats have.
COMMON_RULES = {
    "ticks": one_of("auto", "ranks", "values"),
    "na_rm": FLAG,
    "labels": FLAG,
    "chance": FLAG,
    "orientation": ORIENTATION,
    "projection": PROJECTION | NONE,
    "variables": names_rule(0) | NONE,
    **permutation.RULES,
}

#: Options that have an effect only with another. See `DistStat.DEPENDENT_OPTIONS`.
_DEPENDENT_OPTIONS = {
    "n_resamples": ("band", None),
    "n_permutations": ("level", None),
}


#: The defaults of options that several stats share.
LAYER = {"position": "identity", "na_rm": False}
LABELS = {"labels": True}
SAMPLES = {"reference": None, "comparison": None}
VIEW = {"variables": None, "projection": None}
OUTLINE = {"spikes": "auto", "smooth": "auto", "spread_ties": True}
KERNEL = {"norm": "l1", "bandwidth": None, "method": "auto", "margins": "auto"}
BAND = {"band": None, "n_resamples": 199, "random_state": 0}
CHANCE = {"chance": True, "random_state": 0}
LEVEL = {"chance": True, "level": None, "n_permutations": 199, "random_state": 0}


def reject_unknown(who: str, given: Mapping[str, Any], stat: Any, geom: Any) -> None:
    """Raise an error for an unknown argument, and suggest the nearest valid one."""
    options = {*stat.DEFAULT_PARAMS, *geom.DEFAULT_PARAMS, *documentation.LAYER_PARAMS}
    valid = options | stat.aesthetics() | geom.aesthetics()
    for name in given:
        if name.replace("colour", "color") not in valid | {"mapping", "data", "stat"}:
            raise PlotnineError(f"{who}: {unknown('option', name, sorted(valid))}")


def warn_of_idle_options(who: str, stat: Any) -> None:
    """Warn of each option that was set, but has an effect only with another one."""
    params, defaults = stat.params, stat.DEFAULT_PARAMS
    if params.get("level") and not params.get("chance", True):
        warn(f"{who}: `chance` changes nothing with `level`.")
    for name, (other, value) in (_DEPENDENT_OPTIONS | stat.DEPENDENT_OPTIONS).items():
        if name in params and other in params and params[name] != defaults[name]:
            if value is None and (params[other] is None or params[other] is False):
                warn(f"{who}: `{name}` changes nothing without `{other}`.")
            elif value is not None and params[other] != value:
                warn(f"{who}: `{name}` changes nothing without `{other}={value!r}`.")


def reject_lazy(who: str, mapping: Any, data: Any) -> None:
    """Refuse a table that is still in an engine, and show how to condense it.

    Plotnine's own error would only say that the data are of a bad type.
    """
    if not isinstance(mapping, Mapping | None):  # plotnine takes them in either order
        mapping, data = data, mapping
    refuse_unknown_engine(who, data)
    if is_lazy(data):
        table = open_table(who, data)
        names = {a: c for a, c in (mapping or {}).items() if isinstance(c, str)}
        names = {a: names[a] for a in names.keys() - FACTORS if names[a] in table.names}
        positions = [names[axis] for axis in "xy" if axis in names]
        values = [name for name in positions if table.type_of(name).kind in QUANTITIES]
        by = list(dict.fromkeys(name for name in names.values() if name not in values))
        raise PlotnineError(
            f"{who} cannot read a table that is still in its engine. Reduce it there, "
            f"with `small = condense(table, {values or ['x']}, by={by})`, and use "
            '`small` with `freq="freq"`.'
        )
