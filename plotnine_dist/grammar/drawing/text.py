"""Formatting names, levels, shares and numbers for display in a plot."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from mizani.labels import label_number

from ...estimators.samples.sample import Array, Sample
from ...estimators.values.profile import TINY_SAMPLE
from ...tables.columns import label_text

_YES_OR_NO = {"yes", "no", "true", "false"}


def escape_math(name: object) -> str:
    """Return a name with "$" escaped, so that matplotlib does not read it as maths."""
    return str(name).replace("$", r"\$")


def level_text(level: object) -> str:
    """Return the text that a legend shows for a level."""
    return escape_math(label_text(level))


def sample_name(column: object, level: object) -> str:
    """Return a sample's name for use in a phrase, such as "male" or "union = yes".

    The column is named too if the level alone, such as "1" or "yes", would say nothing.
    """
    text = level_text(level)
    is_answer = text.casefold() in _YES_OR_NO or text.isdigit() or len(text) == 1
    is_plain = isinstance(level, str | pd.Period | date) and not is_answer
    return text if is_plain else f"{escape_math(column)} = {text}"


def samples_ratio(column: object, comparison: object, *others: object) -> str:
    """Return the name of a ratio of samples: "male / female", or "union = yes / no"."""
    return " / ".join([sample_name(column, comparison), *map(level_text, others)])


def shortened(name: str, letters: int) -> str:
    """Return a name cut to at most `letters` letters, with "…" in place of its middle.

    A name with a "$" is left whole, as a cut could break its escapes or mathematics.
    """
    if len(name) <= letters or "$" in name:
        return name
    end = (letters - 1) // 2
    return f"{name[: letters - 1 - end]}…{name[-end:]}"


def shortened_apart(names: Sequence[str], letters: int) -> list[str]:
    """Return the names cut at their ends, or in the middle if two would then agree."""
    cut = [
        name if len(name) <= letters or "$" in name else f"{name[: letters - 1]}…"
        for name in names
    ]
    return [
        short if cut.count(short) == 1 else shortened(name, letters)
        for name, short in zip(names, cut, strict=True)
    ]


def share_text(share: float) -> str:
    """Return a share as a percentage, which reads 0% or 100% only if that is exact."""
    to_nearest_end = min(share, 1 - share)
    if 0 < to_nearest_end < 0.0005:
        return "<0.1%" if share < 0.5 else ">99.9%"
    decimals = 1 if 0 < to_nearest_end < 0.01 else 0
    return f"{share:.{decimals}%}"


def share_of_group_text(share: float, n: float, *, is_count: bool = True) -> str:
    """Return a share of n rows as a percentage, or if n < 20 as a count: "3 of 12".

    Under 20 rows, a percentage would claim more precision than there is. So a share
    that is no count, as under weights, is rounded to tenths: "about 3 in 10".
    """
    if not n < TINY_SAMPLE:  # an unknown n is NaN
        return share_text(share)
    if is_count and abs(n - round(n)) + abs(share * n - round(share * n)) < 1e-6:
        return f"{round(share * n)} of {round(n)}"
    if not 1e-9 < share < 1 - 1e-9:
        return "all" if share > 0.5 else "none"
    tenths = round(10 * share)
    return {0: "under 1 in 10", 10: "over 9 in 10"}.get(tenths, f"about {tenths} in 10")


def missing_text(share: float, present: Sample | None) -> str:
    """Return the text for a group's missing share. `present` has its other rows."""
    n = present.n / (1 - share) if present else np.nan
    return share_of_group_text(share, n)


def copula_text(null: object) -> str:
    """Return the name by which a plot refers to a null copula."""
    return "model" if callable(null) else "Gaussian" if null == "normal" else str(null)


def number_text(value: float, digits: int) -> str:
    """Return a number rounded to `digits` significant digits.

    Under 10,000, digits before the decimal point are never rounded away.
    """
    if 10**digits <= abs(value) < 1e4:
        return f"{value:.0f}"
    rounded = float(f"{value:.{digits}g}")
    if rounded and not 1e-4 <= abs(rounded) < 1e6:
        return scientific(rounded)
    return np.format_float_positional(rounded + 0, trim="-")


