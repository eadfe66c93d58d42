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
from ..drawing.names import ColumnNames
from ..scaling.default_scales import Axis, Legend
from ..scaling.ticks import Ticks


class Record(list[tuple[Any, Any, Choice]]):
    """The choices that `explain` reports, as (panel name, group name, choice)."""

    def __deepcopy__(self, memo: Any) -> Self:
        # Plotnine builds a copy of the plot, whose choices must land in this list.
        return self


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
    #: The names that the plot shows for the user's columns.
    column_names: ColumnNames = field(default_factory=ColumnNames)
    mapping: Mapping[str, Any] = field(default_factory=dict)
    #: The aesthetics that are mapped on the plot, and not on the layer.
    inherited: frozenset[str] = frozenset()
    show_legend: Any = None
    #: The part of a matrix that `in_panels` keeps the layer to: "lower", "upper" or
    #: "both".
    triangle: str = "both"
    #: Whether the stat gets one copy of the rows, and fills the facet's panels itself.
    fills_panels: bool = False
    #: Whether its positions are shares of the panel, from 0 to 1, whatever the axes
    #: show. That is so in a matrix whose other layers need other axes.
    floats: bool = False


@dataclass(frozen=True)
class Build:
    """The rows of a layer, and all that a stat may know of the plot.

    A stat's `read` gets the rows as they were mapped, and returns a copy with what it
    found. Its `compute` gets that copy once the rows are complete, on their scales and
    upright. "Upright" means that x and y are swapped if the layer lies on its side, so
    that a stat is written for one orientation only.
    """

    #: The layer's name for messages, as the user typed it.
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

    # The fields below are set by `read`.
    #: Whether the layer lies on its side.
    flipped: bool = False
    #: Whether its values are ordered categories, at their places on a discrete scale.
    categorical: bool = False
    #: Other aesthetics, such as `fill`, that are mapped to the same column of ordered
    #: categories as the values. They do not split the rows into groups.
    by_category: tuple[str, ...] = ()
    #: The columns in which a missing value drops the row. So does one in `weight`,
    #: `freq` or `cluster`, which need not be listed here.
    required: tuple[str, ...] = ()
    #: Whether the axis of the groups is continuous, and must be cut into bins.
    bins_slots: bool = False
    #: The width of the narrowest of those bins, once `compute` gets them.
    bin_width: float | None = None
    #: The default scale of each upright axis.
    axes: Mapping[str, Axis] = field(default_factory=dict)

    @classmethod
    def of(cls, stat: Any, **known: Any) -> Self:
        """Return a build with the stat's seed, `na_rm` and record, and these fields."""
        seed = fixed_seed(stat.params.get("random_state", 0))
        return cls(seed=seed, na_rm=stat.params["na_rm"], record=stat.record, **known)

    def but(self, **changes: Any) -> Self:
        """Return a copy with these fields changed."""
        return replace(self, **changes)

    def requiring(self, **columns: Any) -> Self:
        """Return a copy with these columns, in which a missing value drops the row."""
        required = (*self.required, *columns)
        return self.but(rows=self.rows.assign(**columns), required=required)

    @property
    def facet(self) -> Any:
        return self.layout.facet

    @property
    def is_hosted(self) -> bool:
        """Whether the stat is in this package's layer, and not in plotnine's."""
        return self.host.is_ours

    def shown_name(self, column: str) -> Any:
        """Return what titles call a column of `rows`. Messages use `names`."""
        return self.host.column_names.name(self.names[column])

    def scales_of(self, panel: int) -> Any:
        """Return a panel's position scales, upright."""
        scales = self.layout.get_scales(panel)
        return pos_scales(x=scales.y, y=scales.x) if self.flipped else scales

    def draws(self, aesthetic: str) -> bool:
        """Return whether the geom has this aesthetic.

        In plotnine's own layer the geom is unknown, so this is always True.
        """
        return not self.is_hosted or aesthetic in self.host.aesthetics

    def choose(
        self, *choices: Choice | None, panel: Any = None, group: Any = None
    ) -> None:
        """Record choices for `explain`: of all panels, or of the one that is named."""
        if self.record is not None:
            panel = panel if len(self.layout.layout) > 1 else None
            self.record.extend((panel, group, choice) for choice in choices if choice)

    def warn(self, message: str) -> None:
        warn(f"{self.who}: {message}")

    def error(self, message: str) -> PlotnineError:
        return PlotnineError(f"{self.who}: {message}")

    def require_host(self, reason: str) -> None:
        """Raise an error unless the stat is in a `StatLayer`.

        `reason` names the feature that needs one, and begins the message.
        """
        if not self.is_hosted:
            raise PlotnineError(
                f"{reason} does not work as `geom_point(stat=...)` and the like. "
                f'Write `{self.who}(geom="point", ...)`, with the geom that you want.'
            )


