"""Which levels of a column name the samples to compare."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any
from unicodedata import normalize

import pandas as pd

from ..estimators.support.rules import Choice
from .kinds import why_not_dates
from .messages import PlotnineError, as_code, listing, unknown
from .periods import MOST_PERIODS, as_level, hint_at_periods

#: A column with over 20 levels holds values or identifiers, not groups to compare.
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
    """Return the comparison's level, followed by the reference's.

    Either may be None, and is then chosen from `levels`. With `several` and no
    `comparison`, every level but the reference is a comparison.
    """
    comparison, reference = as_level(comparison, levels), as_level(reference, levels)
    for level in (reference, comparison):
        if level is not None and level not in levels:
            what = f"level of {name!r} called"
            raise PlotnineError(f"{who}: {unknown(what, level, levels)}")
    if reference is not None and reference == comparison:
        raise PlotnineError(f"{who}: `reference` and `comparison` must differ.")
    if comparison is None or reference is None:
        most = MOST_LEVELS if several and not near_duplicates(levels) else 2
        if several and levels and isinstance(levels[0], pd.Period):
            most = MOST_PERIODS
        if not 2 <= len(levels) <= most:
            why = _level_count_message(name, levels, comparison, reference, several)
            if len(levels) > MOST_LEVELS and _are_dates(levels):
                why = (
                    f"{name!r} has {len(levels):,} dates. {hint_at_periods(who, name)}"
                )
            raise PlotnineError(f"{who}: {why}")
    if reference is None:
        reference = next(level for level in levels if level != comparison)
    others = [level for level in levels if level != reference]
    if comparison is not None:
        others = [comparison]
    return tuple(levels[levels.index(level)] for level in (*others, reference))


def _are_dates(levels: list[Any]) -> bool:
    """Return whether the levels are dates, or text that looks like dates."""
    is_timestamp = isinstance(levels[0], pd.Timestamp)
    return is_timestamp or why_not_dates("", pd.Series(levels)) is not None


def reference_choice(level: Any, given: Any) -> Choice | None:
    """Return the entry for `explain`, or None if the user gave the reference."""
    why = "the first level that is not the `comparison`"
    return Choice("reference", level, why) if given is None else None


def near_duplicates(labels: Iterable[Any]) -> list[list[Any]]:
    """Return the groups of labels that differ only in case, spaces or Unicode form."""
    alike = defaultdict(list)
    for label in labels:
        alike["".join(normalize("NFKC", str(label)).casefold().split())].append(label)
    return [group for group in alike.values() if len(group) > 1]


def near_duplicates_text(found: list[list[Any]]) -> str:
    """Return a sentence that lists groups of near duplicates, and how to merge them."""
    pairs = "; ".join(map(listing, found[:5]))
    fix = ".str.strip().str.lower()"
    # Unicode can write a character beyond ASCII in several ways.
    if not pairs.isascii() or "\\x" in pairs:
        fix = f'.str.normalize("NFKC"){fix}'
    return f"{pairs} differ only in case or spaces; `{fix}` makes them one."


def _level_count_message(
    name: object, levels: list[Any], comparison: Any, reference: Any, several: bool
) -> str:
    """Return the message for too few levels, too many or misspelled ones, with a fix.

    `several` says whether the caller can compare more than two.
    """
    has = f"{name!r} has {len(levels):,}: {listing(levels)}"
    if not several:
        message = f"`compare` needs two levels, and {has}."
    elif len(levels) < 2:
        message = f"`compare` needs two levels or more, and {has}."
    elif len(levels) > MOST_LEVELS:
        message = f"`compare` takes at most {MOST_LEVELS} levels, and {has}."
    else:
        message = f"Some levels of {name!r} seem to be the same."
    if found := near_duplicates(levels):
        message += f" {near_duplicates_text(found)}"
    if len(levels) <= 2:
        if several:
            return f"{message} Choose a column that tells the samples apart."
        return f'{message} Map a column with two, as in `aes(compare="sex")`.'
    rest = (level for level in levels if level not in (comparison, reference))
    given = "" if reference is None else f", reference={as_code(reference)}"
    reference = next(rest) if reference is None else reference
    comparison = next(rest) if comparison is None else comparison
    message += f" Choose two: `reference={as_code(reference)}, "
    message += f"comparison={as_code(comparison)}`."
    if several and len(levels) > MOST_LEVELS:
        return f"{message} Or keep the rows of fewer levels, or merge the rare ones."
    if several or len(levels) > MOST_LEVELS:
        return message
    return (
        f"{message} A layer with `facet_compare({name!r}{given})` shows them all, "
        "and so does `compare_plot`."
    )