def estimates_text(
    estimates: Sequence[Sequence[Any]], text: Callable[[Any], str] | None = None
) -> list[str]:
    """Return a text such as "0.36 (0.27 to 0.45)" for each (value, low, high, ...).

    An interval of several pieces has more pairs of ends. `text` formats one value.
    Without it, numbers have the decimals that show two digits of the median interval's
    width, and at least one digit of their own interval's.
    """
    formats = [text] * len(estimates) if text else _number_formats(estimates)
    texts = []
    for (value, *ends), shown in zip(estimates, formats, strict=True):
        pieces = [
            shown(low) if low == high else f"{shown(low)} to {shown(high)}"
            for low, high in zip(ends[::2], ends[1::2], strict=True)
        ]
        has_interval = not pd.isna(ends[0]) and any(end != value for end in ends)
        texts.append(
            f"{shown(value)} ({', '.join(pieces)})" if has_interval else shown(value)
        )
    return texts


def _number_formats(estimates: Sequence[Sequence[float]]) -> list[Callable[[Any], str]]:
    """Return the function that formats the numbers of each estimate."""
    widths = np.array([sum(ends[1::2]) - sum(ends[::2]) for _, *ends in estimates])
    usual = np.median(widths[widths > 0]) if (widths > 0).any() else np.nan

    def shown(width: float, value: float) -> str:
        text = number_text(value, 3)
        if width > 0:
            decimals = max(1 - np.floor(np.log10(usual)), -np.floor(np.log10(width)))
            text = _rounded_text(value, int(decimals))
        return text.replace("-", "\N{MINUS SIGN}")

    return [partial(shown, width) for width in widths]


def _rounded_text(value: float, decimals: int) -> str:
    """Return a number with these decimals; in scientific form if they are extreme."""
    if -5 < decimals <= 6:
        return f"{round(value, max(decimals, 0)) + 0:.{max(decimals, 0)}f}"
    return scientific(round(float(value), decimals))


def coverages_text(coverages: Array) -> str:
    """Return shares as a list in words, such as "50%, 80% and 95%"."""
    *inner, outer = (f"{100 * share:.10g}%" for share in coverages)
    return f"{', '.join(inner)} and {outer}" if inner else outer


def samples_difference(column: object, comparison: object, reference: object) -> str:
    """Return the name of a difference of samples, such as "male - female"."""
    return f"{sample_name(column, comparison)} \N{MINUS SIGN} {level_text(reference)}"


def value_text(value: Any) -> str:
    """Return a number, date or duration as text, without a scale's rounding error."""
    if isinstance(value, datetime):
        return label_text(pd.Timestamp(value).tz_localize(None).round("ms"))
    if isinstance(value, timedelta):
        return str(pd.Timedelta(value).round("ms")).removesuffix(" 00:00:00")
    return f"{value:.0f}" if 1e5 <= abs(value) < 1e12 else number_text(value, 6)


def compact_labels(breaks: Any) -> list[str]:
    """Return tick labels for a small panel: plain numbers, or the form 1.2e13.

    The scientific form is used if two plain labels would read the same, or if the plain
    labels are over 1.6 times as long. From a million up, any saving is enough.
    """
    plain, short = list(label_number()(breaks)), list(map(scientific, breaks))
    large = len(breaks) and np.abs(breaks).max() >= 1e6
    is_long = len("".join(plain)) > (1 if large else 1.6) * len("".join(short))
    return short if is_long or len(set(plain)) < len(plain) else plain


def scientific(value: float) -> str:
    """Return a number in the shortest scientific notation, such as "1.2e13"."""
    text = np.format_float_scientific(value, 11, trim="-", exp_digits=1)
    return text.replace("+", "").replace(".e", "e") if value else "0"
