"""Rules for the values of options, and the record of an automatic `Choice`."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from .errors import InputError

RandomState = int | np.random.Generator | None

MAX_VARIABLES = 20
MAX_BINS = 10_000


@dataclass(frozen=True)
class Rule:
    """A test of an option's value, with the words that describe what passes."""

    accepts: Callable[[Any], bool]
    #: Completes the error message "`option` takes ...".
    takes: str

    def __or__(self, other: Rule) -> Rule:
        return Rule(
            lambda value: self.accepts(value) or other.accepts(value),
            f"{self.takes}, or {other.takes}",
        )


class Choice(NamedTuple):
    """A value that was chosen for an option, and the reason in a few words."""

    option: str
    value: Any
    why: str


def check(rules: Mapping[str, Rule], **options: Any) -> None:
    """Raise an InputError that names the first option to break its rule."""
    for name, value in options.items():
        if name in rules and not rules[name].accepts(value):
            raise InputError(f"`{name}` takes {rules[name].takes}; got {value!r}.")


def one_of(*choices: str) -> Rule:
    return Rule(
        lambda value: isinstance(value, str) and value in choices,
        ("one of " if len(choices) > 1 else "") + ", ".join(map(repr, choices)),
    )


def number(within: Callable[[Any], bool], takes: str) -> Rule:
    """Return a rule for finite real numbers, not booleans, that pass `within`."""

    def accepts(value: Any) -> bool:
        is_real = isinstance(value, Real) and not isinstance(value, bool)
        return is_real and math.isfinite(value) and within(value)

    return Rule(accepts, takes)


def whole(least: int, limit: float = math.inf) -> Rule:
    """Return a rule for whole numbers from `least` to `limit`, both included."""
    upper = f"to the limit of {limit:,}" if math.isfinite(limit) else "up"
    return number(
        lambda value: isinstance(value, Integral) and least <= int(value) <= limit,
        f"a whole number from {least} {upper}",
    )


def list_of(rule: Rule) -> Rule:
    """Return a rule for a list, tuple or array whose items all pass `rule`.

    Its words, "a list of them", are meant to follow those of `rule | ...`.
    """

    def accepts(value: Any) -> bool:
        is_list = isinstance(value, list | tuple | np.ndarray)
        return is_list and all(map(rule.accepts, value))

    return Rule(accepts, "a list of them")


NONE = Rule(lambda value: value is None, "None")
FLAG = Rule(lambda value: isinstance(value, bool | np.bool_), "True or False")
POSITIVE = number(lambda value: value > 0, "a positive number")
PROPORTION = number(lambda value: 0 < value < 1, "a number between 0 and 1")
RESAMPLES = whole(1, 100_000)
_GENERATOR = Rule(lambda v: isinstance(v, np.random.Generator), "a NumPy Generator")
RANDOM_STATE = whole(0) | _GENERATOR | NONE


SMOOTH = number(lambda value: 0 <= value <= 10, "a number from 0 to 10") | FLAG
#: The value that `smooth=True` stands for.
USUAL_SMOOTH = 0.5


def as_smoothing(smooth: float | bool) -> float:
    """Return the option `smooth` as a number: True is 0.5, and False is 0."""
    return USUAL_SMOOTH * smooth if FLAG.accepts(smooth) else smooth
