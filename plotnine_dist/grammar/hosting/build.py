"""What goes into a stat, and what comes out of it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Self

import pandas as pd
from plotnine.iapi import pos_scales

from ...estimators.chance.resampling import fixed_seed
from ...estimators.copula.ranks import Margin
from ...estimators.samples.sample import Sample
from ...estimators.support.errors import DegenerateError
from ...estimators.support.rules import Choice
from ...tables.messages import PlotnineError, checked_clusters, user_errors, warn
from ..scaling.default_scales import Axis, Legend
from ..scaling.ticks import Ticks


class Record(list[tuple[Any, Any, Choice]]):
    """The choices of a layer or a figure, each after its panel's and group's name."""

    def __deepcopy__(self, memo: Any) -> Self:
        return self  # so that it hears of the copy that plotnine builds


@dataclass(frozen=True)
class Host:
    """What a stat is told of the layer that it is in. It never sees the geom itself.

    The defaults describe a layer of plotnine's, as in `geom_point(stat="mixdecomp")`.
    """

    #: Whether the layer is a `StatLayer`, which can bring scales and lie on its side.
    is_ours: bool = False
    #: The marks that the layer can draw beside a curve: "point", for the rows of a
    #: small group; "median", a line across those; "spike", a bar at a much repeated
    #: value; "normal", a fitted outline; and "column", a bar for each bin.
    marks: frozenset[str] = frozenset({"point"})
    #: The aesthetics that the layer can show, and those that the user set to constants.
    aesthetics: frozenset[str] = frozenset()
    constants: frozenset[str] = frozenset()
    position: Any = None
    mapping: Mapping[str, Any] = field(default_factory=dict)
    #: The aesthetics that are mapped on the plot, and not on the layer.
    inherited: frozenset[str] = frozenset()
    show_legend: Any = None
    #: The part of a matrix that the layer is kept to.
    triangle: str = "both"
    #: Whether the stat has the rows once, and fills the facet's panels itself.
    fills_panels: bool = False
    #: Whether its positions are to be shares of the panel, whatever the axes.
    floats: bool = False


@dataclass(frozen=True)
class Build:
    """What one build of a plot tells every stat.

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
    #: Where the choices go, if `explain` asks for them.
    record: Record | None
    host: Host = Host()

    # What `read` finds.
    #: Whether the layer lies on its side.
    flipped: bool = False
    #: Whether its values are ordered categories, at their places on a discrete scale.
    categorical: bool = False
    #: The other aesthetics that are mapped to those categories. They make no groups.
    by_category: tuple[str, ...] = ()
    #: The columns without which a row is dropped, beside the weights.
    required: tuple[str, ...] = ()
    #: The default scale of each upright axis.
    axes: Mapping[str, Axis] = field(default_factory=dict)

    @classmethod
    def of(cls, stat: Any, **known: Any) -> Self:
        seed = fixed_seed(stat.params.get("random_state", 0))
        return cls(seed=seed, na_rm=stat.params["na_rm"], record=stat.record, **known)

    def but(self, **changes: Any) -> Self:
        return replace(self, **changes)

    def requiring(self, **columns: Any) -> Self:
        """With these columns in its rows, which every row then needs."""
        required = (*self.required, *columns)
        return self.but(rows=self.rows.assign(**columns), required=required)

    @property
    def facet(self) -> Any:
        return self.layout.facet

    @property
    def is_hosted(self) -> bool:
        return self.host.is_ours

    def scales_of(self, panel: int) -> Any:
        """A panel's position scales, upright."""
        scales = self.layout.get_scales(panel)
        return pos_scales(x=scales.y, y=scales.x) if self.flipped else scales

    def draws(self, aesthetic: str) -> bool:
        """Whether the geom may have a use for an aesthetic."""
        return not self.is_hosted or aesthetic in self.host.aesthetics

    def choose(
        self, *choices: Choice | None, panel: Any = None, group: Any = None
    ) -> None:
        """Record choices: for all panels, or for the one of that name."""
        if self.record is not None:
            panel = panel if len(self.layout.layout) > 1 else None
            self.record.extend((panel, group, choice) for choice in choices if choice)

    def warn(self, message: str) -> None:
        warn(f"{self.who}: {message}")

    def error(self, message: str) -> PlotnineError:
        return PlotnineError(f"{self.who}: {message}")

    def require_host(self, reason: str) -> None:
        """Refuse what cannot work when a geom of plotnine's names the stat."""
        if not self.is_hosted:
            raise PlotnineError(
                f"{reason} does not work as `geom_point(stat=...)` and the like. "
                f'Write `{self.who}(geom="point", ...)`, with the geom that you want.'
            )


@dataclass(frozen=True)
class JointBuild(Build):
    """With what the stats find that estimate in several variables, or two samples."""

    #: The columns of `rows` that hold the variables.
    variables: tuple[str, ...] = ()
    #: For those that are read raw: the values as the user has them.
    originals: Mapping[str, pd.Series] = field(default_factory=dict)
    #: The comparison's and the reference's level.
    levels: tuple[Any, ...] = ()
    #: The aesthetics that split a panel's rows into parts, each with its own estimate.
    parts: tuple[str, ...] = ()
    #: By column: its ranks among all the rows, which the pairs of a matrix share.
    margins: dict[str, Margin] = field(default_factory=dict)

    def pairs(self, *, diagonal: bool = False) -> list[tuple[int, int, int]]:
        """The layer's panels of a matrix, each with its x and y variable's number."""
        layout, triangle = self.layout.layout, self.host.triangle
        return self.facet.pairs(layout, triangle, diagonal=diagonal)

    def check_clusters(
        self, panel: str, *samples: Sample, for_band: bool = False
    ) -> None:
        """Where an estimate speaks of chance: record the scheme, and warn of few."""
        where = f"in {panel}" if len(self.layout.layout) > 1 else ""
        if clustering := checked_clusters(self.who, where, *samples):
            self.choose(clustering.choice(for_band), panel=panel)

    @contextmanager
    def skipping(self, what: str, columns: Iterable[str]) -> Iterator[None]:
        """Warn of an estimate in these columns that its rows do not allow."""
        names = [self.names[column] for column in columns]
        with user_errors(self.who, names):
            try:
                yield
            except DegenerateError as error:
                self.warn(f"Skipped {what}. {error.naming(names)}")


@dataclass(frozen=True)
class Computed:
    """All that a stat makes. Positions and titles are upright."""

    #: The rows of each panel.
    panels: Mapping[int, pd.DataFrame] = field(default_factory=dict)
    #: By computed variable: how to show it, on whichever aesthetic maps it.
    legends: Mapping[str, Legend] = field(default_factory=dict)
    #: Those of the axes.
    titles: Mapping[str, str] = field(default_factory=dict)
    #: By panel: a few words to write in it, such as a p-value.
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
    #: Whether the rows' `evidence` is to pale the colours that the scales give them.
    pales_colors: bool = False
