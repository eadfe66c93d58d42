from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np
from mizani.bounds import rescale_mid, squish
from mizani.transforms import log_trans
from plotnine.scales.scale_continuous import scale_continuous
from plotnine.scales.scale_discrete import scale_discrete

from ..grammar.compat import is_plain, set_transform
from ..grammar.scaling.default_scales import Legend
from ..grammar.scaling.palettes import BLUE, VERMILION, colors_by_level
from ..tables.messages import PlotnineError, listing
from .level_legend import LevelLegend
from .ramp import from_white, gradient_colors, midpoint_of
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
    low, high : color, optional
        The colours of the lowest and the highest ratio: on a map, those of the
        reference and of the comparison. ``scale_fill_manual``, with a dict by the
        samples' names, sets the same two.
    name, labels, breaks, guide
        As for any continuous scale.

    Examples
    --------
    >>> bills = ggplot(penguins, aes("bill_length_mm", "bill_depth_mm", compare="sex"))
    >>> plot = bills + geom_ratio_map() + scale_fill_ratio(limits=(1 / 5, 5))
    """

    _: KW_ONLY
    low: Any = None
    high: Any = None
    aesthetics: Any = ("fill",)
    guide: Any = "ratio_colorbar"
    na_value: str = "#7F7F7F"
    trans: Any = "log"

    def __post_init__(self) -> None:
        limits: Any = self.limits
        who = "scale_fill_ratio"
        check_ratio_limits(who, limits)
        self._colors = (
            from_white(who, "high", self.high, _ABOVE_ONE),
            from_white(who, "low", self.low, _BELOW_ONE),
        )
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
        return gradient_colors(x, ends, self.na_value, *self._colors)


def _symmetric_limits(limits: Any) -> tuple[float, float]:
    """Return the narrowest limits (1/r, r) that contain `limits`, with r ≥ 1.05."""
    largest = max(*limits, 1 / min(limits), 1.05)
    return 1 / largest, largest


def _labels(breaks: Any) -> list[str]:
    return [times_text(log) if abs(log) > 1e-9 else "1" for log in np.log(breaks)]


@dataclass(frozen=True)
class RatioLegend(Legend):
    """The colour bar of a ratio map."""

    #: The two samples, with their names and colours.
    sides: LevelLegend
    #: The log ratio of the strongest colour.
    peak: float

    def scale(self, aesthetic: str) -> Any:
        if aesthetic != "fill":
            return None
        colors: Any = (self.sides.colors[level] for level in self.sides.samples)
        low, high = colors
        if (low, high) == (BLUE, VERMILION):  # which have gradients of their own
            low = high = None
        limits = _symmetric_limits(as_ratio([self.peak]))
        scale = scale_fill_ratio(limits=limits, low=low, high=high)
        self.label(scale)
        return scale

    def recolored(self, scales: Sequence[Any]) -> Self:
        sides, own = self.sides.recolored(scales), scales[0]
        if self.replaces(own) and not colors_by_level(own, sides.samples):
            colors = own.palette(2)
            if isinstance(colors, Mapping):
                raise PlotnineError(
                    "geom_ratio_map: The scale's `values` need the keys "
                    f"{listing(sides.samples)}; they have {listing(colors)}."
                )
            sides = replace(
                sides, colors=dict(zip(sides.samples, colors, strict=False))
            )
        return replace(self, sides=sides)

    def replaces(self, scale: Any) -> bool:
        return isinstance(scale, scale_discrete)

    def of_its_samples(self) -> LevelLegend:
        return self.sides

    def label(self, scale: Any) -> None:
        if isinstance(scale, scale_continuous) and is_plain(scale):
            _show_log_ratios(scale, self.peak)
        scale.samples = tuple(self.sides.labels[level] for level in self.sides.samples)

    def joined(self, other: Legend) -> Self | None:
        if (
            not isinstance(other, RatioLegend)
            or other.sides.labels != self.sides.labels
        ):
            return None
        if other.sides.samples != self.sides.samples:
            return None
        return replace(self, peak=max(self.peak, other.peak))


def _show_log_ratios(scale: Any, peak: float) -> None:
    """Put a stock scale on the log of the ratio, so that its middle is no difference.

    On a linear scale, all ratios under 1 would get nearly one colour. The user's
    `limits`, `breaks` and any positive `midpoint` are ratios.
    """
    check_ratio_limits(type(scale).__name__, scale.limits)
    limits = scale.limits or _symmetric_limits(as_ratio([peak]))
    set_transform(scale, log_trans())
    scale.limits = limits if callable(limits) else tuple(np.log(limits))
    if (midpoint := midpoint_of(scale)) is not None:
        scale.rescaler = partial(
            rescale_mid, mid=np.log(midpoint if midpoint > 0 else 1)
        )
    scale.breaks = ratio_breaks if scale.breaks is True else scale.breaks
    scale.labels = _labels if scale.labels is True else scale.labels
    scale.oob = squish  # as the default scale does
    if scale.guide == "colorbar":
        scale.guide = guide_ratio_colorbar()
