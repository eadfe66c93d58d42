"""The layer that runs this package's stats.

In plotnine's own layer, a stat sees neither the plot nor the user's columns. This one
lets it read them before any scale does, bring scales and titles, and be drawn on its
side.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes, geom_bar, geom_col, geom_violin, ggplot, positions

from ...tables.columns import ROW
from ...tables.frames import in_sorted_order, is_from
from .. import compat
from ..drawing.canvas import Canvas, draw_note
from ..drawing.fitting import fit_legends, suggest_square
from ..drawing.loadings import draw_loadings
from ..drawing.names import ColumnNames
from ..drawing.titles import BuiltTitles, add_to_caption, suggest_titles, track_titles
from ..panels.filled_facets import ONCE, triangle_of, words_in
from ..panels.grouping import group_numbers
from ..panels.positions import (
    dodge_slots,
    hide_positions,
    restore_positions,
    training_rows,
)
from ..scaling import plot_scales
from ..scaling.default_scales import Legend
from ..scaling.orientation import transpose, transpose_keys, transposed
from ..scaling.palettes import use_safe_colors
from ..scaling.paling import colors_of_estimates, pale_by_evidence
from ..scaling.ticks import apply_ticks, shorten_large_ticks, thin_tick_labels
from . import mappings, stat_steps
from .build import Build, Computed, Host
from .geom_layer import GeomLayer


class StatLayer(GeomLayer):
    """A layer whose methods override the steps of plotnine's build, in their order."""

    #: Whether the user typed the geom's name, and not the stat's.
    named_by_geom = False

    # Each build sets these anew.
    build: Build | None = None
    computed = Computed()
    flipped = False
    #: See `Host.floats`. The facet sets it.
    floats = False
    _layout: Any = None

    @property
    def who(self) -> str:
        return type(self.geom).__name__ if self.named_by_geom else self.stat.LAYER_NAME

    def __radd__(self, other: ggplot) -> ggplot:
        other = super().__radd__(other)
        track_titles(other)
        return other

    def setup(self, plot: ggplot) -> None:
        """Settle the layer's mapping and constants, and number its rows."""
        super().setup(plot)
        stat, geom = self.stat, self.geom
        self.computed, self.flipped, self.floats = Computed(), False, False
        self.users_scales = set(plot.scales.input())
        self.users_colors = plot_scales.users_colors(plot)
        self.fills_panels = stat.fills(plot.facet)
        geom.params |= stat.options(*geom.params.keys() & stat.params.keys() - {"geom"})
        geom.params["labels"] = stat.params.get("labels", True)

        # The stat reads a constant position or weight as it would a column.
        self.constants = dict(stat.aes_params)
        for name in {*self.constants, "x", "y"} & geom.aes_params.keys():
            self.constants[name] = geom.aes_params.pop(name)

        facet: Any = plot.facet
        ignored = stat.not_inherited() | (facet.MAPS if self.fills_panels else set())
        if stat.IGNORES_INHERITED_COLOR and any(map(_computes_color, plot.layers)):
            ignored |= {"color"}
        unused = mappings.not_inherited(self, plot, ignored)
        # As with any aesthetic, a constant replaces the mapping.
        unused |= {n for n in stat.MAPPABLE_OPTIONS if geom.params.get(n) is not None}
        self.mapping = mappings.without(self.mapping, unused | set(self.constants))
        self.names = mappings.names_in(self.mapping) | {n: n for n in self.constants}
        if hasattr(geom, "adapt_to"):
            geom.adapt_to(self.mapping)
        # Otherwise the legends would include the inherited aesthetics dropped above.
        self.inherit_aes = False
        wanted = type(stat).DEFAULT_AES
        stat.DEFAULT_AES = mappings.default_mapping(wanted, geom, self.mapping)

        self.data = self.data.assign(**{ROW: np.arange(len(self.data))})
        if self.fills_panels:
            self.data = self.data.assign(**{ONCE: True})

    def compute_aesthetics(self, plot: ggplot) -> None:
        """Evaluate the mapping, let the stat read it, and add default scales.

        The rows then wait in `self.build`. Plotnine gets only the few that it needs to
        train the position scales, as its own passes over all of them are slow.
        """
        build = self._mapped(plot)
        self.build, self.data = None, build.rows[["PANEL"]]
        if not len(build.rows):
            return
        mappings.reject_unused(self.stat, self.geom, build, self.given.mapping)
        build = stat_steps.read(self.stat, build)
        self.flipped = build.flipped
        if self.flipped:
            self.refuse_polar(plot.coordinates)
            self.stat.DEFAULT_AES = aes(**transpose_keys(self.stat.DEFAULT_AES))
        self.axes = {} if self.floats else self._oriented(build.axes)
        plot_scales.add_axes(plot, self.axes)
        if not len(rows := build.rows):
            return
        rows = rows.assign(group=group_numbers(rows))
        plot_scales.add_defaults(plot, rows, self.who, self.names)

        kept = stat_steps.complete(build.but(rows=rows)).rows.index
        # Incomplete rows train the scales too, so that a level whose values are all
        # missing stays on the axis. But drop missing times that have a time zone, as
        # mizani cannot transform them.
        zoned = [a for a in "xy" if a in rows and hasattr(rows[a].dtype, "tz")]
        # If the values are ordered categories, drop the missing ones too, or the
        # discrete scale would give NaN a position on the value axis.
        categories = [a for a in "xy" if build.categorical and a in build.required]
        rows = rows.dropna(subset=zoned + categories) if zoned or categories else rows
        transformed = plot.scales.transform_df(rows.copy(deep=False))
        self.data = training_rows(rows, transformed).reset_index(drop=True)
        whole = len(kept) == len(rows)
        self.build = build.but(rows=transformed if whole else transformed.loc[kept])

    def _mapped(self, plot: ggplot) -> Build:
        """Return the first build, with a column for each mapped aesthetic."""
        table = self.data.reset_index(drop=True)
        environment = plot.environment
        mappings.reject_misspelt(self.who, self.mapping, table, environment)
        rows = compat.evaluate_start(self.mapping, self.data, environment)
        if rows.columns.empty:
            rows = pd.DataFrame(index=table.index)
        rows = rows.reset_index(drop=True).assign(**self.constants)
        rows["PANEL"] = table["PANEL"] if len(table) else 1
        rows[ROW] = table[ROW] if len(table) else rows.index
        if is_from(compat.given_data(self, plot), "polars") and "compare" in rows:
            rows["compare"] = in_sorted_order(rows["compare"])
        host = Host(
            is_ours=True,
            marks=_marks_of(self.geom, self.position),
            aesthetics=frozenset(self.geom.aesthetics()),
            constants=frozenset(self.geom.aes_params),
            position=self.position,
            column_names=ColumnNames.of(plot),
            mapping=self.mapping,
            inherited=frozenset(self.mapping.keys() - self.given.mapping.keys()),
            show_legend=self.show_legend,
            triangle=triangle_of(self),
            fills_panels=self.fills_panels,
            floats=self.floats,
        )
        known = {"names": self.names, "layout": plot.layout, "environment": environment}
        known |= {"rows": rows, "table": table, "host": host}
        return self.stat.BUILD.of(self.stat, who=self.who, **known)

    def compute_statistic(self, layout: Any) -> None:
        """Run the stat. Its rows become the layer's data; the rest is kept aside."""
        build, self.build = self.build, None
        if build:
            build = stat_steps.placed(build)
            self.data, computed = stat_steps.compute(self.stat, build)
            self.computed = replace(computed, panels={})
            if not self.geom.params["labels"]:
                self.computed = replace(self.computed, notes={}, caption="")
            more = mappings.default_mapping(computed.mapping, self.geom, self.mapping)
            self.stat.DEFAULT_AES = aes(**self.stat.DEFAULT_AES, **more)

    @property
    def calculated(self) -> dict[str, Any]:
        """The expression of each aesthetic that is mapped after the stat."""
        ours = compat.calculated(self.stat.DEFAULT_AES)
        return ours | compat.calculated(self.mapping)

    @property
    def legends(self) -> dict[str, Legend]:
        """The legend that the stat wants for each aesthetic."""
        wanted = self.computed.legends if len(self.data) else {}
        named = {a: v for a, v in self.calculated.items() if isinstance(v, str)}
        return {aesthetic: wanted[v] for aesthetic, v in named.items() if v in wanted}

    @property
    def _paled(self) -> list[str]:
        """The aesthetics whose colours the stat's evidence makes paler."""
        words = {name: words_in(mapped) for name, mapped in self.calculated.items()}
        return colors_of_estimates(words) if self.computed.pales_colors else []

    def map_statistic(self, plot: ggplot) -> None:
        """Map the computed variables, and add the stat's scales, titles and caption."""
        if len(self.data):
            mappings.reject_uncomputed(self, plot.environment)
        self.shown = plot_scales.joined_legends(plot, self)
        for aesthetic, legend in self.shown.items():
            self.data = legend.conform(self.data, self.legends[aesthetic])
        # The scales must be in place first, as one may transform a computed variable.
        plot_scales.add_legends(plot, self.shown, self.users_scales, self.who)
        with np.errstate(divide="ignore"):  # a computed 0 may lie on a log axis
            super().map_statistic(plot)
        ours = type(self.stat).DEFAULT_AES, self.computed.mapping
        suggest_titles(plot, self._titles(plot), [plot.mapping, self.mapping, *ours])
        add_to_caption(plot, self.computed.caption)
        has_key = self._paled or not self.computed.pales_colors
        if has_key and self.show_legend is not False:
            add_to_caption(plot, self.computed.key)
        if len(self.data):
            plot_scales.join_guides(plot, self.shown, self.users_scales)
            use_safe_colors(plot, self.data, self.shown, self.users_scales)
            plot_scales.check_rank_axes(plot, self)
            fit_legends(plot, self.shown)
        self._titled = BuiltTitles.of(plot)

    def _titles(self, plot: ggplot) -> dict[str, str]:
        """Return the default title of each aesthetic, in the user's column names."""
        columns = compat.starting({**self.mapping, **plot.mapping})
        named = [name for name in self.mapping if isinstance(columns.get(name), str)]
        titles = {name: ColumnNames.of(plot).text(columns[name]) for name in named}
        users = compat.calculated(self.mapping)
        for name, variable in users.items():  # such as a fill by the value on x
            if variable in ("x", "y") and variable in self.names and name not in "xy":
                titles[name] = ColumnNames.of(plot).text(self.names[variable])
        ours = self._oriented(self.computed.titles)
        titles |= {name: title for name, title in ours.items() if name not in users}
        return titles | {name: legend.title for name, legend in self.shown.items()}

    def setup_data(self) -> None:
        width = self.data.get("width")
        with self._upright(self._geom_is_turned):
            super().setup_data()
        if width is not None and "width" not in self.data:  # dodging still needs it
            self.data["width"] = width

    def compute_position(self, layout: Any) -> None:
        self._adjust(layout)
        self._layout = layout
        if self.floats:
            self.data = hide_positions(self.data)

    def finish_statistics(self) -> None:
        """After the scales: pale the colours by their evidence, and set the ticks."""
        pale_by_evidence(self.data, self._paled)
        layout, self._layout = self._layout, None
        if self.floats:
            self.data = restore_positions(self.data, layout)
        shorten_large_ticks(layout, {"x", "y"} - self.users_scales)
        asked_for = self.stat.params.get("ticks") == "values"
        for panel, axes in self.computed.ticks.items():
            for axis, ticks in self._oriented(axes).items():
                if asked_for or axis not in self.users_scales:
                    apply_ticks(ticks, layout, panel, axis)

    def _adjust(self, layout: Any) -> None:
        """Apply the position adjustment, to the upright rows.

        A nudge or a jitter is the exception, as its arguments name the axes as drawn.
        """
        place = super().compute_position

        def dodge(slots: pd.DataFrame) -> pd.DataFrame:
            self.data = slots
            place(layout)
            return self.data

        names_axes = isinstance(
            self.position, positions.position_nudge | positions.position_jitter
        )
        if names_axes or not len(self.data):
            place(layout)
            return
        with self._upright(self.flipped):
            if not (
                self.stat.HAS_SLOTS
                and isinstance(self.position, positions.position_dodge)
            ):
                place(layout)
                if isinstance(self.position, positions.position_stack):
                    # This tells the geom that ymin and ymax bound an area, and not a
                    # band.
                    self.data["stacked"] = True
            elif self.stat.params.get("style") != "split":
                self.data = dodge_slots(self.data, dodge)

    def draw(self, layout: Any, coord: Any) -> None:
        plot_scales.check_frame(layout.axs[0], self)
        thin_tick_labels(layout.axs, layout)
        self._titled.show_on(layout.facet.plot)
        if self.stat.HAS_SQUARE_PANELS and not self.floats:
            suggest_square(layout.facet)
        if len(self.data):
            with self._upright(turned := self._geom_is_turned):
                super().draw(layout, transposed(coord) if turned else coord)
        for panel in self.data["PANEL"].unique() if self.computed.plane else ():
            view, ax = layout.panel_params[panel - 1], layout.axs[panel - 1]
            # The loadings are an oblique view's axes, so they are always labelled.
            named = self.geom.params | {"labels": True}
            self.draw_plane(Canvas(view, coord, ax, named))
        for panel, note in self.computed.notes.items():
            if note:
                ax = layout.axs[panel - 1]
                draw_note(ax, note, self.zorder, **self.geom.params["text"])

    def draw_plane(self, canvas: Canvas) -> None:
        draw_loadings(canvas, self.computed.plane)

    @property
    def _geom_is_turned(self) -> bool:
        """Whether the layer must swap x and y in the rows that it gives the geom.

        It must if it is flipped, with one exception: the user has mapped all the geom's
        other required aesthetics with `after_stat`, such as `ymin` and `ymax` of
        `geom_ribbon` for ridgelines. Those already refer to the axes as drawn.
        """
        extents = self.geom.REQUIRED_AES - {"x", "y"}
        mapped = extents and extents <= set(compat.calculated(self.mapping))
        return self.flipped and not mapped

    def _oriented(self, upright: Any) -> dict[str, Any]:
        """Return a dict by upright aesthetics, with its keys as they are drawn."""
        return transpose_keys(upright) if self.flipped else dict(upright)

    @contextmanager
    def _upright(self, turned: bool) -> Iterator[None]:
        """Swap x and y in the layer's data for the duration, if it is `turned`."""
        if turned:
            self.data = transpose(self.data)
        yield
        if turned:
            self.data = transpose(self.data)


def _marks_of(geom: Any, position: Any) -> frozenset[str]:
    """Return the marks that a geom can draw in this position. See `Host.marks`."""
    if isinstance(geom, geom_violin):  # it would take points for a density
        return frozenset()
    if isinstance(geom, geom_bar | geom_col):
        return frozenset({"point", "column"})
    marks = getattr(geom, "MARKS", Host.marks)
    is_stacked = isinstance(position, positions.position_stack)
    return marks - {"spike"} if is_stacked else marks


def _computes_color(layer: Any) -> bool:
    return isinstance(layer, StatLayer) and "color" in type(layer.stat).DEFAULT_AES
