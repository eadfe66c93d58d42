"""Reading log ratios as ratios."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from plotnine import scale_alpha_continuous
from plotnine.scales.scale_continuous import scale_continuous

from ..estimators.common.samples import Array
from ..grammar.legend import Legend

_ROUND = np.array([1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])
_SHARES = np.array([0.25, 0.5, 0.75, 1])
_LARGEST_LOG = 700


def as_ratio(log_ratio: ArrayLike) -> Array:
    """The ratio, kept finite and above 0 so that a log scale can take it."""
    return np.exp(np.clip(log_ratio, -_LARGEST_LOG, _LARGEST_LOG))


def ratio_text(ratio: float) -> str:
    if not 1e-4 <= ratio < 1e6:
        return (
            f"{ratio:.0e}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
        )
    digits = 3 if 1 < ratio < 1.5 else 2
    return f"{float(f'{ratio:.{digits}g}'):,g}"


def ratio_range(log_ratio: Array) -> str:
    ends = as_ratio([log_ratio.min(), log_ratio.max()])
    return " to ".join(map(ratio_text, ends))


@dataclass(frozen=True)
class StrengthLegend(Legend):
    """The legend of a cloud's `strength`, from 0 to 1, which reads in ratios."""

    #: Such as "men / women".
    ratio: str
    #: The least and the greatest log ratio, to be stated.
    ends: tuple[float, ...]
    #: The log ratio of strength 1. With None, each panel has its own.
    peak: float | None

    @classmethod
    def of(cls, ratio: str, ends: tuple[float, ...], peak: float | None) -> Self:
        keys = (
            "share of the panel's\ntop log ratio" if peak is None else "times as dense"
        )
        lines = [f"{ratio}:", ends and ratio_range(np.array(ends))]
        title = "\n".join(map(str, filter(None, lines))) + f"\n\n{keys}"
        return cls(title, ratio, ends, peak)

    def scale(self, aesthetic: str) -> Any:
        if aesthetic != "alpha":
            return None
        scale = scale_alpha_continuous(range=(0, 1), limits=(0, 1))
        self.label(scale)
        return scale

    def label(self, scale: Any) -> None:
        if isinstance(scale, scale_continuous) and scale.labels is True:
            scale.labels = self._labels
            if scale.breaks is True:
                scale.breaks = self._breaks()

    def _breaks(self) -> list[float]:
        if self.peak is None:
            return _SHARES.tolist()
        ratios = as_ratio(self.peak * _SHARES)
        # Round down, so that no key passes the peak; near 1, round the excess.
        ratios = np.where(ratios < 2, 1 + _round_down(ratios - 1), _round_down(ratios))
        return np.minimum(np.log(np.unique(ratios)) / (self.peak or 1), 1).tolist()

    def _labels(self, breaks: Any) -> list[str]:
        if self.peak is None:
            return [f"{share:.0%}" for share in breaks]
        ratios = as_ratio(self.peak * np.asarray(breaks))
        return [f"{ratio_text(ratio)}\N{MULTIPLICATION SIGN}" for ratio in ratios]

    def joined(self, other: Legend) -> Self | None:
        if not isinstance(other, StrengthLegend) or other.ratio != self.ratio:
            return None
        peaks = [legend.peak for legend in (self, other) if legend.peak is not None]
        if len(peaks) == 1:
            return None
        both = self.ends + other.ends
        ends = (min(both), max(both)) if self.ends and other.ends else ()
        return self.of(self.ratio, ends, max(peaks, default=None))

    def conform(self, rows: pd.DataFrame, own: Self) -> pd.DataFrame:
        if not self.peak or not own.peak:
            return rows
        return rows.assign(strength=rows["strength"] * (own.peak / self.peak))


def _round_down(x: Array) -> Array:
    x = np.maximum(x, 1e-12)
    power = 10 ** np.floor(np.log10(x))
    return power * _ROUND[np.searchsorted(_ROUND, x / power * (1 + 1e-12), "right") - 1]
