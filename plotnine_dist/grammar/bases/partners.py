"""Finding the geom or the stat that a name such as "mirrored" stands for.

Plotnine keeps one table of class names for all packages, in which the last import wins.
So this package looks among its own classes first. Another package can then define a
`geom_halfeye`, and change none of our layers.
"""

from __future__ import annotations

from typing import Any

from .. import compat

#: This package's classes by their `NAME`, which is the value of `geom=` or `stat=`.
_OWN: dict[str, dict[str, type]] = {"geom": {}, "stat": {}}


def declare(kind: str, cls: type) -> None:
    """Record a "geom" or a "stat" class, if it sets a `NAME` of its own."""
    if name := vars(cls).get("NAME"):
        _OWN[kind][name] = cls


def resolve(kind: str, given: Any) -> Any:
    """Return the class that a name stands for. A class or an object stays as it is."""
    if not isinstance(given, str):
        return given
    name = given.removeprefix(f"{kind}_")
    return _OWN[kind].get(name) or compat.registered(f"{kind}_{name}")


def stat_for(geom: Any, stat: Any) -> Any:
    """Return the stat class or object, or the geom's own variant of it if it has one.

    If `geom.STAT` is a subclass of the stat, it replaces the stat, since it computes
    the rows that this geom needs. So `stat_pde(geom="ridges")` runs a `RidgesStat`,
    with the options that the user gave.
    """
    own = getattr(geom, "STAT", None)
    given = stat if isinstance(stat, type) else type(stat)
    if own is None or own is given or not issubclass(own, given):
        return stat
    return own if stat is given else stat.converted_to(own)
