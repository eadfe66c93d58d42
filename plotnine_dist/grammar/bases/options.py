"""Checking a layer's arguments, before any work is done."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...estimators.support.rules import FLAG, RANDOM_STATE, one_of
from ...tables.columns import is_lazy, refuse_lazy
from ...tables.messages import PlotnineError, unknown, warn
from ..scaling.orientation import ORIENTATION
from . import documentation

COMMON_RULES = {
    "ticks": one_of("auto", "ranks", "values"),
    "na_rm": FLAG,
    "random_state": RANDOM_STATE,
    "orientation": ORIENTATION,
    "test": one_of("difference", "single"),
}


_COMMON_NEEDS = {
    "n_resamples": ("band", None),
    "n_permutations": ("level", None),
    "test": ("level", None),
}


def reject_unknown(who: str, given: Mapping[str, Any], stat: Any, geom: Any) -> None:
    """Answer a misspelt option at once, with the nearest one."""
    options = {*stat.DEFAULT_PARAMS, *geom.DEFAULT_PARAMS, *documentation.LAYER_PARAMS}
    valid = options | stat.aesthetics() | geom.aesthetics()
    for name in given:
        if name.replace("colour", "color") not in valid | {"mapping", "data", "stat"}:
            raise PlotnineError(f"{who}: {unknown('option', name, sorted(valid))}")


def warn_of_idle(who: str, stat: Any) -> None:
    """Point out an option that was set, but counts only together with another."""
    params, defaults = stat.params, stat.DEFAULT_PARAMS
    for name, (other, value) in (_COMMON_NEEDS | stat.NEEDS).items():
        if name in params and other in params and params[name] != defaults[name]:
            if value is None and (params[other] is None or params[other] is False):
                warn(f"{who}: `{name}` changes nothing without `{other}`.")
            elif value is not None and params[other] != value:
                warn(f"{who}: `{name}` changes nothing without `{other}={value!r}`.")


def reject_lazy(who: str, *given: Any) -> None:
    """Plotnine would only say that such a table is of a bad type."""
    for table in filter(is_lazy, given):
        from ...tables.engine.source import is_quantity, schema_of

        schema = schema_of(table)
        mapping = next((m for m in given if isinstance(m, Mapping)), {})
        columns = {
            a: c for a, c in mapping.items() if isinstance(c, str) and c in schema
        }
        values = [
            c for a, c in columns.items() if a in ("x", "y") and is_quantity(schema[c])
        ]
        by = [c for a, c in columns.items() if c not in values and a != "weight"]
        refuse_lazy(who, table, values or ["x"], dict.fromkeys(by))
