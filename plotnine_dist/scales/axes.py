"""Value axes for small panels and for skewed columns, in the data's units."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from mizani.breaks import breaks_extended
from mizani.labels import label_number
from mizani.transforms import trans

from ..estimators.shape.scaling import inverse_signed_log, signed_log

#: The least distance between two ticks on a log axis, as a share of the axis.
_APART = 0.13


def compact_labels(breaks: Any) -> list[str]:
    """Tick labels for a small panel: 1.2e13, where the plain ones are far longer."""
    plain, short = list(label_number()(breaks)), list(map(_scientific, breaks))
    large = len(breaks) and np.abs(breaks).max() >= 1e6
    return (
        short
        if len("".join(plain)) > (1 if large else 1.6) * len("".join(short))
        else plain
    )


def _scientific(value: float) -> str:
    text = np.format_float_scientific(value, 11, trim="-", exp_digits=1)
    return text.replace("+", "").replace(".e", "e") if value else "0"


@dataclass
class log_axis(trans):
    """A log axis; with a `unit`, a signed log that is linear within that of 0."""

    unit: float = 0

    def __post_init__(self) -> None:
        self.domain = (-np.inf, np.inf) if self.unit else (np.finfo(float).tiny, np.inf)

    @property
    def name(self) -> str:
        return "signed log scale" if self.unit else "log scale"

    def transform(self, x: Any) -> Any:
        x = np.asarray(x, dtype=float)
        return signed_log(x, self.unit) if self.unit else np.log10(x)

    def inverse(self, x: Any) -> Any:
        x = np.asarray(x, dtype=float)
        return inverse_signed_log(x, self.unit) if self.unit else 10**x

    def breaks(self, limits: Any) -> Any:
        low, high = sorted(limits)
        least = np.floor(np.log10(self.unit or low))
        powers = 10 ** np.arange(least, np.log10(max(-low, high, 10**least)) + 1)
        for steps in ([1], [1, 3], [1, 2, 5]):
            ticks = np.outer(powers, steps).ravel()
            ticks = np.concatenate([[0], ticks, -ticks]) if self.unit else ticks
            ticks = self._thinned(ticks[(ticks >= low) & (ticks <= high)], low, high)
            if len(ticks) >= 3:
                return ticks
        return breaks_extended(4)((low, high))

    def _thinned(self, ticks: Any, low: float, high: float) -> Any:
        """Those that keep their distance, from 0 outwards."""
        apart = _APART * np.ptp(self.transform([low, high]))
        kept: dict[float, float] = {}
        for tick, place in zip(ticks, self.transform(ticks), strict=True):
            if all(abs(place - other) >= apart for other in kept.values()):
                kept[tick] = place
        return np.array(sorted(kept))

    def format(self, x: Any) -> list[str]:
        rounded = [float(f"{value:.10g}") for value in x]
        return [f"{v:g}" if 1e-3 <= abs(v) < 1e5 else _scientific(v) for v in rounded]
