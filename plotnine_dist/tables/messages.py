"""Errors, warnings and the phrases that they share.

Throughout `tables`, `who` is the name of the function or layer that the user called. It
starts each message.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

import pandas as pd
from plotnine import exceptions

from ..estimators.chance.clusters import Clustering
from ..estimators.samples.sample import Sample
from ..estimators.support.errors import InputError, VariableError
from ..estimators.support.rules import Rule, check

_MAX_LISTED = 10


class PlotnineError(exceptions.PlotnineError):
    """Plotnine's error, printed as written so that code in it can be pasted."""

    def __str__(self) -> str:
        return self.message


def warn(message: str) -> None:
    warnings.warn(message, exceptions.PlotnineWarning, stacklevel=3)


@contextmanager
def user_errors(who: str, names: Sequence[object] = ()) -> Iterator[None]:
    """Re-raise an estimator's InputError as a PlotnineError that names the columns."""
    try:
        yield
    except VariableError as error:
        message = error.naming(names) if names else str(error)
        raise PlotnineError(f"{who}: {message}") from None
    except InputError as error:
        raise PlotnineError(f"{who}: {error}") from None


def check_arguments(who: str, rules: Mapping[str, Rule], **arguments: Any) -> None:
    """Raise a PlotnineError for the first argument that breaks its rule."""
    with user_errors(who):
        check(rules, **arguments)


def counted(number: float, noun: str) -> str:
    """Return a count with its noun, such as "1 row" or "2 rows"."""
    return f"1 {noun}" if number == 1 else f"{number:.0f} {noun}s"


def warn_of_left_out(who: str, reasons: Mapping[Any, str], fix: str = "") -> None:
    """Warn of the columns or levels that were left out, if any, with their reasons."""
    if reasons:
        warn(f"{who}: Left out {with_reasons(reasons)}. {fix}".strip())


def with_reasons(reasons: Mapping[Any, str]) -> str:
    """Return a sorted list such as "'a' (constant), 'b' (no values)"."""
    return ", ".join(sorted(f"{name!r} ({why})" for name, why in reasons.items()))


def as_code(value: object) -> str:
    """Return a name or a level as the user would type it."""
    if isinstance(value, pd.Period | pd.Timestamp):
        return repr(str(value).removesuffix(" 00:00:00"))
    return repr(value)


def listing(values: Iterable[object], most: int = _MAX_LISTED) -> str:
    """Return the first `most` values as code, followed by the number of the rest."""
    items = [as_code(value) for value in values]
    if len(items) <= most:
        return ", ".join(items)
    return f"{', '.join(items[:most])} and {len(items) - most:,} more"


def unknown(what: str, name: object, valid: Iterable[object]) -> str:
    """Return a message that `name` is not in `valid`, suggesting the nearest."""
    valid = list(valid)
    spelled = {str(value).casefold(): value for value in valid}
    nearest = get_close_matches(str(name).casefold(), spelled, n=1, cutoff=0.5)
    hint = f" Did you mean {as_code(spelled[nearest[0]])}?" if nearest else ""
    hint += f" Choose from {listing(valid, 40)}." if valid else ""
    return f"There is no {what} {as_code(name)}.{hint}"


def checked_clusters(who: str, where: str, *samples: Sample) -> Clustering | None:
    """Return the samples' clustering, or None if they have no clusters.

    Warn if the clusters are few, and raise a PlotnineError if they are too few to use.
    """
    who = f"{who}, {where}" if where else who
    with user_errors(who):
        clustering = Clustering.of(*samples)
    if clustering and clustering.caution:
        warn(f"{who}: {clustering.caution}")
    return clustering
