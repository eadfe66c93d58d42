"""The triangle of tiles that `compare_overview` draws for `compare_pairs`."""

from __future__ import annotations

from collections.abc import Hashable
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from plotnine import (
    aes,
    element_blank,
    facet_wrap,
    geom_tile,
    labs,
    scale_x_discrete,
    scale_y_discrete,
    theme,
)

from ...grammar.bases.dist_geom import DistGeom
from ...grammar.drawing.canvas import Canvas, Place
from ...grammar.drawing.sizes import suggest_size
from ...summaries.compare_pairs import rho_explains, rho_text
from ..named_marks import NamedAxis, NamedMarks
from .light_look import lighten
from .overview_layers import INCHES_PER_LETTER, SIGNIFICANT, TickTexts, fill_scale

#: Up to 10 columns, tiles are half an inch wide and have room for their correlations.
_MOST_WITH_NUMBERS, _LARGE_TILE = 10, 0.5
#: More columns get smaller tiles, down to 0.18 inches.
_SMALL_TILE = 0.18
_WITHIN_CHANCE, _UNTESTED = "#F2F2F2", "#BBBBBB"


def in_triangle(rows: pd.DataFrame, columns: list[Hashable]) -> pd.DataFrame:
    """Return the pairs of these columns, each with the earlier of its two as `x`."""
    order = pd.Index(columns, dtype=object, tupleize_cols=False)
    x, y = np.sort([order.get_indexer(rows[axis]) for axis in "xy"], axis=0)
    rows, x, y = rows[x >= 0], x[x >= 0], y[x >= 0]
    return rows.assign(
        x=pd.Categorical.from_codes(x, order[:-1]),
        y=pd.Categorical.from_codes(len(order) - 1 - y, order[:0:-1]),
    ).reset_index(drop=True)


def add_triangle(plot: Any, names: TickTexts) -> str:
    """Add a tile for each row of the plot's data, and return the caption's key."""
    rows, count = plot.data, len(names)
    axes = {
        axis: NamedAxis(axis, {name: names[name] for name in rows[axis].cat.categories})
        for axis in "xy"
    }
    scales = [
        scale(expand=(0, 0.5), drop=False)
        for scale in (scale_x_discrete, scale_y_discrete)
    ]
    edges: dict[str, Any] = {"color": "white", "size": 0.8, "width": 1, "height": 1}
    plot += NamedMarks.on(geom_tile(fill=_WITHIN_CHANCE, **edges), axes, *scales)
    key = [f"No pair has {SIGNIFICANT}."]
    if len(found := rows[rows["passes"]]):
        fill = fill_scale("difference", found["difference"], is_root=False)
        tiles = geom_tile(aes(fill="difference"), found, **edges)
        plot += NamedMarks.on(tiles, axes, fill)
        key = [f"Coloured: the dependence differs, with {SIGNIFICANT}."]
        if count <= _MOST_WITH_NUMBERS:
            texts = found.assign(
                label=_texts(found), is_dark=found["difference"] > 0.6 * fill.limits[1]
            )
            plot += NamedMarks.on(
                TileText(aes(label="label", dark="is_dark"), texts), axes
            )
            key.append(
                "Numbers: Spearman's rho before and after. "
                "Other: a change that rho does not explain."
            )
    if len(untested := rows[rows["p_adjusted"].isna()]):
        plot += NamedMarks.on(geom_tile(data=untested, fill=_UNTESTED, **edges), axes)
        key.append("Dark grey: too little to test.")
    n_series = len(rows["series"].cat.categories)
    across = ceil(np.sqrt(n_series))
    plot.x_labels = across * tuple(axes["x"].ticks.values())
    if n_series > 1:
        plot += facet_wrap("series", ncol=across)
    plot += labs(x="", y="")
    plot += theme(panel_grid=element_blank(), axis_ticks_major=element_blank())
    lighten(plot, axis_ticks=element_blank())
    tile = np.clip(_MOST_WITH_NUMBERS * _LARGE_TILE / count, _SMALL_TILE, _LARGE_TILE)
    side, longest = max(tile * (count - 1), 2), max(map(len, names.values()))
    margin = INCHES_PER_LETTER * longest
    height = 0.9 + margin / 2 + (side + 0.3 * (n_series > 1)) * ceil(n_series / across)
    suggest_size(plot, max(1.2 + margin + side * across, 4.5), height)
    return " ".join(key)


def _texts(rows: pd.DataFrame) -> Any:
    """Return each tile's two correlations, or "other" if they miss its change."""
    before, after = rows["rho_reference"], rows["rho_comparison"]
    both = before.map(rho_text) + "\n→ " + after.map(rho_text)
    return both.where(rho_explains(after - before, rows["difference"]), "other")


class TileText(DistGeom):
    """A few letters in each tile. They are left out if the tile is too small."""

    REQUIRED_AES = {"x", "y", "label", "dark"}

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        canvas.text = {**canvas.text, "size": 0.75 * canvas.text["size"]}
        for row in data.itertuples():
            tile = Place(row.x, row.y, (0, 0), between=(row.x - 0.5, row.x + 0.5))
            canvas.label(
                row.label, [tile], "white" if row.dark else "#222222", boxed=False
            )
