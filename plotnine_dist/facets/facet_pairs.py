from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from copy import copy
from typing import Any

import numpy as np
import pandas as pd
from plotnine import as_labeller, coord_flip, facet_grid, ggplot, theme
from plotnine.facets.strips import Strips, strip
from plotnine.iapi import strip_label_details
from plotnine.scales.scale_continuous import scale_continuous

from ..estimators.support.rules import NONE, one_of
from ..grammar import compat
from ..grammar.drawing.fitting import letter_width, wrapped
from ..grammar.drawing.names import NAMES, ColumnNames, Names, StripTexts
from ..grammar.drawing.sizes import has_default_size, inches_of, suggest_size
from ..grammar.drawing.text import compact_labels
from ..grammar.hosting.mappings import without
from ..grammar.panels.filled_facets import ONCE, PairsFacet, triangle_of
from ..grammar.panels.layout import give_transform
from ..grammar.scaling.default_scales import require_calendar, time_axes
from ..grammar.scaling.ticks import thin_tick_labels
from ..scales.axes import few_breaks, log_axis, transforms_for
from ..tables.columns import as_values, column_of, names_rule, time_kind, users_columns
from ..tables.messages import PlotnineError, check_arguments
from . import matrix_layers
from .matrix_layers import DRAWS, TRIANGLE, settle_spaces
from .matrix_variables import MatrixVariable

RULES = {
    "variables": names_rule(2),
    "against": names_rule(1) | NONE,
    "names": NAMES,
    "triangle": one_of("both", "lower", "upper"),
}
_WHO = "facet_pairs"
#: The room for the ticks and strips along one side, and for a legend.
_MARGIN_INCHES = 0.8
_LEGEND_INCHES = 1.4


