"""Which levels of a column name the samples to compare."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from .messages import PlotnineError, listing, unknown

#: More levels than this are no groups to compare, but values or identifiers.
MOST_LEVELS = 20


def choose_levels(
    who: str,
    name: object,
    levels: list[Any],
    comparison: Any,
    reference: Any,
    *,
    several: bool = False,
) -> tuple[Any, ...]:
    """The comparison's level, or `several`, and last the reference's."""
    for level in (reference, comparison):
        if level is not None and level not in levels:
            what = f"level of {name!r} called"
            raise PlotnineError(f"{who}: {unknown(what, level, levels)}")
    if reference is not None and reference == comparison:
        raise PlotnineError(f"{who}: `reference` and `comparison` must differ.")
    if comparison is None or reference is None:
        most = MOST_LEVELS if several and not _twins(levels) else 2
        if not 2 <= len(levels) <= most:
            raise PlotnineError(
                f"{who}: {_not_two(name, levels, comparison, reference)}"
            )
    if reference is None:
        reference = next(level for level in levels if level != comparison)
    others = (
        [level for level in levels if level != reference]
        if comparison is None
        else [comparison]
    )
    return tuple(levels[levels.index(level)] for level in (*others, reference))


def _twins(levels: list[Any]) -> list[Any]:
    """Levels that differ only in case or spaces."""
    alike = defaultdict(list)
    for level in levels:
        alike["".join(str(level).casefold().split())].append(level)
    return next((group for group in alike.values() if len(group) > 1), [])


def _not_two(name: object, levels: list[Any], comparison: Any, reference: Any) -> str:
    message = (
        f"`compare` needs two levels, and {name!r} has {len(levels):,}: "
        f"{listing(levels)}."
    )
    if twins := _twins(levels):
        message += (
            f" {listing(twins)} differ only in case or spaces; "
            "`.str.strip().str.lower()` makes them one."
        )
    if len(levels) <= 2:
        return f'{message} Map a column with two, as in `aes(compare="sex")`.'
    rest = (level for level in levels if level not in (comparison, reference))
    given = "" if reference is None else f", reference={reference!r}"
    reference, comparison = (
        next(rest) if x is None else x for x in (reference, comparison)
    )
    message += f" Choose two: `reference={reference!r}, comparison={comparison!r}`."
    if len(levels) > MOST_LEVELS:
        return message
    return (
        f"{message} A layer with `facet_compare({name!r}{given})` shows them all, "
        "and so does `compare_plot`."
    )
