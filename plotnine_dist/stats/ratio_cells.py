"""A cloud's probes as the cells of a ratio map."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from plotnine import after_stat

from ..estimators.relative.ratio_map import ratio_map
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint.joint_stat import with_constants
from ..scales.ratios import as_ratio, rounded_up
from ..scales.scale_fill_ratio import RatioLegend

#: The cells along an axis: of a few panels, and of more.
_CELLS, _FEWER_CELLS, _FEW_PANELS = 128, 64, 6


def as_map(build: JointBuild, cloud: Computed, peak: float | None) -> Computed:
    """With a `peak`, that log ratio has the strongest colour."""
    size = _CELLS if len(cloud.panels) <= _FEW_PANELS else _FEWER_CELLS
    panels = {p: _cells(rows, size) for p, rows in cloud.panels.items() if len(rows)}
    if not panels:
        return Computed()
    peak = peak or rounded_up(max(c["log_ratio"].abs().max() for c in panels.values()))
    sides: Any = cloud.legends["side"]
    names = tuple(sides.labels[level] for level in sides.samples)
    legend = RatioLegend(sides.title, names, peak)
    panels, mapping = with_constants(build, panels), {"fill": after_stat("ratio")}
    return replace(cloud, panels=panels, legends={"ratio": legend}, mapping=mapping)


def _cells(probes: pd.DataFrame, size: int) -> pd.DataFrame:
    significant = probes.get("significant", pd.Series(True, probes.index)).to_numpy()
    points = probes[["x", "y"]].to_numpy()
    found = ratio_map(points, probes["log_ratio"].to_numpy(), significant, size)
    cells: dict[str, Any] = {}
    indices = np.indices((size, size)).reshape(2, -1)
    for axis, edges, i in zip("xy", found.edges, indices, strict=True):
        low, high = edges[i], edges[i + 1]
        cells |= {axis: (low + high) / 2, f"{axis}min": low, f"{axis}max": high}
    log_ratio = (found.log_ratio * found.significant).ravel()
    frame = pd.DataFrame(cells).assign(log_ratio=log_ratio, ratio=as_ratio(log_ratio))
    shared = probes.iloc[0][probes.columns.intersection(["component", "p_value"])]
    if "significant" in probes:
        frame["significant"] = found.significant.ravel()
    drawn = frame[["x", "y"]][np.isfinite(log_ratio)]
    x, y = (frame[a].between(drawn[a].min(), drawn[a].max()) for a in "xy")
    return frame[x & y].assign(**shared)
