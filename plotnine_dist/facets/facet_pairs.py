from __future__ import annotations

from collections.abc import Hashable, Sequence
from copy import copy
from typing import Any

import numpy as np
import pandas as pd
from mizani.breaks import breaks_extended
from plotnine import facet_grid, ggplot, theme
from plotnine.facets.strips import Strips, strip
from plotnine.scales.scale_continuous import scale_continuous

from ..estimators.common.rules import one_of
from ..grammar.compat import add_theme_while_drawing, trained_range, transform_of
from ..grammar.mappings import without
from ..grammar.panels import PairsFacet
from ..grammar.sizing import has_default_size, suggest_size
from ..grammar.text import as_typed
from ..scales.axes import compact_labels
from ..tables.columns import as_values, column_of, names_rule, time_kind
from ..tables.messages import PlotnineError, check_arguments

RULES = {"variables": names_rule(2), "triangle": one_of("both", "lower", "upper")}


class facet_pairs(PairsFacet, facet_grid):
    """A scatterplot matrix for any layer, with a scale for each variable.

    The facet maps x and y itself, to the columns ``panel_x`` and ``panel_y``. Layers
    skip the diagonal, where `geom_diagonal` draws. `stat_knn_reldens` and
    `stat_mixdecomp` estimate once in all the variables, and every panel shows the same
    points in the same colours. The figure grows with the number of variables, unless
    the theme sets its size.

    Parameters
    ----------
    variables : list
        2 to 20 column names: all numbers, all dates or all durations. Transform the
        columns themselves; a position scale with a transform is an error here.
    triangle : {"both", "lower", "upper"}
        Which panels to show beside the diagonal.

    Examples
    --------
    >>> plot = (
    ...     ggplot(penguins.dropna(), aes(color="species"))
    ...     + geom_point()
    ...     + geom_diagonal()
    ...     + facet_pairs(["bill_length_mm", "bill_depth_mm", "body_mass_g"])
    ... )
    """

    def __init__(self, variables: Sequence[Hashable], triangle: str = "both") -> None:
        check_arguments("facet_pairs", RULES, variables=variables, triangle=triangle)
        super().__init__(rows=["row"], cols=["column"], scales="free")
        self.variables = list(dict.fromkeys(variables))
        self.triangle = triangle

    def __radd__(self, other: ggplot) -> ggplot:
        other = super().__radd__(other)
        other.mapping = without(other.mapping, set())
        other.mapping.update(x="panel_x", y="panel_y")
        for axis in "xy":
            setattr(other.labels, axis, getattr(other.labels, axis) or "")
        suggest_size(other, self._side + 1.4, self._side)
        return other

    @property
    def _side(self) -> float:
        """Inches for the panels, with room for the names in their strips."""
        n, longest = len(self.variables), max(len(str(v)) for v in self.variables)
        return min(0.8 + max(2.9 * n**0.58, n * (0.072 * longest + 0.15)), 23)

    def setup_params(self, data: list[pd.DataFrame]) -> None:
        super().setup_params(data)
        fullest = max(data, key=lambda frame: len(self._present(frame)))
        kinds = {time_kind(column_of(fullest, name)): name for name in self.variables}
        if len(kinds) > 1:
            raise PlotnineError(
                "facet_pairs: The variables must be all numbers, all dates or all "
                f"durations, and {' and '.join(map(repr, kinds.values()))} differ. "
                "Convert the dates to numbers, such as years."
            )

    def compute_layout(self, data: list[pd.DataFrame], *scales: Any) -> pd.DataFrame:
        # The grid's own layout, made for placeholders: names may not sort or differ.
        numbers = pd.Series(range(len(self.variables)))
        layout = super().compute_layout(
            [pd.DataFrame({"row": numbers, "column": numbers})], *scales
        )
        below = layout["ROW"] - layout["COL"]
        shown = {"both": below.notna(), "lower": below >= 0, "upper": below <= 0}
        if self.triangle == "upper":
            layout["AXIS_X"] = layout["AXIS_Y"] = below == 0
        layout = layout[shown[self.triangle]].reset_index(drop=True)
        names = dict(enumerate(map(as_typed, self.variables)))
        return layout.assign(
            PANEL=pd.Categorical(range(1, len(layout) + 1)),
            row=layout["row"].map(names),
            column=layout["column"].map(names),
        )

    def _present(self, data: pd.DataFrame) -> dict[int, Hashable]:
        return {i: name for i, name in enumerate(self.variables) if name in data}

    def repeat(
        self, data: pd.DataFrame, layout: pd.DataFrame
    ) -> tuple[pd.DataFrame, pd.Series]:
        values = {
            i: as_values(column_of(data, name), name)
            for i, name in self._present(data).items()
        }
        # A layer with none of the variables, such as a line, goes in every panel.
        pairs = [p for p in self.pairs(layout) if not values or {*p[1:]} <= {*values}]
        rows = np.tile(np.arange(len(data)), len(pairs))
        repeated = data.iloc[rows].reset_index(drop=True)
        if values:
            for name, i in (("panel_x", 1), ("panel_y", 2)):
                parts = [values[pair[i]] for pair in pairs] or [pd.Series(dtype=float)]
                repeated[name] = pd.concat(parts, ignore_index=True)
        return repeated, pd.Series(np.repeat([pair[0] for pair in pairs], len(data)))

    def init_scales(
        self, layout: pd.DataFrame, x_scale: Any = None, y_scale: Any = None
    ) -> Any:
        scale = copy(x_scale or y_scale)
        continuous = isinstance(scale, scale_continuous)
        transform = type(transform_of(scale)).__name__ if continuous else "discrete"
        if transform not in ("identity_trans", "datetime_trans", "pd_timedelta_trans"):
            raise PlotnineError(
                f"facet_pairs: `{type(scale).__name__}` would transform a variable on "
                "one axis and not on the other. Transform the columns instead, as in "
                "`data.assign(log_price=np.log10(data.price))`."
            )
        if transform == "identity_trans" and scale.breaks is True:
            scale.breaks = _few_breaks
            scale.labels = compact_labels if scale.labels is True else scale.labels
        return super().init_scales(layout, x_scale and scale, y_scale and scale)

    def train_position_scales(self, layout: Any, layers: Any) -> Any:
        super().train_position_scales(layout, layers)
        # In a triangle, the first and the last variable have data on one axis only.
        for pair in zip(layout.panel_scales_x, layout.panel_scales_y, strict=True):
            for scale, twin in (pair, pair[::-1]):
                if trained_range(scale) is None and trained_range(twin):
                    scale.train(np.array(trained_range(twin)))
        return self

    def setup(self, plot: ggplot) -> Any:
        if has_default_size(plot) and len(self.variables) > 3:
            # A complete theme, added later, has reset the size. Keep its proportions,
            # which a notebook has already taken for the picture.
            width, height = plot.theme.getp("figure_size")
            size = theme(figure_size=(self._side * width / height, self._side))
            add_theme_while_drawing(plot, size)
        made = super().setup(plot)
        for ax, details in zip(self.axs, self.layout.get_details(), strict=True):
            grid: Any = ax.get_gridspec()
            ax.set_subplotspec(grid[(details.row - 1) * self.ncol + details.col - 1])
        return made

    def make_strips(self, layout_info: Any, ax: Any) -> Strips:
        if self.triangle != "lower":
            return super().make_strips(layout_info, ax)
        if layout_info.row != layout_info.col:
            return Strips([])
        return Strips([strip(self.cols, layout_info, self, ax, "top")])


def _few_breaks(limits: tuple[float, float]) -> Any:
    """Two or three breaks that keep clear of the ends, where panels meet."""
    low, high = limits
    margin = 0.08 * (high - low)
    for n in (3, 4, 5, 7):
        breaks = breaks_extended(n, Q=(1, 2, 5))(limits)
        inner = breaks[(breaks >= low + margin) & (breaks <= high - margin)]
        if len(inner) >= 2:
            return inner if len(inner) <= 3 else inner[::2]
    return breaks
