from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_point

from ..estimators.samples.sample import Array
from ..grammar.bases.dist_geom import DistGeom
from ..grammar.compat import SIZE_FACTOR
from ..grammar.drawing.canvas import Canvas, one_or_all, rgba_rows
from ..grammar.drawing.covering import unpiled_opacity

_KEY_SIZE = 3.5
#: The least stroke of a shape that is all outline.
_CROSS = 0.4


class geom_cloud(DistGeom):
    """Points, drawn fast: one collection a panel, in the order of the rows.

    By default they shrink as there are more of them and more panels, and their legend
    keys stay large enough to read.

    Parameters
    ----------
    {mapping}
    stat : str or stat
        The stat, such as "knn_reldens" or "mixdecomp", with its options.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``color``, ``fill``, ``alpha``, ``size``, ``shape``,
    ``stroke``. A point has an outline, in ``color``, only with a ``stroke``.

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
        return {"size": float(np.clip(size, 0.5, 3))}

    def use_defaults(self, data: pd.DataFrame, aes_modifiers: Any) -> pd.DataFrame:
        # A legend's keys come here too, before its `override_aes`.
        enlarge = "PANEL" not in data and "size" not in data
        data = super().use_defaults(data, aes_modifiers)
        return data.assign(size=data["size"].clip(_KEY_SIZE)) if enlarge else data

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        from matplotlib.markers import MarkerStyle

        if "strength" in data and "evidence" in data:
            data = data.assign(alpha=unpiled_opacity(data, canvas))
        which, shapes = pd.factorize(data["shape"])
        markers = [MarkerStyle(shape) for shape in shapes]
        color = rgba_rows(data["color"], data["alpha"])
        has_fill = data["fill"].notna().any()
        face = rgba_rows(data["fill"], data["alpha"]) if has_fill else color
        outline = self._outline(data, color)
        crosses = ~np.array([marker.is_filled() for marker in markers])[which]
        if crosses.any():
            widths = np.broadcast_to(outline["linewidths"], len(data))
            widths = np.where(crosses, np.maximum(widths, _CROSS * SIZE_FACTOR), widths)
            outline = {"edgecolors": color, "linewidths": one_or_all(pd.Series(widths))}
        areas = one_or_all(np.pi * (data["size"] + data["stroke"]) ** 2)
        style = {"s": areas, "facecolors": face, **outline}
        points = canvas.points(data["x"], data["y"], **style)
        vars(points)["rows"] = data  # for a tour, which moves them
        # One collection with a path for each point keeps the order of the rows.
        paths = [m.get_path().transformed(m.get_transform()) for m in markers]
        points.set_paths(paths if len(paths) == 1 else [paths[i] for i in which])

    def _outline(self, rows: pd.DataFrame, color: Array) -> dict[str, Any]:
        widths = one_or_all(rows["stroke"] * SIZE_FACTOR)
        return {"edgecolors": color if any(widths) else "none", "linewidths": widths}

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        from matplotlib.markers import MarkerStyle

        data = data.copy()
        if not MarkerStyle(data["shape"]).is_filled():
            data["stroke"] = max(data["stroke"], _CROSS)
        return geom_point.draw_legend(data, da, lyr)

    legend_key_size = staticmethod(geom_point.legend_key_size)