@dataclass(frozen=True)
class JointBuild(Build):
    """A `Build` for a stat of several variables, or of two samples."""

    #: The columns of `rows` that hold the variables.
    variables: tuple[str, ...] = ()
    #: By column, for variables that are read before any scale: the user's own values.
    originals: Mapping[str, pd.Series] = field(default_factory=dict)
    #: The levels of `compare` that are compared, with the reference last.
    levels: tuple[Any, ...] = ()
    #: The aesthetics that split a panel's rows into subgroups, each with its own
    #: estimate.
    parts: tuple[str, ...] = ()
    #: By column: its ranks among all the rows, which the pairs of a matrix share.
    margins: dict[str, Margin] = field(default_factory=dict)

    def pairs(self, *, diagonal: bool = False) -> list[tuple[int, int, int]]:
        """Return (panel, x variable, y variable) for the layer's matrix panels."""
        layout, triangle = self.layout.layout, self.host.triangle
        return self.facet.pairs(layout, triangle, diagonal=diagonal)

    def check_clusters(
        self, panel: str, *samples: Sample, for_band: bool = False
    ) -> None:
        """Before a test or a band: warn of few clusters, and record the scheme."""
        where = f"in {panel}" if len(self.layout.layout) > 1 else ""
        if clustering := checked_clusters(self.who, where, *samples):
            self.choose(clustering.choice(for_band), panel=panel)

    @contextmanager
    def skipping(self, what: str, columns: Iterable[str]) -> Iterator[None]:
        """Turn a `DegenerateError` into a warning that `what` was skipped.

        `columns` are the estimate's variables, which an error's message may name.
        """
        names = [self.names[column] for column in columns]
        with user_errors(self.who, names):
            try:
                yield
            except DegenerateError as error:
                self.warn(f"Skipped {what}. {error.naming(names)}")


@dataclass(frozen=True)
class Computed:
    """All that a stat returns. Positions and titles are upright."""

    #: The rows of each panel.
    panels: Mapping[int, pd.DataFrame] = field(default_factory=dict)
    #: By computed variable: how to show it, on whichever aesthetic maps it.
    legends: Mapping[str, Legend] = field(default_factory=dict)
    #: The titles of the axes, by "x" and "y".
    titles: Mapping[str, str] = field(default_factory=dict)
    #: By panel: a few words to write in it, such as a p-value.
    notes: Mapping[int, str] = field(default_factory=dict)
    #: By panel and axis: ticks in place of the default scale's.
    ticks: Mapping[int, Mapping[str, Ticks]] = field(default_factory=dict)
    #: The `Plane` that an oblique view shows.
    plane: Any = None
    #: A finding about the whole figure, such as a p-value, for the caption.
    caption: str = ""
    #: A sentence for the caption that explains marks which have no legend.
    key: str = ""
    #: Default mappings that these rows need, beside the stat's `DEFAULT_AES`.
    mapping: Mapping[str, Any] = field(default_factory=dict)
    #: Whether the layer pales each row's mapped colour by its `evidence`.
    pales_colors: bool = False
