from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_path, geom_polygon

from ..estimators.support.rules import FLAG, one_of
from ..grammar.bases.dist_geom import SOLID, params_for, with_slot_ends
from ..grammar.drawing.canvas import Canvas, Place, each_group
from ..grammar.drawing.colors import rgba_rows
from ..grammar.drawing.fitting import LETTER_WIDTH
from ..grammar.drawing.text import estimates_text
from ..stats.stat_effect import EffectStat
from .forest import ForestGeom
from .geom_banded_line import draw_baseline
from .intervals import (
    PART_OPTIONS,
    PART_RULES,
    clearance,
    draw_intervals,
    draw_threshold,
    slot_points,
)
from .shape import INK

#: The opacity of an outline that has no `fill` of its own, and takes the line's colour.
_OUTLINE_ALPHA = 0.22
#: An outline is at most 50% as high as its slot, and 40 points.
_REACH_SHARE, _MOST_REACH_POINTS = 0.5, 40
#: It gives way to the next label, but keeps 20% of the slot.
_LEAST_REACH_SHARE = 0.2
#: Beside its font size, a label needs 9 points of the slot for the gaps around it.
_LABEL_GAPS = 9
#: A label may be 60% as long as the panel. Longer ones go into a column, and shrink.
_MOST_LABEL_SHARE = 0.6


class geom_effect(ForestGeom):
    """An estimation plot: by how much each level differs from the reference.

    For each group on the discrete axis it draws the effect as a dot on its confidence
    interval, under half an outline of its uncertainty, and prints the numbers. A dashed
    line marks no difference. On a log scale the effect is a ratio, of geometric means
    or of medians. `effect_table` returns the same numbers.

    Parameters
    ----------
    estimates : "auto" or bool
        Print the numbers in a column beside the intervals, and not under each. "auto"
        does so where the rows are too close for text between them.
    {parts}

    Notes
    -----
    **Aesthetics:** the values on ``x`` or ``y``, and optionally the groups on the
    other; ``compare``, ``weight``, ``freq``, ``cluster``, ``color``, ``fill``,
    ``alpha``, ``size``, ``linetype``. A discrete colour splits the groups further,
    unless it only restates ``compare``. For paired rows, map the pair to ``cluster``.
    The axis shows the effect, so its limits drop no rows.

    **Computed variables:**

    - ``effect``: the difference, the ratio or the chance. Dates differ by days, and
      ordered categories by steps.
    - ``low``, ``high``: the ends of the interval.
    - ``coverage``: its confidence level.
    - ``comparison``: the level of ``compare``.
    - ``part``: "interval" for one row an interval, "outline" or "threshold".

    Each interval stands alone. Among twenty groups with no effect, one 95% interval
    will leave out the dashed line, on average. A group with too few rows or clusters
    is drawn without an interval, with a warning.

    References
    ----------
    Gardner and Altman (1986), Confidence intervals rather than P values: estimation
    rather than hypothesis testing, British Medical Journal 292(6522), 746-750.

    Examples
    --------
    >>> masses = ggplot(penguins.dropna(), aes("body_mass_g", "species", compare="sex"))
    >>> plot = masses + geom_effect()
    """

    NAME = "effect"
    STAT = EffectStat
    REQUIRED_AES = {"x", "y"}
    DEFAULT_AES = {**SOLID, "color": INK, "fill": None, "size": 0.3}
    RULES = {"estimates": one_of("auto") | FLAG, **PART_RULES}
    DEFAULT_PARAMS = params_for(EffectStat) | {"estimates": "auto", **PART_OPTIONS}

    def default_aes_for(self, data: pd.DataFrame) -> dict[str, Any]:
        has_fill = "fill" in data or "fill" in self.aes_params
        return {"alpha": 0.6 if has_fill else _OUTLINE_ALPHA}

    def setup_data(self, data: pd.DataFrame) -> pd.DataFrame:
        self.require_column(data, "effect")
        return with_slot_ends(data)

    def handle_na(self, data: pd.DataFrame) -> pd.DataFrame:
        # Only a dot beyond the limits is worth a warning. An outline is just cut off.
        super().handle_na(data[data["part"] == "interval"].copy())
        return data

    def draw_layer(self, data: pd.DataFrame, layout: Any, coord: Any) -> None:
        widest = data[data["coverage"] == data["coverage"].max()]
        texts = estimates_text(widest[["effect", "low", "high"]].to_numpy().tolist())
        keys = ["PANEL", "group"]
        data = data.merge(widest[keys].assign(estimate=texts), on=keys, how="left")
        super().draw_layer(data, layout, coord)

    def printed(self, data: pd.DataFrame, canvas: Canvas) -> list[str]:
        in_column = self.params["estimates"]
        if in_column == "auto":
            room = slot_points(data, canvas) * (1 - _LEAST_REACH_SHARE) - _LABEL_GAPS
            is_long = _label_share(data["estimate"], canvas).max() > _MOST_LABEL_SHARE
            in_column = canvas.draws_labels and (room < canvas.text["size"] or is_long)
        return ["estimate"] if in_column else []

    def paint(self, data: pd.DataFrame, canvas: Canvas) -> None:
        draw_threshold(data, canvas)
        slot, has_labels = (
            slot_points(data, canvas),
            canvas.draws_labels and "estimate" in data,
        )
        reach = min(_REACH_SHARE * slot, _MOST_REACH_POINTS)
        if has_labels:
            beside_label = slot - canvas.text["size"] - _LABEL_GAPS
            reach = min(reach, max(beside_label, _LEAST_REACH_SHARE * slot))
        outlines = data[data["part"] == "outline"].dropna(subset="y")
        _draw_outlines(outlines, data["width"].min() * reach / slot, canvas)
        draw_baseline(data["yintercept"].iloc[0], canvas)
        canvas.lines()
        rows = data[data["part"] == "interval"]
        # Where a scale's limits cut an interval, it runs to the panel's edge.
        bottom, top = canvas.ranges.y
        is_drawn = rows["low"].notna() & rows["y"].notna()
        low, high = rows["ymin"].fillna(bottom), rows["ymax"].fillna(top)
        lines = rows.assign(low=low.where(is_drawn), high=high.where(is_drawn))
        draw_intervals(lines, self.DEFAULT_AES["size"], self.params, canvas)
        widest = lines[lines["coverage"] == lines["coverage"].max()].dropna(subset="y")
        if has_labels:
            widest = widest.assign(length=_label_share(widest["estimate"], canvas))
            for row in widest.itertuples():
                places = _label_places(row, canvas)
                canvas.label(
                    row.estimate,
                    places,
                    self.aes_params.get("color") or INK,
                    along_y=True,
                )

    @staticmethod
    def draw_legend(data: pd.Series, da: Any, lyr: Any) -> Any:
        if data["fill"] is not None:
            face = data.copy()
            face["size"], face["color"] = 0, None
            geom_polygon.draw_legend(face, da, lyr)
        line = data.copy()
        line["size"], line["alpha"] = 4 * data["size"], 1
        return geom_path.draw_legend(line, da, lyr)


