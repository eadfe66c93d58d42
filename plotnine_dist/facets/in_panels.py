from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from plotnine import ggplot
from plotnine.geoms.geom import geom
from plotnine.stats.stat import stat

from ..estimators.support.rules import Rule, one_of
from ..grammar.panels.layout import PlotAwareLayout
from ..tables.messages import check_arguments


def _is_layer(value: Any) -> bool:
    parts = value if isinstance(value, Sequence) else [value]
    return all(isinstance(part, geom | stat) for part in parts)


RULES = {
    "layer": Rule(_is_layer, "a geom, a stat or a list of them"),
    "triangle": one_of("upper", "lower"),
}


@dataclass(frozen=True)
class in_panels:
    """Keep a layer to one triangle of a matrix.

    A layer of ranks then fills its panels from 0 to 1, whatever axes the other triangle
    has. The axes lie beside the lower triangle, so put the layers that need them there.

    Parameters
    ----------
    layer : geom, stat or list
        What to draw.
    triangle : {"upper", "lower"}
        Above or below the diagonal of `facet_pairs`.

    Examples
    --------
    >>> plot = (
    ...     ggplot(mtcars)
    ...     + in_panels(geom_point(), "lower")
    ...     + in_panels(stat_copula_heat(), "upper")
    ...     + geom_diagonal()
    ...     + facet_pairs(["mpg", "wt", "hp"])
    ... )
    """

    layer: Any
    triangle: str

    def __post_init__(self) -> None:
        check_arguments("in_panels", RULES, layer=self.layer, triangle=self.triangle)

    def __radd__(self, other: ggplot) -> ggplot:
        before = len(other.layers)
        other += self.layer
        for layer in other.layers[before:]:
            vars(layer)["triangle"] = self.triangle
        other.layout = PlotAwareLayout()
        return other
