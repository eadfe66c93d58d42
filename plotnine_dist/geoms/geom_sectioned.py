from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_polygon

from ..estimators.samples.sample import Array
from ..grammar.bases.dist_geom import SOLID, DistGeom, params_for
from ..grammar.compat import SIZE_FACTOR
from ..grammar.drawing.canvas import Canvas, one_or_all
from ..grammar.drawing.colors import rgba, rgba_rows
from ..scales.ramp import ramp
from ..stats.stat_sectioned import SECTION_FILL, stat_sectioned
from .spike_bars import add_bars

#: The colour of spikes. It is unlike the sections', and shows on dark and light panels.
_SPIKE_COLOR = "#F5C242"
#: A rectangle must span 1% of the value axis to be seen.
_MIN_VISIBLE_SPAN = 0.01


class geom_sectioned(DistGeom):
    """A sectioned density plot: each group's distribution, seen from above.

    The density is cut at evenly spaced levels. Each level is drawn as a *section* that
    lies on top of the one below, is brighter, and is shifted a little to the side. This
    shows the trend and the shapes of many groups at once. This geom is interchangeable
    with `stat_sectioned`.
    """

    NAME = "sectioned"
    STAT = stat_sectioned
    MARKS = frozenset({"point", "spike"})
    REQUIRED_AES = {"xmin", "xmax", "ymin", "ymax", "section", "sections"}
    DEFAULT_AES = {**SOLID, "color": "#1B2430", "fill": SECTION_FILL, "size": 0.12}
    DEFAULT_PARAMS = params_for(stat_sectioned, "ramp")

    def default_aes_for(self, data: pd.DataFrame) -> dict[str, Any]:
        if not self.params["ramp"]:
            return {"fill": "#DCE6F0", "size": 0.3}
        # A mapped outline has to be thick enough to show its colour or its dashes.
        is_outlined = "color" in data or "linetype" in data
        suited: dict[str, Any] = {"size": 0.4} if is_outlined else {}
        if "fill" not in data:
            return suited
        # A fill that varies within a group comes from a scale of the sections.
        fills = data.groupby(["PANEL", "group"], observed=True)["fill"].nunique()
        return suited | {"ramp": fills.max() <= 1}

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        from matplotlib.collections import PolyCollection

        spiked = data["part"] == "spike"
        spikes = data[spiked]
        data = data[~spiked].sort_values(["group", "section"], kind="stable")
        faces = rgba_rows(data["fill"], data["alpha"])
        if np.all(data.get("ramp", self.params["ramp"])):
            section = data["section"].to_numpy()
            for (_, steps), rows in data.groupby(["group", "sections"]).indices.items():
                faces[rows, :3] = ramp(tuple(faces[rows[0]]), steps)[section[rows] - 1]
        x = data[["xmin", "xmax", "xmax", "xmin"]].to_numpy()
        y = data[["ymin", "ymin", "ymax", "ymax"]].to_numpy()
        y = y + np.outer(_thickness_to_add(data, canvas), [-0.5, -0.5, 0.5, 0.5])
        if len(data):
            corners: Any = canvas.locate(x, y)
            widths = np.multiply(one_or_all(data["size"]), SIZE_FACTOR)
            edges = rgba_rows(data["color"])
            style = {"linewidths": widths, "linestyles": one_or_all(data["linetype"])}
            canvas.show(
                PolyCollection(corners, facecolors=faces, edgecolors=edges, **style)
            )
        bars = spikes.assign(
            left=spikes["xmin"], right=spikes["xmax"], size=0.3, side=0
        )
        bars["discrete"] = not len(data)
        faces = np.tile(rgba(_SPIKE_COLOR), (len(bars), 1))
        add_bars(canvas, bars, faces, rgba_rows(bars["color"]))
        canvas.polygons()

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        from matplotlib.patches import Rectangle

        if not data.get("ramp", lyr.geom.params["ramp"]):
            return geom_polygon.draw_legend(data, da, lyr)
        outline = {
            "edgecolor": rgba(data["color"]),
            "linewidth": data["size"] * SIZE_FACTOR,
            "linestyle": data["linetype"],
        }
        for i, shade in enumerate(ramp(tuple(rgba(data["fill"])), 6)[:4]):
            corner = ((0.4 - 0.11 * i) * da.width, (0.05 + 0.1 * i) * da.height)
            size = (0.55 * da.width, (0.9 - 0.2 * i) * da.height)
            face = (*shade, rgba(data["fill"], data["alpha"])[3])
            da.add_artist(Rectangle(corner, *size, facecolor=face, **outline))
        return da


def _thickness_to_add(data: pd.DataFrame, canvas: Canvas) -> Array:
    """Return how much to stretch each rectangle along the value axis.

    An outlier can squeeze a whole group into a hairline. If all of a group's rectangles
    above the lowest section are too thin to see, each of its rectangles is stretched to
    at least 1% of the axis. Other groups get 0.
    """
    lacking = _MIN_VISIBLE_SPAN * abs(np.ptp(canvas.ranges.y)) - (
        data["ymax"] - data["ymin"]
    )
    of_body = lacking.where(data["section"] > 1).groupby(data["group"]).transform("min")
    return np.where(of_body > 0, lacking.clip(0), 0)