class facet_pairs(PairsFacet, facet_grid):
    """A scatterplot matrix for any layer, with a scale for each variable.

    The facet maps x and y itself, to the columns ``panel_x`` and ``panel_y``. Layers
    skip the diagonal, where `geom_diagonal` draws, and `in_panels` keeps one to a
    triangle. `stat_knn_reldens` and `stat_mixdecomp` estimate once in all the
    variables, and every panel shows the same points in the same colours. The figure
    grows with the number of variables, unless the theme sets its size.

    Parameters
    ----------
    variables : list
        2 to 20 column names: numbers, dates, durations or categories. If any is a
        category, not every layer suits every panel. Points draw in all panels; boxes
        and shapes where x is a category and y is not; maps of ranks where both
        variables have an order; and other layers where neither is a category.
    triangle : {"both", "lower", "upper"}
        Which panels to show beside the diagonal.
    against : list, optional
        The variables of the rows, which makes the matrix a rectangle with `variables`
        as its columns. `variables` may then have a single name.
    transform : dict, optional
        Such as ``{"price": "log10"}``: a transform for a variable, on both of its axes
        and before the stats. A position scale with a transform is an error here.
    names : dict, optional
        Such as ``{"bwt": "Birth weight (g)"}``: what the strips and this package's
        legends call any of the table's columns. The texts show as they are typed.
    labeller : dict or callable, optional
        Change the strips' texts, as for ``facet_wrap``. It gets the columns' names.

    Examples
    --------
    >>> plot = (
    ...     ggplot(penguins.dropna(), aes(color="species"))
    ...     + geom_point()
    ...     + geom_diagonal()
    ...     + facet_pairs(["bill_length_mm", "bill_depth_mm", "body_mass_g"])
    ... )
    """

    def __init__(
        self,
        variables: Sequence[Hashable],
        triangle: str = "both",
        *,
        against: Sequence[Hashable] | None = None,
        transform: Mapping[Hashable, Any] | None = None,
        names: Names = None,
        labeller: Any = None,
    ) -> None:
        rules = RULES if against is None else RULES | {"variables": names_rule(1)}
        given = {"variables": variables, "against": against, "triangle": triangle}
        check_arguments(_WHO, rules, names=names, **given)
        super().__init__(rows=["row"], cols=["column"], scales="free")
        self.names, self._labeller = dict(names or {}), as_labeller(labeller)
        self.across = list(dict.fromkeys(variables))
        self.down = self.across if against is None else list(dict.fromkeys(against))
        self.variables = list(dict.fromkeys([*self.across, *self.down]))
        check_arguments(_WHO, RULES, variables=self.variables)
        self.triangle = triangle
        small_log = {"log10": log_axis(0, apart=0.3)}
        self.transforms = transforms_for(_WHO, transform, self.variables, small_log)
        self._require_square(triangle)

    def _require_square(self, triangle: str) -> None:
        if triangle != "both" and self.down != self.across:
            raise PlotnineError(f"{_WHO}: With `against`, there is no triangle.")

    def __radd__(self, other: ggplot) -> ggplot:
        other = super().__radd__(other)
        other.mapping = without(other.mapping, set())
        other.mapping.update(x="panel_x", y="panel_y")
        for axis in "xy":
            setattr(other.labels, axis, getattr(other.labels, axis) or "")
        ColumnNames.checked(_WHO, self.names, self.names).give_to(other)
        width = self._side_inches(self.across, other) + _LEGEND_INCHES
        suggest_size(other, width, self._side_inches(self.down, other))
        return other

    def _side_inches(self, names: list[Hashable], plot: ggplot) -> float:
        """Return the inches that a row or a column of panels for `names` needs.

        Panels shrink as the matrix grows, but stay wide enough for the longest word.
        """
        texts = map(ColumnNames.of(plot).text, names)
        longest = max((len(word) for text in texts for word in text.split()), default=0)
        n_panels = max(len(self.across), len(self.down))
        panel = max(2.9 * n_panels**-0.42, 0.072 * longest + 0.15)
        return min(_MARGIN_INCHES + len(names) * panel, 23)

    # Assigning the rows to the panels.

    def prepare(self, plot: ggplot, layers: Any) -> None:
        super().prepare(plot, layers)
        # The table that has most of the variables decides their kinds.
        table = max(layers.data, key=lambda data: len(set(self.variables) & set(data)))
        columns = {name: column_of(table, name) for name in self.variables}
        every = {name: None for data in layers.data for name in users_columns(data)}
        ColumnNames.checked(_WHO, self.names, every)
        self.labeller = StripTexts(self._strip_texts(plot), self._labeller)  # type: ignore[assignment]
        self._kinds = {
            name: MatrixVariable.of(name, column, self.transforms.get(name))
            for name, column in columns.items()
        }
        self.categories = {name for name, kind in self._kinds.items() if kind.levels}
        # If all variables are dates, or all are durations, they keep plotnine's own
        # scales, which the user may then customise.
        same_time_kind = len({time_kind(column) for column in columns.values()}) == 1
        self.time_axes = time_axes(columns[self.variables[0]]) if same_time_kind else {}
        for name in columns if same_time_kind else ():
            require_calendar(_WHO, name, columns[name])
        self._in_ranks = settle_spaces(layers, self.variables)
        self._layers = layers
        flipped = isinstance(plot.coordinates, coord_flip)
        x, y = (self.down, self.across) if flipped else (self.across, self.down)
        self._on_axis = {"x": x, "y": y}
        for layer in layers:
            self._require_square(triangle_of(layer))
            # `repeat` sees only a layer's rows, so they carry what it needs to know.
            if ONCE not in layer.data:
                draws = matrix_layers.what_it_draws(layer)
                draws = draws if self.categories else "anything"
                if draws == "slots":
                    matrix_layers.group_by_slot(layer, plot.environment)
                own = {TRIANGLE: triangle_of(layer), DRAWS: draws}
                layer.data = layer.data.assign(**own)

    def _strip_texts(self, plot: ggplot) -> dict[str, str]:
        """Return each variable's name for its strips, broken at spaces to fit them."""
        beside = plot.theme.getp("legend_position", "right") in ("left", "right")
        margins = _MARGIN_INCHES + np.array([_LEGEND_INCHES * beside, 0])
        inches = (inches_of(plot) - margins) / (len(self.across), len(self.down))
        letters = inches.min() / letter_width(plot, "strip_text_x")
        texts = {str(name): ColumnNames.of(plot).text(name) for name in self.variables}
        return {
            key: wrapped(text, max([letters, *map(len, text.split())]))
            for key, text in texts.items()
        }

    def compute_layout(self, data: list[pd.DataFrame], *scales: Any) -> pd.DataFrame:
        # Lay out the grid by the variables' indices, as their names may not be
        # sortable, or may read the same.
        rows, columns = np.indices((len(self.down), len(self.across))).reshape(2, -1)
        grid = pd.DataFrame({"row": rows, "column": columns})
        layout = super().compute_layout([grid], *scales)
        if self.triangle == "upper":
            layout["AXIS_X"] = layout["AXIS_Y"] = layout["ROW"] == layout["COL"]
        layout = layout[_is_in(layout, self.triangle)].reset_index(drop=True)
        return layout.assign(
            PANEL=pd.Categorical(range(1, len(layout) + 1)),
            row=[str(self.down[i]) for i in layout["row"]],
            column=[str(self.across[i]) for i in layout["column"]],
        )

    def pairs(
        self, layout: pd.DataFrame, triangle: str = "both", *, diagonal: bool = False
    ) -> list[tuple[int, int, int]]:
        """Return (panel, x, y) for each panel off the diagonal, or on it if asked.

        x and y are indices into `variables`.
        """
        panels = layout.loc[_is_in(layout, triangle), ["PANEL", "SCALE_X", "SCALE_Y"]]
        x, y = ([self.variables.index(name) for name in self._on_axis[a]] for a in "xy")
        found = [(panel, x[i - 1], y[j - 1]) for panel, i, j in panels.to_numpy(int)]
        return [pair for pair in found if (pair[1] == pair[2]) == diagonal]

    def positions(
        self, table: pd.DataFrame, name: Hashable, transformed: bool
    ) -> pd.Series:
        """Return a table's column as numbers on that variable's axes."""
        return self._kinds[name].positions(table, transformed)

    def is_ordered(self, name: Hashable) -> bool:
        return self._kinds[name].is_ordered

    def repeat(
        self, data: pd.DataFrame, layout: pd.DataFrame
    ) -> tuple[pd.DataFrame, pd.Series]:
        present = [i for i, name in enumerate(self.variables) if name in data]
        values = {i: self._values(data, self.variables[i]) for i in present}
        triangle, draws = data[[TRIANGLE, DRAWS]].iloc[0] if len(data) else ("both", "")
        pairs = self.pairs(layout, triangle)
        # A layer with none of the variables, such as a reference line, is not filtered.
        if values:
            pairs = [(p, x, y) for p, x, y in pairs if x in values and y in values]
            pairs = [(p, x, y) for p, x, y in pairs if self._suits(draws, x, y)]
        rows = np.tile(np.arange(len(data)), len(pairs))
        repeated = data.drop(columns=[TRIANGLE, DRAWS]).iloc[rows]
        repeated = repeated.reset_index(drop=True)
        if values:
            for name, i in (("panel_x", 1), ("panel_y", 2)):
                parts = [values[pair[i]] for pair in pairs] or [pd.Series(dtype=float)]
                repeated[name] = pd.concat(parts, ignore_index=True)
        return repeated, pd.Series(np.repeat([pair[0] for pair in pairs], len(data)))

    def _values(self, data: pd.DataFrame, name: Hashable) -> pd.Series:
        if self.time_axes:
            return as_values(column_of(data, name), name)
        return self.positions(data, name, False)

    def _suits(self, draws: str, x: int, y: int) -> bool:
        """Whether a layer that `draws` this suits the panel of variables x and y."""
        found = tuple(self.variables[i] in self.categories for i in (x, y))
        needed = {"slots": (True, False), "numbers": (False, False)}
        return draws not in needed or found == needed[draws]

    # The scales and the axes.

    def init_scales(
        self, layout: pd.DataFrame, x_scale: Any = None, y_scale: Any = None
    ) -> Any:
        scale, axis = copy(x_scale or y_scale), "x" if x_scale else "y"
        continuous = isinstance(scale, scale_continuous)
        is_time = continuous and not compat.transform_of(scale).domain_is_numerical
        if not (is_time or (continuous and compat.is_plain(scale))):
            raise PlotnineError(
                f"{_WHO}: `{type(scale).__name__}` would transform a variable on one "
                'axis and not on the other. Use `transform={"price": "log10"}`.'
            )
        scales = super().init_scales(layout, x_scale and scale, y_scale and scale)
        for own, name in zip(getattr(scales, axis), self._on_axis[axis], strict=True):
            if self._kinds[name].axis and not (self._in_ranks or self.time_axes):
                give_transform(own, self._kinds[name].axis)
            elif not is_time and own.breaks is True:
                own.breaks = few_breaks
                own.labels = compact_labels if own.labels is True else own.labels
        return scales

    def train_position_scales(self, layout: Any, layers: Any) -> Any:
        super().train_position_scales(layout, layers)
        # In a triangle, the first and the last variable have data on one axis only.
        x = dict(zip(self._on_axis["x"], layout.panel_scales_x, strict=True))
        y = dict(zip(self._on_axis["y"], layout.panel_scales_y, strict=True))
        for name in x.keys() & y.keys():
            for scale, twin in ((x[name], y[name]), (y[name], x[name])):
                if compat.trained_range(scale) is None and compat.trained_range(twin):
                    scale.train(np.array(compat.trained_range(twin)))
        return self

    def finish_panels(self, layout: Any) -> None:
        pairs = self.pairs(layout.layout, diagonal=True)
        diagonal = {panel: self.variables[i] for panel, i, _ in pairs}
        layers = vars(self).pop("_layers")
        self._blank = matrix_layers.set_ticks(layout, layers, diagonal)
        # The first row's ticks cannot stand beside a density. The next panel has them.
        panels = layout.layout
        if 1 in diagonal and 1 not in self._blank:
            panels.loc[(panels["ROW"] == 1) & (panels["COL"] == 2), "AXIS_Y"] = True

    def setup(self, plot: ggplot) -> Any:
        if has_default_size(plot) and len(self.down) > 3:
            # A complete theme, added after the facet, has reset the figure's size.
            # Enlarge it again, but keep its aspect ratio, which a notebook has already
            # used to size the picture.
            width, height = plot.theme.getp("figure_size")
            side = self._side_inches(self.down, plot)
            size = (side * width / height, side)
            compat.add_theme_while_drawing(plot, theme(figure_size=size))
        result = super().setup(plot)
        # A triangle skips panels, so move each one to its own cell of the grid.
        for ax, details in zip(self.axs, self.layout.get_details(), strict=True):
            grid: Any = ax.get_gridspec()
            ax.set_subplotspec(grid[(details.row - 1) * self.ncol + details.col - 1])
        thin_tick_labels(self.axs, self.layout)
        panels = self.layout.get_details()
        for panel in self._blank:
            keys = strip_label_details.make(panels[panel - 1], self.cols, "top")
            (text,) = self.labeller(keys).variables.values()
            matrix_layers.write_name(self.axs[panel - 1], text, plot.theme)
        return result

    def make_strips(self, layout_info: Any, ax: Any) -> Strips:
        if self.triangle != "lower":
            return super().make_strips(layout_info, ax)
        if layout_info.row != layout_info.col:
            return Strips([])
        return Strips([strip(self.cols, layout_info, self, ax, "top")])


def _is_in(layout: pd.DataFrame, triangle: str) -> pd.Series:
    """Return whether each panel is in the triangle, which includes the diagonal."""
    below = layout["ROW"] - layout["COL"]
    return {"both": below.notna(), "lower": below >= 0, "upper": below <= 0}[triangle]
