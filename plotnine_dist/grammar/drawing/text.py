"""Names, levels and shares as a plot shows them."""

from __future__ import annotations

from datetime import date, datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd
from mizani.labels import label_number

from ...estimators.samples.sample import Sample
from ...estimators.values.profile import TINY_SAMPLE
from ...tables.columns import label_text

_ANSWERS = {"yes", "no", "true", "false"}


def as_typed(name: object) -> str:
    """A name for a title, which matplotlib will not read as mathematics."""
    return str(name).replace("$", r"\$")


def level_text(level: object) -> str:
    """A level as a legend shows it."""
    return as_typed(label_text(level))


def sample_name(column: object, level: object) -> str:
    """A sample's name within a phrase, where "1" or "yes" alone would say nothing."""
    text = level_text(level)
    is_answer = text.casefold() in _ANSWERS or text.isdigit() or len(text) == 1
    is_plain = isinstance(level, str | pd.Period | date) and not is_answer
    return text if is_plain else f"{as_typed(column)} = {text}"


def samples_ratio(column: object, comparison: object, *others: object) -> str:
    """Such as "male / female", or "union = yes / no"."""
    return " / ".join([sample_name(column, comparison), *map(level_text, others)])


def shortened(name: str, letters: int) -> str:
    """With its middle left out, if it is longer."""
    if len(name) <= letters or "$" in name:
        return name
    end = (letters - 1) // 2
    return f"{name[: letters - 1 - end]}…{name[-end:]}"


def share_text(share: float) -> str:
    """A share in percent, which reads 0% or 100% only if it is that."""
    rest = min(share, 1 - share)
    if 0 < rest < 0.0005:
        return "<0.1%" if share < 0.5 else ">99.9%"
    return f"{share:.{int(0 < rest < 0.01)}%}"


def share_of_group_text(share: float, n: float) -> str:
    """A share of n rows: in percent, or under 20 rows as a count, such as "3 of 12".

    It is empty where weights leave under 20 effective rows, and so no count.
    """
    if not n < TINY_SAMPLE:  # an unknown n is NaN
        return share_text(share)
    is_count = abs(n - round(n)) + abs(share * n - round(share * n)) < 1e-6
    return f"{round(share * n)} of {round(n)}" if is_count else ""


def missing_text(share: float, present: Sample | None) -> str:
    """The share of a group that is missing, beside the rows that are `present`."""
    n = present.n / (1 - share) if present else np.nan
    return share_of_group_text(share, n) or share_text(share)


def copula_text(null: object) -> str:
    return "model" if callable(null) else "Gaussian" if null == "normal" else str(null)


def number_text(value: float, digits: int) -> str:
    """With so many significant digits, and all those before the point up to 9999."""
    if 10**digits <= abs(value) < 1e4:
        return f"{value:.0f}"
    rounded = float(f"{value:.{digits}g}")
    if rounded and not 1e-4 <= abs(rounded) < 1e6:
        return scientific(rounded)
    return np.format_float_positional(rounded + 0, trim="-")


def value_text(value: Any) -> str:
    """A number, a date or a duration that has been through a scale and back."""
    if isinstance(value, datetime):
        return label_text(pd.Timestamp(value).tz_localize(None).round("ms"))
    if isinstance(value, timedelta):
        return str(pd.Timedelta(value).round("ms")).removesuffix(" 00:00:00")
    return f"{value:.0f}" if 1e5 <= abs(value) < 1e12 else number_text(value, 6)


def compact_labels(breaks: Any) -> list[str]:
    """Tick labels for a small panel: 1.2e13, where the plain ones are far longer."""
    plain, short = list(label_number()(breaks)), list(map(scientific, breaks))
    large = len(breaks) and np.abs(breaks).max() >= 1e6
    is_long = len("".join(plain)) > (1 if large else 1.6) * len("".join(short))
    return short if is_long or len(set(plain)) < len(plain) else plain


def scientific(value: float) -> str:
    text = np.format_float_scientific(value, 11, trim="-", exp_digits=1)
    return text.replace("+", "").replace(".e", "e") if value else "0"
