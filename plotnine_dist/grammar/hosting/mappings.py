"""Which of the plot's and the layer's mappings a stat goes by."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd
from plotnine import aes

from ...tables.columns import is_discrete, users_columns
from ...tables.messages import PlotnineError
from ...tables.misread import unknown_column
from .. import compat
from ..panels.filled_facets import words_in
from .build import Build

_OTHER_COLOR = {"color": "fill", "fill": "color"}
#: Aesthetics that a user may expect some layer to know.
_KNOWN = compat.ALL_AESTHETICS | {"compare", "freq", "cluster", "width"}


def without(mapping: Mapping[str, Any], names: set[str]) -> aes:
    """A mapping less some aesthetics. It keeps its order, which is that of groups."""
    rest = aes()
    rest.update({name: value for name, value in mapping.items() if name not in names})
    return rest


def not_inherited(
    stat: Any, mapping: aes, own: set[str], ignored: set[str]
) -> set[str]:
    """The plot's mappings that are not meant for this stat."""
    for name, expression in compat.calculated(mapping).items():
        words = words_in(expression)
        if words & stat.CREATES:
            ignored = ignored - {name}
        elif not words & {"x", "y"} and name not in compat.starting(mapping):
            ignored = ignored | {name}  # it speaks of another layer's variables
    return ignored - own


def default_mapping(
    wanted: Mapping[str, Any], geom: Any, mapping: Mapping[str, Any]
) -> aes:
    """The stat's own mappings, where the user gave none and the geom can show them."""
    defaults = {}
    taken = {*compat.starting(mapping), *geom.aes_params} - {"x", "y"}
    for name, value in compat.staged(wanted).items():
        if name in _OTHER_COLOR and name not in geom.aesthetics():
            name = _OTHER_COLOR[name]
        if name not in taken and name in geom.aesthetics() | {"x", "y", "color"}:
            defaults[name] = value
    return aes(**defaults)


def names_in(mapping: Mapping[str, Any]) -> dict[str, Any]:
    """What the user calls each mapped aesthetic."""
    names = {}
    for name, value in compat.starting(mapping).items():
        label = value if isinstance(value, str) else getattr(value, "name", None)
        names[name] = name if label is None else label
    return names


def reject_misspelt(
    who: str, mapping: Mapping[str, Any], table: pd.DataFrame, environment: Any
) -> None:
    """Answer a misspelt column with the nearest one, not with Python's error."""
    columns = users_columns(table)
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


def reject_unused(stat: Any, geom: Any, build: Build, own: Mapping[str, Any]) -> None:
    """Refuse an aesthetic that is mapped on the layer and would change nothing."""
    ours = hasattr(geom, "paint")
    used = stat.aesthetics() | geom.aesthetics() | {"x", "y"}
    used |= {"width"} if stat.HAS_SLOTS else set()
    starting = compat.starting(own)
    for name in own.keys() & _KNOWN:
        column = build.rows.get(name)
        if name == "group":
            unused = ours and not stat.ESTIMATES_BY_GROUP and name in starting
            if unused and column is not None and column.nunique() > 1:
                raise build.error(
                    "It makes one estimate from all rows of a panel, so `group` would "
                    "change nothing. To split the rows, use a facet."
                )
            continue
        if name in compat.POSITION_AESTHETICS - {"x", "y"}:
            unused = ours and name in starting
        elif name in used:
            unused = False
        elif name in compat.SCALED_AESTHETICS:  # a discrete one still makes groups
            splits = (
                stat.ESTIMATES_BY_GROUP and column is not None and is_discrete(column)
            )
            unused = ours and not (splits and name in (stat.GROUPING_AES or [name]))
        else:
            unused = ours or name == "compare"
        if unused:
            raise build.error(
                f"It has no use for `{name}`. Leave it out, or draw with a `geom` "
                "that has."
            )
