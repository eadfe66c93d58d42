"""Which of the plot's and the layer's mappings a stat uses."""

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
#: The aesthetics that some layer uses. Any other name just carries a column along.
_KNOWN = compat.ALL_AESTHETICS | {"compare", "freq", "cluster", "width"}


def without(mapping: Mapping[str, Any], names: set[str]) -> aes:
    """Return the mapping less some aesthetics. Its order stays, as groups follow it."""
    rest = aes()
    rest.update({name: value for name, value in mapping.items() if name not in names})
    return rest


def not_inherited(
    stat: Any, mapping: aes, own: set[str], ignored: set[str]
) -> set[str]:
    """Return the aesthetics of the plot's mapping that this stat does not take.

    They are the `ignored` ones, unless mapped to one of the stat's computed variables,
    and any that are mapped to another stat's. `own` are the layer's, which always
    count.
    """
    for name, expression in compat.calculated(mapping).items():
        words = words_in(expression)
        if words & stat.CREATES:
            ignored = ignored - {name}
        elif not words & {"x", "y"} and name not in compat.starting(mapping):
            # It is mapped to another layer's computed variables.
            ignored = ignored | {name}
    return ignored - own


def default_mapping(
    wanted: Mapping[str, Any], geom: Any, mapping: Mapping[str, Any]
) -> aes:
    """Return the stat's default mappings that the user has not replaced.

    One that the geom cannot show is left out, but `color` and `fill` stand in for each
    other.
    """
    defaults = {}
    taken = {*compat.starting(mapping), *geom.aes_params} - {"x", "y"}
    for name, value in compat.staged(wanted).items():
        if name in _OTHER_COLOR and name not in geom.aesthetics():
            name = _OTHER_COLOR[name]
        if name not in taken and name in geom.aesthetics() | {"x", "y", "color"}:
            defaults[name] = value
    return aes(**defaults)


def names_in(mapping: Mapping[str, Any]) -> dict[str, Any]:
    """Return the user's name for each mapped aesthetic: its column or expression."""
    names = {}
    for name, value in compat.starting(mapping).items():
        label = value if isinstance(value, str) else getattr(value, "name", None)
        names[name] = name if label is None else label
    return names


def reject_misspelt(
    who: str, mapping: Mapping[str, Any], table: pd.DataFrame, environment: Any
) -> None:
    """Raise an error that suggests the nearest column, in place of a NameError."""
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
    """Raise an error for an aesthetic that is mapped on the layer to no effect."""
    is_our_geom = hasattr(geom, "paint")
    used = stat.aesthetics() | geom.aesthetics() | {"x", "y"}
    used |= {"width"} if stat.HAS_SLOTS else set()
    starting = compat.starting(own)
    for name in own.keys() & _KNOWN:
        column = build.rows.get(name)
        if name == "group":
            unused = is_our_geom and not stat.ESTIMATES_BY_GROUP and name in starting
            if unused and column is not None and column.nunique() > 1:
                raise build.error(
                    "It makes one estimate from all rows of a panel, so `group` would "
                    "change nothing. To split the rows, use a facet."
                )
            continue
        if name in compat.POSITION_AESTHETICS - {"x", "y"}:
            unused = is_our_geom and name in starting
        elif name in used:
            unused = False
        elif name in compat.SCALED_AESTHETICS:  # a discrete one still makes groups
            splits = (
                stat.ESTIMATES_BY_GROUP and column is not None and is_discrete(column)
            )
            unused = is_our_geom and not (
                splits and name in (stat.GROUPING_AES or [name])
            )
        else:
            unused = is_our_geom or name == "compare"
        if unused:
            raise build.error(
                f"It has no use for `{name}`. Leave it out, or draw with a `geom` "
                "that has."
            )
