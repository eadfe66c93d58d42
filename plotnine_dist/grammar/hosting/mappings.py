"""Which of the plot's and the layer's mappings a stat uses."""

from __future__ import annotations

import ast
from collections.abc import Mapping
from typing import Any

import pandas as pd
from plotnine import aes, ggplot

from ...tables.columns import is_discrete, users_columns
from ...tables.messages import PlotnineError, listing
from ...tables.misread import unknown_column
from .. import compat
from ..panels.filled_facets import words_in
from ..panels.grouping import POINT_COLOR
from .build import Build

_OTHER_COLOR = {"color": "fill", "fill": "color"}
#: The aesthetics that some layer uses. Any other name just carries a column along.
_KNOWN = compat.ALL_AESTHETICS | {"compare", "freq", "cluster", "width", POINT_COLOR}
#: The arguments that every layer takes, beside the options of its stat and its geom.
_LAYER_OPTIONS = {"inherit_aes", "show_legend", "raster"}
#: The options that are aesthetics too. `reject_unused` refuses them where they are not.
_MAPPABLE = {"width", POINT_COLOR}


def without(mapping: Mapping[str, Any], names: set[str]) -> aes:
    """Return the mapping less some aesthetics. Its order stays, as groups follow it."""
    rest = aes()
    rest.update({name: value for name, value in mapping.items() if name not in names})
    return rest


def not_inherited(layer: Any, plot: ggplot, ignored: set[str]) -> set[str]:
    """Return the aesthetics of the plot's mapping that a layer's stat does not take.

    They are the `ignored` ones, unless mapped to one of the stat's computed variables,
    and any that are mapped to another layer's. The layer's own always count.
    """
    stat, mapping = layer.stat, layer.mapping
    ignored = ignored | ({POINT_COLOR} - stat.MAPPABLE_OPTIONS)
    others = [other for other in plot.layers if other is not layer]
    for name, expression in compat.calculated(mapping).items():
        words = words_in(expression)
        is_usable = words & {"x", "y"} or name in compat.starting(mapping)
        if words & stat.CREATES:
            ignored = ignored - {name}
        elif not is_usable:
            # If no layer computes it, it stays for `reject_uncomputed` to report.
            is_anothers = any(_may_compute(other, words) for other in others)
            ignored = ignored | {name} if is_anothers else ignored - {name}
    return ignored - set(layer.given.mapping)


def _may_compute(layer: Any, words: set[str]) -> bool:
    """Whether a layer inherits the plot's mapping, and may have one of these variables.

    A layer of plotnine's need not declare its variables, and reports an unknown one.
    """
    if not hasattr(layer, "computed"):
        return layer.inherit_aes
    return layer.given.inherit_aes and bool(words & layer.given.stat.CREATES)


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


def reject_options(who: str, mapping: Any, *parts: Any) -> None:
    """Raise an error if a mapping names an option of these stats and geoms."""
    options = _LAYER_OPTIONS.union(*(part.DEFAULT_PARAMS for part in parts))
    options = options.difference(_MAPPABLE, *(part.DEFAULT_AES for part in parts))
    for name, value in mapping.items() if isinstance(mapping, Mapping) else ():
        if name in options:
            example = value if isinstance(value, int | float) else "..."
            raise PlotnineError(
                f"{who}: `{name}` is an option, with one value for the whole layer, so "
                f"it cannot be mapped. Write it outside `aes`, as in "
                f"`{who}({name}={example})`."
            )


def reject_inherited_options(layer: Any, plot: ggplot) -> None:
    """Do `reject_options` for a layer's whole mapping, with what it inherits.

    The plot may map a name that is an option here and an aesthetic of another layer.
    """
    others = [other for other in plot.layers if other is not layer]
    parts = [part for other in others for part in (other.stat, other.geom)]
    used = set().union(*(part.aesthetics() for part in parts))
    mapping = without(layer.mapping, used - set(layer.given.mapping))
    reject_options(layer.who, mapping, layer.stat, layer.geom)


def reject_uncomputed(layer: Any, environment: Any) -> None:
    """Raise an error if `after_stat` names a variable that has no value in any row."""
    data, creates = layer.data, layer.stat.CREATES
    for aesthetic, expression in compat.calculated(layer.mapping).items():
        names = _variables_in(expression)
        empty = [n for n in names if n in data and data[n].isna().all()]
        unknown = [
            n for n in names if n not in data and not _is_defined(n, environment)
        ]
        if expression in names:  # a bare name means no variable of the user's program
            unknown = [] if expression in data else names
        # An expression may make use of missing values, as `fillna` does.
        if unknown or (empty and expression in names):
            name = (unknown or empty)[0]
            fault = (
                "has no value in this plot" if name in creates else "is not computed"
            )
            usable = [n for n in sorted(creates) if n in data and data[n].notna().any()]
            usable += [axis for axis in "xy" if axis in data and axis not in usable]
            raise PlotnineError(
                f"{layer.who}: `{aesthetic}` is mapped to "
                f"`after_stat({expression!r})`, but {name!r} {fault}. "
                f"Choose from {listing(usable, 40)}."
            )


def _variables_in(expression: Any) -> list[str]:
    """Return the names that an expression reads, other than functions that it calls."""
    try:
        nodes = list(ast.walk(ast.parse(expression.strip(), mode="eval")))
    except (AttributeError, SyntaxError):  # a vector, or an error that plotnine reports
        return []
    names = [node for node in nodes if isinstance(node, ast.Name)]
    others = {ast.unparse(node.func) for node in nodes if isinstance(node, ast.Call)}
    others |= {node.id for node in names if isinstance(node.ctx, ast.Store)}
    others |= {node.arg for node in nodes if isinstance(node, ast.arg)}
    return [node.id for node in names if node.id not in others]


def _is_defined(name: str, environment: Any) -> bool:
    """Whether a name has a value in the program that made the plot."""
    try:
        environment.eval(name)
    except NameError:
        return False
    return True


def reject_unused(stat: Any, geom: Any, build: Build, own: Mapping[str, Any]) -> None:
    """Raise an error for an aesthetic that is mapped on the layer to no effect."""
    is_our_geom = hasattr(geom, "paint")
    used = stat.aesthetics() | geom.aesthetics() | {"x", "y"} | stat.MAPPABLE_OPTIONS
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
