from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_point

from ..estimators.samples.sample import Array
from ..grammar.bases.dist_geom import DistGeom
from ..grammar.compat import SIZE_FACTOR
from ..grammar.drawing.canvas import Canvas, one_or_all
from ..grammar.drawing.colors import rgba_rows
from ..grammar.drawing.covering import alpha_without_pileups

#: The smallest size of a point in a legend, so that its colour can be read.
_KEY_SIZE = 3.5
#: The thinnest stroke of a marker that has no interior, such as a cross.
_MIN_CROSS_STROKE = 0.4


class geom_cloud(DistGeom):
    """A scatterplot that stays fast with many points.

    Points are drawn in the order of the rows, as one matplotlib collection in each
    panel. Their default size shrinks as the number of points and of panels grows, while
    the legend's keys stay large enough to read.

    Parameters
    ----------
    {mapping}
    stat : str or stat
        The stat, such as "knn_reldens" or "mixdecomp". Its options may be given here.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``color``, ``fill``, ``alpha``, ``size``, ``shape``,
    ``stroke``. A point has an outline, in ``color``, only if ``stroke`` is above 0.

    **Computed variables:** none.

    {clouds_paper}

    Examples
    --------
    >>> plot = ggplot(diamonds, aes("carat", "price", color="cut")) + geom_cloud()
    """

    NAME = "cloud"
    REQUIRED_AES = {"x", "y"}
    NON_MISSING_AES = {"shape", "size"}
    DEFAULT_AES = {
        "alpha": 1,
        "color": "black",
        "fill": None,
        "shape": "o",
        "size": 1.5,
        "stroke": 0,
    }
    SUPPORTS_POLAR = True

    def default_aes_for(self, data: pd.DataFrame) -> dict[str, Any]:
        counts = data["PANEL"].value_counts()
        size = 11 / counts.max() ** 0.23 / len(counts) ** 0.18
        return {"size": max(min(size, 3) * self.shrinkage, 0.5)}

    def use_defaults(self, data: pd.DataFrame, aes_modifiers: Any) -> pd.DataFrame:
        # Plotnine also calls this for a legend's keys, which have no PANEL. It applies
        # `override_aes` afterwards, so that still wins.
        enlarge = "PANEL" not in data and "size" not in data
        data = super().use_defaults(data, aes_modifiers)
        return data.assign(size=data["size"].clip(_KEY_SIZE)) if enlarge else data

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        from matplotlib.markers import MarkerStyle

        opacity = {"alpha": data["alpha"]}
        if "strength" in data and "evidence" in data:
            data = data.assign(alpha=alpha_without_pileups(data, canvas))
            opacity["fade"] = data["alpha"] > 0
            if "alpha" not in self.aes_params:
                # The strength must show in a colour with an opacity of its own too.
                opacity = {"fade": data["alpha"]}
        shape_codes, shapes = pd.factorize(data["shape"])
        markers = [MarkerStyle(shape) for shape in shapes]
        color = rgba_rows(data["color"], **opacity)
        has_fill = data["fill"].notna().any()
        face = rgba_rows(data["fill"], **opacity) if has_fill else color
        outline = self._outline(data, color)
        crosses = ~np.array([marker.is_filled() for marker in markers])[shape_codes]
        if crosses.any():
            widths = np.broadcast_to(outline["linewidths"], len(data))
            widths = np.where(
                crosses, np.maximum(widths, _MIN_CROSS_STROKE * SIZE_FACTOR), widths
            )
            outline = {"edgecolors": color, "linewidths": one_or_all(pd.Series(widths))}
        areas = one_or_all(np.pi * (data["size"] + data["stroke"]) ** 2)
        style = {"s": areas, "facecolors": face, **outline}
        points = canvas.points(data["x"], data["y"], **style)
        vars(points)["rows"] = data  # a tour reads these to move the points
        # One collection with a path for each point keeps the order of the rows. If all
        # have the same shape, a single path makes a vector file much faster to write.
        paths = [m.get_path().transformed(m.get_transform()) for m in markers]
        points.set_paths(paths if len(paths) == 1 else [paths[i] for i in shape_codes])

    def _outline(self, rows: pd.DataFrame, color: Array) -> dict[str, Any]:
        """Return the arguments of matplotlib's `scatter` for the points' outlines."""
        widths = one_or_all(rows["stroke"] * SIZE_FACTOR)
        return {"edgecolors": color if any(widths) else "none", "linewidths": widths}

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        from matplotlib.markers import MarkerStyle

        data = data.copy()
        if not MarkerStyle(data["shape"]).is_filled():
            data["stroke"] = max(data["stroke"], _MIN_CROSS_STROKE)
        return geom_point.draw_legend(data, da, lyr)

    legend_key_size = staticmethod(geom_point.legend_key_size)
