from __future__ import annotations

from dataclasses import KW_ONLY, InitVar, dataclass
from functools import partial
from typing import Any

import numpy as np
from mizani.bounds import rescale_mid
from plotnine.scales.scale_continuous import scale_continuous

from ..estimators.copula.maps import MEASURES, RULES
from ..grammar.compat import is_plain
from ..grammar.scaling.default_scales import Legend
from ..tables.messages import PlotnineError, check_arguments
from .ramp import Colors, from_white, gradient_colors, midpoint_of
from .ratio_guides import guide_seamless_colorbar
from .ratios import check_ratio_limits, ratio_breaks, ratio_text, rounded_up

# From Cynthia Brewer's RdBu and Purples, with pure white for independence.
_BLUES = ("#FFFFFF", "#67A9CF", "#2166AC")
_REDS = ("#FFFFFF", "#EF8A62", "#B2182B")
_PURPLES = ("#FFFFFF", "#9E9AC8", "#6A51A3", "#3F007D")
#: A density's blues stay light, so that in greyscale, dark always means many rows.
_LIGHT_BLUES = ("#FFFFFF", "#C3DEED", "#85BCDB")
#: A density's colours span at least 1/5 to 5, so that weak dependence looks weak.
_MIN_DENSITY_LIMIT = 5

#: The legend's title for each map.
_TITLES = {
    "normalized": "dependence\n(normalized)",
    "rho": "12 (C \N{MINUS SIGN} uv)",
    "sigma": "12 |C \N{MINUS SIGN} uv|",
    "density": "density\n(1 = even)",
}


@dataclass
class scale_fill_copula(scale_continuous[Any]):
    """The colours of a copula's maps.

    White is independence. Red is a rising and blue a falling relation; the unsigned
    map runs from white to purple. For the density, red is more rows and blue fewer, on
    a log scale.

    Parameters
    ----------
    measure : {"normalized", "rho", "sigma", "density"}
        The map, which sets the limits: -1 to 1, -3 to 3 and 0 to 3 for the first three,
        so that any two plots compare. For the density they are 1/5 to 5, or as much
        wider as the plot's highest density needs; set `limits` to compare plots.
    low, high : color, optional
        The colours in place of blue and red. The unsigned map has only `high`.
    name, labels, breaks, limits, guide
        As for any continuous scale. Narrower `limits` bring out weak dependence;
        values beyond them take the end colours, and independence stays white.

    Examples
    --------
    >>> plot = (
    ...     ggplot(faithful, aes("eruptions", "waiting"))
    ...     + stat_copula_heat(measure="rho")
    ...     + scale_fill_copula("rho", limits=(-1, 1))
    ... )
    """

    measure: InitVar[str] = "normalized"
    _: KW_ONLY
    low: Any = None
    high: Any = None
    aesthetics: Any = ("fill",)
    guide: Any = "colorbar"
    na_value: str = "#7F7F7F"

    def __post_init__(self, measure: str) -> None:
        who = type(self).__name__
        check_arguments(who, RULES, measure=measure)
        is_signed = measure != "sigma"
        self._colors: list[Colors] = [
            from_white(who, "high", self.high, _REDS if is_signed else _PURPLES)
        ]
        if is_signed:
            blues = _LIGHT_BLUES if measure == "density" else _BLUES
            self._colors.append(from_white(who, "low", self.low, blues))
        elif self.low is not None:
            raise PlotnineError(f'{who}: "sigma" starts at white. Leave out `low`.')
        if measure == "density":
            self._use_ratio_scale()
        elif self.limits is None:
            self.limits = MEASURES[measure]
        if self.guide == "colorbar":
            self.guide = guide_seamless_colorbar()
        super().__post_init__()

    def _use_ratio_scale(self) -> None:
        """Make this a log scale that is centred on 1, with round ticks."""
        check_ratio_limits(type(self).__name__, self.limits)
        self.trans = "log"
        if self.limits is None:
            self.limits = _density_limits
        self.breaks = (
            partial(ratio_breaks, most=2) if self.breaks is True else self.breaks
        )
        self.labels = _fraction_labels if self.labels is True else self.labels

    def map(self, x: Any, limits: Any = None) -> Any:
        ends = self.final_limits if limits is None else limits
        return gradient_colors(x, ends, self.na_value, *self._colors)


def _density_limits(densities: tuple[float, float]) -> tuple[float, float]:
    """Return limits (1/r, r), for the first round ratio r that covers all densities.

    r is at least 5. The lowest density is ignored, as it is near 0 wherever there are
    no rows.
    """
    peak = np.exp(rounded_up(np.log(max(*densities, _MIN_DENSITY_LIMIT))))
    return 1 / peak, peak


def _fraction_labels(breaks: Any) -> list[str]:
    """Return labels such as "1/2", "1" and "2"."""
    return [ratio_text(r) if r > 0.999 else f"1/{ratio_text(1 / r)}" for r in breaks]


@dataclass
class scale_color_copula(scale_fill_copula):
    """The colours of `scale_fill_copula`, for `color`."""

    _: KW_ONLY
    aesthetics: Any = ("color",)


class scale_colour_copula(scale_color_copula):
    """Another spelling of `scale_color_copula`."""


@dataclass(frozen=True)
class _MapLegend(Legend):
    """The legend of a copula's map of one `measure`."""

    measure: str
    limits: tuple[float, float] | None = None

    def scale(self, aesthetic: str) -> Any:
        kind = {"color": scale_color_copula, "fill": scale_fill_copula}.get(aesthetic)
        return kind and kind(self.measure, limits=self.limits)

    def label(self, scale: Any) -> None:
        """Centre a stock diverging scale on a density of 1, which is independence."""
        is_linear = isinstance(scale, scale_continuous) and is_plain(scale)
        if self.measure == "density" and is_linear and midpoint_of(scale) == 0:
            scale.rescaler = partial(rescale_mid, mid=1)


#: The legend of each map.
MAP_LEGENDS: dict[str, Legend] = {
    name: _MapLegend(title, name) for name, title in _TITLES.items()
}


def density_legend(null: str) -> Legend:
    """Return the legend of a density's ratio to that of a null."""
    return _MapLegend(f"density ratio:\ndata / {null}", "density")


def null_difference_legend(null: str, measure: str, values: Any) -> Legend:
    """Return the legend of a map of the differences from a null copula.

    These are small, so the limits are narrowed to cover 98% of the absolute `values`,
    which ignores the few extreme cells at the borders. The upper limit is at least 0.2,
    so that a close fit looks pale.
    """
    needed = np.quantile(np.abs(values), 0.98)
    end = next((end for end in (0.2, 0.3, 0.5, 1, 2) if end >= needed), 3)
    difference = f"C \N{MINUS SIGN} {null}"
    titles = {
        "normalized": f"dependence\nbeyond {null}",
        "rho": f"12 ({difference})",
        "sigma": f"12 |{difference}|",
    }
    limits = (0 if measure == "sigma" else -end, end)
    return _MapLegend(titles[measure], measure, limits)
