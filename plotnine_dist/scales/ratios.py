"""Reading log ratios as ratios."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from plotnine import scale_alpha_continuous

from ..estimators.common.samples import Array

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


def scale_alpha_ratios(peak: float | None) -> Any:
    """Alpha from a strength of 0 to 1, with keys at round ratios up to exp(peak).

    Without a peak, the keys are shares.
    """
    breaks, labels = _SHARES, [f"{share:.0%}" for share in _SHARES]
    if peak is not None:
        ratios = np.exp(min(peak, _LARGEST_LOG) * _SHARES)
        # Round down, so that no key passes the peak; near 1, round the excess.
        ratios = np.unique(
            np.where(ratios < 2, 1 + _round_down(ratios - 1), _round_down(ratios))
        )
        breaks = np.minimum(np.log(ratios) / (peak or 1), 1)
        labels = [f"{ratio_text(ratio)}\N{MULTIPLICATION SIGN}" for ratio in ratios]
    return scale_alpha_continuous(
        range=(0, 1), limits=(0, 1), breaks=breaks.tolist(), labels=labels
    )


def _round_down(x: Array) -> Array:
    x = np.maximum(x, 1e-12)
    power = 10 ** np.floor(np.log10(x))
    return power * _ROUND[np.searchsorted(_ROUND, x / power * (1 + 1e-12), "right") - 1]