def _draw_outlines(rows: pd.DataFrame, reach: float, canvas: Canvas) -> None:
    if not len(rows):
        return
    colors = rows["fill"].where(rows["fill"].notna(), rows["color"])
    for own, first in each_group(rows, face=rgba_rows(colors, rows["alpha"])):
        x = first["x"] + reach * np.concatenate([[0], own["scaled"], [0]])
        y = np.pad(own["y"], 1, mode="edge")
        canvas.add(x, y, first["face"])
        canvas.keep_clear(x, y)
    canvas.polygons()


def _label_share(texts: pd.Series, canvas: Canvas) -> pd.Series:
    """Return about how much of the axis of the effects each text takes."""
    return texts.str.len() * LETTER_WIDTH * canvas.text["size"] / canvas.panel_points[1]


def _label_places(row: Any, canvas: Canvas) -> list[Place]:
    """Return a label's places: under its dot, at a near edge, or beside its line."""
    (dx, dy), (start, end) = clearance(canvas), canvas.ranges.y
    x, ends = row.x - 0.6 * dx, [row.y, row.low, row.high]
    at_edges = [
        Place(x, edge, (-1, inward))
        for edge, inward in ((start, 1), (end, -1))
        if abs(row.y - edge) < row.length * (end - start)
    ]
    return [
        Place(x, row.y, (-1, 0)),
        *at_edges,
        Place(row.x, np.nanmax(ends) + dy, (0, 1)),
        Place(row.x, np.nanmin(ends) - dy, (0, -1)),
    ]
