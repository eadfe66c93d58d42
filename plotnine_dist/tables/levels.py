"""Which levels of a column name the samples to compare."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from .messages import PlotnineError, listing, unknown


def choose_levels(
    who: str, name: object, levels: list[Any], comparison: Any, reference: Any
) -> tuple[Any, Any]:
    """The comparison's and the reference's level, as the data spell them."""
    for level in (reference, comparison):
        if level is not None and level not in levels:
            what = f"level of {name!r} called"
            raise PlotnineError(f"{who}: {unknown(what, level, levels)}")
    if reference is not None and reference == comparison:
        raise PlotnineError(f"{who}: `reference` and `comparison` must differ.")
    if len(levels) != 2 and (comparison is None or reference is None):
        raise PlotnineError(f"{who}: {_not_two(name, levels)}")
    if reference is None:
        reference = next(level for level in levels if level != comparison)
    if comparison is None:
        comparison = next(level for level in levels if level != reference)
    return levels[levels.index(comparison)], levels[levels.index(reference)]


def _not_two(name: object, levels: list[Any]) -> str:
    message = (
        f"`compare` needs two levels, and {name!r} has {len(levels):,}: "
        f"{listing(levels)}."
    )
    alike = defaultdict(list)
    for level in levels:
        alike["".join(str(level).casefold().split())].append(level)
    if twins := next((group for group in alike.values() if len(group) > 1), None):
        message += (
            f" {listing(twins)} differ only in case or spaces; "
            "`.str.strip().str.lower()` makes them one."
        )
    if len(levels) > 2:
        choice = f"reference={levels[0]!r}, comparison={levels[1]!r}"
        return f"{message} Choose two: `{choice}`."
    return f'{message} Map a column with two, as in `aes(compare="sex")`.'
