from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self

import numpy as np
from plotnine.scales.scale_continuous import scale_continuous

from ..grammar.scaling.default_scales import Legend
from ..grammar.scaling.palettes import BLUE, VERMILION
from .ramp import gradient_colors
from .ratio_guides import guide_ratio_colorbar
from .ratios import as_ratio, check_ratio_limits, ratio_breaks, times_text

_ABOVE_ONE = ("#FFFFFF", "#F0A868", VERMILION)
_BELOW_ONE = ("#FFFFFF", "#7DB9DE", BLUE)


@dataclass
class scale_fill_ratio(scale_continuous[Any]):
    """Colours for a ratio: white at 1, vermilion above, and blue below.

    The scale is a log one, so that 2 and 1/2 are equally strong. Its colour bar is
    marked in round ratios. On a ratio map it names the two samples, and its `breaks`
    are the contours.

    Parameters
    ----------
    limits : tuple of float, optional
        Such as ``(1/5, 5)``, so that several plots compare. Ratios beyond them take
        the end colours. By default they are symmetric about 1, as 1/r and r.
    name, labels, breaks, guide
        As for any continuous scale.

    Examples
    --------
    >>> bills = ggplot(penguins, aes("bill_length_mm", "bill_depth_mm", compare="sex"))
    >>> plot = bills + geom_ratio_map() + scale_fill_ratio(limits=(1 / 5, 5))
    """

    _: KW_ONLY
    aesthetics: Any = ("fill",)
    guide: Any = "ratio_colorbar"
    na_value: str = "#7F7F7F"
    trans: Any = "log"

    def __post_init__(self) -> None:
        limits: Any = self.limits
        check_ratio_limits("scale_fill_ratio", limits)
        self.limits = _symmetric_limits if limits is None else limits
        self.breaks = ratio_breaks if self.breaks is True else self.breaks
        self.labels = _labels if self.labels is True else self.labels
        if self.guide == "ratio_colorbar":
            self.guide = guide_ratio_colorbar()
        #: The names of the reference and the comparison, which a layer fills in.
        self.samples: tuple[str, ...] = ()
        super().__post_init__()

    def map(self, x: Any, limits: Any = None) -> Any:
        ends = self.final_limits if limits is None else limits
        return gradient_colors(x, ends, self.na_value, _ABOVE_ONE, _BELOW_ONE)


def _symmetric_limits(limits: Any) -> tuple[float, float]:
    """Return the narrowest limits (1/r, r) that contain `limits`, with r ≥ 1.05."""
    largest = max(*limits, 1 / min(limits), 1.05)
    return 1 / largest, largest


def _labels(breaks: Any) -> list[str]:
    return [times_text(log) if abs(log) > 1e-9 else "1" for log in np.log(breaks)]


@dataclass(frozen=True)
class RatioLegend(Legend):
    """The colour bar of a ratio map."""

    #: The names of the reference and the comparison.
    samples: tuple[str, ...]
    #: The log ratio of the strongest colour.
    peak: float

    def scale(self, aesthetic: str) -> Any:
        if aesthetic != "fill":
            return None
        scale = scale_fill_ratio(limits=_symmetric_limits(as_ratio([self.peak])))
        self.label(scale)
        return scale

    def label(self, scale: Any) -> None:
        if isinstance(scale, scale_fill_ratio):
            scale.samples = self.samples

    def joined(self, other: Legend) -> Self | None:
        if not isinstance(other, RatioLegend) or other.samples != self.samples:
            return None
        return replace(self, peak=max(self.peak, other.peak))
