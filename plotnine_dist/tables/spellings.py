"""Formats, here called spellings, in which text can hold numbers and dates."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

#: Text that stands for a missing value.
BLANKS = ["", "nan", "NaN", "NaT"]
TRUTHS = {"true": "1", "false": "0"}
ISO = "ISO8601"
_NAMED_MONTHS = ["%d %b %Y", "%d-%b-%Y", "%b %d, %Y"]
_NUMERIC_DAYS = ["%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%m-%Y", "%m-%d-%Y"]
#: These patterns allow only what pandas and every engine read alike.
_ISO_DAY = "[0-9]{4}-[0-9]{2}-[0-9]{2}"
_ISO_TIME = r"[ T](?:[01][0-9]|2[0-3]):[0-5][0-9](?::[0-5][0-9](?:\.[0-9]{1,9})?)?"
_ISO_ZONE = "(?:Z|[-+][01][0-9](?::?[0-5][0-9])?)"
#: ISO text starts with its date, in 10 characters.
ISO_DAY_LENGTH = len("2020-01-31")


@dataclass(frozen=True)
class NumberSpelling:
    """A format of numbers, by its decimal mark and its thousands separator."""

    decimal: str
    thousands: str

    def read(self, text: pd.Series) -> pd.Series:
        """Return the numbers, with NaN where the text is not in this format."""
        text = text.str.lower().replace(TRUTHS)
        point, between = re.escape(self.decimal), re.escape(self.thousands)
        whole = rf"(?:[1-9]\d{{0,2}}(?:{between}\d{{3}})+|\d*)"
        fits = text.str.fullmatch(rf"[-+]?{whole}(?:{point}\d*)?(?:[eE][-+]?\d+)?")
        text = text.str.replace(self.thousands, "").str.replace(self.decimal, ".")
        # Unlike `to_numeric`, `astype` gets the last digit right.
        return text.where(fits & text.str.match(r"\D*\d")).astype(float)


@dataclass(frozen=True)
class DateSpelling:
    """A format of dates: a `strptime` format or `ISO`, with a time zone or not."""

    format: str
    zoned: bool = False

    @property
    def iso_pattern(self) -> str:
        """The regular expression for the whole of a value, if the format is `ISO`."""
        return _ISO_DAY + (_ISO_TIME + _ISO_ZONE if self.zoned else f"(?:{_ISO_TIME})?")

    def read(self, text: pd.Series) -> pd.Series:
        """Return the dates, with NaT where the text is not in this format."""
        if self.format == ISO:
            text = text.where(text.str.fullmatch(self.iso_pattern))
        dates = pd.to_datetime(text, "coerce", format=self.format, utc=self.zoned)
        return dates.dt.as_unit("us")


Spelling = NumberSpelling | DateSpelling
#: Each pair of characters is a decimal mark and a thousands separator.
NUMBERS = [NumberSpelling(*marks) for marks in (".,", ",.", ". ", ", ", ".'")]
_TIMES = ["", " %H:%M", " %H:%M:%S"]
ISO_DATES = [DateSpelling(ISO), DateSpelling(ISO, zoned=True)]
DATES = ISO_DATES + [
    DateSpelling(day + time) for day in _NUMERIC_DAYS + _NAMED_MONTHS for time in _TIMES
]


def trimmed(column: pd.Series) -> pd.Series:
    """Return the values as stripped text, without the missing and blank ones."""
    text = column.dropna().astype(str).str.strip()
    return text[~text.isin(BLANKS)]


def read_column(column: pd.Series, spelling: Spelling) -> pd.Series:
    """Return a column of text as parsed by `spelling`, with blanks as missing."""
    codes, distinct = pd.factorize(column)
    parsed = spelling.read(trimmed(pd.Series(distinct)))
    return parsed.reindex(codes).set_axis(column.index)


def readings(text: pd.Series, spellings: Sequence[Spelling]) -> list[Spelling]:
    """Return the spellings that read all the text, one for each distinct result."""
    found: dict[Spelling, pd.Series] = {}
    for spelling in spellings:
        if spelling.read(text.head(1)).notna().all():  # most fail on the first value
            values = spelling.read(text)
            if values.notna().all() and not any(map(values.equals, found.values())):
                found[spelling] = values
    return list(found)
