from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_point

from ..grammar.bases.dist_geom import params_for, with_slot_ends
from ..grammar.compat import SIZE_FACTOR
from ..grammar.drawing.canvas import Canvas
from ..grammar.drawing.colors import rgba_rows
from ..stats.stat_quantile_dots import QuantileDotsStat
from .forest import ForestGeom, with_reach
from .intervals import draw_threshold

#: The dots' colour, if they have neither a `fill` nor a `color`.
_FILL = "#4A8CC2"


class geom_quantile_dots(ForestGeom):
    """A quantile dot plot: each group as stacked dots, each for an equal share of it.

    A reader gets a probability by counting: 3 dots of 20 are 15%. The i-th of n dots
    is at the quantile (i - 0.5) / n. A group of at most n unweighted rows shows those
    rows themselves, and a group with a single value is one dot.

    The dots are as large as their slots allow, at any size of the figure. A dot is
    drawn in a stack with the others within one diameter, so it may lie about that far
    from its value.

    Notes
    -----
    **Aesthetics:** ``x`` and ``y`` (groups and values, either way round, or the values
    alone), ``weight``, ``freq``, ``group``, ``width``, ``fill``, ``color``, ``alpha``,
    ``size``. ``color`` and ``size`` are those of the outline, and a ``color`` fills the
    dots too if there is no ``fill``.

    **Computed variables:**

    - ``part``: "dot", or "threshold".
    - ``value``: the dot's value. Numbers are in the data's units, on any scale. Times
      are in days, and ordered categories are numbered from 1.
    - ``cdf``: the share of the group below the dot, (i - 0.5) / n.
    - ``share``: the share of the group that a dot stands for.
    - ``share_beyond``: with `threshold`, the share of the rows above it or within it.

    References
    ----------
    Kay, Kola, Hullman and Munson (2016), When (ish) is my bus? User-centered
    visualizations of uncertainty in everyday, mobile predictive systems, CHI 2016.

    Examples
    --------
    >>> masses = ggplot(penguins.dropna(), aes("body_mass_g", "species"))
    >>> plot = masses + geom_quantile_dots(aes(fill=after_stat("value > 4000")))
    """

    NAME = "quantile_dots"
    STAT = QuantileDotsStat
    REQUIRED_AES = {"x", "y"}
    DEFAULT_AES = {"alpha": 1, "color": None, "fill": None, "size": 0.3}
    DEFAULT_PARAMS = params_for(QuantileDotsStat)
    GROUP_INCHES = 0.25

    def setup_data(self, data: pd.DataFrame) -> pd.DataFrame:
        self.require_column(data, "value")
        return with_reach(with_slot_ends(data), 1)

    def draw_layer(self, data: pd.DataFrame, layout: Any, coord: Any) -> None:
        from .dot_stacks import size_alike

        super().draw_layer(data, layout, coord)
        size_alike(layout.axs)

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        from .dot_stacks import Dots, DotStacks

        draw_threshold(data, canvas)
        rows = data[data["part"] == "dot"]
        if not len(rows):
            return
        top = rows["x"] + rows["reach_share"] * rows["width"]
        bases, tops = (canvas.locate(x, rows["y"]) for x in (rows["x"], top))
        cuts = np.unique(data.loc[data["part"] == "threshold", "y"])
        placed = Dots(
            bases, tops, rows["group"].to_numpy(), cuts.searchsorted(rows["y"])
        )
        dots = DotStacks(canvas.ax, placed, along=int(not canvas.is_flipped))
        fill = rows["fill"].where(rows["fill"].notna(), rows["color"]).fillna(_FILL)
        edge = rows["color"].where(rows["color"].notna(), fill)
        dots.set(
            facecolor=rgba_rows(fill, rows["alpha"]),
            edgecolor=rgba_rows(edge, rows["alpha"]),
        )
        dots.edges = SIZE_FACTOR * rows["size"].to_numpy(float)
        canvas.show(dots)
        canvas.adapt_to_file(dots)

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        dot = data.copy()
        dot["fill"] = data["fill"] or data["color"] or _FILL
        dot["color"] = data["color"] or dot["fill"]
        dot["shape"], dot["size"], dot["stroke"] = "o", 4, data["size"]
        return geom_point.draw_legend(dot, da, lyr)
