"""What goes into a stat, and what comes out of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pandas as pd
from plotnine.iapi import pos_scales

from ...estimators.support.rules import Choice
from ...tables.messages import PlotnineError, warn
from ..scaling.default_scales import Axis
from ..scaling.legend import Legend
from ..scaling.ticks import Ticks


class Chosen(NamedTuple):
    """A choice, with the names of the panel and the group for which it was made."""

    panel: Any
    group: Any
    choice: Choice


@dataclass(frozen=True)
class Build:
    """All that one build of a plot tells a stat.

    A stat's `read` gets the rows as mapped, and returns a copy with what it found.
    Its `compute` gets that copy, with the rows complete, on their scales and upright.
    """

    #: The layer, as the user typed it.
    who: str
    #: A column for each aesthetic, and PANEL.
    rows: pd.DataFrame
    #: The user's own columns, with the index of `rows`.
    table: pd.DataFrame
    #: What the user calls each column of `rows`.
    names: Mapping[str, Any]
    layout: Any
    environment: Any
    seed: int
    na_rm: bool
    #: Whether the stat has the rows once, and fills the facet's panels itself.
    fills_panels: bool = False
    #: Whether its positions are to be shares of the panel, whatever the axes.
    floats: bool = False

    # A geom of plotnine's that names the stat does not tell it these.
    geom: Any = None
    position: Any = None
    mapping: Mapping[str, Any] = field(default_factory=dict)
    #: The aesthetics that are mapped on the plot, and not on the layer.
    inherited: frozenset[str] = frozenset()
    #: The layer's argument.
    show_legend: Any = None
    #: The part of a matrix that the layer is kept to.
    triangle: str = "both"

    # What `read` finds.
    #: Whether the layer lies on its side.
    flipped: bool = False
    #: The columns of `rows` that hold the variables.
    variables: tuple[str, ...] = ()
    #: For those that are read raw: the values as the user has them.
    originals: Mapping[str, pd.Series] = field(default_factory=dict)
    #: The columns without which a row is dropped, beside the weights.
    required: tuple[str, ...] = ()
    #: The comparison's and the reference's level.
    levels: tuple[Any, ...] = ()
    #: The aesthetics that split a panel's rows into parts, each with its own estimate.
    parts: tuple[str, ...] = ()
    #: The default scale of each upright axis.
    axes: Mapping[str, Axis] = field(default_factory=dict)

    def but(self, **changes: Any) -> Build:
        return replace(self, **changes)

    @property
    def facet(self) -> Any:
        return self.layout.facet

    @property
    def hosted(self) -> bool:
        return self.geom is not None

    def scales_of(self, panel: int) -> Any:
        """A panel's position scales, upright."""
        scales = self.layout.get_scales(panel)
        return pos_scales(x=scales.y, y=scales.x) if self.flipped else scales

    def pairs(self, *, diagonal: bool = False) -> list[tuple[int, int, int]]:
        """The layer's panels of a matrix, each with its x and y variable's number."""
        return self.facet.pairs(self.layout.layout, self.triangle, diagonal=diagonal)

    def draws(self, aesthetic: str) -> bool:
        """Whether the geom may have a use for an aesthetic."""
        return not self.hosted or aesthetic in self.geom.aesthetics()

    def warn(self, message: str) -> None:
        warn(f"{self.who}: {message}")

    def error(self, message: str) -> PlotnineError:
        return PlotnineError(f"{self.who}: {message}")

    def require_host(self, reason: str) -> None:
        """Refuse what cannot work when a geom of plotnine's names the stat."""
        if not self.hosted:
            raise PlotnineError(
                f"{reason} does not work as `geom_point(stat=...)` and the like. "
                f'Write `{self.who}(geom="point", ...)`, with the geom that you want.'
            )


@dataclass(frozen=True)
class Computed:
    """All that a stat makes. Positions and titles are upright."""

    #: The rows of each panel.
    panels: Mapping[int, pd.DataFrame] = field(default_factory=dict)
    #: By computed variable: how to show it, on whichever aesthetic maps it.
    legends: Mapping[str, Legend] = field(default_factory=dict)
    #: Those of the axes.
    titles: Mapping[str, str] = field(default_factory=dict)
    #: By panel: a few words for its corner, such as a p-value.
    notes: Mapping[int, str] = field(default_factory=dict)
    #: By panel and axis: ticks in place of the default scale's.
    ticks: Mapping[int, Mapping[str, Ticks]] = field(default_factory=dict)
    #: The `Plane` that an oblique view shows.
    plane: Any = None
    #: A few words on the whole figure.
    caption: str = ""
    #: A few words on marks that have no legend.
    key: str = ""
    #: Default mappings that these rows call for, beside the stat's `DEFAULT_AES`.
    mapping: Mapping[str, Any] = field(default_factory=dict)
