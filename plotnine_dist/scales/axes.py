"""Value axes for small panels and for skewed columns, in the data's units."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from mizani.breaks import breaks_date, breaks_extended, breaks_timedelta
from mizani.transforms import datetime_trans, gettrans, pd_timedelta_trans, trans

from ..estimators.shape.scaling import inverse_signed_log, signed_log
from ..grammar.drawing.text import scientific
from ..tables.columns import time_kind
from ..tables.messages import PlotnineError, unknown

#: The range in which dates can have ticks, in days since 1970: about the years 1000 to
#: 8000. Round ticks beyond those could fall outside the calendar.
_CALENDAR_DAYS = (-354_000, 2_202_000)


@dataclass
class log_axis(trans):
    """A log10 transform. With a `unit`, a signed log that is linear within ±`unit`."""

    unit: float = 0
    #: The minimum distance between two ticks, as a fraction of the axis.
    apart: float = 0.13

    def __post_init__(self) -> None:
        self.domain = (-np.inf, np.inf) if self.unit else (np.finfo(float).tiny, np.inf)

    def __repr__(self) -> str:
        linear = f", linear within {self.unit:g} of 0" if self.unit else ""
        return f"<{self.name}{linear}>"

    @property
    def name(self) -> str:
        return "signed log scale" if self.unit else "log scale"

    def transform(self, x: Any) -> Any:
        x = np.asarray(x, dtype=float)
        with np.errstate(divide="ignore"):  # plotnine asks for the log of 0 as a limit
            return signed_log(x, self.unit) if self.unit else np.log10(x)

    def inverse(self, x: Any) -> Any:
        x = np.asarray(x, dtype=float)
        return inverse_signed_log(x, self.unit) if self.unit else 10**x

    def breaks(self, limits: Any) -> Any:
        """Return ticks at powers of ten, or also at 3, or at 2 and 5, times those.

        The first of these sets with enough ticks is used. If none has enough, the ticks
        are those of a linear axis.
        """
        low, high = sorted(limits)
        first_power = np.floor(np.log10(self.unit or low))
        last_power = np.log10(max(-low, high, 10**first_power))
        powers = 10 ** np.arange(first_power, last_power + 1)
        for steps in ([1], [1, 3], [1, 2, 5]):
            ticks = np.outer(powers, steps).ravel()
            ticks = np.concatenate([[0], ticks, -ticks]) if self.unit else ticks
            ticks = self._thin(ticks[(ticks >= low) & (ticks <= high)], low, high)
            if np.count_nonzero(ticks) >= min(3, 0.7 / self.apart):
                return ticks
        return breaks_extended(4)((low, high))

    def _thin(self, ticks: Any, low: float, high: float) -> Any:
        """Return the ticks that are at least `apart` from all earlier kept ones."""
        min_gap = self.apart * np.ptp(self.transform([low, high]))
        kept: dict[float, float] = {}
        for tick, place in zip(ticks, self.transform(ticks), strict=True):
            if all(abs(place - other) >= min_gap for other in kept.values()):
                kept[tick] = place
        return np.array(sorted(kept))

    def format(self, x: Any) -> list[str]:
        rounded = [float(f"{value:.10g}") for value in x]
        return [f"{v:g}" if 1e-3 <= abs(v) < 1e5 else scientific(v) for v in rounded]


@dataclass
class _identity_axis(trans):
    """An identity transform, whose subclasses label the positions in their own way."""

    def transform(self, x: Any) -> Any:
        return x

    def inverse(self, x: Any) -> Any:
        return x


@dataclass
class capped_axis(_identity_axis):
    """A linear axis of counts, on which all from `cap` up stand together, as "8+"."""

    cap: float = np.inf

    def __repr__(self) -> str:
        return f"<linear, up to {self.cap:g}+>"

    def transform(self, x: Any) -> Any:
        return np.minimum(np.asarray(x, dtype=float), self.cap)

    def breaks(self, limits: Any) -> Any:
        """Return round, whole ticks that keep clear of the one at the cap."""
        low, high = max(np.ceil(min(limits)), 0), min(max(limits), self.cap)
        ticks = np.unique(round_breaks(low, high, 6).round())
        return np.append(ticks[self.cap - ticks > 0.15 * (self.cap - low)], self.cap)

    def minor_breaks(self, *arguments: Any, **options: Any) -> Any:
        return np.empty(0)

    def format(self, x: Any) -> list[str]:
        return [f"{count:zg}{'+' * bool(count >= self.cap)}" for count in x]


@dataclass
class category_axis(_identity_axis):
    """An axis of categories, whose `levels` stand at 1, 2, 3 and so on."""

    levels: tuple[str, ...] = ()

    def breaks(self, limits: Any) -> Any:
        return np.arange(1.0, len(self.levels) + 1)

    def minor_breaks(self, *arguments: Any, **options: Any) -> Any:
        return np.empty(0)

    def format(self, x: Any) -> list[str]:
        return [self.levels[round(position) - 1] for position in x]


@dataclass
class time_axis(_identity_axis):
    """An axis of dates or durations, whose positions are numbers of days."""

    #: Mizani's transform between the days and the dates or durations.
    times: Any = None
    #: The range of positions in which there can be a tick.
    days: tuple[float, float] = (-np.inf, np.inf)

    @classmethod
    def of(cls, column: pd.Series) -> time_axis:
        if time_kind(column) == "datetime":
            dates = datetime_trans(tz=column.dt.tz, breaks_func=breaks_date(3))
            return cls(dates, _CALENDAR_DAYS)
        return cls(pd_timedelta_trans(breaks_func=breaks_timedelta(3)))

    def breaks(self, limits: Any) -> Any:
        ends = self.times.inverse(np.clip(limits, *self.days))
        return np.asarray(self.times.transform(self.times.breaks(tuple(ends))))

    def format(self, x: Any) -> list[str]:
        times = list(self.times.inverse(np.asarray(x))) if len(x) else []
        is_new_year = (isinstance(t, date) and t.month == t.day == 1 for t in times)
        if all(is_new_year):
            return [str(time.year) for time in times]
        return list(self.times.format(times))


def transforms_for(
    who: str, transform: Any, variables: Sequence[Hashable], own: Mapping[str, Any]
) -> dict[Hashable, Any]:
    """Check the user's argument `transform`, and return each variable's transform.

    A name in `own` gives the caller's value for it. Anything else goes to mizani.
    """
    fix = '`transform` takes a dict such as {"price": "log10"}'
    if not isinstance(transform, Mapping | None):
        raise PlotnineError(f"{who}: {fix}; got {transform!r}.")
    found = {}
    for name, wanted in (transform or {}).items():
        if name not in variables:
            raise PlotnineError(
                f"{who}: {unknown('numeric variable', name, variables)}"
            )
        try:
            is_own = isinstance(wanted, str) and wanted in own
            found[name] = own[wanted] if is_own else gettrans(wanted)
        except (KeyError, TypeError, ValueError):
            raise PlotnineError(f"{who}: {fix}; got {wanted!r} for {name!r}.") from None
    return found


def round_breaks(low: float, high: float, most: int) -> Any:
    """Return at most `most` breaks in a range, at multiples of a round step.

    The step is 1, 2 or 5 times a power of ten, and as small as `most` allows. If that
    leaves fewer than two breaks, the next smaller step is used, and exceeds `most`.
    """
    if high <= low:
        return np.array([low])
    power = 10.0 ** np.floor(np.log10((high - low) / most))
    found = []
    for step in power * np.array([1, 2, 5, 10, 20]):
        found.append(step * np.arange(np.ceil(low / step), np.floor(high / step) + 1))
        if len(found[-1]) <= most:
            break
    return found[-1] if len(found[-1]) > 1 or len(found) == 1 else found[-2]


def few_breaks(limits: tuple[float, float]) -> Any:
    """Return two or three breaks away from the axis's ends, where panels meet."""
    low, high = limits
    margin = 0.08 * (high - low)
    for n in (3, 4, 5, 7):
        breaks = breaks_extended(n, Q=(1, 2, 5))(limits)
        inner = breaks[(breaks >= low + margin) & (breaks <= high - margin)]
        if len(inner) >= 2:
            return inner if len(inner) <= 3 else inner[::2]
    return breaks
