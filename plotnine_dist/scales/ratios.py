"""Reading log ratios as ratios."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from plotnine.scales.scale_continuous import scale_continuous
from plotnine.scales.scale_discrete import scale_discrete

from ..estimators.samples.sample import Array
from ..grammar.drawing.text import scientific
from ..grammar.scaling.default_scales import Legend
from ..tables.messages import PlotnineError
from .by_distinct_values import point_opacities
from .level_legend import LevelLegend
from .ratio_guides import guide_ratio_legend

_DECADES = np.outer(10.0 ** np.arange(300), [2, 5, 10]).ravel()
_ROUND = np.log(np.union1d([1.01, 1.02, 1.05, 1.1, 1.2, 1.5, 3], _DECADES))
_SHARES = np.array([0.25, 0.5, 0.75, 1])
_LARGEST_LOG = 700


def as_ratio(log_ratio: ArrayLike) -> Array:
    """The ratio, kept finite and above 0 so that a log scale can take it."""
    return np.exp(np.clip(log_ratio, -_LARGEST_LOG, _LARGEST_LOG))


def ratio_text(ratio: float) -> str:
    if not 1e-4 <= ratio < 1e6:
        return scientific(float(f"{ratio:.0e}"))
    digits = 3 if 1 < ratio < 1.5 else 2
    return f"{float(f'{ratio:.{digits}g}'):,g}"


def ratio_range(log_ratio: Array) -> str:
    ends = as_ratio([log_ratio.min(), log_ratio.max()])
    return " to ".join(map(ratio_text, ends))


def times_text(log_ratio: float) -> str:
    """Such as "5 times", on either side of 1."""
    return ratio_text(float(as_ratio(abs(log_ratio)))) + "\N{MULTIPLICATION SIGN}"


def rounded_up(log_ratio: float) -> float:
    """The log of the next round ratio."""
    return float(_ROUND[np.searchsorted(_ROUND[:-1], log_ratio * (1 - 1e-9))])


def round_logs(peak: float, most: int = 3) -> Array:
    """The logs of a few round ratios, such as 2, 5 and 10, spread up to a peak."""
    within = _ROUND[peak * (1 + 1e-9) >= _ROUND]
    if not len(within):
        return within
    wanted = within[-1] * np.arange(1, most + 1) / most
    return np.unique(within[np.abs(within - wanted[:, None]).argmin(axis=1)])


def ratio_breaks(limits: Any, most: int = 3) -> list[float]:
    """The ticks of a colour bar: 1, and a few round ratios on each side of it."""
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
    """The legend of a cloud's `strength`, from 0 to 1, which reads in ratios."""

    #: Such as "men / women".
    ratio: str
    #: The least and the greatest log ratio, to be stated.
    ends: tuple[float, ...]
    #: The log ratio of strength 1. With None, each panel has its own.
    peak: float | None

    @classmethod
    def of(cls, ratio: str, ends: tuple[float, ...], peak: float | None) -> Self:
        own_peaks = "share of the panel's\ntop log ratio"
        keys = own_peaks if peak is None else "times as dense"
        lines = [f"{ratio}:", ends and ratio_range(np.array(ends))]
        title = "\n".join(map(str, filter(None, lines))) + f"\n\n{keys}"
        return cls(title, ratio, ends, peak)

    def scale(self, aesthetic: str) -> Any:
        if aesthetic != "alpha":
            return None
        scale = point_opacities(range=(0, 1), limits=(0, 1))
        self.label(scale)
        return scale

    def label(self, scale: Any) -> None:
        if isinstance(scale, scale_continuous) and scale.limits is None:
            scale.limits = 0, 1  # or it would stretch pale noise to its full range
        if isinstance(scale, scale_continuous) and scale.labels is True:
            scale.labels = self._labels
            if scale.breaks is True:
                scale.breaks = self._breaks()

    def _breaks(self) -> list[float]:
        if self.peak is None:
            return _SHARES.tolist()
        logs = round_logs(self.peak)
        return np.minimum(logs / (self.peak or 1), 1).tolist() or [1]

    def _labels(self, breaks: Any) -> list[str]:
        if self.peak is None:
            return [f"{share:.0%}" for share in breaks]
        return [times_text(self.peak * share) for share in breaks]

    def absorb(self, scales: Any, legends: Mapping[str, Legend]) -> None:
        """Draw one legend for the colour and the alpha."""
        sides = legends.get("color")
        color, alpha = scales.get_scales("color"), scales.get_scales("alpha")
        if not self.peak or not isinstance(sides, LevelLegend) or not sides.samples:
            return
        if isinstance(color, scale_discrete) and color.guide == "legend":
            logs = round_logs(self.peak)
            low, high = self.ends or (-np.inf, np.inf)
            # A side's keys stop with its ratios.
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
