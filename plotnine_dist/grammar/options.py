"""Checking a layer's arguments and mappings, before any work is done."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..estimators.common.rules import FLAG, RANDOM_STATE
from ..tables.messages import PlotnineError, unknown
from ..tables.misread import unknown_column
from . import compat, documentation
from .orientation import ORIENTATION

COMMON_RULES = {
    "na_rm": FLAG,
    "random_state": RANDOM_STATE,
    "orientation": ORIENTATION,
}


def reject_unknown(who: str, given: Mapping[str, Any], stat: Any, geom: Any) -> None:
    """Answer a misspelt option at once, with the nearest one."""
    options = {*stat.DEFAULT_PARAMS, *geom.DEFAULT_PARAMS, *documentation.LAYER_PARAMS}
    valid = options | stat.aesthetics() | geom.aesthetics()
    for name in given:
        if name.replace("colour", "color") not in valid | {"mapping", "data", "stat"}:
            raise PlotnineError(f"{who}: {unknown('option', name, sorted(valid))}")


def reject_misspelt(
    who: str, mapping: Mapping[str, Any], columns: pd.Index, environment: Any
) -> None:
    """Answer a misspelt column with the nearest one, not with Python's error."""
    for value in compat.starting(mapping).values():
        if isinstance(value, str) and len(columns) and value not in columns:
            try:
                if value.isidentifier():
                    environment.eval(value)
                else:
                    compile(value.strip(), "<mapping>", "eval")
            except (NameError, SyntaxError):
                message = unknown_column(value, columns)
                raise PlotnineError(f"{who}: {message}") from None
