"""Showing log ratios as ratios: their text, round breaks and legend."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from plotnine import scale_alpha_continuous
from plotnine.scales.scale_continuous import scale_continuous
from plotnine.scales.scale_discrete import scale_discrete

from ..estimators.samples.sample import Array
from ..grammar.drawing.text import scientific
from ..grammar.scaling.default_scales import Legend
from ..tables.messages import PlotnineError
from .level_legend import LevelLegend
from .ratio_guides import guide_ratio_legend

_DECADES = np.outer(10.0 ** np.arange(300), [2, 5, 10]).ravel()
#: The logs of the round ratios: 1.01, 1.02, 1.05, 1.1, 1.2, 1.5, 2, 3, 5, 10, 20, 50...
_ROUND_LOGS = np.log(np.union1d([1.01, 1.02, 1.05, 1.1, 1.2, 1.5, 3], _DECADES))
#: The breaks of `strength` where each panel has its own peak.
_STRENGTH_BREAKS = np.array([0.25, 0.5, 0.75, 1])
#: `exp` overflows a little above this.
_LARGEST_LOG = 700


def as_ratio(log_ratio: ArrayLike) -> Array:
    """Return exp(log_ratio), kept finite and above 0 for the sake of log scales."""
    return np.exp(np.clip(log_ratio, -_LARGEST_LOG, _LARGEST_LOG))


def ratio_text(ratio: float) -> str:
    """Return a ratio with two significant digits, or three between 1 and 1.5.

    An extreme ratio gets one digit, in scientific notation.
    """
    if not 1e-4 <= ratio < 1e6:
        return scientific(float(f"{ratio:.0e}"))
    digits = 3 if 1 < ratio < 1.5 else 2
    return f"{float(f'{ratio:.{digits}g}'):,g}"


def ratio_range(log_ratio: Array) -> str:
    """Return the range of the ratios as text, such as "0.2 to 5"."""
    ends = as_ratio([log_ratio.min(), log_ratio.max()])
    return " to ".join(map(ratio_text, ends))


def times_text(log_ratio: float) -> str:
    """Return a ratio as a factor with a times sign. 5 and 1/5 give the same text."""
    return ratio_text(float(as_ratio(abs(log_ratio)))) + "\N{MULTIPLICATION SIGN}"


def rounded_up(log_ratio: float) -> float:
    """Return the log of the smallest round ratio that is at least exp(log_ratio)."""
    return float(_ROUND_LOGS[np.searchsorted(_ROUND_LOGS[:-1], log_ratio * (1 - 1e-9))])


def round_logs(peak: float, most: int = 3) -> Array:
    """Return the logs of at most `most` round ratios, spread evenly up to `peak`.

    `peak` is a log ratio.
    """
    within = _ROUND_LOGS[peak * (1 + 1e-9) >= _ROUND_LOGS]
    if not len(within):
        return within
    wanted = within[-1] * np.arange(1, most + 1) / most
    return np.unique(within[np.abs(within - wanted[:, None]).argmin(axis=1)])


def ratio_breaks(limits: Any, most: int = 3) -> list[float]:
    """Return a colour bar's ticks: 1, and up to `most` round ratios on each side."""
    logs = round_logs(np.abs(np.log(limits)).max(), most)
    return list(as_ratio(np.concatenate([-logs[::-1], [0], logs]) * (1 - 1e-12)))


def check_ratio_limits(who: str, limits: Any) -> None:
    if isinstance(limits, tuple | list) and not (
        len(limits) == 2 and all(limits) and 0 < limits[0] <= 1 <= limits[1]
    ):
        raise PlotnineError(
            f"{who}: `limits` takes a ratio on each side of 1, such as (1/5, 5); "
            f"got {limits!r}."
        )


@dataclass(frozen=True)
class StrengthLegend(Legend):
    """The legend of a cloud's `strength`, from 0 to 1, labelled with ratios."""

    #: The name of the ratio, such as "men / women".
    ratio: str
    #: The smallest and the largest log ratio, which the title states. It may be empty.
    ends: tuple[float, ...]
    #: The absolute log ratio at a strength of 1. With None, each panel has its own.
    peak: float | None

    @classmethod
    def of(cls, ratio: str, ends: tuple[float, ...], peak: float | None) -> Self:
        per_panel = "share of the panel's\ntop log ratio"
        keys = per_panel if peak is None else "times as dense"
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
        if isinstance(scale, scale_continuous) and scale.limits is None:
            # Fixed limits keep faint noise from being stretched to full opacity.
            scale.limits = 0, 1
        if isinstance(scale, scale_continuous) and scale.labels is True:
            scale.labels = self._labels
            if scale.breaks is True:
                scale.breaks = self._breaks()

    def _breaks(self) -> list[float]:
        if self.peak is None:
            return _STRENGTH_BREAKS.tolist()
        logs = round_logs(self.peak)
        return np.minimum(logs / (self.peak or 1), 1).tolist() or [1]

    def _labels(self, breaks: Any) -> list[str]:
        if self.peak is None:
            return [f"{share:.0%}" for share in breaks]
        return [times_text(self.peak * share) for share in breaks]

    def merge_guide(self, scales: Any, legends: Mapping[str, Legend]) -> None:
        """Draw one legend for the colour and the alpha."""
        sides = legends.get("color")
        color, alpha = scales.get_scales("color"), scales.get_scales("alpha")
        if (
            not self.peak
            or not isinstance(sides, LevelLegend)
            or not sides.samples
            or sides.keys
        ):
            return
        if isinstance(color, scale_discrete) and color.guide == "legend":
            logs = round_logs(self.peak)
            low, high = self.ends or (-np.inf, np.inf)
            # Each sample's keys stop at its largest ratio, but it gets at least one.
            marks = []
            for end in (-low, high):
                keys = logs[logs <= max(end * (1 + 1e-9), *logs[:1], 0)]
                marks.append([(times_text(k), min(k / self.peak, 1)) for k in keys])
            guide: Any = guide_ratio_legend(samples=sides.samples, marks=marks)
            color.guide = guide
            alpha.guide = None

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
